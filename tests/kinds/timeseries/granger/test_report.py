from itertools import permutations

import pytest

from tests.kinds.timeseries.shared.economy import ECONOMY, LABELS, SERIES, run
from tests.kinds.timeseries.shared.printed import block, fixed, p_value, stars
from tests.kinds.timeseries.shared.textbook import constant, lags_of, var
from tests.reader import Report


@pytest.fixture(scope="module")
def report():
    steps = {
        "model": {"kind": "var", "series": SERIES, "lags": 2, "exog": "lag(oil, 1)"},
        "causes": {"kind": "granger", "model": "model", "digits": 2},
    }
    return Report(run(steps))


def test_as_printed(report, snapshot):
    assert report.transcript("causes") == snapshot


def test_each_row_compares_the_effects_equation_with_and_without_the_cause(report):
    others = constant(ECONOMY), lags_of(ECONOMY[["oil"]], [1])
    rows = []
    for cause, effect in permutations(SERIES, 2):
        whole = var(ECONOMY[SERIES], 2, *others).fits[effect]
        without = var(ECONOMY[SERIES].drop(columns=cause), 2, *others).fits[effect]
        statistic, p, _ = whole.compare_f_test(without)
        rows.append([LABELS[cause], LABELS[effect], fixed(statistic, 2) + stars(p), p_value(p)])
    assert report.table("causes-tests")[1:] == rows
    # 60 observations less 8 regressors.
    assert "Each statistic is F(2, 52)" in block(report, "causes-tests").note
