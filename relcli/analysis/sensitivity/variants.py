"""A study under other priors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from relcli.engine.factors import factorise
from relcli.model.component import Component
from relcli.model.priors.base import Prior, UnscalableError
from relcli.model.priors.conjugate import UNIFORM_SYSTEM
from relcli.model.quantities import Quantities
from relcli.model.study import Study

WEIGHTS = {"weaker": 0.5, "stronger": 2.0}
OWN_RECORDS = "own_records"


class Variant(NamedTuple):
    study: Study
    kept: Mapping[str, str]  # the components that could not take it, and why


def weighted(study: Study, factor: float) -> Variant:
    """Every informative prior, and every opinion, worth `factor` times as much."""
    kept: dict[str, str] = {}

    def scaled(component: Component, prior: Prior) -> Prior:
        if prior.population_name and study.populations[prior.population_name].known is not None:
            kept[component.name] = "its population is fixed, and has no weight to halve or double"
        try:
            return prior.weighted(factor)
        except UnscalableError as error:
            kept[component.name] = str(error)
            return prior

    changed = replace(
        study.with_priors(scaled, scaled).with_shares(scaled),
        populations={name: population.weighted(factor) for name, population in study.populations.items()},
        effects=study.effects.with_priors(lambda prior: prior.weighted(factor)),
        maintenance=study.maintenance.with_priors(lambda prior: prior.weighted(factor)),
        opinions=tuple(opinion.weighted(factor) for opinion in study.opinions),
    )
    return Variant(changed, kept)


def has_weight(study: Study) -> bool:
    """Whether `weighted` changes anything."""
    other = weighted(study, 2.0).study
    same = (other.components, other.phases, other.populations) == (study.components, study.phases, study.populations)
    same &= other.maintenance == study.maintenance
    return not same or bool(study.opinions) or other.effects.by_name != study.effects.by_name


def own_records(study: Study) -> Study:
    opinions = tuple(opinion for opinion in study.opinions if opinion.imagined.relevance == 1)
    own = replace(study.keeping(lambda record: record.relevance == 1), opinions=opinions)
    return study if (own.every_record, opinions) == (study.every_record, study.opinions) else own


def substituted(study: Study, priors: Mapping[str, Prior], keep_fixed: bool = True) -> Variant:
    """Some types get other priors, unless that would leave their posterior improper."""
    kept: dict[str, str] = {}

    def choose(component: Component, prior: Prior) -> Prior:
        stays = component.name in kept or (keep_fixed and prior.known is not None)
        return prior if stays else priors.get(component.name, prior)

    while True:
        changed = study.with_priors(choose)
        quantities, before = Quantities(changed), len(kept)
        for unknown, need in factorise(quantities).improper().items():
            owner = quantities.unknowns[unknown]
            if owner.role == "design":
                kept[owner.name] = f"a `{unknown.prior.reference_name}` prior needs {need}"
            else:
                members = [name for name in priors if study.components[name].prior.population_name == owner.name]
                kept |= dict.fromkeys(members, f"its population needs {need}")
        if len(kept) == before:
            return Variant(changed, kept)


def _without_opinions(study: Study, kind: str | None = None) -> Study:
    """Of any block, or only of units of one type."""

    def concerns(block: str) -> bool:
        unit = study.components.get(study.diagram.resolve(block))
        return kind is None or (unit is not None and unit.type == kind)

    return replace(study, opinions=tuple(opinion for opinion in study.opinions if not concerns(opinion.of)))


def one_vague(study: Study, component: Component) -> Variant:
    designs = [component.prior, *(change.prior for _, change in study.changes(component.name) if change.prior)]
    if all(prior.known is not None for prior in designs):
        return Variant(study, {component.name: "it is fixed"})
    variant = substituted(_without_opinions(study, component.name), {component.name: component.family.vague_prior()})
    return Variant(study, variant.kept) if variant.kept else variant


def named_variant(study: Study, name: str) -> Variant:
    match name:
        case "as_written":
            return Variant(study, {})
        case "weaker" | "stronger":
            return weighted(study, WEIGHTS[name])
        case "own_records" if name not in study.prior_sets:
            return Variant(own_records(study), {})
        case "jeffreys":
            return substituted(_without_opinions(study), {unit.name: unit.family.vague_prior() for unit in study.types})
        case "uniform_system":
            able = {unit.name: UNIFORM_SYSTEM for unit in study.types if unit.family.has_one_parameter}
            unable = {
                unit.name: "only pass/fail and exponential components have such a prior"
                for unit in study.types
                if unit.name not in able
            }
            variant = substituted(_without_opinions(study), able)
            return Variant(variant.study, {**variant.kept, **unable})
        case _:
            return substituted(study, study.prior_sets[name], keep_fixed=False)
