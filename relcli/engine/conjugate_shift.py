"""Moves the pull of a series' records onto its members' laws, where those are betas and gammas.

Multiplying the laws by e^(θH), and the likelihood by e^(−θH), leaves the posterior as it is. Betas and gammas keep
their form under that, and the right θ puts the laws where the posterior is, however gross the conflict. What is left of
the likelihood then peaks there too, so its ceiling shows that there is no other mode to look for.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from relcli.model.graph import Node, Unknown
from relcli.model.likelihood import Counts, Term, series_weights
from relcli.model.priors.base import Law
from relcli.model.priors.scalar import Beta, Gamma

_BISECTIONS = 50
_LEAST_SHIFT = 1.0  # in sds of the series' hazard. A smaller one is not worth new tables of the laws.


def shifted(term: Term, laws: Mapping[Unknown, Law]) -> tuple[Term, dict[Unknown, Law]]:
    """The term, and the laws that change with it."""
    counts = term.counts
    weights = series_weights(term.node.inputs[0]) if counts else None
    members = {u: law for u in weights or () if isinstance(law := laws[u], Beta | Gamma)}
    if not (counts and weights) or len(members) < len(weights) or bool(counts.failed) == bool(counts.events):
        return term, {}
    theta = _balance(counts, list(members.values()), list(weights.values()))
    if not theta:
        return term, {}
    rest = replace(counts, survived=counts.survived + theta)
    moved = Term(Node(rest.log_likelihood, *term.node.inputs), term.blocks, rest.ceiling, rest)
    return moved, {unknown: _with_exposure(law, -theta * weights[unknown]) for unknown, law in members.items()}


def _with_exposure(law: Beta | Gamma, exposure: float) -> Law:
    return Beta(law.a + exposure, law.b) if isinstance(law, Beta) else Gamma(law.shape, law.rate + exposure)


def _balance(counts: Counts, laws: list[Beta | Gamma], weights: list[float]) -> float:
    """The θ at which the series' mean hazard is the one that the rest of the likelihood favours; or 0."""
    is_beta, weight = np.array([isinstance(law, Beta) for law in laws]), np.array(weights)
    failures, exposure = np.array(
        [(law.b, law.a) if isinstance(law, Beta) else (law.shape, law.rate) for law in laws]
    ).T
    low, high = -counts.survived, float((exposure / weight).min())
    for _ in range(_BISECTIONS):
        theta = (low + high) / 2
        left, survived = exposure - theta * weight, counts.survived + theta
        if not (left.min() > 0 and survived > 0):
            return 0.0
        means = np.where(is_beta, special.digamma(left + failures) - special.digamma(left), failures / left)
        favoured = math.log1p(counts.failed / survived) + counts.events / survived
        low, high = (theta, high) if weight @ means < favoured else (low, theta)
    sd = math.sqrt((failures * np.square(weight / exposure)).sum())
    return theta if abs(theta) * sd > _LEAST_SHIFT else 0.0
