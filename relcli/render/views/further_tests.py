"""What further tests would buy, in each form."""

from collections.abc import Iterator, Mapping

from relcli.analysis.findings import RequirementResult
from relcli.analysis.planning.further_tests import FurtherTests, Purchase
from relcli.engine.estimates import Estimate
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table, Views
from relcli.render.views.advice import ages_of_units, amount_of, block_name, conditions_of_tests
from relcli.render.views.json_parts import error_of, provenance, under_json, value_of, warnings_json
from relcli.render.views.plan import warning_codes
from relcli.render.views.segments import trial_in_segments
from relcli.results.plan import FurtherTestsJson, PurchaseJson


def _bought(result: FurtherTests, purchase: Purchase) -> str:
    tests = [
        f"{amount_of(result.study, n, result.timed[block])} of {block_name(block)}"
        for block, n in purchase.tests.items()
        if n
    ]
    return numbers.joined(tests, 30) or "nothing"


def _sd(sd: Estimate) -> str:
    return numbers.number(sd.value, sd.mcse, 3)


def _opening(result: FurtherTests) -> str:
    chosen, aim, budget = result.chosen, result.to_pass, numbers.stated(result.budget or 0)
    subject = "system reliability" if result.of == SYSTEM else f"the reliability of {result.of}"
    subject += f" at {numbers.duration(result.at, result.study.time_unit)}" if result.at else ""
    effect = (
        f"The sd of {subject} is expected to fall from {_sd(result.sd_now)} to {_sd(chosen.expected_sd)}, "
        f"by {sentences.in_words(sentences.share(chosen.reduction))}."
    )
    if result.budget is None:
        return f"Add {_bought(result, chosen)}. {effect}"
    if aim is None:
        if not any(chosen.tests.values()):
            return f"A budget of {budget} buys no test that would tell anything new."
        return f"Spend the budget of {budget} on {_bought(result, chosen)}. {effect}"
    name = aim.requirement.name
    if aim.verdict == "pass":
        doubt = sentences.under_warnings(result.assessment, aim.requirement)
        return (
            f"'{name}' passes today{doubt and ' ' + doubt}, so no test can make that likelier. "
            "To learn the most with the budget, leave out --for passing."
        )
    if not any(chosen.tests.values()):
        return f"A budget of {budget} buys no tests that '{name}' is at all likely to pass after."
    spent = "the budget" if chosen.cost == result.budget else f"{numbers.stated(chosen.cost or 0)} of the budget"
    chance = sentences.in_words(numbers.chance(chosen.prospect.passing[name]))
    outlook = f"The chance that '{name}' then passes is {chance}."
    return f"Spend {spent} of {budget} on {_bought(result, chosen)}. {outlook} {effect}"


def _passing_table(result: FurtherTests, options: Mapping[str, Purchase]) -> Iterator[Part]:
    def cell(purchase: Purchase, today: RequirementResult) -> str:
        is_bought = any(purchase.tests.values())
        return numbers.chance(purchase.prospect.passing[today.requirement.name]) if is_bought else "as today"

    rows = [
        [today.requirement.name, today.verdict.upper(), *(cell(each, today) for each in options.values())]
        for today in result.assessment.requirements
    ]
    if rows:
        yield Heading("The chance that each requirement passes afterwards")
        yield Table(
            [Column("Requirement", prose=True), Column("Today"), *(Column(n.capitalize()) for n in options)], rows
        )
        yield Paragraph("These are by today's posterior, so they are no better than its priors.", quiet=True)


def _trial(result: FurtherTests, block: str) -> str:
    """What one must be like, unless it is a single demand of a mission that has only one."""
    study, mission = result.study, result.missions[block]
    aged, opening = ages_of_units(study, block, result.design), f"Each trial of {block_name(block)}"
    if text := trial_in_segments(study, block, mission):
        return text + aged
    if study.runs(block):
        length = result.design.duration or study.own_time(block, mission)
        return f"{opening} lasts {numbers.duration(length, study.time_unit)}.{aged}"
    is_repeated = block in study.components and study.exposure(study.components[block]).demands != 1
    return f"{opening} is a single demand." if is_repeated else ""


