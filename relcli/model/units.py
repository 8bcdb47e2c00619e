"""A study's unknowns, and the nodes that give one unit's hazard from them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from relcli.errors import Location
from relcli.model.common_cause import AlphaFactors
from relcli.model.component import Component
from relcli.model.diagram import SYSTEM
from relcli.model.effects import EffectKey
from relcli.model.families.base import Parameter
from relcli.model.graph import Constant, Node, Unknown, apply, natural, product, scale, total
from relcli.model.laws import Regression, Scatter
from relcli.model.mission import Conditions, Exposure, Mission
from relcli.model.operations import Add, AmongTheSound, Divide, Multiply, Operation, Since, ToFailureProbability
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import UNIFORM_SYSTEM, Gamma
from relcli.model.priors.dirichlet import Dirichlet, Share
from relcli.model.priors.lots import Lot, Spread
from relcli.model.projection import LUCK, LeftIfFound, events_at_risk
from relcli.model.records import Multiplicities, Readings
from relcli.model.repair import Repair, pooled_times
from relcli.model.segments import Target
from relcli.model.structure.formula import Event
from relcli.model.study import Study
from relcli.numerics.arrays import Array


class Design(NamedTuple):
    """A component type as built in some phases."""

    prior: Prior  # with everything that depends on the rest of the study filled in
    parameters: Node


class Owner(NamedTuple):
    """What an unknown belongs to."""

    role: Literal[
        "design", "fix", "fix to come", "luck", "common cause", "defective", "population", "effect", "repair", "delay"
    ]
    name: str  # of the component type, the population, the effect or the repair
    phase: int | None = None  # of the redesign (−1 for the original), or of the fix
    effect: EffectKey | None = None  # of the effect

    @property
    def key(self) -> str:
        """Names its stream of random numbers. Another text would give every seed other draws."""
        parts = (None if self.role == "design" else self.role, self.name, self.phase, self.effect)
        return repr(tuple(part for part in parts if part is not None))


def multiplicities_of(study: Study, kind: str, phase: int | None = None) -> list[Multiplicities]:
    """The records of a type as it was designed in a phase."""
    since = study.design(kind, phase)[0]
    return [each for each in study.multiplicities if each.of == kind and study.design(kind, each.phase)[0] == since]


def events_counted(study: Study, kind: str, phase: int | None = None) -> Array:
    """How many failed one unit of a design, two, and so on; each at its record's weight."""
    counts = (study.weight(record) * np.array(record.events) for record in multiplicities_of(study, kind, phase))
    return sum(counts, np.zeros(1))


