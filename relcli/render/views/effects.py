"""Conditions and effects, in each form."""

from collections.abc import Iterator, Mapping, Sequence

from relcli.analysis.findings import Assessment, ConditionEvidence, EffectResult
from relcli.engine.summaries import finite
from relcli.model.conditions import NEW
from relcli.model.effects import EffectKey
from relcli.model.laws import LogLinear, Scatter
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Table
from relcli.render.views.json_parts import summary_json, summary_row, under_json
from relcli.render.views.outline import WORST
from relcli.render.views.tallies import tally_cell
from relcli.results.effects import (
    ConditionEvidenceJson,
    ConditionJson,
    EffectJson,
    EffectUnknownJson,
    EffectUnknownsJson,
)

EFFECTS, EVIDENCE = "Effects", "Evidence by condition"

_PARAMETERS = {
    "factor": "factor",
    "power": "power",
    "arrhenius": "activation energy, eV",
    "scatter": "scatter (sd of ln k)",
}
_MOST_EVIDENCE = 24  # rows of one condition


def _label(study: Study, result: EffectResult, key: EffectKey) -> str:
    effect = result.effect
    if key.level is not None and effect.condition:
        what = study.effects.conditions[effect.condition].describe(key.level)
    else:
        what = _PARAMETERS[effect.law.key] + (study.effects.step(effect) if isinstance(effect.law, LogLinear) else "")
    return f"{key.kind}: {what}" if key.kind else what


def _lots_asked(study: Study, result: EffectResult) -> list[str]:
    name, missions = result.effect.condition or "", (study.mission, *map(study.mission_for, study.requirements))
    if name not in study.effects.lots:
        return []
    values = (dict(study.effects.settled(mission.conditions, [name]).under)[name] for mission in missions)
    return [value for value in dict.fromkeys(values) if isinstance(value, str) and value != NEW]


def _unseen_lots(study: Study, result: EffectResult) -> Iterator[str]:
    effect = result.effect
    for lot in _lots_asked(study, result) if isinstance(effect.law, Scatter) else ():
        if unseen := [kind for kind in effect.owners if EffectKey(effect.name, kind, lot) not in result.tested]:
            names = numbers.joined([kind for kind in unseen if kind] or list(effect.types), 6)
            yield f"No record of {names} is of {effect.condition} {lot}, which there counts as a new one."


def _shown(study: Study, result: EffectResult, everything: bool) -> list[EffectKey]:
    """Of many lots or types: those that are asked about, and those whose factors are highest."""
    asked = {NEW, *_lots_asked(study, result)}
    optional = [key for key in result.unknowns if (key.kind or result.effect.is_a_lot(key))]
    optional.sort(key=lambda key: -(result.unknowns[key].posterior.median or 0))
    hidden = set() if everything else {key for key in optional[WORST:] if key.kind or key.level not in asked}
    return [key for key in result.unknowns if key not in hidden]


def effect_table(assessment: Assessment, everything: bool = False) -> Iterator[Part]:
    study, rows, notes, hidden = assessment.study, [], [], 0
    for name, result in assessment.effects.items():
        effect, shown = result.effect, _shown(study, result, everything)
        hidden += len(result.unknowns) - len(shown)
        notes += [_scope(result), *_unseen_lots(study, result)]
        for key in shown:
            moved, is_untested = result.unknowns[key], key not in result.tested and not result.effect.is_a_lot(key)
            if moved.posterior.lower == moved.posterior.upper:
                cells = [f"fixed at {numbers.stated(moved.posterior.median or 0)}", ""]
            else:
                prior = (
                    "" if result.effect.is_a_lot(key) and key.level != NEW else numbers.median_and_interval(moved.prior)
                )
                cells = [prior, "untested" if is_untested else numbers.median_and_interval(moved.posterior)]
            rows.append([name if key is shown[0] else "", _label(study, result, key), *cells])
        if effect.passed_over:
            notes.append(f"It passes over {numbers.joined(list(effect.passed_over))}: no factor acts on readings.")
    if not rows:
        return
    yield Heading(EFFECTS)
    yield Table(
        [Column("Effect", prose=True), Column("Of", prose=True), Column("Believed"), Column("After the records")], rows
    )
    more = f" Of many, these are the highest; --all shows the other {hidden:,}." if hidden else ""
    yield Paragraph(f"Medians, with {sentences.level(study)} intervals. {' '.join(notes)}{more}", quiet=True)


def _scope(result: EffectResult) -> str:
    effect = result.effect
    types = numbers.joined(list(effect.types), 6)
    source = f" (source: {effect.source.replace('_', ' ')})" if effect.source else ""
    everywhere = "" if effect.condition else " in tests and missions alike"
    return f"The effect {effect.name}{source} acts on {types}{everywhere}."


