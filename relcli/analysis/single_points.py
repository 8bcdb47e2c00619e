"""Single points of failure: the units, and the common causes, whose failure alone fails the system."""

from collections import Counter

from relcli.model.diagram import END, START, SYSTEM, AtLeast, Block, Copies, Network, Standby, mentions
from relcli.model.structure.logic import reached
from relcli.model.study import Study

_Fault = tuple[str, bool]  # a name, and whether it is that type's common cause


def single_points_of_failure(study: Study) -> tuple[str, ...]:
    named: dict[str, set[_Fault]] = {}

    def fatal(block: Block) -> set[_Fault]:
        match block:
            case str() if block in study.components:
                unit = study.components[block]
                return {(block, False), (unit.type, True)} if unit.common_cause else {(block, False)}
            case str():
                if block not in named:
                    named[block] = fatal(study.diagram.blocks[block])
                return named[block]
            case AtLeast():
                votes = Counter(fault for member in block.members for fault in fatal(member))
                return {fault for fault, count in votes.items() if count > len(block.members) - block.need}
            case Copies() | Standby():
                faults = fatal(block.member if isinstance(block, Copies) else block.unit)
                return faults if block.need == block.count else {fault for fault in faults if fault[1]}
            case Network():
                stops: dict[_Fault, set[str]] = {}
                for name, _, _ in mentions(block):
                    for fault in fatal(name):
                        stops.setdefault(fault, set()).add(name)
                return {
                    fault
                    for fault, down in stops.items()
                    if END not in reached(tuple(link for link in block.links if down.isdisjoint(link)), START)
                }

    faults = fatal(SYSTEM)
    units = [name for name in study.components if (name, False) in faults]
    kinds = {study.components[name].type for name in units}
    return (
        *units,
        *(f"common cause of {name}" for name in study.components if (name, True) in faults and name not in kinds),
    )
