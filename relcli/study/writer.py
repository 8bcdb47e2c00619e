"""Writes a study as YAML that reads back as the same study. It does not write phases or prior sets."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import yaml

from relcli.errors import InputError, Location
from relcli.limits import MAX_COUNT
from relcli.model.common_cause import AlphaFactors, CommonCause
from relcli.model.component import Component
from relcli.model.conditions import Mix
from relcli.model.diagram import NOTHING, SYSTEM, AtLeast, Block, Copies, Network, Standby, Succession
from relcli.model.effects import Effect
from relcli.model.families.base import Family
from relcli.model.families.catalogue import DISTRIBUTIONS
from relcli.model.families.life import LifePrior
from relcli.model.families.measurement import MeasurementPrior
from relcli.model.families.power_law import TrendPrior
from relcli.model.families.proportion import ByShapes
from relcli.model.laws import Factors, LogLinear
from relcli.model.mission import Setting, Usage
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import Beta
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.population import Member, Population
from relcli.model.priors.scalar import Fixed, Lognormal, LognormalFailureProbability
from relcli.model.records import Lifetimes, Opinion, Readings, Record, SideRecord, TimeOnTest, Trials
from relcli.model.repair import Repair
from relcli.model.segments import Leg
from relcli.model.study import Requirement, Study
from relcli.study.forms.base import Forms, ParametersForm
from relcli.study.forms.catalogue import EXPONENTIAL
from relcli.study.forms.ranges import RANGE
from relcli.study.reading.clock import Clock, is_time
from relcli.study.sections.components import OPTIONS
from relcli.study.sections.repair import RepairSpec

_DIGITS = 15  # significant, which drops the noise of arithmetic from a number


class _Block(dict[str, Any]):
    """A mapping with an entry on each line. Any other is written on one line."""


class _Lines(list[Any]):
    """A list with an item on each line."""


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> yaml.Node:
        if isinstance(data, Mapping):
            stated = [(key, value) for key, value in data.items() if value is not None]
            return self.represent_mapping("tag:yaml.org,2002:map", stated, not isinstance(data, _Block))
        if isinstance(data, list | tuple):
            return self.represent_sequence("tag:yaml.org,2002:seq", data, not isinstance(data, _Lines))
        if isinstance(data, str):
            # Editors that follow YAML 1.1 to the letter take y and n for truth values.
            is_plain = data.isprintable() and data.lower() not in ("y", "n")
            return self.represent_scalar("tag:yaml.org,2002:str", str(data), None if is_plain else '"')
        if isinstance(data, bool):
            return self.represent_bool(data)
        number = float(f"{data:.{_DIGITS}g}")
        return (
            self.represent_int(int(number))
            if number.is_integer() and abs(number) <= MAX_COUNT
            else self.represent_float(number)
        )


def _yaml(**entries: Any) -> str:
    text: str = yaml.dump(_Block(entries), Dumper=_Dumper, allow_unicode=True, width=math.inf)
    # The reader takes a non-breaking space for a slip, unless it is escaped. Here it can only be within double quotes.
    return text.replace("\xa0", "\\_")


def study_yaml(study: Study, comments: Mapping[str, Sequence[str]]) -> str:
    """`comments` has lines to go above some of the sections, by their key."""
    if study.phases or study.prior_sets:
        raise TypeError("the writer has no syntax for phases or prior sets")
    blocks = {name: _block(block) for name, block in study.diagram.blocks.items() if name not in study.segments}
    segments = [_segment(study, leg) for leg in study.mission.legs]
    tests = [*map(_opinion, study.opinions), *map(_record, study.records)]
    effects, maintenance = study.effects, study.maintenance
    tests += (_entry(record, repair_times=record.times.tolist()) for record in maintenance.records)
    tests += (_entry(record, multiplicities=record.events) for record in study.multiplicities)
    sections = {
        "name": _yaml(
            name=study.name,
            time_unit=study.time_unit,
            mission_time=None if segments else study.mission.time or None,
            credible_level=study.credible_level,
        ),
        "conditions": effects.conditions and _yaml(conditions=_Block(_conditions(study))),
        "effects": effects and _yaml(effects=_Block({effect.name: _effect(effect) for effect in effects})),
        "populations": study.populations
        and _yaml(populations=_Block({name: _population(p, study.where) for name, p in study.populations.items()})),
        "repair": bool(maintenance) and _maintenance(study),
        "components": _yaml(
            components=_Block({name: _component(study, unit) for name, unit in study.components.items()})
        ),
        "subsystems": len(blocks) > 1 and _yaml(subsystems=_Block(blocks | {SYSTEM: None})),
        "system": _yaml(segments=_Lines(segments)) if segments else _yaml(system=blocks[SYSTEM]),
        "requirements": study.requirements
        and _yaml(requirements=_Lines(_requirement(study, r) for r in study.requirements)),
        "costs": study.costs and _yaml(costs=study.costs),
        # Left open, so that records can be added below it.
        "tests": _yaml(tests=_Lines(tests)) if tests else "tests:\n",
    }
    return "\n".join(
        "".join(f"# {line}\n" for line in comments.get(key, ())) + text
        for key, text in sections.items()
        if isinstance(text, str)
    )


def _under(values: Iterable[tuple[str, Setting]]) -> dict[str, Any] | None:
    return {name: dict(value.shares) if isinstance(value, Mix) else value for name, value in values} or None


def _conditions(study: Study) -> dict[str, Any]:
    asked = _under(study.mission.conditions.under) or {}
    return {
        name: {"reference": condition.reference, "mission": asked[name], "unit": condition.unit or None}
        for name, condition in study.effects.conditions.items()
    }


def _effect(effect: Effect) -> dict[str, Any]:
    law, ranges = effect.law, {level: _range(prior, effect.where) for level, prior in effect.law.priors.items()}
    return {
        "of": effect.of if len(effect.of) > 1 else effect.of[0],
        "each": effect.each or None,
        "condition": effect.condition,
        law.key: ranges if isinstance(law, Factors) else ranges[None],
        "per": law.per if isinstance(law, LogLinear) else None,
        "source": effect.source,
        "note": effect.note or None,
    }


def _population(population: Population, where: Location) -> Any:
    return population.form or {name: _range(prior, where) for name, prior in population.ranges.items()}


def _component(study: Study, unit: Component) -> _Block:
    usage = unit.usage.differences(study.components[unit.type].usage if unit.same_as else Usage())
    if unit.has_age_reached:
        usage.pop("age", None)
    elif unit.family.is_repaired:
        usage["age"] = unit.usage.age
    if unit.same_as:
        return _Block(same_as=unit.same_as, label=unit.label or None, **usage, note=unit.note or None)
    return _Block(
        label=unit.label or None,
        model=unit.family.name,
        **_options(unit.family),
        **usage,
        prior=_prior(unit.prior, unit.prior_where),
        common_cause=_common_cause(unit.common_cause, unit.where) if unit.common_cause else None,
        defective=_prior(unit.defective, unit.where) if unit.defective else None,
        repair=_repair(own) if (own := study.maintenance.repairs.get(unit.name)) and own.of == unit.name else None,
        source=unit.source,
        note=unit.note or None,
    )


def _common_cause(model: CommonCause, where: Location) -> Any:
    if not isinstance(model, AlphaFactors):
        return _prior(model.prior, where)
    if model.letters:
        return {"mgl": model.letters}
    return {"alpha": model.prior.means, "staggered": model.is_staggered or None, "weight": model.prior.weight}


def _maintenance(study: Study) -> str | None:
    maintenance, a_year = study.maintenance, Clock(study.maintenance.time_unit).factor("year")
    is_stated = maintenance.usage != 1 or not is_time(study.time_unit)
    usage = {"amount": maintenance.usage * a_year, "per": "1 year"} if is_stated else None
    return (
        _yaml(repair=maintenance.shared and _repair(maintenance.shared), usage=usage)
        if maintenance.shared or usage
        else None
    )


def _repair(repair: Repair) -> dict[str, Any]:
    priors = {**(repair.time.ranges if repair.time else {}), "delay": repair.delay}
    values = {key: _range(prior, repair.where) for key, prior in priors.items()}
    values |= {"inspected_every": repair.inspected_every or 0, "source": repair.source}
    return {key: values[key] for key in RepairSpec.model_fields if key in repair.stated}


def _options(family: Family) -> dict[str, Any]:
    values = dataclasses.asdict(family)
    limits = {key: value for key, value in values.get(OPTIONS["limits"], {}).items() if math.isfinite(value)}
    drift = "linear" if values.get(OPTIONS["drift"]) else None
    others = (name for name, kind in DISTRIBUTIONS.items() if type(family) is kind and name != "normal")
    return {
        "distribution": next(others, None),
        "limits": limits or None,
        "drift": drift,
        "start": values.get(OPTIONS["start"]),
        "concurrent": values.get(OPTIONS["concurrent"]) or None,
    }


def _prior(prior: Prior, where: Location) -> Any:
    match prior:
        case Prior(form="vague"):
            return "vague"
        case Member():
            return {"population": prior.name}
        case Prior(form="jeffreys" | "uniform" | "uniform_system"):
            return prior.form
        case Lognormal():
            return {"failure_rate": {"median": math.exp(prior.mu), "error_factor": prior.error_factor}}
        case LognormalFailureProbability(uncut=uncut):
            return {"failure_probability": {"median": math.exp(uncut.mu), "error_factor": uncut.error_factor}}
        case Beta():
            return {"beta": [prior.a, prior.b]}
        case Fixed(is_probability=True):
            return {"failure_probability": {"fixed": -math.expm1(-prior.value)}}
        case Fixed():
            return {"failure_rate": {"fixed": prior.value}}
        case Mixture():
            parts = zip(prior.shares, prior.parts, strict=True)
            return {"mixture": [{"share": share, "prior": _prior(part, where)} for share, part in parts]}
        case LifePrior():
            shape, life = _range(prior.shape, where), _range(prior.life, where)
            return {prior.family.shape_name: shape, prior.key: life, "fraction": prior.fraction}
        case TrendPrior():
            return {"shape": _range(prior.shape, where), "mtbf": _range(prior.mtbf, where), "at": prior.at}
        case ByShapes():
            return {"a": _range(prior.a, where), "b": _range(prior.b, where)}
        case MeasurementPrior():
            return {"mean": prior.mean, "sd": prior.sd, "weight": prior.weight}
        case _:
            return _by_parameters(prior, EXPONENTIAL, where)


def _range(prior: Prior, where: Location) -> Any:
    if prior.form:
        return prior.form
    if isinstance(prior, Lognormal):
        return dict(zip(("low", "high"), prior.central_range, strict=True))
    return {"fixed": prior.value} if isinstance(prior, Fixed) else _by_parameters(prior, RANGE, where)


def _by_parameters(prior: Prior, forms: Forms, where: Location) -> dict[str, Any]:
    for form in forms.forms:
        if issubclass(form, ParametersForm) and form.builds is type(prior):
            (key,) = form.model_fields
            return {
                key: {part.name: getattr(prior, part.name) for part in dataclasses.fields(prior) if not part.kw_only}
            }
    cause = f"relcli cannot write the prior {prior.describe()}."
    raise InputError.at(where, cause, "Build on this study with `extends`.")


def _block(block: Block) -> Any:
    match block:
        case str():
            return block
        case AtLeast(need, members):
            inner = list(map(_block, members))
            if need == len(inner):
                return {"series": inner}
            return {"parallel": inner} if need == 1 else {"need": need, "of": inner}
        case Copies():
            return {"copies": block.count, "of": _block(block.member), "need": block.need}
        case Standby():
            standby = {"dormant": block.dormant, "switch": block.switch}
            return {"copies": block.count, "of": _block(block.member), "need": block.need, "standby": standby}
        case Succession():
            return {"standby": list(map(_block, block.members)), "switch": None if block.switch == 1 else block.switch}
        case Network():
            return {"network": [list(map(_block, link)) for link in block.links], "junctions": block.junctions or None}


def _segment(study: Study, leg: Leg) -> dict[str, Any]:
    needs, stated = study.diagram.blocks[leg.name], leg.segment.stated
    return {
        "name": leg.name,
        "duration": leg.time or None,
        "needs": None if needs == NOTHING else _block(needs),
        **stated,
        "under": _under(leg.under),
    }


def _record(record: Record) -> dict[str, Any]:
    match record:
        case Trials():
            return _entry(record, trials=record.trials, failures=record.failures, duration=record.duration)
        case TimeOnTest():
            return _entry(
                record, time=record.time, failures=record.failures, failure_times=record.failure_times or None
            )
        case Lifetimes():
            return _entry(
                record,
                failed_at=[{"time": time, "count": count} for time, count in record.failed_at],
                survived=[{"time": time, "count": count} for time, count in record.survived],
                failed_between=[{"from": start, "to": end, "count": n} for start, end, n in record.failed_between],
            )
        case Readings():
            times = None if record.ages is None else record.ages.tolist()
            return _entry(record, unit=record.unit, times=times, readings=record.readings.tolist())


def _opinion(opinion: Opinion) -> dict[str, Any]:
    view = {"mode": opinion.mode, "weight": opinion.weight}
    return _entry(opinion.imagined, opinion=view, duration=opinion.imagined.duration)


def _entry(record: Record | SideRecord, **data: Any) -> dict[str, Any]:
    seen = {key: names or None for key, names in record.seen.by_key().items()}
    return {
        "of": record.of,
        "under": _under(record.conditions.under),
        "segments": {leg.name: leg.time for leg in record.legs} or None,
        **data,
        "failed_in": dict(record.seen.failed_in) or None,
        **seen,
        "causes": dict(record.seen.causes) or None,
        "age": record.age if record.age or "age" in record.places else None,
        "relevance": None if record.relevance == 1 else record.relevance,
    }


def _requirement(study: Study, requirement: Requirement) -> dict[str, Any]:
    return {
        "name": requirement.name,
        "of": requirement.of,
        requirement.metric: requirement.threshold,
        "at": None if requirement.at == study.mission.time else requirement.at,
        "confidence": requirement.confidence,
        "goal": requirement.goal,
        "under": _under(requirement.under),
    }
