"""The chance that any block works, over one question or one set of rows."""

from collections.abc import Callable, Iterable, Sequence

from relcli.exchange.jags import gates
from relcli.exchange.jags.calculus import fraction
from relcli.exchange.jags.expressions import ZERO, Expression, Number, exp, named, total
from relcli.exchange.jags.parameters import Parameters
from relcli.exchange.jags.units import Units
from relcli.model.diagram import SYSTEM
from relcli.model.mission import Mission
from relcli.model.quantities import Quantities
from relcli.model.segments import Target
from relcli.model.structure.checks import Check
from relcli.model.structure.formula import Event, Formula, Known, Lasts, Suffices
from relcli.model.structure.gates import Gate, Series, Spares


class Statement:
    """What all the parts of one export share. Of `quantities` only the Boolean logic is used, and never a node."""

    def __init__(self, quantities: Quantities) -> None:
        self.study, self.quantities, self.logic = quantities.study, quantities, quantities.logic
        self.parameters = Parameters(self.study)
        self._labels: dict[Formula, str] = {}

    def tree(self, formula: Formula, name: str) -> Formula:
        return self.logic.tree(formula, name)

    def call_it(self, formula: Formula, name: str) -> None:
        """So that its node has that block's name wherever it turns up."""
        self._labels.setdefault(self.tree(formula, name), name)

    def label(self, tree: Formula) -> str | None:
        return self._labels.get(tree)

    def gate(self, gate: Gate, members: Sequence[Expression], label: str, block: str) -> Expression:
        return self.sized(block, lambda: gates.works(gate, members, label))

    def sized(self, block: str, make: Callable[[], Expression]) -> Expression:
        try:
            return make()
        except gates.TooLargeError as error:
            raise error.refusal(block, self.study.places.get(block, self.study.where)) from None

    def over_levels(self, formula: Formula, mission: Mission, value: Callable[[Mission], Expression]) -> Expression:
        """The mean over the levels of a mix."""
        missions, shares = self.quantities.unmixed(formula, mission)
        return total(share * value(each) for each, share in zip(missions, shares, strict=True))


class Blocks:
    def __init__(self, statement: Statement, time: Expression = ZERO, entry: Expression = ZERO) -> None:
        self.statement = statement
        self.units = Units(statement.parameters, {}, time, entry)
        self._made: dict[tuple[Formula, Mission], Expression] = {}

    def works(self, formula: Formula, mission: Mission, block: str) -> Expression:
        """`block` is the one that it is part of."""
        tree = self.statement.tree(formula, block)
        return self.statement.over_levels(formula, mission, lambda each: self._of_tree(tree, each, block))

    def passes(self, checks: Sequence[Check], mission: Mission) -> Expression:
        """That a mission in segments has what each check needs."""
        chance = self.works(self.statement.logic.all_of(mission.legs, checks), mission, SYSTEM)
        return named(f"through {mission.legs[checks[-1].leg].name}", chance) if checks else chance

    def rate(self, events: Iterable[tuple[Event, int]], mission: Mission) -> Expression:
        """Of a series at the start of a mission, on its clock. Each event comes with the number of its copies."""
        rates = []
        for event, count in events:
            if (exposure := self.units.exposure(event, mission)).time:
                rates.append(count * exposure.time * self.units.in_service(event, mission).rate(Number(exposure.age)))
        return total(rates)

    def _of_tree(self, tree: Formula, mission: Mission, block: str) -> Expression:
        if (tree, mission) not in self._made:
            self._made[tree, mission] = self._make(tree, mission, block)
        return self._made[tree, mission]

    def _make(self, tree: Formula, mission: Mission, block: str) -> Expression:
        statement, own = self.statement, self.statement.label(tree)
        block = own or block
        label = own or f"{block} part"
        match operator := tree.operator:
            case Event():
                return self.units.survives(operator, mission)
            case Known():
                return exp(Number(-operator.hazard))
            case Lasts(unit, since, until):
                return self._between(unit, mission, since, until, block)
            case Suffices(unit, legs, gate):
                steps = [self._between(unit, mission, *ends, block) for ends in zip([None, *legs], legs, strict=False)]
                value = statement.sized(block, lambda: gates.meets_last_need(gate, steps, label))
            case Spares() if mission.legs:
                by_leg = self._standby_by_leg(tree, mission, block)
                value = statement.sized(block, lambda: gates.standby(operator, by_leg, label))
            case Gate():
                members = [self._of_tree(member, mission, block) for member in self._members(tree)]
                value = statement.gate(operator, members, label, block)
            case _:
                raise TypeError(f"{operator} is no part of a tree")
        return named(label, value)

    def _members(self, tree: Formula) -> Sequence[Formula]:
        """A long series is one product, but for the subsystems in it."""
        if not isinstance(tree.operator, Series):
            return tree.members

        def is_opened(part: Formula) -> bool:
            return part is tree or (isinstance(part.operator, Series) and not self.statement.label(part))

        return [inner for part in tree.members for inner in (self._members(part) if is_opened(part) else [part])]

    def _between(self, tree: Formula, mission: Mission, since: int | None, until: int, block: str) -> Expression:
        """That it works at the end of one leg, given that it did at the end of another."""
        end = self._of_tree(tree, mission.until(until), block)
        if since is None:
            return end
        label = f"{self.statement.label(tree) or tree.events()[0].name} lasts to {mission.legs[until].name}"
        return named(label, fraction(end, self._of_tree(tree, mission.until(since), block)))

    def _standby_by_leg(self, tree: Formula, mission: Mission, block: str) -> list[tuple[Expression, Expression]]:
        """The unit and the switch in each leg that it runs in. A switch that is only a number is alike in all."""
        unit, switch = tree.members
        if not switch.support:
            return [(self._of_tree(unit, mission, block), self._of_tree(switch, mission, block))]
        legs = mission.wearing(*(Target(event.name) for event in unit.events()))
        by_leg = ((Blocks(self.statement, self._length(leg)), leg) for leg in legs)
        return [(own._of_tree(unit, leg, block), own._of_tree(switch, leg, block)) for own, leg in by_leg]

    def _length(self, leg: Mission) -> Expression:
        return self.units.value(leg.segment.name, leg.time) if leg.segment and leg.time else ZERO
