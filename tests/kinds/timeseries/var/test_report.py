import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, dated, run
from tests.kinds.timeseries.shared.printed import block, fixed, p_value, slugs
from tests.kinds.timeseries.shared.textbook import constant, lags_of, roots, seasons, trend, var
from tests.reader import Report

ONE, PAIR = constant(ECONOMY), ["credit", "rate"]
FIT = var(ECONOMY[PAIR], 2, ONE, trend(ECONOMY), seasons(ECONOMY), lags_of(ECONOMY[["oil"]], [3]))
ROOTS = roots(FIT.matrices([1, 2]))


def model(frame=ECONOMY, **options):
    return Report(run({"model": {"kind": "var", "series": PAIR, **options}}, frame))


def with_root(root):
    """A series whose AR(1) without a constant has this root, to six decimals."""
    return root ** np.arange(40) * 1e3 + np.random.default_rng(0).normal(0, 1e-4, 40)


@pytest.fixture(scope="module")
def report():
    return model(lags=2, trend="trend", seasonal=True, exog="lag(oil, 3)", digits=4)


@pytest.fixture(scope="module")
def together():
    steps = {
        "chosen": {"kind": "var", "title": "Models", "series": SERIES, "lags": "hq", "max_lags": 3},
        "given": {"kind": "var", "title": "Models", "series": PAIR, "lags": 1},
    }
    return Report(run(steps))


def test_as_printed(report, snapshot):
    assert report.transcript("model") == snapshot


def test_several_models_as_printed(together, snapshot):
    assert together.transcript("chosen", "given") == snapshot


def test_each_column_is_a_least_squares_regression(report):
    fits = FIT.fits.values()
    assert {row[0]: row[1:] for row in report.table("model-coefficients")[1:]} == FIT.rows(4) | {
        "R²": [fixed(fit.rsquared, 4) for fit in fits],
        "Residual std. dev.": [fixed(np.sqrt(fit.scale), 4) for fit in fits],
        "Observations": ["59", "59"],
    }


def test_the_note_gives_the_sample_the_criteria_and_the_test_of_the_residuals(report):
    note = block(report, "model-coefficients").note
    assert "fitted on 2006Q1 to 2020Q3 (59 observations)" in note
    assert (
        "log-likelihood is {}, AIC {}, BIC {} and HQ {}.".format(*(fixed(x, 4) for x in FIT.criteria(20)))
        in note
    )
    assert note.endswith(f"up to lag 4 has the p-value {p_value(FIT.edgerton_shukur(4).p)}.")


def test_the_roots_are_those_of_the_companion_matrix(report):
    assert ROOTS.imag.any()
    assert report.table("model-roots")[1:] == [
        [str(at), fixed(root.real, 4), fixed(root.imag, 4) if root.imag else "", fixed(abs(root), 4)]
        for at, root in enumerate(ROOTS, 1)
    ]
    dots = report.figure("model-unit_circle")[0]["Inside the circle"]
    assert_allclose([dots["x"], dots["y"]], [ROOTS.real, ROOTS.imag])


def test_an_explosive_root_is_drawn_apart_and_in_view():
    frame = dated(
        {
            "credit": (-1.25) ** np.arange(40) + ECONOMY.oil.diff().to_numpy()[1:41],
            "rate": ECONOMY.rate.diff().to_numpy()[1:41],
        }
    )
    report = model(frame, lags=1, trend="none")
    (axes,) = report.figure("model-unit_circle")
    outer, inner = roots(var(frame, 1).matrices([1])).real
    assert_allclose([*axes["On or outside it"]["x"], *axes["Inside the circle"]["x"]], [outer, inner])
    assert axes.words["x limits"] == axes.words["y limits"] == f"[{1.12 * outer:.6g} {-1.12 * outer:.6g}]"
    assert block(report, "model-roots").note.endswith("this one is not.")


def test_a_root_just_short_of_one_is_not_printed_as_one():
    step = {"kind": "var", "series": "credit", "lags": 1, "trend": "none"}
    steps = {"alone": step, "first": step | {"title": "Both"}, "second": step | {"title": "Both"}}
    report = Report(run(steps, dated({"credit": with_root(0.99996)})))
    assert report.row("alone-roots", "1") == ["0.99996", "", "0.99996"]
    assert report.row("first-models", "second")[3] == "0.99996"


def test_without_lags_there_are_no_roots_and_the_estimates_come_forward():
    report = model(lags=0)
    assert slugs(report, "model") == slugs(report, "model", "appendix") == ["model-coefficients"]
    assert report.row("model-coefficients", "Constant")[1].startswith(fixed(ECONOMY.rate.mean()))


def test_models_side_by_side_keep_their_own_numbers(together):
    orders = [var(ECONOMY[SERIES], lags, ONE, first="2006Q1") for lags in range(4)]
    assert np.argmin([fit.criteria(3 * fit.m)[3] for fit in orders]) == 2
    for at, (name, series, lags) in enumerate([("chosen", SERIES, 2), ("given", PAIR, 1)], 1):
        fit = var(ECONOMY[series], lags, ONE)
        largest = abs(roots(fit.matrices(range(1, lags + 1)))[0])
        summary = [str(lags), str(62 - lags), fixed(largest), p_value(fit.edgerton_shukur(4).p)]
        assert together.row("chosen-models", name)[1:] == summary
        assert {row[0]: row[1:] for row in together.table(f"chosen-coefficients_{at}")[1:-3]} == fit.rows()
