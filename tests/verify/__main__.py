"""`make verify`: random studies in conflict, against exact answers. Arguments: the first seed, and how many."""

import os
import statistics
import sys
import time
from collections import Counter
from multiprocessing import Pool

# Before NumPy is imported: there is a process on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.support.conflict_search import compare_with_oracle
from tests.support.conflicts import conflicting_study

FIRST, COUNT = 1000, 300
DRAWS = 100_000
MOST_REFUSED = 1 / 20


def trial(seed):
    started, stated = time.monotonic(), conflicting_study(seed)
    return stated["name"], compare_with_oracle(stated, seed, DRAWS), time.monotonic() - started


def main(first=FIRST, count=COUNT):
    tally, seconds = Counter(), []
    with Pool() as pool:
        for name, outcome, elapsed in pool.imap_unordered(trial, range(first, first + count)):
            tally[outcome.result] += 1
            seconds.append(elapsed)
            print(f"{name:<26}{elapsed:5.1f} s  {outcome.result}  {outcome.detail}", flush=True)
    print(", ".join(f"{tally[result]} {result}" for result in ("right", "rough", "refused", "wrong")))
    print(f"Seconds a study, with the oracle: median {statistics.median(seconds):.1f}, most {max(seconds):.0f}.")
    return 1 if tally["wrong"] or tally["refused"] > MOST_REFUSED * count else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
