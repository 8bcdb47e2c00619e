"""What a demonstration test measures, and how that bears on the requirement.

A test has an `amount`, and is passed with at most so many failures. The amount is a number of trials, a time on test,
or the time for which each of some units runs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NoReturn

import numpy as np
from scipy import special

from relcli.analysis.planning.other_conditions import check_felt, is_known_apart
from relcli.analysis.planning.weighted_points import Points
from relcli.engine.inference import Inference
from relcli.errors import NOWHERE, InputError
from relcli.model.conditions import Under
from relcli.model.diagram import SYSTEM
from relcli.model.evidence import Counts
from relcli.model.graph import Node, Program, in_order, scale
from relcli.model.hazard import failure_probability
from relcli.model.lifetimes import OverTime
from relcli.model.metrics import metric_of, requirement_node
from relcli.model.mission import Mission
from relcli.model.operations import Row
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement, Study
from relcli.numerics.arrays import Array

_HELD = 2**24  # draws × unknowns
_INSTANT = 1e-9  # as a share of the mission: the duration that stands for none
_REMEMBERED = 8  # durations, since a plan is rated in several ways and each may take a convolution
_FEWER_OF_AN_UNKNOWN = 20  # than the effective draws of the requirement


@dataclass(frozen=True)
class Design:
    """How the test is to be run. By default in time for an MTBF, and otherwise in trials of one mission."""

    is_timed: bool | None = None
    duration: float | None = None  # of each trial, on the block's clock
    units: int | None = None  # that all run for a time which is to be found
    under: Under = ()


@dataclass(frozen=True)
class Tested:
    """In trials, or in time on test."""

    node: Node  # the hazard of one trial, or a failure rate
    required: Node  # the same node, unless it is no known multiple of the requirement's own
    scale: float  # of `required` to the requirement's own
    is_timed: bool  # whether the amount is a time
    mission: Mission
    has_classical: bool = True  # whether all that tells the two nodes apart may be taken as known

    def trials(self, amount: float) -> float | None:
        """None for time on test."""
        return None if self.is_timed else amount

    def node_at(self, amount: float) -> Node:
        return self.node

    def seen(self, points: Points, amount: float) -> Array:
        """The values of `node_at`."""
        return points.values

    def outcome(self, amount: float, failures: int) -> Counts:
        trials = self.trials(amount)
        return Counts(amount, events=failures) if trials is None else Counts(trials - failures, failures)

    def passes(self, seen: Array, amount: float, failures: int, fails: bool = False) -> Array:
        """The chance of that, or with `fails` of the opposite."""
        trials = self.trials(amount)
        if trials is None:
            return np.asarray((special.gammainc if fails else special.gammaincc)(failures + 1, amount * seen))
        return binomial_tail(seen, trials, failures, fails)

    def points(self, inference: Inference, count: int, cuts: Sequence[float]) -> Points:
        if self.node is self.required:
            return Points.of(inference.marginals({self.node: count})[self.node], cuts)
        draws = inference.draw(dict.fromkeys([self.node, self.required], count))
        effective = min(draws.effective(self.node), draws.effective(self.required))
        return Points.drawn(draws.values[self.node], draws.values[self.required], effective)


def binomial_tail(hazards: Array, trials: Array | float, failures: Array | int, fails: bool = False) -> Array:
    """The chance of at most so many failures, or with `fails` of more."""
    spare = np.maximum(np.subtract(trials, failures), 1)
    if fails:
        chance = special.betainc(np.add(failures, 1), spare, failure_probability(hazards))
    else:
        chance = special.betainc(spare, np.add(failures, 1), np.exp(-hazards))
    return np.where(np.less(failures, trials), chance, float(not fails))


@dataclass(frozen=True, kw_only=True)
class OnUnits(Tested):
    """Of a block with a constant rate, which is its `node`. Failed units are not replaced."""

    units: int

    def trials(self, amount: float) -> float:
        return self.units

    def node_at(self, amount: float) -> Node:
        return scale(self.node, amount)

    def seen(self, points: Points, amount: float) -> Array:
        return np.clip(points.values * max(amount, _INSTANT * self.mission.time), 1e-300, 1e100)


@dataclass(frozen=True, kw_only=True)
class OnAgeingUnits(OnUnits):
    """Of any other block. Its unknowns themselves are drawn, so that the same draws serve every duration."""

    quantities: Quantities
    block: str

    def node_at(self, amount: float) -> Node:
        return self.quantities.block(self.block, lasting(self.quantities.study, self.block, self.mission, amount))

    def seen(self, points: Points, amount: float) -> Array:
        assert points.over_time
        time = lasting(self.quantities.study, self.block, self.mission, amount).time
        return np.clip(points.over_time(max(time, _INSTANT * self.mission.time)), 1e-300, 1e100)

    def points(self, inference: Inference, count: int, cuts: Sequence[float]) -> Points:
        clock = Node()
        over = OverTime.of(clock, [self.quantities.block(self.block, self.mission.over(clock))])
        shapes = inference.coordinates([self.node], 1)
        rows = {
            unknown: [Node(Row(index), unknown) for index in range(len(x))] if (x := shapes[unknown]).ndim > 1 else None
            for unknown in in_order(self.node.unknowns)
        }
        drawn = [row for unknown, own in rows.items() for row in own or [unknown]]
        count = min(count, _HELD // (len(drawn) + 1))
        draws = inference.draw({self.node: max(count // _FEWER_OF_AN_UNKNOWN, 1), self.required: count}, drawn)
        given: dict[Node, Array] = {
            unknown: np.stack([draws.values[row].ravel() for row in own]) if own else draws.values[unknown].ravel()
            for unknown, own in rows.items()
        }
        found = Points.drawn(draws.values[self.node], draws.values[self.required], draws.effective(self.required))
        at_time = partial(_at_time, over, Program(over.inputs)(given), found.values.shape)
        return replace(found, over_time=lru_cache(_REMEMBERED)(at_time))


def _at_time(over: OverTime, inputs: Sequence[Array], shape: tuple[int, ...], time: float) -> Array:
    (hazards,) = over.program(dict(zip(over.inputs, inputs, strict=True)) | {over.clock: np.array([time])})
    return np.broadcast_to(hazards, math.prod(shape)).reshape(shape)


def as_tested(study: Study, block: str, mission: Mission, is_timed: bool) -> Mission:
    """A segment is tested alone and on new units, as in its records. Time on test has no segments."""
    return mission.steady(block) if is_timed or block in study.segments else mission


def lasting(study: Study, block: str, mission: Mission, duration: float) -> Mission:
    """A trial of so long on the block's own clock."""
    steady = mission.steady(block)
    return steady.at(duration / study.own_time(block, steady.at(1.0)))


