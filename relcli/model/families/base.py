"""What a component family offers. Nothing outside this package asks which family a component has, only for these."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from relcli.model.graph import Constant, Node, apply, product
from relcli.model.mission import Exposure
from relcli.model.operations import Thin
from relcli.model.priors.base import Prior
from relcli.model.records import Readings, Record
from relcli.numerics.arrays import Array

# Which forms its prior takes. The first two are priors on one number: the hazard of a demand, or a failure rate.
PriorKind = Literal["probability", "rate", "life", "normal", "vague"]

PLAINLY = 0.005  # the p-value below which the records are said to contradict a model


class Parameter(NamedTuple):
    node: Node
    moments: int = 2  # how many of the mean and the variance are finite
    is_a_time: bool = False  # on the unit's clock, which effects change


class Conflict(NamedTuple):
    """Between a component's readings and its prior."""

    probability: float  # of so large a gap
    finding: str


class Paper(NamedTuple):
    """Probability paper, on which a family's distributions are straight lines against the logarithm of time."""

    name: str
    height: Callable[[Array], Array]  # of a fraction failed


@dataclass(frozen=True)
class Family(ABC):
    """Its fields are the options that a study gives beside `model`."""

    name: ClassVar[str]
    prior_kind: ClassVar[PriorKind]
    assumption: ClassVar[str] = ""  # a sentence for the report
    has_lifetime: ClassVar[bool] = False
    has_constant_rate: ClassVar[bool] = False
    takes_demands: ClassVar[bool] = False
    takes_fixes: ClassVar[bool] = True
    follows_units: ClassVar[bool] = False  # whether a reading must say which unit it is of

    @property
    def runs(self) -> bool:
        """Whether the length of a mission matters."""
        return self.has_lifetime

    @property
    def ages(self) -> bool:
        """Whether a used unit differs from a new one."""
        return self.runs and not self.has_constant_rate

    @property
    def is_read(self) -> bool:
        """Whether it fails by a reading at the end, and not by a demand or in running."""
        return not (self.has_lifetime or self.takes_demands)

    @property
    def has_one_parameter(self) -> bool:
        """Whether one hazard, of a demand or of a unit of time, says all there is to know."""
        return self.prior_kind in ("probability", "rate") and not self.ages

    @classmethod
    @abstractmethod
    def vague_prior(cls) -> Prior:
        """The reference prior that a sensitivity analysis puts in place of the stated one."""

    @abstractmethod
    def hazard(self, parameters: Node, exposure: Exposure, factor: Node | None = None) -> Node:
        """−ln of the probability that a unit comes through. `factor` is to be applied by `with_factor`."""

    def with_factor(self, hazard: Node, factor: Node | None) -> Node:
        """Fixes and common causes multiply the hazard of a lifetime, and otherwise the failure probability."""
        if factor is None:
            return hazard
        return product(hazard, factor) if self.has_lifetime else apply(Thin(), hazard, factor)

    @property
    def takes_effects(self) -> bool:
        return type(self).under is not Family.under

    def under(self, parameters: Node, fixes: Node | None, k: Node) -> tuple[Node, Node | None]:
        """The parameters, and what is left of the fixes' factor, once an effect's factor k has acted."""
        raise TypeError(f"no effect acts on a {self.name} component")

    @property
    def paper(self) -> Paper:
        return Paper("weibull", lambda fraction: np.log(-np.log1p(-fraction)))

    def with_readings(self, prior: Prior, readings: Sequence[tuple[Readings, float]]) -> Prior:
        """The prior, carrying a design's readings and their weights into its `update`."""
        return prior

    def parameters(self, parameters: Node, prior: Prior, factor: Node | None) -> dict[str, Parameter]:
        """What is reported beside the reliability, by name. `prior` is the one from `with_readings`."""
        return {}

    def fit(self, prior: Prior, records: Sequence[Record]) -> "Fit | None":
        """By maximum likelihood, from a type's own records. The prior only says how the parameters are stated."""
        return None

    def profile(self, fit: "Fit", records: Sequence[Record], exposure: Exposure) -> Callable[[Array], Array] | None:
        """The greatest log-likelihood of those records at each hazard over an exposure."""
        return None

    def misfits(self, name: str, records: Sequence[Record], fit: "Fit | None") -> Iterator[str]:
        """How a type's own records contradict this model, each with what to do about it."""
        return iter(())

    def conflict(self, name: str, prior: Prior, records: Sequence[Record]) -> Conflict | None:
        """For records that have no failures to count."""
        return None

    def mistakes(self) -> Iterator[tuple[str, str, str]]:
        """In its options: the key, the cause and the remedy."""
        return iter(())


@dataclass(frozen=True)
class Fit:
    family: Family
    prior: Prior  # gives the coordinates their meaning
    x: Array
    log_likelihood: float = math.nan

    def parameters(self) -> dict[str, float]:
        reported = self.family.parameters(Constant(self.prior.natural(self.x)), self.prior, None)
        return {name: _number(parameter.node) for name, parameter in reported.items()}

    def hazard(self, exposure: Exposure) -> float:
        return _number(self.family.hazard(Constant(self.prior.natural(self.x)), exposure))


def _number(node: Node) -> float:
    assert isinstance(node, Constant)
    return float(node.value.item())
