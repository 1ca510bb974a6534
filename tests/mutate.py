"""The mutation run: lists the corruptions that the chapters' checks let through.

It exits with 1 if one has no reason in tests/mutation/explained/PAPER.txt, where each line is
"piece of its label | why it cannot be caught". It needs os.fork, which Windows lacks.
"""

import argparse
import os
import random
from collections import Counter
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads do not survive a fork

from mutation import trial

from geoacc_lib import Table
from geoacc_lib.papers import PAPERS

EXPLAINED = Path(__file__).parent / "mutation" / "explained"


def reasons_for(paper):
    path = EXPLAINED / f"{paper}.txt"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return dict(line.rsplit(" | ", 1) for line in lines if line)


def sample(found, count):
    """A seeded few of each kind."""
    kinds = sorted({mutant.kind for mutant in found})
    groups = [[mutant for mutant in found if mutant.kind == kind] for kind in kinds]
    return [m for group in groups for m in random.Random(0).sample(group, min(count, len(group)))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", default=list(PAPERS))
    parser.add_argument("--sample", type=int, metavar="N", help="try only N of each kind")
    parser.add_argument("--match", default="", metavar="TEXT", help="only labels with this text")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    tally, unexplained = Counter(), 0
    for paper in options.papers:
        statements, reasons = trial.statements_of(paper), reasons_for(paper)
        found = [m for m in trial.mutants_of(paper, statements) if options.match in m.label]
        chosen = sample(found, options.sample) if options.sample else found
        print(f"{paper}: {len(chosen)} mutants", flush=True)
        for mutant, outcome in trial.try_all(paper, statements, chosen, options.jobs):
            tally[mutant.kind, outcome] += 1
            if outcome in (trial.SURVIVED, trial.TOO_SLOW):
                reason = next((why for key, why in reasons.items() if key in mutant.label), None)
                unexplained += reason is None
                print(f"  {outcome}: {mutant.label}\n    {reason or 'UNEXPLAINED'}", flush=True)
    kinds = sorted({kind for kind, _ in tally})
    rows = [[kind, *(tally[kind, outcome] for outcome in trial.OUTCOMES)] for kind in kinds]
    print(Table(["changed", *trial.OUTCOMES], rows, f"{unexplained} unexplained."))
    return 1 if unexplained or not tally else 0


if __name__ == "__main__":
    raise SystemExit(main())
