"""What an assessment holds. Every output renders these same objects."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from relcli.analysis.classical.figures import Classical
from relcli.analysis.classical.tallies import Tally
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import Marginal, Summary
from relcli.model.conditions import Condition, Value
from relcli.model.diagram import SYSTEM
from relcli.model.effects import Effect, EffectKey
from relcli.model.metrics import SteadyAvailability, is_on_the_mission
from relcli.model.repair import Repair
from relcli.model.segments import Leg
from relcli.model.study import Requirement, Study
from relcli.model.warnings import DOUBT_CODES, Acceptance, Code

VerdictKind = Literal["pass", "fail", "undecided"]


Measure = Literal["birnbaum", "improvement", "uncertainty_share"]

_LEVEL = 3.0  # standard errors, within which two blocks share the lead


@dataclass(frozen=True)
class StudyWarning:
    """The result stands, but a reviewer should know this."""

    code: Code
    message: str
    of: tuple[str, ...] = ()  # the blocks whose records, model or prior it concerns
    requirement: str | None = None  # if it bears on only one
    answers: tuple[Acceptance, ...] = ()

    @property
    def reason(self) -> str | None:
        """Why the study accepts it."""
        return " ".join(dict.fromkeys(answer.reason for answer in self.answers)) or None


@dataclass(frozen=True)
class Importance:
    birnbaum: Estimate | None = None
    improvement: Estimate | None = None
    uncertainty_share: Estimate | None = None
    fussell_vesely: Estimate | None = None
    risk_achievement: Estimate | None = None
    risk_reduction: Estimate | None = None


@dataclass(frozen=True)
class CutSet:
    members: tuple[str, ...]
    probability: Estimate  # the mean, that they all fail


@dataclass(frozen=True)
class CutSets:
    leading: tuple[CutSet, ...]
    among: int | None = None  # the candidates, where it could not be shown that no other set comes before these


@dataclass(frozen=True)
class SegmentResult:
    leg: Leg
    end: float
    cumulative: Summary  # of getting through it and all before
    cumulative_failure_probability: Summary
    failure_share: Estimate | None = None  # of the missions that fail, those that end in it
    gain: Estimate | None = None  # in the mission's reliability, if nothing failed or aged in it


@dataclass(frozen=True)
class CurvePoint:
    time: float
    reliability: Summary
    failure_probability: Summary


@dataclass(frozen=True)
class PriorAndPosterior:
    """A number that the records can move: a fix's effectiveness, a beta factor, or an unknown of an effect."""

    prior: Summary | None
    posterior: Summary


@dataclass(frozen=True)
class EffectResult:
    effect: Effect
    unknowns: Mapping[EffectKey, PriorAndPosterior]
    tested: frozenset[EffectKey]


@dataclass(frozen=True, kw_only=True)
class ConditionEvidence:
    """A block's records at one value of a condition, or in a bin of values."""

    condition: Condition
    block: str
    low: Value
    high: Value
    is_stated: bool  # or else they are at the reference because they say nothing
    records: int
    tally: Tally
    expected: float | None  # failures, at the posterior median; None where some record is discounted
    tail: float  # the chance of a count so far from those expected, on its own side
    finding: str

    @property
    def label(self) -> str:
        high = self.condition.label(self.high)
        return high if self.low == self.high else f"{self.low:.6g} to {high}"


@dataclass(frozen=True)
class MixtureShare:
    distribution: str
    prior: float
    posterior: Estimate


@dataclass(frozen=True)
class StatedPrior:
    distribution: str
    source: str | None
    note: str
    worth: dict[str, float] | None  # `trials`, or `time` and `failures`


@dataclass(frozen=True, kw_only=True)
class ComponentResult:
    """What is reported of a component beyond its reliability."""

    stated_prior: StatedPrior
    parameters: Mapping[str, Summary | None]  # None for a time that differs between the levels of a mix
    fit: Mapping[str, float]  # the parameters by maximum likelihood
    mixture: tuple[MixtureShare, ...]
    fixes: Mapping[str, PriorAndPosterior]  # by phase
    common_cause: tuple[PriorAndPosterior, ...]  # its beta factor, or its alpha factors
    defective: PriorAndPosterior | None
    improving: Estimate | None  # the probability that the shape of its trend is below 1
    failures: float  # in any record, that are surely its own; undiscounted
    found: Mapping[str, Estimate]  # by phase of test and fix: the probability that it fails there, and so is fixed
    remaining: Estimate | None  # the mean share of its design's failures that its fixes leave


@dataclass(frozen=True, kw_only=True)
class AvailabilityResult:
    """Its times are on the calendar."""

    why_none: str = ""  # of the availability
    availability: Summary | None = None
    unavailability: Summary | None = None
    mean_unavailability: Estimate | None = None  # with its replicates, for paired comparisons
    mean_up_time: Summary | None = None
    mean_down_time: Summary | None = None
    mttr: Summary | None = None


@dataclass(frozen=True)
class RepairResult:
    repair: Repair
    parameters: Mapping[str, Summary]  # `delay`; and `mttr` and `sigma`, where it has them
    count: int  # of its times in the records
    mean: float | None  # of those


