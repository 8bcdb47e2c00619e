"""A validated study: immutable, and free of anything to do with files or syntax."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from relcli.errors import NOWHERE, Location
from relcli.model.ages import History
from relcli.model.component import Component
from relcli.model.conditions import Under
from relcli.model.diagram import SYSTEM, Diagram
from relcli.model.effects import Effects
from relcli.model.inputs import InputFile, RecordFile
from relcli.model.lots import latest_lot
from relcli.model.mission import Conditions, Exposure, Mission, Setting
from relcli.model.phases import Change, Phase, phases_begun
from relcli.model.priors.base import Prior
from relcli.model.priors.population import Population
from relcli.model.records import Multiplicities, Opinion, Record, SideRecord, TimeOnTest, latest_day
from relcli.model.repair import Maintenance
from relcli.model.segments import Segment, Target
from relcli.model.warnings import Acceptance

# The sensitivity variants that every study has, beside its own prior sets.
VARIANTS = ("as_written", "weaker", "stronger", "jeffreys", "uniform_system")


Choice = Callable[[Component, Prior], Prior]  # given a type and one of its priors


@dataclass(frozen=True, kw_only=True)
class Requirement:
    name: str
    of: str = SYSTEM
    metric: str = "reliability"  # a key of METRICS
    threshold: float
    at: float | None = None  # the mission time unless stated; None if the metric, or the study, has no time
    is_steady: bool = False  # its metric does not depend on time, like an MTBF
    confidence: float = 0.8
    goal: float | None = None
    under: Under = ()  # in place of the mission's values
    where: Location = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    name: str
    description: str = ""
    time_unit: str = "hours"
    mission: Mission = Mission()  # the question; its phase is the last
    asked_under: tuple[str, ...] = ()  # the conditions whose values in it come from a command or a caller
    credible_level: float = 0.8
    components: Mapping[str, Component]
    diagram: Diagram
    segments: Mapping[str, Segment] = field(default_factory=dict)
    records: tuple[Record, ...] = ()
    opinions: tuple[Opinion, ...] = ()
    multiplicities: tuple[Multiplicities, ...] = ()
    phases: tuple[Phase, ...] = ()
    left_ahead: tuple[str, ...] = ()  # the phases that are still to come, and that it stops before
    histories: Mapping[tuple[str, int], History] = field(default_factory=dict)  # by type, and its design's phase
    as_of: date | None = None  # later records were left out
    half_life: float | None = None  # of a record's weight, in days
    latest_day: int = 0  # of its records, kept apart from them so that leaving some out fades no others
    requirements: tuple[Requirement, ...] = ()
    prior_sets: Mapping[str, Mapping[str, Prior]] = field(default_factory=dict)
    populations: Mapping[str, Population] = field(default_factory=dict)
    effects: Effects = field(default_factory=Effects)
    maintenance: Maintenance = field(default_factory=Maintenance)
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
    def is_projected(self) -> bool:
        """Whether it takes credit for tests and fixes that are still to come."""
        return phases_begun(self.phases) < len(self.phases)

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

    def repaired(self, block: str) -> list[Component]:
        """Its members whose failure rates follow a trend."""
        return [member for member in self.members(block) if member.family.is_repaired]

    def taking_part(self, record: Record) -> list[Component]:
        """The units that a record exercised."""
        if record.legs or record.of in self.segments:
            worn = self.wear(record.of, self.mission_of(record, record.longest), record.seen.forced)
            return list({unit.name: unit for unit, _ in worn}.values())
        names = self.diagram.taking_part(record.of, record.seen.forced)
        return [self.components[name] for name in sorted(names) if name in self.components]

    def wear(self, block: str, mission: Mission, absent: Collection[str] = ()) -> Iterator[tuple[Component, Mission]]:
        """What bears on whether a block works: each unit, with each stretch of the mission in which it can fail.

        A stretch has one set of conditions. For the system or a segment, none comes after the unit is last needed.
        """
        last: dict[str, int] = {}
        checked = [(block, len(mission.legs) - 1)]
        if mission.legs and block in (SYSTEM, *self.segments):
            checked = [(leg.name, index) for index, leg in enumerate(mission.legs) if block in (SYSTEM, leg.name)]
        for name, index in checked:
            last |= dict.fromkeys(self.diagram.taking_part(name, absent) & self.components.keys(), index)
        for name in sorted(last):
            unit = self.components[name]
            if mission.legs:
                yield from ((unit, stretch) for stretch in mission.until(last[name]).wearing(*unit.targets))
            elif not mission.segment or not mission.segment.in_time.isdisjoint(unit.targets):
                yield unit, mission

    def starts_fresh(self, segment: str) -> bool:
        """Whether nothing that it needs can have failed, or aged, in an earlier segment."""
        earlier = self.mission.legs[: self.mission.leg_of(segment)]
        return all(leg.worn.isdisjoint(unit.targets) for unit in self.members(segment) for leg in earlier)

    def mission_of(self, record: Record, time: float = 0.0) -> Mission:
        """What a record's block was put through: its own legs, or else a test of that length."""
        conditions, segment = self._settled(record.of, record.conditions), self.segments.get(record.of)
        mission = Mission(time, conditions, record.age, record.of in self.components, segment=segment)
        return mission.flying(record.legs) if record.legs else mission

    def mission_for(self, requirement: Requirement) -> Mission:
        mission = self.mission.at(requirement.at).wholly_under(requirement.under)
        return mission.steady(requirement.of) if requirement.is_steady else mission

    def asked(self, values: Under) -> "Study":
        """With other values for the mission's conditions."""
        return replace(self, mission=self.mission.under(values), asked_under=tuple(name for name, _ in values))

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
        return Conditions(under=self._settled(block, (mission or self.mission).steady(block).conditions).under)

    def values_met(self, block: str, mission: Mission, absent: Collection[str] = ()) -> dict[str, list[Setting]]:
        """Each condition that affects a block, with every value that it has along a mission."""
        if not mission.legs:
            return {name: [value] for name, value in self.values_for(block, mission).under}
        found: dict[str, dict[Setting, None]] = {}
        for unit, stretch in self.wear(block, mission, absent) if self.effects else ():
            for name, value in self.values_for(unit.name, stretch).under:
                found.setdefault(name, {})[value] = None
        return {name: list(found[name]) for name in sorted(found)}

    def values_stated(self, block: str, mission: Mission) -> Conditions:
        """As `values_for`, but for those that the segments' own replace throughout."""
        values = self.values_for(block, mission)
        if not mission.legs or block in self.segments:
            return values
        met = self.values_met(block, mission)
        return Conditions(under=tuple((name, value) for name, value in values.under if value in met.get(name, ())))

    def feels(self, condition: str) -> bool:
        """Whether the mission's value of a condition bears on anything that is asked, beside the segments' own."""
        legs = [leg for leg in self.mission.legs if condition not in dict(leg.under)]
        units = [unit for unit in self.components.values() if condition in self.conditions_on(unit.name)]
        in_legs = any(not leg.worn.isdisjoint(unit.targets) for leg in legs for unit in units)
        is_aged = any(unit.family.ages and self.mission.exposure(unit).age for unit in units)
        rates = (each.of for each in self.requirements if each.is_steady and each.of not in self.segments)
        return not self.segments or in_legs or is_aged or any(condition in self.conditions_on(of) for of in rates)

    def are_alike(self, block: str, first: Mission, second: Mission) -> bool:
        """Whether they have the same legs, of whatever lengths, and match in every condition that affects a block."""

        def course(mission: Mission) -> list[tuple[str, Conditions]]:
            legs = [(leg.name, self.values_for(SYSTEM, mission.only(leg))) for leg in mission.legs]
            is_new = legs and not any(mission.exposure(unit).age for unit in self.members(block))
            return legs if is_new else [*legs, ("", self.values_for(block, mission))]

        return course(first) == course(second)

    def is_as_asked(self, block: str, record: Record) -> bool:
        """Whether a record matches the mission in its legs, or else in every condition that affects a block."""
        if record.legs:
            return self.are_alike(block, self.mission_of(record), self.mission)
        tested = Mission(conditions=record.conditions)
        return not self.effects or self.values_for(block, tested) == self.values_for(block)

    def bears_on(self, record: Record, condition: str) -> bool:
        """Whether a condition affects any unit that a record exercised."""
        if not (record.seen.forced or self.segments):
            return condition in self.conditions_on(record.of)
        return condition in self.effects.conditions_on(unit.type for unit in self.taking_part(record))

    def with_latest_lots(self) -> "Study":
        """Which lot is the latest is kept apart from the records, so that leaving some out asks no other question."""
        of_lots = {name: [r for r in self.records if self.bears_on(r, name)] for name in self.effects.lots}
        latest = {name: latest_lot(name, records) for name, records in of_lots.items() if records}
        return replace(self, effects=replace(self.effects, latest=latest))

    def run_of(self, record: Record, unit: Component, target: Target | None = None) -> tuple[float, float]:
        """A unit's running time at the start of a record, and what the record adds to it."""
        running = self.mission_of(record, record.longest).exposure(unit, target).time
        meter = record.meter.start / record.time if isinstance(record, TimeOnTest) and record.meter and running else 0
        return record.age + running * meter, running

    def history(self, component: str, phase: int | None = None) -> History:
        return self.histories.get((self.components[component].type, self.design(component, phase)[0]), History())

    def with_ages_reached(self) -> "Study":
        """Like the latest lot, they are kept apart from the records."""
        runs: dict[tuple[str, int], list[tuple[float, float, float]]] = {}
        for record in self.records if any(unit.family.is_repaired for unit in self.types) else ():
            for unit in self.taking_part(record):
                first, running = self.run_of(record, unit) if unit.family.is_repaired else (0, 0)
                if running:
                    design = unit.type, self.design(unit.name, record.phase)[0]
                    runs.setdefault(design, []).append((first, first + running, self.weight(record)))
        histories = {key: History.of(own, self.components[key[0]].family.shares_fixes) for key, own in runs.items()}
        study = replace(self, histories=histories)
        following = (unit for unit in self.components.values() if unit.has_age_reached)
        aged = {u.name: replace(u, usage=replace(u.usage, age=study.history(u.name).reached)) for u in following}
        return replace(study, components={**self.components, **aged})

    def as_it_matters(self, block: str, mission: Mission) -> Mission:
        """Without what makes no difference to a block. Two missions are alike for it exactly if this is equal."""
        phase = self.last_change(block, mission.conditions.phase)
        mission = replace(mission, conditions=replace(self._settled(block, mission.conditions), phase=phase))
        mission = mission if self.runs(block) or mission.legs else mission.at(0.0)
        return mission if self.ages(block) else replace(mission, age=0.0)

    def exposure(self, unit: Component, mission: Mission | None = None, target: Target | None = None) -> Exposure:
        """What a unit, or a common event of its type, goes through; by default in the study's mission."""
        return self.as_it_matters(unit.name, mission or self.mission).exposure(unit, target)

    def own_time(self, block: str, mission: Mission | None = None) -> float:
        """A mission's length on a block's own clock, which for a component is its operating time."""
        mission, unit = mission or self.mission, self.components.get(block)
        return mission.exposure(unit).time if unit else mission.steady(block).time

    def through(self, phase: int) -> "Study":
        """The study as it stood at the end of a phase; for −1, before the first."""
        kept = self.keeping(lambda record: record.phase <= phase)
        return (
            replace(
                kept,
                mission=replace(self.mission, conditions=replace(self.mission.conditions, phase=max(phase, 0))),
                phases=self.phases[: phase + 1],
                left_ahead=tuple(each.name for each in self.phases[max(phase + 1, phases_begun(self.phases)) :]),
                opinions=tuple(opinion for opinion in self.opinions if opinion.imagined.phase <= phase),
                latest_day=latest_day(kept.every_record),
            )
            .with_latest_lots()
            .with_ages_reached()
        )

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

    @property
    def every_record(self) -> tuple[Record | SideRecord, ...]:
        return (*self.records, *self.maintenance.records, *self.multiplicities)

    def keeping(self, is_kept: Callable[[Record | SideRecord], bool]) -> "Study":
        return replace(
            self,
            records=tuple(filter(is_kept, self.records)),
            maintenance=self.maintenance.keeping(is_kept),
            multiplicities=tuple(filter(is_kept, self.multiplicities)),
        )

    def before_testing(self) -> "Study":
        return self.keeping(lambda _: False)

    def weight(self, record: Record | SideRecord) -> float:
        """The power to which a record's likelihood is raised."""
        weight = record.relevance
        for phase in self.phases[record.phase + 1 :]:
            weight *= phase.carry_over
        if self.half_life and record.day:
            weight *= 0.5 ** ((self.present - record.day) / self.half_life)
        return weight

    def with_priors(self, design: Choice, fix: Choice | None = None) -> "Study":
        """With other priors for every design of each type, and for its fixes."""

        components = self.components
        return replace(
            self,
            components={
                name: replace(unit, prior=design(components[unit.type], unit.prior))
                for name, unit in components.items()
            },
            phases=tuple(
                phase.with_priors(
                    lambda kind, prior: design(components[kind], prior),
                    lambda kind, prior: fix(components[kind], prior) if fix else prior,
                )
                for phase in self.phases
            ),
        )

    def with_shares(self, choose: Choice) -> "Study":
        """With other priors for each type's common causes, and for the share of its units that are defective."""

        def changed(unit: Component) -> Component:
            kind, model = self.components[unit.type], unit.common_cause
            model = model and replace(model, prior=choose(kind, model.prior))
            return replace(unit, common_cause=model, defective=unit.defective and choose(kind, unit.defective))

        return replace(self, components={name: changed(unit) for name, unit in self.components.items()})

    def last_change(self, block: str, phase: int | None = None) -> int:
        """The phase in which any member of a block was last fixed or redesigned, up to `phase` if that is given."""
        phases = list(enumerate(self.phases if phase is None else self.phases[: phase + 1]))
        return next((i for i, step in reversed(phases) if any(step.may_change(m.type) for m in self.members(block))), 0)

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
