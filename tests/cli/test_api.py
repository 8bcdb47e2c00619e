import numpy as np
import pytest

import relcli
from tests.support.studies import STUDIES, beta, exactly, study


def test_the_api_gives_what_the_command_prints(cli):
    result = relcli.assess(relcli.load(STUDIES / "ship.yaml"), seed=3, at=["15 days"])
    assert (
        result.to_dict() == cli("run", STUDIES / "ship.yaml", "--seed", 3, "--at", "15 days", "--format", "json").json
    )
    assert result.summary("MP", "mtbf").mean == exactly(5440 / 1.5)
    assert result.summary("APS", "mtbf") is None
    assert [requirement.verdict for requirement in result.requirements] == ["fail"]


def test_draws_are_joint_arrays_and_keep_tiny_failure_probabilities():
    result = relcli.assess(
        study({"a": beta(1e10, 2), "b": beta(1e10, np.int64(3))}, {"parallel": ("a", "b")}), draws=1000
    )
    a, b, system = (result.draws(name, failure_probability=True) for name in ("a", "b", "system"))
    assert system == exactly(a * b)
    assert result.draws("a").shape == (1000,)


def test_a_mistake_in_a_dict_is_an_input_error():
    with pytest.raises(relcli.InputError, match="must be a number"):
        relcli.load(study({"a": beta(True, 1)}))


def test_every_promised_name_is_there():
    promised = {"load", "assess", "Result", "Study", "Summary", "Verdict", "InputError", "UntrustworthyError"}
    assert all(callable(getattr(relcli, name)) for name in promised)
