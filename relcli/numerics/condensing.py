"""Replaces many weighted rows by a few that give the same sum of any smooth function.

That is what keeps the cost of a likelihood from growing with the number of distinct times.
"""

import heapq
import math
from itertools import accumulate, count, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcli.numerics.arrays import Array

# Each bin's rule is exact for polynomials of degree 7, which leaves an error far below that of any sampling.
_BINS, _NODES_PER_BIN = 16, 4
_GRADED = (1.5, 0.7, 0.5, 0.35, 0.25, 0.125, 0.06)  # further edges, in bins below the longest time
FEW_ROWS = 2 * _BINS * _NODES_PER_BIN
# Pieces so narrow that three Gauss-Legendre nodes integrate any hazard over each.
_PIECES, _NODES_PER_PIECE = 512, 3
# In several coordinates a rule needs more rows for each degree, so the degree is lower.
_DEGREE = 4
_ROWS_IN_A_CELL = 16  # about so many are kept, in two coordinates
_SKETCH_NODES = 12  # in each bin


def condensed(rows: Array, bins: int = _BINS) -> Array:
    """Sorted (time, weight) rows, or about a hundred that give the same sum of any smooth function of ln t.

    The times in each of some bins are replaced by their own Gauss rule, which matches their first seven moments.
    """
    if len(rows) <= 2 * bins * _NODES_PER_BIN:
        return rows
    log_times = np.log(rows[:, 0])
    # A steep hazard rises just below the longest times, or nothing would have lasted so long.
    below_the_top = np.ptp(log_times) / bins * np.append(np.arange(1, bins), _GRADED)
    by_width = np.searchsorted(log_times, log_times[-1] - below_the_top)
    by_count = np.linspace(0, len(rows), bins + 1)[1:-1].astype(int)
    parts = np.split(rows, np.union1d(by_width, by_count))
    return np.concatenate([_gauss_rule(part, _NODES_PER_BIN) for part in parts])


def gauss_rules(rows: Array, bins: int) -> Array:
    """As `condensed`, for sorted (x, weight) rows and a function that is smooth in x itself."""
    low, width = rows[0, 0], np.ptp(rows[:, 0])
    # A time whose logarithm runs from 0 to 1.
    times = np.column_stack([np.exp((rows[:, 0] - low) / width), rows[:, 1]])
    parts = np.split(times, np.searchsorted(rows[:, 0], low + width * np.arange(1, bins) / bins))
    rule = np.concatenate([_gauss_rule(part, _NODES_PER_BIN) for part in parts])
    return np.column_stack([low + width * np.log(rule[:, 0]), rule[:, 1]])


def _gauss_rule(rows: Array, size: int) -> Array:
    """As in Golub and Welsch (1969)."""
    if len(rows) <= size:
        return rows
    offsets, basis = np.log(rows[:, 0] / rows[0, 0]), _orthonormal_polynomials(rows, size)
    nodes, vectors = np.linalg.eigh(basis.T @ (offsets[:, None] * basis))
    return np.column_stack([rows[0, 0] * np.exp(nodes), rows[:, 1].sum() * np.square(vectors[0])])


def _orthonormal_polynomials(rows: Array, size: int) -> Array:
    """In ln t, at each row and times the root of its share of the weight. By the Lanczos recurrence."""
    offsets, basis = np.log(rows[:, 0] / rows[0, 0]), np.sqrt(rows[:, 1:] / rows[:, 1].sum())
    for _ in range(size - 1):
        basis = np.linalg.qr(np.column_stack([basis, offsets * basis[:, -1]]))[0]
    return np.asarray(basis)


class Sketch(NamedTuple):
    """Few rows, that do for a gentle function, and show when it is not gentle."""

    rows: Array
    checks: Array  # weights that sum a polynomial of low degree to 0. Their sums are larger than the rows' error.


def sketch(rows: Array, width: float) -> Sketch:
    """With bins no wider than that in ln t."""
    log_times = np.log(rows[:, 0])
    edges = np.linspace(log_times[0], log_times[-1], math.ceil(np.ptp(log_times) / width) + 1)[1:-1]
    rules = [_with_its_ends(part) for part in np.split(rows, np.searchsorted(log_times, edges)) if len(part)]
    every, checks = np.concatenate(rules), []
    for first, rule in zip(accumulate(map(len, rules), initial=0), rules, strict=False):
        checks.append(np.pad(_null_rules(rule), [(0, 0), (first, len(every) - first - len(rule))]))
    return Sketch(every, np.concatenate(checks))


def _with_its_ends(rows: Array) -> Array:
    """So that a steep rise cannot hide beyond the last node."""
    return np.vstack([rows[0], _gauss_rule(rows[1:-1], _SKETCH_NODES), rows[-1]]) if len(rows) > 2 else rows


