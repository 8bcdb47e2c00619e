"""A study as the files of a JAGS run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from relcli.engine.inference import proper_inference
from relcli.exchange.jags import script
from relcli.exchange.jags.calculus import complement
from relcli.exchange.jags.expressions import Named
from relcli.exchange.jags.loops import loops_of
from relcli.exchange.jags.mean_times import NoFormulaError
from relcli.exchange.jags.names import comment
from relcli.exchange.jags.questions import asked, monitored_blocks, reliabilities
from relcli.exchange.jags.records import all_rows
from relcli.exchange.jags.statement import Statement
from relcli.exchange.jags.writer import Writer
from relcli.model.diagram import SYSTEM
from relcli.model.metrics import metric_of
from relcli.model.quantities import Quantities
from relcli.model.study import Study
from relcli.settings import Settings
from relcli.version import __version__

SYSTEM_FAILS = "system_failure_probability"  # CODA has six digits, too few for a reliability near 1
CHAINS = 4
_MOST_ITERATIONS, _FEWEST_ITERATIONS = 10_000, 1_000
# Iterations times the size of the likelihood. A model with many records gets fewer, to end within minutes.
_WORK = 20_000_000
_READING = (
    "A node with a block's name is its reliability. q is a failure probability on one demand. The nodes r1_..., "
    "r2_... belong to the records under those headings. A zero that is Poisson with mean m adds -m to the "
    "log-likelihood: that states survival, discounted and fractional counts, and densities that JAGS lacks."
)


@dataclass(frozen=True)
class JagsExport:
    files: Mapping[str, str]  # each one's text, by its name
    blocks: Mapping[str, str]  # the node in the CODA files of each block that is monitored
    requirements: Mapping[int, tuple[str, str]]  # by index: the nodes of its value, and of its being met
    notes: tuple[str, ...]  # what is not monitored, and why


@dataclass
class _Monitors:
    blocks: dict[str, str] = field(default_factory=dict)
    requirements: dict[int, tuple[str, str]] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)  # by node
    notes: list[str] = field(default_factory=list)


def jags_export(study: Study, seed: int, *, iterations: int | None = None, chains: int = CHAINS) -> JagsExport:
    """Each chain keeps `iterations`. Raises InputError for a study that has no posterior or that JAGS cannot state."""
    if chains < 1 or (iterations is not None and iterations < 1):
        raise ValueError("chains and iterations must be at least 1")
    # Behind its stand-ins, JAGS would give an answer even where the posterior is improper.
    proper_inference(study, Settings())
    statement, writer, monitors = Statement(Quantities(study)), Writer(), _Monitors()
    for name in sorted(study.diagram.blocks, key=study.diagram.height):
        if not (study.segments and name in (SYSTEM, *study.segments)):
            statement.call_it(statement.logic.works(name), name)
    _write_blocks(statement, writer, monitors)
    _write_requirements(statement, writer, monitors)
    for loop in loops_of(all_rows(statement)):
        writer.observe(loop)
    iterations = iterations or min(max(round(_WORK // (writer.size or 1), -3), _FEWEST_ITERATIONS), _MOST_ITERATIONS)
    starts = script.start_files(writer.unknowns, seed, chains)
    nodes = [script.SYSTEM_ALIAS if node == SYSTEM else node for node in monitors.meanings]
    files = {
        script.MODEL: script.text_of([*_preamble(study, monitors), "", *writer.model()]),
        **({script.DATA: script.data_file(writer.data)} if writer.data else {}),
        **starts,
        script.SCRIPT: script.script(list(starts), bool(writer.data), writer.has_matrices, nodes, iterations),
    }
    return JagsExport(files, monitors.blocks, monitors.requirements, tuple(monitors.notes))


def _write_blocks(statement: Statement, writer: Writer, monitors: _Monitors) -> None:
    study = statement.study
    names = monitored_blocks(study)
    nodes = reliabilities(statement, names)
    alias, fails = Named(script.SYSTEM_ALIAS, nodes[SYSTEM]), Named(SYSTEM_FAILS, complement(nodes[SYSTEM]))
    for node in (alias, fails):
        writer.reserve(node)
    for name, node in nodes.items():
        monitors.blocks[name] = writer.reserve(node, SYSTEM if name == SYSTEM else None)
        if name == SYSTEM:
            monitors.meanings |= {SYSTEM: "the system's mission reliability", SYSTEM_FAILS: "one minus that"}
        elif name in study.segments:
            monitors.meanings[monitors.blocks[name]] = f"the reliability of '{name}', given the earlier segments"
        else:
            monitors.meanings[monitors.blocks[name]] = f"the mission reliability of '{name}'"
    if left_out := len(study.block_names) - len(names):
        monitors.notes.append(f"The lowest {left_out:,} of the {len(study.block_names):,} blocks are not monitored.")
    upwards = sorted(names, key=lambda name: (name == SYSTEM, study.diagram.height(name)))
    writer.define("The mission", [*(nodes[name] for name in upwards), alias, fails])


def _write_requirements(statement: Statement, writer: Writer, monitors: _Monitors) -> None:
    for index, requirement in enumerate(statement.study.requirements):
        try:
            nodes = asked(statement, requirement, index + 1)
        except NoFormulaError as error:
            monitors.notes.append(f"The requirement '{requirement.name}' is not monitored: {error}.")
            continue
        value, is_met = monitors.requirements[index] = writer.reserve(nodes.value), writer.reserve(nodes.is_met)
        metric = metric_of(requirement)
        monitors.meanings[value] = f"the {metric.label} of '{requirement.of}', for '{requirement.name}'"
        monitors.meanings[is_met] = (
            f"1 if that {metric.verb} {requirement.threshold:.10g}. It passes if the mean is at least "
            f"{requirement.confidence:g}"
        )
        writer.define(f"Requirement {index + 1}: {requirement.name}", [nodes.is_met], f"requirement {index + 1}")


def _preamble(study: Study, monitors: _Monitors) -> list[str]:
    paragraphs = [
        [study.name, f"Written by relcli {__version__} for JAGS 4. Times are in {study.time_unit}."],
        [_READING],
        ["Monitored:", *(f"{node}: {meaning}" for node, meaning in monitors.meanings.items())],
        monitors.notes,
    ]
    lines: list[str] = []
    for paragraph in filter(None, paragraphs):
        lines += [*(line for text in paragraph for line in comment(text)), "#"]
    return lines[:-1]
