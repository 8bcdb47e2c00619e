from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from relcli.cli import options
from relcli.cli.output import Format, complain, show
from relcli.limits import MAX_CUT_SETS
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings


def run(
    path: options.StudyPath,
    at: Annotated[
        list[str] | None, typer.Option(metavar="TIME", help="Also give the reliability at this time. Repeatable.")
    ] = None,
    level: options.Level = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    over: options.Over = None,
    save_draws: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write joint draws of every block's reliability.")
    ] = None,
    mttf: Annotated[bool, typer.Option("--mttf", help="Also give each block's mean time to failure.")] = False,
    cut_sets: Annotated[
        int | None,
        typer.Option(min=1, max=MAX_CUT_SETS, metavar="N", help="Also list the N likeliest minimal cut sets."),
    ] = None,
    everything: options.Everything = False,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
    form: options.OutputFormat = Format.TABLE,
) -> None:
    """Assess a study. Exits 0 whatever the verdict.

    \b
    Examples:
      relcli run ship.yaml --at "15 days" --level 90%
      relcli run stockpile.yaml --over storage=0..30
    """
    from relcli.analysis.assessment.joint_draws import check_size, joint_hazards, reliabilities
    from relcli.analysis.over import assess_over
    from relcli.cli.files import check_target, write_file
    from relcli.cli.inputs import open_study, option_value, sweep_value
    from relcli.render.views.over import run_views
    from relcli.study.questions import asked_time, check_cut_sets, check_mttf

    study = open_study(path, through, level, as_of, under)
    times = tuple(option_value("--at", text, partial(asked_time, study)) for text in at or ())
    settings = Settings(seed, draws, times, mttf, cut_sets or 0)
    if mttf:
        option_value("--mttf", "", lambda _: check_mttf(study))
    if cut_sets:
        option_value("--cut-sets", "", lambda _: check_cut_sets(study))
    if save_draws:
        check_target(save_draws, (file.path for file in study.files))
        check_size(study, settings)
    assessment, swept = assess_over(study, settings, sweep_value(over, study))
    if save_draws:
        from relcli.render.formats.csv_text import draws_csv, fits_a_worksheet

        columns = reliabilities(joint_hazards(study, settings))
        write_file(save_draws, draws_csv(columns))
        if not fits_a_worksheet(columns):
            complain(f"{save_draws}: This has more rows or columns than a spreadsheet holds. Read it with a script.")
    show(run_views(assessment, swept, everything), form)
