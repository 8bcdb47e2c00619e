"""Demonstration tests, in each form."""

from collections.abc import Iterator

from relcli.analysis.findings import Assessment
from relcli.analysis.planning.demonstration import LIKELY, Demonstration, Plan
from relcli.analysis.planning.tested import as_tested
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import finite
from relcli.model.metrics import metric_of
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table, Views
from relcli.render.views.advice import advice, conditions_of_tests, rounded_up
from relcli.render.views.json_parts import (
    error_of,
    provenance,
    requirement_json,
    stated_json,
    under_json,
    value_of,
    warnings_json,
)
from relcli.render.views.segments import trial_in_segments
from relcli.results.plan import (
    DemonstrationJson,
    OperatingPointJson,
    PlannedRequirementJson,
    RatingJson,
    TimePlanJson,
    TrialsPlanJson,
)


def _chance(estimate: Estimate | None) -> str:
    return numbers.chance(estimate) if estimate else "-"


def _conditions(result: Demonstration) -> Iterator[Part]:
    """What a test must be like for the plan to hold."""
    study, requirement = result.study, result.requirement
    unit = study.components.get(requirement.of)
    asked = study.mission_for(requirement).wholly_under(result.test_under)
    mission = as_tested(study, requirement.of, asked, result.timed)
    yield from conditions_of_tests(study, {requirement.of: mission})
    if result.timed and sentences.clock(study, requirement.of):
        yield Paragraph(f"Times on test are in {sentences.on_clock(study, requirement.of)}.")
    if not result.timed and (text := trial_in_segments(study, requirement.of, mission)):
        yield Paragraph(text + _aged(study, requirement.of))
        return
    demands, runs = study.exposure(unit).demands if unit else 1, study.runs(requirement.of)
    if result.timed or not (runs or demands != 1):
        return
    time = study.own_time(requirement.of, mission)
    length = numbers.duration(time, study.time_unit) if runs else numbers.counted(demands, "demand")
    yield Paragraph(f"Each trial is one mission of {length}.{_aged(study, requirement.of)}")


def _aged(study: Study, block: str) -> str:
    ages = {member.name: study.exposure(member).age for member in study.members(block)}
    aged = [f"{name} at {numbers.duration(age, study.time_unit)}" for name, age in ages.items() if age]
    return f" It must start with units as old as the mission's: {numbers.joined(aged)}." if aged else ""


def _document(result: Demonstration) -> Iterator[Part]:
    study, requirement = result.study, result.requirement
    unit = study.time_unit.capitalize() if result.timed else "Trials"
    rows = [
        [
            str(plan.failures),
            "none" if plan.amount is None else rounded_up(plan.amount, result.timed) + ("" if plan.trusted else " ?"),
            numbers.chance(plan.probability, requirement.confidence) if plan.probability else "-",
            *map(_chance, (plan.pass_probability, plan.consumer_risk, plan.producer_risk)),
            "" if plan.classical is None else rounded_up(plan.classical, result.timed),
        ]
        for plan in result.plans
    ]
    titles = (
        "Failures allowed",
        unit,
        "P(met) after",
        "Chance to pass",
        "Consumer's risk",
        "Producer's risk",
        f"Classical {unit.lower()}",
    )
    aim = f"the goal of {numbers.stated(requirement.goal)}" if requirement.goal else "it"
    classical = "Classical: the test needed with no prior and no earlier records."
    if result.plans[0].classical is None:
        classical = "There is no classical plan: with no prior, nothing says what such a test shows of the requirement."
    yield Heading(f"{study.name}: test plan", 1)
    yield Paragraph(advice(result))
    yield from sentences.dating(study)
    yield from sentences.warnings(result.assessment)
    if result.verdict == "pass" and not result.is_given:
        return
    yield from _conditions(result)
    yield Table([Column(title) for title in titles], rows)
    yield Paragraph(
        f"Consumer's risk: P(the requirement is not met, given a pass). Producer's risk: P({aim} is met, "
        "given a fail). "
        f"{classical} The advice prefers the first plan whose chance to pass reaches {LIKELY:.0%}.",
        quiet=True,
    )
    if not all(plan.trusted for plan in result.plans):
        yield Paragraph(
            "?: this plan lies so far in the posterior's tail that its figures cannot be trusted.", "Warning"
        )
    if result.operating_characteristic:
        metric = metric_of(requirement)
        written = numbers.reliability if metric.unit == "probability" else numbers.number
        curve = [
            [written(value), numbers.chance(Estimate(chance))] for value, chance in result.operating_characteristic
        ]
        yield Heading("Operating characteristic")
        yield Table([Column(f"True {metric.label}"), Column("Chance to pass")], curve)


def _plan_json(result: Demonstration, plan: Plan) -> TrialsPlanJson | TimePlanJson:
    amount, classical = (None if value is None else finite(value) for value in (plan.amount, plan.classical))
    rating = RatingJson(
        probability=value_of(plan.probability),
        probability_mcse=error_of(plan.probability),
        pass_probability=value_of(plan.pass_probability),
        pass_probability_mcse=error_of(plan.pass_probability),
        posterior_consumer_risk=value_of(plan.consumer_risk),
        posterior_consumer_risk_mcse=error_of(plan.consumer_risk),
        posterior_producer_risk=value_of(plan.producer_risk),
        posterior_producer_risk_mcse=error_of(plan.producer_risk),
        classical=classical if result.timed or classical is None else int(classical),
        trusted=plan.trusted,
    )
    if result.timed:
        return TimePlanJson(failures=plan.failures, time=amount, **dict(rating))
    return TrialsPlanJson(failures=plan.failures, trials=None if amount is None else int(amount), **dict(rating))


def _json(result: Demonstration) -> DemonstrationJson:
    return DemonstrationJson(
        name=result.study.name,
        advice=advice(result),
        requirement=PlannedRequirementJson(
            **dict(stated_json(result.requirement)),
            goal=result.requirement.goal,
            probability=result.probability.value,
            mcse=result.probability.mcse,
            verdict=result.verdict,
        ),
        other_requirements=list(map(requirement_json, result.others)),
        warnings=warnings_json(result.assessment.warnings),
        test_under=under_json(result.test_under),
        plans=[_plan_json(result, plan) for plan in result.plans],
        operating_characteristic=[
            OperatingPointJson(value=finite(value), pass_probability=chance)
            for value, chance in result.operating_characteristic
        ],
        run=provenance(result.study, result.settings.seed, result.settings.draws),
    )


def warning_codes(assessment: Assessment) -> str:
    return "; ".join(dict.fromkeys(warning.code for warning in assessment.warnings))


def _rows(result: Demonstration) -> list[CsvRow]:
    return [{**dict(_plan_json(result, plan)), "warnings": warning_codes(result.assessment)} for plan in result.plans]


def demonstration_views(result: Demonstration) -> Views:
    return Views(lambda: list(_document(result)), lambda: _json(result), lambda: _rows(result))
