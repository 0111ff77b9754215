from typing import Self

from pydantic import model_validator

from estimation.kinds.timeseries.shared.equation import (
    EquationName,
    fit_equation,
)
from estimation.kinds.timeseries.shared.equation_findings import (
    EQUATION_FINDINGS,
)
from estimation.kinds.timeseries.shared.equation_rows import equation_output
from estimation.maths.timeseries.regression import Covariance, RegressionSettings
from estimation.spec.expressions import Formula
from estimation.spec.options import Lags, Many, PositiveLags
from estimation.steps.base import Context, Output, TimeSeriesStep
from estimation.steps.window import Fits

MOST_MA_TERMS = 24


class RegressionStep(Fits, TimeSeriesStep):
    """One equation on a time series, with chosen lags, interactions, dummies and moving-average errors."""

    default_section = "main"
    answers_to = EquationName
    shared_findings = EQUATION_FINDINGS

    formula: Formula
    """The equation, such as `y ~ lag(y, 1) + x + x:z + during(2008Q4)`. It always has a constant."""
    covariance: Covariance = "classical"
    """The standard errors. `robust` is HC1, and `newey_west` also allows for autocorrelation."""
    bandwidth: Lags | None = None
    """The lags of `newey_west`. The default is ⌊4 (T/100)^(2/9)⌋."""
    seasonal: bool = False
    """Add centred seasonal dummies."""
    ma: Many[PositiveLags] = []
    """The lags of moving-average terms in the errors. With any, the estimator is exact maximum likelihood."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if self.bandwidth is not None and self.covariance != "newey_west":
            raise ValueError("'bandwidth' needs 'covariance: newey_west'. Set that, or remove 'bandwidth'.")
        if len(self.ma) > MOST_MA_TERMS:
            raise ValueError(f"'ma' takes at most {MOST_MA_TERMS} lags. List only those that matter.")
        return self

    def run(self, context: Context) -> Output:
        settings = RegressionSettings(self.covariance, self.bandwidth, tuple(sorted(self.ma)))
        equation = fit_equation(
            context.data[self.data], self.formula, settings, seasonal=self.seasonal, window=self.sample
        )
        return equation_output(equation, context.significance)
