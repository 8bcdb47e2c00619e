"""A block's failure probability along some axis, with its credible interval."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relcli.engine.inference import Inference
from relcli.engine.summaries import Summary
from relcli.engine.tails.moments import Emphasis
from relcli.model.diagram import SYSTEM
from relcli.model.mission import Mission
from relcli.numerics.arrays import Array

_DRAWS = 5_000  # enough for a smooth curve
_POINTS_A_LEG = 7


@dataclass(frozen=True)
class Band:
    positions: Array  # times, or values of a condition
    failure_probabilities: Sequence[Summary]


def band(
    inference: Inference, name: str, positions: Array, missions: Sequence[Mission], emphasis: Emphasis = Emphasis.DETAIL
) -> Band:
    nodes = [inference.quantities.block(name, mission) for mission in missions]
    marginals = inference.marginals(dict.fromkeys(nodes, _DRAWS), dict.fromkeys(nodes, emphasis))
    return Band(positions, [marginals[node].reliability(inference.study.credible_level)[1] for node in nodes])


def over_time(inference: Inference, name: str, times: Array, mission: Mission) -> Band:
    return band(inference, name, times, [mission.at(float(time)) for time in times])


def along_the_mission(inference: Inference) -> list[Band]:
    """For each leg, from just after its demands to its end."""
    mission = inference.study.mission
    if not mission.legs:
        return []
    shares = np.linspace(0, 1, _POINTS_A_LEG)
    missions = [
        mission.until(index).with_settings({leg.name: leg.time * share})
        for index, leg in enumerate(mission.legs)
        for share in shares.tolist()
    ]
    found = band(inference, SYSTEM, shares, missions, Emphasis.INCIDENTAL).failure_probabilities
    return [Band(shares, found[first : first + len(shares)]) for first in range(0, len(found), len(shares))]
