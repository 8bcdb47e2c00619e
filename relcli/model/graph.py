"""Quantities as a graph of operations on the unknowns.

Every value is an array whose last axis runs over draws; a constant has one draw and broadcasts. The
likelihood and everything that is reported are nodes of one graph, so that the sampler can recompute only
what a move touches.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np

from relcli.errors import NOWHERE, Location
from relcli.model.operations import Add, Multiply, Operation, Since, Times, Value
from relcli.model.priors.base import Prior
from relcli.numerics.arrays import Array

_serials = count()


class Node:
    """An operation on the values of `inputs`. A node without one is supplied from outside."""

    def __init__(self, operation: Operation | None = None, *inputs: "Node") -> None:
        self.operation = operation
        self.inputs = inputs
        self.serial = next(_serials)  # always above those of its inputs
        # An input's set is reused where it will do, or a large study would hold thousands of copies of it.
        sets = [node.unknowns for node in inputs]
        largest = max(sets, key=len, default=frozenset())
        rest = [other for other in sets if other is not largest and not other <= largest]
        self.unknowns: frozenset[Unknown] = largest.union(*rest) if rest else largest

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Nodes that are made later, in the process that receives this one, must still come after it."""
        global _serials
        self.__dict__.update(state)
        _serials = count(max(next(_serials), self.serial + 1))

    def __repr__(self) -> str:
        return f"n{self.serial} = {self.operation}({', '.join(f'n{node.serial}' for node in self.inputs)})"

    @property
    def coefficient(self) -> float | None:
        """c, if this is c times the sum of its inputs."""
        return self.operation.coefficient if self.operation else None

    @property
    def linear(self) -> "tuple[Unknown, float] | None":
        """(u, c) if this is c times the hazard that the unknown u stands for."""
        if unknown := unknown_of(self):
            return (unknown, 1.0) if unknown.prior.is_hazard else None
        if self.coefficient is None or len(self.unknowns) > 1:
            return None
        parts = [part for node in self.inputs if (part := node.linear)]
        if len(parts) < len(self.inputs):
            return None
        return parts[0][0], self.coefficient * sum(factor for _, factor in parts)


class Constant(Node):
    def __init__(self, value: float | Array) -> None:
        self.value: Array = np.atleast_1d(np.asarray(value, dtype=float))
        super().__init__(Value(self.value))


class Unknown(Node):
    """Unbounded coordinates with a prior: shape (draws,), or (dimension, draws) for several."""

    def __init__(
        self, key: str, name: str, prior: Prior, where: Location = NOWHERE, parents: "tuple[Unknown, ...]" = ()
    ) -> None:
        super().__init__()
        self.key = key  # unique within a study, and the same in its variants
        self.name = name
        self.prior = prior
        self.where = where
        self.parents = parents  # a member's population
        self.unknowns = frozenset([self])

    def __repr__(self) -> str:
        return f"n{self.serial} ~ {self.prior.describe()} ({self.name})"


@dataclass(frozen=True)
class Natural(Operation):
    """From an unknown's coordinates to its parameters."""

    prior: Prior

    def __call__(self, x: Array) -> Array:
        return self.prior.natural(x)


def natural(unknown: Unknown) -> Node:
    return Node(Natural(unknown.prior), unknown)


def unknown_of(parameters: Node) -> Unknown | None:
    """The unknown whose parameters these are, unless they are known."""
    source = parameters.inputs[0] if isinstance(parameters.operation, Natural) else None
    return source if isinstance(source, Unknown) else None


def apply(operation: Operation, *inputs: Node) -> Node:
    """A node for the operation, computed at once if the inputs are constants."""
    values = [node.value for node in inputs if isinstance(node, Constant)]
    if len(values) < len(inputs):
        return Node(operation, *inputs)
    with np.errstate(all="ignore"):
        return Constant(operation(*values))


def scale(node: Node, factor: float) -> Node:
    if factor == 0:
        return Constant(0.0)
    return node if factor == 1 else apply(Times(factor), node)


def total(nodes: Sequence[Node]) -> Node:
    if len(nodes) == 1:
        return nodes[0]
    return apply(Add(), *nodes) if nodes else Constant(0.0)


def product(first: Node, second: Node) -> Node:
    """Keeps a product with a known number linear, which conjugate updates rely on."""
    for node, factor in ((first, second), (second, first)):
        if isinstance(factor, Constant) and np.isfinite(factor.value).all():
            return scale(node, factor.value.item())
    return apply(Multiply(), first, second)


