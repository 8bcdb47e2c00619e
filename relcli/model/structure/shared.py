"""One decision diagram with many roots: for a large tangled formula, its parts, and the same with a part forced.

Those have most of their gates in common, and each gate is built only once.
"""

from collections.abc import Sequence

from relcli.model.structure import bdd
from relcli.model.structure.formula import FAILS, WORKS, Formula
from relcli.model.structure.search import combine


class SharedDiagram:
    def __init__(self, variables: Sequence[Formula]) -> None:
        """They are independent, and in their order."""
        self._supports = [variable.support for variable in variables]
        self._index = {atom.support: index for index, part in enumerate(variables) for atom in part.atoms()}
        self.support = sum(self._supports)
        self.builder = bdd.Builder(len(variables))
        self._built = {WORKS: bdd.TRUE, FAILS: bdd.FALSE}

    def _variable_of(self, part: Formula) -> int | None:
        """The one that holds all its units. It may stand for that variable, as it is or with something forced."""
        index = self._index.get(part.support & -part.support)
        return None if index is None or part.support & ~self._supports[index] else index

    def variables_in(self, root: Formula) -> dict[int, Formula] | None:
        """What stands for each variable. None if the formula has others, or has two things for one."""
        if root.support & ~self.support or self._variable_of(root) is not None:
            return None
        found: dict[int, Formula] = {}
        for part in root.walk(lambda part: self._variable_of(part) is None):
            if (index := self._variable_of(part)) is not None and found.setdefault(index, part) is not part:
                return None
        return found

    def node(self, formula: Formula) -> int:
        """Raises TooTangledError once the diagram is full."""
        if formula not in self._built:
            if (index := self._variable_of(formula)) is not None:
                self._built[formula] = self.builder.branch(index, bdd.TRUE, bdd.FALSE)
            else:
                self._built[formula] = combine(self.builder, formula.operator, list(map(self.node, formula.members)))
        return self._built[formula]
