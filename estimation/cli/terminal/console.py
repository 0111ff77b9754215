"""The two streams, the progress bar and one-line messages."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

# Markup is off, since titles and names are the user's text.
OUT = Console(markup=False, highlight=False, emoji=False)
ERR = Console(markup=False, highlight=False, emoji=False, stderr=True)
STYLES = {
    **dict.fromkeys(("ok", "pass"), "green"),
    **dict.fromkeys(("failed", "fail", "differs"), "bold red"),
    **dict.fromkeys(("skipped", "partly", "warning", "warn", "waived"), "yellow"),
    "note": "dim",
}


class ProgressBar:
    """One bar over all the specs. It shows in a terminal alone, and leaves nothing behind."""

    def __init__(self, specs: Sequence[Path]) -> None:
        self._specs = specs
        self._done = 0
        columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
        self._progress = Progress(*columns, console=OUT, transient=True, disable=not OUT.is_terminal)
        self._task = self._progress.add_task(specs[0].name, total=len(specs))

    def __enter__(self) -> Self:
        self._progress.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if not self._progress.disable:
            self._progress.stop()

    def start_step(self, step: str, done: float, total: int) -> None:
        description = f"{self._specs[self._done].name}: {step}"
        self._progress.update(self._task, completed=self._done + done / (total + 1), description=description)

    def finish_spec(self) -> None:
        self._done += 1
        upcoming = self._specs[self._done].name if self._done < len(self._specs) else ""
        self._progress.update(self._task, completed=self._done, description=upcoming)


def show_problems(problems: Iterable[str]) -> None:
    for problem in problems:
        ERR.print(printable(problem), style="red", soft_wrap=True)


def show_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        ERR.print(printable(notice), style="yellow", soft_wrap=True)


def show_path(what: str, path: Path) -> None:
    show_line(f"{what}: {path}")


def show_digest(digest: str) -> None:
    show_line(f"Digest: {digest}")


def show_line(text: str, style: str = "") -> None:
    """Unbroken, so that a log can be searched for it."""
    OUT.print(printable(text), style=style, soft_wrap=True)


def printable(text: str) -> str:
    """Control characters in the user's text must not drive the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
