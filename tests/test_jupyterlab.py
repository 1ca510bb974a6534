import pytest
from live_lab import running_notebook
from playwright.sync_api import expect

from geoacc_lib import required_sigma

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def notebook(browser, tmp_path_factory):
    expect.set_options(timeout=30_000)
    with running_notebook(browser, tmp_path_factory.mktemp("lab"), "area") as page:
        yield page


def test_real_ipywidgets_sliders_call_the_library(notebook):
    expect(notebook.locator(".live-explorer")).to_have_count(3)
    explorer = notebook.locator(".live-explorer").first
    expect(explorer.locator("table")).to_contain_text("your 1 %")
    before = explorer.locator("svg").inner_html()
    explorer.locator(".noUi-handle").nth(1).press("ArrowRight")
    hectare = [(0, 0), (100, 0), (100, 100), (0, 100)]
    expect(explorer.locator("table")).to_contain_text(f"{required_sigma(hectare, 0.02):.3f}")
    assert explorer.locator("svg").inner_html() != before
    explorer.get_by_role("button", name="Reset").click()
    expect(explorer.locator("table")).to_contain_text("your 1 %")


def test_an_answer_can_be_checked_while_the_solution_stays_folded(notebook):
    box = notebook.locator(".live-answer").first
    box.locator("input").fill("2.5")
    box.locator("input").press("Enter")
    expect(box).to_contain_text("Correct")
    answers = notebook.locator(".jp-OutputArea b", has_text="Answer:")
    assert answers.count() > 0
    assert not any(answer.is_visible() for answer in answers.all())


def test_it_ran_without_error_and_the_maths_is_typeset(notebook):
    expect(notebook.locator(".jp-MarkdownCell mjx-container").first).to_be_attached()
    faults = notebook.locator('mjx-merror, [data-mime-type="application/vnd.jupyter.stderr"]')
    assert faults.count() == 0
