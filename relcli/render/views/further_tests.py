"""What further tests would buy, in each form."""

from collections.abc import Iterator

from relcli.analysis.planning.further_tests import FurtherTests, Purchase
from relcli.engine.estimates import Estimate
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table, Views
from relcli.render.views.advice import amount_of, block_name, conditions_of_tests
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


def _document(result: FurtherTests) -> Iterator[Part]:
    chosen, study = result.chosen, result.study
    effect = (
        f"The sd of {'system reliability' if result.of == SYSTEM else f'the reliability of {result.of}'} is "
        "expected to fall from "
        f"{_sd(result.sd_now)} to {_sd(chosen.expected_sd)}, "
        f"by {sentences.in_words(sentences.share(chosen.reduction))}."
    )
    yield Heading(f"{study.name}: further tests", 1)
    if result.budget is None:
        yield Paragraph(f"Add {_bought(result, chosen)}. {effect}")
    elif any(chosen.tests.values()):
        yield Paragraph(f"Spend the budget of {numbers.stated(result.budget)} on {_bought(result, chosen)}. {effect}")
    else:
        yield Paragraph(f"A budget of {numbers.stated(result.budget)} buys no test that would tell anything new.")
    yield from conditions_of_tests(study, {block: result.missions[block] for block in chosen.tests})
    trials = (block for block, amount in chosen.tests.items() if amount and not result.timed[block])
    yield from (
        Paragraph(text) for block in trials if (text := trial_in_segments(study, block, result.missions[block]))
    )
    yield from sentences.dating(study)
    yield from sentences.warnings(result.assessment)
    options = {"as asked" if result.budget is None else "best split": chosen, "system tests only": result.system_only}
    rows = [["today", "", "", _sd(result.sd_now), ""]] + [
        [
            name,
            _bought(result, p),
            "" if p.cost is None else numbers.stated(p.cost),
            _sd(p.expected_sd),
            sentences.share(p.reduction),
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
        yield Paragraph(sentences.ROUGH, "Warning")
    if result.budget is not None and not result.system_only:
        yield Paragraph("Give `system` a cost to see this beside spending it all on system tests.", quiet=True)


def _purchase_json(result: FurtherTests, purchase: Purchase) -> PurchaseJson:
    return PurchaseJson(
        tests={block: amount if result.timed[block] else int(amount) for block, amount in purchase.tests.items()},
        cost=purchase.cost,
        expected_sd=value_of(purchase.expected_sd),
        expected_sd_mcse=error_of(purchase.expected_sd),
    )


def _json(result: FurtherTests) -> FurtherTestsJson:
    return FurtherTestsJson(
        **dict(_purchase_json(result, result.chosen)),
        name=result.study.name,
        of=result.of,
        test_under=under_json(result.test_under),
        budget=result.budget,
        sd_now=value_of(result.sd_now),
        sd_now_mcse=error_of(result.sd_now),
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
                "warnings": warning_codes(result.assessment),
            }


def further_views(result: FurtherTests) -> Views:
    return Views(lambda: list(_document(result)), lambda: _json(result), lambda: list(_rows(result)))
