"""Problems on testing an adjustment: redundancy numbers, the w-test and reliability."""

import numpy as np
from numpy.random import Generator

from ...angles import to_radians
from ...levelling import adjust_levelling
from ...network import NetworkAdjustment, adjust_network
from ..problem import Answers, Problem, Question, Typical, Unsuitable
from ._simulated import (
    LINE_COLUMNS,
    Lines,
    Points,
    clear_suspect,
    either_way,
    levelled,
    named,
    printed,
    require_sound,
    ring,
)

# For α = 0.001 and a power of 0.8, rounded as the statements give it.
MU0 = 4.13
RESIDUAL = (
    "That is only the part of the blunder that shows in the residual. Divide it by the "
    "redundancy number."
)


def draw_junction(random: Generator) -> tuple:
    sigmas = random.uniform(1.5, 10, 3).round(1)
    errors = random.normal(0, sigmas) + [either_way(random, 1, 4) * sigmas[0], 0, 0]
    heights = random.uniform(50, 400) + errors / 1e3
    return (list(zip(printed(heights, 4), printed(sigmas, 1), strict=True)),)


def solve_junction(rows: Lines) -> Answers:
    heights, sigmas = np.transpose(rows)
    share, sigma = sigmas[0] ** -2 / np.sum(sigmas**-2), sigmas[0]
    r, residual = 1 - share, 1e3 * (np.average(heights, weights=sigmas**-2) - heights[0])
    return (
        Typical(r, share),
        Typical(residual / (sigma * r**0.5), residual / sigma),
        Typical(MU0 * sigma / r**0.5, MU0 * sigma),
    )


JUNCTION = Problem(
    "Three lines to one benchmark",
    f"""A new benchmark is levelled from three error-free ones. Each line gives it a height:
    `JUNCTION_HEIGHTS`. Test the **first** line, trusting the given sigmas. A residual is the
    adjusted value minus the measured one, and $\\mu_0 = {MU0}$. Pencil and calculator are
    enough.""",
    {"JUNCTION_HEIGHTS": "height (m), σ (mm)"},
    [
        Question(
            "Its redundancy number r",
            "",
            3,
            "That is the share of an error that goes into the height. The rest is r.",
        ),
        Question(
            "Its w, with the sign of the residual",
            "",
            2,
            "That divides by the line's σ. The residual's own standard deviation is σ√r.",
        ),
        Question(
            "Its minimal detectable bias",
            "mm",
            1,
            "That would hold if the whole of an error showed in the residual. Bring in r.",
        ),
    ],
    draw_junction,
    solve_junction,
)


def draw_plan(random: Generator) -> tuple:
    azimuths = np.sort(random.choice(np.arange(0, 360, 5), 5, replace=False)).tolist()
    return (list(zip(azimuths, printed(random.uniform(2, 9, 5), 1), strict=True)),)


def solve_plan(rows: Lines) -> Answers:
    azimuths, sigmas = np.transpose(rows)
    design = -np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])
    estimator = np.linalg.pinv(design / sigmas[:, None]) / sigmas
    r = 1 - np.diag(design @ estimator)
    weakest, second = np.argsort(r)[:2]
    if r[weakest] < 0.1 or r[second] - r[weakest] < 0.02:
        raise Unsuitable
    mdb = MU0 * sigmas[weakest] / r[weakest] ** 0.5
    return r[weakest], mdb, mdb * np.hypot(*estimator[:, weakest])


PLAN = Problem(
    "Before going out",
    f"""You plan to fix a point by five distances to error-free control points. `PLANNED_SIGHTS`
    has the azimuth from the point to each, and the σ of that distance. Nothing is measured yet,
    and the design matrix needs no more than this. Find the distance that the others check least,
    and take $\\mu_0 = {MU0}$.""",
    {"PLANNED_SIGHTS": "azimuth (degrees), σ (mm)"},
    [
        Question("The smallest redundancy number", "", 3),
        Question("The minimal detectable bias of that distance", "mm", 1),
        Question("How far a blunder of that size would move the adjusted point", "mm", 1),
    ],
    draw_plan,
    solve_plan,
)


def draw_lines(random: Generator) -> tuple:
    heights = (random.uniform(50, 400) + random.uniform(0, 25, 7)).round(4)
    return printed(heights[0], 4), levelled(random, heights, blunder=True)


