"""The likelihood of all records, sorted into what bears on one unknown and what ties several together.

Trials and time on test come down to three counts on a hazard H: e^(−survived·H) · (1 − e^(−H))^failed ·
H^events. Counts on the same node are pooled, and the survival of a series is handed down to its members, so that
as much as possible stays conjugate.
"""

import copy
import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from relcli.errors import InputError, Problem
from relcli.model import lifetimes
from relcli.model.families.constant import Exponential
from relcli.model.graph import Array, Constant, Node, Program, Scaled, Sum, Unknown, ancestry, apply
from relcli.model.hazard import failure_probability
from relcli.model.observation import Observation
from relcli.model.priors.base import Evidence
from relcli.model.quantities import Exposure, Quantities, unknown_of
from relcli.model.records import Lifetimes, Record, TimeOnTest, Trials
from relcli.model.structure.formula import FAILS, WORKS, Formula
from relcli.model.structure.gates import Complement, Gated

# Past this many shared failures, a start that has absorbed only the successes lies too far from the posterior.
_FEW_FAILURES = 10
_FEW_INTERVALS = 50


@dataclass(frozen=True)
class Term:
    """A part of the log-likelihood that is left to the sampler."""

    node: Node
    blocks: tuple[str, ...]
    ceiling: float = np.inf  # which it cannot exceed; 0 for the log of a probability
    counts: "Counts | None" = None  # if it is their log-likelihood at its one input


@dataclass(frozen=True)
class Anchor:
    """Says that a record makes an unknown's improper prior proper, even if that record is left to the sampler."""

    time: float  # typical of one failure
    fixes: frozenset[Unknown]  # the uncertain fixes that stand between the unknown and every such record


@dataclass
class Counts:
    survived: float = 0.0
    failed: float = 0.0
    events: float = 0.0
    blocks: dict[str, None] = field(default_factory=dict)

    def log_likelihood(self, hazard: Array) -> Array:
        result = -self.survived * hazard if self.survived else np.zeros_like(hazard)
        if self.failed:
            result += self.failed * np.log(failure_probability(hazard))
        if self.events:
            result += self.events * np.log(hazard)
        return result

    @property
    def ceiling(self) -> float:
        """No hazard gives a higher log-likelihood."""
        if self.events:
            return self.events * (math.log(self.events / self.survived) - 1) if self.survived else np.inf
        return sum(n * math.log(n / (self.survived + self.failed)) for n in (self.survived, self.failed) if n)


