"""Each block's availability, up and down times and MTTR; the repairs' own posteriors; and what causes the down time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from relcli.analysis.assessment.importance import gain
from relcli.analysis.assessment.rates import up_time_summary
from relcli.analysis.findings import AvailabilityResult, DownTime, DownTimeCause, RepairResult
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal, Summary
from relcli.model.availability.missing import Missing, intervals_in, timed_members, why_no_availability, why_no_mttr
from relcli.model.availability.nodes import Availability, Cause
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Node, apply
from relcli.model.metrics import SteadyAvailability
from relcli.model.operations import Row
from relcli.model.quantities import Quantities
from relcli.model.repair import NO_DELAY, Repair
from relcli.model.segments import Target

_DRAWS_FOR_A_RANKING = 4_000


class AvailabilityNodes(NamedTuple):
    name: str
    missing: Missing | None
    downness: Node | None  # −ln A
    rate: Node | None  # one over its mean up time, unless its MTBF gives that
    down_time: Node | None
    mttr: Node | None
    is_costly: bool  # each draw takes an integral, so that no tail can be followed

    @classmethod
    def of(cls, quantities: Quantities, name: str) -> "AvailabilityNodes":
        study = quantities.study
        block, missing = (
            Availability(quantities, name, study.mission),
            why_no_availability(quantities, name, study.mission),
        )
        mttr = None if why_no_mttr(quantities, name, study.mission) else block.mttr()
        if missing:
            return cls(name, missing, None, None, None, mttr, False)
        is_costly = bool(intervals_in(study, name)) or any(not u.family.has_mtbf for u in timed_members(study, name))
        follows_its_mtbf = quantities.failure_rate(name) and not study.values_for(name).mixes
        return cls(
            name, None, block.downness(), None if follows_its_mtbf else block.rate(), block.down_time(), mttr, is_costly
        )

    @property
    def times(self) -> list[Node]:
        return [node for node in (self.rate, self.down_time, self.mttr) if node]

    @property
    def nodes(self) -> list[Node]:
        return [self.downness, *self.times] if self.downness else self.times

    @property
    def incidental(self) -> list[Node]:
        """Those whose means are not worth following into a tail."""
        return self.nodes if self.is_costly else [node for node in (self.rate, self.down_time) if node]

    def result(
        self, inference: Inference, marginals: Mapping[Node, Marginal], mtbf: Summary | None
    ) -> AvailabilityResult:
        study, level = inference.study, inference.study.credible_level
        mttr = marginals[self.mttr].summary(level) if self.mttr else None
        if not self.downness:
            return AvailabilityResult(why_none=self.missing.why if self.missing else "", mttr=mttr)
        availability, unavailability = marginals[self.downness].reliability(level)
        with np.errstate(all="ignore"):
            down = _if_known(marginals[self.down_time], level) if self.down_time else None
            up = up_time_summary(inference, self.name, rate, marginals[rate], level) if (rate := self.rate) else None
        if mtbf and self.down_time and not up:
            up = mtbf.times(1 / (study.own_time(self.name, study.mission.at(1.0)) * study.maintenance.usage))
        return AvailabilityResult(
            availability=availability,
            unavailability=unavailability,
            mean_unavailability=marginals[self.downness].mean_failure_probability(),
            mean_up_time=up,
            mean_down_time=down,
            mttr=mttr,
        )


def _if_known(down_time: Marginal, level: float) -> Summary | None:
    """It is not, where some draws leave the block all but never down."""
    is_known = np.isfinite(down_time.quantile(0.5 if down_time.exact else 1.0, float).value)
    return down_time.summary(level) if is_known else None


@dataclass(frozen=True)
class RepairNodes:
    repair: Repair
    parameters: Mapping[str, Node]

    @classmethod
    def of(cls, quantities: Quantities, repair: Repair) -> Self:
        names = ["mttr", *["sigma"] * bool(repair.time.sigma)] if repair.time else []
        own = {name: apply(Row(index), quantities.repair_time(repair)) for index, name in enumerate(names)}
        return cls(repair, own | {"delay": quantities.delay(repair)})

    def result(self, inference: Inference, marginals: Mapping[Node, Marginal]) -> RepairResult:
        study = inference.study
        times = [float(time) for record in study.maintenance.records_of(self.repair) for time in record.times]
        found: dict[str, Summary] = {
            name: marginals[node].summary(study.credible_level) for name, node in self.parameters.items()
        }
        return RepairResult(self.repair, found, len(times), float(np.mean(times)) if times else None)


def down_time(inference: Inference, having: Mapping[str, AvailabilityNodes]) -> DownTime | None:
    """Of the system; or if it has no availability, of the first block that must have one."""
    study = inference.study
    asked = (each.of for each in study.requirements if each.metric == SteadyAvailability.name)
    if (name := next((name for name in (SYSTEM, *asked) if having[name].downness), None)) is None:
        return None
    block = Availability(inference.quantities, name, study.mission)
    waits = any(study.maintenance.repairs[unit.type].delay != NO_DELAY for unit in timed_members(study, name))
    causes: list[Cause] = [*dict.fromkeys(event.cause for event in block.tree.events())]
    causes += ["delay"] if waits else []
    whole, *rest = block.without(causes)
    lost, savings = gain(whole, inference.quantities.certain), [gain(whole, node) for node in rest]
    draws = inference.draw({whole: _DRAWS_FOR_A_RANKING}, averaged=[lost, *savings])
    if not draws.mean(lost).value:
        return None
    # Shares from the same draws are far more precise than either of their parts.
    shares = dict(zip(causes, (draws.share(node, lost) for node in savings), strict=True))
    ranked = [
        DownTimeCause(each.name, each.is_common, share) for each, share in shares.items() if isinstance(each, Target)
    ]
    return DownTime(name, tuple(sorted(ranked, key=lambda cause: -cause.share.value)), shares.get("delay"))
