"""The report: its sections in order, as one page that loads nothing from outside."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files

import jinja2

from relcli import progress
from relcli.analysis.dossier import Dossier
from relcli.analysis.results import Classical
from relcli.model.diagram import SYSTEM
from relcli.render import growth, numbers, run_tables, sensitivity, sentences
from relcli.render.document import Heading, Paragraph, Part, plain
from relcli.render.outline import WORST, outline, ranked
from relcli.render.report import charts, evidence
from relcli.render.report.canvas import Picture, styled
from relcli.render.report.densities import density_figure
from relcli.render.report.diagram import diagram_figures

_MOST_BLOCKS = 300  # in the tables and on the common scale
_ROWS_A_FIGURE = 30
_PIXELS_AN_INCH = 108


@dataclass(frozen=True)
class Panels:
    pictures: Sequence[Picture]
    caption: str


Section = Part | Picture | Panels


class Page:
    def __init__(self, dossier: Dossier) -> None:
        self._dossier, self._assessment, self._study = dossier, dossier.assessment, dossier.assessment.study
        self._entries = outline(self._assessment, len(self._assessment.blocks) <= _MOST_BLOCKS)
        self._shown = list(dict.fromkeys(entry.name for entry in self._entries if entry.name))
        on_system = (
            r
            for r in self._assessment.requirements
            if (r.requirement.of, r.requirement.metric, r.requirement.at)
            == (SYSTEM, "reliability", self._study.mission_time)
        )
        self._requirement = next(on_system, None)
        self._threshold = self._requirement.requirement.threshold if self._requirement else None
        sections = (
            self._verdicts,
            self._system,
            self._diagram,
            self._blocks,
            self._components,
            self._time,
            self._risk,
            self._priors,
            self._growth,
            self._evidence,
        )
        with styled():
            self._parts = [
                part for parts in progress.each("Drawing", lambda section: list(section()), sections) for part in parts
            ]

    @property
    def pictures(self) -> list[Picture]:
        groups = (
            [part] if isinstance(part, Picture) else part.pictures if isinstance(part, Panels) else []
            for part in self._parts
        )
        return [picture for group in groups for picture in group]

    def html(self) -> str:
        environment = jinja2.Environment(
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=lambda value: plain(value) if type(value) is str else value,
        )
        folder = files(__package__)
        encoded = progress.each(
            "Saving the figures", lambda picture: base64.b64encode(picture.saved("svg")).decode(), self.pictures
        )
        images = {
            id(picture): (data, *(round(_PIXELS_AN_INCH * side) for side in picture.figure.get_size_inches()))
            for picture, data in zip(self.pictures, encoded, strict=True)
        }
        return environment.from_string(folder.joinpath("page.html.j2").read_text("utf-8")).render(
            study=self._study,
            style=folder.joinpath("page.css").read_text("utf-8"),
            parts=[(type(part).__name__, part) for part in self._parts],
            image=lambda picture: images[id(picture)],
        )

    def figure_files(self) -> Iterator[tuple[str, bytes]]:
        for number, picture in enumerate(self.pictures, start=1):
            stem = f"{number:02}-" + re.sub(r"[^a-z0-9]+", "-", picture.name.lower()).strip("-")[:60]
            yield f"{stem}.svg", picture.saved("svg")
            yield f"{stem}.png", picture.saved("png")

    def _verdicts(self) -> Iterator[Section]:
        yield Heading("Verdict" if self._assessment.requirements else "Result")
        yield from sentences.headline(self._assessment)
        yield Paragraph(sensitivity.conclusion(self._dossier.sensitivity))
        yield from sentences.warnings(self._assessment)

    def _system(self) -> Iterator[Section]:
        beliefs, result = self._dossier.beliefs[SYSTEM], self._requirement
        if not self._assessment.blocks[SYSTEM].posterior.sd:
            return
        chance = numbers.chance(result.probability, result.requirement.confidence) if result else ""
        caption = "What is believed of the system's reliability, " + (
            "before the tests and after them."
            if beliefs.prior
            else "after the tests. Its prior is improper, and has no curve."
        )
        figure = density_figure(beliefs, "", sentences.at_time(self._study), self._threshold, chance)
        yield Heading("The system")
        yield Picture(
            "system", caption + " The shaded area is the probability of meeting the requirement." * bool(result), figure
        )

    def _diagram(self) -> Iterator[Section]:
        key = (
            " Each box gives its mean reliability; the darker it is, the more the system would gain if it never failed."
        )
        pictures = [
            Picture(
                f"diagram {name}",
                "The system." + key + " A name drawn twice is one unit." if index == 0 else f"Inside {name}.",
                figure,
            )
            for index, (name, figure) in enumerate(diagram_figures(self._assessment))
        ]
        yield Heading("Block diagram")
        yield from pictures
        if not pictures:
            yield Paragraph("The diagram has too many blocks to draw. The table below gives its structure.")

    def _blocks(self) -> Iterator[Section]:
        rows = [(name, self._assessment.blocks[name]) for name in self._shown]
        heading, *table = run_tables.reliability_table(self._assessment, self._entries)
        yield heading
        pages = -(-len(rows) // _ROWS_A_FIGURE)
        size = -(-len(rows) // pages)
        for page in range(pages):
            figure = charts.interval_figure(
                self._study, rows[page * size : (page + 1) * size], [block for _, block in rows]
            )
            yield Picture(
                "intervals", "Every block on one scale" + f", part {page + 1} of {pages}" * (pages > 1) + ".", figure
            )
        yield from table
        yield from run_tables.mtbf_table(self._assessment, self._shown)

    def _components(self) -> Iterator[Section]:
        uncertain = {
            name: beliefs
            for name, beliefs in self._dossier.beliefs.items()
            if name != SYSTEM and self._assessment.blocks[name].posterior.sd
        }
        pictures = [
            Picture(f"component {name}", f"Prior, likelihood and posterior of {name}.", density_figure(beliefs, name))
            for name, beliefs in uncertain.items()
        ]
        caption = (
            "Dashed grey: the prior. Dotted orange: the likelihood of the component's own records, "
            "where it has some. Solid blue: the posterior, from all records."
        )
        if pictures:
            yield Heading("Components")
            yield Panels(pictures, caption + self._selection())
        yield from run_tables.parameter_table(self._assessment, self._shown)
        yield from run_tables.belief_table(self._assessment, self._shown)

    def _selection(self) -> str:
        chosen, types = len(self._dossier.beliefs) - 1, len(self._study.types)
        return f" These are the {chosen} components, of {types:,}, that carry the most uncertainty." * (chosen < types)

    def _time(self) -> Iterator[Section]:
        dossier, study = self._dossier, self._study
        if dossier.over_time:
            yield Heading("Reliability over time")
            yield Picture(
                "over time",
                "System reliability against the length of the mission.",
                charts.time_figure(study, dossier.over_time),
            )
        if dossier.lives or dossier.readings:
            yield Heading("The data against their models")
        for name, data in dossier.lives.items():
            caption = (
                f"Lifetimes of new units of {name}. The points assume no distribution, and should follow the curve."
            )
            yield Picture(f"lifetimes {name}", caption, charts.life_figure(study, name, data))
        for name, records in dossier.readings.items():
            caption = f"Readings of {name}, against the fit at its parameters' posterior medians."
            yield Picture(f"readings {name}", caption, charts.readings_figure(self._assessment, name, records))

    def _risk(self) -> Iterator[Section]:
        parts = list(run_tables.risk_table(self._assessment, everything=False))
        worst = [self._assessment.blocks[name] for name in ranked(self._assessment) if name in self._study.components][
            :WORST
        ]
        yield from parts[:2]
        if parts and len(worst) > 1:
            yield Picture(
                "risk",
                "The components that the system would gain most from. Fix by the left; test by the right.",
                charts.risk_figure(worst),
            )
        yield from parts[2:]

    def _priors(self) -> Iterator[Section]:
        result = self._dossier.sensitivity
        rows = [
            (sensitivity.variant_label(name), outcome.assessment.blocks[SYSTEM])
            for name, outcome in result.shown.items()
            if outcome.assessment
        ]
        figure = charts.interval_figure(
            self._study, rows, [replace(block, classical=Classical()) for _, block in rows], self._threshold
        )
        yield Heading("How much rests on the priors")
        yield Paragraph(sensitivity.conclusion(result))
        yield Picture("prior sensitivity", "System reliability from the same records under other priors.", figure)
        yield from sensitivity.variant_table(result)
        for part in sensitivity.ranking_table(result, everything=True):
            if selection := isinstance(part, Heading) and part.text == "Break-even" and self._selection():
                yield Paragraph(selection.strip(), quiet=True)
            yield Heading(part.text, 3) if isinstance(part, Heading) else part

    def _growth(self) -> Iterator[Section]:
        if result := self._dossier.growth:
            yield Heading("Reliability growth")
            yield Picture(
                "growth", "System reliability through each phase, against the plan.", charts.growth_figure(result)
            )
            yield from growth.growth_tables(result)
            yield from (
                Heading(part.text, 3) if isinstance(part, Heading) else part for part in growth.classical_tables(result)
            )

    def _evidence(self) -> Iterator[Section]:
        yield from evidence.sources(self._assessment)
        yield from evidence.records(self._study)
        yield from evidence.method(self._assessment)
