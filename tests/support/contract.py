"""What a release offers, in a form that can be kept and compared."""

import inspect

import typer.main

# The keys of these mappings are the user's names, and no part of the contract.
_BY_NAME = {"blocks", "populations", "one_at_a_time", "fix_effectiveness", "kept_priors", "inputs"}
_KINDS = {dict: "object", list: "array", str: "text", bool: "truth", int: "number", float: "number"}


def key_paths(value, path=""):
    """Each path with the kind of value that it holds. Null may stand anywhere, so it gives only the path."""
    yield path
    if value is not None:
        yield f"{path}: {_KINDS[type(value)]}"
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")
    elif isinstance(value, dict):
        is_by_name = path.rpartition(".")[2] in _BY_NAME or path == "differences.requirements"
        for key, item in value.items():
            yield from key_paths(item, f"{path}.{'*' if is_by_name else key}".lstrip("."))


def flags(app):
    """Of each command, with their defaults."""
    commands = typer.main.get_command(app).commands
    return {
        name: {flag: str(option.default) for option in command.params for flag in option.opts if flag.startswith("-")}
        for name, command in commands.items()
    }


def parameters(function):
    return [f"{p.name} {p.kind.name} {p.default!r}" for p in inspect.signature(function).parameters.values()]
