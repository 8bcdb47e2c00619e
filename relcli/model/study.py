"""A validated study: immutable, and free of anything to do with files or syntax."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from relcli.errors import NOWHERE, Location
from relcli.model.common_cause import CommonCause
from relcli.model.conditions import Under
from relcli.model.diagram import SYSTEM, Diagram
from relcli.model.effects import Effects
from relcli.model.families.base import Family
from relcli.model.lots import latest_lot
from relcli.model.mission import Conditions, Exposure, Mission, Usage
from relcli.model.priors.base import Prior
from relcli.model.priors.population import Population
from relcli.model.records import Opinion, Record, latest_day
from relcli.model.warnings import Acceptance

# The sensitivity variants that every study has, beside its own prior sets.
VARIANTS = ("as_written", "weaker", "stronger", "jeffreys", "uniform_system")


@dataclass(frozen=True, kw_only=True)
class Component:
    """A physical unit. One declared `same_as` another repeats its type's family, prior and common cause."""

    name: str
    family: Family
    prior: Prior
    same_as: str | None = None  # always the type itself, never another `same_as` unit
    common_cause: CommonCause | None = None
    usage: Usage = Usage()
    source: str | None = None
    label: str = ""
    note: str = ""
    where: Location = field(default=NOWHERE, compare=False)
    prior_where: Location = field(default=NOWHERE, compare=False)

    @property
    def type(self) -> str:
        return self.same_as or self.name


Choice = Callable[[Component, Prior], Prior]  # given a type and one of its priors


@dataclass(frozen=True, kw_only=True)
class Change:
    """A fix, or a new design, of a component type. Exactly one of the two priors is given."""

    effectiveness: Prior | None = None  # a pass/fail prior on the share of failures removed
    prior: Prior | None = None
    source: str | None = None
    where: Location = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True)
class Phase:
    name: str
    planned: float | None = None
    carry_over: float = 1.0
    until: date | None = None  # its last day
    changes: Mapping[str, Change] = field(default_factory=dict)
    under: Under = ()  # its records have these already
    where: Location = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True)
class Requirement:
    name: str
    of: str = SYSTEM
    metric: str = "reliability"  # a key of METRICS
    threshold: float
    at: float | None = None  # the mission time unless stated; None if the metric, or the study, has no time
    confidence: float = 0.8
    goal: float | None = None
    under: Under = ()  # in place of the mission's values
    where: Location = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True)
