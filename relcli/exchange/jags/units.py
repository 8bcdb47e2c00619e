"""The chance that one unit comes through a mission or a test."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from relcli.exchange.jags import effects
from relcli.exchange.jags.calculus import fraction
from relcli.exchange.jags.common_causes import share_of
from relcli.exchange.jags.expressions import (
    ONE,
    ZERO,
    Call,
    Expression,
    call,
    column,
    equals,
    exp,
    named,
    product,
    total,
)
from relcli.exchange.jags.families import ByReadings, InRunning, OnDemand
from relcli.exchange.jags.parameters import Parameters
from relcli.model.mission import Conditions, Exposure, Mission
from relcli.model.projection import events_at_risk
from relcli.model.structure.formula import Event


class _Stretch(NamedTuple):
    """What a unit goes through under one set of conditions."""

    time: Expression
    demands: float
    conditions: Conditions


class InService(NamedTuple):
    """A timed design, with the factor k on its clock and the factor on its hazard."""

    design: InRunning
    k: Expression
    factor: Expression

    def rate(self, age: Expression) -> Expression:
        assert self.design.rate
        return self.factor * self.k * self.design.rate(self.k * age)

    def expected(self, start: Expression, end: Expression) -> Expression:
        return self.factor * (self.design.hazard_by(self.k * end) - self.design.hazard_by(self.k * start))


@dataclass(frozen=True, eq=False)
class Units:
    """Over one question or one set of rows. A mission that is not in segments lasts `time`, whatever it says itself."""

    parameters: Parameters
    values: dict[tuple[str, float], Expression]  # the columns that have been made
    time: Expression = ZERO
    entry: Expression = ZERO  # on the block's clock: when all its units were last known to work

    def value(self, label: str, number: float) -> Expression:
        return self.values.setdefault((label, number), column(label, number))

    def survives(self, event: Event, mission: Mission) -> Expression:
        whole = self.exposure(event, mission)
        stretches = self._stretches(event, mission)
        match design := self.parameters.design(event.name, whole.conditions.phase):
            case OnDemand():
                chance = product((1 - self._fails(event, design, s.conditions)) ** s.demands for s in stretches)
            case InRunning():
                chance = self._runs(event, mission, stretches)
            case ByReadings():
                age, time = self._age(event, mission), total(s.time for s in stretches)
                chance = self._stays_within(event, whole.conditions.phase, design, age, time)
        return named(f"{event.name} {event.part}", chance)

    def exposure(self, event: Event, mission: Mission) -> Exposure:
        """Its `time` is the unit's duty, unless the mission is in segments."""
        study = self.parameters.study
        return study.exposure(study.components[event.name], mission if mission.legs else mission.at(1.0), event.target)

    def in_service(self, event: Event, mission: Mission) -> InService:
        return self._in_service(event, self.exposure(event, mission).conditions)

    def lifetime(self, event: Event, mission: Mission) -> Call | None:
        """Its distribution in the unit's operating time from new, if JAGS has it."""
        conditions = self.exposure(event, mission).conditions
        is_timed = isinstance(self.parameters.design(event.name, conditions.phase), InRunning)
        if not is_timed or self.parameters.defective(event.name, conditions.phase):
            return None
        design, k, factor = self._in_service(event, conditions)
        return design.lifetime(k, factor)

    def _stretches(self, event: Event, mission: Mission) -> list[_Stretch]:
        found = []
        for leg in mission.wearing(event.target) if mission.legs else [mission]:
            time, exposure = self.time, self.exposure(event, leg)
            if mission.legs and leg.segment:
                time = self.value(leg.segment.name, leg.time) if leg.time else ZERO
            found.append(_Stretch(exposure.time * time, exposure.demands, exposure.conditions))
        return found

    def _age(self, event: Event, mission: Mission) -> Expression:
        exposure = self.exposure(event, mission)
        return (self.value("age", exposure.age) if exposure.age else ZERO) + exposure.time * self.entry

    def _k(self, event: Event, conditions: Conditions) -> Expression:
        kind = self.parameters.study.components[event.name].type
        return effects.factor(self.parameters, kind, conditions, self.value)

    def _in_service(self, event: Event, conditions: Conditions) -> InService:
        design = self.parameters.design(event.name, conditions.phase)
        assert isinstance(design, InRunning)
        factor = self._left_by_fixes(event, conditions) * share_of(self.parameters, event, conditions.phase)
        return InService(design, self._k(event, conditions), factor)

    def _fails(self, event: Event, design: OnDemand, conditions: Conditions) -> Expression:
        """On one demand. The fixes come first, then k on the odds, then the split among common causes."""
        fails, k = self._left_by_fixes(event, conditions) * design.fails, self._k(event, conditions)
        if not equals(k, 1):
            fails = named(f"{event.name} q under effects", k * fails / (k * fails + (1 - fails)))
        return share_of(self.parameters, event, conditions.phase) * fails

    def _runs(self, event: Event, mission: Mission, stretches: list[_Stretch]) -> Expression:
        conditions = self.exposure(event, mission).conditions
        running = total(self._k(event, each.conditions) * each.time for each in stretches if not equals(each.time, 0))
        if equals(running, 0):
            return ONE
        design = self.parameters.design(event.name, conditions.phase)
        assert isinstance(design, InRunning)
        start = self._age(event, mission) if self.parameters.study.ages(event.name) else ZERO
        start = start if equals(start, 0) else self._k(event, conditions) * start
        factor = self._left_by_fixes(event, conditions) * share_of(self.parameters, event, conditions.phase)
        before, after = design.hazard_by(start), design.hazard_by(start + running)
        if defective := self.parameters.defective(event.name, conditions.phase):
            return fraction(*(1 - defective * (1 - exp(-hazard)) for hazard in (after, before))) ** factor
        return exp(-(factor * (after - before)))

    def _stays_within(
        self, event: Event, phase: int, design: ByReadings, age: Expression, time: Expression
    ) -> Expression:
        within = design.within_limits(age + time)
        if design.is_a_path:
            within = fraction(within, design.within_limits(age))
        share = share_of(self.parameters, event, phase)
        return within if equals(share, 1) else 1 - share * (1 - within)

    def _left_by_fixes(self, event: Event, conditions: Conditions) -> Expression:
        """The share of its design's failures that are still there."""
        study, left = self.parameters.study, []
        kind = study.components[event.name].type
        for index, phase in enumerate(study.phases[: conditions.phase + 1]):
            if (change := phase.changes.get(kind)) and change.effectiveness:
                left.append(1 - self.parameters.effectiveness(kind, index, change.effectiveness))
            elif change:
                left.clear()
            is_over = index < conditions.phase or not conditions.is_under_way
            if phase.test_and_fix and kind in phase.test_and_fix.effectiveness and is_over:
                left.append(self._left_by_tests(kind, index))
        return product(left)

    def _left_by_tests(self, kind: str, index: int) -> Expression:
        """Of a phase that is still to come. The type gets its fix if any of its units fails there."""
        parameters, study = self.parameters, self.parameters.study
        phase, owner = study.phases[index], parameters.owner(kind, index)

        def make() -> Expression:
            tests = phase.test_and_fix
            assert tests
            mission = replace(study.mission, conditions=Conditions(index, phase.under, True))
            mission = mission.at(1.0) if tests.is_timed else mission
            units = Units(parameters, {}, ONE if tests.is_timed else column("time", mission.time))
            at_risk = parameters.once(events_at_risk, lambda: events_at_risk(study))[kind].items()
            unseen = product(units.survives(event, mission) ** (count * tests.amount) for event, count in at_risk)
            is_found = owner.part("is found").unknown(call("dbern", 1 - unseen))
            fix = parameters.effectiveness_to_come(kind, index, tests.effectiveness[kind])
            return owner.part("left").equal_to(1 - is_found * fix)

        return parameters.once(("test and fix", kind, index), make)
