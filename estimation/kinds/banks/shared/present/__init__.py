"""The layouts and figures that bank steps share.

A block is left out if the step lacks its rows. Only `shortfall_table` and `banks_table` show single banks.
"""

from estimation.kinds.banks.shared.present.bridge import bridge_figure, bridge_table, constant_table
from estimation.kinds.banks.shared.present.headline import headline
from estimation.kinds.banks.shared.present.lead import lead
from estimation.kinds.banks.shared.present.paths import (
    counts_figure,
    paths_figure,
    spread_figure,
    system_table,
)
from estimation.kinds.banks.shared.present.single import banks_table, shortfall_table

__all__ = [
    "banks_table",
    "bridge_figure",
    "bridge_table",
    "constant_table",
    "counts_figure",
    "headline",
    "lead",
    "paths_figure",
    "shortfall_table",
    "spread_figure",
    "system_table",
]
