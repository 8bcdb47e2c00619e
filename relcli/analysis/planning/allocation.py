"""Splits a budget between tests so that the least uncertainty is expected to remain, or that a pass is likeliest.

A small choice is searched whole. A large one is searched by exchanges under the linear-Bayes approximation (Hartigan,
1969), which takes microseconds and is exact for one conjugate test. The full calculation then compares its best splits.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from relcli import progress
from relcli.analysis.planning.preposterior import Preposterior
from relcli.analysis.planning.prospects import Prospects
from relcli.engine.estimates import deviation, weighted_moments
from relcli.engine.regression import standardised
from relcli.numerics.arrays import Array

_SMALL = 150  # splits
_FINALISTS = 10
_WEIGHED_IN_FULL = 4
_MOST_TESTS = 40
_MOST_TRIED, _LEADERS, _WEIGHED_FOR_PASSING = 320, 3, 8  # splits, in the search for a pass
_TRIED_ALONE, _RUNG, _MOST_RUNGS = 3, 1.5, 30  # tests; the ratio of one size to the next; sizes
_CUTS = ((0.01, 1), (0.03, 2), (0.07, 3), (0.15, 4), (0.3, 5), (0.5, 6), (1, 1))  # as a share, or at least in steps
_HOPELESS = 1e-4  # a chance of passing
_SLACK = 1 + 1e-12  # so that 3 × 0.1 fits a budget of 0.3

Split = tuple[int, ...]  # the steps of each test


def affordable(budget: float, cost: float) -> int:
    return math.floor(budget * _SLACK / cost)


class _Shelf(NamedTuple):
    """The tests that are worth considering."""

    steps: Mapping[str, float]  # the amount of each that is bought at a time
    linear: "_Linear"

    @classmethod
    def of(cls, value: Preposterior, costs: Mapping[str, float], budget: float) -> "_Shelf | None":
        # Time is bought in whole units, or in smaller round steps if the budget buys only a few.
        steps = {
            block: min(10.0 ** math.floor(math.log10(budget / cost / 20)), 1.0) if value.tests[block].timed else 1.0
            for block, cost in costs.items()
        }
        prices = {block: costs[block] * steps[block] for block in costs}
        blocks = [block for block in costs if prices[block] <= budget * _SLACK and deviation(value.chances[block])]
        if not blocks or not deviation(value.target):
            return None
        if len(blocks) > _MOST_TESTS:
            alone = {block: _Linear.of(value, {block: steps[block]}, prices, budget) for block in blocks}
            blocks = sorted(blocks, key=lambda block: alone[block].variance(alone[block].filled((0,))))[:_MOST_TESTS]
        kept = {block: steps[block] for block in blocks}
        return cls(kept, _Linear.of(value, kept, prices, budget))

    def amounts(self, split: Split) -> dict[str, float]:
        return {block: round(n * step, 12) for (block, step), n in zip(self.steps.items(), split, strict=True) if n}

    def candidates(self) -> list[Split]:
        splits = list(islice(_full_splits(self.linear.prices.tolist(), self.linear.budget), _SMALL + 1))
        return self.linear.promising() if len(splits) > _SMALL else splits

    def smaller(self) -> Iterator[Split]:
        """The best mix and the best single tests, at sizes from one step up."""
        linear, size = self.linear, len(self.steps)
        alone = [tuple(row) for row in np.diag(linear.budget // linear.prices).astype(int).tolist()]
        for full in (linear.filled((0,) * size), *sorted(alone, key=linear.variance)[:_TRIED_ALONE]):
            rungs = min(math.ceil(math.log(max(full)) / math.log(_RUNG)), _MOST_RUNGS)
            for steps in np.geomspace(1, max(full), rungs + 1)[:-1]:
                yield tuple(min(round(count * steps / max(full)), count) for count in full)


def best_split(value: Preposterior, costs: Mapping[str, float], budget: float) -> dict[str, float]:
    if not (value.sd.value and (shelf := _Shelf.of(value, costs, budget))):
        return {}
    plans = list(map(shelf.amounts, shelf.candidates()))
    variances = progress.each("Comparing splits of the budget", value.variance_left, plans)
    best = [plans[index] for index in sorted(range(len(plans)), key=variances.__getitem__)[:_WEIGHED_IN_FULL]]
    return min(best, key=lambda plan: value.expected_sd(plan).value)


def best_for_passing(
    value: Preposterior, prospects: Prospects, name: str, costs: Mapping[str, float], budget: float
) -> dict[str, float]:
    """Failures come whole, so a shorter test can be the likelier to pass, and some of the budget may be left."""
    ones = np.ones_like(margin := prospects.margins[name])
    aimed = replace(value, target=standardised(margin, ones), chances=prospects.chances, weights=ones)
    if not (shelf := _Shelf.of(aimed, costs, budget)):
        return {}
    chances: dict[Split, float] = {}
    fresh = [*shelf.smaller(), *shelf.candidates()]
    while fresh := [split for split in dict.fromkeys(fresh) if split not in chances][: _MOST_TRIED - len(chances)]:
        for split in fresh:
            progress.report("Comparing splits of the budget", len(chances) / _MOST_TRIED)
            chances[split] = prospects.chance(shelf.amounts(split), name, is_quick=True)
        leaders = sorted(chances, key=chances.__getitem__, reverse=True)[:_LEADERS]
        fresh = [near for split in leaders for near in _nearby(split, shelf.linear)]
    best = sorted(chances, key=chances.__getitem__, reverse=True)[:_WEIGHED_FOR_PASSING]
    in_full = {split: prospects.chance(shelf.amounts(split), name, is_quick=False) for split in best}
    chosen = max(in_full, key=in_full.__getitem__)
    return shelf.amounts(chosen) if in_full[chosen] > _HOPELESS else {}


def _nearby(split: Split, linear: "_Linear") -> Iterator[Split]:
    """With less of one test, and the money either kept or spent on the others."""
    for index in np.flatnonzero(split):
        count = split[index]
        for fewer in dict.fromkeys(count - max(round(count * share), step) for share, step in _CUTS):
            if fewer >= 0:
                yield (less := (*split[:index], fewer, *split[index + 1 :]))
                yield linear.filled(less, int(index))


def _full_splits(prices: list[float], budget: float) -> Iterator[Split]:
    """Every split to which nothing more can be added."""
    order = sorted(range(len(prices)), key=lambda index: -prices[index])

    def extend(position: int, left: float, counts: dict[int, int]) -> Iterator[Split]:
        index, most = order[position], math.floor(left / prices[order[position]])
        if position == len(order) - 1:
            yield tuple((counts | {index: most})[test] for test in range(len(prices)))
            return
        for count in range(most + 1):
            yield from extend(position + 1, max(left - count * prices[index], 0.0), counts | {index: count})

    return extend(0, budget, {})


@dataclass(frozen=True, eq=False)
class _Linear:
    """The variance left by the best estimate of R that is linear in the numbers of failures."""

    covariance: Array  # of each test's standardised chance of a failure, and last of R
    precision: Array  # that one step of each test gives
    prices: Array
    budget: float

    @classmethod
    def of(cls, value: Preposterior, steps: Mapping[str, float], prices: Mapping[str, float], budget: float) -> Self:
        chances, weights = [value.chances[block].ravel() for block in steps], value.weights.ravel()
        sds = np.array([weighted_moments(value.chances[block], value.weights).sd.value for block in steps])
        scaled = np.vstack([np.array(chances) / sds[:, None], value.target.ravel()])
        covariance = np.round(np.cov(scaled, aweights=weights), 10)
        noise = [
            np.average(c if value.tests[block].timed else c * (1 - c), weights=weights)
            for block, c in zip(steps, chances, strict=True)
        ]
        precision = np.array(list(steps.values())) * sds * (sds / np.maximum(noise, 1e-300))
        return cls(covariance, precision, np.array([prices[block] for block in steps]), budget * _SLACK)

    def _after(self, split: Split | Array) -> Array:
        root = np.sqrt(np.asarray(split) * self.precision)
        cross = self.covariance[:-1] * root[:, None]
        return np.asarray(self.covariance - cross.T @ np.linalg.solve(cross[:, :-1] * root + np.eye(len(root)), cross))

    def variance(self, split: Split) -> float:
        return float(self._after(split)[-1, -1])

    def filled(self, split: Split, barred: int | None = None) -> Split:
        """Spends what is left, a piece at a time, on whatever gains most for its price."""
        counts = np.array(split, dtype=float)
        while True:
            left = self.budget - counts @ self.prices
            pieces = np.where(self.prices <= left, np.maximum(np.floor(left / 4 / self.prices), 1), 0)
            if barred is not None:
                pieces[barred] = 0
            if not pieces.any():
                return tuple(map(int, counts)) if barred is None else self.filled(tuple(map(int, counts)))
            after = self._after(counts)
            gain = np.square(after[-1, :-1]) * self.precision / (1 + pieces * self.precision * np.diag(after)[:-1])
            best = int(np.where(pieces > 0, gain / self.prices, -1).argmax())
            counts[best] += pieces[best]

    def _neighbours(self, split: Split) -> Iterator[Split]:
        counts = np.array(split)
        for index, price in enumerate(self.prices):
            most = math.floor(self.budget / price)
            for change in {max(round(most * share), 1) for share in (0, 0.02, 0.1, 0.4)}:
                if counts[index]:
                    yield self.filled((*split[:index], max(split[index] - change, 0), *split[index + 1 :]), index)
                if counts[index] + change <= most:
                    others = np.where(np.arange(len(counts)) == index, 0, counts)
                    room = (self.budget - (counts[index] + change) * price) / max(float(others @ self.prices), 1e-300)
                    kept = np.floor(others * min(room, 1.0))
                    kept[index] = counts[index] + change
                    yield self.filled(tuple(map(int, kept)))

    def promising(self) -> list[Split]:
        """The best splits that exchanges find, and the best few that spend everything on one test."""
        size = len(self.prices)
        single = [
            self.filled(tuple(math.floor(self.budget / price) * (i == index) for i in range(size)))
            for index, price in enumerate(self.prices)
        ]
        seen = {split: self.variance(split) for split in (self.filled((0,) * size), *single)}
        for done in range(12):
            progress.report("Searching splits of the budget", done / 12)
            best = min(seen, key=seen.__getitem__)
            seen |= {split: self.variance(split) for split in self._neighbours(best) if split not in seen}
            if min(seen.values()) > seen[best] * (1 - 1e-5):
                break
        ranked = sorted(seen, key=seen.__getitem__)
        return list(dict.fromkeys([*ranked[:_FINALISTS], *sorted(single, key=seen.__getitem__)[:3]]))
