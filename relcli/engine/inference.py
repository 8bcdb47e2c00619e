"""A study's posterior as the analyses use it: exact where it can be, and sampled otherwise."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from relcli.engine.draws import Draws
from relcli.engine.factors import Factors
from relcli.engine.posterior import Posterior
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.model.graph import Constant, Node
from relcli.model.likelihood import Counts
from relcli.model.quantities import Quantities
from relcli.model.study import Study

# Particles on an island. A few draws do not pay for a large population.
_WIDE, _NARROW = 512, 64


class Inference:
    def __init__(
        self, quantities: Quantities, seed: int, draws: int, planned: Mapping[Node, Counts] | None = None
    ) -> None:
        """`draws` is about the most effective draws that will be asked for."""
        self.study, self.quantities, self.seed = quantities.study, quantities, seed
        self.factors = Factors(quantities, planned)
        self._posterior = Posterior(
            self.factors, seed, int(np.clip(2 ** math.floor(math.log2(draws / 64)), _NARROW, _WIDE))
        )
        self._exact: dict[Node, Exact | None] = {}

    @classmethod
    def of(cls, study: Study, seed: int, draws: int) -> "Inference":
        return cls(Quantities(study), seed, draws)

    def exact(self, node: Node) -> Exact | None:
        if node not in self._exact:
            self._exact[node] = Exact.of(self.factors, node)
        return self._exact[node]

    def draw(self, hazards: Mapping[Node, int], others: Sequence[Node] = (), averaged: Sequence[Node] = ()) -> Draws:
        """Joint draws, even of nodes that have a closed form."""
        return self._posterior.draw(hazards, others, averaged)

    def marginals(self, hazards: Mapping[Node, int], others: Sequence[Node] = ()) -> dict[Node, Marginal]:
        """Leaves out the nodes whose distribution is improper."""
        nodes = [node for node in (*hazards, *others) if self.factors.is_proper(node)]
        sampled = [node for node in nodes if not self.exact(node)]
        draws = None
        if sampled:
            wanted = {node: hazards[node] for node in sampled if node in hazards}
            rest = [node for node in sampled if node not in hazards]
            draws = self.draw(wanted or {Constant(0.0): min(hazards.values())}, rest)
        return {node: self.marginal(node, draws) for node in nodes}

    def marginal(self, node: Node, draws: Draws | None) -> Marginal:
        if exact := self.exact(node):
            return exact
        assert draws
        return Sampled(draws, node)
