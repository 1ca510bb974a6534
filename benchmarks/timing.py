"""The stopwatch and the memory gauge."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def best_of(job: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The shortest wall time of a few runs, in seconds, and the result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - started)
    return min(times), result


def allocated_mb(job: Callable[[], object]) -> float:
    """The most that Python and NumPy hold at once for the job."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def peak_mb() -> float:
    """The most memory that this process has held so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
