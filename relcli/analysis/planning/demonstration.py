"""Demonstration tests: the shortest that would show a requirement, and how a given one rates.

A test of `amount` trials, or that much time, is passed with at most `failures` failures.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from relcli import progress
from relcli.analysis.assessment.assess import assess
from relcli.analysis.diagnostics.thin_priors import thin_types
from relcli.analysis.findings import Assessment, RequirementResult, VerdictKind
from relcli.analysis.planning.other_conditions import Bridge, bridge, check_felt
from relcli.analysis.planning.shortfall import Shortfall, shortfall
from relcli.analysis.planning.tested import Tested, tested_for
from relcli.analysis.planning.weighted_points import Points
from relcli.engine.estimates import Estimate
from relcli.engine.factors import factorise
from relcli.engine.inference import Inference, proper_inference
from relcli.errors import UntrustworthyError
from relcli.model.conditions import Under
from relcli.model.evidence import Counts
from relcli.model.hazard import failure_probability
from relcli.model.likelihood.terms import Planned
from relcli.model.metrics import metric_of
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement, Study
from relcli.numerics.arrays import Array
from relcli.settings import Settings

LIKELY = 0.5  # the chance of passing from which a plan is recommended
_LISTED, _MOST_LISTED = 4, 11  # plans: always those that allow 0 to 3 failures, and more until one is likely to pass
_LONGEST = 1000  # times the classical test
_TRUSTED = 400  # effective draws, which give a probability to about 2 points
_ENOUGH = 5  # weighted draws will do while they are worth one in so many of those asked for
_MOST_SAMPLES = 24  # fresh inferences, each at a planned outcome
_CURVE = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3])  # multiples of the limit, for the operating characteristic


@dataclass(frozen=True)
class Plan:
    failures: int
    classical: float | None  # None where an uncertain factor stands between the test and the requirement
    amount: float | None = None  # None if no test of a sensible length would do
    probability: Estimate | None = None  # of the requirement, after exactly that many failures
    pass_probability: Estimate | None = None
    consumer_risk: Estimate | None = None
    producer_risk: Estimate | None = None
    trusted: bool = True


@dataclass(frozen=True)
class Demonstration:
    assessment: Assessment  # of the study today
    settings: Settings
    today: RequirementResult
    shortfall: Shortfall
    timed: bool
    test_under: Under
    plans: Sequence[Plan]
    is_given: bool = False  # whether its one plan is the user's
    operating_characteristic: Sequence[tuple[float, float]] = ()  # of a given plan: (true value, chance of passing)

    @property
    def study(self) -> Study:
        return self.assessment.study

    @property
    def requirement(self) -> Requirement:
        return self.today.requirement

    @property
    def probability(self) -> Estimate:
        return self.today.probability

    @property
    def verdict(self) -> VerdictKind:
        return self.today.verdict

    @property
    def is_in_doubt(self) -> bool:
        return self.assessment.is_in_doubt(self.today)

    @property
    def thin_priors(self) -> list[str]:
        """The members whose priors hold less than half a failure."""
        members = {member.type for member in self.study.members(self.requirement.of)}
        return [name for name in thin_types(self.study) if name in members]

    @property
    def others(self) -> list[RequirementResult]:
        return [result for result in self.assessment.requirements if result is not self.today]

    @property
    def recommended(self) -> Plan | None:
        return next(
            (
                plan
                for plan in self.plans
                if plan.pass_probability and plan.pass_probability.value >= LIKELY and plan.trusted
            ),
            None,
        )


def planner(
    study: Study, settings: Settings, requirement: Requirement, timed: bool | None = None, test_under: Under = ()
) -> "Planner":
    check_felt(study, [requirement.of], test_under)
    inference = proper_inference(study, settings)
    tested = tested_for(inference.quantities, requirement, timed, test_under)
    cuts = [
        tested.scale * metric_of(requirement).to_node(v)
        for v in (requirement.threshold, requirement.goal or requirement.threshold)
    ]
    today = tested.points(inference, settings.draws, cuts)
    # The verdicts and warnings are those that `run` gives.
    assessment = assess(study, settings)
    judged = assessment.requirements[study.requirements.index(requirement)]
    blank = Demonstration(assessment, settings, judged, shortfall(study, judged), tested.is_timed, test_under, ())
    return Planner(inference.quantities, blank, tested, cuts, today)


class Planner:
    def __init__(
        self, quantities: Quantities, blank: Demonstration, tested: Tested, cuts: Sequence[float], today: Points
    ) -> None:
        """`blank` lacks only its plans. `cuts` are the threshold and the goal, as values of `tested.required`."""
        self._quantities, self._blank, self._settings, self._tested = quantities, blank, blank.settings, tested
        self._judged, self._requirement, self._metric = blank.today, blank.requirement, metric_of(blank.requirement)
        self._timed, (self._limit, self._goal) = tested.is_timed, cuts
        self._today, self._samples = today, [today]

    @cached_property
    def _bridge(self) -> Bridge | None:
        tested = self._tested
        if tested.node is tested.required:
            return lambda values: values
        draws = self._today.required, self._today.values
        return bridge(tested.required, tested.node, draws) if tested.is_known_apart else None

    def shortest(self) -> Demonstration:
        plans = progress.each("Planning", self._shortest, range(_LISTED))
        # Allowing more failures helps only a system that is probably good enough.
        is_probable = self._judged.probability.value > LIKELY
        while len(plans) < _MOST_LISTED and is_probable and not self._result(plans).recommended:
            plans.append(self._shortest(len(plans)))
        return self._result(plans)

    def given(self, amount: float, failures: int) -> Demonstration:
        if not self._is_enough(self._best_for(amount, failures), amount, failures):
            self._sample_at(amount, failures)
        result = replace(self._result([self._rated(amount, failures)]), is_given=True)
        if self._bridge is None:
            return result
        hazards = np.unique([self._goal, *(self._limit * _CURVE)])[::-1]
        values = [self._metric.from_node(hazard / self._tested.scale) for hazard in hazards.tolist()]
        curve = zip(values, self._passes(self._bridge(hazards), amount, failures).tolist(), strict=True)
        return replace(result, operating_characteristic=list(curve))

    def _result(self, plans: Sequence[Plan]) -> Demonstration:
        return replace(self._blank, plans=plans)

    def _outcome(self, amount: float, failures: int) -> Counts:
        return Counts(amount, events=failures) if self._timed else Counts(amount - failures, failures)

    def _passes(self, hazards: Array, amount: float, failures: int, fails: bool = False) -> Array:
        if self._timed:
            return np.asarray((special.gammainc if fails else special.gammaincc)(failures + 1, amount * hazards))
        if failures >= amount:
            return np.full(hazards.shape, float(not fails))
        if fails:
            return np.asarray(special.betainc(failures + 1, amount - failures, failure_probability(hazards)))
        return np.asarray(special.betainc(amount - failures, failures + 1, np.exp(-hazards)))

    def _after(self, points: Points, amount: float, failures: int) -> Array:
        return points.weights(self._outcome(amount, failures)(points.values))

    def _best_for(self, amount: float, failures: int) -> Points:
        return max(self._samples, key=lambda points: points.effective(self._after(points, amount, failures)))

    def _is_enough(self, points: Points, amount: float, failures: int) -> bool:
        return points.effective(self._after(points, amount, failures)) >= self._settings.draws / _ENOUGH

    def _sample_at(self, amount: float, failures: int) -> bool:
        """Draws afresh from the posterior as it would be after this outcome, where today's has few draws."""
        if self._today.efficiency is None or len(self._samples) > _MOST_SAMPLES:
            return False
        outcome, draws = self._outcome(amount, failures), self._settings.draws // 2
        try:
            factors = factorise(self._quantities, Planned(self._requirement.of, self._tested.node, outcome))
            inference = Inference(factors, self._settings.seed + len(self._samples))
            self._samples.append(self._tested.points(inference, draws, [self._limit, self._goal], outcome))
        except UntrustworthyError:
            return False
        return True

    def _least(self, reaches: Callable[[float], bool], failures: int, longest: float) -> float | None:
        """The least amount for which something holds that stays true of any longer test."""
        low, high = 0.0 if self._timed else float(failures), longest
        if reaches(low):
            return low
        if not reaches(high):
            return None
        while high - low > (1e-8 * high if self._timed else 1):
            middle = math.sqrt(max(low, high * 1e-6) * high) if high > 4 * low else (low + high) / 2
            middle = middle if self._timed else min(max(math.floor(middle), low + 1), high - 1)
            low, high = (low, middle) if reaches(middle) else (middle, high)
        return high

    def _classical(self, failures: int) -> float | None:
        return self._rejecting(self._bridge(np.array([self._limit])).item(), failures) if self._bridge else None

    def _rejecting(self, hazard: float, failures: int) -> float:
        """The test that a unit with this hazard fails with the requirement's confidence."""
        risk = 1 - self._requirement.confidence
        if self._timed:
            return float(special.gammainccinv(failures + 1, risk)) / hazard
        longest = math.ceil((failures + 50) * (2 + 2 / hazard))
        return (
            self._least(
                lambda n: self._passes(np.array([hazard]), n, failures)[0] <= risk, failures, min(longest, 2**52)
            )
            or math.inf
        )

    def _shortest(self, failures: int) -> Plan:
        classical, today = self._classical(failures), self._today
        # With no classical plan, the usual factor between test and mission gives the search its scale.
        usual = self._limit * float(np.median(today.values) / max(np.median(today.required), 1e-300))
        typical = classical or self._rejecting(max(usual, 1e-100), failures)
        longest = min(
            typical * (1e6 if self._today.efficiency is None else _LONGEST), 2.0**52 if not self._timed else math.inf
        )
        points, too_short, enough = self._samples[-1], 0.0, math.inf
        for _ in range(_MOST_SAMPLES):
            amount = self._least(partial(self._shows, points, failures), failures, longest)
            if self._is_enough(points, longest if amount is None else amount, failures):
                break
            # The answer lies where these draws are few, so it only says where to look next.
            if amount is None or not too_short < amount < enough:
                amount = (
                    4 * max(too_short, typical)
                    if math.isinf(enough)
                    else math.sqrt(max(too_short, enough / 16) * enough)
                )
            amount = min(amount if self._timed else max(math.ceil(amount), failures), longest)
            if not self._is_enough(self._best_for(amount, failures), amount, failures) and not self._sample_at(
                amount, failures
            ):
                break
            points = self._best_for(amount, failures)
            too_short, enough = (too_short, amount) if self._shows(points, failures, amount) else (amount, enough)
        return Plan(failures, classical) if amount is None else self._rated(amount, failures)

    def _shows(self, points: Points, failures: int, amount: float) -> bool:
        weights = self._after(points, amount, failures)
        met = weights[points.required < self._limit].sum()
        return bool(met and met >= self._requirement.confidence * weights.sum())

    def _rated(self, amount: float, failures: int) -> Plan:
        today, after = self._today, self._best_for(amount, failures)
        weights = self._after(after, amount, failures)
        with np.errstate(divide="ignore"):
            passed = {id(p): p.weights(np.log(self._passes(p.values, amount, failures))) for p in (today, after)}
        passing = max((today, after), key=lambda points: points.effective(passed[id(points)]))
        failed = today.weights() * self._passes(today.values, amount, failures, fails=True)
        return Plan(
            failures,
            self._classical(failures),
            amount,
            after.mean((after.required < self._limit).astype(float), weights),
            today.mean(self._passes(today.values, amount, failures), today.weights()),
            passing.mean((passing.required >= self._limit).astype(float), passed[id(passing)]),
            today.mean((today.required < self._goal).astype(float), failed),
            after.effective(weights) >= min(_TRUSTED, self._settings.draws / _ENOUGH),
        )
