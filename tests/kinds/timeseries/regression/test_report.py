import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_breusch_godfrey
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.arima.model import ARIMA

from tests.kinds.timeseries.shared.economy import ECONOMY, dated, run, years
from tests.kinds.timeseries.shared.printed import block, coefficient, estimate, figures, fixed, p_value, slugs
from tests.kinds.timeseries.shared.textbook import constant, seasons
from tests.reader import Report

CREDIT, OUTPUT, RATE, OIL = (ECONOMY[name] for name in ECONOMY)
DYNAMIC = "credit ~ lag(credit, 2) + lag(credit, 1) + output + lag(output, 2) + rate + during(2012Q3)"


def least_squares(y, columns, *others, **covariance):
    x = pd.concat([pd.DataFrame(columns, ECONOMY.index), constant(ECONOMY), *others], axis=1)
    return OLS(y, x, missing="drop").fit(use_t=True, **covariance)


FITS = {
    "dynamic": least_squares(
        CREDIT,
        {
            "Lag 1": CREDIT.shift(),
            "Lag 2": CREDIT.shift(2),
            "Real output": OUTPUT,
            "Real output (t − 2)": OUTPUT.shift(2),
            "Policy rate": RATE,
            "Dummy, 2012Q3": 1.0 * (ECONOMY.index == "2012Q3"),
        },
        seasons(ECONOMY),
    ),
    "static": least_squares(
        RATE,
        {"Real output": OUTPUT, "Oil price": OIL},
        cov_type="HAC",
        cov_kwds={"maxlags": 5, "use_correction": True},
    ),
    "robust": least_squares(OUTPUT, {"Lag 1": OUTPUT.shift(), "Policy rate": RATE}, cov_type="HC1"),
}
STEPS = {
    "dynamic": {"formula": DYNAMIC, "seasonal": True},
    "static": {"formula": "rate ~ output + oil", "covariance": "newey_west", "bandwidth": 5},
    "robust": {"formula": "output ~ lag(output, 1) + rate", "covariance": "robust"},
}


def regress(frame=ECONOMY, data=None, **steps):
    common = {"kind": "regression"} | ({"title": "Equations"} if len(steps) > 1 else {})
    return Report(run({name: common | each for name, each in steps.items()}, frame, data))


def effects(fit, terms):
    """The sum of the coefficients, and that sum / (1 − persistence) with the delta method's error."""
    own, summed = fit.params.index.str.startswith("Lag"), fit.params.index.isin(terms)
    short, rest = fit.params[summed].sum(), 1 - fit.params[own].sum()
    cells = []
    for value, gradient in ((short, 1.0 * summed), (short / rest, summed / rest + own * short / rest**2)):
        error = np.sqrt(gradient @ fit.cov_params() @ gradient)
        cells.append(estimate(value, error, 2 * stats.t.sf(abs(value / error), fit.df_resid)))
    return cells


@pytest.fixture(scope="module")
def report():
    return regress(**STEPS)


def test_as_printed(report, snapshot):
    assert report.transcript(*STEPS) == snapshot


def test_each_column_has_its_own_coefficients_and_covariance(report):
    heading, *rows = report.table("dynamic-coefficients")
    assert heading[1:] == ["Credit", "Policy rate", "Real output"]
    terms = [*FITS["dynamic"].params.index[:6], "Oil price", "Constant"]
    assert rows[:8] == [
        [term, *(coefficient(fit, term) if term in fit.params else "" for fit in FITS.values())]
        for term in terms
    ]


def test_each_column_has_its_own_fit_and_tests(report):
    for at, (name, fit) in enumerate(FITS.items(), 1):
        assert [row[at] for row in report.table("dynamic-coefficients")[9:]] == [
            "Yes" if name == "dynamic" else "No",
            *map(fixed, (fit.rsquared, fit.rsquared_adj, np.sqrt(fit.scale), durbin_watson(fit.resid))),
            p_value(acorr_breusch_godfrey(fit, 4, result_object=False)[1]),
            p_value(stats.jarque_bera(fit.resid).pvalue),
            str(len(fit.resid)),
        ]


def test_effects_sum_a_variables_lags_and_leave_out_a_dummy_for_one_period(report):
    dynamic, static, robust = FITS.values()
    assert robust.params["Lag 1"] > 1  # So it has no long run.
    assert report.table("dynamic-effects")[1:] == [
        [
            "Real output",
            *effects(dynamic, ["Real output", "Real output (t − 2)"]),
            *effects(static, ["Real output"]),
            "",
            "",
        ],
        [
            "Policy rate",
            *effects(dynamic, ["Policy rate"]),
            "",
            "",
            effects(robust, ["Policy rate"])[0],
            "n/a",
        ],
        ["Oil price", "", "", *effects(static, ["Oil price"]), "", ""],
    ]