class Likelihood:
    """Raises InputError with every record that the model makes impossible."""

    def __init__(self, quantities: Quantities, planned: Mapping[Node, Counts] | None = None) -> None:
        """`planned` holds the outcome of a test that has not been run yet."""
        self._quantities, self._study = quantities, quantities.study
        self.own: defaultdict[Unknown, Evidence] = defaultdict(Evidence)
        self.anchors: dict[Unknown, Anchor] = {}
        self.terms: list[Term] = []
        self._counts: defaultdict[Node, Counts] = defaultdict(Counts)
        self._counts.update({node: copy.deepcopy(counts) for node, counts in (planned or {}).items()})
        self._shares: defaultdict[tuple[Node, Node, str], float] = defaultdict(float)
        self._lives: defaultdict[object, list[tuple[Lifetimes, float]]] = defaultdict(list)
        self._conditionals: dict[object, Node] = {}
        problems: list[Problem] = []
        for record in self._study.records:
            try:
                self._add(record, self._study.weight(record))
            except InputError as error:
                problems += error.problems
        for records in self._lives.values():
            try:
                self._add_lives(records)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        self._hand_down()
        self._sort()

    def _add(self, record: Record, weight: float) -> None:
        if not isinstance(record, Trials | TimeOnTest | Lifetimes):
            return
        observed = Observation(self._study, self._quantities.logic, record)
        if isinstance(record, Trials):
            self._add_trials(record, observed, weight)
        elif isinstance(record, TimeOnTest):
            self._add_time(record, observed, weight, record.time, record.failures)
        else:
            self._add_lifetimes(record, observed, weight)

    def _count(self, record: Record, node: Node, survived: float = 0, failed: float = 0, events: float = 0) -> None:
        counts = self._counts[node]
        counts.survived += survived
        counts.failed += failed
        counts.events += events
        counts.blocks[record.of] = None

    def _add_trials(self, record: Trials, observed: Observation, weight: float) -> None:
        exposure = self._quantities.in_test(record, record.duration or 0.0)
        tested, successes = observed.given_seen(observed.tested), record.trials - record.failures
        hazard = self._given_seen(tested, observed, exposure, record)
        _check_outcomes(record, observed, hazard, successes > 0, record.failures > 0)
        self._count(record, self._quantities.hazard(observed.seen, exposure, record.of), weight * record.trials)
        self._count(record, hazard, weight * successes, weight * record.failures)
        for cause, count in observed.causes():
            self._shares[self._given_seen(cause, observed, exposure, record), hazard, record.of] += weight * count
        if exposure.own_clock:
            self._anchor_rates(record, weight * successes * (record.duration or 0) / (1 + weight * record.failures))

    def _given_seen(self, formula: Formula, observed: Observation, exposure: Exposure, record: Record) -> Node:
        """−ln P(formula | what was seen)."""
        quantities, formulas = self._quantities, self._quantities.logic.formulas
        if not formula.support & observed.seen.support:
            return quantities.hazard(formula, exposure, record.of)
        works, fails = (
            quantities.hazard(formulas.series([outcome, observed.seen]), exposure, record.of)
            for outcome in (formula, formulas.negation(formula))
        )
        return self._conditionals.setdefault((works, fails), apply(lambda w, f: np.logaddexp(0, w - f), works, fails))

    def _rate(self, record: Record, formula: Formula) -> Node | None:
        return self._quantities.rate(formula, self._quantities.in_test(record, 1.0), record.of)

    def _add_time(self, record: Record, observed: Observation, weight: float, time: float, failures: float) -> None:
        rate = self._rate(record, observed.tested)
        if rate is None:
            observed.refuse(
                "time",
                "`time` on test needs an exponential component or a series of them, "
                f"and '{record.of}' is not one here.",
                "Give `trials` with a `duration`, or lifetimes (`failed_at`, `survived`).",
            )
        if record.seen.failed:
            remedy = "Count its failures under `causes`."
            observed.refuse(
                "failed", "`failed` describes every trial of a record, and this record has no trials.", remedy
            )
        # Members that were seen to pass still ran; the failures fall to the rest.
        spared = {part for name in record.seen.passed for part in observed.part(name).series_members()}
        rest = [part for part in observed.tested.series_members() if part not in spared]
        failing = self._rate(record, self._quantities.logic.formulas.series(rest)) if spared else rate
        assert failing
        _check_outcomes(record, observed, failing, False, failures > 0)
        causes = []
        for cause, count in observed.causes():
            parts = [part for part in cause.series_members() if part not in spared]
            if (share := self._rate(record, self._quantities.logic.formulas.series(parts))) is not None:
                causes.append((share, count))
        self._anchor_rates(record, weight * time / (1 + weight * failures))
        if sum(count for _, count in causes) == failures and causes and all(node.linear for node, _ in causes):
            # With every failure traced to a component, the record is one of each component on its own.
            for node, count in causes:
                self._count(record, node, events=weight * count)
            for part in observed.tested.series_members():
                self._count(record, self._rate(record, part) or Constant(0.0), weight * time)
            return
        self._count(record, rate, weight * time)
        self._count(record, failing, events=weight * failures)
        for node, count in causes:
            self._shares[node, failing, record.of] += weight * count

    def _anchor_rates(self, record: Record, time: float) -> None:
        absent, components = record.seen.forced.keys(), self._study.components
        for name in sorted(self._study.diagram.reached(record.of, absent) - absent):
            if name in components and isinstance(components[name].family, Exponential) and time:
                self._anchor(name, record, time * (1 if name == record.of else components[name].duty))

    def _anchor(self, name: str, record: Record, time: float) -> None:
        unknown = unknown_of(self._quantities.design(name, record.phase).parameters)
        left = self._quantities.left_by_fixes(name, record.phase)
        if unknown and not (isinstance(left, Constant) and left.value[0] == 0):
            fixes = left.unknowns if left else frozenset()
            earlier = self.anchors.get(unknown, Anchor(time, fixes))
            self.anchors[unknown] = Anchor(max(time, earlier.time), fixes & earlier.fixes)

    def _add_lifetimes(self, record: Lifetimes, observed: Observation, weight: float) -> None:
        rate, between = self._rate(record, observed.tested), record.failed_between
        traced = record.seen.causes or record.seen.passed
        if rate and len(between) <= _FEW_INTERVALS and not (traced and len(between)):
            self._add_time(record, observed, weight, record.time_survived, float(record.failed_at[:, 1].sum()))
            _check_outcomes(record, observed, rate, False, record.failures > 0)
            for start, end, count in between:
                self._count(record, Scaled(rate, end - start), failed=weight * count)
            return
        for key in ("passed", "failed"):
            if record.seen.by_key()[key]:
                cause = f"`{key}` describes trials, and does not say when in a lifetime the block was seen."
                observed.refuse(key, cause, "Use `causes`, or give the block's own lifetimes in a separate record.")
        causes = [(name, count) for name, count in record.seen.causes if count]
        if causes and causes != [(causes[0][0], record.failures)]:
            observed.refuse(
                "causes",
                "`causes` does not say which lifetime ended by which cause, and for this block that matters.",
                "Give the lifetimes of each cause, and those of unknown cause, in records of their own.",
            )
        cause_formulas = tuple(formula for formula, _ in observed.causes())
        if observed.tested in (WORKS, FAILS):
            _check_outcomes(record, observed, Constant(0.0 if observed.tested is WORKS else np.inf), True, False)
        if rate:
            self._anchor_rates(record, weight * record.time_survived / (1 + weight * record.failures))
        self._lives[record.of, observed.tested, cause_formulas, record.phase, record.age].append((record, weight))

    def _add_lives(self, records: list[tuple[Lifetimes, float]]) -> None:
        quantities, record = self._quantities, records[0][0]
        observed = Observation(self._study, quantities.logic, record)
        table, time = lifetimes.LifeTable.pooled(records), Node()
        exposure = quantities.in_test(record, time)
        formulas = [observed.tested, *(formula for formula, _ in observed.causes())]
        node = lifetimes.log_likelihood(table, time, *(quantities.hazard(f, exposure, record.of) for f in formulas))
        if isinstance(node, Constant) and not np.isfinite(node.value).all():
            cause = f"These lifetimes cannot happen: '{record.of}' as tested has no chance of failing at such times."
            observed.refuse("failed_at", cause, "Check the times, `without` and any fixed priors.")
        name = self._study.diagram.resolve(record.of)
        unknown = (
            unknown_of(quantities.design(name, record.phase).parameters) if name in self._study.components else None
        )
        if unknown and not unknown.prior.is_hazard:
            saw = Evidence(
                saw_failure=len(table.failed) > 0, saw_survival=bool(len(table.survived) or table.failed[:, 0].any())
            )
            if len(node.unknowns) == 1:
                self.own[unknown] += saw
            elif saw.saw_failure and saw.saw_survival:
                self._anchor(name, record, record.age + float(np.median(table.failed[:, 1])))
        self._keep(Term(node, (record.of,), 0.0), name in self._study.components)

    def _hand_down(self) -> None:
        shared: Counter[Unknown] = Counter()
        for node, counts in self._counts.items():
            if len(node.unknowns) > 1:
                shared.update(dict.fromkeys(node.unknowns, round(counts.failed + counts.events)))
        contested = {unknown for unknown, failures in shared.items() if failures > _FEW_FAILURES}
        pending = [(-node.serial, node) for node in self._counts]
        heapq.heapify(pending)
        while pending:
            node = heapq.heappop(pending)[1]
            counts = self._counts[node]
            if counts.failed or counts.events or not isinstance(node, Sum | Scaled | Complement) or node.linear:
                continue
            if isinstance(node, Sum) and node.unknowns & contested:
                continue
            for source in node.inputs:
                if source not in self._counts:
                    heapq.heappush(pending, (-source.serial, source))
                below = self._counts[source]
                below.blocks |= counts.blocks
                if isinstance(node, Complement):
                    below.failed += counts.survived
                else:
                    below.survived += counts.survived * (node.factor if isinstance(node, Scaled) else 1)
            counts.survived = 0.0

    def _sort(self) -> None:
        for node, counts in self._counts.items():
            if not (counts.survived or counts.failed or counts.events):
                continue
            if linear := node.linear:
                unknown, factor = linear
                failures = {factor: counts.failed} if counts.failed else {}
                self.own[unknown] += Evidence(factor * counts.survived, counts.events, failures)
            else:
                term = Term(apply(counts.log_likelihood, node), tuple(counts.blocks), counts.ceiling, counts)
                self._keep(term, not any(isinstance(part, Sum | Gated) for part in ancestry([node])))
        for (cause, whole, block), count in self._shares.items():
            if count and cause is not whole:
                self._keep(Term(apply(partial(_log_share, count), cause, whole), (block,), 0.0), False)

    def _keep(self, term: Term, of_one_unit: bool) -> None:
        """Quadrature finds every peak in one dimension. In two it is trusted only with a unit's own records."""
        unknown, *others = term.node.unknowns or [None]
        if unknown and not others and (of_one_unit or unknown.prior.is_hazard):
            self.own[unknown] += _as_evidence(term)
        elif unknown:
            self.terms.append(term)


