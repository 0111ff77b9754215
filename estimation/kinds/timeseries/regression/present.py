from collections.abc import Sequence

from estimation.kinds.timeseries.shared.present.equations import equation_blocks
from estimation.report.blocks import Block
from estimation.report.view import StepView


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    return equation_blocks(views)
