"""What was observed, as stochastic nodes. JAGS's own distributions state whatever has whole counts and full weight."""

from dataclasses import dataclass, field

import numpy as np

from relcli.errors import Location
from relcli.exchange.jags.expressions import Call, Column, Expression, Number, Term, call, column, log, total
from relcli.numerics.arrays import Array

# The zeros trick needs a mean above 0, and no density that a computer can hold has so large a logarithm.
_ABOVE_ANY_LOG_DENSITY = 1000


@dataclass(frozen=True)
class Observed:
    values: Column
    distribution: Call


@dataclass
class Rows:
    """Observations that go together, like a record's failures and their causes. Each column has one value or `size`."""

    title: str
    where: Location
    weight: Array | float = 1.0  # the power to which their likelihood is raised
    size: int = 1
    observed: list[Observed] = field(default_factory=list)

    def binomial(self, label: str, count: Array | float, chance: Expression, trials: Array | float) -> None:
        if isinstance(chance, Number) or not np.any(trials):
            return
        if self._are_whole(count, trials):
            self._add(label, count, call("dbin", chance, column(f"{label} out of", trials)))
            return
        outcomes = ((label, count, chance), (f"not {label}", trials - count, 1 - chance))
        self._zeros(label, -total(column(name, n) * log(p) for name, n, p in outcomes if np.any(n)))

    def poisson(self, label: str, count: float, mean: Expression) -> None:
        if isinstance(mean, Number):
            return
        if not count:
            self.none(label, mean)
        elif self._are_whole(count):
            self._add(label, count, call("dpois", mean))
        else:
            # Half the Poisson deviance, and 1 so that rounding cannot take it below 0.
            counted = column(label, count)
            self._zeros(label, mean - counted + counted * log(counted / mean) + 1)

    def none(self, label: str, mean: Expression) -> None:
        """No event, where so many were to be expected. That has the chance exp(−mean)."""
        if not isinstance(mean, Number):
            self._add(label, 0.0, call("dpois", self._weight * mean))

    def drawn(self, label: str, values: Array, distribution: Call) -> None:
        if np.all(self.weight == 1):
            self._add(label, values, distribution)
        else:
            name = distribution.function.removeprefix("d")
            self.density(label, call(f"logdensity.{name}", column(label, values), *distribution.arguments))

    def density(self, label: str, log_density: Expression, dimensions: Term = 1) -> None:
        self._zeros(label, _ABOVE_ANY_LOG_DENSITY * dimensions - log_density)

    @property
    def _weight(self) -> Term:
        return 1 if np.all(self.weight == 1) else column("weight", self.weight)

    def _are_whole(self, *counts: Array | float) -> bool:
        return bool(np.all(self.weight == 1)) and all(np.all(count == np.round(count)) for count in counts)

    def _zeros(self, label: str, minus_log_likelihood: Expression) -> None:
        self.none(f"zero for {label}", minus_log_likelihood)

    def _add(self, label: str, values: Array | float, distribution: Call) -> None:
        self.observed.append(Observed(column(label, values), distribution))
