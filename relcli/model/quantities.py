"""The nodes that give any block's hazard, from those of its units."""

import copy
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

from relcli.model.conditions import combinations
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Constant, Node, apply, increase, scale, total
from relcli.model.life_table import CELLS
from relcli.model.lifetimes import OverTime
from relcli.model.mean_life import MeanLife
from relcli.model.mission import Mission
from relcli.model.operations import Divide, Mixed
from relcli.model.records import Record
from relcli.model.standby.nodes import hazard_in_turn
from relcli.model.structure.checks import Check
from relcli.model.structure.formula import FAILS, WORKS, Event, Formula, InTurn, Known, Lasts, Paths, Suffices
from relcli.model.structure.gates import Gate, KOutOfN, Spares
from relcli.model.structure.logic import Logic, shared_logic
from relcli.model.study import Study
from relcli.model.units import Units
from relcli.numerics.arrays import Array


def absent_from(record: Record) -> dict[str, Formula]:
    """What stands in for each block that took no part."""
    return {name: WORKS if works else FAILS for name, works in record.seen.forced.items()}


def logic_of(study: Study) -> Logic:
    units = study.components.values()
    events = tuple((unit.name, unit.shared_events) for unit in units if unit.shared_events)
    constant_rates = frozenset(unit.name for unit in units if unit.family.has_constant_rate)
    return shared_logic(study.diagram, events, constant_rates, tuple(study.places.items()))


