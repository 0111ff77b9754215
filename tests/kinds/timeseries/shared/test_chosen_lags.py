"""`johansen` and `vecm` take a criterion for their lags, as `var` does."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from tests.reader import Report
from tests.support import DATA, codes, faults_of, run_spec, table

SERIES = ["m3", "m24", "m120"]
YIELDS = pd.read_csv(DATA / "us_yields.csv")[["month", *SERIES]].dropna().tail(160)


def spec(**steps):
    lines = "".join(f"\n  {name}: {{{keys}}}" for name, keys in steps.items())
    return f"title: Yields\ndata: {{d: {{time: month}}}}\nsteps:{lines}"


def keys(kind, more):
    return f"kind: {kind}, series: [{', '.join(SERIES)}], {more}"


@pytest.mark.parametrize("kind", ["johansen", "vecm"])
@pytest.mark.parametrize(
    ("deterministic", "trend", "criterion"),
    [("none", "n", "aic"), ("restricted_constant", "c", "bic"), ("restricted_trend", "ct", "hq")],
)
def test_the_criterion_chooses_the_order_of_the_var_in_levels(kind, deterministic, trend, criterion):
    values = YIELDS[SERIES].to_numpy()
    fits = {order: VAR(values[6 - order :]).fit(order, trend=trend) for order in range(1, 7)}
    order = min(fits, key=lambda each: getattr(fits[each], criterion.replace("hq", "hqic")))
    chosen = keys(kind, f"deterministic: {deterministic}, diff_lags: {criterion}, max_lags: 6, draws: 0")
    given = keys(kind, f"deterministic: {deterministic}, diff_lags: {order - 1}, draws: 0")
    results = run_spec(spec(chosen=chosen, given=given), d=YIELDS)

    assert table(results, "chosen", "selected_lags").set_index("criterion").lag[criterion] == order
    assert table(results, "chosen", "criteria").aic.tolist()[1:] == pytest.approx(
        [-2 * fit.llf / fit.nobs + 2 * fit.params.size / fit.nobs for fit in fits.values()]
    )
    for name, rows in results.steps["given"].tables.items():
        assert results.steps["chosen"].tables[name] == rows
    report = Report(results)
    assert (
        f"{order - 1} lagged difference{'s' * (order != 2)}, as {criterion.upper()} chose"
        in report.transcript()
    )
    assert len(report.table("chosen-criteria")) == 8


def test_a_choice_at_the_limit_is_pointed_out():
    results = run_spec(spec(rank=keys("johansen", "diff_lags: aic, max_lags: 1")), d=YIELDS)
    assert "longest_lag_selected" in codes(results, "rank")
    assert table(results, "rank", "statistics").n_obs.item() == 159


def test_a_backtest_chooses_again_at_each_origin():
    """Lag 2 matters only in the second half of these data."""
    shocks = np.random.default_rng(0).normal(size=(160, 3))
    for t in range(80, 160):
        shocks[t] += 0.9 * shocks[t - 1]
    frame = YIELDS.copy()
    frame[SERIES] = shocks.cumsum(axis=0)
    model, origin = keys("vecm", "diff_lags: bic, max_lags: 3"), frame.month.iloc[60][:7]
    check = f"kind: backtest, model: model, horizons: 1, first_origin: {origin}"
    selected = table(run_spec(spec(model=model, check=check), d=frame), "check", "selected")
    assert selected.diff_lags.iloc[[0, -1]].tolist() == [0, 1]


def test_a_limit_without_a_criterion_is_refused():
    (fault,) = faults_of(spec(model=keys("vecm", "max_lags: 4")), d=YIELDS)
    assert "'max_lags' has no effect when 'diff_lags' is a number" in fault


@pytest.mark.parametrize(
    ("kind", "former", "more"),
    [
        ("var", "trend", "lags: 1"),
        ("lag_selection", "trend", "max_lags: 2"),
        ("unit_root", "trends", "tests: adf"),
    ],
)
def test_deterministic_means_what_its_former_name_did(kind, former, more):
    steps = {key: keys(kind, f"{key}: trend, {more}") for key in (former, "deterministic")}
    old, new, default = run_spec(spec(**steps, default=keys(kind, more)), d=YIELDS).steps.values()
    assert (new.tables, new.options) == (old.tables, old.options)
    assert former in new.options
    assert new.tables != default.tables
