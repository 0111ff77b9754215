"""The bond market and the interbank claims, matched to the banks by name."""

from collections.abc import Iterator

import numpy as np

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.models import Sale
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.fire_sale import BondMarket
from estimation.maths.stress.systemic.sheet import Sheet
from estimation.words import count, listing

HOLDINGS_DISAGREE = FindingType("holdings_disagree", "Banks' bonds are far from their trading securities.")
INTERBANK_UNMATCHED = FindingType(
    "interbank_unmatched", "Some banks lack a row or a column of claims.", "Interbank names unmatched"
)

_VALUE_FACTOR = 1.5
"""By what factor bonds valued on the curve may differ from their book value before the two are doubted."""


def read_market(positions: Positions, sheet: Sheet, sale: Sale | None) -> tuple[BondMarket, list[Finding]]:
    if sale is None:
        return BondMarket(np.ones((len(positions.banks), 1)), np.zeros(1), np.zeros(1)), []
    if sale.period != positions.period:
        raise ModelError(
            f"The banks' positions are those of {positions.period}, but the holdings of the 'fire_sale' step "
            f"are those of {sale.period}. End the two samples together."
        )
    by_holder = dict(zip(sale.holders, sale.values, strict=True))
    values = np.array([by_holder.get(bank, np.zeros_like(sale.alphas)) for bank in positions.banks])
    total, book = values.sum(axis=1), sheet.trading_securities
    positions.refuse(
        (total == 0) & (book > 0),
        "trading securities have no cash flows in the 'fire_sale' step",
        None,
        "Give each bank a row in that step's data, under the same name.",
    )
    market = BondMarket(values / np.where(total > 0, total, 1)[:, np.newaxis], sale.outstanding, sale.alphas)
    if not (doubtful := int(((total > _VALUE_FACTOR * book) | (book > _VALUE_FACTOR * total)).sum())):
        return market, []
    message = (
        f"For {count(doubtful, 'bank')}, the bonds of the 'fire_sale' step are worth far more or less than "
        f"trading_securities ({total.sum():,.6g} against {book.sum():,.6g} for the system). The price impact "
        "of a bank's sale is right only if both data sets are in one unit."
    )
    return market, [HOLDINGS_DISAGREE.warning(message)]


def check_sellers(positions: Positions, sale: Sale) -> None:
    """A sale that a scenario imposes comes from outside. The banks' own sales are the model's to find."""
    sellers = [holder for holder, share in zip(sale.holders, sale.sold, strict=True) if share > 0]
    if not sellers:
        raise ModelError(
            "A scenario has a 'sale', but nobody sells in the 'fire_sale' step. Give it 'sellers'."
        )
    if inside := [seller for seller in sellers if seller in positions.banks]:
        raise ModelError(
            f"The 'sellers' of the 'fire_sale' step include {listing(inside, most=3)}, whose sales this step "
            "works out itself. Name only holders that are not among its banks."
        )


def read_claims(positions: Positions, sheet: Sheet, dataset: Dataset | None) -> tuple[Floats, list[Finding]]:
    """Lenders by borrowers. An empty cell is no claim."""
    banks = positions.banks
    if dataset is None:
        return np.zeros((len(banks), len(banks))), []
    columns = dataset.observations.columns
    lenders = [] if positions.period not in dataset.periods else _lenders(dataset, positions)
    if not set(lenders) & set(banks) or not any(bank in columns for bank in banks):
        raise ModelError(
            f"The data set '{dataset.name}' has no claim between these banks in {positions.period}. It needs "
            "a row for each lender, and a column headed by each borrower's name."
        )

    def owed_by(bank: str) -> Floats:
        if bank not in columns:
            return np.zeros(len(banks))
        return np.nan_to_num(dataset.variable(bank).on(positions.periods(0), banks)[:, 0])

    claims = np.column_stack([owed_by(bank) for bank in banks])
    remedy = f"Correct the data set '{dataset.name}', whose rows are lenders and whose columns are borrowers."
    positions.refuse(claims.min(axis=1) < 0, "an interbank claim is negative", None, remedy)
    positions.refuse(claims.diagonal() > 0, "there is a claim on the bank itself", None, remedy)
    for what, amounts, whole, limit in (
        ("claims", claims.sum(axis=1), "other_assets", sheet.other_assets),
        ("debts", claims.sum(axis=0), "other_liabilities", sheet.other_liabilities),
    ):
        wrong = amounts > limit + 1e-3 * sheet.assets
        positions.refuse(wrong, f"interbank {what} are above {whole}, which include them,", amounts, remedy)
    return claims, list(_unmatched(dataset, banks, lenders))


def _lenders(dataset: Dataset, positions: Positions) -> list[str]:
    has_row = dataset.present[:, positions.period.ordinal - dataset.periods[0].ordinal]
    return [unit for unit, present in zip(dataset.units or (), has_row, strict=True) if present]


def _unmatched(dataset: Dataset, banks: tuple[str, ...], lenders: list[str]) -> Iterator[Finding]:
    """A misspelt name would otherwise hide a link."""
    columns = dataset.observations.columns
    gaps = {
        "with no row, taken to lend nothing": sum(bank not in lenders for bank in banks),
        "with no column, taken to owe nothing": sum(bank not in columns for bank in banks),
        "with a row but outside the simulation": sum(lender not in banks for lender in lenders),
        "with a column but outside the simulation, taken never to default": len(set(columns) - set(banks)),
    }
    if parts := [f"{count(number, 'bank')} {what}" for what, number in gaps.items() if number]:
        message = f"The interbank data set '{dataset.name}' has {listing(parts)}. Check that the names agree."
        yield INTERBANK_UNMATCHED.note(message)
