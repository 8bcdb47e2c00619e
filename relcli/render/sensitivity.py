"""The prior sensitivity of a study, in each form."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from relcli.analysis.results import Assessment
from relcli.analysis.sensitivity import BreakEven, Outcome, Sensitivity
from relcli.analysis.variants import OWN_RECORDS
from relcli.model.diagram import SYSTEM
from relcli.render import numbers, sentences
from relcli.render.document import Column, CsvRow, Heading, Paragraph, Part, Span, Spans, Table, Views
from relcli.render.run_data import JSON_FORMAT, change_json, requirement_json, run_json, summary_row

_RANKED = 15
_NOT_COUNTED = {
    "jeffreys": "in a series it is far from vague about the system",
    OWN_RECORDS: "it leaves out the records whose relevance is below 1",
}


def variant_label(name: str) -> str:
    return {"as_written": "as written", "weaker": "weaker (x 1/2)", "stronger": "stronger (x 2)"}.get(name, name)


def conclusion(result: Sensitivity) -> str:
    own = result.variants.get(OWN_RECORDS)
    if own and OWN_RECORDS not in result.counted and result.changes_verdict(own):
        return f"{_under_priors(result)} A verdict changes without the records whose relevance is below 1."
    return _under_priors(result)


def _under_priors(result: Sensitivity) -> str:
    base = result.as_written
    computed = {name: outcome.assessment for name, outcome in result.counted.items() if outcome.assessment}
    if not base.requirements:
        blocks = sorted(
            (a.blocks[SYSTEM] for a in computed.values()), key=lambda block: -block.mean_failure_probability.value
        )
        low, high = (
            numbers.mean_reliability(block.posterior, block.failure_probability) for block in (blocks[0], blocks[-1])
        )
        return (
            "The study has no requirement. Across the counted priors, "
            f"mean system reliability runs from {low} to {high}."
        )
    if len(base.requirements) == 1:
        state = {"pass": "is met", "fail": "is not met", "undecided": "is too close to call"}[base.verdicts[0]]
        opening = f"The requirement {state} under the priors as written"
    else:
        opening = (
            f"Under the priors as written, the study meets {base.verdicts.count('pass')} of its "
            f"{len(base.requirements)} requirements"
        )
    if changing := [name for name, outcome in result.counted.items() if result.changes_verdict(outcome)]:
        return (
            f"{opening}, but that conclusion rests on the priors: "
            f"it changes under {numbers.joined(changing)}.{_blame(result)}"
        )
    if missing := [name for name in result.counted if name not in computed]:
        return (
            f"{opening}, and no variant that could be computed changes that; "
            f"but {numbers.joined(missing)} could not be.{_blame(result)}"
        )
    if result.unscaled:
        return (
            f"{opening}, and no variant changes that; but the prior of {numbers.joined(result.unscaled)} could not be "
            f"made weaker or stronger, so it is not shown to be robust.{_blame(result)}"
        )
    held = numbers.joined([name for name in computed if name != "as_written"])
    return f"{opening}, and that conclusion holds under {held}.{_blame(result)}"


def _blame(result: Sensitivity) -> str:
    """On whose prior a verdict hangs, as far as trying them one at a time shows."""
    if decisive := [influence.component for influence in result.ranking if influence.changes_verdict]:
        lead = "It hangs on" if result.robust is False else "It does still lean on"
        return (
            f" {lead} the prior of {numbers.joined(decisive)}: "
            f"making {'any one of those' if decisive[1:] else 'that one'} vague changes a verdict."
        )
    if result.robust is not False:
        return ""
    others = [outcome.assessment.verdicts for outcome in result.counted.values() if outcome.assessment]
    changed = [
        i for i, verdict in enumerate(result.as_written.verdicts) if any(other[i] != verdict for other in others)
    ]
    sizes = {
        i.component: max(0.0 if i.probabilities[k].is_noise else abs(i.probabilities[k].value) for k in changed)
        for i in result.ranking
    }
    components = result.as_written.study.components
    untried = [name for name in result.one_at_a_time if name not in sizes and components[name].prior.known is None]
    text = (
        f" Made vague alone, no prior changes a verdict, but that of {max(sizes, key=sizes.__getitem__)} comes nearest."
        if any(sizes.values())
        else ""
    )
    return text + f" The prior of {numbers.joined(untried)} could not be tried alone." * bool(untried)


def _break_even(result: Sensitivity) -> str:
    def side(limit: BreakEven, verb: str, preposition: str) -> str:
        weight = limit.weight or limit.searched_to
        scale, unit = (100, "% of") if weight < 1 else (1, " times")
        amount = numbers.number(scale * weight, scale * (limit.weight_mcse or 0.0), 2).removesuffix(".0") + unit
        if limit.weight is None:
            return f"No verdict changes as they {verb} {preposition} {amount} their stated weight."
        return f"The verdict on '{limit.requirement}' changes when they {verb} to about {amount} their stated weight."

    if not (result.fall and result.rise):
        return "There is none to find: that takes a decided verdict and an informative prior."
    both = f"{side(result.fall, 'fall', 'as far as')} {side(result.rise, 'rise', 'as far as')}"
    return both.replace("they", "the informative priors", 1)


def _variant_row(name: str, outcome: Outcome, base: Assessment) -> list[str]:
    if outcome.assessment is None:
        return [variant_label(name), "not computed", *[""] * (1 + 2 * len(base.requirements))]
    system = outcome.assessment.blocks[SYSTEM]
    row = [
        variant_label(name),
        numbers.mean_reliability(system.posterior, system.failure_probability),
        numbers.reliability_interval(system.posterior, system.failure_probability),
    ]
    for new, old in zip(outcome.assessment.requirements, base.requirements, strict=True):
        row += [
            numbers.chance(new.probability, new.requirement.confidence),
            new.verdict.upper() + " *" * (new.verdict != old.verdict),
        ]
    return row


def _remarks(outcomes: Mapping[str, Outcome]) -> Iterator[Paragraph]:
    for name, outcome in outcomes.items():
        if outcome.problem:
            yield Paragraph(f"{name} could not be computed: {outcome.problem}", quiet=True)
        for reason in dict.fromkeys(outcome.kept.values()):
            names = numbers.joined([unit for unit, why in outcome.kept.items() if why == reason])
            yield Paragraph(f"Under {name}, the stated prior stays for {names}: {reason}.", quiet=True)


def variant_table(result: Sensitivity) -> Iterator[Part]:
    base, study = result.as_written, result.as_written.study
    columns = [Column("Priors", prose=True), Column("Mean"), Column(f"{sentences.level(study)} interval")]
    for requirement in study.requirements:
        columns += [Column(f"P({requirement.name})" if study.requirements[1:] else "P(met)"), Column("Verdict")]
    yield Table(columns, [_variant_row(name, outcome, base) for name, outcome in result.shown.items()])
    if any(map(result.changes_verdict, result.variants.values())):
        yield Paragraph("*: the verdict differs from that under the priors as written.", quiet=True)
    for name, why in _NOT_COUNTED.items():
        if name in result.shown and name not in result.counted:
            yield Paragraph(f"{name} is shown but not counted: {why}.", quiet=True)
    yield from _remarks(result.variants)


def variant_spans(result: Sensitivity) -> Spans:
    study = result.as_written.study
    marks = [
        r.threshold for r in study.requirements if (r.of, r.metric, r.at) == (SYSTEM, "reliability", study.mission_time)
    ]
    summaries = {
        name: outcome.assessment.blocks[SYSTEM].posterior
        for name, outcome in result.shown.items()
        if outcome.assessment
    }
    spans = [
        Span(variant_label(name), s.lower or 0, s.mean or 0, s.upper or 0, marks[0] if marks else None)
        for name, s in summaries.items()
    ]
    return Spans(spans, f"System reliability: o is the mean, ( ) the interval{', | the requirement' * bool(marks)}.")


def ranking_table(result: Sensitivity, everything: bool) -> Iterator[Part]:
    requirements = result.as_written.study.requirements
    columns = [Column("Made vague", prose=True), Column("Change in mean")]
    columns += [Column(f"Change in P({r.name if requirements[1:] else 'met'})") for r in requirements]
    rows = [
        [
            i.component,
            numbers.change(i.mean),
            *(numbers.change(p, in_points=True) for p in i.probabilities),
            "changes" * i.changes_verdict,
        ]
        for i in result.ranking[: None if everything else _RANKED]
    ]
    yield Heading("Whose prior matters")
    if rows:
        yield Table([*columns, Column("Verdict")], rows)
        more = f" --all shows the other {len(result.ranking) - len(rows)}." if len(rows) < len(result.ranking) else ""
        yield Paragraph(
            f"Each row gives one component a vague prior. none: within Monte Carlo noise.{more}", quiet=True
        )
    kept = {unit: why for outcome in result.one_at_a_time.values() for unit, why in outcome.kept.items()}
    failed = {name: Outcome(None, problem=outcome.problem) for name, outcome in result.one_at_a_time.items()}
    yield from _remarks({"this test": Outcome(None, kept)})
    yield from _remarks(failed)
    yield Heading("Break-even")
    yield Paragraph(_break_even(result))


def _document(result: Sensitivity, everything: bool) -> Iterator[Part]:
    study = result.as_written.study
    yield Heading(f"{study.name}: prior sensitivity", 1)
    yield from (sentences.verdict(result.as_written, requirement) for requirement in result.as_written.requirements)
    yield from sentences.warnings(result.as_written)
    yield Heading(f"System reliability{sentences.at_time(study)} under other priors")
    yield from variant_table(result)
    yield variant_spans(result)
    yield from ranking_table(result, everything)
    yield Heading("Conclusion")
    yield Paragraph(conclusion(result))


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    figures = run_json(outcome.assessment) if outcome.assessment else {}
    return {**figures, "kept_priors": dict(outcome.kept), "error": outcome.problem or None}


def _json(result: Sensitivity) -> dict[str, Any]:
    return {
        "name": result.as_written.study.name,
        "robust": result.robust,
        "conclusion": conclusion(result),
        "variants": {name: outcome_json(outcome) for name, outcome in result.variants.items()},
        "one_at_a_time": {name: outcome_json(outcome) for name, outcome in result.one_at_a_time.items()},
        "ranking": [
            {
                "component": influence.component,
                "mean": change_json(influence.mean),
                "probabilities": [change_json(change) for change in influence.probabilities],
                "changes_verdict": influence.changes_verdict,
            }
            for influence in result.ranking
        ],
        "break_even": {"fall": vars(result.fall), "rise": vars(result.rise)} if result.fall and result.rise else None,
    }


def _rows(result: Sensitivity) -> Iterator[CsvRow]:
    study = result.as_written.study
    for kind, outcomes in (("variant", result.variants), ("one_at_a_time", result.one_at_a_time)):
        for name, outcome in outcomes.items():
            assessment = outcome.assessment
            row = {
                "study": study.name,
                "kind": kind,
                "priors": name,
                **summary_row(assessment.blocks[SYSTEM].posterior if assessment else None),
            }
            note = outcome.problem or "; ".join(f"{unit} keeps its prior" for unit in outcome.kept)
            for figures in [requirement_json(r) for r in (assessment.requirements if assessment else ())] or [{}]:
                judged = {
                    "requirement": figures.get("name"),
                    "probability": figures.get("probability"),
                    "probability_mcse": figures.get("mcse"),
                }
                yield {**row, **judged, "verdict": figures.get("verdict"), "note": note}
    for name, limit in (("fall", result.fall), ("rise", result.rise)):
        if limit:
            yield {"study": study.name, "kind": "break_even", "priors": name, **vars(limit)}


def sensitivity_views(results: Sequence[Sensitivity], everything: bool) -> Views:
    return Views(
        lambda: [part for result in results for part in _document(result, everything)],
        lambda: {"format": JSON_FORMAT, "studies": [_json(result) for result in results]},
        lambda: [row for result in results for row in _rows(result)],
    )
