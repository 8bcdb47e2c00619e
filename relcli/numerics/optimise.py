"""SciPy's optimisers. They are imported on first use, since that takes a quarter of a second."""

import math
from collections.abc import Callable

import numpy as np

from relcli.numerics.arrays import Array

_FIRST_STEP = 0.2  # of the simplex; coordinates are logarithms, so this is a change of about a fifth
_SLOPE_STEP, _MOST_CLIMBING_STEPS = 1e-6, 60


def maximise(function: Callable[[Array], Array], start: Array) -> Array:
    """By Nelder and Mead (1965). `function` takes points of shape (dimension, n)."""
    from scipy.optimize import minimize

    def cost(x: Array) -> float:
        value = float(function(x[:, None])[0])
        return -value if math.isfinite(value) else 1e300

    simplex = np.vstack([start, start + _FIRST_STEP * np.eye(len(start))])
    with np.errstate(all="ignore"):
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-5, "maxfev": 600}
        return np.asarray(minimize(cost, start, method="Nelder-Mead", options=options).x)


def climb(function: Callable[[Array], Array], start: Array) -> Array:
    """Towards a peak in many dimensions, by L-BFGS (Liu and Nocedal, 1989). One call gives all the slopes."""
    from scipy.optimize import minimize

    offsets = _SLOPE_STEP * np.eye(len(start), len(start) + 1)

    def cost(x: Array) -> tuple[float, Array]:
        values = np.maximum(function(x[:, None] + offsets), -1e30)
        return -float(values[-1]), (values[-1] - values[:-1]) / _SLOPE_STEP

    options = {"maxfun": _MOST_CLIMBING_STEPS, "maxiter": _MOST_CLIMBING_STEPS, "gtol": 0.01}
    return np.asarray(minimize(cost, start, jac=True, method="L-BFGS-B", options=options).x)


def maximise_between(function: Callable[[float], float], low: float, high: float) -> float:
    """By Brent's method (1973)."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": 1e-10})
    return float(found.x)
