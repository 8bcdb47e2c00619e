"""Whether the counts of events that failed several units agree with the prior of the alpha factors, and each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

import numpy as np
from scipy import special

from relcli.analysis.diagnostics.homogeneity import Run, departure
from relcli.analysis.findings import StudyWarning
from relcli.model.common_cause import AlphaFactors
from relcli.model.priors.conjugate import Beta
from relcli.model.records import Multiplicities
from relcli.model.study import Study
from relcli.study.reading.dates import iso_date

_TAIL = 0.01  # shared among the types, and among the sizes of event
_POINTS = 2_000  # quantiles of the prior, over which a binomial tail is averaged


def multiplicity_warnings(study: Study) -> Iterator[StudyWarning]:
    by_design: defaultdict[tuple[str, int], list[Multiplicities]] = defaultdict(list)
    for record in filter(study.weight, study.multiplicities):
        by_design[record.of, study.design(record.of, record.phase)[0]].append(record)
    for (kind, _), records in by_design.items():
        model = study.components[kind].common_cause
        assert isinstance(model, AlphaFactors)
        level = _TAIL / (len(by_design) * (model.size - 1))
        records.sort(key=lambda record: (record.phase, iso_date(record.date) or date.min))
        yield from islice(_against_the_prior(kind, model, records, level), 1)
        yield from islice(_against_each_other(kind, records, level), 1)


def _against_the_prior(
    kind: str, model: AlphaFactors, records: Sequence[Multiplicities], level: float
) -> Iterator[StudyWarning]:
    """For each k, the number of events that failed at least k units is beta-binomial."""
    events = np.sum([record.events for record in records], axis=0)
    for size in range(1, model.size):
        prior, seen = Beta(*map(np.sum, np.split(model.prior.counts, [size])[::-1])), int(events[size:].sum())
        if _smaller_tail(prior, seen, int(events.sum())) < level / 2:
            yield StudyWarning(
                "prior_data_conflict",
                f"Of {events.sum():,} events of '{kind}', {seen:,} failed {size + 1} units or more, where its "
                f"alpha factors expect {events.sum() * prior.a / (prior.a + prior.b):.3g}. Check the order of "
                "the counts; if it is right, lower the `weight`.",
                (kind,),
            )


def _against_each_other(kind: str, records: Sequence[Multiplicities], level: float) -> Iterator[StudyWarning]:
    """For each k, an event is a trial that fails if it failed at least k units."""
    counts = np.array([record.events for record in records if any(record.events)], dtype=float)
    for size in range(1, counts.shape[1]) if len(counts) > 1 else ():
        events, large = counts.sum(axis=1), counts[:, size:].sum(axis=1)
        if 0 < large.sum() < events.sum() and (found := departure(Run(events, large, of_trials=True), level)):
            worse, better = (
                f"{large[rows].sum():,.0f} of {events[rows].sum():,.0f}" for rows in (found.worse, ~found.worse)
            )
            yield StudyWarning(
                "records_disagree",
                f"The multiplicities of '{kind}' differ by more than chance allows: {worse} events failed {size + 1} "
                f"units or more on one side, and {better} on the other. The result pools them. Give those "
                "that are no guide to the mission `relevance: 0`.",
                (kind,),
            )


def _smaller_tail(prior: Beta, seen: int, events: int) -> float:
    shares = special.betaincinv(prior.a, prior.b, (np.arange(_POINTS) + 0.5) / _POINTS)
    so_many = special.betainc(seen, events - seen + 1, shares).mean() if seen else 1.0
    so_few = special.betaincc(seen + 1, events - seen, shares).mean() if seen < events else 1.0
    return float(min(so_many, so_few))
