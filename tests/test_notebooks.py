import re
import subprocess
import sys

import nbformat
import pytest

from geoacc_lib.papers import PAPERS
from geoacc_lib.publish.handout import handout
from geoacc_lib.publish.sources import ROOT, notebook_pages

PAGES = {page.name: page for page in notebook_pages()}


def cells(name):
    notebook = nbformat.reads(handout(PAGES[name]), as_version=4)
    nbformat.validate(notebook)
    return notebook.cells


@pytest.mark.parametrize("name", PAGES)
def test_chapter_cells_pass_ruff(name):
    command = [sys.executable, "-m", "ruff", "check", "--stdin-filename", f"{name}.ipynb"]
    finished = subprocess.run(
        command, input=handout(PAGES[name]), cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert finished.returncode == 0, finished.stdout


@pytest.mark.parametrize("name", PAGES)
def test_a_handout_has_no_markup_that_jupyterlab_cannot_show(name):
    prose = "\n".join(cell.source for cell in cells(name) if cell.cell_type == "markdown")
    assert not re.findall(r"```\{|:::|\{\w+\}`|^:\w+:|\]\([^)]*\.md|\\(?:eq)?ref", prose, re.M)


@pytest.mark.parametrize("name", PAGES)
def test_every_exercise_has_a_folded_solution(name):
    exercises = [cell for cell in cells(name) if cell.source.startswith("### Exercise ")]
    folded = [cell for cell in cells(name) if cell.metadata.get("jp-MarkdownHeadingCollapsed")]
    assert len(exercises) == len(folded) > 0
    assert all(cell.source == "#### Solution" for cell in folded)
    for cell in cells(name):
        if "answer_box(" in cell.source:
            assert cell.metadata.jupyter.source_hidden and cell.source.startswith("# Folded")


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_chapter_typesets_every_equation_and_has_the_anatomy(name):
    text = PAGES[name].text
    tags = re.findall(r"\d+", " ".join(re.findall(r"\\tag\{([^}]*)\}", text)))
    assert set(map(int, tags)) == set(range(1, PAPERS[name].equations + 1))
    assert text.count("tc.show(") >= 5 and text.count("{exercise}") >= 6
    assert text.count("tc.Explorer(") >= 2 and "tc.cross_check(" in text