class InputFile:
    path: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class RecordFile:
    """What was read from a record file, for the user to check."""

    path: str
    sheet: str | None = None
    layout: str
    of: tuple[str, ...] = ()  # the blocks that it has records of
    rows: int  # that were kept
    dropped_rows: int = 0  # by `where`, or for their date
    units: int | None = None  # whose meters were read
    parts: int | None = None
    assemblies: int | None = None
    causes: tuple[tuple[str, int], ...] = ()
    trials: float | None = None
    time: float | None = None
    failures: float | None = None
    readings: int | None = None
    unused_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # what was read as written, but may not have been meant


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    name: str
    description: str = ""
    time_unit: str = "hours"
    mission: Mission = Mission()  # the question; its phase is the last
    credible_level: float = 0.8
    components: Mapping[str, Component]
    diagram: Diagram
    records: tuple[Record, ...] = ()
    opinions: tuple[Opinion, ...] = ()
    phases: tuple[Phase, ...] = ()
    as_of: date | None = None  # later records were left out
    half_life: float | None = None  # of a record's weight, in days
    latest_day: int = 0  # of its records, kept apart from them so that leaving some out fades no others
    requirements: tuple[Requirement, ...] = ()
    prior_sets: Mapping[str, Mapping[str, Prior]] = field(default_factory=dict)
    populations: Mapping[str, Population] = field(default_factory=dict)
    effects: Effects = field(default_factory=Effects)
    costs: Mapping[str, float] = field(default_factory=dict)
    accepted: tuple[Acceptance, ...] = ()
    files: tuple[InputFile, ...] = ()
    record_files: tuple[RecordFile, ...] = ()
    date_doubts: tuple[tuple[str, str], ...] = ()  # each with its block
    path_doubts: tuple[str, ...] = ()  # of whether the right files were read
    where: Location = NOWHERE
    population_places: Mapping[str, Location] = field(default_factory=dict)
    places: Mapping[str, Location] = field(default_factory=dict)  # where each subsystem and SYSTEM is defined

    @property
    def last_phase(self) -> int:
        return self.mission.conditions.phase

    @property
    def block_names(self) -> list[str]:
        """The system, the subsystems, then the components."""
        return [SYSTEM, *(name for name in self.diagram.blocks if name != SYSTEM), *self.components]

    @property
    def types(self) -> list[Component]:
        """The components that have a prior of their own."""
        return [component for component in self.components.values() if not component.same_as]

    def members(self, block: str) -> list[Component]:
        """The components within a block, or the component itself."""
        if block not in self._members:
            self._members[block] = [self.components[name] for name in self.diagram.components(block)]
        return self._members[block]

    @cached_property
    def _members(self) -> dict[str, list[Component]]:
        return {}

    def runs(self, block: str) -> bool:
        """Whether the length of a mission matters to it."""
        return any(member.family.runs for member in self.members(block))

    def ages(self, block: str) -> bool:
        return any(member.family.ages for member in self.members(block))

    def has_lifetime(self, block: str) -> bool:
        return all(member.family.has_lifetime for member in self.members(block))

    def taking_part(self, record: Record) -> list[Component]:
        """The units that a record exercised."""
        names = self.diagram.taking_part(record.of, record.seen.forced)
        return [self.components[name] for name in sorted(names) if name in self.components]

    def mission_of(self, record: Record, time: float = 0.0) -> Mission:
        """What a record's block was put through, for so long."""
        conditions = self._settled(record.of, record.conditions)
        return Mission(time, conditions, record.age, is_bench_test=record.of in self.components)

    def mission_for(self, requirement: Requirement) -> Mission:
        return self.mission.at(requirement.at).under(requirement.under)

    def conditions_on(self, block: str) -> tuple[str, ...]:
        """The names of those that affect it."""
        if block not in self._conditions_on:
            self._conditions_on[block] = self.effects.conditions_on(member.type for member in self.members(block))
        return self._conditions_on[block]

    @cached_property
    def _conditions_on(self) -> dict[str, tuple[str, ...]]:
        return {}

    def _settled(self, block: str, conditions: Conditions) -> Conditions:
        return self.effects.settled(conditions, self.conditions_on(block)) if self.effects else conditions

    def values_for(self, block: str, mission: Mission | None = None) -> Conditions:
        """The values of the conditions that affect a block, by default in the study's mission."""
        return Conditions(under=self._settled(block, (mission or self.mission).conditions).under)

    def is_as_asked(self, block: str, record: Record) -> bool:
        """Whether a record matches the mission in every condition that affects a block."""
        return not self.effects or self.values_for(block, Mission(conditions=record.conditions)) == self.values_for(
            block
        )

    def bears_on(self, record: Record, condition: str) -> bool:
        """Whether a condition affects any unit that a record exercised."""
        if not record.seen.forced:
            return condition in self.conditions_on(record.of)
        return condition in self.effects.conditions_on(unit.type for unit in self.taking_part(record))

    def with_latest_lots(self) -> "Study":
        """Which lot is the latest is kept apart from the records, so that leaving some out asks no other question."""
        of_lots = {name: [r for r in self.records if self.bears_on(r, name)] for name in self.effects.lots}
        latest = {name: latest_lot(name, records) for name, records in of_lots.items() if records}
        return replace(self, effects=replace(self.effects, latest=latest))

    def as_it_matters(self, block: str, mission: Mission) -> Mission:
        """Without what makes no difference to a block. Two missions are alike for it exactly if this is equal."""
        phase = self.last_change(block, mission.conditions.phase)
        mission = replace(mission, conditions=replace(self._settled(block, mission.conditions), phase=phase))
        mission = mission if self.runs(block) else mission.at(0.0)
        return mission if self.ages(block) else replace(mission, age=0.0)

    def exposure(self, unit: Component, mission: Mission | None = None) -> Exposure:
        """What a unit goes through, by default in the study's mission."""
        return self.as_it_matters(unit.name, mission or self.mission).exposure(unit.usage)

    def own_time(self, block: str, time: float | None = None) -> float:
        """A mission's length on a block's own clock, which for a component is its operating time."""
        mission, unit = self.mission.at(time), self.components.get(block)
        return mission.exposure(unit.usage).time if unit else mission.time

    def through(self, phase: int) -> "Study":
        """The study as it stood at the end of a phase."""
        records = tuple(record for record in self.records if record.phase <= phase)
        return replace(
            self,
            mission=replace(self.mission, conditions=replace(self.mission.conditions, phase=phase)),
            phases=self.phases[: phase + 1],
            records=records,
            opinions=tuple(opinion for opinion in self.opinions if opinion.imagined.phase <= phase),
            latest_day=latest_day(records),
        ).with_latest_lots()

    def phase_on(self, day: date) -> int:
        """The phase whose dates hold a day. One without `until` has begun once it has a record."""
        ends = {index: phase.until for index, phase in enumerate(self.phases) if phase.until}
        last = next((index for index, end in ends.items() if day <= end), self.last_phase)
        first = min(max((index + 1 for index, end in ends.items() if end < day), default=0), last)
        return max([first, *(record.phase for record in self.records if record.phase <= last)])

    @property
    def present(self) -> int:
        """The day from which `half_life` counts back."""
        return self.as_of.toordinal() if self.as_of else self.latest_day

    def before_testing(self) -> "Study":
        return replace(self, records=())

    def weight(self, record: Record) -> float:
        """The power to which a record's likelihood is raised."""
        weight = record.relevance
        for phase in self.phases[record.phase + 1 :]:
            weight *= phase.carry_over
        if self.half_life and record.day:
            weight *= 0.5 ** ((self.present - record.day) / self.half_life)
        return weight

    def with_priors(self, design: Choice, fix: Choice | None = None) -> "Study":
        """With other priors for every design of each type, and for its fixes."""

        def changed(kind: Component, change: Change) -> Change:
            if change.prior:
                return replace(change, prior=design(kind, change.prior))
            assert change.effectiveness
            return replace(change, effectiveness=fix(kind, change.effectiveness)) if fix else change

        components = self.components
        return replace(
            self,
            components={
                name: replace(unit, prior=design(components[unit.type], unit.prior))
                for name, unit in components.items()
            },
            phases=tuple(
                replace(phase, changes={name: changed(components[name], c) for name, c in phase.changes.items()})
                for phase in self.phases
            ),
        )

    def with_common_causes(self, choose: Callable[[Component, CommonCause], CommonCause]) -> "Study":
        components = {
            name: replace(unit, common_cause=choose(self.components[unit.type], unit.common_cause))
            for name, unit in self.components.items()
            if unit.common_cause
        }
        return replace(self, components={**self.components, **components})

    def last_change(self, block: str, phase: int | None = None) -> int:
        """The phase in which any member of a block was last fixed or redesigned, up to `phase` if that is given."""
        members = self.members(block) if self.phases else ()
        return max((index for member in members for index, _ in self.changes(member.name, phase)), default=0)

    def changes(self, component: str, phase: int | None = None) -> list[tuple[int, Change]]:
        """A component's changes up to a phase (by default the last), each with its phase's index."""
        kind = self.components[component].type
        phases = self.phases if phase is None else self.phases[: phase + 1]
        return [(index, step.changes[kind]) for index, step in enumerate(phases) if kind in step.changes]

    def design(self, component: str, phase: int | None = None) -> tuple[int, Component]:
        """The component's type as designed in a phase, and the phase of that redesign (−1 for the original)."""
        original = self.components[self.components[component].type]
        for index, change in reversed(self.changes(component, phase)):
            if change.prior is not None:
                return index, replace(original, prior=change.prior, source=change.source, prior_where=change.where)
        return -1, original
