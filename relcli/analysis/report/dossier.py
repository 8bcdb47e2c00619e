"""All that a report shows, computed before anything is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relcli.analysis.assessment.assess import Posteriors, assess_from
from relcli.analysis.classical.crow_amsaa import Cumulative
from relcli.analysis.classical.fits import fitted_records, own_fits
from relcli.analysis.classical.nonparametric import fraction_failed
from relcli.analysis.classical.segments import is_at_one_value
from relcli.analysis.diagnostics.trend_fit import trend_fits
from relcli.analysis.findings import Assessment
from relcli.analysis.growth import Growth, growth, sole_trend, system_records
from relcli.analysis.planning.demonstration import Request, planner_from
from relcli.analysis.planning.tested import tested_for
from relcli.analysis.report.bands import Band, along_the_mission, over_time
from relcli.analysis.report.curves import Curve, curve, usual_sweeps
from relcli.analysis.report.densities import Densities, densities
from relcli.analysis.report.planned import PlanFigures, plan_figures
from relcli.analysis.report.stress_levels import ProbabilityPlot, probability_plot
from relcli.analysis.sensitivity.priors import Sensitivity, prior_sensitivity
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM
from relcli.model.families.base import Fit
from relcli.model.families.degradation import Path, paths
from relcli.model.families.life_fit import lifetimes_among
from relcli.model.families.readings import Limits, ReadingsFamily, readings_among
from relcli.model.hazard import failure_probability
from relcli.model.likelihood.sorting import likelihood_of
from relcli.model.metrics import SteadyAvailability
from relcli.model.mission import Exposure
from relcli.model.quantities import Quantities
from relcli.model.records import Lifetimes, Readings, Record, TimeOnTest
from relcli.model.study import Study
from relcli.model.sweep import Sweep
from relcli.numerics.arrays import Array
from relcli.numerics.quadrature import LogDensity
from relcli.settings import Settings

MOST_COMPONENTS = 24  # that get a picture, and a turn with a vague prior
_PICTURE_DRAWS = 30_000  # enough for a smooth curve
_FEWER_FROM_CHAINS = 3  # since their draws cost more
_TIMES = 41


@dataclass(frozen=True)
class LifeData:
    observed: tuple[Array, Array]  # times, and the fraction failed
    band: Band
    fitted: Array | None  # by maximum likelihood, at the band's times


@dataclass(frozen=True)
class ReadingsData:
    """A position is an age, or the reading's number where age does not matter."""

    positions: Array
    readings: Array
    paths: Sequence[Path]  # where units are followed
    limits: Limits
    end_of_mission: float | None  # as an age
    line: Array  # positions along the band
    band: tuple[Array, Array, Array]  # there: the fit at the posterior medians, between the limits of 95% of units


@dataclass(frozen=True)
class Dossier:
    sensitivity: Sensitivity
    pictured: Sequence[str]  # the component types that carry the most uncertainty
    densities: Mapping[str, Densities]  # of those and of the system, where they are uncertain
    availability: Densities | None  # of the system, where it has one that is uncertain
    over_time: Band | None
    by_leg: Sequence[Band]  # of a mission in segments, at shares of each leg
    lives: Mapping[str, LifeData]
    readings: Mapping[str, ReadingsData]
    trends: Mapping[tuple[str, str], Cumulative]  # by the tested block, and the member whose age it goes by
    growth: Growth | None
    curves: Sequence[Curve]
    probability_plots: Mapping[str, ProbabilityPlot]
    plan: PlanFigures | None

    @property
    def assessment(self) -> Assessment:
        return self.sensitivity.as_written


