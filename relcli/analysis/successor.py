"""Priors for a new study, from an old one's posteriors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from relcli.analysis.assessment import proper_inference
from relcli.engine.inference import Inference
from relcli.errors import InputError, Problem
from relcli.model.families.constant import Exponential, PassFail
from relcli.model.graph import Array, Node
from relcli.model.hazard import failure_probability
from relcli.model.priors import elicitation
from relcli.model.priors.base import Law, Prior
from relcli.model.priors.mixture import ExactMixtureLaw, Mixture
from relcli.model.priors.scalar import Beta, Fixed, Gamma
from relcli.model.quantities import Exposure
from relcli.model.records import Record
from relcli.model.study import Component, Study
from relcli.settings import Settings


@dataclass(frozen=True)
class Inherited:
    prior: Prior
    gap: float | None = 0.0  # the largest between its distribution function and the posterior's; None if carried over


@dataclass(frozen=True)
class Successor:
    study: Study  # the old one
    priors: Mapping[str, Inherited]  # by type
    common_causes: Mapping[str, Inherited]
    records: Sequence[Record]  # carried over with their priors, each at its final weight


def successor(study: Study, settings: Settings) -> Successor:
    inference = proper_inference(study, settings)
    quantities = inference.quantities
    types = study.types
    simple = [unit for unit in types if isinstance(unit.family, PassFail | Exponential)]
    carried = [unit for unit in types if not isinstance(unit.family, PassFail | Exponential)]
    records = _own_records(study, carried)
    nodes = {
        unit.name: quantities.block(unit.name, Exposure(1.0, study.last_phase, 0.0, own_clock=True)) for unit in simple
    }
    factors = {unit.name: quantities.beta_factor(unit.name) for unit in types if unit.common_cause}
    stated = {
        node: _in_closed_form(
            inference, node, name in nodes and node is nodes[name] and study.components[name].family.timed
        )
        for group in (nodes, factors)
        for name, node in group.items()
    }
    wanted = {node: max(settings.fewer_draws, settings.draws // 5) for node, prior in stated.items() if prior is None}
    draws = inference.draw(wanted) if wanted else None

    def inherit(node: Node, is_rate: bool) -> Inherited:
        if prior := stated[node]:
            return Inherited(prior)
        assert draws
        return _fitted(draws.values[node], is_rate)

    priors = {unit.name: inherit(nodes[unit.name], unit.family.timed) for unit in simple}
    priors |= {unit.name: Inherited(study.design(unit.name)[1].prior, None) for unit in carried}
    return Successor(study, priors, {name: inherit(node, False) for name, node in factors.items()}, records)


def _in_closed_form(inference: Inference, node: Node, is_rate: bool) -> Prior | None:
    exact = inference.exact(node)

    def stated(law: Law) -> Prior | None:
        assert exact
        if isinstance(law, Fixed):
            return Fixed(law.value * exact.factor, not is_rate)
        if isinstance(law, Gamma) and is_rate:
            return Gamma(law.shape, law.rate / exact.factor)
        if isinstance(law, ExactMixtureLaw):
            live = [
                (float(share), stated(part)) for share, part in zip(law.shares, law.parts, strict=True) if share > 1e-50
            ]
            parts = tuple(part for _, part in live if part)
            return Mixture(tuple(share for share, _ in live), parts) if len(parts) == len(live) else None
        return law if isinstance(law, Beta) else None

    return stated(exact.law) if exact else None


def _fitted(draws: Array, is_rate: bool) -> Inherited:
    """By moments or by quantiles, whichever comes closer."""
    probabilities = np.linspace(0.005, 0.995, 199)
    hazards = np.quantile(draws, probabilities)

    def gap(law: Beta | Gamma) -> float:
        return float(max(abs(law.below(h) - p) for h, p in zip(hazards, probabilities, strict=True)))

    best = min(_candidates(draws, is_rate), key=gap)
    return Inherited(best, gap(best))


def _candidates(draws: Array, is_rate: bool) -> Iterator[Beta | Gamma]:
    values = draws if is_rate else failure_probability(draws)
    mean, variance = float(values.mean()), float(values.var())
    if is_rate:
        yield Gamma(mean * mean / variance, mean / variance)
    else:
        weight = max(mean * (1 - mean) / variance - 1, 1e-3)
        yield Beta(weight * (1 - mean), weight * mean)
    stated = [(p, float(np.quantile(values, p))) for p in (0.15, 0.85)]
    with suppress(elicitation.NoFitError):
        if 0 < stated[0][1] < stated[1][1] < (math.inf if is_rate else 1):
            yield (
                Gamma(*elicitation.gamma_through(stated)) if is_rate else Beta(*elicitation.beta_through(stated)[::-1])
            )


def _own_records(study: Study, carried: Sequence[Component]) -> list[Record]:
    """No prior form holds these posteriors, so their priors and records go along; unless that would lose something."""
    records, problems = [], []
    for kind in carried:
        since = max(study.design(kind.name)[0], 0)
        units = {unit.name for unit in study.components.values() if unit.type == kind.name}
        touching = [
            r
            for r in study.records
            if r.phase >= since and units & (study.diagram.reached(r.of, r.seen.forced) - r.seen.forced.keys())
        ]
        own = [r for r in touching if study.diagram.resolve(r.of) in units]
        fixed = any(change.effectiveness for phase, change in study.changes(kind.name) if phase >= since)
        if fixed or len(own) < len(touching):
            what = "a fix" if fixed else "records of a larger block"
            cause = f"No prior form can hold what {what} told of the {kind.family.name} component '{kind.name}'."
            problems.append(Problem(kind.where, cause, "Build on this study with `extends`, which loses nothing."))
        records += [replace(record, relevance=study.weight(record), phase=0) for record in own]
    if problems:
        raise InputError(problems)
    return records
