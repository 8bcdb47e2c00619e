"""The share of a unit's failures that each event of a common-cause model has."""

from relcli.exchange.jags.expressions import ONE, Expression
from relcli.exchange.jags.parameters import Parameters
from relcli.exchange.jags.priors import share
from relcli.model.common_cause import BetaFactor
from relcli.model.structure.formula import Event


def share_of(parameters: Parameters, event: Event) -> Expression:
    unit = parameters.study.components[event.name]
    if not (event.part and (model := unit.common_cause)):
        return ONE
    owner = parameters.owner(unit.type)
    if not isinstance(model, BetaFactor):
        owner.refuse("the common-cause model")
    beta = parameters.once(("common cause", unit.type), lambda: share(owner.part("beta factor"), model.prior))
    return beta if event.is_shared else 1 - beta
