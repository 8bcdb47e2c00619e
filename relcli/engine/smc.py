"""Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006), on islands that never exchange particles.

Particles start from the unknowns' own laws, and the rest of the likelihood is raised from power 0 to 1 in steps
that keep half of them effective. They then go on as Markov chains. The islands are the independent replicates
from which every Monte Carlo error is taken.
"""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.random import Generator

from relcli.engine.factors import Cluster
from relcli.engine.kernel import Kernel
from relcli.engine.particles import Particles
from relcli.model.graph import Array, Unknown
from relcli.model.priors.base import Law

_KEPT = 0.5
_LEAST_WIDTH = 64
_MAX_STEPS = 400
_MAX_SWEEPS_A_STEP = 4
_MAX_FORGETTING_SWEEPS = 24
_SETTLING_ROUNDS = 7
# Correlations between the particles before and after some sweeps.
_PARTED, _FORGOTTEN = 0.6, 0.25


class StuckError(Exception):
    """The sampler could not reach the posterior. The message completes "the sampler ..."."""

    def __init__(self, cluster: Cluster, what: str) -> None:
        super().__init__(what)
        self.cluster = cluster


class Chains:
    def __init__(
        self,
        cluster: Cluster,
        laws: Mapping[Unknown, Law],
        rng: Generator,
        shape: tuple[int, int],
        pulse: Callable[[float], None],
    ) -> None:
        """`shape` is (islands, particles on each). `pulse` hears the temperature, and may raise to stop."""
        islands, width = shape
        # Half of the particles are enough to find the way. Each leaves two at the last step.
        self._shape, self._pulse, self._final_width = (islands, max(width // 2, _LEAST_WIDTH)), pulse, width
        self.particles = particles = Particles(cluster, laws, rng, islands * self._shape[1])
        self.kernel = Kernel(particles)
        for _ in range(_MAX_STEPS):
            self._raise_temperature()
            self._refresh()
            if particles.temperature == 1:
                self._settle()
                return
        raise StuckError(cluster, "could not get from the priors to the data, which lie too far apart")

    def _raise_temperature(self) -> None:
        particles = self.particles
        likelihood = particles.log_likelihood().reshape(self._shape)
        if not np.isfinite(likelihood.max(axis=1)).all():
            raise StuckError(particles.cluster, "found almost no draw of the priors under which the records can happen")
        likelihood -= likelihood.max(axis=1, keepdims=True)
        room = 1 - particles.temperature
        step = _largest_step(likelihood, room)
        particles.temperature = 1.0 if step == room else particles.temperature + step
        # Systematic resampling within each island.
        islands, width = self._shape = (self._shape[0], self._final_width if step == room else self._shape[1])
        cumulative = np.cumsum(np.exp(step * likelihood), axis=1)
        reached = np.floor(cumulative / cumulative[:, -1:] * width + particles.rng.random((islands, 1)))
        offspring = np.diff(np.minimum(reached, width), axis=1, prepend=0).astype(np.intp)
        particles.select(np.repeat(np.arange(particles.size), offspring.ravel()))

    def _refresh(self) -> None:
        """Moves the particles until the copies that resampling made have parted."""
        before = self._resampled = self.particles.watched()
        self.kernel.tune()
        for _ in range(_MAX_SWEEPS_A_STEP):
            if self._memory(before) < _PARTED:
                break
            self.kernel.try_harder()
        self._pulse(self.particles.temperature)

    def _settle(self) -> None:
        """Runs on until the last resampling is forgotten and nothing drifts.

        Tempering leaves the particles lagging a little behind their target. All islands share that lag, so their
        disagreement would not show it.
        """
        self.kernel.tune()
        for _ in range(_MAX_FORGETTING_SWEEPS):
            if self._memory(self._resampled) < _FORGOTTEN:
                break
            self._sweep()
        if self.kernel.easy:
            return
        for doubling in range(_SETTLING_ROUNDS):
            before = self.particles.watched()
            for _ in range(4 << doubling):
                self._sweep()
            if max(map(self._drift, before, self.particles.watched())) < 4.5:
                return
            self.kernel.tune()
        raise StuckError(self.particles.cluster, "was still drifting when it should have settled")

    def _memory(self, before: list[Array]) -> float:
        return max(map(_correlation, before, self.particles.watched()))

    def _sweep(self) -> None:
        self.kernel.sweep()
        self._pulse(self.particles.temperature)

    def _drift(self, before: Array, after: Array) -> float:
        """The largest shift in the share of particles above a quantile, in standard errors."""
        cuts = np.quantile(before, [0.1, 0.5, 0.9])[:, None]
        shifts = ((after > cuts).astype(float) - (before > cuts)).reshape(len(cuts), *self._shape).mean(axis=2)
        errors = shifts.std(axis=1, ddof=1) / np.sqrt(self._shape[0]) + 1 / self.particles.size
        return float((np.abs(shifts.mean(axis=1)) / errors).max())


def _largest_step(likelihood: Array, room: float) -> float:
    """The rise in temperature that keeps a share _KEPT of the possible particles effective."""
    wanted = _KEPT * np.isfinite(likelihood).sum()

    def keeps_enough(step: float) -> bool:
        weights = np.exp(step * likelihood)
        return bool((np.square(weights.sum(axis=1)) / np.square(weights).sum(axis=1)).sum() >= wanted)

    if keeps_enough(room):
        return room
    low, high = room * 1e-60, room
    for _ in range(12):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if keeps_enough(middle) else (low, middle)
    return low


def _correlation(before: Array, after: Array) -> float:
    first, second = before - before.mean(), after - after.mean()
    return float((first * second).sum() / np.sqrt(np.square(first).sum() * np.square(second).sum() + 1e-300))
