"""The share of a unit's failures that each event of a common-cause model has, and the records that inform it."""

import math
from collections.abc import Iterator

from relcli.exchange.jags.expressions import ONE, ZERO, Expression, Number, total
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.parameters import Parameters
from relcli.exchange.jags.priors import positive, share
from relcli.model.common_cause import AlphaFactors, BetaFactor
from relcli.model.priors.conjugate import Gamma
from relcli.model.structure.formula import Event


def share_of(parameters: Parameters, event: Event, phase: int) -> Expression:
    unit = parameters.study.components[event.name]
    if not (event.part and (model := unit.common_cause)):
        return ONE
    owner = parameters.owner(unit.type)
    if isinstance(model, BetaFactor):
        beta = parameters.once(("beta factor", unit.type), lambda: share(owner.part("beta factor"), model.prior))
        return beta if event.is_shared else 1 - beta
    if not isinstance(model, AlphaFactors):
        owner.refuse("the common-cause model")
    struck = len(event.copy) if event.is_shared else 1
    since = parameters.study.design(unit.type, phase)[0]

    def make() -> Expression:
        note = f"The share of a unit's failures that one set of {struck} of the {model.size} units has."
        value = _of_one_set(parameters, unit.type, since, model, struck)
        return parameters.owner(unit.type, since).part(f"share {struck}").equal_to(value, note)

    return parameters.once(("share", unit.type, since, struck), make)


def multiplicities(parameters: Parameters) -> Iterator[Rows]:
    """A multinomial in the alphas, as a factor for each count."""
    study = parameters.study
    for record in filter(study.weight, study.multiplicities):
        model = study.components[record.of].common_cause
        assert isinstance(model, AlphaFactors)
        rows = Rows(f"multiplicities of {record.of}", record.where, study.weight(record))
        alphas = _alphas(parameters, record.of, study.design(record.of, record.phase)[0], model)
        for struck, (count, alpha) in enumerate(zip(record.events, alphas, strict=True), 1):
            rows.binomial(f"events of {struck}", count, alpha, count)
        yield rows


def _of_one_set(parameters: Parameters, kind: str, since: int, model: AlphaFactors, struck: int) -> Expression:
    sets = math.comb(model.size - 1, struck - 1)
    if model.letters:
        ratios = (1.0, *model.letters, 0.0)
        return Number(math.prod(ratios[:struck]) * (1 - ratios[struck]) / sets)
    alphas = _alphas(parameters, kind, since, model)
    if model.is_staggered:
        return alphas[struck - 1] / sets
    return struck * alphas[struck - 1] / (sets * total(size * alpha for size, alpha in enumerate(alphas, 1)))


def _alphas(parameters: Parameters, kind: str, since: int, model: AlphaFactors) -> list[Expression]:
    """Of the design that came with a phase."""

    def make() -> list[Expression]:
        means, weight = model.prior.means, model.prior.weight
        owners = [parameters.owner(kind, since).part(f"alpha {size}") for size in range(1, model.size + 1)]
        if weight is None:
            return [owner.equal_to(mean) for owner, mean in zip(owners, means, strict=True)]
        # JAGS's own ddirch mixes badly once a test of the group bears on it.
        gammas = [
            positive(owner.part("gamma"), Gamma(weight * mean, 1.0)) if mean else ZERO
            for owner, mean in zip(owners, means, strict=True)
        ]
        note = "The alphas are Dirichlet: independent gammas over their sum."
        whole = parameters.owner(kind, since).part("alpha sum").equal_to(total(gammas), note)
        return [owner.equal_to(gamma / whole) for owner, gamma in zip(owners, gammas, strict=True)]

    return parameters.once(("alphas", kind, since), make)
