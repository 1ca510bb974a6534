"""Two settings that save seconds in each process that runs or sets the book."""

import gc
import sys

COLLECT_AFTER = 100_000
"""SymPy, matplotlib and Sphinx make so many objects that collecting takes a tenth of the time."""


def tune_process() -> None:
    """Call this first, and only in a process of our own."""
    gc.set_threshold(COLLECT_AFTER)
    # JupyterLab brings this package, and jsonschema then spends seconds on grammars for formats
    # that no notebook uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
