"""What a block is put through, in the study's question or in a test; and what that means for each unit.

Nodes are cached, and records pooled, by these values whole. A field that is added here therefore keeps apart whatever
differs in it, with no key to update.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Self, TypeAlias

from relcli.model.conditions import Asked, Mix
from relcli.model.graph import Constant, Node, scale

Setting: TypeAlias = Asked | Node  # a node is a placeholder, to evaluate many values of a number at once


@dataclass(frozen=True)
class Conditions:
    """What holds for all the units of a block at once."""

    phase: int = 0  # an index into the study's phases, which says what designs and fixes are in place
    under: tuple[tuple[str, Setting], ...] = ()  # by name, in alphabetical order. The rest are at their reference.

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

    def at(self, time: float | None) -> Self:
        """Of another length, if one is given."""
        return self if time is None else replace(self, time=time, clock=None, since=None)

    def under(self, values: Iterable[tuple[str, Setting]]) -> Self:
        """With other values for some conditions."""
        return replace(self, conditions=self.conditions.with_values(values))

    def over(self, clock: Node, since: Node | None = None) -> Self:
        return replace(self, time=1.0, clock=clock, since=since)

    def on_the_bench(self) -> Self:
        """For a new component, tested on its own."""
        return replace(self, age=0.0, is_bench_test=True)

    def exposure(self, usage: Usage) -> Exposure:
        duty, demands = (1.0, 1.0) if self.is_bench_test else (usage.duty, usage.demands)
        age = usage.age if self.age is None else self.age
        return Exposure(duty * self.time, age, demands, self.conditions, self.clock)
