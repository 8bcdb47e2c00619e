"""The answer as a condition varies, in each form."""

from collections.abc import Iterator
from dataclasses import replace

from relcli.analysis.findings import Assessment, StudyWarning
from relcli.analysis.over import Limit, Over
from relcli.engine.estimates import Estimate
from relcli.model.conditions import Condition, Value
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import Reliability, metric_of
from relcli.model.study import Requirement
from relcli.model.sweep import AGE
from relcli.model.warnings import DOUBT_CODES
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Span, Spans, Table, Views
from relcli.render.views.cut_sets import cut_sets_json
from relcli.render.views.json_parts import error_of, value_of, warnings_json
from relcli.render.views.run import run_json, run_rows
from relcli.render.views.run_tables import run_document
from relcli.results.run import LimitJson, OverJson, OverPointJson, RunCommandJson
from relcli.study.reading.clock import Clock, is_time


def _value(condition: Condition, value: Estimate, holds_above: bool, has_unit: bool = True) -> str:
    text = numbers.limit(value, holds_above)
    return f"{text} {condition.unit}".strip() if has_unit else text


def _as_a_span(condition: Condition, value: Estimate, holds_above: bool) -> str:
    unit = numbers.unit_for(value.value, condition.unit)
    return f"{numbers.limit(value.times(1 / Clock(condition.unit).factor(unit)), holds_above)} {unit}"


def _label(over: Over, value: Value) -> str:
    """A segment's duration is in the unit that suits it."""
    study = over.study
    return (
        numbers.span(float(value), study.time_unit)
        if over.condition.name in study.segments
        else over.condition.label(value)
    )


def _stretch(over: Over, limit: Limit) -> str:
    """Where the requirement holds, to follow "holds"."""
    condition, first, study = over.condition, limit.value, over.study
    low, high = over.sweep.values[0], _label(over, over.sweep.values[-1])
    if first is None:
        everywhere = "at every" if limit.passes == "throughout" else "at no"
        start = _label(over, low) if condition.name in study.segments else f"{low:g}"
        return f"{everywhere} {condition.name} from {start} to {high}"
    if limit.until:
        is_between = limit.passes == "between"
        ends = _value(condition, first, is_between, False), _value(condition, limit.until, not is_between)
        inside = f"{condition.name} between {ends[0]} and {ends[1]}"
        return f"only for {inside}" if is_between else f"except for {inside}"
    value = _value(condition, first, limit.passes == "above")
    if condition.name in study.segments and is_time(condition.unit):
        value = f"{_as_a_span(condition, first, limit.passes == 'above')} in {condition.name}"
    elif condition.name == AGE:
        value = f"an age of {value}"
    else:
        value = f"{value} in {condition.name}" if is_time(condition.unit) else f"{condition.name} {value}"
    return f"up to {value}" if limit.passes == "below" else f"from {value} up"


def limit_sentence(over: Over, limit: Limit) -> Paragraph:
    requirement, study = limit.requirement, over.study
    subject = "The requirement" if len(over.limits) == 1 else f"The requirement '{requirement.name}'"
    claim = sentences.claim(study, requirement, but=over.condition.name)
    text = (
        f"{subject} holds {_stretch(over, limit)}. It asks for a probability of "
        f"{numbers.stated_percent(requirement.confidence)} that {claim}."
    )
    if limit.is_undecided:
        text += " At some values that is within the Monte Carlo error: more --draws may settle it."
    bearing = [w for w in limit.warnings if w.requirement in (None, requirement.name)]
    if limit.passes != "nowhere" and (clause := sentences.under_these(bearing)):
        text += f" This is said {clause}."
    return Paragraph(text)


def _list_sentences(over: Over) -> Iterator[Paragraph]:
    for index, requirement in enumerate(over.study.requirements):
        by_verdict: dict[str, list[str]] = {"pass": [], "fail": [], "undecided": []}
        for value, assessment in over.points:
            by_verdict[assessment.verdicts[index]].append(_label(over, value))
        words = {"pass": "holds at", "fail": "fails at", "undecided": "is undecided at"}
        clauses = [
            f"{words[verdict]} {over.condition.name} {numbers.joined(values, 12)}"
            for verdict, values in by_verdict.items()
            if values
        ]
        passing = (each for _, each in over.points if each.verdicts[index] == "pass")
        doubts = [w for each in passing for w in each.warnings if w.code in DOUBT_CODES]
        clause = sentences.under_these([w for w in doubts if w.requirement in (None, requirement.name)])
        under = f" Where it holds, this is said {clause}." if clause else ""
        yield Paragraph(f"The requirement '{requirement.name}' {'; it '.join(clauses)}.{under}")


def conclusions(over: Over) -> list[Paragraph]:
    return [limit_sentence(over, limit) for limit in over.limits] or list(_list_sentences(over))


def _marks(warnings: tuple[StudyWarning, ...]) -> str:
    codes = {warning.code for warning in warnings}
    return "".join(mark for code, mark in (("extrapolation", " x"), ("effect_untested", " u")) if code in codes)


