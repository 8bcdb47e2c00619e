"""The conclusions of an assessment, in sentences."""

import math

from relcli.analysis.results import Assessment, BlockResult, Caution, RequirementResult
from relcli.model.diagram import SYSTEM
from relcli.model.records import Opinion
from relcli.model.study import Requirement, Study
from relcli.render import numbers
from relcli.render.document import Paragraph
from relcli.version import __version__


def at_time(study: Study, block: str = SYSTEM, time: float | None = None) -> str:
    time = time or study.mission_time
    return f" at {numbers.duration(time, study.time_unit)}" if time and study.is_timed(block) else ""


def level(study: Study) -> str:
    return numbers.stated_percent(study.credible_level)


def through(study: Study) -> str:
    return f" through {study.phases[-1].name}" if study.phases else ""


def clock(study: Study, block: str) -> str:
    """Whose time an MTBF or a time on test is in. Empty where the mission's and the units' own are the same."""
    duties = sorted({member.duty for member in study.members(block) if member.family.timed})
    if duties in ([], [1.0]):
        return ""
    if block in study.components:
        return "of its own operating time"
    low, high = (f"{float(f'{100 * duty:.3g}'):,g}%" for duty in (duties[0], duties[-1]))
    return f"of mission time (in which its members run for {low if low == high else f'{low} to {high}'} of the time)"


def on_clock(study: Study, block: str) -> str:
    """The unit of such a time, and its clock."""
    return f"{study.time_unit} {clock(study, block)}".strip()


def subject(study: Study, requirement: Requirement) -> str:
    metric = "MTBF" if requirement.metric == "mtbf" else "reliability"
    thing = f"system {metric}" if requirement.of == SYSTEM else f"the {metric} of {requirement.of}"
    return thing if requirement.metric == "mtbf" else thing + at_time(study, requirement.of, requirement.at)


def claim(study: Study, requirement: Requirement) -> str:
    unit = f" {on_clock(study, requirement.of)}" if requirement.metric == "mtbf" else ""
    return f"{subject(study, requirement)} exceeds {numbers.stated(requirement.threshold)}{unit}"


def in_words(figure: str) -> str:
    return figure.replace("< ", "below ").replace("> ", "above ")


def bound(study: Study, result: RequirementResult) -> str:
    value, error = result.bound.value, result.bound.mcse
    if result.requirement.metric == "mtbf":
        return f"{numbers.number(value, error if math.isfinite(error) else None)} {study.time_unit}"
    return numbers.reliability(value, None, error, exact=False)


def under_warnings(assessment: Assessment, requirement: Requirement) -> str:
    """A clause that names the warnings that a verdict stands under, or nothing."""
    doubts = assessment.doubts(requirement)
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
        f"{named}{'t' if named else 'T'}he probability that {claim(study, requirement)} is "
        f"{in_words(numbers.chance(result.probability, requirement.confidence))}, "
        f"and the requirement asks for {confidence}. "
    )
    if result.verdict == "undecided":
        text += "That is within the Monte Carlo error: more --draws may settle it."
    else:
        text += (
            "At that confidence it exceeds "
            f"{'only ' * (result.verdict == 'fail')}{bound(study, result).removeprefix('> ')}."
        )
    if clause := under_warnings(assessment, requirement):
        text += f" This verdict is given {clause}."
    return Paragraph(text, result.verdict.upper())


def system_reliability(assessment: Assessment) -> Paragraph:
    study, system = assessment.study, assessment.blocks[SYSTEM]
    text = (
        f"System reliability{at_time(study)}{through(study)} is "
        f"{numbers.mean_reliability(system.posterior, system.failure_probability)}"
    )
    if system.posterior.sd:
        lower, upper = numbers.reliability_limits(system.posterior, system.failure_probability)
        text += f" ({level(study)} credible interval {lower} to {upper})"
    return Paragraph(in_words(text) + ".")


def headline(assessment: Assessment) -> list[Paragraph]:
    return [*(verdict(assessment, result) for result in assessment.requirements), system_reliability(assessment)]


def warning(caution: Caution) -> Paragraph:
    answer = f" Accepted: {caution.reason}" if caution.reason else ""
    return Paragraph(f"{caution.message} [{caution.code}]{answer}", "Warning")


def warnings(assessment: Assessment) -> list[Paragraph]:
    used = {answer for caution in assessment.warnings for answer in caution.answers}
    idle = [
        Paragraph(f"The `accepted` entry at {entry.where} ({entry.warning}) answers no warning here.", quiet=True)
        for entry in assessment.study.accepted
        if entry not in used
    ]
    return [*map(warning, assessment.warnings), *idle]


def measure(block: BlockResult, name: str) -> float:
    estimate = getattr(block.importance, name, None)
    return float(estimate.value) if estimate else 0.0


def _leaders(assessment: Assessment, name: str) -> list[BlockResult]:
    """The component that leads on an importance measure, and any that are level with it within the error."""
    blocks = [
        assessment.blocks[unit] for unit in assessment.study.components if measure(assessment.blocks[unit], name) > 0
    ]
    blocks.sort(key=lambda block: -measure(block, name))
    estimates = [getattr(block.importance, name) for block in blocks]
    return [
        block
        for block, estimate in zip(blocks, estimates, strict=True)
        if estimates[0].value - estimate.value
        <= 3 * math.hypot(estimates[0].mcse, estimate.mcse) + 1e-9 * estimate.value
    ]


def _subject_of(leaders: list[BlockResult]) -> str:
    names = [block.name for block in leaders]
    return names[0] if len(names) == 1 else f"any of {numbers.joined(names, 4)} (they are level)"


def risk(assessment: Assessment) -> str:
    sentences = []
    if leaders := _leaders(assessment, "improvement"):
        assert leaders[0].importance
        gain = leaders[0].importance.improvement
        assert gain
        sentences.append(
            f"To improve the system, fix {_subject_of(leaders)}: without its failures, "
            f"reliability would rise by {numbers.number(gain.value, gain.mcse, 2)}."
        )
    if leaders := _leaders(assessment, "uncertainty_share"):
        share = measure(leaders[0], "uncertainty_share")
        sentences.append(
            f"To learn the most, test {_subject_of(leaders)}: "
            f"it accounts for {share_of_variance(share)} of the uncertainty."
        )
    points = list(assessment.single_points_of_failure)
    sentences.append(
        f"Single points of failure: {numbers.joined(points, 12)}." if points else "There is no single point of failure."
    )
    return " ".join(sentences)


def share_of_variance(share: float) -> str:
    return "< 1%" if 0 < share < 0.005 else "> 99%" if 0.995 < share < 1 else f"{share:.0%}"


def method(assessment: Assessment) -> str:
    if assessment.effective_draws is None:
        return f"The system's figures are exact. Seed {assessment.seed}; relcli {__version__}."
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


def opinion(record: Opinion) -> str:
    return f"most likely {1 - record.failures / record.trials:.6g}" if record.trials else "no weight"
