"""Phrases for messages."""

import difflib
from collections.abc import Iterable


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word[:200].casefold(), by_folded, 1, cutoff)
    return by_folded[matches[0]] if matches else None


def listed(names: Iterable[str], last: str = "or", most: int = 20) -> str:
    names = list(names)
    if len(names) > most:
        return ", ".join(names[:most]) + ", ..."
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def did_you_mean(word: str, known: Iterable[str], otherwise: str | None = None) -> str:
    known = list(known)
    if match := closest(word, known):
        return f"Did you mean '{match}'?"
    return otherwise or (f"Use {listed(known)}." if known else "There are none to choose from.")


def shown(value: object) -> str:
    """A value as the user would know it."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = str(value)
    return "nothing" if value is None else f"'{text[:60]}...'" if len(text) > 60 else f"'{text}'"
