"""MTBF and failure rate. Whether their means exist is settled from the model, since draws cannot show it."""

import math
from dataclasses import replace

import numpy as np

from relcli.analysis.assessment.effects import moments_of_k, tail_index_of_k
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal, Summary
from relcli.model.graph import Node, Unknown, in_order, series_weights
from relcli.model.priors.conjugate import Gamma
from relcli.model.structure.formula import Event

_HEAVY_TAIL = 5  # a tail index, below which an MTBF all but lacks the fourth moment that the error of its sd needs


def rate_summaries(
    inference: Inference, name: str, node: Node, marginal: Marginal, level: float
) -> tuple[Summary, Summary]:
    """Of the MTBF, and of the failure rate."""
    if marginal.exact:
        return marginal.summary(level, power=-1), marginal.summary(level)
    index = _tail_index(inference, name)
    mtbf = marginal.summary(level, (index > 1 + 1e-6) + (index > 2 + 1e-6), power=-1)
    if mtbf.mean is not None and index < _HEAVY_TAIL and (moments := _of_independent_gammas(inference, node)):
        # With so heavy a tail, an average of draws comes out low and its error is understated.
        mtbf = replace(mtbf, mean=moments[0], sd=moments[1], mcse=0.0)
    own = (unknown for unknown in node.unknowns if inference.quantities.unknowns[unknown].role != "effect")
    bounded = all(inference.factors.base(unknown).has_moments for unknown in own)
    study, mission = inference.study, inference.study.mission.steady(name)
    of_k = (
        moments_of_k(inference, unit.name, 1, mission) for unit in study.members(name) if study.effects.on(unit.type)
    )
    return mtbf, marginal.summary(level, min([2 * bounded, *of_k]))


def _tail_index(inference: Inference, name: str) -> float:
    """The block's rate is near 0 when every member's is: through its own rate, a near-perfect fix or a small k."""
    quantities, factors = inference.quantities, inference.factors
    vanishing: dict[Unknown, None] = {}
    by_effects = 0.0  # they may be shared, so the largest counts once
    mission = inference.study.mission.steady(name)
    for kind in dict.fromkeys(unit.type for unit, _ in inference.study.wear(name, mission)):
        rate = quantities.hazard(quantities.logic.formulas.make(Event(kind)), mission.on_the_bench().at(1.0), name)
        choices = [unknown for unknown in in_order(rate.unknowns) if quantities.unknowns[unknown].role != "effect"]
        of_k = tail_index_of_k(inference, kind, -1, mission) if len(choices) < len(rate.unknowns) else None
        if of_k is not None and all(of_k <= factors.tail_index([unknown]) for unknown in choices):
            by_effects = max(by_effects, of_k)
        elif choices:
            vanishing[min(choices, key=lambda u: factors.tail_index([u])) if len(choices) > 1 else choices[0]] = None
        elif (known := inference.exact(rate)) and known.quantiles([0.5])[0][1] > 0:
            return math.inf
    return by_effects + (factors.tail_index(list(vanishing)) if vanishing else 0.0)


def _of_independent_gammas(inference: Inference, node: Node) -> tuple[float, float | None] | None:
    """The mean and sd of 1 / Σ λ, from E[1/λ^k] = ∫ t^(k−1) E[e^(−tλ)] dt."""
    weights = series_weights(node)
    if not weights or inference.factors.clusters([node]):
        return None
    gammas = [
        (base.shape, weight / base.rate)
        for u, weight in weights.items()
        if isinstance(base := inference.factors.base(u), Gamma)
    ]
    if len(gammas) < len(weights):
        return None
    shapes, scales = np.array(gammas).T
    step = 0.05
    log_t = np.arange(-math.log(scales.max()) - 40, -math.log(scales.min()) + 40, step)
    log_transform = -(shapes[:, None] * np.logaddexp(0, np.log(scales)[:, None] + log_t)).sum(axis=0)

    def moment(order: int) -> float:
        terms = np.exp(order * log_t + log_transform) * step
        # Beyond the grid the terms are a geometric series.
        return float(terms.sum() + terms[-1] / np.expm1((shapes.sum() - order) * step))

    mean = moment(1)
    return mean, math.sqrt(moment(2) - mean**2) if shapes.sum() > 2 + 1e-6 else None
