"""Whether missions of unlike lengths follow the model, in the order of time and by the length of each segment.

Nearly every row of a log of missions has lengths of its own, so they are never like records. Here each counts for the
failures that the posterior expects of it, and those are tested for a step or a trend as time on test is.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from relcli.analysis.diagnostics.disagreement import History, comparable_length
from relcli.analysis.diagnostics.expected_failures import chance_of_failing
from relcli.analysis.diagnostics.goodness_of_fit import FALSE_ALARMS
from relcli.analysis.diagnostics.homogeneity import Run, departure
from relcli.analysis.findings import StudyWarning
from relcli.engine.inference import Inference
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Program
from relcli.model.likelihood.pools import pooled
from relcli.model.records import Record, Trials
from relcli.numerics.arrays import Array

_Rows = NDArray[np.bool_]

_DRAWS = 64
_FEWEST_FAILURES = 4  # with fewer, no order of them is rare enough


def mission_misfits(inference: Inference) -> Iterator[StudyWarning]:
    study = inference.study
    records = [r for r in study.records if isinstance(r, Trials) and r.legs and r.trials and study.weight(r)]
    if len({record.legs for record in records}) < 2 or sum(r.failures for r in records) < _FEWEST_FAILURES:
        return
    chances = _chances(inference, records)
    varied = [name for name in study.segments if len({_length(r, name) for r in records} - {None}) > 1]
    level = FALSE_ALARMS / (1 + len(varied))
    findings = [
        _in_time([r for r in records if comparable_length(study, r) is not None], chances, level),
        *(_by_length(records, chances, name, study.time_unit, level) for name in varied),
    ]
    yield from (StudyWarning("model_misfit", finding, (SYSTEM,)) for finding in findings if finding)


def _length(record: Record, segment: str) -> float | None:
    return next((leg.time for leg in record.legs if leg.name == segment), None)


def _chances(inference: Inference, records: Sequence[Trials]) -> dict[Record, float]:
    """The posterior mean of each record's chance that one trial fails."""
    quantities, study = inference.quantities, inference.study
    pools = pooled(quantities, ((record, 1.0) for record in records))
    nodes = {record: chance_of_failing(quantities, record, study.mission_of(record)) for record, _ in pools.singles}
    tables = [pool.each(partial(chance_of_failing, quantities, pool.records[0][0])) for pool in pools.by_conditions]
    draws = inference.coordinates([*nodes.values(), *(node for over, _ in tables for node in over.inputs)], _DRAWS)
    found = {record: float(v.mean()) for record, v in zip(nodes, Program([*nodes.values()])(draws), strict=True)}
    for pool, (over, rows) in zip(pools.by_conditions, tables, strict=True):
        means = over.by_row(rows, Program(over.inputs)(draws))[0, 0].mean(axis=-1)
        found |= {record: float(mean) for (record, _), mean in zip(pool.records, means, strict=True)}
    return found


def _worse_rows(expected: Array, failures: Array, level: float) -> _Rows | None:
    """Of a step or a trend."""
    if len(expected) < 2 or not (failures.any() and expected.all()):
        return None
    found = departure(Run(expected, failures, of_trials=False), level)
    return found.worse if found and found.pattern in ("step", "trend") else None


def _against(expected: Array, failures: Array, rows: _Rows) -> str:
    """The expected failures are scaled to those seen, since only their pattern is in question."""
    due = expected[rows].sum() * failures.sum() / expected.sum()
    return (
        f"{failures[rows].sum():.0f} of the {failures.sum():.0f} failures, where the model gives them about {due:.2g}"
    )


def _in_time(records: Sequence[Trials], chances: Mapping[Record, float], level: float) -> str:
    if not records:
        return ""
    history = History.of(records)
    expected = history.run.amounts * np.array([chances[record] for record in records])[history.owners]
    if (worse := _worse_rows(expected, history.run.failures, level)) is None:
        return ""
    late = worse if worse[-1] else ~worse
    return (
        f"{history.order} the missions get {'worse' if worse[-1] else 'better'}, even allowing for their lengths: "
        f"those from {history.place(int(late.argmax()))} on have {_against(expected, history.run.failures, late)}. "
        "Find the cause, and state it as a change in `phases`, as an effect, or as a model that wears out. If the "
        "records are only sorted so, give each its `date`."
    )


def _by_length(
    records: Sequence[Trials], chances: Mapping[Record, float], segment: str, unit: str, level: float
) -> str:
    """Only a worse long end is sought. A log may give a failed mission just the length that it reached."""
    flown = [record for record in records if _length(record, segment) is not None]
    lengths, places = np.unique(np.array([_length(record, segment) for record in flown]), return_inverse=True)
    expected = np.bincount(places, [record.trials * chances[record] for record in flown]).astype(float)
    failures = np.bincount(places, [record.failures for record in flown]).astype(float)
    if (worse := _worse_rows(expected, failures, level)) is None or not worse[-1]:
        return ""
    return (
        f"The missions with {lengths[worse][0]:,.6g} {unit} or more in '{segment}' have "
        f"{_against(expected, failures, worse)}. So a long {segment} is worse than this answer allows. Look for a "
        "unit that wears out there, or that fails there and has no `duty`."
    )
