"""Users' text as identifiers and as comments."""

import re
import textwrap
import unicodedata

WIDTH = 118
INDEX = "i"
_LONGEST = 60
_KEYWORDS = (
    # Of models and data files.
    "T I NA c data dim for in length model structure var "
    # Of scripts, which name the nodes to monitor.
    "adapt autoadapt by cd chain clear coda compile dir exit factories factory forceadapt initialize inits list load "
    "ls modules monitor monitors nchains off on parameters pwd rng run sampler samplers seed set stem system thin to "
    "type unload update "
    # Functions. JAGS could tell them from nodes, but a reader could not.
    "abs cos equals exp ifelse ilogit log logfact loggam logit max mean min phi pow probit prod rank rep round sd sin "
    "sort sqrt step sum t tan trunc"
)
_DISTRIBUTIONS = "bern beta bin cat dirch exp gamma lnorm multi norm pois unif weib"


class Identifiers:
    """Gives out each name once."""

    def __init__(self) -> None:
        functions = (prefix + name for prefix in "dpq" for name in _DISTRIBUTIONS.split())
        self._taken = {INDEX, *_KEYWORDS.split(), *functions}
        self._counts: dict[str, int] = {}

    def fresh(self, text: str) -> str:
        name = stem = _spelled(text)
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name


def _spelled(text: str) -> str:
    """In ASCII letters, digits and underscores, starting with a letter."""
    letters = "".join(map(_in_ascii, unicodedata.normalize("NFKD", text)))
    name = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")
    if len(name) > _LONGEST:
        # The end says which of a block's nodes it is.
        name = f"{name[: _LONGEST // 2]}_{name[-_LONGEST // 2 :]}"
    return name if name[:1].isalpha() else f"x_{name}".rstrip("_")


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    if unicodedata.combining(character):
        return ""
    if not character.isalnum():
        return " "
    # A letter of another alphabet has a name, like GREEK SMALL LETTER ALPHA. An ideograph has only its number.
    _, is_letter, letter = unicodedata.name(character, "").rpartition(" LETTER ")
    return f" {letter.lower()} " if is_letter else f" u{ord(character):x} "


def comment(text: str, indent: str = "") -> list[str]:
    """Lines that no text can break out of."""
    shown = "".join(character if character.isprintable() else " " for character in text)
    shown = shown.replace("*/", "* /").replace("/*", "/ *")
    lead = f"{indent}# "
    return textwrap.wrap(shown, WIDTH, initial_indent=lead, subsequent_indent=lead, break_on_hyphens=False)
