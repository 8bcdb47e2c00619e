"""The laws by which a condition gives an effect's factor k."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from relcli.model.conditions import TEMPERATURE_SCALES, Value
from relcli.model.operations import Operation
from relcli.model.priors.scalar import ScalarPrior
from relcli.numerics.arrays import Array

_BOLTZMANN = 8.617333262e-5  # eV/K
_LOG_LIMIT = 150.0  # of one factor, so that the product of several is still a number

Rescale = Callable[[ScalarPrior], ScalarPrior]


class Law(ABC):
    key: ClassVar[str]  # in a study, and in the JSON

    @property
    @abstractmethod
    def priors(self) -> Mapping[str | None, ScalarPrior]:
        """Those that the study states: of each level's factor, or under None of the one parameter."""

    @abstractmethod
    def with_priors(self, change: Rescale) -> Self: ...

    @abstractmethod
    def acts_at(self, value: Value | None) -> bool:
        """Whether k may be other than 1 there."""


@dataclass(frozen=True)
class Factors(Law):
    """A factor for each of some levels: the k-factors, or environmental factors, of the handbooks."""

    key = "factors"

    by_level: tuple[tuple[str, ScalarPrior], ...]

    @property
    def priors(self) -> Mapping[str | None, ScalarPrior]:
        return dict(self.by_level)

    def with_priors(self, change: Rescale) -> Self:
        return replace(self, by_level=tuple((level, change(prior)) for level, prior in self.by_level))

    def acts_at(self, value: Value | None) -> bool:
        return any(level == value for level, _ in self.by_level)


@dataclass(frozen=True)
class OneParameter(Law):
    prior: ScalarPrior

    @property
    def priors(self) -> Mapping[str | None, ScalarPrior]:
        return {None: self.prior}

    def with_priors(self, change: Rescale) -> Self:
        return replace(self, prior=change(self.prior))


@dataclass(frozen=True)
class Everywhere(OneParameter):
    """One factor in tests and missions alike, for priors that can be wrong together."""

    key = "factor"

    def acts_at(self, value: Value | None) -> bool:
        return True


@dataclass(frozen=True)
class Scatter(OneParameter):
    """Each level has a factor of its own. The parameter is the sd of their logarithms, which are normal about 0."""

    key = "scatter"

    def acts_at(self, value: Value | None) -> bool:
        return value is not None


@dataclass(frozen=True)
class Regression(OneParameter, Operation):
    """ln k is a coefficient times a function of the condition. As an operation, k from the parameter and the value."""

    reference: float

    @abstractmethod
    def covariate(self, values: Array) -> Array:
        """0 at the reference."""

    def coefficient_of(self, parameter: Array) -> Array:
        return parameter

    def acts_at(self, value: Value | None) -> bool:
        return value != self.reference

    def __call__(self, parameter: Array, values: Array) -> Array:
        exponent = self.coefficient_of(parameter) * self.covariate(values)
        return np.exp(np.clip(exponent, -_LOG_LIMIT, _LOG_LIMIT, out=exponent), out=exponent)

    def covariate_at(self, value: float) -> float:
        return float(self.covariate(np.array(value)))


@dataclass(frozen=True)
class LogLinear(Regression):
    """The same factor for each step of the condition. On the odds of a failure, this is logistic regression."""

    key = "factor"

    per: float

    def covariate(self, values: Array) -> Array:
        return (values - self.reference) / self.per

    def coefficient_of(self, parameter: Array) -> Array:
        return np.log(parameter)


@dataclass(frozen=True)
class Power(Regression):
    """The inverse power law of accelerated life tests."""

    key = "power"

    def covariate(self, values: Array) -> Array:
        return np.asarray(np.log(values) - math.log(self.reference))


@dataclass(frozen=True)
class Arrhenius(Regression):
    """The parameter is the activation energy, in eV."""

    key = "arrhenius"

    scale: str  # a key of TEMPERATURE_SCALES

    def covariate(self, values: Array) -> Array:
        offset, step = TEMPERATURE_SCALES[self.scale]
        return (1 / (self.reference + offset) - 1 / (values + offset)) / (step * _BOLTZMANN)
