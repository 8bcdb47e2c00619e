"""A study's unknowns, each made once: designs, populations, fixes, shares and effects."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from relcli.exchange.jags import families, readings
from relcli.exchange.jags.expressions import Expression, call
from relcli.exchange.jags.families import Design, OnDemand
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.priors import Owner, beta, failure_probability, positive, share
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM
from relcli.model.families.degradation import DegradationPrior
from relcli.model.families.life import LifePrior
from relcli.model.families.measurement import MeasurementPrior
from relcli.model.families.power_law import TrendPrior
from relcli.model.families.proportion import ProportionPrior
from relcli.model.families.readings import ReadingsFamily
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import UNIFORM_SYSTEM, Gamma
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.population import Member
from relcli.model.records import Readings, TimeOnTest
from relcli.model.study import Study

Made = TypeVar("Made")
_MOST_HAZARD = 5.0  # over the longest test of a type, at the rate that a chain starts with


class Parameters:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.readings: list[Rows] = []  # of the designs that have been asked for
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        if key not in self._made:
            self._made[key] = make()
        made: Made = self._made[key]
        return made

    def owner(self, kind: str, since: int = -1) -> Owner:
        """Of a type's unknowns; with `since`, of those that came with that phase."""
        unit = self.study.components[kind]
        section = f"Component {kind}{f' ({unit.label})' if unit.label else ''}: {unit.family.title()}"
        owner = Owner(kind, section, unit.prior_where)
        return owner if since < 0 else owner.part(self.study.phases[since].name)

    def design(self, name: str, phase: int) -> Design:
        since, unit = self.study.design(name, phase)
        return self.once(("design", unit.name, since), lambda: self._design(unit, since))

    def effectiveness(self, kind: str, phase: int, prior: Prior) -> Expression:
        return self.once(("fix", kind, phase), lambda: share(self.owner(kind, phase).part("fix effectiveness"), prior))

    def effectiveness_to_come(self, kind: str, phase: int, prior: Prior) -> Expression:
        owner = self.owner(kind, phase).part("effectiveness if found")
        return self.once(("fix to come", kind, phase), lambda: share(owner, prior))

    def defective(self, name: str, phase: int) -> Expression | None:
        since, unit = self.study.design(name, phase)
        if (prior := unit.defective) is None:
            return None
        owner = self.owner(unit.name, since).part("defective")
        return self.once(("defective", unit.name, since), lambda: share(owner, prior))

    def _design(self, unit: Component, since: int) -> Design:
        owner, family, prior = self.owner(unit.name, since), unit.family, unit.prior
        if isinstance(family, ReadingsFamily):
            design, rows = self._by_readings(owner, unit, family, since)
            self.readings += rows
            return design
        time = self._typical_time(unit.name)
        match prior:
            case LifePrior():
                return families.lifetime(owner, prior, time)
            case TrendPrior():
                return families.power_law(owner, prior, self.study.history(unit.name, max(since, 0)).reached, time)
            case Member() if family.name == "pass_fail":
                a, b = self._population(prior.name)
                return OnDemand(owner.part("q").unknown(call("dbeta", b, a)))
            case Member() if family.name == "exponential":
                return families.exponential(owner.part("rate").unknown(call("dgamma", *self._population(prior.name))))
            case _ if family.name == "pass_fail":
                return OnDemand(failure_probability(owner.part("q"), self._filled(prior, unit, since)))
            case _ if family.name == "exponential":
                rate = replace(owner.part("rate"), most_start=_MOST_HAZARD / time) if time else owner.part("rate")
                return families.exponential(positive(rate, self._filled(prior, unit, since), time and 1 / time))
            case _:
                owner.refuse(f"the {family.name} model")

    def _by_readings(self, owner: Owner, unit: Component, family: ReadingsFamily, since: int) -> readings.Stated:
        study = self.study

        def is_its_own(record: Readings) -> bool:
            made, design = study.design(study.diagram.resolve(record.of), record.phase)
            return (made, design.name) == (since, unit.name) and study.weight(record) > 0

        records = [(r, study.weight(r)) for r in study.records if isinstance(r, Readings) and is_its_own(r)]
        match prior := family.with_readings(unit.prior, records):
            case MeasurementPrior():
                return readings.measurement(owner, family.limits, prior, prior.drifts, records)
            case ProportionPrior():
                return readings.proportion(owner, family.limits, prior, records)
            case DegradationPrior():
                return readings.degradation(owner, family.limits, prior.start, records)
            case _:
                owner.refuse(f"the {family.title()} model")

    def _filled(self, prior: Prior, unit: Component, since: int) -> Prior:
        """With the gamma that `uniform_system` stands for."""
        if isinstance(prior, Mixture):
            return Mixture(prior.shares, tuple(self._filled(part, unit, since) for part in prior.parts))
        if prior != UNIFORM_SYSTEM:
            return prior
        study = self.study
        exposures = (study.exposure(unit, mission) for mission in (study.mission, study.mission.steady(unit.name)))
        amounts = (each.time if unit.family.runs else each.demands for each in exposures)
        sharing = self.once(("uniform_system", since), lambda: self._on_uniform_system(since))
        return Gamma(1 / sharing, next(filter(None, amounts), 1.0))

    def _on_uniform_system(self, phase: int) -> int:
        study, units = self.study, self.study.diagram.units(SYSTEM)
        names = (name for name in study.components if UNIFORM_SYSTEM in study.design(name, phase)[1].prior.parts)
        return max(sum(units[name] for name in names), 1)

    def _population(self, name: str) -> tuple[Expression, Expression]:
        """The shape and the rate of its gamma, or the a and the b of its beta."""
        study = self.study
        owner = Owner(name, f"Population {name}", study.population_places.get(name, study.where))
        ranges = study.populations[name].ranges

        def make() -> tuple[Expression, Expression]:
            if "mean" in ranges:
                members = (unit.name for unit in study.types if unit.prior.population_name == name)
                shape = positive(owner.part("shape"), ranges["shape"])
                mean = positive(owner.part("mean"), ranges["mean"], 1 / (self._typical_time(*members) or 1))
                return shape, owner.part("rate").equal_to(shape / mean)
            if "odds" in ranges:
                b, fails = positive(owner.part("b"), ranges["b"]), beta(owner.part("mean q"), 0.5, 0.5)
                return owner.part("a").equal_to(b * (1 - fails) / fails), b
            first, second = (positive(owner.part(key), ranges[key]) for key in study.populations[name].parameter_names)
            return first, second

        return self.once(("population", name), make)

    def _typical_time(self, *kinds: str) -> float:
        """The longest that any of their units is seen to last; or 0. Stand-ins and starts go by it."""
        return max(self._lasted[kind] for kind in kinds)

    @cached_property
    def _lasted(self) -> defaultdict[str, float]:
        study, longest = self.study, defaultdict[str, float](float)
        for record in (*study.records, *(opinion.imagined for opinion in study.opinions)):
            for unit in (unit for unit in study.members(record.of) if unit.family.fails_in_running):
                age, running = study.run_of(record, unit)
                time = running / (1 + record.failures) if isinstance(record, TimeOnTest) else age + running
                k = study.effects.factor(unit.type, study.values_for(unit.name, study.mission_of(record)))
                longest[unit.type] = max(longest[unit.type], k * time)
        return longest
