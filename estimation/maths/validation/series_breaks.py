"""The equations of time-series models, as the break test takes them.

With lags held fixed, the bootstrap rejects a persistent but stable model up to a third of the time. Each
draw therefore rebuilds the series from the model, lags and all (Diebold and Chen 1996). A fit's data must
end with its window.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from estimation.maths.numerics.arrays import Floats, lagged, spread_out
from estimation.maths.timeseries import regression
from estimation.maths.timeseries.dynamics import simulate
from estimation.maths.timeseries.reduced_rank import build_design
from estimation.maths.timeseries.system import FittedSystem
from estimation.maths.timeseries.vecm import Vecm
from estimation.maths.validation.breaks import BreakRegression


def system_regression(fit: FittedSystem, equation: int) -> BreakRegression:
    """A VECM's relations are estimated again in each draw, but may not break."""
    regressors, residuals = (spread_out(each, fit.rows)[None] for each in (fit.regressors, fit.residuals))
    return BreakRegression(
        fit.terms, regressors, residuals[..., equation], redraw=partial(_system_regressors, fit)
    )


def equation_regression(
    fit: regression.RegressionFit, feedback: Callable[[Floats], Floats] | None
) -> BreakRegression:
    """With MA terms this is the Gauss-Newton regression, of the innovations on their derivatives.

    `feedback` takes the dependent variable so far (draws by periods) and gives the next period's regressors
    (draws by `fit.data.exog_terms`). It is None if none of them depends on it.
    """
    is_static = feedback is None and not fit.settings.ma
    redraw = None if is_static else partial(_equation_regressors, fit, feedback)
    gradient, residuals = (
        spread_out(each, fit.rows)[None] for each in (fit.estimate.gradient, fit.residuals)
    )
    return BreakRegression(fit.terms, gradient, residuals, is_static, redraw=redraw)


def _system_regressors(fit: FittedSystem, signs: Floats) -> Floats:
    data, start = fit.data, fit.start
    _, deterministic = data.deterministic(fit.trend, np.arange(start, len(data.values)))
    values = np.tile(data.values, (len(signs), 1, 1))
    if data.window is not None:  # A period outside the window keeps the error that it had.
        signs = np.where(data.window[start:], signs, 1.0)
    shocks = signs[..., None] * fit.errors()
    values[:, start:] = simulate(fit.levels, data.values[:start], deterministic, data.exog[start:], shocks)
    if isinstance(fit, Vecm):
        design = build_design(data, values, fit.diff_lags, fit.deterministic, start)
        widths = np.cumsum([len(design.short_run_terms), len(design.long_run_terms)])
        short_run, long_run, _ = np.split(design.columns, widths, axis=-1)
        regressors = np.concatenate(
            [long_run @ fit.restricted(design.solve()).relations(fit.rank), short_run], axis=-1
        )
    else:
        regressors, size = np.tile(fit.regressors, (len(signs), 1, 1)), len(data.series)
        for lag in range(1, len(fit.levels.lag_matrices) + 1):
            regressors[..., (lag - 1) * size : lag * size] = values[:, fit.rows - lag]
    return spread_out(regressors.swapaxes(0, 1), fit.rows).swapaxes(0, 1)[:, None]


def _equation_regressors(
    fit: regression.RegressionFit, feedback: Callable[[Floats], Floats] | None, signs: Floats
) -> Floats:
    _, observed = regression.design_matrix(fit.data, np.arange(fit.start, len(fit.data.values)))
    design = np.tile(observed, (len(signs), 1, 1))
    errors, moving_average = signs * spread_out(fit.residuals, fit.rows, 0.0), fit.moving_average
    earlier = [np.nan_to_num(lagged(errors, lag)) for lag in moving_average.lags]
    if feedback:
        outcomes = errors + sum(map(np.multiply, moving_average.coefficients, earlier))
        for period in range(len(observed)):
            design[:, period, -len(fit.data.exog_terms) :] = feedback(outcomes[:, :period])
            outcomes[:, period] += design[:, period, fit.kept] @ fit.slopes
            if fit.start + period not in fit.rows:  # A period outside the window stays as it was observed.
                outcomes[:, period] = fit.data.values[fit.start + period, 0]
    columns = np.dstack([design[..., fit.kept], *earlier])
    if not earlier:
        return columns[:, None]
    by_period = np.nan_to_num(columns, posinf=0, neginf=0).swapaxes(0, 1)
    whitened, _ = moving_average.whiten(by_period.reshape(fit.n_obs, -1))
    return whitened.reshape(by_period.shape).swapaxes(0, 1)[:, None]
