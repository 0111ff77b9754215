"""Banks' opening positions: a panel's standard columns in its last period, checked as they are read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, periods_a_year
from estimation.data.dataset import Dataset
from estimation.data.future import Future
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.stress.ledger import Ledger
from estimation.spec.expressions import Expression, Fraction
from estimation.words import count, listing, suggestion

BANKS_LEFT = FindingType("banks_left", "Some banks have no row in the opening period.", "Banks left out")
PARTS_TOLERANCE = 0.005
"""By what share of their total rounded parts may miss it."""

_PLAUSIBLE_LEVERAGE = 1000
"""Assets beyond this multiple of loans mean that the two are in different units."""
_HIGHEST_CAR = 10
"""A new bank's capital can be several times its risk-weighted assets, but not ten times."""


@dataclass(frozen=True)
class Positions:
    """The banks that have a row in the last period. Each reader gives one value a bank, or a `ModelError`."""

    dataset: Dataset
    period: pd.Period
    banks: tuple[str, ...]
    rows: Integers
    """Where these banks are among the data set's units."""
    findings: tuple[Finding, ...] = ()
    charge_rate: float = 1.0
    """What the charge `market_risk` is of the risk-weighted assets that it stands for."""

    @property
    def source(self) -> str:
        """What a message calls the data."""
        file, name = listing(self.dataset.options.file or (), most=2), f"the data set '{self.dataset.name}'"
        return f"{file} ({name})" if file else name

    @property
    def year(self) -> int:
        """How many periods make one."""
        return periods_a_year(self.dataset.periods)

    def has(self, name: str) -> bool:
        """Whether the banks have this column. A joined time series of that name is not theirs."""
        if name not in self.dataset:
            return False
        columns = self.dataset.variable(name).columns()
        return not columns or any(column.owner.units for column in columns)

    def signed(self, name: str) -> Floats:
        """A standard column that may be negative, such as `ebt` or `capital`."""
        if not self.has(name):
            own = [known for each in self.dataset.family() if each.units for known in each.own_names()]
            raise ModelError(
                f"The banks need a column '{name}', which {self.source} lacks. Add it, or define it under "
                f"'variables', as in '{name}: your_column'. {suggestion(name, own)}"
            )
        return self.value(Expression(name))

    def amount(self, name: str, default: float | None = None) -> Floats:
        """A standard column that cannot be negative. With a `default`, the data need not have it."""
        if default is not None and not self.has(name):
            return np.full(len(self.banks), default)
        values = self.signed(name)
        self.refuse(values < 0, f"{self._named(name)} is negative", values, "Give an amount of 0 or more.")
        return values

    def positive(self, name: str) -> Floats:
        """A standard column by which a ratio divides, such as `assets` or `rwa`."""
        values = self.amount(name)
        self.refuse(values == 0, f"{name} is zero", None, "Correct it, or leave the bank out with 'where'.")
        return values

    def value(self, expression: Expression, of: Floats | None = None) -> Floats:
        """Any expression, of which a plain number is one. A rate `of` amounts needs no value where they are
        0."""
        opening = self._opening(expression)
        if of is not None:
            opening = np.where((of == 0) & np.isnan(opening), 0.0, opening)
        remedy = "Fill it in, leave the bank out with 'where', or end the sample sooner."
        self.refuse(np.isnan(opening), f"{self._named(expression)} has no value", None, remedy)
        return opening

    def fraction(self, expression: Fraction, key: str, of: Floats | None = None) -> Floats:
        """A rate or a share that the option `key` gives."""
        values, what = self.value(expression, of), f"'{key}' ({expression})"
        lowest, highest = expression.limits(self.year)
        remedy = "It is a fraction: if this is in percent, divide it by 100."
        self.refuse(values > highest, f"{what} is above {highest:g}", values, remedy)
        self.refuse(values < lowest, f"{what} is below {lowest:g}", values, f"Check its sign. {remedy}")
        return values

    def ledger(self, tax_rate: Fraction, retention: Fraction, offset_periods: int = 1) -> Ledger:
        rates = self.fraction(tax_rate, "tax_rate"), self.fraction(retention, "retention")
        return Ledger(*rates, offset_periods)

    def parts(self, total: str, parts: Sequence[str]) -> Floats:
        """Parts by banks, from the columns `<total>_<part>`. They must add up to `total`, if given."""
        names = [f"{total}_{part}" for part in parts]
        values = np.array([self.amount(name) for name in names])
        if self.has(total):
            whole, summed = self.amount(total), values.sum(axis=0)
            self.refuse(
                np.abs(summed - whole) > PARTS_TOLERANCE * whole,
                f"{' + '.join(names)} does not add up to {self._named(total)}",
                lambda at: f"{summed[at]:,.6g} against {whole[at]:,.6g}",
                f"Add the part that is missing, or define {total} under 'variables' as the sum of these.",
            )
        return values

    def credit(self) -> tuple[Floats, Floats]:
        """`loans` and `npl`."""
        loans, npl = self.positive("loans"), self.amount("npl")
        self.refuse_above("npl", npl, "loans", loans)
        return loans, npl

    def credit_by(self, portfolios: Sequence[str]) -> tuple[Floats, Floats]:
        """`loans_<portfolio>` and `npl_<portfolio>`, each portfolios by banks."""
        for name in portfolios:
            part, whole = f"npl_{name}", f"loans_{name}"
            self.refuse_above(part, self.amount(part), whole, self.amount(whole))
        loans, npl = self.parts("loans", portfolios), self.parts("npl", portfolios)
        self.refuse(loans.sum(axis=0) == 0, "there are no loans", None, "Leave the bank out with 'where'.")
        return loans, npl

    def check_npl(self, portfolios: Sequence[str]) -> None:
        """For a step that needs no NPLs: if they are above loans, the loans may be what is wrong."""
        for suffix in ("", *(f"_{name}" for name in portfolios)):
            part, whole = f"npl{suffix}", f"loans{suffix}"
            if self.has(part) and self.has(whole):
                npl, loans = (self._opening(Expression(name)) for name in (part, whole))
                self.refuse_above(part, npl, whole, loans)

    def assets(self, loans: Floats) -> Floats:
        """`assets`, which must be in the units of each bank's `loans`."""
        assets = self.positive("assets")
        # Assets are net of provisions, so gross loans may exceed them a little, but not twice over.
        self.refuse(
            (loans > 2 * assets) | (assets > _PLAUSIBLE_LEVERAGE * loans),
            "assets are out of all proportion to loans",
            lambda at: f"{assets[at]:,.6g} against {loans[at]:,.6g}",
            "Give every amount in one unit.",
        )
        return assets

    def capital(self) -> tuple[Floats, Floats]:
        """`capital` and `rwa`, the second without market risk."""
        capital, rwa = self.signed("capital"), self.positive("rwa")
        self.refuse(
            np.abs(capital) > _HIGHEST_CAR * rwa,
            "capital is out of all proportion to rwa",
            lambda at: f"{capital[at]:,.6g} against {rwa[at]:,.6g}",
            "Give both as amounts, in one unit.",
        )
        return capital, rwa

    def market_rwa(self) -> Floats:
        """What the charge `market_risk` adds to `rwa`: nothing, if the data have no such column."""
        return self.amount("market_risk", default=0.0) / self.charge_rate

    def refuse_above(self, part: str, values: Floats, whole: str, limits: Floats) -> None:
        self.refuse(
            values > limits,
            f"{self._named(part)} is above {self._named(whole)}",
            lambda at: f"{values[at]:,.6g} against {limits[at]:,.6g}",
            "Give both as amounts, in one unit.",
        )

    def refuse(
        self, wrong: Flags, what: str, shown: Floats | Callable[[int], str] | None, remedy: str
    ) -> None:
        """Raise an error that names the file, the period and the first banks for which `wrong` holds."""
        if not wrong.any():
            return

        def entry(at: int) -> str:
            if shown is None:
                return self.banks[at]
            return f"{self.banks[at]} ({shown(at) if callable(shown) else format(shown[at], ',.6g')})"

        banks = listing((entry(int(at)) for at in np.flatnonzero(wrong)), most=3)
        raise ModelError(f"In {self.source}, {what} in {self.period} for {banks}. {remedy}")

    def loan_history(self) -> Floats:
        """Units by periods of the data set. NaN where a bank has no row, and throughout without `loans`."""
        if not self.has("loans"):
            return np.full(self.dataset.present.shape, np.nan)
        return np.where(self.dataset.present, self.dataset.evaluate(Expression("loans")), np.nan)

    def periods(self, horizon: int) -> pd.PeriodIndex:
        """The opening period and those that follow."""
        return pd.period_range(self.period, periods=horizon + 1)

    def future(self, scenario: Scenario | None, horizon: int) -> Future:
        """The banks' data set on a scenario's paths. `of_banks` picks these banks' rows from its values."""
        if scenario:
            # A file may repeat the last observed period as its first row.
            repeats_opening = scenario.reading is not None and scenario.periods[0] == self.period
            self.check_start(f"the scenario '{scenario.name}'", scenario.periods + int(repeats_opening))
        return Future(self.dataset, self.period, horizon, scenario)

    def of_banks(self, values: Floats) -> Floats:
        """These banks' rows, of an array with a row for each unit of the data set or one for all."""
        return np.broadcast_to(values, (len(self.dataset.present), values.shape[-1]))[self.rows]

    def check_start(self, what: str, periods: pd.PeriodIndex) -> None:
        """Refuse paths, such as `the forecast 'x'`, that do not start right after the opening period."""
        own, other = frequency_name(self.dataset.periods), frequency_name(periods)
        if own != other:
            raise ModelError(
                f"The banks of {self.source} are {own}, but {what} is {other}. Bring the more frequent one "
                "down with the keys 'frequency' and 'aggregate'."
            )
        if periods[0] != self.period + 1:
            raise ModelError(
                f"The banks' positions in {self.source} are those of {self.period}, but {what} starts in "
                f"{periods[0]}. Start it in {self.period + 1}, or give the banks' positions of "
                f"{periods[0] - 1}: 'sample' sets the end of a data set."
            )

    def _opening(self, expression: Expression) -> Floats:
        values = self.dataset.as_variable(expression).on(pd.PeriodIndex([self.period]), self.dataset.units)
        return np.broadcast_to(values[:, 0], len(self.dataset.present))[self.rows]

    def _named(self, name: str) -> str:
        """With its definition, which may be where the fault lies."""
        definition = self.dataset.variable(name).definition if name in self.dataset else None
        return f"{name} (defined as {definition})" if definition else name


def read_positions(dataset: Dataset) -> Positions:
    units, period = dataset.units or (), dataset.periods[-1]
    is_open = dataset.present[:, -1]
    if not is_open.any():
        raise ModelError(
            f"No bank of the data set '{dataset.name}' has a row in {period}, the end of its sample. End the "
            "sample in a period that has rows."
        )
    rows = np.flatnonzero(is_open)
    left = [
        f"{units[row]} (last in {dataset.periods[dataset.present[row]][-1]})"
        for row in np.flatnonzero(dataset.present.any(axis=1) & ~is_open)
    ]
    message = (
        f"The projection leaves out {count(len(left), 'bank')} with no row in {period}: "
        f"{listing(left, most=6)}. If a bank still exists, add its row or end the sample sooner."
    )
    findings = (BANKS_LEFT.warning(message),) if left else ()
    return Positions(dataset, period, tuple(units[row] for row in rows), rows, findings)
