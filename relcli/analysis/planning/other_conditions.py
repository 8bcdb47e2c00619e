"""Tests that run under other conditions than the mission."""

from collections.abc import Iterable

from relcli.errors import NOWHERE, InputError
from relcli.model.conditions import Under
from relcli.model.coverage import keys_in
from relcli.model.laws import Scatter
from relcli.model.mission import Mission
from relcli.model.study import Study


def check_felt(study: Study, blocks: Iterable[str], test_under: Under) -> None:
    blocks = list(blocks)
    for name, _ in test_under:
        if not any(name in study.conditions_on(block) for block in blocks):
            tested = ", ".join(f"'{block}'" for block in blocks)
            raise InputError.at(NOWHERE, f"--test-under: No effect of '{name}' acts on {tested}.", "Leave it out.")


def is_known_apart(study: Study, block: str, asked: Mission, tested: Mission) -> bool:
    """Whether all that tells two missions apart for a block is fixed."""
    differing = set(keys_in(study, block, asked)) ^ set(keys_in(study, block, tested))
    laws = ((study.effects.by_name[key.effect].law, key.level) for _, key, _ in differing)
    return all(not isinstance(law, Scatter) and law.priors[level].known is not None for law, level in laws)
