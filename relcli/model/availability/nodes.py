"""The nodes of a block's availability, its up and down times and its MTTR. Ask `missing` first whether it has them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from relcli.model.availability import steady
from relcli.model.availability.missing import intervals_in, is_up, ticks_of, timed_members
from relcli.model.availability.proof_tests import OverInspections
from relcli.model.graph import Constant, Node, apply, product, scale, total
from relcli.model.lifetimes import OverTime
from relcli.model.mission import Mission
from relcli.model.operations import Mixed, Operation, Row
from relcli.model.quantities import Quantities
from relcli.model.segments import Target
from relcli.model.structure.formula import Event, Formula, Known
from relcli.model.structure.gates import Gate, KOutOfN, Multilinear, Series, Spares

# What can be taken away, to see how much down time it causes: a unit's own failures, a type's common ones, or all
# waiting before repairs.
Cause: TypeAlias = Target | Literal["delay"]


@dataclass(frozen=True)
class Availability:
    quantities: Quantities
    block: str
    mission: Mission

    def downness(self) -> Node:
        """−ln A."""
        return self.without([])[0]

    def without(self, causes: Sequence[Cause]) -> list[Node]:
        """−ln A, and then the same with each of these taken away."""
        missions, shares = self._levels()
        by_level = [self._over_inspections(mission, (None, *causes)) for mission in missions]
        return [self._made(Mixed(shares), *nodes) if nodes[1:] else nodes[0] for nodes in zip(*by_level, strict=True)]

    def rate(self) -> Node | None:
        """One over the mean up time. None with inspections."""
        if intervals_in(self.quantities.study, self.block):
            return None
        missions, shares = self._levels()
        rates = [self._rate(self.tree, mission) for mission in missions]
        if len(missions) == 1:
            return rates[0]
        levels = (self._downness(self.tree, mission) for mission in missions)
        return self._made(steady.MixedRate(shares), self.downness(), *levels, *rates)

    def down_time(self) -> Node | None:
        rate = self.rate()
        if rate and isinstance(event := self.tree.operator, Event) and len(self._levels()[0]) == 1:
            return self._down(event)
        return rate and self._made(steady.MeanDownTime(), self.downness(), rate)

    def mttr(self) -> Node:
        quantities, study = self.quantities, self.quantities.study
        times = {unit.type: self._repair_time(unit.type) for unit in timed_members(study, self.block)}
        if len(set(times.values())) == 1:
            return next(iter(times.values()))
        missions, shares = self._levels()
        events = is_up(quantities, self.block).events_in_series()
        weights = [
            self._scaled(quantities.mean_over([self._event_rate(event, each) for each in missions], shares), count)
            for event, count in events.items()
        ]
        mending = [times[study.components[event.name].type] for event in events]
        return self._made(steady.WeightedMean(), *mending, *weights)

    @property
    def tree(self) -> Formula:
        return self.quantities.logic.tree(is_up(self.quantities, self.block), self.block)

    def _levels(self) -> tuple[list[Mission], tuple[float, ...]]:
        return self.quantities.unmixed(is_up(self.quantities, self.block), self.mission.steady(self.block).at(1.0))

    def _made(self, operation: Operation, *inputs: Node) -> Node:
        return self.quantities.once((operation, inputs), lambda: apply(operation, *inputs))

    def _scaled(self, node: Node, factor: float) -> Node:
        return self.quantities.once((scale, node, factor), lambda: scale(node, factor))

    def _sum(self, *nodes: Node) -> Node:
        return self.quantities.once((total, nodes), lambda: total(nodes))

    def _product(self, first: Node, second: Node) -> Node:
        return self.quantities.once((product, first, second), lambda: product(first, second))

    def _event_rate(self, event: Event, mission: Mission) -> Node:
        """1 / U."""
        quantities, study = self.quantities, self.quantities.study

        def make() -> Node:
            unit, share = study.components[event.name], quantities.share(event)
            own = (quantities.failure_rate if unit.family.has_mtbf else quantities.inverse_mttf)(unit.name, mission)
            assert own
            rate = self._scaled(own, mission.exposure(unit).time * study.maintenance.usage)
            return self._product(rate, share) if share else rate

        return quantities.once((Availability, event, mission), make)

    def _repair_time(self, kind: str) -> Node:
        return self._made(Row(0), self.quantities.repair_time(self.quantities.study.maintenance.repairs[kind]))

    def _down(self, event: Event, has_delay: bool = True) -> Node:
        """D."""
        study = self.quantities.study
        kind = study.components[event.name].type
        repair = study.maintenance.repairs[kind]
        mending = [self._repair_time(kind)] if repair.time else []
        return self._sum(*mending, *([self.quantities.delay(repair)] if has_delay else []))

    def _since_inspection(self, interval: float) -> Node:
        return self.quantities.once((OverInspections, interval), Node)

    def _over_inspections(self, mission: Mission, causes: Sequence[Cause | None]) -> list[Node]:
        study, tree = self.quantities.study, self.tree
        nodes = tuple(self._downness(tree, mission, cause) for cause in causes)
        if not (intervals := intervals_in(study, self.block)):
            return list(nodes)

        def make() -> Node:
            *leading, clock = map(self._since_inspection, intervals)
            over_time = OverTime.of(clock, nodes, leading)
            return apply(OverInspections(over_time, *ticks_of(study, self.block)), *over_time.inputs)

        averages = self.quantities.once((OverInspections, nodes), make)
        return [self._made(Row(index), averages) for index in range(len(nodes))]

    def _downness(self, tree: Formula, mission: Mission, without: Cause | None = None) -> Node:
        """At the placeholders' times since the inspections."""
        if isinstance(without, Target) and without not in self.quantities.logic.causes_in(tree):
            without = None

        def make() -> Node:
            match operator := tree.operator:
                case Event():
                    return Constant(0.0) if operator.cause == without else self._of_unit(operator, mission, without)
                case Known():
                    return Constant(operator.hazard)
                case Spares():
                    is_spared = isinstance(without, Target)
                    return Constant(0.0) if is_spared else self._made(Row(0), self._spares(tree, mission, without))
                case Gate():
                    members = tuple(self._downness(member, mission, without) for member in tree.members)
                    return self.quantities.once((operator, members), lambda: operator.node(members))
                case _:
                    raise TypeError(f"{operator} has no availability")

        return self.quantities.once((steady.OfUnit, tree, mission, without), make)

    def _of_unit(self, event: Event, mission: Mission, without: Cause | None) -> Node:
        study, rate = self.quantities.study, self._event_rate(event, mission)
        mended = self._made(steady.OfUnit(), rate, self._down(event, without != "delay"))
        interval = study.maintenance.repairs[study.components[event.name].type].inspected_every
        return self._sum(mended, self._product(rate, self._since_inspection(interval))) if interval else mended

    def _spares(self, tree: Formula, mission: Mission, without: Cause | None = None) -> Node:
        (event,), gate = tree.members[0].events(), tree.operator
        assert isinstance(gate, Spares)
        rate, down = self._event_rate(event, mission), self._down(event, without != "delay")
        return self._made(steady.RepairedSpares(gate), rate, down)

    def _rate(self, tree: Formula, mission: Mission) -> Node:
        def make() -> Node:
            if isinstance(operator := tree.operator, Event):
                return self._event_rate(operator, mission)
            if isinstance(operator, Spares):
                return self._made(Row(1), self._spares(tree, mission))
            rates = [self._rate(member, mission) for member in tree.members]
            if isinstance(operator, Series | Known):
                return self._sum(*rates)
            if isinstance(operator, KOutOfN) and operator.is_series:
                return self._scaled(rates[0], operator.count)
            assert isinstance(operator, KOutOfN | Multilinear)
            operation = steady.CopiesRate(operator) if isinstance(operator, KOutOfN) else steady.GateRate(operator)
            return self._made(operation, *(self._downness(each, mission) for each in (tree, *tree.members)), *rates)

        return self.quantities.once((steady.GateRate, tree, mission), make)
