"""Test plans, in each form."""

from collections.abc import Iterator
from typing import Any

from relcli.analysis.planning.demonstration import LIKELY, Demonstration, Plan
from relcli.analysis.planning.further_tests import FurtherTests, Purchase
from relcli.analysis.results import Assessment
from relcli.engine.estimates import Estimate
from relcli.engine.summaries import finite
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.advice import advice, amount_of, block_name, rounded_up
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table, Views
from relcli.render.run_data import JSON_FORMAT, estimate_json, provenance, requirement_json, warning_json


def _chance(estimate: Estimate | None) -> str:
    return numbers.chance(estimate) if estimate else "-"


def _conditions(result: Demonstration) -> Iterator[Part]:
    """What a test must be like for the plan to hold."""
    study, requirement = result.study, result.requirement
    unit = study.components.get(requirement.of)
    if result.timed and sentences.clock(study, requirement.of):
        yield Paragraph(f"Times on test are in {sentences.on_clock(study, requirement.of)}.")
    if result.timed or not (study.is_timed(requirement.of) or (unit and unit.demands != 1)):
        return
    time = (requirement.at or study.mission_time or 0) * (unit.duty if unit else 1)
    length = (
        numbers.duration(time, study.time_unit)
        if study.is_timed(requirement.of)
        else numbers.counted(unit.demands if unit else 1, "demand")
    )
    aged = [
        f"{m.name} at {numbers.duration(m.age, study.time_unit)}"
        for m in study.members(requirement.of)
        if m.age and m.family.ages
    ]
    yield Paragraph(
        f"Each trial is one mission of {length}."
        + f" It must start with units as old as the mission's: {numbers.joined(aged)}." * bool(aged)
    )


