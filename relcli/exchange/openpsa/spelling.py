"""A study's diagram spelled out as a fault tree: a gate for each block, and an event for each physical unit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, NoReturn

from relcli.errors import InputError
from relcli.exchange.openpsa.basic_events import BasicEvents
from relcli.exchange.openpsa.fault_tree import (
    MAX_STEPS,
    BasicEvent,
    Failure,
    Gate,
    TooLargeError,
    beneath,
    no_path,
    vote,
)
from relcli.limits import MAX_COMPONENTS
from relcli.model.common_cause import BetaFactor
from relcli.model.diagram import (
    END,
    START,
    SYSTEM,
    AtLeast,
    Block,
    Copies,
    Network,
    Standby,
    Succession,
    describe_block,
    mentions,
)
from relcli.model.quantities import Quantities
from relcli.model.structure.bdd import TooTangledError
from relcli.model.structure.formula import FAILS, WORKS, Event

MAX_BASIC_EVENTS = MAX_COMPONENTS  # so that it can be imported again


class _Place(NamedTuple):
    owner: str  # the named block whose definition this is in
    copy: int = 0  # numbered as the study's logic numbers them
    suffix: str = ""  # which tells the copies' names apart
    leg: int | None = None


class Spelling:
    def __init__(self, quantities: Quantities) -> None:
        self._quantities, self._study, self._diagram = quantities, quantities.study, quantities.study.diagram
        self._named: dict[tuple[str, int, int | None], Failure] = {}
        self._units = self._diagram.units(SYSTEM)
        self.events = BasicEvents(quantities)
        self.standby: dict[str, None] = {}  # the blocks that became one event

    def top(self) -> Gate:
        self._check_size()
        if legs := self._study.mission.legs:
            failure = vote(SYSTEM, 1, [self._name(leg.name, _Place(SYSTEM, leg=i)) for i, leg in enumerate(legs)])
        else:
            failure = self._definition(_Place(SYSTEM), SYSTEM)
        top = failure if isinstance(failure, Gate) and failure.name == SYSTEM else Gate(SYSTEM, 1, ())
        if failure and failure is not top:
            top.members = (failure,)
        if (count := sum(isinstance(part, BasicEvent) for part in beneath(top))) > MAX_BASIC_EVENTS:
            self._refuse_size(SYSTEM, count)
        return top

    def _check_size(self) -> None:
        """Before any work, and at the smallest block that is too large."""
        for name in sorted(self._diagram.below(SYSTEM) | {SYSTEM}, key=lambda n: (self._diagram.height(n), n)):
            if name in self._diagram.blocks and self._diagram.copied(name):
                counts = self._diagram.units(name)
                size = sum(counts[unit] for unit in self._diagram.components(name))
                if size > MAX_BASIC_EVENTS:
                    self._refuse_size(name, size)

    def _refuse_size(self, name: str, count: int) -> NoReturn:
        cause = f"Spelled out, '{name}' has {count:,} basic events, past the limit of {MAX_BASIC_EVENTS:,}."
        self._refuse(name, cause, "Model a group of its copies as one component.")

    def _refuse(self, name: str, cause: str, remedy: str) -> NoReturn:
        raise InputError.at(self._study.places.get(name, self._study.where), cause, remedy)

    def _name(self, name: str, place: _Place) -> Failure:
        key = name, place.copy, place.leg
        if key not in self._named:
            title = name + place.suffix
            by_leg = "" if place.leg is None or name in self._study.segments else self._by(place.leg)
            if unit := self._study.components.get(name):
                failure = vote(title + by_leg, 1, self.events.of_unit(unit, place.copy, title, place.leg))
            else:
                failure = self._definition(place._replace(owner=name), title + by_leg)
                # A subsystem keeps its name, even if it is only another block.
                if failure and title + by_leg != failure.name:
                    failure = Gate(title + by_leg, 1, (failure,))
            self._named[key] = failure
        return self._named[key]

    def _definition(self, place: _Place, name: str) -> Failure:
        try:
            return self._block(self._diagram.blocks[place.owner], place, name)
        except TooLargeError:
            cause = f"A network or a vote in '{place.owner}' takes more than {MAX_STEPS:,} steps to spell out as gates."
            self._refuse(place.owner, cause, "Split it into smaller ones.")

    def _by(self, leg: int) -> str:
        return f"-by-{self._study.mission.legs[leg].name}"

    def _block(self, block: Block, place: _Place, name: str) -> Failure:
        inner = f"{place.owner}{place.suffix}-part"
        match block:
            case str():
                return self._name(block, place)
            case AtLeast(need, members):
                return vote(name, len(members) - need + 1, [self._block(each, place, inner) for each in members])
            case Copies(count, need, member):
                copies = [self._block(member, each, f"{each.owner}{each.suffix}") for each in _copies(place, count)]
                return vote(name, count - need + 1, copies)
            case Standby() | Succession():
                return self._standby(block, place, name)
            case Network():
                return self._network(block, place, name)

    def _network(self, network: Network, place: _Place, name: str) -> Failure:
        index: dict[Block, int] = {START: 0, END: -1}
        index |= {node: number for number, node in enumerate((*network.members, *network.junctions), 1)}
        nodes: dict[int, Failure] = {index[junction]: None for junction in network.junctions}
        nodes |= {index[member]: self._block(member, place, f"{name}-node") for member in network.members}
        failure = no_path(name, ((index[a], index[b]) for a, b in network.links), nodes)
        return replace(failure, name=name) if isinstance(failure, Gate) and failure not in nodes.values() else failure

    def _standby(self, block: Standby | Succession, place: _Place, name: str) -> Failure:
        """A static tree has no order of events, so this is one event, beside any that it shares with other blocks."""
        logic, make = self._quantities.logic, self._quantities.logic.formulas.make
        try:
            formula = logic.of_block(block)
        except TooTangledError:
            cause = f"The standby in '{place.owner}' has too many common causes to evaluate."
            self._refuse(place.owner, cause, "Model its members as fewer components.")
        shared = list(self._shared_with_others(block, place))
        for event in shared:
            if logic.formulas.substitute(formula, {make(event): FAILS}) is not FAILS:
                self._refuse_common_cause(event.name, place)
        formula = logic.formulas.substitute(formula, {make(event): WORKS for event in shared})
        is_whole = self._diagram.blocks[place.owner] is block and place.owner not in (SYSTEM, *self._study.segments)
        title = (place.owner if is_whole else f"{self._diagram.components_in(block)[0]}-standby") + place.suffix
        self.standby[title.removesuffix(place.suffix)] = None
        self.events.split |= {event.name: None for event in shared}
        own = self.events.of_formula(formula, (block, place.copy), title, describe_block(block), place.leg)
        return vote(name, 1, [*own, *(each for event in shared for each in self.events.common(event, place.leg))])

    def _shared_with_others(self, block: Standby | Succession, place: _Place) -> Iterator[Event]:
        components = self._study.components
        inside: Counter[str] = Counter()
        for name, count, _ in mentions(block):
            for unit, each in self._diagram.units(name).items():
                inside[unit] = max(inside[unit], count * each)
        for kind in sorted({components[name].type for name in inside if name in components}):
            units = [unit for unit in self._study.members(SYSTEM) if unit.type == kind]
            if units[0].common_cause and any(self._units[unit.name] > inside[unit.name] for unit in units):
                if not isinstance(units[0].common_cause, BetaFactor):
                    self._refuse_common_cause(kind, place)
                yield from units[0].shared_events[0]

    def _refuse_common_cause(self, kind: str, place: _Place) -> NoReturn:
        self._refuse(
            place.owner,
            f"A common cause of '{kind}' strikes a part of the standby in '{place.owner}', and units outside it. "
            "A static fault tree cannot state that.",
            "Give the units in standby a type of their own, or export them as a parallel.",
        )


def _copies(place: _Place, count: int) -> Iterator[_Place]:
    for index in range(count):
        yield place._replace(copy=place.copy * count + index, suffix=f"{place.suffix}-{index + 1}")