@dataclass(frozen=True)
class DownTimeCause:
    name: str
    is_common: bool
    share: Estimate  # of the mean down time, that would be saved without it


@dataclass(frozen=True)
class DownTime:
    of: str
    causes: tuple[DownTimeCause, ...]  # the greatest first
    of_delay: Estimate | None  # the share that would be saved with no waiting


@dataclass(frozen=True, kw_only=True)
class BlockResult:
    name: str
    posterior: Summary
    failure_probability: Summary
    mean_failure_probability: Estimate  # with its replicates, for paired comparisons
    prior: Summary | None = None
    prior_failure_probability: Summary | None = None
    mtbf: Summary | None = None
    failure_rate: Summary | None = None
    mttf: Summary | None = None
    availability: AvailabilityResult | None = None  # in a study with repair
    curve: tuple[CurvePoint, ...] = ()
    classical: Classical = field(default_factory=Classical)
    importance: Importance | None = None
    tests: Tally = field(default_factory=Tally)  # its own
    component: ComponentResult | None = None

    def measure(self, name: Measure) -> Estimate:
        """Of its importance; 0 where there is none."""
        estimate: Estimate | None = getattr(self.importance, name, None)
        return estimate or Estimate(0.0)


@dataclass(frozen=True)
class RequirementResult:
    requirement: Requirement
    probability: Estimate
    bound: Estimate  # the value that is bettered with the requirement's confidence
    verdict: VerdictKind
    prior_probability: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class Assessment:
    study: Study
    seed: int
    draws: int
    effective_draws: float | None  # None where the system is exact
    method: str
    blocks: Mapping[str, BlockResult]
    requirements: tuple[RequirementResult, ...]
    segments: tuple[SegmentResult, ...] = ()
    warnings: tuple[StudyWarning, ...] = ()
    populations: Mapping[str, Mapping[str, Summary]] = field(default_factory=dict)
    effects: Mapping[str, EffectResult] = field(default_factory=dict)
    evidence: tuple[ConditionEvidence, ...] = ()
    repairs: tuple[RepairResult, ...] = ()
    down_time: DownTime | None = None
    single_points_of_failure: tuple[str, ...] = ()
    cut_sets: CutSets | None = None
    system: Marginal = field(repr=False)  # of its cumulative hazard, for further questions
    system_rate: Marginal | None = field(default=None, repr=False)

    @property
    def verdicts(self) -> list[VerdictKind]:
        return [result.verdict for result in self.requirements]

    @property
    def passing(self) -> list[Requirement]:
        return [result.requirement for result in self.requirements if result.verdict == "pass"]

    @property
    def medians(self) -> dict[EffectKey, float]:
        """Of the unknowns of the effects."""
        unknowns = (entry for result in self.effects.values() for entry in result.unknowns.items())
        return {key: moved.posterior.median for key, moved in unknowns if moved.posterior.median}

    def doubts(self, requirement: Requirement) -> list[StudyWarning]:
        """The warnings that a verdict stands under, accepted or not. Records tie blocks together, so most reach all."""
        return [w for w in self.warnings if w.code in DOUBT_CODES and w.requirement in (None, requirement.name)]

    def is_in_doubt(self, result: RequirementResult) -> bool:
        """Whether it passes under a warning that the study has not answered."""
        return result.verdict == "pass" and any(not warning.answers for warning in self.doubts(result.requirement))

    def component(self, name: str) -> ComponentResult:
        found = self.blocks[name].component
        assert found, "only a whole assessment has its components"
        return found

    @property
    def on_the_mission(self) -> RequirementResult | None:
        """The first requirement on the headline figure."""
        return next((found for found in self.requirements if is_on_the_mission(self.study, found.requirement)), None)

    @property
    def on_the_availability(self) -> RequirementResult | None:
        """The first requirement on that of the system, under the mission's conditions."""
        stated = {(r.requirement.of, r.requirement.metric, r.requirement.under): r for r in reversed(self.requirements)}
        return stated.get((SYSTEM, SteadyAvailability.name, ()))

    @property
    def ranked(self) -> list[str]:
        """The blocks beneath the system, by how much it would gain from each."""
        blocks = [block for block in self.blocks.values() if block.importance and block.name != SYSTEM]
        blocks.sort(key=lambda block: (-block.measure("improvement").value, -block.measure("uncertainty_share").value))
        return [block.name for block in blocks]

    def leaders(self, measure: Measure) -> dict[str, Estimate]:
        """The component that leads on an importance measure, and any that are level with it within the error."""
        estimates = {name: self.blocks[name].measure(measure) for name in self.study.components}
        order = sorted((name for name in estimates if estimates[name].value > 0), key=lambda n: -estimates[n].value)

        def is_level(estimate: Estimate) -> bool:
            gap = estimates[order[0]].minus(estimate)
            return gap.value <= _LEVEL * gap.mcse + 1e-9 * estimate.value

        return {name: estimates[name] for name in order if is_level(estimates[name])}