def increase(later: Sequence[Node], earlier: Sequence[Node]) -> Node:
    """From one sum of hazards to a larger one.

    What both hold is cancelled, which keeps the digits of a short segment after a long one, and keeps a series linear.
    """
    weights: defaultdict[Node, float] = defaultdict(float)
    for nodes, sign in ((later, 1), (earlier, -1)):
        for node in nodes:
            weights[node] += sign
    pending = sorted((-node.serial, node) for node in weights)
    while pending:
        node = heapq.heappop(pending)[1]
        if weights[node] and node.coefficient is not None:
            weight = weights.pop(node) * node.coefficient
            for source in node.inputs:
                if source not in weights:
                    heapq.heappush(pending, (-source.serial, source))
                weights[source] += weight
    constants = [node for node in weights if isinstance(node, Constant)]
    known = sum(weight * node.value.item() for node in constants if (weight := weights.pop(node)))
    if known:
        # A hazard that was infinite already leaves nothing to get through.
        weights[Constant(math.inf if math.isnan(known) else abs(known))] = -1 if known < 0 else 1
    more, less = ([scale(node, sign * w) for node, w in weights.items() if sign * w > 0] for sign in (1, -1))
    return apply(Since(), total(more), total(less)) if less else total(more)


def series_weights(node: Node) -> dict[Unknown, float] | None:
    """If the node is a weighted sum of its unknowns' hazards, and nothing else."""
    weights: defaultdict[Unknown, float] = defaultdict(float)
    pending = [(node, 1.0)]
    while pending:
        part, factor = pending.pop()
        if linear := part.linear:
            weights[linear[0]] += factor * linear[1]
        elif part.coefficient is not None:
            pending += [(source, factor * part.coefficient) for source in part.inputs]
        else:
            return None
    return dict(weights)


def in_order(unknowns: Iterable[Unknown]) -> list[Unknown]:
    """Sets of nodes iterate in an order that differs between runs; results must not."""
    return sorted(unknowns, key=lambda unknown: unknown.serial)


def ancestry(outputs: Iterable[Node], given: Collection[Node] = ()) -> list[Node]:
    """The outputs and all that they are computed from, as far back as `given`: inputs first, depth first."""
    order: dict[Node, None] = {}
    pending = [(node, False) for node in reversed(list(outputs))]
    while pending:
        node, ready = pending.pop()
        if ready or node in given:
            order[node] = None
        elif node not in order:
            pending.append((node, True))
            pending.extend((source, False) for source in reversed(node.inputs))
    return list(order)


class Program:
    """Computes some nodes, letting go of each intermediate value after its last use."""

    def __init__(self, outputs: Sequence[Node], given: Collection[Node] = ()) -> None:
        self.outputs = outputs
        self._given = frozenset(given)
        self._order = ancestry(outputs, self._given)
        last_use = {node: node for node in self._order}
        last_use.update((source, node) for node in self._order if node not in self._given for source in node.inputs)
        self._spent: dict[Node, list[Node]] = {}
        for source, node in last_use.items():
            self._spent.setdefault(node, []).append(source)

    @cached_property
    def peak(self) -> int:
        """The most values that are held at one time."""
        change = Counter({node: 1 - len(self._spent.get(node, ())) for node in self._order})
        return 1 + int(np.cumsum(list(change.values())).max(initial=0))

    def stream(self, supply: Callable[[Node], Array]) -> Iterator[tuple[Node, Array]]:
        """Yields each output as soon as it is known. The caller sets NumPy's error state."""
        wanted = set(self.outputs)
        values: dict[Node, Array] = {}
        for node in self._order:
            operation = None if node in self._given else node.operation
            values[node] = operation(*[values[source] for source in node.inputs]) if operation else supply(node)
            if node in wanted:
                yield node, values[node]
            for source in self._spent.get(node, ()):
                del values[source]

    def __call__(self, given: Mapping[Node, Array]) -> list[Array]:
        with np.errstate(all="ignore"):
            values = dict(self.stream(given.__getitem__))
        return [values[node] for node in self.outputs]


@dataclass(frozen=True, eq=False)
class OfOneUnknown(Operation):
    """A node that depends on one unknown, as a function of that unknown's coordinates."""

    program: Program
    unknown: Unknown

    @classmethod
    def of(cls, node: Node) -> Self:
        (unknown,) = node.unknowns
        return cls(Program([node]), unknown)

    def __call__(self, x: Array) -> Array:
        return self.program({self.unknown: x})[0]
