"""One estimator or series that cannot be computed does not stop the others in its step."""

import pandas as pd
import pytest

import estimation
from estimation.report.front_page import front_page
from tests.reader import Report
from tests.simulated import banks, walks
from tests.support import run_steps, table

FRAME = banks().query("year != 1995").assign(loans=1.0, npl=lambda d: 0.1 + d.y / 200)
MODEL = {"kind": "panel", "formula": "logit(npl) ~ x", "estimators": ["fe", "amg", "ccemg"]}


def test_the_other_columns_stand_and_the_run_is_incomplete():
    paths = {"kind": "npl_projection", "model": "m", "horizon": 1, "regressors": {"x": "last"}}
    others = MODEL | {"estimators": ["fe", "ccemg"]}
    results = run_steps(
        FRAME, m=MODEL, others=others, fe=paths | {"estimator": "fe"}, amg=paths | {"estimator": "amg"}
    )
    pd.testing.assert_frame_equal(
        table(results, "m", "coefficients"), table(results, "others", "coefficients")
    )
    ((estimator, reason),) = table(results, "m", "failures").to_numpy()
    assert (estimator, results.steps["m"].error) == ("amg", reason)
    assert "No unit has a complete observation in 1995" in reason
    assert [step.outcome for step in results.steps.values()] == ["partly failed", "ok", "ok", "failed"]
    assert reason in results.steps["amg"].error
    assert f"partly failed. {reason}" in Report(results).transcript("m")


def test_the_status_the_first_page_and_junit_say_so(tmp_path):
    results = run_steps(FRAME, m=MODEL)
    assert results.exit_status == 2
    assert front_page(results).verdict.headline == "Incomplete"
    spec = {"title": "T", "data": {"d": {"time": "year", "entity": "bank"}}, "steps": {"m": MODEL}}
    with pytest.warns(UserWarning, match="The step 'm' partly failed"):
        run = estimation.run(spec, data={"d": FRAME}, out=tmp_path, formats=["junit"])
    assert "<error " in (run.folder / "junit.xml").read_text()


def test_a_step_fails_if_no_estimator_can_be_fitted():
    assert run_steps(FRAME, m=MODEL | {"estimators": ["amg", "amg_i"]}).steps["m"].status == "failed"


def test_a_constant_series_does_not_stop_the_others_unit_root_tests():
    results = run_steps(
        walks(0).assign(b=1.0), s={"kind": "unit_root", "series": list("abc"), "tests": "adf"}
    )
    assert table(results, "s", "orders").series.tolist() == ["a", "c"]
    assert results.steps["s"].error.startswith("b cannot be tested in levels. It is constant")


def test_an_estimator_that_fits_at_no_origin_does_not_stop_a_backtest():
    model = {"kind": "panel", "formula": "y ~ x", "estimators": {"fe": {}, "mg": {"min_obs": 30}}}
    results = run_steps(banks(), m=model, s={"kind": "backtest", "model": "m", "first_origin": 2005})
    assert set(table(results, "s", "accuracy").estimator) == {"fe"}
    assert results.steps["s"].error.startswith("The estimator 'mg' cannot be fitted at any origin.")
