"""Writing files: whole or not at all, and never over an input."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from relcli.errors import InputError, Location


def check_target(path: Path, inputs: Iterable[str]) -> None:
    """Called before a long computation, so that a bad path does not waste it."""
    where = Location(str(path))
    if os.path.isdir(path):
        raise InputError.at(where, "This is a folder.", "Name a file to write.")
    if not os.path.isdir(path.parent):
        raise InputError.at(where, f"There is no folder '{path.parent}'.", "Make it first.")
    if os.path.exists(path) and any(os.path.exists(other) and path.samefile(other) for other in inputs):
        raise InputError.at(
            where, "This is one of the inputs, and relcli never writes over those.", "Choose another name."
        )
    if os.path.exists(path) and path.suffix.lower() in (".yaml", ".yml"):
        raise InputError.at(where, "This looks like a study, and relcli never writes over one.", "Choose another name.")


def write_file(path: Path, content: bytes | str | Iterable[str], overwrite: bool = True) -> None:
    chunks = [content] if isinstance(content, bytes | str) else content
    # A device or a pipe cannot be replaced, only written to.
    direct = overwrite and os.path.exists(path) and not os.path.isfile(path)
    target = Path(os.path.realpath(path)) if overwrite and not direct else path
    partial = target if direct else target.with_name(f".relcli-{os.urandom(6).hex()}.tmp")
    try:
        with partial.open("wb") as file:
            for chunk in chunks:
                file.write(chunk if isinstance(chunk, bytes) else chunk.encode(errors="backslashreplace"))
        if not overwrite:
            target.open("xb").close()
        if not direct:
            partial.replace(target)
    except OSError as error:
        raise InputError.at(
            Location(str(path)), f"This cannot be written: {error.strerror}.", "Choose another place."
        ) from None
    finally:
        if not direct:
            with suppress(OSError):
                partial.unlink()
