"""Lays expressions out as the statements of a model, and collects its data and its unknowns."""

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relcli.errors import Location
from relcli.exchange.jags import syntax
from relcli.exchange.jags.expressions import Call, Column, Expression, Matrix, Named, Number, Summed, Unknown, beneath
from relcli.exchange.jags.loops import Loop
from relcli.exchange.jags.names import INDEX, Identifiers, comment
from relcli.exchange.jags.syntax import Text
from relcli.numerics.arrays import Array

_INDENT = "  "
_MOST_PLACES = 6  # that a heading lists


class _Place(NamedTuple):
    """Where statements are being written."""

    heading: str
    prefix: str  # of the names that are made there
    varying: Mapping[Column, str]  # the name of each in the data
    body: list[str]  # of the loop


class Writer:
    """A node is written once, however many questions and records come to the same one."""

    def __init__(self) -> None:
        self.data: dict[str, Array] = {}
        self.unknowns: dict[str, Unknown] = {}
        self.size = 0  # about the number of operations in one evaluation of the likelihood
        self.has_matrices = False
        self._identifiers = Identifiers()
        self._reserved: dict[Expression, str] = {}
        self._priors: dict[str, list[str]] = {}
        self._others: dict[str, list[str]] = {}
        self._lasting: dict[Expression, Text] = {}  # of the parameters
        self._written: dict[tuple[str, str], str] = {}  # by label and value
        self._loops = 0

    def reserve(self, node: Named, name: str | None = None) -> str:
        """Before anything is written, so that what is monitored gets the plainest names."""
        self._reserved[node] = name or self._identifiers.fresh(node.label)
        return self._reserved[node]

    def define(self, heading: str, nodes: Iterable[Expression], prefix: str = "") -> None:
        self._others.setdefault(heading, [])
        self._write(nodes, _Place(heading, prefix, {}, []))

    def observe(self, loop: Loop) -> None:
        self._loops += 1
        prefix, observed = f"r{self._loops}", loop.first.observed
        varying = {}
        for column in loop.columns:
            values = loop.values(column)
            if np.ptp(values) or any(column is each.values for each in observed):
                name = self._datum(prefix, column, values)
                varying[column] = f"{name}[{INDEX}]" if loop.size > 1 else name
        place = _Place(f"{prefix}: {loop.first.title}{_lines(loop.places)}", prefix, varying, [])
        lines = self._others.setdefault(place.heading, [])
        texts = self._write([each.distribution for each in observed], place)
        self.size += loop.size * len(texts)
        place.body.extend(f"{varying[each.values]} ~ {texts[each.distribution].text}" for each in observed)
        lines += _loop(loop.size, place.body) if loop.size > 1 else _plain(place.body)

    def model(self) -> list[str]:
        lines = ["model {"]
        for heading, statements in (*self._priors.items(), *self._others.items()):
            lines += [*comment(heading, _INDENT), *statements, ""] if statements else []
        return [*lines[:-1], "}"]

    def _write(self, roots: Iterable[Expression], place: _Place) -> dict[Expression, Text]:
        """Returns the text of all that it had not met among the parameters."""
        fresh: dict[Expression, Text] = {}
        texts = ChainMap(fresh, self._lasting)
        looped: set[Expression] = set(place.varying)
        in_the_loop: dict[str, str] = {}
        for term in beneath(roots, self._lasting):
            if not looped.isdisjoint(term.parts):
                looped.add(term)
            parts = [texts[part] for part in term.parts]
            match term:
                case Number():
                    fresh[term] = syntax.of_number(term.value)
                case Column():
                    fresh[term] = Text(place.varying[term]) if term in looped else syntax.of_number(term.values[0])
                case Call():
                    fresh[term] = syntax.of_call(term.function, parts)
                case Unknown():
                    self._lasting[term] = Text(self._unknown(term, parts[0].text))
                case Matrix():
                    fresh[term] = self._matrix(term, parts, place, term in looped)
                case Summed():
                    self._lasting[term] = self._sum(term, place)
                case Named() if term in looped:
                    value = parts[0].text
                    if value not in in_the_loop:
                        in_the_loop[value] = f"{self._identifiers.fresh(f'{place.prefix} {term.label}')}[{INDEX}]"
                        place.body.append(f"{in_the_loop[value]} <- {value}")
                    fresh[term] = Text(in_the_loop[value])
                case Named():
                    (self._lasting if term.section else fresh)[term] = Text(self._logical(term, parts[0].text, place))
                case _:
                    raise TypeError(f"{term} is no expression of BUGS")
        return fresh

    def _matrix(self, node: Matrix, entries: Sequence[Text], place: _Place, is_looped: bool) -> Text:
        size, lead = len(node.rows), f"{INDEX}, " if is_looped else ""
        rows = [syntax.of_call("c", entries[first : first + size]).text for first in range(0, size * size, size)]
        key = (node.label, " ".join(rows))
        if key not in self._written:
            name = self._identifiers.fresh(f"{place.prefix} {node.label}")
            statements = [f"{name}[{lead}{number}, 1:{size}] <- {row}" for number, row in enumerate(rows, 1)]
            if is_looped:
                place.body.extend(statements)
            else:
                self._others[place.heading] += _plain(statements)
            self._written[key] = f"{name}[{lead}1:{size}, 1:{size}]"
        self.has_matrices = True
        return Text(self._written[key])

    def _sum(self, node: Summed, outer: _Place) -> Text:
        columns = [term for term in beneath([node.summand]) if isinstance(term, Column) and len(term.values) > 1]
        varying = {column: f"{self._datum(outer.prefix, column, column.values)}[{INDEX}]" for column in columns}
        place = outer._replace(varying=varying, body=[])
        summand = self._write([node.summand], place)[node.summand].text
        name = self._identifiers.fresh(f"{place.prefix} {node.label}")
        loop = _loop(len(columns[0].values), [*place.body, f"{name}[{INDEX}] <- {summand}"])
        self._others[place.heading] += [*comment(node.note, _INDENT), *loop]
        return Text(f"sum({name})")

    def _datum(self, prefix: str, column: Column, values: Array) -> str:
        name = self._identifiers.fresh(f"{prefix} {column.label}")
        self.data[name] = values
        return name

    def _logical(self, node: Named, value: str, place: _Place) -> str:
        key = (node.label, value)
        if key in self._written and node not in self._reserved and not node.section:
            return self._written[key]
        label = node.label if node.section else f"{place.prefix} {node.label}"
        name = self._reserved.pop(node, None) or self._identifiers.fresh(label)
        self._written.setdefault(key, name)
        lines = self._priors.setdefault(node.section, []) if node.section else self._others[place.heading]
        lines += [*comment(node.note, _INDENT), *syntax.wrapped(f"{name} <- {value}", _INDENT)]
        return name

    def _unknown(self, node: Unknown, distribution: str) -> str:
        name = self._identifiers.fresh(node.label)
        self.unknowns[name] = node
        cut = "" if node.at_most is None else f" T(, {syntax.numeral(node.at_most)})"
        lines = self._priors.setdefault(node.section, [])
        lines += comment(node.note, _INDENT)
        if node.size:
            lines += _loop(node.size, [f"{name}[{INDEX}] ~ {distribution}{cut}"])
        else:
            lines += syntax.wrapped(f"{name} ~ {distribution}{cut}", _INDENT)
        return name


def _plain(statements: Iterable[str]) -> list[str]:
    return [line for statement in statements for line in syntax.wrapped(statement, _INDENT)]


def _loop(size: int, statements: Iterable[str]) -> list[str]:
    body = (line for statement in statements for line in syntax.wrapped(statement, 2 * _INDENT))
    return [f"{_INDENT}for ({INDEX} in 1:{size}) {{", *body, f"{_INDENT}}}"]


def _lines(places: Sequence[Location]) -> str:
    """Without the files' folders, which differ between machines."""
    by_file: dict[str, dict[int, None]] = {}
    for place in places:
        if place.line:
            by_file.setdefault(place.file.replace("\\", "/").rpartition("/")[2], {})[place.line] = None
    found = []
    for file, lines in by_file.items():
        listed = ", ".join(map(str, list(lines)[:_MOST_PLACES])) + (", ..." if len(lines) > _MOST_PLACES else "")
        found.append(f"{file}, {'lines' if len(lines) > 1 else 'line'} {listed}")
    return f" ({'; '.join(found)})" if found else ""
