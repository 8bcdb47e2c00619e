"""Priors on two positive parameters, each stated as a range or fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from relcli.model import hazard
from relcli.model.graph import Array
from relcli.model.priors.base import Evidence, Law, Prior, figure
from relcli.model.priors.quadrature import Tabulated, TabulatedPair
from relcli.model.priors.scalar import Lognormal, ScalarPrior
from relcli.model.priors.transport import Stack, Transport


@dataclass(frozen=True)
class _Independent(Law):
    parts: Sequence[Law]

    def transport(self) -> Transport:
        return Stack([part.transport() for part in self.parts])


def describe_range(prior: ScalarPrior) -> str:
    if isinstance(prior, Lognormal):
        return " to ".join(figure(end, 4) for end in prior.central_range)
    return prior.describe()


@dataclass(frozen=True)
class PairPrior(Prior):
    """The coordinates are the logarithms of whichever of the two are not fixed."""

    first: ScalarPrior
    second: ScalarPrior

    @property
    def free(self) -> list[ScalarPrior]:
        return [part for part in (self.first, self.second) if part.known is None]

    @property
    def known(self) -> Array | None:
        return None if self.free else self.natural(np.empty((0, 1)))

    def natural(self, x: Array) -> Array:
        x = np.atleast_2d(x)
        rows = iter(hazard.from_log(x))
        return np.stack(
            [
                next(rows) if part.known is None else np.broadcast_to(part.known, x.shape[1])
                for part in (self.first, self.second)
            ]
        )

    def _weighted(self, factor: float) -> Self:
        return replace(self, first=self.first.weighted(factor), second=self.second.weighted(factor))

    def update(self, evidence: Evidence) -> Law:
        free = self.free
        if not evidence:
            laws = [part.update(evidence) for part in free]
            return _Independent(laws) if laws[1:] else laws[0]

        def log_density(x: Array) -> Array:
            density = evidence.log_likelihood(x)
            for part, row in zip(free, np.atleast_2d(x), strict=True):
                density += part.log_density(row)
            return density

        if len(free) == 1:
            return Tabulated(log_density, free[0].centre)
        return TabulatedPair(log_density, (self.first.centre, self.second.centre))
