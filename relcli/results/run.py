"""`relcli run`. Other commands hold results of this shape too."""

from typing import Literal

from pydantic import Field

from relcli.results.common import (
    ClassicalFiguresJson,
    Error,
    Json,
    ProvenanceJson,
    RecordFileJson,
    RequirementJson,
    SummaryJson,
    Versioned,
    WarningJson,
)
from relcli.results.effects import ConditionJson, EffectJson
from relcli.results.repair import MaintenanceJson


class CurvePointJson(SummaryJson):
    """The reliability at one time."""

    time: float = Field(description="The time.")


class TrendShapeJson(SummaryJson):
    """The shape of a power law."""

    below_one: float = Field(description="The probability that it is improving.")
    below_one_mcse: Error


class ChanceJson(Json):
    mean: float = Field(description="Over the posterior.")
    mcse: Error


class ClassicalJson(ClassicalFiguresJson):
    basis: Literal["records", "fit", "members"] | None = Field(description="What the reliability comes from.")
    left_out: list[str] = Field(description="The kinds of record that were not pooled.")


class ImportanceJson(Json):
    birnbaum: float | None = Field(
        description="The system's reliability with the block working, less that with it failed."
    )
    birnbaum_mcse: Error
    improvement: float | None = Field(description="What the system's reliability would gain if the block never failed.")
    improvement_mcse: Error
    uncertainty_share: float | None = Field(
        description="The share of the variance of the system's reliability that the block's explains."
    )
    uncertainty_share_mcse: Error
    fussell_vesely: float | None = Field(
        description="The share of the system's mean failure probability that would go if the block never failed."
    )
    fussell_vesely_mcse: Error
    risk_achievement: float | None = Field(
        description="The system's mean failure probability with the block failed, over that as it is."
    )
    risk_achievement_mcse: Error
    risk_reduction: float | None = Field(
        description="The system's mean failure probability, over that with the block working. Null if infinite."
    )
    risk_reduction_mcse: Error


class SegmentJson(Json):
    """Its own reliability, given the earlier ones, is under `blocks`."""

    name: str = Field(description="Its name.")
    duration: float = Field(description="Its length.")
    end: float = Field(description="On the mission's clock.")
    under: dict[str, float | str | dict[str, float]] = Field(description="Its own conditions.")
    cumulative: SummaryJson = Field(description="The chance of getting through it and all before.")
    failure_share: float | None = Field(description="Of the missions that fail, the share that end in it.")
    failure_share_mcse: Error
    gain: float | None = Field(description="What the mission's reliability would gain if nothing failed or aged in it.")
    gain_mcse: Error


class ShareJson(Json):
    """A probability that the records can move."""

    prior: SummaryJson | None = Field(description="Before the records.")
    posterior: SummaryJson = Field(description="After them.")


class GroupCauseJson(Json):
    """The common causes of a type with `alpha` or `mgl`."""

    alpha: list[ShareJson] = Field(description="The shares of events that fail one unit, two units, and so on.")
    staggered: bool = Field(description="Whether they are for staggered tests, as those that `mgl` gives are.")
    mgl: list[float] | None = Field(description="The multiple Greek letters, if it was stated so.")


class MixturePartJson(Json):
    distribution: str = Field(description="The part's prior.")
    prior_share: float = Field(description="Its share as stated.")
    share: float | None = Field(description="Its share after the records.")
    share_mcse: Error


class BlockJson(Json):
    kind: Literal["system", "segment", "subsystem", "component"] = Field(description="What kind of block it is.")
    prior: SummaryJson | None = Field(description="Its mission reliability before any test. Null if that is improper.")
    posterior: SummaryJson = Field(description="Its mission reliability.")
    failure_probability: SummaryJson = Field(description="One minus that, with its own digits.")
    mtbf: SummaryJson | None = Field(
        description="For a block with a constant failure rate; or with a power law, at its age."
    )
    failure_rate: SummaryJson | None = Field(description="One over the MTBF.")
    mtbf_clock: Literal["operating", "mission"] | None = Field(description="Whose time those two are in.")
    mttf: SummaryJson | None = Field(
        description="From new, with --mttf or a requirement on it. A component's is in its own time."
    )
    availability: SummaryJson | None = Field(description="In the long run. With proof tests, its average over them.")
    unavailability: SummaryJson | None = Field(description="One minus that. With proof tests, the PFDavg.")
    no_availability: str | None = Field(description="Why it has none, in a study with `repair`.")
    mean_up_time: SummaryJson | None = Field(description="From a repair to its next failure, on the calendar.")
    mean_down_time: SummaryJson | None = Field(description="Of each failure, with any delay.")
    mttr: SummaryJson | None = Field(description="Of a component, or of a series with no redundancy inside.")
    prior_worth: dict[str, float] | None = Field(
        description="The `trials`, or the `time` and `failures`, that a beta or gamma prior is worth."
    )
    parameters: dict[str, TrendShapeJson | SummaryJson | None] = Field(
        description="Those of its model, by name. A life is null under a mix of levels."
    )
    curve: list[CurvePointJson] = Field(description="For each --at.")
    classical: ClassicalJson = Field(description="The figures with no prior.")
    importance: ImportanceJson | None = Field(description="To the system. Null for a segment, and outside it.")


