"""What counts at many values of a numeric condition contribute to the likelihood."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from relcli.model.evidence import Counts, LogShare
from relcli.model.graph import Node, apply
from relcli.model.likelihood.collector import Collector
from relcli.model.likelihood.observation import Observation
from relcli.model.likelihood.time_on_test import add_time
from relcli.model.likelihood.trials import add_trials
from relcli.model.likelihood.varied import FEW_VALUES, Varied
from relcli.model.mission import Mission
from relcli.model.records import Counted, Trials
from relcli.model.structure.formula import WORKS, Formula, are_independent

Quantity = Callable[[Mission], Node]


def add_varied_counts(into: Collector, pool: Varied) -> None:
    """What `add_trials` or `add_time` adds, summed over the records."""
    failing = [(record, weight) for record, weight in pool.records if record.failures]
    if len(failing) <= FEW_VALUES:
        for record, weight in failing:
            _add_alone(into, record, weight)
        pool = Varied(pool.quantities, [(record, weight) for record, weight in pool.records if not record.failures])
    if not pool.records:
        return
    records = [record for record, _ in pool.records]
    # With no weight, one of each outcome adds nothing but is checked against the diagram.
    for record in {(bool(r.failures), r.failures < r.amount): r for r in records}.values():
        _add_alone(into, record, 0.0)
    table = _Table(into, pool, into.observed(records[0]))
    table.add_survivals([r.amount - r.failures if isinstance(r, Trials) else r.amount for r in records])
    table.add_failures()


def _add_alone(into: Collector, record: Counted, weight: float) -> None:
    if isinstance(record, Trials):
        add_trials(into, record, into.observed(record), weight)
    else:
        add_time(into, record, into.observed(record), weight, record.time, record.failures)


class _Table:
    def __init__(self, into: Collector, pool: Varied, observed: Observation) -> None:
        self._into, self._pool, self._observed = into, pool, observed
        self._records = [record for record, _ in pool.records]
        self._block, self._of_trials = self._records[0].of, isinstance(self._records[0], Trials)
        self._tested = observed.given_seen(observed.tested)

    def _hazard(self, formula: Formula, mission: Mission) -> Node:
        """Of one trial, or of one unit of time."""
        if self._of_trials:
            return self._into.given_seen(formula, self._observed, mission, self._block)
        rate = self._into.quantities.rate(formula, mission, self._block)
        assert rate
        return rate

    def _add(self, counts: Iterable[float], quantity: Quantity, ceiling: float = 0.0) -> None:
        self._into.add_table(self._block, self._pool.sum(counts, quantity, self._into.quantities.cells), ceiling)

    def _add_counts(self, counts: Sequence[float], each: Counts, formula: Formula) -> None:
        self._add(counts, lambda mission: apply(each, self._hazard(formula, mission)), each.ceiling)

    def add_survivals(self, survived: Sequence[float]) -> None:
        """Member by member in a series, so that the sampler can move one without working out the others."""
        into, seen, parts = self._into, self._observed.seen, self._tested.series_members()
        for part in parts if are_independent([*parts, seen]) else [self._tested]:
            self._add_counts(survived, Counts(1), part)
        if seen is not WORKS:
            trials = [record.amount for record in self._records]
            self._add(trials, lambda mission: apply(Counts(1), into.quantities.hazard(seen, mission, self._block)))
        weights = [weight for _, weight in self._pool.records]
        failures = sum(weight * record.failures for record, weight in self._pool.records)
        lengths = (record.longest if self._of_trials else 1.0 for record in self._records)
        time = sum(map(math.prod, zip(weights, survived, lengths, strict=True)))
        if not self._of_trials or self._block in into.study.components:
            into.anchor_rates(self._records[len(self._records) // 2], time / (1 + failures))

    def add_failures(self) -> None:
        each = Counts(failed=1) if self._of_trials else Counts(events=1)
        self._add_counts([record.failures for record in self._records], each, self._tested)
        traced: defaultdict[Formula, list[float]] = defaultdict(lambda: [0.0] * len(self._records))
        known: dict[str, list[Formula]] = {}
        for index, record in enumerate(self._records):
            for name, count in record.seen.causes:
                if count and name not in known:
                    alone = replace(record, seen=replace(record.seen, causes=((name, count),)))
                    known[name] = [cause for cause, _ in self._into.observed(alone).causes()]
                for cause in known.get(name, ()):
                    traced[cause][index] += count
        for cause, counts in traced.items():
            self._add(counts, partial(self._log_share, cause))

    def _log_share(self, cause: Formula, mission: Mission) -> Node:
        return apply(LogShare(1), self._hazard(cause, mission), self._hazard(self._tested, mission))
