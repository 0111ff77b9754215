from collections.abc import Sequence

from estimation.kinds.timeseries.shared.present.effects import effects_lead
from estimation.kinds.timeseries.shared.present.equations import equation_blocks
from estimation.report.blocks import Block, Lead
from estimation.report.view import StepView


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    return equation_blocks(views)


def lead(view: StepView) -> Lead | None:
    return effects_lead(view, f"from {view.statistics['first']} to {view.statistics['last']}")
