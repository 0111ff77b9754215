"""The report against least squares on the loadings that docs/methods/market-risk.md tabulates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from tests.kinds.timeseries.yield_curve.cases import MATURITIES, YIELDS, run
from tests.reader import Report
from tests.support import table

MONTHS = np.array(list(MATURITIES.values()))
OBSERVED = YIELDS[list(MATURITIES)].to_numpy()
LOG_YIELDS = np.log1p(OBSERVED / 100)
PHIS = {"nelson_siegel": 0.93, "vasicek": [0.97, 0.86], "balduzzi": [0.97, 0.86]}


def printed(values, digits):
    return [f"{value:z.{digits}f}".replace("-", "−") for value in values]


class Fit:
    def __init__(self, family, phi):
        self.family, (self.second, self.third) = family, np.broadcast_to(phi, 2)
        self.factors = np.linalg.lstsq(self.loadings(MONTHS), LOG_YIELDS.T)[0].T
        self.errors = LOG_YIELDS - self.factors @ self.loadings(MONTHS).T
        theta = 0 if family == "vasicek" else 1 - self.second
        monthly = np.array([[1, 0, 0], [0, self.second, theta], [0, 0, self.third]])
        shocks = self.factors[1:] - self.factors[:-1] @ (monthly @ monthly @ monthly).T
        self.shock_std = shocks.std(axis=0, ddof=1)

    def loadings(self, n):
        second, third = ((1 - phi**n) / (1 - phi) / n for phi in (self.second, self.third))
        if self.family == "nelson_siegel":
            third = second - self.second ** (n - 1)
        elif self.family == "balduzzi":
            third = (1 - self.second) * (second - third) / (self.second - self.third)
        return np.column_stack([np.ones(len(n)), second, third])

    def check_curve(self, panels, label, factors):
        yields, forwards = (next(mark for mark in panel.marks if mark.label == label) for panel in panels)
        every = np.arange(1, 121)
        log_yields, at = self.loadings(every) @ factors, np.rint(12 * np.array(yields["x"])).astype(int) - 1
        assert (at[0], at[-1]) == (0, 119)
        assert_allclose(yields["y"], 100 * np.expm1(log_yields[at]))
        # The rate of month n is what it adds to n times the yield.
        assert_allclose(forwards["y"], 100 * np.expm1(np.diff(every * log_yields, prepend=0)[at]))


@pytest.fixture(scope="module", params=PHIS)
def case(request):
    family = request.param
    return Report(run(loadings=family, phi=PHIS[family], digits=5)), Fit(family, PHIS[family])


def test_the_statistics_of_each_factor(case):
    report, fit = case
    expected = [
        printed([each.mean(), each.std(ddof=1), each.min(), each.max(), shock], 5)
        for each, shock in zip(fit.factors.T, fit.shock_std, strict=True)
    ]
    rows = report.table("curve-factors")[1:]
    assert [row[1:] for row in rows] == expected
    assert rows[2][0] == ("Second slope (λ3)" if fit.family == "vasicek" else "Curvature (λ3)")


def test_errors_are_observed_less_fitted_in_basis_points(case):
    report, fit = case
    for months, errors in zip(MONTHS, 1e4 * fit.errors.T, strict=True):
        expected = printed([errors.mean(), np.sqrt(np.mean(errors**2)), np.abs(errors).max()], 1)
        assert report.row("curve-errors", str(months)) == ["6", *expected]
    assert_allclose(table(report.results, "curve", "factors").rmse, np.sqrt(np.mean(fit.errors**2, axis=1)))


def test_the_note_gives_the_persistence_and_the_overall_error(case):
    report, fit = case
    note = next(block.note for item, block in report.document.tables() if item.slug == "curve-factors")
    assert f"φ = {'0.93' if fit.family == 'nelson_siegel' else '0.97 and 0.86'}. They" in note
    assert f"miss the yields by {1e4 * np.sqrt(np.mean(fit.errors**2)):.1f} basis points" in note
    half = float(note.partition("one half at ")[2].split()[0])
    assert fit.loadings(np.array([half]))[0, 1] == pytest.approx(0.5, abs=1e-3)


def test_the_steepest_the_flattest_and_the_last_curve_are_drawn(case):
    report, fit = case
    panels = report.figure("curve-curves")
    assert [mark.label for mark in panels[1].marks] == ["2020Q3", "2021Q1", "2021Q3"]
    for at, dots in zip((1, 3, 5), panels[0].of_kind("dots"), strict=True):
        fit.check_curve(panels, YIELDS.date[at], fit.factors[at])
        assert_allclose([dots["x"], dots["y"]], [MONTHS / 12, OBSERVED[at]])


def test_each_factor_of_the_last_curve_rises_by_two_standard_deviations(case):
    report, fit = case
    panels = report.figure("curve-stressed")
    labels = ["Before the shock", *(row[0] for row in report.table("curve-factors")[1:])]
    for label, shock in zip(labels, [0, *np.diag(2 * fit.shock_std)], strict=True):
        fit.check_curve(panels, label, fit.factors[-1] + shock)


def test_the_factors_over_time(case):
    report, fit = case
    (panel,) = report.figure("curve-factors")
    assert_allclose([mark["y"] for mark in panel.marks], 100 * fit.factors.T)
    assert_allclose(panel.marks[0]["x"], 2020.25 + np.arange(6) / 4)


def test_the_whole_report(snapshot):
    assert Report(run(phi=0.93)).transcript("curve") == snapshot


def test_fractions_and_chosen_periods():
    fractions = YIELDS.assign(**{name: YIELDS[name] / 100 for name in MATURITIES})
    report, fit = (
        Report(run(fractions, phi=0.93, unit="fraction", show=["2021Q2", "2020Q2"])),
        Fit("nelson_siegel", 0.93),
    )
    panels = report.figure("curve-curves")
    assert [mark.label for mark in panels[1].marks] == ["2021Q2", "2020Q2"]
    fit.check_curve(panels, "2021Q2", fit.factors[4])
    assert "rise the most" not in report.transcript("curve")


def test_without_phi_the_one_with_the_least_squared_error_is_taken():
    best = minimize_scalar(lambda phi: (Fit("nelson_siegel", phi).errors ** 2).sum(), bounds=(0.8, 0.99))
    results = run()
    assert table(results, "curve", "statistics").phi[0] == pytest.approx(best.x, abs=1e-4)
    assert f"φ = {best.x:.3f}"[:-1] in Report(results).transcript("curve")
    assert ", chosen to fit best." in Report(results).transcript("curve")


def test_periods_and_maturities_without_yields_count_for_nothing():
    yields = YIELDS.assign(y30=[np.nan] * 5 + [4.9])
    yields.loc[[0, 2, 5], ["m3", "y1", "y2", "y5"]] = np.nan
    report = Report(run(yields, phi=0.93, maturities=MATURITIES | {"y30": 360}))
    level = Fit("nelson_siegel", 0.93).factors[:, 0]
    assert_allclose(report.figure("curve-factors")[0].marks[0]["y"], 100 * level[1:5] * [1, np.nan, 1, 1])
    # Only one pair of periods is in a row, which gives the shocks no standard deviation.
    assert report.row("curve-factors", "Level (λ1)")[::4] == [f"{level[[1, 3, 4]].mean():.4f}", ""]
    assert report.row("curve-errors", "360") == ["0", "", "", ""]
    assert report.figure("curve-curves")[1]["2021Q2"]["x"][-1] == 10
    assert "in each period, 2020Q3 to 2021Q2," in report.transcript("curve")
    assert "curve-stressed" not in report.transcript("curve")
