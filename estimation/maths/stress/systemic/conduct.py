"""Where banks act otherwise than in the paper, at the user's request."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Conduct:
    is_constant: bool = False
    """Loans are replaced as they go, funding stays as it is, and securities are sold only for want of
    cash."""
    pledges: bool = False
    """A bank that lacks cash borrows against its held securities."""
    restricts_dividends: bool = False
    """A bank pays none in a period that it opens in default, or under the minimum capital ratio."""
    default_stops_inflows: bool = False
    """The liabilities of a bank in default do not grow."""
