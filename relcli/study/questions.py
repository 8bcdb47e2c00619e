"""A study's conditions and effects, and the values at which its questions are asked."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from relcli.errors import InputError
from relcli.limits import MAX_LOTS, MAX_SWEPT_VALUES
from relcli.model.conditions import Value
from relcli.model.diagram import Diagram
from relcli.model.effects import Effects
from relcli.model.lots import lot_of
from relcli.model.metrics import Mttf
from relcli.model.quantities import Quantities
from relcli.model.records import Opinion, Record
from relcli.model.study import Requirement, Study
from relcli.model.sweep import AGE, Sweep
from relcli.study.files.sheet import spaced
from relcli.study.files.vocabulary import RECORD_KEYS
from relcli.study.layers import Layers
from relcli.study.reading import fields
from relcli.study.reading.clock import Clock, split_unit
from relcli.study.reading.cursor import Cursor, keys_of
from relcli.study.reading.guessed_keys import AGEING
from relcli.study.reading.measures import split_measure
from relcli.study.reading.words import did_you_mean
from relcli.study.sections.components import Parts
from relcli.study.sections.conditions import Values, check_mixes, check_unchanged, read_condition, read_mission
from relcli.study.sections.effects import check_conditions, read_effect
from relcli.study.sections.record_schema import OF_SEGMENTS, ONLY_IN_THE_STUDY, RecordSpec
from relcli.study.sections.requirements import past_the_end

_NARROWEST = 1e-6  # range, as a share of its ends


def read_effects(layers: Layers, parts: Parts, diagram: Diagram | None, blocks: Collection[str]) -> Effects:
    """Raises InputError, since no record can be read against conditions that have a mistake."""
    reading, before = layers.reading, len(layers.reading.problems)
    stated, conditions = layers.entries(lambda study: study.conditions), {}
    segments = diagram.segments if diagram else ()
    keys = [key for key in (*RECORD_KEYS, *keys_of(RecordSpec)) if segments or key not in OF_SEGMENTS]
    keys = [key for key in keys if key not in ONLY_IN_THE_STUDY]
    taken = dict.fromkeys(map(spaced, keys), "a key of a record") if stated else {}
    taken |= dict.fromkeys(map(spaced, blocks if stated else ()), "a block")
    taken |= dict.fromkeys(map(spaced, segments), "a segment")
    for name, cursor in stated.items():
        with reading.going_on():
            conditions[name] = read_condition(name, cursor, taken)
            taken[spaced(name)] = "another condition"
            for layer in layers.layers[:-1]:
                if name in layer.spec.conditions:
                    check_unchanged(layer.spec.conditions.by_name()[name], conditions[name])
    found, unsound = {}, set()
    for name, entry in layers.entries(lambda study: study.effects).items():
        named = str(entry["condition"].value) if "condition" in entry else ""
        if named in conditions or named not in stated:
            with reading.going_on():
                found[name] = read_effect(name, entry, conditions, parts, diagram)
        if name not in found:
            unsound |= {named} if named in stated else set(stated)
    effects = Effects(conditions, found)
    check_conditions(effects, stated, unsound)
    if len(reading.problems) > before or layers.is_doubtful("conditions") or layers.is_doubtful("effects"):
        raise InputError(reading.problems)
    return effects


def with_its_questions(
    study: Study, layers: Layers, tests: Sequence[Record | Opinion], requirements: Mapping[Requirement, Cursor]
) -> Study:
    """With the values of the mission and of each requirement. `tests` include those that are not in use."""
    records = [test for test in tests if not isinstance(test, Opinion)]
    lots = {
        name: _lots(study, name, records) for name, each in study.effects.conditions.items() if each.reference is None
    }
    study = replace(study, effects=replace(study.effects, lots=lots)).with_latest_lots()
    values, stated = Values(study.effects), layers.entries(lambda study: study.conditions)
    mission, asked = study.mission.under(read_mission(stated, values)), []
    with layers.reading.going_on():
        check_mixes(mission.conditions.mixes.values(), layers.last_with("conditions").spec.conditions)
    for requirement, cursor in requirements.items():
        with cursor.reading.going_on():
            if "under" in cursor:
                requirement = replace(requirement, under=values.of_a_question(cursor["under"]))
                check_mixes(mission.under(requirement.under).conditions.mixes.values(), cursor["under"])
        asked.append(requirement)
    return replace(study, mission=mission, requirements=tuple(asked))


def _lots(study: Study, name: str, records: Sequence[Record]) -> tuple[str, ...]:
    found = tuple(dict.fromkeys(lot_of(r, name) for r in records if study.bears_on(r, name)))
    where = study.effects.conditions[name].where
    if len(found) > MAX_LOTS:
        cause = f"The records have {len(found):,} values of '{name}', past the limit of {MAX_LOTS:,}."
        raise InputError.at(where, cause, "Check that this is no serial number; or choose fewer with `where`.")
    for effect in study.effects.of_condition(name):
        for level in filter(None, effect.law.priors):
            if level not in found:
                raise InputError.at(effect.where, f"No record is of the {name} '{level}'.", "Check its spelling.")
    return found


def asked_value(study: Study, name: str, stated: object) -> Value:
    """A condition's, from a command or a caller. Raises ValueError(cause, remedy)."""
    if isinstance(stated, Mapping):
        raise ValueError("This takes one value of a condition.", "State a mix in the study, as its `mission`.")
    values = Values(study.effects)
    return values.asked(values.condition_named(name), stated)


