"""Bayesian system reliability from component tests, system tests and prior knowledge."""

from typing import TYPE_CHECKING, Any

from relcli.errors import InputError, UntrustworthyError
from relcli.version import __version__

if TYPE_CHECKING:
    from relcli.api import Result, Verdict, assess, load
    from relcli.engine.summaries import Summary
    from relcli.model.study import Study

__all__ = ["InputError", "Result", "Study", "Summary", "UntrustworthyError", "Verdict", "__version__", "assess", "load"]


def __getattr__(name: str) -> Any:
    # On first use, so that `relcli --help` does not wait for NumPy.
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("relcli.api"), name)
    raise AttributeError(f"module 'relcli' has no attribute '{name}'")
