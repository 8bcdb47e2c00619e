"""Draws from the joint posterior until each quantity has the effective draws that were asked for."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from relcli import progress
from relcli.engine.draws import Draws
from relcli.engine.factors import Cluster, Factors
from relcli.engine.shard import ISLANDS, Batch, Shard, batch_width
from relcli.engine.smc import StuckError
from relcli.errors import UntrustworthyError
from relcli.model.graph import Node, Program

T = TypeVar("T")

# Fixed, so that the answer does not depend on the number of cores.
_SHARDS = 2
REPLICATES = _SHARDS * ISLANDS
# With fewer, a bias that the islands share could be as large as the error that they show.
_LEAST_EFFECTIVE = 2_000
_MAX_SWEEPS = 500
_BATCH_WIDTH = 1024
# On shorter arrays, threads lose more in passing the interpreter's lock than they gain.
_THREADED_WIDTH = 400


class _Pulse:
    """Reports progress, and stops the other threads once the first has been interrupted."""

    stopped = False

    def __call__(self, fraction: float, activity: str = "Finding the posterior") -> None:
        if self.stopped:
            raise InterruptedError
        progress.report(activity, fraction)


class Posterior:
    """Later calls to `draw` go on from where earlier ones stopped."""

    def __init__(self, factors: Factors, seed: int, width: int = 256) -> None:
        """`width` is the number of particles on an island."""
        self.factors = factors
        self._width = width
        self._enlarged = False
        self._pulse = _Pulse()
        self._shards = [Shard(factors, (seed, index), self._pulse) for index in range(_SHARDS)]

    def draw(self, hazards: Mapping[Node, int], others: Sequence[Node] = (), averaged: Sequence[Node] = ()) -> Draws:
        """`hazards` maps nodes to effective draws. `others` get the least of those; `averaged` keep only means."""
        nodes = list(dict.fromkeys([*hazards, *others, *averaged]))
        means_only = set(averaged) - {*hazards, *others}
        for node in nodes:
            # Laws are made here, on one thread.
            assert self.factors.is_proper(node)
        clusters = self.factors.clusters(nodes)
        if not clusters:
            return self._independent(nodes, means_only, max(hazards.values()))
        least = min(hazards.values())
        wanted = {
            node: max(count, _LEAST_EFFECTIVE) for node, count in (dict.fromkeys(others, least) | dict(hazards)).items()
        }
        while True:
            try:
                return self._chained(nodes, means_only, clusters, wanted, set(hazards))
            except StuckError as error:
                if self._enlarged:
                    raise _refusal(error) from None
                self._enlarged, self._width = True, 4 * self._width

    def _independent(self, nodes: list[Node], averaged: set[Node], count: int) -> Draws:
        program = Program(nodes)
        batches = math.ceil(count / (REPLICATES * _BATCH_WIDTH))
        width = math.ceil(count / (REPLICATES * batches))

        def run(shard: Shard) -> list[Batch]:
            done: list[Batch] = []
            while len(done) < batches:
                self._pulse(len(done) / batches, "Drawing")
                done.append(shard.evaluate(program, {}, width, averaged))
            return done

        return Draws.joined(self._on_shards(run, min(width, batch_width(program))), lambda _: False)

    def _chained(
        self,
        nodes: list[Node],
        averaged: set[Node],
        clusters: list[Cluster],
        wanted: dict[Node, int],
        hazards: set[Node],
    ) -> Draws:
        self._on_shards(lambda shard: shard.start(clusters, self._width), self._width)
        program = Program(nodes, self._shards[0].held(clusters))
        first = max(wanted, key=wanted.__getitem__)
        ideal = math.ceil(wanted[first] / (REPLICATES * self._width))
        budget = max(_MAX_SWEEPS // (2 if self._enlarged else 1), 40 * ideal)
        kept: dict[Shard, list[Batch]] = {shard: [] for shard in self._shards}
        spacing, needed = 1, ideal

        def run(shard: Shard) -> None:
            while len(kept[shard]) * spacing < needed:
                for _ in range(spacing if kept[shard] else 0):
                    self._pulse(len(kept[shard]) * spacing / needed, "Drawing")
                    shard.sweep(clusters)
                kept[shard].append(shard.evaluate(program, shard.held(clusters), self._width, averaged))

        while True:
            while needed > spacing * 4 * ideal:
                # Successive sweeps are so alike that keeping them all would only cost memory.
                kept, spacing = {shard: batches[1::2] for shard, batches in kept.items()}, 2 * spacing
            self._on_shards(run, self._width)
            draws = Draws.joined(list(kept.values()), lambda node: bool(self.factors.clusters([node])))
            short = {
                node: count / draws.effective(node, node in hazards, node is first) for node, count in wanted.items()
            }
            worst = max(short, key=short.__getitem__)
            if short[worst] <= 1:
                return draws
            done = len(kept[self._shards[0]]) * spacing
            if done >= 2 * budget or (
                done >= budget / 8 and done * short[worst] > (4 if done < budget else 2) * budget
            ):
                got = wanted[worst] / short[worst]
                what = (
                    "has replicates that disagree: "
                    f"they amount to {got:,.0f} effective draws of {wanted[worst]:,} wanted"
                )
                raise StuckError(self.factors.clusters([worst])[0], what)
            needed = min(math.ceil(done * min(short[worst], 3)), 2 * budget)

    def _on_shards(self, work: Callable[[Shard], T], width: int) -> list[T]:
        """The first shard runs on this thread, where Ctrl-C arrives and progress is heard."""
        outcomes: dict[Shard, T | Exception] = {}

        def run(shard: Shard) -> None:
            try:
                with np.errstate(all="ignore"):
                    outcomes[shard] = work(shard)
            except Exception as error:
                outcomes[shard] = error

        here = 1 if width >= _THREADED_WIDTH else _SHARDS
        threads = [threading.Thread(target=run, args=(shard,), daemon=True) for shard in self._shards[here:]]
        for thread in threads:
            thread.start()
        try:
            for shard in self._shards[:here]:
                run(shard)
            for thread in threads:
                thread.join()
        except BaseException:
            self._pulse.stopped = True
            raise
        results = []
        for shard in self._shards:
            if isinstance(outcome := outcomes[shard], Exception):
                raise outcome
            results.append(outcome)
        return results


def _refusal(error: StuckError) -> UntrustworthyError:
    def listed(names: list[str]) -> str:
        return ", ".join(f"'{name}'" for name in names[:8]) + (", ..." if len(names) > 8 else "")

    cluster = error.cluster
    return UntrustworthyError(
        f"For the records of {listed(cluster.blocks)}, which tie together "
        f"{listed([unknown.name for unknown in cluster.unknowns])}, the sampler {error}. "
        "Look for a prior or a record that is far out of line with the rest."
    )
