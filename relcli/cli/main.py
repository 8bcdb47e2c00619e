"""The `relcli` program."""

import ctypes
import gc
import keyword
import os
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from relcli.cli.status import Finished, Status, guarded
from relcli.version import __version__

COMMANDS = ("run", "check", "compare", "growth", "plan", "report", "init", "import", "export", "validate", "schema")


def _version(wanted: bool) -> None:
    if wanted:
        print(f"relcli {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Does a system meet its reliability requirement?

    relcli combines component tests, system tests and prior knowledge from one YAML study.

    \b
    Example:
      relcli init
      relcli run study.yaml
    """


def build_app(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    # Without Rich markup, help keeps what is in square brackets.
    app = typer.Typer(
        name="relcli",
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_top)
    for name in commands:
        function = f"{name}_" if keyword.iskeyword(name) else name
        app.command(name)(guarded(getattr(import_module(f"relcli.cli.{function}"), function)))
    return app


def execute(arguments: list[str]) -> int:
    """Runs a command line and gives its exit status."""
    try:
        # Only the command that was asked for is built, which saves a twentieth of a small run.
        build_app((arguments[0],) if arguments and arguments[0] in COMMANDS else COMMANDS)(
            arguments, prog_name="relcli"
        )
    except Finished as finished:
        return finished.status
    except SystemExit as exit:
        # Typer exits 1 for its own troubles, and 1 must mean a failed requirement.
        return Status.NO_ANSWER if exit.code == 1 and "_RELCLI_COMPLETE" not in os.environ else int(exit.code or 0)
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except Exception as error:
        print(f"relcli: internal error ({type(error).__name__}: {error})", file=sys.stderr)
        return Status.NO_ANSWER
    return Status.DONE


def _keep_freed_memory() -> None:
    """By default glibc hands the sampler's arrays back to the kernel after every move, and faults them in again."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3
        for option, megabytes in ((trim_threshold, 256), (top_pad, 64), (mmap_threshold, 30)):
            mallopt(option, megabytes * 2**20)


def main() -> NoReturn:
    # relcli runs its own threads, and starting those of BLAS would only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage.
    gc.set_threshold(200_000, 5, 5)
    _keep_freed_memory()
    status = execute(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
