"""Optional dependencies."""

from relcli.errors import NOWHERE, InputError, Location


def missing_extra(extra: str, purpose: str, where: Location = NOWHERE) -> InputError:
    # Never by the package's name: on PyPI that belongs to someone else.
    libraries = {"xlsx": "openpyxl", "report": "matplotlib jinja2"}[extra]
    return InputError.at(
        where,
        f"{purpose} needs the `{extra}` extra, which is not installed.",
        f'Run `pip install {libraries}`, or `pip install ".[{extra}]"` in the folder of relcli\'s source.',
    )
