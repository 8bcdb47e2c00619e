"""Makes a formula with shared units smaller, before a decision diagram is built for it."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import count

from relcli.model.structure.formula import Formula, Formulas
from relcli.model.structure.gates import Parallel, Series
from relcli.model.structure.ordering import Circuit


def circuit_of(root: Formula) -> Circuit:
    """Its variables are the formula's largest modules."""
    modules, _ = find_modules(root, lambda formula: () if formula.is_atom else formula.members)
    inputs: dict[Formula, Sequence[Formula]] = {}

    def visit(gate: Formula) -> None:
        for member in gate.members:
            if member not in modules and member not in inputs:
                visit(member)
        inputs[gate] = gate.members

    visit(root)
    return Circuit(root, inputs)


def simplified(formulas: Formulas, circuit: Circuit) -> Formula:
    """One round, which may uncover more. The modules stay as they are."""
    flat: dict[Formula, Formula] = {}
    gates: set[Formula] = set()
    for gate, members in circuit.inputs.items():
        inner = [flat.get(member, member) for member in members]
        if isinstance(gate.operator, Series | Parallel):
            inner = [part for member in inner for part in _opened(member, gate, gates)]
        flat[gate] = formulas.make(gate.operator, inner)
        gates.add(flat[gate])
    root = flat[circuit.root]
    return root if root is not circuit.root else _with_twins_joined(formulas, circuit)


def _opened(member: Formula, gate: Formula, gates: Collection[Formula]) -> Sequence[Formula]:
    """A series within a series is one series, and likewise in parallel."""
    return member.members if member in gates and member.operator == gate.operator else (member,)


def _with_twins_joined(formulas: Formulas, circuit: Circuit) -> Formula:
    """Variables that always stand together, in gates of one kind, need only one between them."""
    users: dict[Formula, list[Formula]] = {}
    for gate, members in circuit.inputs.items():
        for member in members:
            if member not in circuit.inputs:
                users.setdefault(member, []).append(gate)
    twins: dict[tuple[Formula, ...], list[Formula]] = {}
    for variable, gates in users.items():
        if {gate.operator for gate in gates} in ({Series()}, {Parallel()}):
            twins.setdefault(tuple(gates), []).append(variable)
    made: dict[Formula, Formula] = {}
    for shared, variables in twins.items():
        made |= dict.fromkeys(variables, formulas.make(shared[0].operator, variables))
    for gate, members in circuit.inputs.items():
        made[gate] = formulas.make(gate.operator, [made.get(member, member) for member in members])
    return made[circuit.root]


def find_modules(
    root: Formula, members_of: Callable[[Formula], Sequence[Formula]]
) -> tuple[set[Formula], Counter[Formula]]:
    """The subformulas whose insides are reached only through them, and how often each subformula is used.

    By the visit dates of one depth-first walk (Dutuit and Rauzy, 1996).
    """
    clock = count()
    entered: dict[Formula, int] = {}
    left: dict[Formula, int] = {}
    last: dict[Formula, int] = {}
    uses: Counter[Formula] = Counter()

    def visit(formula: Formula) -> None:
        uses[formula] += 1
        if formula not in entered:
            entered[formula] = next(clock)
            for member in members_of(formula):
                visit(member)
            left[formula] = next(clock)
        last[formula] = next(clock)

    visit(root)
    spans: dict[Formula, tuple[int, int]] = {}
    modules = set()
    for formula, exit_date in left.items():
        inside = [spans[member] for member in members_of(formula)]
        earliest = min((span[0] for span in inside), default=exit_date)
        latest = max((span[1] for span in inside), default=entered[formula])
        if earliest > entered[formula] and latest < exit_date:
            modules.add(formula)
        spans[formula] = (min(earliest, entered[formula]), max(latest, last[formula]))
    return modules, uses
