"""The report's sections on conditions."""

from collections.abc import Iterator
from itertools import islice

from relcli.analysis.findings import Assessment
from relcli.analysis.report.curves import Curve
from relcli.analysis.report.dossier import Dossier
from relcli.model.conditions import Mix
from relcli.render import sentences
from relcli.render.document import Heading
from relcli.render.report import effect_charts
from relcli.render.report.canvas import Picture
from relcli.render.report.page import Section
from relcli.render.views import effects, over

_MOST_LOT_CHARTS = 8


def condition_sections(dossier: Dossier) -> Iterator[Section]:
    assessment = dossier.assessment
    for curve in dossier.curves:
        yield from _curve(assessment, curve)
    yield from effects.effect_table(assessment, everything=len(assessment.medians) <= 60)
    yield from islice(_lots(assessment), _MOST_LOT_CHARTS)
    yield from effects.evidence_tables(assessment, everything=len(assessment.evidence) <= 60)
    for name, plot in dossier.probability_plots.items():
        caption = (
            f"Lifetimes of new units of {name} at each stress. The points assume no distribution, and the lines are "
            "posterior medians. Points that lie on a slope of their own suggest another failure mode at that stress."
        )
        yield Picture(f"stress {name}", caption, effect_charts.probability_figure(assessment.study, name, plot))


def _curve(assessment: Assessment, curve: Curve) -> Iterator[Section]:
    study, name = assessment.study, curve.over.condition.name
    yield Heading(f"Reliability by {name}")
    yield from over.conclusions(curve.over)
    yield from over.new_warnings(assessment, curve.over)
    if curve.band:
        caption = f"System reliability{sentences.at_time(study)}{sentences.under(study, but=name)} against {name}."
        if any(limit.value for limit in curve.over.limits):
            caption += " A diamond marks where a requirement stops passing at its confidence."
        if any(name in dict(leg.under) for leg in study.mission.legs):
            caption += f" Segments that have their own {name} keep it."
        if curve.observed:
            caption += " The system's own tests have their classical intervals."
        yield Picture(f"over {name}", caption, effect_charts.curve_figure(study, curve))
    yield from over.over_table(curve.over)


def _lots(assessment: Assessment) -> Iterator[Picture]:
    study = assessment.study
    for result in assessment.effects.values():
        effect, keys = result.effect, [key for key in result.unknowns if result.effect.is_a_lot(key)]
        if not (keys and effect.condition):
            continue
        ((_, value),) = study.effects.settled(study.mission.conditions, [effect.condition]).under
        asked = [level for level, _ in value.shares] if isinstance(value, Mix) else [str(value)]
        for kind in effect.owners:
            lots = [(str(key.level), result.unknowns[key].posterior) for key in keys if key.kind == kind]
            caption = (
                f"The factor of {effect.name}{f' on {kind}' if kind else ''} for each {effect.condition}, in the order "
                f"of the records, and for a new one. A {effect.condition} with few tests is drawn towards the median."
            )
            if len(lots) > 1:
                figure = effect_charts.lot_figure(study, effect.condition, lots, asked)
                yield Picture(f"lots {effect.name} {kind or ''}", caption, figure)
