"""What `validate` says of studies that have no mistakes."""

from collections.abc import Iterator, Sequence

from relcli.analysis.validation import Validated
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Paragraph, Part, Views
from relcli.render.views.files import file_section
from relcli.render.views.json_parts import record_files_json, warnings_json
from relcli.results.check import ValidationJson, ValidStudyJson


def _counts(study: Study) -> dict[str, int]:
    records = len(study.every_record) + len(study.opinions)
    return {"components": len(study.components), "records": records, "requirements": len(study.requirements)}


def _document(results: Sequence[Validated]) -> Iterator[Part]:
    for result in results:
        counts = [numbers.counted(count, key.removesuffix("s")) for key, count in _counts(result.study).items()]
        yield Paragraph(f"{result.path} is valid: {numbers.joined(counts)}.")
        yield from map(sentences.warning, result.warnings)
        yield from file_section(result.study)


def _json(result: Validated) -> ValidStudyJson:
    return ValidStudyJson(
        path=result.path,
        name=result.study.name,
        valid=True,
        **_counts(result.study),
        record_files=record_files_json(result.study),
        warnings=warnings_json(result.warnings),
    )


def validation_views(results: Sequence[Validated]) -> Views:
    return Views(
        lambda: list(_document(results)),
        lambda: ValidationJson(studies=list(map(_json, results))),
        lambda: [{"path": r.path, "name": r.study.name, "valid": True, **_counts(r.study)} for r in results],
    )
