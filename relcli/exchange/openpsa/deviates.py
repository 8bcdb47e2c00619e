"""The posterior of each parameter as a deviate: itself where Open-PSA has it, and otherwise a fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal
from relcli.exchange.openpsa.fault_tree import Parameter
from relcli.exchange.openpsa.markup import Element
from relcli.exchange.openpsa.writing import element, number
from relcli.model.graph import Node, scale
from relcli.model.priors.conjugate import Beta, Gamma
from relcli.model.priors.scalar import Fixed, Lognormal, LognormalFailureProbability
from relcli.settings import Settings

_LARGEST_SHAPE = 1_500.0  # SCRAM's check of a gamma overflows a little above this, where a lognormal is as good
_BEYOND_ONE = 1e-3  # the share of a lognormal's mean that may lie above 1, where relcli cuts it off
_SAFE_SUCCESSES = 20.0  # SCRAM may take a beta with fewer, or with a mean above ½, to exceed 1
_PROBABILITIES = np.linspace(0.005, 0.995, 199)
_LEAST = 1e-100


@dataclass(frozen=True)
class Stated:
    expression: Element
    gap: float = 0.0  # the largest between its distribution function and the posterior's
    is_fitted: bool = False


def posteriors(
    inference: Inference, parameters: Sequence[Parameter], settings: Settings, hours: float
) -> dict[Parameter, Stated]:
    """A unit of the study's time is so many `hours`."""
    study = inference.study
    records = (*study.records, *(opinion.imagined for opinion in study.opinions))
    tested = {unit.type for record in records for unit in study.taking_part(record)}
    exact = {each: _exact(inference, each, hours) or _untested(inference, each, tested, hours) for each in parameters}
    hazards = {each: _hazard(each) for each in parameters if not exact[each]}
    marginals = inference.marginals(dict.fromkeys(hazards.values(), settings.draws_for_a_fit))
    return {each: exact[each] or _fitted(each, marginals[hazards[each]], hours) for each in parameters}


def _hazard(parameter: Parameter) -> Node:
    return scale(parameter.node, parameter.longest) if parameter.kind == "rate" else parameter.node


def value_of(parameter: Parameter, node_value: float, hours: float) -> float:
    if parameter.kind == "rate":
        return node_value / hours
    return math.exp(-node_value) if parameter.kind == "share" else -math.expm1(-node_value)


def _exact(inference: Inference, parameter: Parameter, hours: float) -> Stated | None:
    if not (exact := inference.exact(parameter.node)):
        return None
    match exact.distribution:
        case Fixed(value):
            return Stated(number(value_of(parameter, value * exact.factor, hours)))
        case Gamma(shape, rate) if parameter.kind == "rate" and shape <= _LARGEST_SHAPE:
            return Stated(_gamma(shape, exact.factor / rate / hours))
        case Beta(a, b) if parameter.kind != "rate" and exact.factor == 1:
            return Stated(_beta(a, b) if parameter.kind == "share" else _beta(b, a))
        case _:
            return None


def _untested(inference: Inference, parameter: Parameter, tested: set[str], hours: float) -> Stated | None:
    """A lognormal prior that no record has moved."""
    if not (linear := parameter.node.linear):
        return None
    unknown, factor = linear
    owner, prior = inference.quantities.unknowns[unknown], unknown.prior
    if owner.role != "design" or owner.name in tested:
        return None
    if isinstance(prior, Lognormal) and parameter.kind == "rate":
        return Stated(_lognormal(prior.mu + math.log(factor / hours), prior.sigma))
    if isinstance(prior, LognormalFailureProbability) and parameter.kind == "probability" and factor == 1:
        mu, sigma = prior.uncut.mu, prior.uncut.sigma
        if special.ndtr(mu / sigma + sigma) < _BEYOND_ONE:
            return Stated(_lognormal(mu, sigma))
    return None


def _fitted(parameter: Parameter, marginal: Marginal, hours: float) -> Stated:
    """It keeps the mean and the sd of the reliability, and so the mean of a series, and of a pair of like units."""
    reliability, failure = marginal.reliability(0.5)
    works, fails = max(reliability.mean or 0.0, _LEAST), max(failure.mean or 0.0, _LEAST)
    hazards = np.array([value for _, value, _ in marginal.quantiles(_PROBABILITIES.tolist())])
    mean_hazard = -math.log1p(-fails) if fails < 0.5 else -math.log(works)

    def stated(expression: Element, below: Callable[[float], float]) -> Stated:
        return Stated(expression, float(np.abs([*map(below, hazards)] - _PROBABILITIES).max()), True)

    if not reliability.sd or reliability.sd < _LEAST:
        value = mean_hazard / parameter.longest if parameter.kind == "rate" else mean_hazard
        return Stated(number(value_of(parameter, value, hours)))
    if parameter.kind != "rate":
        weight = max(works * fails / reliability.sd**2 - 1, 1e-3)
        beta = Beta(weight * works, weight * fails)
        return stated(_beta(beta.a, beta.b) if parameter.kind == "share" else _beta(beta.b, beta.a), beta.below)
    size = _gamma_scale(math.log1p((reliability.sd / works) ** 2) / mean_hazard)
    shape, time = mean_hazard / math.log1p(size), parameter.longest * hours
    if shape <= _LARGEST_SHAPE:
        return stated(_gamma(shape, size / time), lambda hazard: special.gammainc(shape, hazard / size))
    sigma = math.sqrt(math.log1p(1 / shape))
    mu = math.log(shape * size) - sigma**2 / 2
    return stated(_lognormal(mu - math.log(time), sigma), lambda h: special.ndtr((math.log(h or _LEAST) - mu) / sigma))


def _gamma_scale(ratio: float) -> float:
    """For a gamma hazard E[Rⁿ] = (1 + n·scale)^−shape, so ln(E[R²] / E[R]²) / −ln E[R] depends on the scale alone."""
    from scipy.optimize import brentq

    def miss(log_scale: float) -> float:
        size = math.exp(log_scale)
        return math.log(math.log1p(size * size / (1 + 2 * size)) / math.log1p(size) / ratio)

    low, high = -300.0, 100.0
    if miss(low) >= 0 or miss(high) <= 0:
        return math.exp(low if miss(low) >= 0 else high)
    return math.exp(brentq(miss, low, high, xtol=1e-13))


def _gamma(shape: float, size: float) -> Element:
    return element("gamma-deviate", number(shape), number(size))


def _lognormal(mu: float, sigma: float) -> Element:
    figures = (math.exp(mu + sigma**2 / 2), Lognormal(mu, sigma).error_factor, 0.95)
    return element("lognormal-deviate", *map(number, figures))


def _beta(alpha: float, beta: float) -> Element:
    """The `min` changes no value. It only gets a wide beta past SCRAM's check of the domain."""
    deviate = element("beta-deviate", number(alpha), number(beta))
    return deviate if beta >= max(alpha, _SAFE_SUCCESSES) else element("min", deviate, number(1))
