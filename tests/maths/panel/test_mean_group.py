"""Each estimator against the same recipe followed unit by unit, with every dummy written out."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.panel_simulation import Design, simulate
from estimation.errors import ModelError
from estimation.maths.panel.mean_group import fit_mean_group
from estimation.maths.panel.unit_design import MeanGroup
from tests.maths.panel.small_panels import LAG, long, ols, ragged, with_term

TERMS = [LAG, "own", "macro"]


def process(frame, first_stage):
    dummies = pd.get_dummies(frame.index.get_level_values("period"), dtype=float).set_axis(frame.index)
    table = pd.concat([frame[["y", LAG, "own"]], dummies.iloc[:, 1:]], axis=1)
    if first_stage == "levels":
        table -= table.groupby("unit").transform("mean")
    else:
        table = (table - table.rename(index=lambda period: period + 1, level="period")).dropna()
    return pd.DataFrame({"process": [0, *ols(table.iloc[:, 1:], table.y)[2:]]}, index=dummies.columns)


def by_hand(data, estimator):
    frame = long(data)
    if estimator.method == "ccemg":
        means = frame[["y", LAG, "own"]].groupby("period").mean()
        lags = [means.rename(index=lambda t, j=j: t + j) for j in range(estimator.average_lags + 1)]
        factors = pd.concat(lags, axis=1).dropna()
    else:
        factors = process(frame, estimator.first_stage)
    observed = frame[["macro"]].groupby("period").mean().assign(const=1).loc[factors.index]
    factors -= observed.to_numpy() @ ols(observed, factors)

    def regress(rows):
        shocks = factors.loc[rows.index].to_numpy()
        added = shocks if estimator.method in ("amg", "ccemg") else shocks[:, :0]
        outcome = rows.y - shocks[:, 0] * (estimator.method == "amg_i")
        return ols(np.column_stack([np.ones(len(rows)), rows[TERMS], added]), outcome)

    estimates = []
    for _, unit in frame.groupby("unit"):
        rows = unit.droplevel("unit").loc[lambda rows: rows.index.isin(factors.index)]
        whole, middle = regress(rows), len(rows) // 2
        if estimator.jackknife:
            whole = 2 * whole - (regress(rows.iloc[:middle]) + regress(rows.iloc[middle:])) / 2
        estimates.append(whole[: 5 if estimator.method == "amg" else 4])
    return np.array(estimates)


@pytest.mark.parametrize(
    "estimator",
    [
        MeanGroup("mg"),
        MeanGroup("mg", jackknife=True),
        MeanGroup("amg"),
        MeanGroup("amg", first_stage="levels"),
        MeanGroup("amg_i"),
        MeanGroup("amg_i", first_stage="levels"),
        MeanGroup("ccemg"),
        MeanGroup("ccemg", jackknife=True),
        MeanGroup("ccemg", average_lags=2),
    ],
    ids=str,
)
def test_agrees_with_unit_by_unit_regressions(estimator):
    fit, expected = fit_mean_group(ragged(), estimator), by_hand(ragged(), estimator)
    assert_allclose(fit.unit_estimates, expected, atol=1e-8)
    assert_allclose(fit.estimates, expected.mean(axis=0), atol=1e-8)
    assert_allclose(np.diag(fit.covariance_across_units), expected.var(axis=0, ddof=1) / 12)


def test_a_mean_that_repeats_the_lag_of_another_does_no_harm():
    data, estimator = simulate(Design(12, 40, persistence=0.5), 0), MeanGroup("ccemg", average_lags=1)
    fit = fit_mean_group(data, estimator)
    assert fit.factors.shape[1] == 5
    assert_allclose(fit.unit_estimates, by_hand(data, estimator), atol=1e-8)


def test_unit_standard_errors_are_the_classical_ones():
    rows = long(ragged()).loc[3]
    regressors = np.column_stack([np.ones(len(rows)), rows[TERMS]])
    residuals = rows.y - regressors @ ols(regressors, rows.y)
    variances = np.diag(np.linalg.inv(regressors.T @ regressors)) * (residuals @ residuals) / (len(rows) - 4)
    assert_allclose(fit_mean_group(ragged(), MeanGroup()).unit_std_errors[3], np.sqrt(variances))


def test_only_common_regressors_get_the_shared_variance():
    fit = fit_mean_group(ragged(), MeanGroup("amg"))
    added = fit.covariance - fit.covariance_across_units
    assert np.argwhere(added).tolist() == [[3, 3]]
    assert added[3, 3] > 0
    assert fit.df_of(np.eye(5)[2]) == pytest.approx(11)


@pytest.mark.parametrize(("method", "needed"), [("mg", 9), ("amg_i", 9), ("amg", 10), ("ccemg", 12)])
def test_a_short_unit_is_dropped_before_anything_is_computed(method, needed):
    data = simulate(Design(8, 30, persistence=0.5), 0)

    def with_rows(rows, **options):
        keep = (np.arange(8)[:, None] > 0) | (np.arange(30) < rows)
        return fit_mean_group(data.restricted(keep), MeanGroup(method, **options))

    short = with_rows(needed - 1)
    assert short.dropped_units == {"bank 0": f"it has {needed - 1} usable observations and needs {needed}"}
    assert_allclose(short.estimates, with_rows(0).estimates)
    assert with_rows(needed).n_groups == with_rows(needed - 1, min_obs=needed - 1).n_groups == 8


def test_a_unit_whose_regressor_is_constant_is_dropped_and_not_counted_as_zero():
    data = ragged()
    data.regressors[4, :, 1] = 7.0
    fit = fit_mean_group(data, MeanGroup("ccemg"))
    assert list(fit.dropped_units) == ["bank 4"]
    assert "own constant" in fit.dropped_units["bank 4"]
    others = fit_mean_group(data.restricted(np.arange(12)[:, None] != 4), MeanGroup("ccemg"))
    assert_allclose(fit.estimates, others.estimates)


@pytest.mark.parametrize("method", ["mg", "amg", "ccemg"])
def test_a_term_that_no_unit_identifies_is_dropped(method):
    data, size = ragged(), np.arange(1.0, 13)[:, None]
    padded = with_term(with_term(data, "size", size), "size:macro", size * data.regressors[..., 2])
    fit = fit_mean_group(padded, MeanGroup(method))
    assert list(fit.dropped_terms) == ["size", "size:macro"]
    assert_allclose(fit.estimates, fit_mean_group(data, MeanGroup(method)).estimates)


@pytest.mark.parametrize(
    ("spoil", "estimator", "message"),
    [
        (lambda data: data.restricted(np.arange(40) > 33), MeanGroup(), "6 usable observations and needs 9"),
        (lambda data: data.restricted(np.arange(12)[:, None] == 1), MeanGroup(), "at least 2 units"),
        (lambda data: data.restricted(np.arange(40) != 20), MeanGroup("amg"), "in 2000, .*first_stage"),
        (lambda data: with_term(data, "crisis", np.arange(40) == 35), MeanGroup(jackknife=True), "one half"),
        (lambda data: replace(data, dependent=3 * data.regressors[..., 1]), MeanGroup(), "exactly"),
        (lambda data: simulate(Design(units=2), 0), MeanGroup("ccemg"), "own comes out as zero"),
        (lambda data: data, MeanGroup("ccemg", average_lags=50), "0 usable observations"),
    ],
)
def test_what_cannot_be_fitted_is_refused(spoil, estimator, message):
    with pytest.raises(ModelError, match=message):
        fit_mean_group(spoil(ragged()), estimator)


def test_slope_homogeneity_follows_pesaran_and_yamagata():
    data = ragged()
    units = [rows - rows.mean() for _, rows in long(data).groupby("unit")]
    pooled = ols(pd.concat(units)[TERMS], pd.concat(units).y)
    weighted = [
        rows / np.sqrt(((rows.y - rows[TERMS] @ pooled) ** 2).sum() / (len(rows) - 1)) for rows in units
    ]
    centre = ols(pd.concat(weighted)[TERMS], pd.concat(weighted).y)
    distances = np.array(
        [((rows[TERMS] @ (ols(rows[TERMS], rows.y) - centre)) ** 2).sum() for rows in weighted]
    )
    lengths = np.array([len(rows) for rows in units])
    expected = ((distances - 3) / np.sqrt(6 * (lengths - 4) / (lengths + 1))).sum() / np.sqrt(12)
    assert fit_mean_group(data, MeanGroup()).tests[0].statistic == pytest.approx(expected)
