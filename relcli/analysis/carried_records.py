"""The records that go on to a new study, because no prior can hold what they told."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from relcli.engine.inference import Inference
from relcli.errors import InputError, Problem
from relcli.model.component import Component
from relcli.model.conditions import LATEST, NEW, Asked, Mix, Under, under
from relcli.model.coverage import Coverage
from relcli.model.lots import in_time_order
from relcli.model.mission import Conditions, Setting
from relcli.model.records import Lifetimes, Multiplicities, Opinion, Record, RepairTimes, TimeOnTest
from relcli.model.study import Study

S = TypeVar("S", RepairTimes, Multiplicities)


def tied_by_effects(inference: Inference) -> set[str]:
    """The types whose posteriors depend on that of an effect, directly or by way of a shared record or population.

    Records at one value tell of a component and its effect only together. As two priors that stand alone, they could
    claim more at another value than the records did.
    """
    study, tied = inference.study, set()
    for unknown, owner in inference.quantities.unknowns.items():
        if (key := owner.effect) and inference.factors.is_tested(unknown):
            tied |= {key.kind} if key.kind else set(study.effects.by_name[key.effect].types)
    links = {frozenset(unit.type for unit in study.taking_part(record)) for record in _all(study) if tied}
    for name in study.populations:
        links.add(
            frozenset(unit.name for unit in study.types if study.design(unit.name)[1].prior.population_name == name)
        )
    while more := {kind for link in links if not link.isdisjoint(tied) for kind in link} - tied:
        tied |= more
    return tied


def _all(study: Study) -> list[Record]:
    return [*study.records, *(opinion.imagined for opinion in study.opinions)]


def as_asked_now(study: Study, values: Iterable[tuple[str, Setting]]) -> Under:
    """A lot whose records are all still to come is a new one."""
    coverage = Coverage.of(study)

    def level(name: str, stated: str) -> str:
        lots = coverage.seen(study.components, name)
        is_known = name not in study.effects.lots or stated in lots or (stated == LATEST and lots)
        return stated if is_known else NEW

    def known(name: str, value: Setting) -> Asked:
        if isinstance(value, Mix):
            shares: dict[str, float] = {}
            for stated, share in value.shares:
                shares[level(name, stated)] = shares.get(level(name, stated), 0.0) + share
            return Mix(tuple(shares.items()))
        assert isinstance(value, float | str)
        return level(name, value) if isinstance(value, str) else value

    return under({name: known(name, value) for name, value in values})


def carried_records(
    study: Study, carried: Sequence[Component], tied: Collection[str]
) -> tuple[tuple[Record, ...], tuple[Opinion, ...]]:
    """Raises InputError where the priors and the records of these types would not say all that is known of them."""
    problems = []
    kept: set[Record] = set()
    for kind in carried:
        since = max(study.design(kind.name)[0], 0)
        every = [record for record in _all(study) if any(unit.type == kind.name for unit in study.taking_part(record))]
        touching = [record for record in every if record.phase >= since]
        is_fixed = any(change.effectiveness for phase, change in study.changes(kind.name) if phase >= since)
        cause = ""
        if kind.name in tied and (is_fixed or len(touching) < len(every)):
            cause = (
                f"No prior form can hold what the records told of '{kind.name}', its changes and the effects together."
            )
        elif is_fixed or (kind.name not in tied and any(_is_of_a_larger_block(study, r) for r in touching)):
            what = "a fix" if is_fixed else "records of a larger block"
            cause = f"No prior form can hold what {what} told of the {kind.family.name} component '{kind.name}'."
        if cause:
            problems.append(Problem(kind.where, cause, "Build on this study with `extends`, which loses nothing."))
        kept.update(touching)
    asked = {leg.name: dict(leg.under) for leg in study.mission.legs}
    for record in (record for record in _all(study) if record in kept):
        own = dict(record.conditions.under)
        if any(own | dict(leg.under) != asked[leg.name] | own for leg in record.legs):
            cause = "No record in one study can say under which conditions each of these segments ran."
            problems.append(Problem(record.where, cause, "Build on this study with `extends`, which loses nothing."))
    if problems:
        raise InputError(problems)
    # They lose their dates, so their order must say which lot is the latest.
    ordered = in_time_order([r for r in study.records if r in kept]) if study.effects.lots else study.records
    weighted = (replace(r, relevance=study.weight(r), conditions=_unphased(r)) for r in ordered if r in kept)
    records = (part for record in weighted for part in _by_age(study, record))
    imagined = (opinion.imagined for opinion in study.opinions if opinion.imagined in kept)
    return tuple(records), tuple(Opinion(replace(trials, conditions=_unphased(trials))) for trials in imagined)


def unphased(study: Study, records: Iterable[S]) -> tuple[S, ...]:
    """Each with the weight that its phase and its date gave it."""
    return tuple(replace(record, relevance=study.weight(record), conditions=Conditions()) for record in records)


def _is_of_a_larger_block(study: Study, record: Record) -> bool:
    return record.of in study.segments or study.diagram.resolve(record.of) not in study.components


def _unphased(record: Record) -> Conditions:
    return replace(record.conditions, phase=0)


def _by_age(study: Study, record: Record) -> list[Record]:
    """A record that is written in a study has one age for all its units."""
    if isinstance(record, TimeOnTest) and record.meter and (repaired := study.repaired(record.of)):
        if repaired[1:] or record.seen.causes:
            cause = "No record in a study can hold what this event log tells of the power_law components in a series."
            raise InputError.at(record.where, cause, "Build on this study with `extends`, which loses nothing.")
        return [replace(record, age=study.run_of(record, repaired[0])[0], meter=None)]
    if not isinstance(record, Lifetimes) or record.entries is None:
        return [record]
    mission = study.mission_of(record, 1.0)
    duties = {mission.exposure(unit).time for unit in study.taking_part(record) if unit.family.ages} or {1.0}
    if len(duties) > 1:
        cause = "These units entered at ages that no record in a study can state, since their members' duties differ."
        raise InputError.at(record.where, cause, "Build on this study with `extends`, which loses nothing.")
    (duty,) = duties
    return [replace(record.entering_at(entry), age=record.age + duty * entry) for entry in np.unique(record.entries)]
