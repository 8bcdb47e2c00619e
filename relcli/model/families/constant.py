"""The two families without memory. Each has one parameter: the hazard of a demand, or of a unit of time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcli.model.families.base import PLAINLY, Family, Fit
from relcli.model.families.life import Weibull
from relcli.model.families.life_fit import life_log_likelihood, lifetimes_among
from relcli.model.graph import Node, apply, product, scale
from relcli.model.mission import Exposure
from relcli.model.operations import Operation
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import JEFFREYS_PROBABILITY, JEFFREYS_RATE
from relcli.model.records import Lifetimes, Record
from relcli.model.spells import IF_FOUND_AT_CHECKS, Spells
from relcli.numerics.arrays import Array
from relcli.numerics.optimise import maximise_between

_FEWEST_FOR_A_SHAPE = 3  # failures
_SCALE_RANGE = 20.0  # in ln life, about the Weibull's


@dataclass(frozen=True)
class _Odds(Operation):
    """Of a failure, from the hazard."""

    def __call__(self, hazard: Array) -> Array:
        return np.expm1(hazard)


@dataclass(frozen=True)
class _AtOdds(Operation):
    """The hazard, from the odds and a factor on them."""

    def __call__(self, odds: Array, factor: Array) -> Array:
        return np.log1p(odds * factor)


@dataclass(frozen=True)
class PassFail(Family):
    name = "pass_fail"
    prior_kind = "probability"
    takes_demands = True

    @classmethod
    def vague_prior(cls) -> Prior:
        return JEFFREYS_PROBABILITY

    def hazard(self, parameters: Node, exposure: Exposure, factor: Node | None = None) -> Node:
        return scale(self.with_factor(parameters, factor), exposure.demands)

    def under(self, parameters: Node, fixes: Node | None, k: Node) -> tuple[Node, Node | None]:
        return apply(_AtOdds(), apply(_Odds(), self.with_factor(parameters, fixes)), k), None


@dataclass(frozen=True)
class Exponential(Family):
    name = "exponential"
    prior_kind = "rate"
    assumption = "An exponential component fails at a constant rate: it does not wear out."
    has_lifetime = True
    has_constant_rate = True

    @classmethod
    def vague_prior(cls) -> Prior:
        return JEFFREYS_RATE

    def hazard(self, parameters: Node, exposure: Exposure, factor: Node | None = None) -> Node:
        return product(self.with_factor(parameters, factor), exposure.running_time())

    def under(self, parameters: Node, fixes: Node | None, k: Node) -> tuple[Node, Node | None]:
        return product(parameters, k), fixes

    def misfits(self, name: str, records: Sequence[Record], fit: Fit | None) -> Iterator[str]:
        lives = lifetimes_among(records)
        if shape := _weibull_shape(lives):
            finding = "wear-out" if shape > 1 else "a falling failure rate"
            rounding = IF_FOUND_AT_CHECKS if Spells.of(lives, True).is_rounded else ""
            yield (
                f"The lifetimes of '{name}' show {finding} (Weibull shape {shape:.2g}), "
                f"which an exponential cannot have. Use a `weibull` model.{rounding}"
            )


def _weibull_shape(lives: Sequence[Lifetimes]) -> float | None:
    """The fitted shape, if a likelihood-ratio test plainly prefers it to 1."""
    weibull = Weibull()
    if sum(record.failures for record in lives) < _FEWEST_FOR_A_SHAPE:
        return None
    if (fit := weibull.fit(weibull.vague_prior(), lives)) is None:
        return None
    log_likelihood = life_log_likelihood(weibull, fit.prior, lives)

    def as_exponential(log_life: float) -> float:
        return max(float(log_likelihood(np.array([[0.0], [log_life]]))[0]), -1e300)

    log_shape, log_life = fit.x[:, 0]
    best = as_exponential(maximise_between(as_exponential, log_life - _SCALE_RANGE, log_life + _SCALE_RANGE))
    return math.exp(log_shape) if special.chdtrc(1, 2 * max(fit.log_likelihood - best, 0)) < PLAINLY else None
