"""Projections that once misled in silence, and what an auditor needs to recompute one."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from tests.support import quarters, run_spec, run_steps, said, table

PERIODS = 40
GDP = 2 + 2 * np.sin(np.arange(PERIODS) / 2)
SCENARIOS = {
    name: {"data": "d", "horizon": 8, "values": {"gdp": gdp, "x": 0}}
    for name, gdp in (("baseline", 2), ("adverse", -3))
}


def panel(last_shock=0.0):
    random, y = np.random.default_rng(3), np.full((6, PERIODS), -3.5)
    x = random.normal(size=y.shape)
    for t in range(1, PERIODS):
        y[:, t] = (
            -0.6
            + 0.8 * y[:, t - 1]
            - 0.05 * GDP[t]
            + 0.02 * x[:, t]
            + random.normal(0, 0.02, 6)
            + random.normal(0, 0.01)
        )
    y[0, -1] += last_shock
    keys = {"bank": np.repeat(list("ABCDEF"), PERIODS), "quarter": quarters(PERIODS) * 6}
    return pd.DataFrame(
        keys
        | {
            "gdp": np.tile(GDP, 6),
            "x": x.ravel(),
            "n": expit(y).ravel(),
            "loans": 100.0,
            "npl": 100 * expit(y).ravel(),
        }
    )


def project(estimator=None, y="logit(n)", last_shock=0.0, **options):
    model = {
        "kind": "panel",
        "formula": "y ~ lag(y, 1) + gdp + x",
        "estimators": {"one": estimator or {"method": "fe"}},
    }
    step = {"kind": "npl_projection", "model": "model", "scenarios": list(SCENARIOS)} | options
    return run_steps(panel(last_shock), {"variables": {"y": y}}, SCENARIOS, model=model, npl=step)


def test_a_term_that_time_effects_absorb_is_missed_aloud():
    (message,) = said(project({"method": "fe", "time_effects": True}), "npl", "scenario_term_lost")
    assert "moves gdp, which 'one' could not estimate" in message
    assert not said(project(), "npl", "scenario_term_lost")


def test_the_advice_on_drift_is_true():
    (message,) = said(project(last_shock=0.4, anchor="always"), "npl", "ratios_drift")
    assert "'anchor: always' repeats its last residual" in message
    assert message.endswith("With 'anchor: none' it is so for no bank.")
    assert not said(project(last_shock=0.4, anchor="none"), "npl", "ratios_drift")


@pytest.mark.parametrize("y", ["log(n / (1 - n))", "log(n) - log(1 - n)", "log(npl / (loans - npl))"])
@pytest.mark.parametrize("stated", [{}, {"ratio": "npl / loans"}])
def test_a_logit_projects_however_it_is_written(y, stated):
    wanted = table(project(), "npl", "banks").npl_ratio
    assert table(project(y=y, **stated), "npl", "banks").npl_ratio.to_numpy() == pytest.approx(wanted)


@pytest.mark.parametrize("options", [{}, {"coefficients": "unit", "shared_shock": "mean", "anchor": "first"}])
def test_the_stored_tables_are_enough_to_recompute_the_paths(options):
    results = project({"method": "amg"}, **options)
    equations = table(results, "npl", "equations").set_index("bank")
    slopes = table(results, "npl", "slopes").pivot(index="bank", columns="term", values="estimate")
    paths = (
        table(results, "npl", "banks")
        .query("scenario == 'adverse'")
        .pivot(index="bank", columns="horizon", values="npl_ratio")
    )
    y = np.log(paths[0] / (1 - paths[0]))
    for horizon in range(1, 9):
        y = (
            equations.intercept
            + slopes["lag(y, 1)"] * y
            - 3 * slopes.gdp
            + equations.last_residual * (horizon == 1 and bool(options))
        )
        assert expit(y).to_numpy() == pytest.approx(paths[horizon])


def test_the_intercepts_follow_from_the_stored_common_process():
    results, frame = project({"method": "amg"}), panel()
    slopes = table(results, "model", "coefficients").set_index("term").estimate
    process = table(results, "model", "common_process").set_index("period").value * slopes.common_process
    y = np.log(frame.n / (1 - frame.n))
    left = (
        y - slopes["lag(y, 1)"] * y.groupby(frame.bank).shift() - slopes.gdp * frame.gdp - slopes.x * frame.x
    )
    stored = table(results, "model", "intercepts")
    assert stored.intercept.to_numpy() == pytest.approx(
        (left - frame.quarter.map(process)).groupby(frame.bank).mean()
    )
    assert stored.shared_shock.to_numpy() == pytest.approx(process.iloc[-1])
    assert table(results, "npl", "equations").intercept.to_numpy() == pytest.approx(
        stored.intercept + stored.shared_shock
    )


def test_a_sign_fails_for_the_estimator_that_lost_its_term():
    spec = """
        title: Signs
        data: {d: {entity: bank, time: quarter}}
        steps:
          model:
            kind: panel
            formula: logit(n) ~ gdp + x
            estimators: {timed: {method: fe, time_effects: true}, fe: {}, pols: {formula: logit(n) ~ x}}
        expected_signs: {model: {gdp: negative}}
    """
    results = run_spec(spec, d=panel())
    assert [(row["estimator"], row["agrees"]) for row in results.steps["model"].tables["expected_signs"]] == [
        ("timed", None),
        ("fe", True),
    ]
    assert [check.status for check in results.checks] == ["fail"]
