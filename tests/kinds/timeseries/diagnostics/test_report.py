import pytest

from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, run
from tests.kinds.timeseries.shared.printed import block, fixed, p_value, slugs, stars
from tests.kinds.timeseries.shared.textbook import Vecm, constant, lags_of, var
from tests.reader import Report

ONE = constant(ECONOMY)
MODELS = {
    "levels": {"kind": "var", "series": ["credit", "output"], "lags": 1, "exog": "lag(oil, 1)"},
    "changes": {"kind": "vecm", "series": SERIES},
}
VAR = var(ECONOMY[["credit", "output"]], 1, ONE, lags_of(ECONOMY[["oil"]], [1]))
VECM = Vecm(ECONOMY[SERIES], 1, 1, [ONE])


def diagnose(**steps):
    return Report(run(MODELS | {name: {"kind": "diagnostics"} | each for name, each in steps.items()}))


def pair(test, digits):
    return [fixed(test.statistic, digits) + stars(test.p), p_value(test.p)]


def joint(fit, h, digits):
    return [*pair(fit.breusch_godfrey(h), digits), *pair(fit.edgerton_shukur(h), digits)]


def portmanteau(fit, h, fitted, digits):
    plain, adjusted = fit.portmanteau(h, fitted), fit.portmanteau(h, fitted, adjusted=True)
    return [*pair(plain, digits), *pair(adjusted, digits), str(plain.df)]


def distribution(fit, arch, digits):
    tests = [*map(fit.arch, arch), *fit.normality()]
    return [[pair(test, digits)[0], str(test.df), p_value(test.p)] for test in tests]


@pytest.fixture(scope="module")
def report():
    lags = {"lm": [5, 2], "breusch_godfrey": [3, 2], "portmanteau": [9, 3], "arch": [3, 1]}
    return diagnose(tests={"model": "levels", "digits": 4, **lags})


@pytest.fixture(scope="module")
def together():
    return diagnose(
        first={"model": "changes", "title": "Residuals"},
        second={"model": "levels", "title": "Residuals", "lm": 3},
    )


def test_as_printed(report, snapshot):
    assert report.transcript("tests") == snapshot


def test_several_models_as_printed(together, snapshot):
    assert together.transcript("first", "second") == snapshot


def test_each_test_of_autocorrelation_stands_in_the_row_of_its_lag(report):
    assert report.table("tests-autocorrelation")[1:] == [
        ["2", *pair(VAR.lm(2), 3), *joint(VAR, 2, 3), *[""] * 5],
        ["3", "", "", *joint(VAR, 3, 3), *portmanteau(VAR, 3, 4, 3)],
        ["5", *pair(VAR.lm(5), 3), *[""] * 9],
        ["9", *[""] * 6, *portmanteau(VAR, 9, 4, 3)],
    ]


def test_arch_and_normality_have_their_degrees_of_freedom(report):
    assert [row[1:] for row in report.table("tests-distribution")[1:-1]] == distribution(VAR, [1, 3], 4)


def test_models_side_by_side_keep_their_own_tests(together):
    # The VECM's portmanteau loses 9 degrees of freedom to Γ and 3 to α.
    assert together.table("first-autocorrelation")[1:] == [
        *([str(h), *pair(VECM.lm(h), 2), *joint(VECM, h, 2), *[""] * 5] for h in range(1, 5)),
        ["8", *[""] * 6, *portmanteau(VECM, 8, 12, 2)],
        ["3", *pair(VAR.lm(3), 2), *[""] * 9],
    ]
    rows = [row[1:] for row in together.table("first-distribution")[1:] if row[0] != "Doornik-Hansen"]
    assert rows == distribution(VECM, [2], 3) + distribution(VAR, [2], 3)


def test_only_the_tests_that_were_asked_for_are_shown():
    report = diagnose(
        none={"model": "levels", "lm": []},
        single={"model": "levels", "lm": 2, "digits": 1},
        closed={"model": "changes", "portmanteau": 8},
    )
    assert slugs(report, "none") == ["none-distribution"]
    assert report.table("single-autocorrelation") == [["Lag h", "LM", "p"], ["2", *pair(VAR.lm(2), 1)]]
    assert "reject too often" not in report.transcript("single", "closed")


def test_a_test_that_cannot_be_computed_gives_each_reason_once():
    report = diagnose(
        tests={"model": "levels", "lm": 60, "breusch_godfrey": 40, "portmanteau": 1, "arch": 20}
    )
    assert report.row("tests-autocorrelation", "40") == ["", "", "n.a.", "", "n.a.", "", *[""] * 5]
    assert report.row("tests-distribution", "ARCH, 20 lags") == ["n.a.", "", ""]
    assert (
        "n.a. means not applicable. LM, lag 60: It needs 62 observations, and there are 61. Breusch-Godfrey, "
        "40 lags: It needs 86 observations, and there are 61. Portmanteau, 1 lag: It has degrees of freedom "
        "only from lag 2 on. ***"
    ) in block(report, "tests-autocorrelation").note
