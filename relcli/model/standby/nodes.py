"""The hazard of members that run in turn, from those of their units."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple, Self

from relcli.errors import InputError
from relcli.model.graph import Constant, Node, apply, product, scale, total
from relcli.model.lifetimes import OverTime
from relcli.model.mission import Mission
from relcli.model.operations import Since
from relcli.model.standby.convolution import LivesInTurn
from relcli.model.standby.markov import ChainInTurn
from relcli.model.structure.formula import Event, Formula, Known
from relcli.model.study import Study
from relcli.model.units import Units


class Member(NamedTuple):
    """A series, or the switch. Each event is given with the number of its copies."""

    known: float  # the hazard of a start, beside that of its events
    start: Mapping[Event, int]
    run: Mapping[Event, int]

    @classmethod
    def of(cls, study: Study, series: Formula) -> Self:
        events = series.events_in_series()
        run = {event: count for event, count in events.items() if study.components[event.name].family.runs}
        known = series.operator.hazard if isinstance(series.operator, Known) else 0.0
        return cls(known, {event: count for event, count in events.items() if event not in run}, run)


def has_no_memory(study: Study, members: Sequence[Member]) -> bool:
    return all(study.components[event.name].family.has_constant_rate for member in members for event in member.run)


def hazard_in_turn(units: Units, block: Formula, mission: Mission) -> Node:
    """In a mission that is no mix."""
    *members, switch = (Member.of(units.study, member) for member in block.members)
    targets = [event.target for event in block.events()]
    legs = (
        [mission.only(leg) for leg in mission.legs if not leg.worn.isdisjoint(targets)] if mission.legs else [mission]
    )
    if not legs and targets:
        return Constant(0.0)
    legs = legs or [mission.only(mission.legs[0])]
    demands = [tuple(_sum(units, each.start, leg, each.known) for each in (switch, *members)) for leg in legs]
    if has_no_memory(units.study, members):
        runs = ([_sum(units, member.run, leg) for member in members] for leg in legs)
        inputs = (node for own, run in zip(demands, runs, strict=True) for node in (*own, *run))
        return apply(ChainInTurn(len(members)), *inputs)
    _check_pace(units.study, members, legs, demands)
    share, (changeover, *starts) = Node(), demands[0]
    part = _part_of(mission, share)
    hazards = [(start, _sum(units, member.run, part)) for start, member in zip(starts, members, strict=True)]
    kinds = list(dict.fromkeys(hazards))
    over_time = OverTime.of(share, [changeover, *(node for kind in kinds for node in kind)])
    return apply(LivesInTurn(over_time, tuple(map(kinds.index, hazards))), *over_time.inputs)


def _sum(units: Units, events: Mapping[Event, int], mission: Mission, known: float = 0.0) -> Node:
    """Equal sums are the same node."""
    parts = tuple((units.of_event(event, mission), count) for event, count in events.items())
    return units.once((Member, parts, known), lambda: total([scale(*part) for part in parts] or [Constant(known)]))


def _part_of(mission: Mission, share: Node) -> Mission:
    """With every leg shortened alike. Where all members keep pace, that is what one gets that runs for such a share."""

    def part(length: float | Node) -> Node:
        return product(share, length if isinstance(length, Node) else Constant(length))

    if mission.legs:
        return mission.with_settings({leg.name: part(leg.length) for leg in mission.legs if leg.length})
    if mission.clock and mission.since:
        return mission.over(total([mission.since, part(apply(Since(), mission.clock, mission.since))]), mission.since)
    return mission.over(part(mission.clock or mission.time))


def _check_pace(
    study: Study, members: Sequence[Member], legs: Sequence[Mission], demands: Sequence[tuple[Node, ...]]
) -> None:
    """A sum of lives needs one clock, so from leg to leg all the members must speed up or slow down together."""

    def pace(event: Event) -> list[object] | None:
        unit = study.components[event.name]
        duties = [leg.at(1.0).exposure(unit).time for leg in legs]
        effects = [set(study.effects.keys(unit.type, study.exposure(unit, leg).conditions)) for leg in legs]
        if not any(duties):
            return None
        steady = set.intersection(*compress(effects, duties))
        return [
            duty and (round(duty / max(duties), 12), own - steady) for duty, own in zip(duties, effects, strict=True)
        ]

    paces = [found for member in members for event in member.run if legs[1:] and (found := pace(event))]
    if len(set(demands)) > 1 or any(other != paces[0] for other in paces):
        names = dict.fromkeys(f"'{event.name}'" for member in members for event in (*member.start, *member.run))
        assert legs[-1].segment
        raise InputError.at(
            legs[-1].segment.where,
            f"The standby of {', '.join(names)} has a member that ages, and from segment to segment its members' "
            "duties, effects or demands do not change in step.",
            "Give the whole block one `duty` and the same effects, with none on a switch or a starter. "
            "Members with constant rates have no such limit.",
        )
