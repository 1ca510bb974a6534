"""Finds the book's pages, in a wheel or in a checkout."""

from dataclasses import dataclass
from pathlib import Path

import jupytext
import yaml
from nbformat import NotebookNode

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_sources" if (_PACKAGE / "_sources").is_dir() else _PACKAGE.parent


@dataclass(frozen=True)
class Page:
    """A page of the table of contents. `chapter` is its number, if it has one."""

    docname: str
    chapter: int | None

    @property
    def name(self) -> str:
        return Path(self.docname).name

    @property
    def path(self) -> Path:
        return ROOT / f"{self.docname}.md"

    @property
    def text(self) -> str:
        return self.path.read_text(encoding="utf-8")

    @property
    def is_notebook(self) -> bool:
        return "```{code-cell}" in self.text

    def notebook(self) -> NotebookNode:
        """The page as a notebook that has not been run."""
        notebook = jupytext.reads(self.text, fmt="md:myst")
        notebook.metadata.pop("jupytext", None)
        # Fixed ids make two copies of an unchanged notebook identical.
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
        return notebook


def pages() -> list[Page]:
    """Every page, in reading order."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    found = [Page(contents["root"], None)]
    chapter = 0
    for part in contents["parts"]:
        for entry in part["chapters"]:
            chapter += bool(part.get("numbered"))
            found.append(Page(entry["file"], chapter if part.get("numbered") else None))
            found += [Page(section["file"], None) for section in entry.get("sections", ())]
    return found


def notebook_pages() -> list[Page]:
    """The pages that a reader gets as notebooks: all that have code, but for the front page."""
    return [page for page in pages()[1:] if page.is_notebook]
