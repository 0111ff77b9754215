"""The report as a Word document, from the same blocks as the other formats. python-docx loads on use."""

from pathlib import Path

from estimation.report.templating import write_bytes
from estimation.report.writers import Report

REFERENCE = "reference.docx"


def write_docx(report: Report, folder: Path) -> None:
    from estimation.report.word.body import word_document

    own = report.templates.overrides and report.templates.overrides / REFERENCE
    images = {slug: files["png"] for slug, files in report.figures.items()}
    write_bytes(
        folder / "report.docx", word_document(report.document, images, own if own and own.exists() else None)
    )
