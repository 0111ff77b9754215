"""The blocks of a `bank_simulation` step. Every rate and share is a fraction."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from estimation.kinds.banks.shared.models import SaleName
from estimation.kinds.banks.shared.options import AnnualShare, RiskWeight, Share
from estimation.kinds.panels.shared.model import PanelName
from estimation.spec.expressions import Expression, Fraction, SignedFraction
from estimation.spec.options import Horizon, OneOf, Options, PeriodText, Text, formerly
from estimation.spec.references import DataName

ByRating = Annotated[list[Share], Field(min_length=5, max_length=5)]

_ZERO, _ONE = Fraction("0"), Fraction("1")


class SystemGrowth(Fraction):
    def limits(self, periods_a_year: int) -> tuple[float, float]:
        largest = min(0.5, 1 / periods_a_year)
        return -largest, largest


class Interest(Options):
    """What a position earns or costs."""

    interest_rate: Annotated[SignedFraction, formerly("rate")] = SignedFraction("0")
    """Its rate a year in the last observed period. It then moves with the policy rate and the spread."""
    spread: SignedFraction | None = None
    """A series of the scenarios: the spread over the policy rate. By default it does not change."""
    fixed_share: Fraction = _ZERO
    """ω, the share at a fixed rate."""
    renewal: AnnualShare | list[Share] = AnnualShare("1")
    """The share of that which takes the new rate in a year; or σ, the share renewed by each period."""


class Portfolio(Interest):
    """One type of loan. The data need `loans_<portfolio>_a` to `_e`, its loans by rating."""

    below_a: SignedFraction | None = None
    """A series of the scenarios: the system's share rated B to E. Each bank's changes by as much."""
    provisions: ByRating
    """The procyclical provisioning rates of A to E."""
    countercyclical: ByRating = [0.0] * 5
    """The countercyclical ones."""
    performing: Annotated[list[Fraction], Field(min_length=5, max_length=5)] = [_ONE] * 2 + [_ZERO] * 3
    """π, the share of each rating's loans that performs."""
    amortisation: AnnualShare
    """μ, the share of performing loans that is repaid in a year."""
    risk_weight: RiskWeight = 1.0
    """The risk weight (ρ in the paper)."""

    @model_validator(mode="after")
    def _covers_no_more_than_the_loan(self) -> Self:
        if any(sum(rates) > 1 + 1e-9 for rates in zip(self.provisions, self.countercyclical, strict=True)):
            raise ValueError("'provisions' and 'countercyclical' add up to over 1 for a rating. Lower one.")
        return self


class TradingSecurities(Interest):
    """They also carry the charge `market_risk`, in proportion."""

    risk_weight: RiskWeight = 0.0
    """The risk weight (ρ in the paper)."""
    haircut: Fraction = _ZERO
    """h, the share that does not count as liquid."""


class HeldSecurities(TradingSecurities):
    """They are never sold or revalued."""

    pledge: bool = False
    """Whether a bank that lacks cash borrows against them, up to their value less the haircut."""


class OtherAssets(Interest):
    """They include the claims on other banks, and are not liquid."""

    risk_weight: RiskWeight = 1.0
    """The risk weight (ρ in the paper)."""


class OtherPositions(Options):
    """The rest of the balance sheet. A position that is left out bears no interest."""

    cash: Interest | None = None
    """Cash and its equivalents."""
    trading_securities: TradingSecurities | None = None
    """Securities at market value."""
    held_securities: HeldSecurities | None = None
    """Securities held to maturity."""
    other_assets: OtherAssets | None = None
    """The remaining assets."""
    deposits: Interest
    """Deposits."""
    other_liabilities: Interest
    """The remaining liabilities."""


class CreditRules(Options):
    """What all portfolios share."""

    split: Annotated[list[Share], Field(min_length=4, max_length=4)] = [0.25] * 4
    """The parts of a change in `below_a` that go to B, C, D and E."""
    writeoff_rate: AnnualShare = AnnualShare("0")
    """Write-offs in a year over non-performing loans, leaving out those that `shocks` downgrade."""
    relief: Share = 0.4
    """The share of the provision expense that countercyclical provisions meet once they are released."""

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if abs(sum(self.split) - 1) > 1e-6:
            raise ValueError(f"'split' adds up to {sum(self.split):g}. Make it add up to 1.")
        return self


