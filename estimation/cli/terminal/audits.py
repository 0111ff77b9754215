"""What `verify` and `compare` found."""

from collections.abc import Sequence

from rich.table import Table as Grid
from rich.text import Text

from estimation.cli.terminal.console import OUT, STYLES, printable, show_digest, show_line, show_notices
from estimation.report.blocks import Group, Number, Table
from estimation.report.comparison import Comparison, comparison_tables, headline
from estimation.runs.verify import Verification
from estimation.words import count, listing

_MOST_DIFFERENCES = 50
_MOST_ROWS = 8
_VERDICTS = {
    "ok": ("Verified.", "green"),
    "partly": ("Partly verified: the numbers agree, but {left} could not be reproduced.", "bold yellow"),
    "differs": ("Not verified: there are differences.", "bold red"),
    "failed": ("Not verified: the refit could not run.", "bold red"),
}
_LEFT = {
    "hashes": "the folder as you had it",
    "refit": "some findings, tables or other parts of results.json",
    "reports": "some reports",
}


def show_verification(verification: Verification) -> None:
    show_line(f"{verification.folder}, made {verification.manifest.created:%Y-%m-%d %H:%M %Z}", "bold")
    for stage in verification.stages:
        status = (f"  {stage.status:<9}", STYLES[stage.status])
        OUT.print(Text.assemble(status, f"{stage.name:<9}", printable(stage.summary)), soft_wrap=True)
        _show_list(stage.differences, "red")
        _show_list([f"Not reproduced: {each}" for each in stage.unreproduced], "yellow")
        _show_list(stage.notes, "dim")
    if warnings := [each for stage in verification.stages for each in stage.warnings]:
        show_line(f"The refit raises {count(len(warnings), 'warning')} that the record lacks:", "bold yellow")
        for each in warnings:  # All of them, and whole.
            show_line(f"    {each}", "yellow")
    if verification.software:
        show_line("The software differs from the run's:")
        _show_list([f"{name}: {then} then, {now} now" for name, then, now in verification.software], "")
    else:
        show_line("The software is that of the run.")
    show_digest(verification.digest)
    verdict, style = _VERDICTS[verification.verdict]
    left = listing(_LEFT[stage.name] for stage in verification.stages if stage.unreproduced)
    show_line(verdict.format(left=left), style)


def _show_list(lines: Sequence[str], style: str) -> None:
    for line in lines[:_MOST_DIFFERENCES]:
        show_line(f"    {line}", style)
    if len(lines) > _MOST_DIFFERENCES:
        show_line(f"    and {len(lines) - _MOST_DIFFERENCES:,} more", style)


def show_comparison(comparison: Comparison) -> None:
    for letter, side in (("A", comparison.first), ("B", comparison.second)):
        show_line(f"{letter}: {side.folder} ({side.title}, made {side.created})")
    show_notices(comparison.caveats)
    if why := comparison.explanation:
        show_line(why.sentence, "bold")
        _show_group(why.table, Group([row for group in why.table.body for row in group.rows]))
        show_line(why.table.note, "dim")
        OUT.print()
    show_line(headline(comparison), "bold")
    for table in comparison_tables(comparison, _MOST_ROWS):
        OUT.print()
        show_line(table.title, "bold")
        for group in table.body:
            if group.title:
                show_line(f"  {group.title}", "italic")
            _show_group(table, group)


def _show_group(table: Table, group: Group) -> None:
    rows = [[printable("" if cell is None else str(cell)) for cell in row] for row in group.rows]
    numeric = [any(isinstance(cell, Number) for cell in column) for column in zip(*group.rows, strict=True)]
    if not OUT.is_terminal:  # A log has no width to keep to, and its lines should stay whole for searching.
        widths = [max(map(len, column)) for column in zip(table.columns, *rows, strict=True)]
        for line in (table.columns, *rows):
            cells = zip(line, widths, numeric, strict=True)
            show_line(
                "".join(f"  {cell:{'>' if right else '<'}{width}}" for cell, width, right in cells).rstrip()
            )
        return
    grid = Grid(box=None, padding=(0, 0, 0, 2), header_style="dim")
    for heading, right in zip(table.columns, numeric, strict=True):
        grid.add_column(heading, justify="right" if right else "left", overflow="fold", no_wrap=right)
    for row in rows:
        grid.add_row(*map(Text, row))
    OUT.print(grid)
