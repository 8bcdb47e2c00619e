"""Maximum-likelihood fits to a component's own lifetimes or readings, since its last change and undiscounted."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relcli.analysis.tallies import last_change
from relcli.model import lifetimes
from relcli.model.families.base import Use
from relcli.model.families.constant import Exponential, PassFail
from relcli.model.families.degradation import DegradationPrior
from relcli.model.families.life import LifeFamily, LifePrior
from relcli.model.families.measurement import MeasurementPrior
from relcli.model.graph import Array, Constant, Natural, Node, Program, Unknown, total
from relcli.model.priors.base import Evidence, ImproperError, Prior
from relcli.model.priors.scalar import Flat
from relcli.model.records import Lifetimes, Readings, Record
from relcli.model.study import Component, Study


@dataclass(frozen=True)
class Fit:
    prior: Prior  # gives the coordinates their meaning
    x: Array
    log_likelihood: float = math.nan

    def _values(self) -> Node:
        return Constant(self.prior.natural(self.x))

    def parameters(self, component: Component) -> dict[str, float]:
        reported = component.family.parameters(self._values(), self.prior, None)
        return {name: _number(parameter.node) for name, parameter in reported.items()}

    def hazard(self, component: Component, time: float) -> float:
        use = Use(Constant(component.duty * time), component.age, 1.0, None)
        return _number(component.family.hazard(self._values(), use))


def _number(node: Node) -> float:
    assert isinstance(node, Constant)
    return float(node.value.item())


def own_records(study: Study, component: Component) -> list[Record]:
    """The lifetimes and readings of a component's type, as it is now."""
    since = last_change(study, component.name)
    return [
        record
        for record in study.records
        if isinstance(record, Lifetimes | Readings)
        and record.phase >= since
        and (unit := study.components.get(study.diagram.resolve(record.of)))
        and unit.type == component.type
        and (record.of == unit.name or unit.duty == 1)
    ]


def own_fits(study: Study) -> dict[str, Fit]:
    """By type, for those that have one. The classical figures of the simplest models need no fit."""
    fittable = (unit for unit in study.types if not isinstance(unit.family, PassFail | Exponential))
    return {unit.name: found for unit in fittable if (found := fit(study, unit))}


def fitted_hazards(study: Study, fits: Mapping[str, Fit]) -> dict[str, float]:
    """Each component's hazard over the mission."""
    units = (unit for unit in study.components.values() if unit.type in fits)
    return {unit.name: fits[unit.type].hazard(unit, study.mission_time or 0.0) for unit in units}


def fit(study: Study, component: Component) -> Fit | None:
    family, prior = component.family, study.design(component.name)[1].prior
    if isinstance(family, LifeFamily):
        assert isinstance(prior, LifePrior)
        return fit_lifetimes(family, own_records(study, component), prior.fraction)
    if not isinstance(prior, MeasurementPrior | DegradationPrior):
        return None
    readings = [(record, 1.0) for record in own_records(study, component) if isinstance(record, Readings)]
    try:
        return _fit_readings(family.with_readings(family.vague_prior(), readings))
    except ImproperError:
        return None


def _fit_readings(prior: Prior) -> Fit:
    if isinstance(prior, MeasurementPrior):
        line = prior.update(Evidence())
        x = [line.mean - line.drift * line.mean_time, 0.5 * math.log(line.squares / line.weight), line.drift]
        return Fit(prior, np.array(x)[:, None])
    assert isinstance(prior, DegradationPrior)
    law = prior.update(Evidence())
    start = np.median(law.draw(np.random.default_rng(0), 99)[:2], axis=1)
    return Fit(prior, law.profile(_maximise(lambda x: law.profile(x)[0], start)[:, None])[1])


def life_log_likelihood(prior: LifePrior, records: Sequence[Lifetimes]) -> Callable[[Array], Array]:
    """Of (ln shape, ln life), of shape (2, n)."""
    unknown, time = Unknown("", "", prior), Node()
    parameters = Natural(unknown)
    terms = [
        lifetimes.log_likelihood(
            lifetimes.LifeTable.pooled([(record, 1.0) for record in records if record.age == age]),
            time,
            prior.family.hazard(parameters, Use(time, age, 1.0, None)),
        )
        for age in sorted({record.age for record in records})
    ]
    program = Program([total(terms)])
    return lambda x: program({unknown: x})[0]


def fit_lifetimes(family: LifeFamily, records: Sequence[Record], fraction: float = 0.1) -> Fit | None:
    """None unless the likelihood has a single, finite peak."""
    lives = [record for record in records if isinstance(record, Lifetimes)]
    if sum(record.failures for record in lives) < 1:
        return None
    prior = LifePrior(Flat(), Flat(), family, fraction)
    log_likelihood = life_log_likelihood(prior, lives)
    ends = np.concatenate([r.age + rows[:, -2] for r in lives for rows in (r.failed_at, r.failed_between)])
    grid = np.stack(np.meshgrid(np.linspace(-2, 2, 9), np.log(np.median(ends)) + np.linspace(-8, 8, 33))).reshape(2, -1)
    best = _maximise(log_likelihood, grid[:, log_likelihood(grid).argmax()])
    peak = float(log_likelihood(best[:, None])[0])
    if not (math.isfinite(peak) and abs(best[0]) < 8):
        return None
    # On a level ridge, another shape does as well with some other life.
    for shape in best[0] + np.array([-0.3, 0.3]):

        def along(life: Array, shape: float = shape) -> Array:
            return log_likelihood(np.vstack([np.full(life.shape[1], shape), life]))

        if along(_maximise(along, best[1:])[:, None])[0] > peak - 1e-4:
            return None
    return Fit(prior, best[:, None], peak)


def _maximise(function: Callable[[Array], Array], start: Array) -> Array:
    from scipy.optimize import minimize

    def cost(x: Array) -> float:
        value = float(function(x[:, None])[0])
        return -value if math.isfinite(value) else 1e300

    simplex = np.vstack([start, start + 0.2 * np.eye(len(start))])
    with np.errstate(all="ignore"):
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-5, "maxfev": 600}
        return np.asarray(minimize(cost, start, method="Nelder-Mead", options=options).x)
