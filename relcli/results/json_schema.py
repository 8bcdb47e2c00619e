"""The JSON Schema of each command's result."""

from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from relcli.results.check import CheckJson, ValidationJson
from relcli.results.compare import ComparisonJson, SensitivityJson
from relcli.results.growth import GrowthJson
from relcli.results.plan import DemonstrationJson, FurtherTestsJson
from relcli.results.run import RunCommandJson

RESULTS: dict[str, Any] = {
    "run": RunCommandJson,
    "check": CheckJson,
    "compare": ComparisonJson | SensitivityJson,
    "growth": GrowthJson,
    "plan": DemonstrationJson | FurtherTestsJson,
    "validate": ValidationJson,
}


class _Generator(GenerateJsonSchema):
    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        """Later releases add keys, and must still satisfy a schema that was saved from this one."""
        found = super().model_schema(schema)
        found.pop("additionalProperties", None)
        return found

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def result_schema(command: str) -> dict[str, Any]:
    schema = TypeAdapter(RESULTS[command]).json_schema(schema_generator=_Generator, mode="serialization")
    return {"$schema": _Generator.schema_dialect, **schema, "title": f"The result of relcli {command}"}
