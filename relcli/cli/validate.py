from typing import Annotated

import typer

from relcli.cli import options
from relcli.cli.output import Format, show
from relcli.cli.status import Status, each_study
from relcli.settings import Settings


def validate(
    paths: options.StudyPaths = None,
    everywhere: Annotated[
        bool, typer.Option("--everywhere", help="With no study named, take those here and those in ./studies.")
    ] = False,
    form: options.OutputFormat = Format.TABLE,
) -> Status:
    """Look for mistakes in studies and their record files.

    \b
    Example:
      relcli validate ship.yaml
    """
    from relcli.analysis.assessment import proper_inference
    from relcli.cli.discovery import find_studies
    from relcli.cli.inputs import open_study
    from relcli.render.validation import validation_views

    found = find_studies(paths, everywhere)
    studies, status = each_study(found, lambda path: proper_inference(open_study(path), Settings()).study)
    if studies:
        show(validation_views(dict(studies)), form)
    return status
