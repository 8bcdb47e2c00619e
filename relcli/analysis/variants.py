"""A study under other priors."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from relcli.engine.factors import Factors
from relcli.model.families.constant import Exponential, PassFail
from relcli.model.priors.base import Prior, UnscalableError
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import UNIFORM_SYSTEM, Beta
from relcli.model.quantities import Quantities
from relcli.model.records import Opinion
from relcli.model.study import Change, Component, Study

WEIGHTS = {"weaker": 0.5, "stronger": 2.0}
OWN_RECORDS = "own_records"


class Variant(NamedTuple):
    study: Study
    kept: Mapping[str, str]  # the components that could not take it, and why


Choice = Callable[[Component, Prior], Prior]


def _unchanged(component: Component, prior: Prior) -> Prior:
    return prior


def _with_priors(study: Study, design: Choice, fix: Choice = _unchanged, common_cause: Choice = _unchanged) -> Study:
    """Each choice gets a type with each of its priors of one kind."""

    def changed(kind: Component, change: Change) -> Change:
        return replace(
            change,
            prior=change.prior and design(kind, change.prior),
            effectiveness=change.effectiveness and fix(kind, change.effectiveness),
        )

    def chosen(unit: Component) -> Component:
        kind = study.components[unit.type]
        return replace(
            unit,
            prior=design(kind, unit.prior),
            common_cause=unit.common_cause and common_cause(kind, unit.common_cause),
        )

    return replace(
        study,
        components={name: chosen(unit) for name, unit in study.components.items()},
        phases=tuple(
            replace(phase, changes={name: changed(study.components[name], c) for name, c in phase.changes.items()})
            for phase in study.phases
        ),
    )


def weighted(study: Study, factor: float) -> Variant:
    """Every informative prior, and every opinion, worth `factor` times as much."""
    kept: dict[str, str] = {}

    def scaled(component: Component, prior: Prior) -> Prior:
        if isinstance(prior, Member) and study.populations[prior.name].known is not None:
            kept[component.name] = "its population is fixed, and has no weight to halve or double"
        try:
            return prior.weighted(factor)
        except UnscalableError as error:
            kept[component.name] = str(error)
            return prior

    changed = replace(
        _with_priors(study, scaled, scaled, scaled),
        populations={name: population.weighted(factor) for name, population in study.populations.items()},
        records=tuple(
            replace(record, trials=factor * record.trials, failures=factor * record.failures)
            if isinstance(record, Opinion)
            else record
            for record in study.records
        ),
    )
    return Variant(changed, kept)


def has_weight(study: Study) -> bool:
    """Whether `weighted` changes anything."""
    other = weighted(study, 2.0).study
    same = (other.components, other.phases, other.populations) == (study.components, study.phases, study.populations)
    return not same or any(isinstance(record, Opinion) for record in study.records)


def thickened(study: Study) -> Study:
    """Every beta and gamma prior with at least half a failure."""

    def design(component: Component, prior: Prior) -> Prior:
        population = study.populations[prior.name] if isinstance(prior, Member) else None
        if population and (known := population.known) is not None:
            # A member of a fixed population has a plain beta or gamma.
            given = population.given(known)
            return prior if given.thickened() == given else given.thickened()
        return prior.thickened()

    def common_cause(component: Component, prior: Prior) -> Prior:
        # Here it is a that counts the bad events.
        return replace(prior, a=max(prior.a, 0.5)) if isinstance(prior, Beta) else prior

    return _with_priors(study, design, lambda _, prior: prior.thickened(), common_cause)


def own_records(study: Study) -> Study:
    records = tuple(record for record in study.records if record.relevance == 1)
    return study if len(records) == len(study.records) else replace(study, records=records)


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
            return weighted(study, WEIGHTS[name])
        case "own_records" if name not in study.prior_sets:
            return Variant(own_records(study), {})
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
