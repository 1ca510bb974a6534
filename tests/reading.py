"""What the tests of the readers share."""

import ast
import re
import warnings
from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"


def heard(read, path, **options):
    """What a reader returns, and all its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = read(path, **options)
    return result, " ".join(str(warning.message) for warning in caught)


def advised(read, path, cause):
    """The result of giving the first columns=[...] that the refusal names."""
    with pytest.raises(ValueError, match=cause) as refusal:
        heard(read, path)
    names = re.search(r"columns=(\[(?!\.\.\.).*?\])", str(refusal.value))[1]
    return heard(read, path, columns=ast.literal_eval(names))[0]


def saved(folder, text):
    path = folder / "survey.csv"
    path.write_text(text, encoding="utf-8")
    return path


def workbook(folder, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(folder / "survey.xlsx")
    return folder / "survey.xlsx"