def mission_value(study: Study, name: str, stated: object) -> Value:
    """The same, in place of the condition's `mission`."""
    value = asked_value(study, name, stated)
    _check_felt(study, name)
    return value


def _check_felt(study: Study, name: str) -> None:
    if not study.feels(name):
        raise ValueError(
            f"This would change nothing: every segment in which '{name}' matters has its own `under`.",
            "Change it in the segment, or give a requirement an `under`, which holds in all of them.",
        )


def asked_time(study: Study, stated: object) -> float:
    """On the mission's clock. Raises ValueError(cause, remedy)."""
    time = fields.time(stated, Clock(study.time_unit), zero=True)
    if problem := past_the_end(study, time):
        raise ValueError(*problem)
    return time


def check_mttf(study: Study) -> None:
    """Raises ValueError(cause, remedy) unless some block has one."""
    quantities = Quantities(study)
    if all(Mttf().why_missing(quantities, name) for name in study.block_names):
        cause = "No block of this study has an MTTF. That takes members with lifetimes, of which some are sure to end."
        raise ValueError(cause, "Leave it out.")


def check_cut_sets(study: Study) -> None:
    """Raises ValueError(cause, remedy) unless it has them."""
    if study.segments:
        cause = "A mission in segments has no cut sets, since it matters when each unit fails."
        raise ValueError(cause, "Leave it out. The table of segments says where the risk lies.")


def read_sweep(study: Study, name: str, stated: str | Sequence[object]) -> Sweep:
    """From `A,B,C`, `A..B` or a list. Raises ValueError(cause, remedy)."""
    values = Values(study.effects)
    _check_swept(study, name)
    is_a_time = name not in study.effects.conditions
    is_numeric = is_a_time or study.effects.conditions[name].is_numeric
    is_range = isinstance(stated, str) and ".." in stated and (is_numeric or "," not in stated)
    items = stated.split(".." if is_range else ",") if isinstance(stated, str) else list(stated)
    if is_range and not is_numeric:
        levels = ",".join(study.effects.levels(name)[:3])
        raise ValueError(f"'{name}' has levels, and nothing lies between those.", f"List them, as {name}={levels}.")
    if not 0 < len(items) <= MAX_SWEPT_VALUES:
        raise ValueError(f"There are {len(items)} values.", f"Give from 1 to {MAX_SWEPT_VALUES}, or a range A..B.")
    clock = Clock(study.time_unit)
    given = _with_the_last_unit(items) if is_numeric else items
    found = [fields.time(item, clock, zero=True) if is_a_time else values.asked(name, item) for item in given]
    if not is_range:
        return Sweep(name, tuple(dict.fromkeys(found)))
    low, high = float(found[0]), float(found[-1])
    if len(found) > 2 or not high - low > _NARROWEST * max(abs(low), abs(high)):
        raise ValueError("A range runs from a lower value to a higher one.", "Write it like 0..30.")
    return Sweep.between(
        name, low, high, clock.factor(split_unit(str(given[-1]))[1]) if name in study.segments else 1.0
    )


def _check_swept(study: Study, name: str) -> None:
    if name in study.segments:
        if not study.segments[name].duties:
            raise ValueError(f"Nothing runs in '{name}', so its duration changes nothing.", "Give it a `duty`.")
    elif name in study.effects.conditions:
        if not any(name in dict(requirement.under) for requirement in study.requirements):
            _check_felt(study, name)
    elif name != AGE:
        cause = f"There is no condition{' or segment' if study.segments else ''} named '{name}'."
        raise ValueError(cause, did_you_mean(name, [*study.effects.conditions, *study.segments, AGE]))
    elif not any(unit.family.ages for unit in study.components.values()):
        raise ValueError("No component of this study has a model that ages.", AGEING)


def _with_the_last_unit(items: Sequence[object]) -> list[object]:
    """6..24 months starts at 6 months."""
    texts = [item.strip() for item in items if isinstance(item, str)]
    if len(texts) < len(items):
        return list(items)
    if any(re.match(r"0\d\d", text) for text in texts):
        raise ValueError("A comma here parts two values.", "Write a number like 1000, with no separators.")
    unit = split_measure(texts[-1])[1]
    return [text if split_measure(text)[1] else f"{text} {unit}".strip() for text in texts]