def _demonstration_document(result: Demonstration) -> Iterator[Part]:
    study, requirement = result.study, result.requirement
    unit = study.time_unit.capitalize() if result.timed else "Trials"
    rows = [
        [
            str(plan.failures),
            "none" if plan.amount is None else rounded_up(plan.amount, result.timed) + " ?" * (not plan.trusted),
            numbers.chance(plan.probability, requirement.confidence) if plan.probability else "-",
            *map(_chance, (plan.pass_probability, plan.consumer_risk, plan.producer_risk)),
            rounded_up(plan.classical, result.timed),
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
    yield Heading(f"{study.name}: test plan", 1)
    yield Paragraph(advice(result))
    yield from sentences.warnings(result.assessment)
    if result.verdict == "pass" and not result.operating_characteristic:
        return
    yield from _conditions(result)
    yield Table([Column(title) for title in titles], rows)
    yield Paragraph(
        f"Consumer's risk: P(the requirement is not met, given a pass). Producer's risk: P({aim} is met, "
        "given a fail). "
        "Classical: the test needed with no prior and no earlier records. "
        f"The advice prefers the first plan whose chance to pass reaches {LIKELY:.0%}.",
        quiet=True,
    )
    if not all(plan.trusted for plan in result.plans):
        yield Paragraph(
            "?: this plan lies so far in the posterior's tail that its figures cannot be trusted.", "Warning"
        )
    if result.operating_characteristic:
        written = numbers.number if requirement.metric == "mtbf" else numbers.reliability
        curve = [
            [written(value), numbers.chance(Estimate(chance))] for value, chance in result.operating_characteristic
        ]
        yield Heading("Operating characteristic")
        yield Table(
            [Column("True MTBF" if requirement.metric == "mtbf" else "True reliability"), Column("Chance to pass")],
            curve,
        )


def _plan_json(result: Demonstration, plan: Plan) -> dict[str, Any]:
    def amount(value: float | None) -> float | None:
        value = None if value is None else finite(value)
        return value if value is None or result.timed else int(value)

    return {
        "failures": plan.failures,
        "time" if result.timed else "trials": amount(plan.amount),
        **estimate_json("probability", plan.probability),
        **estimate_json("pass_probability", plan.pass_probability),
        **estimate_json("posterior_consumer_risk", plan.consumer_risk),
        **estimate_json("posterior_producer_risk", plan.producer_risk),
        "classical": amount(plan.classical),
        "trusted": plan.trusted,
    }


def _warning_codes(assessment: Assessment) -> dict[str, str]:
    return {"warnings": "; ".join(dict.fromkeys(warning.code for warning in assessment.warnings))}


def demonstration_views(result: Demonstration) -> Views:
    def json() -> dict[str, Any]:
        stated = {key: value for key, value in vars(result.requirement).items() if key != "where"}
        return {
            "format": JSON_FORMAT,
            "name": result.study.name,
            "advice": advice(result),
            "requirement": {
                **stated,
                "probability": result.probability.value,
                "mcse": result.probability.mcse,
                "verdict": result.verdict,
            },
            "other_requirements": [requirement_json(other) for other in result.others],
            "warnings": [warning_json(warning) for warning in result.assessment.warnings],
            "plans": [_plan_json(result, plan) for plan in result.plans],
            "operating_characteristic": [
                {"value": finite(value), "pass_probability": chance}
                for value, chance in result.operating_characteristic
            ],
            "run": provenance(result.study, result.settings.seed, result.settings.draws),
        }

    return Views(
        lambda: list(_demonstration_document(result)),
        json,
        lambda: [_plan_json(result, plan) | _warning_codes(result.assessment) for plan in result.plans],
    )


def _bought(result: FurtherTests, purchase: Purchase) -> str:
    tests = [
        f"{amount_of(result.study, n, result.timed[block])} of {block_name(block)}"
        for block, n in purchase.tests.items()
        if n
    ]
    return numbers.joined(tests, 30) or "nothing"


def _sd(sd: Estimate) -> str:
    return numbers.number(sd.value, sd.mcse, 3)


def _shrinkage(result: FurtherTests, purchase: Purchase) -> str:
    now = result.sd_now.value
    return sentences.share_of_variance(1 - purchase.expected_sd.value / now) if now else "0%"


def _further_document(result: FurtherTests) -> Iterator[Part]:
    chosen, study = result.chosen, result.study
    effect = (
        f"The sd of {'system reliability' if result.of == SYSTEM else f'the reliability of {result.of}'} is "
        "expected to fall from "
        f"{_sd(result.sd_now)} to {_sd(chosen.expected_sd)}, "
        f"by {sentences.in_words(_shrinkage(result, chosen))}."
    )
    yield Heading(f"{study.name}: further tests", 1)
    if result.budget is None:
        yield Paragraph(f"Add {_bought(result, chosen)}. {effect}")
    elif any(chosen.tests.values()):
        yield Paragraph(f"Spend the budget of {numbers.stated(result.budget)} on {_bought(result, chosen)}. {effect}")
    else:
        yield Paragraph(f"A budget of {numbers.stated(result.budget)} buys no test that would tell anything new.")
    yield from sentences.warnings(result.assessment)
    options = {"as asked" if result.budget is None else "best split": chosen, "system tests only": result.system_only}
    rows = [["today", "", "", _sd(result.sd_now), ""]] + [
        [
            name,
            _bought(result, p),
            "" if p.cost is None else numbers.stated(p.cost),
            _sd(p.expected_sd),
            _shrinkage(result, p),
        ]
        for name, p in options.items()
        if p
    ]
    yield Table(
        [Column("Plan"), Column("Tests", prose=True), Column("Cost"), Column("Expected sd"), Column("Reduction")], rows
    )
    for block, amount in chosen.tests.items():
        if amount and result.timed[block] and sentences.clock(study, block):
            yield Paragraph(f"For {block_name(block)}, that is {sentences.on_clock(study, block)}.", quiet=True)
    if result.sd_now.is_rough or chosen.expected_sd.is_rough:
        yield Paragraph("~: not to be trusted, since it rests on a tail that the draws could not cover.", "Warning")
    if result.budget is not None and not result.system_only:
        yield Paragraph("Give `system` a cost to see this beside spending it all on system tests.", quiet=True)


def further_views(result: FurtherTests) -> Views:
    def json() -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            "name": result.study.name,
            "of": result.of,
            "budget": result.budget,
            **estimate_json("sd_now", result.sd_now),
            **_purchase_json(result, result.chosen),
            "system_only": _purchase_json(result, result.system_only) if result.system_only else None,
            "warnings": [warning_json(warning) for warning in result.assessment.warnings],
            "run": provenance(result.study, result.settings.seed, result.settings.draws),
        }

    def rows() -> Iterator[CsvRow]:
        codes = _warning_codes(result.assessment)
        for name, purchase in (("chosen", result.chosen), ("system_only", result.system_only)):
            if purchase:
                sds = {"sd_now": result.sd_now, "expected_sd": purchase.expected_sd}
                totals = {"cost": purchase.cost, **{key: sd.value for key, sd in sds.items()}}
                totals |= {f"{key}_mcse": finite(sd.mcse) for key, sd in sds.items()}
                for block, amount in (purchase.tests or {"": 0}).items():
                    unit = result.study.time_unit if result.timed.get(block) else "trials"
                    yield {"plan": name, "block": block, "amount": amount, "unit": unit, **totals, **codes}

    return Views(lambda: list(_further_document(result)), json, lambda: list(rows()))


def _purchase_json(result: FurtherTests, purchase: Purchase) -> dict[str, Any]:
    tests = {block: amount if result.timed[block] else int(amount) for block, amount in purchase.tests.items()}
    return {"tests": tests, "cost": purchase.cost, **estimate_json("expected_sd", purchase.expected_sd)}
