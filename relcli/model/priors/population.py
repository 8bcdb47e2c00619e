"""Hierarchical priors: members are drawn from a population that all of them inform.

The members' conjugate records are integrated out, so the population's own law is a two-parameter quadrature
and each member is a beta or a gamma given it.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.random import Generator
from scipy import special

from relcli.model.graph import Array
from relcli.model.priors import scalar
from relcli.model.priors.base import Evidence, HazardPrior, ImproperError, Law
from relcli.model.priors.pair import PairPrior, describe_range
from relcli.model.priors.scalar import Flat, Gamma, Lognormal, ScalarPrior
from relcli.model.priors.transport import Mapped, Transport, log_gamma_at

_VAGUE_SPREAD = Lognormal.between(0.2, 50)


def _log_rising(base: Array, count: float) -> Array:
    """ln Γ(base + count) − ln Γ(base), accurate for a huge base."""
    rising: Array = special.gammaln(count) - special.betaln(base, count) if count else np.zeros_like(base)
    return rising


@dataclass(frozen=True)
class Population(PairPrior):
    parameter_names: ClassVar[tuple[str, str]]

    @abstractmethod
    def given(self, parameters: Array) -> scalar.ScalarPrior:
        """A member's prior in a population whose parameters are known."""

    @abstractmethod
    def conjugate_part(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        """What `log_predictive` can integrate out of a member's evidence, and the rest."""

    @abstractmethod
    def log_predictive(self, x: Array, evidence: Evidence) -> Array: ...

    @abstractmethod
    def member_law(self, evidence: Evidence) -> Law: ...

    def describe(self) -> str:
        if self.form:
            return self.form
        first, second = self.parameter_names
        return f"{first} {describe_range(self.first)}, {second} {describe_range(self.second)}"


@dataclass(frozen=True)
class RatePopulation(Population):
    """Failure rates are Gamma(first, second). If vague, `second` is the prior of their mean instead."""

    parameter_names: ClassVar[tuple[str, str]] = ("shape", "rate")

    @classmethod
    def vague(cls) -> Self:
        return cls(_VAGUE_SPREAD, Flat(), form="vague")

    def natural(self, x: Array) -> Array:
        shape, second = super().natural(x)
        return np.stack([shape, shape / second if self.form else second])

    def update(self, evidence: Evidence) -> Law:
        if self.form and not evidence.saw_failure:
            raise ImproperError("at least one failure in its members' own time on test")
        return super().update(evidence)

    def given(self, parameters: Array) -> ScalarPrior:
        return Gamma(*map(float, parameters[:, 0]))

    def conjugate_part(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        return Evidence(evidence.exposure, evidence.events), replace(evidence, exposure=0.0, events=0.0)

    def log_predictive(self, x: Array, evidence: Evidence) -> Array:
        shape, rate = self.natural(x)
        events, exposure = evidence.events, evidence.exposure
        density: Array = _log_rising(shape, events) - shape * np.log1p(exposure / rate)
        density -= events * np.log(rate + exposure)
        return density

    def member_law(self, evidence: Evidence) -> Law:
        return _RateMember(self, evidence)


@dataclass(frozen=True)
class _ArcsineOdds(ScalarPrior):
    """The odds m / (1 − m) of a mean m ~ Beta(½, ½)."""

    def describe(self) -> str:
        return "mean Beta(0.5, 0.5)"

    @property
    def centre(self) -> float:
        return 0.0

    def log_density(self, x: Array, *parents: Array) -> Array:
        return 0.5 * x - np.logaddexp(0, x) - math.log(math.pi)


@dataclass(frozen=True)
class ReliabilityPopulation(Population):
    """Reliabilities are Beta(first, second). If vague, the parts are the priors of b and of a / b instead."""

    parameter_names: ClassVar[tuple[str, str]] = ("a", "b")

    @classmethod
    def vague(cls) -> Self:
        return cls(_VAGUE_SPREAD, _ArcsineOdds(), form="vague")

    def natural(self, x: Array) -> Array:
        first, second = super().natural(x)
        return np.stack([first * second, first] if self.form else [first, second])

    def given(self, parameters: Array) -> ScalarPrior:
        return scalar.Beta(*map(float, parameters[:, 0]))

    def conjugate_part(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        single = {scale: count for scale, count in evidence.failures.items() if scale == 1}
        several = {scale: count for scale, count in evidence.failures.items() if scale != 1}
        return Evidence(evidence.exposure, failures=single), replace(evidence, exposure=0.0, failures=several)

    def log_predictive(self, x: Array, evidence: Evidence) -> Array:
        a, b = self.natural(x)
        successes, failures = evidence.exposure, evidence.failures.get(1.0, 0.0)
        return _log_rising(a, successes) + _log_rising(b, failures) - _log_rising(a + b, successes + failures)

    def member_law(self, evidence: Evidence) -> Law:
        return _ReliabilityMember(self, evidence)


@dataclass(frozen=True)
class _RateMember(Law, Transport):
    population: Population
    evidence: Evidence

    def _posterior(self, parent: Array) -> tuple[Array, Array]:
        shape, rate = self.population.natural(parent)
        return shape + self.evidence.events, rate + self.evidence.exposure

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        shape, rate = self._posterior(*parents)
        return scalar.log_gamma_draws(rng, shape, size) - np.log(rate)

    def transport(self) -> Transport:
        return self

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        shape, rate = self._posterior(*parents)
        x, excess = log_gamma_at(z[0], shape)
        return Mapped(x - np.log(rate), excess)

    def tail_index(self) -> float:
        shape = self.population.first
        if shape.known is not None:
            return self.evidence.events + float(shape.known[0])
        # An uncertain shape can be arbitrarily small. It still tips a whole number of failures if E[1/shape] is finite.
        return self.evidence.events + (0.0 if isinstance(shape, Gamma) and shape.shape <= 1 else 1e-3)

    @property
    def has_moments(self) -> bool:
        rate = self.population.second
        near_zero = isinstance(rate, Flat) or (isinstance(rate, Gamma) and rate.shape <= 2)
        return self.evidence.exposure > 0 or not near_zero


@dataclass(frozen=True)
class _ReliabilityMember(Law, Transport):
    cuts = (None, None)

    population: Population
    evidence: Evidence

    def _posterior(self, parent: Array) -> tuple[Array, Array]:
        a, b = self.population.natural(parent)
        return a + self.evidence.exposure, b + self.evidence.failures.get(1.0, 0.0)

    def draw(self, rng: Generator, size: int, *parents: Array) -> Array:
        return scalar.beta_draws(rng, *self._posterior(*parents), size)

    def transport(self) -> Transport:
        return self

    def __call__(self, z: Array, *parents: Array) -> Mapped:
        a, b = self._posterior(*parents)
        # Mirrored, so that the hazard rises with both scores.
        works, fails = log_gamma_at(-z[0], a), log_gamma_at(z[1], b)
        return Mapped(scalar.log_hazard_of(fails.x - works.x), works.excess + fails.excess)


@dataclass(frozen=True)
class Member(HazardPrior):
    """The study holds the population by name; `population` is filled in when the model is compiled."""

    name: str
    population: Population | None = None

    def describe(self) -> str:
        return f"population {self.name}"

    def _weighted(self, factor: float) -> Self:
        """Its weight is that of its population's prior."""
        return self

    def split(self, evidence: Evidence) -> tuple[Evidence, Evidence]:
        assert self.population
        return self.population.conjugate_part(evidence)

    def update(self, evidence: Evidence) -> Law:
        assert self.population
        return self.population.member_law(evidence)

    def evidence_on_population(self, evidence: Evidence) -> Evidence:
        population = self.population
        assert population
        if not evidence:
            return Evidence()
        return Evidence(others=[lambda x: population.log_predictive(x, evidence)], saw_failure=evidence.events > 0)
