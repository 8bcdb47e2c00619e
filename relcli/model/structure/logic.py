"""The logic of a study's diagram: when each named block works. It does not depend on priors, records or time."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

from relcli.errors import NOWHERE, InputError, Location
from relcli.limits import MAX_COMMON_CAUSE_CASES, MAX_DECISION_NODES
from relcli.model import hazard
from relcli.model.diagram import (
    END,
    NOTHING,
    START,
    SYSTEM,
    AtLeast,
    Block,
    Copies,
    Diagram,
    Network,
    Standby,
    Succession,
    reached,
)
from relcli.model.segments import Leg, Target
from relcli.model.structure.bdd import TooTangledError
from relcli.model.structure.checks import Check, Checks, CopiesError
from relcli.model.structure.formula import FAILS, WORKS, Event, Formula, Formulas, InTurn, Known, Operator, Paths
from relcli.model.structure.gates import KOutOfN, Parallel, Spares, Vote
from relcli.model.structure.modules import Modules

_MOST_SPELLED_OUT = 12  # copies


SharedEvents: TypeAlias = tuple[tuple[Event, ...], ...]  # for each copy of a unit, or once for all of them


class Logic:
    def __init__(
        self,
        diagram: Diagram,
        common_causes: Mapping[str, SharedEvents],
        constant_rates: Collection[str],
        places: Mapping[str, Location],
    ) -> None:
        """`common_causes` has the units that one can strike. `constant_rates` are the units that have one."""
        self.diagram = diagram
        self.formulas = Formulas()
        self.modules = Modules(self.formulas)
        self._common_causes = common_causes
        self._told_apart = {name for name, copies in common_causes.items() if copies[1:]}
        self._constant_rates = constant_rates
        self._places = places
        self._named: dict[tuple[str, int, frozenset[tuple[str, Formula]]], Formula] = {}
        self._checked: dict[Hashable, Formula] = {}
        self._causes: dict[Formula, frozenset[Target]] = {}

    def works(self, name: str, replaced: Mapping[str, Formula] | None = None, within: str | None = None) -> Formula:
        """That a block works, alone or as a part of `within`, with some named blocks replaced by other formulas."""
        alone = self.diagram.resolve(within or name)
        if alone in self._common_causes:
            # On its own, a component has its whole failure probability.
            replaced = {alone: self.formulas.make(Event(alone)), **(replaced or {})}
        try:
            return self._name(name, replaced or {})
        except TooTangledError as error:
            raise self._refusal(name, error, f"{MAX_COMMON_CAUSE_CASES:,} common-cause cases in one copy") from None

    def of_block(self, block: Block, replaced: Mapping[str, Formula] | None = None, copy: int = 0) -> Formula:
        """That a part of the diagram works, which need have no name."""
        return self._block(block, replaced or {}, copy)

    def needs(self, legs: Sequence[Leg], replaced: Mapping[str, Formula] | None = None) -> list[Check]:
        return [Check(self.works(leg.name, replaced, within=SYSTEM), index) for index, leg in enumerate(legs)]

    def all_of(self, legs: Sequence[Leg], checks: Sequence[Check], unless: Check | None = None) -> Formula:
        """That a mission of these legs passes every check, and fails `unless`."""
        legs = legs[: 1 + max((check.leg for check in (*checks, unless) if check), default=0)]
        key = (tuple(leg.worn for leg in legs), tuple(checks), unless)
        if key not in self._checked:
            try:
                self._checked[key] = Checks(self.formulas, self.modules, key[0]).all_of(checks, unless)
            except TooTangledError as error:
                raise self._refusal(SYSTEM, error, f"{MAX_DECISION_NODES:,} decision nodes") from None
            except CopiesError as error:
                raise InputError.at(legs[-1].segment.where, *error.args) from None
        return self._checked[key]

    def can_miss(self, legs: Sequence[Leg], passed: Sequence[Check], last: Check) -> bool:
        """Whether a mission that can pass some earlier checks may still fail the last."""
        make, worn = self.formulas.make, legs[last.leg].worn
        states = {make(e): FAILS if e.target in worn else WORKS for e in last.formula.events()}
        # Most legs are lost if all that they wear fails in them, which spares a decision diagram.
        if self.formulas.substitute(last.formula, states) is FAILS:
            return True
        return self.tree(self.all_of(legs, passed, unless=last), SYSTEM) is not FAILS

    def tree(self, formula: Formula, name: str) -> Formula:
        """The formula as independent modules. `name` is the block to blame if it is too tangled."""
        try:
            return self.modules.tree(formula)
        except TooTangledError as error:
            raise self._refusal(name, error, f"{MAX_DECISION_NODES:,} decision nodes") from None

    def causes_in(self, formula: Formula) -> frozenset[Target]:
        if formula not in self._causes:
            self._causes[formula] = frozenset(event.cause for event in formula.events())
        return self._causes[formula]

    def _refusal(self, name: str, error: TooTangledError, limit: str) -> InputError:
        shared = ", ".join(error.shared[:12]) + (
            f" and {len(error.shared) - 12} more" if len(error.shared) > 12 else ""
        )
        return InputError.at(
            self._places.get(name, NOWHERE),
            f"'{name}' is too tangled to evaluate exactly: it passes the limit of {limit}. "
            f"Its shared units are {shared}.",
            "Move a unit that all branches need into a series, or model a tangled group as one component.",
        )

    def _name(self, name: str, replaced: Mapping[str, Formula], copy: int = 0) -> Formula:
        """`copy` numbers the copies of a name, where they are spelled out."""
        if name in replaced:
            return replaced[name]
        below = self.diagram.below(name)
        inside = {other: formula for other, formula in replaced.items() if other in below} if below else {}
        key = (name, copy, frozenset(inside.items()))
        if key not in self._named:
            block = self.diagram.blocks.get(name)
            self._named[key] = self._unit(name, copy) if block is None else self._block(block, inside, copy)
        return self._named[key]

    def _unit(self, name: str, copy: int) -> Formula:
        make, which = self.formulas.make, (copy,) if copy else ()
        if name not in self._common_causes:
            return make(Event(name, copy=which))
        shared = self._common_causes[name][copy if name in self._told_apart else 0]
        return self.formulas.series(map(make, (*shared, Event(name, "own", copy=which))))

    def _block(self, block: Block, replaced: Mapping[str, Formula], copy: int = 0) -> Formula:
        make = self.formulas.make
        match block:
            case str():
                return self._name(block, replaced, copy)
            case AtLeast():
                return make(Vote(block.need), [self._block(member, replaced, copy) for member in block.members])
            case Copies() if self._are_told_apart(block.member):
                return make(Vote(block.need), self._spelled_out(block, replaced, copy))
            case Copies():
                return self._copies(KOutOfN(block.count, block.need), [self._block(block.member, replaced, copy)])
            case Standby() | Succession():
                return self._standby(block, replaced, copy)
            case Network():
                paths, nodes = paths_of(block)
                return make(paths, [self._block(node, replaced, copy) for node in nodes])

    def _are_told_apart(self, member: Block) -> bool:
        """Whether some common events strike some of its copies and not others."""
        return bool(self._told_apart) and not self._told_apart.isdisjoint(self.diagram.names_in(member))

    def _spelled_out(self, block: Copies | Standby, replaced: Mapping[str, Formula], copy: int) -> list[Formula]:
        return [self._block(block.member, replaced, copy * block.count + index) for index in range(block.count)]

    def _standby(self, block: Standby | Succession, replaced: Mapping[str, Formula], copy: int) -> Formula:
        if isinstance(block.switch, str):
            switch = self._name(block.switch, replaced, copy)
        else:
            switch = self.formulas.make(Known(hazard.of_reliability(block.switch)))
        in_turn = InTurn(Event(self.diagram.components_in(block)[0], copy=(copy,)))
        if isinstance(block, Succession):
            return self._copies(in_turn, [*(self._block(member, replaced, copy) for member in block.members), switch])
        if self._are_told_apart(block.member):
            members = self._spelled_out(block, replaced, copy)
            if block.need == block.count:
                return self.formulas.series(members)
        else:
            members = [self._block(block.member, replaced, copy)]
        if all(name in self._constant_rates for name in self.diagram.components_in(block.member)):
            # The reader has made sure that a common event of theirs strikes every copy, so the first stands for all.
            return self._copies(Spares(block.count, block.need, block.dormant), [members[0], switch])
        return self._copies(in_turn, [*(members if members[1:] else members * block.count), switch])

    def _copies(self, operator: Operator, members: list[Formula], cases: int = MAX_COMMON_CAUSE_CASES) -> Formula:
        """A common cause is not copied, so the copies are independent only once it is known whether it struck."""
        formulas = self.formulas
        common = [event for member in members for event in member.events() if event.is_shared]
        if not common:
            return formulas.make(operator, members)
        spared = formulas.make(common[0])
        calm, struck = ([formulas.substitute(part, {spared: state}) for part in members] for state in (WORKS, FAILS))
        if formulas.make(operator, struck) is FAILS:
            return formulas.series([spared, self._copies(operator, calm, cases)])
        if self.diagram.segments and isinstance(operator, KOutOfN) and operator.count <= _MOST_SPELLED_OUT:
            # The two branches below would be the same copies, before the common cause and after it.
            return formulas.make(Vote(operator.need), [self._copy(members[0], i) for i in range(operator.count)])
        if cases < 2:
            raise TooTangledError([event.name for event in common])
        branches = ((spared, calm), (formulas.negation(spared), struck))
        return formulas.make(
            Parallel(),
            [formulas.series([state, self._copies(operator, parts, cases // 2)]) for state, parts in branches],
        )

    def _copy(self, member: Formula, index: int) -> Formula:
        make, own = self.formulas.make, (event for event in member.events() if not event.is_shared)
        return self.formulas.substitute(member, {make(e): make(replace(e, copy=(index, *e.copy))) for e in own})


def paths_of(network: Network) -> tuple[Paths, list[Block]]:
    """With the block that stands for each of its members."""
    index = {node: position for position, node in enumerate(reached(network.links, START)[1:])}
    links = [(index.get(source, -1), index[target]) for source, target in network.links]
    sure = (END, *network.junctions)
    return Paths((*links, (index[END], -1))), [NOTHING if node in sure else node for node in index]


@lru_cache(maxsize=4)
def shared_logic(
    diagram: Diagram,
    common_causes: tuple[tuple[str, SharedEvents], ...],
    constant_rates: frozenset[str],
    places: tuple[tuple[str, Location], ...],
) -> Logic:
    """Variants of one study share their logic, and so their decision diagrams."""
    return Logic(diagram, dict(common_causes), constant_rates, dict(places))
