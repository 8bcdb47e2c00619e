"""relcli from Python. What is here is a promise to later releases; everything else may change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from relcli.analysis.assessment.joint_draws import joint_hazards
from relcli.analysis.findings import AvailabilityResult, VerdictKind
from relcli.analysis.over import assess_over
from relcli.engine.summaries import Summary
from relcli.limits import MAX_CUT_SETS, MAX_DRAWS, MIN_DRAWS
from relcli.model.diagram import SYSTEM
from relcli.model.study import Study
from relcli.model.sweep import Sweep
from relcli.render.views.over import run_command_json
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings
from relcli.study.load import as_it_stood, load_study
from relcli.study.questions import asked_time, check_cut_sets, mission_value, read_sweep
from relcli.study.reading import fields

Quantity = Literal[
    "posterior",
    "prior",
    "failure_probability",
    "mtbf",
    "failure_rate",
    "mttf",
    "availability",
    "unavailability",
    "mean_up_time",
    "mean_down_time",
    "mttr",
]


@dataclass(frozen=True)
class Verdict:
    name: str
    probability: float
    mcse: float
    verdict: VerdictKind


class Result:
    """An assessed study."""

    def __init__(self, study: Study, settings: Settings, sweep: Sweep | None = None) -> None:
        self._settings = settings
        self._assessment, self._over = assess_over(study, settings, sweep)

    @property
    def blocks(self) -> list[str]:
        return list(self._assessment.blocks)

    @property
    def requirements(self) -> list[Verdict]:
        return [
            Verdict(r.requirement.name, r.probability.value, r.probability.mcse, r.verdict)
            for r in self._assessment.requirements
        ]

    def summary(self, block: str = SYSTEM, quantity: Quantity = "posterior") -> Summary | None:
        """None where the quantity does not exist, such as the MTBF of a pass/fail component."""
        if quantity not in get_args(Quantity):
            raise ValueError(f"quantity must be one of {get_args(Quantity)}")
        found = self._assessment.blocks[block]
        is_of_repair = hasattr(AvailabilityResult, quantity)
        summary: Summary | None = getattr(found.availability if is_of_repair else found, quantity, None)
        return summary

    def draws(self, block: str = SYSTEM, *, failure_probability: bool = False) -> NDArray[np.float64]:
        """Of the block's mission reliability, or of one minus it. Position i is the same joint draw for every block."""
        hazards = self._hazards[block]
        return -np.expm1(-hazards) if failure_probability else np.exp(-hazards)

    def to_dict(self) -> dict[str, Any]:
        """What `relcli run --format json` prints."""
        return run_command_json(self._assessment, self._over).model_dump()

    @cached_property
    def _hazards(self) -> dict[str, NDArray[np.float64]]:
        return joint_hazards(self._assessment.study, self._settings)

    def __repr__(self) -> str:
        return f"<Result of {self._assessment.study.name!r}: {self.summary()}>"


def load(study: str | PathLike[str] | Mapping[str, Any], *, as_of: date | str | None = None) -> Study:
    """From a file, or from a mapping with the same keys. `as_of` leaves out later records. Raises InputError."""
    day = None if as_of is None else fields.day(as_of)
    return load_study(study if isinstance(study, Mapping) else Path(study), as_of=day)


def assess(
    study: Study | str | PathLike[str] | Mapping[str, Any],
    *,
    seed: int = DEFAULT_SEED,
    draws: int = DEFAULT_DRAWS,
    at: Sequence[float | str] = (),
    through: str | None = None,
    as_of: date | str | None = None,
    under: Mapping[str, float | str] | None = None,
    over: tuple[str, str | Sequence[float | str]] | None = None,
    mttf: bool = False,
    cut_sets: int = 0,
) -> Result:
    """Raises InputError for a mistake in the study, and UntrustworthyError where there is no answer to rely on."""
    if not MIN_DRAWS <= draws <= MAX_DRAWS:
        raise ValueError(f"draws must be from {MIN_DRAWS:,} to {MAX_DRAWS:,}")
    if not 0 <= cut_sets <= MAX_CUT_SETS:
        raise ValueError(f"cut_sets must be from 0 to {MAX_CUT_SETS:,}")
    if isinstance(at, str):
        raise ValueError("at must be a list of times")
    if not isinstance(under, Mapping | None):
        raise ValueError('under must be a mapping, like {"site": "field"}')
    if over is not None and (isinstance(over, str) or len(over) != 2):
        raise ValueError('over must be a name and its values, like ("storage", "0..30")')
    if isinstance(study, Study) and as_of is not None:
        raise ValueError("dates are read with the study: give as_of to load, or give assess the file")
    study = study if isinstance(study, Study) else load(study, as_of=as_of)
    times = tuple(asked_time(study, time) for time in at)
    asked = tuple((name, mission_value(study, name, value)) for name, value in (under or {}).items())
    study = as_it_stood(study.asked(asked), through)
    if cut_sets:
        check_cut_sets(study)
    settings = Settings(int(seed), int(draws), times, bool(mttf), int(cut_sets))
    return Result(study, settings, read_sweep(study, *over) if over else None)