class Units:
    """Nodes are made on demand and only once, so equal quantities are the same node."""

    def __init__(self, study: Study) -> None:
        self.study = self.as_stated = study  # priors keep to the second, whatever is asked later
        self.unknowns: dict[Unknown, Owner] = {}
        self._nodes: dict[Hashable, Node] = {}
        self._unit_counts: dict[int, int] = {}
        self._designs: dict[Owner, Design] = {}
        self._under: dict[Hashable, tuple[Node, Node | None]] = {}

    def design(self, name: str, phase: int | None = None) -> Design:
        since, component = self.study.design(name, phase)
        owner = Owner("design", component.name, since)
        if owner not in self._designs:
            prior = component.prior.within(_Context(self, component, since))
            prior = component.family.with_readings(prior, self._readings.get(owner, []))
            label = component.name if since < 0 else f"{component.name} (design of {self.study.phases[since].name})"
            self._designs[owner] = Design(prior, self._declare(owner, label, prior, component.prior_where))
        return self._designs[owner]

    def parameters(self, name: str) -> dict[str, Parameter | None]:
        """Under the mission's conditions. None for one that differs between the levels of a mix."""
        study, prior = self.study, self.design(name).prior
        family, conditions = study.components[name].family, study.exposure(study.components[name]).conditions
        if not conditions.mixes:
            parameters, fixes = self._in_service(name, conditions)
            return dict(family.parameters(parameters, prior, fixes))
        at_reference = family.parameters(self.design(name).parameters, prior, self.left_by_fixes(name))
        return {key: None if parameter.is_a_time else parameter for key, parameter in at_reference.items()}

    def effect(self, key: EffectKey) -> Node:
        """An effect's parameter, or one level's factor."""
        effect = self.study.effects.by_name[key.effect]
        label = " ".join(filter(None, [key.effect, key.kind and f"on {key.kind}", key.level and f"({key.level})"]))
        owner, law = Owner("effect", key.effect, effect=key), effect.law
        if not isinstance(law, Scatter):
            return self._declare(owner, label, law.priors[key.level], effect.where)
        if key.level is None:
            return self._declare(owner, label, Spread(law.prior), effect.where)
        sd = self.effect(key._replace(level=None))
        prior = Lot(sd.value.item() if isinstance(sd, Constant) else None)
        return self._declare(owner, label, prior, effect.where, tuple(sd.unknowns))

    def factor(self, name: str, conditions: Conditions) -> Node | None:
        """A component's k under conditions that are settled and no mix, if any effect acts there."""
        effects, k = self.study.effects, None
        for key, value in effects.keys(self.study.components[name].type, conditions):
            node, law = self.effect(key), effects.by_name[key.effect].law
            k = self._times(k, self._regressed(law, node, value) if isinstance(law, Regression) else node)
        return k

    def _regressed(self, law: Regression, parameter: Node, value: object) -> Node:
        assert isinstance(value, float | Node)
        at = value if isinstance(value, Node) else Constant(value)
        return self.once((law, parameter, value), lambda: apply(law, parameter, at))

    def _in_service(self, name: str, conditions: Conditions) -> tuple[Node, Node | None]:
        """A type's parameters under some conditions, and the factor on its failures that is still to be applied."""
        unit, k = self.study.components[name], self.factor(name, conditions)
        parameters = self.design(name, conditions.phase).parameters
        fixes = self.left_by_fixes(name, conditions.phase, conditions.is_under_way)
        if k and (parameters, fixes, k) not in self._under:
            self._under[parameters, fixes, k] = unit.family.under(parameters, fixes, k)
        return self._under[parameters, fixes, k] if k else (parameters, fixes)

    def own_hazard(self, name: str) -> Node:
        """Of one demand, or one unit of time, of a type that has no other parameter; with its fixes and no effect."""
        return self.study.components[name].family.with_factor(self.design(name).parameters, self.left_by_fixes(name))

    def effectiveness(self, name: str, phase: int) -> Node:
        """−ln of the effectiveness of a component's fix in a phase."""
        kind, step = self.study.components[name].type, self.study.phases[phase]
        change = step.changes[kind]
        assert change.effectiveness
        label = f"{kind} (fix in {step.name})"
        return self._declare(Owner("fix", kind, phase), label, change.effectiveness, change.where)

    def common_cause(self, name: str, phase: int | None = None) -> Node:
        """The parameters of the common-cause model of a component's type. Each design has alpha factors of its own."""
        kind = self.study.components[self.study.components[name].type]
        assert kind.common_cause
        owner, prior = Owner("common cause", kind.name), kind.common_cause.prior
        if isinstance(prior, Dirichlet):
            owner = owner._replace(phase=self.study.design(name, phase)[0])
            prior = prior if owner in self._nodes else prior.given(events_counted(self.study, kind.name, phase))
        return self._declare(owner, f"{kind.name} (common cause)", prior, kind.where)

    def common_shares(self, name: str) -> list[Node]:
        """Its type's beta factor, or each of its alpha factors. None of either without a common cause."""
        model = self.study.components[name].common_cause
        if isinstance(model, AlphaFactors):
            return [self._apply(Share(index), self.common_cause(name)) for index in range(model.size)]
        return [self.common_cause(name)] if model else []

    def defective(self, name: str, phase: int | None = None) -> Node:
        """−ln of the share of a design's units that can fail."""
        since, kind = self.study.design(name, phase)
        assert kind.defective
        owner = Owner("defective", kind.name, since)
        return self._declare(owner, f"{kind.name} (defective share)", kind.defective, kind.where)

    def repair_time(self, repair: Repair) -> Node:
        """The parameters of its distribution."""
        owner, study = Owner("repair", repair.of), self.study
        if owner not in self._nodes:
            assert repair.time
            prior = repair.time.given(*pooled_times(study.maintenance.records_of(repair), study.weight))
            self._declare(owner, f"{repair.of} (repair)", prior, repair.where)
        return self._nodes[owner]

    def delay(self, repair: Repair) -> Node:
        return self._declare(Owner("delay", repair.of), f"{repair.of} (delay)", repair.delay, repair.where)

    def share(self, event: Event, phase: int | None = None) -> Node | None:
        """Of its unit's failures; None for an event that is all of them."""
        model = self.study.components[event.name].common_cause if event.part else None
        return self._apply(model.share(event), self.common_cause(event.name, phase)) if model else None

    def population(self, name: str) -> Node:
        prior, where = self.study.populations[name], self.study.population_places.get(name, self.study.where)
        return self._declare(Owner("population", name), f"population {name}", prior, where)

    def left_by_fixes(self, name: str, phase: int | None = None, is_under_way: bool = False) -> Node | None:
        """The product of 1 − effectiveness over the fixes to the current design, if it has had any."""
        kind, last = self.study.components[name].type, self.study.last_phase if phase is None else phase
        factor: Node | None = None
        for index, step in enumerate(self.study.phases[: last + 1]):
            if (change := step.changes.get(kind)) and change.effectiveness:
                factor = self._times(factor, self._apply(ToFailureProbability(), self.effectiveness(name, index)))
            elif change:
                factor = None
            if step.test_and_fix and kind in step.test_and_fix.effectiveness and not (is_under_way and index == last):
                factor = self._times(factor, self._left_if_found(kind, index))
        return factor

    def _left_if_found(self, kind: str, phase: int) -> Node:
        step = self.study.phases[phase]
        assert step.test_and_fix
        label, where = f"{kind} (test and fix in {step.name})", step.test_and_fix.where
        luck = self._declare(Owner("luck", kind, phase), label, LUCK, where)
        fix = self._declare(Owner("fix to come", kind, phase), label, step.test_and_fix.effectiveness[kind], where)
        hazard = self.hazard_in_tests(kind, phase)
        return self.once((LeftIfFound(), kind, phase), lambda: apply(LeftIfFound(), hazard, luck, fix))

    def hazard_in_tests(self, kind: str, phase: int) -> Node:
        """−ln of the chance that no unit of a type fails in a phase of test and fix."""
        stated, step = self.as_stated, self.study.phases[phase]
        tests, mission = step.test_and_fix, replace(stated.mission, conditions=Conditions(phase, step.under, True))
        assert tests
        mission = mission.at(1.0) if tests.is_timed else mission
        at_risk = self._at_risk[kind].items()
        return self.once(
            (kind, mission), lambda: total([scale(self.of_event(e, mission), n * tests.amount) for e, n in at_risk])
        )

    @cached_property
    def _at_risk(self) -> dict[str, dict[Event, float]]:
        return events_at_risk(self.study)

    def uniform_system_units(self, phase: int) -> int:
        """As the design stood in a phase: redesigning one component must not move the priors of the others."""
        study = self.study
        if phase not in self._unit_counts:
            units = study.diagram.units(SYSTEM)
            sharing = (name for name in study.components if UNIFORM_SYSTEM in study.design(name, phase)[1].prior.parts)
            self._unit_counts[phase] = max(sum(units[name] for name in sharing), 1)
        return self._unit_counts[phase]

    def of_event(self, event: Event, mission: Mission) -> Node:
        if mission.clock and mission.since:
            end, start = (self.of_event(event, mission.over(clock)) for clock in (mission.clock, mission.since))
            return self.once((Since(), end, start), lambda: apply(Since(), end, start))
        unit = self.study.components[event.name]
        if mission.legs and unit.family.has_one_parameter:
            # With no memory, a unit's hazards add up.
            parts = [self.of_event(event, leg) for leg in mission.wearing(event.target)]
            return self.once((Add(), *parts), lambda: total(parts))
        exposure = (self._aged if mission.legs else self.study.exposure)(unit, mission, event.target)

        def make() -> Node:
            if unit.family.fails_in_running and not exposure.time and (mission.legs or mission.segment):
                return Constant(0.0)
            parameters, factor = self._parameters_of(event, exposure.conditions)
            if unit.defective:
                return unit.family.with_factor(self._of_any_unit(unit, parameters, exposure), factor)
            return unit.family.hazard(parameters, exposure, factor)

        # Units of one type that go through the same have the same hazard.
        return self.once((replace(event, name=unit.type, copy=(), among=()), exposure), make)

    def _parameters_of(self, event: Event, conditions: Conditions) -> tuple[Node, Node | None]:
        """Its unit's parameters, and the factor that fixes and common causes put on its failures."""
        (parameters, factor), share = self._in_service(event.name, conditions), self.share(event, conditions.phase)
        return parameters, self._times(factor, share) if share else factor

    def intensity(self, event: Event, mission: Mission, age: Node) -> Node:
        """In its unit's operating time, at an age."""
        unit = self.study.components[event.name]
        parameters, factor = self._parameters_of(event, self.study.exposure(unit, mission).conditions)
        return unit.family.with_factor(unit.family.intensity(parameters, age), factor)

    def expected(self, event: Event, mission: Mission, start: Node, length: Node) -> Node:
        """Its failures in a stretch of its unit's age."""
        unit = self.study.components[event.name]
        parameters, factor = self._parameters_of(event, self.study.exposure(unit, mission).conditions)
        return unit.family.with_factor(unit.family.expected(parameters, start, length), factor)

    def _of_any_unit(self, unit: Component, parameters: Node, exposure: Exposure) -> Node:
        """The hazard of one that may be defective. To have reached its age makes that less likely."""
        before = unit.family.hazard(parameters, Exposure(exposure.age)) if exposure.age else Constant(0.0)
        share = self.defective(unit.name, exposure.conditions.phase)
        return apply(AmongTheSound(), share, before, unit.family.hazard(parameters, exposure))

    def _aged(self, unit: Component, mission: Mission, target: Target) -> Exposure:
        """One exposure for all the legs. Each adds to the unit's clock at the pace of its own conditions."""
        study, whole = self.study, self.study.exposure(unit, mission, target)
        legs = [study.exposure(unit, leg, target) for leg in mission.wearing(target)]
        # Its age is on the clock of the mission's conditions. For a new unit any will do.
        conditions = legs[0].conditions if legs and not whole.age else whole.conditions
        if all(leg.conditions == conditions and not leg.clock for leg in legs):
            return replace(whole, conditions=conditions)
        pace = self.factor(unit.name, conditions) or Constant(1.0)

        def time(leg: Exposure) -> Node:
            if leg.conditions == conditions:
                return leg.running_time()
            k = self.factor(unit.name, leg.conditions) or Constant(1.0)
            return product(leg.running_time(), apply(Divide(), k, pace))

        clock = self.once((unit.type, conditions, *legs), lambda: total(list(map(time, legs))))
        return replace(whole, time=1.0, conditions=conditions, clock=clock)

    def _declare(
        self, owner: Owner, name: str, prior: Prior, where: Location, parents: tuple[Unknown, ...] = ()
    ) -> Node:
        def make() -> Node:
            if (known := prior.known) is not None:
                return Constant(known)
            population = self.population(prior.population_name).unknowns if prior.population_name else ()
            unknown = Unknown(owner.key, name, prior, where, (*parents, *population))
            self.unknowns[unknown] = owner
            return natural(unknown)

        return self.once(owner, make)

    @cached_property
    def _readings(self) -> dict[Owner, list[tuple[Readings, float]]]:
        study = self.study
        found: dict[Owner, list[tuple[Readings, float]]] = {}
        for record in study.records:
            if isinstance(record, Readings) and (weight := study.weight(record)):
                since, component = study.design(study.diagram.resolve(record.of), record.phase)
                found.setdefault(Owner("design", component.name, since), []).append((record, weight))
        return found

    def once(self, key: Hashable, make: Callable[[], Node]) -> Node:
        if key not in self._nodes:
            self._nodes[key] = make()
        return self._nodes[key]

    def _apply(self, operation: Operation, node: Node) -> Node:
        return self.once((operation, node), lambda: apply(operation, node))

    def _times(self, first: Node | None, second: Node) -> Node:
        return second if first is None else self.once((Multiply(), first, second), lambda: product(first, second))


@dataclass(frozen=True)
class _Context:
    units: Units
    component: Component
    since: int  # the phase of its design

    def uniform_system(self) -> Prior:
        """Each of n units has a mission hazard of Gamma(1/n, 1), so their series has a uniform reliability."""
        study, unit = self.units.as_stated, self.component
        # One that no segment wears has no hazard to share out, so it goes by its own duty or demands.
        exposures = (study.exposure(unit, mission) for mission in (study.mission, study.mission.steady(unit.name)))
        in_one_mission = next(
            filter(None, (each.time if unit.family.runs else each.demands for each in exposures)), 1.0
        )
        return Gamma(1 / self.units.uniform_system_units(self.since), in_one_mission, form="uniform_system")

    def age_reached(self) -> float:
        return self.units.as_stated.history(self.component.name, max(self.since, 0)).reached

    def population(self, name: str) -> Prior:
        return self.units.study.populations[name]
