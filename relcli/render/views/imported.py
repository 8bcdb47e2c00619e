"""What `import` says."""

from relcli.exchange.openpsa.importer import Imported
from relcli.render.document import Paragraph, Part
from relcli.render.numbers import counted


def import_document(imported: Imported, target: str) -> list[Part]:
    size = f"{counted(imported.components, 'component')} and {counted(imported.subsystems, 'subsystem')}"
    return [
        *(Paragraph(remark, "Note") for remark in imported.remarks),
        Paragraph(f"Wrote {target}, with {size}. Its system fails when '{imported.top}' occurs."),
        Paragraph(f"Next: add your test records to it, and then: relcli run {target}"),
    ]
