"""Warnings that the order of the lots makes `latest` or `new` the wrong lot to ask about."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from relcli.analysis.diagnostics.conflict import odds
from relcli.analysis.diagnostics.effect_checks import FALSE_ALARMS, questions
from relcli.analysis.findings import EffectResult, StudyWarning
from relcli.model.conditions import LATEST, NEW, Mix
from relcli.model.coverage import is_evidence
from relcli.model.effects import EffectKey
from relcli.model.lots import in_time_order, lot_of
from relcli.model.records import Record
from relcli.model.study import Study
from relcli.numerics.arrays import Array

_SHUFFLES = 20_000
_LEAST_RISE = 2.0  # from the first lot to the last. With few failures, a smaller one may come of the lots' sizes alone.


def lot_order(study: Study, results: Mapping[str, EffectResult]) -> Iterator[StudyWarning]:
    asked = {
        (name, level)
        for _, block, mission in (questions(study) if study.effects.lots else ())
        for name, value in mission.conditions.under
        if name in study.conditions_on(block)
        for level in (dict(value.shares) if isinstance(value, Mix) else [value])
    }
    for name in study.effects.lots:
        records = in_time_order([record for record in study.records if study.bears_on(record, name)])
        if records and (name, LATEST) in asked:
            yield from _doubted_latest(study, name, records)
        if (name, NEW) in asked:
            lots = list(dict.fromkeys(lot_of(record, name) for record in records if is_evidence(study, record)))
            yield from _getting_worse(name, lots, [results[effect.name] for effect in study.effects.of_condition(name)])


def _doubted_latest(study: Study, name: str, records: Sequence[Record]) -> Iterator[StudyWarning]:
    """Unless all have a date, they go as listed. Their phases, or the dates that they do have, may say otherwise."""
    dated = [record for record in records if record.last_row.day is not None]
    if len(dated) == len(records):
        return
    chosen, last_phase = lot_of(records[-1], name), max(record.phase for record in records)
    rivals = {"phases": [record for record in records if record.phase == last_phase][-1]}
    if dated and (by_date := in_time_order(dated)[-1]).last_row.day != dated[-1].last_row.day:
        rivals["dates"] = by_date
    for sign, rival in rivals.items():
        if lot_of(rival, name) != chosen:
            yield StudyWarning(
                "lot_order",
                f"The latest {name} was taken to be '{chosen}', which is listed last, since some records have no "
                f"date. But their {sign} point to '{lot_of(rival, name)}'. Give every record a `date`, or name the "
                f"{name} in place of `latest`.",
                tuple(dict.fromkeys(block for effect in study.effects.of_condition(name) for block in effect.of)),
            )
            return


def _getting_worse(name: str, lots: Sequence[str], results: Sequence[EffectResult]) -> Iterator[StudyWarning]:
    """`scatter` takes a new lot for one more of the same, in no order."""
    scatters = [(r, kind) for r in results for kind in r.effect.owners]
    for result, kind in scatters:
        keys = [key for lot in lots if (key := EffectKey(result.effect.name, kind, lot)) in result.tested]
        factors = np.array([result.unknowns[key].posterior.median or 1.0 for key in keys])
        if len(keys) > 2 and (chance := _chance_of_the_rise(np.log(factors))) < FALSE_ALARMS / len(scatters):
            of = f" on '{kind}'" if kind else ""
            yield StudyWarning(
                "lot_order",
                f"The factor of the effect '{result.effect.name}'{of} rises from {name} to {name}: from "
                f"{factors[0]:.2g} for '{keys[0].level}' to {factors[-1]:.2g} for '{keys[-1].level}'. In a random "
                f"order that has a probability {odds(chance)}, so a new {name} may be worse than this answer allows. "
                f"Ask about the `latest`, or make the {name}'s number a numeric condition with a `factor`. If the "
                "records are only sorted so, give each its `date`.",
                (kind,) if kind else result.effect.of,
            )


def _chance_of_the_rise(logs: Array) -> float:
    """A permutation test of the slope."""
    places = np.linspace(-0.5, 0.5, len(logs))
    if logs @ places / (places @ places) < math.log(_LEAST_RISE):
        return 1.0
    # The same records must draw the same warning, whatever `--seed` is.
    rng, blocks = np.random.default_rng(0), 20
    shuffled = (rng.permuted(np.tile(logs, (_SHUFFLES // blocks, 1)), axis=1) @ places for _ in range(blocks))
    return (1 + sum(int((scores >= logs @ places - 1e-12).sum()) for scores in shuffled)) / (1 + _SHUFFLES)