class Quantities(Units):
    def __init__(self, study: Study, cells: int = CELLS[0], pilot: Mapping[str, Array] | None = None) -> None:
        super().__init__(study)
        self.cells = cells  # how finely its lifetimes are to be tabulated
        self.pilot = pilot or {}  # draws of unknowns, by their keys, at which tables over conditions are to be exact
        self.certain = Constant(0.0)  # the hazard of what cannot fail
        self.logic = logic_of(study)

    def asking(self, study: Study) -> "Quantities":
        """With the same nodes, for a study that differs only in its mission and in its requirements."""
        other = copy.copy(self)
        other.study = study
        return other

    def block(self, name: str, mission: Mission | None = None) -> Node:
        """A block's cumulative hazard, by default over the study's mission."""
        mission = mission or self.study.mission
        if mission.legs and name in self.study.diagram.segments:
            index = mission.leg_of(name)
            return self.certain if index is None else self.in_leg(mission, self.logic.needs(mission.legs[: index + 1]))
        return self.hazard(self.formula(name, mission), mission, name)

    def formula(self, name: str, mission: Mission, replaced: Mapping[str, Formula] | None = None) -> Formula:
        """That a block works at the end; or that a mission in segments has had all that it needs."""
        if mission.legs and name == SYSTEM:
            return self.logic.all_of(mission.legs, self.logic.needs(mission.legs, replaced))
        return self.logic.works(name, replaced, within=SYSTEM if self._is_struck_at_rest(name, mission) else None)

    def _is_struck_at_rest(self, name: str, mission: Mission) -> bool:
        """On its own a component has its whole failure probability, which would miss what it suffers from others."""
        unit = self.study.components.get(self.study.diagram.resolve(name))
        if not (mission.legs and unit and unit.common_cause):
            return False
        legs, kind = mission.wearing(*unit.targets), self.study.components[unit.type]
        exposures = ((leg.exposure(unit), leg.exposure(kind, common)) for leg in legs for common in unit.targets[1:])
        return any((own.time, own.demands) != (common.time, common.demands) for own, common in exposures)

    def in_leg(self, mission: Mission, checks: Sequence[Check]) -> Node:
        """The hazard that the last check is failed, given that the others were passed."""
        *earlier, last = checks
        through, reached = (self.logic.all_of(mission.legs, each) for each in (checks, earlier))
        if reached is not FAILS and not self.logic.can_miss(mission.legs, earlier, last):
            return self.certain  # The difference of two equal hazards would be rounding, and not 0.
        return self._increase(self._in_series(through, mission), self._in_series(reached, mission))

    def _in_series(self, formula: Formula, mission: Mission) -> list[Node]:
        """Hazards whose sum is the formula's."""
        if self.unmixed(formula, mission)[0][1:]:
            return [self.hazard(formula, mission, SYSTEM)]
        return [self.hazard(part, mission, SYSTEM) for part in self.logic.tree(formula, SYSTEM).series_members()]

    def _increase(self, later: Sequence[Node], earlier: Sequence[Node]) -> Node:
        return self.once((increase, tuple(later), tuple(earlier)), lambda: increase(later, earlier))

    def hazard(self, formula: Formula, mission: Mission, name: str) -> Node:
        """`name` is the block to blame if the formula is too tangled."""
        tree = self.logic.tree(formula, name)
        missions, shares = self.unmixed(formula, mission)
        nodes = [self.of_tree(tree, each) for each in missions]
        return nodes[0] if len(nodes) == 1 else self.once((Mixed(shares), *nodes), lambda: apply(Mixed(shares), *nodes))

    def unmixed(self, formula: Formula, mission: Mission) -> tuple[list[Mission], tuple[float, ...]]:
        """The missions that a mix of levels is made of, as far as they differ for a formula; and their shares."""
        if not (mixes := mission.conditions.mixes):
            return [mission], (1.0,)
        study = self.study
        felt = study.effects.conditions_on(study.components[event.name].type for event in formula.events())
        choices = list(combinations({name: mix for name, mix in mixes.items() if name in felt}))
        return [mission.under(levels.items()) for levels, _ in choices], tuple(share for _, share in choices)

    def mean_over(self, nodes: list[Node], shares: tuple[float, ...]) -> Node:
        """Of a quantity in the missions of a mix."""
        if len(nodes) == 1:
            return nodes[0]
        return self.once((shares, *nodes), lambda: total([scale(*pair) for pair in zip(nodes, shares, strict=True)]))

    def of_tree(self, tree: Formula, mission: Mission) -> Node:
        """In a mission that is no mix."""
        if (tree, mission) not in self._nodes:
            match operator := tree.operator:
                case Event():
                    node = self.of_event(operator, mission)
                case Known():
                    node = Constant(operator.hazard)
                case Lasts(unit, since, until):
                    node = self._between(unit, mission, since, until)
                case Suffices(unit, legs, gate):
                    steps = tuple(map(partial(self._between, unit, mission), [None, *legs], legs))
                    node = self.once((gate, steps), lambda: apply(gate, *steps))
                case Gate():
                    members = tuple(self.of_tree(member, mission) for member in tree.members)
                    if mission.legs and isinstance(operator, Spares):
                        members = self._standby_by_leg(tree, mission) or members
                    node = self.once((operator, members), lambda: operator.node(members))
                case InTurn():
                    node = hazard_in_turn(self, tree, mission)
                case Paths():
                    raise TypeError("a tree has a decision diagram in place of each network")
            self._nodes[tree, mission] = node
        return self._nodes[tree, mission]

    def _between(self, tree: Formula, mission: Mission, since: int | None, until: int) -> Node:
        """A module's hazard from the end of one leg to that of another."""
        end = self.of_tree(tree, mission.until(until))
        return end if since is None else self._increase([end], [self.of_tree(tree, mission.until(since))])

    def _standby_by_leg(self, tree: Formula, mission: Mission) -> tuple[Node, ...]:
        """The unit's and the switch's hazards in each leg that it runs in; or one pair, if the switch is alike."""
        unit, switch = tree.members
        legs = mission.wearing(*(event.target for event in unit.events()))
        switches = [self.of_tree(switch, leg) for leg in legs]
        if switches and (len(set(switches)) == 1 or not switch.support):
            return self.of_tree(unit, mission), switches[0]
        return tuple(node for leg, each in zip(legs, switches, strict=True) for node in (self.of_tree(unit, leg), each))

    def as_tested(self, record: Record) -> Formula:
        """That a record's block works, without the parts that were absent."""
        return self.formula(record.of, self.study.mission_of(record), absent_from(record))

    def failure_rate(self, name: str, mission: Mission | None = None) -> Node | None:
        """Of a component that has an MTBF, on its own clock; or of a series of them, on the mission's."""
        study, mission = self.study, (mission or self.study.mission).steady(name)
        if study.diagram.segments and name == SYSTEM:
            return None
        if mission.segment and not any(mission.at(1.0).exposure(unit).time for unit in study.members(name)):
            return None
        if unit := study.components.get(name):
            mission = replace(mission.on_the_bench(), age=mission.exposure(unit).age)
        if not study.repaired(name):
            return self.rate(self.logic.works(name), mission, name)
        is_aged = all(mission.exposure(unit).age for unit in study.repaired(name))
        if mission.segment or not (is_aged and self.has_mtbf(self.logic.works(name))):
            return None
        missions, shares = self.unmixed(self.logic.works(name), mission.at(1.0))
        return self.mean_over([self._rate_at_its_age(name, each) for each in missions], shares)

    def _rate_at_its_age(self, name: str, mission: Mission) -> Node:
        """Of a series, at the start of a mission that is one unit of time long."""

        def of_event(event: Event, count: int) -> Node:
            exposure = mission.exposure(self.study.components[event.name], event.target)
            return scale(self.intensity(event, mission, Constant(exposure.age)), count * exposure.time)

        events = self.logic.works(name).events_in_series()
        return self.once(("rate", *events.items(), mission), lambda: total([of_event(*e) for e in events.items()]))

    def inverse_mttf(self, name: str, mission: Mission | None = None) -> Node:
        """One over the mean time to failure from new, of a block that has one."""
        study, formula = self.study, self.logic.works(name)
        mission = replace((mission or study.mission).steady(name), time=1.0, age=0.0)
        missions, shares = self.unmixed(formula, mission.on_the_bench() if name in study.components else mission)
        if len(missions) == 1 and (rate := self.rate(formula, missions[0], name)):
            return rate
        life = self.mean_over([self._mttf(formula, each, name) for each in missions], shares)
        return self.once((Divide(), life), lambda: apply(Divide(), Constant(1.0), life))

    def _mttf(self, formula: Formula, mission: Mission, name: str) -> Node:
        def make() -> Node:
            if isinstance(event := formula.operator, Event):
                unit = self.study.components[event.name]
                exposure = self.study.exposure(unit, mission)
                parameters, factor = self._parameters_of(event, exposure.conditions)
                if not factor and (life := unit.family.mean_life(parameters)):
                    return scale(life, 1 / exposure.time)
            clock = Node()
            over_time = OverTime.of(clock, [self.hazard(formula, mission.over(clock), name)])
            return apply(MeanLife(over_time), *over_time.inputs)

        return self.once((MeanLife, formula, mission), make)

    def rate(self, formula: Formula, mission: Mission, name: str) -> Node | None:
        if not self.has_constant_rate(formula):
            return None
        # Flattened, so that a unit named twice adds its rate once without a decision diagram.
        flat = self.logic.formulas.series(self._rate_parts(formula))
        missions, shares = self.unmixed(flat, mission.at(1.0))
        return self.mean_over([self.hazard(flat, each, name) for each in missions], shares)

    def _rate_parts(self, formula: Formula) -> list[Formula]:
        formulas = self.logic.formulas
        return [
            formulas.make(part.operator, [formulas.series(self._rate_parts(inner)) for inner in part.members])
            for part in formula.series_members()
        ]

    def has_constant_rate(self, formula: Formula) -> bool:
        families = (self.study.components[event.name].family for event in formula.events())
        return self.is_plain_series(formula) and all(family.has_constant_rate for family in families)

    def has_mtbf(self, formula: Formula) -> bool:
        """Whether its failures come as a Poisson process, at a rate that may change with age."""
        families = (self.study.components[event.name].family for event in formula.events())
        return self.is_plain_series(formula) and all(family.has_mtbf for family in families)

    def fails_without(self, name: str, units: Collection[str]) -> bool:
        """Whether a block has failed once all these units have."""
        formula, formulas = self.logic.works(name), self.logic.formulas
        states = {formulas.make(e): FAILS if e.name in units else WORKS for e in formula.events() if not e.is_shared}
        spared = {formulas.make(event): WORKS for event in formula.events() if event.is_shared}
        return self.logic.tree(formulas.substitute(formula, states | spared), name) is FAILS

    def is_plain_series(self, formula: Formula) -> bool:
        """Whether the first failure of any unit fails it, so that its hazards over stretches of time add up."""
        return all(
            isinstance(part.operator, Event)
            or (
                isinstance(part.operator, KOutOfN) and part.operator.is_series and self.is_plain_series(part.members[0])
            )
            for part in formula.series_members()
        )
