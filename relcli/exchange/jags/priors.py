"""Priors on one number, as JAGS's own distributions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NoReturn, Self

from scipy import special

from relcli.errors import InputError, Location
from relcli.exchange.jags.expressions import Call, Expression, Number, Term, Unknown, call, exp, named
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import Beta, Gamma
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.scalar import Fixed, Flat, Lognormal, LognormalFailureProbability, Power

_QUARTILES = (0.25, 0.75)  # of a prior, between which chains start
# With a smaller shape a density has a spike in which JAGS's slice sampler gets stuck.
_SPIKY = 0.5
# With a larger sd a lognormal mixes far better on its logarithm.
_SKEWED = 1.0
# The slice sampler starts with steps of 1, and is slow to lengthen them. Anything larger than this is drawn rescaled.
_LARGE = 100.0
# A stand-in for an improper prior reaches e^50 times as far as the records, where no likelihood is left.
REACH = 50.0
# The share of a typical time on test that the stand-in for Jeffreys's prior on a rate claims.
_NEXT_TO_NO_TIME = 1e-12


@dataclass(frozen=True)
class Owner:
    """What some unknowns belong to. It makes them, under its own heading and with its own name."""

    name: str
    section: str
    where: Location
    # Where a positive quantity may start. A prior far from the records could give them a chance that rounds to 0.
    least_start: float = 0.0
    most_start: float = math.inf

    def part(self, words: str) -> Self:
        return replace(self, name=f"{self.name} {words}")

    def unknown(
        self, distribution: Call, start: tuple[float, float] | None = None, note: str = "", size: int = 0
    ) -> Unknown:
        return Unknown(self.name, distribution, self.section, start, note, size)

    def equal_to(self, value: Term, note: str = "") -> Expression:
        return named(self.name, value, self.section, note)

    def start(self, low: float, high: float) -> tuple[float, float]:
        if low > self.most_start:
            return self.most_start / 2, self.most_start
        return (self.least_start, 2 * self.least_start) if high < self.least_start else (low, high)

    def refuse(self, what: str) -> NoReturn:
        cause = f"JAGS cannot state {what} of '{self.name}'."
        raise InputError.at(self.where, cause, "For the export, use a copy of the study that has another.")


def positive(owner: Owner, prior: Prior, typical: float = 0.0) -> Expression:
    """A rate, or a parameter with a range. An improper prior gets a proper stand-in about the `typical` value."""
    typical = typical or 1.0
    middle = math.log(typical)
    match prior:
        case Fixed():
            return owner.equal_to(prior.value)
        case Lognormal():
            return _lognormal(owner, prior)
        case Gamma(shape, 0):
            note = f"A stand-in for the improper Gamma({shape:g}, 0)."
            return owner.unknown(call("dgamma", shape, _NEXT_TO_NO_TIME / typical), (typical / 2, typical), note)
        case Gamma():
            return _gamma(owner, prior)
        case Flat():
            wide = call("dunif", round(middle - REACH), round(middle + REACH))
            note = "A stand-in for the improper prior that is flat in the logarithm."
            return owner.equal_to(exp(owner.part("log").unknown(wide, (middle - 0.3, middle + 0.3), note)))
        case Power(power):
            return power_of(owner, power, typical)
        case Mixture():
            return _mixture(owner, prior, positive)
        case _:
            owner.refuse(f"the prior {prior.describe()}")


def power_of(owner: Owner, power: float, typical: float) -> Expression:
    """With a density proportional to x^(power − 1): its logarithm is exponential, from a bound far off."""
    bound = round(math.log(typical) + math.copysign(REACH, power))
    note = f"A stand-in for the improper density x^{power - 1:g}, which it follows as far as exp({bound})."
    distance = owner.part("log distance").unknown(call("dexp", abs(power)), (REACH - 0.3, REACH + 0.3), note)
    return owner.equal_to(exp(bound - distance if power > 0 else bound + distance))


def failure_probability(owner: Owner, prior: Prior) -> Expression:
    """From a pass/fail prior. It is this that is drawn, since a reliability near 1 has few digits left."""
    match prior:
        case Fixed():
            return owner.equal_to(-math.expm1(-prior.value))
        case Beta(a, b):
            return beta(owner, b, a)
        case LognormalFailureProbability(uncut):
            return _lognormal(owner, uncut, is_cut=True)
        case Mixture():
            return _mixture(owner, prior, failure_probability)
        case _:
            return owner.equal_to(1 - exp(-positive(owner.part("hazard"), prior)))


def share(owner: Owner, prior: Prior) -> Expression:
    """What a pass/fail prior states where it is no reliability: an effectiveness, a beta factor, a defective share."""
    match prior:
        case Fixed():
            return owner.equal_to(math.exp(-prior.value))
        case Beta(a, b):
            return beta(owner, a, b)
        case _:
            return owner.equal_to(1 - failure_probability(owner.part("complement"), prior))


def beta(owner: Owner, a: float, b: float) -> Expression:
    if min(a, b) < _SPIKY:
        mean, margin = a / (a + b), min(a, b) / (a + b) / 4
        low, high = special.betainc(a, b, [mean - margin, mean + margin])
        return _by_quantile(owner, "qbeta", a, b, (low, high))
    low, high = special.betaincinv(a, b, _QUARTILES)
    return owner.unknown(call("dbeta", a, b), (low, high))


def _gamma(owner: Owner, prior: Gamma) -> Expression:
    shape, rate = prior.shape, prior.rate
    if shape < _SPIKY:
        low, high = special.gammainc(shape, [rate * end for end in owner.start(shape / rate / 2, shape / rate)])
        return _by_quantile(owner, "qgamma", shape, rate, (low, high))
    low, high = owner.start(*special.gammaincinv(shape, _QUARTILES) / rate)
    if high <= _LARGE:
        return owner.unknown(call("dgamma", shape, rate), (low, high))
    return owner.equal_to(owner.part("rescaled").unknown(call("dgamma", shape, 1), (low * rate, high * rate)) / rate)


def _by_quantile(owner: Owner, function: str, first: float, second: float, start: tuple[float, float]) -> Expression:
    """Chains start near the mean, since the median may be too near 0 or 1 for the records to be possible."""
    note = f"d{function[1:]}({first:.6g}, {second:.6g}), drawn by its quantile because its density has a spike."
    level = owner.part("level").unknown(call("dunif", 0, 1), start, note)
    return owner.equal_to(call(function, level, first, second))


def _lognormal(owner: Owner, prior: Lognormal, is_cut: bool = False) -> Expression:
    mu, sigma = prior.mu, prior.sigma
    kept = special.ndtr(-mu / sigma) if is_cut else 1.0
    low, high = owner.start(*(math.exp(mu + sigma * special.ndtri(kept * level)) for level in _QUARTILES))
    note = f"Lognormal, with 95% from {prior.describe_range()}{', and then cut off at 1' if is_cut else ''}."
    if sigma <= _SKEWED and high <= _LARGE:
        drawn = owner.unknown(call("dlnorm", mu, sigma**-2), (low, high), note)
        return replace(drawn, at_most=1.0 if is_cut else None)
    drawn = owner.part("log").unknown(call("dnorm", mu, sigma**-2), (math.log(low), math.log(high)), note)
    return owner.equal_to(exp(replace(drawn, at_most=0.0 if is_cut else None)))


def _mixture(owner: Owner, prior: Mixture, stated: Callable[[Owner, Prior], Expression]) -> Expression:
    parts = [stated(owner.part(f"source {number}"), part) for number, part in enumerate(prior.parts, 1)]
    if len(parts) == 1:
        return parts[0]
    # A source that is certain of success, or of failure, could not start with records that show the other.
    first = 1 + max(range(len(parts)), key=lambda i: (prior.shares[i] > 0, not isinstance(parts[i], Number)))
    chosen = owner.part("source").unknown(call("dcat", call("c", *prior.shares)), (first, first))
    return owner.equal_to(owner.part("sources").equal_to(call("c", *parts)).at(chosen))
