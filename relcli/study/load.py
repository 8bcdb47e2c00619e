"""Reads a study whole, and reports every independent mistake in it at once."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from relcli.errors import InputError, Problem
from relcli.limits import MAX_COMPONENTS
from relcli.model.diagram import END, START, SYSTEM
from relcli.model.inputs import InputFile, RecordFile
from relcli.model.likelihood.sorting import likelihood_of
from relcli.model.mission import Conditions, Mission
from relcli.model.phases import Phase, phases_begun
from relcli.model.quantities import Quantities
from relcli.model.records import Multiplicities, Opinion, Record, RepairTimes, SideRecord, latest_day
from relcli.model.repair import Maintenance
from relcli.model.segments import Leg
from relcli.model.study import Study
from relcli.study import questions
from relcli.study.files.bill import PartsList
from relcli.study.layers import Layer, Layers, read_layers
from relcli.study.projections import mistakes_in_the_plan, with_tests_to_come
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.nesting import Nested
from relcli.study.reading.words import did_you_mean
from relcli.study.sections import programme
from relcli.study.sections.blocks import read_diagram
from relcli.study.sections.calendar import Calendar, read_half_life
from relcli.study.sections.common_causes import form_groups
from relcli.study.sections.components import ComponentSpec, Parts, read_parts
from relcli.study.sections.conditions import Values
from relcli.study.sections.records import RecordReader
from relcli.study.sections.repair import read_maintenance
from relcli.study.sections.requirements import missing_metrics, read_requirements
from relcli.study.sections.segments import Entry, as_flown, read_legs, stated_segments
from relcli.study.sections.trends import unshared_clocks


def load_study(
    source: Path | Mapping[str, Any], folder: Path = Path(), as_of: date | None = None, dates_for: str = ""
) -> Study:
    """`folder` is what the paths in a mapping are relative to. `dates_for` is an option that needs the dates read."""
    layers = read_layers(source, folder)
    reading = layers.reading
    components, definitions, bought, loose, segments = _named_blocks(layers)
    names = dict.fromkeys([*components, *definitions])
    lengths = [spec.duration for _, spec in segments.values()] or [layers.last_with("mission_time").spec.mission_time]
    mission = Mission(math.fsum(lengths))

    before = len(reading.problems)
    stated = layers.last_with("requirements").items(lambda study: study.requirements)
    reading.conditions = list(layers.entries(lambda study: study.conditions))
    requirements = read_requirements(stated, names, mission)
    sound = len(reading.problems) == before and not layers.is_doubtful("requirements")
    populations = layers.entries(lambda study: study.populations)
    parts = read_parts(components, populations, list(requirements) if sound else None, mission)
    if not segments:
        _check_mission_time(layers, parts)

    before = len(reading.problems)
    diagram = read_diagram(definitions, parts, bought.quantities, loose, tuple(segments))
    diagram_is_sound = len(reading.problems) == before and not parts.unknown_model
    values = Values(questions.read_effects(layers, parts, diagram if diagram_is_sound else None, names))
    if segments:
        if diagram is None or not diagram_is_sound:
            raise InputError(reading.problems)
        mission = mission.flying(read_legs(segments, parts.components, diagram, values))
        # A prior may depend on how long its unit runs, which only the segments say.
        if not reading.problems:
            parts = read_parts(components, populations, list(requirements), mission)
            form_groups(diagram, parts.components, definitions)
    inherited = _inherited_phase(layers)
    in_system = [parts.components[name] for name in diagram.components(SYSTEM)] if diagram and diagram_is_sound else []
    listed = [item for layer in layers.layers for item in layer.items(lambda study: study.phases)]
    phases = programme.read_phases(listed, parts, values, inherited, [unit.type for unit in in_system])
    phase_names = None if phases is None or layers.is_doubtful("phases") else [phase.name for phase in phases]
    calendar = Calendar(as_of, _half_life(layers), phases or (), needed_by=dates_for)
    maintenance = _maintenance(layers, parts)
    reader = RecordReader(
        parts,
        diagram,
        names,
        phase_names,
        calendar=calendar,
        values=values,
        legs={leg.name: leg for leg in mission.legs},
        maintenance=maintenance,
    )
    before = len(reading.problems)
    entries, reports, files = _records(layers, reader)
    tests = [entry for entry in entries if not isinstance(entry, SideRecord)]
    repairs = tuple(entry for entry in entries if isinstance(entry, RepairTimes) and calendar.keeps(entry))
    counted = tuple(entry for entry in entries if isinstance(entry, Multiplicities) and calendar.keeps(entry))
    records_are_sound = len(reading.problems) == before and phases is not None
    records = tuple(test for test in tests if not isinstance(test, Opinion) and calendar.keeps(test))
    prior_sets = programme.read_prior_sets(layers.entries(lambda study: study.prior_sets), parts)
    costs = programme.read_costs(layers.entries(lambda study: study.costs), names)
    accepted = programme.read_accepted(layers.last_with("accepted").items(lambda study: study.accepted), names)
    if diagram is None or not diagram_is_sound:
        raise InputError(reading.problems)
    if bought.account and bought.file:
        reports, files = [bought.account_in(diagram), *reports], [bought.file, *files]

    study = Study(
        name=layers.last_with("name").spec.name or layers.top.stem,
        description=layers.last_with("description").spec.description,
        time_unit=reading.clock.unit,
        mission=replace(mission, conditions=Conditions(len(phases) - 1 if phases else 0)),
        credible_level=layers.last_with("credible_level").spec.credible_level,
        components=parts.components,
        diagram=diagram,
        segments={leg.name: leg.segment for leg in mission.legs},
        records=records,
        opinions=tuple(test for test in tests if isinstance(test, Opinion) and calendar.keeps(test.imagined)),
        multiplicities=counted,
        phases=tuple(phases or ()),
        as_of=as_of,
        half_life=calendar.half_life,
        latest_day=latest_day([*records, *repairs, *counted]),
        requirements=tuple(requirements),
        prior_sets=prior_sets,
        populations={name: population for name, population in parts.populations.items() if population},
        effects=values.effects,
        maintenance=replace(maintenance, records=repairs),
        costs=costs,
        accepted=tuple(accepted),
        files=tuple(dict.fromkeys([*(layer.file for layer in reversed(layers.layers) if layer.file), *files])),
        record_files=tuple(reports),
        date_doubts=tuple(calendar.doubts([test for test in tests if not isinstance(test, Opinion)])),
        path_doubts=tuple(reading.doubts),
        where=layers.top.cursor.where,
        places={name: cursor.start for name, cursor in definitions.items()},
        population_places={name: cursor.start for name, cursor in populations.items()},
    )
    if records_are_sound or all(condition.reference is not None for condition in study.effects.conditions.values()):
        study = questions.with_its_questions(study, layers, tests, requirements)
    study = with_tests_to_come(study.with_ages_reached())
    reading.problems += [*missing_metrics(study), *mistakes_in_the_plan(study)]
    reading.problems += unshared_clocks(study) if records_are_sound else ()
    if reading.problems:
        # These are otherwise found when the study is analysed; here they join the rest.
        if phases is not None:
            with reading.going_on():
                likelihood_of(Quantities(study))
        raise InputError(reading.problems)
    return study


class _Blocks(NamedTuple):
    components: dict[str, Nested[ComponentSpec]]
    definitions: dict[str, Cursor]  # of the subsystems, the segments and SYSTEM
    parts_list: PartsList
    loose: list[str]  # where a parts list leaves the system unstated: the names that have no parent there
    segments: Mapping[str, Entry] = {}


def _named_blocks(layers: Layers) -> _Blocks:
    """Without them nothing else can be checked."""
    reading, top = layers.reading, layers.top.cursor
    components = layers.entries(lambda study: study.components)
    subsystems: dict[str, Cursor] = dict(layers.entries(lambda study: study.subsystems))
    bought = PartsList()
    if stated := layers.last_with("parts").spec.parts:
        if isinstance(stated.value, str):
            stated.note("`parts` must be a mapping.", f"Write {{file: {stated.value}, error_factor: ...}}.")
            raise InputError(reading.problems)
        from relcli.study.files.parts_list import read_parts_list

        named = {word for layer in layers.layers for word in _words(layer.cursor.value)}
        has_repair = bool(layers.last_with("repair").spec.repair)
        try:
            bought = read_parts_list(stated, subsystems | components, components, named, has_repair)
        except InputError as error:
            raise InputError([*reading.problems, *error.problems]) from None
        components |= {name: Nested(cursor, ComponentSpec) for name, cursor in bought.components.items()}
        subsystems |= bought.assemblies
    if not components and not layers.is_doubtful("components") and not layers.is_doubtful("parts"):
        top.note("The study has no components.", "Add `components`, each with a `model` and a `prior`.", "components")
    if len(components) > MAX_COMPONENTS:
        cause = f"The study has {len(components):,} components, past the limit of {MAX_COMPONENTS:,}."
        top.refuse(cause, "Use `copies` for like units, or split the study.", "components")
    for group in (components, subsystems):
        for name, cursor in list(group.items()):
            if name in (SYSTEM, START, END) or not name.strip():
                reading.problems.append(
                    Problem(cursor.start, f"'{name}' cannot be a name: system, start and end are taken.", "Rename it.")
                )
            elif group is subsystems and name in components:
                reading.problems.append(
                    Problem(cursor.start, f"'{name}' is both a component and a subsystem.", "Rename one.")
                )
                del group[name]
    if not components or SYSTEM in components or layers.is_doubtful("subsystems"):
        raise InputError(reading.problems)
    if stated_in := _layer_of_segments(layers):
        segments = stated_segments(stated_in.spec.segments, [*components, *subsystems])
        needs = {name: spec.needs or cursor.with_value(None) for name, (cursor, spec) in segments.items()}
        return _Blocks(components, {**subsystems, **needs, SYSTEM: stated_in.spec.segments}, bought, [], segments)
    if system := layers.last_with(SYSTEM).spec.system:
        return _Blocks(components, subsystems | {SYSTEM: system}, bought, [])
    if stated:
        loose = [name for name in (*subsystems, *components) if name not in bought.placed]
        return _Blocks(components, subsystems | {SYSTEM: stated}, bought, loose or [*subsystems][:1])
    if (len(components) > 1 or subsystems) and not layers.is_doubtful(SYSTEM):
        top.note("The study has no `system`.", "Say how its parts combine, as in `system: {series: [A, B]}`.")
    name, cursor = next(iter(components.items()))
    return _Blocks(components, subsystems | {SYSTEM: cursor.with_value(name)}, bought, [])


def _layer_of_segments(layers: Layers) -> Layer | None:
    """They take the place of the `system` and the `mission_time` of a study that is extended."""
    layer = layers.last_with("segments")
    if not layer.spec.segments:
        return None
    for later in layers.layers[layers.layers.index(layer) :]:
        for key in filter(later.cursor.__contains__, (SYSTEM, "mission_time")):
            cause = f"`segments` takes the place of `{key}`, and this study has both."
            remedy = "Remove it. Each segment has its own " + ("`needs`." if key == SYSTEM else "`duration`.")
            layers.reading.problems.append(Problem(later.cursor[key].start, cause, remedy))
    return layer


def _words(value: Any) -> Iterator[str]:
    """Every key and scalar."""
    if isinstance(value, dict | list):
        for item in (*value, *(value.values() if isinstance(value, dict) else ())):
            yield from _words(item)
    else:
        yield str(value)


def _maintenance(layers: Layers, parts: Parts) -> Maintenance:
    types = [unit for unit in parts.components.values() if not unit.same_as and unit.name not in parts.unknown_model]
    shared, usage = layers.last_with("repair").spec.repair, layers.last_with("usage").spec.usage
    return read_maintenance(shared, parts.repairs, usage, types, layers.reading)


def _half_life(layers: Layers) -> float | None:
    with layers.reading.going_on():
        if stated := layers.last_with("half_life").spec.half_life:
            return read_half_life(stated)
    return None


def _check_mission_time(layers: Layers, parts: Parts) -> None:
    timed = next((component for component in parts.components.values() if component.family.runs), None)
    if timed and not layers.last_with("mission_time").spec.mission_time and not layers.is_doubtful("mission_time"):
        cause = f"'{timed.name}' depends on time, and the study has no `mission_time`."
        layers.reading.problems.append(Problem(timed.where, cause, "Add it at the top, as in `mission_time: 720 h`."))


def _inherited_phase(layers: Layers) -> Phase | None:
    """The phase of the records of those extended studies that have no phases, if a later study has some."""
    phased = next((index for index, layer in enumerate(layers.layers) if layer.spec.phases.value), 0)
    if not any(layer.spec.tests.value for layer in layers.layers[:phased]):
        return None
    base = layers.layers[phased - 1]
    name = next((layer.spec.name for layer in reversed(layers.layers[:phased]) if layer.spec.name), base.stem)
    return Phase(name=name, where=base.cursor.where)


def _records(
    layers: Layers, reader: RecordReader
) -> tuple[list[Record | Opinion | SideRecord], list[RecordFile], list[InputFile]]:
    records: list[Record | Opinion | SideRecord] = []
    entries: set[tuple[str, str]] = set()
    reports: list[RecordFile] = []
    files: list[InputFile] = []
    counts = [len(stated) if isinstance(stated := layer.spec.phases.value, list) else 0 for layer in layers.layers]
    for index, layer in enumerate(layers.layers):
        # A phase that a later study adds must not take this one's records.
        calendar = replace(reader.calendar, known=len(reader.calendar.phases) - sum(counts[index + 1 :]))
        phased = any(each.spec.phases.value for each in layers.layers[: index + 1])
        here = replace(reader, default_phase=None if phased else 0, calendar=calendar)
        if reader.legs and layer.spec.tests.value:
            here = replace(here, as_flown=_as_flown(layers, index, reader))
        for cursor in layer.items(lambda study: study.tests):
            with layers.reading.going_on():
                if isinstance(cursor.value, str):
                    cursor.refuse("A record must be a mapping.", f"If this is a file, write {{file: {cursor.value}}}.")
                if "file" in cursor:
                    from relcli.study.files.record_file import read_record_file

                    found = read_record_file(cursor, here)
                    report, *others = found.accounts
                    entry = found.files[0].sha256, repr(sorted(cursor.value.items()))
                    if entry in entries:
                        report = replace(
                            report, doubts=(*report.doubts, "every record counts twice, since it is listed twice.")
                        )
                    entries.add(entry)
                    records += found.records
                    reports += [report, *others]
                    files += found.files
                else:
                    records.append(here.entry(cursor))
    return records, reports, files


def _as_flown(layers: Layers, index: int, reader: RecordReader) -> dict[str, Leg | None] | None:
    """For the records of a study whose `segments`, or `system`, a later one replaces."""
    stating = [layer for layer in layers.layers[: index + 1] if layer.spec.segments or layer.spec.system]
    current = layers.last_with("segments")
    if not stating or stating[-1] is current:
        return None
    return as_flown(stating[-1].spec.segments, current.spec.segments, reader.legs, reader.values)


def as_it_stood(study: Study, phase: str | None, ahead: bool = False) -> Study:
    """At the end of a phase; or else, if it was read as of a date, in the phase that holds that date.

    Unless one is named, or it is to look `ahead`, it stops before the phases that are still to come.
    """
    if phase is None:
        last = study.phase_on(study.as_of) if study.as_of and study.phases else len(study.phases) - 1
        last = last if ahead else min(last, phases_begun(study.phases) - 1)
        return study.through(last) if study.phases and (study.as_of or last < study.last_phase) else study
    names = [each.name for each in study.phases]
    if phase not in names:
        remedy = did_you_mean(phase, names) if names else "The study has no `phases`."
        raise InputError.at(study.where, f"There is no phase named '{phase}'.", remedy)
    return study.through(names.index(phase))
