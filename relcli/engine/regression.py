"""Conditional means from draws, by least squares on broken lines."""

import numpy as np

from relcli.engine.draws import deviation
from relcli.model.graph import Array

_KNOTS = (0.05, 0.25, 0.5, 0.75, 0.95, 0.995)


def standardised(values: Array) -> Array:
    centred: Array = values - values.mean()
    return centred / (deviation(centred) or 1.0)


def broken_line(x: Array) -> Array:
    """Features, of shape (k, n), that span the continuous functions that are straight between quantiles of x."""
    x = standardised(x)
    knots = np.quantile(x[:: max(len(x) // 1000, 1)], _KNOTS, method="nearest")
    # In a long tail, most of the variance lies beyond any quantile that the draws can give.
    far = x.max() * np.array([0.1, 0.25, 0.5])
    knots = np.unique([*knots, *far[far > knots[-2]]])
    return np.vstack([x, np.maximum(x - knots[:, None], 0)])


def least_squares(features: Array, y: Array) -> tuple[Array, float]:
    """The fitted values of a standardised y, and the share of its variance that they explain beyond chance."""
    features = features - features.mean(axis=1, keepdims=True)
    # Not matrix products, whose rounding would depend on the number of threads.
    weights, _, rank, _ = np.linalg.lstsq(
        np.einsum("in,jn->ij", features, features), np.einsum("in,n->i", features, y), 1e-11
    )
    fitted = np.einsum("i,in->n", weights, features)
    unexplained = float(np.square(y - fitted).sum()) / max(len(y) - int(rank) - 1, 1)
    return fitted, min(max(1 - unexplained, 0.0), 1.0)


def explained_share(x: Array, y: Array) -> float:
    """Var(E[y | x]) / Var(y)."""
    return least_squares(broken_line(x), standardised(y))[1]
