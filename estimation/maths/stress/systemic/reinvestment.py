"""How banks spend what they have at the start of a period: equations 17 to 20."""

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.systemic.regulation import Regulation
from estimation.maths.stress.systemic.sheet import HOLDINGS, Sheet


def reinvest(sheet: Sheet, available: Floats, opening: Sheet, regulation: Regulation) -> Sheet:
    """Each asset in turn moves towards its share of `opening` assets, as far as resources and targets allow.

    The `available` resources of equation 17 are already in the sheet's cash, so what is left at the end, or
    is lacking, stays there.
    """
    scale = sheet.assets / opening.assets
    own_cash = sheet.cash - available
    available = available - _change(-own_cash, available, scale * opening.cash - own_cash)

    wanted = scale * opening.loans - sheet.loans
    mix = _mix(wanted)
    room = regulation.room(sheet, (mix * regulation.weights.loans).sum(axis=0), np.ones_like(available))
    lent = _change(0.0, available, wanted.sum(axis=0), room)
    sheet, available = sheet.plus(cash=-lent, loans=mix * lent), available - lent

    for name in HOLDINGS:
        held = sheet.holding(name)
        floor = -held if name == "trading_securities" else 0.0
        gap = scale * opening.holding(name) - held  # Equation 20.
        bought = _change(floor, available, gap, regulation.room_for(sheet, name))
        sheet, available = sheet.buying(name, bought), available - bought  # Equation 19.
    return sheet


def _change(floor: Floats | float, *ceilings: Floats) -> Floats:
    """Equation 18."""
    return np.asarray(np.maximum(floor, np.min(ceilings, axis=0)))


def _mix(wanted: Floats) -> Floats:
    """New loans go to the portfolios that are under their opening shares, in proportion to the gaps."""
    gaps = np.maximum(wanted, 0)
    total = gaps.sum(axis=0)
    return gaps / np.where(total > 0, total, 1)
