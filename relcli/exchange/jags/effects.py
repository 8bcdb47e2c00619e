"""The factor k that effects put on a component under some conditions."""

from collections.abc import Callable

from relcli.exchange.jags.expressions import Expression, call, exp, named, product
from relcli.exchange.jags.parameters import Parameters
from relcli.exchange.jags.priors import Owner, positive
from relcli.model.conditions import NEW, TEMPERATURE_SCALES
from relcli.model.effects import Effect, EffectKey
from relcli.model.laws import Arrhenius, Everywhere, Factors, LogLinear, Power, Scatter
from relcli.model.mission import Conditions

_BOLTZMANN = 8.617333262e-5  # eV/K

ValueOf = Callable[[str, float], Expression]


def factor(parameters: Parameters, kind: str, conditions: Conditions, value_of: ValueOf) -> Expression:
    """Under conditions that are settled and no mix. `value_of` gives the column that holds a condition's value."""
    effects, factors = parameters.study.effects, []
    for key, value in effects.keys(kind, conditions):
        effect = effects.by_name[key.effect]
        owner = Owner(f"{key.effect} {key.kind or ''}", f"Effect {effect.name}", effect.where)
        if isinstance(effect.law, Scatter):
            factors.append(_of_lot(parameters, owner, effect, key, value_of))
            continue
        parameter = _parameter(parameters, owner, effect, key)
        if isinstance(effect.law, Factors | Everywhere):
            factors.append(parameter)
        else:
            assert effect.condition
            assert isinstance(value, float)
            factors.append(named(f"{owner.name} k", _law(owner, effect, parameter, value_of(effect.condition, value))))
    return named(f"{kind} k", product(factors)) if len(factors) > 1 else product(factors)


def _parameter(parameters: Parameters, owner: Owner, effect: Effect, key: EffectKey) -> Expression:
    return parameters.once(key, lambda: positive(owner.part(key.level or effect.law.key), effect.law.priors[key.level]))


def _law(owner: Owner, effect: Effect, parameter: Expression, value: Expression) -> Expression:
    match law := effect.law:
        case LogLinear():
            return parameter ** ((value - law.reference) / law.per)
        case Power():
            return (value / law.reference) ** parameter
        case Arrhenius():
            offset, step = TEMPERATURE_SCALES[law.scale]
            return exp(parameter / _BOLTZMANN * (1 / ((law.reference + offset) * step) - 1 / ((value + offset) * step)))
        case _:
            owner.refuse(f"the law `{law.key}`")


def _of_lot(parameters: Parameters, owner: Owner, effect: Effect, key: EffectKey, value_of: ValueOf) -> Expression:
    condition = effect.condition
    assert condition
    assert key.level

    def make() -> tuple[Expression, dict[str, int]]:
        levels = dict.fromkeys([*parameters.study.effects.lots.get(condition, ()), NEW])
        numbers = {level: number for number, level in enumerate(levels, 1)}
        sd = _parameter(parameters, owner, effect, key._replace(level=None))
        note = f"For each {condition}: " + ", ".join(f"[{number}] {level}" for level, number in numbers.items())
        return owner.part("log k").unknown(call("dnorm", 0, sd**-2), (-0.1, 0.1), note, len(numbers)), numbers

    logarithms, numbers = parameters.once((Scatter, key.effect, key.kind), make)
    return named(f"{owner.name} k", exp(logarithms.at(value_of(condition, numbers[key.level]))))
