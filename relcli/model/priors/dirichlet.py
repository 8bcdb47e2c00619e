"""Shares that sum to one: the alpha factors of a common-cause group."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from relcli.model import hazard
from relcli.model.evidence import Evidence
from relcli.model.operations import Operation
from relcli.model.priors.base import Prior, figure
from relcli.model.priors.conjugate import Beta
from relcli.model.priors.ranges import independent
from relcli.numerics.arrays import Array
from relcli.numerics.distribution import Distribution


@dataclass(frozen=True)
class Share(Operation):
    """One of them, carried like a reliability as minus its logarithm."""

    index: int

    def __call__(self, shares: Array) -> Array:
        return np.asarray(np.abs(np.log(shares[self.index])))


@dataclass(frozen=True)
class Dirichlet(Prior):
    """The coordinates are those of independent betas: each share's part of what the earlier ones leave."""

    means: tuple[float, ...]
    weight: float | None = None  # None if the shares are known

    @classmethod
    def of_counts(cls, counts: Array) -> Self:
        weight = float(counts.sum())
        return cls(tuple((counts / weight).tolist()), weight)

    @property
    def counts(self) -> Array:
        assert self.weight
        return np.multiply(self.weight, self.means)

    def describe(self) -> str:
        if self.weight is None:
            return f"fixed at {', '.join(map(figure, self.means))}"
        return f"Dirichlet({', '.join(map(figure, self.counts))})"

    @property
    def known(self) -> Array | None:
        return np.array(self.means)[:, None] if self.weight is None else None

    def given(self, events: Array) -> Self:
        return self.of_counts(self.counts + events) if events.any() else self

    def marginal(self, index: int) -> Beta:
        counts = self.counts
        return Beta(float(counts[index]), float(np.delete(counts, index).sum()))

    def update(self, evidence: Evidence) -> Distribution:
        counts = self.counts
        return independent([Beta(float(counts[i]), float(counts[i + 1 :].sum())) for i in range(len(counts) - 1)])

    def split(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        """What tests of a group say of the shares has no closed form."""
        return Evidence(), evidence

    def natural(self, x: Array) -> Array:
        parts = hazard.positive(np.atleast_2d(x))
        ones = np.ones_like(parts[:1])
        left = np.cumprod(np.concatenate([ones, hazard.failure_probability(parts)]), axis=0)
        return np.asarray(left * np.concatenate([hazard.reliability(parts), ones]))

    def _weighted(self, factor: float) -> Self:
        return replace(self, weight=self.weight and factor * self.weight)

    def thickened(self) -> Self:
        """With at least half an event that fails several units."""
        common = self.counts[1:].sum() if self.weight else 1.0
        if common >= 0.5:
            return self
        return self.of_counts(np.concatenate([self.counts[:1], self.counts[1:] * 0.5 / common]))
