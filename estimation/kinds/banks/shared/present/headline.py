"""Where a stress test leaves the system, for the report's first page."""

from collections.abc import Iterator
from dataclasses import replace

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.paths import system_table
from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Span, Table
from estimation.report.view import StepView

_WORST = {"npl_ratio": ("Highest projected NPL ratio", max), "car": ("Lowest projected capital ratio", min)}


def headline(view: StepView, definitions: str = "") -> Table:
    """The opening row of the system's table and each scenario's last, turned into columns."""
    table = system_table(view, definitions)
    ends = [table.columns, table.body[0].rows[0], *(group.rows[-1] for group in table.body)]
    subject = "The banking system" if "car" in view.table("system").first() else "The system's NPL ratio"
    return replace(
        table,
        key="headline",
        title=view.step.title or f"{subject} at the end of each scenario",
        columns=["", wording.origin(view), *(group.title for group in table.body)],
        spans=[
            Span("", 1),
            Span("Observed", 1),
            Span(f"Projected for {wording.last_period(view)}", len(table.body)),
        ],
        body=[Group(list(zip(*ends, strict=True))[1:]), Group(list(_worst(view)))],
    )


def _worst(view: StepView) -> Iterator[list[Cell]]:
    """Only where the last period would hide it."""
    system = view.table("system")
    for ratio in filter(_WORST.__contains__, wording.ratios_in(system)):
        name, pick = _WORST[ratio]
        paths = [system.where(scenario=each).floats(ratio)[1:] for each in system.distinct("scenario")]
        if any(pick(path) != path[-1] for path in paths):
            yield [name, None, *(numbers.in_percent(pick(path), view.digits) for path in paths)]
