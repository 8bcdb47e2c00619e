"""Tests that run under other conditions than the mission, and what a classical plan can say of those."""

from collections.abc import Callable, Iterable

import numpy as np

from relcli.errors import NOWHERE, InputError
from relcli.model.conditions import Under
from relcli.model.coverage import keys_in
from relcli.model.graph import Node, OfOneUnknown
from relcli.model.laws import Scatter
from relcli.model.mission import Mission
from relcli.model.study import Study
from relcli.numerics.arrays import Array

# From values of a requirement's quantity to those that a test of the same unit would see.
Bridge = Callable[[Array], Array]

_LOG_HAZARDS = np.linspace(-60, 6, 13201)  # so close that a straight line between two is right to six digits
_ROUNDING = 1e-9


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


def bridge(required: Node, tested: Node, draws: tuple[Array, Array]) -> Bridge | None:
    """None unless the one is a function of the other: a multiple, or by way of one hazard. `draws` are of the two."""
    with np.errstate(all="ignore"):
        ratios = draws[1] / draws[0]
    if required.unknowns and np.ptp(ratios) < _ROUNDING * ratios.mean():
        return lambda values: float(ratios.mean()) * values
    if len(required.unknowns) != 1 or required.unknowns != tested.unknowns:
        return None
    if not all(unknown.prior.is_hazard for unknown in required.unknowns):
        return None
    asked, seen = (np.log(np.clip(OfOneUnknown.of(node)(_LOG_HAZARDS), 1e-300, 1e300)) for node in (required, tested))
    return lambda values: np.exp(np.interp(np.log(values), asked, seen))
