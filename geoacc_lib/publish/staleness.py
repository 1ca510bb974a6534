"""Tells whether an installed copy has fallen behind the checkout that it was made from.

As a command, it takes a checkout, and exits with 1 if that differs from this copy.
"""

import json
import sys
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

PACKAGE = Path(__file__).resolve().parents[1]
# What the wheel carries in _sources, as pyproject.toml lists it.
BOOK = ("book", "_config.yml", "_toc.yml")


def is_stale(checkout: Path) -> bool:
    """Whether any file of the library or the book has been changed, added or removed."""
    pairs = [(checkout / "geoacc_lib", PACKAGE)]
    pairs += [(checkout / name, PACKAGE / "_sources" / name) for name in BOOK]
    return any(_contents(original) != _contents(copy) for original, copy in pairs)


def _contents(root: Path) -> dict[tuple[str, ...], bytes]:
    files = {path.relative_to(root).parts: path for path in [root, *root.rglob("*")]}
    return {
        parts: path.read_bytes()
        for parts, path in files.items()
        if path.is_file()
        and not any(part.startswith(".") or part in ("__pycache__", "_sources") for part in parts)
    }


def warn_if_stale() -> None:
    """Say so if this is a plain install from a folder that has changed since."""
    if not (PACKAGE / "_sources").is_dir():
        return
    installed = next(iter(metadata.distributions(name="geoacc", path=[str(PACKAGE.parent)])), None)
    origin = json.loads((installed and installed.read_text("direct_url.json")) or "{}")
    if "dir_info" not in origin:
        return
    checkout = Path(url2pathname(urlsplit(origin["url"]).path))
    if (checkout / "geoacc_lib").is_dir() and is_stale(checkout):
        print(
            f"geoacc: {checkout} has changed since this copy was installed. To use the changes, "
            f'run this there:\n  "{sys.executable}" -m pip install -r requirements.txt',
            file=sys.stderr,
        )


if __name__ == "__main__":
    sys.exit(is_stale(Path(sys.argv[1])))
