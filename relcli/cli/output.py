"""Standard output and standard error."""

import errno
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import StrEnum
from typing import TextIO

from relcli.progress import Listener
from relcli.render.document import Part, Views, plain

_PATIENCE = 1.0  # seconds before a progress bar appears
_ERASE = "\r{}\r"


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"


def in_github_actions() -> bool:
    return os.environ.get("GITHUB_ACTIONS") == "true"


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as EINVAL."""
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def write(text: str, stream: TextIO | None = None, commands: bool = False, as_data: bool = False) -> None:
    """A character that the stream lacks is escaped, and a reader that has gone away is no error.

    `as_data` is for other programs, which get UTF-8 whatever the console's encoding is.
    """
    stream = stream or sys.stdout
    _bar.erase()
    if in_github_actions() and not commands:
        # A runner obeys any line of a log that starts so.
        text = re.sub(r"(?m)^(\s*):(?=:)", r"\1: ", text).replace("##[", "## [")
    encoding = stream.encoding or "utf-8"
    try:
        if as_data and hasattr(stream, "buffer"):
            stream.flush()
            stream.buffer.write(text.encode("utf-8", "backslashreplace"))
        else:
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        # Or Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def complain(message: str) -> None:
    with suppress(OSError):
        write(plain(message) + "\n", sys.stderr)


def show_document(document: Sequence[Part]) -> None:
    from relcli.render.terminal import lay_out

    on_terminal = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if on_terminal or "COLUMNS" in os.environ else 80
    lines = list(lay_out(document, min(max(width, 30), 120)))
    if not on_terminal or os.environ.get("NO_COLOR"):
        write("".join("".join(text for text, _ in line).rstrip() + "\n" for line in lines))
        return
    from rich.console import Console
    from rich.text import Text

    console, encoding = Console(highlight=False), sys.stdout.encoding
    _bar.erase()
    for line in lines:
        text = Text.assemble(*((piece.encode(encoding, "replace").decode(encoding), style) for piece, style in line))
        text.rstrip()
        console.print(text, soft_wrap=True)


def show(views: Views, form: Format) -> None:
    match form:
        case Format.TABLE:
            show_document(views.document())
        case Format.JSON:
            data = views.json()
            # Indenting is ten times slower, which a huge result cannot afford.
            text = json.dumps(data, allow_nan=False)
            write((json.dumps(data, indent=2) if len(text) < 2**17 else text).replace("##[", "##\\u005b") + "\n")
        case Format.CSV:
            from relcli.render.csv_text import csv_text

            write(csv_text(views.csv()), as_data=True)
        case Format.MARKDOWN:
            from relcli.render.markdown import markdown

            write(markdown(views.document()))


class _Bar:
    """One line on standard error, which whatever is printed next erases."""

    def __init__(self) -> None:
        self.next_at, self._shown = 0.0, 0

    def draw(self, activity: str, fraction: float) -> None:
        if (now := time.monotonic()) >= self.next_at:
            room = shutil.get_terminal_size().columns - 1
            line = f"[{'#' * round(20 * fraction):-<20}] {fraction:4.0%} {plain(activity)}"[:room]
            sys.stderr.write(f"\r{line:<{self._shown}}")
            sys.stderr.flush()
            self.next_at, self._shown = now + 0.1, max(len(line), self._shown)

    def erase(self) -> None:
        if self._shown:
            sys.stderr.write(_ERASE.format(" " * self._shown))
            sys.stderr.flush()
            self._shown = 0


_bar = _Bar()


@contextmanager
def progress_bar() -> Iterator[Listener | None]:
    _bar.next_at = time.monotonic() + _PATIENCE
    try:
        yield _bar.draw if sys.stderr.isatty() else None
    finally:
        _bar.erase()
