"""How often made-up sound studies draw a warning, and faulty ones do. The argument is how many of each kind."""

import os
import sys
from functools import partial
from multiprocessing import Pool

# Before NumPy is imported: there is a process on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from scipy import stats

from tests.support.sound_studies import COUNTS, FAULTY, LIVES, is_warned_of

FIRST, COUNT = 10_000, 1000
PROMISED = 0.01


def main(count=COUNT):
    too_many, status = stats.binom.isf(1e-4, count, PROMISED), 0
    with Pool() as pool:
        for kind in COUNTS | LIVES | FAULTY:
            warned = sum(pool.map(partial(is_warned_of, kind), range(FIRST, FIRST + count), 10))
            print(f"{kind:<28}{warned:5} of {count} warned of", flush=True)
            status |= kind not in FAULTY and warned > too_many
    return int(status)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
