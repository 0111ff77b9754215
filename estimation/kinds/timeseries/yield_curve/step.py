from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from estimation.data.calendar import periods_a_year, span
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.curves import CurveHistory, CurveName, Phi, RateUnit, curve_rows
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import first_highest, first_lowest
from estimation.maths.stress import yield_curve as curves
from estimation.maths.stress.yield_curve import FACTORS, MONTHS_A_YEAR, Curve, Family, Loadings
from estimation.spec.expressions import Expression
from estimation.spec.options import Digits, Many, PeriodText
from estimation.steps.base import Context, Output, Table, TimeSeriesStep, rows_of
from estimation.steps.findings import ROWS_DROPPED
from estimation.words import count, listing

MATURITIES_MISSING = FindingType("maturities_missing", "Some periods' curves rest on fewer yields.")
PHI_AT_LIMIT = FindingType("phi_at_limit", "The yields do not pin down φ.", "Decay at its limit")
POOR_CURVE_FIT = FindingType(
    "poor_curve_fit", "The fitted curves miss the yields by much.", "Poor fit of the curve"
)
YIELD_UNIT_DOUBTFUL = FindingType(
    "yield_unit_doubtful", "Percent and fractions may have been confused.", "Doubtful unit of yields"
)

_STRESS_STD_DEVS = 2.0
"""The size of the shocks that the report draws, as in the paper."""
_POOR_FIT = 0.005
_HIGHEST_FRACTION = 1.0
_LOWEST_PERCENT = 0.25
"""Yields that never reach a quarter of a percent were more likely written as fractions."""


