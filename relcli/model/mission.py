"""What a block is put through, in the study's question or in a test; and what that means for each unit.

Nodes are cached, and records pooled, by these values whole. A field that is added here therefore keeps apart whatever
differs in it, with no key to update.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Protocol, Self, TypeAlias

from relcli.model.conditions import Asked, Mix
from relcli.model.graph import Constant, Node, scale
from relcli.model.segments import Leg, Segment, Target, begun_by, ends

Setting: TypeAlias = Asked | Node  # a node is a placeholder, to evaluate many values of a number at once


@dataclass(frozen=True)
class Conditions:
    """What holds for all the units of a block at once."""

    phase: int = 0  # an index into the study's phases, which says what designs and fixes are in place
    under: tuple[tuple[str, Setting], ...] = ()  # by name, in alphabetical order. The rest are at their reference.
    is_under_way: bool = False  # in a phase of test and fix: its own fixes are yet to be made

    def with_values(self, values: Iterable[tuple[str, Setting]]) -> Self:
        return replace(self, under=tuple(sorted((dict(self.under) | dict(values)).items())))

    @property
    def mixes(self) -> dict[str, Mix]:
        return {name: value for name, value in self.under if isinstance(value, Mix)}


@dataclass(frozen=True)
class Usage:
    """How the system uses one unit."""

    demands: float = 1.0  # in one mission
    duty: float = 1.0  # its operating time, as a multiple of the mission's
    age: float = 0.0  # the operating time behind it when the mission starts

    def differences(self, usual: "Usage") -> dict[str, float]:
        return {key: value for key, value in asdict(self).items() if value != getattr(usual, key)}


class Unit(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def usage(self) -> Usage: ...


@dataclass(frozen=True)
class Exposure:
    """What one unit goes through."""

    time: float = 0.0  # its own operating time; with a `clock`, per unit of that clock
    age: float = 0.0
    demands: float = 1.0
    conditions: Conditions = Conditions()
    clock: Node | None = None

    def running_time(self) -> Node:
        return scale(self.clock, self.time) if self.clock else Constant(self.time)


@dataclass(frozen=True)
class Mission:
    """What a block is put through. A test is a mission too, of its own length and under its own conditions."""

    time: float = 0.0  # 0 where nothing runs
    conditions: Conditions = Conditions()
    age: float | None = None  # of every unit; None where each has that of its usage
    is_bench_test: bool = False  # of a component itself: one demand, and no duty cycle
    clock: Node | None = None  # a placeholder for the time, to evaluate many lifetimes at once
    since: Node | None = None  # with `clock`: a placeholder for the time at which all units were still working
    legs: tuple[Leg, ...] = ()  # if it is in segments; `time` is then their sum
    segment: Segment | None = None  # if it is just that one, whose duties and demands replace the units' own

    def at(self, time: float | None) -> Self:
        """Of another length, if one is given. One in segments can only be cut short."""
        if time is None:
            return self
        return self.flying(begun_by(self.legs, time)) if self.legs else replace(self, time=time, clock=None, since=None)

    def flying(self, legs: tuple[Leg, ...]) -> Self:
        return replace(self, legs=legs, time=ends(legs)[-1])

    def until(self, index: int) -> Self:
        """To the end of that leg."""
        return self.flying(self.legs[: index + 1])

    def leg_of(self, name: str) -> int | None:
        return next((index for index, leg in enumerate(self.legs) if leg.name == name), None)

    def only(self, leg: Leg) -> Self:
        """That leg as a mission of its own."""
        alone = replace(self, legs=(), segment=leg.segment).under(leg.under)
        return alone.over(leg.length) if isinstance(leg.length, Node) else alone.at(leg.length)

    def steady(self, block: str) -> Self:
        """What a block's failure rate is for: a segment's own leg, or else the units' own duties and the conditions."""
        if (index := self.leg_of(block)) is not None:
            return self.only(self.legs[index])
        return replace(self, legs=()) if self.legs else self

    def under(self, values: Iterable[tuple[str, Setting]]) -> Self:
        """With other values for some conditions, but for the legs that have their own."""
        return replace(self, conditions=self.conditions.with_values(values))

    def wholly_under(self, values: Iterable[tuple[str, Setting]]) -> Self:
        """In every leg too."""
        stated = dict(values)
        return replace(self.under(stated.items()), legs=tuple(leg.leaving(stated) for leg in self.legs))

    @property
    def settings(self) -> dict[str, Setting]:
        """The conditions' values and the legs' lengths. No condition has the name of a segment."""
        return dict(self.conditions.under) | {leg.name: leg.length for leg in self.legs}

    def with_settings(self, values: Mapping[str, float | Node]) -> Self:
        legs = tuple(replace(leg, length=values.get(leg.name, leg.length)) for leg in self.legs)
        changed = self.under((name, value) for name, value in values.items() if self.leg_of(name) is None)
        return changed.flying(legs) if legs else changed

    def over(self, clock: Node, since: Node | None = None) -> Self:
        return replace(self, time=1.0, clock=clock, since=since)

    def on_the_bench(self) -> Self:
        """For a new component, tested on its own."""
        return replace(self, age=0.0, is_bench_test=True, legs=(), segment=None)

    def wearing(self, *targets: Target) -> list[Self]:
        """The legs in which any of these can fail, each as a mission."""
        legs = [leg for leg in self.legs if not leg.worn.isdisjoint(targets)]
        is_switch = legs and targets[0] in legs[0].segment.switches
        return [self.only(leg) for leg in (legs[:1] if is_switch else legs)]

    def exposure(self, unit: Unit, target: Target | None = None) -> Exposure:
        """Of a unit, or of a common event of its type. Over legs it is their sum, whatever their conditions."""
        usage, target = unit.usage, target or Target(unit.name)
        age = usage.age if self.age is None else self.age
        if self.legs:
            parts = [leg.exposure(unit, target) for leg in self.wearing(target)]
            return Exposure(sum(p.time for p in parts), age, sum(p.demands for p in parts), self.conditions)
        duty, demands = (1.0, 1.0) if self.is_bench_test else (usage.duty, usage.demands)
        if self.segment:
            duty, demands = self.segment.duties.get(target, 0.0), self.segment.demands.get(target, 0.0)
        return Exposure(duty * self.time, age, demands, self.conditions, self.clock)
