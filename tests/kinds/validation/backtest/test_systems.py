"""A system of equations, and sums over the horizon."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from tests.kinds.timeseries.model_search.by_hand import economy
from tests.reader import Report
from tests.support import faults_of, run_spec, table

SPEC = """
    title: T
    data: {main: {time: quarter, variables: {total: y + d}}}
    scenarios: {adverse: {values: {a: [1, 2]}}}
    steps:
      first: {kind: regression, formula: 'd ~ a'}
      second: {kind: regression, formula: 'y ~ lag(y, 1) + d'}
      system: {kind: equation_system, equations: [first, second], scenarios: [adverse], horizon: 2,
               show: [total]}
      past:
        kind: backtest
        model: system
        series: [total]
        first_origin: 2015Q1
        horizons: [1, 3]
        crisis: {start: 2010Q1, end: 2010Q4}
        cumulative: true
"""


def by_hand(origin, horizon):
    """The total's path, with d from its own equation and not from the data, and its first standard error."""
    frame = economy()
    known = frame[: origin + 1]
    first = sm.OLS(known.d, sm.add_constant(known.a)).fit()
    second = sm.OLS(
        known.y, sm.add_constant(pd.DataFrame({"lag": known.y.shift(), "d": known.d})), missing="drop"
    ).fit()
    y, totals = known.y.iloc[-1], []
    for a in frame.a[origin + 1 : origin + 1 + horizon]:
        d = first.params @ [1, a]
        y = second.params @ [1, y, d]
        totals.append(y + d)
    loadings = np.array([(1 + second.params["d"]) * first.scale**0.5, second.scale**0.5])
    return np.array(totals), np.sqrt(loadings @ np.corrcoef(first.resid[1:], second.resid) @ loadings)


def test_a_system_is_refitted_and_solved_from_each_origin(snapshot):
    results, actual = run_spec(SPEC, main=economy()), economy().eval("y + d").to_numpy()
    rows = table(results, "past", "forecasts")
    assert rows.query("horizon == 3")["mean"].to_numpy() == pytest.approx(
        [by_hand(origin, 3)[0][-1] for origin in range(60, 67)]
    )
    assert (rows.upper - rows["mean"])[0] == pytest.approx(1.96 * by_hand(60, 1)[1], rel=0.08)
    assert table(results, "past", "statistics").n_realised_terms[0] == 1

    errors = np.array(
        [by_hand(origin, 3)[0].sum() - actual[origin + 1 : origin + 4].sum() for origin in range(60, 67)]
    )
    naive = np.array([3 * actual[origin] - actual[origin + 1 : origin + 4].sum() for origin in range(60, 67)])
    summed = table(results, "past", "cumulative").iloc[1]
    assert (summed.bias, summed.mae, summed.n_forecasts) == pytest.approx(
        (errors.mean(), abs(errors).mean(), 7)
    )
    assert summed.rmse_ratio_random_walk == pytest.approx(np.sqrt((errors @ errors) / (naive @ naive)))

    totals, outcome, forecast = (
        table(results, "past", "crisis_totals").iloc[0],
        actual[40:44].sum(),
        by_hand(39, 4)[0].sum(),
    )
    assert (totals.actual, totals["mean"], totals.random_walk) == pytest.approx(
        (outcome, forecast, 4 * actual[39])
    )
    report = Report(results)
    assert report.row("past-crisis-totals", "total")[:3] == [
        f"{outcome:.3f}",
        f"{forecast:.3f}",
        f"{100 * (forecast / outcome - 1):.1f}".replace("-", "−"),
    ]
    assert report.transcript("past") == snapshot


def test_stability_does_not_take_a_system():
    spec = SPEC.split("      past:")[0] + "      steady: {kind: stability, model: system}"
    assert "'system' is a equation_system step" in faults_of(spec, main=economy())[0]
