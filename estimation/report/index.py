"""The model inventory: the runs of several specs with their verdicts, the gravest first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from estimation.report.front_page import FrontPage, Verdict, front_page
from estimation.report.rendering import Rendering
from estimation.report.templating import Templates
from estimation.results import Results

_FILES = {
    "report.html": "HTML",
    "report.pdf": "PDF",
    "report.docx": "Word",
    "report.tex": "LaTeX",
    "results.xlsx": "Excel",
    "review.html": "Review",
    "results.json": "JSON",
}
_TONES = ("fail", "warn", "pass")


@dataclass(frozen=True)
class IndexEntry:
    name: str
    """The run's folder."""
    results: Results | None
    problems: Sequence[str]


@dataclass(frozen=True)
class _Line:
    entry: IndexEntry
    front: FrontPage | None
    verdict: Verdict
    files: dict[str, str]

    @property
    def lapses(self) -> str | None:
        """The last day of the first waiver to run out."""
        checks = self.entry.results.checks if self.entry.results else []
        return min(
            (check.waiver.expires for check in checks if check.waiver and check.is_waived), default=None
        )


def index_page(entries: Sequence[IndexEntry], out: Path, rendering: Rendering) -> str:
    runs = sorted(
        (_line(entry, out) for entry in entries),
        key=lambda line: (_TONES.index(line.verdict.tone), line.verdict.headline),
    )
    tally = Counter((line.verdict.headline, line.verdict.tone) for line in runs)
    return Templates(rendering.templates).fill("index.html.j2", runs=runs, tally=tally)


def _line(entry: IndexEntry, out: Path) -> _Line:
    if entry.results is None:  # Files in its folder would be those of an earlier run.
        return _Line(entry, None, Verdict("fail", "Could not run", ""), {})
    front = front_page(entry.results)
    files = {file: text for file, text in _FILES.items() if (out / entry.name / file).exists()}
    return _Line(entry, front, front.verdict, files)
