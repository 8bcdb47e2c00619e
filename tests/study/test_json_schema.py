import json

import jsonschema
import pytest
import yaml

from relcli.study.json_schema import json_schema
from tests.support.random_studies import RandomStudy
from tests.support.studies import STUDIES

SCHEMA = json_schema()
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def parsed(text):
    """With text keys, as an editor has them."""
    return yaml.safe_load(json.dumps(yaml.safe_load(text)))


def test_the_command_prints_a_sound_schema_with_descriptions(cli):
    assert cli("schema").json == SCHEMA
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert all(
        "description" in key
        for part in (SCHEMA, SCHEMA["definitions"]["ComponentSpec"])
        for key in part["properties"].values()
    )


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_it_accepts_every_bundled_study(path):
    assert list(VALIDATOR.iter_errors(parsed(path.read_text()))) == []


def test_it_accepts_random_studies():
    assert all(VALIDATOR.is_valid(RandomStudy(seed).study) for seed in range(8))


@pytest.mark.parametrize(
    "key", ["mission_time:", "duty:", "weight:", "low:", "series:", "failures:", "count:", "confidence:", "upper:"]
)
def test_it_rejects_a_misspelt_key(key):
    assert not VALIDATOR.is_valid(parsed((STUDIES / "optical_terminal.yaml").read_text().replace(key, f"x{key}")))
