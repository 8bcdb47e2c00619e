import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from relcli.cli import options
from relcli.cli.output import Format, complain, in_github_actions, show, write
from relcli.cli.status import Status, tell, worst
from relcli.errors import InputError, UntrustworthyError
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings

if TYPE_CHECKING:
    from relcli.analysis.gate import Checked

_STATUSES = {"pass": Status.DONE, "fail": Status.FAILED, "undecided": Status.NO_ANSWER}
_RECORD_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_JOB_SUMMARY_BYTES = 2**20  # GitHub's limit for one step


def check(
    paths: options.StudyPaths = None,
    robust: Annotated[
        bool, typer.Option("--robust", help="Require a pass under every counted variant of the priors.")
    ] = False,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="Exit 3 for a pass under a warning that the study has not accepted. "
            "With no study named, take those here and those in ./studies.",
        ),
    ] = False,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a JUnit report, with a case for each requirement.")
    ] = None,
    level: options.Level = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
    form: options.OutputFormat = Format.TABLE,
) -> Status:
    """Gate CI on the requirements.

    Exits 0 if all pass, 1 if one fails, 2 on bad input, and 3 if there is no trustworthy answer.

    \b
    Example:
      relcli check ship.yaml --strict --junit reliability.xml
    """
    from relcli.analysis import gate
    from relcli.cli.discovery import find_studies
    from relcli.cli.files import check_target, write_file
    from relcli.cli.inputs import open_study
    from relcli.render.views.check import gate_views, junit_report

    results, statuses, inputs = [], [], []
    for path in find_studies(paths, everywhere=strict):
        inputs.append(str(path))
        try:
            study = open_study(path, through, level, as_of, under)
            inputs += [file.path for file in study.files]
            results.append(gate.check(str(path), study, Settings(seed, draws), robust, strict))
            statuses += [_STATUSES[verdict] for verdict in results[-1].verdicts]
        except (InputError, UntrustworthyError) as error:
            results.append(gate.Checked(str(path), error=error))
            statuses.append(tell(error, str(path)))
    if strict or any(checked.assessment for checked in results):
        show(gate_views(results), form)
    if in_github_actions():
        _tell_github(results, form)
    if junit:
        # Where a study could not be read, its record files are not all known.
        unread = [str(junit)] if junit.suffix.lower() in _RECORD_SUFFIXES and Status.BAD_INPUT in statuses else []
        check_target(junit, [*inputs, *unread])
        write_file(junit, junit_report(results))
    return worst(statuses)


def _tell_github(results: "list[Checked]", form: Format) -> None:
    from relcli.render.formats.github import job_summary
    from relcli.render.views.check import annotations, gate_views

    # The runner reads both streams, and standard output may have to stay JSON or CSV.
    write(annotations(results), sys.stdout if form == Format.TABLE else sys.stderr, commands=True)
    if summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        try:
            with open(summary, "ab") as file:
                room = _JOB_SUMMARY_BYTES - os.fstat(file.fileno()).st_size
                file.write(job_summary(gate_views(results).document(), room).encode())
        except OSError as error:
            complain(f"relcli: The job summary could not be written: {error.strerror}.")
