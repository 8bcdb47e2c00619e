"""One unit of a study."""

from dataclasses import dataclass, field
from functools import cached_property

from relcli.errors import NOWHERE, Location
from relcli.model.common_cause import CommonCause
from relcli.model.families.base import Family
from relcli.model.mission import Usage
from relcli.model.priors.base import Prior
from relcli.model.segments import Target
from relcli.model.structure.formula import Event


@dataclass(frozen=True, kw_only=True)
class Component:
    """A physical unit. One declared `same_as` another repeats its type's family, prior and common cause."""

    name: str
    family: Family
    prior: Prior
    same_as: str | None = None  # always the type itself, never another `same_as` unit
    common_cause: CommonCause | None = None
    defective: Prior | None = None  # a pass/fail prior on the share of units that can fail
    usage: Usage = Usage()
    has_age_reached: bool = False  # its age is not stated, and is the greatest in the records of its type
    source: str | None = None
    label: str = ""
    note: str = ""
    where: Location = field(default=NOWHERE, compare=False)
    prior_where: Location = field(default=NOWHERE, compare=False)

    @property
    def type(self) -> str:
        return self.same_as or self.name

    @cached_property
    def shared_events(self) -> tuple[tuple[Event, ...], ...]:
        """For each of its copies, the common events that strike it. One entry, if that is the same for all."""
        return self.common_cause.shared_events(self.name, self.type) if self.common_cause else ()

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        """What can fail it: itself, and then any common events."""
        common = (event.target for events in self.shared_events for event in events)
        return (Target(self.name), *dict.fromkeys(common))
