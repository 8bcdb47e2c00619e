"""Lifetime distributions, each by its shape and its `life`: the time by which a stated fraction have failed."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import special

from relcli.model import hazard
from relcli.model.families.base import Family, Parameter, Use
from relcli.model.graph import Array, Constant, Node, apply, product
from relcli.model.priors.base import Evidence, ImproperError, Law, Prior
from relcli.model.priors.pair import PairPrior, describe_range
from relcli.model.priors.scalar import Broad, Flat, Lognormal


@dataclass(frozen=True)
class LifeFamily(Family):
    """Time enters as ln(t / scale), so nothing depends on its unit."""

    has_lifetime: ClassVar[bool] = True
    shape_name: ClassVar[str] = "shape"
    vague_shape: ClassVar[tuple[float, float]] = (0.3, 10.0)

    @abstractmethod
    def cumulative_hazard(self, shape: Array, log_time: Array) -> Array:
        """At scale 1."""

    @abstractmethod
    def log_quantile(self, shape: Array, fraction: Array) -> Array:
        """At scale 1."""

    @abstractmethod
    def log_mean(self, shape: Array) -> Array:
        """At scale 1."""

    def vague_prior(self) -> Prior:
        return LifePrior(Lognormal.between(*self.vague_shape), Flat(), self, form="vague")

    def hazard(self, parameters: Node, use: Use) -> Node:
        def over(values: Array, time: Array) -> Array:
            shape, log_scale = values
            end = self.cumulative_hazard(shape, np.log(use.age + time) - log_scale)
            if not use.age:
                return end
            start = self.cumulative_hazard(shape, math.log(use.age) - log_scale)
            # A unit that could not have reached its age fails at once.
            return np.where(start < 1e299, np.maximum(end - start, 0), np.inf)

        node = apply(over, parameters, use.time)
        return product(node, use.factor) if use.factor else node

    def parameters(self, parameters: Node, prior: Prior, factor: Node | None) -> dict[str, Parameter]:
        assert isinstance(prior, LifePrior)
        spent = hazard.of_failure_probability(prior.fraction)

        def life(values: Array, factor: Array) -> Array:
            return np.asarray(
                np.exp(values[1] + self.log_quantile(values[0], hazard.failure_probability(spent / factor)))
            )

        # An uncertain shape can be so extreme that the mean life, or the life after a fix, has no mean.
        bounded = not isinstance(prior.second, Flat)
        tame = bounded and prior.first.known is not None
        reported = {
            self.shape_name: Parameter(apply(lambda values: values[0], parameters)),
            "life": Parameter(apply(life, parameters, factor or Constant(1.0)), 2 * (bounded and not factor)),
        }
        if factor is None:
            mean = apply(lambda values: np.exp(values[1] + self.log_mean(values[0])), parameters)
            reported["mean_life"] = Parameter(mean, 2 * tame)
        return reported


@dataclass(frozen=True)
class LifePrior(PairPrior):
    """`first` is on the shape and `second` on the life. The natural parameters are the shape and ln scale."""

    family: LifeFamily
    fraction: float = 0.1

    @property
    def life_name(self) -> str:
        return f"B{100 * self.fraction:g} life"

    def describe(self) -> str:
        shape, life = describe_range(self.first), describe_range(self.second)
        return f"{self.family.shape_name} {shape}, {self.life_name} {life}"

    def natural(self, x: Array) -> Array:
        shape, life = super().natural(x)
        return np.stack([shape, np.log(life) - self.family.log_quantile(shape, np.array(self.fraction))])

    def update(self, evidence: Evidence) -> Law:
        if isinstance(self.second, Flat) and not (evidence.saw_failure and evidence.saw_survival):
            raise ImproperError("at least 1 failure time of its own")
        return super().update(evidence)

    def anchored(self, log_time: float) -> tuple[Prior, Callable[[Array], Array]]:
        broad = Broad(log_time)
        return replace(self, second=broad), lambda x: -broad.log_density(x[-1])


@dataclass(frozen=True)
class Weibull(LifeFamily):
    name: ClassVar[str] = "weibull"

    def cumulative_hazard(self, shape: Array, log_time: Array) -> Array:
        return np.exp(np.minimum(shape * log_time, hazard.LOG_LIMIT))

    def log_quantile(self, shape: Array, fraction: Array) -> Array:
        return np.log(-np.log1p(-fraction)) / shape

    def log_mean(self, shape: Array) -> Array:
        return np.asarray(special.gammaln(1 + 1 / shape))


@dataclass(frozen=True)
class LognormalLife(LifeFamily):
    name: ClassVar[str] = "lognormal"
    shape_name: ClassVar[str] = "sigma"
    vague_shape: ClassVar[tuple[float, float]] = (0.1, 3.0)

    def cumulative_hazard(self, shape: Array, log_time: Array) -> Array:
        return np.asarray(-special.log_ndtr(-log_time / shape))

    def log_quantile(self, shape: Array, fraction: Array) -> Array:
        return np.asarray(shape * special.ndtri(fraction))

    def log_mean(self, shape: Array) -> Array:
        return 0.5 * np.square(shape)


@dataclass(frozen=True)
class GammaLife(LifeFamily):
    name: ClassVar[str] = "gamma"

    def cumulative_hazard(self, shape: Array, log_time: Array) -> Array:
        shape, log_time = np.broadcast_arrays(shape, log_time)
        time = np.exp(log_time)
        # For a small shape the time underflows long before the probability does.
        fails = special.gammainc(shape, time)
        tiny = log_time < -hazard.LOG_LIMIT
        fails[tiny] = np.exp(shape[tiny] * log_time[tiny] - special.gammaln(shape[tiny] + 1))
        result: Array = -np.log1p(-fails)
        late = fails > 0.99
        result[late] = -np.log(special.gammaincc(shape[late], time[late]))
        return result

    def log_quantile(self, shape: Array, fraction: Array) -> Array:
        series = (np.log(fraction) + special.gammaln(shape + 1)) / shape
        return np.asarray(np.where(series < -40, series, np.log(special.gammaincinv(shape, fraction))))

    def log_mean(self, shape: Array) -> Array:
        return np.log(shape)
