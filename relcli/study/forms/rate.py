"""Priors on a failure rate."""

import math
from typing import Annotated

from scipy import special

from relcli.errors import InputError
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import limit, metric_of
from relcli.model.priors import elicitation
from relcli.model.priors.base import Prior
from relcli.model.priors.conjugate import Gamma
from relcli.model.priors.scalar import Fixed
from relcli.study.forms.base import Form, Forms, Setting, by_parameters, misfit, prior_of, read_quantiles
from relcli.study.forms.probability import MeanAndErrorFactor, MedianAndErrorFactor
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.fields import Count, Duration, Positive, Rate, RateOrZero, Share, doc
from relcli.study.reading.nesting import Nested


def _guess(mtbf: float) -> Gamma:
    return Gamma(1.0, mtbf * math.log(2))


_GAMMA = by_parameters(
    "GammaRate",
    "gamma",
    Gamma,
    "A gamma on the failure rate, with mean shape / rate.",
    shape=(Positive, "The shape: the failures that the prior is worth."),
    rate=(Duration, "The rate: the time on test that the prior is worth."),
)


class MtbfGuess(Form):
    guess: Duration = doc("A guess at the MTBF, which becomes the median of a prior worth one failure.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return _guess(self.guess)


class MtbfQuantiles(Form):
    quantiles: Nested[dict[str, Duration]] = doc("Two or more, as {probability: MTBF}.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        stated = read_quantiles(self.quantiles)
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
    quantiles: Nested[dict[str, Rate]] = doc("Two or more, as {probability: failure rate}.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        stated = read_quantiles(self.quantiles)
        shape, rate = elicitation.gamma_through(stated)
        return Gamma(shape, rate, note=misfit(stated, lambda p: special.gammaincinv(shape, p) / rate))


class RateMoments(Form):
    mean: Rate = doc("The mean of the failure rate.")
    sd: Rate = doc("The standard deviation of the failure rate.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Gamma((self.mean / self.sd) ** 2, self.mean / self.sd**2)


class FixedRate(Form):
    fixed: RateOrZero = doc("The failure rate, known exactly.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return Fixed(self.fixed)


class MedianRate(MedianAndErrorFactor):
    median: Rate = doc("The median of a lognormal.")


class MeanRate(MeanAndErrorFactor):
    mean: Rate = doc("The mean of a lognormal.")


OF_MTBF = Forms(
    "mtbf",
    "a prior on an MTBF",
    (MtbfGuess, MtbfQuantiles, MtbfMoments, FixedMtbf),
    bare_number="Say how sure it is: {{guess: {0}}} for a weak belief, or {{fixed: {0}}} if it is known exactly.",
)
OF_RATE = Forms(
    "failure_rate",
    "a prior on a failure rate",
    (RateQuantiles, RateMoments, FixedRate, MedianRate, MeanRate),
    bare_number="Say how sure it is: {{median: {0}, error_factor: 3}}, or {{fixed: {0}}} if it is known exactly.",
)


class Mtbf(Form):
    mtbf: Nested[Annotated[Form, OF_MTBF]] = doc("A prior stated on the mean time between failures.")

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return prior_of(self.mtbf, setting)


class FailureRate(Form):
    failure_rate: Nested[Annotated[Form, OF_RATE]] = doc(
        "A prior stated on the failures per unit of time, or in FIT and the like."
    )

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        return prior_of(self.failure_rate, setting)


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
        requirement = next(
            (stated for stated in setting.requirements if stated.of == SYSTEM and metric_of(stated).basis), None
        )
        if requirement is None:
            cursor.refuse(
                "`requirement_share` needs a requirement on the system.", "Add one, or state the MTBF as a `guess`."
            )
        # Without a mission time, the study is refused for that.
        time = (requirement.at or 1.0) if metric_of(requirement).basis == "hazard" else 1.0
        if setting.running is None:
            return _guess(setting.usage.duty * (time / limit(requirement)) / self.requirement_share)
        if not (running := setting.running(time)):
            cause = f"This unit has no share of the requirement '{requirement.name}': it runs in no segment by then."
            cursor.refuse(cause, "State the MTBF as a `guess`.")
        return _guess(running / limit(requirement) / self.requirement_share)


FORMS = (_GAMMA, Mtbf, FailureRate, EarlierTime, RequirementShare)
