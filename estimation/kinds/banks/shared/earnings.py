"""The banks and the rules of an `earnings_stress` step, which can be run on any paths of growth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.earnings_options import DynamicProvisions, EarningsPortfolio, PortfolioName
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.accounts import Accounts
from estimation.maths.stress.earnings import (
    Books,
    Credit,
    EarningsProjection,
    Rules,
    grow,
    limited_relief,
    project,
)
from estimation.spec.expressions import Expression
from estimation.spec.references import StepName
from estimation.words import count, listing, percent

NPL_STAYS_ZERO = FindingType(
    "npl_stays_zero", "A portfolio that opens without NPLs takes no loss.", "NPLs stay at zero"
)
RATE_IMPLAUSIBLE = FindingType(
    "rate_implausible", "An interest rate or a margin may be in the wrong units.", "Implausible rate"
)

_DOUBTFUL_RATE = 0.6


class EarningsName(StepName):
    """A step whose model is an `EarningsModel`."""


@dataclass(frozen=True)
class EarningsModel:
    positions: Positions
    portfolios: tuple[str, ...]
    books: Books
    rules: Rules
    buffer: DynamicProvisions | None
    horizon: int
    minimum_car: float
    money_unit: str | None
    interest_periods: float
    """How many of the rates in `rules` make a year's."""
    is_constant: bool
    accounts: Mapping[str, Accounts] = field(default_factory=dict)
    """The banks under the step's own scenarios, once it has run."""

    def project(self, npl_growth: Floats, credit_growth: Floats, future: Future) -> EarningsProjection:
        """`future` is that of the banks' data set, in which the buffer's trigger is read."""
        credit = grow(self.books, npl_growth, credit_growth)
        if not self.buffer:
            return project(self.books, self.rules, credit)
        relief = self.buffer.relief * self._triggered(self.buffer.when, credit, future)
        if self.buffer.size:
            size = self.positions.value(self.buffer.size)
            self.positions.refuse(
                size < 0, "the buffer's 'size' is negative", size, "Give amounts of 0 or more."
            )
            relief = limited_relief(self.rules, credit, relief, size)
        return project(self.books, self.rules, credit, relief)

    def _triggered(self, rule: Expression, credit: Credit, future: Future) -> Floats:
        """Banks by projected periods: 1 or 0."""
        own = future.assuming(self._paths(rule, credit))
        try:
            values = self.positions.of_banks(own.require(rule))
        except ModelError as error:
            raise ModelError(f"The trigger of 'dynamic_provisions' cannot be evaluated. {error}") from None
        self.positions.refuse(
            np.isnan(values.sum(axis=1)),
            f"the trigger {rule} lacks what it needs",
            None,
            "It needs more history than the bank has, or divides by zero. Shorten its lags, or give periods.",
        )
        if not np.isin(values, (0, 1)).all():
            raise ModelError(f"The trigger {rule} is not true or false. Compare it, as in '{rule} > 0'.")
        return values

    def _paths(self, rule: Expression, credit: Credit) -> dict[Expression, Floats]:
        """The projected loans and NPLs that the rule rests on, with a row for each unit of the data set."""
        dataset = self.positions.dataset
        stocks = {"loans": credit.loans.sum(axis=0), "npl": credit.npl.sum(axis=0)}
        for at, name in enumerate(self.portfolios):
            stocks |= {f"loans_{name}": credit.loans[at], f"npl_{name}": credit.npl[at]}
        columns, paths = set(dataset.as_variable(rule).columns()), {}
        for name, stock in stocks.items():
            if self.positions.has(name) and columns & set(dataset.variable(name).columns()):
                path = np.full((len(dataset.present), self.horizon), np.nan)
                path[self.positions.rows] = stock[:, 1:]
                paths[Expression(name)] = path
        return paths

    def findings(self) -> Iterator[Finding]:
        """What is doubtful in the opening positions and the rates."""
        stuck = (self.books.npl == 0) & (self.books.loans > 0)
        if stuck.any():
            where = listing(name for name, row in zip(self.portfolios, stuck, strict=True) if row.any())
            yield NPL_STAYS_ZERO.note(
                f"For {count(int(stuck.any(axis=0).sum()), 'bank')}, a portfolio ({where}) has loans but no "
                "NPLs. NPLs grow in proportion, so it takes no loss under any scenario. Give it a small "
                "opening amount if that is too kind."
            )
        a_year = self.interest_periods
        for key, rates in (("interest_rate", self.rules.rate), ("margin", self.rules.margin)):
            if (highest := a_year * float(rates.max())) > _DOUBTFUL_RATE:
                message = f"A portfolio's '{key}' reaches {percent(highest)} a year."
                yield RATE_IMPLAUSIBLE.warning(f"{message} If it is in percent, divide it by 100.")


def read_books(positions: Positions, portfolios: Sequence[str]) -> Books:
    loans, npl = positions.credit_by(portfolios)
    assets, (capital, rwa) = positions.assets(loans.sum(axis=0)), positions.capital()
    return Books(
        loans=loans,
        npl=npl,
        assets=assets,
        earnings=positions.signed("ebt"),
        capital=capital,
        credit_rwa=rwa,
        market_rwa=positions.market_rwa(),
    )


def read_rules(
    positions: Positions, portfolios: Mapping[PortfolioName, EarningsPortfolio], a_year: float
) -> Rules:
    """Interest rates are divided by `a_year`."""

    def of_each(name: str, options: EarningsPortfolio) -> list[Floats]:
        rates = {key: getattr(options, key) for key in ("interest_rate", "margin", "provisioning_rate")}
        return [
            positions.fraction(rate, f"portfolios.{name}.{key}", of=positions.amount(f"loans_{name}"))
            for key, rate in (rates | {"risk_weight": options.weight(name)}).items()
        ]

    rate, margin, provisioning_rate, weight = np.stack(
        [of_each(*each) for each in portfolios.items()], axis=1
    )
    return Rules(rate / a_year, margin / a_year, provisioning_rate, weight)
