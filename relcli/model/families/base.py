"""What a component family offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from relcli.model.graph import Node
from relcli.model.priors.base import Prior
from relcli.model.records import Readings


class Use(NamedTuple):
    """What one unit goes through in a mission or a test."""

    time: Node  # its own operating time
    age: float
    demands: float
    factor: Node | None  # multiplies its hazard if it has a lifetime, and otherwise its failure probability


class Parameter(NamedTuple):
    node: Node
    moments: int = 2  # how many of the mean and the variance are finite


@dataclass(frozen=True)
class Family(ABC):
    name: ClassVar[str]
    has_lifetime: ClassVar[bool] = False
    takes_fixes: ClassVar[bool] = True  # a fix's effectiveness says nothing of how readings change

    @property
    def timed(self) -> bool:
        return self.has_lifetime

    @property
    def ages(self) -> bool:
        """Whether a used unit differs from a new one."""
        return self.timed

    @abstractmethod
    def vague_prior(self) -> Prior:
        """The reference prior that a sensitivity analysis puts in place of the stated one."""

    @abstractmethod
    def hazard(self, parameters: Node, use: Use) -> Node:
        """−ln of the probability that a unit comes through."""

    def with_readings(self, prior: Prior, readings: Sequence[tuple[Readings, float]]) -> Prior:
        """The prior, carrying a design's readings and their weights into its `update`."""
        return prior

    def parameters(self, parameters: Node, prior: Prior, factor: Node | None) -> dict[str, Parameter]:
        """What is reported beside the reliability. `prior` is the one from `with_readings`."""
        return {}
