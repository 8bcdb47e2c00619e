"""Lifetimes as they would have been at the reference, so that one check of a model can take them all."""

from collections.abc import Mapping
from dataclasses import replace

from relcli.model.effects import EffectKey
from relcli.model.mission import Conditions
from relcli.model.records import Lifetimes, Record
from relcli.model.study import Study


def at_the_reference(study: Study, medians: Mapping[EffectKey, float]) -> Study:
    """Asked there too. A record of units whose clocks run at different paces stays as it is."""

    def pace(kind: str, conditions: Conditions) -> float:
        reference = study.effects.settled(Conditions(), study.conditions_on(kind))
        return study.effects.factor(kind, conditions, medians) / study.effects.factor(kind, reference, medians)

    def moved(record: Record) -> Record:
        if not isinstance(record, Lifetimes):
            return record
        conditions = study.mission_of(record).conditions
        paces = {pace(unit.type, conditions) for unit in study.taking_part(record)}
        if len(paces) != 1:
            return record
        (k,) = paces
        return replace(record.at_duty(k), age=k * record.age, conditions=replace(record.conditions, under=()))

    mission = replace(study.mission, conditions=replace(study.mission.conditions, under=()))
    return replace(study, mission=mission, records=tuple(map(moved, study.records))) if study.effects else study
