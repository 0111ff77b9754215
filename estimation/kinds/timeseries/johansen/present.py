from collections.abc import Sequence
from dataclasses import replace

from estimation.kinds.timeseries.shared.present.cointegration import lag_tables, rank_tables
from estimation.report.blocks import Block
from estimation.report.view import StepView


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    criteria = [
        replace(table, title=f"{view.heading}: {table.title}") if len(views) > 1 else table
        for view in views
        for table in lag_tables(view)
    ]
    return [*rank_tables(views, headed=len(views) > 1), *criteria]
