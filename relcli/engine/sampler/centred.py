"""An unknown's score, measured from where its posterior lies given some other unknowns, its *hubs*."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relcli.model.graph import Unknown
from relcli.numerics.arrays import Array
from relcli.numerics.transport import Mapped, Transport


@dataclass(frozen=True, eq=False)
class Centred(Transport):
    """Let v be the base's score times its spread. The likelihood is taken to be exp(pull · v − weight · v²/2).

    The pull is a straight line in the hubs' coordinates. The excess makes up for all of that, so a poor guess costs
    only time.
    """

    base: Transport
    weight: float
    pull: float
    stretch: float  # of the base's scores on one side, by the square of this one: above 0 for the upper side
    hubs: Sequence[Unknown]  # their coordinates follow those of the unknown's own parents
    slopes: Sequence[Array]  # of the pull, in each hub's coordinates

    def normal(self, *parents: Array) -> tuple[Array | float, Array | float]:
        """The mean and the sd of the base's score."""
        own = len(parents) - len(self.hubs)
        spread, pull = self.base.spread(*parents[:own]), self.pull
        for slopes, coordinates in zip(self.slopes, parents[own:], strict=True):
            for slope, row in zip(slopes, np.atleast_2d(coordinates), strict=True):
                pull = pull + slope * row
        variance = 1 / (1 + self.weight * spread * spread)
        return spread * pull * variance, np.sqrt(variance)

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        (mean, sd), (own,) = self.normal(*parents), z
        # Few failures leave a long tail below, in which chains would stick if a score had to be large to reach it.
        further = np.maximum(self.stretch * own, 0)
        slope = sd + further
        scores = mean + slope * own
        x, excess = self.base(scores[None], *parents[: len(parents) - len(self.hubs)])
        return Mapped(x, excess + 0.5 * (own - scores) * (own + scores) + np.log(slope + further))
