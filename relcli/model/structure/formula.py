"""Boolean formulas over the working of physical units, true when the block works.

Formulas are interned, so a unit or a subsystem that is named twice is one object. That is what keeps it from
being counted as independent of itself.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, TypeAlias

from relcli.model.segments import Target
from relcli.model.structure.gates import Gate, KOutOfN, Negation, Parallel, Series, Spares, Vote
from relcli.model.structure.survivors import Survivors


@dataclass(frozen=True)
class Event:
    """That a unit survives: all its failures, or the `part` of them that a common-cause model names."""

    name: str
    part: str = ""
    is_shared: bool = False  # it strikes other units too, and so is not copied with its unit
    copy: tuple[int, ...] = ()  # which one, where copies are spelled out; or which units of a group it strikes
    among: tuple[str, ...] = ()  # the names of those, unless they are all of the type's

    @property
    def target(self) -> Target:
        return Target(self.name, self.is_shared, self.among)

    @property
    def cause(self) -> Target:
        """The same for all copies of a unit, and for all common events of a type."""
        return Target(self.name, self.is_shared)


@dataclass(frozen=True)
class Known:
    hazard: float


@dataclass(frozen=True)
class Paths:
    """A network. Links join indices of members; −1 is the start as a source and the end as a target."""

    links: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class InTurn:
    """Standby of members that run one after another. The last input is one demand of the switch."""

    first: Event  # of the block as stated, which tells it from another once all their members are forced


@dataclass(frozen=True)
class Lasts:
    """That a module works at the end of a leg, given that it did at the end of an earlier one."""

    unit: "Formula"  # as a tree
    since: int | None
    until: int
    is_sole: bool = False  # the mission asks nothing else of the module

    @property
    def rank(self) -> int:
        return self.until


@dataclass(frozen=True)
class Suffices:
    """That enough copies work at the end of the last of some legs, given how they met the needs of the others."""

    unit: "Formula"  # one copy, as a tree
    legs: tuple[int, ...]
    gate: Survivors

    @property
    def rank(self) -> int:
        return len(self.legs)


Operator: TypeAlias = Gate | Event | Known | Paths | InTurn | Lasts | Suffices


@dataclass(frozen=True, eq=False)
class Formula:
    operator: Operator
    members: "tuple[Formula, ...]"
    support: int  # a bit for each atom that it depends on

    @property
    def is_atom(self) -> bool:
        """Copies and standby are atoms, since their units appear nowhere else."""
        return isinstance(self.operator, Event | Known | KOutOfN | Spares | InTurn | Lasts | Suffices)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """WORKS and FAILS are told by their identity, so they are pickled by name."""
        return "WORKS" if self is WORKS else "FAILS" if self is FAILS else super().__reduce_ex__(protocol)

    def walk(self, into: "Callable[[Formula], bool]") -> "Iterator[Formula]":
        """Each distinct subformula, depth first, entering those that `into` accepts."""
        seen, pending = set(), [self]
        while pending:
            if (formula := pending.pop()) not in seen:
                seen.add(formula)
                yield formula
                if into(formula):
                    pending.extend(reversed(formula.members))

    def atoms(self) -> "list[Formula]":
        return [part for part in self.walk(lambda part: not part.is_atom) if part.is_atom and part.support]

    def events(self) -> list[Event]:
        found = []
        for part in self.walk(lambda _: True):
            if isinstance(part.operator, Event):
                found.append(part.operator)
            elif isinstance(part.operator, Lasts | Suffices):
                found += part.operator.unit.events()
        return found

    def series_members(self) -> "list[Formula]":
        """The distinct parts of which this is the series."""

        def is_series(formula: Formula) -> bool:
            return isinstance(formula.operator, Series)

        return [part for part in self.walk(is_series) if not is_series(part) and part is not WORKS]

    def events_in_series(self) -> Counter[Event]:
        """Those whose first failure fails it, each with the number of its copies."""
        found: Counter[Event] = Counter()
        for part in self.series_members():
            if isinstance(part.operator, Event):
                found[part.operator] += 1
            elif isinstance(part.operator, KOutOfN) and part.operator.is_series:
                found.update(
                    {event: n * part.operator.count for event, n in part.members[0].events_in_series().items()}
                )
        return found


def are_independent(formulas: Sequence[Formula]) -> bool:
    """Whether no two share a unit."""
    supports = [formula.support for formula in formulas]
    return sum(supports) == reduce(or_, supports, 0)


WORKS = Formula(Known(0.0), (), 0)
FAILS = Formula(Known(math.inf), (), 0)


class Formulas:
    """Makes formulas, folding whatever is certain."""

    def __init__(self) -> None:
        self._made: dict[tuple[Operator, tuple[Formula, ...]], Formula] = {
            (constant.operator, ()): constant for constant in (WORKS, FAILS)
        }
        self._atoms = 0

    def series(self, members: Iterable[Formula]) -> Formula:
        return self.make(Series(), members)

    def negation(self, formula: Formula) -> Formula:
        return self.make(Negation(), [formula])

    def make(self, operator: Operator, members: Iterable[Formula] = ()) -> Formula:
        members = tuple(members)
        match operator:
            case Series() | Parallel():
                neutral, decisive = (WORKS, FAILS) if isinstance(operator, Series) else (FAILS, WORKS)
                members = tuple(dict.fromkeys(member for member in members if member is not neutral))
                if decisive in members:
                    return decisive
                if len(members) < 2:
                    return members[0] if members else neutral
            case Vote():
                return self._vote(operator.need, members)
            case Negation() if members[0] in (WORKS, FAILS):
                return FAILS if members[0] is WORKS else WORKS
            case KOutOfN() | Spares() if members[0] in (WORKS, FAILS) or operator.count == 1:
                return members[0]
            case Spares() if operator.need == operator.count:
                return self.make(KOutOfN(operator.count, operator.need), members[:1])
            case InTurn():
                return self._in_turn(operator, members[:-1], members[-1])
            case _:
                pass
        return self._intern(operator, members)

    def _vote(self, need: int, members: tuple[Formula, ...]) -> Formula:
        need -= members.count(WORKS)
        members = tuple(member for member in members if member not in (WORKS, FAILS))
        if not 0 < need <= len(members):
            return FAILS if need > 0 else WORKS
        if need in (1, len(members)):
            return self.make(Parallel() if need == 1 else Series(), members)
        return self._intern(Vote(need), members)

    def _in_turn(self, operator: InTurn, members: tuple[Formula, ...], switch: Formula) -> Formula:
        if WORKS in members:
            if switch is WORKS:
                return WORKS
            members = members[: members.index(WORKS) + 1]
        while members[1:] and (members[-1] is FAILS or switch is FAILS):
            members = members[:-1]
        return self._intern(operator, (*members, switch)) if members[1:] else members[0]

    def _intern(self, operator: Operator, members: tuple[Formula, ...]) -> Formula:
        if (formula := self._made.get((operator, members))) is None:
            support = 0
            if isinstance(operator, Event | KOutOfN | Spares | InTurn | Lasts | Suffices):
                support, self._atoms = 1 << self._atoms, self._atoms + 1
            else:
                for member in members:
                    support |= member.support
            formula = self._made[operator, members] = Formula(operator, members, support)
        return formula

    def substitute(self, formula: Formula, replacements: Mapping[Formula, Formula]) -> Formula:
        done = dict(replacements)

        def visit(part: Formula) -> Formula:
            if part not in done:
                done[part] = self.make(part.operator, map(visit, part.members)) if part.members else part
            return done[part]

        return visit(formula)
