"""A validated study: immutable, and free of anything to do with files or syntax."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from relcli.errors import NOWHERE, Location
from relcli.model.diagram import SYSTEM, Diagram
from relcli.model.families.base import Family
from relcli.model.priors.base import Prior
from relcli.model.priors.population import Population
from relcli.model.records import Opinion, Record
from relcli.model.warnings import Acceptance

Metric = Literal["reliability", "mtbf"]

# The sensitivity variants that every study has, beside its own prior sets.
VARIANTS = ("as_written", "weaker", "stronger", "jeffreys", "uniform_system")


@dataclass(frozen=True, kw_only=True)
class Component:
    """A physical unit. One declared `same_as` another repeats its type's family, prior and common cause."""

    name: str
    family: Family
    prior: Prior
    same_as: str | None = None  # always the type itself, never another `same_as` unit
    common_cause: Prior | None = None  # a pass/fail prior on the beta factor
    demands: float = 1.0
    duty: float = 1.0
    age: float = 0.0
    source: str | None = None
    label: str = ""
    note: str = ""
    where: Location = field(default=NOWHERE, compare=False)
    prior_where: Location = field(default=NOWHERE, compare=False)

    @property
    def type(self) -> str:
        return self.same_as or self.name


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
    changes: Mapping[str, Change] = field(default_factory=dict)
    where: Location = field(default=NOWHERE, compare=False)


@dataclass(frozen=True, kw_only=True)
class Requirement:
    name: str
    of: str = SYSTEM
    metric: Metric = "reliability"
    threshold: float
    at: float | None = None  # the mission time unless stated; None for an MTBF, or where nothing is timed
    confidence: float = 0.8
    goal: float | None = None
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
    rows: int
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
    mission_time: float | None = None
    credible_level: float = 0.8
    components: Mapping[str, Component]
    diagram: Diagram
    records: tuple[Record, ...] = ()
    phases: tuple[Phase, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    prior_sets: Mapping[str, Mapping[str, Prior]] = field(default_factory=dict)
    populations: Mapping[str, Population] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    accepted: tuple[Acceptance, ...] = ()
    files: tuple[InputFile, ...] = ()
    record_files: tuple[RecordFile, ...] = ()
    path_doubts: tuple[str, ...] = ()  # of whether the right files were read
    where: Location = NOWHERE
    population_places: Mapping[str, Location] = field(default_factory=dict)
    places: Mapping[str, Location] = field(default_factory=dict)  # where each subsystem and SYSTEM is defined

    @property
    def last_phase(self) -> int:
        return max(len(self.phases) - 1, 0)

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
        return [self.components[name] for name in self.diagram.components(block)]

    def is_timed(self, block: str) -> bool:
        return any(member.family.timed for member in self.members(block))

    def through(self, phase: int) -> "Study":
        """The study as it stood at the end of a phase."""
        records = tuple(record for record in self.records if record.phase <= phase)
        return replace(self, phases=self.phases[: phase + 1], records=records)

    def before_testing(self) -> "Study":
        return replace(self, records=tuple(record for record in self.records if isinstance(record, Opinion)))

    def weight(self, record: Record) -> float:
        """The power to which a record's likelihood is raised. Opinions are priors, so they carry over whole."""
        weight = record.relevance
        if not isinstance(record, Opinion):
            for phase in self.phases[record.phase + 1 :]:
                weight *= phase.carry_over
        return weight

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
