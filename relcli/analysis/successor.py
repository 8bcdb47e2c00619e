"""Priors for a new study, from an old one's posteriors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from relcli.analysis.carried_records import as_asked_now, carried_records, tied_by_effects, unphased
from relcli.engine.inference import Inference, proper_inference
from relcli.errors import InputError
from relcli.model.common_cause import AlphaFactors, BetaFactor
from relcli.model.component import Component
from relcli.model.graph import Node, unknown_of
from relcli.model.hazard import failure_probability, reliability
from relcli.model.mission import Conditions
from relcli.model.priors import elicitation
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import Beta, Gamma
from relcli.model.priors.dirichlet import Dirichlet
from relcli.model.priors.mixture import ExactMixturePosterior, Mixture
from relcli.model.priors.scalar import Fixed
from relcli.model.study import Study
from relcli.model.units import multiplicities_of
from relcli.numerics.arrays import Array
from relcli.numerics.distribution import Distribution
from relcli.settings import Settings

_POOR_MATCH = 0.03  # a gap that could move P(requirement) by as many points


@dataclass(frozen=True)
class Inherited:
    prior: Prior
    gap: float | None = 0.0  # the largest between its distribution function and the posterior's; None if carried over

    @property
    def origin(self) -> str:
        if self.gap is None:
            return "its old prior, with its records carried over"
        if not self.gap:
            return "exact"
        fitted = f"fitted; its distribution function is within {self.gap:.3f}"
        return f"{fitted}, a poor match" if self.gap > _POOR_MATCH else fitted


@dataclass(frozen=True)
class Successor:
    old: Study
    new: Study
    priors: Mapping[str, Inherited]  # by type
    common_causes: Mapping[str, Inherited]
    tied: Sequence[str]  # the types that keep their priors and records because of an effect


def successor(study: Study, settings: Settings) -> Successor:
    if study.is_projected:
        cause = f"{study.phases[-1].name} is still to come, and a projection is no evidence to hand on."
        raise InputError.at(study.phases[-1].where, cause, "Leave out --through, or name an earlier phase.")
    inference = proper_inference(study, settings)
    quantities = inference.quantities
    tied = tied_by_effects(inference)
    simple = [unit for unit in study.types if unit.family.has_one_parameter and unit.name not in tied]
    carried = [unit for unit in study.types if not unit.family.has_one_parameter or unit.name in tied]
    records, opinions = carried_records(study, carried, tied)
    hazards = {unit.name: quantities.own_hazard(unit.name) for unit in simple}
    free = [unit for unit in study.types if unit.name not in tied]
    shares = {u.name: quantities.common_cause(u.name) for u in free if isinstance(u.common_cause, BetaFactor)}
    is_rate = {hazards[unit.name]: unit.family.runs for unit in simple} | dict.fromkeys(shares.values(), False)
    stated = {node: _in_closed_form(inference, node, is_rate[node]) for node in is_rate}
    wanted = {node: settings.draws_for_a_fit for node, prior in stated.items() if prior is None}
    draws = inference.draw(wanted) if wanted else None

    def inherit(node: Node) -> Inherited:
        if prior := stated[node]:
            return Inherited(prior)
        assert draws
        return _fitted(draws.values[node], is_rate[node])

    priors = {name: inherit(node) for name, node in hazards.items()}
    priors |= {unit.name: Inherited(study.design(unit.name)[1].prior, None) for unit in carried}
    common_causes = {name: inherit(node) for name, node in shares.items()}
    groups = (unit.name for unit in free if isinstance(unit.common_cause, AlphaFactors))
    common_causes |= {name: _alpha_factors(inference, name, settings) for name in groups}
    populations = {priors[unit.name].prior.population_name for unit in carried}
    new = Study(
        name=f"After {study.name}",
        time_unit=study.time_unit,
        mission=replace(
            study.mission, conditions=Conditions(under=as_asked_now(study, study.mission.conditions.under))
        ),
        credible_level=study.credible_level,
        components={
            name: _heir(study, unit, priors[unit.type], common_causes.get(unit.type))
            for name, unit in study.components.items()
        },
        diagram=study.diagram,
        segments=study.segments,
        records=records,
        opinions=opinions,
        multiplicities=unphased(
            study, (each for kind in priors if kind in tied for each in multiplicities_of(study, kind))
        ),
        requirements=tuple(replace(each, under=as_asked_now(study, each.under)) for each in study.requirements),
        populations={name: population for name, population in study.populations.items() if name in populations},
        effects=study.effects,
        # No range could hold what repair times told of a repair's two parameters together.
        maintenance=replace(study.maintenance, records=unphased(study, study.maintenance.records)),
        costs=study.costs,
    )
    return Successor(study, new, priors, common_causes, tuple(name for name in priors if name in tied))


def _heir(study: Study, unit: Component, inherited: Inherited, common_cause: Inherited | None) -> Component:
    if unit.common_cause and common_cause:
        unit = replace(unit, common_cause=replace(unit.common_cause, prior=common_cause.prior))
    if unit.same_as:
        return replace(unit, prior=inherited.prior)
    return replace(
        unit,
        prior=inherited.prior,
        source=unit.source if inherited.gap is None or not study.records else "test",
        note=f"From the posterior of {study.name}: {inherited.origin}. {unit.note}".strip(),
    )


def _alpha_factors(inference: Inference, kind: str, settings: Settings) -> Inherited:
    """Where tests of the group moved them: with their means, and no more weight than any one's variance allows."""
    alphas, model = inference.quantities.common_cause(kind), inference.study.components[kind].common_cause
    assert isinstance(model, AlphaFactors)
    if not inference.factors.clusters([alphas]):
        return Inherited(unknown.prior if (unknown := unknown_of(alphas)) else model.prior)
    nodes = inference.quantities.common_shares(kind)
    draws = inference.draw(dict.fromkeys(nodes, settings.draws_for_a_fit))
    hazards = np.stack([draws.values[node].ravel() for node in nodes])
    means, variances = reliability(hazards).mean(axis=1), reliability(hazards).var(axis=1)
    fitted = Dirichlet(tuple(means.tolist()), float(np.min(means * (1 - means) / variances)) - 1)
    return Inherited(fitted, max(_gap(fitted.marginal(index), own) for index, own in enumerate(hazards)))


