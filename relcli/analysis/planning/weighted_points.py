"""The posterior of a tested block's hazard, as weighted points that a planned outcome can reweigh."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from relcli.engine.estimates import Estimate
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.numerics.arrays import Array

_POINT_MASS = 0.02  # no cell of a continuous distribution has a fifth as much


@dataclass(frozen=True)
class Points:
    """Arrays have shape (replicates, n); there is one replicate where the posterior is exact."""

    values: Array
    required: Array  # the quantity that the requirement is on, at each; the same, but for a test under other conditions
    log_weights: Array
    efficiency: float | None  # effective draws for each point; None where exact
    over_time: Callable[[float], Array] | None = None  # the tested hazard, where its duration is yet to be chosen

    @classmethod
    def of(cls, marginal: Marginal, cuts: Sequence[float]) -> "Points":
        """`cuts` are values at which probabilities will be asked."""
        if isinstance(marginal, Exact):
            return cls._tabulated(marginal, cuts)
        assert isinstance(marginal, Sampled)
        return cls.drawn(marginal.values, marginal.values, marginal.effective)

    @classmethod
    def drawn(cls, tested: Array, required: Array, effective: float) -> "Points":
        values = np.clip(tested, 1e-300, 1e100)
        return cls(values, required, np.zeros_like(values), effective / values.size)

    def without(self, log_likelihood: Array) -> "Points":
        """As they were before an outcome that they include."""
        return replace(self, log_weights=self.log_weights - log_likelihood)

    @classmethod
    def _tabulated(cls, marginal: Exact, cuts: Sequence[float]) -> "Points":
        """Cells that are fine both where the posterior lies and about the cuts, however far out those are."""
        quantiles = [value for _, value, _ in marginal.quantiles(special.ndtr(np.linspace(-8, 8, 1601)))]
        around = [cut * np.exp(0.02 * np.sinh(np.linspace(-7.8, 6.5, 2001))) for cut in cuts]
        edges = np.unique(np.clip(np.concatenate([quantiles, cuts, *around]), 1e-300, 1e100))
        below = np.array([0.0, *(marginal.below(edge).value for edge in edges), 1.0])
        values = np.concatenate([edges[:1] / 2, np.sqrt(edges[:-1]) * np.sqrt(edges[1:]), edges[-1:]])
        # A point mass lies at the start of its cell, and a fixed value must not move.
        mass = np.diff(below)
        values[1:] = np.where(mass[1:] > _POINT_MASS, edges, values[1:])
        return cls(values[None, mass > 0], values[None, mass > 0], np.log(mass[None, mass > 0]), None)

    def weights(self, log_factor: Array | float = 0.0) -> Array:
        log_weights = self.log_weights + log_factor
        peak = log_weights.max()
        return np.asarray(np.exp(log_weights - peak)) if np.isfinite(peak) else np.zeros_like(log_weights)

    def effective(self, weights: Array) -> float:
        if self.efficiency is None or not weights.any():
            return math.inf if weights.any() else 0.0
        return self.efficiency * float(weights.sum() ** 2 / np.square(weights).sum())

    def mean(self, values: Array, weights: Array) -> Estimate | None:
        """None if the weights describe something that cannot happen."""
        if not weights.any():
            return None
        mean = min(float((weights * values).sum() / weights.sum()), 1.0)
        if self.efficiency is None:
            return Estimate(mean)
        residuals = (weights * (values - mean)).sum(axis=1) / weights.sum()
        error = math.sqrt(float(np.square(residuals).sum()) * len(residuals) / (len(residuals) - 1))
        return Estimate(mean, max(error, 1 / self.effective(weights)))