class Income(Options):
    """The rest of the income statement."""

    policy_rate: SignedFraction
    """A series of the scenarios, a fraction a year."""
    lowest_rate: Annotated[float, Field(ge=-1, le=1)] = 0.0
    """Where a falling interest rate stops."""
    noninterest: Expression
    """A year's non-interest income less costs. It keeps its ratio to assets."""
    tax_rate: Fraction
    """τ, the tax on a period's profit."""
    retention: Fraction
    """1 − δ, the share of a profit after tax that is kept. The rest is paid as dividends."""
    capitalise: bool = True
    """Whether retained profits move from tier 2 to CET1 at the end of each calendar year."""


class Limits(Options):
    """A bank defaults under a minimum, and acts when it is within the margin above it."""

    minimum_cet1: Annotated[Share, Field(gt=0)] = 0.045
    """The minimum CET1 ratio. That of total capital is the step's `minimum_car`."""
    minimum_liquidity: Annotated[float, Field(ge=0, le=10)] = 1.0
    """The minimum of liquid assets over net cash outflows."""
    cet1_margin: Share = 0.005
    """The margin above the minimum CET1 ratio. The target that results is β in the paper."""
    car_margin: Share = 0.0025
    """The margin above the minimum capital ratio. The target that results is γ in the paper."""
    liquidity_margin: Share = 0.1
    """The margin above the minimum liquidity ratio. The target that results is λ in the paper."""


class Outflows(Options):
    """The net cash outflows that liquid assets must cover. The paper gives no rates."""

    deposits: Fraction = Fraction("0.1")
    """The share of deposits that runs off."""
    other_liabilities: Fraction = Fraction("0.25")
    """That of other liabilities."""
    loan_inflow: Fraction = _ZERO
    """The share of performing loans that comes in meanwhile. It offsets at most 75% of the outflows."""


class FundingModel(Options):
    """A panel model of the growth of one liability."""

    model: PanelName
    """The `panel` step. Its terms may use the lags of what the simulation projects."""
    estimator: Text | None = None
    """The label of the estimator, if the step has several."""


class Funding(OneOf):
    """One of `credit_growth` and `liability_growth`, and how liabilities are shared out."""

    choices = ("credit_growth", "liability_growth")
    credit_growth: SystemGrowth | None = None
    """A series of the scenarios, a fraction a period. Liabilities grow so that banks match its average."""
    liability_growth: SystemGrowth | None = None
    """In place of that feedback, the growth of the system's liabilities itself, a fraction a period."""
    deposits: FundingModel | None = None
    """What shares out deposits. By default they grow alike in every bank."""
    other_liabilities: FundingModel | None = None
    """The same for other liabilities."""
    default_stops_inflows: bool = False
    """Whether a defaulted bank's liabilities can only fall. What it would have gained goes to the others."""


class Contagion(Options):
    """How one bank's trouble reaches the others."""

    market: SaleName | None = None
    """The `fire_sale` step in whose market banks sell. Without it their sales move no price."""
    interbank: DataName | None = None
    """A data set with a row for each lending bank, and a column headed by each borrower's name."""
    loss_given_default: Share = 1.0
    """The share of a claim on a defaulted bank that is provided for."""


class DowngradeOptions(OneOf):
    """A sector or some borrowers, with one of `notches` and `to`."""

    choices = ("notches", "to")
    loans: Expression
    """Each bank's loans to them. No loan may be in two downgrades."""
    portfolio: Text
    """The portfolio that holds these loans."""
    notches: Annotated[int, Field(ge=1, le=4)] | None = None
    """How many ratings they drop."""
    to: Literal["B", "C", "D", "E"] | None = None
    """The rating to which they drop."""
    start: PeriodText | None = None
    """The first period. By default, the first that is projected."""
    periods: Horizon = 1
    """Over how many periods it comes, in equal parts."""


class Shocks(Options):
    """What happens under one scenario besides its paths."""

    downgrades: dict[Text, DowngradeOptions] = {}
    """By a name of your choice."""
    sale: PeriodText | None = None
    """The period in which the sellers of the `fire_sale` step sell."""
    release: PeriodText | None = None
    """The period from which countercyclical provisions are released."""
