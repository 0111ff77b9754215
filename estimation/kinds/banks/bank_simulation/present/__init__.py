from estimation.kinds.banks.bank_simulation.present import contagion, losses, ratios, shocks
from estimation.kinds.banks.shared import present as banks
from estimation.report.blocks import Block
from estimation.report.view import StepView

_RETURNS = "ROA and ROE are the last twelve months' earnings before tax, over closing assets and equity."
lead = banks.lead


def headline(view: StepView) -> Block:
    return banks.headline(view, _RETURNS)


def present(view: StepView) -> list[Block]:
    """The figures come in the order of Figures 3 to 8 of Gamba and others (2017)."""
    return [
        banks.system_table(view, _RETURNS),
        *shocks.shocks_table(view),
        contagion.feedback_table(view),
        *ratios.ratings_table(view),
        *losses.loss_blocks(view),
        *ratios.growth_figure(view),
        *banks.paths_figure(view, ["npl_ratio", "roa"]),
        *ratios.regulated_figure(view),
        *banks.constant_table(view),
        *banks.bridge_table(view),
        *banks.spread_figure(view),
        *banks.counts_figure(view),
        contagion.contagion_table(view),
        *contagion.rounds_table(view),
        *banks.shortfall_table(view),
        *banks.banks_table(view),
    ]