def check_length(study: Study, block: str, option: str) -> None:
    """Raises InputError unless a trial of the block has a length to choose."""
    if study.segments and block == SYSTEM:
        raise InputError.at(
            NOWHERE,
            f"{option}: A mission in segments has no one length to change.",
            "Plan for a requirement on a segment, a subsystem or a component; or speed one up with --test-under.",
        )
    steady = study.mission.steady(block).at(1.0)
    if not any(unit.family.runs and steady.exposure(unit).time for unit in study.members(block)):
        cause = f"{option}: Nothing in '{block}' depends on time, so a longer trial is the same trial."
        raise InputError.at(NOWHERE, cause, "Leave it out. For a given number of trials, use --trials.")


def refuse_to_plan(requirement: Requirement) -> NoReturn:
    cause = f"No test can be planned for '{requirement.name}', which is on the {metric_of(requirement).label}."
    raise InputError.at(
        requirement.where, cause, "Add one on a reliability or an MTBF, or choose it with --requirement."
    )


def tested_for(quantities: Quantities, requirement: Requirement, design: Design) -> Tested:
    study, metric, block = quantities.study, metric_of(requirement), requirement.of
    check_felt(study, [block], design.under)
    if metric.basis is None:
        refuse_to_plan(requirement)
    if metric.basis == "rate":
        _check_steady(study, block)
    if not (design.duration or design.units):
        is_timed = metric.basis == "rate" if design.is_timed is None else design.is_timed
        return _as_the_mission(quantities, requirement, is_timed, design.under)
    check_length(study, block, "--units" if design.units else "--duration")
    asked = study.mission_for(requirement)
    mission = asked.wholly_under(design.under).steady(block)
    if quantities.has_constant_rate(quantities.logic.works(block)) and not study.values_for(block, mission).mixes:
        steady = _as_the_mission(quantities, requirement, True, design.under)
        if design.units:
            return OnUnits(**vars(steady), units=design.units)
        assert design.duration
        node, mission = scale(steady.node, design.duration), lasting(study, block, mission, design.duration)
        if steady.node is steady.required:
            return Tested(node, node, steady.scale * design.duration, False, mission)
        return replace(steady, node=node, is_timed=False, mission=mission)
    mission = lasting(study, block, mission, design.duration) if design.duration else mission
    node, required = quantities.block(block, mission), requirement_node(quantities, requirement)
    has_classical = node is required or (study.has_lifetime(block) and is_known_apart(study, block, asked, mission))
    tested = Tested(node, required, 1.0, bool(design.units), mission, has_classical)
    if not design.units:
        return tested
    tested = replace(tested, has_classical=has_classical and study.has_lifetime(block))
    return OnAgeingUnits(**vars(tested), units=design.units, quantities=quantities, block=block)


