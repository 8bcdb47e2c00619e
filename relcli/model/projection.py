"""Tests that are still to come: which types they find, and so get fixed."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from relcli.model.diagram import SYSTEM, Standby
from relcli.model.hazard import failure_probability
from relcli.model.operations import Operation
from relcli.model.priors.conjugate import Gamma
from relcli.model.structure.formula import Event
from relcli.model.study import Study
from relcli.numerics.arrays import Array

# The hazard that a type will go through before its first failure. It is a standard exponential, whatever the type.
LUCK = Gamma(1.0, 1.0)


@dataclass(frozen=True)
class LeftIfFound(Operation):
    """The factor on a type's failures: from its hazard in the tests, its luck, and −ln of its fix's effectiveness."""

    def __call__(self, hazard: Array, luck: Array, effectiveness: Array) -> Array:
        return np.where(hazard > luck, failure_probability(effectiveness), 1.0)


def events_at_risk(study: Study) -> dict[str, dict[Event, float]]:
    """By type: what can strike its units in the system, each with the number of units' worth that are exposed.

    Until the first failure, a spare waits.
    """
    diagram, waiting = study.diagram, dict[str, float]()
    for block in diagram.standby_blocks(SYSTEM):
        if isinstance(block, Standby):
            share = (block.need + block.dormant * (block.count - block.need)) / block.count
            waiting |= dict.fromkeys(diagram.components_in(block.member), share)
    counts, found = diagram.units(SYSTEM), defaultdict[str, dict[Event, float]](dict)
    is_alone = diagram.resolve(SYSTEM) in study.components
    for unit in study.members(SYSTEM):
        shared = () if is_alone else unit.shared_events
        found[unit.type] |= {event: 1 for events in shared for event in events}
        found[unit.type][Event(unit.name, "own" if shared else "")] = counts[unit.name] * waiting.get(unit.name, 1)
    return dict(found)
