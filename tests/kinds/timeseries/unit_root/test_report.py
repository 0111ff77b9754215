import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron

from tests.kinds.timeseries.shared.economy import ECONOMY, LABELS, run
from tests.kinds.timeseries.shared.printed import block, fixed, slugs
from tests.reader import Report

FORMS = {"none": "n", "constant": "c", "trend": "ct"}
LATE = ECONOMY.assign(rate=ECONOMY.rate[23:])


def unit_root(frame=ECONOMY, significance=0.05, **options):
    step = {"kind": "unit_root", "series": ["output", "rate"], **options}
    return Report(run({"roots": step}, frame, significance=significance))


def cell(test, digits=3):
    sign = -1 if isinstance(test, KPSS) else 1
    stars = "*" * sum(sign * test.stat < sign * test.critical_values[at] for at in ("1%", "5%", "10%"))
    return f"{fixed(test.stat, digits)}{stars} [{test.lags}; {test.nobs}]"


@pytest.fixture(scope="module")
def battery():
    return unit_root(significance=0.1, lags="bic", max_lags=5, bandwidth=6, digits=2)


@pytest.fixture(scope="module")
def single():
    return unit_root(LATE, tests="adf", trends=["none", "constant"], differences=[2, 0, 1], lags=2)


def test_a_battery_as_printed(battery, snapshot):
    assert battery.transcript("roots") == snapshot


def test_one_test_as_printed(single, snapshot):
    assert single.transcript("roots") == snapshot


@pytest.mark.parametrize(("key", "frame"), [("levels", ECONOMY), ("first_differences", ECONOMY.diff()[1:])])
def test_each_statistic_stands_beside_its_critical_value_at_the_chosen_level(battery, key, frame):
    rows = []
    for form in ("c", "ct"):
        for name in ("output", "rate"):
            y, chosen = frame[name], {"trend": form, "max_lags": 5, "method": "bic"}
            tests = ADF(y, **chosen), PhillipsPerron(y, 6, form), DFGLS(y, **chosen), KPSS(y, 6, form)
            pairs = [(cell(test, 2), fixed(test.critical_values["10%"], 2)) for test in tests]
            rows.append([LABELS[name], *(text for pair in pairs for text in pair)])
    assert battery.table(f"roots-{key}")[1:] == rows


def test_the_order_follows_the_stars(battery):
    # With a trend, ADF and PP find output's levels stationary. All but KPSS find the rate's differences so.
    assert battery.table("roots-orders")[1:] == [
        ["Real output", "2005Q2 to 2020Q3", "Unclear", "Evenly split"],
        ["Policy rate", "2005Q2 to 2020Q3", "I(1)", "Majority"],
    ]


def test_one_test_runs_over_differences_then_forms_on_each_series_own_span(single):
    for name in ("output", "rate"):
        y = LATE[name].dropna()
        cells = [cell(ADF(each, 2, form)) for each in (y, y.diff()[1:], y.diff().diff()[2:]) for form in "nc"]
        assert single.row("roots-tests", LABELS[name])[:-1] == cells
    assert "2005Q2 to 2020Q3 for Real output; 2011Q1 to 2020Q3 for Policy rate" in single.transcript("roots")


def test_by_default_the_lags_follow_the_length_of_each_series():
    report = unit_root(LATE, tests=["kpss", "adf"], trends="constant", differences=0)
    # ⌈12 (62/100)^¼⌉ = 11, but 39 periods allow 39 // 4 = 9. ⌊4 (T/100)^(2/9)⌋ is 3 for both.
    for name, most in (("output", 11), ("rate", 9)):
        y = LATE[name].dropna()
        assert report.row("roots-levels", LABELS[name])[::2] == [
            cell(ADF(y, max_lags=most)),
            cell(KPSS(y, 3)),
        ]
    note = block(report, "roots-levels").note
    assert "The lags of ADF are chosen by Akaike's criterion, with a maximum of 9 to 11, depending on" in note
    assert "The lags of KPSS are a Bartlett bandwidth, the whole part of 4 (T/100)^(2/9)." in note
    assert slugs(report, "roots") == ["roots-levels"]


def test_kpss_alone_is_a_test_of_stationarity():
    table = block(unit_root(tests="kpss", trends="trend"), "roots-tests")
    assert table.title == "Kwiatkowski-Phillips-Schmidt-Shin stationarity tests"
    assert "The null hypothesis is stationarity, rejected above the critical value." in table.note
    assert "Critical values are asymptotic" in table.note
    assert "levels with a constant and a trend and differences with a constant and a trend." in table.note


def test_a_form_that_a_test_lacks_is_left_empty():
    report = unit_root(series="rate", tests=["pp", "ers"], trends=["none", "constant"], differences=0, lags=1)
    without, with_constant = report.table("roots-levels")[1:]
    assert without[3:] == ["", ""]
    assert with_constant[3] == cell(DFGLS(ECONOMY.rate, 1))


def test_an_order_that_is_not_settled_says_why():
    frame = ECONOMY.assign(soaring=1.1 ** np.arange(62) + ECONOMY.oil)
    report = unit_root(
        frame, series=["output", "oil", "soaring"], tests=["adf", "ers"], lags=1, title="Macro"
    )
    assert [row[2:] for row in report.table("roots-orders")[1:]] == [
        ["Unclear", "Evenly split"],
        ["I(1)", "Unanimous"],
        ["Unclear", "Not among the orders tested"],
    ]
    assert block(report, "roots-orders").title == "Macro: orders of integration"
