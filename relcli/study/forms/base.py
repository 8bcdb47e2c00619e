"""Choosing among the forms of a prior by the keys that it has."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any, ClassVar, get_args

from pydantic import GetCoreSchemaHandler, create_model
from pydantic_core import CoreSchema

from relcli.model.families.base import Family
from relcli.model.mission import Usage
from relcli.model.priors.base import Prior
from relcli.model.priors.elicitation import NoFitError, Quantiles
from relcli.model.priors.population import Population
from relcli.model.priors.scalar import ScalarPrior
from relcli.model.study import Requirement
from relcli.study.reading import fields
from relcli.study.reading.cursor import Cursor, keys_of
from relcli.study.reading.fields import OpenProbability, Spec, doc
from relcli.study.reading.nesting import Nested, OneOf, read_as
from relcli.study.reading.words import closest, listed, shown
from relcli.study.reading.yaml_tree import smart_quote_remedy


@dataclass(frozen=True)
class Setting:
    """What a prior may need to know of its component and study. None stands for something that has a mistake."""

    family: Family
    usage: Usage = Usage()
    populations: Mapping[str, Population | None] = field(default_factory=dict)
    requirements: Sequence[Requirement] | None = ()
    running: Callable[[float], float] | None = None  # in a mission in segments: for how long it has run by a time


class Form(Spec):
    @abstractmethod
    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        """`cursor` is where the form stands, for its mistakes."""


class ParametersForm(Form):
    """`{key: {parameter: value, ...}}`, whose parameters are the fields of a prior."""

    builds: ClassVar[type[ScalarPrior]]

    def build(self, cursor: Cursor, setting: Setting) -> Prior:
        (key,) = type(self).model_fields
        return self.builds(**dict(getattr(self, key).get()))


def by_parameters(
    name: str, key: str, prior: type[ScalarPrior], description: str, **parameters: tuple[Any, str]
) -> type[Form]:
    """The form of a prior that needs none of its own. Each parameter has its kind, from `fields`, and its meaning."""
    values: dict[str, Any] = {parameter: (kind, doc(meaning)) for parameter, (kind, meaning) in parameters.items()}
    spec: Any = create_model(f"{name}Parameters", __base__=Spec, **values)
    stated: dict[str, Any] = {key: (Nested[spec], doc(description))}
    form = create_model(name, __base__=ParametersForm, **stated)
    form.builds = prior
    return form


@dataclass(frozen=True, eq=False)
class Forms:
    """The forms that may stand in one place. A schema declares that place as `Nested[Annotated[Form, forms]]`."""

    name: str  # in the JSON Schema
    what: str  # in a mistake
    forms: Sequence[type[Form]]
    named: Mapping[str, Prior] = field(default_factory=dict)
    bare_number: str = ""  # the remedy for a number alone, with {0} for it
    plain: tuple[Any, Callable[[float], Prior]] | None = None  # or else its kind, and the prior that it means

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return OneOf(self.name, lambda: alternatives([self])).__get_pydantic_core_schema__(source, handler)

    def read(self, cursor: Cursor, setting: Setting) -> Prior:
        value = cursor.value
        if isinstance(value, str) and value in self.named:
            return self.named[value]
        if self.plain and not isinstance(value, dict | list | None) and not str(value)[:1].isalpha():
            return self.plain[1](read_as(cursor, self.plain[0]))
        if not isinstance(value, dict):
            cursor.refuse(
                f"{shown(value).capitalize() if value is None else shown(value)} is not {self.what}.",
                self._remedy(value),
            )
        try:
            return cursor.parse(self._choose(cursor)).build(cursor, setting)
        except NoFitError:
            cursor.refuse(
                "No distribution of the family fits these figures.", "They are too close together or too far apart."
            )

    def _remedy(self, value: object) -> str:
        word = str(value)
        if self.bare_number and word[:1].isdigit():
            return self.bare_number.format(word)
        if remedy := smart_quote_remedy(word):
            return remedy
        if match := closest(word, self.named, 0.7):
            return f"Did you mean '{match}'?"
        return f"Use {listed([*self.named, *map(_sketch, self.forms)])}."

    def _choose(self, cursor: Cursor) -> type[Form]:
        given = [str(key) for key in cursor.value]
        known = {key for form in self.forms for key in keys_of(form)}
        meant = {key if key in known else closest(key, known, 0.7) for key in given}
        scores = {form: len(meant & keys_of(form).keys()) for form in self.forms}
        best = [form for form, score in scores.items() if score == max(scores.values()) > 0]
        complete = [form for form in best if meant >= set(_required(form))]
        if len(best) == 1 or len(complete) == 1:
            return (complete or best)[0]
        remedy = f"Use {listed(map(_sketch, best))}." if best else self._remedy("")
        cursor.refuse(f"{{{', '.join(given)}}} is not {self.what}.", remedy)


def alternatives(choices: Sequence[Forms]) -> list[Any]:
    named = dict.fromkeys(name for forms in choices for name in forms.named)
    words = [Annotated[str, *fields.choice(*named)]] if named else []
    numbers = [forms.plain[0] for forms in choices if forms.plain]
    return [*words, *numbers, *dict.fromkeys(form for forms in choices for form in forms.forms)]


def prior_of(stated: Nested[Form], setting: Setting) -> Prior:
    """By the forms that its schema declares."""
    forms: Forms = get_args(stated.declared)[1]
    return forms.read(stated, setting)


def _required(form: type[Form]) -> list[str]:
    return [info.alias or key for key, info in form.model_fields.items() if info.is_required()]


def _sketch(form: type[Form]) -> str:
    return f"{{{', '.join(_required(form))}}}"


def read_quantiles(cursor: Nested[dict[str, float]]) -> Quantiles:
    stated = sorted(
        (read_as(Cursor(key, entry.start, cursor.reading), OpenProbability), entry.number())
        for key, entry in cursor.by_name().items()
    )
    if len(stated) < 2:
        cursor.refuse(
            "A distribution needs at least two quantiles.", "Give them as {probability: value, probability: value}."
        )
    for (p, value), (next_p, next_value) in pairwise(stated):
        if p == next_p or value >= next_value:
            cursor.refuse(
                "Quantiles must rise with their probability, "
                f"but the {p:g} quantile is {value:g} and the {next_p:g} quantile is {next_value:g}.",
                "Each key is the probability of being below its value, "
                f"so the {next_p:g} quantile must be above {value:g}.",
            )
    return stated


def misfit(stated: Quantiles, quantile: Callable[[float], float]) -> str:
    if len(stated) == 2:
        return ""
    return "best fit: " + ", ".join(f"the {p:g} quantile is {quantile(p):.4g} for {value:.4g}" for p, value in stated)
