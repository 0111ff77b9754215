from estimation.kinds.timeseries.shared.present.cointegration import (
    lag_tables,
    rank_tables,
    relations_table,
    short_run_table,
)
from estimation.kinds.timeseries.shared.present.systems import root_table
from estimation.report.blocks import Block
from estimation.report.view import StepView


def present(view: StepView) -> list[Block]:
    return [
        *([relations_table(view)] if view.table("beta") else []),
        short_run_table(view),
        *rank_tables([view], supporting=True),
        *lag_tables(view),
        root_table(view, title="VECM stability", supporting=True),
    ]
