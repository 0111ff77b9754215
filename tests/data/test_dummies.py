import numpy as np
import pytest

from tests.reader import Report
from tests.simulated import banks, persistent, yearly
from tests.support import codes, run_steps, said, table

SHIFT = yearly(y=persistent(4 * (np.arange(60) >= 40) + np.random.default_rng(0).normal(0, 0.1, 60), 0.5))


def forecast(dummy, model="var", data=None):
    step = (
        {"series": "y", "lags": 1, "exog": dummy}
        if model == "var"
        else {"formula": f"y ~ lag(y, 1) + {dummy}"}
    )
    return run_steps(
        SHIFT, data, m={"kind": model, **step}, f={"kind": "forecast", "model": "m", "horizon": 12}
    )


@pytest.mark.parametrize("model", ["var", "regression"])
def test_a_dummy_to_the_last_period_is_warned_of_and_since_stays_on(model):
    ends, stays = forecast("during(1941, 1960)", model), forecast("since(1941)", model)
    assert table(ends, "f", "forecasts")["mean"].iloc[-1] == pytest.approx(0, abs=0.1)
    assert table(stays, "f", "forecasts")["mean"].iloc[-1] == pytest.approx(8, abs=0.1)
    (text,) = said(ends, "f", "dummy_ends")
    assert text.startswith("warning: during(1941, 1960) is 1 in the last observed period and 0 from 1961")
    assert text.endswith("write since(1941).")
    assert codes(stays, "f") == []
    assert "Dummy, from 1941" in Report(stays).transcript("m")


@pytest.mark.parametrize("dummy", ["during(1960)", "during(1941, 1959)", "during(1941, 1963)"])
def test_an_event_and_a_dummy_that_ends_elsewhere_are_not(dummy):
    assert said(forecast(dummy), "f", "dummy_ends") == []


def test_it_is_found_within_a_variable_and_in_other_projections():
    named = {"variables": {"regime": "2 * during(1941, 1960)"}}
    assert said(forecast("lag(regime, 1)", data=named), "f", "dummy_ends")
    model = {"kind": "regression", "formula": "y ~ lag(y, 1) + regime"}
    system = {"kind": "equation_system", "equations": ["m"], "horizon": 3}
    assert said(run_steps(SHIFT, named, m=model, f=system), "f", "dummy_ends")
    frame = banks().assign(loans=1.0, npl=lambda d: 1 / (1 + np.exp(3 - d.y / 5)))
    model = {"kind": "panel", "formula": "logit(npl) ~ during(2000, 2010)", "estimators": "fe"}
    assert said(
        run_steps(frame, m=model, f={"kind": "npl_projection", "model": "m", "horizon": 2}), "f", "dummy_ends"
    )