def dossier(study: Study, settings: Settings, sweep: Sweep | None = None, request: Request | None = None) -> Dossier:
    """A `sweep` takes the place of the usual curve of its condition."""
    posteriors = Posteriors.of(study, settings)
    if request:
        tested_for(posteriors.after.quantities, request.requirement, request.design)  # A mistake is told at once.
    assessment, inference = assess_from(posteriors, settings), posteriors.after
    sweeps = {each.name: each for each in (*usual_sweeps(study), *([sweep] if sweep else []))}
    types, own, fits = _weightiest(assessment), fitted_records(study), own_fits(study)
    new = {unit.name: _of_new_units(own[unit.name]) for unit in types}
    readings = {unit.name: readings_among(own[unit.name]) for unit in types}
    likelihoods = {unit.name: _own_likelihood(study, unit, own[unit.name], fits.get(unit.name)) for unit in types}
    times = np.linspace(0, 2 * max([study.mission.time, *(r.at or 0 for r in study.requirements)]), _TIMES)
    grown = growth(study, settings, assessment) if study.phases or _is_one_long_test(study) else None
    # Where the system is one power law, its Crow-AMSAA fit shows the same.
    trends = [] if grown and grown.fit and sole_trend(study) else trend_fits(inference)
    return Dossier(
        prior_sensitivity(study, settings, assessment, types),
        [unit.name for unit in types],
        _densities(assessment, posteriors, likelihoods, min(settings.draws, _PICTURE_DRAWS)),
        _availability(assessment, posteriors, min(settings.draws, _PICTURE_DRAWS) // _FEWER_FROM_CHAINS),
        over_time(inference, SYSTEM, times, study.mission) if study.runs(SYSTEM) and not study.segments else None,
        along_the_mission(inference),
        {name: _life_data(inference, name, records, fits.get(name)) for name, records in new.items() if records},
        {name: _readings_data(assessment, name, records) for name, records in readings.items() if records},
        {(fit.block, fit.member): fit.cumulative for fit in trends[:MOST_COMPONENTS]},
        grown,
        [curve(posteriors, assessment, settings, each) for each in sweeps.values()],
        {
            u.name: plot
            for u in types
            if study.conditions_on(u.name) and (plot := probability_plot(inference, u, assessment.medians))
        },
        plan_figures(planner_from(inference, assessment, *request[:2]), request) if request else None,
    )


def _is_one_long_test(study: Study) -> bool:
    """Or a fleet that is followed by its age. Other records, laid end to end, would show no growth."""
    records = system_records(study)
    is_timed = any(isinstance(record, TimeOnTest) and record.failure_times[1:] for record in records)
    return (is_timed and len(records) == 1) or sole_trend(study) is not None


def _of_new_units(records: Sequence[Record]) -> list[Lifetimes]:
    lives = (record.entering_at(0.0) for record in lifetimes_among(records) if not record.age)
    return [record for record in lives if record.units]


def _weightiest(assessment: Assessment) -> list[Component]:
    """The component types that carry the most uncertainty, in the study's order."""
    types = assessment.study.types
    ranked = sorted(types, key=lambda unit: -assessment.blocks[unit.name].measure("uncertainty_share").value)
    kept = {unit.name for unit in ranked[:MOST_COMPONENTS]}
    return [unit for unit in types if unit.name in kept]


def _densities(
    assessment: Assessment, posteriors: Posteriors, likelihoods: Mapping[str, LogDensity | None], draws: int
) -> dict[str, Densities]:
    names = [SYSTEM, *likelihoods]

    def marginals(source: Inference) -> dict[str, Marginal]:
        nodes = {name: source.quantities.block(name) for name in names}
        found = source.marginals(
            {node: draws // _FEWER_FROM_CHAINS if source.factors.clusters([node]) else draws for node in nodes.values()}
        )
        return {name: found[node] for name, node in nodes.items() if node in found}

    before = marginals(posteriors.before)
    after = marginals(posteriors.after) | {SYSTEM: assessment.system}
    thresholds = {SYSTEM: judged.requirement.threshold} if (judged := assessment.on_the_mission) else {}
    return {
        name: densities(before.get(name), after[name], likelihoods.get(name), thresholds.get(name))
        for name in names
        if assessment.blocks[name].posterior.sd
    }


def _availability(assessment: Assessment, posteriors: Posteriors, draws: int) -> Densities | None:
    found, judged = assessment.blocks[SYSTEM].availability, assessment.on_the_availability
    if not (found and found.availability and found.availability.sd):
        return None

    def marginal(source: Inference) -> Marginal | None:
        node = SteadyAvailability().node(source.quantities, SYSTEM, source.study.mission)
        return source.marginals({node: draws}).get(node)

    after, before = map(marginal, posteriors)
    assert after
    return densities(before, after, None, judged.requirement.threshold if judged else None)


def _own_likelihood(study: Study, unit: Component, fitted: Sequence[Record], fit: Fit | None) -> LogDensity | None:
    """Of its hazard over the mission."""
    if fit and not is_at_one_value(study, unit.name):
        return None
    if fit:
        return unit.family.profile(fit, fitted, study.exposure(unit))
    records = tuple(record for record in study.records if study.diagram.resolve(record.of) == unit.name)
    quantities = Quantities(replace(study, records=records, opinions=()))
    if not (linear := quantities.block(unit.name).linear):
        return None
    unknown, multiple = linear
    evidence = likelihood_of(quantities).own.get(unknown)
    return (lambda hazards: evidence(np.log(hazards / multiple))) if evidence else None


def _age_at_the_end(study: Study, name: str) -> float:
    exposure = study.mission.exposure(study.components[name])
    return exposure.age + exposure.time


def _life_data(inference: Inference, name: str, records: Sequence[Lifetimes], fit: Fit | None) -> LifeData:
    study = inference.study
    times = np.linspace(0, 1.1 * max(_age_at_the_end(study, name), *(record.longest for record in records)), _TIMES)
    fitted = failure_probability(np.array([fit.hazard(Exposure(time)) for time in times])) if fit else None
    return LifeData(fraction_failed(records), over_time(inference, name, times, study.mission.on_the_bench()), fitted)


def _readings_data(assessment: Assessment, name: str, records: Sequence[Readings]) -> ReadingsData:
    family = assessment.study.components[name].family
    assert isinstance(family, ReadingsFamily)
    readings = np.concatenate([record.readings for record in records])
    if family.ages:
        positions = np.concatenate([record.ages for record in records if record.ages is not None])
        end = _age_at_the_end(assessment.study, name)
    else:
        positions, end = np.arange(1.0, len(readings) + 1), None
    line = np.linspace(0, 1.05 * max(end or 0.0, float(positions.max())), _TIMES)
    medians = {key: summary.median or 0.0 for key, summary in assessment.component(name).parameters.items() if summary}
    followed = list(paths([(record, 1.0) for record in records])) if family.follows_units else []
    lower, centre, upper = (family.quantile(medians, line, probability) for probability in (0.025, 0.5, 0.975))
    return ReadingsData(positions, readings, followed, family.limits, end, line, (lower, centre, upper))
