"""What further tests would buy: the variance of a reliability that is expected to remain after them.

That is E[Var(R | outcome)]. With few possible outcomes they are enumerated. With many, an outcome is simulated for each
draw and R is regressed on them (Strong, Oakley, Brennan and Breeze, 2015). Where rare bad values carry the variance,
the draws are tilted towards them, and weighted.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np
from scipy import special

from relcli.engine.draws import REPLICATES, Draws, smaller_side
from relcli.engine.estimates import Estimate, ratio
from relcli.engine.inference import Inference
from relcli.engine.regression import broken_line, least_squares, standardised
from relcli.engine.summaries import Sampled
from relcli.engine.tails.moments import Emphasis
from relcli.model.graph import Node
from relcli.model.hazard import failure_probability
from relcli.numerics.arrays import Array

_FEW_OUTCOMES, _FEW_OF_ONE_TEST = 1500, 400  # up to which enumerating is quicker than regressing
_POOLED = 1e-4  # the share of the probability, and of the variance, that may lie in outcomes that are taken as one
_SEARCHING_DRAWS = 1024  # of each replicate, to compare splits of a budget
_ALL = slice(None)
_TILTED_DRAWS = 2**17
_INTERACTING = 5  # tests whose effects are also multiplied together


@dataclass(frozen=True)
class Test:
    """A kind of test that could be run."""

    block: str
    timed: bool
    node: Node  # the hazard of one trial, or the failure rate

    def expected_failures(self, values: Array) -> Array:
        return np.minimum(values, 1e100) if self.timed else failure_probability(values)


@dataclass(frozen=True, eq=False)
class Preposterior:
    """Arrays of draws have shape (replicates, n)."""

    tests: Mapping[str, Test]
    sd: Estimate  # of the reliability, today
    target: Array  # the reliability, standardised
    chances: Mapping[str, Array]  # the failures expected of one trial of each block, or of one unit of time
    weights: Array
    is_sound: bool  # whether the draws reach as far as the variance lies
    seed: int

    @classmethod
    def of(cls, inference: Inference, draws: Draws, target: Node, tests: Sequence[Test], count: int) -> Self:
        marginal = inference.marginal(target, draws, Emphasis.VARIANCE)
        sd, is_sound = marginal.reliability_sd(), True
        # Even what has a closed form is drawn here, and its draws may miss its tail.
        drawn = (
            marginal if isinstance(marginal, Sampled) else Sampled(draws, target, inference.tails, Emphasis.VARIANCE)
        )
        if sd.value and drawn.has_long_tail:
            tilted = drawn.tilted_draws([test.node for test in tests], max(count, _TILTED_DRAWS))
            draws, is_sound = tilted or draws, tilted is not None or drawn.reaches_variance
        reliability = smaller_side(draws.values[target])
        weights = np.ones_like(reliability) if draws.weights is None else draws.weights
        chances = {test.block: test.expected_failures(draws.values[test.node]) for test in tests}
        by_block = {test.block: test for test in tests}
        return cls(by_block, sd, standardised(reliability, weights), chances, weights, is_sound, inference.seed)

    @cached_property
    def _highest(self) -> dict[str, float]:
        return {}

    def expected_sd(self, amounts: Mapping[str, float]) -> Estimate:
        left = self._share_left(amounts, _ALL).root()
        error = math.hypot(self.sd.times(left.value).mcse, left.mcse * self.sd.value)
        return Estimate(self.sd.value * min(left.value, 1.0), error if self.is_sound else math.inf)

    def variance_left(self, amounts: Mapping[str, float]) -> float:
        """As a share of today's, from few of the draws: enough to compare one plan with another."""
        return round(self._share_left(amounts, slice(_SEARCHING_DRAWS)).value, 9)

    def _share_left(self, amounts: Mapping[str, float], part: slice) -> Estimate:
        amounts = {block: amount for block, amount in amounts.items() if amount and np.ptp(self.chances[block])}
        if not amounts or not self.sd.value:
            return Estimate(1.0)
        weights = self.weights[:, part]
        target = standardised(self.target[:, part], weights)
        counts = {block: self._outcomes(block, amount) for block, amount in amounts.items()}
        if math.prod(counts.values()) <= _FEW_OUTCOMES and max(counts.values()) <= _FEW_OF_ONE_TEST:
            return self._by_enumeration(amounts, counts, part, target, weights)
        return self._by_regression(amounts, part, target, weights)

    def _outcomes(self, block: str, amount: float) -> int:
        """How many numbers of failures, from 0, need telling apart."""
        if block not in self._highest:
            chances = self.chances[block].ravel()
            order = np.argsort(-chances)
            stakes = np.cumsum((self.weights * (1 + np.square(self.target))).ravel()[order])
            self._highest[block] = float(chances[order[np.searchsorted(stakes, _POOLED * stakes[-1])]])
        most = amount * self._highest[block]
        top = math.ceil(min(most + 4 * math.sqrt(most) + 2, 1e15))
        return 1 + (top if self.tests[block].timed else min(top, int(amount)))

    def _likelihoods(self, block: str, amount: float, outcomes: int, chances: Array) -> Array:
        """Of shape (outcomes, draws). The last outcome stands for that many failures or more."""
        chance, failures = np.clip(chances, 1e-300, None), np.arange(outcomes)[:, None]
        if self.tests[block].timed:
            log = failures * np.log(amount * chance) - amount * chance - special.gammaln(failures + 1)
        else:
            ways = -special.betaln(failures + 1, amount - failures + 1) - math.log(amount + 1)
            log = ways + failures * np.log(chance) + (amount - failures) * np.log1p(-np.minimum(chance, 1 - 1e-16))
        # Underflow is slow.
        table: Array = np.exp(np.maximum(log, -60))
        table[-1] = np.maximum(1 - table[:-1].sum(axis=0), 0)
        return table

    def _by_enumeration(
        self, amounts: Mapping[str, float], counts: Mapping[str, int], part: slice, target: Array, weights: Array
    ) -> Estimate:
        sums = []
        for row in range(REPLICATES):
            # The tests are dealt into two halves, so that a matrix product covers every joint outcome.
            halves = [weights[row][None], np.ones((1, weights.shape[1]))]
            for block in sorted(amounts, key=lambda block: -counts[block]):
                halves.sort(key=len)
                table = self._likelihoods(block, amounts[block], counts[block], self.chances[block][row, part])
                halves[0] = (halves[0][:, None] * table).reshape(-1, weights.shape[1])
            first, second = sorted(halves, key=len)
            moments = [(first * target[row] ** power) @ second.T for power in range(3)]
            sums.append([*moments, np.square(first) @ np.square(second).T])
        chance, moment, square, own = np.moveaxis(np.array(sums).reshape(REPLICATES, 4, -1), 1, 0)
        total = np.maximum(chance.sum(axis=0), 1e-150)
        mean = moment.sum(axis=0) / total
        # An outcome that few draws can give has its variance understated, as in any small sample.
        correction = 1 / np.maximum(1 - own.sum(axis=0) / total / total, 0.5)
        return ratio((square - 2 * mean * moment + mean * mean * chance) @ correction, square.sum(axis=1))

    def _by_regression(self, amounts: Mapping[str, float], part: slice, target: Array, weights: Array) -> Estimate:
        outcomes = [simulated_failures(self.tests, self.chances, *each, part, self.seed) for each in amounts.items()]
        return predicted(outcomes, target, weights, fine=part == _ALL and len(outcomes) <= _INTERACTING)[1]


