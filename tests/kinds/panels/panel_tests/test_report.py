"""What the reader of a `panel_tests` step sees."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnonp

from tests.kinds.panels.panel_tests.cases import banks, run, series
from tests.kinds.panels.shared.grids import pesaran_cd
from tests.kinds.panels.shared.printing import fixed, p_text, stars
from tests.reader import Report
from tests.support import table


def t_ratios(values, *, period_means=False):
    """Of the lagged level in each bank's regression with a constant, a trend and two lagged differences."""
    change = values.groupby("bank").diff()
    lags = {f"change_{k}": change.groupby("bank").shift(k) for k in (1, 2)}
    rows = pd.DataFrame({"change": change, "level": values.groupby("bank").shift(), **lags}).dropna()
    if period_means:
        rows = rows.join(rows.groupby("quarter").transform("mean").add_prefix("mean_"))
    return [
        sm.OLS(own.change, own.drop(columns="change").assign(const=1, trend=range(len(own))))
        .fit()
        .tvalues.level
        for _, own in rows.groupby("bank")
    ]


@pytest.fixture(scope="module")
def report():
    return Report(run("series: [y, x], tests: [fisher, cips, cd, ips], trend: trend, lags: 2, digits: 2"))


def test_four_tests_of_two_series(report):
    # The simulated values are left to the tests below, so this holds whatever the draws.
    (_, first), (_, second) = (pair for pair in report.document.tables() if pair[0].slug.startswith("pre-"))
    assert first.title == "Tests of cross-section dependence and panel unit roots"
    assert [(span.text, span.columns) for span in first.spans] == [
        ("", 1),
        ("Dependence", 2),
        ("Unit root", 3),
    ]
    assert report.table("pre-tests")[0] == ["Series", "CD", "Mean\ncorrelation", "CIPS", "IPS", "Fisher"]
    assert "The sample has 4 units, from 2000Q1 to 2005Q4." in first.note
    assert "has a constant, a trend and 2 lagged differences." in first.note
    assert [group.title for group in second.body] == ["Lending", "x"]


def test_the_whole_report(report, snapshot):
    assert report.transcript("pre") == snapshot


@pytest.mark.parametrize(("name", "label"), [("y", "Lending"), ("x", "x")])
def test_statistics_are_those_of_each_banks_regression(report, name, label):
    cd, correlation = pesaran_cd(series(name))
    plain, augmented = t_ratios(series(name)), t_ratios(series(name), period_means=True)
    stored = table(report.results, "pre", "tests").query("series == @name").set_index("test")
    assert_allclose(stored.mean_t[["ips", "cips"]], [np.mean(plain), np.mean(augmented)])
    assert list(stored.reject) == list(stored.p_value < 0.05)

    def cell(statistic, p):
        return f"{fixed(statistic, 2)}{stars(p)} [{p_text(p)}]"

    assert report.row("pre-tests", label) == [
        cell(cd, 2 * stats.norm.sf(abs(cd))),
        fixed(correlation, 2),
        cell(np.mean(augmented), stored.p_value["cips"]),
        cell(stored.statistic["ips"], stats.norm.cdf(stored.statistic["ips"])),
        cell(-2 * np.log([mackinnonp(t, "ct") for t in plain]).sum(), stored.p_value["fisher"]),
    ]


def test_samples_and_critical_values(report):
    rows = report.table("pre-critical-values")[1:]
    # Each bank gives three of its 24 quarters to the lags, and B lacks three of x.
    assert [row[:3] for row in rows] == [
        [test, "4", str(total - 12 * (test != "CD"))]
        for total in (96, 93)
        for test in ("CD", "CIPS", "IPS", "Fisher")
    ]
    statistics = [cell.split()[0].rstrip("*") for row in report.table("pre-tests")[1:] for cell in row[1:]]
    assert [row[3] for row in rows] == [cell for at, cell in enumerate(statistics) if at % 5 != 1]
    for cd, cips, ips, fisher in (rows[:4], rows[4:]):
        assert cd[4:] == ["2.58", "1.96", "1.64", ""]
        assert ips[4:7] == ["−2.33", "−1.64", "−1.28"]
        low, high = ([float(cell.replace("−", "-")) for cell in row[4:7]] for row in (cips, fisher))
        assert low == sorted(low)
        assert_allclose(high, stats.chi2.isf([0.01, 0.05, 0.1], 2 * 4), rtol=0.4)
        assert high == sorted(high, reverse=True)


def test_cd_alone_says_nothing_of_unit_roots_and_spans_the_series_samples(snapshot):
    frame = banks()
    frame["x"] = frame.x.where(frame.bank != "C", 1.7).where(frame.quarter < "2005Q3")
    frame["y"] = frame.y.where(frame.quarter > "2000Q2")
    text = Report(run("series: [y, x], tests: cd", frame)).transcript("pre")
    assert "The sample has 3 to 4 units, from 2000Q1 to 2005Q4." in text
    assert "For x, 1 of 4 units is left out of CD: C (it is constant)." in text
    assert "unit root" not in text
    assert text == snapshot


def test_one_unit_root_test_beside_a_series_that_has_none(snapshot):
    frame = banks().assign(x=np.tile(np.sin(np.arange(24)), 4))
    report = Report(run("series: [y, x], tests: fisher, trend: none, lags: 0", frame))
    ratios = [sm.OLS(np.diff(own), own[:-1]).fit().tvalues[0] for own in frame.y.to_numpy().reshape(4, -1)]
    # A's ratio is −1.05, beside a jump of 0.03 in MacKinnon's −2 ln p that interpolation smooths over.
    expected = -2 * np.log([mackinnonp(t, "n") for t in ratios]).sum()
    assert float(report.row("pre-tests", "Lending")[0].split()[0]) == pytest.approx(expected, abs=0.02)
    assert report.row("pre-tests", "x") == ["n/a"]
    assert report.transcript("pre") == snapshot
