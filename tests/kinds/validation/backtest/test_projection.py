"""A backtest runs the equation forward as the projection does, under the same rules."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit, ndtri

from tests.kinds.validation.shared.specs import VAR, banks, economy, panel, regression, validate
from tests.reader import Report
from tests.support import run_spec, table

SPEC = """
title: Simulated
data:
  all: {{entity: bank, time: quarter, variables: &defined {{y: logit(ratio)}}}}
  cut: {{entity: bank, time: quarter, variables: *defined, sample: {{end: 2005Q4}}}}
scenarios:
  realised: {{data: cut, values: {{macro: {path}}}}}
steps:
  on_all: {{data: all, {model}}}
  on_cut: {{data: cut, {model}}}
  check: {{kind: backtest, model: on_all, first_origin: 2005Q4, horizons: [1, 2, 3], {rules}}}
  projected: {{kind: npl_projection, data: cut, model: on_cut, scenarios: realised, horizon: 3, {rules}}}
"""


@pytest.mark.parametrize(
    ("estimator", "lags", "rules"),
    [
        ("fe", "lag(y, 1:2)", "anchor: none"),
        ("fe", "lag(y, 1)", "anchor: first"),
        ("pols", "lag(ratio, 1) + lag(y, 1):macro", "anchor: always"),
        ("sgmm", "lag(y, 1)", "anchor: always"),
        ("mg", "lag(y, 1)", "coefficients: unit, anchor: first"),
        ("amg", "lag(y, 1)", "shared_shock: mean"),
        ("ccemg", "lag(y, 1)", "shared_shock: last, coefficients: unit"),
    ],
)
def test_its_forecasts_are_the_projection_from_the_data_up_to_the_origin(estimator, lags, rules):
    frame, macro = banks(), np.random.default_rng(1).normal(size=30).round(3)
    frame["macro"] = np.tile(macro, 8)
    frame = frame.assign(ratio=expit((frame.y + frame.macro) / 5 - 7), loans=1.0).drop(columns=["x", "y"])
    model = f"kind: panel, formula: 'y ~ {lags} + macro', estimators: {estimator}"
    spec = SPEC.format(model=model, rules=rules, path=macro[24:27].tolist())
    results = run_spec(spec, all=frame, cut=frame)
    projected = table(results, "projected", "banks").query("horizon > 0")
    logits = np.log(projected.npl_ratio / (1 - projected.npl_ratio)).groupby(projected.horizon).mean()
    assert_allclose(
        table(results, "check", "forecasts").query("origin == '2005Q4'")["mean"], logits, rtol=1e-9
    )


@pytest.mark.parametrize(("anchor", "added"), [("first", [1, 0]), ("always", [1, 1])])
def test_a_regression_is_anchored_on_its_residual_at_the_origin(anchor, added):
    frame = economy()
    options = f"first_origin: 2013Q4, horizons: [1, 2], anchor: {anchor}"
    results = validate("backtest", regression("y ~ lag(y, 1) + x"), options)
    found = table(results, "check", "forecasts").query("origin == '2013Q4'")

    fit = sm.OLS(frame.y[1:56], sm.add_constant(np.column_stack([frame.y[:55], frame.x[1:56]]))).fit()
    (const, own, slope), residual = fit.params, fit.resid.iloc[-1]
    first = const + own * frame.y[55] + slope * frame.x[56] + added[0] * residual
    assert_allclose(found["mean"], [first, const + own * first + slope * frame.x[57] + added[1] * residual])
    # If the model is right, the residual that is added is one more independent error.
    variances = fit.scale * np.array([2, 1 + own**2 + (own + added[1]) ** 2])
    assert_allclose(found.upper - found["mean"], ndtri(0.975) * np.sqrt(variances))
    said = {"first": "the first forecast", "always": "every forecast"}[anchor]
    assert f"The residual at the origin is added to {said}." in Report(results).transcript("check")


@pytest.mark.parametrize(
    ("model", "rule", "said"),
    [
        (VAR, "anchor: first", "'anchor' is for a regression or a panel"),
        (panel("fe"), "coefficients: unit", "needs a mean group"),
        (regression("y ~ x"), "shared_shock: mean", "'shared_shock' is for a panel"),
    ],
)
def test_a_rule_that_would_do_nothing_is_refused(model, rule, said):
    assert said in validate("backtest", model, rule).steps["check"].error
