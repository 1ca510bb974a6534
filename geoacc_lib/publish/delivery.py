"""Moves built files into the reader's folder without overwriting anything of theirs."""

import hashlib
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .._input.checks import listing

RECEIPT = ".geoacc-files"
"""Lists what builds have written there, one "SHA-256 path" a line, as `sha256sum` does."""

PDF_NAME = "geoacc.pdf"

NO_JEKYLL = ".nojekyll"
"""Without this file, GitHub Pages leaves out the folders whose names begin with an underscore."""


def require_replaceable(folder: Path, names: Iterable[str]) -> None:
    """Refuse if any of these files exists and is not exactly as an earlier build left it."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder. Give another --out.")
    written = _read_receipt(folder)
    theirs = [
        name
        for name in names
        if (folder / name).exists() and written.get(name) != _digest(folder / name)
    ]
    if theirs:
        raise ValueError(
            f"The build would overwrite your {listing(theirs)} in {folder}. "
            "Move that away, or give another --out."
        )


def deliver(files: dict[str, Path], folder: Path) -> None:
    """Copy `files`, keyed by their path within `folder`."""
    # Such a file works by being there, so the reader's own serves as well as ours.
    files = {n: path for n, path in files.items() if n != NO_JEKYLL or not (folder / n).exists()}
    require_replaceable(folder, files)
    written = _read_receipt(folder)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for name, source in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, folder / name)
            written[name] = _digest(source)
    finally:
        _write_receipt(folder, written)


def deliver_site(files: dict[str, Path], folder: Path) -> None:
    """Deliver, and remove what only an earlier site had, unless the reader has changed it."""
    deliver(files, folder)
    written = _read_receipt(folder)
    root = folder.resolve()
    # Where a disk ignores case, an old name may be the file that has just been delivered.
    current = {name.casefold() for name in [*files, PDF_NAME]}
    for name in [name for name in written if name.casefold() not in current]:
        path = root / name
        digest = written.pop(name)
        # A link is the reader's, and so is whatever lies outside the folder.
        if path.is_relative_to(root) and path == path.resolve() and digest == _digest(path):
            path.unlink()
            with suppress(OSError):  # the first folder that is not empty ends it
                for parent in path.relative_to(root).parents[:-1]:
                    (root / parent).rmdir()
    _write_receipt(folder, written)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "not a file"


def _write_receipt(folder: Path, written: dict[str, str]) -> None:
    lines = [f"{digest}  {name}\n" for name, digest in sorted(written.items())]
    (folder / RECEIPT).write_text("".join(lines), encoding="utf-8")


def _read_receipt(folder: Path) -> dict[str, str]:
    if not (folder / RECEIPT).is_file():
        return {}
    lines = (folder / RECEIPT).read_text(encoding="utf-8").splitlines()
    return {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
