"""Priors on a failure rate."""

import math
from typing import Annotated, Any

from scipy import special

from relcli.errors import InputError
from relcli.model.diagram import SYSTEM
from relcli.model.priors import elicitation
from relcli.model.priors.base import Prior
from relcli.model.priors.scalar import Fixed, Gamma
from relcli.study import fields
from relcli.study.cursor import Cursor
from relcli.study.fields import Count, Duration, NonNegative, Positive, Share, Spec, doc, shaped
from relcli.study.forms.base import Form, Forms, Setting, misfit, read_quantiles
from relcli.study.forms.probability import MeanAndErrorFactor, MedianAndErrorFactor


def _guess(mtbf: float) -> Gamma:
    return Gamma(1.0, mtbf * math.log(2))


class ShapeAndTime(Spec):
    shape: Positive = doc("The shape: the failures that the prior is worth.")
    rate: Duration = doc("The rate: the time on test that the prior is worth.")


class GammaParameters(Form):
    gamma: Annotated[Any, shaped("ShapeAndTime")] = doc("A gamma on the failure rate, with mean shape / rate.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        stated = cursor["gamma"].parse(ShapeAndTime)
        return Gamma(stated.shape, stated.rate)


class MtbfGuess(Form):
    guess: Duration = doc("A guess at the MTBF, which becomes the median of a prior worth one failure.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return _guess(self.guess)


class MtbfQuantiles(Form):
    quantiles: Annotated[Any, shaped("time", "object")] = doc("Two or more, as {probability: MTBF}.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        stated = read_quantiles(cursor["quantiles"], lambda value: fields.time(value, cursor.reading.clock))
        shape, rate = elicitation.gamma_through([(1 - p, 1 / mtbf) for p, mtbf in reversed(stated)])
        return Gamma(shape, rate, note=misfit(stated, lambda p: rate / special.gammainccinv(shape, p)))


class MtbfMoments(Form):
    mean: Duration = doc("The mean of the MTBF.")
    sd: Duration = doc("The standard deviation of the MTBF.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        shape = 2 + (self.mean / self.sd) ** 2
        return Gamma(shape, self.mean * (shape - 1))


class FixedMtbf(Form):
    fixed: Duration = doc("The MTBF, known exactly.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Fixed(1 / self.fixed)


class RateQuantiles(Form):
    quantiles: Annotated[Any, shaped("number", "object")] = doc("Two or more, as {probability: failure rate}.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        stated = read_quantiles(cursor["quantiles"], fields.positive)
        shape, rate = elicitation.gamma_through(stated)
        return Gamma(shape, rate, note=misfit(stated, lambda p: special.gammaincinv(shape, p) / rate))


class RateMoments(Form):
    mean: Positive = doc("The mean of the failure rate.")
    sd: Positive = doc("The standard deviation of the failure rate.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Gamma((self.mean / self.sd) ** 2, self.mean / self.sd**2)


class FixedRate(Form):
    fixed: NonNegative = doc("The failure rate, known exactly.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Fixed(self.fixed)


OF_MTBF = Forms[Prior](
    "a prior on an MTBF",
    (MtbfGuess, MtbfQuantiles, MtbfMoments, FixedMtbf),
    bare_number="Say how sure it is: {{guess: {0}}} for a weak belief, or {{fixed: {0}}} if it is known exactly.",
)
OF_RATE = Forms[Prior](
    "a prior on a failure rate",
    (RateQuantiles, RateMoments, FixedRate, MedianAndErrorFactor, MeanAndErrorFactor),
    bare_number="Say how sure it is: {{median: {0}, error_factor: 3}}, or {{fixed: {0}}} if it is known exactly.",
)


class Mtbf(Form):
    mtbf: Annotated[Any, shaped("mtbf")] = doc("A prior stated on the mean time between failures.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return OF_MTBF.read(cursor["mtbf"], setting)


class FailureRate(Form):
    failure_rate: Annotated[Any, shaped("failure_rate")] = doc("A prior stated on the failures per unit of time.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return OF_RATE.read(cursor["failure_rate"], setting)


class EarlierTime(Form):
    time: Duration = doc("The time on an earlier test.")
    failures: Count = doc("The failures in that time.")
    relevance: Share = doc("The share of its weight that the test keeps.", 1.0)

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Gamma(0.5 + self.relevance * self.failures, self.relevance * self.time, base=0.5)


class RequirementShare(Form):
    requirement_share: Share = doc("The share of the system requirement's failure rate that this component may use.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        if setting.requirements is None:
            raise InputError([])
        requirement = next((stated for stated in setting.requirements if stated.of == SYSTEM), None)
        if requirement is None:
            cursor.refuse(
                "`requirement_share` needs a requirement on the system.", "Add one, or state the MTBF as a `guess`."
            )
        mtbf = requirement.threshold
        if requirement.metric == "reliability":
            # Without a mission time, the study is refused for that.
            mtbf = (requirement.at or 1.0) / -math.log(requirement.threshold)
        return _guess(setting.duty * mtbf / self.requirement_share)


FORMS = (GammaParameters, Mtbf, FailureRate, EarlierTime, RequirementShare)
