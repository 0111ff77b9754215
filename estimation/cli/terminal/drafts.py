"""What became of `init --from`."""

from estimation.cli.terminal.console import show_line, show_problems
from estimation.runs.drafts import Draft


def show_draft(draft: Draft) -> None:
    show_line(f"Drafted {draft.path}, which reads the file as {draft.summary}.")
    path = f'"{draft.path}"' if " " in str(draft.path) else draft.path
    if draft.doubts:
        show_problems(draft.doubts)
        show_line("Settle this first, in the file or where the draft says Decide. Then:")
        show_line(f"  estimation lint {path}")
    else:
        show_line("Its comments say what was guessed and what is yours to decide. Next:")
        show_line(f"  estimation run {path}")
