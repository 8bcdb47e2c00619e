"""Every bundled study, and seeded random studies and fault trees, against SCRAM, whose figure comes second."""

import os
import sys
from multiprocessing import Pool

# Before NumPy is imported: there is a process on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from relcli.errors import InputError, UntrustworthyError
from tests.support.random_studies import RandomStudy
from tests.support.scram import HAS_SCRAM, compare_random_model, compare_study
from tests.support.studies import STUDIES

TRIALS = 20_000
KINDS = {
    "study": (lambda name: compare_study(STUDIES / name, TRIALS), sorted(p.name for p in STUDIES.glob("*.yaml"))),
    "random study": (lambda seed: compare_study(RandomStudy(seed).study, TRIALS), range(30)),
    "random tree": (compare_random_model, range(200)),
    "uncertain tree": (lambda seed: compare_random_model(seed, TRIALS), range(200, 240)),
}


def checked(case):
    kind, which = case
    try:
        found = KINDS[kind][0](which)
        agrees, details = all(each.agrees for each in found), ", ".join(map(str, found))
    except (AssertionError, InputError, UntrustworthyError) as error:
        agrees, details = False, " ".join(str(error).split())
    return agrees, f"{'ok' if agrees else 'FAIL':<5}{f'{kind} {which}':<36}{details}"


def main():
    if not HAS_SCRAM:
        print("scram is not installed. On Debian: apt-get install scram", file=sys.stderr)
        return 2
    cases = [(kind, which) for kind, (_, all_of_them) in KINDS.items() for which in all_of_them]
    wrong = 0
    with Pool() as pool:
        for agrees, line in pool.imap(checked, cases):
            print(line, flush=True)
            wrong += not agrees
    print(f"{len(cases) - wrong} of {len(cases)} agree")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
