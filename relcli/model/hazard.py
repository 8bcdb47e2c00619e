"""Reliability is carried as the cumulative hazard H = −ln R.

One number then keeps the digits of both R and Q = 1 − R, however close either is to 0, and a series is a sum.
"""

import math
from collections.abc import Sequence

import numpy as np

from relcli.numerics.arrays import Array

# Logarithms are held within this of zero before they are exponentiated, to stay clear of 0 and infinity.
LOG_LIMIT = 690.0


def from_log(x: Array) -> Array:
    return np.exp(np.minimum(np.maximum(x, -LOG_LIMIT), LOG_LIMIT))


def positive(x: Array) -> Array:
    """e^x, kept above 0. Quicker than `from_log`, for where an overflow to infinity does no harm."""
    value = np.exp(x)
    value += 1e-300
    return value


def reliability(hazard: Array) -> Array:
    return np.exp(-hazard)


def failure_probability(hazard: Array) -> Array:
    return -np.expm1(-hazard)


def from_odds(works: Array, fails: Array) -> Array:
    """H from R and Q, each accurate on its own."""
    return np.log1p(fails / works)


def complement(hazard: Array) -> Array:
    """H of the opposite event: −ln Q."""
    return np.log1p(1 / np.expm1(hazard))


def thinned(hazard: Array, factor: Array) -> Array:
    """H once the failure probability is multiplied by `factor`. Past a probability of 1, failure is certain."""
    fails = failure_probability(hazard)
    return from_odds(np.maximum(reliability(hazard) + (1 - factor) * fails, 0), factor * fails)


def mixed(hazards: Sequence[Array], shares: Sequence[float]) -> Array:
    """H of the mean reliability."""
    works = sum(share * reliability(value) for share, value in zip(shares, hazards, strict=True))
    fails = sum(share * failure_probability(value) for share, value in zip(shares, hazards, strict=True))
    return from_odds(np.asarray(works), np.asarray(fails))


def since(end: Array, start: Array) -> Array:
    """H between two ages. A unit that could not have reached the first fails at once."""
    return np.where(start < 1e299, np.maximum(end - start, 0), np.inf)


def log_failure_ratio(hazard: Array) -> Array:
    """ln(Q / H), which is 0 for small H: adding ln H gives ln Q even where H underflows."""
    negated = -hazard
    ratio = np.expm1(negated)
    ratio /= negated
    return np.log(ratio, out=ratio)


def of_reliability(probability: float) -> float:
    return abs(math.log(probability)) if probability > 0 else math.inf


def of_failure_probability(probability: float) -> float:
    return -math.log1p(-probability) if probability < 1 else math.inf
