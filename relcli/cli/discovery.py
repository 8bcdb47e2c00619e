"""Finding the studies that a command line means."""

import json
import os
import re
from pathlib import Path

from relcli.cli.output import complain
from relcli.errors import NOWHERE, InputError
from relcli.limits import MAX_STUDY_BYTES
from relcli.study.reading.words import listed

_STUDIES = Path("studies")
_STUDY_KEYS = {"components", "extends", "system", "subsystems", "requirements", "mission_time", "segments"}
# Keys by which other kinds of file, that share a key with a study, say what they are.
_FOREIGN_KEYS = {"apiVersion", "cwlVersion", "package", "trigger", "jobs", "rules"}
_TOP_KEY = re.compile(r"(?m)^\W{0,4}(?<![ #\t])(\w+)\W?[ \t]*:")
_OWN_KEY = re.compile(r"\b(model|prior|same_as|confidence|of)\W?\s*:")
_HEAD_BYTES = 2**20


def locate(path: Path) -> Path:
    in_studies = len(path.parts) == 1 and not os.path.exists(path) and os.path.exists(_STUDIES / path)
    return _STUDIES / path if in_studies else path


def _top_keys(text: str) -> set[str]:
    if text.lstrip().startswith("{"):
        try:
            return set(json.loads(text))
        except (ValueError, RecursionError):
            # In braces, indentation says nothing.
            return set(re.findall(r"""[{,]\s*["']?(\w+)["']?\s*:""", text))
    return set(_TOP_KEY.findall(text))


def looks_like_a_study(path: Path) -> bool:
    """A folder may hold other YAML, such as a CI configuration. What cannot be read is reported, not skipped."""
    try:
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
            data += file.read(MAX_STUDY_BYTES) if b"{" in data[:100] else b""
    except OSError:
        return not path.is_dir()
    text = data.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")
    keys = _top_keys(text)
    if keys & {"openapi", "swagger", "asyncapi"}:
        return False
    if path.suffix.lower() == ".json":
        # relcli's own results have some of a study's keys, and other programs' settings have `extends`.
        return bool(keys & {"components", "extends"} and _OWN_KEY.search(text))
    # A study with a stray key must be refused for it, not passed over.
    return bool(keys & _STUDY_KEYS) and (not keys & _FOREIGN_KEYS or bool(_OWN_KEY.search(text)))


def _studies_in(folder: Path, with_json: bool) -> list[Path]:
    suffixes = (".yaml", ".yml", ".json") if with_json else (".yaml", ".yml")
    return list(filter(looks_like_a_study, sorted(p for p in folder.glob("[!.]*") if p.suffix.lower() in suffixes)))


def find_studies(named: list[Path] | None, everywhere: bool = False) -> list[Path]:
    """With none named, those in the current folder; and those in ./studies if there are none, or if `everywhere`."""
    if named:
        return [locate(path) for path in named]
    here, below = _studies_in(Path(), everywhere), _studies_in(_STUDIES, everywhere)
    if not (here or below):
        raise InputError.at(
            NOWHERE, "There is no study in this folder or in ./studies.", "Name one, or write one with `relcli init`."
        )
    if here and below and not everywhere:
        complain(
            f"relcli: This folder has studies of its own, so those in ./studies were left out: "
            f"{listed((path.as_posix() for path in below), 'and')}. Name them, or use `check --strict` or "
            "`validate --everywhere`, which take both."
        )
        return here
    return here + below
