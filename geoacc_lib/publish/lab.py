"""`geoacc lab`: a student's own copy of the notebooks, opened in JupyterLab."""

import importlib.util
import subprocess
import sys
from pathlib import Path

from .handout import handout
from .sources import notebook_pages


def copy_notebooks(folder: Path) -> None:
    """Write the notebooks that `folder` lacks. A file that is there is never touched."""
    folder.mkdir(parents=True, exist_ok=True)
    for page in notebook_pages():
        path, text = folder / f"{page.name}.ipynb", handout(page)
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
            print(f"Wrote {path}")
        except FileExistsError:
            print(f"Kept your {path}; rename it to get a fresh copy")
    print(f"They are listed in reading order. Start with {notebook_pages()[0].name}.ipynb.")


def open_lab(folder: Path) -> int:
    """Run JupyterLab in `folder` until the student stops it."""
    if importlib.util.find_spec("jupyterlab") is None:
        raise ValueError(
            f"The notebooks are in {folder}, but JupyterLab is not installed. It is geoacc's "
            f'"lab" extra; get it with:\n  "{sys.executable}" -m pip install jupyterlab'
        )
    sys.stdout.flush()
    with subprocess.Popen([sys.executable, "-m", "jupyterlab"], cwd=folder) as server:
        while True:
            try:
                return server.wait()
            except KeyboardInterrupt:
                # JupyterLab gets the same Ctrl+C, and asks before it stops unsaved work.
                continue
