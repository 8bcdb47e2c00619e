"""Orders for the variables of a decision diagram, whose size depends on little else.

All but those that follow the study's text are the same however the study lists its members.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcli.model.structure.formula import Formula, Lasts, Suffices

_FORCE_ROUNDS = 40


@dataclass(frozen=True)
class Circuit:
    """The gates of a tangled formula. An input that is no gate is a variable."""

    root: Formula
    inputs: Mapping[Formula, Sequence[Formula]]  # each gate comes after its own inputs

    @cached_property
    def uses(self) -> Counter[Formula]:
        return Counter(member for members in self.inputs.values() for member in members)

    @cached_property
    def keys(self) -> dict[Formula, tuple[float, int]]:
        """The variables beneath each part, counted at every use; and a number made of their names, to break ties."""
        keys = {part: (1.0, _fingerprint(part)) for part in self.uses if part not in self.inputs}
        for gate, members in self.inputs.items():
            weights, prints = zip(*(keys[member] for member in members), strict=True)
            keys[gate] = sum(weights), hash(tuple(sorted(prints)))
        return keys

    def depth_first(self, arranged: Callable[[Sequence[Formula]], Sequence[Formula]]) -> list[Formula]:
        """Gates and variables."""
        found: dict[Formula, None] = {}
        pending = [self.root]
        while pending:
            if (part := pending.pop()) not in found:
                found[part] = None
                pending += reversed(arranged(self.inputs.get(part, ())))
        return list(found)

    def variables(self, order: "Order") -> list[Formula]:
        """A unit's stretches stay together, in the order of time."""
        units: dict[Formula, list[Formula]] = {}
        for part in order(self):
            if part not in self.inputs:
                unit = part.operator.unit if isinstance(part.operator, Lasts | Suffices) else part
                units.setdefault(unit, []).append(part)
        return [
            part for parts in units.values() for part in sorted(parts, key=lambda p: getattr(p.operator, "rank", 0))
        ]


Order = Callable[[Circuit], list[Formula]]


def _fingerprint(variable: Formula) -> int:
    """`hash` of a text differs between runs; that of whole numbers does not."""
    name = min((event.name for event in variable.events()), default="")
    return hash((*map(ord, name), getattr(variable.operator, "rank", 0)))


def as_written(circuit: Circuit) -> list[Formula]:
    return circuit.depth_first(lambda members: members)


def backwards(circuit: Circuit) -> list[Formula]:
    return circuit.depth_first(lambda members: members[::-1])


def heaviest_first(circuit: Circuit) -> list[Formula]:
    """Minato, Ishiura and Yajima (1990)."""
    return circuit.depth_first(lambda members: sorted(members, key=circuit.keys.__getitem__, reverse=True))


def lightest_first(circuit: Circuit) -> list[Formula]:
    return circuit.depth_first(lambda members: sorted(members, key=circuit.keys.__getitem__))


def most_shared_first(circuit: Circuit) -> list[Formula]:
    """Fujita, Fujisawa and Kawato (1988)."""
    return circuit.depth_first(lambda members: sorted(members, key=lambda m: (-circuit.uses[m], circuit.keys[m])))


def by_force(circuit: Circuit) -> list[Formula]:
    """FORCE (Aloul, Markov and Sakallah, 2003): each part moves to the mean centre of the gates that it touches."""
    parts = heaviest_first(circuit)
    index = {part: place for place, part in enumerate(parts)}
    gates, pins = np.array(
        sorted((index[gate], index[pin]) for gate, members in circuit.inputs.items() for pin in (gate, *members))
    ).T
    places = np.arange(len(parts), dtype=float)
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(gates, places[pins]) / np.maximum(np.bincount(gates), 1)
        pulled = np.bincount(pins, centres[gates]) / np.bincount(pins)
        places[np.argsort(pulled, kind="stable")] = np.arange(len(parts))
    return [parts[place] for place in np.argsort(places)]


ORDERS: tuple[Order, ...] = (as_written, heaviest_first, lightest_first, most_shared_first, by_force, backwards)
