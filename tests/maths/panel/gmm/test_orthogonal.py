"""Forward orthogonal deviations, and instruments for one equation."""

from dataclasses import replace

import numpy as np
import pytest

from estimation.maths.panel import gmm
from tests.maths.panel.gmm.samples import arguments, fitted, simulated

EVERY_LAG = [("y", 2, 99), ("x", 1, 99)]


@pytest.mark.parametrize("time_effects", [False, True])
@pytest.mark.parametrize("steps", [1, 2])
@pytest.mark.parametrize("system", [False, True])
def test_they_equal_differences_with_every_lag_in_a_balanced_panel(system, steps, time_effects):
    """Arellano and Bover (1995)."""
    settings = {"system": system, "steps": steps, "time_effects": time_effects, "collapse": False}
    model = simulated(0, units=150, periods=6), "y ~ y.1 x", EVERY_LAG
    differences, deviations = fitted(*model, **settings), fitted(*model, **settings, orthogonal=True)
    assert deviations.estimates == pytest.approx(differences.estimates, rel=1e-8)
    assert deviations.covariance == pytest.approx(differences.covariance, rel=1e-7)
    assert (deviations.n_obs, deviations.n_instruments) == (differences.n_obs, differences.n_instruments)
    for ours, theirs in zip(deviations.tests, differences.tests, strict=True):
        assert ours.statistic == pytest.approx(theirs.statistic, rel=0.1 if ours.test == "sargan" else 1e-7)


def test_with_gaps_one_step_is_two_stage_least_squares_on_the_deviations():
    series = simulated(1, units=80, periods=9, missing=0.1)
    data, groups, iv, settings = arguments(
        series, "y ~ y.1 x", [("y", 2, 3)], "x", system=False, steps=1, orthogonal=True
    )
    rows = []
    for unit, complete in enumerate(data.complete):
        periods = np.flatnonzero(complete)
        values = np.column_stack([data.dependent[unit], data.regressors[unit]])[periods]
        for at, period in enumerate(periods[:-1]):
            later = values[at + 1 :]
            deviation = np.sqrt(len(later) / (len(later) + 1)) * (values[at] - later.mean(axis=0))
            past = [series["y"][unit, period - lag] if period >= lag else 0 for lag in (1, 2)]
            rows.append([*deviation, *np.nan_to_num(past)])
    rows = np.array(rows)
    projected = rows[:, 2:] @ np.linalg.lstsq(rows[:, 2:], rows[:, 1:3])[0]
    fit = gmm.fit(data, groups, iv, settings)
    assert fit.estimates == pytest.approx(np.linalg.lstsq(projected, rows[:, 0])[0])
    assert fit.n_obs == len(rows) > gmm.fit(data, groups, iv, replace(settings, orthogonal=False)).n_obs


def test_an_instrument_for_one_equation_is_that_equations_moment():
    data, _, (z,), settings = arguments(simulated(2), "y ~ x", [], "z")
    y, x, known = data.dependent, data.regressors[..., 0], z.values
    in_levels, in_differences = (
        gmm.fit(data, [], [replace(z, equation=each)], settings) for each in ("levels", "differences")
    )
    centred = known - known.mean()
    assert in_levels.estimates[0] == pytest.approx(np.sum(centred * y) / np.sum(centred * x))
    assert in_differences.estimates[0] == pytest.approx(
        np.sum(np.diff(known) * np.diff(y)) / np.sum(np.diff(known) * np.diff(x))
    )
