"""How the study may stand after further tests: the chance that each requirement passes, and the interval's width.

Each draw of today's posterior is given an outcome of the tests, and each distinct outcome weighs all the draws by its
likelihood. Where the tests tell so much that few draws keep any weight, the outcomes are ranked instead by what they
predict, and draws of nearly the same rank stand for the posterior (Strong, Oakley, Brennan and Breeze, 2015).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from relcli.analysis.planning.preposterior import Test, predicted, simulated_failures
from relcli.engine.draws import REPLICATES, Draws, smaller_side
from relcli.engine.estimates import Estimate, standard_error
from relcli.engine.regression import standardised
from relcli.model.graph import Node
from relcli.numerics.arrays import Array

Indices: TypeAlias = NDArray[np.intp]

_FEWEST_EFFECTIVE = 150  # draws behind a typical outcome's posterior
_BIN = 256  # draws whose weights are summed at once, in the search for a quantile
_RANKS, _FEWEST_IN_A_RANK = 64, 200  # of the outcomes
_MISSED = 2e-5  # the share of the variance that a regression on several skewed outcomes may leave
_FINELY = 5  # tests, up to which the regression has more knots
_LOST_BY_RANKING = 0.01  # in a chance, and as a share of a width: what no replicate would show


class _Effort(NamedTuple):
    outcomes: int  # distinct ones, at most
    work: int  # outcomes × draws
    draws: int  # of each replicate, at most


_FULL, _QUICK = _Effort(3000, 2**26, 2**30), _Effort(300, 2**21, 512)


class Goal(NamedTuple):
    """A requirement."""

    node: Node
    limit: float
    confidence: float


class Prospect(NamedTuple):
    passing: Mapping[str, Estimate]  # by requirement
    width: Estimate


@dataclass(frozen=True, eq=False)
class Prospects:
    """Arrays have shape (replicates, n)."""

    tests: Mapping[str, Test]
    chances: Mapping[str, Array]  # the failures expected of one trial of each block, or of one unit of time
    margins: Mapping[str, Array]  # of each requirement, from 0 to 1; it is met below ½
    confidences: Mapping[str, float]
    target: Array  # the reliability, or one minus it
    level: float
    efficiency: float  # effective draws for each one
    seed: int

    @classmethod
    def of(
        cls, draws: Draws, target: Node, tests: Sequence[Test], goals: Mapping[str, Goal], level: float, seed: int
    ) -> Self:
        with np.errstate(divide="ignore", over="ignore"):
            margins = {name: 1 / (1 + goal.limit / draws.values[goal.node]) for name, goal in goals.items()}
        return cls(
            {test.block: test for test in tests},
            {test.block: test.expected_failures(draws.values[test.node]) for test in tests},
            margins,
            {name: goal.confidence for name, goal in goals.items()},
            smaller_side(draws.values[target]),
            level,
            draws.effective(target) / draws.values[target].size,
            seed,
        )

    def after(self, amounts: Mapping[str, float]) -> Prospect:
        return self._weighed(amounts, list(self.margins), _FULL)[0]

    def chance(self, amounts: Mapping[str, float], name: str, is_quick: bool) -> float:
        """For comparing plans. An outcome that passes only by the luck of the draws counts in part."""
        return float(self._weighed(amounts, [name], _QUICK if is_quick else _FULL)[1][0])

    def _weighed(self, amounts: Mapping[str, float], names: Sequence[str], effort: _Effort) -> tuple[Prospect, Array]:
        amounts = {block: amount for block, amount in amounts.items() if amount and np.ptp(self.chances[block])}
        part = slice(effort.draws)
        failures = [simulated_failures(self.tests, self.chances, *each, part, self.seed) for each in amounts.items()]
        outcomes, shares, simulated = _distinct(failures, effort.outcomes)
        part = slice(min(effort.draws, effort.work // (len(shares) * REPLICATES)))
        target = self.target[:, part].ravel()
        order = np.argsort(target)
        is_met = np.array([self.margins[name][:, part].ravel()[order] < 0.5 for name in names], np.float32)
        slopes, base = self._log_likelihood(amounts, part, order)
        met, effective, ends = _posteriors(outcomes, slopes, base, is_met.reshape(len(names), len(order)), self.level)
        effective *= self.efficiency
        if np.average(effective < _FEWEST_EFFECTIVE, weights=shares) > 0.2 and failures:
            return self._ranked(failures, names, effort)
        confidences = np.array([self.confidences[name] for name in names])
        surely = special.ndtr((met - confidences) / np.sqrt(confidences * (1 - confidences) / effective[:, None]))
        chances = np.minimum(shares @ (met >= confidences), 1.0)
        # Outcomes share their draws, so the errors of those that are borderline add up.
        errors = np.hypot(
            np.sqrt(chances * (1 - chances) / (simulated * self.efficiency)), shares @ np.minimum(surely, 1 - surely)
        )
        widths = np.ptp(target[order][ends], axis=1)
        width = float(shares @ widths)
        error = math.sqrt((shares @ np.square(widths - width) / simulated + width**2 / len(order)) / self.efficiency)
        passing = {name: Estimate(*pair) for name, *pair in zip(names, chances.tolist(), errors.tolist(), strict=True)}
        return Prospect(passing, Estimate(width, error)), shares @ surely

    def _log_likelihood(self, amounts: Mapping[str, float], part: slice, order: Indices) -> tuple[Array, Array]:
        """At each draw: its slope in each test's failures, and its value where there are none."""
        slopes, base = np.empty((len(amounts), len(order))), np.zeros(len(order))
        for row, (block, amount) in zip(slopes, amounts.items(), strict=True):
            chance = np.maximum(self.chances[block][:, part].ravel()[order], 1e-300)
            survival = -chance if self.tests[block].timed else np.log1p(-np.minimum(chance, 1 - 1e-16))
            row[:] = np.log(chance) - (0 if self.tests[block].timed else survival)
            base += amount * survival
        return slopes, base

    def _ranked(self, failures: Sequence[Array], names: Sequence[str], effort: _Effort) -> tuple[Prospect, Array]:
        part = slice(effort.draws)

        def ranked(values: Array, fine: bool) -> tuple[Array, Estimate]:
            ones = np.ones_like(values)
            return predicted(failures, standardised(values, ones), ones, fine)

        passing = {}
        for name in names:
            score = ranked(margins := self.margins[name][:, part], fine=False)[0]
            order = np.argsort(score, axis=None)
            # Down to the last outcome that passes, each adds more than the confidence to the count of those met.
            surplus = np.cumsum((margins.ravel()[order] < 0.5) - self.confidences[name])
            cut = score.ravel()[order[surplus.argmax()]] if surplus.max() > 0 else -np.inf
            passed = (score <= cut).astype(float)
            passing[name] = Estimate(float(passed.mean()), standard_error(passed, True) + _LOST_BY_RANKING)
        score, left = ranked(target := self.target[:, part], fine=effort is _FULL and len(failures) <= _FINELY)
        pairs = np.stack([score.ravel(), target.ravel()])[:, np.argsort(score, axis=None)]
        groups = np.split(pairs, _edges(target.size)[1:-1], axis=1)
        width = sum(_width_about_a_line(group, self.level) * group.shape[1] for group in groups) / target.size
        # Where the tests leave almost no variance, what the regression misses is much of what seems to be left.
        misfit = min((left.mcse + _MISSED) / (left.value or 1.0), 1.0) / 2 if failures[1:] else 0.0
        error = width * (misfit + _LOST_BY_RANKING + 1 / math.sqrt(target.size * self.efficiency))
        return Prospect(passing, Estimate(width, error)), np.array([each.value for each in passing.values()])


