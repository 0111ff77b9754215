"""The rows of effects and of impulse responses."""

from collections.abc import Sequence

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.panel.effects import Effect
from estimation.steps.base import Table


def effect_row(effect: Effect) -> dict[str, object]:
    cells: dict[str, object] = {"variable": effect.variable}
    for run, each in (("short_run", effect.short_run), ("long_run", effect.long_run)):
        cells |= {
            run: each and each.estimate,
            f"{run}_std_error": each and each.std_error,
            f"{run}_p_value": each and each.p_value,
        }
    return cells


def response_table(
    impulses: Sequence[str], series: Sequence[str], estimate: Floats, bands: Floats | None
) -> Table:
    """`estimate` is horizons by series by impulses, and `bands` stacks a lower and an upper one."""
    lower, upper = np.full((2, *estimate.shape), np.nan) if bands is None else bands
    for impulse, response, horizon in np.ndindex(estimate.T.shape):
        at = horizon, response, impulse
        keys = {"impulse": impulses[impulse], "response": series[response], "horizon": horizon}
        yield keys | {"estimate": estimate[at], "lower": lower[at], "upper": upper[at]}
