"""Draws of some nodes, kept by replicate so that their Monte Carlo error can be told."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relcli.errors import UntrustworthyError
from relcli.model import hazard
from relcli.model.graph import Array, Node


def smaller_side(hazards: Array) -> tuple[Array, bool]:
    """The draws of 1 − R, or of R if that is the smaller and so has the digits; and whether they are 1 − R."""
    fails = hazard.failure_probability(hazards)
    return (fails, True) if fails.mean() <= 0.5 else (hazard.reliability(hazards), False)


def deviation(values: Array) -> float:
    """The standard deviation, safe from underflow and overflow."""
    with np.errstate(all="ignore"):
        centred = values.ravel() - values.mean()
        if 1e-200 < (squares := float(np.einsum("i,i", centred, centred))) < 1e200:
            return math.sqrt(squares / (values.size - 1))
    size = float(np.abs(values).max())
    return size * float((values / size).std(ddof=1)) if 0 < size < math.inf else size


def standard_error(values: Array, chained: bool) -> float:
    """Of the mean of values of shape (replicates, n). Only independent draws are taken at their face count."""
    if chained or values.shape[1] == 1:
        return deviation(values.mean(axis=1)) / math.sqrt(len(values))
    return deviation(values) / math.sqrt(values.size)


def effective_size(values: Array, chained: bool) -> float:
    if not chained or not (error := standard_error(values, chained)):
        return values.size
    return min((deviation(values) / error) ** 2, values.size)


@dataclass(frozen=True)
class Draws:
    values: Mapping[Node, Array]  # each of shape (replicates, n)
    is_chained: Callable[[Node], bool]  # whether a node's draws come from Markov chains

    @classmethod
    def joined(cls, shards: Sequence[Sequence[Mapping[Node, Array]]], is_chained: Callable[[Node], bool]) -> "Draws":
        values = {
            node: np.concatenate([np.concatenate([batch[node] for batch in batches], axis=1) for batches in shards])
            for node in shards[0][0]
        }
        # A NaN would pass any gate that is written as "fail if below".
        for node, draws in values.items():
            if np.isnan(draws).any():
                names = ", ".join(sorted(f"'{unknown.name}'" for unknown in node.unknowns)[:8])
                raise UntrustworthyError(
                    f"A quantity that depends on {names} overflowed. Check the scale of the priors."
                )
        return cls(values, is_chained)

    def effective(self, node: Node, is_hazard: bool = True, in_tails: bool = False) -> float:
        """For the mean reliability, or the median of another quantity; `in_tails`, also half for its extremes."""
        values, chained = self.values[node], self.is_chained(node)
        if not chained:
            return values.size
        sample = values.ravel()[:: max(values.size // 2000, 1) | 1]
        central = smaller_side(values)[0] if is_hazard else (values > np.median(sample)).astype(float)
        effective = effective_size(central, chained)
        if in_tails:
            low, high = np.quantile(sample, [0.1, 0.9], method="nearest")
            effective = min(effective, 2 * effective_size(((values < low) | (values > high)).astype(float), chained))
        return effective

    def mean(self, node: Node) -> tuple[float, float]:
        """The mean and its standard error."""
        values = self.values[node]
        return float(values.mean()), standard_error(values, True) if node.unknowns else 0.0
