PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: book pdf lab verify page test quick lint mutate benchmark

book: $(READY)
	$(BIN)/geoacc book

pdf: $(READY)
	$(BIN)/geoacc book --pdf

lab: $(READY)
	$(BIN)/geoacc lab

verify: $(READY)
	$(BIN)/geoacc verify

page: $(READY)
	$(BIN)/geoacc book --only "$(NAME)"

test: lint
	$(BIN)/pytest

quick: lint
	$(BIN)/pytest -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

mutate: $(READY)
	$(BIN)/python tests/mutate.py

benchmark: $(READY)
	$(BIN)/python benchmarks/run.py

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("geoacc needs Python 3.11 or later: run make with PYTHON=python3.11")'
	@echo "Setting up the environment in .venv, which takes a few minutes the first time"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -r requirements.txt
	@touch $@
