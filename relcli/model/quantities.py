"""A study's unknowns, and the nodes that give any block's hazard from them."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from relcli.errors import Location
from relcli.model import hazard
from relcli.model.diagram import SYSTEM
from relcli.model.families.base import Parameter, Use
from relcli.model.families.constant import Exponential
from relcli.model.graph import Array, Constant, Natural, Node, Unknown, apply, product, scale
from relcli.model.priors.base import Prior
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.population import Member
from relcli.model.priors.scalar import UniformSystem
from relcli.model.records import Readings, Record
from relcli.model.structure.formula import Event, Formula, Known
from relcli.model.structure.gates import Gate, Repeated
from relcli.model.structure.logic import Logic
from relcli.model.study import Component, Study


class Exposure(NamedTuple):
    """What a block goes through."""

    time: float | Node
    phase: int
    age: float | None = None  # None for the mission, in which each unit has its own
    own_clock: bool = False  # a test of a component itself: one demand, and no duty cycle


class Design(NamedTuple):
    """A component type as built in some phases."""

    prior: Prior  # with everything that depends on the rest of the study filled in
    parameters: Node


def unknown_of(parameters: Node) -> Unknown | None:
    return parameters.unknown if isinstance(parameters, Natural) else None


class Quantities:
    """Nodes are made on demand and only once, so equal quantities are the same node."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.logic = Logic.of(study)
        self._nodes: dict[Hashable, Node] = {}
        self._unit_counts: dict[int, int] = {}
        self._designs: dict[tuple[str, int], Design] = {}
        self.unknowns: dict[Unknown, tuple[str | int, ...]] = {}  # a design's key is (type, phase of redesign)

    def mission(self, time: float | None = None) -> Exposure:
        return Exposure((self.study.mission_time or 0.0) if time is None else time, self.study.last_phase)

    def in_test(self, record: Record, time: float | Node) -> Exposure:
        return Exposure(time, record.phase, record.age, record.of in self.study.components)

    def block(self, name: str, exposure: Exposure | None = None) -> Node:
        """A block's cumulative hazard, by default over the mission."""
        return self.hazard(self.logic.works(name), exposure or self.mission(), name)

    def hazard(self, formula: Formula, exposure: Exposure, name: str) -> Node:
        return self.of_tree(self.logic.tree(formula, name), exposure)

    def of_tree(self, tree: Formula, exposure: Exposure) -> Node:
        if (tree, exposure) not in self._nodes:
            match operator := tree.operator:
                case Event():
                    node = self._event(operator, exposure)
                case Known():
                    node = Constant(operator.hazard)
                case _:
                    assert isinstance(operator, Gate)
                    members = tuple(self.of_tree(member, exposure) for member in tree.members)
                    node = self._once((operator, members), lambda: operator.node(members))
            self._nodes[tree, exposure] = node
        return self._nodes[tree, exposure]

    def failure_rate(self, name: str) -> Node | None:
        """Of an exponential component on its own clock, or of a series of them on the mission's."""
        exposure = Exposure(1.0, self.study.last_phase, 0.0, name in self.study.components)
        return self.rate(self.logic.works(name), exposure, name)

    def rate(self, formula: Formula, exposure: Exposure, name: str) -> Node | None:
        if not self.has_constant_rate(formula):
            return None
        # Flattened, so that a unit named twice adds its rate once without a decision diagram.
        return self.hazard(self.logic.formulas.series(self._rate_parts(formula)), exposure._replace(time=1.0), name)

    def _rate_parts(self, formula: Formula) -> list[Formula]:
        formulas = self.logic.formulas
        return [
            formulas.make(part.operator, [formulas.series(self._rate_parts(inner)) for inner in part.members])
            for part in formula.series_members()
        ]

    def has_constant_rate(self, formula: Formula) -> bool:
        def constant(part: Formula) -> bool:
            match part.operator:
                case Event(name):
                    return isinstance(self.study.components[name].family, Exponential)
                case Repeated(count, need):
                    return count == need and self.has_constant_rate(part.members[0])
            return False

        return all(map(constant, formula.series_members()))

    def design(self, name: str, phase: int | None = None) -> Design:
        since, component = self.study.design(name, phase)
        key = (component.name, since)
        if key not in self._designs:
            prior = self._complete(component.prior, component, since)
            prior = component.family.with_readings(prior, self._readings.get(key, []))
            label = component.name if since < 0 else f"{component.name} (design of {self.study.phases[since].name})"
            self._designs[key] = Design(prior, self._declare(key, label, prior, component.prior_where))
        return self._designs[key]

    def parameters(self, name: str) -> dict[str, Parameter]:
        prior, parameters = self.design(name)
        return self.study.components[name].family.parameters(parameters, prior, self.left_by_fixes(name))

    def effectiveness(self, name: str, phase: int) -> Node:
        """−ln of the effectiveness of a component's fix in a phase."""
        kind, step = self.study.components[name].type, self.study.phases[phase]
        change = step.changes[kind]
        prior = change.effectiveness
        assert prior
        return self._declare(("fix", kind, phase), f"{kind} (fix in {step.name})", prior, change.where)

    def beta_factor(self, name: str) -> Node:
        """−ln β of a component's type."""
        kind = self.study.components[self.study.components[name].type]
        prior = kind.common_cause
        assert prior
        return self._declare(("common cause", kind.name), f"{kind.name} (common cause)", prior, kind.where)

    def population(self, name: str) -> Node:
        prior, where = self.study.populations[name], self.study.population_places.get(name, self.study.where)
        return self._declare(("population", name), f"population {name}", prior, where)

    def left_by_fixes(self, name: str, phase: int | None = None) -> Node | None:
        """The product of 1 − effectiveness over the fixes to the current design, if it has had any."""
        factor: Node | None = None
        for index, change in self.study.changes(name, phase):
            left = change.effectiveness and self._apply(hazard.failure_probability, self.effectiveness(name, index))
            factor = self._times(factor, left) if left else None
        return factor

    def _event(self, event: Event, exposure: Exposure) -> Node:
        unit = self.study.components[event.name]
        factor = self.left_by_fixes(unit.name, exposure.phase)
        if event.part != "whole":
            share = hazard.reliability if event.part == "common" else hazard.failure_probability
            factor = self._times(factor, self._apply(share, self.beta_factor(unit.name)))
        duty, demands = (1.0, 1.0) if exposure.own_clock else (unit.duty, unit.demands)
        time, age = exposure.time, unit.age if exposure.age is None else exposure.age
        if not unit.family.timed:
            time = age = 0.0
        elif not unit.family.ages:
            age = 0.0
        parameters = self.design(unit.name, exposure.phase).parameters
        running = scale(time, duty) if isinstance(time, Node) else Constant(duty * time)
        key = (unit.type, parameters, factor, (time, duty) if isinstance(time, Node) else duty * time, age, demands)
        return self._once(key, lambda: unit.family.hazard(parameters, Use(running, age, demands, factor)))

    def _complete(self, prior: Prior, component: Component, since: int) -> Prior:
        match prior:
            case UniformSystem():
                mission = (
                    component.duty * (self.study.mission_time or 0) if component.family.timed else component.demands
                )
                return prior.among(self._uniform_system_units(since), mission)
            case Mixture():
                return replace(prior, parts=tuple(self._complete(part, component, since) for part in prior.parts))
            case Member():
                population = self.study.populations[prior.name]
                known = population.known
                return replace(prior, population=population) if known is None else population.given(known)
        return prior

    def _declare(self, key: tuple[str | int, ...], name: str, prior: Prior, where: Location) -> Node:
        def make() -> Node:
            if (known := prior.known) is not None:
                return Constant(known)
            parents = self.population(prior.name).unknowns if isinstance(prior, Member) else ()
            unknown = Unknown(repr(key), name, prior, where, tuple(parents))
            self.unknowns[unknown] = key
            return Natural(unknown)

        return self._once(key, make)

    def _uniform_system_units(self, phase: int) -> int:
        """As the design stood in a phase: redesigning one component must not move the priors of the others."""

        def has_it(prior: Prior) -> bool:
            return isinstance(prior, UniformSystem) or (isinstance(prior, Mixture) and any(map(has_it, prior.parts)))

        study = self.study
        if phase not in self._unit_counts:
            units = study.diagram.units(SYSTEM)
            sharing = (name for name in study.components if has_it(study.design(name, phase)[1].prior))
            self._unit_counts[phase] = max(sum(units[name] for name in sharing), 1)
        return self._unit_counts[phase]

    @cached_property
    def _readings(self) -> dict[tuple[str, int], list[tuple[Readings, float]]]:
        study = self.study
        found: dict[tuple[str, int], list[tuple[Readings, float]]] = {}
        for record in study.records:
            if isinstance(record, Readings) and (weight := study.weight(record)):
                since, component = study.design(study.diagram.resolve(record.of), record.phase)
                found.setdefault((component.name, since), []).append((record, weight))
        return found

    def _once(self, key: Hashable, make: Callable[[], Node]) -> Node:
        if key not in self._nodes:
            self._nodes[key] = make()
        return self._nodes[key]

    def _apply(self, function: Callable[..., Array], node: Node) -> Node:
        return self._once((function, node), lambda: apply(function, node))

    def _times(self, first: Node | None, second: Node) -> Node:
        return second if first is None else self._once(("times", first, second), lambda: product(first, second))
