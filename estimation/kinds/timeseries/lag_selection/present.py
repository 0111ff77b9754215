from estimation.kinds.timeseries.shared.present.lag_orders import criteria_table
from estimation.report.blocks import Block
from estimation.report.view import StepView


def present(view: StepView) -> list[Block]:
    return [criteria_table(view)]
