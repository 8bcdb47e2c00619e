"""The segments of a mission: what each puts its units through, and how long a mission or a test stays in each."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from relcli.errors import NOWHERE, Location
from relcli.model.conditions import Under
from relcli.model.graph import Node

# A time that misses a boundary by so small a share of itself has only been rounded another way.
_ROUNDING = 4e-15


class Target(NamedTuple):
    """What a segment can wear: a unit, or the common event of a type."""

    name: str
    is_common: bool = False
    among: tuple[str, ...] = ()  # the units of a common event that strikes only some


@dataclass(frozen=True, kw_only=True, eq=False)
class Segment:
    """What it needs is the block of its name in the diagram. Whatever is not listed here rests."""

    name: str
    duties: Mapping[Target, float] = field(repr=False)  # above 0
    demands: Mapping[Target, float] = field(repr=False)  # above 0
    readings: frozenset[Target] = field(repr=False)  # taken at its end
    switches: frozenset[Target] = field(repr=False)  # of standby, and starters: their `demands` do not add up
    stated: Mapping[str, Mapping[str, float]] = field(repr=False)  # its `duty` and `demands`, by block
    where: Location = field(default=NOWHERE, repr=False)

    @cached_property
    def at_once(self) -> frozenset[Target]:
        """What can fail in it, however short it is."""
        return self.readings.union(self.demands)

    @cached_property
    def in_time(self) -> frozenset[Target]:
        return self.at_once.union(self.duties)


@dataclass(frozen=True)
class Leg:
    """A segment as one mission, or one test, flies it."""

    segment: Segment
    length: float | Node  # a node is a placeholder, to evaluate many lengths at once
    under: Under = ()  # in place of the mission's values

    @property
    def name(self) -> str:
        return self.segment.name

    @property
    def time(self) -> float:
        return 0.0 if isinstance(self.length, Node) else self.length

    @property
    def worn(self) -> frozenset[Target]:
        """What can fail in it."""
        return self.segment.in_time if self.length else self.segment.at_once

    def leaving(self, conditions: Collection[str]) -> Self:
        """Without its own values of these, so that the mission's hold."""
        return replace(self, under=tuple(own for own in self.under if own[0] not in conditions))


def ends(legs: Sequence[Leg]) -> list[float]:
    """Of each leg, on the mission's clock."""
    return [math.fsum(leg.time for leg in legs[: index + 1]) for index in range(len(legs))]


def is_later(time: float, boundary: float) -> bool:
    return time > boundary * (1 + _ROUNDING)


def begun_by(legs: Sequence[Leg], time: float) -> tuple[Leg, ...]:
    """The last is cut short. A boundary belongs to the legs that end there."""
    flown: list[Leg] = []
    start = 0.0
    for leg, end in zip(legs, ends(legs), strict=True):
        if not is_later(end, time):
            flown.append(leg)
        elif is_later(time, start) or not flown:
            flown.append(replace(leg, length=time - start))
        start = end
    return tuple(flown)
