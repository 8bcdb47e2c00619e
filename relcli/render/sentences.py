"""The conclusions of an assessment, in sentences."""

import math
from collections.abc import Sequence
from datetime import date

from relcli.analysis.findings import Assessment, RequirementResult, StudyWarning
from relcli.engine.estimates import Estimate
from relcli.model.availability.missing import intervals_in
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import Mttf, metric_of
from relcli.model.mission import Conditions
from relcli.model.records import Opinion
from relcli.model.study import Requirement, Study
from relcli.render import numbers
from relcli.render.document import Paragraph
from relcli.version import __version__

_DAYS_IN_A_MONTH = 730 / 24
_MOST_TRENDS = 3
ROUGH = "~: not to be trusted, since it rests on a tail that the draws could not cover."


def at_time(study: Study, block: str = SYSTEM, time: float | None = None) -> str:
    time = time or study.mission.time
    if study.segments:
        return _in_segments(study, block, time)
    return f" at {numbers.duration(time, study.time_unit)}" if time and study.runs(block) else ""


def _in_segments(study: Study, block: str, time: float) -> str:
    legs, flown = study.mission.legs, study.mission.at(time).legs
    if block in study.segments and legs[study.mission.leg_of(block) or 0] in flown:
        return ""
    if flown == legs:
        return " over the whole mission" if block == SYSTEM else " at the mission's end"
    if flown[-1] in legs:
        return f" up to the end of {flown[-1].name}"
    return f" up to {numbers.span(float(f'{flown[-1].time:.6g}'), study.time_unit)} into {flown[-1].name}"


def under(study: Study, requirement: Requirement | None = None, but: str = "") -> str:
    """The conditions that affect the system, or a requirement's block, in brackets."""
    block, mission = (requirement.of, study.mission_for(requirement)) if requirement else (SYSTEM, study.mission)
    values = tuple(entry for entry in study.values_stated(block, mission).under if entry[0] != but)
    return f" ({'; '.join(study.effects.describe(Conditions(under=values)))})" if values else ""


def at_the_reference(study: Study) -> str:
    """What the priors describe, to follow a noun."""
    values = [
        f"the median {name}" if condition.reference is None else condition.describe(condition.reference)
        for name, condition in study.effects.conditions.items()
    ]
    return f", for {numbers.joined(values)}" if values else ""


def level(study: Study) -> str:
    return numbers.stated_percent(study.credible_level)


def through(study: Study) -> str:
    return f" through {study.phases[-1].name}" if study.phases else ""


def projected(study: Study) -> str:
    """To go before a noun."""
    return "projected " if study.is_projected else ""


def clock(study: Study, block: str) -> str:
    """Whose time an MTBF or a time on test is in. Empty where the mission's and the units' own are the same."""
    usual = study.mission.steady(block).at(1.0)
    duties = sorted({usual.exposure(member).time for member in study.members(block) if member.family.runs})
    if duties in ([], [1.0]):
        return ""
    if block in study.components:
        return "of its own operating time"
    low, high = (f"{float(f'{100 * duty:.3g}'):,g}%" for duty in (duties[0], duties[-1]))
    return f"of mission time (in which its members run for {low if low == high else f'{low} to {high}'} of the time)"


def on_clock(study: Study, block: str) -> str:
    """The unit of such a time, and its clock."""
    return f"{study.time_unit} {clock(study, block)}".strip()


def subject(study: Study, requirement: Requirement, but: str = "") -> str:
    """`but` is a condition to leave out."""
    metric = metric_of(requirement)
    thing = f"system {metric.label}" if requirement.of == SYSTEM else f"the {metric.label} of {requirement.of}"
    time = at_time(study, requirement.of, requirement.at) if metric.depends_on_time else ""
    given = ", given the earlier segments," if metric.depends_on_time and study.mission.leg_of(requirement.of) else ""
    is_aged = metric.name == Mttf.name and any(study.exposure(unit).age for unit in study.members(requirement.of))
    return thing + time + " from new" * is_aged + under(study, requirement, but) + given


def threshold(requirement: Requirement) -> str:
    is_a_share = metric_of(requirement).unit == "share of time"
    return (numbers.stated_percent if is_a_share else numbers.stated)(requirement.threshold)


def claim(study: Study, requirement: Requirement, but: str = "") -> str:
    metric = metric_of(requirement)
    unit = f" {on_clock(study, requirement.of)}" if metric.unit == "time" else ""
    if metric.unit == "calendar time":
        unit = f" {study.maintenance.time_unit}"
    elif metric.unit == "share of time" and intervals_in(study, requirement.of):
        unit = f" (a PFDavg below {numbers.number(1 - requirement.threshold, digits=3)})"
    return f"{subject(study, requirement, but)} {metric.verb} {threshold(requirement)}{unit}"


