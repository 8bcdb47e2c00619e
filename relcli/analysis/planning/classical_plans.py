"""What a test shows with no prior and no earlier records: its classical length, and its two risks."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from relcli.analysis.planning.tested import OnUnits, Tested, binomial_tail
from relcli.errors import NOWHERE, InputError
from relcli.limits import MAX_PLANNED_FAILURES
from relcli.model.graph import Node, Program, Unknown, in_order
from relcli.numerics.arrays import Array

_ROUNDING, _AGREEMENT = 1e-9, 1e-6  # of a ratio; and of draws with the curve that they should lie on
_REACH, _HALVINGS = 300.0, 56  # of a coordinate, which is a logarithm
_MOST_TRIALS = 2.0**52
_MOST_ON_UNITS = 200  # failures, each of which takes a search for its duration
_LONGEST = 40.0  # ln of a duration over the mission's, either way


@dataclass(frozen=True)
class TwoRiskPlan:
    failures: int
    amount: float
    passes_at_the_threshold: float
    fails_at_the_goal: float


def _rising_root(function: Callable[[Array], Array], wanted: Array, low: float, high: float) -> Array:
    """By bisection, for many values at once. The upper end is given, at which the function has reached them."""
    below, above = np.full(wanted.shape, low), np.full(wanted.shape, high)
    for _ in range(_HALVINGS):
        middle = (below + above) / 2
        is_reached = function(middle) >= wanted
        below, above = np.where(is_reached, below, middle), np.where(is_reached, middle, above)
    return above


@dataclass(frozen=True)
class Classical:
    """A *value* is one of `tested.required`. `draws` are a few of the unknowns, and only show how two nodes relate."""

    _tested: Tested
    _draws: Mapping[Node, Array]

    @cached_property
    def exists(self) -> bool:
        """Whether the requirement's own figure says what the test will see, as it does where the shape is known."""
        lengths = (0.7 * self._tested.mission.time, 1.9 * self._tested.mission.time)
        return self._tested.has_classical and all(self._bridge(self._tested.node_at(each or 1.0)) for each in lengths)

    def _bridge(self, node: Node) -> Callable[[Array], Array] | None:
        """From values to those of the node: a multiple, or by way of the one unknown that sets a type's level."""
        required = self._tested.required
        if node is required:
            return lambda values: values
        asked, seen = Program([required, node])(self._draws)
        with np.errstate(all="ignore"):
            ratios = (seen / asked)[(asked > 1e-200) & (np.maximum(asked, seen) < 1e200)]
        is_multiple = ratios.size > 1 or (ratios.size and isinstance(self._tested, OnUnits))
        if is_multiple and np.ptp(ratios) < _ROUNDING * ratios.mean():
            return lambda values: float(ratios.mean()) * values
        for unknown in in_order(required.unknowns)[:3]:
            if self._draws[unknown].ndim == 1:

                def bridge(values: Array, unknown: Unknown = unknown) -> Array:
                    return self._along(unknown, node, values)

                if np.allclose(bridge(asked), seen, rtol=_AGREEMENT, atol=1e-200):
                    return bridge
        return None

    def _along(self, unknown: Unknown, node: Node, values: Array) -> Array:
        """With the other unknowns at their first draw."""
        held = {other: x[..., :1] for other, x in self._draws.items()}
        required = Program([self._tested.required])
        ends = required(held | {unknown: np.array([-1.0, 1.0]) * _REACH})[0]
        sign = 1.0 if ends[-1] > ends[0] else -1.0
        x = sign * _rising_root(lambda x: required(held | {unknown: sign * x})[0], values, -_REACH, _REACH)
        return np.broadcast_to(Program([node])(held | {unknown: x})[0], values.shape)

    def seen(self, values: Array, amount: float) -> Array:
        """What a test would see of units with these values."""
        bridge = self._bridge(self._tested.node_at(amount))
        return bridge(values) if bridge else np.full(values.shape, np.nan)

    def passes(self, values: Array, amount: float, failures: int) -> Array:
        return self._tested.passes(self.seen(values, amount), amount, failures)

    def shortest(self, value: float, failures: int, risk: float) -> float:
        """The test that a block with this value passes with no more than that chance. Infinite if there is none."""
        if not isinstance(self._tested, OnUnits):
            hazard = self.seen(np.array([value]), 1.0).item()
            return float(rejecting(hazard, np.array([failures]), risk, self._tested.is_timed)[0])
        if failures >= self._tested.units:
            return math.inf
        from scipy.optimize import brentq

        wanted = -math.log(special.betaincinv(self._tested.units - failures, failures + 1, risk))

        def excess(log_time: float) -> float:
            seen = self.seen(np.array([value]), self._tested.mission.time * math.exp(log_time)).item()
            return math.log(min(max(seen, 1e-300), 1e300) / wanted)

        # The bracket grows from the mission's length, since far beyond it a hazard may overflow.
        reach = next((r for r in np.geomspace(0.5, _LONGEST, 10) if excess(-r) < 0 < excess(r)), None)
        return self._tested.mission.time * math.exp(brentq(excess, -reach, reach, xtol=1e-12)) if reach else math.inf

    def two_risk_plan(self, threshold: float, goal: float, risks: tuple[float, float]) -> TwoRiskPlan | None:
        """None if so few units cannot hold both risks."""
        tested, values, (consumers, producers) = self._tested, np.array([threshold, goal]), risks

        def rated(failures: int, amount: float) -> TwoRiskPlan:
            seen = self.seen(values, amount)
            fails = tested.passes(seen, amount, failures, fails=True)[1]
            return TwoRiskPlan(failures, amount, float(tested.passes(seen, amount, failures)[0]), float(fails))

        if isinstance(tested, OnUnits):
            amounts = ((c, self.shortest(threshold, c, consumers)) for c in range(min(tested.units, _MOST_ON_UNITS)))
            plans = (rated(*each) for each in amounts if math.isfinite(each[1]))
            return next((plan for plan in plans if plan.fails_at_the_goal <= producers), None)
        poor, good = self.seen(values, 1.0)
        # The test grows with the failures that it allows, so the first to hold both risks is the shortest.
        for allowed in np.split(np.arange(MAX_PLANNED_FAILURES + 1.0), [100, 3000]):
            lengths = rejecting(poor, allowed, consumers, tested.is_timed)
            if tested.is_timed:
                fails = special.gammainc(allowed + 1, lengths * good)
            else:
                fails = binomial_tail(np.array(good), lengths, allowed, fails=True)
            for index in np.flatnonzero(fails <= producers)[:1]:
                return rated(int(allowed[index]), float(lengths[index]))
        raise InputError.at(
            NOWHERE,
            f"--risks: To tell the goal from the threshold, this test would allow over {MAX_PLANNED_FAILURES:,} "
            "failures.",
            "Raise the `goal` or the risks; or shorten a trial that nearly every unit fails.",
        )


def rejecting(hazard: float, failures: Array, risk: float, is_timed: bool) -> Array:
    """The shortest tests that a unit with this hazard, or rate, passes with no more than that chance."""
    if is_timed:
        return np.asarray(special.gammainccinv(failures + 1, risk) / max(hazard, 1e-300))

    def margin(trials: Array) -> Array:
        return risk - binomial_tail(np.array(hazard), np.floor(trials), failures)

    trials = np.floor(_rising_root(margin, np.zeros(len(failures)), 0.0, _MOST_TRIALS))
    return np.where(margin(trials) >= 0, trials, np.inf)
