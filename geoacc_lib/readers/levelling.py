"""A list of levelled height differences."""

from collections.abc import Sequence
from os import PathLike

import numpy as np

from .._core.checks import positive, single
from .headings import LEVELLING_ROLES
from .numbers import metres
from .sheet import Sheet
from .text import has_fraction

# In m. A sigma that is larger, and has no unit, is more likely millimetres or a length in km.
LARGEST_BARE_SIGMA = 0.05


def read_levelling(
    path: str | PathLike[str],
    *,
    sigma_per_km: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Sequence[str | None] | None = None,
) -> list[tuple[str, str, float, float]]:
    """Read rows ``(from, to, dh, sigma)``, in metres, for `adjust_levelling`.

    The header names from, to, dh and either sigma or length, in any order and with units; a
    length must have one. Given both, sigma is used. Given neither, every line counts as 1 km,
    with a warning. Without a header the order is from, to, dh, sigma, in metres.

    Parameters
    ----------
    path
        The file, delimited by commas, semicolons, tabs or spaces.
    sigma_per_km
        The standard deviation of 1 km of levelling, in m; 0.001 (1 mm) by default. A line of
        L km gets σ = `sigma_per_km` · √L.
    encoding, decimal, columns
        As for `read_points`; for example ``columns=["from", "to", "dh", "length (km)"]``.

    Examples
    --------
    >>> from geoacc_lib.samples import sample_file
    >>> start, end, dh, sigma = read_levelling(sample_file("levelling.csv"))[0]
    >>> start, end, round(sigma, 4)
    ('BM1', 'BM2', 0.0012)
    """
    per_km = 0.001
    if sigma_per_km is not None:
        per_km = single("sigma_per_km", positive("sigma_per_km", sigma_per_km))
    if per_km >= 0.1:
        raise ValueError(f"sigma_per_km is {per_km:g}, but it is in metres. Give 0.001 for 1 mm.")
    sheet = Sheet(path, LEVELLING_ROLES, ["dh"], encoding, columns)
    if not sheet.headings:
        leading = sheet.leading_columns(ids=2)
        # Whole numbers in the third column may be the ids that follow a running number.
        if len(leading) not in (3, 4) or not any(map(has_fraction, leading[2])):
            doubt = "it is not clear which value is dh and which is its weight"
            raise sheet.unnamed(doubt, ["from", "to", "dh (m)", "length (km)"])
        sheet.assume(["from", "to", "dh", "sigma"][: len(leading)])
    found = sheet.find(["from", "to", "dh"])
    weight = [found[role] for role in ("sigma", "length") if role in found][:1]
    dh, *weights = metres(sheet, [found["dh"], *weight], decimal)
    starts, ends = sheet.ids(found["from"]), sheet.ids(found["to"])
    differ = [start != end for start, end in zip(starts, ends, strict=True)]
    sheet.require(found["to"], differ, "where the line also starts. Correct one of the ids.")

    if weight:
        column, values = weight[0], weights[0]
        sheet.require(column, values > 0, "but it must be above zero. Correct it.")
        if sheet.headings[column].unit is None:
            sheet.require(
                column,
                (values < LARGEST_BARE_SIGMA) & ("sigma" in found),
                "and without a unit its meaning is not clear. Name the column 'sigma (mm)', "
                "'sigma (m)', 'length (km)' or 'length (m)', in the header or in columns=[...].",
            )
        sigma = values if "sigma" in found else per_km * np.sqrt(values / 1000)
    else:
        sheet.warn("no column gives a sigma or a length, so every line counts as 1 km long.")
        sigma = np.full(len(dh), per_km)

    spellings: dict[str, str] = {}
    for name in dict.fromkeys(starts + ends):
        twin = spellings.setdefault(name.casefold().replace(" ", "").lstrip("0"), name)
        if twin != name:
            sheet.warn(f"{twin!r} and {name!r} are read as two benchmarks. If one, spell it alike.")
    return list(zip(starts, ends, dh.tolist(), sigma.tolist(), strict=True))
