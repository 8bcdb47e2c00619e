"""Finding and opening the studies that a command line names, and reading its other values."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from relcli.analysis.assessment import proper_inference
from relcli.errors import NOWHERE, InputError
from relcli.model.study import Study
from relcli.settings import Settings
from relcli.study import fields
from relcli.study.clock import Clock
from relcli.study.load import load_study, through_phase

T = TypeVar("T")

_STUDIES = Path("studies")
_STUDY_KEY = re.compile(
    rb"(?m)^\W{0,4}(?<![ #])(components|extends|system|subsystems|requirements|mission_time)\W?\s*:"
)


def locate(path: Path) -> Path:
    return _STUDIES / path if len(path.parts) == 1 and not _exists(path) and _exists(_STUDIES / path) else path


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def _looks_like_a_study(path: Path) -> bool:
    """A folder may hold other YAML, such as a CI configuration. What cannot be read is reported, not skipped."""
    try:
        with path.open("rb") as file:
            return bool(_STUDY_KEY.search(file.read(2**20).replace(b"\0", b"").replace(b"\r", b"\n")))
    except OSError:
        return not path.is_dir()


def find_studies(named: list[Path] | None) -> list[Path]:
    if named:
        return [locate(path) for path in named]
    for folder in (Path(), _STUDIES):
        files = sorted(path for path in folder.glob("[!.]*") if path.suffix.lower() in (".yaml", ".yml"))
        if studies := list(filter(_looks_like_a_study, files)):
            return studies
    raise InputError.at(
        NOWHERE, "There is no study in this folder or in ./studies.", "Name one, or write one with `relcli init`."
    )


def option_value(option: str, text: str, read: Callable[[str], T]) -> T:
    try:
        return read(text)
    except ValueError as error:
        cause, remedy = error.args
        raise InputError.at(NOWHERE, f"{option}: {cause}", remedy) from None


def time_value(option: str, text: str, study: Study, zero: bool = False) -> float:
    return option_value(option, text, lambda value: fields.time(value, Clock(study.time_unit), zero))


def open_study(path: Path, through: str | None = None, level: str | None = None) -> Study:
    study = load_study(locate(path))
    if level is not None:
        study = replace(
            study, credible_level=option_value("--level", level, lambda p: fields.probability(p, False, False))
        )
    if through is None:
        return study
    # A mistake in a later phase is still a mistake.
    proper_inference(study, Settings())
    return through_phase(study, through)
