"""The classical figures: from a block's own like records, undiscounted, and with no prior."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from relcli.analysis.classical.segments import from_units, why_no_reliability, why_unlike_the_mission
from relcli.analysis.classical.tallies import Tally, records_by_block
from relcli.engine.summaries import finite, reciprocal
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Constant
from relcli.model.hazard import of_failure_probability
from relcli.model.priors.conjugate import Beta
from relcli.model.quantities import Quantities
from relcli.model.records import Lifetimes, Readings, Record, TimeOnTest, Trials
from relcli.model.standby.markov import ChainInTurn
from relcli.model.standby.nodes import Member, has_no_memory
from relcli.model.structure.formula import Event, Formula, InTurn, Known, Lasts, Paths, Suffices
from relcli.model.structure.gates import Gate
from relcli.numerics.arrays import Array

_Hazards = tuple[float | None, float, float, float]  # at the estimate, the lower and upper limits, and the bound


@dataclass(frozen=True)
class ClassicalFigure:
    estimate: float | None
    lower: float | None = None
    upper: float | None = None
    bound: float | None = None  # one-sided, at the credible level


@dataclass(frozen=True)
class Classical:
    basis: Literal["records", "fit", "members"] = "members"
    reliability: ClassicalFigure | None = None
    mtbf: ClassicalFigure | None = None
    left_out: tuple[str, ...] = ()
    hazard: float | None = None  # of the estimate, or of the bound where there is none


def _clopper_pearson(trials: float, failures: float, level: float) -> _Hazards:
    """The exact binomial limits of Clopper and Pearson (1934)."""
    successes = trials - failures
    worst, bound = (
        Beta(successes, failures + 1).quantile(p) if successes else math.inf for p in ((1 + level) / 2, level)
    )
    best = Beta(successes + 1, failures).quantile((1 - level) / 2) if failures else 0.0
    return of_failure_probability(failures / trials), worst, best, bound


def _chi_square(time: float, failures: float, level: float) -> _Hazards:
    """Failure rates, for a test that ended at a set time (Garwood, 1936)."""
    worst, bound = (float(special.gammaincinv(failures + 1, p)) / time for p in ((1 + level) / 2, level))
    best = float(special.gammaincinv(failures, (1 - level) / 2)) / time if failures else 0.0
    return failures / time or None, worst, best, bound


def _reliability(hazards: Sequence[float | None], scale: float = 1.0) -> ClassicalFigure:
    return ClassicalFigure(*(None if hazard is None else math.exp(-scale * hazard) for hazard in hazards))


def from_own_records(quantities: Quantities, name: str, records: Sequence[Record]) -> Classical:
    study = quantities.study
    unit = study.components.get(name)
    reasons = {record: _why_left_out(quantities, name, record) for record in records}
    kept = [record for record, reason in reasons.items() if not reason]
    left_out = tuple(dict.fromkeys(filter(None, reasons.values())))
    tally, level = Tally.of(kept), study.credible_level
    time = tally.time + sum(record.time_survived for record in kept if isinstance(record, Lifetimes))
    hazards, scale, mtbf = None, 1.0, None
    if time:
        hazards = _chi_square(time, tally.time_failures + tally.lifetime_failures, level)
        scale = study.own_time(name)
        mtbf = ClassicalFigure(*(None if rate is None else finite(reciprocal(rate)) for rate in hazards))
    if tally.trials:
        hazards, scale = (
            _clopper_pearson(tally.trials, tally.trial_failures, level),
            study.exposure(unit).demands if unit else 1.0,
        )
    if hazards is None:
        return Classical(left_out=left_out)
    if reason := why_no_reliability(study, name):
        return Classical(mtbf=mtbf, left_out=(*left_out, reason))
    estimate, *_, bound = hazards
    return Classical(
        "records", _reliability(hazards, scale), mtbf, left_out, scale * (bound if estimate is None else estimate)
    )


def _why_left_out(quantities: Quantities, name: str, record: Record) -> str:
    study = quantities.study
    tested, asked = (study.as_it_matters(name, m.steady(name)) for m in (study.mission_of(record), study.mission))
    if record.legs:
        if reason := why_unlike_the_mission(study, record):
            return reason
        # The legs' own conditions may have replaced these.
        tested = tested.under(asked.conditions.under)
    if not study.is_as_asked(name, record):
        return "tests under other conditions than the mission's"
    if tested.conditions != asked.conditions:
        return "tests from before the last change"
    if record.seen.forced:
        return "tests of only part of it"
    match record:
        case Readings():
            return ""
        case TimeOnTest():
            return "time on test, whose trend needs a model" if study.repaired(name) else ""
        case Lifetimes():
            if not quantities.has_constant_rate(quantities.logic.works(name)):
                return "lifetimes, which need a model"
            return "failures between inspections" if len(record.failed_between) else ""
        case Trials():
            if study.runs(name) and not record.legs and not math.isclose(record.longest, study.own_time(name)):
                return "trials of another length than the mission"
            ages = (study.exposure(member).age for member in study.members(name) if member.family.ages)
            is_as_old = all(math.isclose(age, record.age) for age in ages)
            return "" if is_as_old else "trials at another age than the mission's"


def classical_figures(
    quantities: Quantities, fitted: Mapping[str, float], benefit_of_doubt: bool = False
) -> dict[str, Classical]:
    """`fitted` has the mission hazard, by maximum likelihood, of the components that have such a fit.

    With `benefit_of_doubt`, the hazard of what has no figure, or no failure, is 0.
    """
    study, records = quantities.study, records_by_block(quantities.study)
    units_of: dict[str, list[str]] = {}
    for unit in study.components.values():
        units_of.setdefault(unit.type, []).append(unit.name)
    figures: dict[str, Classical] = {}
    for name in sorted(study.block_names, key=study.diagram.height):
        # Units of one type share their records.
        holders = units_of[study.components[name].type] if name in study.components else [name]
        own = from_own_records(quantities, name, [record for holder in holders for record in records[holder]])
        if own.reliability is None:
            hazard = fitted.get(name) if name in study.components else _from_members(quantities, name, figures)
            has_fit = name in fitted or (study.diagram.resolve(name) in fitted and bool(study.repaired(name)))
            left_out = tuple(reason for reason in own.left_out if not (has_fit and reason.endswith(" a model")))
            figure = None if hazard is None else _reliability([hazard])
            own = Classical("fit" if name in fitted else "members", figure, own.mtbf, left_out, hazard)
        if benefit_of_doubt and (own.reliability is None or own.reliability.estimate is None):
            own = replace(own, hazard=0.0)
        figures[name] = own
    return {name: figures[name] for name in [SYSTEM, *study.block_names[1:]]}


def _from_members(quantities: Quantities, name: str, figures: Mapping[str, Classical]) -> float | None:
    """The diagram at its members' estimates. A tested subsystem stands for its members, unless it shares some."""
    study, logic = quantities.study, quantities.logic
    diagram = study.diagram
    if study.segments:
        return from_units(study, name, {unit.name: figures[unit.name].hazard for unit in study.members(name)})
    if isinstance(alias := diagram.blocks[name], str):
        return figures[alias].hazard
    waiting = diagram.names_in(*diagram.standby_blocks(name))
    tested = [
        block
        for block in sorted(diagram.below(name) & diagram.blocks.keys())
        if figures[block].basis == "records" and diagram.is_self_contained(block) and block not in waiting
    ]
    formula = logic.works(name, {block: logic.formulas.make(Event(block)) for block in tested})
    if any(figures[event.name].hazard is None for event in formula.events()):
        return None

    def evaluate(tree: Formula) -> Array:
        match operator := tree.operator:
            case Known():
                return np.array([operator.hazard])
            case Event():
                return _event_hazard(quantities, operator, figures[operator.name].hazard or 0.0)
            case Gate():
                return operator(*map(evaluate, tree.members))
            case InTurn():
                return in_turn(tree)
            case Paths() | Lasts() | Suffices():
                raise TypeError("a block's tree has no networks and no legs")

    def in_turn(tree: Formula) -> Array:
        """A hazard over the mission says all of a member only if it has no memory."""
        *members, switch = (Member.of(study, member) for member in tree.members)
        if not has_no_memory(study, members):
            return np.array([math.nan])
        parts = [(switch.start, switch.known), *((m.start, m.known) for m in members), *((m.run, 0.0) for m in members)]
        make = logic.formulas.make
        hazards = (sum((n * evaluate(make(e)) for e, n in own.items()), np.array([known])) for own, known in parts)
        return ChainInTurn(len(members))(*hazards)

    with np.errstate(all="ignore"):
        hazard = float(evaluate(logic.tree(formula, name))[0])
    return None if math.isnan(hazard) else hazard


def _event_hazard(quantities: Quantities, event: Event, whole: float) -> Array:
    """NaN where the event's share is uncertain, since no classical figure exists for that."""
    if not event.part:
        return np.array([whole])
    unit = quantities.study.components[event.name]
    demands = quantities.study.exposure(unit).demands
    hazard = unit.family.with_factor(Constant(whole / demands), quantities.share(event))
    return demands * hazard.value if isinstance(hazard, Constant) else np.array([math.nan])
