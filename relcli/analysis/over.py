"""The same question at each value of a condition or a duration, and the value up to which each requirement holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from relcli.analysis.assessment.assess import Posteriors, assess_each, assess_from
from relcli.analysis.diagnostics.acceptance import answered
from relcli.analysis.diagnostics.checks import OtherQuestions
from relcli.analysis.diagnostics.segment_checks import own_conditions
from relcli.analysis.findings import Assessment, StudyWarning
from relcli.engine.estimates import Estimate
from relcli.engine.inference import Inference
from relcli.model.conditions import Condition, Value
from relcli.model.coverage import Coverage
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import limit, requirement_node
from relcli.model.study import Requirement, Study
from relcli.model.sweep import Sweep
from relcli.numerics.arrays import Array
from relcli.settings import Settings

Passes = Literal["below", "above", "throughout", "nowhere", "between", "outside"]

_FEWER = 5  # than the draws of the mission itself
_SCANNED = 4  # values for each step, so that a narrow dip between two steps is seen
_NARROWINGS, _NARROWED_POINTS = 6, 13
_PRECISION = 1e-6  # of an exact limit, as a share of itself


class Point(NamedTuple):
    value: Value
    assessment: Assessment


@dataclass(frozen=True)
class Limit:
    requirement: Requirement
    passes: Passes
    value: Estimate | None = None  # where its probability first crosses its confidence
    until: Estimate | None = None  # and where it crosses back
    warnings: tuple[StudyWarning, ...] = ()  # that the answer has where it stops passing, or at the range's ends
    is_undecided: bool = False  # it never crosses, but somewhere comes within the Monte Carlo error of that


@dataclass(frozen=True)
class Over:
    study: Study  # as stated
    sweep: Sweep
    condition: Condition
    points: Sequence[Point]
    limits: Sequence[Limit]  # of each requirement, over a range


def assess_over(study: Study, settings: Settings, sweep: Sweep | None) -> tuple[Assessment, Over | None]:
    posteriors = Posteriors.of(study, settings)
    assessment = assess_from(posteriors, settings)
    if sweep and sweep.name not in study.asked_under:
        notes = answered(study, own_conditions(study, (sweep.name,)))
        assessment = replace(assessment, warnings=(*assessment.warnings, *notes))
    return assessment, over(posteriors, assessment, settings, sweep) if sweep else None


def over(posteriors: Posteriors, assessment: Assessment, settings: Settings, sweep: Sweep) -> Over:
    """All from the posterior that the assessment has."""
    study = assessment.study
    fewer = replace(settings, draws=max(settings.draws // _FEWER, settings.fewer_draws))
    asked = [sweep.asked_at(study, value) for value in sweep.values]
    if sweep.name in study.segments:
        fewer = replace(fewer, at=tuple(time for time in fewer.at if all(time <= each.mission.time for each in asked)))
    others = OtherQuestions(assessment, Coverage.of(study), fewer)
    found = assess_each(posteriors, asked, fewer)
    points = [
        Point(
            value,
            replace(each, warnings=(*others.warnings(each.study, each.passing, each.requirements), *each.warnings)),
        )
        for value, each in zip(sweep.values, found, strict=True)
    ]
    limits = _limits(_Margins(posteriors.after, sweep, fewer.draws)) if sweep.is_range else []
    qualified = [_qualified(study, each, index, points, sweep, others) for index, each in enumerate(limits)]
    return Over(study, sweep, sweep.condition(study), points, qualified)


def _qualified(
    study: Study, found: Limit, index: int, points: Sequence[Point], sweep: Sweep, others: OtherQuestions
) -> Limit:
    crossings = [float(f"{end.value:.3g}") for end in (found.value, found.until) if end]
    warnings: dict[StudyWarning, None] = {}
    for end in crossings or (sweep.values[0], sweep.values[-1]):
        asked = sweep.asked_at(study, end)
        requirement = asked.requirements[index]
        own = others.warnings(
            replace(asked, requirements=(requirement,)), [] if found.passes == "nowhere" else [requirement]
        )
        within = {
            requirement.of,
            *asked.diagram.below(requirement.of),
            *(m.type for m in asked.members(requirement.of)),
        }
        warnings |= dict.fromkeys(
            w for w in own if w.code != "extrapolation" or SYSTEM in w.of or within.intersection(w.of)
        )
    is_close = any(point.assessment.verdicts[index] == "undecided" for point in points)
    return replace(found, warnings=tuple(warnings), is_undecided=is_close and not found.value)


@dataclass(frozen=True)
class _Margins:
    """By how much, in its logarithm, the figure that has a requirement's confidence is better than the threshold.

    It is 0 where the probability equals the confidence. Unlike that probability, it is nearly straight there.
    """

    inference: Inference
    sweep: Sweep
    draws: int

    def at(self, values: Array, indices: Sequence[int]) -> list[list[Estimate]]:
        """For each of these requirements, at each value, from the same draws."""
        study, quantities = self.inference.study, self.inference.quantities
        asked = [quantities.asking(self.sweep.asked_at(study, float(value))) for value in values]
        nodes = [[requirement_node(each, each.study.requirements[index]) for each in asked] for index in indices]
        marginals = self.inference.marginals({node: self.draws for row in nodes for node in row})

        def margins(requirement: Requirement, row: int) -> list[Estimate]:
            def margin(value: float) -> float:
                return math.log(limit(requirement)) - math.log(min(max(value, 1e-300), 1e300))

            return [marginals[node].quantile(requirement.confidence, margin) for node in nodes[row]]

        return [margins(study.requirements[index], row) for row, index in enumerate(indices)]


def _crossings(found: Sequence[Estimate]) -> list[int]:
    """The index of the value before each."""
    return np.flatnonzero(np.diff([margin.value >= 0 for margin in found])).tolist()


def _limits(margins: _Margins) -> list[Limit]:
    steps, indices = np.array(margins.sweep.values, dtype=float), range(len(margins.inference.study.requirements))
    scanned = np.interp(np.linspace(0, len(steps) - 1, _SCANNED * (len(steps) - 1) + 1), range(len(steps)), steps)
    return [_limit(margins, index, scanned, found) for index, found in enumerate(margins.at(scanned, indices))]


def _limit(margins: _Margins, index: int, values: Array, found: Sequence[Estimate]) -> Limit:
    requirement, crossings = margins.inference.study.requirements[index], _crossings(found)
    starts, ends = found[0].value >= 0, found[-1].value >= 0
    if not crossings:
        return Limit(requirement, "throughout" if starts else "nowhere")
    first = _solved(margins, index, values, found, crossings[0])
    # Where it crosses more than twice, no stretch in which it fails is said to pass.
    if starts and ends:
        return Limit(requirement, "outside", first, _solved(margins, index, values, found, crossings[-1]))
    if starts or len(crossings) == 1:
        return Limit(requirement, "below" if starts else "above", first)
    return Limit(requirement, "between", first, _solved(margins, index, values, found, crossings[1]))


def _solved(margins: _Margins, index: int, values: Array, found: Sequence[Estimate], before: int) -> Estimate:
    """By a straight line between two values, taken closer together until the curve's bend is lost in its noise."""
    for _ in range(_NARROWINGS):
        low, high = found[before : before + 2]
        slope = (high.value - low.value) / (values[before + 1] - values[before])
        root = Estimate(float(values[before] - low.value / slope), float(max(low.mcse, high.mcse) / abs(slope)))
        around = slice(max(before - 1, 0), before + 3)
        bend = np.abs(np.diff([margin.value for margin in found[around]], 2)).max(initial=0) / 8 / abs(slope)
        if bend <= max(root.mcse / 2, _PRECISION * abs(root.value)):
            return root
        is_rising, values = slope > 0, np.linspace(values[around][0], values[around][-1], _NARROWED_POINTS)
        (found,) = margins.at(values, [index])
        again = [place for place in _crossings(found) if (found[place].value < 0) == is_rising]
        if not again:
            break
        before = again[0]
    return Estimate(root.value, math.hypot(root.mcse, bend))
