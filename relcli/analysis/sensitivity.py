"""How far the answer rests on the priors."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from relcli import progress
from relcli.analysis import variants
from relcli.analysis.assessment import assess, proper_inference
from relcli.analysis.requirements import probabilities
from relcli.analysis.results import Assessment
from relcli.engine.estimates import NOISE, Estimate
from relcli.errors import InputError, UntrustworthyError
from relcli.model.diagram import SYSTEM
from relcli.model.study import VARIANTS, Component, Study
from relcli.settings import Settings

_LADDER = (2.0, 8.0, 64.0)
_MOST_NARROWINGS = 6


@dataclass(frozen=True)
class Outcome:
    assessment: Assessment | None
    kept: Mapping[str, str] = field(default_factory=dict)
    problem: str = ""  # why there is no assessment


@dataclass(frozen=True)
class Influence:
    """What making one component's prior vague does."""

    component: str
    mean: Estimate  # the change in the system's mean reliability
    probabilities: tuple[Estimate, ...]  # the change in each requirement's
    changes_verdict: bool

    @property
    def size(self) -> float:
        return max(0.0 if change.is_noise else abs(change.value) for change in self.probabilities or (self.mean,))


@dataclass(frozen=True)
class BreakEven:
    searched_to: float  # a multiple of the stated weight
    weight: float | None = None  # at which a verdict changes
    requirement: str | None = None
    weight_mcse: float | None = None


@dataclass(frozen=True)
class Sensitivity:
    variants: Mapping[str, Outcome]
    one_at_a_time: Mapping[str, Outcome] = field(default_factory=dict)
    ranking: Sequence[Influence] = ()
    fall: BreakEven | None = None  # None if there is no decided verdict or no informative prior
    rise: BreakEven | None = None

    @property
    def as_written(self) -> Assessment:
        assessment = self.variants["as_written"].assessment
        assert assessment
        return assessment

    @property
    def counted(self) -> dict[str, Outcome]:
        return {name: outcome for name, outcome in self.variants.items() if is_counted(self.as_written.study, name)}

    @property
    def shown(self) -> dict[str, Outcome]:
        """All but `own_records` where it leaves nothing out."""
        counted, base = self.counted, self.as_written
        return {name: o for name, o in self.variants.items() if name in counted or o.assessment is not base}

    @property
    def unscaled(self) -> list[str]:
        """The components with an informative prior that `weaker` and `stronger` could not try."""
        return list(self.variants["weaker"].kept)

    def changes_verdict(self, outcome: Outcome) -> bool:
        return outcome.assessment is not None and outcome.assessment.verdicts != self.as_written.verdicts

    @property
    def robust(self) -> bool | None:
        """None if no verdict changes but some variant could not be computed, or some prior not be scaled."""
        if any(map(self.changes_verdict, self.counted.values())):
            return False
        return True if all(outcome.assessment for outcome in self.counted.values()) and not self.unscaled else None


def is_counted(study: Study, variant: str) -> bool:
    """Jeffreys's priors in series make a strong claim about the system, and less evidence rightly shows less."""
    return variant in study.prior_sets or variant not in ("jeffreys", variants.OWN_RECORDS)


def _outcome(make: Callable[[], variants.Variant], settings: Settings, base: Assessment) -> Outcome:
    try:
        study, kept = make()
        return Outcome(base if study is base.study else assess(study, settings, whole=False), kept)
    except (InputError, UntrustworthyError) as error:
        return Outcome(None, problem=str(error))


def under_variants(study: Study, settings: Settings, base: Assessment, counted_only: bool = False) -> Sensitivity:
    """`base` is the assessment of the study as written."""
    every = dict.fromkeys([*VARIANTS, *study.prior_sets, variants.OWN_RECORDS])
    names = [name for name in every if is_counted(study, name) or not counted_only]
    outcomes = progress.each(
        "Trying other priors",
        lambda name: _outcome(partial(variants.named_variant, study, name), settings, base),
        names,
    )
    return Sensitivity(dict(zip(names, outcomes, strict=True)))


