"""Priors on one or two named positive parameters, each stated as a range or fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from relcli.model import hazard
from relcli.model.evidence import Evidence
from relcli.model.priors.base import Prior
from relcli.model.priors.scalar import ScalarPrior
from relcli.numerics.arrays import Array
from relcli.numerics.distribution import Distribution
from relcli.numerics.quadrature import tabulate, tabulate_pair
from relcli.numerics.transport import Stack, Transport


@dataclass(frozen=True)
class _Independent(Distribution):
    parts: Sequence[Distribution]

    def transport(self) -> Transport:
        return Stack([part.transport() for part in self.parts])


def independent(parts: Sequence[Distribution]) -> Distribution:
    return _Independent(parts) if len(parts) > 1 else parts[0]


@dataclass(frozen=True)
class RangesPrior(Prior):
    """Each field that holds a ScalarPrior is a parameter. The coordinates are the logarithms of those not fixed."""

    @property
    def ranges(self) -> dict[str, ScalarPrior]:
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, ScalarPrior)}

    @cached_property
    def _free(self) -> dict[str, ScalarPrior]:
        return {name: part for name, part in self.ranges.items() if part.known is None}

    @cached_property
    def _fixed(self) -> dict[str, Array]:
        return {name: part.known for name, part in self.ranges.items() if part.known is not None}

    def values(self, x: Array) -> dict[str, Array]:
        """Each parameter by name."""
        x = np.atleast_2d(x)
        fixed = {name: np.broadcast_to(value, x.shape[1]) for name, value in self._fixed.items()}
        return fixed | dict(zip(self._free, hazard.from_log(x), strict=True))

    @property
    def known(self) -> Array | None:
        return None if self._free else self.natural(np.empty((0, 1)))

    def _weighted(self, factor: float) -> Self:
        changes: dict[str, Any] = {name: part.weighted(factor) for name, part in self.ranges.items()}
        return replace(self, **changes)

    def update(self, evidence: Evidence) -> Distribution:
        free = list(self._free.values())
        if not evidence:
            return independent([part.update(evidence) for part in free])
        log_density = partial(self._log_posterior, evidence)
        if len(free) == 1:
            return tabulate(log_density, free[0].centre)
        first, second = free
        return tabulate_pair(log_density, (first.centre, second.centre))

    def _log_posterior(self, evidence: Evidence, x: Array) -> Array:
        density = evidence(x)
        for part, row in zip(self._free.values(), np.atleast_2d(x), strict=True):
            density += part.log_density(row)
        return density
