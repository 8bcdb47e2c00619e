"""Numbers and deviates as the priors of a study."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any, TypeAlias

from relcli.exchange.openpsa.markup import Element
from relcli.exchange.openpsa.values import Deviate, Law, Number, Quantity

Remark: TypeAlias = Callable[[str], None]

_NORMAL = NormalDist()
_UNSEEN = 1e-6  # a relative change that six digits do not show


def prior_of(law: Law, element: Element, remark: Remark) -> dict[str, Any]:
    if law.shape:
        return {"shape": _range(law.shape), "scale": _range(law.quantity)}
    if law.model == "exponential":
        return _rate(law.quantity, remark)
    return {"failure_probability": _probability(law.quantity, element, remark)}


def share_of(quantity: Quantity, element: Element, remark: Remark) -> Any:
    """A beta factor."""
    return quantity.value if isinstance(quantity, Number) else _beta(quantity, "beta factor", element, remark)


def _probability(quantity: Quantity, element: Element, remark: Remark) -> dict[str, Any]:
    if isinstance(quantity, Number):
        return {"fixed": quantity.value}
    if quantity.kind != "lognormal":
        return _beta(quantity, "probability", element, remark)
    mu, sigma = _log_moments(quantity)
    lost = 1 - _NORMAL.cdf(-mu / sigma - sigma) / _NORMAL.cdf(-mu / sigma)
    if lost > _UNSEEN:
        amount = f"{lost:.0%}" if lost >= 0.01 else "less than 1%"
        remark(f"relcli cuts the lognormal off at 1, which lowers its mean by {amount}.")
    return _lognormal(quantity)


def _beta(deviate: Deviate, what: str, element: Element, remark: Remark) -> dict[str, Any]:
    if deviate.is_beta:
        return {"beta": list(deviate.parameters)}
    mean = deviate.mean
    weight = (1 - mean) / (mean * deviate.spread) - 1
    if weight <= 0:
        cause = f"This {_described(deviate)} is too wide for a {what}: no beta distribution has its mean and sd."
        element.refuse(cause, "Use a <beta-deviate>.")
    remark(f"The {_described(deviate)} of the {what} became the beta with the same mean and sd.")
    return {"mean": mean, "weight": weight}


def _rate(quantity: Quantity, remark: Remark) -> dict[str, Any]:
    if isinstance(quantity, Number):
        return {"failure_rate": {"fixed": quantity.value}}
    if quantity.kind == "lognormal":
        return {"failure_rate": _lognormal(quantity)}
    if quantity.kind != "gamma":
        remark(f"The {_described(quantity)} of the rate became the gamma with the same mean and sd.")
    return _gamma(quantity)


def _range(quantity: Quantity) -> dict[str, Any]:
    if isinstance(quantity, Number):
        return {"fixed": quantity.value}
    if quantity.kind == "gamma":
        return _gamma(quantity)
    mu, sigma = _log_moments(quantity)
    reach = sigma * _NORMAL.inv_cdf(0.975)
    return {"low": math.exp(mu - reach), "high": math.exp(mu + reach)}


def _gamma(deviate: Deviate) -> dict[str, Any]:
    """Open-PSA gives a gamma its scale, and a study its rate."""
    shape = 1 / deviate.spread
    return {"gamma": {"shape": shape, "rate": shape / deviate.mean}}


def _lognormal(deviate: Deviate) -> dict[str, Any]:
    return {"mean": deviate.mean, "error_factor": math.exp(deviate.parameters[1] * _NORMAL.inv_cdf(0.95))}


def _log_moments(deviate: Deviate) -> tuple[float, float]:
    return deviate.parameters[0] + math.log(deviate.factor), deviate.parameters[1]


def _described(deviate: Deviate) -> str:
    if deviate.kind == "product":
        return "product of deviates"
    return f"{'scaled ' * (deviate.kind == 'beta' and deviate.factor != 1)}{deviate.kind} deviate"
