"""Copies whose `need` changes along a mission. The number that have failed is a Markov chain with binomial steps."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from relcli.model.hazard import failure_probability, from_odds
from relcli.model.operations import Operation
from relcli.numerics.arrays import Array

_HELD = 2**18  # numbers in one table of the chain
_CERTAIN = 700.0  # a hazard beyond which survival underflows


@dataclass(frozen=True)
class Survivors(Operation):
    """The hazard that the last need is met, given whether each earlier one was.

    It takes, for each need, the hazard of one copy since the need before.
    """

    count: int
    needs: tuple[int, ...]
    met: tuple[bool, ...]  # of all but the last

    def __call__(self, *steps: Array) -> Array:
        hazards = np.stack(np.broadcast_arrays(*steps))
        flat = np.minimum(hazards.reshape(len(steps), -1), _CERTAIN)
        width = max(_HELD // (self.count - min(self.needs) + 2), 1)
        parts = [self._given(flat[:, first : first + width]) for first in range(0, flat.shape[1], width)]
        return np.concatenate(parts).reshape(hazards.shape[1:])

    def _given(self, hazards: Array) -> Array:
        # Row d is the chance that d have failed. The last row is for too many to meet any need.
        failed = np.zeros((self.count - min(self.needs) + 2, hazards.shape[1]))
        failed[0] = 1
        for need, was_met, hazard in zip(self.needs, self.met, hazards, strict=False):
            failed = self._stepped(failed, hazard)
            failed[slice(self.count - need + 1, None) if was_met else slice(self.count - need + 1)] = 0
        meets, misses = (
            part.sum(axis=0) for part in np.split(self._stepped(failed, hazards[-1]), [self.count - self.needs[-1] + 1])
        )
        # After a history that cannot happen, the answer is never used.
        return np.where(misses > 0, from_odds(meets, misses), 0.0)

    def _stepped(self, failed: Array, hazard: Array) -> Array:
        chance, last = failure_probability(hazard), len(failed) - 1
        log_chance = np.log(np.maximum(chance, 1e-300))
        after = np.zeros_like(failed)
        after[last] = failed[last]
        for down in np.flatnonzero(failed[:last].any(axis=1)).tolist():
            alive, room = self.count - down, last - down
            more = np.arange(room)[:, None]
            log_ways = np.array([[math.log(math.comb(alive, lost))] for lost in range(room)])
            after[down:last] += failed[down] * np.exp(log_ways + more * log_chance - (alive - more) * hazard)
            after[last] += failed[down] * special.betainc(room, alive - room + 1, chance)
        return after
