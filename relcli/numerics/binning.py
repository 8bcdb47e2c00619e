"""Bins of nearby values, for showing and checking records at many."""

from itertools import pairwise

import numpy as np

from relcli.numerics.arrays import Array

_WIDE_GAP = 0.2  # of a bin's width
# Three or more bins that lie so many times their width apart are the settings of a test, and are kept whole.
_APART = 2.5


def bins_of(values: Array, most: int) -> list[slice]:
    """Of values in rising order. The widest bin is split in turn, so that a few far values never hide among many."""
    if len(values) <= most:
        return [slice(index, index + 1) for index in range(len(values))]
    edges, gaps = [0, len(values)], np.diff(values)
    while len(edges) <= most:
        widths = values[np.array(edges[1:]) - 1] - values[edges[:-1]]
        widest = int(widths.argmax())
        if len(widths) > 2 and _APART * widths[widest] <= min(gaps[edge - 1] for edge in edges[1:-1]):
            break
        start, stop = edges[widest : widest + 2]
        cut = start + 1 + int(gaps[start : stop - 1].argmax())
        if gaps[cut - 1] < _WIDE_GAP * widths[widest]:
            cut = int(np.searchsorted(values, values[start] + widths[widest] / 2))
        edges.insert(widest + 1, cut)
    return [slice(start, stop) for start, stop in pairwise(edges)]
