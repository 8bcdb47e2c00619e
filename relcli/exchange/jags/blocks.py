"""The chance that any block works, over one question or one set of rows."""

from collections.abc import Iterable, Iterator, Sequence

from relcli.errors import InputError
from relcli.exchange.jags import gates
from relcli.exchange.jags.calculus import fraction, hazard_of, unnamed
from relcli.exchange.jags.expressions import ZERO, Expression, Named, Number, exp, named, product, total
from relcli.exchange.jags.statement import Statement
from relcli.exchange.jags.succession import Turns, in_turn
from relcli.exchange.jags.units import Units
from relcli.model.diagram import SYSTEM
from relcli.model.mission import Mission
from relcli.model.structure.checks import Check
from relcli.model.structure.formula import Event, Formula, InTurn, Known, Lasts, Suffices
from relcli.model.structure.gates import Gate, KOutOfN, Negation, Parallel, Series, Spares

_LONGEST_LABEL = 36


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
        return named(f"through {mission.legs[checks[-1].leg].name}", unnamed(chance)) if checks else chance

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
                label = own or _label_of(operator, members) or label
                value = statement.gate(operator, members, label, block)
            case InTurn():
                value = in_turn(self._turns(tree, mission, block), label)
            case _:
                raise TypeError(f"{operator} is no part of a tree")
        return named(label, value)

    def _members(self, tree: Formula) -> Sequence[Formula]:
        """A long series is one product, but for the subsystems in it."""
        if not isinstance(tree.operator, Series):
            return tree.members

        def is_opened(part: Formula) -> bool:
            return isinstance(part.operator, Series) and not self.statement.label(part)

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
        legs = mission.wearing(*(event.target for event in unit.events()))
        return [(own._of_tree(unit, leg, block), own._of_tree(switch, leg, block)) for own, leg in self._alone(legs)]

    def _turns(self, tree: Formula, mission: Mission, block: str) -> list[Turns]:
        study, (*members, switch) = self.statement.study, tree.members
        units = [study.components[event.name] for event in tree.events()]
        if ageing := next((unit for unit in units if unit.family.ages), None):
            raise InputError.at(
                study.places.get(block, study.where),
                f"JAGS cannot state the standby in '{block}': its member '{ageing.name}' has no constant failure "
                "rate, so the block's reliability is an integral over the times of the changeovers.",
                "For the export, use a copy of the study in which its members are exponential, or run in parallel.",
            )
        targets = [event.target for event in tree.events()]
        worn = [mission.only(leg) for leg in mission.legs if not leg.worn.isdisjoint(targets)]
        found = []
        for own, leg in self._alone(worn) if mission.legs else [(self, mission)]:
            starts, hazards = zip(*(own._start_and_run(member, leg) for member in members), strict=True)
            found.append(Turns(own._start_and_run(switch, leg)[0], starts, hazards))
        return found

    def _start_and_run(self, series: Formula, mission: Mission) -> tuple[Expression, Expression]:
        """The chance that its pass/fail parts work, and the hazard of the others."""
        if isinstance(series.operator, Known):
            return exp(Number(-series.operator.hazard)), ZERO
        starts, runs = list[Expression](), list[Expression]()
        for event, count in series.events_in_series().items():
            (runs if self.statement.study.runs(event.name) else starts).append(
                self.units.survives(event, mission) ** count
            )
        return product(starts), hazard_of(product(runs))

    def _alone(self, legs: Iterable[Mission]) -> Iterator[tuple["Blocks", Mission]]:
        """Each leg as a mission of its own length."""
        for leg in legs:
            length = self.units.value(leg.segment.name, leg.time) if leg.segment and leg.time else ZERO
            yield Blocks(self.statement, length), leg


def _label_of(gate: Gate, members: Sequence[Expression]) -> str | None:
    """For a block that the study gives no name: one from its members', if that is short."""
    names = [member.label.strip() for member in members if isinstance(member, Named)]
    if len(names) < len(members) or len(" ".join(names)) > _LONGEST_LABEL:
        return None
    match gate:
        case Series() | Parallel():
            return (" and " if isinstance(gate, Series) else " or ").join(names)
        case Negation():
            return f"not {names[0]}"
        case KOutOfN(count, need):
            return f"{names[0]} {need} of {count}"
        case _:
            return None
