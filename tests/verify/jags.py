"""Every bundled study, and seeded random ones, against JAGS. Arguments: the first seed, and how many of each kind."""

import os
import statistics
import sys

# Before NumPy is imported: its threads would only compete with JAGS.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import relcli
from tests.support.jags import HAS_JAGS, JagsError, compare
from tests.support.jags_studies import FEATURES, RANDOM, last_phase
from tests.support.studies import ERRORS, STUDIES

FIRST, COUNT = 0, 7  # Seven seeds in a row have every law of an effect, and every kind of trend.


def every_study(seeds):
    """Each with its name, and the phase to compare it through."""
    for path in sorted(STUDIES.glob("*.yaml")):
        yield path.name, path, None
        if (study := relcli.load(path)).is_projected:
            yield f"{path.name}, projected", path, study.phases[-1].name
    yield from ((name, stated, None) for name, stated in FEATURES.items())
    for kind, make in RANDOM.items():
        for seed in seeds:
            yield f"random {kind} {seed}", (stated := make(seed)), last_phase(stated)


def main(first=FIRST, count=COUNT):
    if not HAS_JAGS:
        print("JAGS is not installed. On Debian: apt install jags")
        return 1
    failed, compared = [], []
    for seed, (name, stated, through) in enumerate(every_study(range(first, first + count))):
        try:
            result = compare(stated, seed, through=through)
        except (JagsError, relcli.InputError) as error:
            print(f"{name:<36}NO ANSWER  {error}", flush=True)
            failed.append(name)
            continue
        system, verdict = result.gaps[0], "DISAGREES" if result.disagreements else "agrees"
        print(
            f"{name:<36}{verdict}  relcli {system.ours:.5f}  JAGS {system.theirs:.5f} ± {system.error:.5f}  "
            f"worst of {len(result.gaps):2} figures {result.worst.errors:.1f} errors  {result.seconds:4.1f} s",
            *result.disagreements,
            *result.notes,
            sep="\n    ",
            flush=True,
        )
        failed += [name] if result.disagreements else []
        compared.append(result)
    if compared:
        errors, seconds = [gap.errors for each in compared for gap in each.gaps], [each.seconds for each in compared]
        print(
            f"{len(compared)} studies and {len(errors):,} figures: the worst is {max(errors):.1f} standard errors out."
        )
        print(f"Seconds in JAGS: median {statistics.median(seconds):.1f}, most {max(seconds):.0f}.")
    print(f"Over {ERRORS} standard errors out, or with no answer: {', '.join(failed) or 'none'}.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
