import numpy as np
import pytest
from arch.unitroot import ADF

from tests.kinds.timeseries.shared.economy import ECONOMY, run
from tests.support import said, table


def unit_root(frame=ECONOMY, significance=0.05, **options):
    step = {"kind": "unit_root", "series": "output", "tests": "adf", "lags": 1, **options}
    return run({"roots": step}, frame, significance=significance)


def test_the_shortest_regression_needs_25_observations():
    # In first differences with one lag, three periods are lost.
    assert said(unit_root(ECONOMY[:28]), "roots", "short_sample") == []
    (text,) = said(unit_root(ECONOMY[:27]), "roots", "short_sample")
    assert text.startswith("warning: The tests of output have as few as 24 observations. Below 25 ")


def test_disagreement_names_each_side_and_the_majority():
    # With a trend ADF gives −3.97 against −3.49 at 5% and −4.12 at 1%. Neither of the others rejects.
    assert ADF(ECONOMY.output, 1, "ct").stat == pytest.approx(-3.97, abs=0.005)
    options = {"tests": ["adf", "pp", "ers"]}
    assert said(unit_root(**options), "roots", "unit_root_tests_disagree") == [
        "note: The tests disagree on output at 5%. It is found stationary in levels with a trend, by ADF but "
        "not PP or ERS. The majority gives I(1); check that the model's conclusions do not rest on it."
    ]
    assert said(unit_root(significance=0.01, **options), "roots", "unit_root_tests_disagree") == []


def test_a_tie_gives_no_order():
    results = unit_root(tests=["adf", "ers"])
    assert said(results, "roots", "unit_root_tests_disagree")[0].endswith("do not rest on one verdict.")
    (text,) = said(results, "roots", "order_undetermined")
    assert text.startswith("warning: The order of integration of output is undetermined: ")
    assert "the tests are evenly split in levels." in text


@pytest.mark.parametrize(
    ("differences", "level", "ending"),
    [
        ([1], "note", "its levels were not tested. Add 0 to 'differences'."),
        ([0], "note", "in levels. Look for a break or a seasonal pattern, or add 1 to 'differences'."),
        ([0, 1], "warning", "or add 2 to 'differences'."),
        ([0, 1, 2, 3], "warning", "in third differences. Look for a break or a seasonal pattern."),
    ],
)
def test_an_order_beyond_those_tested_says_what_to_add(differences, level, ending):
    frame = ECONOMY.assign(output=1.1 ** np.arange(62) * 1e4 + ECONOMY.oil)
    (text,) = said(unit_root(frame, differences=differences, trends="none"), "roots", "order_undetermined")
    assert text.startswith(level)
    assert text.endswith(ending)


def test_a_series_that_ends_early_is_noted():
    assert said(unit_root(ECONOMY.assign(output=ECONOMY.output[:-1])), "roots", "sample_trimmed") == [
        "note: The sample is 2005Q2 to 2020Q3, but output runs from 2005Q2 to 2020Q2. The missing ends are "
        "left out; set 'sample' to choose the periods yourself."
    ]
    assert said(unit_root(series="lag(output, 2)"), "roots", "sample_trimmed") == []


def test_the_results_hold_the_p_value_and_each_critical_value():
    (row,) = table(unit_root(differences=0, trends="trend"), "roots", "tests").itertuples()
    test = ADF(ECONOMY.output, 1, "ct")
    expected = [test.pvalue, *(test.critical_values[level] for level in ("1%", "5%", "10%"))]
    assert [row.p_value, row.cv_1, row.cv_5, row.cv_10] == pytest.approx(expected)
