"""What the command shows: a progress bar, a short summary of each run, audits, comparisons and faults."""

from estimation.cli.terminal.audits import show_comparison, show_verification
from estimation.cli.terminal.console import (
    ProgressBar,
    show_digest,
    show_line,
    show_notices,
    show_path,
    show_problems,
)
from estimation.cli.terminal.runs import show_outcome, show_sound

__all__ = [
    "ProgressBar",
    "show_comparison",
    "show_digest",
    "show_line",
    "show_notices",
    "show_outcome",
    "show_path",
    "show_problems",
    "show_sound",
    "show_verification",
]
