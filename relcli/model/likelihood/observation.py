"""What a record saw inside the tested block, as formulas; and whether the diagram allows it."""

import math
from functools import cached_property
from typing import NoReturn

import numpy as np

from relcli.errors import InputError
from relcli.model.diagram import Succession
from relcli.model.graph import Constant, Node
from relcli.model.priors.base import Prior
from relcli.model.records import Record
from relcli.model.structure.formula import FAILS, WORKS, Formula
from relcli.model.structure.logic import Logic
from relcli.model.study import Study

_CLAIMS = {
    "passed": "seen working",
    "failed": "seen failed",
    "without": "not exercised",
    "disabled": "disabled",
    "fixed": "fixed as certain",
}
_MOST_CLAIMS_SEARCHED = 200


class Observation:
    """`tested` is that the block works; `seen` is the conjunction of the record's `passed` and `failed`."""

    def __init__(self, study: Study, logic: Logic, record: Record) -> None:
        self._study, self._logic, self._record = study, logic, record
        forced = _certain(study, record) | record.seen.forced
        self._replaced = {name: WORKS if works else FAILS for name, works in forced.items()}

    @cached_property
    def tested(self) -> Formula:
        return self.part(self._record.of)

    @cached_property
    def _states(self) -> list[tuple[Formula, bool]]:
        """Each block that was seen, and whether it worked."""
        seen = self._record.seen
        return [
            (self.part(name), works) for names, works in ((seen.passed, True), (seen.failed, False)) for name in names
        ]

    @cached_property
    def seen(self) -> Formula:
        formulas = self._logic.formulas
        return formulas.series([part if works else formulas.negation(part) for part, works in self._states])

    def check(self) -> None:
        """Raises InputError if the diagram does not allow what the record saw."""
        self._check_names()
        if self.is_impossible(self.seen):
            self.refuse(
                "failed" if self._record.seen.failed else "passed",
                f"What this record saw cannot happen: the diagram does not allow {self.at_fault(None)}.",
                "Check `passed` and `failed` against the diagram.",
            )

    def part(self, name: str) -> Formula:
        return self._logic.works(name, self._replaced, within=self._record.of)

    def is_impossible(self, *formulas: Formula) -> bool:
        return self._logic.tree(self._logic.formulas.series(formulas), self._record.of) is FAILS

    def given_seen(self, formula: Formula) -> Formula:
        """The formula with the seen blocks put in. It may still share units with `seen`."""
        formulas = self._logic.formulas
        if self._states:
            states = {part: WORKS if works else FAILS for part, works in self._states if part not in (WORKS, FAILS)}
            formula = formulas.substitute(formula, states)
        if formula.support & self.seen.support:
            if self.is_impossible(formula, self.seen):
                return FAILS
            if self.is_impossible(formulas.negation(formula), self.seen):
                return WORKS
        tree = self._logic.tree(formula, self._record.of)
        return tree if tree in (WORKS, FAILS) else formula

    def at_fault(self, succeeded: bool | None) -> str:
        """The fewest of the record's claims that rule out a success, a failure or (for None) each other."""
        seen, logic = self._record.seen, self._logic
        claims = [(name, key) for key, names in seen.by_key().items() if key != "causes" for name in names]
        claims += [(name, "fixed") for name in self._replaced if name not in seen.forced]

        def rule_out(some: list[tuple[str, str]]) -> bool:
            replaced = {name: self._replaced[name] for name, key in some if key not in ("passed", "failed")}
            states = [(name, key == "passed") for name, key in some if key in ("passed", "failed")]
            formulas = []
            for name, works in [*states, *([] if succeeded is None else [(self._record.of, succeeded)])]:
                formula = logic.works(name, replaced, within=self._record.of)
                formulas.append(formula if works else logic.formulas.negation(formula))
            return self.is_impossible(*formulas)

        if len(claims) <= _MOST_CLAIMS_SEARCHED:
            if alone := [claim for claim in claims if rule_out([claim])]:
                claims = alone
            elif rule_out(claims):
                for claim in list(claims):
                    rest = [other for other in claims if other != claim]
                    claims = rest if rule_out(rest) else claims
        named = [f"'{name}' {_CLAIMS[key]}" for name, key in claims[:8]]
        return " and ".join(named) + (" and more" if claims[8:] else "") or "what is fixed as certain"

    def cause(self, name: str) -> Formula:
        """A row of a parts list stands for as many of its copies as are needed."""
        copies = self._study.diagram.listed_copies(self._record.of).get(name)
        return self._logic.of_block(copies, self._replaced) if copies else self.part(name)

    def refuse_idle_cause(self, name: str) -> NoReturn:
        self.refuse(
            "causes",
            f"'{name}' cannot be a cause here: in this record it was seen working, took no part, or cannot fail.",
            "Put the trials that it failed in a record of their own.",
        )

    def causes(self) -> list[tuple[Formula, int]]:
        """Each cause given what else was seen, leaving out all of them where that already explains the failure."""
        record, tested = self._record, self.given_seen(self.tested)
        found = []
        for name, count in record.seen.causes:
            if not count:
                continue
            cause = self.given_seen(self.cause(name))
            if cause is WORKS or name in record.seen.disabled:
                self.refuse_idle_cause(name)
            if not self._alone_fails(cause, tested):
                self.refuse(
                    "causes",
                    f"'{name}' cannot be a cause: it is inside redundancy, "
                    f"so its failure alone does not fail '{record.of}'.",
                    f"Name the redundant group as a subsystem and give that as the cause, or use `failed: [{name}]`.",
                )
            found.append((cause, count))
        return [] if tested is FAILS else found

    def check_outcomes(self, hazard: Node, succeeded: bool, failed: bool) -> None:
        """Raises InputError for an outcome that a hazard of 0 or infinity rules out."""
        record = self._record
        if not isinstance(hazard, Constant):
            return
        if succeeded and hazard.value[0] == np.inf:
            self.refuse(
                "failed" if record.seen.failed else "disabled",
                f"This record has a success, but '{record.of}' cannot work with {self.at_fault(True)}.",
                "`failed` holds for every trial of a record: "
                "put the trials in which it failed in a record of their own.",
            )
        if failed and hazard.value[0] == 0:
            self.refuse(
                "passed" if record.seen.passed else "without",
                f"This record has a failure, but '{record.of}' cannot fail with {self.at_fault(False)}.",
                "`passed` holds for every trial of a record: put the failed trials in a record of their own.",
            )

    def _alone_fails(self, cause: Formula, tested: Formula) -> bool:
        formulas = self._logic.formulas
        rest = formulas.substitute(tested, {cause: FAILS})
        return self.is_impossible(rest, formulas.negation(cause), self.seen)

    def _check_names(self) -> None:
        record, diagram = self._record, self._study.diagram
        claimed: dict[str, str] = {}
        for key, names in record.seen.by_key().items():
            for name in names:
                if name not in diagram.below(record.of):
                    self.refuse(
                        key, f"'{name}' is not inside '{record.of}'.", f"`{key}` names blocks within the tested one."
                    )
                listed = diagram.listed_copies(record.of)
                if name in diagram.copied(record.of) and not (key == "causes" and name in listed):
                    self._check_a_copy(name, key)
                if key != "causes" and claimed.setdefault(name, key) != key:
                    self.refuse(key, f"'{name}' is under both `{claimed[name]}` and `{key}`.", "Keep one of them.")
        if absent := record.seen.forced:
            present = diagram.taking_part(record.of, absent) | absent.keys()
            for key in ("causes", "passed", "failed"):
                for name in record.seen.by_key()[key]:
                    if name not in present:
                        cause = f"'{name}' is under `{key}`, but lies within a block that took no part in this test."
                        self.refuse(key, cause, "Take it out, or list the absent parts one by one.")

    def _check_a_copy(self, name: str, key: str) -> None:
        diagram, block = self._study.diagram, self._record.of
        successions = (each for each in diagram.standby_blocks(block) if isinstance(each, Succession))
        if diagram.units(block)[name] > 1 or not any(name in diagram.names_in(*each.members) for each in successions):
            cause = f"'{name}' stands under `copies` or is a switch, and a record cannot single out one of those."
            self.refuse(key, cause, self._instead_of(name, key))
        if key not in ("without", "disabled"):
            self.refuse(
                key,
                f"'{name}' is in standby, and `{key}` does not say for how long it ran.",
                "Name the standby block as a subsystem, and use that name. Or give each member a record of its own.",
            )

    def _instead_of(self, copied: str, key: str) -> str:
        diagram = self._study.diagram
        rows = (row for row in diagram.listed_copies(self._record.of) if row == copied or copied in diagram.below(row))
        if (row := next(rows, None)) is None:
            return "Name the `copies` block as a subsystem, and use that name."
        if key == "causes":
            return f"Give its assembly, '{row}', as the cause."
        return f"Give '{row}' a `parent` of its own in the parts list, and use that name."

    def refuse(self, key: str, cause: str, remedy: str) -> NoReturn:
        raise InputError.at(self._record.at(key), cause, remedy)


def _certain(study: Study, record: Record) -> dict[str, bool]:
    """The members that cannot fail, by a fixed prior, a perfect fix or their rest, and those that cannot work."""

    def value(prior: Prior) -> float | None:
        return float(prior.known[0]) if prior.is_hazard and prior.known is not None else None

    certain, segment = {}, study.segments.get(record.of)
    for member in study.members(record.of):
        since, design = study.design(member.name, record.phase)
        fixes = [change.effectiveness for phase, change in study.changes(member.name, record.phase) if phase > since]
        rests = segment and segment.in_time.isdisjoint(member.targets)
        if rests or 0 in [value(prior) for prior in (design.prior, *fixes) if prior]:
            certain[member.name] = True
        elif value(design.prior) == math.inf and not (fixes or member.common_cause or member.defective or record.legs):
            certain[member.name] = False
    return certain
