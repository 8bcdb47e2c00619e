"""The priors of a `scatter`: its standard deviation, and each lot's factor given that."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from relcli.model.evidence import Evidence
from relcli.model.priors.base import HazardPrior
from relcli.model.priors.ranges import RangesPrior
from relcli.model.priors.scalar import ScalarPrior
from relcli.numerics.arrays import Array
from relcli.numerics.distribution import Distribution
from relcli.numerics.transport import Mapped, Transport


@dataclass(frozen=True)
class Spread(RangesPrior):
    """Like a population, it is one draw for all its lots."""

    sd: ScalarPrior

    def describe(self) -> str:
        return self.sd.describe_range()

    def natural(self, x: Array) -> Array:
        return self.values(x)["sd"]


@dataclass(frozen=True)
class Lot(HazardPrior, Distribution, Transport):
    """ln k is normal about 0. Its parent is ln sd, unless that is known."""

    sd: float | None

    def describe(self) -> str:
        return "a lot's factor"

    def split(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        return Evidence(), evidence

    def update(self, evidence: Evidence) -> Distribution:
        return self

    def _weighted(self, factor: float) -> Self:
        """Its weight is that of the prior of the sd."""
        return self

    def transport(self) -> Transport:
        return self

    def spread(self, *parents: Array) -> Array | float:
        return np.exp(parents[0]) if self.sd is None else self.sd

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        return Mapped(self.spread(*parents) * z[0])

    def tail_index(self) -> float:
        """An uncertain sd can be so large that k has no moments, above or below."""
        return 0.0 if self.sd is None else math.inf

    @property
    def has_moments(self) -> bool:
        return self.sd is not None
