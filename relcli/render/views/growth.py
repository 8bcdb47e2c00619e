"""Reliability growth, in each form."""

from collections.abc import Iterator

from relcli.analysis.classical.tallies import Tally
from relcli.analysis.growth import Growth, PhaseResult
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Span, Spans, Table, Views
from relcli.render.views.effects import effect_table
from relcli.render.views.json_parts import classical_json, error_of, summary_row, value_of
from relcli.render.views.run import run_json
from relcli.render.views.run_tables import classical_key, classical_reliability, share_table
from relcli.render.views.tallies import tally_cell
from relcli.results.growth import AssessedPhaseJson, CrowAmsaaJson, GrowthJson, PhaseFiguresJson, PhaseJson, TallyJson

EACH_PHASE = "Each phase on its own"

_PHASE = Column("Phase", prose=True)


def _row(result: PhaseResult) -> list[str]:
    planned = numbers.stated(result.phase.planned) if result.phase.planned else ""
    if result.assessment is None or result.mode is None or result.bound is None:
        return [result.phase.name, "none yet", "", "", "", planned, ""]
    system = result.assessment.blocks[SYSTEM]
    return [
        result.phase.name,
        numbers.mean_reliability(system.posterior, system.failure_probability),
        numbers.reliability(result.mode.value, None, result.mode.mcse),
        numbers.reliability(1 - result.bound.value, result.bound.value, result.bound.mcse),
        numbers.reliability_interval(system.posterior, system.failure_probability),
        planned,
        numbers.chance(result.on_track) if result.on_track else "",
    ]


def _lots_differ(growth: Growth) -> bool:
    return len({sentences.under(result.assessment.study) for result in growth.phases if result.assessment}) > 1


def growth_tables(growth: Growth) -> Iterator[Part]:
    level = sentences.level(growth.study)
    titles = ("Mean", "Most likely", f"{level} bound", f"{level} interval", "Planned", "On track")
    yield Table([_PHASE, *map(Column, titles)], [_row(result) for result in growth.phases])
    yield Paragraph(
        "Each row uses all records up to that phase. The bound is one-sided; on track is P(reliability > planned).",
        quiet=True,
    )
    if _lots_differ(growth):
        asked = [f"{r.phase.name}{sentences.under(r.assessment.study)}" for r in growth.phases if r.assessment]
        yield Paragraph(f"Each row is of the lot that was latest then: {numbers.joined(asked, 20)}.", quiet=True)
    yield from (
        Paragraph(f"{result.phase.name}: {result.problem}", quiet=True) for result in growth.phases if result.problem
    )


def classical_tables(growth: Growth) -> Iterator[Part]:
    study, fit = growth.study, growth.fit
    is_mtbf = fit is not None and fit.kind == "continuous"
    written = numbers.number if is_mtbf else numbers.reliability
    rows = [
        [
            result.phase.name,
            tally_cell(result.tests, study),
            str(result.other_records or ""),
            classical_reliability(result.classical),
            written(fit.by_phase[index]) if fit and index in fit.by_phase else "",
        ]
        for index, result in enumerate(growth.phases)
    ]
    titles = ("System failures", "Other records", "Classical", "Crow-AMSAA MTBF" if is_mtbf else "Crow-AMSAA")
    yield Table([_PHASE, *map(Column, titles)], rows)
    yield from classical_key([row[3] for row in rows], study)
    text = growth.fit_note
    if fit:
        current = (
            f"MTBF {numbers.number(fit.current)} {sentences.on_clock(study, SYSTEM)}"
            if fit.kind == "continuous"
            else f"reliability {numbers.reliability(fit.current)}"
        )
        shape = round(fit.shape, 3)
        trend = "growth" if shape < 1 else "getting worse" if shape > 1 else "no trend"
        text = (
            f"The {fit.kind} Crow-AMSAA fit has shape {fit.shape:.3f} ({trend}), "
            f"scale {fit.scale:.4g} and current {current}. {text}"
        )
    yield Paragraph(text.strip())


