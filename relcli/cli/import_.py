import os
from pathlib import Path
from typing import Annotated

import typer

from relcli.cli.files import check_target, write_file
from relcli.cli.output import show_document
from relcli.errors import InputError, Location


def import_(
    models: Annotated[
        list[Path], typer.Argument(metavar="MODEL.xml...", help="The files of one Open-PSA model.", readable=False)
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="STUDY.yaml", help="Where to write the study.", readable=False)
    ] = Path("study.yaml"),
    top: Annotated[
        str | None, typer.Option(metavar="GATE", help="The gate that fails the system, if there are several.")
    ] = None,
    mission_time: Annotated[
        str | None, typer.Option(metavar="TIME", help="In hours, or like '30 days'. By default 8760, as in SCRAM.")
    ] = None,
) -> None:
    """Write a study from an Open-PSA fault tree. Never overwrites a file.

    \b
    Examples:
      relcli import cooling.xml -o cooling.yaml
      relcli import plant.xml data.xml --top NoFlow --mission-time 24 -o flow.yaml
    """
    from relcli.cli.inputs import option_value
    from relcli.exchange.openpsa.importer import import_study
    from relcli.render.views.imported import import_document
    from relcli.study.reading import fields
    from relcli.study.reading.clock import Clock

    check_target(output, map(str, models))
    if os.path.lexists(output):
        cause = "This already exists, and `import` never overwrites a file."
        raise InputError.at(Location(str(output)), cause, "Give another name with -o, or move it.")
    hours = None
    if mission_time is not None:
        hours = option_value("--mission-time", mission_time, lambda text: fields.time(text, Clock()))
    imported = import_study(models, top, hours)
    write_file(output, imported.text, overwrite=False)
    show_document(import_document(imported, str(output)))
