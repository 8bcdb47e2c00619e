import os
import re
from pathlib import Path
from typing import Annotated

import typer

from relcli.cli import options
from relcli.cli.discovery import looks_like_a_study
from relcli.cli.files import write_file
from relcli.cli.output import show_document
from relcli.errors import NOWHERE, InputError, Location
from relcli.render.document import Paragraph, Part
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings
from relcli.study.reading.words import listed

_STARTER = "starter"
# With some that cannot be read, so that the refusal says how to save them.
_TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def examples_folder() -> Path:
    """A wheel carries the studies inside the package; a checkout has them beside it."""
    package = Path(__file__).parent.parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "studies"


def init(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Where to write it; by default study.yaml, or the example's name."),
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a bundled study. `list` names them.")
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="A record file or parts list to build on, or a study whose posteriors become the priors.",
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet, if there are several.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same as giving FILE.")
    ] = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
) -> None:
    """Write a study to start from. Never overwrites a file.

    \b
    Examples:
      relcli init
      relcli init --example ship
      relcli init --from incidents.csv
      relcli init --from development.yaml operational.yaml
    """
    if (example and source) or (path and output):
        remedy = "Give at most one FILE, and one of --example and --from."
        raise InputError.at(NOWHERE, "Two of these options say the same thing differently.", remedy)
    table = source if source and source.suffix.lower() in _TABLES and not looks_like_a_study(source) else None
    for option, value in (("--through", through), ("--as-of", as_of), ("--under", under)):
        if value and (table or not source):
            raise InputError.at(NOWHERE, f"{option} needs --from, with a study.", "Name one, or leave this out.")
    if sheet and not table:
        raise InputError.at(NOWHERE, "--sheet needs --from, with a workbook.", "Name one, or leave this out.")
    examples = {file.stem: file for file in sorted(examples_folder().glob("*.yaml"))}
    if example == "list":
        show_document([Paragraph(", ".join(examples))])
        return
    name = (example or _STARTER).removesuffix(".yaml")
    if name not in examples:
        raise InputError.at(
            NOWHERE, f"--example: There is no bundled study named '{name}'.", f"They are {', '.join(examples)}."
        )
    target = path or output or Path(f"{name}.yaml" if example else "study.yaml")
    _refuse_existing([target])
    if table:
        _write_around(table, sheet or "", target)
        return
    report: list[Part] = []
    if source:
        from relcli.analysis.successor import successor
        from relcli.cli.inputs import open_study
        from relcli.render.views.init import successor_document, successor_yaml

        result = successor(open_study(source, through, as_of=as_of, asked=under), Settings(seed, draws))
        files, report = {target: successor_yaml(result).encode()}, successor_document(result)
    else:
        files = {target: examples[name].read_bytes()} | _companions(examples[name], target.parent)
        _refuse_existing(list(files))
    for file, content in files.items():
        write_file(file, content, overwrite=False)
    show_document([*report, Paragraph(f"Wrote {listed(map(str, files), 'and')}. Next: relcli run {target}")])


def _write_around(table: Path, sheet: str, target: Path) -> None:
    from relcli.render.views.scaffold import scaffold_document, scaffold_yaml
    from relcli.study.files.survey import survey

    found = survey(table, sheet)
    try:
        file = Path(os.path.relpath(table.parent.resolve(), target.parent.resolve()), table.name)
    except ValueError:  # on Windows, they are on different drives
        file = table.resolve()
    text = scaffold_yaml(found, table.stem, file.as_posix())
    write_file(target, text.encode(errors="backslashreplace"), overwrite=False)
    show_document(scaffold_document(found, str(table), str(target), text))


def _companions(example: Path, folder: Path) -> dict[Path, bytes]:
    """The record files and studies that an example names, but for those that are already there unchanged."""
    found = {}
    for name in re.findall(r"\b(?:file|extends): ([\w.]+)", re.sub("#.*", "", example.read_text("utf-8"))):
        content = (example.parent / name).read_bytes()
        if not ((folder / name).is_file() and (folder / name).read_bytes() == content):
            found[folder / name] = content
        found |= _companions(example.parent / name, folder)
    return found


def _refuse_existing(paths: list[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise InputError.at(
                Location(str(path)),
                "This already exists, and `init` never overwrites a file.",
                "Give another name, or move it.",
            )
