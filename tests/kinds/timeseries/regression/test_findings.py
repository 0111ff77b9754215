import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_breusch_godfrey

from tests.kinds.timeseries.shared.economy import ECONOMY, dated, run
from tests.kinds.timeseries.shared.printed import block, p_equals
from tests.kinds.timeseries.shared.textbook import constant
from tests.reader import Report
from tests.support import said


def regress(formula, frame=ECONOMY, significance=0.05, **options):
    return run(
        {"model": {"kind": "regression", "formula": formula, **options}}, frame, significance=significance
    )


@pytest.mark.parametrize(
    ("term", "values", "covariance", "level", "words"),
    [
        ("oil", ECONOMY.oil, "robust", "warning", "so the standard errors are wrong."),
        ("oil", ECONOMY.oil, "newey_west", "note", "which the Newey-West errors allow for"),
        ("lag(diff(rate), 2)", ECONOMY.rate.diff().shift(2), "newey_west", "warning", "which biases"),
        ("lag(rate, 1)", ECONOMY.rate.shift(), "classical", "warning", "which biases"),
    ],
)
def test_autocorrelation_is_reported_from_its_p_value_on_with_what_it_means(
    term, values, covariance, level, words
):
    fit = OLS(ECONOMY.rate.diff(), constant(ECONOMY).assign(x=values), missing="drop").fit()
    statistic, p = acorr_breusch_godfrey(fit, 4, result_object=False)[:2]
    below, above = (
        regress(f"diff(rate) ~ {term}", significance=share * p, covariance=covariance)
        for share in (0.99, 1.01)
    )
    assert said(below, "model", "residual_autocorrelation") == []
    (text,) = said(above, "model", "residual_autocorrelation")
    assert text.startswith(f"{level}: The residuals are autocorrelated (Breusch-Godfrey to lag 4: ")
    assert f"{statistic:.1f}, {p_equals(p)}), {words}" in text


def test_an_equation_needs_ten_degrees_of_freedom():
    assert said(regress("credit ~ output + rate", ECONOMY[:13]), "model", "short_sample") == []
    (text,) = said(regress("credit ~ output + rate", ECONOMY[:12]), "model", "short_sample")
    assert text.startswith("warning: 3 coefficients rest on 12 observations")


def test_an_equation_is_unstable_from_a_root_of_one():
    def findings(root):
        # The roots r and −0.6 give the coefficients r − 0.6 and 0.6 r.
        time, noise = np.arange(40), np.random.default_rng(0).normal(0, 1e-3, 40)
        frame = dated({"y": 1e3 * (root**time + (-0.6) ** time) + noise})
        return said(regress("y ~ lag(y, 1:2)", frame), "model", "unstable_model")

    assert findings(0.995) == []
    (text,) = findings(1.005)
    assert text.startswith("warning: The lags of y sum to 1.008 and their largest root is 1.005, ")


def test_a_dummy_for_one_period_is_noted_only_with_robust_errors():
    once, twice = (f"credit ~ lag(output, 2) + during({span})" for span in ("2012Q3", "2012Q3, 2012Q4"))
    (text,) = said(regress(once, covariance="robust"), "model", "period_fitted_exactly")
    assert text.startswith("note: A dummy fits 2012Q3 exactly")
    assert said(regress(once), "model", "period_fitted_exactly") == []
    assert said(regress(twice, covariance="robust"), "model", "period_fitted_exactly") == []


def test_a_dropped_term_is_named_and_has_no_row():
    results = regress("credit ~ output + double", ECONOMY.assign(double=2 * ECONOMY.output))
    (text,) = said(results, "model", "terms_dropped")
    assert text.startswith("warning: The equation was fitted without double (")
    assert [row[0] for row in Report(results).table("model-coefficients")[1:3]] == ["Real output", "Constant"]


def test_feedback_other_than_plain_lags_is_named():
    (text,) = said(regress("growth(credit) ~ lag(credit, 1) + oil"), "model", "long_run_undefined")
    assert text.startswith("note: growth(credit) feeds back through lag(credit, 1), ")
    assert said(regress("diff(credit) ~ lag(diff(credit), 1) + oil"), "model", "long_run_undefined") == []


def test_a_moving_average_on_the_unit_circle_has_no_standard_error():
    results = regress("diff(y) ~ oil", ECONOMY.assign(y=np.random.default_rng(1).normal(size=62)), ma=1)
    (text,) = said(results, "model", "moving_average_not_invertible")
    assert text.startswith("warning: The MA terms have a root of modulus 1.000, ")
    report = Report(results)
    assert report.row("model-coefficients", "MA 1") == ["−1.000"]
    assert "not invertible have no standard errors" in block(report, "model-coefficients").note