def test_each_panel_draws_its_own_equation_over_its_own_sample(report):
    for axes, fit in zip(report.figure("dynamic-fitted"), FITS.values(), strict=True):
        assert axes["Actual"]["x"] == axes["Fitted"]["x"] == years(fit.resid.index)
        assert_allclose([axes["Actual"]["y"], axes["Fitted"]["y"]], [fit.model.endog, fit.fittedvalues])


def test_moving_average_errors_agree_with_exact_maximum_likelihood():
    report = regress(model={"formula": "diff(credit) ~ diff(output)", "ma": [2, 1], "covariance": "robust"})
    changes = ECONOMY.diff()[1:]
    fit = ARIMA(changes.credit, changes.output, order=(0, 0, 2)).fit()
    rows = report.table("model-coefficients")[1:5]
    assert [row[0] for row in rows] == ["Δ Real output", "MA 1", "MA 2", "Constant"]
    shown = [float(row[1].split()[0].rstrip("*").replace("−", "-")) for row in rows]
    assert_allclose(shown, fit.params[["output", "ma.L1", "ma.L2", "const"]], atol=1e-3)
    assert_allclose(report.figure("model-fitted")[0]["Fitted"]["y"], fit.fittedvalues, atol=2e-3)
    table = block(report, "model-coefficients")
    assert table.title == "Regression of Δ Credit"
    assert table.note.startswith(
        "Estimator: exact maximum likelihood with moving-average (MA) errors. Sample: 2005Q3 to 2020Q3. "
        "Standard errors, in parentheses: robust to heteroskedasticity (sandwich). The null"
    )


@pytest.mark.parametrize(
    ("formula", "is_shown"),
    [
        ("credit ~ output + lag(rate, 1)", False),
        ("credit ~ lag(output, 0:1)", True),
        ("credit ~ lag(credit, 1)", False),
        ("credit ~ lag(credit, 1) + during(2012Q3, 2013Q2)", True),
    ],
)
def test_effects_are_shown_only_if_they_add_something(formula, is_shown):
    assert ("model-effects" in slugs(regress(model={"formula": formula}), "model")) == is_shown


def test_what_cannot_be_given_is_marked_and_explained():
    report = regress(ECONOMY[:9], model={"formula": "credit ~ lag(credit, 1) + lag(credit, 1):rate + oil"})
    assert report.row("model-effects", "Oil price")[1] == "n/a"
    assert "n/a: the equation is unstable, or has feedback" in block(report, "model-effects").note
    assert report.row("model-coefficients", "Breusch-Godfrey, p-value") == ["n/a"]
    assert "n/a marks a test" in block(report, "model-coefficients").note


def test_two_terms_with_one_label_keep_a_row_each():
    report = regress(data={"labels": {"output": "Driver", "oil": "Driver"}}, model=STEPS["static"])
    expected = [["Driver", coefficient(FITS["static"], term)] for term in ("Real output", "Oil price")]
    assert report.table("model-coefficients")[1:3] == expected


@pytest.mark.parametrize(
    ("count", "samples"),
    [
        (2, "2005Q3 to 2020Q3 for late; 2005Q2 to 2020Q3 for e0 and e1."),
        (3, "2005Q3 to 2020Q3 for late; otherwise 2005Q2 to 2020Q3."),
        (9, "2005Q3 to 2020Q3 for late; otherwise 2005Q2 to 2020Q3."),
    ],
)
def test_equations_of_one_series_go_by_their_steps_and_nine_fit_a_figure(count, samples):
    steps = {"late": {"formula": "credit ~ lag(oil, 1)"}} | {
        f"e{at}": {"formula": "credit ~ oil"} for at in range(count)
    }
    report = regress(**steps)
    assert report.table("late-coefficients")[0][1:] == list(steps)
    assert (
        f"Dependent variable: Credit. Estimator: least squares. Sample: {samples}"
        in block(report, "late-coefficients").note
    )
    drawn = [[axes.title for axes in report.figure(slug)] for slug in figures(report)]
    assert drawn == ([list(steps)] if count < 9 else [list(steps)[:9], ["e8"]])


@pytest.mark.parametrize(("frequency", "lags"), [("Y", 2), ("M", 12)])
def test_autocorrelation_is_tested_over_a_year_and_at_least_two_periods(frequency, lags):
    frame = dated(ECONOMY.to_dict("list"), "1950-01", frequency)
    report = regress(frame, model=STEPS["robust"])
    expected = p_value(acorr_breusch_godfrey(FITS["robust"], lags, result_object=False)[1])
    assert report.row("model-coefficients", "Breusch-Godfrey, p-value") == [expected]
    assert f"up to lag {lags}, " in block(report, "model-coefficients").note
