"""Demonstration tests: the shortest that would show a requirement, and how a given one rates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from relcli import progress
from relcli.analysis.assessment.assess import Posteriors, assess_from
from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.diagnostics.study_checks import about_the_study
from relcli.analysis.findings import Assessment
from relcli.analysis.planning.classical_plans import Classical, rejecting
from relcli.analysis.planning.plans import LIKELY, Demonstration, Plan, Standing
from relcli.analysis.planning.shortfall import shortfall
from relcli.analysis.planning.tested import Design, OnAgeingUnits, OnUnits, Tested, tested_for
from relcli.analysis.planning.weighted_points import Points
from relcli.engine.estimates import Estimate
from relcli.engine.factors import factorise
from relcli.engine.inference import Inference, solved_inference
from relcli.errors import InputError, UntrustworthyError
from relcli.model.diagram import SYSTEM
from relcli.model.evidence import Counts
from relcli.model.graph import Unknown, in_order
from relcli.model.likelihood.terms import Planned
from relcli.model.metrics import metric_of
from relcli.model.study import Requirement, Study
from relcli.numerics.arrays import Array
from relcli.settings import Settings

_LISTED, _MOST_LISTED = 4, 11  # plans: always those that allow 0 to 3 failures, and more until one is likely to pass
_LONGEST = 1000  # times the classical test
_TRUSTED = 400  # effective draws, which give a probability to about 2 points
_ENOUGH = 5  # weighted draws will do while they are worth one in so many of those asked for
_MOST_SAMPLES = 24  # fresh inferences, each at a planned outcome
_CURVE = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3])  # multiples of the limit, for the operating characteristic
_APART = 0.02  # from the goal, so that no two of its rows look the same
_NEVER = 1e-6  # a chance of failing a test of no length, which is worked out as one of an instant
_RELATED_DRAWS = 24  # that show whether one node is a function of another
_FIRST_TEST = 0.01  # MTBFs at the threshold: a time on test that makes a prior proper, and is then weighed out


class Request(NamedTuple):
    requirement: Requirement
    design: Design
    amount: float | None = None  # of a given test
    failures: int = 0  # that it allows
    risks: tuple[float, float] | None = None  # the consumer's and the producer's, for a classical plan


def planner(study: Study, settings: Settings, request: Request) -> "Planner":
    requirement, design, *_ = request
    inference = solved_inference(study, settings)
    if inference.factors.improper():
        return _first_planner(inference, settings, requirement, design)
    tested_for(inference.quantities, requirement, design)  # A mistake is told before the long work.
    # The verdicts and warnings are those that `run` gives.
    return planner_from(inference, assess_from(Posteriors.around(inference, settings), settings), requirement, design)


def planner_from(inference: Inference, assessment: Assessment, requirement: Requirement, design: Design) -> "Planner":
    study, settings = inference.study, Settings(assessment.seed, assessment.draws)
    tested = tested_for(inference.quantities, requirement, design)
    judged = assessment.requirements[study.requirements.index(requirement)]
    standing = Standing(assessment, judged, shortfall(study, judged))
    cuts, system = _cuts(tested, requirement), inference.quantities.block(SYSTEM)
    is_drawn = type(tested) is Tested and tested.node is tested.required is system
    today = Points.of(assessment.system, cuts) if is_drawn else tested.points(inference, settings.draws, cuts)
    return Planner(inference, _blank(study, settings, requirement, design, tested, standing), tested, today)


def _first_planner(inference: Inference, settings: Settings, requirement: Requirement, design: Design) -> "Planner":
    """A prior that only time on test can make proper is no bar to planning that time."""
    study, quantities, factors = inference.study, inference.quantities, inference.factors
    has_rate = quantities.has_constant_rate(quantities.logic.works(requirement.of))
    if not has_rate or design.duration or design.is_timed is False:
        factors.require_proper()
    tested = tested_for(quantities, requirement, replace(design, is_timed=True))
    if isinstance(tested, OnAgeingUnits):
        factors.require_proper()
    unknowns = in_order(tested.node.unknowns | tested.required.unknowns)
    lacking = tuple(unknown for unknown in unknowns if unknown in factors.improper())
    cuts, blank = _cuts(tested, requirement), _blank(study, settings, requirement, design, tested, None)
    if not lacking:
        return Planner(inference, blank, tested, tested.points(inference, settings.draws, cuts))
    if not all(unknown.prior.needs_time_on_test for unknown in lacking):
        factors.require_proper()
    if any(quantities.unknowns[unknown].role in ("effect", "fix") for unknown in unknowns):
        raise InputError.at(
            lacking[0].where,
            f"The `{lacking[0].prior.reference_name}` prior of '{lacking[0].name}' is improper, and behind an "
            "uncertain effect or fix the planned test may leave it so.",
            "State a proper prior, or add some time on test.",
        )
    first = Counts(_FIRST_TEST / cuts[0])
    inference = Inference(factorise(quantities, Planned(requirement.of, tested.node, first, lacking)), settings.seed)
    today = tested.points(inference, settings.draws, cuts)
    return Planner(inference, blank, tested, today.without(first(today.values)), lacking)


def _cuts(tested: Tested, requirement: Requirement) -> list[float]:
    """The threshold and the goal, as values of `tested.required`."""
    stated = (requirement.threshold, requirement.goal or requirement.threshold)
    return [tested.scale * metric_of(requirement).to_node(value) for value in stated]


def _blank(
    study: Study, settings: Settings, requirement: Requirement, design: Design, tested: Tested, today: Standing | None
) -> Demonstration:
    return Demonstration(
        study=study,
        settings=settings,
        requirement=requirement,
        today=today,
        warnings=today.assessment.warnings if today else answered(study, about_the_study(study)),
        design=design,
        timed=tested.is_timed,
        mission=tested.mission,
    )


def _first_root(surplus: Callable[[float], float], low: float, high: float, precision: float) -> float:
    """On the side where the surplus is not negative. Brent's method takes a third of the steps of bisection."""
    from scipy.optimize import brentq

    tried = [high]

    def noted(amount: float) -> float:
        tried.append(amount)
        return surplus(amount)

    brentq(noted, low, high, xtol=high * 1e-15, rtol=precision, maxiter=200, disp=False)
    return min(amount for amount in tried if surplus(amount) >= 0)


