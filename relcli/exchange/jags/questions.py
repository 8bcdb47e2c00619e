"""What the run monitors: the blocks' mission reliabilities, and the requirements."""

from dataclasses import dataclass

from relcli.exchange.jags.blocks import Blocks
from relcli.exchange.jags.calculus import fraction, unnamed
from relcli.exchange.jags.expressions import ONE, ZERO, Expression, Named, call, column
from relcli.exchange.jags.mean_times import MeanTimes, NoFormulaError
from relcli.exchange.jags.statement import Statement
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import metric_of
from relcli.model.mission import Mission
from relcli.model.study import Requirement, Study

MOST_BLOCKS = 40  # Each adds a line to the CODA files for every draw.


@dataclass(frozen=True)
class Asked:
    """A requirement's nodes."""

    value: Named
    is_met: Named


def monitored_blocks(study: Study) -> list[str]:
    """The system first. Where there are too many, those highest in the diagram are kept."""
    names = study.block_names
    kept = {*sorted(names, key=lambda name: (name != SYSTEM, -study.diagram.height(name)))[:MOST_BLOCKS]}
    return [name for name in names if name in kept]


def reliabilities(statement: Statement, names: list[str]) -> dict[str, Named]:
    mission = statement.study.mission
    blocks, nodes = _over(statement, mission), {}
    for name in names:
        value = _reliability(blocks, name, mission)
        if isinstance(value, Named) and value.label.strip() == name and not value.section:
            nodes[name] = value
        else:
            nodes[name] = Named(name, unnamed(value))
    return nodes


def asked(statement: Statement, requirement: Requirement, number: int) -> Asked:
    """Raises NoFormulaError."""
    mission, metric = statement.study.mission_for(requirement), metric_of(requirement)
    means = MeanTimes(statement, requirement.of, mission)
    ways = {
        "reliability": lambda: _reliability(_over(statement, mission), requirement.of, mission),
        "mtbf": means.mtbf,
        "mttf": means.mttf,
        "mttr": means.mttr,
        "availability": means.availability,
    }
    if metric.name not in ways:
        raise NoFormulaError(f"relcli has no BUGS for the {metric.label}")
    value = Named(f"requirement {number}", ways[metric.name]())
    is_met = call(">" if metric.higher_is_better else "<", value, requirement.threshold)
    return Asked(value, Named(f"requirement {number} met", is_met))


def _over(statement: Statement, mission: Mission) -> Blocks:
    return Blocks(statement, column("time", mission.time) if mission.time else ZERO)


def _reliability(blocks: Blocks, name: str, mission: Mission) -> Expression:
    statement = blocks.statement
    if not (mission.legs and name in statement.study.segments):
        return blocks.works(statement.quantities.formula(name, mission), mission, name)
    if (index := mission.leg_of(name)) is None:
        return ONE
    needs = statement.logic.needs(mission.legs[: index + 1])
    return fraction(blocks.passes(needs, mission), blocks.passes(needs[:-1], mission))
