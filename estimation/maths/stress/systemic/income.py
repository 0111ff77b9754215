"""Interest on fixed and variable positions (equations 34 to 38), and what becomes of a profit (25 to 27)."""

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.ledger import Ledger
from estimation.maths.stress.systemic.sheet import Sheet

POSITIONS = ("cash", "trading_securities", "held_securities", "other_assets", "deposits", "other_liabilities")
"""What bears interest, after the portfolios of loans."""


def average_rates(
    opening: Floats, moves: Floats, fixed_share: Floats, renewed: Floats, lowest: float
) -> Floats:
    """Periods by banks: the rate on one position as a whole, by equations 36 to 38.

    `moves` are the changes since the opening in the policy rate and the spread, and `renewed` is σ. A rate
    stops falling at `lowest`, or at its opening value if that is less.
    """
    current = np.maximum(opening + moves, np.minimum(opening, lowest))
    fixed = renewed * current + (1 - renewed) * opening
    return np.asarray(fixed_share * fixed + (1 - fixed_share) * current)


def net_interest(sheet: Sheet, rates: Floats) -> Floats:
    """Equations 34 and 35. `rates` has a row for each portfolio and then for each of `POSITIONS`."""
    positions = [
        *sheet.performing,
        np.maximum(sheet.cash, 0),
        sheet.trading_securities,
        sheet.held_securities,
        sheet.other_assets - sheet.interbank_provisions,
        -sheet.deposits,
        -sheet.other_liabilities,
    ]
    return np.asarray((rates * positions).sum(axis=0))


def closed(sheet: Sheet, profit: Floats, ledger: Ledger) -> Sheet:
    """Pay out of a profit before tax that the assets already show, and take the rest to equity."""
    paid = np.add(*ledger.payments(profit[:, np.newaxis]))[:, 0]
    retained = profit - paid  # Equation 25.
    # Equations 26 and 27: a loss comes out of CET1, and a profit counts as tier 2.
    return sheet.plus(cash=-paid, equity=retained, cet1=np.minimum(profit, 0), capital=retained)
