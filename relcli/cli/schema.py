import json

from relcli.cli.output import write


def schema() -> None:
    """Print the JSON Schema of a study, for completion in editors.

    \b
    Example:
      relcli schema > relcli.schema.json
    """
    from relcli.study.json_schema import json_schema

    write(json.dumps(json_schema(), indent=2) + "\n")
