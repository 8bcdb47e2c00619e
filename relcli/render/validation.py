"""What `validate` says of studies that have no mistakes."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from relcli.analysis.diagnostics.cautions import about_the_study
from relcli.model.study import Study
from relcli.render import numbers, sentences
from relcli.render.document import Paragraph, Part, Views
from relcli.render.run_data import JSON_FORMAT, warning_json
from relcli.render.run_tables import file_table


def _counts(study: Study) -> dict[str, int]:
    return {key: len(getattr(study, key)) for key in ("components", "records", "requirements")}


def _document(studies: Mapping[str, Study]) -> Iterator[Part]:
    for path, study in studies.items():
        counts = [numbers.counted(count, key[:-1]) for key, count in _counts(study).items()]
        yield Paragraph(f"{path} is valid: {numbers.joined(counts)}.")
        yield from map(sentences.warning, about_the_study(study))
        yield from file_table(study)


def _json(path: str, study: Study) -> dict[str, Any]:
    return {
        "path": path,
        "name": study.name,
        "valid": True,
        **_counts(study),
        "record_files": [asdict(file) for file in study.record_files],
        "warnings": [warning_json(warning) for warning in about_the_study(study)],
    }


def validation_views(studies: Mapping[str, Study]) -> Views:
    return Views(
        lambda: list(_document(studies)),
        lambda: {"format": JSON_FORMAT, "studies": [_json(path, study) for path, study in studies.items()]},
        lambda: [
            {"path": path, "name": study.name, "valid": True, **_counts(study)} for path, study in studies.items()
        ],
    )
