"""`relcli plan`."""

from pydantic import Field

from relcli.results.common import (
    Amount,
    Error,
    Json,
    ProvenanceJson,
    RequirementJson,
    StatedRequirementJson,
    Under,
    Verdict,
    Versioned,
    WarningJson,
)


class PlannedRequirementJson(StatedRequirementJson):
    goal: float | None = Field(description="The value aimed for.")
    probability: float | None = Field(description="That it is met, today. Null while a prior is improper.")
    mcse: Error
    verdict: Verdict | None = Field(description="Today's. Null while a prior is improper.")


class _Trials(Json):
    failures: int = Field(description="Those allowed.")
    trials: int | None = Field(description="Null if no test of a sensible length would do. With --units, those.")
    duration: float | None = Field(
        description="Of each trial, where that matters. With --units, the shortest; null if none would do."
    )


class _Time(Json):
    failures: int = Field(description="Those allowed.")
    time: float | None = Field(description="Null if no test of a sensible length would do.")


class RatingJson(Json):
    probability: float | None = Field(description="That the requirement is met, after exactly that many failures.")
    probability_mcse: Error
    pass_probability: float | None = Field(description="That the test is passed.")
    pass_probability_mcse: Error
    posterior_consumer_risk: float | None = Field(description="That the requirement is not met, given a pass.")
    posterior_consumer_risk_mcse: Error
    posterior_producer_risk: float | None = Field(
        description="That the goal, or else the threshold, is met, given a fail."
    )
    posterior_producer_risk_mcse: Error
    classical: Amount | None = Field(
        description="The trials, time or, with --units, duration needed with no prior and no earlier records. "
        "Null where that would depend on an uncertain factor or shape."
    )
    trusted: bool = Field(description="False where the plan lies too far in the posterior's tail.")


class TrialsPlanJson(RatingJson, _Trials):
    """A test of so many trials."""


class TimePlanJson(RatingJson, _Time):
    """A test of so much time."""


class _TwoRisks(Json):
    consumer_risk: float = Field(description="That a system at the threshold passes.")
    producer_risk: float = Field(description="That a system at the goal fails.")


class TwoRiskTrialsJson(_TwoRisks, _Trials):
    """The shortest classical test of so many trials that holds both risks."""


class TwoRiskTimeJson(_TwoRisks, _Time):
    """The shortest classical test of so much time that holds both risks."""


class OperatingPointJson(Json):
    value: float | None = Field(description="A true value of the requirement's metric.")
    pass_probability: float = Field(description="That a system with it passes.")


class DemonstrationJson(Versioned):
    """Tests that would show a requirement."""

    name: str = Field(description="The study's.")
    advice: str = Field(description="In sentences.")
    requirement: PlannedRequirementJson = Field(description="The one that is planned for.")
    other_requirements: list[RequirementJson] = Field(description="As they stand today.")
    warnings: list[WarningJson] = Field(description="Of the study today.")
    test_under: Under = Field(description="The conditions in which the tests differ from the requirement's.")
    plans: list[TrialsPlanJson | TimePlanJson] = Field(
        description="The shortest for each number of failures, or the one given."
    )
    two_risk_plan: TwoRiskTrialsJson | TwoRiskTimeJson | None = Field(
        description="With --risks. Null where there is no classical plan, or too few units for one."
    )
    operating_characteristic: list[OperatingPointJson] = Field(description="Of a given plan.")
    run: ProvenanceJson = Field(description="How this was computed.")


class PurchaseJson(Json):
    tests: dict[str, Amount] = Field(description="The trials or time of each block.")
    cost: float | None = Field(description="Null if some block has no cost.")
    expected_sd: float | None = Field(
        description="The root of the variance of the reliability that is expected to remain."
    )
    expected_sd_mcse: Error
    expected_width: float = Field(description="Of the reliability's credible interval, averaged over the outcomes.")
    expected_width_mcse: Error
    pass_probability: dict[str, float] = Field(description="By requirement: that it passes once the tests are in.")
    pass_probability_mcse: dict[str, float] = Field(description="The Monte Carlo errors of those.")


class FurtherTestsJson(PurchaseJson, Versioned):
    """What further tests would buy: --add or --budget."""

    name: str = Field(description="The study's.")
    of: str = Field(description="The block whose uncertainty is measured.")
    test_under: Under = Field(description="The conditions in which the tests differ from the mission.")
    budget: float | None = Field(description="As given.")
    sd_now: float | None = Field(description="The standard deviation of its reliability today.")
    sd_now_mcse: Error
    width_now: float = Field(description="Of its credible interval today.")
    width_now_mcse: Error
    duration: float | None = Field(description="Of each trial, with --duration.")
    to_pass: str | None = Field(description="The requirement that the budget was spent for, with --for passing.")
    system_only: PurchaseJson | None = Field(description="The whole budget spent on system tests.")
    warnings: list[WarningJson] = Field(description="Of the study today.")
    run: ProvenanceJson = Field(description="How this was computed.")
