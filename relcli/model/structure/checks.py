"""The logic of a mission in segments, as a formula of independent events.

Each segment checks a block at its end. A module that is checked at several ends becomes a series of stretches, each
given that it lasted through the one before (Esary and Ziehms, 1975). Copies whose `need` changes become a tree of
events, one for each need and each way in which the earlier needs came out.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from relcli.limits import MAX_CHANGING_SPARES, MAX_NEED_HISTORIES
from relcli.model.segments import Target
from relcli.model.structure.formula import FAILS, WORKS, Formula, Formulas, InTurn, Lasts, Suffices
from relcli.model.structure.gates import KOutOfN, Parallel, Series, Spares
from relcli.model.structure.modules import Modules
from relcli.model.structure.simplify import find_modules
from relcli.model.structure.survivors import Survivors


class Check(NamedTuple):
    """That a block works at the end of a leg. Its formula never turns true again once it is false."""

    formula: Formula
    leg: int


class CopiesError(Exception):
    """Copies that cannot be followed from one segment to the next: the cause and the remedy."""


class _History(NamedTuple):
    """How some copies met their needs so far."""

    path: tuple[Formula, ...] = ()  # what must hold for it, but for the needs that the whole mission requires
    checks: tuple[tuple[int, int], ...] = ()  # the leg and the need, of those whose outcome was open
    met: tuple[bool, ...] = ()

    def outcome(self, leg: int, need: int) -> bool | None:
        """Of a further need, if these settle it."""
        for (earlier, needed), was_met in zip(self.checks, self.met, strict=True):
            if (was_met and earlier == leg and need <= needed) or (not was_met and need >= needed):
                return was_met
        return None


class Checks:
    def __init__(self, formulas: Formulas, modules: Modules, worn: Sequence[Collection[Target]]) -> None:
        """`worn` has what can fail in each leg."""
        self._formulas, self._modules, self._worn = formulas, modules, worn

    def all_of(self, checks: Sequence[Check], unless: Check | None = None) -> Formula:
        """That every check is passed, and `unless` is not."""
        formulas, others = self._formulas, [unless] if unless else []
        required = _latest(checks, self._modules_of([*checks, *others]))
        modules = self._modules_of([*required, *others])
        built = {Check(state, leg): state for state in (WORKS, FAILS) for leg in range(len(self._worn))}
        legs: defaultdict[Formula, set[int]] = defaultdict(set)
        for formula, leg in (*required, *others):
            for part in formula.walk(lambda part: part not in modules and not part.is_atom):
                if part.support and (part in modules or part.is_atom):
                    legs[part].add(leg)
        for module in filter(modules.__contains__, legs):
            built |= self._in_stretches(module, sorted(legs[module]))
        for group in _groups({atom: at for atom, at in legs.items() if atom not in modules}):
            built |= self._by_history(group, set(required))

        def expanded(formula: Formula, leg: int) -> Formula:
            if (check := Check(formula, leg)) not in built:
                built[check] = formulas.make(formula.operator, [expanded(part, leg) for part in formula.members])
            return built[check]

        parts = [expanded(*check) for check in required]
        return self._simplified(formulas.series([*parts, *(formulas.negation(expanded(*check)) for check in others)]))

    def _modules_of(self, checks: Iterable[Check]) -> set[Formula]:
        """Copies with different needs hold the same units, so the search goes inside them."""
        root = Formula(Series(), tuple(dict.fromkeys(check.formula for check in checks)), 0)
        return find_modules(root, lambda formula: [member for member in formula.members if member.support])[0]

    def _last_wear(self, unit: Formula, leg: int) -> int | None:
        """The last leg, up to this one, in which any of it can fail. None if the whole cannot have failed by then."""
        targets = {event: event.target for event in unit.events()}
        worn = [index for index in range(leg + 1) if any(target in self._worn[index] for target in targets.values())]
        idle = [event for event, target in targets.items() if not any(target in self._worn[index] for index in worn)]
        rest = self._formulas.substitute(unit, {self._formulas.make(event): WORKS for event in idle}) if idle else unit
        return worn[-1] if worn and self._modules.tree(rest) is not WORKS else None

    def _in_stretches(self, module: Formula, legs: Sequence[int]) -> dict[Check, Formula]:
        tree, formulas = self._modules.tree(module), self._formulas
        if tree in (WORKS, FAILS):
            return {Check(module, leg): tree for leg in legs}
        worn = {leg: self._last_wear(module, leg) for leg in legs}
        ends = sorted({end for end in worn.values() if end is not None})
        is_sole = len(set(worn.values())) == 1
        stretches = [formulas.make(Lasts(tree, *pair, is_sole)) for pair in zip([None, *ends], ends, strict=False)]
        return {
            Check(module, leg): WORKS if end is None else formulas.series(stretches[: ends.index(end) + 1])
            for leg, end in worn.items()
        }

    def _by_history(self, group: Sequence[Check], required: Collection[Check]) -> dict[Check, Formula]:
        formulas, (copy,) = self._formulas, group[0].formula.members
        gates = {check: gate for check in group if isinstance(gate := check.formula.operator, KOutOfN)}
        count, tree = gates[group[0]].count, self._modules.tree(copy)
        if count - min(gate.need for gate in gates.values()) > MAX_CHANGING_SPARES:
            cause = f"The copies of {_names(copy)} have a `need` that changes, and over {MAX_CHANGING_SPARES} spares."
            raise CopiesError(cause, "Give them one `need`, or model a group of them as one component.")
        asked = {check: (self._last_wear(copy, check.leg), gate.need) for check, gate in gates.items()}
        certain = {asked[check] for check in group if check in required}
        histories, meets = [_History()], {}
        for leg, need in sorted({(leg, need) for leg, need in asked.values() if leg is not None}):
            ways, following = [], []
            for history in histories:
                if (known := history.outcome(leg, need)) is not None:
                    ways += [formulas.series(history.path)] if known else []
                    following.append(history)
                    continue
                legs, needs = zip(*(checks := (*history.checks, (leg, need))), strict=True)
                event = formulas.make(Suffices(tree, legs, Survivors(count, needs, history.met)))
                ways.append(formulas.series([*history.path, event]))
                if (leg, need) in certain:
                    following.append(_History(history.path, checks, (*history.met, True)))
                    continue
                for is_met, state in ((True, event), (False, formulas.negation(event))):
                    following.append(_History((*history.path, state), checks, (*history.met, is_met)))
            meets[leg, need], histories = formulas.make(Parallel(), ways), following
            if len(histories) > MAX_NEED_HISTORIES:
                cause = f"The copies of {_names(copy)} can meet their needs in over {MAX_NEED_HISTORIES:,} ways."
                raise CopiesError(cause, "Give them fewer different values of `need`, or join some segments.")
        return {check: WORKS if leg is None else meets[leg, need] for check, (leg, need) in asked.items()}

    def _simplified(self, formula: Formula) -> Formula:
        """An event that the whole mission needs may be taken as given within its redundant parts."""
        formulas = self._formulas
        given: dict[Formula, Formula] = {}
        while fresh := {part: WORKS for part in formula.series_members() if part.is_atom and part not in given}:
            if FAILS in fresh:
                return FAILS
            given |= fresh
            formula = formulas.substitute(formula, fresh)
        return formulas.series([*given, *formula.series_members()])


def _latest(checks: Iterable[Check], modules: Collection[Formula]) -> list[Check]:
    """What works at a later check did at an earlier one."""
    latest: dict[Formula, int] = {}

    def is_opened(part: Formula) -> bool:
        return isinstance(part.operator, Series) and part not in modules

    for formula, leg in checks:
        for part in formula.walk(is_opened):
            if not is_opened(part):
                latest[part] = max(latest.get(part, leg), leg)
    return [Check(*entry) for entry in latest.items()]


def _groups(legs: dict[Formula, set[int]]) -> list[list[Check]]:
    """The checks of each set of copies, from the atoms that share their units with another."""
    groups: defaultdict[tuple[Formula, ...], list[Check]] = defaultdict(list)
    owners: dict[object, tuple[Formula, ...]] = {}
    for atom, checked in legs.items():
        is_alike = all(owners.setdefault(event, atom.members) == atom.members for event in atom.events())
        if not is_alike or isinstance(atom.operator, Spares | InTurn):
            raise CopiesError(
                f"The copies of {_names(atom)} can outlive a common cause that also strikes elsewhere, or while their "
                "`need` changes. So many of those, or standby, cannot be followed through segments.",
                "Give those units a type of their own and one `need`; or list them one by one, with `same_as`.",
            )
        groups[atom.members] += (Check(atom, leg) for leg in sorted(checked))
    return list(groups.values())


def _names(formula: Formula) -> str:
    names = list(dict.fromkeys(f"'{event.name}'" for event in formula.events()))
    return ", ".join(names[:4]) + (", ..." if names[4:] else "")
