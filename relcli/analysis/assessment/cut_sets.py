"""The minimal cut sets of highest mean probability.

For independent members that is the product of their means. Members that share an unknown fail together more often, or
less. The product of their norms is then a bound, by Hölder's inequality, and sets are tried in its order until no
further one can come among the leaders.
"""

import heapq
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from relcli.analysis.findings import CutSet, CutSets
from relcli.engine.estimates import Estimate
from relcli.engine.inference import Inference
from relcli.engine.summaries import Marginal
from relcli.model.diagram import SYSTEM
from relcli.model.fault_tree import FaultTree
from relcli.model.graph import Node
from relcli.model.hazard import failure_probability
from relcli.model.structure.cut_sets import CutSetSearch
from relcli.model.structure.formula import Formula
from relcli.model.structure.gates import Parallel
from relcli.numerics.partition import set_labels
from relcli.settings import Settings

_CANDIDATES = 5_000  # from each of the two searches
_RUNNERS_UP = 10  # which get the same care as the leaders, and may then pass some
_HELD = 2**24  # draws × events
_TIE = 1 + 1e-6

Members = tuple[Formula, ...]


def leading_cut_sets(inference: Inference, known: Mapping[Node, Marginal], settings: Settings) -> CutSets | None:
    """`known` has marginals that need not be found again."""
    if not (wanted := settings.cut_sets):
        return None
    quantities, tree = inference.quantities, FaultTree(inference.study, wanted)
    search = CutSetSearch(tree.tree(tree.works(SYSTEM), SYSTEM))
    missions, shares = quantities.unmixed(quantities.logic.works(SYSTEM), inference.study.mission)
    events = {part: part.events()[0] for part in search.events}
    hazards = [
        {part: quantities.hazard(tree.in_the_model(event), mission, SYSTEM) for part, event in events.items()}
        for mission in missions
    ]
    chances = _Chances(inference, hazards, shares, known, settings.fewer_draws)
    candidates, is_sure = _candidates(search, chances, wanted)
    leaders = heapq.nlargest(wanted + _RUNNERS_UP, candidates, key=candidates.__getitem__)
    labels = {part: tree.label(events[part]) for part in {part for members in leaders for part in members}}
    found = [
        CutSet(tuple(sorted(map(labels.__getitem__, members))), mean)
        for members, mean in zip(leaders, chances.precise(leaders), strict=True)
    ]
    found.sort(key=lambda each: (-float(f"{each.probability.value:.12g}"), len(each.members), each.members))
    return CutSets(tuple(found[:wanted]), None if is_sure else len(candidates))


def _candidates(search: CutSetSearch, chances: "_Chances", wanted: int) -> tuple[dict[Members, float], bool]:
    """With their rough means, and whether they are sure to hold the leaders."""
    found: dict[Members, float] = {}
    best: list[float] = []  # the highest means so far, as a heap

    def add(members: Members) -> None:
        if members not in found:
            found[members] = chances.rough(members)
            (heapq.heappush if len(best) < wanted else heapq.heappushpop)(best, found[members])

    by_means = search.by_product({event: chances.rough((event,)) for event in search.events})
    for members, _ in islice(by_means, wanted):
        add(members)
    for tried, (members, bound) in enumerate(search.by_product(chances.bounds(search.largest))):
        if len(best) == wanted and bound <= best[0] * _TIE:
            break
        if tried == _CANDIDATES:
            for further, _ in islice(by_means, _CANDIDATES):
                add(further)
            return found, False
        add(members)
    return found, True


class _Chances:
    """That some events all fail. `hazards` has those of the events in each mission of a mix."""

    def __init__(
        self,
        inference: Inference,
        hazards: Sequence[Mapping[Formula, Node]],
        shares: Sequence[float],
        known: Mapping[Node, Marginal],
        draws: int,
    ) -> None:
        self._inference, self._known, self._count = inference, known, draws
        self._hazards, self._shares = hazards, shares
        nodes = list(dict.fromkeys(node for own in hazards for node in own.values()))
        self._groups = _groups(inference, hazards)
        sizes = Counter(self._groups.values())
        tied = {own[event] for own in hazards for event in own if sizes[self._groups[event]] > 1}
        self._means = {node: mean.value for node, mean in self._vouched([n for n in nodes if n not in tied]).items()}
        drawn = [node for node in nodes if node in tied]
        values = inference.draw(dict.fromkeys(drawn, min(draws, _HELD // len(drawn)))).values if drawn else {}
        self._fails = {node: failure_probability(values[node]).ravel() for node in drawn}

    def _vouched(self, nodes: Sequence[Node]) -> dict[Node, Estimate]:
        fresh = self._inference.marginals({node: self._count for node in nodes if node not in self._known})
        return {node: (fresh.get(node) or self._known[node]).mean_failure_probability() for node in nodes}

    def _by_group(self, members: Members, hazards: Mapping[Formula, Node]) -> list[list[Node]]:
        found: dict[int, list[Node]] = {}
        for event in members:
            found.setdefault(self._groups[event], []).append(hazards[event])
        return list(found.values())

    def rough(self, members: Members) -> float:
        def mean(nodes: list[Node]) -> float:
            if nodes[0] not in self._fails:
                return self._means[nodes[0]]
            return float(np.prod([self._fails[node] for node in nodes], axis=0).mean())

        products = (math.prod(map(mean, self._by_group(members, own))) for own in self._hazards)
        return sum(share * product for share, product in zip(self._shares, products, strict=True))

    def bounds(self, largest: int) -> dict[Formula, float]:
        """Weights whose product no set of at most so many members can pass."""
        sizes = Counter(self._groups.values())

        def norm(node: Node, order: int) -> float:
            if node not in self._fails:
                return self._means[node]
            most = float(self._fails[node].max())
            return most and most * float(np.mean((self._fails[node] / most) ** order)) ** (1 / order)

        return {
            event: max(norm(own[event], min(sizes[group], largest)) for own in self._hazards)
            for event, group in self._groups.items()
        }

    def precise(self, sets: Sequence[Members]) -> list[Estimate]:
        """With any long tail followed."""
        once = self._inference.quantities.once

        def together(nodes: list[Node]) -> Node:
            return once((Parallel(), tuple(nodes)), lambda: Parallel().node(nodes)) if nodes[1:] else nodes[0]

        factors = [[list(map(together, self._by_group(each, own))) for own in self._hazards] for each in sets]
        means = self._vouched(list(dict.fromkeys(node for each in factors for nodes in each for node in nodes)))
        found = []
        for each in factors:
            parts = [_product([means[n] for n in nodes]).times(s) for nodes, s in zip(each, self._shares, strict=True)]
            found.append(Estimate(sum(part.value for part in parts), sum(part.mcse for part in parts)))
        return found


def _product(factors: Sequence[Estimate]) -> Estimate:
    value = math.prod(factor.value for factor in factors)
    return Estimate(value, value and value * math.hypot(*(factor.relative_error for factor in factors)))


def _groups(inference: Inference, hazards: Sequence[Mapping[Formula, Node]]) -> dict[Formula, int]:
    """Events are independent unless they are given the same number here."""
    ties = [[tie for own in hazards for tie in inference.factors.ties(own[event])] for event in hazards[0]]
    return dict(zip(hazards[0], set_labels(ties), strict=True))
