"""What `plan` advises, in sentences."""

import math
from collections.abc import Collection, Mapping

from relcli.analysis.planning.plans import Demonstration, Plan, Standing
from relcli.analysis.planning.tested import Design
from relcli.engine.estimates import Estimate
from relcli.model.conditions import NEW, Mix
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import metric_of
from relcli.model.mission import Conditions, Mission
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Paragraph

_HOPELESS, _REMOTE = 0.1, 0.01  # probabilities


def rounded_up(amount: float, timed: bool) -> str:
    """Upwards, so that the test as printed is long enough."""
    if timed and 0 < amount < math.inf:
        step = 10.0 ** (math.floor(math.log10(amount)) - 3)
        amount = math.ceil(amount / step - 1e-6) * step
    return numbers.stated(amount) if amount < math.inf else "none"


def amount_of(study: Study, amount: float, timed: bool) -> str:
    return f"{rounded_up(amount, True)} {study.time_unit}" if timed else numbers.counted(amount, "trial")


def block_name(block: str) -> str:
    return "the system" if block == SYSTEM else block


def advice(result: Demonstration, for_a_command: bool = True) -> str:
    """The reader of a page is told of no option."""
    today = result.today
    if result.is_given:
        text = _of_a_given_plan(result)
    elif today:
        text = _once_met(result, today) if result.passes_today else _while_unmet(result, today)
    else:
        text = _of_a_first_test(result)
    if not result.passes_today and (thin := result.thin_priors):
        text += (
            f" But the prior of {numbers.joined(thin)} holds less than half a failure, which makes these tests look "
            "short: a narrow pass is likely to draw the warning thin_prior. Restate it first."
        )
    if not today:
        return f"{text} A prior is still improper, so the study has no verdict today."
    return f"{text} {_other_requirements(today, for_a_command)}".strip()


def conditions_of_tests(study: Study, missions: Mapping[str, Mission], timed: Collection[bool]) -> list[Paragraph]:
    """`missions` has what each tested block is put through. `timed` says of each test whether it is time on test."""
    by_block = {block: study.values_stated(block, mission) for block, mission in missions.items()}
    values = Conditions(under=tuple(dict.fromkeys(entry for own in by_block.values() for entry in own.under)))
    if not values.under:
        return []
    listed = study.effects.describe(values)
    if len(dict(values.under)) < len(values.under):
        own = {block: numbers.joined(study.effects.describe(each)) for block, each in by_block.items() if each.under}
        listed = [f"{words} for {block_name(block)}" for block, words in own.items()]
    text = f"The tests must run under these conditions: {'; '.join(listed)}."
    for name, value in values.under:
        if isinstance(value, Mix):
            text += f" Each trial takes its {name} at random, by those shares." if not all(timed) else ""
            text += f" Time on test is divided by those shares of {name}." if any(timed) else ""
        elif value == NEW and name in study.effects.lots:
            is_the_missions = dict(study.mission.conditions.under).get(name) == NEW
            text += f" They are of the very {name} that the mission will use." if is_the_missions else ""
    return [Paragraph(text)]


def ages_of_units(study: Study, block: str, design: Design) -> str:
    """An effect speeds up a unit's whole clock, so in other conditions the same age is other wear."""
    ages = {member.name: study.exposure(member).age for member in study.members(block)}
    aged = numbers.joined([f"{name} at {numbers.duration(age, study.time_unit)}" for name, age in ages.items() if age])
    if not any(ages.values()):
        return ""
    if design.under:
        return f" It must start with units that were aged under the test's conditions, not the mission's: {aged}."
    return f" It must start with units as old as the mission's: {aged}."


def _in_words(chance: Estimate | None, beside: float | None = None) -> str:
    return sentences.in_words(numbers.chance(chance, beside)) if chance else "undefined"


def test_in_words(result: Demonstration, amount: float, failures: int) -> str:
    study, design = result.study, result.design
    allowed = f"at most {numbers.counted(failures, 'failure')}" if failures else "no failure"
    values = study.effects.describe(Conditions(under=design.under))
    size = amount_of(study, amount, result.timed)
    if design.units:
        size = size if amount else "its demands alone"
        size += f" on each of {design.units:,} units" if design.units > 1 else " on one unit"
    elif design.duration:
        size += f" of {numbers.duration(design.duration, study.time_unit)}"
    return f"{size}{f' at {numbers.joined(values)}' if values else ''} with {allowed}"


def _test(result: Demonstration, plan: Plan) -> str:
    return test_in_words(result, plan.amount or 0, plan.failures)


def _of_a_first_test(result: Demonstration) -> str:
    block, claim = block_name(result.requirement.of), sentences.claim(result.study, result.requirement)
    if not (plan := result.recommended or next((plan for plan in result.plans if plan.amount is not None), None)):
        return f"No test of a sensible length would show that {claim}."
    outlook = "Nothing says yet how likely it is to be passed, but a longer one that allows some failures is safer."
    if plan.pass_probability:
        outlook = f"The chance of passing is {_in_words(plan.pass_probability)}."
    return f"Test {block} for {_test(result, plan)}, to show that {claim}. {outlook}"


