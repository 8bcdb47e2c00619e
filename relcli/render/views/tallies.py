"""A tally of records, in a cell of a table."""

from relcli.analysis.classical.tallies import Tally
from relcli.model.study import Study
from relcli.render import numbers


def tally_cell(tally: Tally, study: Study) -> str:
    parts = [
        tally.trials and f"{tally.trial_failures:.0f}/{tally.trials:.0f}",
        tally.time and f"{tally.time_failures:.0f}/{tally.time:.6g} {numbers.short_unit(study.time_unit)}",
        tally.lifetimes and f"{tally.lifetime_failures:.0f}/{tally.lifetimes:.0f} units",
        tally.readings and f"{tally.readings} readings",
    ]
    return ", ".join(part for part in parts if isinstance(part, str))