def _document(growth: Growth) -> Iterator[Part]:
    study, last = growth.study, growth.phases[-1]
    assert last.assessment
    yield Heading(f"{study.name}: reliability growth", 1)
    if last.on_track and last.phase.planned:
        chance = sentences.in_words(numbers.chance(last.on_track))
        yield Paragraph(
            f"The probability that the system is on track in {last.phase.name}, "
            f"above its planned {numbers.stated(last.phase.planned)}, is {chance}."
        )
    yield from sentences.headline(last.assessment)
    yield from sentences.warnings(last.assessment)
    under = "" if _lots_differ(growth) else sentences.under(study)
    yield Heading(f"System reliability{sentences.at_time(study)}{under} by phase")
    yield from growth_tables(growth)
    assessed = [(result.phase, result.assessment) for result in growth.phases if result.assessment]
    for phase, assessment in assessed[:-1]:
        if any(warning.code == "projection" for warning in assessment.warnings):
            yield Paragraph(f"{phase.name} is a projection: it leans on a change that had not been tested.", quiet=True)
        if any(warning.code == "effect_untested" for warning in assessment.warnings):
            yield Paragraph(f"{phase.name} leans on the prior of an effect that had not been tested.", quiet=True)
    summaries = [(phase, assessment.blocks[SYSTEM].posterior) for phase, assessment in assessed]
    spans = [Span(phase.name, s.lower or 0, s.mean or 0, s.upper or 0, phase.planned) for phase, s in summaries]
    yield Spans(spans, "o is the mean, ( ) the interval, | the planned value.")
    yield Heading(EACH_PHASE)
    yield from classical_tables(growth)
    yield from share_table(last.assessment, [name for name in study.components if study.changes(name)])
    yield from effect_table(last.assessment)


def _figures(result: PhaseResult) -> PhaseFiguresJson:
    return PhaseFiguresJson(
        name=result.phase.name,
        planned=result.phase.planned,
        on_track=value_of(result.on_track),
        on_track_mcse=error_of(result.on_track),
        mode=value_of(result.mode),
        mode_mcse=error_of(result.mode),
        bound=1 - result.bound.value if result.bound else None,
        bound_mcse=error_of(result.bound),
    )


def _tally(tally: Tally) -> TallyJson:
    return TallyJson(
        trials=tally.trials,
        trial_failures=tally.trial_failures,
        time=tally.time,
        time_failures=tally.time_failures,
        lifetimes=tally.lifetimes,
        lifetime_failures=tally.lifetime_failures,
        readings=tally.readings,
        opinions=tally.opinions,
    )


def _phase(result: PhaseResult) -> PhaseJson:
    own = PhaseJson(
        **dict(_figures(result)),
        tests=_tally(result.tests),
        classical=classical_json(result.classical),
        error=result.problem or None,
    )
    return AssessedPhaseJson(**(dict(run_json(result.assessment)) | dict(own))) if result.assessment else own


def _json(growth: Growth) -> GrowthJson:
    fit = growth.fit
    return GrowthJson(
        name=growth.study.name,
        phases=list(map(_phase, growth.phases)),
        crow_amsaa=CrowAmsaaJson(kind=fit.kind, shape=fit.shape, scale=fit.scale, current=fit.current) if fit else None,
        crow_amsaa_note=growth.fit_note or None,
    )


def _rows(growth: Growth) -> Iterator[CsvRow]:
    for index, result in enumerate(growth.phases):
        figures, tests = dict(_figures(result)), dict(_tally(result.tests))
        yield {
            "phase": figures.pop("name"),
            **summary_row(result.assessment.blocks[SYSTEM].posterior if result.assessment else None),
            **figures,
            **{key: tests[key] for key in ("trials", "trial_failures", "time", "time_failures")},
            "classical": result.classical.reliability.estimate if result.classical.reliability else None,
            "crow_amsaa": growth.fit.by_phase.get(index) if growth.fit else None,
        }


def growth_views(growth: Growth) -> Views:
    return Views(lambda: list(_document(growth)), lambda: _json(growth), lambda: list(_rows(growth)))
