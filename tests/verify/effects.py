"""Calibration of each law of an effect, and how often a sound study is said to contradict its effect."""

import os
import sys
from functools import partial
from multiprocessing import Pool

# Before NumPy is imported: there is a process on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from scipy import stats

import relcli
from tests.support.effect_ranks import LEVEL, least_p_value, ranks
from tests.support.effect_studies import LAWS, EffectStudy

SEEDS = range(20_000, 20_060)
PROMISED = 0.01


def is_warned_of(law, seed):
    warnings = relcli.assess(EffectStudy(law, seed).study, seed=seed, draws=2000).to_dict()["warnings"]
    return any(w["code"] in ("prior_data_conflict", "model_misfit") and "effect '" in w["message"] for w in warnings)


def main():
    is_wrong, warned = False, 0
    with Pool() as pool:
        for law in LAWS:
            p_value = least_p_value(pool.map(partial(ranks, law), SEEDS, 1))
            count = sum(pool.map(partial(is_warned_of, law), SEEDS, 1))
            print(f"{law:<12} least of five p-values {p_value:.3f}, {count} of {len(SEEDS)} warned of", flush=True)
            is_wrong, warned = is_wrong or p_value < LEVEL, warned + count
    return int(is_wrong or warned > stats.binom.isf(1e-4, len(LAWS) * len(SEEDS), PROMISED))


if __name__ == "__main__":
    sys.exit(main())
