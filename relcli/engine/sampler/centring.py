"""Takes the funnels and the ridges out of a posterior that has many local unknowns and a few hubs.

Well-tested lots are tied to their component and to their scatter, and well-tested components to an effect that they
share, so that no one of them can move alone. Each local score is therefore measured from its normal approximation given
the hubs: the partial centring of Papaspiliopoulos, Roberts and Sköld (2003). It comes to the non-centred form for a lot
with few tests, and to the centred one for a lot with many.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relcli.engine.sampler.centred import Centred
from relcli.engine.sampler.search import is_near_its_bases
from relcli.engine.sampler.target import Target
from relcli.model.graph import Node, Unknown, in_order
from relcli.numerics.arrays import Array
from relcli.numerics.optimise import climb
from relcli.numerics.transport import Transport

_ROUNDS = 4  # each finds the peak, which the last one's centring has made easier, and fits the likelihood there
_STARTS = 256
_REACH = math.sqrt(3)  # in sds: the nodes of the three-point Gauss-Hermite rule
_FAR, _MARGIN = 5.0, 3.0  # in sds, where a tail is measured; and on the stretch, since other hubs give longer tails
_SIDES = np.array([[-1.0], [1.0]])
_NUDGE = 0.05  # of a hub's coordinate, which is a logarithm
_SLIGHT = 0.02  # a shift in a local unknown, in its sds, for a unit of a hub's coordinate


@np.errstate(all="ignore")
def centred(target: Target, local: Sequence[Unknown]) -> Mapping[Unknown, Transport]:
    """The transports of all the target's unknowns. They are the same whatever the seed."""
    rng = np.random.default_rng(0)
    if not local or is_near_its_bases(target, rng):
        return target.transports
    current, z = target, rng.standard_normal((target.dimension, _STARTS))
    z[target.rows_of(local)] = 0
    peak = z[:, _log_density(current, z).argmax()]
    for is_last in [False] * (_ROUNDS - 1) + [True]:
        peak = climb(partial(_log_density, current), peak)
        if (fitted := _fitted(target, current, local, peak)) is None:
            break
        if not is_last:
            # A kink at 0 would hold up the climb.
            fitted = {unknown: replace(transport, stretch=0.0) for unknown, transport in fitted.items()}
        following = Target({**target.transports, **fitted}, target.terms, target.ceiling)
        moved = np.zeros_like(peak)
        for unknown in target.unknowns:
            if unknown not in fitted:
                moved[following.rows[unknown]] = peak[current.rows[unknown]]
        current, peak = following, moved
    return current.transports


def _log_density(target: Target, z: Array) -> Array:
    return target.log_density(z)[0]


@dataclass(frozen=True, eq=False)
class _Probe:
    """Tries each local unknown on either side of a point, with the others held there."""

    target: Target
    local: Sequence[Unknown]
    middle: Array  # each one's score times its spread
    width: Array  # the sd that this is so far taken to have
    spread: Array

    def rises(self, hubs: Mapping[Unknown, Array], reach: float) -> Array:
        """In the log-likelihood, so many widths below and above. Of shape (2, unknowns)."""
        count = len(self.local)
        values: dict[Node, Array] = {hub: np.repeat(x, 2 * count + 1, axis=-1) for hub, x in hubs.items()}
        for index, unknown in enumerate(self.local):
            v = np.full((1, 2 * count + 1), self.middle[index])
            v[0, [index, count + index]] += reach * self.width[index] * _SIDES[:, 0]
            transport, parents = self.target.transports[unknown], [values[parent] for parent in unknown.parents]
            values[unknown] = transport(v / transport.spread(*parents), *parents).x
        found = self.target.log_likelihood(values)
        return np.asarray(found[:-1].reshape(2, count) - found[-1])

    def parabolas(self, hubs: Mapping[Unknown, Array]) -> tuple[Array, Array]:
        """The slopes and the curvatures."""
        (below, above), step = self.rises(hubs, _REACH), _REACH * self.width
        return (above - below) / (2 * step), -(above + below) / np.square(step)

    def stretches(self, hubs: Mapping[Unknown, Array]) -> Array:
        """For the side on which the posterior falls the more slowly, so that a far point there has its true score."""
        far = self.middle + _FAR * self.width * _SIDES
        falls = 0.5 * (np.square(far) - np.square(self.middle)) / np.square(self.spread) - self.rises(hubs, _FAR)
        scores = np.sqrt(2 * np.clip(np.nan_to_num(falls), _FAR, _FAR**2 / 2))
        needed = (_FAR - scores) / np.square(scores) * self.width / self.spread
        return np.asarray(_MARGIN * np.where(needed[0] > needed[1], -needed[0], needed[1]))


def _fitted(target: Target, current: Target, local: Sequence[Unknown], peak: Array) -> dict[Unknown, Centred] | None:
    """A parabola through three points of the likelihood of each local unknown, and how it tilts with each hub."""
    at = current.coordinates(peak[:, None])[0]
    hubs = {hub: at[hub] for hub in in_order(set(target.unknowns) - set(local))}
    probe = _Probe(target, local, *np.array([_place(current, unknown, peak, at) for unknown in local]).T)
    (slope, curvature), stretches = probe.parabolas(hubs), probe.stretches(hubs)
    tilts = {
        hub: np.array([(probe.parabolas(hubs | {hub: nudged})[0] - slope) / _NUDGE for nudged in _nudged(x)])
        for hub, x in hubs.items()
    }
    if not all(np.isfinite(values).all() for values in (slope, curvature, *tilts.values())):
        return None
    fitted = {}
    for index, unknown in enumerate(local):
        weight, least = max(float(curvature[index]), 0.0), _SLIGHT / probe.width[index]
        felt = {hub: tilt[:, index] for hub, tilt in tilts.items() if np.abs(tilt[:, index]).max() > least}
        pull = slope[index] + weight * probe.middle[index] - sum(tilt @ at[hub].ravel() for hub, tilt in felt.items())
        base, stretch = target.transports[unknown], float(stretches[index])
        fitted[unknown] = Centred(base, weight, float(pull), stretch, list(felt), list(felt.values()))
    return fitted


def _place(current: Target, unknown: Unknown, peak: Array, at: Mapping[Node, Array]) -> Array:
    """Its middle, its width and its spread, at the peak."""
    transport, score = current.transports[unknown], peak[current.rows[unknown]]
    sd: Array | float = 1.0
    if isinstance(transport, Centred):
        mean, sd = transport.normal(*(at[parent] for parent in current.parents[unknown]))
        score, transport = mean + sd * score, transport.base
    return np.asarray(transport.spread(*(at[parent] for parent in unknown.parents)) * np.hstack([score, sd, 1.0]))


def _nudged(coordinates: Array) -> list[Array]:
    """In each of them in turn."""
    return [coordinates + _NUDGE * step.reshape(coordinates.shape) for step in np.eye(coordinates.size)]