def evidence_tables(assessment: Assessment, everything: bool = False) -> Iterator[Part]:
    study = assessment.study
    if assessment.evidence:
        yield Heading(EVIDENCE)
    for name, condition in study.effects.conditions.items():
        own = [row for row in assessment.evidence if row.condition.name == name]
        shown = own if everything else _most_telling(own)
        rows = [
            [
                row.block if index == 0 or shown[index - 1].block != row.block else "",
                row.label + ("" if row.is_stated else " *"),
                tally_cell(row.tally, study),
                "" if row.expected is None else numbers.number(row.expected, digits=2 if row.expected < 100 else 3),
            ]
            for index, row in enumerate(shown)
        ]
        if not rows:
            continue
        titles = [Column("Tests of", prose=True), Column(name, prose=True), Column("Failures"), Column("Expected")]
        yield Table(titles, rows)
        unstated = sum(row.records for row in own if not row.is_stated)
        notes = [
            unstated
            and f"*: {numbers.counted(unstated, 'record')} with no {name}, taken to be at the reference, "
            f"{condition.label(condition.reference or 0.0)}.",
            len(shown) < len(own)
            and f"These have the most failures; --all shows the other {len(own) - len(shown):,} rows.",
        ]
        if text := " ".join(note for note in notes if isinstance(note, str)):
            yield Paragraph(text, quiet=True)
    if any(row.expected is not None for row in assessment.evidence):
        text = "Expected: the failures that the posterior gives those tests."
        if any(row.tally.lifetimes for row in assessment.evidence):
            text += (
                " For lifetimes, that is the hazard that the units met while they ran, which can exceed their number."
            )
        yield Paragraph(text, quiet=True)


def _most_telling(rows: Sequence[ConditionEvidence]) -> Sequence[ConditionEvidence]:
    """A record that says nothing of the condition may be a mistake, so those come first."""
    if len(rows) <= _MOST_EVIDENCE:
        return rows
    ranked = sorted(range(len(rows)), key=lambda index: (rows[index].is_stated, -rows[index].tally.failures))
    unstated = min(sum(not row.is_stated for row in rows), WORST)
    stated = [index for index in ranked if rows[index].is_stated]
    return [rows[index] for index in sorted([*ranked[:unstated], *stated[:WORST]])]


def _unknowns(result: EffectResult, kind: str | None) -> EffectUnknownsJson:
    law, found = result.effect.law, {}
    for key, moved in result.unknowns.items():
        if key.kind == kind:
            found[key.level] = EffectUnknownJson(
                stated=None if result.effect.is_a_lot(key) else law.priors[key.level].describe_range(),
                prior=summary_json(moved.prior) if moved.prior else None,
                posterior=summary_json(moved.posterior),
                tested=key in result.tested,
            )
    parameters = {name: found.get(None) if name == law.key else None for name in _PARAMETERS}
    return EffectUnknownsJson(**parameters, levels={level: each for level, each in found.items() if level is not None})


def effects_json(results: Mapping[str, EffectResult]) -> dict[str, EffectJson]:
    def one(result: EffectResult) -> EffectJson:
        effect = result.effect
        return EffectJson(
            **dict(_unknowns(result, None)),
            law=effect.law.key,
            condition=effect.condition,
            per=effect.law.per if isinstance(effect.law, LogLinear) else None,
            of=list(effect.types),
            passed_over=list(effect.passed_over),
            source=effect.source,
            each={kind: _unknowns(result, kind) for kind in effect.types if effect.each},
        )

    return {name: one(result) for name, result in results.items()}


def _evidence_json(row: ConditionEvidence) -> ConditionEvidenceJson:
    tally = row.tally
    return ConditionEvidenceJson(
        of=row.block,
        low=row.low,
        high=row.high,
        stated=row.is_stated,
        records=row.records,
        trials=tally.trials + tally.lifetimes,
        time=tally.time,
        failures=tally.failures,
        expected_failures=None if row.expected is None else finite(row.expected),
    )


def conditions_json(assessment: Assessment) -> dict[str, ConditionJson]:
    effects = assessment.study.effects
    asked = under_json(effects.settled(assessment.study.mission.conditions, effects.conditions).under)
    return {
        name: ConditionJson(
            reference=condition.reference,
            mission=asked[name],
            unit=condition.unit or None,
            evidence=[_evidence_json(row) for row in assessment.evidence if row.condition.name == name],
        )
        for name, condition in effects.conditions.items()
    }


def effect_rows(assessment: Assessment) -> Iterator[CsvRow]:
    for name, result in assessment.effects.items():
        for key, moved in result.unknowns.items():
            parameter = "factor" if key.level is not None else result.effect.law.key
            for quantity, summary in (("effect_prior", moved.prior), ("effect_posterior", moved.posterior)):
                figures = {"name": name, "parameter": parameter, "level": key.level}
                yield {"block": key.kind, "quantity": quantity, **summary_row(summary), **figures}
