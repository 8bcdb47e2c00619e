"""The options that describe a demonstration test, which `plan` and `report --plan` share."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated

import typer

from relcli.errors import NOWHERE, InputError
from relcli.limits import MAX_COUNT

if TYPE_CHECKING:
    from relcli.analysis.planning.demonstration import Request
    from relcli.analysis.planning.tested import Design
    from relcli.model.study import Requirement, Study

Named = Annotated[
    str | None, typer.Option("--requirement", metavar="NAME", help="The requirement to plan for; by default the first.")
]
Trials = Annotated[int | None, typer.Option(min=1, max=MAX_COUNT, metavar="N", help="Rate a test of this many trials.")]
Time = Annotated[str | None, typer.Option(metavar="T", help="Rate a test of this length.")]
Failures = Annotated[
    int | None, typer.Option(min=0, max=MAX_COUNT, metavar="C", help="The failures that it allows; by default 0.")
]
Duration = Annotated[str | None, typer.Option(metavar="T", help="Each trial lasts this long, and not one mission.")]
Units = Annotated[
    int | None, typer.Option(min=1, max=MAX_COUNT, metavar="N", help="So many units each run: find for how long.")
]
Risks = Annotated[
    str | None,
    typer.Option(metavar="C,P", help="Add the classical plan for this consumer's and producer's risk. Needs a goal."),
]
TestUnder = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="The tests run at this value of a condition. Repeatable.")
]


@dataclass(frozen=True)
class Asked:
    """As it was typed."""

    requirement: str | None
    trials: int | None
    time: str | None
    failures: int | None
    duration: str | None
    units: int | None
    risks: str | None
    test_under: list[str] | None

    @property
    def options(self) -> list[tuple[str, str]]:
        """Those that were given, each with its text."""
        values = ((f"--{part.name.replace('_', '-')}", getattr(self, part.name)) for part in fields(self))
        listed = ((option, value if isinstance(value, list) else [value]) for option, value in values)
        return [(option, str(text)) for option, texts in listed for text in texts if text is not None]

    def check(self) -> None:
        """For what is wrong whatever the study."""
        given = dict(self.options)
        for pair in (("--trials", "--time"), ("--trials", "--units"), ("--time", "--units"), ("--time", "--duration")):
            if given.keys() >= set(pair):
                raise InputError.at(NOWHERE, f"{' and '.join(pair)} ask different questions.", "Give one at a time.")
        if self.failures is not None and not (self._trials or self.time):
            remedy = "Add --trials or --time; or, beside --units, --duration."
            raise InputError.at(NOWHERE, "--failures belongs to a given test.", remedy)
        if self._trials and (self.failures or 0) > self._trials:
            cause = f"There cannot be {self.failures} failures in {self._trials} trials."
            raise InputError.at(NOWHERE, cause, "Allow fewer.")

    @property
    def _trials(self) -> int | None:
        """So many units for a given duration are so many trials."""
        return self.trials or (self.units if self.duration is not None else None)

    def design(self, study: "Study") -> "Design":
        from relcli.analysis.planning.tested import Design
        from relcli.cli.inputs import condition_values, time_value

        return Design(
            is_timed=False if self._trials else True if self.time is not None else None,
            duration=None if self.duration is None else time_value("--duration", self.duration, study),
            units=None if self._trials else self.units,
            under=condition_values("--test-under", self.test_under, study),
        )

    def target(self, study: "Study") -> "Requirement":
        from relcli.model.metrics import metric_of
        from relcli.study.reading.words import did_you_mean

        known, name = {requirement.name: requirement for requirement in study.requirements}, self.requirement
        if not known:
            cause = "The study has no requirement to plan for."
            raise InputError.at(study.where, cause, "Add one under `requirements`.")
        if name is not None and name not in known:
            cause = f"--requirement: There is no requirement named '{name}'."
            raise InputError.at(NOWHERE, cause, did_you_mean(name, known))
        plannable = (requirement for requirement in study.requirements if metric_of(requirement).basis)
        return next(plannable, study.requirements[0]) if name is None else known[name]

    def request(self, study: "Study") -> "Request":
        from relcli.analysis.planning.demonstration import Request
        from relcli.cli.inputs import time_value

        requirement = self.target(study)
        amount = self._trials if self.time is None else time_value("--time", self.time, study)
        risks = None if self.risks is None else _risks(self.risks, requirement)
        return Request(requirement, self.design(study), amount, self.failures or 0, risks)


def _risks(text: str, requirement: "Requirement") -> tuple[float, float]:
    from relcli.cli.inputs import option_value
    from relcli.study.reading.fields import probability

    if len(parts := text.split(",")) != 2:
        remedy = "Write the consumer's and then the producer's, as in --risks 0.1,0.2."
        raise InputError.at(NOWHERE, f"--risks needs two numbers, and has {len(parts)}.", remedy)
    consumers, producers = (option_value("--risks", p.strip(), lambda v: probability(v, False, False)) for p in parts)
    if not requirement.goal or requirement.goal == requirement.threshold:
        cause = f"--risks needs a `goal` above the threshold, and '{requirement.name}' has none."
        raise InputError.at(requirement.where, cause, "Add the value that the design aims for, and should pass at.")
    return consumers, producers
