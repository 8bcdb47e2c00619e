"""What all the parts of one export share: the study's logic, its unknowns, and the names of its blocks."""

from collections.abc import Callable, Sequence

from relcli.exchange.jags import gates
from relcli.exchange.jags.expressions import Expression, total
from relcli.exchange.jags.parameters import Parameters
from relcli.model.mission import Mission
from relcli.model.quantities import Quantities
from relcli.model.structure.formula import Formula
from relcli.model.structure.gates import Gate


class Statement:
    """Of `quantities` only the Boolean logic is used, and never a node."""

    def __init__(self, quantities: Quantities) -> None:
        self.study, self.quantities, self.logic = quantities.study, quantities, quantities.logic
        self.parameters = Parameters(self.study)
        self._labels: dict[Formula, str] = {}

    def tree(self, formula: Formula, name: str) -> Formula:
        return self.logic.tree(formula, name)

    def call_it(self, formula: Formula, name: str) -> None:
        """So that its node has that block's name wherever it turns up."""
        self._labels.setdefault(self.tree(formula, name), name)

    def label(self, tree: Formula) -> str | None:
        return self._labels.get(tree)

    def gate(self, gate: Gate, members: Sequence[Expression], label: str, block: str) -> Expression:
        return self.sized(block, lambda: gates.works(gate, members, label))

    def sized(self, block: str, make: Callable[[], Expression]) -> Expression:
        try:
            return make()
        except gates.TooLargeError as error:
            raise error.refusal(block, self.study.places.get(block, self.study.where)) from None

    def over_levels(self, formula: Formula, mission: Mission, value: Callable[[Mission], Expression]) -> Expression:
        """The mean over the levels of a mix."""
        missions, shares = self.quantities.unmixed(formula, mission)
        return total(share * value(each) for each, share in zip(missions, shares, strict=True))
