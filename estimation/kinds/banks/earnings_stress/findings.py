"""What a reader should know of an earnings stress."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.earnings import EarningsModel
from estimation.kinds.banks.shared.findings import NPL_ABOVE_LOANS
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import exceeds, first_lowest, without_noise
from estimation.maths.stress.earnings import Credit, EarningsProjection
from estimation.words import count, listing, money

BUFFER_UNLIMITED = FindingType("buffer_unlimited", "The dynamic buffer bears losses, but has no size.")
BUFFER_UNUSED = FindingType("buffer_unused", "The dynamic buffer bears nothing under any scenario.")
CALENDAR_MATTERS = FindingType("calendar_matters", "Earnings depend on the length of a period.")
OPENING_LOSS_FREE = FindingType(
    "opening_loss_free",
    "A loss that a bank opens with never reaches its capital.",
    "Opening loss not charged",
)
SYSTEM_IN_LOSS = FindingType("system_in_loss", "The banking system as a whole makes a loss.")


def earnings_findings(
    model: EarningsModel, projections: Mapping[str, EarningsProjection]
) -> Iterator[Finding]:
    for scenario, projection in projections.items():
        yield from _system_in_loss(model.positions, scenario, projection.accounts.amounts["earnings"])
        yield from _portfolio_overrun(scenario, model.portfolios, projection.credit)
    yield from _buffer(model, projections)
    losses = np.minimum(model.books.earnings, 0)
    if losses.any() and not model.rules.opening_loss_share:
        banks = listing(np.array(model.positions.banks)[losses < 0], most=4)
        yield OPENING_LOSS_FREE.warning(
            f"The method charges capital only with a fall in earnings, so the opening loss of {banks} "
            f"({money(-losses.sum())} a year) costs nothing however long it lasts. Set 'charge_opening_loss: "
            "true'."
        )


def calendar_findings(year: int) -> Iterator[Finding]:
    if year != 4:
        yield CALENDAR_MATTERS.warning(
            "A change in loans or NPLs moves annual earnings by one period's interest: "
            f"{count(12 // year, 'month')} here, and 3 in the paper's quarterly data. So the same scenario "
            "gives other earnings on another calendar. Set 'interest_months' to 3 for the paper's result, "
            "or to 12 for a full year's effect."
        )


def _buffer(model: EarningsModel, projections: Mapping[str, EarningsProjection]) -> Iterator[Finding]:
    if not model.buffer:
        return
    used = {name: each.accounts.amounts["buffer_used"].sum(axis=0) for name, each in projections.items()}
    scenario = max(used, key=lambda name: used[name].max())
    if not any(each.effects["buffer_used"].any() for each in projections.values()):
        yield BUFFER_UNUSED.note(
            f"The dynamic buffer bears nothing under any scenario. Check that its trigger, "
            f"{model.buffer.when}, can hold in the projection."
        )
    elif not model.buffer.size and used[scenario].max() > 0:
        message = (
            f"The dynamic buffer has no size. Under '{scenario}' it bears up to {money(used[scenario].max())}"
        )
        if model.positions.has("provisions"):
            message += f", against provisions of {money(model.positions.amount('provisions').sum())} in all"
        needed = projections[scenario].accounts.amounts["provisions_needed"][:, -1].sum()
        if (gain := used[scenario][-1] - max(needed, 0)) > 1e-6 * used[scenario].max():
            message += f", and {money(gain)} of that is later released as profit"
        yield BUFFER_UNLIMITED.warning(
            f"{message}. Give each bank's 'size', which releases then refill first."
        )


def _system_in_loss(positions: Positions, scenario: str, earnings: Floats) -> Iterator[Finding]:
    total = without_noise(earnings.sum(axis=0), np.abs(earnings).sum(axis=0))
    worst = first_lowest(total[1:]) + 1
    if total[worst] < 0:
        message = (
            f"Under '{scenario}', the system as a whole makes a loss. It is deepest in "
            f"{positions.period + worst}, with {(earnings[:, worst] < 0).sum()} of "
            f"{count(len(earnings), 'bank')} in loss."
        )
        beyond = " That is the last period: a longer 'horizon' may show worse." * (worst == len(total) - 1)
        yield SYSTEM_IN_LOSS.warning(message + beyond)


def _portfolio_overrun(scenario: str, portfolios: Sequence[str], credit: Credit) -> Iterator[Finding]:
    """A bank's totals can hide this."""
    above = exceeds(credit.npl, credit.loans)
    if above.any() and not exceeds(credit.npl.sum(axis=0), credit.loans.sum(axis=0)).any():
        names = listing(name for name, each in zip(portfolios, above, strict=True) if each.any())
        yield NPL_ABOVE_LOANS.warning(
            f"Under '{scenario}', some bank's projected NPLs exceed its loans in {names}, which overstates "
            "its losses. Check the scenario's units, or shorten the horizon."
        )
