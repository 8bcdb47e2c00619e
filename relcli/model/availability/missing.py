"""Why a block has no availability, or no MTTR."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from relcli.model.availability.proof_tests import in_ticks, rule
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM, Standby, Succession, describe_block, in_turn
from relcli.model.mission import Mission
from relcli.model.quantities import Quantities
from relcli.model.structure.bdd import Decision
from relcli.model.structure.formula import WORKS, Event, Formula
from relcli.model.structure.gates import Parallel, Vote
from relcli.model.study import Study


class Missing(NamedTuple):
    why: str  # a clause
    remedy: str


_ALWAYS_UP = "counts as always available"
_NOTHING_TIMED = Missing(
    "only timed components are ever down",
    "Name a block with such a member, or require a `reliability`.",
)


def timed_members(study: Study, block: str) -> list[Component]:
    return [unit for unit in study.members(block) if unit.family.has_down_time]


def intervals_in(study: Study, block: str) -> list[float]:
    """Of its members' inspections, rising."""
    repairs = (study.maintenance.repairs.get(unit.type) for unit in study.members(block))
    return sorted({repair.inspected_every for repair in repairs if repair and repair.inspected_every})


def ticks_of(study: Study, block: str) -> tuple[tuple[int, ...], float]:
    longest = max(repair.inspected_every or 0.0 for repair in study.maintenance.in_use)
    return in_ticks(intervals_in(study, block), longest)


def is_up(quantities: Quantities, block: str) -> Formula:
    """That a block is, given that the members which have no down time are."""
    formula, formulas = quantities.logic.works(block), quantities.logic.formulas
    always = [event for event in formula.events() if not quantities.study.components[event.name].family.has_down_time]
    return formulas.substitute(formula, {formulas.make(event): WORKS for event in always}) if always else formula


def why_no_availability(quantities: Quantities, block: str, mission: Mission) -> Missing | None:
    if quantities.study.segments:
        return Missing("a mission in segments has no steady state", "State availability in a study with a `system`.")
    return next(chain(_of_members(quantities, block, mission), _of_the_diagram(quantities, block)), None)


def why_no_mttr(quantities: Quantities, block: str, mission: Mission) -> Missing | None:
    study = quantities.study
    if study.segments and block in (SYSTEM, *study.segments):
        return Missing("a mission in segments is not repaired", "Name a component or a subsystem with `of`.")
    members = timed_members(study, block)
    repairs = {unit.name: study.maintenance.repairs.get(unit.type) for unit in members}
    for name, repair in repairs.items():
        if repair and not repair.time:
            return Missing(f"the repair of '{name}' has no `mttr`", "State one.")
    if not quantities.is_plain_series(quantities.logic.works(block)) and members:
        return Missing(
            "only a component, or a series with no redundancy inside, has one", "Name such a block with `of`."
        )
    if len(set(repairs.values())) == 1 and all(repairs.values()):
        return None  # How often each member fails then makes no difference.
    return next(_of_members(quantities, block, mission), None)


def _of_members(quantities: Quantities, block: str, mission: Mission) -> Iterator[Missing]:
    study = quantities.study
    members = timed_members(study, block)
    if not members:
        yield _NOTHING_TIMED
    for unit in members:
        if unit.defective or not unit.family.fails_in_running:
            kind = "has `defective`" if unit.defective else f"is a {unit.family.name} component"
            yield Missing(f"'{unit.name}' {kind}, and so has no mean life", "Name a block without it, or remodel it.")
        elif unit.type not in study.maintenance.repairs:
            remedy = "Give it one, as in `repair: {mttr: {low: 1 h, high: 8 h}}`, or state one at the top level."
            yield Missing(f"'{unit.name}' has no `repair`", remedy)
        elif unit.family.is_repaired and not mission.exposure(unit).age:
            yield Missing(f"the power_law '{unit.name}' has no MTBF at age 0", "Give it an `age` above 0.")


def _of_the_diagram(quantities: Quantities, block: str) -> Iterator[Missing]:
    study = quantities.study
    for standby in study.diagram.standby_blocks(block):
        yield from _of_standby(study, standby)
    always = [unit.name for unit in study.members(block) if not unit.family.has_down_time]
    if intervals_in(study, block):
        if always:
            yield Missing(
                f"it has inspected members, and '{always[0]}', which can fail on demand but {_ALWAYS_UP}",
                "Name a block without it; or model it as an exponential that is inspected too.",
            )
        if rule(ticks_of(study, block)[0]) is None:
            yield Missing("its inspections fall at too many different times", "Let each interval divide the next.")
    if always and (name := _backed_up(quantities, block)):
        yield Missing(
            f"'{name}' is backed up by a member that {_ALWAYS_UP}, as pass/fail and measurement ones do",
            "Give the backup a timed member too, with a `repair`; or name a block without it.",
        )


def _of_standby(study: Study, block: Standby | Succession) -> Iterator[Missing]:
    has_spares = block.count > block.need if isinstance(block, Standby) else len(block.members) > 1
    if not has_spares:
        return
    first = in_turn(block)[0]
    unit = study.components.get(study.diagram.resolve(first)) if isinstance(first, str) else None
    name, running = describe_block(first), "drop `standby`, so that the spares run all the time."
    if isinstance(block, Succession) or not (unit and unit.family.has_constant_rate):
        remedy = f"Model each member as a copy of one; or {running}"
        yield Missing(f"the standby of '{name}' is not of copies of one exponential component", remedy)
    elif block.switch != 1:
        yield Missing(f"the standby of '{name}' has a switch that can fail", f"Remove the `switch`; or {running}")
    elif intervals_in(study, unit.name):
        yield Missing(f"the inspected '{name}' is in standby", "Drop `standby`, so that each can fail unseen.")


def _backed_up(quantities: Quantities, block: str) -> str | None:
    """A timed member whose down time would be hidden, in whole or in part."""
    logic, components = quantities.logic, quantities.study.components

    def timed(events: list[Event]) -> list[str]:
        return [event.name for event in events if components[event.name].family.has_down_time]

    for part in logic.works(block).walk(lambda _: True):
        if isinstance(part.operator, Parallel | Vote):
            members = [timed(member.events()) for member in part.members]
            if any(members) and not all(members):
                return next(filter(None, members))[0]
    # In a network, a path can pass one by.
    before, after = (_deciding(logic.tree(each, block)) for each in (logic.works(block), is_up(quantities, block)))
    return next(iter(timed([event for event in before if event not in after])), None)


def _deciding(tree: Formula) -> dict[Event, None]:
    """The events on which it can depend."""
    if isinstance(operator := tree.operator, Event):
        return {operator: None}
    members = [tree.members[index] for index, _ in operator.levels] if isinstance(operator, Decision) else tree.members
    return {event: None for member in members for event in _deciding(member)}
