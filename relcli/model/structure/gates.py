"""How independent members combine. Every gate takes and gives cumulative hazards."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcli.model.graph import Node, apply, scale, total
from relcli.model.hazard import complement, failure_probability, from_odds, reliability
from relcli.model.operations import Complement, Operation
from relcli.numerics.arrays import Array, add

_HELD = 2**22  # numbers in memory at once


class Gate(Operation):
    @abstractmethod
    def __call__(self, *members: Array) -> Array: ...

    def node(self, members: Sequence[Node]) -> Node:
        return apply(self, *members)


class Multilinear(Gate):
    """A gate in which each member is one unit, so that R is a straight line in each member's R."""

    @abstractmethod
    def slopes(self, *members: Array) -> Array:
        """∂R/∂R_member, of shape (members, draws)."""


def stacked(members: Sequence[Array]) -> Array:
    return np.stack(np.broadcast_arrays(*members))


def _product_of_others(factors: Array) -> Array:
    """Without dividing, since a factor may be 0."""
    result = np.ones_like(factors)
    result[1:] = np.cumprod(factors[:-1], axis=0)
    result[:-1] *= np.cumprod(factors[:0:-1], axis=0)[::-1]
    return result


@dataclass(frozen=True)
class Series(Multilinear):
    def __call__(self, *members: Array) -> Array:
        return add(*members)

    def node(self, members: Sequence[Node]) -> Node:
        return total(members)

    def slopes(self, *members: Array) -> Array:
        return _product_of_others(reliability(stacked(members)))


@dataclass(frozen=True)
class Parallel(Multilinear):
    def __call__(self, *members: Array) -> Array:
        works, fails = reliability(members[0]), failure_probability(members[0])
        for member in members[1:]:
            works = works + fails * reliability(member)
            fails = fails * failure_probability(member)
        return from_odds(works, fails)

    def slopes(self, *members: Array) -> Array:
        return _product_of_others(failure_probability(stacked(members)))


@dataclass(frozen=True)
class Vote(Multilinear):
    """At least `need` of the members. Counts those that work, or those that fail if that takes fewer states."""

    need: int

    def _counting(self, members: Sequence[Array]) -> tuple[bool, int, Array, Array]:
        hazards = stacked(members)
        works, fails = reliability(hazards), failure_probability(hazards)
        fatal = len(members) - self.need + 1
        return (True, self.need, works, fails) if self.need <= fatal else (False, fatal, fails, works)

    @staticmethod
    def _tallies(limit: int, hit: Array, miss: Array) -> Iterator[Array]:
        """The distribution of the count before each member and after the last; `limit` means that or more."""
        state = np.zeros((limit + 1, *hit.shape[1:]))
        state[0] = 1
        yield state
        for yes, no in zip(hit, miss, strict=True):
            moved = state[:-1] * yes
            state = np.concatenate([state[:-1] * no, state[-1:]])
            state[1:] += moved
            yield state

    def __call__(self, *members: Array) -> Array:
        counts_working, limit, hit, miss = self._counting(members)
        for state in self._tallies(limit, hit, miss):
            final = state
        reached, short = final[-1], final[:-1].sum(axis=0)
        return from_odds(reached, short) if counts_working else from_odds(short, reached)

    def slopes(self, *members: Array) -> Array:
        """A member decides the vote when the others come exactly one short."""
        _, limit, hit, miss = self._counting(members)
        result = np.empty_like(hit)
        width = max(_HELD // (limit * len(hit)), 1)
        for first in range(0, hit.shape[1], width):
            part = slice(first, first + width)
            before = list(self._tallies(limit, hit[:-1, part], miss[:-1, part]))
            after = self._tallies(limit, hit[:0:-1, part], miss[:0:-1, part])
            for index, state in zip(reversed(range(len(hit))), after, strict=True):
                result[index, part] = (before[index][:-1] * state[-2::-1]).sum(axis=0)
        return result


@dataclass(frozen=True)
class Negation(Multilinear):
    def __call__(self, *members: Array) -> Array:
        return complement(members[0])

    def node(self, members: Sequence[Node]) -> Node:
        return apply(Complement(), *members)

    def slopes(self, *members: Array) -> Array:
        return -np.ones_like(stacked(members))


@dataclass(frozen=True)
class KOutOfN(Gate):
    """At least `need` of `count` independent copies of the one member: a binomial tail."""

    count: int
    need: int

    @property
    def is_series(self) -> bool:
        return self.need == self.count

    def node(self, members: Sequence[Node]) -> Node:
        return scale(members[0], self.count) if self.is_series else super().node(members)

    def __call__(self, *members: Array) -> Array:
        (member,) = members
        if self.need == 1:
            return complement(self.count * complement(member))
        fatal = self.count - self.need + 1
        fails = special.betainc(fatal, self.need, failure_probability(member))
        works, likely = 1 - fails, fails > 0.5
        works[likely] = special.betainc(self.need, fatal, reliability(member[likely]))
        return from_odds(works, fails)


@dataclass(frozen=True)
class Spares(Gate):
    """Standby of an exponential unit; the members are the unit and one demand of the switch.

    Where the switch differs from leg to leg, they are such a pair for each leg.

    With j spares left, the next one goes at rate (need + j·dormant)·λ. Those rates are evenly spaced, so with a
    perfect switch the number of spares used is negative binomial (Poisson for cold spares). Each step is a
    switchover with probability need / (need + j·dormant).
    """

    count: int
    need: int
    dormant: float

    def __call__(self, *members: Array) -> Array:
        left: dict[int, Array] = {self.count - self.need: np.ones(1)}  # the chance of working with so many spares
        fails: Array = np.zeros(1)
        for unit, switch in zip(members[::2], members[1::2], strict=True):
            before, left = left, {}
            for spares, chance in before.items():
                works, failing = self._one_leg(spares, np.minimum(unit, 1e100), failure_probability(switch))
                fails = fails + chance * failing
                for used, part in enumerate(works):
                    left[spares - used] = left.get(spares - used, 0.0) + chance * part
        return from_odds(add(*left.values()), fails)

    def _one_leg(self, spares: int, unit: Array, stuck: Array) -> tuple[list[Array], Array]:
        """The chance of working with each number of spares used, and that of failing."""
        need, dormant = self.need, self.dormant
        if dormant:
            lost = failure_probability(dormant * unit)
            fails, log_step = special.betainc(spares + 1, need / dormant, lost), np.log(lost / dormant)
        else:
            fails, log_step = special.gammainc(spares + 1, need * unit), np.log(unit)
        works, switching, log_ways = [], np.zeros(1), 0.0
        for used in range(spares + 1):
            rate = need + (spares - used) * dormant
            chance = np.exp(log_ways + (used * log_step if used else 0.0) - rate * unit)
            works.append(chance * reliability(switching))
            fails = fails + chance * failure_probability(switching)
            switching = switching - np.log1p(-stuck * (need / rate))
            log_ways += math.log(rate / (used + 1))
        return works, fails
