"""What `estimation run` does: once, or again after each edit."""

import gc
import time
import webbrowser
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from estimation.cli import terminal
from estimation.errors import EstimationError
from estimation.report.rendering import Rendering, format_of
from estimation.runs.batch import run_specs, store_index
from estimation.runs.step_cache import StepCache
from estimation.runs.watching import edits
from estimation.spec.parameters import Overrides

_READABLE = ("report.html", "report.pdf", "report.docx", "results.xlsx")


@dataclass
class Request:
    specs: Sequence[Path]
    out: Path
    rendering: Rendering
    jobs: int
    scheduler: str | None
    settings: Overrides
    only: Sequence[str]
    verbose: bool
    opens: bool
    """Until a report has been opened."""

    def __post_init__(self) -> None:
        if self.opens and not self._reports:
            raise EstimationError("--open needs a report to open. Add html to --formats.")

    @property
    def _reports(self) -> list[str]:
        return [file for file in _READABLE if format_of(file) in self.rendering.formats]

    def run(self, cache: StepCache | None = None) -> int:
        """Returns the exit status."""
        outcomes = []
        with terminal.ProgressBar(self.specs) as bar:
            where = self.jobs, bar.start_step, self.scheduler
            running = run_specs(self.specs, self.out, self.rendering, *where, self.settings, self.only, cache)
            with closing(running):
                for outcome in running:
                    terminal.show_outcome(outcome, verbose=self.verbose)
                    outcomes.append(outcome)
                    bar.finish_spec()
                    if len(outcomes) < len(self.specs):
                        gc.collect(1)  # The finished spec's data sets are held in cycles.
        if len(outcomes) > 1 and self.rendering.formats:
            terminal.show_path("Index", index := store_index(outcomes, self.out, self.rendering))
            self._open([index])
        elif folder := outcomes[0].folder:
            self._open([folder / file for file in self._reports])
        return max(outcome.exit_status for outcome in outcomes)

    def watch(self) -> None:
        """Until Ctrl-C."""
        if len(self.specs) > 1 or self.scheduler:
            raise EstimationError(
                "--watch follows one spec on this machine. Give one spec, and no --scheduler."
            )
        cache, self.rendering = StepCache(), replace(self.rendering, drawings={})
        for _ in edits(self.specs[0], self.settings, self.rendering.templates):
            started = time.perf_counter()
            self.run(cache)
            seconds = time.perf_counter() - started
            gc.collect()  # Before the invitation, since Python ignores a Ctrl-C that arrives in a finaliser.
            terminal.show_line(f"Done in {seconds:.1f} s. Waiting for an edit. Press Ctrl-C to stop.")

    def _open(self, reports: Sequence[Path]) -> None:
        if self.opens and (report := next(filter(Path.is_file, reports), None)):
            self.opens = False
            if not webbrowser.open(report.resolve().as_uri()):
                terminal.show_notices([f"No browser was found. Open {report} yourself."])