class YieldCurve(TimeSeriesStep):
    """Level, slope and curvature of the yield curve, by a regression across maturities in each period."""

    default_section = "main"
    answers_to = CurveName

    maturities: dict[Expression, Annotated[float, Field(gt=0, le=1200)]]
    """Each column of yields, with its maturity in months. A period needs three of them."""
    unit: RateUnit = "percent"
    """How the annual yields are written. A column under the data set's `percent` is divided only once."""
    loadings: Family = "nelson_siegel"
    """The model. `vasicek` and `balduzzi` give the second and third factors a persistence each."""
    phi: Phi | Annotated[list[Phi], Field(min_length=2, max_length=2)] | None = None
    """The monthly persistence, or the two of `vasicek` and `balduzzi`. By default, what fits best."""
    show: Many[PeriodText] = []
    """The periods whose curves the report draws. By default the steepest, the flattest and the last."""
    digits: Digits = 4
    """The decimals of the factors, which are fractions."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if len(self.maturities) < len(FACTORS):
            raise ValueError("Three factors need at least three 'maturities'. Add some.")
        if len(set(self.maturities.values())) < len(self.maturities):
            raise ValueError(
                "Two columns of 'maturities' have the same number of months. Correct or remove one."
            )
        if self.phi is not None and isinstance(self.phi, list) == (self.loadings == "nelson_siegel"):
            wanted = "one number" if self.loadings == "nelson_siegel" else "two numbers, such as [0.97, 0.9]"
            raise ValueError(f"With '{self.loadings}' loadings, 'phi' is {wanted}.")
        return self

    def run(self, context: Context) -> Output:
        dataset = context.data[self.data]
        months = np.array(list(self.maturities.values()))
        written = np.column_stack([dataset.evaluate(column)[0] for column in self.maturities])
        if self.unit == "percent":
            written *= [100 if dataset.as_variable(each).was_percent else 1 for each in self.maturities]
        log_yields = np.log1p(self._fractions(written, dataset.periods))
        loadings = self._loadings(log_yields, months)
        factors = curves.fit_factors(log_yields, months, loadings)
        shocks = curves.innovations(factors, loadings, MONTHS_A_YEAR // periods_a_year(dataset.periods))
        is_used = ~np.isnan(log_yields + factors[:, :1])
        history = CurveHistory(
            loadings, dataset.periods, factors, _std(shocks), float(months[is_used.any(axis=0)].max())
        )
        errors = log_yields - factors @ loadings.yields(months).T
        shown = self._shown(history)
        tables: dict[str, Table] = {
            "factors": _factors(history, errors),
            "summary": _summary(history),
            "errors": _errors(self.maturities, errors),
            "statistics": [_statistics(history, errors)],
            "curves": [
                {"period": history.periods[at]} | row
                for at in shown
                for row in curve_rows(Curve(loadings, factors[at]), history.longest)
            ],
            "observed": [
                {"period": history.periods[at], "months": month, "yield": np.expm1(z)}
                for at in shown
                for month, z in zip(months, log_yields[at], strict=True)
            ],
            "stressed": _stressed(history),
        }
        return Output(tables, list(self._findings(history, written, errors)), history)

    def _fractions(self, written: Floats, periods: pd.PeriodIndex) -> Floats:
        if (~np.isnan(written)).sum(axis=1).max() < len(FACTORS):
            raise ModelError(
                f"No period from {span(periods)} has yields at three maturities. Check the sample, or add "
                "some."
            )
        yields = written / 100 if self.unit == "percent" else written
        if (yields <= -1).any():
            row, column = (int(at) for at in np.argwhere(yields <= -1)[0])
            raise ModelError(
                f"{list(self.maturities)[column]} is {written[row, column]:g} in {periods[row]}, and a yield "
                "must be above −100%. Check 'unit', or blank the cell if it is a code for a missing value."
            )
        return yields

    def _loadings(self, log_yields: Floats, months: Floats) -> Loadings:
        if self.phi is None:
            return curves.best_loadings(log_yields, months, self.loadings)
        phis = self.phi if isinstance(self.phi, list) else [self.phi]
        return Loadings(self.loadings, phis[0], phis[-1])

    def _shown(self, history: CurveHistory) -> list[int]:
        fitted = {str(history.periods[int(at)]): int(at) for at in _fitted_rows(history)}
        if stray := [period for period in self.show if period not in fitted]:
            raise ModelError(
                f"'show' asks for {listing(stray)}, for which there is no curve. Choose among the fitted "
                f"periods from {span(history.periods)}."
            )
        short, long = history.loadings.yields(np.array([1.0, history.longest])) @ history.factors.T
        usual = {first_highest(long - short), first_lowest(long - short), max(fitted.values())}
        return [fitted[period] for period in self.show] or sorted(usual)

    def _findings(self, history: CurveHistory, written: Floats, errors: Floats) -> Iterator[Finding]:
        yield from _coverage_findings(history, written)
        largest, usual = np.nanmax(np.abs(written)), np.nanmedian(np.abs(written))
        if largest < _LOWEST_PERCENT if self.unit == "percent" else usual > _HIGHEST_FRACTION:
            other = "fraction" if self.unit == "percent" else "percent"
            yield YIELD_UNIT_DOUBTFUL.warning(
                f"The yields were read with 'unit: {self.unit}', but their median is {usual:.3g} and the "
                f"largest is {largest:.3g}. If that is a slip, set 'unit: {other}'."
            )
        phis = (history.loadings.phi, history.loadings.third_phi)
        if self.phi is None and (edges := [phi for phi in curves.PHI_RANGE if np.isclose(phis, phi).any()]):
            yield PHI_AT_LIMIT.warning(
                f"The best φ is {edges[0]:g}, at the edge of the search, so these yields do not pin it down "
                "and the factors may be far from a level and a slope. Give 'phi', such as 0.94."
            )
        if (rmse := _root_mean_square(errors)) > _POOR_FIT:
            row, column = divmod(first_highest(np.abs(errors)), errors.shape[1])
            yield POOR_CURVE_FIT.warning(
                f"The curves miss the yields by {1e4 * rmse:,.0f} basis points (root mean square), most of "
                f"all {list(self.maturities)[column]} in {history.periods[row]}. Check the data, the months "
                "in 'maturities' and 'phi'."
            )


def _coverage_findings(history: CurveHistory, written: Floats) -> Iterator[Finding]:
    has_curve = ~np.isnan(history.factors[:, 0])
    if not has_curve.all():
        lost = history.periods[~has_curve]
        yield ROWS_DROPPED.warning(
            f"There is no curve for {count(len(lost), 'period')} with fewer than three yields: "
            f"{listing(lost, most=5)}. Add maturities, or set 'sample'."
        )
    if len(partial := history.periods[has_curve & np.isnan(written).any(axis=1)]):
        yield MATURITIES_MISSING.note(
            f"Some maturities are missing in {count(len(partial), 'period')} ({listing(partial, most=4)}), "
            "whose curves rest on the others. The factors may jump where the shortest or longest is missing."
        )


def _fitted_rows(history: CurveHistory) -> list[int]:
    return [int(at) for at in np.flatnonzero(~np.isnan(history.factors[:, 0]))]


def _std(values: Floats) -> Floats:
    """Of each column, over the complete rows."""
    known = values[~np.isnan(values).any(axis=1)]
    return np.asarray(known.std(axis=0, ddof=1)) if len(known) > 1 else np.full(values.shape[1], np.nan)


def _root_mean_square(errors: Floats) -> float:
    known = errors[~np.isnan(errors)]
    return float(np.sqrt(np.mean(known**2))) if known.size else np.nan


def _factors(history: CurveHistory, errors: Floats) -> Table:
    rows = _fitted_rows(history)
    for at in range(rows[0], rows[-1] + 1):
        yield {
            "period": history.periods[at],
            **dict(zip(FACTORS, history.factors[at], strict=True)),
            "n_maturities": np.count_nonzero(~np.isnan(errors[at])),
            "rmse": _root_mean_square(errors[at]),
        }


def _summary(history: CurveHistory) -> Table:
    known = history.factors[_fitted_rows(history)]
    moments = {
        "mean": known.mean(axis=0),
        "std": _std(known),
        "min": known.min(axis=0),
        "max": known.max(axis=0),
    }
    return rows_of(factor=FACTORS, **moments, shock_std=history.shock_std)


def _errors(maturities: dict[Expression, float], errors: Floats) -> Table:
    for (series, months), column in zip(maturities.items(), errors.T, strict=True):
        known = column[~np.isnan(column)]
        cells = {"series": series, "months": months, "n_obs": known.size}
        if known.size:
            cells |= {"mean": known.mean(), "rmse": _root_mean_square(known), "largest": np.abs(known).max()}
        yield cells


def _statistics(history: CurveHistory, errors: Floats) -> dict[str, object]:
    rows, loadings = _fitted_rows(history), history.loadings
    is_nelson_siegel = loadings.family == "nelson_siegel"
    return {
        "first": history.periods[rows[0]],
        "last": history.periods[rows[-1]],
        "n_obs": len(rows),
        "phi": loadings.phi,
        "third_phi": None if is_nelson_siegel else loadings.third_phi,
        "half_loading_months": curves.half_loading_maturity(loadings.phi),
        "rmse": _root_mean_square(errors),
        "stress_std_devs": _STRESS_STD_DEVS,
    }


def _stressed(history: CurveHistory) -> Table:
    """The last curve, as it is and with one factor shocked at a time."""
    if np.isnan(history.shock_std).any():
        return []
    curve = Curve(history.loadings, history.factors[_fitted_rows(history)[-1]])
    changes = {"none": np.zeros(len(FACTORS))}
    changes |= dict(zip(FACTORS, np.diag(_STRESS_STD_DEVS * history.shock_std), strict=True))
    return [
        {"shock": name} | row
        for name, change in changes.items()
        for row in curve_rows(curve.shocked(change), history.longest)
    ]
