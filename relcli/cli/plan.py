from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from relcli.cli import demonstration, options
from relcli.cli.output import Format, show
from relcli.errors import NOWHERE, InputError
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings

if TYPE_CHECKING:
    from relcli.model.study import Study


class Aim(StrEnum):
    PRECISION = "precision"
    PASSING = "passing"


def plan(
    path: options.StudyPath,
    requirement: demonstration.Named = None,
    trials: demonstration.Trials = None,
    time: demonstration.Time = None,
    failures: demonstration.Failures = None,
    duration: demonstration.Duration = None,
    units: demonstration.Units = None,
    risks: demonstration.Risks = None,
    add: Annotated[
        list[str] | None,
        typer.Option(metavar="BLOCK=AMOUNT", help="What these trials, or this time, would buy. Repeatable."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(metavar="B", help="Find the tests that buy the most for this, by the study's costs.")
    ] = None,
    aim: Annotated[
        Aim | None, typer.Option("--for", case_sensitive=False, help="What the budget is for; by default precision.")
    ] = None,
    test_under: demonstration.TestUnder = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
    form: options.OutputFormat = Format.TABLE,
) -> None:
    """Say how much more testing is needed, and of what.

    \b
    Examples:
      relcli plan series.yaml
      relcli plan series.yaml --trials 20 --failures 3
      relcli plan gear_life.yaml --units 6 --risks 0.2,0.2
      relcli plan series.yaml --add C1=10 --add system=4
      relcli plan series.yaml --budget 100 --for passing
    """
    from relcli.analysis.planning.demonstration import planner
    from relcli.analysis.planning.further_tests import add_tests, spend_budget
    from relcli.cli.inputs import open_study, option_value
    from relcli.render.views.further_tests import further_views
    from relcli.render.views.plan import demonstration_views
    from relcli.study.reading import fields

    asked = demonstration.Asked(requirement, trials, time, failures, duration, units, risks, test_under)
    _check(asked, bool(add), budget is not None, aim)
    study, settings = open_study(path, through, as_of=as_of, asked=under), Settings(seed, draws, importance=False)
    if not add and budget is None:
        request = asked.request(study)
        show(demonstration_views(planner(study, settings, request).answer(request)), form)
        return
    named, design = None if requirement is None else asked.target(study), asked.design(study)
    if budget is None:
        result = add_tests(study, settings, named, *_amounts(study, add or []), design)
    else:
        money = option_value("--budget", budget, fields.positive)
        result = spend_budget(study, settings, named, money, design, for_passing=aim is Aim.PASSING)
    show(further_views(result), form)


def _check(asked: demonstration.Asked, adds: bool, spends: bool, aim: Aim | None) -> None:
    further = ["--add"] * adds + ["--budget"] * spends
    others = [option for option, _ in asked.options if option in ("--trials", "--time", "--units", "--risks")]
    if further and (clash := [*others, *further])[1:]:
        raise InputError.at(NOWHERE, f"{' and '.join(clash)} ask different questions.", "Give one at a time.")
    if spends and asked.duration is not None:
        cause = "--duration does not go with --budget, since `costs` are for trials of one mission."
        raise InputError.at(NOWHERE, cause, "Try such trials with --add.")
    if aim and not spends:
        raise InputError.at(NOWHERE, "--for says what a budget is spent for.", "Add --budget, or leave it out.")
    asked.check()


def _amounts(study: "Study", additions: list[str]) -> tuple[dict[str, float], dict[str, bool]]:
    """Each block's amount, and whether that is a time."""
    from relcli.analysis.planning.further_tests import is_bought_by_time
    from relcli.cli.inputs import option_value, time_value
    from relcli.study.reading import fields
    from relcli.study.reading.clock import split_unit
    from relcli.study.reading.words import did_you_mean

    amounts: dict[str, float] = {}
    timed: dict[str, bool] = {}
    for addition in additions:
        block, equals, text = (part.strip() for part in addition.rpartition("="))
        option = f"--add {addition}"
        if not equals:
            raise InputError.at(NOWHERE, f"{option}: The amount is missing.", "Write it as BLOCK=AMOUNT.")
        if block not in study.block_names:
            raise InputError.at(
                NOWHERE, f"{option}: There is no block named '{block}'.", did_you_mean(block, study.block_names)
            )
        is_time = is_bought_by_time(study, block) or bool(split_unit(text)[1])
        if timed.setdefault(block, is_time) != is_time:
            raise InputError.at(NOWHERE, f"{option}: '{block}' is given both trials and a time.", "Give one of them.")
        amount = time_value(option, text, study, zero=True) if is_time else option_value(option, text, fields.count)
        amounts[block] = amounts.get(block, 0) + amount
    return amounts, timed
