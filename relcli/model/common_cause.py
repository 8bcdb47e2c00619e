"""Common-cause models: how a unit's failures divide among events that strike it alone or with others of its type."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np

from relcli.model.operations import Operation, ToFailureProbability, ToReliability
from relcli.model.priors.base import Prior, figure
from relcli.model.priors.dirichlet import Dirichlet
from relcli.model.priors.shares import is_from_a_test, mean_share
from relcli.model.structure.formula import Event
from relcli.numerics.arrays import Array

_USUAL_BETA_LIMIT = 0.5  # published beta factors are seldom above 0.2


@dataclass(frozen=True)
class CommonCause(ABC):
    prior: Prior

    @abstractmethod
    def shared_events(self, unit: str, kind: str) -> tuple[tuple[Event, ...], ...]:
        """For each copy of a unit, the events that strike others too. One entry, if it is the same for all copies."""

    @abstractmethod
    def share(self, event: Event) -> Operation:
        """From the model's parameters to the share of the unit's failures that one of its events has."""

    @abstractmethod
    def doubts(self, kind: str) -> Iterator[str]:
        """Signs that the prior was stated the wrong way round."""

    def describe(self) -> str:
        return self.prior.describe()


@dataclass(frozen=True)
class BetaFactor(CommonCause):
    """A share β of the failures strike every unit at once (Fleming, 1975). The parameter is −ln β."""

    def shared_events(self, unit: str, kind: str) -> tuple[tuple[Event, ...], ...]:
        return ((Event(kind, "common", is_shared=True),),)

    def share(self, event: Event) -> Operation:
        return ToReliability() if event.is_shared else ToFailureProbability()

    def doubts(self, kind: str) -> Iterator[str]:
        mean, is_test = mean_share(self.prior), is_from_a_test(self.prior)
        if is_test or mean > _USUAL_BETA_LIMIT + 1e-12:
            why = "{trials, failures} counts the trials that did not fail" if is_test else "few are above 0.2"
            yield (
                f"The beta factor of '{kind}' has a prior mean of {mean:.3g}: {why}. State it on the share of "
                "failures that are common. For 3 in 100, write {mean: 0.03, weight: 100}."
            )


@dataclass(frozen=True)
class _ShareOfASet(Operation):
    """Q_k / Q, from the alpha factors."""

    size: int
    is_staggered: bool

    def __call__(self, alphas: Array) -> Array:
        share = alphas[self.size - 1] / math.comb(len(alphas) - 1, self.size - 1)
        return np.asarray(share if self.is_staggered else self.size * share / (np.arange(1, len(alphas) + 1) @ alphas))


@dataclass(frozen=True)
class AlphaFactors(CommonCause):
    """Each set of a type's units has an event of its own (Mosleh and Siu, 1987). The parameters are the alphas.

    The multiple Greek letters are another way to state the alphas of staggered tests.
    """

    prior: Dirichlet
    is_staggered: bool = False
    letters: tuple[float, ...] = ()  # if it was stated so
    units: tuple[str, ...] = ()  # a name for each in the system, repeated for its copies

    @classmethod
    def from_greek_letters(cls, letters: Sequence[float]) -> Self:
        ratios = (1.0, *letters, 0.0)
        alphas = tuple(math.prod(ratios[:size]) * (1 - ratios[size]) for size in range(1, len(ratios)))
        return cls(Dirichlet(alphas), is_staggered=True, letters=tuple(letters))

    @property
    def size(self) -> int:
        return len(self.prior.means)

    @cached_property
    def _sets(self) -> list[tuple[int, ...]]:
        """Of the units that can fail together."""
        sizes = [size for size in range(2, self.size + 1) if self.prior.means[size - 1]]
        return sorted(struck for size in sizes for struck in combinations(range(self.size), size))

    def shared_events(self, unit: str, kind: str) -> tuple[tuple[Event, ...], ...]:
        places = [index for index, name in enumerate(self.units) if name == unit]
        return tuple(tuple(self._event(kind, struck) for struck in self._sets if own in struck) for own in places)

    def _event(self, kind: str, struck: tuple[int, ...]) -> Event:
        names = {self.units[index] for index in struck}
        among = () if names == set(self.units) else tuple(sorted(names))
        return Event(kind, f"{len(struck)} of {self.size}", is_shared=True, copy=struck, among=among)

    def share(self, event: Event) -> Operation:
        return _ShareOfASet(len(event.copy) if event.is_shared else 1, self.is_staggered)

    def doubts(self, kind: str) -> Iterator[str]:
        if (alone := self.prior.means[0]) < 1 - _USUAL_BETA_LIMIT and not self._is_flat:
            first = "first Greek letter is the share that are common" if self.letters else "first alpha is of one unit"
            yield (
                f"By the common cause of '{kind}', only {alone:.0%} of events fail one unit alone, and few published "
                f"shares are below 80%. Check the order: the {first}."
            )

    @property
    def _is_flat(self) -> bool:
        """As a prior that is left to the records is."""
        return self.prior.weight is not None and self.prior.weight <= self.size

    def describe(self) -> str:
        if self.letters:
            return f"multiple Greek letters {', '.join(map(figure, self.letters))}"
        return f"{'staggered ' if self.is_staggered else ''}alpha factors {self.prior.describe()}"