def _as_the_mission(quantities: Quantities, requirement: Requirement, is_timed: bool, test_under: Under) -> Tested:
    """In trials as long as the requirement's mission, or in time on test."""
    study, metric, block = quantities.study, metric_of(requirement), requirement.of
    is_rate, required = metric.basis == "rate", requirement_node(quantities, requirement)
    asked = study.mission_for(requirement)
    mission = as_tested(study, block, asked.wholly_under(test_under), is_timed)
    if is_timed == is_rate:
        node, ratio = metric.node(quantities, block, mission), 1.0
    else:
        # A trial's hazard is a failure rate times the running time, so either can stand for the other.
        running = study.own_time(block, mission)
        node = (
            quantities.block(block, mission) if is_rate else rate_to_test(quantities, block, mission, "Use --trials.")
        )
        ratio = running if is_rate else 1 / running
    if asked.legs and not mission.legs:
        is_alike = block in study.segments and study.starts_fresh(block) and not asked.conditions.mixes
        is_alike &= study.are_alike(block, asked.steady(block), mission)
    else:
        # Over a mix, the hazard is no multiple of the mean rate.
        is_alike = study.are_alike(block, asked, mission)
        is_alike &= is_timed == is_rate or not study.values_for(block, asked).mixes
    if is_alike:
        return Tested(node, node, ratio, is_timed, mission)
    if node.linear and required.linear and node.linear[0] is required.linear[0]:
        return Tested(node, node, node.linear[1] / required.linear[1], is_timed, mission)
    return Tested(node, required, 1.0, is_timed, mission, is_known_apart(study, block, asked, mission))


def _check_steady(study: Study, block: str) -> None:
    for unit in study.repaired(block):
        raise InputError.at(
            unit.where,
            f"No time on test can be planned for '{block}': the power_law '{unit.name}' would change while it ran.",
            "To see when it should meet a requirement, use `relcli run --over age=A..B`. Or plan trials for a "
            "`reliability`, each on a unit of today's age.",
        )


def rate_to_test(quantities: Quantities, block: str, mission: Mission, remedy: str) -> Node:
    _check_steady(quantities.study, block)
    rate = quantities.failure_rate(block, mission)
    if rate is None:
        cause = (
            f"A test of '{block}' cannot be measured in time: it is not an exponential component or a series of them."
        )
        raise InputError.at(NOWHERE, cause, remedy)
    return rate
