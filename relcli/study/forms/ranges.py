"""Priors with two parameters that are each stated as a range: lifetimes and populations. And that of a reading."""

from typing import Annotated, Any

from relcli.model.families.life import LifeFamily, LifePrior
from relcli.model.families.measurement import Measurement, MeasurementPrior
from relcli.model.priors.base import Prior
from relcli.model.priors.population import RatePopulation, ReliabilityPopulation
from relcli.model.priors.scalar import Fixed, Gamma, Lognormal, ScalarPrior
from relcli.study.cursor import Cursor
from relcli.study.fields import Duration, Number, OpenProbability, Positive, Spec, doc, shaped
from relcli.study.forms.base import Form, Forms, Setting


class LowAndHigh(Form):
    low: Positive = doc("The value that it is 97.5% sure to exceed.")
    high: Positive = doc("The value that it is 97.5% sure not to exceed.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        if self.low >= self.high:
            remedy = "`low` must be below `high`; for one value, write {fixed: ...}."
            cursor.refuse(f"The range runs from {self.low:g} to {self.high:g}.", remedy)
        return Lognormal.between(self.low, self.high)


class LowAndHighTime(LowAndHigh):
    low: Duration = doc("The time that it is 97.5% sure to exceed.")
    high: Duration = doc("The time that it is 97.5% sure not to exceed.")


class ShapeAndRate(Spec):
    shape: Positive = doc("The shape of the gamma.")
    rate: Positive = doc("The rate of the gamma.")


class GammaRange(Form):
    gamma: Annotated[Any, shaped("ShapeAndRate")] = doc("A gamma with mean shape / rate.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        stated = cursor["gamma"].parse(ShapeAndRate)
        return Gamma(stated.shape, stated.rate)


class FixedValue(Form):
    fixed: Positive = doc("The value, known exactly.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Fixed(self.fixed)


class FixedTime(FixedValue):
    fixed: Duration = doc("The time, known exactly.")


_BARE = "Write {{low: ..., high: ...}}, or {{fixed: {0}}} if it is known exactly."
RANGE = Forms[Prior]("a range", (LowAndHigh, GammaRange, FixedValue), bare_number=_BARE)
TIME_RANGE = Forms[Prior]("a range", (LowAndHighTime, GammaRange, FixedTime), bare_number=_BARE)

Range = Annotated[Any, shaped("range")]
TimeRange = Annotated[Any, shaped("time_range")]


def _ranges(cursor: Cursor, setting: Setting, **kinds: Forms[Prior]) -> tuple[ScalarPrior, ScalarPrior]:
    parts = []
    for key, forms in kinds.items():
        part: Prior = Fixed(1.0)
        with cursor.reading.going_on():
            part = forms.read(cursor[key], setting)
        assert isinstance(part, ScalarPrior)
        parts.append(part)
    return parts[0], parts[1]


class Life(Form):
    life: TimeRange = doc("A range for the time by which `fraction` of the units have failed.")
    fraction: OpenProbability = doc("The fraction failed at `life`: 0.1 for the B10 life.", 0.1)

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        family = setting.family
        assert isinstance(family, LifeFamily)
        return LifePrior(
            *_ranges(cursor, setting, **{family.shape_name: RANGE}, life=TIME_RANGE), family, self.fraction
        )


class ShapeAndLife(Life):
    shape: Range = doc("A range for the shape: above 1 is wear-out.")


class SigmaAndLife(Life):
    sigma: Range = doc("A range for the standard deviation of the log of the lifetime.")


class RatesFromGamma(Form):
    shape: Range = doc("A range for the shape of the gamma that members' failure rates come from.")
    rate: TimeRange = doc("A range for that gamma's rate.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return RatePopulation(*_ranges(cursor, setting, shape=RANGE, rate=TIME_RANGE))


class ReliabilitiesFromBeta(Form):
    a: Range = doc("A range for a (successes) of the beta that members' reliabilities come from.")
    b: Range = doc("A range for b (failures) of that beta.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return ReliabilityPopulation(*_ranges(cursor, setting, a=RANGE, b=RANGE))


class EarlierReadings(Form):
    mean: Number = doc("The mean reading.")
    sd: Positive = doc("The standard deviation of a reading.")
    weight: Positive = doc("How many readings the belief is worth.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        if isinstance(setting.family, Measurement) and setting.family.drifts:
            cursor.refuse(
                "A measurement with `drift` takes only the prior `vague`.", "Write `prior: vague`, or remove `drift`."
            )
        return MeasurementPrior(self.mean, self.sd, self.weight)
