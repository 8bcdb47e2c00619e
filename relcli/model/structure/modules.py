"""Splits a formula into a tree of independent modules, with a decision diagram only where units are shared."""

from collections.abc import Mapping, Sequence

from relcli.model.structure import bdd
from relcli.model.structure.formula import FAILS, WORKS, Formula, Formulas, InTurn, Paths
from relcli.model.structure.gates import Parallel, Series
from relcli.model.structure.ordering import Circuit
from relcli.model.structure.search import Search
from relcli.model.structure.shared import SharedDiagram
from relcli.model.structure.simplify import circuit_of, simplified

# A long series is summed as a tree, so that a change to one member redoes little of the sum.
_FAN_OUT = 8
_STEPS_OF_A_LINK = 2  # to simplify and order a formula
_WORTH_SHARING = 5_000  # steps
_TERMINALS = {WORKS: bdd.TRUE, FAILS: bdd.FALSE}


class Modules:
    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._trees: dict[Formula, Formula] = {}
        self._search = Search()
        self._shared: list[SharedDiagram] = []
        self._steps = 0  # that all its decision diagrams have taken so far
        self._steps_for: dict[Formula, int] = {}

    def tree(self, formula: Formula) -> Formula:
        """An equivalent formula in which the members of every gate are independent."""
        if formula not in self._trees:
            before = self._steps
            self._trees[formula] = self._split(formula)
            self._steps_for[formula] = self._steps - before
        return self._trees[formula]

    def steps_for(self, formula: Formula) -> int:
        """That its tree took, when it was first made."""
        return self._steps_for[formula]

    def _split(self, formula: Formula) -> Formula:
        operator, make = formula.operator, self._formulas.make
        if not formula.members or isinstance(operator, InTurn):
            return formula  # Members that run in turn are plain series, and are told apart by their units.
        if formula.is_atom:
            return make(operator, map(self.tree, formula.members))
        groups = _independent_groups(formula.members)
        if len(groups) == len(formula.members) and not isinstance(operator, Paths):
            members = [self.tree(member) for member in formula.members]
        elif len(groups) > 1 and isinstance(operator, Series | Parallel):
            members = [self.tree(make(operator, group)) for group in groups]
        else:
            return self._decision(formula)
        while isinstance(operator, Series) and len(members) > _FAN_OUT:
            members = [make(operator, members[i : i + _FAN_OUT]) for i in range(0, len(members), _FAN_OUT)]
        return make(operator, members)

    def _decision(self, root: Formula) -> Formula:
        if tree := self._from_a_shared_diagram(root):
            return tree
        circuit, before = circuit_of(root), self._steps
        self._steps += _STEPS_OF_A_LINK * circuit.uses.total()
        simpler = simplified(self._formulas, circuit)
        tree = self._searched(circuit) if simpler is root else self._split(simpler)
        ranks, variables = self._search.ranks, [part for part in circuit.uses if part not in circuit.inputs]
        if self._steps - before > _WORTH_SHARING and all(atom in ranks for atom in root.atoms()):
            variables.sort(key=lambda part: min(map(ranks.__getitem__, part.atoms()), default=0))
            # It replaces those of its simpler forms, which hold fewer of its parts.
            others = [other for other in self._shared if other.support != root.support]
            self._shared = [*others, SharedDiagram([part for part in variables if part.support])]
        return tree

    def _searched(self, circuit: Circuit) -> Formula:
        trees = {part: self.tree(part) for part in circuit.uses if part not in circuit.inputs}
        constants = {part: _TERMINALS[tree] for part, tree in trees.items() if tree in _TERMINALS}
        if (best := self._search.smallest(circuit, constants)) is None:
            repeated = [part for part, times in circuit.uses.most_common() if times > 1]
            names = dict.fromkeys(event.name for part in repeated or [circuit.root] for event in part.events())
            raise bdd.TooTangledError(list(names))
        self._steps += best.builder.work
        return self._finished(best.builder, best.top, dict(enumerate(best.variables)))

    def _from_a_shared_diagram(self, root: Formula) -> Formula | None:
        for shared in self._shared:
            variables = shared.variables_in(root)
            if variables and not any(self.tree(part) in _TERMINALS for part in variables.values()):
                before = shared.builder.work
                try:
                    return self._finished(shared.builder, shared.node(root), variables)
                except bdd.TooTangledError:
                    self._shared.remove(shared)
                    return None
                finally:
                    self._steps += shared.builder.work - before + len(variables)
        return None

    def _finished(self, builder: bdd.Builder, top: int, variables: Mapping[int, Formula]) -> Formula:
        if top in (bdd.FALSE, bdd.TRUE):
            return WORKS if top == bdd.TRUE else FAILS
        order = sorted(variables)
        decision = builder.finished(top, order)
        self._steps += decision.size // 8
        return self._formulas.make(decision, (self.tree(variables[index]) for index in order))


def _independent_groups(members: Sequence[Formula]) -> list[list[Formula]]:
    """The members, gathered so that no two groups share a unit. Order is kept."""
    seen = shared = 0
    for member in members:
        shared |= seen & member.support
        seen |= member.support
    supports: list[int] = []
    for member in members:
        if mask := member.support & shared:
            apart = [other for other in supports if not other & mask]
            supports = [*apart, mask | sum(other for other in supports if other & mask)]
    groups: dict[int, list[Formula]] = {}
    for index, member in enumerate(members):
        key = next(mask for mask in supports if mask & member.support) if member.support & shared else -1 - index
        groups.setdefault(key, []).append(member)
    return list(groups.values())
