"""Priors with two parameters that are each stated as a range: lifetimes and populations. And that of a reading."""

from functools import cache
from typing import Annotated, Any

from pydantic import create_model

from relcli.model.families.life import LifeFamily, LifePrior
from relcli.model.families.measurement import MeasurementPrior
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import Gamma
from relcli.model.priors.population import RatePopulation, ReliabilityPopulation
from relcli.model.priors.scalar import Fixed, Lognormal, ScalarPrior
from relcli.study.forms.base import Form, Forms, Setting, by_parameters, prior_of
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Duration, Number, OpenProbability, Positive, doc
from relcli.study.reading.nesting import Nested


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


_GAMMA = by_parameters(
    "GammaRange",
    "gamma",
    Gamma,
    "A gamma with mean shape / rate.",
    shape=(Positive, "The shape of the gamma."),
    rate=(Positive, "The rate of the gamma."),
)


class FixedValue(Form):
    fixed: Positive = doc("The value, known exactly.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Fixed(self.fixed)


class FixedTime(FixedValue):
    fixed: Duration = doc("The time, known exactly.")


RANGE = Forms("range", "a range", (LowAndHigh, _GAMMA, FixedValue), plain=(Positive, Fixed))
TIME_RANGE = Forms("time_range", "a range", (LowAndHighTime, _GAMMA, FixedTime), plain=(Duration, Fixed))
Range = Nested[Annotated[Form, RANGE]]
TimeRange = Nested[Annotated[Form, TIME_RANGE]]


def _range(stated: Nested[Form], setting: Setting) -> ScalarPrior:
    """One with a mistake has a stand-in, so that the other of its pair is still checked."""
    prior: Prior = Fixed(1.0)
    with stated.reading.going_on():
        prior = prior_of(stated, setting)
    assert isinstance(prior, ScalarPrior)
    return prior


class Life(Form):
    life: TimeRange = doc("A range for the time by which `fraction` of the units have failed.")
    fraction: OpenProbability = doc("The fraction failed at `life`: 0.1 for the B10 life.", 0.1)

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        family = setting.family
        assert isinstance(family, LifeFamily)
        return LifePrior(
            _range(getattr(self, family.shape_name), setting), _range(self.life, setting), family, self.fraction
        )


@cache
def life_form(shape_name: str, meaning: str) -> type[Form]:
    """With the key that a family has for its shape."""
    shape: dict[str, Any] = {shape_name: (Range, doc(f"A range for {meaning}."))}
    return create_model(f"{shape_name.title()}AndLife", __base__=Life, **shape)


class RatesFromGamma(Form):
    shape: Range = doc("A range for the shape of the gamma that members' failure rates come from.")
    rate: TimeRange = doc("A range for that gamma's rate.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return RatePopulation(_range(self.shape, setting), _range(self.rate, setting))


class ReliabilitiesFromBeta(Form):
    a: Range = doc("A range for a (successes) of the beta that members' reliabilities come from.")
    b: Range = doc("A range for b (failures) of that beta.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return ReliabilityPopulation(_range(self.a, setting), _range(self.b, setting))


class EarlierReadings(Form):
    mean: Number = doc("The mean reading.")
    sd: Positive = doc("The standard deviation of a reading.")
    weight: Positive = doc("How many readings the prior is worth.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        if setting.family.ages:
            cursor.refuse(
                "A measurement with `drift` takes only the prior `vague`.", "Write `prior: vague`, or remove `drift`."
            )
        return MeasurementPrior(self.mean, self.sd, self.weight)
