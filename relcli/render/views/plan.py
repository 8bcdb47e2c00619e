"""Demonstration tests, in each form."""

from collections.abc import Iterable, Iterator
from typing import Any

from relcli.analysis.findings import StudyWarning
from relcli.analysis.planning.plans import LIKELY, Demonstration, Plan
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import finite
from relcli.model.metrics import metric_of
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table, Views
from relcli.render.views.advice import advice, ages_of_units, block_name, conditions_of_tests, rounded_up, test_in_words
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
    TwoRiskTimeJson,
    TwoRiskTrialsJson,
)

_NO_CLASSICAL = "There is no classical plan: with no prior, nothing says what such a test shows of the requirement."


def _chance(estimate: Estimate | None) -> str:
    return numbers.chance(estimate) if estimate else "-"


def _conditions(result: Demonstration, for_a_command: bool) -> Iterator[Part]:
    """What a test must be like for the plan to hold."""
    study, block, mission, design = result.study, result.requirement.of, result.mission, result.design
    aged = ages_of_units(study, block, design)
    yield from conditions_of_tests(study, {block: mission}, [result.timed and not design.units])
    if (result.timed or design.duration) and sentences.clock(study, block):
        yield Paragraph(f"Times on test are in {sentences.on_clock(study, block)}.")
    if design.units:
        yield Paragraph(f"A unit that fails is not replaced, and only the count is used.{aged}")
    if result.timed:
        return
    demands = study.exposure(study.components[block]).demands if block in study.components else 1
    if text := trial_in_segments(study, block, mission):
        yield Paragraph(text + aged)
    elif design.duration:
        yield Paragraph(f"Each trial lasts {numbers.duration(design.duration, study.time_unit)}.{aged}")
    elif result.duration:
        text = f"Each trial is one mission of {numbers.duration(result.duration, study.time_unit)}.{aged}"
        yield Paragraph(f"{text} For tests of another length, use --duration or --units." if for_a_command else text)
    elif demands != 1:
        yield Paragraph(f"Each trial is one mission of {numbers.counted(demands, 'demand')}.")


def amount_title(result: Demonstration) -> str:
    unit = result.study.time_unit.capitalize()
    return f"{unit} each" if result.design.units else unit if result.timed else "Trials"


def plan_table(result: Demonstration, for_a_command: bool = True) -> Iterator[Part]:
    """Each figure is labelled by what it is the chance of, since posterior and classical risks share their names."""
    requirement, is_predicted = result.requirement, any(plan.pass_probability for plan in result.plans)
    rows = [
        [
            str(plan.failures),
            "none" if plan.amount is None else rounded_up(plan.amount, result.timed) + ("" if plan.trusted else " ?"),
            numbers.chance(plan.probability, requirement.confidence) if plan.probability else "-",
            *(
                _chance(each) if is_predicted else ""
                for each in (plan.pass_probability, plan.consumer_risk, plan.producer_risk)
            ),
            "" if plan.classical is None else rounded_up(plan.classical, result.timed),
        ]
        for plan in result.plans
    ]
    after_a_fail = "Goal met, if failed" if requirement.goal else "Met, if failed"
    titles = ("Met, if just passed", "Chance to pass", "Not met, if passed", after_a_fail)
    columns = ["Failures allowed", amount_title(result), *titles, f"Classical {amount_title(result).lower()}"]
    key = ["Met: the probability that the requirement is met, after that outcome."]
    if is_predicted:
        key.append(f"'{titles[2]}' and '{after_a_fail}' are the posterior consumer's and producer's risks.")
    if is_predicted and not result.is_given:
        key.append(f"The advice prefers the first plan whose chance to pass reaches {LIKELY:.0%}.")
    key.append(
        "Classical: the test needed with no prior and no earlier records." if result.has_classical else _NO_CLASSICAL
    )
    yield from _conditions(result, for_a_command)
    yield Table([Column(title) for title in columns], rows)
    yield Paragraph(" ".join(key), quiet=True)
    if not all(plan.trusted for plan in result.plans):
        yield Paragraph(
            "?: this plan lies so far in the posterior's tail that its figures cannot be trusted.", "Warning"
        )


