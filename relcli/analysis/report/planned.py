"""A test plan for the report: its operating characteristic, and the posteriors to be expected at several sizes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relcli.analysis.planning.demonstration import Planner, Request
from relcli.analysis.planning.plans import Demonstration, Plan
from relcli.analysis.planning.tested import OnUnits
from relcli.analysis.planning.weighted_points import Points
from relcli.engine.estimates import Estimate
from relcli.numerics.arrays import Array
from relcli.numerics.smoothing import smoothed

_SIZES = (0.5, 1, 2, 4)  # as multiples of the plan
_WITH_NO_PLAN = 5  # allowed failures of the classical test that then takes its place
_MOST_CURVES = 4
_POINTS, _RESAMPLED = 240, 20_000
_REACH = (300, 30)  # how far the grid may go below and above the threshold, as factors on its hazard or rate


@dataclass(frozen=True)
class Outlook:
    """After a test of one size, with its median number of failures."""

    amount: float
    failures: int
    passing: Estimate | None  # the chance that the requirement passes after it, over all its outcomes
    probability: Estimate | None  # that it is met, after those failures
    quantiles: tuple[float, ...]  # of the metric: the lower end of the interval, the median and the upper end
    below: Array  # its distribution function on the grid


@dataclass(frozen=True)
class PlanFigures:
    result: Demonstration
    grid: Array  # rising values of the requirement's hazard, or of its failure rate
    curves: Sequence[tuple[Plan, Array]]  # the chance of passing on the grid
    outlooks: Sequence[Outlook]  # today's first


def plan_figures(planner: Planner, request: Request) -> PlanFigures:
    result, limit, today = planner.answer(request), planner.limit, planner.today
    low, high = _quantiles(today, today.weights(), np.array([0.002, 0.98]))
    grid = np.geomspace(
        np.clip(low, limit / _REACH[0], limit / 5), np.clip(high, 3 * limit, limit * _REACH[1]), _POINTS
    )
    plans = [plan for plan in result.plans if plan.amount]
    main = result.recommended if result.recommended in plans else next(iter(plans), None)
    shown = [
        plan for plan in plans if plan is main or plan in plans[: _MOST_CURVES - (main not in plans[:_MOST_CURVES])]
    ]
    classical = planner.classical
    curves = [(plan, classical.passes(grid, plan.amount or 0, plan.failures)) for plan in shown] if classical else []
    base = main.amount if main and main.amount else planner.typical(_WITH_NO_PLAN)
    amounts = [size * base if result.timed else float(math.ceil(size * base)) for size in _SIZES]
    outlooks = [_outlook(planner, amount, grid, result) for amount in dict.fromkeys([0.0, *amounts])]
    return PlanFigures(result, grid / planner.tested.scale, curves, outlooks)


def _outlook(planner: Planner, amount: float, grid: Array, result: Demonstration) -> Outlook:
    def is_enough(failures: int) -> bool:
        chance = planner.chance_to_pass(amount, failures)
        return chance is None or chance.value >= 0.5

    most = planner.tested.units if isinstance(planner.tested, OnUnits) else 2**40 if result.timed else int(amount)
    failures = _first(is_enough, most) if amount else 0
    points, weights = planner.after(amount, failures) if amount else (planner.today, planner.today.weights())
    too_many = _first(lambda count: not planner.would_show(amount, count), most + 1)
    passing = planner.chance_to_pass(amount, too_many - 1) if too_many else Estimate(0.0)
    level = result.study.credible_level
    quantiles = _quantiles(points, weights, np.array([(1 + level) / 2, 0.5, (1 - level) / 2]))
    met = points.mean((points.required < planner.limit).astype(float), weights)
    return Outlook(
        amount,
        failures,
        passing if amount else None,
        result.today.result.probability if result.today and not amount else met,
        tuple(map(planner.value_of, quantiles.tolist())),
        _distribution(points, weights, grid),
    )


def _first(holds: Callable[[int], bool], most: int) -> int:
    """The least count for which something holds that then stays true; `most` if no smaller one will do."""
    low, high = -1, 0
    while high < most and not holds(high):
        low, high = high, min(2 * high + 1, most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _quantiles(points: Points, weights: Array, probabilities: Array) -> Array:
    order = np.argsort(points.required, axis=None)
    own = weights.ravel()[order]
    return np.asarray(np.interp(probabilities * own.sum(), np.cumsum(own) - own / 2, points.required.ravel()[order]))


def _distribution(points: Points, weights: Array, grid: Array) -> Array:
    """Smoothed in the logarithm, where there is no edge to bias it."""
    values = np.log(np.maximum(_quantiles(points, weights, (np.arange(_RESAMPLED) + 0.5) / _RESAMPLED), 1e-300))
    places, density = smoothed(values, math.log(grid[0]), math.log(grid[-1]), -np.inf, np.inf)
    return np.asarray(np.interp(np.log(grid), places, np.cumsum(density) * (places[1] - places[0])))
