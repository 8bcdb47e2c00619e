"""Importance sampling from a mixture of the posterior and its tilts.

The mean of f lies where the posterior times f has its weight, and the variance where it times (f − mean)² has. Those
are posteriors like any other, so the sampler finds them, whatever modes they have. Normals fitted to each then give
draws with weights.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from relcli.engine.draws import REPLICATES, Draws
from relcli.engine.estimates import Estimate, Moments, weighted_moments
from relcli.engine.sampler.chains import settled_chains
from relcli.engine.sampler.kernel import Tuner
from relcli.engine.sampler.normals import Normals
from relcli.engine.sampler.particles import Particles
from relcli.engine.sampler.target import Target
from relcli.engine.scales import Scale
from relcli.engine.tails.pareto import UNRELIABLE, pareto_shape
from relcli.model.graph import Array, Node, Program

_BATCH = 128  # draws of each replicate
_FIRST_DRAWS = 2**15
_MOST_SCORES = 2**25  # draws × dimension
# Relative errors. At the worst that is accepted, a mean is still within 2% at 2.5 standard errors.
_MEAN_WANTED, _MEAN_WANTED_OF_DETAIL, _MEAN_ACCEPTED = 0.004, 0.007, 0.008
_SD_WANTED, _SD_ACCEPTED = 0.01, 0.03
_SLIGHT = 1e-3  # the share of a sum in its largest term, below which a heavy tail has done no harm


def _log_value(scale: Scale, values: Array) -> Array:
    return np.log(scale.of(values))


def _log_square(scale: Scale, plain: Moments, values: Array) -> Array:
    """With a floor, so that the tilt has no wall where f passes its mean."""
    return 2 * np.log(np.hypot(scale.of(values) - plain.mean.value, plain.sd.value / 2))


class Tilted:
    def __init__(self, target: Target, proposal: Normals, rng: Generator) -> None:
        self._target, self._proposal, self._rng = target, proposal, rng

    @np.errstate(all="ignore")
    def draw_for_variance(self, node: Node, scale: Scale, others: Sequence[Node], count: int) -> Draws | None:
        """None unless the draws give the node's variance soundly."""
        draws = self._draw(list(dict.fromkeys([node, *others])), count)
        values, weights = scale.of(draws.values[node]), draws.weights
        assert weights is not None
        return draws if _sd_is_sound(weighted_moments(values, weights), values, weights) else None

    @np.errstate(all="ignore")
    def _draw(self, nodes: Sequence[Node], count: int) -> Draws:
        program, batches = Program(nodes), []
        for _ in range(math.ceil(count / (REPLICATES * _BATCH))):
            z = self._proposal.draw(REPLICATES * _BATCH, self._rng)
            log_density, coordinates = self._target.log_density(z)
            batches.append(np.broadcast_arrays(log_density - self._proposal.at(z)[0], *program(coordinates)))
        log_weights, *values = (np.concatenate(rows).reshape(-1, REPLICATES).T for rows in zip(*batches, strict=True))
        weights = np.exp(log_weights - log_weights.max())
        # So far out that it has no weight, a value may have overflowed.
        kept = {node: np.where(weights > 0, x, np.nanmedian(x[0])) for node, x in zip(nodes, values, strict=True)}
        return Draws(kept, lambda _: False, weights / weights.mean())

    def moments(self, node: Node, scale: Scale, with_sd: bool, is_detail: bool) -> Moments:
        """Draws until they are precise. One that is not by then, or whose terms have a heavy tail, is rough."""
        count, most = _FIRST_DRAWS, max(min(_MOST_SCORES // self._target.dimension, 2**21), _FIRST_DRAWS)
        wanted = _MEAN_WANTED_OF_DETAIL if is_detail else _MEAN_WANTED
        while True:
            draws = self._draw([node], count)
            values, weights = scale.of(draws.values[node]), draws.weights
            assert weights is not None
            mean, sd = weighted_moments(values, weights)
            short = max(mean.relative_error / wanted, with_sd * sd.relative_error / _SD_WANTED) ** 2
            if not short > 1 or count >= most:
                break
            count = min(math.ceil(1.3 * count * min(short, 1e3)), most)
        return Moments(
            mean if _is_sound(mean, _MEAN_ACCEPTED, weights, values) else mean.rough(),
            sd if with_sd and _sd_is_sound(Moments(mean, sd), values, weights) else sd.rough(),
        )


def _sd_is_sound(moments: Moments, values: Array, weights: Array) -> bool:
    return _is_sound(moments.sd, _SD_ACCEPTED, weights, np.square(values / moments.mean.value - 1))


def _is_sound(estimate: Estimate, tolerance: float, weights: Array, values: Array) -> bool:
    sums = (weights, weights * values)
    light = all(terms.max() < _SLIGHT * terms.sum() or pareto_shape(terms) < UNRELIABLE for terms in sums)
    return light and estimate.relative_error <= tolerance


def tilted(
    posterior: Particles,
    node: Node,
    scale: Scale,
    plain: Moments,
    with_sd: bool,
    rng: Generator,
    pulse: Callable[[float], None],
) -> Tilted:
    """`plain` are the moments that the posterior's own draws give. Raises StuckError."""
    target = posterior.target
    tilts = [partial(_log_value, scale), *([partial(_log_square, scale, plain)] if with_sd else [])]
    ceiling = target.ceiling if scale.is_probability else math.inf
    proposal = Tuner(posterior, posterior.size, True, rng).proposal()
    for count, tilt in enumerate(tilts, start=2):
        chains = settled_chains(Target(target.transports, [*target.terms, Node(tilt, node)], ceiling), rng, pulse)
        proposal = proposal.joined(chains.tuner(thorough=True).proposal(), 1 / count)
    return Tilted(target, proposal, rng)
