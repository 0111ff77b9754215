"""A small writer for each format of the report."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from estimation.errors import EstimationError
from estimation.report import charts
from estimation.report.document import Document, build_document
from estimation.report.drawings import Drawings, draw
from estimation.report.latex_tables import fit_table
from estimation.report.layout import lay_out
from estimation.report.publication import without_units
from estimation.report.templating import Templates, write_bytes, write_text
from estimation.results import Results

_LATEX_SECONDS = 300
_FIGURE_FORMATS: dict[str, charts.FigureFormat] = {"html": "svg", "tex": "pdf", "pdf": "pdf", "docx": "png"}


class Report:
    """What the writers share, each piece worked out once and only if a format needs it."""

    def __init__(
        self, results: Results, templates: Templates, formats: Sequence[str], drawings: Drawings | None = None
    ) -> None:
        self.results = without_units(results)
        self.templates = templates
        self.formats = formats
        self._drawings = drawings

    @cached_property
    def document(self) -> Document:
        return build_document(self.results)

    @cached_property
    def figures(self) -> Drawings:
        wanted = list(dict.fromkeys(kind for name, kind in _FIGURE_FORMATS.items() if name in self.formats))
        return draw(self.document, wanted, self._drawings)


def write_html(report: Report, folder: Path) -> None:
    images = {}
    for slug, files in report.figures.items():
        write_bytes(folder / "figures" / f"{slug}.svg", files["svg"])
        images[slug] = charts.data_url(files["svg"])
    layouts = {item.slug: lay_out(table) for item, table in report.document.tables()}
    page = report.templates.fill("report.html.j2", document=report.document, layouts=layouts, images=images)
    write_text(folder / "report.html", page)


def write_tex(report: Report, folder: Path) -> None:
    for slug, files in report.figures.items():
        write_bytes(folder / "figures" / f"{slug}.pdf", files["pdf"])
    for item, table in report.document.tables():
        fragment = report.templates.fill("table.tex.j2", table=table, slug=item.slug, fitted=fit_table(table))
        write_text(folder / "tables" / f"{item.slug}.tex", fragment)
    write_text(folder / "report.tex", report.templates.fill("report.tex.j2", document=report.document))


def write_pdf(report: Report, folder: Path) -> None:
    write_tex(report, folder)
    pdflatex = shutil.which("pdflatex")
    if pdflatex is None:
        raise EstimationError(
            "No PDF was made, because pdflatex is not on the PATH. Install TeX Live or MiKTeX, or compile "
            "report.tex elsewhere, or print report.html from a browser."
        )
    # TeX looks for packages in its working directory first, so that holds only what is written here.
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        write_tex(report, scratch)
        command = [str(Path(pdflatex).absolute()), "-interaction=nonstopmode", "-halt-on-error"]
        # The file's ID would otherwise be a hash of the scratch folder's name, and differ on each run.
        command += ["-no-shell-escape", "-jobname=report", r"\pdftrailerid{}\input{report.tex}"]
        for _ in range(3):
            log = _compile(command, scratch)
            if "Rerun" not in log:
                break
        shutil.copyfile(scratch / "report.pdf", folder / "report.pdf")


def _compile(command: list[str], folder: Path) -> str:
    environment = os.environ | {"SOURCE_DATE_EPOCH": "0"}  # No clock time in the file.
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_LATEX_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise EstimationError(
            f"No PDF was made: pdflatex took over {_LATEX_SECONDS} seconds on report.tex."
        ) from None
    log = done.stdout.decode(errors="replace")
    if done.returncode:
        cause = next(
            (line.lstrip("! ") for line in log.splitlines() if line.startswith("!")), "no reason given"
        )
        raise EstimationError(
            f"No PDF was made: pdflatex stopped ({cause}). Compile report.tex to see its log."
        )
    return log
