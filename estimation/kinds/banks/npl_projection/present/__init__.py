"""The `npl_projection` step: one projection in full, or several portfolios' side by side."""

from collections.abc import Sequence
from dataclasses import replace

from estimation.kinds.banks.npl_projection.present import relationship
from estimation.kinds.banks.npl_projection.present.effects import effects_figure, effects_table
from estimation.kinds.banks.npl_projection.present.estimators import estimator_blocks
from estimation.kinds.banks.npl_projection.present.portfolios import portfolio_blocks, system_figure
from estimation.kinds.banks.npl_projection.present.single import bank_paths_figure, equations_table
from estimation.kinds.banks.shared import present as banks
from estimation.kinds.banks.shared.present.npl_paths import method, path_table, weighting
from estimation.report.blocks import Block, Paragraph
from estimation.report.view import StepView

headline, lead = banks.headline, banks.lead


def present(view: StepView) -> list[Block]:
    """In the order of the Ecuador paper's Figures 5 to 8."""
    note = f"{weighting(view)} {method([view])}"
    return [
        *relationship.pooled_figure(view),
        *relationship.banks_figure(view),
        *effects_figure(view),
        path_table(
            view, view.table("system"), "npl_ratio", key="system", title="Projected NPL ratio", note=note
        ),
        system_figure(view),
        *bank_paths_figure(view),
        *banks.spread_figure(view),
        *effects_table(view),
        *estimator_blocks(view),
        *banks.banks_table(view),
        *equations_table(view),
    ]


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    details = [
        replace(block, title=f"{block.title}: {view.heading}", supporting=True)
        for view in views
        for block in estimator_blocks(view)[:1]
        if not isinstance(block, Paragraph)
    ]
    return [*portfolio_blocks(views), *details]
