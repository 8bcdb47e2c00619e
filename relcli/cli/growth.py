from relcli.cli import options
from relcli.cli.output import Format, show
from relcli.settings import DEFAULT_DRAWS, DEFAULT_SEED, Settings


def growth(
    path: options.StudyPath,
    level: options.Level = None,
    through: options.Through = None,
    as_of: options.AsOf = None,
    under: options.Under = None,
    seed: options.Seed = DEFAULT_SEED,
    draws: options.Draws = DEFAULT_DRAWS,
    form: options.OutputFormat = Format.TABLE,
) -> None:
    """Follow reliability phase by phase, against the plan.

    \b
    Example:
      relcli growth test_fix_test.yaml
    """
    from relcli.analysis import growth as analysis
    from relcli.cli.inputs import open_study
    from relcli.render.views.growth import growth_views

    show(growth_views(analysis.growth(open_study(path, through, level, as_of, under), Settings(seed, draws))), form)
