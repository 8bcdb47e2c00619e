"""A study's posterior as the analyses use it: exact where it can be, and sampled otherwise."""

from collections.abc import Mapping, Sequence

from relcli.engine.draws import Draws
from relcli.engine.factors import Factors
from relcli.engine.posterior import Posterior
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.engine.tails.moments import Emphasis, Tails
from relcli.model.graph import Node
from relcli.model.likelihood import Counts
from relcli.model.quantities import Quantities
from relcli.model.study import Study


class Inference:
    def __init__(self, quantities: Quantities, seed: int, planned: Mapping[Node, Counts] | None = None) -> None:
        self.study, self.quantities, self.seed = quantities.study, quantities, seed
        self.factors = Factors(quantities, planned)
        self._posterior = Posterior(self.factors, seed)
        self.tails = Tails(self.factors, self._posterior, seed)
        self._exact: dict[Node, Exact | None] = {}

    @classmethod
    def of(cls, study: Study, seed: int) -> "Inference":
        return cls(Quantities(study), seed)

    def exact(self, node: Node) -> Exact | None:
        if node not in self._exact:
            self._exact[node] = Exact.of(self.factors, node)
        return self._exact[node]

    def draw(self, hazards: Mapping[Node, int], others: Sequence[Node] = (), averaged: Sequence[Node] = ()) -> Draws:
        """Joint draws, even of nodes that have a closed form."""
        return self._posterior.draw(hazards, others, averaged)

    def marginals(
        self, hazards: Mapping[Node, int], emphases: Mapping[Node, Emphasis] | None = None
    ) -> dict[Node, Marginal]:
        """Leaves out the nodes whose distribution is improper."""
        nodes = [node for node in hazards if self.factors.is_proper(node)]
        wanted = {node: hazards[node] for node in nodes if not self.exact(node)}
        draws = self.draw(wanted) if wanted else None
        return {node: self.marginal(node, draws, (emphases or {}).get(node, Emphasis.DETAIL)) for node in nodes}

    def marginal(self, node: Node, draws: Draws | None, emphasis: Emphasis = Emphasis.DETAIL) -> Marginal:
        if exact := self.exact(node):
            return exact
        assert draws
        return Sampled(draws, node, self.tails, emphasis)
