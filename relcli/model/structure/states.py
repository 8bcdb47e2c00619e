"""A diagram evaluated on many sampled states of its units at once. A whole number holds one bit for each state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from operator import and_, or_
from typing import Self

from relcli.model.diagram import SYSTEM, AtLeast, Block, Network
from relcli.model.structure.formula import WORKS, Formula, Operator, Paths
from relcli.model.structure.gates import Negation, Parallel, Series, Vote
from relcli.model.structure.logic import Logic, paths_of


@dataclass(frozen=True, eq=False)
class Wiring:
    """Unlike a formula, it keeps apart two names with the same definition, so that one can be forced alone."""

    gates: Sequence[tuple[Operator | None, tuple[int, ...]]]  # each after its inputs; None for an atom or a constant
    leaves: Mapping[int, Formula]
    named: Mapping[str, int]  # the blocks that are not under `copies` or in standby

    @classmethod
    def of(cls, logic: Logic) -> Self:
        gates: list[tuple[Operator | None, tuple[int, ...]]] = []
        known: dict[Formula, int] = {}
        named: dict[str, int] = {}

        def added(operator: Operator | None, inputs: Sequence[int]) -> int:
            gates.append((operator, tuple(inputs)))
            return len(gates) - 1

        def of_formula(part: Formula) -> int:
            if part not in known:
                is_leaf = part.is_atom
                known[part] = added(None, ()) if is_leaf else added(part.operator, list(map(of_formula, part.members)))
            return known[part]

        def of_block(block: Block) -> int:
            if isinstance(block, str):
                if block not in named:
                    inner = logic.diagram.blocks.get(block)
                    top = of_formula(logic.of_block(block)) if inner is None else of_block(inner)
                    named[block] = added(Series(), [top])
                return named[block]
            if isinstance(block, AtLeast):
                operator = Series() if block.need == len(block.members) else Vote(block.need)
                return added(Parallel() if block.need == 1 else operator, list(map(of_block, block.members)))
            if isinstance(block, Network):
                paths, nodes = paths_of(block)
                return added(paths, list(map(of_block, nodes)))
            return of_formula(logic.of_block(block))

        of_block(SYSTEM)
        return cls(gates, {index: part for part, index in known.items() if part.is_atom}, named)

    @cached_property
    def _users(self) -> list[list[int]]:
        users: list[list[int]] = [[] for _ in self.gates]
        for index, (_, inputs) in enumerate(self.gates):
            for source in inputs:
                users[source].append(index)
        return users

    def above(self, name: str) -> list[int]:
        """The gates that a block can change, each after its inputs."""
        found, pending = set(), [self.named[name]]
        while pending:
            fresh = [user for user in self._users[pending.pop()] if user not in found]
            found.update(fresh)
            pending += fresh
        return sorted(found)

    def values(self, atoms: Mapping[Formula, int], ones: int) -> list[int]:
        """In which states each gate works, from those in which each atom does. The last is the system."""
        values: list[int] = []
        for index, (operator, inputs) in enumerate(self.gates):
            if operator is None:
                values.append(atoms.get(self.leaves[index], ones if self.leaves[index] is WORKS else 0))
            else:
                values.append(_output(operator, [values[source] for source in inputs], ones))
        return values

    def critical(self, name: str, values: Sequence[int], ones: int) -> int:
        """The states in which the system works if the block does, and fails if it does not."""
        changed = {self.named[name]: ones ^ values[self.named[name]]}
        for index in self.above(name):
            operator, inputs = self.gates[index]
            if operator and not changed.keys().isdisjoint(inputs):
                output = _output(operator, [changed.get(source, values[source]) for source in inputs], ones)
                changed |= {} if output == values[index] else {index: output}
        return values[-1] ^ changed.get(len(values) - 1, values[-1])


def _output(operator: Operator, inputs: Sequence[int], ones: int) -> int:
    match operator:
        case Series():
            return reduce(and_, inputs) if inputs else ones
        case Parallel():
            return reduce(or_, inputs)
        case Negation():
            return ones ^ inputs[0]
        case Vote(need):
            reached = [ones] + [0] * need
            for member in inputs:
                reached[1:] = [more | (fewer & member) for fewer, more in pairwise(reached)]
            return reached[need]
        case Paths(links):
            fed, before = [0] * len(inputs) + [ones], list[int]()
            while fed != before:
                before = fed.copy()
                for source, target in links:
                    fed[target] |= fed[source] & inputs[target] if target >= 0 else 0
            return reduce(or_, (fed[source] for source, target in links if target < 0))
        case _:
            raise TypeError(f"{operator} is not a Boolean gate")