def _in_closed_form(inference: Inference, node: Node, is_rate: bool) -> Prior | None:
    exact = inference.exact(node)

    def stated(posterior: Distribution) -> Prior | None:
        assert exact
        if isinstance(posterior, Fixed):
            return Fixed(posterior.value * exact.factor, not is_rate)
        if isinstance(posterior, Gamma) and is_rate:
            return Gamma(posterior.shape, posterior.rate / exact.factor)
        if isinstance(posterior, ExactMixturePosterior):
            live = [
                (float(share), stated(part))
                for share, part in zip(posterior.shares, posterior.parts, strict=True)
                if share > 1e-50
            ]
            parts = tuple(part for _, part in live if part)
            return Mixture(tuple(share for share, _ in live), parts) if len(parts) == len(live) else None
        return posterior if isinstance(posterior, Beta) else None

    return stated(exact.distribution) if exact else None


def _fitted(draws: Array, is_rate: bool) -> Inherited:
    """By moments or by quantiles, whichever comes closer."""
    return min((Inherited(each, _gap(each, draws)) for each in _candidates(draws, is_rate)), key=attrgetter("gap"))


def _gap(fitted: Beta | Gamma, draws: Array) -> float:
    probabilities = np.linspace(0.005, 0.995, 199)
    hazards = np.quantile(draws, probabilities)
    return float(max(abs(fitted.below(h) - p) for h, p in zip(hazards, probabilities, strict=True)))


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
