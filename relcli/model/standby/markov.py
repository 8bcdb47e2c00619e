"""Members with constant rates. Which of them is running is a Markov chain, with a last state for the failed block.

Its matrix exponential is taken by scaling and squaring, with only positive terms, so a tiny failure probability keeps
its digits and equal rates are no special case.
"""

import math
from dataclasses import dataclass

import numpy as np

from relcli.model.hazard import failure_probability, from_odds, reliability
from relcli.model.operations import Operation
from relcli.numerics.arrays import Array

_HELD = 2**17  # numbers in one batch of matrices
_AT_ONCE = 1e12  # a hazard with which a member fails as soon as it starts, to twelve digits
_SMALL = 0.25  # the largest hazard of one step
_FURTHER_TERMS = 9  # of Taylor's series, beyond the first that reaches the last state


@dataclass(frozen=True)
class ChainInTurn(Operation):
    """For each leg it takes the hazard of a changeover, then that of each member's start, then of each one's run."""

    members: int

    def __call__(self, *values: Array) -> Array:
        hazards = np.stack(np.broadcast_arrays(*values), axis=-1)
        flat = hazards.reshape(-1, len(values) // (1 + 2 * self.members), 1 + 2 * self.members)
        step = max(_HELD // (self.members + 1) ** 2, 1)
        parts = [self._hazard(flat[first : first + step]) for first in range(0, len(flat), step)]
        return np.concatenate(parts).reshape(hazards.shape[:-1])

    def _hazard(self, legs: Array) -> Array:
        """`legs` has shape (draws, legs, hazards)."""
        state = None
        for leg in legs.swapaxes(0, 1):
            first, onward = _landings(leg[:, :1], leg[:, 1 : 1 + self.members])
            state = (first[:, None] if state is None else state) @ _transitions(leg[:, 1 + self.members :], onward)
        assert state is not None
        return from_odds(state[:, 0, :-1].sum(axis=1), state[:, 0, -1])


def _landings(switch: Array, starts: Array) -> tuple[Array, Array]:
    """The distribution of the state at the start; and of the next state, for each one that is left."""
    draws, count = starts.shape
    onward = np.zeros((draws, count + 1, count + 1))
    onward[:, -2:, -1] = 1
    for member in reversed(range(count)):
        tried = failure_probability(starts[:, member, None]) * onward[:, member]
        tried[:, member] = reliability(starts[:, member])
        if member:
            onward[:, member - 1] = reliability(switch) * tried
            onward[:, member - 1, -1:] += failure_probability(switch)
    return tried, onward


def _transitions(runs: Array, onward: Array) -> Array:
    runs = np.minimum(np.pad(runs, ((0, 0), (0, 1))), _AT_ONCE)
    states = np.arange(runs.shape[1])
    largest = np.fmax.reduce(runs, axis=None)
    squarings = math.ceil(math.log2(largest / _SMALL)) if largest > _SMALL else 0
    step = runs / 2**squarings
    # Adding the greatest rate to the diagonal leaves no negative entry.
    shift = step.max(axis=1, keepdims=True)
    generator = step[:, :, None] * onward
    generator[:, states, states] = shift - step
    result = generator / (terms := len(states) + _FURTHER_TERMS)
    for term in range(terms - 1, 0, -1):
        result[:, states, states] += 1
        result = generator @ result
        result /= term
    result[:, states, states] += 1
    result *= np.exp(-shift)[:, :, None]
    for _ in range(squarings):
        # The diagonal is known, and its rounding would double at each squaring (Al-Mohy and Higham, 2009).
        result[:, states, states] = np.exp(-step)
        result, step = result @ result, 2 * step
    return np.asarray(result)
