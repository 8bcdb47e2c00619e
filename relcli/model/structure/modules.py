"""Splits a formula into a tree of independent modules, with a decision diagram only where units are shared."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from relcli.model.structure import bdd
from relcli.model.structure.formula import FAILS, WORKS, Formula, Formulas, InTurn, Paths
from relcli.model.structure.gates import Negation, Parallel, Series, Vote
from relcli.model.structure.ordering import ORDERS, Circuit, Order

# A long series is summed as a tree, so that a change to one member redoes little of the sum.
_FAN_OUT = 8
# Nodes. A diagram that is built with so few is not worth a search; and the budget of each order in a search.
_FEW_NODES, _TRIAL_NODES = 1_000, 25_000
_TERMINALS = {WORKS: bdd.TRUE, FAILS: bdd.FALSE}


class Modules:
    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._trees: dict[Formula, Formula] = {}
        self.work: dict[Formula, int] = {}  # the steps that each decision diagram took to build
        # Diagrams of one study are alike, so the order that won the last search is tried first, with room to spare.
        self._order, self._expected = ORDERS[0], _FEW_NODES

    def tree(self, formula: Formula) -> Formula:
        """An equivalent formula in which the members of every gate are independent."""
        if formula not in self._trees:
            self._trees[formula] = self._split(formula)
        return self._trees[formula]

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
        circuit = self._circuit(root)
        trees = {part: self.tree(part) for part in circuit.uses if part not in circuit.inputs}
        constants = {part: _TERMINALS[tree] for part, tree in trees.items() if tree in _TERMINALS}
        best = self._smallest(circuit, constants)
        if best.top is None:
            repeated = [part for part, times in circuit.uses.most_common() if times > 1]
            names = dict.fromkeys(event.name for part in repeated or [root] for event in part.events())
            raise bdd.TooTangledError(list(names))
        if best.top in (bdd.FALSE, bdd.TRUE):
            return WORKS if best.top == bdd.TRUE else FAILS
        tree = self._formulas.make(best.builder.finished(best.top), map(self.tree, best.variables))
        self.work[tree] = best.builder.work
        return tree

    def _circuit(self, root: Formula) -> Circuit:
        modules, uses = find_modules(root, lambda formula: () if formula.is_atom else formula.members)
        inputs: dict[Formula, Sequence[Formula]] = {}

        def visit(gate: Formula) -> None:
            members = gate.members
            for member in members:
                if member not in modules and member not in inputs:
                    visit(member)
            # Members that nothing else uses need only one variable between them.
            private = dict.fromkeys(member for member in members if member in modules and uses[member] == 1)
            if private and isinstance(gate.operator, Series | Parallel):
                merged = self._formulas.make(gate.operator, private)
                members = (merged, *(member for member in members if member not in private))
            inputs[gate] = members

        visit(root)
        return Circuit(root, inputs)

    def _smallest(self, circuit: Circuit, constants: Mapping[Formula, int]) -> "_Built":
        """Every order gets a small budget of nodes; and if none will do, the whole limit."""
        best = _build(circuit, constants, self._order, self._expected)
        if best.top is not None:
            return best
        unfinished = []
        for order in ORDERS:
            tried = _build(circuit, constants, order, _TRIAL_NODES if best.top is None else best.size)
            unfinished.append(tried)
            best = best if tried.top is None else tried
        # The one that got furthest is the most likely to finish.
        for tried in sorted(unfinished, key=lambda tried: -tried.gates):
            best = _build(circuit, constants, tried.order) if best.top is None else best
        if best.top is not None:
            self._order, self._expected = best.order, max(2 * best.size, _FEW_NODES)
        return best


class _Built(NamedTuple):
    order: Order
    builder: bdd.Builder
    variables: Sequence[Formula]
    gates: int  # that were built
    top: int | None  # None if the budget ran out

    @property
    def size(self) -> int:
        return len(self.builder.nodes)


def _build(circuit: Circuit, constants: Mapping[Formula, int], order: Order, budget: int | None = None) -> _Built:
    variables = [part for part in circuit.variables(order) if part not in constants]
    builder, gates = bdd.Builder(len(variables), budget), 0
    with suppress(bdd.TooTangledError):
        built = {part: builder.branch(index, bdd.TRUE, bdd.FALSE) for index, part in enumerate(variables)}
        built |= constants
        for gate, members in circuit.inputs.items():
            built[gate] = _combine(builder, gate, [built[member] for member in members])
            gates += 1
        return _Built(order, builder, variables, gates, built[circuit.root])
    return _Built(order, bdd.Builder(0), variables, gates, None)


def _combine(builder: bdd.Builder, formula: Formula, nodes: list[int]) -> int:
    match formula.operator:
        case Series():
            return builder.fold(bdd.FALSE, nodes)
        case Parallel():
            return builder.fold(bdd.TRUE, nodes)
        case Negation():
            return builder.negate(nodes[0])
        case Vote(need):
            return builder.at_least(need, nodes)
        case Paths(links):
            return builder.connected(links, nodes)
        case _:
            raise TypeError(f"{formula.operator} is not a Boolean gate")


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


def find_modules(
    root: Formula, members_of: Callable[[Formula], Sequence[Formula]]
) -> tuple[set[Formula], Counter[Formula]]:
    """The subformulas whose insides are reached only through them, and how often each subformula is used.

    By the visit dates of one depth-first walk (Dutuit and Rauzy, 1996).
    """
    clock = count()
    entered: dict[Formula, int] = {}
    left: dict[Formula, int] = {}
    last: dict[Formula, int] = {}
    uses: Counter[Formula] = Counter()

    def visit(formula: Formula) -> None:
        uses[formula] += 1
        if formula not in entered:
            entered[formula] = next(clock)
            for member in members_of(formula):
                visit(member)
            left[formula] = next(clock)
        last[formula] = next(clock)

    visit(root)
    spans: dict[Formula, tuple[int, int]] = {}
    modules = set()
    for formula, exit_date in left.items():
        inside = [spans[member] for member in members_of(formula)]
        earliest = min((span[0] for span in inside), default=exit_date)
        latest = max((span[1] for span in inside), default=entered[formula])
        if earliest > entered[formula] and latest < exit_date:
            modules.add(formula)
        spans[formula] = (min(earliest, entered[formula]), max(latest, last[formula]))
    return modules, uses
