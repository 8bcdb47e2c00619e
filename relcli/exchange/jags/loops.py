"""Gathers the observations that differ only in their numbers, so that one loop states them all."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np

from relcli.errors import Location
from relcli.exchange.jags.expressions import Call, Column, Expression, Matrix, Named, Number, beneath
from relcli.exchange.jags.observations import Rows
from relcli.numerics.arrays import Array


@dataclass
class Loop:
    first: Rows  # its expressions stand for those of all the others
    columns: dict[Column, list[Array]]
    places: list[Location] = field(default_factory=list)
    size: int = 0

    def values(self, column: Column) -> Array:
        return np.concatenate(self.columns[column])


def loops_of(every: Iterable[Rows]) -> list[Loop]:
    loops: dict[Hashable, Loop] = {}
    for rows in every:
        if not (rows.observed and rows.size):
            continue
        shape, columns = _shape(rows)
        loop = loops.setdefault(shape, Loop(rows, {column: [] for column in columns}))
        for gathered, column in zip(loop.columns.values(), columns, strict=True):
            gathered.append(np.broadcast_to(column.values, rows.size))
        loop.places.append(rows.where)
        loop.size += rows.size
    return list(loops.values())


def _shape(rows: Rows) -> tuple[Hashable, list[Column]]:
    """All but the values in its columns; and those columns."""
    roots = [part for observed in rows.observed for part in (observed.values, observed.distribution)]
    places: dict[Expression, int] = {}
    steps: list[Hashable] = []
    for term in beneath(roots):
        places[term] = len(places)
        steps.append((_kind(term), *(places[part] for part in term.parts)))
    columns = [term for term in places if isinstance(term, Column)]
    return (rows.title, *steps, *(places[root] for root in roots)), columns


def _kind(term: Expression) -> Hashable:
    match term:
        case Number():
            return term.value
        case Call():
            return term.function
        case Column() | Named() | Matrix():
            return type(term).__name__, term.label
        case _:
            return term
