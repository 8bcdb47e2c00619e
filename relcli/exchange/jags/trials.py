"""The likelihood of trials: of one block, or of a mission in segments."""

from collections.abc import Sequence

from relcli.exchange.jags.blocks import Blocks
from relcli.exchange.jags.calculus import complement, fraction, hazard_of, unnamed
from relcli.exchange.jags.expressions import ZERO, Expression, column, is_call, named, total
from relcli.exchange.jags.observations import Rows
from relcli.exchange.jags.statement import Statement
from relcli.model.likelihood.missions import Failure, failures_in
from relcli.model.likelihood.observation import Observation
from relcli.model.mission import Mission
from relcli.model.records import Trials
from relcli.model.structure.checks import Check
from relcli.model.structure.formula import FAILS, Formula


def of_trials(statement: Statement, record: Trials, seen: Observation, rows: Rows) -> None:
    """The chance of what was seen inside; then a binomial given that; then each cause's share of the failures."""
    mission = statement.study.mission_of(record, record.longest)
    blocks = Blocks(statement, column("duration", record.longest) if record.longest else ZERO)
    as_seen = blocks.works(seen.seen, mission, record.of)

    def given_seen(formula: Formula) -> Expression:
        if not formula.support & seen.seen.support:
            return blocks.works(formula, mission, record.of)
        both = statement.logic.formulas.series([formula, seen.seen])
        return named(f"{record.of} given seen", fraction(blocks.works(both, mission, record.of), as_seen))

    works = given_seen(seen.given_seen(seen.tested))
    rows.binomial("as seen", record.trials, as_seen, record.trials)
    _outcomes(rows, record, works)
    names = (name for name, count in record.seen.causes if count)
    for name, (cause, count) in zip(names, seen.causes(), strict=False):
        if (chance := given_seen(cause)) is not works:
            rows.binomial(f"traced to {name}", count, fraction(hazard_of(chance), hazard_of(works)), count)


def of_missions(statement: Statement, record: Trials, seen: Observation, rows: Rows) -> None:
    """A binomial; then, of the failures, the share that come in the segment and by the cause that is stated."""
    mission, blocks = statement.study.mission_of(record), Blocks(statement)
    needs = [Check(seen.part(leg.name), index) for index, leg in enumerate(mission.legs)]
    through = [blocks.passes(needs[:count], mission) for count in range(len(needs) + 1)]
    _outcomes(rows, record, through[-1])

    def chance_in(index: int, cause: Formula | None) -> Expression:
        before, leg = through[index], mission.legs[index].name
        survived = named(f"{leg} if reached", fraction(through[index + 1], before))
        if cause is None:
            return before * (1 - survived)
        with_cause = unnamed(blocks.passes([*needs[:index], Check(cause, index)], mission))
        spared = named(f"cause lasts {leg}", fraction(with_cause, before))
        return before * (1 - survived) * fraction(hazard_of(spared), hazard_of(survived))

    for failure, count in failures_in(record).items():
        if failure != Failure(None, None):
            cause = seen.cause(failure.cause) if failure.cause else None
            legs = [leg for leg in _legs_of(statement, mission, needs, cause) if failure.leg in (None, leg[0])]
            label = " ".join(f"{word} {name}" for word, name in zip(("in", "by"), failure, strict=True) if name)
            chance = named(f"fails {label}", total(chance_in(index, cause) for _, index in legs))
            rows.binomial(f"failed {label}", count, fraction(chance, 1 - through[-1]), count)


def _legs_of(
    statement: Statement, mission: Mission, needs: Sequence[Check], cause: Formula | None
) -> list[tuple[str, int]]:
    """The name and the index of each in which a mission can fail; with a cause, of those that it alone fails."""
    logic, legs = statement.logic, mission.legs

    def is_fatal(need: Check) -> bool:
        if cause is None:
            return True
        if set(cause.events()).isdisjoint(need.formula.events()):
            return False
        return statement.tree(logic.all_of(legs, [need], Check(cause, need.leg)), legs[need.leg].name) is FAILS

    possible = (need for need in needs if logic.can_miss(legs, needs[: need.leg], need))
    return [(legs[need.leg].name, need.leg) for need in possible if is_fatal(need)]


def _outcomes(rows: Rows, record: Trials, works: Expression) -> None:
    """By whichever of the two chances the model has without a subtraction."""
    if is_call(unnamed(works), "-"):
        rows.binomial("failures", record.failures, complement(works), record.trials)
    else:
        rows.binomial("successes", record.trials - record.failures, works, record.trials)
