"""Hands each record to what states its likelihood."""

from collections.abc import Iterator
from typing import assert_never

from relcli.exchange.jags.common_causes import multiplicities
from relcli.exchange.jags.lives import of_lifetimes
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.repair import repair_times
from relcli.exchange.jags.statement import Statement
from relcli.exchange.jags.time_on_test import TimedRecord
from relcli.exchange.jags.trials import of_missions, of_trials
from relcli.model.likelihood.observation import Observation
from relcli.model.records import Lifetimes, Readings, Record, TimeOnTest, Trials


def all_rows(statement: Statement) -> Iterator[Rows]:
    study = statement.study
    for opinion in study.opinions:
        # An opinion is part of the prior, so no phase discounts it.
        yield from _of_record(statement, opinion.imagined, opinion.imagined.relevance, "opinions, as imagined trials,")
    for record in study.records:
        yield from _of_record(statement, record, study.weight(record), "trials")
    yield from statement.parameters.readings
    yield from multiplicities(statement.parameters)
    yield from repair_times(statement.parameters)


def _of_record(statement: Statement, record: Record, weight: float, trials_are: str) -> Iterator[Rows]:
    if not weight:
        return
    study = statement.study
    seen = Observation(study, statement.logic, record)
    for name in (record.of, *sorted(study.diagram.below(record.of))) if record.seen.forced else ():
        if name in study.diagram.blocks:
            statement.call_it(seen.part(name), name)
    match record:
        case Trials():
            rows = Rows(f"{trials_are} of {record.of}", record.where, weight)
            (of_missions if record.legs else of_trials)(statement, record, seen, rows)
            yield rows
        case TimeOnTest():
            yield from TimedRecord(statement, record, seen, weight).rows()
        case Lifetimes() if _is_time_on_test(statement, record, seen):
            yield from TimedRecord(statement, record.as_time_on_test(), seen, weight).rows()
        case Lifetimes():
            yield from of_lifetimes(statement, record, seen)
        case Readings():
            # They come with the design's unknowns.
            statement.parameters.design(study.diagram.resolve(record.of), record.phase)
        case _:
            assert_never(record)


def _is_time_on_test(statement: Statement, record: Lifetimes, seen: Observation) -> bool:
    """At a constant rate, exact lifetimes say no more than their sum and the number of failures."""
    return not record.failed_between[:, -1].any() and statement.quantities.has_constant_rate(seen.tested)
