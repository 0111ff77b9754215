import numpy as np
import pandas as pd

from tests.kinds.timeseries.shared.var_specs import MODEL, message, on_us_data, on_values
from tests.maths.timeseries.var_samples import simulated
from tests.support import codes, table

SOUND = "model: {kind: var, series: [a, b], lags: 2}"


def lags_of(results):
    tests = table(results, "d", "tests").dropna(subset="lag")
    return {test: rows.lag.tolist() for test, rows in tests.groupby("test")}


def test_default_lags_follow_the_frequency():
    months = [str(period) for period in pd.period_range("2000-01", periods=120, freq="M")]
    quarterly, monthly = (
        on_values(simulated(0), SOUND, "d: {kind: diagnostics, model: model}", periods=periods)
        for periods in (None, months)
    )
    assert (lags_of(quarterly)["lm"], lags_of(quarterly)["portmanteau"]) == ([1, 2, 3, 4], [8])
    assert (lags_of(monthly)["lm"], lags_of(monthly)["portmanteau"]) == ([1, 2, 3, 4, 12], [24])
    assert codes(quarterly, "d") == []


def test_listing_one_autocorrelation_test_leaves_out_the_others():
    results = on_us_data(MODEL, "d: {kind: diagnostics, model: model, portmanteau: 8, arch: []}")
    assert lags_of(results) == {"portmanteau": [8], "portmanteau_adjusted": [8]}
    assert "rejects too often when there are exogenous" in message(results, "d", "residual_autocorrelation")


def test_with_exogenous_terms_an_lm_test_overrules_the_portmanteau():
    results = on_us_data(MODEL, "d: {kind: diagnostics, model: model, portmanteau: 8, lm: 2}")
    assert codes(results, "d") == ["residual_heteroskedasticity", "residuals_not_normal"]


def test_a_finding_allows_for_the_number_of_lags_tested():
    # Lag 1 has p = 0.021: below 0.05, but not below 0.05/3.
    results = on_us_data(
        MODEL,
        "one: {kind: diagnostics, model: model, lm: 1}",
        "d: {kind: diagnostics, model: model, lm: [1, 2, 3]}",
    )
    assert "LM test at lag 1 gives p = 0.021" in message(results, "one", "residual_autocorrelation")
    assert "residual_autocorrelation" not in codes(results, "d")


def test_a_test_that_does_not_apply_is_null_with_a_reason():
    results = on_values(simulated(0), SOUND, "d: {kind: diagnostics, model: model, portmanteau: [2, 400]}")
    tests = table(results, "d", "tests").query("test == 'portmanteau'")
    assert np.isnan(tests.p_value).all()
    assert tests.reason.tolist() == [
        "It has degrees of freedom only from lag 3 on.",
        "It needs 401 observations, and there are 118.",
    ]
    assert "portmanteau at lag 2" in message(results, "d", "test_not_applicable")
