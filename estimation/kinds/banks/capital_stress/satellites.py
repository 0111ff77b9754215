"""The small models beside the NPL equations: each bank's credit growth, and the loan categories' shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from pydantic import model_validator

from estimation.data.dataset import Dataset
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.futures import future_from
from estimation.kinds.banks.shared.options import Growth
from estimation.kinds.banks.shared.positions import Positions, read_positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import coefficients
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.pooled import fit_pooled
from estimation.maths.stress.capital import MODELLED
from estimation.maths.stress.capital_growth import fit_growth
from estimation.spec.expressions import Expression
from estimation.spec.references import UsesData
from estimation.steps.base import Context, row, rows_of
from estimation.words import count, listing, percent, suggestion

CREDIT_GROWTH_AT_MEAN = FindingType(
    "credit_growth_at_mean", "Some banks' lending ignores the scenario.", "Credit growth at its mean"
)


class Satellite(UsesData):
    """A regression on one series, over the banks' history."""

    shape = "panel"

    driver: Expression
    """The series, such as GDP growth. The scenarios give its path."""


class GrowthSatellite(Satellite):
    """Each bank's own regression of the growth of `loans` on one series."""

    floor: Growth | None = None
    """The lowest growth, a fraction a period. With 0, no bank can raise its capital ratio by shrinking."""
    ceiling: Growth | None = None
    """The highest. A new bank's first periods can give it a growth that no bank keeps up."""

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.floor is not None and self.ceiling is not None and self.ceiling < self.floor:
            raise ValueError("'ceiling' is below 'floor'. Swap them.")
        return self


@dataclass(frozen=True)
class History:
    """A satellite's data, and its driver under each scenario."""

    positions: Positions
    driver: Expression
    futures: Mapping[str, Future]

    @property
    def dataset(self) -> Dataset:
        return self.positions.dataset

    def observed(self, expression: str) -> Floats:
        """Units by periods. A joined time series, such as the economy's `loans`, will not do."""
        for name in Expression(expression).names:
            if not self.positions.has(name):
                self.positions.signed(name)
        return np.where(self.dataset.present, self.dataset.evaluate(Expression(expression)), np.nan)

    def rows(self, banks: tuple[str, ...]) -> list[int]:
        at = {unit: position for position, unit in enumerate(self.dataset.units or ())}
        if unknown := [bank for bank in banks if bank not in at]:
            raise ModelError(
                f"{self.positions.source} has no history of {listing(unknown, most=3)}. "
                f"{suggestion(unknown[0], at)} Add the rows, or leave the bank out with 'where'."
            )
        return [at[bank] for bank in banks]

    def paths(self, banks: tuple[str, ...], back: int = 0) -> dict[str, Floats]:
        """The driver, banks by projected periods."""
        paths = {name: future.require(self.driver.lagged(back)) for name, future in self.futures.items()}
        shape = len(self.dataset.present), next(iter(paths.values())).shape[1]
        paths = {name: np.broadcast_to(path, shape)[self.rows(banks)] for name, path in paths.items()}
        if any(np.isnan(path).any() for path in paths.values()):
            raise ModelError(f"Some banks lack the driver {self.driver}. Use a series that all banks share.")
        return paths


@dataclass(frozen=True)
class Fitted:
    rows: list[dict[str, object]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def read_history(
    context: Context, options: Satellite, banks: Positions, scenarios: list[str], horizon: int
) -> History:
    positions = read_positions(context.data[options.data])
    if positions.period != banks.period:
        raise ModelError(
            f"The data set '{options.data}' ends in {positions.period}, but the banks' positions are those "
            f"of {banks.period}. Give both one end, with 'sample'."
        )
    futures = {name: future_from(positions, context.scenarios.get(name), horizon) for name in scenarios}
    return History(positions, options.driver, futures)


def credit_growth(
    history: History, banks: Positions, significance: float
) -> tuple[dict[str, Floats], Fitted]:
    """By scenario, each bank's growth of loans in each projected period."""
    rows = history.rows(banks.banks)
    lines = fit_growth(
        history.observed("growth(loans)")[rows], history.dataset.evaluate(history.driver)[rows], significance
    )
    if new := [bank for bank, mean in zip(banks.banks, lines.mean, strict=True) if np.isnan(mean)]:
        raise ModelError(
            f"{history.positions.source} never has two periods in a row of loans for {listing(new, most=3)}. "
            "Add earlier rows, or give 'credit_growth' as a number."
        )
    growth = {name: lines.predict(path) for name, path in history.paths(banks.banks).items()}
    for name, values in growth.items():
        if (values <= -1).any():
            raise ModelError(
                f"Under '{name}', loans fall by 100% or more in one period. Check the units of "
                f"{history.driver}."
            )
    columns = {
        name: getattr(lines, name) for name in ("n_obs", "mean", "intercept", "slope", "std_error", "p_value")
    }
    fitted = Fitted(
        rows_of(bank=banks.banks, **columns, rule=np.where(lines.is_related, "regression", "mean"))
    )
    if unrelated := int((~lines.is_related).sum()):
        message = (
            f"For {unrelated} of {count(len(rows), 'bank')}, credit growth is not related to "
            f"{history.driver} at the {percent(significance)} level. Their loans grow at their historical "
            "mean in every scenario."
        )
        fitted.findings.append(CREDIT_GROWTH_AT_MEAN.note(message))
    return growth, fitted


def share_changes(history: History, banks: Positions) -> tuple[dict[str, dict[str, Floats]], Fitted]:
    """By scenario and category, the change in its share of loans since the last observed period."""
    dataset, fitted, slopes = history.dataset, Fitted(), {}
    driver = dataset.evaluate(history.driver)[..., np.newaxis]
    for category in MODELLED:
        shares = history.observed(f"loans_{category} / loans")
        data = PanelData(
            dataset.units or (), tuple(map(str, dataset.periods)), shares, (history.driver,), driver
        )
        try:
            fit = fit_pooled(data, unit_effects=True)
        except ModelError as error:
            raise ModelError(
                f"The share of loans_{category} cannot be fitted. {error} Or remove 'category_shares'."
            ) from None
        slope = coefficients(fit.terms, fit.estimates, fit.covariance, fit.df)[
            fit.terms.index(history.driver)
        ]
        slopes[category] = slope.estimate
        fitted.rows.append(row(slope, category=category, n_obs=fit.n_obs, n_groups=fit.n_groups))
    last = history.paths(banks.banks, back=1)
    moves = {
        name: np.column_stack([last[name][:, 0], path]) - last[name][:, :1]
        for name, path in history.paths(banks.banks).items()
    }
    return {name: {each: slopes[each] * move for each in MODELLED} for name, move in moves.items()}, fitted
