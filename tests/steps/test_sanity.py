"""The sanity findings on projections of time series."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.support import quarters, run_spec, run_steps, said, table

RANDOM = np.random.default_rng(5)
X = RANDOM.uniform(0, 1, 40)
FRAME = pd.DataFrame({"quarter": quarters(40), "x": X, "y": 2 * X + RANDOM.normal(0, 0.01, 40), "war": 0.0})
STEPS = [
    {"kind": "forecast", "model": "model"},
    {"kind": "equation_system", "equations": "model", "draws": 100},
]


def project(step, values, formula="y ~ x", frame=FRAME, **scenario):
    scenarios = {"adverse": {"data": "d", "horizon": 4, "values": values} | scenario}
    ahead = step | {"scenarios": "adverse", "horizon": 4}
    return run_steps(frame, None, scenarios, model={"kind": "regression", "formula": formula}, ahead=ahead)


@pytest.mark.parametrize("step", STEPS)
def test_a_path_far_outside_history(step):
    assert not said(project(step, {"x": 1.5}), "ahead", "path_beyond_history")
    assert said(project(step, {"x": 2.1}), "ahead", "path_beyond_history")


def test_a_jump_far_outside_history():
    trending = FRAME.assign(x=FRAME.x.cumsum(), y=FRAME.y.cumsum())
    (message,) = said(project(STEPS[0], {"x": X.sum() - 5}, frame=trending), "ahead", "path_beyond_history")
    assert "the change in y would leave" in message


@pytest.mark.parametrize("step", STEPS)
def test_a_scenario_that_moves_a_dropped_term(step):
    assert not said(project(step, {"x": 1, "war": 0}, "y ~ x + war"), "ahead", "scenario_term_lost")
    assert (
        "moves war"
        in said(project(step, {"x": 1, "war": 1}, "y ~ x + war"), "ahead", "scenario_term_lost")[0]
    )


@pytest.mark.parametrize("step", STEPS)
def test_a_scenario_that_starts_after_the_horizon_is_refused(step):
    def run(model):
        spec = {
            "title": "Late",
            "data": {
                "early": {"time": "quarter", "sample": {"end": "2005Q4"}},
                "d": {"time": "quarter", "join": "early"},
            },
            "scenarios": {"adverse": {"data": "d", "horizon": 4, "values": {"x": 1}}},
            "steps": {
                "model": {"kind": "regression", "formula": "y ~ x"} | model,
                "ahead": step
                | {"scenarios": "adverse", "horizon": 4}
                | ({"data": "d"} if "draws" in step else {}),
            },
        }
        return run_spec(
            json.dumps(spec),
            early=FRAME,
            d=FRAME[["quarter", "war"]].assign(z=1.0) if model["data"] == "early" else FRAME,
        )

    error = run({"data": "early"}).steps["ahead"].error
    assert "covers 2006Q1 to 2006Q4, but the scenario 'adverse' starts in 2010Q1" in error
    assert "own key 'sample'" in error
    assert table(run({"data": "d", "sample": {"end": "2005Q4"}}), "ahead", "forecasts").period[0] == "2010Q1"
