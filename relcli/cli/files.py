"""Writing files: whole or not at all, and never over an input."""

import functools
import os
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from relcli.cli.output import is_closed_pipe
from relcli.errors import InputError, Location

_MOST_LINKS = 40
_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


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


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError.at(
            Location(str(path)), f"This folder cannot be made: {error.strerror}.", "Choose another."
        ) from None


def write_file(path: Path, content: bytes | str | Iterable[str], overwrite: bool = True) -> None:
    pieces = [content] if isinstance(content, bytes | str) else content
    chunks = (piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace") for piece in pieces)
    try:
        if overwrite and (descriptor := _descriptor(path)) is not None:
            sys.stdout.flush()
            _pour(os.dup(descriptor), chunks)
        elif overwrite and os.path.exists(path) and not os.path.isfile(path):
            _pour(path, chunks)
        else:
            _replace(Path(os.path.realpath(path)) if overwrite else path, chunks, overwrite)
    except OSError as error:
        raise InputError.at(
            Location(str(path)), f"This cannot be written: {error.strerror}.", "Choose another place."
        ) from None


def _descriptor(path: Path) -> int | None:
    """The open stream that a name like /dev/stdout stands for. It may lead to a file, which must not be replaced."""
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(path.parent))
        if path.name.isdecimal() and folder.as_posix() in ("/dev/fd", f"/proc/{os.getpid()}/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = folder / os.readlink(path)
    return None


def _pour(stream: Path | int, chunks: Iterable[bytes]) -> None:
    """A device or a pipe cannot be replaced, only written to."""
    try:
        with open(stream, "wb") as file:
            file.writelines(chunks)
    except OSError as error:
        if not is_closed_pipe(error):
            raise


def _replace(target: Path, chunks: Iterable[bytes], overwrite: bool) -> None:
    partial = target.with_name(f".relcli-{os.urandom(6).hex()}.tmp")
    old = target.stat() if target.exists() else None
    # What replaces a private file must be private from its first byte.
    opener = functools.partial(os.open, mode=0o600 if old else 0o666)
    with _removed_at_any_end(partial):
        with open(partial, "xb", opener=opener) as file:
            file.writelines(chunks)
        if old:
            _take_over(partial, old)
        if not overwrite:
            target.open("xb").close()
        partial.replace(target)


def _take_over(path: Path, old: os.stat_result) -> None:
    """Gives a file the group, owner and mode of the one that it replaces, as far as the system allows."""
    for owners in ((-1, old.st_gid), (old.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(path, *owners)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def _removed_at_any_end(path: Path) -> Iterator[None]:
    """Also where a signal stops the process, as a cancelled CI job does."""

    def remove() -> None:
        with suppress(OSError):
            path.unlink()

    def stop(number: int, _: object) -> None:
        remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    on_main = threading.current_thread() is threading.main_thread()
    fatal = [number for number in _STOPS if on_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, stop)
    try:
        yield
    finally:
        remove()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
