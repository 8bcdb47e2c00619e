"""What a requirement can be on. A metric owns its node, its direction, its unit and its wording."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, Literal

from relcli.model import hazard
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Node
from relcli.model.mission import Mission
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement, Study


class Metric(ABC):
    """Its node is a positive quantity that is the smaller the better, whichever way the metric itself runs."""

    name: ClassVar[str]  # the key of a requirement, and `metric` in the JSON
    label: ClassVar[str]  # in a sentence
    description: ClassVar[str]  # of the key, for editors
    unit: ClassVar[Literal["probability", "time"]]
    higher_is_better: ClassVar[bool] = True
    depends_on_time: ClassVar[bool] = False  # whether a requirement on it takes `at`
    # What the node is, if a demonstration test can bear on it: the hazard of one trial, or a failure rate.
    basis: ClassVar[Literal["hazard", "rate"] | None] = None

    @abstractmethod
    def node(self, quantities: Quantities, block: str, mission: Mission) -> Node: ...

    @abstractmethod
    def to_node(self, value: float) -> float: ...

    @abstractmethod
    def from_node(self, value: float) -> float: ...

    def why_missing(self, quantities: Quantities, block: str) -> tuple[str, str] | None:
        """The cause and the remedy, for a block that has no such figure."""
        return None

    @property
    def verb(self) -> str:
        return "exceeds" if self.higher_is_better else "stays below"

    @property
    def better(self) -> str:
        return "above" if self.higher_is_better else "below"

    @property
    def worse(self) -> str:
        return "below" if self.higher_is_better else "above"


class Reliability(Metric):
    name, label, unit = "reliability", "reliability", "probability"
    description = "The reliability to exceed."
    depends_on_time, basis = True, "hazard"

    def node(self, quantities: Quantities, block: str, mission: Mission) -> Node:
        return quantities.block(block, mission)

    def to_node(self, value: float) -> float:
        return hazard.of_reliability(value)

    def from_node(self, value: float) -> float:
        return math.exp(-value)


class Mtbf(Metric):
    name, label, unit = "mtbf", "MTBF", "time"
    description = "The MTBF to exceed, in place of a reliability."
    basis = "rate"

    def node(self, quantities: Quantities, block: str, mission: Mission) -> Node:
        rate = quantities.failure_rate(block, mission)
        assert rate, "ask why_missing first"
        return rate

    def to_node(self, value: float) -> float:
        return 1 / value

    def from_node(self, value: float) -> float:
        return 1 / value if value else math.inf

    def why_missing(self, quantities: Quantities, block: str) -> tuple[str, str] | None:
        diagram = quantities.study.diagram
        if diagram.segments and block == SYSTEM:
            return "A mission in segments has no MTBF.", "Name a segment with `of`, or require a `reliability`."
        if block in diagram.segments and not quantities.failure_rate(block):
            cause = f"'{block}' has no MTBF: a segment has one where it needs a series of exponentials, and runs them."
            return cause, "State the requirement as a `reliability`."
        if quantities.has_constant_rate(quantities.logic.works(block)):
            return None
        return (
            f"'{block}' has no MTBF: only an exponential component, or a series of them, has one.",
            "State the requirement as a `reliability` at a time.",
        )


METRICS: dict[str, Metric] = {metric.name: metric for metric in (Reliability(), Mtbf())}


def metric_of(requirement: Requirement) -> Metric:
    return METRICS[requirement.metric]


def requirement_node(quantities: Quantities, requirement: Requirement) -> Node:
    """The quantity that must stay below `limit`."""
    return metric_of(requirement).node(quantities, requirement.of, quantities.study.mission_for(requirement))


def limit(requirement: Requirement) -> float:
    return metric_of(requirement).to_node(requirement.threshold)


def is_on_the_mission(study: Study, requirement: Requirement) -> bool:
    """Whether it is on the headline figure: the system's reliability over the mission."""
    is_reliability = (requirement.of, requirement.metric) == (SYSTEM, Reliability.name)
    asked, mission = study.mission_for(requirement), study.mission
    return is_reliability and asked.time == mission.time and study.are_alike(SYSTEM, asked, mission)