def solve_lines(height: float, lines: Lines) -> Answers:
    first = adjust_levelling(lines, fixed={"A": height}, sigma0=1.0)
    row = clear_suspect(first)
    mended = adjust_levelling(lines[:row] + lines[row + 1 :], fixed={"A": height}, sigma0=1.0)
    require_sound(mended)
    return (
        "-".join(lines[row][:2]),
        Typical(1e3 * first.tests().blunder[row], -1e3 * first.residuals[row]),
        Typical(mended.heights["E"], first.heights["E"]),
    )


LINES = Problem(
    "A blunder in a levelling network",
    """One of the twelve `TOWN_LINES` was booked wrongly. Adjust the network with benchmark A
    fixed at `TOWN_HEIGHT_A`, trusting the given sigmas, and test each line.""",
    {"TOWN_HEIGHT_A": "m", "TOWN_LINES": LINE_COLUMNS},
    [
        Question("The line with the blunder", "line"),
        Question(
            "The estimated blunder, positive if the booked value is too large", "mm", 1, RESIDUAL
        ),
        Question(
            "The height of E when that line is left out",
            "m",
            4,
            "That height still has the blunder in it. Adjust again without the line.",
        ),
    ],
    draw_lines,
    solve_lines,
)


def draw_network(random: Generator) -> tuple:
    size, centre = random.uniform(300, 700), random.uniform(2000, 8000, 2)
    points = (np.vstack([ring(random, 4, size), ring(random, 2, size / 3)]) + centre).round(3)
    place = dict(zip("ABCDPQ", points @ [1, 1j], strict=True))
    sigma_distance, sigma_direction = random.uniform([2, 0.4], [8, 1.5]).round(1)
    zero = {station: random.uniform(0, 400) for station in "PQ"}
    spoiled, distances, directions = random.integers(9), [], []
    for row, (start, end) in enumerate((a, b) for a in "PQ" for b in place if a != b):
        sight = place[end] - place[start]
        error = random.normal() + (row == spoiled) * either_way(random, 9, 20)
        distances.append((start, end, printed(abs(sight) + error * sigma_distance / 1e3, 4)))
        reading = random.normal(np.angle(sight) * 200 / np.pi - zero[start], sigma_direction / 1e3)
        directions.append((start, end, printed(reading % 400, 4)))
    return (
        named("ABCD", points[:4], 3),
        named("PQ", points[4:], 0),
        distances[:9],  # Q to P would repeat P to Q.
        directions,
        printed(sigma_distance, 1),
        printed(sigma_direction, 1),
    )


def solve_network(
    control: Points, rough: Points, lengths: Lines, readings: Lines, mm: float, mgon: float
) -> Answers:
    directions = [(*ends, *to_radians([gon, mgon / 1e3], "gon")) for *ends, gon in readings]

    def adjusted(rows: Lines) -> NetworkAdjustment:
        distances = [(*row, mm / 1e3) for row in rows]
        return adjust_network(
            control | rough, fixed=control, distances=distances, directions=directions, sigma0=1.0
        )

    first = adjusted(lengths)
    row = clear_suspect(first)
    if row >= len(lengths):
        raise Unsuitable
    mended = adjusted(lengths[:row] + lengths[row + 1 :])
    require_sound(mended)
    return (
        "-".join(lengths[row][:2]),
        Typical(1e3 * first.tests().blunder[row], -1e3 * first.residuals[row]),
        1e3 * mended.ellipses["P"].major,
    )


NETWORK = Problem(
    "A blunder in a plane network",
    """A total station stood on the new points P and Q, and sighted the error-free `SITE_CONTROL`
    and the other new point. Each station's directions are one set, with an unknown orientation.
    One **distance** has a blunder. Adjust the network, trusting the given sigmas, and test each
    observation. Mind the units: the library takes metres and radians.""",
    {
        "SITE_CONTROL": "x, y (m)",
        "SITE_ROUGH": "approximate x, y (m)",
        "SITE_DISTANCES": "station, target, horizontal distance (m)",
        "SITE_DIRECTIONS": "station, target, direction (gon, clockwise)",
        "SIGMA_SITE_DISTANCE": "mm",
        "SIGMA_SITE_DIRECTION": "mgon",
    },
    [
        Question("The line whose distance has the blunder", "line"),
        Question("The estimated blunder, positive if the distance is too long", "mm", 1, RESIDUAL),
        Question(
            "The major semi-axis of P's standard error ellipse when that distance is left out",
            "mm",
            2,
        ),
    ],
    draw_network,
    solve_network,
)

PROBLEMS = [JUNCTION, PLAN, LINES, NETWORK]
