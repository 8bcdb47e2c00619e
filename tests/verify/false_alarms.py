"""How often made-up sound studies draw a warning, and faulty ones do."""

import os
import sys
from functools import partial
from multiprocessing import Pool

# Before NumPy is imported: there is a process on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from scipy import stats

from tests.support.sound_studies import COUNTS, FAULTY, LIVES, is_warned_of

FIRST = 20_000
# Lifetimes need a posterior, and take a hundred times as long.
SIZES = dict.fromkeys(COUNTS, 3000) | dict.fromkeys(LIVES | FAULTY, 300)
PROMISED = 0.01


def main():
    too_many = False
    with Pool() as pool:
        for kind, count in SIZES.items():
            warned = sum(pool.map(partial(is_warned_of, kind), range(FIRST, FIRST + count), 10))
            print(f"{kind:<28}{warned:5} of {count} warned of", flush=True)
            too_many |= kind not in FAULTY and warned > stats.binom.isf(1e-4, count, PROMISED)
    return int(too_many)


if __name__ == "__main__":
    sys.exit(main())
