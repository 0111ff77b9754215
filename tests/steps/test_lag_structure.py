"""One model gives one persistence and one set of effects, however it is written."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from tests.reader import Report
from tests.simulated import DANISH, banks
from tests.support import codes, run_steps, said, table

VARIABLES = {
    "variables": {"dm": "diff(lrm)", "m1": "lag(lrm, 1)", "dy": "diff(lry)", "m": "exp(lrm)", "y": "exp(lry)"}
}
LEVELS = "lrm ~ lag(lrm, 1:2) + lag(lry, 0:1) + lag(ibo, 1)"


def regress(formula):
    return run_steps(DANISH, VARIABLES, s={"kind": "regression", "formula": formula})


def test_the_long_run_in_levels_is_that_of_least_squares():
    d = DANISH
    terms = pd.concat([d.lrm.shift(1), d.lrm.shift(2), d.lry, d.lry.shift(1), d.ibo.shift(1)], axis=1)
    b = sm.OLS(d.lrm, sm.add_constant(terms), missing="drop").fit().params.to_numpy()
    assert table(regress(LEVELS), "s", "effects").long_run.tolist() == pytest.approx(
        np.array([b[3] + b[4], b[5]]) / (1 - b[1] - b[2])
    )


@pytest.mark.parametrize(
    "formula",
    [
        "dm ~ lag(dm, 1) + lag(lrm, 1) + lag(lry, 0:1) + lag(ibo, 1)",
        "diff(lrm) ~ lag(dm, 1) + m1 + lag(lry, 1) + dy + lag(ibo, 1)",
        "dm ~ lag(diff(lrm), 1) + lag(lrm, 2) + diff(lry) + lry + lag(ibo, 1)",
        "diff(lrm, 2) ~ lag(lrm, 1:2) + lag(lry, 0:1) + lag(ibo, 1)",
        "100 * dm ~ lag(lrm, 1:2) + lag(lry, 0:1) + lag(ibo, 1)",
        "lrm - m1 ~ lag(dm, 1) + lag(lrm - lry, 1) + lag(lry, 0:1) + lag(ibo, 1)",
        "lrm ~ m1 + lag(dm, 1) + lag(lry, 0:1) + lag(ibo, 1)",
        "lrm ~ lag(moving_mean(lrm, 2), 1) + m1 + lag(lry, 0:1) + lag(ibo, 1)",
    ],
)
def test_a_regression(formula):
    written, plain = regress(formula), regress(LEVELS)
    pd.testing.assert_frame_equal(table(written, "s", "effects"), table(plain, "s", "effects"), rtol=1e-7)
    columns = ["persistence", "largest_root"]
    pd.testing.assert_frame_equal(
        table(written, "s", "statistics")[columns], table(plain, "s", "statistics")[columns]
    )
    assert "long_run_undefined" not in codes(written, "s")


@pytest.mark.parametrize(
    "formula", ["dm ~ lag(lrm - 0.8 * lry, 1) + dy", "diff(log(m)) ~ lag(log(m / y), 1) + lag(ibo, 1)"]
)
def test_a_long_run_that_the_formula_imposes_has_no_error(formula):
    row = regress(formula).steps["s"].tables["effects"][0]
    assert (row["long_run"], row["long_run_std_error"]) == (pytest.approx(0.8 if "dm" in formula else 1), 0)


def test_a_difference_without_its_level_keeps_its_own_effects():
    results = regress("dm ~ lag(diff(lrm), 1) + dy")
    b = table(results, "s", "coefficients").estimate
    assert table(results, "s", "effects").long_run.tolist() == pytest.approx([b[2] / (1 - b[1])])
    assert table(results, "s", "statistics").level[0] is None


@pytest.mark.parametrize("term", ["lag(lrm, 1):ibo", "lag(m, 1)", "lag(lrm / lry, 1)"])
def test_other_feedback_is_found_through_a_definition(term):
    results = regress(f"dm ~ {term} + dy")
    assert table(results, "s", "effects").long_run.isna().all()
    assert term in said(results, "s", "long_run_undefined")[0]


def test_every_panel_estimator():
    estimators = {"fe": {}, "mg": {}, "pmg": {}, "sgmm": {"gmm": "lag(y, 2:4)", "iv": "x + gdp"}}
    formulas = {"levels": "y ~ lag(y, 1:2) + x + gdp", "named": "dy ~ lag(dy, 1) + lag(y, 1) + x + gdp"}
    steps = {
        name: {"kind": "panel", "formula": each, "estimators": estimators} for name, each in formulas.items()
    }
    results = run_steps(banks(), {"variables": {"dy": "diff(y)"}}, **steps)
    for name, columns in (
        ("effects", slice(None)),
        ("unit_effects", slice(None)),
        ("statistics", ["persistence", "credible_lower"]),
    ):
        named, levels = (table(results, step, name).loc[:, columns] for step in ("named", "levels"))
        pd.testing.assert_frame_equal(named, levels, rtol=1e-6)
    assert codes(results, "named") == codes(results, "levels")
    assert "equivalent equation for the level, y" in Report(results).transcript("named")


def test_a_panel_withholds_the_long_run_of_a_growth_rate_on_its_level():
    step = {"kind": "panel", "formula": "g ~ lag(y, 1) + x", "estimators": "fe"}
    results = run_steps(banks(), {"variables": {"g": "growth(y + 50)"}}, s=step)
    assert table(results, "s", "effects").long_run.isna().all()
    assert "no long-run effect is given" in said(results, "s", "effects_incomplete")[0]
