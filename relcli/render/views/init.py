"""What `init --from` writes and says."""

import textwrap

from relcli.analysis.successor import Successor
from relcli.render import numbers
from relcli.render.document import Column, Paragraph, Part, Table, plain
from relcli.study.writer import study_yaml

_LOST = (
    "Each prior stands alone, so what tests of larger blocks and shared populations said of how the components depend "
    "on each other is lost, and the system's interval may come out wider. "
    "A study that `extends` the old one loses nothing."
)
_UNFADING = "The new study has no `half_life`: priors do not fade, so the old records keep their present weight."
_TIED = (
    "The records told of {} and of the effects only together, which no separate priors could hold. So those keep "
    "their old priors, and their records are carried over."
)
_COMMENT_WIDTH = 108


def successor_yaml(result: Successor) -> str:
    text = f"The priors here are the posteriors of {result.old.name}. {_LOST}"
    if result.tied:
        tied = _TIED.format(numbers.joined(list(result.tied)))
        text = f"{text} {tied}" if len(result.tied) < len(result.priors) else f"This follows {result.old.name}. {tied}"
    opening = textwrap.wrap(plain(text), _COMMENT_WIDTH)
    sources = [f"From {plain(file.path)}, SHA-256 {file.sha256}" for file in result.old.files]
    comments = {"name": [*opening, *sources], "tests": ["Add only new records: the old ones are already counted."]}
    return study_yaml(result.new, comments)


def successor_document(result: Successor) -> list[Part]:
    named = {**result.priors, **{f"{name} (common cause)": found for name, found in result.common_causes.items()}}
    rows = [[name, inherited.prior.describe(), inherited.origin] for name, inherited in named.items()]
    return [
        Table([Column(title, prose=True) for title in ("Component", "New prior", "Match to the posterior")], rows),
        *([Paragraph(_TIED.format(numbers.joined(list(result.tied))))] if result.tied else []),
        *([Paragraph(_LOST)] if len(result.tied) < len(result.priors) else []),
        *([Paragraph(_UNFADING)] if result.old.half_life else []),
    ]
