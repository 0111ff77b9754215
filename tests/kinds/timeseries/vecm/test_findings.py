import re

import numpy as np
import pytest

from estimation.errors import InputError
from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, simulate
from tests.kinds.timeseries.shared.printed import block, fixed, p_equals
from tests.kinds.timeseries.shared.textbook import Vecm, constant, roots
from tests.kinds.timeseries.vecm.cases import CASES, LEVELS, ONE, model
from tests.support import codes, said, table


def test_a_rank_is_supported_if_either_test_selects_it():
    second = table(model().results, "model", "rank_tests").iloc[1]
    # Just past the first of these p-values the tests select 1 and 2, and past both 2 and 2.
    between, past = 1.01 * second.max_eigen_p, 1.01 * second.trace_p
    for rank in (1, 2):
        assert said(model(significance=between, rank=rank).results, "model", "rank_not_supported") == []
    assert said(model(significance=past).results, "model", "rank_not_supported")
    (text,) = said(model(significance=between, rank=3).results, "model", "rank_not_supported")
    assert text.startswith(f"warning: The model has rank 3, but at {100 * between:.4g}% the trace test ")
    assert "selects 1 and the maximum-eigenvalue test 2." in text


def test_an_explosive_root_is_told_from_the_imposed_ones():
    frame = ECONOMY.assign(credit=ECONOMY.credit + 1.12 ** np.arange(62))
    largest = abs(roots(Vecm(frame[SERIES], 1, 1, [ONE]).in_levels())[0])
    report = model(frame)
    (text,) = said(report.results, "model", "unstable_model")
    assert (
        "Apart from the 2 unit roots that its rank imposes, the model's largest root has modulus "
        f"{largest:.4f}" in text
    )
    assert text.endswith("Reconsider the rank, the lags and the deterministic terms.")
    assert [row[3] for row in report.table("model-roots")[1:4]] == [fixed(largest), "1.000†", "1.000†"]


@pytest.mark.parametrize("name", CASES)
def test_unit_roots_that_the_rank_imposes_are_no_instability(name):
    options, fit = CASES[name]
    assert abs(roots(fit.in_levels())[3 - fit.rank]) < 1
    assert said(model(**options).results, "model", "unstable_model") == []


def test_only_exogenous_terms_put_the_critical_values_in_doubt():
    assert said(model(seasonal=True).results, "model", "exog_critical_values") == []
    (text,) = said(model(exog="lag(diff(oil), 1)").results, "model", "exog_critical_values")
    assert text.startswith("note: The rank tests include exogenous terms, but the tabulated critical")


def test_autocorrelation_is_reported_from_its_p_value_on():
    test = Vecm(LEVELS, 0, 1, outside=[ONE]).edgerton_shukur(4)

    def findings(share):
        report = model(significance=share * test.p, diff_lags=0, deterministic="constant")
        return said(report.results, "model", "residual_autocorrelation")

    assert findings(0.99) == []
    (text,) = findings(1.01)
    assert f"test of 4 lags gives F{test.df} = {test.statistic:.2f}, {p_equals(test.p)}." in text


def test_a_sample_is_short_by_the_relations_and_not_by_the_levels():
    # Two relations and 5 × 3 differences are 17 regressors, and six periods go to lags.
    assert said(model(ECONOMY[:33], diff_lags=5, rank=2).results, "model", "short_sample") == []
    (text,) = said(model(ECONOMY[:32], diff_lags=5, rank=2).results, "model", "short_sample")
    assert text.startswith(
        "warning: There are 26 observations for 17 regressors an equation. With fewer than 27 "
    )


def test_a_series_that_begins_late_trims_the_sample():
    report = model(ECONOMY.assign(output=ECONOMY.output[1:]))
    (text,) = said(report.results, "model", "sample_trimmed")
    assert "but output runs from 2005Q3 to 2020Q3." in text
    assert "2006Q1 to 2020Q3 (59 observations)" in block(report, "model-coefficients").note


def test_the_source_of_critical_values_decides_whether_a_rank_is_supported():
    frame = simulate(6)
    # The last statistic is past χ²(1)'s 5% value, and short of the table's.
    assert 3.84 < Vecm(frame[SERIES], 1, 1, outside=[constant(frame)]).trace[2] < 8.18
    asymptotic, tabulated = (
        codes(model(frame, rank=3, deterministic="constant", critical_values=source).results, "model")
        for source in ("asymptotic", "osterwald_lenum")
    )
    assert {"rank_not_supported", "critical_values_disagree"} <= set(tabulated) - set(asymptotic)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rank": 4}, "With 3 series, 'rank' is at most 3."),
        ({"rank": -1}, "rank: Expected a number"),
        ({"series": "credit"}, "'series' needs from 2 to 12 series, and has 1."),
        ({"series": [f"credit + {at}" for at in range(13)]}, "needs from 2 to 12 series, and has 13."),
    ],
)
def test_a_rank_or_a_number_of_series_out_of_range_is_refused(options, words):
    with pytest.raises(InputError, match=re.escape(words)):
        model(**options)
