from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from relcli.cli import options
from relcli.cli.files import check_target, make_folder, write_file
from relcli.cli.output import show_document
from relcli.render.document import Paragraph, Part
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings

if TYPE_CHECKING:
    from relcli.model.study import Study


class Engine(StrEnum):
    JAGS = "jags"
    OPENPSA = "openpsa"


def export(
    path: options.StudyPath,
    to: Annotated[Engine, typer.Option(help="The whole model for JAGS, or a fault tree in Open-PSA XML.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="PATH", help="A folder for jags, a file for openpsa.", readable=False),
    ],
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
) -> None:
    """Write a study for another engine, to get a second opinion.

    \b
    Examples:
      relcli export ship.yaml --to jags -o ship
      relcli export series.yaml --to openpsa -o series.xml
    """
    from relcli.cli.inputs import open_study

    study = open_study(path, through, as_of=as_of, asked=under)
    write = _for_jags if to is Engine.JAGS else _as_openpsa
    show_document(write(study, Settings(seed, draws), output))


def _for_jags(study: "Study", settings: Settings, folder: Path) -> list[Part]:
    from relcli.exchange.jags.export import jags_export
    from relcli.exchange.jags.script import INDEX, SCRIPT

    exported = jags_export(study, settings.seed)
    make_folder(folder)
    for name in exported.files:
        check_target(folder / name, (file.path for file in study.files))
    for name, text in exported.files.items():
        write_file(folder / name, text)
    stale = [f"The CODA files in {folder} are from an earlier model."] if (folder / INDEX).exists() else []
    return [
        *(Paragraph(note, "Note") for note in (*exported.notes, *stale)),
        Paragraph(f"Wrote the model in {folder}."),
        Paragraph(f"Next, in that folder: jags {SCRIPT}"),
    ]


def _as_openpsa(study: "Study", settings: Settings, target: Path) -> list[Part]:
    from relcli.exchange.openpsa.export import openpsa_model

    check_target(target, (file.path for file in study.files))
    exported = openpsa_model(study, settings)
    write_file(target, exported.text)
    return [*(Paragraph(loss, "Note") for loss in exported.losses), Paragraph(f"Wrote {target}.")]
