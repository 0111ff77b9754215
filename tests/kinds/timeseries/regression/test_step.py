import numpy as np
import pandas as pd
import pytest

from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.equation import fit_equation
from estimation.maths.timeseries.regression import RegressionSettings
from estimation.spec.expressions import Formula
from tests.support import DATA, codes, faults_of, run_spec, shown, study_of, table

BANKING = pd.read_csv(DATA / "us_banking.csv")
US = """
format: 1
title: Equations
repeat:
  portfolio: {consumer: {label: Consumer}, business: {label: Commercial}}
data:
  us:
    file: us_banking.csv
    time: quarter
    variables:
      losses: chargeoff_ratio
      last_losses: lag(losses, 1)
      jobless: unemployment
      rate: policy_rate
      season_1: rate
      growth_<portfolio>: 100 * growth(<portfolio>_loans)
    labels: {jobless: Unemployment, growth_<portfolio>: Credit growth}
steps:
"""


def spec(**steps):
    return US + "".join(f"  {name}: {{kind: regression, {options}}}\n" for name, options in steps.items())


def run(formula, options="", **frames):
    return run_spec(spec(model=f"formula: '{formula}', {options}"), **frames)


def test_an_interaction_with_newey_west_errors_agrees_with_r():
    formula = "losses ~ lag(losses, 1) + lag(losses, 3) + jobless + lag(rate, 1) + jobless:rate"
    found = table(run(formula, "covariance: newey_west"), "model", "coefficients").set_index("term")
    numbers = found.loc["jobless:rate", ["estimate", "std_error", "p_value"]].tolist()
    assert numbers == pytest.approx([-0.01164537726, 0.004133815283, 0.005621251081])


def test_the_long_run_agrees_with_the_equation_solved_for_it():
    from scipy.optimize import curve_fit

    def model(_, const, own, long_run, change):
        return const + own * losses[:-1] + (1 - own) * long_run * jobless[1:] + change * np.diff(jobless)

    losses, jobless = BANKING["chargeoff_ratio"].to_numpy(), BANKING["unemployment"].to_numpy()
    estimates, covariance = curve_fit(model, None, losses[1:], [0, 0.5, 0.1, 0])
    (effect,) = run("losses ~ last_losses + lag(jobless, 0:1)").steps["model"].tables["effects"]
    assert effect["long_run"] == pytest.approx(estimates[2], rel=1e-4)
    assert effect["long_run_std_error"] == pytest.approx(np.sqrt(covariance[2, 2]), rel=1e-4)


@pytest.mark.parametrize(
    ("formula", "code"),
    [
        ("m2 ~ lag(m2, 1) + rate", "unstable_model"),
        ("diff(losses) ~ lag(exp(losses), 1) + rate", "long_run_undefined"),
        ("losses ~ lag(losses, 1) + lag(losses, 1):rate", "long_run_undefined"),
    ],
)
def test_no_long_run_is_given_where_it_would_be_wrong(formula, code):
    results = run(formula)
    assert code in codes(results, "model")
    assert table(results, "model", "effects")["long_run"].isna().all()


def test_an_event_outside_the_sample_is_dropped_with_a_finding():
    results = run("losses ~ jobless + during(1970Q1) + during(2009Q4)", "covariance: robust")
    assert table(results, "model", "coefficients")["term"].tolist() == ["const", "jobless", "during(2009Q4)"]
    assert {"terms_dropped", "period_fitted_exactly"} <= set(codes(results, "model"))
    fitted = table(results, "model", "fitted").set_index("period")
    assert fitted.loc["2009Q4", "fitted"] == pytest.approx(fitted.loc["2009Q4", "actual"])


@pytest.mark.parametrize(
    ("formula", "covariance", "level"),
    [
        ("losses ~ jobless", "classical", "warning"),
        ("losses ~ jobless", "newey_west", "note"),
        ("losses ~ lag(losses, 1)", "newey_west", "warning"),
    ],
)
def test_autocorrelation_warns_unless_the_errors_allow_for_it(formula, covariance, level):
    (finding,) = run(formula, f"covariance: {covariance}").steps["model"].findings
    assert (finding.code, finding.level) == ("residual_autocorrelation", level)


