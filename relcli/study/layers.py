"""A study file and those that it extends, merged without losing where anything was written."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from relcli.errors import InputError, Location
from relcli.limits import MAX_EXTENDS, MAX_STUDY_BYTES
from relcli.model.study import InputFile
from relcli.study import fields, yaml_tree
from relcli.study.clock import Clock
from relcli.study.cursor import Cursor, Reading
from relcli.study.fields import Duration, Name, OpenProbability, PositiveCount, Spec, Text, doc, shaped
from relcli.study.source import Source, named_path
from relcli.study.words import shown

FORMAT = 1


class StudySpec(Spec):
    format: PositiveCount = doc("The version of the study format.", FORMAT)
    name: Name = doc("The study's title; by default the file's name.", "")
    description: Text = doc("What the study is about.", "")
    extends: Name = doc("The path of a study to build on.", "")
    time_unit: Name = doc("The unit of plain times and of rates: hours, days, miles, cycles, ...", "hours")
    mission_time: Duration = doc("The length of the mission.", 0.0)
    credible_level: OpenProbability = doc("The probability within each equal-tailed interval.", 0.8)
    components: Annotated[Any, shaped("ComponentSpec", "object")] = doc("The components, by name.", None)
    subsystems: Annotated[Any, shaped("block", "object")] = doc("Named blocks of the diagram.", None)
    system: Annotated[Any, shaped("block")] = doc("The block diagram of the whole system.", None)
    tests: Annotated[Any, shaped("record", "array")] = doc("Test records, and files of them.", None)
    phases: Annotated[Any, shaped("PhaseSpec", "array")] = doc("The phases of the test programme, in order.", None)
    requirements: Annotated[Any, shaped("RequirementSpec", "array")] = doc("What must be shown.", None)
    prior_sets: Annotated[Any, shaped("prior_set", "object")] = doc("Named alternative priors, for `compare`.", None)
    populations: Annotated[Any, shaped("population", "object")] = doc(
        "Populations that components are drawn from.", None
    )
    costs: Annotated[Any, shaped("number", "object")] = doc(
        "The price of a trial, or a unit of test time, by block.", None
    )
    accepted: Annotated[Any, shaped("AcceptanceSpec", "array")] = doc("Answers to warnings, each with a reason.", None)


@dataclass(frozen=True)
class Layer:
    cursor: Cursor
    spec: StudySpec
    doubtful: set[str]
    stem: str
    file: InputFile | None

    def items(self, key: str) -> list[Cursor]:
        with self.cursor.reading.going_on():
            return self.cursor[key].items(f"`{key}`") if key in self.cursor else []
        self.doubtful.add(key)
        return []


class Layers:
    """`layers` runs from the study that extends nothing to the one that was asked for."""

    def __init__(self, study: Path | Mapping[str, Any], folder: Path = Path()) -> None:
        self.reading = Reading()
        if isinstance(study, Path):
            roots = [self._open(study, None)]
        else:
            roots = [(Cursor(_plain(study), Location("<study>"), self.reading, folder), None)]
        while "extends" in (cursor := roots[-1][0]):
            path = named_path(cursor, "extends")
            base = self._open(path, cursor.at("extends"))
            chain = [source.path for _, source in roots if source]
            if any(path.samefile(other) for other in chain):
                loop = " -> ".join(map(str, [*chain, path]))
                cursor.refuse(f"These studies extend each other in a loop: {loop}.", "Remove one `extends`.", "extends")
            if len(roots) > MAX_EXTENDS:
                cursor.refuse(
                    f"The chain of `extends` passes the limit of {MAX_EXTENDS} files.", "Merge some of them.", "extends"
                )
            roots.append(base)
        self.layers = [
            self._layer(cursor, source, index == 0) for index, (cursor, source) in enumerate(reversed(roots))
        ]

    def _open(self, path: Path, named_at: Location | None) -> tuple[Cursor, Source | None]:
        source = Source.read(path, MAX_STUDY_BYTES, named_at)
        value, where, problems = yaml_tree.parse(source.data.decode(source.encoding()), str(path))
        self.reading.problems += problems
        cursor = Cursor(value, where, self.reading, path.parent)
        if not isinstance(value, dict):
            cursor.refuse(
                f"This file is not a study: it holds {shown(value)}.",
                "A study has `components`; `relcli init` writes one.",
            )
        return cursor, source

    def _layer(self, cursor: Cursor, source: Source | None, first: bool) -> Layer:
        if "format" in cursor and (version := cursor["format"].read(fields.positive)) > FORMAT:
            cause = f"This study has format {version:g}: it was written for a newer relcli."
            cursor.refuse(cause, f"This one reads format {FORMAT}. Upgrade it.", "format")
        if "time_unit" in cursor:
            clock = Clock(cursor["time_unit"].read(fields.name))
            if not first and not clock.same_as(self.reading.clock):
                cause = (
                    f"`time_unit` cannot change from {self.reading.clock.unit}, "
                    "that of the study that this one extends."
                )
                cursor.refuse(cause, "Remove it, and write times with their unit.", "time_unit")
            self.reading.clock = clock
        spec, doubtful = cursor.salvage(StudySpec)
        return Layer(
            cursor, spec, doubtful, source.path.stem if source else "study", source.fingerprint if source else None
        )

    @property
    def top(self) -> Layer:
        return self.layers[-1]

    def last_with(self, key: str) -> Layer:
        """The layer whose value for a key holds."""
        return next((layer for layer in reversed(self.layers) if key in layer.cursor), self.top)

    def is_doubtful(self, key: str) -> bool:
        return any(key in layer.doubtful for layer in self.layers)

    def entries(self, key: str) -> dict[str, Cursor]:
        merged: dict[str, Cursor] = {}
        for layer in self.layers:
            if key in layer.cursor:
                try:
                    merged |= layer.cursor[key].entries(f"`{key}`")
                except InputError as error:
                    self.reading.problems += error.problems
                    layer.doubtful.add(key)
        return merged


def _plain(value: Any) -> Any:
    """Python's other containers as the lists and dictionaries that YAML gives."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
