"""Estimates, from a few hundred points, how much of a mean or a variance lies further out than the draws reach.

The draws themselves cannot show that: a tail that is masked by the other members where they fall may still carry the
mean. So each score is moved out alone, and then all together, and each rise is priced by the normal tail beyond it.
"""

import math

import numpy as np
from scipy import special

from relcli.engine.factors import Factors
from relcli.engine.posterior import Posterior
from relcli.engine.scales import Scale
from relcli.model.graph import Array, Node, Program, Unknown, in_order

_RADII = np.array([3.5, 4, 4.5, 5, 5.7, 6.5, 7.5, 9, 11, 14])
_TURNS = 48  # Beyond so many scores, several share a turn at moving alone.
_TOGETHER = 8  # directions: hazards rise in all of them, and other scores rise or fall


class Screen:
    def __init__(self, factors: Factors, posterior: Posterior) -> None:
        self._factors, self._posterior = factors, posterior
        self._coordinates: dict[Node, Array] = {}
        self._scores = 0

    def unseen(self, node: Node, scale: Scale, draws: float) -> tuple[float, float]:
        """What lies beyond the furthest of so many draws: of the mean, and as the root of that of the variance."""
        for unknown in in_order(node.unknowns):
            self._place(unknown)
        values = scale.of(Program([node])(self._coordinates)[0])
        rises = np.nan_to_num(np.maximum(values[1:] - values[0], 0), posinf=1e150).reshape(len(_RADII), -1)
        alone, together = rises[:, : 2 * _TURNS], rises[:, 2 * _TURNS :]
        # Only what the single rises do not account for needs several scores at once.
        joint = np.maximum(together.max(axis=1) - alone.sum(axis=1), 0)
        beyond = np.minimum(special.ndtr(-_RADII), 1 / draws)
        # Each shell is priced at its middle.
        chances = np.convolve(-np.diff(beyond, append=0.0), [0.5, 0.5])[:-1]
        rises = np.column_stack([alone, joint])
        size = float(rises.max()) or 1.0
        return float(chances @ rises.sum(axis=1)), size * math.sqrt(chances @ np.square(rises / size).sum(axis=1))

    def _place(self, unknown: Unknown) -> Array:
        """Its coordinates at the centre, and then at each radius in each direction."""
        if unknown not in self._coordinates:
            transport = self._factors.transport(unknown)
            directions = np.array([self._next_direction(unknown) for _ in transport.cuts])
            steps = (_RADII[:, None] * directions[:, None]).reshape(len(directions), -1)
            z = np.hstack([np.zeros((len(steps), 1)), steps])
            if (chains := self._posterior.scores(unknown)) is not None:
                z = np.median(chains, axis=1, keepdims=True) + z * np.maximum(chains.std(axis=1, keepdims=True), 1)
            self._coordinates[unknown] = transport(z, *map(self._place, unknown.parents)).x
        return self._coordinates[unknown]

    def _next_direction(self, unknown: Unknown) -> Array:
        index, self._scores = self._scores, self._scores + 1
        alone = np.arange(_TURNS) == index % _TURNS
        signs = 1 - 2 * (np.arange(_TOGETHER) >> index % 3 & (not unknown.prior.is_hazard))
        # Two scores at r/√2 are as rare as one at r, and more are rarer still.
        return np.concatenate([alone, -1.0 * alone, signs / math.sqrt(2)])
