"""All that a report shows, computed before anything is drawn."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relcli.analysis import fits
from relcli.analysis.assessment import assess, proper_inference
from relcli.analysis.growth import Growth, growth
from relcli.analysis.nonparametric import fraction_failed
from relcli.analysis.results import Assessment
from relcli.analysis.sensitivity import Sensitivity, prior_sensitivity
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal, Summary
from relcli.model.diagram import SYSTEM
from relcli.model.families.base import Use
from relcli.model.families.life import LifePrior
from relcli.model.graph import Array, Constant, Node
from relcli.model.hazard import failure_probability
from relcli.model.likelihood import Likelihood
from relcli.model.quantities import Exposure, Quantities
from relcli.model.records import Lifetimes, Opinion, Readings
from relcli.model.study import Component, Study
from relcli.settings import Settings

MOST_COMPONENTS = 24  # that get a picture, and a turn with a vague prior
_PICTURE_DRAWS = 30_000
_TIMES = 41


@dataclass(frozen=True)
class Beliefs:
    """Of a block's hazard over the mission."""

    prior: Marginal | None
    posterior: Marginal
    log_likelihood: Callable[[Array], Array] | None = None  # of its own records


@dataclass(frozen=True)
class Band:
    times: Array
    failure_probabilities: Sequence[Summary]


@dataclass(frozen=True)
class LifeData:
    observed: tuple[Array, Array]  # times, and the fraction failed
    band: Band
    fitted: Array | None  # by maximum likelihood, at the band's times


@dataclass(frozen=True)
class Dossier:
    sensitivity: Sensitivity
    beliefs: Mapping[str, Beliefs]
    over_time: Band | None
    lives: Mapping[str, LifeData]
    readings: Mapping[str, Sequence[Readings]]
    growth: Growth | None

    @property
    def assessment(self) -> Assessment:
        return self.sensitivity.as_written


def dossier(study: Study, settings: Settings) -> Dossier:
    assessment = assess(study, settings)
    types = _weightiest(assessment)
    draws = min(settings.draws, _PICTURE_DRAWS)
    inference = proper_inference(study, settings)
    own = {unit.name: fits.own_records(study, unit) for unit in types}
    lives = {
        name: [r for r in records if isinstance(r, Lifetimes) and not r.age and r.units]
        for name, records in own.items()
    }
    readings = {name: [record for record in records if isinstance(record, Readings)] for name, records in own.items()}
    times = np.linspace(0, 2 * max(study.mission_time or 0, *(r.at or 0 for r in study.requirements), 0), _TIMES)
    return Dossier(
        prior_sensitivity(study, settings, assessment, types),
        _beliefs(assessment, inference, types, draws),
        _band(inference, SYSTEM, times, inference.quantities.mission()) if study.is_timed(SYSTEM) else None,
        {name: _life_data(inference, study.components[name], records) for name, records in lives.items() if records},
        {name: records for name, records in readings.items() if records},
        growth(study, settings) if study.phases else None,
    )


def _weightiest(assessment: Assessment) -> list[Component]:
    """The component types that carry the most uncertainty, in the study's order."""

    def share(unit: Component) -> float:
        importance = assessment.blocks[unit.name].importance
        return importance.uncertainty_share.value if importance and importance.uncertainty_share else 0.0

    types = assessment.study.types
    kept = {unit.name for unit in sorted(types, key=share, reverse=True)[:MOST_COMPONENTS]}
    return [unit for unit in types if unit.name in kept]


def _beliefs(
    assessment: Assessment, inference: Inference, types: Sequence[Component], draws: int
) -> dict[str, Beliefs]:
    study = inference.study
    prior = Inference.of(study.before_testing(), inference.seed)
    names = [SYSTEM, *(unit.name for unit in types)]
    before, after = (
        source.marginals(
            {
                source.quantities.block(name): draws
                // (3 if source.factors.clusters([source.quantities.block(name)]) else 1)
                for name in names
            }
        )
        for source in (prior, inference)
    )
    return {
        name: Beliefs(
            before.get(prior.quantities.block(name)),
            assessment.system if name == SYSTEM else after[inference.quantities.block(name)],
            None if name == SYSTEM else _own_likelihood(study, study.components[name]),
        )
        for name in names
    }


def _own_likelihood(study: Study, unit: Component) -> Callable[[Array], Array] | None:
    prior = study.design(unit.name)[1].prior
    if isinstance(prior, LifePrior):
        lives = [record for record in fits.own_records(study, unit) if isinstance(record, Lifetimes)]
        return _profile(study, unit, prior, lives) if lives else None
    records = [r for r in study.records if not isinstance(r, Opinion) and study.diagram.resolve(r.of) == unit.name]
    quantities = Quantities(replace(study, records=tuple(records)))
    linear = quantities.block(unit.name).linear
    evidence = Likelihood(quantities).own.get(linear[0]) if linear else None
    return (lambda hazards: evidence.log_likelihood(np.log(hazards / linear[1]))) if linear and evidence else None


def _profile(
    study: Study, unit: Component, stated: LifePrior, lives: Sequence[Lifetimes]
) -> Callable[[Array], Array] | None:
    """The greatest likelihood of the lifetimes at each mission hazard, over a grid of shapes."""
    fit = fits.fit_lifetimes(stated.family, lives, stated.fraction)
    if fit is None:
        return None
    assert isinstance(fit.prior, LifePrior)
    spread = 4 / math.sqrt(sum(record.failures for record in lives))
    shapes, offsets = fit.x[0] + spread * np.linspace(-1, 1, 41), np.sinh(np.linspace(-4, 4, 161)) * spread / 4
    x = np.stack(np.meshgrid(shapes, fit.x[1] + offsets[::-1], indexing="ij")).reshape(2, -1)
    with np.errstate(all="ignore"):
        use = Use(Constant(unit.duty * (study.mission_time or 0)), unit.age, 1.0, None)
        node = unit.family.hazard(Constant(fit.prior.natural(x)), use)
        assert isinstance(node, Constant)
        log_hazards = np.log(np.clip(node.value, 1e-300, 1e300)).reshape(len(shapes), -1)
    values = np.maximum(fits.life_log_likelihood(fit.prior, lives)(x), -1e300).reshape(len(shapes), -1)
    return lambda hazards: np.max(
        [
            np.interp(np.log(hazards), row, value, -np.inf, -np.inf)
            for row, value in zip(log_hazards, values, strict=True)
        ],
        axis=0,
    )


def _band(inference: Inference, name: str, times: Array, exposure: Exposure) -> Band:
    nodes: list[Node] = [inference.quantities.block(name, exposure._replace(time=float(time))) for time in times]
    marginals = inference.marginals(dict.fromkeys(nodes, 5_000))
    return Band(times, [marginals[node].reliability(inference.study.credible_level)[1] for node in nodes])


def _life_data(inference: Inference, unit: Component, records: Sequence[Lifetimes]) -> LifeData:
    study = inference.study
    longest = max(
        float(rows[:, -2].max(initial=0)) for r in records for rows in (r.failed_at, r.survived, r.failed_between)
    )
    times = np.linspace(0, 1.1 * max(longest, unit.age + unit.duty * (study.mission_time or 0)), _TIMES)
    fit, new = fits.fit(study, unit), replace(unit, age=0.0, duty=1.0)
    fitted = failure_probability(np.array([fit.hazard(new, time) for time in times])) if fit else None
    return LifeData(
        fraction_failed(records), _band(inference, unit.name, times, Exposure(0.0, study.last_phase, 0.0, True)), fitted
    )
