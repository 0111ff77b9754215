import numpy as np

from tests.kinds.timeseries.lag_selection.cases import OPTIONS, P_VALUES, select, starred
from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, dated
from tests.kinds.timeseries.shared.printed import block
from tests.kinds.timeseries.shared.textbook import constant, var
from tests.support import said


def test_the_lr_test_takes_the_longest_significant_lag_and_a_choice_at_the_limit_is_noted():
    below, above = (select(significance=share * P_VALUES[3], **OPTIONS) for share in (0.99, 1.01))
    assert (starred(below)[0], starred(above)[0]) == (2, 4)
    assert said(below.results, "lags", "longest_lag_selected") == []
    (text,) = said(above.results, "lags", "longest_lag_selected")
    assert text.startswith("note: By LR the best order is 4 lags, the longest that was tried")


def test_the_sample_is_judged_by_the_longest_order():
    # Five lags of three series and a constant are 16 regressors.
    assert said(select(ECONOMY[:31], max_lags=5).results, "lags", "short_sample") == []
    (text,) = said(select(ECONOMY[:30], max_lags=5).results, "lags", "short_sample")
    assert "There are 25 observations for 16 regressors an equation. With fewer than 26 " in text


def test_every_criterion_at_the_limit_is_named():
    fits = [var(ECONOMY[SERIES], lags, constant(ECONOMY), first="2005Q4") for lags in range(3)]
    _, *criteria = np.transpose([fit.criteria(3 * fit.m) for fit in fits])
    assert [np.argmin(each) for each in criteria] == [2, 1, 2]
    (text,) = said(select(max_lags=2).results, "lags", "longest_lag_selected")
    assert text.startswith(
        "note: By LR, FPE, AIC and HQ the best order is 2 lags, the longest that was tried"
    )
    (text,) = said(select(max_lags=1).results, "lags", "longest_lag_selected")
    assert text.startswith("note: By LR, FPE, AIC, BIC and HQ the best order is 1 lag, the longest")


def test_fewer_than_25_observations_are_few_however_small_the_model():
    assert said(select(ECONOMY[:26], max_lags=1).results, "lags", "short_sample") == []
    (text,) = said(select(ECONOMY[:25], max_lags=1).results, "lags", "short_sample")
    assert text.startswith(
        "warning: There are 24 observations for 4 regressors an equation. With fewer than 25 "
    )


def test_a_series_that_ends_early_trims_the_sample_and_lags_alone_do_not():
    assert said(select(**OPTIONS).results, "lags", "sample_trimmed") == []
    report = select(ECONOMY.assign(rate=ECONOMY.rate[:-1]), max_lags=2)
    (text,) = said(report.results, "lags", "sample_trimmed")
    assert text.startswith("note: The sample is 2005Q2 to 2020Q3, but rate runs from 2005Q2 to 2020Q2. ")
    assert "fitted on 2005Q4 to 2020Q2 (59 observations)" in block(report, "lags-criteria").note


def test_annual_data_have_no_seasons():
    frame = dated(ECONOMY.to_dict("list"), "1950", "Y")
    assert select(frame, max_lags=1).results.steps["lags"].status == "ok"
    error = select(frame, max_lags=1, seasonal=True).results.steps["lags"].error
    assert error == "Annual data have no seasons. Remove 'seasonal'."
