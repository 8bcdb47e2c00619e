"""A study's posterior as the analyses use it: exact where it can be, and sampled otherwise."""

import copy
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from relcli.engine.draws import Draws
from relcli.engine.estimates import Estimate
from relcli.engine.factors import Factors, factorise
from relcli.engine.posterior import Posterior
from relcli.engine.sampler.chains import CHAINS
from relcli.engine.sampler.particles import Particles
from relcli.engine.summaries import Exact, Marginal, Sampled
from relcli.engine.tails.moments import Emphasis, Tails
from relcli.errors import InputError, UntrustworthyError
from relcli.model.diagram import SYSTEM
from relcli.model.graph import Node, in_order
from relcli.model.life_table import CELLS
from relcli.model.likelihood.varied import has_axes
from relcli.model.metrics import limit, requirement_node
from relcli.model.quantities import Quantities
from relcli.model.study import Requirement, Study
from relcli.numerics.arrays import Array
from relcli.settings import Settings

_CHECKED_DRAWS = 128
_HARMLESS = 0.002  # an sd in the log-likelihood, which moves no probability by more than half as much
_PILOT_DRAWS, _PILOT_SPREAD = 192, 2.0  # wider than the posterior, to cover its tails and the roughness of a first one
_LATE_FAILURE = "With `defective`, look for a failure long after the rest: it needs a second component in series."


class Inference:
    def __init__(self, factors: Factors, seed: int) -> None:
        self.factors, self.seed = factors, seed
        self.quantities, self.study = factors.quantities, factors.quantities.study
        self.posterior = Posterior(factors, seed)
        self.tails = Tails(factors, self.posterior, seed)
        self._exact: dict[Node, Exact | None] = {}

    @classmethod
    def of(cls, study: Study, seed: int) -> "Inference":
        try:
            inference = cls._thinned(study, seed)
            inference._check_guards()
        except UntrustworthyError as error:
            if any(unit.defective for unit in study.types):
                raise UntrustworthyError(f"{error} {_LATE_FAILURE}") from None
            raise
        return inference

    @classmethod
    def _thinned(cls, study: Study, seed: int) -> "Inference":
        """With lifetimes thinned as far as the posterior itself shows to be harmless."""
        has_numbers = has_axes(study)
        pilot: dict[str, Array] = {}
        # Tables over conditions are first thinned roughly, and then again for the posterior that this gave.
        for cells in (CELLS[0], *CELLS) if has_numbers else CELLS:
            tried = cls(factorise(Quantities(study, cells, pilot)), seed)
            if all(map(tried._is_harmless, tried.factors.errors)):
                break
            pilot = tried._pilot() if has_numbers else {}
        return tried

    def _particles(self, nodes: Iterable[Node], count: int) -> Particles:
        unknowns = in_order({unknown for node in nodes for unknown in node.unknowns})
        every = self.posterior.particles(unknowns, np.random.default_rng(self.seed))
        with np.errstate(all="ignore"):
            return Particles.at(every.target, every.z[:, :count])

    @np.errstate(all="ignore")
    def coordinates(self, nodes: Sequence[Node], count: int) -> dict[Node, Array]:
        """A few joint draws of the unknowns of some nodes, at which to evaluate them."""
        if not any(node.unknowns for node in nodes):
            return {}
        found = self._particles(nodes, count)
        return found.target.coordinates(found.z)[0]

    @np.errstate(all="ignore")
    def _pilot(self) -> dict[str, Array]:
        found = self._particles(filter(self.factors.is_proper, self.factors.errors), _PILOT_DRAWS)
        middle = found.z.mean(axis=1, keepdims=True)
        coordinates = found.target.coordinates(middle + _PILOT_SPREAD * (found.z - middle))[0]
        return {unknown.key: coordinates[unknown] for unknown in found.target.unknowns}

    @np.errstate(all="ignore")
    def _check_guards(self) -> None:
        """Raises InputError where the posterior has gone where it cannot be computed."""
        for node, least, problem in self.factors.guards:
            if self.factors.is_proper(node) and (self._particles([node], CHAINS).values([node])[node] < least).any():
                raise InputError([problem])

    def asking(self, study: Study) -> "Inference":
        """The same posterior, for a study that differs only in its mission and in its requirements."""
        other = copy.copy(self)
        other.study, other.quantities = study, self.quantities.asking(study)
        return other

    def _is_harmless(self, error: Node) -> bool:
        """An error in the log-likelihood does nothing if it is the same wherever the posterior has weight."""
        if not self.factors.is_proper(error):
            return True
        with np.errstate(all="ignore"):
            values = self._particles([error], _CHECKED_DRAWS).values([error])[error]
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
    inference = solved_inference(study, settings)
    inference.factors.require_proper()
    return inference


def solved_inference(study: Study, settings: Settings) -> Inference:
    """The same, but a prior may still be improper."""
    inference = Inference.of(study, settings.seed)
    # The system comes first, since the order of its decision diagram then serves all its parts.
    for name in (SYSTEM, *study.diagram.blocks):
        inference.quantities.block(name)
    return inference