def prior_sensitivity(
    study: Study, settings: Settings, as_written: Assessment | None = None, types: Sequence[Component] = ()
) -> Sensitivity:
    """`types` are the components to make vague one at a time; by default all."""
    result = under_variants(study, settings, as_written or assess(study, settings))
    types = types or study.types
    fewer = replace(settings, draws=max(settings.fewer_draws, settings.draws // (len(types) + 2)))
    # Differences are taken from a run of the same size, whose draws pair up with the others'.
    base = assess(study, fewer, whole=False)
    outcomes = progress.each(
        "Trying each prior", lambda unit: _outcome(partial(variants.one_vague, study, unit), fewer, base), types
    )
    one_at_a_time = {unit.name: outcome for unit, outcome in zip(types, outcomes, strict=True)}
    ranking = [
        _influence(name, outcome.assessment, base, result.as_written)
        for name, outcome in one_at_a_time.items()
        if outcome.assessment and not outcome.kept
    ]
    result = replace(
        result, one_at_a_time=one_at_a_time, ranking=sorted(ranking, key=lambda influence: -influence.size)
    )
    if not study.requirements or "undecided" in result.as_written.verdicts or not variants.has_weight(study):
        return result
    fall, rise = progress.each("Finding the break-even", lambda power: _break_even(result, fewer, power), (-1, 1))
    return replace(result, fall=fall, rise=rise)


def _influence(name: str, changed: Assessment, base: Assessment, as_written: Assessment) -> Influence:
    mean = base.blocks[SYSTEM].mean_failure_probability.minus(changed.blocks[SYSTEM].mean_failure_probability)
    changes = tuple(
        new.probability.minus(old.probability) for new, old in zip(changed.requirements, base.requirements, strict=True)
    )
    # With fewer draws, `undecided` may say nothing of the prior.
    flipped = any(
        {new, old} == {"pass", "fail"} for new, old in zip(changed.verdicts, as_written.verdicts, strict=True)
    )
    return Influence(name, mean, changes, flipped)


class _Margin(NamedTuple):
    """How far the requirement that is nearest to changing its verdict is from that; negative once it has."""

    value: float
    mcse: float
    requirement: str
    log_weight: float


def _break_even(result: Sensitivity, settings: Settings, power: int) -> BreakEven:
    """Walks the weight away from 1 until some verdict changes."""
    base = result.as_written
    study, signs = base.study, [1 if verdict == "pass" else -1 for verdict in base.verdicts]
    known = {weight: result.variants[name].assessment for name, weight in variants.WEIGHTS.items()} | {1.0: base}

    def chances(weight: float) -> list[Estimate]:
        if assessment := known.get(weight):
            return [requirement.probability for requirement in assessment.requirements]
        inference = proper_inference(variants.weighted(study, weight).study, settings)
        return probabilities(inference, study.requirements, settings.draws)

    def margin_at(weight: float) -> _Margin:
        return min(
            _Margin(sign * (p.value - r.confidence), p.mcse, r.name, math.log(weight))
            for sign, p, r in zip(signs, chances(weight), study.requirements, strict=True)
        )

    near, searched_to = margin_at(1.0), 1.0
    try:
        for weight in (step**power for step in _LADDER):
            if (far := margin_at(weight)).value < 0:
                log_weight, name = _crossing(margin_at, near, far)
                found = math.exp(log_weight.value)
                return BreakEven(weight, found, name, found * log_weight.mcse)
            near, searched_to = far, weight
    except (InputError, UntrustworthyError):
        pass
    return BreakEven(searched_to)


def _crossing(margin_at: Callable[[float], _Margin], near: _Margin, far: _Margin) -> tuple[Estimate, str]:
    """The log of the weight at which the margin is 0, by false position until noise hides what is left of it."""
    slope = math.nan
    for step in range(_MOST_NARROWINGS):
        # Over a stretch where the margin changes by little more than its error, the slope would be noise.
        if not step or near.value - far.value > 2 * NOISE * (near.mcse + far.mcse):
            slope = (far.value - near.value) / (far.log_weight - near.log_weight)
        # Halving first keeps false position from creeping along a curved margin.
        share = 0.5 if step < 2 else near.value / (near.value - far.value)
        middle = margin_at(math.exp(near.log_weight + share * (far.log_weight - near.log_weight)))
        near, far = (near, middle) if middle.value < 0 else (middle, far)
        if abs(middle.value) <= max(2 * middle.mcse, 1e-4):
            break
    error = math.hypot(middle.mcse, middle.value / 2) / abs(slope)
    low, high = sorted((near.log_weight, far.log_weight))
    return Estimate(min(max(middle.log_weight - middle.value / slope, low), high), error), far.requirement
