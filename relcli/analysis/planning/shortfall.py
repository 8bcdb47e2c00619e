"""What the records, apart from the priors, say against a requirement. Only they can show that a system is at fault."""

from dataclasses import dataclass, replace

from relcli.analysis.classical.figures import classical_figures
from relcli.analysis.classical.fits import fitted_hazards, own_fits
from relcli.analysis.findings import RequirementResult
from relcli.model.metrics import limit, metric_of
from relcli.model.quantities import Quantities
from relcli.model.records import Readings
from relcli.model.study import Requirement, Study

# A Bayes factor that Jeffreys called substantial.
_SUBSTANTIAL = 3.0


@dataclass(frozen=True)
class Shortfall:
    has_failed: bool | None  # whether any record within the block has a failure; None where readings cannot say
    estimate: float | None  # of the requirement's metric by the records alone, if that misses the threshold
    is_shown: bool  # the records count against the requirement


def shortfall(study: Study, result: RequirementResult) -> Shortfall:
    requirement = result.requirement
    kinds = {member.type for member in study.members(requirement.of)}
    records = [r for r in study.records if study.weight(r)]
    bearing = {of for of in {r.of for r in records} if any(member.type in kinds for member in study.members(of))}
    records = [record for record in records if record.of in bearing]
    failed = any(r.failures or r.seen.failed for r in records)
    has_failed = None if not failed and any(isinstance(record, Readings) for record in records) else bool(failed)
    if has_failed is False:
        return Shortfall(False, None, False)
    # The classical figures take a record's counts at face value.
    discounted = [record.times(study.weight(record)) for record in records]
    failures = sum(r.failures for r in discounted)
    # Less than one failure's worth of evidence blames nothing.
    is_enough = failures >= 1 or not failed
    estimate = _estimate_that_misses(replace(study, records=tuple(discounted)), requirement) if is_enough else None
    before, after = result.prior_probability, result.probability.value
    # Records of unlike trials give no classical figure, but still lower the odds.
    lowered = before is not None and _SUBSTANTIAL * after * (1 - before.value) < before.value * (1 - after)
    return Shortfall(has_failed, estimate, estimate is not None or (lowered and after < 0.5))


def _estimate_that_misses(study: Study, requirement: Requirement) -> float | None:
    """By the classical figures, with whatever has not been seen to fail taken as perfect."""
    study = replace(study, mission=study.mission.at(requirement.at).wholly_under(requirement.under))
    figures = classical_figures(Quantities(study), fitted_hazards(study, own_fits(study)), benefit_of_doubt=True)
    hazard = figures[requirement.of].hazard or 0.0
    metric = metric_of(requirement)
    if study.segments and metric.basis == "rate":
        mtbf = figures[requirement.of].mtbf
        value = 1 / mtbf.estimate if mtbf and mtbf.estimate else 0.0
    else:
        value = hazard / study.own_time(requirement.of) if metric.basis == "rate" else hazard
    return metric.from_node(value) if value > limit(requirement) * (1 + 1e-9) else None
