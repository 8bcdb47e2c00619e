"""The bytes of an input file, and their encoding."""

import codecs
import hashlib
import os
import stat
from dataclasses import dataclass
from pathlib import Path

from relcli.errors import InputError, Location
from relcli.model.inputs import InputFile
from relcli.study.reading import fields
from relcli.study.reading.cursor import Cursor
from relcli.study.reading.words import did_you_mean

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def named_path(cursor: Cursor, key: str) -> Path:
    """The file that a study names, with `..` followed as the operating system follows it."""
    name = cursor[key].read(fields.name)
    path = cursor.folder / name.replace("\\", "/")
    tidy = Path(os.path.normpath(path))
    # Beyond a symbolic link, `..` leads to the parent of where the link points.
    if "\0" in name or os.path.realpath(tidy) == os.path.realpath(path):
        return tidy
    if os.path.exists(tidy) and not os.path.exists(path):
        cursor.reading.doubts.append(
            f"'{name}' leads out of a linked folder to no file, so '{tidy}' was read. If that is the right one, "
            "name the study by its real path, or the file by its full one."
        )
        return tidy
    return path


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes

    @classmethod
    def read(cls, path: Path, limit: int, named_at: Location | None = None) -> "Source":
        where = named_at or Location(str(path))
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                raise InputError.at(where, f"'{path}' is a folder.", "Name a file.")
            if status.st_size <= limit:
                with path.open("rb") as file:
                    data = file.read(status.st_size if stat.S_ISREG(status.st_mode) else limit + 1)
                if len(data) <= limit:
                    return cls(path, data)
        except FileNotFoundError:
            beside = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
            raise InputError.at(
                where, f"There is no file '{path}'.", did_you_mean(path.name, beside, "Check the path.")
            ) from None
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError.at(
                where, f"'{path}' cannot be read: {reason}.", "Check the path and its permissions."
            ) from None
        raise InputError.at(
            where, f"'{path}' is larger than the limit of {limit // 2**20} MiB.", "Split it, or summarise its rows."
        )

    @property
    def fingerprint(self) -> InputFile:
        return InputFile(path=self.path.as_posix(), sha256=hashlib.sha256(self.data).hexdigest())

    def encoding(self) -> str:
        """By the byte-order mark, else UTF-8, else Windows-1252. Detectors guess wrong on short files."""
        head = self.data[:200]
        candidates = [name for mark, name in _MARKS if head.startswith(mark)][:1]
        if not candidates and head.count(0) > len(head) / 4:
            candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
        line = 1
        for name in candidates or ["utf-8", "cp1252"]:
            decoder, line = codecs.getincrementaldecoder(name)(), 1
            try:
                for first in range(0, len(self.data), 2**20):
                    text = decoder.decode(self.data[first : first + 2**20], first + 2**20 >= len(self.data))
                    if "\0" in text:
                        line += text.count("\n", 0, text.index("\0"))
                        break
                    line += text.count("\n")
                else:
                    return name
            except UnicodeDecodeError as error:
                line += error.object.count(b"\n", 0, error.start)
        raise InputError.at(
            Location(str(self.path), line, 1), "This is not text in UTF-8, UTF-16 or Windows-1252.", "Save it as UTF-8."
        )