class GroupJson(BlockJson):
    """The system, a segment or a subsystem."""

    members: list[str] = Field(description="The blocks that its definition names.")


class ComponentJson(BlockJson):
    model: str = Field(description="Its family.")
    same_as: str | None = Field(description="The component whose type it is of.")
    label: str | None = Field(description="Its longer name.")
    source: str | None = Field(description="Where its prior came from.")
    prior_distribution: str = Field(description="The distribution that the stated prior became.")
    prior_note: str | None = Field(description="How well that meets what was stated.")
    maximum_likelihood: dict[str, float | None] | None = Field(
        description="The parameters that best fit its own records."
    )
    mixture: list[MixturePartJson] = Field(description="The parts of a mixture prior.")
    fix_effectiveness: dict[str, ShareJson] = Field(description="Of each fix, by its phase.")
    common_cause: ShareJson | GroupCauseJson | None = Field(description="The beta factor, or the alpha factors.")
    defective: ShareJson | None = Field(description="The share of its units that can fail.")
    age: float = Field(description="The operating time behind it when the mission starts.")
    failures: float = Field(description="In any record, that are surely of its type.")
    found: dict[str, ChanceJson] = Field(
        description="By phase of test and fix: the chance that it fails, and is fixed."
    )
    remaining: ChanceJson | None = Field(description="The share of its design's failures that its fixes leave.")


class JudgedRequirementJson(RequirementJson):
    under_warnings: list[str] = Field(description="The codes of the warnings that its verdict stands under.")


class MethodJson(ProvenanceJson):
    effective_draws: int = Field(description="Those of the system. An exact answer has all that were asked for.")
    method: str = Field(description="How the system's figures were found.")


class RunJson(Versioned):
    """The assessment of one study."""

    name: str = Field(description="The study's.")
    time_unit: str = Field(description="The unit of all times and rates.")
    mission_time: float | None = Field(description="The length of the mission.")
    credible_level: float = Field(description="The probability within each interval.")
    through: str | None = Field(description="The last phase that is counted.")
    projected: bool = Field(description="Whether it takes credit for tests and fixes that are still to come.")
    requirements: list[JudgedRequirementJson] = Field(description="With their verdicts.")
    warnings: list[WarningJson] = Field(description="What a reviewer should know.")
    blocks: dict[str, ComponentJson | GroupJson] = Field(description="By name, the system first.")
    segments: list[SegmentJson] = Field(description="Of the mission, in order.")
    populations: dict[str, dict[str, SummaryJson]] = Field(
        description="The parameters of each population that has members."
    )
    conditions: dict[str, ConditionJson] = Field(description="By name, each with its value in the question.")
    effects: dict[str, EffectJson] = Field(description="By name.")
    maintenance: MaintenanceJson | None = Field(description="In a study with `repair`.")
    single_points_of_failure: list[str] = Field(description="The units and common causes that alone fail the system.")
    record_files: list[RecordFileJson] = Field(description="What was read from each.")
    run: MethodJson = Field(description="How this was computed.")


class OverPointJson(RunJson):
    """The system and the requirements at one value."""

    value: float | str = Field(description="The value.")


class LimitJson(Json):
    """Where one requirement passes within the range."""

    requirement: str = Field(description="Its name.")
    passes: Literal["below", "above", "throughout", "nowhere", "between", "outside"] = Field(
        description="Where, with respect to `value` and `until`."
    )
    value: float | None = Field(
        description="Where its probability first crosses its confidence. Null if it never does."
    )
    mcse: Error
    until: float | None = Field(description="Where it crosses back.")
    until_mcse: Error
    warnings: list[WarningJson] = Field(description="Those of the answer there, or else at the ends of the range.")


class CutSetJson(Json):
    members: list[str] = Field(description="Sorted. A copy is NAME#i, and a common event is its units joined by +.")
    probability: float = Field(description="The mean probability that they all fail.")
    mcse: Error


class OverJson(Json):
    name: str = Field(description="The condition, the segment, or `age`.")
    unit: str | None = Field(description="Of its values.")
    points: list[OverPointJson] = Field(description="For each value, or each step of the range.")
    limits: list[LimitJson] = Field(description="For each requirement. Empty for a list of values.")


class RunCommandJson(RunJson):
    """The assessment of one study."""

    over: OverJson | None = Field(description="With --over.")
    cut_sets: list[CutSetJson] | None = Field(description="With --cut-sets: the likeliest minimal ones, in order.")
    cut_set_candidates: int | None = Field(
        description="How many those were chosen from, if it could not be shown that no other comes before them."
    )
