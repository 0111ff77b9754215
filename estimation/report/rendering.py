"""The formats, and writing a run's results in those that were asked for."""

import os
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from estimation.errors import EstimationError, describe_defect
from estimation.report.drawings import Drawings
from estimation.report.junit import write_junit
from estimation.report.templating import Templates
from estimation.report.word import write_docx
from estimation.report.workbook import write_xlsx
from estimation.report.writers import Report, write_html, write_pdf, write_tex
from estimation.results import Results
from estimation.words import suggestion

_WRITERS: dict[str, Callable[[Report, Path], None]] = {
    "html": write_html,
    "tex": write_tex,
    "pdf": write_pdf,
    "docx": write_docx,
    "xlsx": write_xlsx,
    "junit": write_junit,
}
NOTEBOOK = "notebook"
"""It needs the spec and the data, and so `runs` writes it."""
_FILES = {
    "html": ("report.html", "figures/*.svg"),
    "tex": ("report.tex", "tables/*.tex", "figures/*.pdf"),
    "pdf": ("report.pdf",),
    "docx": ("report.docx",),
    "xlsx": ("results.xlsx",),
    "junit": ("junit.xml",),
    NOTEBOOK: ("review.ipynb", "review.html"),
}
_FORMATS = tuple(_FILES)


@dataclass(frozen=True)
class Rendering:
    formats: tuple[str, ...] = ()
    """Those besides `json`, which is always written."""
    templates: Path | None = None
    drawings: Drawings | None = None
    """Where to keep the figures, if the report will be made again."""

    @classmethod
    def of(cls, formats: Sequence[str], templates: Path | None = None) -> Self:
        """From what the user wrote, which is checked before anything is fitted."""
        written = formats.split(",") if isinstance(formats, str) else formats
        asked = {name.strip().lower() for name in written} - {"json", ""}
        if unknown := sorted(asked - set(_FORMATS)):
            raise EstimationError(
                f"There is no format '{unknown[0]}'. {suggestion(unknown[0], ['json', *_FORMATS])}"
            )
        if templates is not None and not templates.is_dir():
            raise EstimationError(f"{templates}: There is no such folder of templates. Check the path.")
        return cls.among(asked, templates)

    @classmethod
    def among(cls, names: Container[str | None], templates: Path | None) -> Self:
        return cls(tuple(name for name in _FORMATS if name in names), templates)


def format_of(path: str) -> str | None:
    """The format that writes this file of a run's folder."""
    return next(
        (name for name, files in _FILES.items() if any(fnmatchcase(path, each) for each in files)), None
    )


def render(results: Results, folder: Path, rendering: Rendering) -> tuple[str, ...]:
    """Write each format, and return a message for each that could not be written. One stops no other."""
    report = Report(results, Templates(rendering.templates), rendering.formats, rendering.drawings)
    problems = []
    for name in (name for name in rendering.formats if name in _WRITERS):
        try:
            _WRITERS[name](report, folder)
        except EstimationError as error:
            problems.append(str(error))
        except Exception as error:
            if isinstance(error, OSError) or os.environ.get("ESTIMATION_DEBUG"):
                raise
            problems.append(f"The {name} report could not be written. {describe_defect(error)}")
    return tuple(dict.fromkeys(problems))
