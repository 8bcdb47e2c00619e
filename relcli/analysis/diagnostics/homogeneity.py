"""Whether a run of counts can share one failure probability, or one failure rate.

Three statistics look for three departures: the largest likelihood ratio over all places for a step, Cochran and
Armitage's score for a trend, and the deviance for scatter. Counts are often too small for their χ² limits, so each is
held against simulations that deal the same failures out at random. That needs no prior and no estimate.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relcli.model.graph import Array

Pattern = Literal["step", "trend", "scatter"]
Indices = NDArray[np.intp]
_PATTERNS: tuple[Pattern, ...] = ("step", "trend", "scatter")

_MOST_CELLS = 60  # a longer run is pooled into about so many, and a few short ones at its ends
_UNREMARKABLE = 0.1  # an approximate p-value above this is not worth simulating
_OVERWHELMING = 1e-4  # times the level: no simulation could overturn an approximate p-value below this
_ENOUGH_HITS = 30  # simulations as extreme as the records, after which the p-value is known to a fifth
_MOST_SIMULATIONS = 300_000
_MOST_TRIALS_DEALT = 10**9  # NumPy's limit for dealing without replacement


@dataclass(frozen=True)
class Run:
    """Rows in their order."""

    amounts: Array  # trials, or time
    failures: Array
    of_trials: bool
    days: Array | None = None


@dataclass(frozen=True)
class Departure:
    pattern: Pattern
    worse: NDArray[np.bool_]  # the rows on the side that fails more


def departure(run: Run, level: float) -> Departure | None:
    """`level` is the chance of a false alarm, over all three patterns."""
    cells = _Cells(run)
    observed = cells.statistics(cells.failures[None])[:, 0]
    approximate = cells.approximate(observed)
    if approximate.min() > _UNREMARKABLE:
        return None
    level /= len(_PATTERNS)
    found = (approximate < _OVERWHELMING * level) & cells.limits_hold
    if not found.any():
        found = _simulated(cells, observed, level)
    if not found.any():
        return None
    pattern = _PATTERNS[int(np.where(found, approximate, np.inf).argmin())]
    return Departure(pattern, np.repeat(cells.worse(pattern), np.diff([*cells.starts, len(run.amounts)])))


def _simulated(cells: "_Cells", observed: Array, level: float) -> NDArray[np.bool_]:
    """Whether each statistic's p-value is below the level. Stops as soon as none can be (Besag and Clifford, 1991)."""
    # The same records must draw the same warning, whatever `--seed` is.
    rng, hits, done = np.random.default_rng(0), np.zeros(len(observed)), 0
    wanted = min(math.ceil(_ENOUGH_HITS / level), _MOST_SIMULATIONS)
    while done < wanted and hits.min() <= level * wanted:
        size = min(max(done, 500), 10_000, wanted - done)
        hits += (cells.statistics(cells.dealt(rng, size)) >= observed[:, None] * (1 - 1e-9) - 1e-12).sum(axis=1)
        done += size
    return hits <= level * wanted


def _stretches(run: Run) -> Indices:
    """Where each of the stretches begins that scatter is sought among."""
    count = len(run.amounts)
    starts = np.arange(count)
    if run.of_trials and run.amounts.max() == 1:
        # Single trials cannot scatter, but one day's can differ from another's.
        new_day = np.flatnonzero(np.diff(np.floor(run.days), prepend=-1)) if run.days is not None else starts
        starts = new_day if 1 < len(new_day) <= count / 2 else starts[:: math.isqrt(count)]
    return starts[:: math.ceil(len(starts) / _MOST_CELLS)]


class _Cells:
    """A run pooled into few enough cells to simulate."""

    def __init__(self, run: Run) -> None:
        count, stretches = len(run.amounts), _stretches(run)
        near_an_end = np.unique(np.geomspace(1, count, 20).astype(int))
        evenly = np.arange(0, count, math.ceil(count / _MOST_CELLS))
        starts = np.unique(np.concatenate([stretches, evenly, near_an_end, count - near_an_end]))
        self.starts: Indices = starts[starts < count]
        self._stretches, self._of_trials = np.searchsorted(self.starts, stretches), run.of_trials
        self._amounts = np.add.reduceat(run.amounts, self.starts)
        self.failures: Array = np.add.reduceat(run.failures, self.starts)
        self._amount, self._total = float(self._amounts.sum()), float(self.failures.sum())
        self._rate = self._total / self._amount
        middles = (np.cumsum(self._amounts) - self._amounts / 2) / self._amount
        self._scores = middles - np.average(middles, weights=self._amounts)
        self._variance = self._rate * (1 - self._rate if run.of_trials else 1)  # of the failures in a unit amount

    @property
    def limits_hold(self) -> NDArray[np.bool_]:
        """Whether each approximate p-value can be trusted within a few powers of ten. The step's is nearly a bound."""
        least = self._variance * np.add.reduceat(self._amounts, self._stretches).min()
        return np.array([True, False, least >= 3])

    def _deviance(self, failures: Array, amounts: Array) -> Array:
        deviance = special.kl_div(failures, self._rate * amounts)
        if self._of_trials:
            deviance += special.kl_div(amounts - failures, (1 - self._rate) * amounts)
        return np.asarray(2 * deviance)

    def _steps(self, failures: Array) -> Array:
        """Twice the log likelihood ratio of a step after each cell but the last."""
        before, later = np.cumsum(self._amounts)[:-1], np.cumsum(self._amounts[::-1])[-2::-1]
        early = np.cumsum(failures, axis=-1)[..., :-1]
        return self._deviance(early, before) + self._deviance(self._total - early, later)

    def statistics(self, failures: Array) -> Array:
        """Of shape (patterns, runs), from failures of shape (runs, cells)."""
        trend = np.square(failures @ self._scores) / (self._variance * (self._amounts @ self._scores**2))
        pooled = (np.add.reduceat(counts, self._stretches, axis=-1) for counts in (failures, self._amounts))
        return np.stack([self._steps(failures).max(axis=1), trend, self._deviance(*pooled).sum(axis=1)])

    def approximate(self, statistics: Array) -> Array:
        """p-values from the χ² limits. Of the step's many places, only some are independent."""
        places = 1 + math.log(len(self.starts) - 1)
        return np.asarray(special.chdtrc([1, 1, max(len(self._stretches) - 1, 1)], statistics) * [places, 1, 1])

    def dealt(self, rng: np.random.Generator, size: int) -> Array:
        if self._of_trials and self._amount < _MOST_TRIALS_DEALT:
            return rng.multivariate_hypergeometric(self._amounts.astype(int), int(self._total), size).astype(float)
        shares = self._amounts / self._amount
        if self._of_trials and self._rate > 0.5:
            return np.maximum(self._amounts - rng.multinomial(int(self._amount - self._total), shares, size), 0)
        dealt = rng.multinomial(int(self._total), shares, size).astype(float)
        return np.minimum(dealt, self._amounts) if self._of_trials else dealt

    def worse(self, pattern: Pattern) -> NDArray[np.bool_]:
        """The cells on the side that fails more."""
        if pattern == "scatter":
            failures, amounts = (np.add.reduceat(counts, self._stretches) for counts in (self.failures, self._amounts))
            excess = (failures - self._rate * amounts) / np.sqrt(self._variance * amounts)
            return np.repeat(excess >= min(1, excess.max()), np.diff([*self._stretches, len(self.starts)]))
        late = np.arange(len(self.starts)) > self._steps(self.failures).argmax()
        return late if self.failures[late].sum() > self._rate * self._amounts[late].sum() else ~late
