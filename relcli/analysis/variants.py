"""A study under other priors."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from relcli.engine.factors import Factors
from relcli.model.families.constant import Exponential, PassFail
from relcli.model.priors.base import Prior
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import UNIFORM_SYSTEM
from relcli.model.quantities import Quantities
from relcli.model.records import Opinion
from relcli.model.study import Change, Component, Study

WEIGHTS = {"weaker": 0.5, "stronger": 2.0}


class Variant(NamedTuple):
    study: Study
    kept: Mapping[str, str]  # the components that could not take it, and why


def _with_priors(study: Study, choose: Callable[[Component, Prior], Prior]) -> Study:
    """`choose` gets each type with the prior of each of its designs."""

    def changed(name: str, change: Change) -> Change:
        return replace(change, prior=choose(study.components[name], change.prior)) if change.prior else change

    return replace(
        study,
        components={
            name: replace(unit, prior=choose(study.components[unit.type], unit.prior))
            for name, unit in study.components.items()
        },
        phases=tuple(
            replace(phase, changes={name: changed(name, change) for name, change in phase.changes.items()})
            for phase in study.phases
        ),
    )


def weighted(study: Study, factor: float) -> Study:
    """Every informative prior, and every opinion, worth `factor` times as much."""
    study = _with_priors(study, lambda _, prior: prior.weighted(factor))

    def changed(change: Change) -> Change:
        return replace(change, effectiveness=change.effectiveness and change.effectiveness.weighted(factor))

    return replace(
        study,
        components={
            name: replace(unit, common_cause=unit.common_cause and unit.common_cause.weighted(factor))
            for name, unit in study.components.items()
        },
        phases=tuple(
            replace(phase, changes={name: changed(change) for name, change in phase.changes.items()})
            for phase in study.phases
        ),
        populations={name: population.weighted(factor) for name, population in study.populations.items()},
        records=tuple(
            replace(record, trials=factor * record.trials, failures=factor * record.failures)
            if isinstance(record, Opinion)
            else record
            for record in study.records
        ),
    )


def has_weight(study: Study) -> bool:
    """Whether `weighted` changes anything."""
    other = weighted(study, 2.0)
    same = (other.components, other.phases, other.populations) == (study.components, study.phases, study.populations)
    return not same or any(isinstance(record, Opinion) for record in study.records)


def substituted(study: Study, priors: Mapping[str, Prior], keep_fixed: bool = True) -> Variant:
    """Some types get other priors, unless that would leave their posterior improper."""
    kept: dict[str, str] = {}

    def choose(component: Component, prior: Prior) -> Prior:
        stays = component.name in kept or (keep_fixed and prior.known is not None)
        return prior if stays else priors.get(component.name, prior)

    while True:
        changed = _with_priors(study, choose)
        quantities, before = Quantities(changed), len(kept)
        for unknown, need in Factors(quantities).improper().items():
            kind, detail = quantities.unknowns[unknown][:2]
            if isinstance(detail, int):
                kept[str(kind)] = f"a `{unknown.prior.form}` prior needs {need}"
            else:
                members = [name for name in priors if study.components[name].prior == Member(detail)]
                kept |= dict.fromkeys(members, f"its population needs {need}")
        if len(kept) == before:
            return Variant(changed, kept)


def _without_opinions(study: Study, kind: str | None = None) -> Study:
    """Of any block, or only of units of one type."""

    def concerns(block: str) -> bool:
        unit = study.components.get(study.diagram.resolve(block))
        return kind is None or (unit is not None and unit.type == kind)

    return replace(study, records=tuple(r for r in study.records if not (isinstance(r, Opinion) and concerns(r.of))))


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
            return Variant(weighted(study, WEIGHTS[name]), {})
        case "jeffreys":
            return substituted(_without_opinions(study), {unit.name: unit.family.vague_prior() for unit in study.types})
        case "uniform_system":
            able = {
                unit.name: UNIFORM_SYSTEM for unit in study.types if isinstance(unit.family, PassFail | Exponential)
            }
            unable = {
                unit.name: "only pass/fail and exponential components have such a prior"
                for unit in study.types
                if unit.name not in able
            }
            variant = substituted(_without_opinions(study), able)
            return Variant(variant.study, {**variant.kept, **unable})
    return substituted(study, study.prior_sets[name], keep_fixed=False)