def test_a_sound_equation_has_no_findings_and_an_overdifferenced_one_has():
    frame = BANKING.assign(cpi=np.random.default_rng(0).normal(size=136))
    assert codes(run("cpi ~ jobless", us=frame), "model") == []
    results = run("diff(cpi) ~ jobless", "ma: 1, covariance: robust", us=frame)
    assert "moving_average_not_invertible" in codes(results, "model")
    assert results.steps["model"].tables["coefficients"][-1]["std_error"] is None
    assert ["MA 1", "−1.000"] in shown(results, "model-coefficients")


def test_a_short_sample_is_flagged():
    results = run("losses ~ jobless + rate", us=BANKING.head(8))
    assert "short_sample" in codes(results, "model")
    assert ["Breusch-Godfrey, p-value", "n/a"] in shown(results, "model-coefficients")


def test_seasons_are_refused_where_they_cannot_be_used():
    annual = BANKING.assign(quarter=range(1880, 2016))
    assert "no seasons" in run("losses ~ rate", "seasonal: true", us=annual).steps["model"].error
    assert "name of a seasonal dummy" in run("losses ~ season_1", "seasonal: true").steps["model"].error


def test_a_bandwidth_without_newey_west_is_a_fault():
    (fault,) = faults_of(spec(model="formula: losses ~ rate, bandwidth: 4"))
    assert "'covariance: newey_west'" in fault


def test_a_later_step_can_refit_and_predict():
    dataset = study_of(spec(model="formula: losses ~ rate")).data["us"]
    formula = Formula("losses ~ lag(losses, 1) + jobless")
    equation = fit_equation(dataset, formula, RegressionSettings(ma=(1,)), seasonal=True)
    early = equation.up_to(pd.Period("2007Q2"))
    direct = run(formula, "ma: 1, seasonal: true", us=BANKING.head(86))
    const, _, _, third, own, jobless, theta = estimates = table(direct, "model", "coefficients")["estimate"]
    assert early.fit.coefficients == pytest.approx(estimates)

    season = third - estimates[1:4].sum() / 4
    expected = const + season + 0.5 * own + 5 * jobless + theta * early.fit.residuals[-1]
    assert early.fit.predict(np.array([0.5, 5]), 1) == pytest.approx(expected)
    with pytest.raises(ModelError, match="outside"):
        early.up_to(pd.Period("2007Q3"))


def test_repeated_equations_share_their_rows():
    formula = "losses ~ lag(losses, 1) + growth_<portfolio> + growth_<portfolio>:jobless"
    results = run_spec(spec(**{"model_<portfolio>": f"formula: '{formula}'"}))
    headings, *rows = shown(results, "model_consumer-coefficients")
    assert headings == ["", "Consumer", "Commercial"]
    assert [row[0] for row in rows[:4]] == [
        "Lag 1",
        "Credit growth",
        "Credit growth × Unemployment",
        "Constant",
    ]
    assert all(cell for row in rows for cell in row)
    assert len(shown(results, "model_consumer-effects")) == 3


def test_equations_that_share_a_title_are_headed_by_their_dependent_variables():
    results = run_spec(
        spec(
            first="title: Macro, formula: 'jobless ~ lag(jobless, 2)', ma: 1",
            second="title: Macro, formula: 'rate ~ lag(rate, 1) + growth_consumer + growth_business'",
        )
    )
    headings, *rows = shown(results, "first-coefficients")
    assert headings == ["", "Unemployment", "rate"]
    assert [(label, bool(first), bool(second)) for label, first, second in rows[:5]] == [
        ("Lag 1", False, True),
        ("Lag 2", True, False),
        ("Credit growth", False, True),
        ("Credit growth", False, True),
        ("MA 1", True, False),
    ]