def _document(result: FurtherTests) -> Iterator[Part]:
    chosen, study = result.chosen, result.study
    yield Heading(f"{study.name}: further tests", 1)
    yield Paragraph(_opening(result))
    bought = {block: result.missions[block] for block, amount in chosen.tests.items() if amount}
    yield from conditions_of_tests(study, bought, [result.timed[block] for block in bought])
    trials = (_trial(result, block) for block in bought if not result.timed[block])
    yield from map(Paragraph, filter(None, trials))
    yield from sentences.dating(study)
    yield from sentences.warnings(result.assessment)
    options = {"as asked" if result.budget is None else "best split": chosen}
    options |= {"system tests only": result.system_only} if result.system_only else {}
    rows = [["today", "", "", _sd(result.sd_now), "", _sd(result.width_now)]] + [
        [
            name,
            _bought(result, p),
            "" if p.cost is None else numbers.stated(p.cost),
            _sd(p.expected_sd),
            sentences.share(p.reduction),
            _sd(p.prospect.width),
        ]
        for name, p in options.items()
    ]
    titles = ("Cost", "Expected sd", "Reduction", f"Width of {sentences.level(study)} interval")
    yield Table([Column("Plan"), Column("Tests", prose=True), *map(Column, titles)], rows)
    for block, amount in chosen.tests.items():
        if amount and result.timed[block] and sentences.clock(study, block):
            yield Paragraph(f"For {block_name(block)}, that is {sentences.on_clock(study, block)}.", quiet=True)
    if result.sd_now.is_rough or chosen.expected_sd.is_rough:
        yield Paragraph(sentences.ROUGH, "Warning")
    if result.budget is not None and not result.system_only:
        yield Paragraph("Give `system` a cost to see this beside spending it all on system tests.", quiet=True)
    yield from _passing_table(result, options)


def _purchase_json(result: FurtherTests, purchase: Purchase) -> PurchaseJson:
    return PurchaseJson(
        tests={block: amount if result.timed[block] else int(amount) for block, amount in purchase.tests.items()},
        cost=purchase.cost,
        expected_sd=value_of(purchase.expected_sd),
        expected_sd_mcse=error_of(purchase.expected_sd),
        expected_width=purchase.prospect.width.value,
        expected_width_mcse=error_of(purchase.prospect.width),
        pass_probability={name: chance.value for name, chance in purchase.prospect.passing.items()},
        pass_probability_mcse={name: chance.mcse for name, chance in purchase.prospect.passing.items()},
    )


def _json(result: FurtherTests) -> FurtherTestsJson:
    return FurtherTestsJson(
        **dict(_purchase_json(result, result.chosen)),
        name=result.study.name,
        of=result.of,
        test_under=under_json(result.design.under),
        budget=result.budget,
        sd_now=value_of(result.sd_now),
        sd_now_mcse=error_of(result.sd_now),
        width_now=result.width_now.value,
        width_now_mcse=error_of(result.width_now),
        duration=result.design.duration,
        to_pass=result.to_pass.requirement.name if result.to_pass else None,
        system_only=_purchase_json(result, result.system_only) if result.system_only else None,
        warnings=warnings_json(result.assessment.warnings),
        run=provenance(result.study, result.settings.seed, result.settings.draws),
    )


def _rows(result: FurtherTests) -> Iterator[CsvRow]:
    for name, purchase in (("chosen", result.chosen), ("system_only", result.system_only)):
        if purchase is None:
            continue
        for block, amount in (purchase.tests or {"": 0}).items():
            yield {
                "plan": name,
                "block": block,
                "amount": amount,
                "unit": result.study.time_unit if result.timed.get(block) else "trials",
                "cost": purchase.cost,
                "sd_now": result.sd_now.value,
                "expected_sd": purchase.expected_sd.value,
                "sd_now_mcse": error_of(result.sd_now),
                "expected_sd_mcse": error_of(purchase.expected_sd),
                "width_now": result.width_now.value,
                "expected_width": purchase.prospect.width.value,
                **{f"pass_probability.{key}": chance.value for key, chance in purchase.prospect.passing.items()},
                "warnings": warning_codes(result.assessment.warnings),
            }


def further_views(result: FurtherTests) -> Views:
    return Views(lambda: list(_document(result)), lambda: _json(result), lambda: list(_rows(result)))
