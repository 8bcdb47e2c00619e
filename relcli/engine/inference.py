"""A study's posterior as the analyses use it: exact where it can be, and sampled otherwise."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from relcli.engine.draws import Draws
from relcli.engine.estimates import Estimate
from relcli.engine.factors import Factors, factorise
from relcli.engine.posterior import Posterior
from relcli.engine.sampler.particles import Particles
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.engine.tails.moments import Emphasis, Tails
from relcli.model.graph import Node, in_order
from relcli.model.life_table import CELLS
from relcli.model.metrics import limit, requirement_node
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement, Study
from relcli.settings import Settings

_CHECKED_DRAWS = 128
_HARMLESS = 0.002  # an sd in the log-likelihood, which moves no probability by more than half as much


class Inference:
    def __init__(self, factors: Factors, seed: int) -> None:
        self.factors, self.seed = factors, seed
        self.quantities, self.study = factors.quantities, factors.quantities.study
        self.posterior = Posterior(factors, seed)
        self.tails = Tails(factors, self.posterior, seed)
        self._exact: dict[Node, Exact | None] = {}

    @classmethod
    def of(cls, study: Study, seed: int) -> "Inference":
        """With lifetimes thinned as far as the posterior itself shows to be harmless."""
        tried = (cls(factorise(Quantities(study, cells)), seed) for cells in CELLS)
        return next(each for each in tried if all(map(each._is_harmless, each.factors.errors)))

    def asking(self, study: Study) -> "Inference":
        """The same posterior, for a study that differs only in its mission's conditions and in its requirements."""
        other = copy.copy(self)
        other.study, other.quantities = study, self.quantities.asking(study)
        return other

    def _is_harmless(self, error: Node) -> bool:
        """An error in the log-likelihood does nothing if it is the same wherever the posterior has weight."""
        if not self.factors.is_proper(error):
            return True
        every = self.posterior.particles(in_order(error.unknowns), np.random.default_rng(self.seed))
        with np.errstate(all="ignore"):
            values = Particles.at(every.target, every.z[:, :_CHECKED_DRAWS]).values([error])[error]
            return bool(np.std(values) < _HARMLESS)

    def exact(self, node: Node) -> Exact | None:
        if node not in self._exact:
            self._exact[node] = Exact.of(self.factors, node)
        return self._exact[node]

    def draw(self, hazards: Mapping[Node, int], others: Sequence[Node] = (), averaged: Sequence[Node] = ()) -> Draws:
        """Joint draws, even of nodes that have a closed form."""
        return self.posterior.draw(hazards, others, averaged)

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

    def probabilities(self, requirements: Sequence[Requirement], draws: int) -> list[Estimate]:
        """That each requirement is met, and nothing else."""
        nodes = [requirement_node(self.quantities, requirement) for requirement in requirements]
        marginals = self.marginals(dict.fromkeys(nodes, draws))
        return [marginals[node].below(limit(required)) for node, required in zip(nodes, requirements, strict=True)]


def proper_inference(study: Study, settings: Settings) -> Inference:
    """Raises InputError for whatever is wrong with a study that reading it could not show."""
    inference = Inference.of(study, settings.seed)
    for name in study.diagram.blocks:
        inference.quantities.block(name)
    inference.factors.require_proper()
    return inference
