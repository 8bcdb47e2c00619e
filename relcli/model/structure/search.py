"""Searches for an order of the variables under which a decision diagram is small."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from relcli.limits import MAX_DECISION_NODES
from relcli.model.structure import bdd
from relcli.model.structure.formula import Formula, Operator, Paths
from relcli.model.structure.gates import Negation, Parallel, Series, Vote
from relcli.model.structure.ordering import ORDERS, Circuit, Order

_FEW_NODES = 1_000  # with which a diagram is not worth a search
# So many of the orders that have got furthest may go on to so many nodes, round by round.
_ROUNDS = ((len(ORDERS), 25_000), (3, 100_000), (2, 300_000), (1, MAX_DECISION_NODES), (len(ORDERS), 600_000))


def combine(builder: bdd.Builder, operator: Operator, nodes: Sequence[int]) -> int:
    match operator:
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
            raise TypeError(f"{operator} is not a Boolean gate")


class Attempt:
    """A diagram under one order. It can be taken up again with a larger budget."""

    def __init__(self, circuit: Circuit, constants: Mapping[Formula, int], order: Order) -> None:
        self._circuit, self.order = circuit, order
        self.variables = [part for part in circuit.variables(order) if part not in constants]
        self.builder, self._built = bdd.Builder(len(self.variables)), dict(constants)

    def advance(self, budget: int) -> bool:
        """Whether it is finished within so many nodes."""
        builder, built = self.builder, self._built
        builder.allow(budget)
        with suppress(bdd.TooTangledError):
            built |= {part: builder.branch(index, bdd.TRUE, bdd.FALSE) for index, part in enumerate(self.variables)}
            for gate, members in self._circuit.inputs.items():
                if gate not in built:
                    built[gate] = combine(builder, gate.operator, [built[member] for member in members])
        return self._circuit.root in built

    @property
    def top(self) -> int:
        return self._built[self._circuit.root]

    @property
    def size(self) -> int:
        return len(self.builder.nodes)

    @property
    def progress(self) -> tuple[int, int]:
        """The gates that are built; and among equals, the fewest nodes up to the last of them."""
        return len(self._built), -max(self._built.values(), default=0)


class Search:
    """Diagrams of one study are alike, so what served for the last is tried first, with room to spare."""

    def __init__(self) -> None:
        self._order, self._expected = ORDERS[0], _FEW_NODES
        self.ranks: dict[Formula, int] = {}  # of the atoms, in the orders that the searches found

    def smallest(self, circuit: Circuit, constants: Mapping[Formula, int]) -> Attempt | None:
        is_known = all(atom in self.ranks for part in circuit.variables(ORDERS[0]) for atom in part.atoms())
        usual = Attempt(circuit, constants, self._as_ranked if is_known else self._order)
        if usual.advance(self._expected):
            return usual
        del usual
        if best := _race([Attempt(circuit, constants, order) for order in ORDERS]):
            self._order, self._expected = best.order, max(2 * best.size, _FEW_NODES)
            atoms = dict.fromkeys([*(atom for part in best.variables for atom in part.atoms()), *self.ranks])
            self.ranks = {atom: rank for rank, atom in enumerate(atoms)}
        return best

    def _as_ranked(self, circuit: Circuit) -> list[Formula]:
        variables = circuit.variables(ORDERS[0])
        return sorted(variables, key=lambda part: min(map(self.ranks.__getitem__, part.atoms()), default=0))


def _race(attempts: list[Attempt]) -> Attempt | None:
    for count, budget in _ROUNDS:
        attempts.sort(key=lambda attempt: attempt.progress, reverse=True)
        best = None
        for attempt in attempts[:count]:
            best = attempt if attempt.advance(best.size if best else budget) else best
            if best and budget > _ROUNDS[0][1]:
                return best
        if best:
            return best
        if budget == MAX_DECISION_NODES:
            del attempts[0]  # to free its memory
    return None
