"""A study file and those that it extends, merged without losing where anything was written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from relcli.errors import InputError, Location
from relcli.limits import MAX_EXTENDS, MAX_STUDY_BYTES
from relcli.model.inputs import InputFile
from relcli.study.reading import fields, yaml_tree
from relcli.study.reading.clock import Clock
from relcli.study.reading.cursor import Cursor, Reading
from relcli.study.reading.nesting import Nested
from relcli.study.reading.source import Source, named_path
from relcli.study.reading.words import shown
from relcli.study.schema import FORMAT, StudySpec

T = TypeVar("T")


@dataclass(frozen=True)
class Layer:
    cursor: Cursor
    spec: StudySpec
    doubtful: set[str]
    stem: str
    file: InputFile | None

    def items(self, section: Callable[[StudySpec], Nested[list[T]]]) -> list[Nested[T]]:
        stated = section(self.spec)
        with self.cursor.reading.going_on():
            return stated.each()
        self.doubtful.add(stated.key)
        return []


def read_layers(study: Path | Mapping[str, Any], folder: Path = Path()) -> "Layers":
    reading = Reading()
    roots: list[tuple[Cursor, Source | None]]
    if isinstance(study, Path):
        roots = [_open(study, None, reading)]
    else:
        roots = [(Cursor(_plain(study), Location("<study>"), reading, folder), None)]
    while "extends" in (cursor := roots[-1][0]):
        path = named_path(cursor, "extends")
        base = _open(path, cursor.at("extends"), reading)
        chain = [source.path for _, source in roots if source]
        if any(path.samefile(other) for other in chain):
            loop = " -> ".join(map(str, [*chain, path]))
            cursor.refuse(f"These studies extend each other in a loop: {loop}.", "Remove one `extends`.", "extends")
        if len(roots) > MAX_EXTENDS:
            cause = f"The chain of `extends` passes the limit of {MAX_EXTENDS} files."
            cursor.refuse(cause, "Merge some of them.", "extends")
        roots.append(base)
    return Layers([_layer(*root, is_first=root is roots[-1]) for root in reversed(roots)], reading)


def _open(path: Path, named_at: Location | None, reading: Reading) -> tuple[Cursor, Source]:
    source = Source.read(path, MAX_STUDY_BYTES, named_at)
    value, where, problems = yaml_tree.parse(source.data.decode(source.encoding()), str(path))
    reading.problems += problems
    cursor = Cursor(value, where, reading, path.parent)
    if not isinstance(value, dict):
        cause = f"This file is not a study: it holds {shown(value)}."
        cursor.refuse(cause, "A study has `components`; `relcli init` writes one.")
    return cursor, source


def _layer(cursor: Cursor, source: Source | None, is_first: bool) -> Layer:
    reading = cursor.reading
    if "format" in cursor and (version := cursor["format"].read(fields.positive)) > FORMAT:
        cause = f"This study has format {version:g}: it was written for a newer relcli."
        cursor.refuse(cause, f"This one reads format {FORMAT}. Upgrade it.", "format")
    if "time_unit" in cursor:
        clock = Clock(cursor["time_unit"].read(fields.name))
        if not is_first and not clock.same_as(reading.clock):
            cause = f"`time_unit` cannot change from {reading.clock.unit}, that of the study that this one extends."
            cursor.refuse(cause, "Remove it, and write times with their unit.", "time_unit")
        reading.clock = clock
    spec, doubtful = cursor.salvage(StudySpec)
    # A file's name may hold bytes that are no text, and the stem can become the study's name.
    stem = source.path.stem.encode(errors="replace").decode() if source else "study"
    return Layer(cursor, spec, doubtful, stem, source.fingerprint if source else None)


@dataclass(frozen=True)
class Layers:
    layers: Sequence[Layer]  # from the study that extends nothing to the one that was asked for
    reading: Reading

    @property
    def top(self) -> Layer:
        return self.layers[-1]

    def last_with(self, key: str) -> Layer:
        """The layer whose value for a key holds."""
        return next((layer for layer in reversed(self.layers) if key in layer.cursor), self.top)

    def is_doubtful(self, key: str) -> bool:
        return any(key in layer.doubtful for layer in self.layers)

    def entries(self, section: Callable[[StudySpec], Nested[dict[str, T]]]) -> dict[str, Nested[T]]:
        """Each replaces its namesake in an earlier layer."""
        merged: dict[str, Nested[T]] = {}
        for layer in self.layers:
            stated = section(layer.spec)
            try:
                merged |= stated.by_name()
            except InputError as error:
                self.reading.problems += error.problems
                layer.doubtful.add(stated.key)
        return merged


def _plain(value: Any) -> Any:
    """Python's other containers as the lists and dictionaries that YAML gives."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