class Planner:
    def __init__(
        self, inference: Inference, blank: Demonstration, tested: Tested, today: Points, lacking: Sequence[Unknown] = ()
    ) -> None:
        """`blank` lacks only its plans. Where some unknowns are `lacking` a posterior, `today` is no distribution."""
        self._inference, self._blank, self._settings, self.tested = inference, blank, blank.settings, tested
        self._requirement, self._metric = blank.requirement, metric_of(blank.requirement)
        self._timed, self._lacking = tested.is_timed, tuple(lacking)
        self.limit, self._goal = _cuts(tested, blank.requirement)
        self.today, self._samples = today, [today]

    @cached_property
    def classical(self) -> Classical | None:
        tested = self.tested
        nodes = [] if tested.node is tested.required and type(tested) is Tested else [tested.node, tested.required]
        found = Classical(tested, self._inference.coordinates(nodes, _RELATED_DRAWS))
        return found if found.exists else None

    def value_of(self, required: float) -> float:
        """As the requirement states its metric."""
        return self._metric.from_node(required / self.tested.scale)

    def answer(self, request: Request) -> Demonstration:
        result = self._all_shortest() if request.amount is None else self._given(request.amount, request.failures)
        if not request.risks:
            return result
        plan = self.classical.two_risk_plan(self.limit, self._goal, request.risks) if self.classical else None
        return replace(result, risks=request.risks, two_risk_plan=plan)

    def _all_shortest(self) -> Demonstration:
        plans = progress.each("Planning", self._shortest, range(_LISTED))
        # Allowing more failures helps only a system that is probably good enough.
        is_probable = self._blank.today and self._blank.today.result.probability.value > LIKELY
        while len(plans) < _MOST_LISTED and is_probable and not replace(self._blank, plans=plans).recommended:
            if not self._allows(len(plans)):
                break
            plans.append(self._shortest(len(plans)))
        return replace(self._blank, plans=plans)

    def _given(self, amount: float, failures: int) -> Demonstration:
        self.after(amount, failures)
        result = replace(self._blank, plans=[self._rated(amount, failures)], is_given=True)
        if not self.classical:
            return result
        others = self.limit * _CURVE
        values = np.unique([self.limit, self._goal, *others[np.abs(others / self._goal - 1) > _APART]])[::-1]
        curve = zip(
            map(self.value_of, values.tolist()), self.classical.passes(values, amount, failures).tolist(), strict=True
        )
        return replace(result, operating_characteristic=list(curve))

    def after(self, amount: float, failures: int) -> tuple[Points, Array]:
        """The posterior after exactly that outcome."""
        if not self._is_enough(self._best_for(amount, failures), amount, failures):
            self._sample_at(amount, failures)
        points = self._best_for(amount, failures)
        return points, self._weights(points, amount, failures)

    def chance_to_pass(self, amount: float, failures: int) -> Estimate | None:
        return self.today.mean(self._passes(self.today, amount, failures), self.today.weights())

    def would_show(self, amount: float, failures: int) -> bool:
        return self._shows(self._best_for(amount, failures), failures, amount)

    def _allows(self, failures: int) -> bool:
        """A test that every unit may fail shows nothing."""
        return not isinstance(self.tested, OnUnits) or failures < self.tested.units

    def _passes(self, points: Points, amount: float, failures: int, fails: bool = False) -> Array:
        return self.tested.passes(self.tested.seen(points, amount), amount, failures, fails)

    def _weights(self, points: Points, amount: float, failures: int) -> Array:
        return points.weights(self.tested.outcome(amount, failures)(self.tested.seen(points, amount)))

    def _best_for(self, amount: float, failures: int) -> Points:
        if not self._samples[1:]:
            return self.today
        return max(self._samples, key=lambda points: points.effective(self._weights(points, amount, failures)))

    def _is_enough(self, points: Points, amount: float, failures: int) -> bool:
        return points.effective(self._weights(points, amount, failures)) >= self._settings.draws / _ENOUGH

    def _sample_at(self, amount: float, failures: int) -> bool:
        """Draws afresh from the posterior as it would be after this outcome, where today's has few draws."""
        if self.today.efficiency is None or len(self._samples) > _MOST_SAMPLES or not amount:
            return False
        tested, outcome = self.tested, self.tested.outcome(amount, failures)
        planned = Planned(self._requirement.of, tested.node_at(amount), outcome, self._lacking)
        try:
            factors = factorise(self._inference.quantities, planned)
            inference = Inference(factors, self._settings.seed + len(self._samples))
            points = tested.points(inference, self._settings.draws // 2, [self.limit, self._goal])
        except UntrustworthyError:
            return False
        self._samples.append(points.without(outcome(tested.seen(points, amount))))
        return True

    def _least(self, points: Points, failures: int, typical: float, longest: float) -> float | None:
        """The first amount that would show the requirement, as far as steps that double can tell."""
        low = 0.0 if self._timed else float(failures)
        surplus = cache(partial(self._surplus, points, failures))
        if surplus(low) >= 0:
            return low
        high = min(typical / 4 if self._timed else max(math.ceil(typical / 4), low + 1), longest)
        while surplus(high) < 0:
            if high >= longest:
                return None
            low, high = high, min(2 * high, longest)
        if self._timed:
            return _first_root(surplus, low, high, 1e-8 if self.today.efficiency is None else 1e-5)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if surplus(middle) >= 0 else (middle, high)
        return high

    def _classical(self, failures: int) -> float | None:
        risk = 1 - self._requirement.confidence
        return self.classical.shortest(self.limit, failures, risk) if self.classical else None

    def typical(self, failures: int) -> float:
        """With no classical plan, the usual factor between test and mission gives the search its scale."""
        if isinstance(self.tested, OnUnits):
            return self.tested.mission.time
        usual = self.limit * float(np.median(self.today.values) / max(np.median(self.today.required), 1e-300))
        risk = 1 - self._requirement.confidence
        return min(float(rejecting(max(usual, 1e-100), np.array([failures]), risk, self._timed)[0]), 2.0**52)

    def _shortest(self, failures: int) -> Plan:
        classical = self._classical(failures)
        if not self._allows(failures):
            return Plan(failures, classical)
        typical = classical if classical and math.isfinite(classical) else self.typical(failures)
        longest = min(
            typical * (1e6 if self.today.efficiency is None else _LONGEST), math.inf if self._timed else 2.0**52
        )
        points, too_short, enough = self._samples[-1], 0.0, math.inf
        for _ in range(_MOST_SAMPLES):
            amount = self._least(points, failures, typical, longest)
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
        return self._surplus(points, failures, amount) >= 0

    def _surplus(self, points: Points, failures: int, amount: float) -> float:
        """Of the requirement's probability over its confidence, after exactly that outcome."""
        if self._lacking and not amount:
            return -1.0
        weights = self._weights(points, amount, failures)
        met = weights[points.required < self.limit].sum()
        return float(met / weights.sum() - self._requirement.confidence) if met else -1.0

    def _rated(self, amount: float, failures: int) -> Plan:
        today, after = self.today, self._best_for(amount, failures)
        weights = self._weights(after, amount, failures)
        plan = Plan(
            failures,
            self._classical(failures),
            amount,
            after.mean((after.required < self.limit).astype(float), weights),
            trusted=after.effective(weights) >= min(_TRUSTED, self._settings.draws / _ENOUGH),
        )
        if self._lacking:
            return plan
        with np.errstate(divide="ignore"):
            passed = {id(p): p.weights(np.log(self._passes(p, amount, failures))) for p in (today, after)}
        passing = max((today, after), key=lambda points: points.effective(passed[id(points)]))
        failed = today.weights() * self._passes(today, amount, failures, fails=True)
        can_fail = amount or failed.sum() > _NEVER * today.weights().sum()
        return replace(
            plan,
            pass_probability=self.chance_to_pass(amount, failures),
            consumer_risk=passing.mean((passing.required >= self.limit).astype(float), passed[id(passing)]),
            producer_risk=today.mean((today.required < self._goal).astype(float), failed) if can_fail else None,
        )
