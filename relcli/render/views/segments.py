"""A mission segment by segment, in each form."""

from collections.abc import Iterator

from relcli.analysis.findings import Assessment, SegmentResult
from relcli.model.diagram import SYSTEM, describe_block
from relcli.model.mission import Conditions, Mission
from relcli.model.segments import Leg, Target
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table
from relcli.render.views.json_parts import error_of, summary_json, summary_row, under_json, value_of
from relcli.results.run import SegmentJson

SEGMENTS = "The mission, segment by segment"
_SEGMENT = Column("Segment", prose=True)


def segment_json(result: SegmentResult) -> SegmentJson:
    return SegmentJson(
        name=result.leg.name,
        duration=result.leg.time,
        end=result.end,
        under=under_json(result.leg.under),
        cumulative=summary_json(result.cumulative),
        failure_share=value_of(result.failure_share),
        failure_share_mcse=error_of(result.failure_share),
        gain=value_of(result.gain),
        gain_mcse=error_of(result.gain),
    )


def segment_rows(assessment: Assessment) -> Iterator[CsvRow]:
    for result in assessment.segments:
        name, figures = result.leg.name, dict(segment_json(result))
        yield {"block": name, "quantity": "cumulative", "at": result.end, **summary_row(result.cumulative)}
        for key in ("failure_share", "gain"):
            yield {"block": name, "quantity": key, "estimate": figures[key], "mcse": figures[f"{key}_mcse"]}


def length_of(study: Study, leg: Leg) -> str:
    return numbers.span(leg.time, study.time_unit) if leg.time else ""


def conditions_of(study: Study, leg: Leg) -> str:
    return "; ".join(study.effects.describe(Conditions(under=leg.under)))


def segment_table(assessment: Assessment) -> Iterator[Part]:
    study, rows = assessment.study, []
    for result in assessment.segments:
        block, gain = assessment.blocks[result.leg.name], result.gain
        rows.append(
            [
                result.leg.name,
                length_of(study, result.leg),
                numbers.mean_reliability(block.posterior, block.failure_probability),
                numbers.mean_reliability(result.cumulative, result.cumulative_failure_probability),
                numbers.reliability_interval(result.cumulative, result.cumulative_failure_probability),
                sentences.share_cell(result.failure_share),
                numbers.number(gain.value, gain.mcse, 2) if gain and gain.value > 0 else "",
            ]
        )
    titles = ("Length", "Reliability", "So far", f"{sentences.level(study)} interval", "Lost here", "Gain")
    yield Table([_SEGMENT, *map(Column, titles)], rows)
    yield Paragraph(
        "Reliability: of the segment, given that the mission got that far. So far: through it and all before. Lost "
        "here: its share of the missions that fail. Gain: in the whole mission, if nothing failed or aged in it.",
        quiet=True,
    )


def where_the_risk_is(assessment: Assessment) -> Iterator[Paragraph]:
    shares = {result.leg.name: result.failure_share for result in assessment.segments if result.failure_share}
    gains = {result.leg.name: result.gain for result in assessment.segments if result.gain}
    if len(shares) < 2:
        return
    found, arises = max(shares, key=lambda name: shares[name].value), max(gains, key=lambda name: gains[name].value)
    share = sentences.share_cell(shares[found])
    text = f"More missions are lost in {found} than in any other segment: {share} of those that fail."
    if arises != found:
        rise = numbers.number(gains[arises].value, gains[arises].mcse, 2)
        text += f" But more of the failures arise in {arises}: without those, reliability would rise by {rise}."
    yield Paragraph(text)


def _resting(study: Study) -> Iterator[Paragraph]:
    """That a unit does not age in storage is easily claimed by an oversight."""
    legs, timed = study.mission.legs, [unit.name for unit in study.members(SYSTEM) if unit.family.runs]
    for index, leg in enumerate(legs):
        later = {name for each in legs[index:] for name in study.diagram.below(each.name)}
        resting = [name for name in timed if name in later and Target(name) not in leg.segment.duties]
        if resting and leg.time and not study.diagram.members(leg.name):
            yield Paragraph(f"In {leg.name}, these rest and do not age: {numbers.joined(resting)}.", quiet=True)


def segment_section(assessment: Assessment) -> Iterator[Part]:
    if assessment.segments:
        yield Heading(SEGMENTS)
        yield from where_the_risk_is(assessment)
        yield from segment_table(assessment)
        yield from _resting(assessment.study)


def definition_table(study: Study) -> Table:
    """What the study says of each segment."""
    rows = []
    for leg in study.mission.legs:
        stated = (
            f"{key} of {block} {amount:g}" for key, own in leg.segment.stated.items() for block, amount in own.items()
        )
        needs = describe_block(study.diagram.blocks[leg.name]) if study.diagram.members(leg.name) else "nothing"
        rows.append([leg.name, length_of(study, leg), needs, "; ".join(stated), conditions_of(study, leg)])
    titles = ("Needs", "Duty and demands", "Under")
    return Table([_SEGMENT, Column("Length"), *(Column(title, prose=True) for title in titles)], rows)


def trial_in_segments(study: Study, block: str, mission: Mission) -> str:
    """What one planned trial is. Empty where segments have no part in it."""
    if mission.segment:
        length = f", for {numbers.span(mission.time, study.time_unit)}" if mission.segment.duties else ""
        text = f"Each trial of {block} is that segment alone{length}."
        if study.starts_fresh(block):
            return text
        return f"{text} It cannot show what fails in the earlier ones, which only trials of the system do."
    flown = (f"{leg.name} ({length_of(study, leg)})" if leg.segment.duties else leg.name for leg in mission.legs)
    what = "the system flies" if block == SYSTEM else f"{block} takes it through"
    return f"Each trial of {what} {numbers.joined(list(flown), 12)}." if mission.legs else ""