def _log_share(count: float, cause: Array, whole: Array) -> Array:
    return count * np.log(cause / whole)


def _as_evidence(term: Term) -> Evidence:
    (unknown,), program = term.node.unknowns, Program([term.node])
    return Evidence(others=[lambda x: program({unknown: x})[0]], others_ceiling=term.ceiling)


def series_weights(node: Node) -> dict[Unknown, float] | None:
    """If the node is a weighted sum of its unknowns' hazards, and nothing else."""
    weights: defaultdict[Unknown, float] = defaultdict(float)
    pending = [(node, 1.0)]
    while pending:
        part, factor = pending.pop()
        if linear := part.linear:
            weights[linear[0]] += factor * linear[1]
        elif isinstance(part, Sum | Scaled):
            pending += [(source, factor * (part.factor if isinstance(part, Scaled) else 1)) for source in part.inputs]
        else:
            return None
    return dict(weights)


def _check_outcomes(record: Record, observed: Observation, hazard: Node, succeeded: bool, failed: bool) -> None:
    if not isinstance(hazard, Constant):
        return
    if succeeded and hazard.value[0] == np.inf:
        observed.refuse(
            "failed" if record.seen.failed else "disabled",
            f"This record has a success, but '{record.of}' cannot work with {observed.at_fault(True)}.",
            "`failed` holds for every trial of a record: put the trials in which it failed in a record of their own.",
        )
    if failed and hazard.value[0] == 0:
        observed.refuse(
            "passed" if record.seen.passed else "without",
            f"This record has a failure, but '{record.of}' cannot fail with {observed.at_fault(False)}.",
            "`passed` holds for every trial of a record: put the failed trials in a record of their own.",
        )
