"""The unknowns of one design of a component, and what follows from them for a unit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from scipy import special

from relcli.exchange.jags.expressions import ZERO, Call, Expression, call, equals, exp, log
from relcli.exchange.jags.priors import Owner, positive
from relcli.model.families.life import LifePrior
from relcli.model.families.power_law import TrendPrior


@dataclass(frozen=True)
class OnDemand:
    fails: Expression  # on one demand


@dataclass(frozen=True)
class InRunning:
    """Each function takes an age on the clock of the reference conditions."""

    cumulative_hazard: Callable[[Expression], Expression]
    rate: Callable[[Expression], Expression] | None = None  # where failures come as a Poisson process
    # These two take the factor k on its clock, and that on its hazard. They give None where BUGS has no formula.
    lifetime: Callable[[Expression, Expression], Call | None] = lambda k, factor: None
    mean_life: Callable[[Expression, Expression], Expression | None] = lambda k, factor: None

    def hazard_by(self, age: Expression) -> Expression:
        return ZERO if equals(age, 0) else self.cumulative_hazard(age)


@dataclass(frozen=True)
class ByReadings:
    within_limits: Callable[[Expression], Expression]  # the chance, at an age
    is_a_path: bool = False  # a unit that has left the limits stays outside them


Design: TypeAlias = OnDemand | InRunning | ByReadings


def exponential(rate: Expression) -> InRunning:
    return InRunning(
        lambda age: rate * age,
        lambda age: rate,
        lambda k, factor: call("dexp", k * factor * rate),
        lambda k, factor: 1 / (k * factor * rate),
    )


def lifetime(owner: Owner, prior: LifePrior, typical_time: float) -> InRunning:
    families = {"weibull": _weibull, "lognormal": _lognormal, "gamma": _gamma}
    if prior.family.name not in families:
        owner.refuse(f"the {prior.family.name} model")
    shape = positive(owner.part(prior.family.shape_name), prior.shape)
    life = positive(replace(owner.part(prior.key), least_start=typical_time / 2), prior.life, typical_time)
    return families[prior.family.name](owner, shape, life, prior.stated_fraction, prior.is_on_scale)


def _by_then(fraction: float) -> str:
    return f"By its life, {100 * fraction:g}% have failed."


def _weibull(owner: Owner, shape: Expression, life: Expression, fraction: float, is_scale: bool) -> InRunning:
    scale = life
    if not is_scale:
        scale = owner.part("scale").equal_to(life / call("pow", -math.log1p(-fraction), 1 / shape), _by_then(fraction))
    return InRunning(
        lambda age: (age / scale) ** shape,
        None,
        lambda k, factor: call("dweib", shape, factor * (k / scale) ** shape),
        lambda k, factor: scale / (k * factor ** (1 / shape)) * exp(call("loggam", 1 + 1 / shape)),
    )


def _lognormal(owner: Owner, sigma: Expression, life: Expression, fraction: float, _: bool) -> InRunning:
    mu = owner.part("mu").equal_to(log(life) + float(-special.ndtri(fraction)) * sigma, _by_then(fraction))
    return InRunning(
        lambda age: -log(call("phi", (mu - log(age)) / sigma)),
        None,
        lambda k, factor: call("dlnorm", mu - log(k), sigma**-2) if equals(factor, 1) else None,
        lambda k, factor: exp(mu + sigma**2 / 2) / k if equals(factor, 1) else None,
    )


def _gamma(owner: Owner, shape: Expression, life: Expression, fraction: float, _: bool) -> InRunning:
    rate = owner.part("rate").equal_to(call("qgamma", fraction, shape, 1) / life, _by_then(fraction))
    return InRunning(
        lambda age: -log(1 - call("pgamma", age, shape, rate)),
        None,
        lambda k, factor: call("dgamma", shape, k * rate) if equals(factor, 1) else None,
        lambda k, factor: shape / (k * rate) if equals(factor, 1) else None,
    )


def power_law(owner: Owner, prior: TrendPrior, age_reached: float, typical_time: float) -> InRunning:
    # Flat in ln Λ(1) is flat in the ln MTBF at any age, and mixes best at one that the records reached.
    at = (age_reached or prior.at) if prior.is_improper else prior.at
    shape = positive(owner.part("shape"), prior.shape)
    mtbf = positive(owner.part(f"mtbf at {at:.6g}"), prior.mtbf, typical_time)
    expected = owner.part(f"failures by {at:.6g}").equal_to(at / (shape * mtbf))
    return InRunning(lambda age: expected * (age / at) ** shape, lambda age: (age / at) ** (shape - 1) / mtbf)
