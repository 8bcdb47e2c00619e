"""What `plan` advises, in sentences."""

import math
from collections.abc import Mapping

from relcli.analysis.planning.demonstration import Demonstration, Plan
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
    return numbers.stated(amount)


def amount_of(study: Study, amount: float, timed: bool) -> str:
    return f"{rounded_up(amount, True)} {study.time_unit}" if timed else numbers.counted(amount, "trial")


def block_name(block: str) -> str:
    return "the system" if block == SYSTEM else block


def advice(result: Demonstration) -> str:
    if result.is_given:
        text = _of_a_given_plan(result)
    else:
        text = _once_met(result) if result.verdict == "pass" else _while_unmet(result)
    if result.verdict != "pass" and (thin := result.thin_priors):
        text += (
            f" But the prior of {numbers.joined(thin)} holds less than half a failure, which makes these tests look "
            "short: a narrow pass is likely to draw the warning thin_prior. Restate it first."
        )
    return f"{text} {_other_requirements(result)}".strip()


def conditions_of_tests(study: Study, missions: Mapping[str, Mission]) -> list[Paragraph]:
    """`missions` has what each tested block is put through."""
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
            text += f" Each test takes its {name} at random, by those shares."
        elif value == NEW and name in study.effects.lots:
            is_the_missions = dict(study.mission.conditions.under).get(name) == NEW
            text += f" They are of the very {name} that the mission will use." if is_the_missions else ""
    return [Paragraph(text)]


def _in_words(chance: Estimate | None, beside: float | None = None) -> str:
    return sentences.in_words(numbers.chance(chance, beside)) if chance else "undefined"


def _test(result: Demonstration, plan: Plan) -> str:
    allowed = f"at most {numbers.counted(plan.failures, 'failure')}" if plan.failures else "no failure"
    values = result.study.effects.describe(Conditions(under=result.test_under))
    where = f" at {numbers.joined(values)}" if values else ""
    return f"{amount_of(result.study, plan.amount or 0, result.timed)}{where} with {allowed}"


def _standing(result: Demonstration) -> str:
    requirement = result.requirement
    return (
        f"the probability that {sentences.claim(result.study, requirement)} is "
        f"{_in_words(result.probability, requirement.confidence)}, "
        f"and the requirement asks for {numbers.stated_percent(requirement.confidence)}."
    )


def _evidence(result: Demonstration) -> str:
    """What the records say, where the chance of passing is low."""
    found, block = result.shortfall, block_name(result.requirement.of)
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
    text = f"The chance of passing {_test(result, plan)} is {_in_words(plan.pass_probability)}."
    if plan.pass_probability and plan.pass_probability.value < _HOPELESS:
        if result.shortfall.is_shown:
            text += " It will almost surely be failed, so it is not a good plan."
        text += f" {_evidence(result)}"
    return (
        f"{text} After the narrowest pass, the probability that {sentences.claim(result.study, requirement)} would be "
        f"{_in_words(plan.probability, requirement.confidence)}, which {'reaches' if enough else 'falls short of'} the "
        f"{numbers.stated_percent(requirement.confidence)} asked for."
    )


def _once_met(result: Demonstration) -> str:
    if result.is_in_doubt:
        text = (
            f"The requirement passes only {sentences.under_warnings(result.assessment, result.requirement)}: "
            f"{_standing(result)} Settle that before testing stops."
        )
        if (classical := result.plans[0].classical) is None:
            return text
        test = _test(result, Plan(0, classical, classical))
        return f"{text} With no prior and no earlier records, it would take {test}."
    if any(other.verdict != "pass" or result.assessment.is_in_doubt(other) for other in result.others):
        return f"'{result.requirement.name}' is met, but that does not settle the study: {_standing(result)}"
    return f"No more testing is needed: {_standing(result)}"


def _while_unmet(result: Demonstration) -> str:
    block, today = block_name(result.requirement.of), f"Today {_standing(result)}"
    possible = [(plan, plan.pass_probability) for plan in result.plans if plan.pass_probability]
    if plan := result.recommended:
        return (
            f"Test {block} for {_test(result, plan)}: the chance of passing is {_in_words(plan.pass_probability)}. "
            f"{today}"
        )
    if not result.shortfall.is_shown:
        if not possible:
            return (
                f"No test of a sensible length would show it. {today} That is the priors' doing, not the records': "
                f"review them, and improve {block} if they are right."
            )
        shortest, chance = possible[0]
        is_informed = any(not unit.prior.form for unit in result.study.members(result.requirement.of))
        if is_informed and chance.value < _REMOTE:
            return (
                f"Review the priors before testing: on them, the shortest test that would show it, "
                f"{_test(result, shortest)}, will almost surely be failed. {today} "
                f"The chance of passing is {_in_words(chance)}. {_evidence(result)}"
            )
        return (
            f"Test {block} for {_test(result, shortest)}: that is the shortest test that would show it. {today} "
            f"The chance of passing is {_in_words(chance)}. {_evidence(result)}"
        )
    if not possible or result.probability.value < _HOPELESS:
        outlook = (
            "Any test that would show it will almost surely be failed."
            if possible
            else "No test of a sensible length would show it."
        )
        return f"Improve {block} before testing it. {_evidence(result)} {today} {outlook}"
    best, chance = max(possible, key=lambda pair: pair[1].value)
    verdict = "will almost surely be failed" if chance.value < _HOPELESS else "is more likely to be failed than passed"
    return (
        f"Consider improving {block} first: each of these tests {verdict}. The best is {_test(result, best)}, "
        f"with a chance of {_in_words(chance)}. {_evidence(result)} {today}"
    )


def _other_requirements(result: Demonstration) -> str:
    states = {"fail": "not met", "undecided": "too close to call", "doubt": "met under a warning", "pass": "met"}
    names: dict[str, list[str]] = {state: [] for state in states}
    for other in result.others:
        names["doubt" if result.assessment.is_in_doubt(other) else other.verdict].append(f"'{other.requirement.name}'")
    clauses = [
        f"{numbers.joined(found)} {'are' if found[1:] else 'is'} {states[state]}"
        for state, found in names.items()
        if found
    ]
    if not clauses:
        return ""
    remedy = " Plan for another with --requirement NAME." if names["fail"] or names["undecided"] else ""
    return f"Of the other requirements, {'; '.join(clauses)}.{remedy}"
