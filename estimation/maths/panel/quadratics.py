"""Quadratics of a panel's series in one variable, which show a bend or unequal slopes."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import least_squares
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.pooled import fit_pooled

_DEGREE = 2
_CURVE_POINTS = 21
_FEWEST_FOR_A_CURVE = 12


@dataclass(frozen=True)
class Quadratic:
    """Fitted values, at evenly spaced values of x within those observed."""

    x: Floats
    y: Floats


def pooled_curve(data: PanelData) -> tuple[Quadratic, Floats]:
    """Of the dependent variable on the one regressor, with its Driscoll-Kraay standard errors."""
    x = data.regressors[..., 0]
    names = tuple(f"power {power}" for power in range(1, _DEGREE + 1))
    powers = PanelData(data.units, data.periods, data.dependent, names, _powers(x)[..., 1:])
    fit = fit_pooled(powers, unit_effects=False, covariance="driscoll_kraay")
    grid = _grid(x[data.complete])
    design = _powers(grid)[:, [names.index(term) + 1 if term in names else 0 for term in fit.terms]]
    variances = np.einsum("gk,kl,gl->g", design, fit.covariance, design)
    return Quadratic(grid, design @ fit.estimates), np.sqrt(np.maximum(variances, 0.0))


def own_curve(x: Floats, y: Floats) -> Quadratic | None:
    """One unit's; None if it has too few periods or too few values of x."""
    known = ~np.isnan(x + y)
    if known.sum() < _FEWEST_FOR_A_CURVE or len(np.unique(x[known])) <= _DEGREE:
        return None
    centre, scale, grid = x[known].mean(), x[known].std(), _grid(x[known])
    fit = least_squares(_powers((x[known] - centre) / scale), y[known])
    return Quadratic(grid, _powers((grid - centre) / scale) @ fit.coefficients)


def _powers(x: Floats) -> Floats:
    return np.stack([x**power for power in range(_DEGREE + 1)], axis=-1)


def _grid(x: Floats) -> Floats:
    return np.linspace(float(x.min()), float(x.max()), _CURVE_POINTS)
