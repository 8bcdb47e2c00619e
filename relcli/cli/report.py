from pathlib import Path
from typing import Annotated

import typer

from relcli.cli import demonstration, options
from relcli.cli.files import check_target, make_folder, write_file
from relcli.cli.output import show_document
from relcli.errors import NOWHERE, InputError, Location
from relcli.extras import missing_extra
from relcli.render.document import Paragraph
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings


def report(
    path: options.StudyPath,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.html", help="Where to write the page.")
    ] = Path("report.html"),
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each figure there, as SVG and PNG.")
    ] = None,
    plan: Annotated[
        bool, typer.Option("--plan", help="Add a test plan. The next options describe it, as for `relcli plan`.")
    ] = False,
    requirement: demonstration.Named = None,
    trials: demonstration.Trials = None,
    time: demonstration.Time = None,
    failures: demonstration.Failures = None,
    duration: demonstration.Duration = None,
    units: demonstration.Units = None,
    risks: demonstration.Risks = None,
    test_under: demonstration.TestUnder = None,
    level: options.Level = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    over: options.Over = None,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
) -> None:
    """Write one self-contained page for a review board.

    \b
    Examples:
      relcli report ship.yaml -o ship.html --figures slides
      relcli report gear_life.yaml --plan --units 6
    """
    try:
        import jinja2  # noqa: F401
        import matplotlib  # noqa: F401
    except ImportError:
        raise missing_extra("report", "`relcli report`") from None
    from relcli.analysis.report.dossier import dossier
    from relcli.cli.inputs import open_study, sweep_value
    from relcli.render.report.sections import draw_page

    test = demonstration.Asked(requirement, trials, time, failures, duration, units, risks, test_under)
    for option, _ in () if plan else test.options:
        raise InputError.at(NOWHERE, f"{option} describes a test plan.", "Add --plan, or leave it out.")
    test.check()
    study = open_study(path, through, level, as_of, under)
    request = test.request(study) if plan else None
    sweep = sweep_value(over, study)
    inputs = [file.path for file in study.files]
    if output.suffix.lower() in (".pdf", ".doc", ".docx"):
        raise InputError.at(
            Location(str(output)), "The report is an HTML page.", "Name it FILE.html, and print it from a browser."
        )
    check_target(output, inputs)
    if figures:
        make_folder(figures)
    asked = [*(("--under", text) for text in under or ()), *(("--over", text) for text in over or ())]
    typed = [*(["--plan"] if plan else []), *(f'{option} "{text}"' for option, text in (*test.options, *asked))]
    page = draw_page(dossier(study, Settings(seed, draws), sweep, request), typed)
    write_file(output, page.html())
    written = f"Wrote {output}"
    if figures:
        for name, content in page.figure_files():
            check_target(figures / name, inputs)
            write_file(figures / name, content)
        written += f", and its figures in {figures}"
    show_document([Paragraph(f"{written}.")])