def _standing(result: Demonstration, today: Standing) -> str:
    requirement = result.requirement
    return (
        f"the probability that {sentences.claim(result.study, requirement)} is "
        f"{_in_words(today.result.probability, requirement.confidence)}, "
        f"and the requirement asks for {numbers.stated_percent(requirement.confidence)}."
    )


def _evidence(result: Demonstration, today: Standing) -> str:
    """What the records say, where the chance of passing is low."""
    found, block = today.shortfall, block_name(result.requirement.of)
    if found.estimate is not None:
        figure = sentences.figure(result.study, result.requirement, Estimate(found.estimate), exact=True)
        return f"The records alone put {block} at {figure}."
    if found.is_shown:
        return "The records count against the requirement."
    if found.has_failed is False:
        return f"That chance is low because of the priors, not the records: no test of {block} here has failed."
    return (
        f"Pooled, the records do not put {block} {metric_of(result.requirement).worse} the threshold. "
        "That chance is low because of the priors, or because the records leave little margin."
    )


def _of_a_given_plan(result: Demonstration) -> str:
    (plan,), requirement = result.plans, result.requirement
    enough = plan.probability is not None and plan.probability.value >= requirement.confidence
    text = f"Nothing says yet how likely {_test(result, plan)} is to be passed."
    if plan.pass_probability:
        text = f"The chance of passing {_test(result, plan)} is {_in_words(plan.pass_probability)}."
    if (today := result.today) and plan.pass_probability and plan.pass_probability.value < _HOPELESS:
        if today.shortfall.is_shown:
            text += " It will almost surely be failed, so it is not a good plan."
        text += f" {_evidence(result, today)}"
    return (
        f"{text} After the narrowest pass, the probability that {sentences.claim(result.study, requirement)} would be "
        f"{_in_words(plan.probability, requirement.confidence)}, which {'reaches' if enough else 'falls short of'} the "
        f"{numbers.stated_percent(requirement.confidence)} asked for."
    )


def _once_met(result: Demonstration, today: Standing) -> str:
    if today.is_in_doubt:
        text = (
            f"The requirement passes only {sentences.under_warnings(today.assessment, result.requirement)}: "
            f"{_standing(result, today)} Settle that before testing stops."
        )
        if (classical := result.plans[0].classical) in (None, math.inf):
            return text
        test = _test(result, Plan(0, classical, classical))
        return f"{text} With no prior and no earlier records, it would take {test}."
    if any(other.verdict != "pass" or today.assessment.is_in_doubt(other) for other in today.others):
        return f"'{result.requirement.name}' is met, but that does not settle the study: {_standing(result, today)}"
    return f"No more testing is needed: {_standing(result, today)}"


def _while_unmet(result: Demonstration, today: Standing) -> str:
    block, now = block_name(result.requirement.of), f"Today {_standing(result, today)}"
    possible = [(plan, plan.pass_probability) for plan in result.plans if plan.pass_probability]
    if plan := result.recommended:
        return (
            f"Test {block} for {_test(result, plan)}: the chance of passing is {_in_words(plan.pass_probability)}. "
            f"{now}"
        )
    if not today.shortfall.is_shown:
        if not possible:
            return (
                f"No test of a sensible length would show it. {now} That is the priors' doing, not the records': "
                f"review them, and improve {block} if they are right."
            )
        shortest, chance = possible[0]
        is_informed = any(not unit.prior.form for unit in result.study.members(result.requirement.of))
        if is_informed and chance.value < _REMOTE:
            return (
                f"Review the priors before testing: on them, the shortest test that would show it, "
                f"{_test(result, shortest)}, will almost surely be failed. {now} "
                f"The chance of passing is {_in_words(chance)}. {_evidence(result, today)}"
            )
        return (
            f"Test {block} for {_test(result, shortest)}: that is the shortest test that would show it. {now} "
            f"The chance of passing is {_in_words(chance)}. {_evidence(result, today)}"
        )
    if not possible or today.result.probability.value < _HOPELESS:
        outlook = (
            "Any test that would show it will almost surely be failed."
            if possible
            else "No test of a sensible length would show it."
        )
        return f"Improve {block} before testing it. {_evidence(result, today)} {now} {outlook}"
    best, chance = max(possible, key=lambda pair: pair[1].value)
    verdict = "will almost surely be failed" if chance.value < _HOPELESS else "is more likely to be failed than passed"
    return (
        f"Consider improving {block} first: each of these tests {verdict}. The best is {_test(result, best)}, "
        f"with a chance of {_in_words(chance)}. {_evidence(result, today)} {now}"
    )


def _other_requirements(today: Standing, for_a_command: bool) -> str:
    states = {"fail": "not met", "undecided": "too close to call", "doubt": "met under a warning", "pass": "met"}
    names: dict[str, list[str]] = {state: [] for state in states}
    for other in today.others:
        names["doubt" if today.assessment.is_in_doubt(other) else other.verdict].append(f"'{other.requirement.name}'")
    clauses = [
        f"{numbers.joined(found)} {'are' if found[1:] else 'is'} {states[state]}"
        for state, found in names.items()
        if found
    ]
    if not clauses:
        return ""
    remedy = (
        " Plan for another with --requirement NAME." if for_a_command and (names["fail"] or names["undecided"]) else ""
    )
    return f"Of the other requirements, {'; '.join(clauses)}.{remedy}"
