"""The gate's outcome: in each form, as JUnit, and as GitHub's annotations."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from relcli.analysis.gate import Checked
from relcli.errors import InputError, Location
from relcli.model.study import Requirement
from relcli.render import numbers, sentences
from relcli.render.document import CsvRow, Heading, Paragraph, Part, Views, plain
from relcli.render.markdown import markdown
from relcli.render.run_data import JSON_FORMAT, doubt_codes, requirement_rows, run_json
from relcli.render.run_tables import file_table
from relcli.render.sensitivity import outcome_json, variant_table


def _judged(checked: Checked) -> Iterator[tuple[Requirement, Paragraph]]:
    assessment = checked.assessment
    for index, result in enumerate(assessment.requirements if assessment else ()):
        assert assessment
        text, verdicts = sentences.verdict(assessment, result).text, checked.under_variants(index)
        against = []
        for verdict, phrase in (("fail", "fails"), ("undecided", "is undecided")):
            if names := [name for name, found in verdicts.items() if found == verdict and name != "as_written"]:
                against.append(f"It {phrase} under {numbers.joined(names)}.")
        if checked.unscaled and result.verdict == "pass":
            against.append(f"The prior of {numbers.joined(checked.unscaled)} could not be made weaker or stronger.")
        if against and result.verdict == "pass":
            text = f"{' '.join(against)} It passes under the priors as written. {text}"
        else:
            text = " ".join([text, *against])
        if checked.is_held(index):
            text += " --strict does not let it pass: remove the cause, or answer the warning under `accepted`."
        yield result.requirement, Paragraph(text, checked.verdicts[index].upper())


def _document(results: Sequence[Checked]) -> Iterator[Part]:
    for checked in results:
        if checked.assessment is None:
            yield Heading(checked.path, 1)
            yield Paragraph(f"This study could not be checked: {checked.error}", "ERROR")
            continue
        yield Heading(f"{checked.assessment.study.name} ({checked.path})", 1)
        yield from (paragraph for _, paragraph in _judged(checked))
        yield from variant_table(checked.sensitivity) if checked.sensitivity else ()
        yield from sentences.warnings(checked.assessment)
        yield from file_table(checked.assessment.study)
    counts = Counter(verdict for checked in results for verdict in checked.verdicts)
    errors = sum(checked.assessment is None for checked in results)
    undecided = f", {counts['undecided']} undecided" * bool(counts["undecided"])
    yield Paragraph(
        f"Requirements: {counts['pass']} passed, {counts['fail']} failed{undecided}."
        + f" Studies not checked: {errors}." * bool(errors)
    )


def _json(checked: Checked) -> dict[str, Any]:
    result = {**(run_json(checked.assessment) if checked.assessment else {}), "path": checked.path}
    if checked.sensitivity:
        result["robust"] = checked.sensitivity.robust
        result["variants"] = {name: outcome_json(outcome) for name, outcome in checked.sensitivity.variants.items()}
    return result | {
        "passed": set(checked.verdicts) == {"pass"},
        "error": str(checked.error) if checked.error else None,
    }


def _rows(checked: Checked) -> list[CsvRow]:
    if checked.assessment is None:
        return [{"path": checked.path, "error": str(checked.error)}]
    assessment, has_worst = checked.assessment, checked.sensitivity or checked.strict
    rows = zip(requirement_rows(assessment), checked.verdicts, assessment.requirements, strict=True)
    return [
        {
            "path": checked.path,
            **row,
            **({"worst_verdict": verdict} if has_worst else {}),
            "under_warnings": "; ".join(doubt_codes(assessment, result)),
        }
        for row, verdict, result in rows
    ]


def gate_views(results: Sequence[Checked]) -> Views:
    return Views(
        lambda: list(_document(results)),
        lambda: {"format": JSON_FORMAT, "studies": [_json(checked) for checked in results]},
        lambda: [row for checked in results for row in _rows(checked)],
    )


def junit(results: Sequence[Checked]) -> str:
    root, taken = ElementTree.Element("testsuites", name="relcli"), Counter[str]()
    for checked in results:
        suite = ElementTree.SubElement(root, "testsuite", name=plain(checked.path))
        # Jenkins takes what is before the last dot as a package.
        classname = "relcli." + plain(os.path.splitext(checked.path)[0]).replace(".", "_")
        cases = [(requirement.name, paragraph, requirement.where) for requirement, paragraph in _judged(checked)]
        for name, paragraph, where in cases or [
            ("study", Paragraph(str(checked.error), "ERROR"), Location(checked.path))
        ]:
            # GitLab drops a case that has the name of another.
            taken[name := plain(name)] += 1
            name += f" ({taken[name]})" * (taken[name] > 1)
            case = ElementTree.SubElement(
                suite, "testcase", name=name, classname=classname, file=plain(where.file), time="0"
            )
            tag, text = {"PASS": "system-out", "FAIL": "failure"}.get(paragraph.label, "error"), plain(paragraph.text)
            # Jenkins shows the message, and GitLab the body.
            ElementTree.SubElement(
                case, tag, {} if tag == "system-out" else {"message": text, "type": paragraph.label.lower()}
            ).text = text
        if checked.assessment and checked.assessment.warnings:
            lines = (plain(sentences.warning(warning).text) for warning in checked.assessment.warnings)
            ElementTree.SubElement(suite, "system-err").text = "\n".join(lines)
    for element in (root, *root):
        for key, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(key, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _annotation(kind: str, where: Location, title: str, message: str) -> str:
    def escaped(text: str, special: str) -> str:
        text = "%0A".join(plain(line).replace("%", "%25") for line in text.splitlines())
        return text.translate({ord(character): f"%{ord(character):02X}" for character in special})

    workspace = os.environ.get("GITHUB_WORKSPACE")
    file = os.path.relpath(where.file, workspace) if workspace and where.file else where.file
    place = f"file={escaped(file, ':,')},line={max(where.line, 1)},col={max(where.column, 1)}"
    return f"::{kind} {place},title={escaped(title, ':,')}::{escaped(message, '').replace('::', ': :')}\n"


def annotations(results: Sequence[Checked]) -> str:
    lines = []
    for checked in results:
        if isinstance(checked.error, InputError):
            lines += [
                _annotation("error", p.where, "Bad input", f"{p.cause} {p.remedy}") for p in checked.error.problems
            ]
        elif checked.error:
            lines.append(_annotation("error", Location(checked.path), "No trustworthy answer", str(checked.error)))
        for requirement, paragraph in _judged(checked):
            title = f"{paragraph.label} {requirement.name}"
            if paragraph.label != "PASS":
                lines.append(_annotation("error", requirement.where, title, paragraph.text))
            elif checked.assessment and not all(doubt.answers for doubt in checked.assessment.doubts(requirement)):
                lines.append(_annotation("warning", requirement.where, title, paragraph.text))
    return "".join(lines)


def job_summary(results: Sequence[Checked], room: int) -> str:
    """Markdown of at most `room` bytes. GitHub drops a longer summary whole."""
    parts = list(_document(results))
    if len((whole := markdown(parts) + "\n").encode()) <= room:
        return whole
    cut = Paragraph("This summary is cut short to fit GitHub's limit. The job's log has all of it.", "Warning")
    # The count comes first, and then what did not pass.
    failing = [part for part in parts if isinstance(part, Paragraph) and part.label in ("FAIL", "UNDECIDED", "ERROR")]
    kept = []
    for part in [parts[-1], cut, *failing, *parts[:-1]]:
        text = markdown([part]) + "\n"
        room -= len(text.encode())
        if room < 0:
            break
        kept.append(text)
    return "".join(kept)
