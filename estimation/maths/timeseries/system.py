"""What a VAR and a VECM have in common: their data, and their fit written as a VAR in levels.

    y(t) = A1 y(t − 1) + ... + Ap y(t − p) + C d(t) + B x(t) + u(t)

Diagnostics, impulse responses and forecasts need this form alone, so they take either model.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, Integers

Trend = Literal["none", "constant", "trend"]


@dataclass(frozen=True)
class SystemData:
    """K series over n consecutive periods, with their exogenous terms."""

    series: tuple[str, ...]
    values: Floats
    """n by K, with nothing missing."""
    exog_terms: tuple[str, ...]
    exog: Floats
    """n rows, already lagged. A column may begin with missing values, and has none after them."""
    seasons: int = 1
    """The periods in a year if there are seasonal dummies, otherwise 1."""
    first_season: int = 0
    """The season of row 0, from 0."""
    window: Flags | None = None
    """The rows that a fit may explain; None for all. The others still supply lags."""

    def first_usable_row(self, lags: int) -> int:
        """The first row of the window with `lags` rows before it and a value for every exogenous term."""
        rows = self.rows(lags)
        usable = rows[~np.isnan(self.exog[rows]).any(axis=1)]
        return int(usable[0]) if usable.size else max(lags, len(self.values))

    def rows(self, start: int) -> Integers:
        """The estimation sample of a fit that begins at this row."""
        rows = np.arange(start, len(self.values))
        return rows if self.window is None else rows[self.window[start:]]

    def left_out(self, start: int) -> int:
        """How many rows from this one on lie outside the window."""
        return 0 if self.window is None else int((~self.window[start:]).sum())

    @property
    def window_remark(self) -> str:
        """To end a message that counts the periods that a model needs."""
        left_out = self.left_out(0)
        return f" Both counts include the {left_out:,} that the step's 'sample' leaves out." * bool(left_out)

    def head(self, rows: int) -> Self:
        window = None if self.window is None else self.window[:rows]
        return replace(self, values=self.values[:rows], exog=self.exog[:rows], window=window)

    def deterministic(self, trend: Trend, rows: Integers) -> tuple[tuple[str, ...], Floats]:
        """The names and values of d(t) at these rows, which may lie past the data's end.

        The trend is 1 in row 0. The seasonal dummies are centred, and leave out the last season.
        """
        columns: dict[str, Floats] = {}
        if trend != "none":
            columns["const"] = np.ones(len(rows))
        if trend == "trend":
            columns["trend"] = (rows + 1).astype(float)
        for season in range(self.seasons - 1):
            in_season = (rows + self.first_season) % self.seasons == season
            columns[f"season_{season + 1}"] = in_season - 1 / self.seasons
        return tuple(columns), np.array(list(columns.values())).reshape(len(columns), len(rows)).T


@dataclass(frozen=True)
class LevelsForm:
    """The coefficients of the equation above. Leading axes, if any, run over bootstrap draws."""

    lag_matrices: Floats
    """p by K by K: A1 to Ap, one row an equation."""
    deterministic: Floats
    """K by the columns of `SystemData.deterministic`."""
    exog: Floats
    """K by the exogenous terms."""
    covariance: Floats
    """K by K: the residuals' sums of squares over T − m."""


@dataclass(frozen=True)
class FittedSystem(ABC):
    data: SystemData
    start: int
    """The first row of `data` in the estimation sample, which has T rows."""
    trend: Trend
    """The deterministic terms of the levels form."""
    levels: LevelsForm
    terms: tuple[str, ...]
    """The m regressors of each equation as it was estimated. A VECM's begin with its relations."""
    regressors: Floats
    """T by m."""
    coefficients: Floats
    """m by K."""
    inverse_moments: Floats
    """m by m: (X'X)⁻¹ of the regressors."""
    residuals: Floats
    """T by K."""

    @property
    def rows(self) -> Integers:
        return self.data.rows(self.start)

    def errors(self) -> Floats:
        """For every row from `start` on: the residuals, and outside the window the one-step errors."""
        data, levels, rows = self.data, self.levels, np.arange(self.start, len(self.data.values))
        _, deterministic = data.deterministic(self.trend, rows)
        errors = data.values[rows] - deterministic @ levels.deterministic.T - data.exog[rows] @ levels.exog.T
        for lag, matrix in enumerate(levels.lag_matrices, start=1):
            errors -= data.values[rows - lag] @ matrix.T
        errors[self.rows - self.start] = self.residuals
        return np.asarray(errors)

    @property
    @abstractmethod
    def dynamic_parameters(self) -> int:
        """What the portmanteau test takes from K²h: K²p in a VAR, K² diff_lags + Kr in a VECM."""

    @abstractmethod
    def refit(self, data: SystemData) -> Self:
        """The same model, from the same first row, on other data: a shorter sample, for example."""

    @abstractmethod
    def refit_draws(self, values: Floats) -> LevelsForm:
        """The same model on each of many samples (draws by n by K) with these exogenous data, batched."""
