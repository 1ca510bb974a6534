"""Runs a handed-out notebook as a reader who changes its parameters, one at a time.

`python tests/changed_notebook.py NAME` prints each change, with what the notebook then says. The
cells that no parameter reaches run once; the others run in a forked process for each change.
"""

import ast
import contextlib
import gc
import importlib
import io
import os
import sys
import tempfile
import traceback
import warnings
from types import SimpleNamespace

from geoacc_lib.publish.startup import tune_process

tune_process()

import nbformat
import numpy as np
from cell_names import binds, changes, is_parameters, reads, statements

from geoacc_lib.publish.handout import handout
from geoacc_lib.publish.sources import notebook_pages
from geoacc_lib.teaching import Explorer, figures

mismatch = importlib.import_module("geoacc_lib._notebook.mismatch")


def scaled(value, factor):
    if isinstance(value, dict):
        return {name: scaled(part, factor) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(scaled(part, factor) for part in value)
    return value * factor


def as_points(value):
    """`value` as rows of two coordinates, or None if it is something else."""
    with contextlib.suppress(TypeError, ValueError):
        rows = np.atleast_2d(np.array(list(value.values()) if isinstance(value, dict) else value))
        if rows.dtype.kind in "if" and rows.shape[1:] == (2,):
            return rows
    return None


def moved(value, row):
    """The same points, with one moved by about a twentieth of the figure."""
    points = as_points(value)
    size = np.ptp(points, axis=0).max() or np.abs(points).max() or 100
    point = tuple((points[row] + np.array([0.04, -0.03]) * size).tolist())
    if isinstance(value, dict):
        return value | {list(value)[row]: point}
    if np.ndim(value) == 1:
        return np.array(point) if isinstance(value, np.ndarray) else point
    rows = list(value)
    rows[row] = point
    return np.array(rows) if isinstance(value, np.ndarray) else type(value)(rows)


def variants(names):
    """Each change as its description, the parameter's name and its new value."""
    for name, value in names.items():
        if name.startswith("SIGMA"):
            yield f"{name} doubled", name, scaled(value, 2)
            yield f"{name} halved", name, scaled(value, 0.5)
        elif (points := as_points(value)) is not None:
            for row in sorted({0, len(points) - 1}):
                yield f"point {row} of {name} moved", name, moved(value, row)


def run_cell(cell, names, replaced=None):
    for statement in statements(cell):
        is_value = isinstance(statement, ast.Expr)
        tree = ast.Expression(statement.value) if is_value else ast.Module([statement], [])
        label = f"<{cell.id}: {ast.unparse(statement).splitlines()[0][:60]}>"
        with contextlib.redirect_stdout(io.StringIO()):
            result = eval(compile(tree, label, "eval" if is_value else "exec"), names)
        if isinstance(result, Explorer):
            result.evaluate(result.start)
        names.update({n: value for n, value in (replaced or {}).items() if n in binds(statement)})


def run_common_cells(cells, names):
    """Run what no parameter reaches. Gives what each such cell bound, and the parameters."""
    bound, waiting, parameters = {}, set(), {}
    for cell in cells:
        own, needed = set(), set()
        for statement in statements(cell):
            needed |= reads(statement) - own
            own |= binds(statement) | changes(statement) - needed
        if is_parameters(cell):
            run_cell(cell, trial := dict(names))
            parameters = {name: trial[name] for name in trial if name in own}
        # The conclusion of an audit needs every verdict.
        elif not needed & waiting and ".conclude(" not in cell.source:
            # A cell that fails here may need one that waits, so it gets its turn with those.
            with contextlib.suppress(Exception):
                run_cell(cell, names)
                bound[cell.id] = {name: names[name] for name in own if name in names}
        changed = set().union(*map(changes, statements(cell)))
        waiting = waiting - own if cell.id in bound else waiting | own | changed
    return bound, parameters


def runs_to_the_end(cells, names, bound, replaced):
    sys.stdout.flush()
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 0
    mismatch.show_rich = lambda *forms: print("   ", forms[-1][:200], file=sys.__stdout__)
    try:
        for cell in cells:
            if cell.id in bound:
                names.update(bound[cell.id])
            else:
                run_cell(cell, names, replaced if is_parameters(cell) else None)
    except Exception:
        print("    STOPPED:", traceback.format_exc())
        status = 1
    sys.stdout.flush()
    os._exit(status)


def main(cells):
    warnings.simplefilter("error", RuntimeWarning)
    figures.to_svg = lambda *_arguments: ""
    names = {"__name__": "__main__", "display": print}
    bound, parameters = run_common_cells(cells, names)
    mismatch.get_ipython = lambda: SimpleNamespace(kernel=None)
    outcomes = []
    gc.freeze()  # or each child's collector would copy all of the parent's memory
    for description, name, value in variants(parameters):
        print(description)
        outcomes.append(runs_to_the_end(cells, names, bound, {name: value}))
    if not outcomes:
        print("The notebook has no SIGMA and no point in a parameters cell.")
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    (page,) = (page for page in notebook_pages() if page.name == sys.argv[1])
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sys.exit(main(nbformat.reads(handout(page), as_version=4).cells))
