"""What further tests would buy: the variance of a reliability that is expected to remain after them.

That is Var(R) − Var(E[R | outcome]). With few possible outcomes they are enumerated. With many, an outcome is
simulated for each draw and R is regressed on them (Strong, Oakley, Brennan and Breeze, 2015).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from relcli.engine.draws import deviation, smaller_side
from relcli.engine.inference import Inference
from relcli.engine.regression import broken_line, least_squares, standardised
from relcli.model.graph import Array, Node
from relcli.model.hazard import failure_probability

_FEW_OUTCOMES = 1500
_ENUMERATION_DRAWS = 40_000
_INTERACTING = 6


@dataclass(frozen=True)
class Test:
    """A kind of test that could be run."""

    block: str
    timed: bool
    node: Node  # the hazard of one trial, or the failure rate


class Preposterior:
    def __init__(self, inference: Inference, target: Node, tests: Sequence[Test], draws: int) -> None:
        wanted = {test.node: max(draws // 20, 1) for test in tests} | {target: draws}
        found = inference.draw(wanted).values
        # Across the replicates first, so that the first draws are a fair sample.
        reliability = smaller_side(np.ravel(found[target], order="F"))[0]
        exact = inference.exact(target)
        self.sd = (exact.reliability(0.8)[0].sd or 0.0) if exact else deviation(reliability)
        self.tests, self._seed = {test.block: test for test in tests}, inference.seed
        self.target = standardised(reliability)
        # The failures expected of one trial, or of one unit of time.
        self.chances = {
            test.block: np.minimum(values, 1e100) if test.timed else failure_probability(values)
            for test in tests
            for values in [np.ravel(found[test.node], order="F")]
        }

    def expected_sd(self, amounts: Mapping[str, float]) -> float:
        amounts = {block: amount for block, amount in amounts.items() if amount and np.ptp(self.chances[block])}
        if not amounts or not self.sd:
            return self.sd
        ranges = {block: self._outcomes(block, amount) for block, amount in amounts.items()}
        few = math.prod(map(len, ranges.values())) <= _FEW_OUTCOMES and max(map(len, ranges.values())) <= 150
        return self.sd * math.sqrt(1 - (self._by_enumeration(amounts, ranges) if few else self._by_regression(amounts)))

    def _outcomes(self, block: str, amount: float) -> range:
        """The numbers of failures that have any real chance."""
        most = amount * float(np.quantile(self.chances[block][:_ENUMERATION_DRAWS], 0.9995))
        top = math.ceil(min(most + 4 * math.sqrt(most) + 2, 1e15))
        return range(1 + (top if self.tests[block].timed else min(top, int(amount))))

    def _likelihoods(self, block: str, amount: float, outcomes: range) -> Array:
        """Of shape (outcomes, draws). The last outcome stands for that many failures or more."""
        chance, failures = np.clip(self.chances[block][:_ENUMERATION_DRAWS], 1e-300, None), np.array(outcomes)[:, None]
        if self.tests[block].timed:
            log = failures * np.log(amount * chance) - amount * chance - special.gammaln(failures + 1)
        else:
            ways = -special.betaln(failures + 1, amount - failures + 1) - math.log(amount + 1)
            log = ways + failures * np.log(chance) + (amount - failures) * np.log1p(-np.minimum(chance, 1 - 1e-16))
        table: Array = np.exp(log)
        table[-1] = np.maximum(1 - table[:-1].sum(axis=0), 0)
        return table

    def _by_enumeration(self, amounts: Mapping[str, float], ranges: Mapping[str, range]) -> float:
        target = standardised(self.target[:_ENUMERATION_DRAWS])
        halves = [np.ones((1, len(target))), np.ones((1, len(target)))]
        for block in sorted(amounts, key=lambda block: -len(ranges[block])):
            halves.sort(key=len)
            table = self._likelihoods(block, amounts[block], ranges[block])
            halves[0] = (halves[0][:, None] * table).reshape(-1, len(target))
        first, second = sorted(halves, key=len)
        chance, moment = first @ second.T, (first * target) @ second.T
        # Each draw's product with itself is left out, since it would count noise as knowledge.
        own = np.square(first * target) @ np.square(second).T
        share = float(((np.square(moment) - own) / np.maximum(chance, 1e-300)).sum()) / len(target)
        return min(max(round(share, 9), 0.0), 1.0)

    def _by_regression(self, amounts: Mapping[str, float]) -> float:
        lines = []
        for block, amount in amounts.items():
            rng, chance = np.random.default_rng([self._seed, list(self.tests).index(block)]), self.chances[block]
            timed = self.tests[block].timed
            failures = rng.poisson(np.minimum(amount * chance, 1e15)) if timed else rng.binomial(int(amount), chance)
            lines.append(broken_line(failures.astype(float)))
        # Each test's own effect first; then their sum, their products, and a bend in the whole.
        effects = sorted((least_squares(line, self.target) for line in lines), key=lambda effect: -effect[1])
        single = [standardised(fitted) for fitted, _ in effects]
        added = least_squares(np.vstack(lines if len(lines) <= _INTERACTING else single), self.target)[0]
        products = [first * second for first, second in combinations(single[:_INTERACTING], 2)]
        return least_squares(
            np.vstack([broken_line(added), *products, *(added * effect for effect in single)]), self.target
        )[1]
