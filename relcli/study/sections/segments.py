"""`segments`: the parts of a mission, and what each does to the units."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from relcli.errors import InputError
from relcli.limits import MAX_SEGMENTS
from relcli.model.component import Component
from relcli.model.conditions import Under
from relcli.model.diagram import END, START, SYSTEM, Diagram, Standby, Succession, standby_within, switch_of
from relcli.model.families.base import Family
from relcli.model.segments import Leg, Segment, Target
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Duration, Name, NonNegative, RatioOrZero, Spec, doc
from relcli.study.reading.nesting import ABSENT, Nested, read_as
from relcli.study.sections.blocks import BlockSpec
from relcli.study.sections.conditions import Stated, Values


class SegmentSpec(Spec):
    name: Name = doc("Its name, which is also that of a block.")
    duration: Duration = doc("Its length. Required if anything runs in it.", 0.0)
    needs: Nested[BlockSpec] = doc("The block that must work at its end.", ABSENT)
    duty: Nested[RatioOrZero | dict[str, RatioOrZero]] = doc(
        "By block: the share of the segment for which its timed units run, whether or not they are needed.", ABSENT
    )
    demands: Nested[dict[str, NonNegative]] = doc("By block: the demands on its pass/fail units, at the start.", ABSENT)
    under: Nested[dict[str, Stated]] = doc("The conditions that differ from the mission's.", ABSENT)


class Entry(NamedTuple):
    cursor: Cursor
    spec: SegmentSpec


def stated_segments(stated: Nested[list[SegmentSpec]], blocks: Collection[str]) -> dict[str, Entry]:
    """By name. Raises InputError, since nothing else can be read without them."""
    reading, found = stated.reading, {}
    items, before = stated.each(), len(reading.problems)
    if not 0 < len(items) <= MAX_SEGMENTS:
        stated.refuse(f"There are {len(items):,} segments.", f"List from 1 to {MAX_SEGMENTS}.")
    for cursor in items:
        with reading.going_on():
            spec = cursor.get()
            if spec.name in (SYSTEM, START, END):
                cursor.refuse(f"'{spec.name}' cannot be a name: system, start and end are taken.", "Rename it.", "name")
            if spec.name in blocks or spec.name in found:
                what = "another segment" if spec.name in found else "a component or a subsystem"
                cursor.refuse(f"'{spec.name}' is already the name of {what}.", "Rename one.", "name")
            found[spec.name] = Entry(cursor, spec)
    if len(reading.problems) > before:
        raise InputError(reading.problems)
    return found


def read_legs(
    stated: Mapping[str, Entry], components: Mapping[str, Component], diagram: Diagram, values: Values
) -> tuple[Leg, ...]:
    """Raises InputError, since no record can be read against segments that have a mistake."""
    reader, legs = _SegmentReader(components, diagram), []
    reading = next(iter(stated.values())).cursor.reading
    before = len(reading.problems)
    for cursor, spec in stated.values():
        with reading.going_on():
            legs.append(Leg(reader.segment(cursor, spec), spec.duration, _under(spec, values)))
    if not any(diagram.members(name) for name in stated):
        next(iter(stated.values())).cursor.note("No segment has `needs`.", "Say what must work at the end of some.")
    if len(reading.problems) > before:
        raise InputError(reading.problems)
    return tuple(legs)


def _under(spec: SegmentSpec, values: Values) -> Under:
    for name, entry in spec.under.entries("`under`").items():
        if name in values.effects.conditions and values.effects.conditions[name].reference is None:
            entry.refuse(f"A unit is of one {name} throughout a mission.", f"Give the {name} as its `mission`.")
        if isinstance(entry.value, dict):
            entry.refuse("A segment runs at one value of a condition.", "State a mix as the condition's `mission`.")
    return values.of_tests(spec.under)


def as_flown(
    earlier: Nested[list[SegmentSpec]], later: Nested[list[SegmentSpec]], legs: Mapping[str, Leg], values: Values
) -> dict[str, Leg | None]:
    """The segments of an earlier study, under their own conditions. None for one that is no longer what it was.

    To change the question must not rewrite the evidence.
    """
    old, new = ({(spec := entry.get()).name: spec for entry in stated.each()} for stated in (earlier, later))
    is_in_order = [name for name in old if name in new] == [name for name in new if name in old]

    def is_kept(name: str) -> bool:
        keys = ("needs", "duty", "demands")
        return name in new and all(getattr(old[name], key).value == getattr(new[name], key).value for key in keys)

    return {
        name: replace(legs[name], under=_under(spec, values)) if is_in_order and is_kept(name) else None
        for name, spec in old.items()
    }


class _Kind(NamedTuple):
    """Of the units that `duty`, or `demands`, is for."""

    key: str
    noun: str
    has: Callable[[Family], bool]


_DUTY = _Kind("duty", "timed", lambda family: family.runs)
_DEMANDS = _Kind("demands", "pass/fail", lambda family: family.takes_demands)


@dataclass(frozen=True)
class _SegmentReader:
    _components: Mapping[str, Component]
    _diagram: Diagram
    _read_in: dict[Target, str] = field(default_factory=dict)  # the segment that takes each reading

    @cached_property
    def _standby(self) -> list[Standby | Succession]:
        return [found for block in self._diagram.blocks.values() for found in standby_within(block)]

    @cached_property
    def _switches(self) -> set[str]:
        return {name for block in self._standby for name in switch_of(block)}

    @cached_property
    def _on_call(self) -> dict[str, list[str]]:
        """The switches and the starters, each with the units of its standby block."""
        blocks = (self._diagram.components_in(block) for block in self._standby)
        return {name: units for units in blocks for name in units if self._components[name].family.takes_demands}

    @cached_property
    def _demanded_once(self) -> frozenset[Target]:
        """Those, and the common events that strike nothing else."""
        others = dict.fromkeys(set(self._diagram.components(SYSTEM)) - self._on_call.keys(), 1.0)
        of_those, of_others = map(self._with_common_events, (dict.fromkeys(self._on_call, 1.0), others))
        return frozenset(of_those.keys() - of_others.keys())

    def segment(self, cursor: Cursor, spec: SegmentSpec) -> Segment:
        needed = [self._components[name] for name in self._diagram.components(spec.name)]
        stated = {"duty": _by_block(spec.duty, RatioOrZero), "demands": _by_block(spec.demands, NonNegative)}
        duties, demands = (self._amounts(kind, needed, stated[kind.key]) for kind in (_DUTY, _DEMANDS))
        readings = self._readings(cursor, spec.name, needed)
        if duties and not spec.duration:
            cause = f"The segment '{spec.name}' needs a `duration`, because '{next(iter(duties))}' runs in it."
            cursor.refuse(cause, "Give its length.")
        if not (duties or demands or readings or spec.duty.value not in (None, {})):
            cursor.refuse(
                f"Nothing runs in the segment '{spec.name}', and nothing is demanded, so it changes nothing.",
                "A unit that is not in `needs` rests and does not age. Say what can fail here, as in "
                "`duty: {system: 1}`; or, if nothing can, say `duty: 0`.",
            )
        in_use, told = {*duties, *(unit.name for unit in needed)}, self._diagram.names_in(*stated["demands"])
        for name, units in self._on_call.items():
            if not in_use.isdisjoint(units) and (name in self._switches or name not in told):
                demands[name] = self._components[name].usage.demands
        return Segment(
            name=spec.name,
            duties=self._with_common_events(duties),
            demands=self._with_common_events(demands),
            readings=readings,
            switches=self._demanded_once,
            stated={key: {name: amount for name, (amount, _) in own.items()} for key, own in stated.items() if own},
            where=cursor.where,
        )

    def _amounts(
        self, kind: _Kind, needed: Sequence[Component], stated: Mapping[str, tuple[float, Cursor]]
    ) -> dict[str, float]:
        """Each unit's duty, or its demands, where that is above 0."""
        diagram = self._diagram

        def takes(name: str) -> bool:
            return kind.has(self._components[name].family) and name not in self._switches

        amounts = {unit.name: getattr(unit.usage, kind.key) for unit in needed if takes(unit.name)}
        named: dict[str, list[str]] = {}
        for block, (amount, entry) in stated.items():
            Cursor(block, entry.start, entry.reading).name_among([*self._components, *diagram.blocks], "block")
            units = list(filter(takes, diagram.components(block)))
            if not units and (block, kind, amount) != (SYSTEM, _DUTY, 0):
                cause = f"'{block}' has no {kind.noun} unit, so `{kind.key}` means nothing for it."
                if block in self._switches:
                    cause = f"The switch '{block}' is demanded once at each switchover, and takes no `{kind.key}`."
                raise InputError.at(entry.start, cause, "Take it out.")
            for unit in units:
                named.setdefault(unit, []).append(block)
        for unit, blocks in named.items():
            amounts[unit] = stated[self._smallest(kind, unit, blocks, stated)][0]
        return {name: amount for name, amount in amounts.items() if amount}

    def _smallest(
        self, kind: _Kind, unit: str, blocks: Sequence[str], stated: Mapping[str, tuple[float, Cursor]]
    ) -> str:
        diagram = self._diagram
        inner = [block for block in blocks if diagram.below(block).isdisjoint(blocks)]
        best, *others = sorted(inner, key=lambda block: len(diagram.components(block)))
        for other in others:
            if len(diagram.components(other)) == len(diagram.components(best)) and stated[other][0] != stated[best][0]:
                cause = f"'{unit}' is in both '{best}' and '{other}', which are as large and differ in `{kind.key}`."
                raise InputError.at(stated[other][1].start, cause, f"Give '{unit}' its own `{kind.key}` here.")
        return best

    def _readings(self, cursor: Cursor, name: str, needed: Sequence[Component]) -> frozenset[Target]:
        """A reading can come back within its limits, so nothing says how two of them go together."""
        read = {unit.name: 1.0 for unit in needed if unit.family.is_read}
        targets = frozenset(self._with_common_events(read))
        for target in sorted(targets):
            unit = self._components[target.name]
            if self._read_in.setdefault(target, name) != name and (unit.family.runs or not target.is_common):
                what = "The common cause of the" if target.is_common else "The"
                cursor.refuse(
                    f"{what} {unit.family.name} component '{unit.name}' is needed in both '{self._read_in[target]}' "
                    f"and '{name}', and may be in one segment only.",
                    "Keep it where its reading matters most.",
                    "needs",
                )
        return targets

    def _with_common_events(self, amounts: Mapping[str, float]) -> dict[Target, float]:
        """A common event has the greatest amount of its units."""
        found = {Target(name): amount for name, amount in amounts.items()}
        for name, amount in amounts.items():
            for common in self._components[name].targets[1:]:
                found[common] = max(found.get(common, 0.0), amount)
        return found


def _by_block(stated: Cursor, kind: object) -> dict[str, tuple[float, Cursor]]:
    """A `duty` of one number is that of the system."""
    is_number = kind is RatioOrZero and not isinstance(stated.value, dict | None)
    entries = {SYSTEM: stated} if is_number else stated.entries("`demands`")
    return {name: (read_as(entry, kind), entry) for name, entry in entries.items()}
