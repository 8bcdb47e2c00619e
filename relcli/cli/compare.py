from typing import Annotated

import typer

from relcli.cli import options
from relcli.cli.output import Format, show
from relcli.cli.status import Status, each_study
from relcli.errors import NOWHERE, InputError
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings


def compare(
    paths: options.StudyPaths = None,
    prior_sensitivity: Annotated[
        bool, typer.Option("--prior-sensitivity", help="Assess each study under other priors.")
    ] = False,
    level: options.Level = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    everything: options.Everything = False,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
    form: options.OutputFormat = Format.TABLE,
) -> Status:
    """Try other priors, or set studies side by side.

    \b
    Examples:
      relcli compare --prior-sensitivity ship.yaml
      relcli compare before.yaml after.yaml
    """
    from relcli.analysis import comparison
    from relcli.analysis.sensitivity import priors
    from relcli.cli.discovery import find_studies
    from relcli.cli.inputs import open_study
    from relcli.render.views.compare import comparison_views
    from relcli.render.views.sensitivity import sensitivity_views

    found, settings = find_studies(paths), Settings(seed, draws)
    if prior_sensitivity:
        results, status = each_study(
            found, lambda path: priors.prior_sensitivity(open_study(path, through, level, as_of, under), settings)
        )
        if results:
            show(sensitivity_views([result for _, result in results], everything), form)
        return status
    if len(found) < 2:
        raise InputError.at(
            NOWHERE, "There is only one study to compare.", "Name two or more, or add --prior-sensitivity."
        )
    studies, status = each_study(found, lambda path: open_study(path, through, level, as_of, under))
    if status == Status.DONE:
        show(comparison_views(comparison.compare([study for _, study in studies], settings), everything), form)
    return status
