"""From the banks' last period and the step's options to the model's constants."""

from collections.abc import Mapping

import numpy as np

from estimation.kinds.banks.bank_simulation.options import CreditRules, OtherPositions, Outflows, Portfolio
from estimation.kinds.banks.shared.positions import PARTS_TOLERANCE, Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.ratings import RATINGS
from estimation.maths.stress.systemic.credit import LoanBook, performing_share
from estimation.maths.stress.systemic.regulation import Liquidity, RiskWeights
from estimation.maths.stress.systemic.sheet import HOLDINGS, Holding, Sheet

_BALANCE_TOLERANCE = 0.001
"""By what share of assets rounded accounts may fail to balance."""


def read_ratings(positions: Positions, portfolios: Mapping[str, Portfolio]) -> tuple[Floats, Floats]:
    """Loans, and their shares by rating. A bank that has none of a type counts as rating them all A."""
    suffixes = [rating.lower() for rating in RATINGS]
    rated = np.array([positions.parts(f"loans_{name}", suffixes).T for name in portfolios])
    loans = rated.sum(axis=-1)
    total = loans.sum(axis=0)
    positions.refuse(total == 0, "there are no loans", None, "Leave the bank out with 'where'.")
    if positions.has("loans"):
        whole = positions.amount("loans")
        positions.refuse(
            np.abs(total - whole) > PARTS_TOLERANCE * whole,
            "the portfolios do not add up to loans",
            lambda at: f"{total[at]:,.6g} against {whole[at]:,.6g}",
            "Add the one that is missing to 'portfolios'.",
        )
    rated[loans == 0, 0] = 1
    return loans, rated / rated.sum(axis=-1, keepdims=True)


def read_book(
    positions: Positions, portfolios: Mapping[str, Portfolio], credit: CreditRules, loans: Floats
) -> LoanBook:
    year, each = positions.year, portfolios.values()
    held = list(zip(each, loans, strict=True))
    performing = [
        [positions.fraction(share, "performing", of) for share in one.performing] for one, of in held
    ]
    repaid = [positions.fraction(one.amortisation, "amortisation", of) for one, of in held]
    return LoanBook(
        performing=np.swapaxes(performing, 1, 2),
        amortisation=np.array(repaid) / year,
        writeoff_rate=positions.fraction(credit.writeoff_rate, "writeoff_rate") / year,
        procyclical=np.array([one.provisions for one in each]),
        countercyclical=np.array([one.countercyclical for one in each]),
        relief=credit.relief,
    )


def read_sheet(positions: Positions, loans: Floats, shares: Floats, book: LoanBook) -> Sheet:
    """What rounding leaves between the two sides goes to other assets, so that they start out equal."""
    sheet = Sheet(
        cash=positions.amount("cash"),
        loans=loans,
        trading_securities=positions.amount("trading_securities"),
        held_securities=positions.amount("held_securities"),
        other_assets=positions.amount("other_assets"),
        loan_provisions=positions.amount("provisions"),
        interbank_provisions=np.zeros(len(positions.banks)),
        deposits=positions.amount("deposits"),
        other_liabilities=positions.amount("other_liabilities"),
        equity=positions.signed("equity"),
        cet1=positions.signed("cet1"),
        capital=positions.signed("capital"),
        performing_share=performing_share(book, shares),
    )
    positions.refuse_above("provisions", sheet.provisions, "loans", sheet.total_loans * (1 + PARTS_TOLERANCE))
    positions.refuse_above("cet1", sheet.cet1, "capital", sheet.capital)
    positions.refuse_above("capital", sheet.capital, "assets", sheet.assets)
    funded = sheet.liabilities + sheet.equity
    positions.refuse(
        np.abs(funded - sheet.assets) >= _BALANCE_TOLERANCE * sheet.assets,
        "the balance sheet does not balance",
        lambda at: f"{sheet.assets[at]:,.6g} against {funded[at]:,.6g}",
        "cash + loans − provisions + trading_securities + held_securities + other_assets must equal "
        "deposits + other_liabilities + equity.",
    )
    return sheet.plus(other_assets=funded - sheet.assets)


def read_weights(
    positions: Positions,
    sheet: Sheet,
    portfolios: Mapping[str, Portfolio],
    accounts: OtherPositions,
) -> tuple[RiskWeights, Floats]:
    """The spec's weights, each bank's times the factor that makes them give its `rwa`; and that factor."""
    of_loans = np.array([[each.risk_weight] for each in portfolios.values()])
    blocks = (accounts.trading_securities, accounts.held_securities, accounts.other_assets)
    defaults = (0.0, 0.0, 1.0)
    market, trading = positions.market_rwa(), sheet.trading_securities

    def scaled(factor: Floats) -> RiskWeights:
        return RiskWeights(
            loans=factor * of_loans,
            provisions=factor * (of_loans * sheet.loans).sum(axis=0) / sheet.total_loans,
            holdings={
                name: factor * (block.risk_weight if block else default)
                for name, block, default in zip(HOLDINGS, blocks, defaults, strict=True)
            },
            market=market / np.where(trading > 0, trading, np.inf),
            fixed_market=np.where(trading > 0, 0, market),
        )

    implied = scaled(np.ones_like(market)).credit_rwa(sheet)
    positions.refuse(implied <= 0, "no asset has a risk weight", None, "Give each its 'risk_weight'.")
    factor = positions.positive("rwa") / implied
    return scaled(factor), factor


def read_liquidity(positions: Positions, accounts: OtherPositions, outflows: Outflows) -> Liquidity:
    none = np.zeros(len(positions.banks))
    trading, held = (
        positions.fraction(block.haircut, "haircut", positions.amount(name))
        if (block := getattr(accounts, name))
        else none
        for name in HOLDINGS[:2]
    )
    haircuts: dict[Holding, Floats] = dict(zip(HOLDINGS, (trading, held, none + 1), strict=True))
    return Liquidity(
        haircuts,
        deposit_runoff=positions.fraction(outflows.deposits, "outflows.deposits"),
        other_runoff=positions.fraction(outflows.other_liabilities, "outflows.other_liabilities"),
        loan_inflow=positions.fraction(outflows.loan_inflow, "outflows.loan_inflow"),
    )
