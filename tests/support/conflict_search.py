"""Holds relcli's answer to a series-parallel study against the convolution oracle's."""

import math
from typing import NamedTuple

import relcli
from tests.support.convolution import posterior

# With errors from 32 replicates, a sound figure lies this far out once in a million. A search compares thousands.
ERRORS = 6
# Requirements are set at these quantiles of the true posterior, so that each part of it is put to the test.
QUANTILES = (0.02, 0.3, 0.7, 0.98)


class Outcome(NamedTuple):
    result: str  # right, wrong or refused; or rough, where the probabilities are right and the mean has no error
    detail: str = ""


def _errors_off(value, mcse, truth):
    return abs(value - truth.value) / (math.hypot(mcse, truth.error) + 1e-9 * truth.value + 1e-300)


def compare_with_oracle(stated, seed, draws):
    truth = posterior(stated)
    # Just past each quantile, which may be a point mass.
    thresholds = [1 - 1.001 * truth.failure_quantile(probability).value for probability in QUANTILES]
    thresholds = [threshold for threshold in thresholds if 1e-9 < threshold < 1 - 1e-12]
    requirements = [{"name": f"r{i}", "reliability": r, "confidence": 0.5} for i, r in enumerate(thresholds)]
    try:
        result = relcli.assess(stated | {"requirements": requirements}, seed=seed, draws=draws)
    except relcli.UntrustworthyError as error:
        return Outcome("refused", str(error))
    fails = result.summary(quantity="failure_probability")
    figures = {"mean": (fails.mean, fails.mcse, truth.mean), "sd": (fails.sd, fails.sd_mcse, truth.sd)}
    for found, threshold in zip(result.requirements, thresholds, strict=True):
        figures[f"P(R > {threshold:.10g})"] = (found.probability, found.mcse, truth.probability_above(threshold))
    misses = [
        f"{name} is {value:.6g} ± {mcse:.2g}, not {right.value:.6g}"
        for name, (value, mcse, right) in figures.items()
        if mcse is not None and not _errors_off(value, mcse, right) <= ERRORS
    ]
    if misses:
        return Outcome("wrong", "; ".join(misses))
    return Outcome("rough" if fails.mcse is None else "right")
