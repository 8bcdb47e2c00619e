"""The fraction failed against time, from lifetimes alone, to hold a fitted model against."""

from collections.abc import Sequence

import numpy as np

from relcli.model.graph import Array
from relcli.model.lifetimes import merged
from relcli.model.records import Lifetimes

_MOST_EDGES = 120


def fraction_failed(records: Sequence[Lifetimes]) -> tuple[Array, Array]:
    """Times, and the fraction failed by each: Kaplan and Meier's, or Turnbull's where failures lie in intervals."""
    exact, survived, between = (
        merged(np.concatenate([getattr(r, key) for r in records]))
        for key in ("failed_at", "survived", "failed_between")
    )
    if len(between):
        return _turnbull(exact, survived, between)
    exact = exact[exact[:, 1] > 0]
    ended = merged(np.concatenate([exact, survived]))
    at_risk = np.cumsum(ended[::-1, 1])[::-1][np.searchsorted(ended[:, 0], exact[:, 0])]
    return exact[:, 0], 1 - np.cumprod(1 - exact[:, 1] / at_risk)


def _turnbull(exact: Array, survived: Array, between: Array) -> tuple[Array, Array]:
    """By self-consistency, on cells that end at the observed times (or at some of them, if there are many)."""
    edges = np.unique(np.concatenate([exact[:, 0], survived[:, 0], between[:, 0], between[:, 1]]))
    edges = edges[np.unique(np.linspace(0, len(edges) - 1, _MOST_EDGES).round().astype(int))]
    last = np.concatenate(
        [np.searchsorted(edges, exact[:, 0]), np.full(len(survived), len(edges)), np.searchsorted(edges, between[:, 1])]
    )
    first = np.concatenate(
        [last[: len(exact)], *(np.searchsorted(edges, rows[:, 0], "right") for rows in (survived, between))]
    )
    spans = merged(
        np.column_stack([np.minimum(first, last), last, np.concatenate([exact[:, 1], survived[:, 1], between[:, 2]])])
    )
    spans = spans[spans[:, 2] > 0]
    cells = np.arange(len(edges) + 1)
    possible = (spans[:, :1] <= cells) & (cells <= spans[:, 1:2])
    mass = np.full(len(cells), 1 / len(cells))
    for _ in range(500):
        mass = mass * ((spans[:, 2] / (possible @ mass)) @ possible) / spans[:, 2].sum()
    return edges, np.cumsum(mass)[:-1]