def over_table(over: Over) -> Iterator[Part]:
    study, condition, rows = over.study, over.condition, []
    is_a_segment = condition.name in study.segments
    for value, assessment in over.points:
        system = assessment.blocks[SYSTEM]
        rows.append(
            [
                (_label(over, value) if is_a_segment else replace(condition, unit="").label(value))
                + _marks(assessment.warnings),
                numbers.mean_reliability(system.posterior, system.failure_probability),
                numbers.reliability_interval(system.posterior, system.failure_probability),
                numbers.median(system.mtbf) if system.mtbf else "",
                *(
                    f"{numbers.chance(result.probability, result.requirement.confidence)} {result.verdict}"
                    for result in assessment.requirements
                ),
            ]
        )
    name = f"{condition.name} ({condition.unit})" if condition.unit and not is_a_segment else condition.name
    titles = ["Reliability", f"{sentences.level(study)} interval", "Median MTBF"]
    titles += (f"P({_short(requirement)})" for requirement in study.requirements)
    yield Table([Column(name, prose=True), *map(Column, titles)], rows)
    if is_a_segment and any(each.at not in (None, study.mission.time) for each in study.requirements):
        yield Paragraph(
            "A requirement's `at` stays as far into its own segment, or at the end of one that is too short.",
            quiet=True,
        )
    keys = {
        " x": "x: beyond the records, where the result rests on the model alone",
        " u": "u: an effect is untested there",
    }
    if used := [text for mark, text in keys.items() if any(mark in _marks(each.warnings) for _, each in over.points)]:
        yield Paragraph("; ".join(used) + ".", quiet=True)
    if any(row[1].startswith("~") for row in rows):
        yield Paragraph(
            f"{sentences.ROUGH} The intervals and verdicts do not. Ask with --under for that mean.", quiet=True
        )


def _short(requirement: Requirement) -> str:
    metric = metric_of(requirement)
    if not requirement.name.startswith(f"{requirement.of} "):
        return requirement.name
    figure = "R" if metric.name == Reliability.name else metric.label
    block = "" if requirement.of == SYSTEM else f"{requirement.of} "
    return f"{block}{figure} {'>' if metric.higher_is_better else '<'} {sentences.threshold(requirement)}"


def new_warnings(assessment: Assessment, over: Over) -> list[Paragraph]:
    """Those that a limit stands under, and the mission does not."""
    found = (warning for limit in over.limits if limit.value for warning in limit.warnings)
    passing = (each for _, each in over.points if "pass" in each.verdicts and not over.limits)
    found_at_points = (w for each in passing for w in each.warnings if w.code in DOUBT_CODES)
    return [sentences.warning(w) for w in dict.fromkeys([*found, *found_at_points]) if w not in assessment.warnings]


def _section(assessment: Assessment, over: Over) -> Iterator[Part]:
    judged = over.points[0].assessment.on_the_mission
    threshold = judged.requirement.threshold if judged else None
    summaries = [(_label(over, value), each.blocks[SYSTEM].posterior) for value, each in over.points]
    study, name = assessment.study, over.condition.name
    yield Heading(f"System reliability{sentences.at_time(study)}{sentences.under(study, but=name)} by {name}")
    yield from over_table(over)
    spans = [Span(label, s.lower or 0, s.mean or 0, s.upper or 0, threshold) for label, s in summaries]
    yield Spans(spans, "o is the mean, ( ) the interval" + (", | the requirement." if threshold else "."))


def _document(assessment: Assessment, over: Over, everything: bool) -> list[Part]:
    title, *rest = run_document(assessment, everything)
    opening = [*conclusions(over), *new_warnings(assessment, over), *_section(assessment, over)]
    return [title, *opening, Heading("The mission as stated"), *rest]


def run_command_json(assessment: Assessment, over: Over | None) -> RunCommandJson:
    found = assessment.cut_sets
    return RunCommandJson(
        **dict(run_json(assessment)),
        over=_json(over) if over else None,
        cut_sets=cut_sets_json(found) if found else None,
        cut_set_candidates=found.among if found else None,
    )


def _json(over: Over) -> OverJson:
    return OverJson(
        name=over.condition.name,
        unit=over.condition.unit or None,
        points=[OverPointJson(**dict(run_json(each)), value=value) for value, each in over.points],
        limits=[
            LimitJson(
                requirement=limit.requirement.name,
                passes=limit.passes,
                value=value_of(limit.value),
                mcse=error_of(limit.value),
                until=value_of(limit.until),
                until_mcse=error_of(limit.until),
                warnings=warnings_json(limit.warnings),
            )
            for limit in over.limits
        ],
    )


def _rows(assessment: Assessment, over: Over) -> Iterator[CsvRow]:
    name = over.condition.name
    yield from run_rows(assessment)
    yield from ({**row, "over": name, "value": value} for value, each in over.points for row in run_rows(each))
    for limit in over.limits:
        figures = {"mcse": error_of(limit.value), "value": value_of(limit.value), "until": value_of(limit.until)}
        stated = {"block": limit.requirement.of, "quantity": "limit", "name": limit.requirement.name}
        yield {**stated, "over": name, **figures, "passes": limit.passes}


def run_views(assessment: Assessment, over: Over | None = None, everything: bool = False) -> Views:
    return Views(
        lambda: _document(assessment, over, everything) if over else run_document(assessment, everything),
        lambda: run_command_json(assessment, over),
        lambda: list(_rows(assessment, over)) if over else run_rows(assessment),
    )
