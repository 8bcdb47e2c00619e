"""What an assessment holds. Every output renders these same objects."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from relcli.engine.estimates import Estimate
from relcli.engine.summaries import Marginal, Summary
from relcli.model.study import Requirement, Study
from relcli.model.warnings import DOUBT_CODES, Acceptance, Code

Verdict = Literal["pass", "fail", "undecided"]


@dataclass(frozen=True)
class Caution:
    """A warning: the result stands, but a reviewer should know this."""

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
class ClassicalFigure:
    estimate: float | None
    lower: float | None = None
    upper: float | None = None
    bound: float | None = None  # one-sided, at the credible level


@dataclass(frozen=True)
class Classical:
    basis: Literal["records", "fit", "members"] = "members"
    reliability: ClassicalFigure | None = None
    mtbf: ClassicalFigure | None = None
    left_out: tuple[str, ...] = ()
    hazard: float | None = None  # of the estimate, or of the bound where there is none


@dataclass(frozen=True)
class Importance:
    birnbaum: Estimate | None = None
    improvement: Estimate | None = None
    uncertainty_share: Estimate | None = None


@dataclass(frozen=True)
class CurvePoint:
    time: float
    reliability: Summary
    failure_probability: Summary


@dataclass(frozen=True)
class Belief:
    """A probability that the records can move: a fix's effectiveness, or a beta factor."""

    prior: Summary | None
    posterior: Summary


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
    worth: Mapping[str, float] | None  # `trials`, or `time` and `failures`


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
    curve: tuple[CurvePoint, ...] = ()
    classical: Classical = Classical()
    importance: Importance | None = None
    # The rest are of components only.
    stated_prior: StatedPrior | None = None
    parameters: Mapping[str, Summary] = field(default_factory=dict)
    fit: Mapping[str, float] = field(default_factory=dict)  # the parameters by maximum likelihood
    mixture: tuple[MixtureShare, ...] = ()
    fixes: Mapping[str, Belief] = field(default_factory=dict)  # by phase
    common_cause: Belief | None = None


@dataclass(frozen=True)
class RequirementResult:
    requirement: Requirement
    probability: Estimate
    bound: Estimate  # the value that is exceeded with the requirement's confidence
    verdict: Verdict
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
    warnings: tuple[Caution, ...] = ()
    populations: Mapping[str, Mapping[str, Summary]] = field(default_factory=dict)
    single_points_of_failure: tuple[str, ...] = ()
    system: Marginal = field(repr=False)  # of its cumulative hazard, for further questions

    @property
    def verdicts(self) -> list[Verdict]:
        return [result.verdict for result in self.requirements]

    def doubts(self, requirement: Requirement) -> list[Caution]:
        """The warnings that a verdict stands under, accepted or not. Records tie blocks together, so most reach all."""
        return [w for w in self.warnings if w.code in DOUBT_CODES and w.requirement in (None, requirement.name)]

    def is_in_doubt(self, result: RequirementResult) -> bool:
        """Whether it passes under a warning that the study has not answered."""
        return result.verdict == "pass" and any(not warning.answers for warning in self.doubts(result.requirement))
