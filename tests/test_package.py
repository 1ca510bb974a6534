import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

import geoacc_lib
from geoacc_lib.papers import PAPERS


def test_importing_the_library_loads_nothing_heavier_than_scipy():
    script = "import sys, geoacc_lib; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    heavy = {"sympy", "matplotlib", "shapely", "IPython", "sphinx", "pandas", "geoacc_lib.teaching"}
    assert "numpy" in loaded and not loaded & heavy


def test_every_public_name_is_documented():
    named = [getattr(geoacc_lib, name) for name in geoacc_lib.__all__]
    assert all(item.__doc__ for item in named)


def test_the_papers_have_one_hundred_equations():
    assert sum(paper.equations for paper in PAPERS.values()) == 100


def test_the_library_page_documents_every_export():
    page = (Path(__file__).resolve().parents[1] / "book/library.md").read_text(encoding="utf-8")
    assert set(geoacc_lib.__all__) <= set(re.findall(r"^\.\. \w+:: (\w+)", page, re.MULTILINE))


def test_the_citation_is_of_this_version():
    root = Path(__file__).resolve().parents[1]
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    citation = yaml.safe_load((root / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == project["version"]
