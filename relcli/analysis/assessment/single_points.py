"""Single points of failure: the units, and the common causes, whose failure alone fails the system."""

from collections import Counter

from relcli.model.common_cause import AlphaFactors
from relcli.model.diagram import END, START, SYSTEM, AtLeast, Block, Copies, Network, Standby, Succession, reached
from relcli.model.quantities import logic_of
from relcli.model.segments import Target
from relcli.model.structure.formula import FAILS, WORKS
from relcli.model.study import Study


def single_points_of_failure(study: Study) -> tuple[str, ...]:
    named: dict[str, set[Target]] = {}

    def fatal(block: Block) -> set[Target]:
        """A common cause is taken to strike all the units of its type."""
        match block:
            case str() if block in study.components:
                unit = study.components[block]
                return {Target(block), *([Target(unit.type, True)] if unit.common_cause else [])}
            case str():
                if block not in named:
                    named[block] = fatal(study.diagram.blocks[block])
                return named[block]
            case AtLeast():
                votes = Counter(fault for member in block.members for fault in fatal(member))
                return {fault for fault, count in votes.items() if count > len(block.members) - block.need}
            case Copies() | Standby():
                return {fault for fault in fatal(block.member) if fault.is_common or block.need == block.count}
            case Succession():
                return set.intersection(*map(fatal, block.members))
            case Network():
                stops: dict[Target, set[Block]] = {}
                for member in block.members:
                    for fault in fatal(member):
                        stops.setdefault(fault, set()).add(member)
                return {
                    fault
                    for fault, down in stops.items()
                    if END not in reached(tuple(link for link in block.links if down.isdisjoint(link)), START)
                }

    faults = fatal(SYSTEM)
    units = [name for name in study.components if Target(name) in faults]
    struck = {fault.name for fault in faults if fault.is_common} - {study.components[name].type for name in units}
    causes = (name for name in study.components if name in struck and _strikes_enough(study, name))
    return (*units, *(f"common cause of {name}" for name in causes))


def _strikes_enough(study: Study, kind: str) -> bool:
    """Where no event strikes all the units of a type, one that strikes fewer may still fail the system."""
    model = study.components[kind].common_cause
    if not isinstance(model, AlphaFactors) or model.prior.means[-1]:
        return True
    logic = logic_of(study)
    system, formulas = logic.works(SYSTEM), logic.formulas
    spared = {formulas.make(event): WORKS for event in system.events()}
    struck = (spared | {formulas.make(event): FAILS} for event in system.events() if event.cause == Target(kind, True))
    return any(logic.tree(formulas.substitute(system, states), SYSTEM) is FAILS for states in struck)
