"""The report's sections, in order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from relcli import progress
from relcli.analysis.classical.figures import Classical
from relcli.analysis.report.dossier import Dossier
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Heading, Paragraph
from relcli.render.report import charts, evidence
from relcli.render.report.axis import AVAILABILITY
from relcli.render.report.canvas import Picture, shortened, styled
from relcli.render.report.densities import density_figure
from relcli.render.report.diagram import diagram_figures
from relcli.render.report.effect_sections import condition_sections
from relcli.render.report.growth_section import cumulative_figure, growth_section
from relcli.render.report.mission_section import mission_section
from relcli.render.report.page import Page, Panels, Section
from relcli.render.report.plan_section import plan_section
from relcli.render.views import risk, run_tables, sensitivity
from relcli.render.views.availability import availability_section
from relcli.render.views.outline import WORST, outline

_MOST_BLOCKS = 300  # in the tables and on the common scale
_ROWS_A_FIGURE = 30


def draw_page(dossier: Dossier, options: Sequence[str] = ()) -> Page:
    """`options` are those of the command that the dossier does not show."""
    return _Sections(dossier, options).page()


class _Sections:
    def __init__(self, dossier: Dossier, options: Sequence[str]) -> None:
        self._options = options
        self._dossier, self._assessment, self._study = dossier, dossier.assessment, dossier.assessment.study
        self._entries = outline(self._assessment, len(self._assessment.blocks) <= _MOST_BLOCKS)
        self._shown = list(dict.fromkeys(entry.name for entry in self._entries if entry.name))
        self._requirement = self._assessment.on_the_mission
        self._threshold = self._requirement.requirement.threshold if self._requirement else None

    def page(self) -> Page:
        sections: tuple[Callable[[], Iterator[Section]], ...] = (
            self._verdicts,
            self._system,
            partial(mission_section, self._dossier),
            partial(condition_sections, self._dossier),
            self._diagram,
            self._blocks,
            self._availability,
            self._components,
            self._time,
            self._risk,
            self._priors,
            self._growth,
            self._plan,
            self._evidence,
        )
        with styled():
            drawn = progress.each("Drawing", lambda section: list(section()), sections)
        return Page(self._study, [part for parts in drawn for part in parts])

    def _verdicts(self) -> Iterator[Section]:
        yield Heading("Verdict" if self._assessment.requirements else "Result")
        yield from sentences.headline(self._assessment)
        yield Paragraph(sensitivity.conclusion(self._dossier.sensitivity))
        yield from sentences.warnings(self._assessment)

    def _system(self) -> Iterator[Section]:
        densities, result = self._dossier.densities.get(SYSTEM), self._requirement
        if densities is None:
            return
        chance = numbers.chance(result.probability, result.requirement.confidence) if result else ""
        caption = f"The distribution of the system's reliability{sentences.under(self._study)}, " + (
            "before the tests and after them."
            if densities.prior is not None
            else "after the tests. Its prior is improper, and has no curve."
        )
        figure = density_figure(densities, "", sentences.at_time(self._study), self._threshold, chance)
        yield Heading("The system")
        yield Picture(
            "system",
            caption + (" The shaded area is the probability of meeting the requirement." if result else ""),
            figure,
        )

    def _diagram(self) -> Iterator[Section]:
        when = " at the mission's end" if self._study.segments else ""
        key = (
            f" Each box gives its mean reliability{when}; the darker it is, the more the system would gain if it "
            "never failed."
        )

        def subject(name: str, index: int) -> str:
            if name in self._study.segments:
                return f"What {name} needs."
            return f"Inside {name}." if index else "The system."

        pictures = [
            Picture(
                f"diagram {name}",
                subject(name, index) + (f"{key} A name drawn twice is one unit." if index == 0 else ""),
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
        yield run_tables.reliability_heading(self._study)
        pages = -(-len(rows) // _ROWS_A_FIGURE)
        size = -(-len(rows) // pages)
        for page in range(pages):
            which = f", part {page + 1} of {pages}" if pages > 1 else ""
            figure = charts.interval_figure(
                self._study, rows[page * size : (page + 1) * size], [block for _, block in rows]
            )
            yield Picture("intervals", f"Every block on one scale{which}.", figure)
        yield from run_tables.reliability_table(self._assessment, self._entries)
        yield from run_tables.mtbf_table(self._assessment, self._shown)
        yield from run_tables.mttf_table(self._assessment, self._shown)

    def _availability(self) -> Iterator[Section]:
        parts = list(availability_section(self._assessment, self._shown, everything=False))
        yield from parts[:1]
        if densities := self._dossier.availability:
            result = self._assessment.on_the_availability
            threshold = result.requirement.threshold if result else None
            chance = numbers.chance(result.probability, result.requirement.confidence) if result else ""
            figure = density_figure(densities, "", "", threshold, chance, AVAILABILITY)
            yield Picture("availability", "The distribution of the system's availability.", figure)
        yield from parts[1:]

    def _components(self) -> Iterator[Section]:
        pictures = [
            Picture(f"component {name}", f"Prior, likelihood and posterior of {name}.", density_figure(densities, name))
            for name, densities in self._dossier.densities.items()
            if name != SYSTEM
        ]
        caption = (
            "Dashed grey: the prior. Dotted orange: the likelihood of the component's own records, "
            "where it has some. Solid blue: the posterior, from all records."
        )
        if pictures:
            yield Heading("Components")
            yield Panels(pictures, caption + self._selection())
        yield from run_tables.parameter_table(self._assessment, self._shown)
        yield from run_tables.share_table(self._assessment, self._shown)

    def _selection(self) -> str:
        chosen, types = len(self._dossier.pictured), len(self._study.types)
        if chosen == types:
            return ""
        return f" These are the {chosen} components, of {types:,}, that carry the most uncertainty."

    def _time(self) -> Iterator[Section]:
        dossier, study = self._dossier, self._study
        if dossier.over_time:
            yield Heading("Reliability over time")
            yield Picture(
                "over time",
                "System reliability against the length of the mission.",
                charts.time_figure(study, dossier.over_time),
            )
        if dossier.lives or dossier.readings or dossier.trends:
            yield Heading("The data against their models")
        for name, data in dossier.lives.items():
            caption = (
                f"Lifetimes of new units of {name}. The points assume no distribution, and should follow the curve."
            )
            yield Picture(f"lifetimes {name}", caption, charts.life_figure(study, name, data))
        for (name, member), failures in dossier.trends.items():
            caption = (
                f"The failures of {name} so far, over all its units. The points should follow the curve. "
                "Both flatten at ages that few units reached."
            )
            axis = f"Age of {shortened(member)} ({shortened(study.time_unit)})"
            yield Picture(f"cumulative failures {name}", caption, cumulative_figure(failures, axis, "Posterior mean"))
        for name, readings in dossier.readings.items():
            caption = f"Readings of {name}, against the fit at its parameters' posterior medians."
            yield Picture(f"readings {name}", caption, charts.readings_figure(study, name, readings))

    def _risk(self) -> Iterator[Section]:
        worst = [self._assessment.blocks[name] for name in self._assessment.ranked if name in self._study.components]
        yield from risk.risk_opening(self._assessment)
        if len(worst) > 1:
            yield Picture(
                "risk",
                "The components that the system would gain most from. Fix by the left; test by the right.",
                charts.risk_figure(worst[:WORST]),
            )
        yield from risk.risk_table(self._assessment, everything=False)
        yield from (part for part in risk.ratio_table(self._assessment, False) if not isinstance(part, Heading))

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
        yield Heading(sensitivity.RANKING, 3)
        yield from sensitivity.ranking_table(result, everything=True)
        if selection := self._selection():
            yield Paragraph(selection.strip(), quiet=True)
        yield Heading(sensitivity.BREAK_EVEN, 3)
        yield Paragraph(sensitivity.break_even_sentence(result))

    def _growth(self) -> Iterator[Section]:
        if self._dossier.growth:
            yield from growth_section(self._dossier.growth)

    def _plan(self) -> Iterator[Section]:
        if self._dossier.plan:
            yield from plan_section(self._dossier.plan)

    def _evidence(self) -> Iterator[Section]:
        yield from evidence.sources(self._assessment)
        yield from evidence.records(self._study)
        yield from evidence.method(self._assessment, self._options)
