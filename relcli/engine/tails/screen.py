"""Estimates, from two thousand points, how much of a mean or a variance lies further out than the draws reach.

The draws themselves cannot show that: a tail that the other members mask where they fall may still carry the mean. So
scores are moved out along rays, and the rise along each is priced by the normal tail beyond it. Each score has a ray
alone, and rays with the other hazards raised, since redundancy fails only when several members do. In the last rays
all scores move together. The method is relcli's own.
"""

import math

import numpy as np
from scipy import special

from relcli.engine.factors import Factors
from relcli.engine.posterior import Posterior
from relcli.engine.sampler.target import parents_of
from relcli.engine.scales import Scale
from relcli.model.graph import Node, Program, Unknown, in_order
from relcli.numerics.arrays import Array, add

# From about where the furthest of the draws lies, to where nothing could have a chance that matters.
_RADII = np.array([0, 3.5, 4, 4.5, 5, 5.7, 6.5, 7.5, 9, 11, 14])
_TURNS = 48  # Beyond so many scores, several share a ray.
_RAISED = np.array([1.5, 3.0])  # the scores of the other hazards
_SIGNED = 3  # scores in a row that are not of hazards, and take every mix of signs when all move together
_TOGETHER = 2**_SIGNED  # rays
_SHARE_TOGETHER = 1 / 4  # of the normal tail, for each of those rays: one quadrant of a pair of scores
# The rays: up alone, down alone, up with the others raised, and together.
_ENDS = np.cumsum([_TURNS, _TURNS, len(_RAISED) * _TURNS])


class Screen:
    def __init__(self, factors: Factors, posterior: Posterior) -> None:
        self._factors, self._posterior = factors, posterior
        self._coordinates: dict[Node, Array] = {}
        self._scores = 0

    def unseen(self, node: Node, scale: Scale, mean: float, draws: float) -> tuple[float, float]:
        """What lies beyond the furthest of so many draws: of the mean, and as the root of that of the variance."""
        for unknown in in_order(node.unknowns):
            self._place(unknown)
        terms = self._posterior.own_terms(node)
        values, *log_likelihoods = Program([node, *terms])(self._coordinates)
        values = np.nan_to_num(scale.of(values), posinf=1e150).reshape(len(_RADII), -1)
        rises = np.maximum(values[1:] - np.maximum(values[0], mean), 0)
        up, down, raised, together = np.split(rises, _ENDS, axis=1)
        # Of the rays on which several scores move, only what the single rises do not account for.
        raised[:] = np.maximum(raised - np.tile(up, len(_RAISED)), 0)
        together[:] = np.maximum(together - (up + down).sum(axis=1, keepdims=True), 0)
        chances = _chances(draws)
        if terms:
            # The block's own records may rule out what the bases allow.
            fit = add(*log_likelihoods).reshape(len(_RADII), -1)[1:] - np.median(add(*terms.values()))
            chances *= np.exp(np.fmin(fit, 0))
        size = float(rises.max()) or 1.0
        return float((chances * rises).sum()), size * math.sqrt((chances * np.square(rises / size)).sum())

    def _place(self, unknown: Unknown) -> Array:
        """Its coordinates at each radius on each ray."""
        if unknown not in self._coordinates:
            transport = self._factors.transport(unknown)
            z = np.array([self._next_rays(unknown.prior.is_hazard).ravel() for _ in transport.cuts])
            if (chains := self._posterior.scores(unknown)) is not None:
                z = np.median(chains, axis=1, keepdims=True) + z * np.maximum(chains.std(axis=1, keepdims=True), 1)
            self._coordinates[unknown] = transport(z, *map(self._place, parents_of(unknown, transport))).x
        return self._coordinates[unknown]

    def _next_rays(self, is_hazard: bool) -> Array:
        """One score's values, of shape (radii, rays)."""
        index, self._scores = self._scores, self._scores + 1
        own, radii = np.arange(_TURNS) == index % _TURNS, _RADII[:, None]
        raised = [np.where(own, radii, level * is_hazard) for level in _RAISED]
        signs = np.ones(_TOGETHER) if is_hazard else 1 - 2 * (np.arange(_TOGETHER) >> index % _SIGNED & 1)
        # Two scores at r/√2 are as rare as one at r, and more are rarer still.
        return np.hstack([radii * own, -radii * own, *raised, radii * signs / math.sqrt(2)])


def _chances(draws: float) -> Array:
    """Of the unseen stretch of each ray about each radius but 0, of shape (radii, rays)."""
    shares = np.concatenate(
        [np.ones(2 * _TURNS), special.ndtr(-_RAISED).repeat(_TURNS), np.full(_TOGETHER, _SHARE_TOGETHER)]
    )
    beyond = np.minimum(special.ndtr(-_RADII[1:, None]) * shares, 1 / draws)
    between = -np.diff(beyond, axis=0, append=0.0)
    return np.asarray((between + np.vstack([np.zeros_like(shares), between[:-1]])) / 2)
