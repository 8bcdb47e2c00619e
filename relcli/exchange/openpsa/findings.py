"""What an import finds on its way: mistakes, and where the study is not quite the model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from relcli.errors import InputError, Problem
from relcli.study.reading.words import listed


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    _named: dict[str, dict[str, None]] = field(default_factory=dict)  # the names that each remark is about
    _by_name: dict[str, dict[str, None]] = field(default_factory=dict)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Keeps a refusal for later, so that all are reported at once."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def stop_at_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems)

    def remark(self, sentence: str, *names: str) -> None:
        self._named.setdefault(sentence, {}).update(dict.fromkeys(names))
        for name in names:
            self._by_name.setdefault(name, {})[sentence] = None

    def remarks_on(self, name: str) -> list[str]:
        return list(self._by_name.get(name, ()))

    @property
    def remarks(self) -> list[str]:
        return [f"{some_of(list(names))}: {text}" if names else text for text, names in self._named.items()]


def some_of(names: list[str], most: int = 12) -> str:
    return listed([*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else names, "and")
