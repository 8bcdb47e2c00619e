"""The options that commands share. Nothing here may import NumPy, so that help stays quick."""

from pathlib import Path
from typing import Annotated

import typer

from relcli.cli.output import Format
from relcli.limits import MAX_DRAWS, MIN_DRAWS

StudyPath = Annotated[
    Path,
    typer.Argument(metavar="STUDY", help="A study file. A bare name is also looked for in ./studies.", readable=False),
]
StudyPaths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[STUDY]...",
        help="Study files. By default, those in this folder, or else in ./studies.",
        readable=False,
    ),
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The seed of the random numbers.")]
Draws = Annotated[
    int, typer.Option(min=MIN_DRAWS, max=MAX_DRAWS, metavar="N", help="Effective draws wanted for the system.")
]
Level = Annotated[
    str | None, typer.Option(metavar="P", help="The credible level, as 0.9 or 90%, in place of the study's.")
]
Through = Annotated[
    str | None, typer.Option(metavar="PHASE", help="Assess the study as it stood at the end of this phase.")
]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="Assess the study as it stood on this day, as 2026-03-31: no later records."),
]
OutputFormat = Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to print the result.")]
Everything = Annotated[bool, typer.Option("--all", help="Show every block, however many there are.")]
Under = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Ask at this value of a condition, in place of the mission's. Repeatable."),
]
Over = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=A..B", help="Repeat the question as a condition, or `age`, varies: A..B, or A,B,C."),
]
