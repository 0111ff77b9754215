"""From a formula to a fitted time-series equation, which later steps can refit and predict from."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from estimation.data.calendar import first_season, periods_a_year, span
from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.samples import ContiguousSample, contiguous_sample, seasons_of
from estimation.kinds.timeseries.shared.systems import ForecasterName, ResidualsName
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Regressors
from estimation.maths.panel.effects import Effect, LagStructure, effects
from estimation.maths.panel.model import PanelFit
from estimation.maths.timeseries.regression import RegressionFit, RegressionSettings, fit_regression
from estimation.maths.timeseries.system import SystemData
from estimation.results import Finding
from estimation.spec.expressions import Formula
from estimation.spec.references import RefittableName
from estimation.spec.schema import FitWindow
from estimation.steps.lag_structure import lag_structure


class EquationName(ForecasterName, ResidualsName, RefittableName):
    """A step whose model is a `FittedEquation`."""


@dataclass(frozen=True)
class FittedEquation:
    dataset: Dataset
    formula: Formula
    structure: LagStructure
    periods: pd.PeriodIndex
    """Those of the rows of `fit.data`. Forecasts start after the last."""
    fit: RegressionFit
    findings: tuple[Finding, ...]
    """About the sample."""

    @property
    def fitted_periods(self) -> pd.PeriodIndex:
        """The estimation sample, and so the periods of the residuals."""
        return self.periods[self.fit.rows]

    @property
    def single(self) -> "FittedEquation":
        """One least-squares or likelihood fit, for the tests that need one: itself, or a search's best."""
        return self

    @property
    def chooses_lags(self) -> bool:
        """Whether a refit may have other lags."""
        return False

    def up_to(self, period: pd.Period) -> Self:
        """Refitted on the periods up to and including this one."""
        rows = self.rows_up_to(period)
        return replace(self, periods=self.periods[:rows], fit=self.fit.refit(self.fit.data.head(rows)))

    def rows_up_to(self, period: pd.Period) -> int:
        if period not in self.periods:
            raise ModelError(f"{period} is outside the equation's sample, {span(self.periods)}.")
        return int(period.ordinal - self.periods[0].ordinal + 1)

    def mean_path(self, regressors: Regressors, recursion: Floats) -> Floats:
        """Its own `recursion`, unless it averages members that feed back by more than plain lags."""
        return recursion

    @property
    def has_own_lags(self) -> bool:
        return self.structure.is_dynamic(self.fit.terms)

    @property
    def persistence(self) -> float:
        return float(self.structure.persistence(self.fit.terms, self.fit.coefficients))

    @property
    def largest_root(self) -> float:
        return float(self.structure.largest_root(self.fit.terms, self.fit.coefficients))

    @property
    def other_feedback(self) -> list[str]:
        return [term for term in self.structure.other_feedback if term in self.fit.terms]

    def effects(self) -> list[Effect]:
        """Short- and long-run effects, as those of a panel with one unit."""
        residuals = self.fit.residuals[np.newaxis]
        as_panel = PanelFit(
            terms=self.fit.terms,
            estimates=self.fit.coefficients,
            covariance=self.fit.covariance,
            df=self.fit.df,
            sample=np.isfinite(residuals),
            residuals=residuals,
        )
        found = effects(as_panel, self.structure)
        return [replace(effect, long_run=None) for effect in found] if self.other_feedback else found


def autocorrelation_lags(periods: pd.PeriodIndex) -> int:
    """Those that an equation's residuals are tested to unasked: a year's, and at least 2."""
    return max(periods_a_year(periods), 2)


def equation_data(
    dataset: Dataset,
    formula: Formula,
    window: FitWindow | None,
    *,
    seasonal: bool,
    keep_early_rows: bool = False,
) -> tuple[SystemData, ContiguousSample]:
    """With `keep_early_rows`, the data start with the dependent variable, for a fit of fewer lags."""
    seasons = seasons_of(dataset, seasonal=seasonal)
    for name in (f"season_{season}" for season in range(1, seasons)):
        if name in formula.terms:
            raise ModelError(f"'{name}' is the name of a seasonal dummy. Give the variable another.")
    early, late = ((), formula.terms) if keep_early_rows else (formula.terms, ())
    used = contiguous_sample(dataset, [formula.dependent, *early], late, window, are_lagged=True)
    data = SystemData(
        series=(str(formula.dependent),),
        values=used.values[:, :1],
        exog_terms=tuple(map(str, formula.terms)),
        exog=used.values[:, 1:],
        seasons=seasons,
        first_season=first_season(used.periods) if seasonal else 0,
        window=used.window,
    )
    return data, used


def fit_equation(
    dataset: Dataset,
    formula: Formula,
    settings: RegressionSettings,
    *,
    seasonal: bool,
    window: FitWindow | None = None,
) -> FittedEquation:
    data, used = equation_data(dataset, formula, window, seasonal=seasonal)
    fit = fit_regression(data, settings)
    return FittedEquation(dataset, formula, lag_structure(dataset, formula), used.periods, fit, used.findings)