def in_words(figure: str) -> str:
    return figure.replace("< ", "below ").replace("> ", "above ")


def figure(study: Study, requirement: Requirement, estimate: Estimate, exact: bool = False) -> str:
    """A value of a requirement's metric."""
    match metric_of(requirement).unit:
        case "time":
            return f"{numbers.number(estimate.value, estimate.mcse)} {study.time_unit}"
        case "calendar time":
            return f"{numbers.number(estimate.value, estimate.mcse)} {study.maintenance.time_unit}"
        case "share of time":
            return numbers.availability(1 - estimate.value, estimate.mcse, exact, is_a_bound=True)
        case "probability":
            return numbers.reliability(estimate.value, None, estimate.mcse, exact)


def under_warnings(assessment: Assessment, requirement: Requirement) -> str:
    """A clause that names the warnings that a verdict stands under, or nothing."""
    return under_these(assessment.doubts(requirement))


def under_these(doubts: Sequence[StudyWarning]) -> str:
    unanswered = list(dict.fromkeys(warning.code for warning in doubts if not warning.answers))
    accepted = [code for code in dict.fromkeys(warning.code for warning in doubts) if code not in unanswered]
    kinds = [
        f"the {kind}{'s' if codes[1:] else ''} {numbers.joined([*codes])}"
        for kind, codes in (("warning", unanswered), ("accepted warning", accepted))
        if codes
    ]
    return f"under {', and '.join(kinds)}" if kinds else ""


def verdict(assessment: Assessment, result: RequirementResult) -> Paragraph:
    study, requirement = assessment.study, result.requirement
    named = "" if requirement.name.startswith(f"{requirement.of} ") else f"{requirement.name}: "
    confidence = numbers.stated_percent(requirement.confidence)
    text = (
        f"{named}{'t' if named else 'T'}he {projected(study)}probability that {claim(study, requirement)} is "
        f"{in_words(numbers.chance(result.probability, requirement.confidence))}, "
        f"and the requirement asks for {confidence}. "
    )
    if result.verdict == "undecided":
        text += "That is within the Monte Carlo error: more --draws may settle it."
    else:
        metric, only = metric_of(requirement), "only " if result.verdict == "fail" else ""
        # "It exceeds > 0.999999" would say the same twice.
        bound = figure(study, requirement, result.bound).removeprefix("> " if metric.higher_is_better else "< ")
        text += f"At that confidence it {metric.verb} {only}{bound}."
    if clause := under_warnings(assessment, requirement):
        text += f" This verdict is given {clause}."
    return Paragraph(text, result.verdict.upper())


def system_reliability(assessment: Assessment) -> Paragraph:
    study, system = assessment.study, assessment.blocks[SYSTEM]
    text = (
        f"{projected(study)}system reliability".capitalize() + f"{at_time(study)}{under(study)}{through(study)} is "
        f"{numbers.mean_reliability(system.posterior, system.failure_probability)}"
    )
    if system.posterior.sd:
        lower, upper = numbers.reliability_limits(system.posterior, system.failure_probability)
        text += f" ({level(study)} credible interval {lower} to {upper})"
    return Paragraph(in_words(text) + ".")


def system_availability(assessment: Assessment) -> list[Paragraph]:
    study, found = assessment.study, assessment.blocks[SYSTEM].availability
    if not (found and (up := found.availability) and (down := found.unavailability)):
        return []
    is_tested = bool(intervals_in(study, SYSTEM))
    text = f"{projected(study)}system availability".capitalize() + f" is {numbers.mean_availability(up, down)}"
    if up.sd:
        text += " ({} credible interval {} to {})".format(level(study), *numbers.availability_limits(up, down))
    if is_tested:
        return [Paragraph(in_words(f"{text}: its PFDavg is {numbers.probability(down)}."))]
    return [Paragraph(in_words(f"{text}: it is down for {numbers.a_year(down.mean or 0.0, down.mcse)} a year."))]


def dating(study: Study) -> list[Paragraph]:
    """What dates did to the records, if anything."""
    said = [f"This is as of {study.as_of}: later records are left out."] if study.as_of else []
    if study.half_life and study.every_record:
        months, present = study.half_life / _DAYS_IN_A_MONTH, date.fromordinal(study.present)
        count, unit = (round(months), "month") if math.isclose(months, round(months)) else (study.half_life, "day")
        since = "then" if study.as_of else f"the latest, of {present}"
        said.append(f"A record's weight halves with every {numbers.counted(count, unit)} before {since}.")
    return [Paragraph(" ".join(said))] if said else []


