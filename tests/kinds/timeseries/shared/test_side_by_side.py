"""Steps that share tables and figures, where one has what another lacks."""

import pytest

from tests.kinds.validation.shared.specs import CHOSEN_VAR, VAR, economy
from tests.reader import Report
from tests.support import run_spec


def report(*steps):
    spec = "title: Simulated\ndata: {d: {time: quarter}}\nsteps:" + "".join(f"\n  {step}" for step in steps)
    return Report(run_spec(spec, d=economy()))


def test_a_backtests_note_says_that_lags_were_chosen_again_if_any_models_were():
    tests = (f"{name}_test: {{kind: backtest, model: {name}, title: Both, horizons: 1}}" for name in "ab")
    assert "are chosen again at each origin" in report(f"a: {VAR}", f"b: {CHOSEN_VAR}", *tests).transcript()


@pytest.mark.parametrize(("series", "grid"), [("y, z, x", "(1, 3, 2)"), ("y, z", "(1, 2, 1)")])
def test_fan_charts_fill_their_rows(series, grid):
    found = report(f"m: {{kind: var, series: [{series}], lags: 1}}", "f: {kind: forecast, model: m}")
    assert f"panel {grid}" in found.transcript("f")
