"""MTBF, MTTF, MTTR and steady-state availability."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from relcli.exchange.jags import repair
from relcli.exchange.jags.blocks import Blocks
from relcli.exchange.jags.common_causes import share_of
from relcli.exchange.jags.expressions import ONE, Expression, Number, Summed, column, exp, named, total
from relcli.exchange.jags.statement import Statement
from relcli.model.availability.missing import intervals_in, is_up, ticks_of, timed_members
from relcli.model.mission import Mission
from relcli.model.repair import Repair
from relcli.model.structure.formula import Event, Formula, Known
from relcli.model.structure.gates import Gate, Spares

# Between two inspections. Ten are right to six digits until some 15 failures are to be expected there.
GAUSS_POINTS = 10
_MOST_INSPECTIONS = 200  # in one cycle


class NoFormulaError(Exception):
    """BUGS cannot state a quantity. The message is a clause that says why."""


class MeanTimes:
    """Of one block, in a mission that is not in segments."""

    def __init__(self, statement: Statement, block: str, mission: Mission) -> None:
        self._statement, self._study, self._block = statement, statement.study, block
        self._mission, self._blocks = mission.steady(block).at(1.0), Blocks(statement, ONE)

    def mtbf(self) -> Expression:
        formula, mission = self._statement.logic.works(self._block), self._mission
        if self._block in self._study.components:
            mission = self._on_the_bench(self._block, mission)
        events = formula.events_in_series().items()
        return 1 / self._statement.over_levels(formula, mission, lambda each: self._blocks.rate(events, each))

    def mttf(self) -> Expression:
        formula, mission = self._statement.logic.works(self._block), replace(self._mission, age=0.0)
        mission = mission.on_the_bench() if self._block in self._study.components else mission

        def at_a_level(level: Mission) -> Expression:
            if self._statement.quantities.has_constant_rate(formula):
                return 1 / self._blocks.rate(formula.events_in_series().items(), level)
            if not isinstance(event := formula.operator, Event):
                raise NoFormulaError(f"the MTTF of '{self._block}' is an integral over time")
            return self._mean_life(event, level) / self._blocks.units.exposure(event, level).time

        return self._statement.over_levels(formula, mission, at_a_level)

    def mttr(self) -> Expression:
        parameters = self._statement.parameters
        repairs = [self._repair(unit.name) for unit in timed_members(self._study, self._block)]
        if len({each.of for each in repairs}) == 1:
            return repair.mttr(parameters, repairs[0])
        formula = is_up(self._statement.quantities, self._block)

        def weight(event: Event, count: int) -> Expression:
            return count * self._statement.over_levels(formula, self._mission, lambda each: self._rate(event, each))

        weights = {event: weight(event, count) for event, count in formula.events_in_series().items()}
        times = (rate * repair.mttr(parameters, self._repair(event.name)) for event, rate in weights.items())
        return total(times) / total(weights.values())

    def availability(self) -> Expression:
        formula = is_up(self._statement.quantities, self._block)
        tree = self._statement.tree(formula, self._block)
        if not intervals_in(self._study, self._block):
            return self._statement.over_levels(formula, self._mission, lambda each: self._is_up(tree, each, {}))
        since, weights = over_inspections(intervals_in(self._study, self._block), *ticks_of(self._study, self._block))
        at_a_time = self._statement.over_levels(formula, self._mission, lambda each: self._is_up(tree, each, since))
        note = f"Averaged over the cycle of inspections, by a {GAUSS_POINTS}-point Gauss rule between each two."
        return Summed(f"{self._block} weighted availability", weights * at_a_time, note)

    def _is_up(self, tree: Formula, mission: Mission, since: Mapping[float, Expression]) -> Expression:
        """`since` has the time since the last inspection, for each interval."""
        label = f"{self._statement.label(tree) or f'{self._block} part'} availability"
        match operator := tree.operator:
            case Event():
                rate, interval = self._rate(operator, mission), self._repair(operator.name).inspected_every
                label = f"{operator.name} {operator.part} availability"
                value = (exp(-(rate * since[interval])) if interval else ONE) / (1 + rate * self._down(operator))
            case Known():
                value = exp(Number(-operator.hazard))
            case Spares():
                value = self._spares_are_up(operator, tree.members[0].events(), mission, label)
            case Gate():
                members = [self._is_up(member, mission, since) for member in tree.members]
                value = self._statement.gate(operator, members, label, self._block)
            case _:
                raise TypeError(f"{operator} has no availability")
        return named(label, value)

    def _spares_are_up(self, gate: Spares, events: list[Event], mission: Mission, label: str) -> Expression:
        """A birth and death chain. Each state's weight is its chance over that of all units being sound."""
        (event,) = events
        load, weights = self._rate(event, mission) * self._down(event), [ONE]
        for down in range(1, gate.count + 1):
            sound = gate.count - down + 1
            exposed = min(sound, gate.need) + gate.dormant * max(sound - gate.need, 0)
            weights.append(named(f"{label} {down} down", weights[-1] * load * exposed / down))
        return total(weights[: gate.count - gate.need + 1]) / total(weights)

    def _rate(self, event: Event, mission: Mission) -> Expression:
        """One over the mean time for which it is up, on the calendar."""
        unit, whole = self._study.components[event.name], Event(event.name)
        bench = self._on_the_bench(unit.name, mission)
        own = self._blocks.rate([(whole, 1)], bench) if unit.family.has_mtbf else 1 / self._mean_life(whole, bench)
        pace = mission.exposure(unit).time * self._study.maintenance.usage
        return named(
            f"{event.name} {event.part} calendar rate",
            pace * share_of(self._statement.parameters, event, mission.conditions.phase) * own,
        )

    def _mean_life(self, event: Event, mission: Mission) -> Expression:
        unit = self._study.components[event.name]
        if unit.family.fails_in_running and not unit.defective:
            design, k, factor = self._blocks.units.in_service(event, mission)
            if life := design.mean_life(k, factor):
                return life
        raise NoFormulaError(f"the mean life of '{unit.name}' is an integral over time")

    def _on_the_bench(self, name: str, mission: Mission) -> Mission:
        """On its own clock, at its own age."""
        return replace(mission.on_the_bench(), age=mission.exposure(self._study.components[name]).age)

    def _repair(self, name: str) -> Repair:
        return self._study.maintenance.repairs[self._study.components[name].type]

    def _down(self, event: Event) -> Expression:
        return repair.down_time(self._statement.parameters, self._repair(event.name))


def over_inspections(
    intervals: Sequence[float], ticks: Sequence[int], tick: float
) -> tuple[dict[float, Expression], Expression]:
    """A Gauss rule in each stretch between two inspections: the time since each kind, and the weights."""
    cycle = math.lcm(*ticks)
    if sum(cycle // each for each in ticks) > _MOST_INSPECTIONS:
        raise NoFormulaError(f"it is an average over more than {_MOST_INSPECTIONS} inspections")
    edges = np.unique([time for each in ticks for time in range(0, cycle + 1, each)])
    points, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
    times = (edges[:-1, None] + np.outer(np.diff(edges), (points + 1) / 2)).ravel()
    since: dict[float, Expression] = {
        interval: column(f"since inspection every {interval:g}", times % each * tick)
        for interval, each in zip(intervals, ticks, strict=True)
    }
    return since, column("quadrature weight", np.outer(np.diff(edges), weights / 2).ravel() / cycle)