def two_risk_section(result: Demonstration, level: int = 2) -> Iterator[Part]:
    if not result.risks:
        return
    study, requirement, plan = result.study, result.requirement, result.two_risk_plan
    yield Heading("The classical plan for both risks", level)
    if plan is None:
        too_few = f"No test of {numbers.counted(result.design.units or 0, 'unit')} holds both risks. Use more."
        yield Paragraph(too_few if result.has_classical else _NO_CLASSICAL)
        return
    unit = f" {study.time_unit}" if metric_of(requirement).unit == "time" else ""
    threshold, goal = (numbers.stated(value or 0) + unit for value in (requirement.threshold, requirement.goal))
    yield Paragraph(f"Test {block_name(requirement.of)} for {test_in_words(result, plan.amount, plan.failures)}.")
    rows = [
        (f"It passes, at the threshold of {threshold}", plan.passes_at_the_threshold, result.risks[0]),
        (f"It fails, at the goal of {goal}", plan.fails_at_the_goal, result.risks[1]),
    ]
    yield Table(
        [Column("The chance that", prose=True), Column("Is"), Column("At most")],
        [[what, numbers.chance(Estimate(own)), numbers.stated_percent(most)] for what, own, most in rows],
    )
    yield Paragraph("These are the classical consumer's and producer's risks. No prior or record enters.", quiet=True)


def _document(result: Demonstration) -> Iterator[Part]:
    yield Heading(f"{result.study.name}: test plan", 1)
    yield Paragraph(advice(result))
    yield from sentences.dating(result.study)
    yield from sentences.warnings(result.today.assessment) if result.today else map(sentences.warning, result.warnings)
    if not result.passes_today or result.is_given or result.design.duration or result.design.units:
        yield from plan_table(result)
    yield from two_risk_section(result)
    if result.operating_characteristic:
        metric = metric_of(result.requirement)
        written = numbers.reliability if metric.unit == "probability" else numbers.number
        curve = [
            [written(value), numbers.chance(Estimate(chance))] for value, chance in result.operating_characteristic
        ]
        yield Heading("Operating characteristic")
        yield Table([Column(f"True {metric.label}"), Column("Chance to pass")], curve)


def _size(result: Demonstration, failures: int, amount: float | None) -> dict[str, Any]:
    """The keys that say what a test is."""
    amount = None if amount is None else finite(amount)
    if result.design.units:
        return {"failures": failures, "trials": result.design.units, "duration": amount}
    if result.timed:
        return {"failures": failures, "time": amount}
    return {"failures": failures, "trials": None if amount is None else int(amount), "duration": result.duration}


def _plan_json(result: Demonstration, plan: Plan) -> TrialsPlanJson | TimePlanJson:
    classical = None if plan.classical is None else finite(plan.classical)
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
    size = _size(result, plan.failures, plan.amount)
    return (TimePlanJson if "time" in size else TrialsPlanJson)(**size, **dict(rating))


def _two_risk_json(result: Demonstration) -> TwoRiskTrialsJson | TwoRiskTimeJson | None:
    if not (plan := result.two_risk_plan):
        return None
    size = _size(result, plan.failures, plan.amount)
    kind = TwoRiskTimeJson if "time" in size else TwoRiskTrialsJson
    return kind(**size, consumer_risk=plan.passes_at_the_threshold, producer_risk=plan.fails_at_the_goal)


def _json(result: Demonstration) -> DemonstrationJson:
    today = result.today.result if result.today else None
    return DemonstrationJson(
        name=result.study.name,
        advice=advice(result),
        requirement=PlannedRequirementJson(
            **dict(stated_json(result.requirement)),
            goal=result.requirement.goal,
            probability=today.probability.value if today else None,
            mcse=today.probability.mcse if today else None,
            verdict=today.verdict if today else None,
        ),
        other_requirements=list(map(requirement_json, result.today.others if result.today else ())),
        warnings=warnings_json(result.warnings),
        test_under=under_json(result.design.under),
        plans=[_plan_json(result, plan) for plan in result.plans],
        two_risk_plan=_two_risk_json(result),
        operating_characteristic=[
            OperatingPointJson(value=finite(value), pass_probability=chance)
            for value, chance in result.operating_characteristic
        ],
        run=provenance(result.study, result.settings.seed, result.settings.draws),
    )


def warning_codes(warnings: Iterable[StudyWarning]) -> str:
    return "; ".join(dict.fromkeys(warning.code for warning in warnings))


def _rows(result: Demonstration) -> list[CsvRow]:
    codes = warning_codes(result.warnings)
    rows: list[CsvRow] = [{**dict(_plan_json(result, plan)), "warnings": codes} for plan in result.plans]
    return [*rows, {**dict(plan), "plan": "two_risk"}] if (plan := _two_risk_json(result)) else rows


def demonstration_views(result: Demonstration) -> Views:
    return Views(lambda: list(_document(result)), lambda: _json(result), lambda: _rows(result))
