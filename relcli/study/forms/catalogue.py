"""Which forms each model's prior may take, and the forms that are made of other priors."""

import math
from typing import Annotated, Any

from relcli.errors import InputError
from relcli.model.families.constant import Exponential, PassFail
from relcli.model.families.life import LifeFamily
from relcli.model.families.measurement import Measurement
from relcli.model.priors.base import Prior
from relcli.model.priors.mixture import Mixture
from relcli.model.priors.population import Member, Population, RatePopulation
from relcli.model.priors.scalar import JEFFREYS_PROBABILITY, JEFFREYS_RATE, UNIFORM, UNIFORM_SYSTEM, Fixed
from relcli.study import fields
from relcli.study.cursor import Cursor
from relcli.study.fields import Name, Share, Spec, doc, shaped
from relcli.study.forms import probability, ranges, rate
from relcli.study.forms.base import Form, Forms, Setting


class MixturePart(Spec):
    share: Share = doc("The prior probability that this source is the right one.")
    prior: Annotated[Any, shaped("prior")] = doc("The source's prior, which must be proper.")


class Pooled(Form):
    mixture: Annotated[Any, shaped("MixturePart", "array")] = doc("Several sources, each as {share, prior}.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        parts: list[tuple[float, Prior]] = []
        items = cursor["mixture"].items("`mixture`")
        stated = [item.parse(MixturePart).share for item in items]
        for share, item in zip(stated, items, strict=True):
            with cursor.reading.going_on():
                parts += [(share * inner, part) for inner, part in _flattened(item["prior"], setting)]
        if not math.isclose(sum(stated), 1, abs_tol=1.5e-3):
            cursor.refuse(
                f"The shares of a mixture must sum to 1, but these sum to {sum(stated):g}.", "Adjust them.", "mixture"
            )
        if not parts:
            raise InputError([])
        return Mixture(tuple(share / sum(stated) for share, _ in parts), tuple(part for _, part in parts))


def _flattened(cursor: Cursor, setting: Setting) -> list[tuple[float, Prior]]:
    prior = read_prior(cursor, setting)
    if prior == JEFFREYS_RATE or isinstance(prior, Member):
        what = "A population" if isinstance(prior, Member) else "The improper `jeffreys`"
        cursor.refuse(
            f"{what} cannot be part of a mixture.", "Each part must be a proper prior that stands on its own."
        )
    return list(zip(prior.shares, prior.parts, strict=True)) if isinstance(prior, Mixture) else [(1.0, prior)]


class FromPopulation(Form):
    population: Name = doc("The name of an entry of `populations`.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        name = cursor["population"].name_among(setting.populations, "population")
        population = setting.populations[name]
        if population is None:
            raise InputError([])
        of_rates = isinstance(population, RatePopulation)
        if of_rates != isinstance(setting.family, Exponential):
            cursor.refuse(
                f"'{name}' is a population of {'failure rates' if of_rates else 'reliabilities'}, "
                f"and this is a {setting.family.name} component.",
                "Exponential members need {shape, rate}, pass/fail members need {a, b}, and no population holds both.",
            )
        return Member(name)


_FOR_PROBABILITY: dict[str, Prior] = {"uniform": UNIFORM, "jeffreys": JEFFREYS_PROBABILITY}
_BARE_PROBABILITY = "Say how sure it is: {{mean: {0}, weight: 10}}, or {{fixed: {0}}} if it is known exactly."
PASS_FAIL = Forms(
    "a prior for a pass/fail component",
    (*probability.FORMS, Pooled, FromPopulation),
    _FOR_PROBABILITY | {"uniform_system": UNIFORM_SYSTEM},
    _BARE_PROBABILITY,
)
EXPONENTIAL = Forms[Prior](
    "a prior for an exponential component",
    (*rate.FORMS, Pooled, FromPopulation),
    {"jeffreys": JEFFREYS_RATE, "uniform_system": UNIFORM_SYSTEM},
    "Say what it is and how sure: {{mtbf: {{guess: {0}}}}} or {{failure_rate: {{fixed: {0}}}}}.",
)
FRACTION = Forms("a number or a prior on a probability", (*probability.FORMS, Pooled), _FOR_PROBABILITY)
POPULATION = Forms[Prior](
    "a population", (ranges.RatesFromGamma, ranges.ReliabilitiesFromBeta), {"vague": RatePopulation.vague()}
)


def read_prior(cursor: Cursor, setting: Setting) -> Prior:
    family = setting.family
    if isinstance(family, PassFail | Exponential):
        return (PASS_FAIL if isinstance(family, PassFail) else EXPONENTIAL).read(cursor, setting)
    forms: list[type[Form]] = [ranges.EarlierReadings] if isinstance(family, Measurement) else []
    if isinstance(family, LifeFamily):
        forms = [ranges.ShapeAndLife if family.shape_name == "shape" else ranges.SigmaAndLife]
    return Forms(f"a prior for a {family.name} component", forms, {"vague": family.vague_prior()}).read(cursor, setting)


def read_fraction(cursor: Cursor) -> Prior:
    """A beta factor or a fix's effectiveness. A plain number is certain."""
    if isinstance(cursor.value, dict) or str(cursor.value)[:1].isalpha():
        prior = FRACTION.read(cursor, Setting(PassFail()))
        if isinstance(prior, Mixture) and UNIFORM_SYSTEM in prior.parts:
            cursor.refuse("`uniform_system` is a prior for components only.", "Use `uniform`.")
        return prior
    return Fixed.of_reliability(cursor.read(fields.probability))


def read_population(cursor: Cursor) -> Population:
    population = POPULATION.read(cursor, Setting(PassFail()))
    assert isinstance(population, Population)
    return population
