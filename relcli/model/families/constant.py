"""The two families without memory. Each has one parameter: the hazard of a demand, or of a unit of time."""

from dataclasses import dataclass
from typing import ClassVar

from relcli.model.families.base import Family, Use
from relcli.model.graph import Node, apply, product, scale
from relcli.model.hazard import thinned
from relcli.model.priors.base import Prior
from relcli.model.priors.scalar import JEFFREYS_PROBABILITY, JEFFREYS_RATE


@dataclass(frozen=True)
class PassFail(Family):
    name: ClassVar[str] = "pass_fail"

    def vague_prior(self) -> Prior:
        return JEFFREYS_PROBABILITY

    def hazard(self, parameters: Node, use: Use) -> Node:
        return scale(apply(thinned, parameters, use.factor) if use.factor else parameters, use.demands)


@dataclass(frozen=True)
class Exponential(Family):
    name: ClassVar[str] = "exponential"
    has_lifetime: ClassVar[bool] = True

    @property
    def ages(self) -> bool:
        return False

    def vague_prior(self) -> Prior:
        return JEFFREYS_RATE

    def hazard(self, parameters: Node, use: Use) -> Node:
        return product(product(parameters, use.factor) if use.factor else parameters, use.time)
