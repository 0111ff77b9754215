"""The models that the step cannot test."""

import pytest

from tests.kinds.timeseries.shared.economy import SERIES, run
from tests.reader import Report
from tests.support import codes


def causes(**model):
    steps = {
        "model": {"kind": "var", "series": SERIES} | model,
        "causes": {"kind": "granger", "model": "model"},
    }
    return run(steps)


def test_two_series_and_one_lag_are_enough_and_the_models_findings_are_not_repeated():
    results = causes(series=["credit", "output"], lags="bic", max_lags=1)
    assert [row[:2] for row in Report(results).table("causes-tests")[1:]] == [
        ["Credit", "Real output"],
        ["Real output", "Credit"],
    ]
    assert "longest_lag_selected" in codes(results, "model")
    assert codes(results, "causes") == []


@pytest.mark.parametrize("model", [{"series": "rate", "lags": 1}, {"lags": 0}])
def test_one_series_or_no_lags_leave_nothing_to_test(model):
    assert "needs a VAR with at least two series and one lag." in causes(**model).steps["causes"].error
