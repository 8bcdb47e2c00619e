"""A mission segment by segment: the running total, and where its failures arise and are found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from relcli.analysis.assessment.importance import gain
from relcli.analysis.findings import SegmentResult
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import Marginal
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Constant, Node
from relcli.model.quantities import Quantities
from relcli.model.segments import ends
from relcli.model.structure.formula import WORKS


def cumulative_nodes(quantities: Quantities) -> list[Node]:
    mission = quantities.study.mission
    return [quantities.block(SYSTEM, mission.until(index)) for index in range(len(mission.legs))]


def running_totals(quantities: Quantities, marginals: Mapping[Node, Marginal]) -> Iterator[SegmentResult]:
    study = quantities.study
    for leg, end, node in zip(study.mission.legs, ends(study.mission.legs), cumulative_nodes(quantities), strict=True):
        yield SegmentResult(leg, end, *marginals[node].reliability(study.credible_level))


def _without_wear(quantities: Quantities, index: int) -> Node:
    """The mission's hazard if a leg still needs what it did, but nothing fails or ages in it."""
    legs = list(quantities.study.mission.legs)
    read = {target.name: WORKS for target in legs[index].segment.readings if not target.is_common}
    legs[index] = replace(legs[index], segment=replace(legs[index].segment, duties={}, demands={}))
    mission = quantities.study.mission.flying(tuple(legs))
    return quantities.hazard(quantities.formula(SYSTEM, mission, read), mission, SYSTEM)


@dataclass(frozen=True)
class RiskNodes:
    """A unit that dies in storage ends the mission later, so a segment has two parts in the risk."""

    lost_in: Sequence[Node]  # the chance that the mission ends in each
    gains: Sequence[Node]  # in its reliability, if nothing wore in each

    @classmethod
    def of(cls, quantities: Quantities) -> Self:
        totals = cumulative_nodes(quantities)
        spared = (_without_wear(quantities, index) for index in range(len(totals)))
        return cls(list(map(gain, totals, [Constant(0.0), *totals])), [gain(totals[-1], node) for node in spared])

    @property
    def nodes(self) -> list[Node]:
        return [*self.lost_in, *self.gains]

    def added_to(self, results: Sequence[SegmentResult], means: Mapping[Node, Estimate]) -> Iterator[SegmentResult]:
        # Where a segment cannot fail, rounding may leave a chance just below 0.
        chances = [means[node] if means[node].value > 0 else Estimate(0.0) for node in self.lost_in]
        lost = sum(chance.value for chance in chances)
        for result, here, spared in zip(results, chances, self.gains, strict=True):
            yield replace(result, failure_share=here.times(1 / lost) if lost else None, gain=means[spared])