def _null_rules(rule: Array) -> Array:
    """They give the two highest terms of a function's expansion in the rule's polynomials, times the whole weight."""
    if len(rule) < _SKETCH_NODES + 2:
        return np.zeros((2, len(rule)))
    even = np.column_stack([rule[:, 0], np.ones(len(rule))])
    return np.asarray(_orthonormal_polynomials(even, len(rule))[:, -2:].T * rule[:, 1].sum() / math.sqrt(len(rule)))


def covering(stretches: Array) -> Array:
    """(time, weight) rows that integrate a function over ln t as the (from, to, weight) rows do between them."""
    ends = np.log(stretches[:, :2])
    edges = np.union1d(ends.ravel(), np.linspace(ends.min(), ends.max(), _PIECES))
    starting, ending = (np.bincount(np.searchsorted(edges, side), stretches[:, 2], len(edges)) for side in ends.T)
    # Rounding must not leave a gap with a negative weight.
    cover, widths = np.maximum(np.cumsum(starting - ending)[:-1], 0), np.diff(edges)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_PER_PIECE)
    times = np.exp(edges[:-1, None] + widths[:, None] * (nodes + 1) / 2)
    rows = np.column_stack([times.ravel(), np.outer(cover * widths, weights / 2).ravel()])
    return condensed(rows[rows[:, 1] > 0])


def thinned(rows: Array, points: Array, cells: int) -> Array:
    """Some of the rows, with new weights in the last column, for a function that is smooth in each row's point.

    The points are cut into cells, and those kept in each have the same moments as all of them. The weights stay
    positive, so a sum of log-probabilities stays one.
    """
    if len(rows) <= cells * _ROWS_IN_A_CELL:
        return rows
    weights = rows[:, -1].copy()
    for cell in _cells(points, weights, cells):
        weights[cell] = _recombined(_monomials(points[cell]), weights[cell])
    return np.column_stack([rows[:, :-1], weights])[weights > 0]


def matching(rows: Array, values: Array, size: int) -> Array:
    """At most `size` of the rows, with new weights that keep the sum of each column of `values`, and of all like it.

    The sums that are kept exactly are those of the columns' leading principal components.
    """
    weights = rows[:, -1]
    root = np.sqrt(weights)[:, None]
    components = np.linalg.svd(root * (values - np.average(values, axis=0, weights=weights)), full_matrices=False)[0]
    features = np.column_stack([np.ones(len(rows)), math.sqrt(weights.sum()) * components[:, : size - 1] / root])
    kept = _recombined(features, weights)
    return np.column_stack([rows[:, :-1], kept])[kept > 0]


def _cells(points: Array, weights: Array, most: int) -> list[NDArray[np.intp]]:
    """Halves, again and again, the cell whose rule would be furthest out."""
    serials = count()

    def ranked(cell: NDArray[np.intp]) -> tuple[float, int, NDArray[np.intp]]:
        width = np.ptp(points[cell], axis=0).max()
        return -weights[cell].sum() * width ** (_DEGREE + 1), next(serials), cell

    cells = [ranked(np.arange(len(points)))]
    while len(cells) < most and cells[0][0] < 0:
        cell = heapq.heappop(cells)[-1]
        along = points[cell, np.ptp(points[cell], axis=0).argmax()]
        is_low = along <= (along.min() + along.max()) / 2
        for half in (cell[is_low], cell[~is_low]):
            if len(half):
                heapq.heappush(cells, ranked(half))
        if is_low.all():
            break
    return [cell for *_, cell in cells]


def _monomials(points: Array) -> Array:
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    scaled = centred / np.maximum(np.abs(centred).max(axis=0), 1e-9)
    powers = [each for each in product(range(_DEGREE + 1), repeat=points.shape[1]) if sum(each) <= _DEGREE]
    return np.column_stack([np.prod(scaled**each, axis=1) for each in powers])


def _recombined(features: Array, weights: Array) -> Array:
    """Weights with the same sums of the features, of which no more are above 0 than there are features.

    Each round drops half the rows, by groups, as in the recombination of Litterer and Lyons (2012).
    """
    weights, size = weights.copy(), features.shape[1]
    while len(live := np.flatnonzero(weights)) > size:
        groups = np.arange(len(live)) % (2 * size)
        totals = np.bincount(groups, weights[live]).astype(float)
        means = np.column_stack([np.bincount(groups, weights[live] * column) for column in features[live].T])
        weights[live] *= (_caratheodory(means / totals[:, None], totals) / totals)[groups]
    return weights


def _caratheodory(features: Array, weights: Array) -> Array:
    """Moves the weights in each direction that changes no sum, until one of them reaches 0."""
    directions = np.linalg.svd(features.T)[2][features.shape[1] :]
    while len(directions):
        direction, directions = directions[0], directions[1:]
        falling = np.flatnonzero(direction > 1e-9 * np.abs(direction).max())
        first = falling[(weights[falling] / direction[falling]).argmin()]
        weights = np.maximum(weights - weights[first] / direction[first] * direction, 0)
        directions = directions - np.outer(directions[:, first] / direction[first], direction)
        weights[first], directions[:, first] = 0, 0
    return weights
