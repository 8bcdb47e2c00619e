"""The rules of docs/architecture.md."""

import ast
import graphlib
import re
from itertools import product

import pytest

from relcli.model.families.catalogue import FAMILIES
from tests.support.studies import ROOT

LAYERS = ["cli", "api", "render", "results", "exchange", "analysis", "engine", "study", "model", "numerics"]
ANALYSES = ["report", "planning", "growth", "sensitivity", "assessment", "diagnostics", "findings", "classical"]
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "relcli").rglob("*.py")
    if path.stem not in ("__init__", "__main__")
}


def imported_by(tree):
    """Also within functions, and for type checking only."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


IMPORTS = [(module, name) for module, tree in TREES.items() for name in imported_by(tree)]


def imports(of, names):
    return [(module, name) for module, name in IMPORTS if module.startswith(of) and name.startswith(names)]


@pytest.mark.parametrize(("package", "order"), [("relcli", LAYERS), ("relcli.analysis", ANALYSES)])
def test_imports_go_one_way(package, order):
    for (i, higher), (j, lower) in product(enumerate(order), repeat=2):
        if i < j:
            assert imports(f"{package}.{lower}", f"{package}.{higher}.") == []
    assert all(imports("relcli", f"{package}.{name}.") for name in order if name != "api")


def test_what_all_layers_share_imports_none_of_them():
    layers = tuple(f"relcli.{layer}" for layer in LAYERS)
    assert [(module, name) for module, name in imports("relcli", layers) if not module.startswith(layers)] == []


def test_no_module_imports_itself_through_others():
    graph = {module: set() for module in TREES}
    for module, name in IMPORTS:
        graph[module] |= {name, name.rpartition(".")[0]} & TREES.keys()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES) > 200


def test_the_model_and_the_engine_do_no_input_or_output():
    outside = ("os", "io", "sys", "pathlib", "json", "yaml", "csv", "rich", "typer", "pydantic")
    assert imports(("relcli.model", "relcli.engine", "relcli.numerics"), outside) == []


def test_the_contract_stands_alone():
    assert [name for _, name in imports("relcli.results", "relcli") if not name.startswith("relcli.results")] == []


def test_a_format_knows_nothing_of_what_it_writes():
    assert imports("relcli.render.formats", ("relcli.analysis", "relcli.model", "relcli.render.views")) == []


def test_a_renderer_has_nothing_to_compute_a_statistic_with():
    values = {"Estimate", "NOISE", "Summary", "finite"}
    assert {name.rpartition(".")[2] for _, name in imports("relcli.render", "relcli.engine")} <= values
    tools = (
        "scipy.",
        "numpy.random",
        "relcli.model.quantities",
        "relcli.model.likelihood",
        "relcli.analysis.diagnostics",
    )
    assert imports("relcli.render", tools) == []


def test_only_the_families_and_the_readers_name_a_family():
    names = {f"{family.__module__}.{family.__name__}" for family in FAMILIES.values()}
    users = {module for module, name in IMPORTS if name in names and not module.startswith("relcli.model.families")}
    # There a pass/fail component stands in for one that has a mistake, and for a share.
    assert users == {"relcli.study.sections.components", "relcli.study.forms.catalogue"}


def test_every_path_on_the_architecture_page_exists():
    paths = re.findall(r"`([\w/]+/[\w.]*)`", (ROOT / "docs" / "architecture.md").read_text("utf-8"))
    # A folder may be named without its package, in that package's row.
    places = [ROOT, ROOT / "relcli", *(ROOT / "relcli" / layer for layer in LAYERS)]
    assert len(paths) > 50
    assert [path for path in paths if not any((place / path).exists() for place in places)] == []
