import ast

from tests.support.studies import ROOT

LAYERS = ["cli", "api", "render", "analysis", "engine", "study", "model"]


def imports_by_layer():
    for path in (ROOT / "relcli").rglob("*.py"):
        layer = path.relative_to(ROOT / "relcli").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield from ((path, layer, f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((path, layer, alias.name) for alias in node.names)


def rank(layer):
    return LAYERS.index(layer) if layer in LAYERS else -1 if layer.startswith("__") else len(LAYERS)


def test_imports_go_one_way():
    own = [(path, layer, name) for path, layer, name in imports_by_layer() if name.startswith("relcli.")]
    assert len(own) > 100
    assert [(path, name) for path, layer, name in own if rank(name.split(".")[1]) < rank(layer)] == []


def test_the_model_and_the_engine_do_no_input_or_output():
    outside = {"os", "io", "pathlib", "json", "yaml", "csv", "rich", "typer", "pydantic"}
    assert [
        (path, name)
        for path, layer, name in imports_by_layer()
        if layer in ("model", "engine") and name.split(".")[0] in outside
    ] == []
