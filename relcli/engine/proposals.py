"""Distributions fitted to one unknown's particles, to propose fresh values from."""

import math
from typing import Protocol

import numpy as np
from numpy.random import Generator
from scipy import special

from relcli.engine.draws import deviation
from relcli.model import hazard
from relcli.model.graph import Array
from relcli.model.priors.scalar import log_gamma_draws

_FREEDOM = 8.0


class Proposal(Protocol):
    log_constant: float  # what `log_density` omits

    def draw(self, rng: Generator, size: int) -> Array: ...

    def log_density(self, x: Array) -> Array: ...


class GammaProposal:
    """A gamma on the hazard. Series records tilt a beta or gamma law into very nearly this form."""

    def __init__(self, x: Array) -> None:
        mean, mean_log = float(hazard.from_log(x).sum()) / x.size, float(x.sum()) / x.size
        gap = max(math.log(mean) - mean_log, 1e-12)
        shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        if 1e-6 < gap < 1e6:
            # One Newton step to the maximum-likelihood shape.
            shape -= (math.log(shape) - special.digamma(shape) - gap) / (1 / shape - special.zeta(2, shape))
        # These two, which Jeffreys's and the uniform prior give, are several times quicker to draw.
        quick = [simple for simple in (0.5, 1.0) if abs(shape / simple - 1) < 4 / math.sqrt(x.size)]
        self._shape = quick[0] if quick else float(max(shape, 1e-9))
        self._rate = self._shape / mean
        self.log_constant = self._shape * math.log(self._rate) - math.lgamma(self._shape)
        self.fit = self._shape * (mean_log + math.log(self._shape / mean) - 1) - math.lgamma(self._shape)

    def draw(self, rng: Generator, size: int) -> Array:
        return log_gamma_draws(rng, self._shape, size) - math.log(self._rate)

    def log_density(self, x: Array) -> Array:
        return self._shape * x - self._rate * np.exp(x)


def covariance_root(x: Array) -> Array:
    """A lower-triangular root of the covariance of coordinates of shape (d, n), whatever their units."""
    centred = x - x.mean(axis=1, keepdims=True)
    sd = np.maximum(centred.std(axis=1, keepdims=True), 1e-100)
    scores = centred / sd
    correlation = np.nan_to_num(np.einsum("in,jn->ij", scores, scores) / x.shape[1])
    return np.asarray(sd * np.linalg.cholesky(correlation + 1e-9 * np.eye(len(x))))


def transformed(matrix: Array, x: Array) -> Array:
    # Not a matrix product, whose rounding would depend on the number of threads.
    return np.asarray(np.einsum("ij,jn->in", matrix, x))


class StudentProposal:
    """A multivariate t on the coordinates."""

    def __init__(self, x: Array) -> None:
        self._flat = x.ndim == 1
        x = np.atleast_2d(x)
        self._centre = x.mean(axis=1, keepdims=True)
        self._root = 0.92 * covariance_root(x)
        self._inverse: Array = np.linalg.inv(self._root).astype(float)
        half = len(x) / 2
        volume = float(np.log(np.diag(self._root)).sum()) + half * math.log(_FREEDOM * math.pi)
        self.log_constant = math.lgamma(_FREEDOM / 2 + half) - math.lgamma(_FREEDOM / 2) - volume

    def draw(self, rng: Generator, size: int) -> Array:
        scores = rng.standard_normal((len(self._root), size)) * np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, size))
        x: Array = self._centre + transformed(self._root, scores)
        return x[0] if self._flat else x

    def log_density(self, x: Array) -> Array:
        squares = np.square(transformed(self._inverse, np.atleast_2d(x) - self._centre)).sum(axis=0)
        return np.asarray(-0.5 * (_FREEDOM + len(self._root)) * np.log1p(squares / _FREEDOM))


def fitted(x: Array, is_hazard: bool) -> Proposal:
    if is_hazard:
        gamma = GammaProposal(x)
        normal_fit = -0.5 * math.log(2 * math.pi * math.e * max(deviation(x) ** 2, 1e-300))
        if gamma.fit > normal_fit - 0.01:
            return gamma
    return StudentProposal(x)
