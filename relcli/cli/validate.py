from relcli.cli import options
from relcli.cli.output import Format, show
from relcli.cli.status import Status, each_study
from relcli.settings import Settings


def validate(paths: options.StudyPaths = None, form: options.OutputFormat = Format.TABLE) -> Status:
    """Look for mistakes in studies and their record files.

    \b
    Example:
      relcli validate ship.yaml
    """
    from relcli.analysis.assessment import proper_inference
    from relcli.cli.inputs import find_studies, open_study
    from relcli.render.validation import validation_views

    studies, status = each_study(find_studies(paths), lambda path: proper_inference(open_study(path), Settings()).study)
    if studies:
        show(validation_views(dict(studies)), form)
    return status
