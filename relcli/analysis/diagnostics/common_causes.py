"""Whether the counts of events that failed several units agree with the prior of the alpha factors."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from relcli.analysis.findings import StudyWarning
from relcli.model.common_cause import AlphaFactors
from relcli.model.priors.conjugate import Beta
from relcli.model.study import Study

_TAIL = 0.01  # shared among the types, and among the sizes of event
_POINTS = 2_000  # quantiles of the prior, over which a binomial tail is averaged


def conflicting_multiplicities(study: Study) -> Iterator[StudyWarning]:
    """For each k, the number of events that failed at least k units is beta-binomial."""
    counted: dict[str, list[tuple[int, ...]]] = {}
    for record in filter(study.weight, study.multiplicities):
        counted.setdefault(record.of, []).append(record.events)
    for kind, records in counted.items():
        model, events = study.components[kind].common_cause, np.sum(records, axis=0)
        assert isinstance(model, AlphaFactors)
        for size in range(1, model.size):
            prior, seen = Beta(*map(np.sum, np.split(model.prior.counts, [size])[::-1])), int(events[size:].sum())
            if _smaller_tail(prior, seen, int(events.sum())) < _TAIL / (2 * len(counted) * (model.size - 1)):
                yield StudyWarning(
                    "prior_data_conflict",
                    f"Of {events.sum():,} events of '{kind}', {seen:,} failed {size + 1} units or more, where its "
                    f"alpha factors expect {events.sum() * prior.a / (prior.a + prior.b):.3g}. Check the order of "
                    "the counts; if it is right, lower the `weight`.",
                    (kind,),
                )
                break


def _smaller_tail(prior: Beta, seen: int, events: int) -> float:
    shares = special.betaincinv(prior.a, prior.b, (np.arange(_POINTS) + 0.5) / _POINTS)
    so_many = special.betainc(seen, events - seen + 1, shares).mean() if seen else 1.0
    so_few = special.betaincc(seen + 1, events - seen, shares).mean() if seen < events else 1.0
    return float(min(so_many, so_few))
