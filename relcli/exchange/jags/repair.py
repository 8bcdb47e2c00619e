"""Repairs: their unknowns, and the likelihood of repair times."""

from collections.abc import Iterator

from relcli.exchange.jags.expressions import ZERO, Expression, call, log
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.parameters import Parameters
from relcli.exchange.jags.priors import Owner, positive
from relcli.model.diagram import SYSTEM
from relcli.model.repair import Repair


def mttr(parameters: Parameters, repair: Repair) -> Expression:
    """0 where only inspections are stated."""
    if (prior := repair.time) is None:
        return ZERO
    return parameters.once(("mttr", repair.of), lambda: positive(_owner(repair).part("mttr"), prior.mttr))


def down_time(parameters: Parameters, repair: Repair) -> Expression:
    delay = parameters.once(("delay", repair.of), lambda: positive(_owner(repair).part("delay"), repair.delay))
    return mttr(parameters, repair) + delay


def repair_times(parameters: Parameters) -> Iterator[Rows]:
    study = parameters.study
    for repair in study.maintenance.in_use:
        records = [record for record in study.maintenance.records_of(repair) if study.weight(record)]
        if not (records and repair.time):
            continue
        mean = mttr(parameters, repair)
        distribution = call("dexp", 1 / mean)
        if repair.time.sigma:
            sigma = positive(_owner(repair).part("sigma"), repair.time.sigma)
            distribution = call("dlnorm", log(mean) - sigma**2 / 2, sigma**-2)
        for record in records:
            rows = Rows(f"times of {repair.label}", record.where, study.weight(record), len(record.times))
            rows.drawn("repair time", record.times, distribution)
            yield rows


def _owner(repair: Repair) -> Owner:
    name = "repair" if repair.of == SYSTEM else f"{repair.of} repair"
    return Owner(name, f"Of {repair.label}, on the calendar", repair.where)
