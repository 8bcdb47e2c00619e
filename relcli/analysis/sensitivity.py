"""How far the answer rests on the priors."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from relcli import progress
from relcli.analysis import variants
from relcli.analysis.assessment import assess, proper_inference
from relcli.analysis.requirements import limit, requirement_node
from relcli.analysis.results import Assessment
from relcli.engine.summaries import Estimate
from relcli.errors import InputError, UntrustworthyError
from relcli.model.diagram import SYSTEM
from relcli.model.study import VARIANTS, Component, Study
from relcli.settings import Settings

# Jeffreys's priors in series make a strong claim about the system, so that variant is shown but does not count.
NOT_COUNTED = "jeffreys"
_LADDER = (2.0, 8.0, 64.0)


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
        return {name: outcome for name, outcome in self.variants.items() if name != NOT_COUNTED}

    def changes_verdict(self, outcome: Outcome) -> bool:
        return outcome.assessment is not None and outcome.assessment.verdicts != self.as_written.verdicts

    @property
    def robust(self) -> bool | None:
        """None if no verdict changes but some variant could not be computed."""
        if any(map(self.changes_verdict, self.counted.values())):
            return False
        return True if all(outcome.assessment for outcome in self.counted.values()) else None


def _outcome(make: Callable[[], variants.Variant], settings: Settings, base: Assessment) -> Outcome:
    try:
        study, kept = make()
        return Outcome(base if study is base.study else assess(study, settings, whole=False), kept)
    except (InputError, UntrustworthyError) as error:
        return Outcome(None, problem=str(error))


def under_variants(study: Study, settings: Settings, base: Assessment, counted_only: bool = False) -> Sensitivity:
    """`base` is the assessment of the study as written."""
    names = [name for name in (*VARIANTS, *study.prior_sets) if not (counted_only and name == NOT_COUNTED)]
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


def _break_even(result: Sensitivity, settings: Settings, power: int) -> BreakEven:
    """Walks the weight away from 1 until some verdict changes, then closes in by false position on its logarithm."""
    base = result.as_written
    study, signs = base.study, [1 if verdict == "pass" else -1 for verdict in base.verdicts]

    def margin(probabilities: Sequence[Estimate]) -> tuple[float, str]:
        """How far the requirement that is nearest to changing is from it; negative once it has."""
        return min(
            (sign * (p.value - r.confidence), r.name)
            for sign, p, r in zip(signs, probabilities, study.requirements, strict=True)
        )

    def margin_at(weight: float) -> tuple[float, str]:
        known = {0.5: "weaker", 1.0: "as_written", 2.0: "stronger"}.get(weight)
        if known and (assessment := result.variants[known].assessment):
            return margin([requirement.probability for requirement in assessment.requirements])
        inference = proper_inference(variants.weighted(study, weight), settings)
        nodes = [requirement_node(inference.quantities, requirement) for requirement in study.requirements]
        marginals = inference.marginals(dict.fromkeys(nodes, settings.draws))
        return margin([marginals[node].below(limit(r)) for node, r in zip(nodes, study.requirements, strict=True)])

    near, near_margin = 1.0, margin_at(1.0)[0]
    try:
        for far in (step**power for step in _LADDER):
            far_margin, name = margin_at(far)
            if far_margin < 0:
                break
            near, near_margin = far, far_margin
        else:
            return BreakEven(near)
        searched_to = far
        for step in range(4):
            # Halving first keeps false position from creeping along a curved margin.
            share = 0.5 if step < 2 else near_margin / (near_margin - far_margin)
            middle = math.exp(math.log(near) + share * math.log(far / near))
            if step < 3:
                value, which = margin_at(middle)
                if value < 0:
                    far, far_margin, name = middle, value, which
                else:
                    near, near_margin = middle, value
        return BreakEven(searched_to, middle, name)
    except (InputError, UntrustworthyError):
        return BreakEven(near)