def trends(assessment: Assessment) -> list[Paragraph]:
    """The age that each power law of the system is assessed at, and which way it is going."""
    study, said = assessment.study, []
    units = [unit for unit in study.repaired(SYSTEM) if unit.name in assessment.blocks]
    for unit in units[:_MOST_TRENDS]:
        age, improving = study.exposure(unit).age, assessment.component(unit.name).improving
        reached = "its prototypes' summed time" if unit.family.shares_fixes else "the greatest in its records"
        why = f", {reached}" if unit.has_age_reached and age else ""
        text = f"This is for {unit.name} at an age of {age:,.9g} {study.time_unit}{why}."
        if improving and improving.mcse:
            way, chance = ("improving", improving) if improving.value > 0.5 else ("wearing out", improving.complement())
            text += f" The probability that it is {way} is {in_words(numbers.chance(chance))}."
        said.append(Paragraph(text))
    if others := [unit.name for unit in units[_MOST_TRENDS:]]:
        ages = [f"{name} at {study.exposure(study.components[name]).age:,.9g}" for name in others]
        said.append(Paragraph(f"It is also for {numbers.joined(ages)}."))
    return said


def left_ahead(study: Study) -> list[Paragraph]:
    names = list(study.left_ahead)
    text = f"This leaves out {numbers.joined(names)}, which {'are' if names[1:] else 'is'} still to come."
    return [Paragraph(text)] if names else []


def basis(assessment: Assessment) -> list[Paragraph]:
    """The ages, dates and phases that its figures are for."""
    return [*trends(assessment), *dating(assessment.study), *left_ahead(assessment.study)]


def headline(assessment: Assessment, with_left_ahead: bool = True) -> list[Paragraph]:
    study, verdicts = assessment.study, (verdict(assessment, result) for result in assessment.requirements)
    ahead = left_ahead(study) if with_left_ahead else []
    figures = [system_reliability(assessment), *system_availability(assessment)]
    return [*verdicts, *figures, *trends(assessment), *dating(study), *ahead]


def warning(found: StudyWarning) -> Paragraph:
    answer = f" Accepted: {found.reason}" if found.reason else ""
    return Paragraph(f"{found.message} [{found.code}]{answer}", "Warning")


def warnings(assessment: Assessment) -> list[Paragraph]:
    used = {answer for found in assessment.warnings for answer in found.answers}
    idle = [
        Paragraph(f"The `accepted` entry at {entry.where} ({entry.warning}) answers no warning here.", quiet=True)
        for entry in assessment.study.accepted
        if entry not in used
    ]
    return [*map(warning, assessment.warnings), *idle]


def _any_of(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"any of {numbers.joined(names, 4)} (they are level)"


def risk(assessment: Assessment) -> str:
    sentences = []
    if leaders := assessment.leaders("improvement"):
        gain = next(iter(leaders.values()))
        sentences.append(
            f"To improve the system, fix {_any_of(list(leaders))}: without its failures, "
            f"reliability would rise by {numbers.number(gain.value, gain.mcse, 2)}."
        )
    if leaders := assessment.leaders("uncertainty_share"):
        sentences.append(
            f"To learn the most, test {_any_of(list(leaders))}: "
            f"it accounts for {share(next(iter(leaders.values())).value)} of the uncertainty."
        )
    points = list(assessment.single_points_of_failure)
    sentences.append(
        f"Single points of failure: {numbers.joined(points, 12)}." if points else "There is no single point of failure."
    )
    return " ".join(sentences)


def share(value: float) -> str:
    return "< 1%" if 0 < value < 0.005 else "> 99%" if 0.995 < value < 1 else f"{value:.0%}"


def share_cell(estimate: Estimate | None) -> str:
    """Empty for no share."""
    return ("~" if estimate.is_rough else "") + share(estimate.value) if estimate and estimate.value else ""


def method(assessment: Assessment) -> str:
    if assessment.effective_draws is None:
        exact = "reliability is" if assessment.study.maintenance else "figures are"
        return f"The system's {exact} exact. Seed {assessment.seed}; relcli {__version__}."
    error = assessment.blocks[SYSTEM].posterior.mcse
    if error:
        mean = f"has a Monte Carlo error of {numbers.number(error, digits=1)}"
    else:
        mean = "is not to be trusted" if error is None else "is exact"
    return (
        f"Method: {assessment.method}, {assessment.effective_draws:,.0f} effective draws. "
        f"The system's mean {mean}, and digits are shown only as far as their error allows. "
        f"Seed {assessment.seed}; relcli {__version__}."
    )


def opinion(view: Opinion) -> str:
    return f"most likely {view.mode:.6g}" if view.weight else "no weight"
