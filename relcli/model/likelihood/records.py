"""Hands each record to what knows its contribution to the likelihood."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import assert_never

from relcli.errors import InputError, Problem
from relcli.model.likelihood.collector import Collector, Contributions
from relcli.model.likelihood.lives import LifePools, add_lifetimes, add_pooled_lives
from relcli.model.likelihood.missions import add_missions, add_varied_missions
from relcli.model.likelihood.pools import pooled
from relcli.model.likelihood.process import follows_a_trend
from relcli.model.likelihood.regression import add_varied_counts
from relcli.model.likelihood.terms import Anchor, Planned
from relcli.model.likelihood.time_on_test import add_time
from relcli.model.likelihood.trends import TrendPools, add_trends, pool_trend
from relcli.model.likelihood.trials import add_trials, add_varied_trials
from relcli.model.quantities import Quantities
from relcli.model.records import Lifetimes, Readings, Record, TimeOnTest, Trials


def contributions(quantities: Quantities, planned: Planned | None = None) -> Contributions:
    """Raises InputError with every record that the model makes impossible."""
    study, collector = quantities.study, Collector(quantities)
    if planned:
        collector.found.count(planned.block, planned.hazard, planned.counts)
        collector.found.anchors |= dict.fromkeys(planned.anchored, Anchor(planned.counts.survived, frozenset()))
    # Opinions are priors, so they carry over whole.
    weighted: list[tuple[Record, float]] = [(view.imagined, view.imagined.relevance) for view in study.opinions]
    weighted += [(record, study.weight(record)) for record in study.records]
    problems: list[Problem] = []
    lives: LifePools = defaultdict(lambda: defaultdict(list))
    trends: TrendPools = defaultdict(list)
    pools = pooled(quantities, weighted)
    for record, weight in pools.singles:
        with _noting(problems):
            if isinstance(record, TimeOnTest) and follows_a_trend(study, record):
                pool_trend(collector, record, collector.observed(record), weight, trends)
            else:
                _add(collector, record, weight, lives, record in pools.over_conditions)
    for entries in trends.values():
        with _noting(problems):
            add_trends(collector, entries)
    for pool in pools.by_length:
        with _noting(problems):
            add_varied_trials(collector, pool)
    for varied in pools.by_conditions:
        with _noting(problems):
            (add_varied_missions if varied.records[0][0].legs else add_varied_counts)(collector, varied)
    for by_cause in lives.values():
        with _noting(problems):
            add_pooled_lives(collector, by_cause)
    if problems:
        raise InputError(problems)
    return collector.found


@contextmanager
def _noting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def _add(into: Collector, record: Record, weight: float, lives: LifePools, over_conditions: bool) -> None:
    match record:
        case Trials() if record.legs:
            add_missions(into, record, weight)
        case Trials():
            add_trials(into, record, into.observed(record), weight)
        case TimeOnTest():
            add_time(into, record, into.observed(record), weight, record.time, record.failures)
        case Lifetimes():
            add_lifetimes(into, record, into.observed(record), weight, lives, over_conditions)
        case Readings():
            pass  # `Quantities.design` hands them to their family's prior, which updates in closed form
        case _:
            assert_never(record)
