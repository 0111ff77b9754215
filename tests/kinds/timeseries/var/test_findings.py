import numpy as np
import pytest

from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, dated, run
from tests.kinds.timeseries.shared.printed import block, p_equals
from tests.kinds.timeseries.shared.textbook import constant, var
from tests.reader import Report
from tests.support import said


def model(frame=ECONOMY, significance=0.05, **options):
    step = {"kind": "var", "series": SERIES, "lags": 1, **options}
    return run({"model": step}, frame, significance=significance)


def test_a_model_is_unstable_from_a_root_of_one():
    def findings(root):
        frame = dated({"x": root ** np.arange(40) * 1e3 + np.random.default_rng(0).normal(0, 1e-2, 40)})
        return said(model(frame, series="x", trend="none"), "model", "unstable_model")

    assert findings(0.9997) == []
    (text,) = findings(1.0003)
    assert text.startswith("warning: The model's largest root has modulus 1.0003, which is not below 1")
    assert text.endswith("consider differences or a VECM.")


def test_autocorrelation_is_reported_from_its_p_value_on():
    test = var(ECONOMY[SERIES], 1, constant(ECONOMY)).edgerton_shukur(4)
    assert said(model(significance=0.99 * test.p), "model", "residual_autocorrelation") == []
    (text,) = said(model(significance=1.01 * test.p), "model", "residual_autocorrelation")
    assert text.startswith("warning: ")
    assert f"test of 4 lags gives F{test.df} = {test.statistic:.2f}, {p_equals(test.p)}." in text


@pytest.mark.parametrize(("periods", "lags"), [(20, 4), (19, 3), (11, 1)])
def test_a_short_sample_is_tested_at_as_many_lags_as_it_allows(periods, lags):
    # h lags need 4 + 3 (h + 1) observations, and the VAR takes one period.
    results = model(ECONOMY[:periods])
    assert f"up to lag {lags} has" in block(Report(results), "model-coefficients").note
    assert said(results, "model", "test_not_applicable") == []


def test_a_sample_too_short_for_one_lag_is_not_tested():
    results = model(ECONOMY[:10])
    (text,) = said(results, "model", "test_not_applicable")
    assert text.startswith("note: ")
    assert "It needs 10 observations, and there are 9." in text
    assert "Edgerton" not in block(Report(results), "model-coefficients").note


def test_only_the_criterion_that_chooses_counts_for_the_limit():
    # Of up to two lags, AIC takes two and BIC one.
    assert said(model(lags="bic", max_lags=2), "model", "longest_lag_selected") == []
    (text,) = said(model(lags="aic", max_lags=2), "model", "longest_lag_selected")
    assert text.startswith("note: By AIC the best order is 2 lags")


def test_the_sample_is_what_all_the_series_cover():
    results = model(ECONOMY.assign(rate=ECONOMY.rate[3:], output=ECONOMY.output[:-2]))
    (text,) = said(results, "model", "sample_trimmed")
    assert "but output runs from 2005Q2 to 2020Q1 and rate runs from 2006Q1 to 2020Q3." in text
    assert "fitted on 2006Q2 to 2020Q1 (56 observations)" in block(Report(results), "model-roots").note


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        (
            {"oil": ECONOMY.oil.drop(ECONOMY.index[9])},
            {"exog": "lag(oil, 2)"},
            "oil has no value in 2007Q3, in",
        ),
        ({"rate": ECONOMY.rate[30:], "output": ECONOMY.output[:30]}, {}, "rate begins after output ends"),
        ({}, {"exog": "lag(rate, 2)"}, "'lag(rate, 2)' cannot be exogenous"),
        (
            {"oil": ECONOMY.oil[-2:]},
            {"exog": "lag(oil, 2)"},
            "lag(oil, 2) has no value from 2005Q2 to 2020Q3",
        ),
    ],
)
def test_a_sample_that_cannot_be_used_names_the_series_at_fault(changes, options, words):
    assert words in model(ECONOMY.assign(**changes), **options).steps["model"].error