def simulated_failures(
    tests: Mapping[str, Test], chances: Mapping[str, Array], block: str, amount: float, part: slice, seed: int
) -> Array:
    """In one test, for each draw."""
    rng, chance = np.random.default_rng([seed, list(tests).index(block)]), chances[block][:, part]
    timed = tests[block].timed
    return (rng.poisson(np.minimum(amount * chance, 1e15)) if timed else rng.binomial(int(amount), chance)).astype(
        float
    )


def predicted(outcomes: Sequence[Array], target: Array, weights: Array, fine: bool) -> tuple[Array, Estimate]:
    """The mean of a standardised target given the outcomes, and the share of its variance that is left."""
    # Each test's own effect first, the largest first.
    fits = [(*least_squares(broken_line(outcome, fine), target, weights), outcome) for outcome in outcomes]
    fits.sort(key=lambda fit: fit[1].value)
    if len(fits) == 1:
        return fits[0][:2]
    effects = [standardised(fitted, weights) for fitted, _, _ in fits]
    added = least_squares(np.array(effects), target, weights)[0]
    # Then their products, of which the reliability of independent parts is made, and a bend in their sum.
    sets = (some for size in range(2, _INTERACTING + 1) for some in combinations(effects[:_INTERACTING], size))
    shared = [*effects, *map(math.prod, sets), *(added * effect for effect in effects), *broken_line(added)]
    fitted, left = least_squares(np.array(shared), target, weights)
    # An effect that was fitted alone has the others' noise in it. So each is then mended in turn.
    for _, _, outcome in fits[:_INTERACTING] * (2 if fine else 0):
        line = broken_line(outcome, fine)
        fitted, left = least_squares(np.vstack([line, line * (fitted - target.min())]), target, weights)
    return fitted, left
