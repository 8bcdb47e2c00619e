"""Rival explanations of a conflict, against a grid. Tempering alone follows the wrong one and shows no error."""

import numpy as np
import pytest
from scipy import stats

from tests.support.studies import assert_within_error, beta, run, study


def lognormal(median, error_factor):
    component = {
        "model": "pass_fail",
        "prior": {"failure_probability": {"median": median, "error_factor": error_factor}},
    }
    return component, stats.lognorm(np.log(error_factor) / stats.norm.ppf(0.95), scale=median).pdf


def plain_beta(a, b):
    return beta(a, b), stats.beta(b, a).pdf


def rarely_bad(share):
    parts = [{"share": 1 - share, "prior": {"beta": [990, 10]}}, {"share": share, "prior": {"beta": [8, 2]}}]
    return {
        "model": "pass_fail",
        "prior": {"mixture": parts},
    }, lambda q: (1 - share) * stats.beta.pdf(q, 10, 990) + share * stats.beta.pdf(q, 2, 8)


def by_grid(densities, reliability, trials, failures, size):
    odds = np.meshgrid(*[np.geomspace(1e-10, 1e4, size)] * len(densities), sparse=True)
    fails = [axis / (1 + axis) for axis in odds]
    system = reliability(*fails)
    log_weights = stats.binom.logpmf(failures, trials, 1 - system)
    with np.errstate(divide="ignore"):
        log_weights = log_weights + sum(
            np.log(density(q) * q * (1 - q)) for density, q in zip(densities, fails, strict=True)
        )
    return np.average(system, weights=np.exp(log_weights - log_weights.max()))


SERIES = {"series": ["a", "b"]}, lambda a, b: (1 - a) * (1 - b)
COPIES = {"series": [{"copies": 2, "of": "a", "need": 1}, "b"]}, lambda a, b: (1 - a * a) * (1 - b)
PAIR = {"series": [{"parallel": ["a", "c"]}, "b"]}, lambda a, b, c: (1 - a * c) * (1 - b)
CASES = {
    "a long tail overtakes": (SERIES, [lognormal(1e-4, 3), plain_beta(990, 10)], 100, 40),
    "inside copies": (COPIES, [lognormal(1e-3, 3), plain_beta(990, 10)], 100, 30),
    "two modes of like mass": (COPIES, [lognormal(1e-3, 3), plain_beta(990, 10)], 50, 20),
    "a rare part of a mixture": (SERIES, [rarely_bad(1e-4), plain_beta(495, 5)], 50, 9),
    "both of a redundant pair": (PAIR, [lognormal(3e-3, 3), plain_beta(990, 10), lognormal(0.03, 2)], 60, 30),
}


@pytest.mark.parametrize("case", CASES)
def test_the_mode_that_tempering_passes_by_gets_its_weight(case):
    (system, reliability), priors, trials, failures = CASES[case]
    components, densities = zip(*priors, strict=True)
    stated = study(
        dict(zip("abc", components, strict=False)), system, [{"of": "system", "trials": trials, "failures": failures}]
    )
    expected = by_grid(densities, reliability, trials, failures, 1500 if len(priors) == 2 else 200)
    assert_within_error(run(stated, draws=50_000)["blocks"]["system"]["posterior"], expected)