def _edges(count: int) -> Indices:
    """Of groups of sorted draws: even ones, and smaller ones in both tails, where a skewed value changes fastest."""
    units = max(count // _FEWEST_IN_A_RANK, 1)
    tails = special.expit(np.linspace(-1, 1, _RANKS) * math.log(units))
    shares = np.concatenate([np.linspace(0, 1, _RANKS + 1), tails])
    return np.asarray(np.unique(np.round(shares * units).astype(np.intp)) * count // units)


def _width_about_a_line(group: Array, level: float) -> float:
    """Within a group the outcomes still differ, and what they tell is no part of the width."""
    scores, values = group
    centred = scores - scores.mean()
    slope = centred @ values / (centred @ centred) if np.ptp(scores) else 0.0
    return float(np.ptp(np.quantile(values - slope * centred, [(1 - level) / 2, (1 + level) / 2])))


def _distinct(failures: Sequence[Array], most: int) -> tuple[Array, Array, float]:
    """The outcomes of as many draws as give so few, their shares, and the number of those draws."""
    if not failures:
        return np.zeros((1, 0)), np.ones(1), math.inf
    # Column by column, so that a first part has some of every replicate.
    table = np.stack([each.T.ravel() for each in failures], axis=1)
    key = np.zeros(len(table), np.intp)
    for column in table.T:
        values, index = np.unique(column, return_inverse=True)
        _, first, key = np.unique(key * len(values) + index, return_index=True, return_inverse=True)
    used = int(np.sort(first)[most]) if len(first) > most else len(table)
    counts = np.bincount(key[:used], minlength=len(first))
    return table[first[counts > 0]], counts[counts > 0] / used, used


def _posteriors(
    outcomes: Array, slopes: Array, base: Array, is_met: NDArray[np.float32], level: float
) -> tuple[Array, Array, Indices]:
    """After each outcome: the chance of meeting each requirement, the effective draws, and the interval's two ends."""
    parts = []
    for rows in np.array_split(outcomes, math.ceil(len(outcomes) * len(base) / 2**19)):
        log_weights = rows @ slopes + base
        log_weights -= log_weights.max(axis=1, keepdims=True)
        # Underflow is slow.
        weights = np.exp(np.maximum(log_weights, -40).astype(np.float32))
        below = np.cumsum(np.add.reduceat(weights, np.arange(0, len(base), _BIN), axis=1), axis=1, dtype=np.float64)
        total = below[:, -1:]
        effective = total[:, 0] ** 2 / np.einsum("ij,ij->i", weights, weights)
        ends = [_reaching(weights, below, total * share) for share in ((1 - level) / 2, (1 + level) / 2)]
        parts.append((weights @ is_met.T / total, effective, np.stack(ends, axis=1)))
    met, effective, at_the_ends = map(np.concatenate, zip(*parts, strict=True))
    return met, effective, at_the_ends


def _reaching(weights: NDArray[np.float32], below: Array, wanted: Array) -> Indices:
    """In each row, the draw at which the running weight reaches so much. `below` has it at the end of each bin."""
    last, bins = weights.shape[1] - 1, (below < wanted).sum(axis=1, keepdims=True)
    before = np.where(bins > 0, np.take_along_axis(below, bins - 1, axis=1), 0)
    within = np.take_along_axis(weights, np.minimum(bins * _BIN + np.arange(_BIN), last), axis=1)
    return np.asarray(np.minimum(bins[:, 0] * _BIN + (before + np.cumsum(within, axis=1) < wanted).sum(axis=1), last))
