"""What planning a demonstration test gives."""

from collections.abc import Sequence
from dataclasses import dataclass

from relcli.analysis.diagnostics.thin_priors import thin_types
from relcli.analysis.findings import Assessment, RequirementResult, StudyWarning
from relcli.analysis.planning.classical_plans import TwoRiskPlan
from relcli.analysis.planning.shortfall import Shortfall
from relcli.analysis.planning.tested import Design
from relcli.engine.estimates import Estimate
from relcli.model.mission import Mission
from relcli.model.study import Requirement, Study
from relcli.settings import Settings

LIKELY = 0.5  # the chance of passing from which a plan is recommended


@dataclass(frozen=True)
class Plan:
    failures: int
    classical: float | None  # None where only a prior can say what the test shows of the requirement
    amount: float | None = None  # None if no test of a sensible length would do
    probability: Estimate | None = None  # of the requirement, after exactly that many failures
    pass_probability: Estimate | None = None
    consumer_risk: Estimate | None = None
    producer_risk: Estimate | None = None
    trusted: bool = True


@dataclass(frozen=True)
class Standing:
    """The study today."""

    assessment: Assessment
    result: RequirementResult
    shortfall: Shortfall

    @property
    def is_in_doubt(self) -> bool:
        return self.assessment.is_in_doubt(self.result)

    @property
    def others(self) -> list[RequirementResult]:
        return [other for other in self.assessment.requirements if other is not self.result]


@dataclass(frozen=True, kw_only=True)
class Demonstration:
    study: Study
    settings: Settings
    requirement: Requirement
    today: Standing | None  # None while a prior is improper
    warnings: Sequence[StudyWarning]
    design: Design
    timed: bool  # whether an amount is a time: on test, or for each of the design's units
    mission: Mission  # that a test puts the block through
    plans: Sequence[Plan] = ()
    is_given: bool = False  # whether its one plan is the user's
    operating_characteristic: Sequence[tuple[float, float]] = ()  # of a given plan: (true value, chance of passing)
    risks: tuple[float, float] | None = None  # the two that a classical plan was to hold
    two_risk_plan: TwoRiskPlan | None = None

    @property
    def passes_today(self) -> bool:
        return bool(self.today and self.today.result.verdict == "pass")

    @property
    def has_classical(self) -> bool:
        return self.plans[0].classical is not None

    @property
    def duration(self) -> float | None:
        """Of one trial, on the block's clock. None where a test has no trials of a set length."""
        block = self.requirement.of
        if self.timed or not self.study.runs(block):
            return None
        return self.design.duration or (
            self.mission.time if self.mission.legs else self.study.own_time(block, self.mission)
        )

    @property
    def thin_priors(self) -> list[str]:
        """The members whose priors hold less than half a failure."""
        members = {member.type for member in self.study.members(self.requirement.of)}
        return [name for name in thin_types(self.study) if name in members]

    @property
    def recommended(self) -> Plan | None:
        likely = (plan for plan in self.plans if plan.pass_probability and plan.pass_probability.value >= LIKELY)
        return next((plan for plan in likely if plan.trusted), None)
