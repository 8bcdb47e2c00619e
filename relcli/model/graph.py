"""Quantities as a graph of array functions of the unknowns.

Every value is an array whose last axis runs over draws; a constant has one draw and broadcasts. The
likelihood and everything that is reported are nodes of one graph, so that the sampler can recompute only
what a move touches.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import count
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from relcli.errors import NOWHERE, Location

if TYPE_CHECKING:
    from relcli.model.priors.base import Prior

Array = NDArray[np.float64]

_serials = count()


class Node:
    """`function` of the values of `inputs`. A node without a function is supplied from outside."""

    def __init__(self, function: Callable[..., Array] | None = None, *inputs: "Node") -> None:
        self.function = function
        self.inputs = inputs
        self.serial = next(_serials)
        # An input's set is reused where it will do, or a large study would hold thousands of copies of it.
        sets = [node.unknowns for node in inputs]
        largest = max(sets, key=len, default=frozenset())
        rest = [other for other in sets if other is not largest and not other <= largest]
        self.unknowns: frozenset[Unknown] = largest.union(*rest) if rest else largest

    @property
    def linear(self) -> "tuple[Unknown, float] | None":
        """(u, c) if this is c times the hazard that the unknown u stands for."""
        return None


class Constant(Node):
    def __init__(self, value: float | Array) -> None:
        self.value: Array = np.atleast_1d(np.asarray(value, dtype=float))
        super().__init__(lambda: self.value)


class Unknown(Node):
    """Unbounded coordinates with a prior: shape (draws,), or (dimension, draws) for several."""

    def __init__(
        self, key: str, name: str, prior: "Prior", where: Location = NOWHERE, parents: "tuple[Unknown, ...]" = ()
    ) -> None:
        super().__init__()
        self.key = key  # unique within a study, and the same in its variants
        self.name = name
        self.prior = prior
        self.where = where
        self.parents = parents
        self.unknowns = frozenset([self])


class Natural(Node):
    """An unknown's parameters on their natural scale."""

    def __init__(self, unknown: Unknown) -> None:
        super().__init__(unknown.prior.natural, unknown)
        self.unknown = unknown

    @property
    def linear(self) -> tuple[Unknown, float] | None:
        return (self.unknown, 1.0) if self.unknown.prior.is_hazard else None


class Scaled(Node):
    def __init__(self, node: Node, factor: float) -> None:
        super().__init__(lambda value: factor * value, node)
        self.factor = factor

    @property
    def linear(self) -> tuple[Unknown, float] | None:
        inner = self.inputs[0].linear
        return inner and (inner[0], inner[1] * self.factor)


class Sum(Node):
    def __init__(self, *inputs: Node) -> None:
        super().__init__(add, *inputs)

    @property
    def linear(self) -> tuple[Unknown, float] | None:
        if len(self.unknowns) > 1:
            return None
        parts = [part for node in self.inputs if (part := node.linear)]
        return (parts[0][0], sum(factor for _, factor in parts)) if len(parts) == len(self.inputs) else None


def add(*values: Array) -> Array:
    return reduce(np.add, values)


def apply(function: Callable[..., Array], *inputs: Node) -> Node:
    """A node for function(*inputs), computed at once if the inputs are constants."""
    values = [node.value for node in inputs if isinstance(node, Constant)]
    if len(values) < len(inputs):
        return Node(function, *inputs)
    with np.errstate(all="ignore"):
        return Constant(function(*values))


def scale(node: Node, factor: float) -> Node:
    if factor == 0:
        return Constant(0.0)
    if factor == 1:
        return node
    return Constant(factor * node.value) if isinstance(node, Constant) else Scaled(node, factor)


def total(nodes: Sequence[Node]) -> Node:
    if len(nodes) == 1:
        return nodes[0]
    if all(isinstance(node, Constant) for node in nodes):
        return apply(add, Constant(0.0), *nodes)
    return Sum(*nodes)


def product(first: Node, second: Node) -> Node:
    """Keeps a product with a known number linear, which conjugate updates rely on."""
    for node, factor in ((first, second), (second, first)):
        if isinstance(factor, Constant) and np.isfinite(factor.value).all():
            return scale(node, factor.value.item())
    return apply(np.multiply, first, second)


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
            function = None if node in self._given else node.function
            values[node] = function(*[values[source] for source in node.inputs]) if function else supply(node)
            if node in wanted:
                yield node, values[node]
            for source in self._spent.get(node, ()):
                del values[source]

    def __call__(self, given: Mapping[Node, Array]) -> list[Array]:
        with np.errstate(all="ignore"):
            values = dict(self.stream(given.__getitem__))
        return [values[node] for node in self.outputs]
