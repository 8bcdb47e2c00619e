"""Which values of the conditions the records cover, and so which unknowns of the effects they test."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from relcli.model.conditions import Value, combinations
from relcli.model.effects import EffectKey
from relcli.model.laws import Scatter
from relcli.model.mission import Conditions, Mission, Setting
from relcli.model.records import Lifetimes, Record, Trials
from relcli.model.study import Study


def is_evidence(study: Study, record: Record) -> bool:
    is_empty = (isinstance(record, Trials) and not record.trials) or (
        isinstance(record, Lifetimes) and not record.units
    )
    return bool(study.weight(record)) and not is_empty


def each_level(study: Study, block: str, mission: Mission) -> Iterator[Conditions]:
    """The conditions that affect a block in a mission: once, or once for each choice from its mixes."""
    settled = study.values_for(block, mission)
    return (settled.with_values(levels.items()) for levels, _ in combinations(settled.mixes))


def stretches(study: Study, block: str, mission: Mission, absent: Collection[str] = ()) -> list[tuple[str, Mission]]:
    """Each type that a block's figures depend on, with each of the missions whose conditions act on it."""
    found: dict[tuple[str, Mission], None] = {}
    for unit, stretch in study.wear(block, mission, absent):
        found[unit.type, stretch] = None
        if mission.legs and unit.family.ages and stretch.exposure(unit).age:
            found[unit.type, mission.steady(unit.name)] = None
    return list(found)


def keys_in(study: Study, block: str, mission: Mission) -> Iterator[tuple[str, EffectKey, Setting | None]]:
    """What a block's figures in a mission depend on, each with its type and its condition's value."""
    for kind, stretch in stretches(study, block, mission):
        for conditions in each_level(study, kind, stretch) if study.effects.on(kind) else ():
            yield from ((kind, key, value) for key, value in study.effects.keys(kind, conditions))


@dataclass(frozen=True)
class Coverage:
    values: Mapping[tuple[str, str], Mapping[Value, None]]  # by type and condition, in the order of the records
    of_present_designs: Mapping[tuple[str, str], Mapping[Value, None]]  # the same, since each type's last redesign
    tested: frozenset[EffectKey]  # the unknowns that are in some record's likelihood

    @classmethod
    def of(cls, study: Study) -> Self:
        values: defaultdict[tuple[str, str], dict[Value, None]] = defaultdict(dict)
        present: defaultdict[tuple[str, str], dict[Value, None]] = defaultdict(dict)
        tested: set[EffectKey] = set()
        redesigned = {name: study.design(name)[0] for name in study.components} if study.effects else {}
        for record in study.records if study.effects else ():
            tried = stretches(study, record.of, study.mission_of(record), record.seen.forced)
            for kind, stretch in tried if is_evidence(study, record) else ():
                tested.update(key for key, _ in study.effects.keys(kind, stretch.conditions))
                for name, value in stretch.conditions.under:
                    if name in study.conditions_on(kind) and isinstance(value, float | str):
                        values[kind, name][value] = None
                        if record.phase >= redesigned[kind]:
                            present[kind, name][value] = None
        # One lot cannot show how lots differ.
        lots = [key for key in tested if isinstance(study.effects.by_name[key.effect].law, Scatter)]
        firsts = {key._replace(level=None): key for key in lots}
        tested |= {sd for key in lots if firsts[sd := key._replace(level=None)] != key}
        return cls(dict(values), dict(present), frozenset(tested))

    def seen(self, kinds: Iterable[str], condition: str) -> list[Value]:
        return list(dict.fromkeys(value for kind in kinds for value in self.values.get((kind, condition), ())))
