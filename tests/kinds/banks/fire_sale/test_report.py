"""A sale by two of four holders, on a curve that was fitted or given, from equations 4 to 8."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.shared.nelson_siegel import MATURITIES, log_yield, yields_of
from tests.kinds.banks.shared.variants import changed, messages, printed
from tests.reader import Report
from tests.support import run_spec

PHI = 0.93
# The holdings are those of 2021Q2. Short yields were lowest in April and long ones in May; July is too late.
FACTORS = {
    "2021-04": (0.058, -0.031, 0.007),
    "2021-05": (0.041, -0.004, -0.009),
    "2021-06": (0.052, -0.017, 0.012),
    "2021-07": (0.011, -0.006, 0.002),
}
HOLDERS = pd.DataFrame(
    {
        "holder": ["Abroad", "Alder", "Birch", "Funds"],
        "quarter": "2021Q2",
        "notes_short": [130.0, 410, 55, 270],
        "notes_middle": [620.0, 180, 340, 95],
        "notes_long": [870.0, 60, 1490, 520],
    }
)
YEARS = np.array([0.25, 1, 2.5, 6])
# The midpoints are 0.5, 2 and 6 years. Each goes to the two vertices around it, by distance.
WEIGHTS = np.array([[2 / 3, 1 / 3, 0, 0], [0, 1 / 3, 2 / 3, 0], [0, 0, 0, 1]])
SOLD = np.array([0.7, 0, 0, 0.15])
SPEC = {
    "title": "A sale",
    "data": {"yields": {"time": "month"}, "holders": {"entity": "holder", "time": "quarter"}},
    "steps": {
        "curve": {"kind": "yield_curve", "data": "yields", "maturities": MATURITIES, "phi": PHI},
        "sale": {
            "kind": "fire_sale",
            "data": "holders",
            "curve": "curve",
            "cash_flows": "notes",
            "bands": {"short": [0, 12], "middle": [12, 36], "long": 72},
            "vertices": [*YEARS, 12],
            "sellers": {"Abroad": 0.7, "Funds": 0.15},
            "haircut": 0.045,
            "money_unit": "millions of crowns",
            "digits": 3,
        },
    },
}
GIVEN = {"level": 0.047, "slope": -0.021, "curvature": 0.013, "phi": 0.88}


def run(changes=None, holders=HOLDERS):
    return run_spec(changed(SPEC, "sale", changes), holders=holders, yields=yields_of(FACTORS, PHI))


class Sale:
    def __init__(self, log_yields, alphas):
        self.alphas = alphas
        self.values = HOLDERS.filter(like="notes_").to_numpy() @ WEIGHTS * np.exp(-log_yields * YEARS)
        self.kept = (1 - SOLD[:, None]) * self.values
        self.share = SOLD @ self.values / self.values.sum(axis=0)
        self.falls = 1 - np.exp(-alphas * self.share)
        self.before, self.after = np.expm1([log_yields, log_yields + alphas * self.share / YEARS])

    def rows(self, digits, money):
        """The table of vertices, without its first column."""
        columns = [
            printed(self.values.sum(axis=0), money),
            printed(self.share, digits, 100),
            printed(self.alphas, 3),
            *(printed(each, digits, 100) for each in (self.falls, self.before, self.after)),
            printed(self.kept.sum(axis=0) * self.falls, money),
        ]
        whole, kept, loss = self.values.sum(), self.kept.sum(), (self.kept @ self.falls).sum()
        amounts, shares = printed([whole, loss], money), printed([1 - kept / whole, loss / kept], digits, 100)
        return [*np.transpose(columns).tolist(), [amounts[0], shares[0], "", shares[1], "", "", amounts[1]]]


@pytest.fixture(scope="module")
def report():
    return Report(run())


@pytest.fixture(scope="module")
def sale():
    curves = np.array([log_yield(each, PHI, 12 * YEARS) for each in FACTORS.values()])
    lowest = np.expm1(curves[:3].min(axis=0))
    return Sale(curves[2], 0.045 * lowest / lowest.min())


def test_each_vertex_that_is_held_and_their_total(report, sale):
    rows = report.table("sale-vertices")[1:]
    assert [row[0] for row in rows] == ["3 months", "1 year", "2.5 years", "6 years", "All"]
    assert [row[1:] for row in rows] == sale.rows(digits=3, money=1)


def test_each_holder_loses_on_what_it_keeps(report, sale):
    held, losses = sale.values.sum(axis=1), sale.kept @ sale.falls
    columns = [
        HOLDERS.holder,
        *(printed(each, 1) for each in (held, SOLD * held, losses)),
        printed(losses / ((1 - SOLD) * held), 3, 100),
    ]
    assert report.table("sale-holders")[1:] == np.transpose(columns).tolist()
    assert report.results.steps["sale"].tables["statistics"][0]["sold"] == pytest.approx(SOLD @ held)


def test_the_curve_before_and_after(report, sale):
    curve, sold = report.figure("sale-curve")
    marks = [curve["Before the sale"], curve["After"], *sold.marks]
    assert_allclose([mark["y"] for mark in marks], 100 * np.array([sale.before, sale.after, sale.share]))
    assert_allclose([mark["x"] for mark in marks], [YEARS] * 3)


def test_the_whole_report(report, snapshot):
    assert report.transcript("sale") == snapshot


def test_a_curve_and_alphas_that_the_spec_gives():
    alphas = [0.02, 0.07, 0.19, 0.43, 0.9]
    report = Report(run({"curve": GIVEN, "alpha": alphas, "haircut": ..., "digits": ...}))
    sale = Sale(log_yield((0.047, -0.021, 0.013), 0.88, 12 * YEARS), np.array(alphas[:4]))
    assert [row[1:] for row in report.table("sale-vertices")[1:]] == sale.rows(digits=2, money=0)
    assert "on the curve that the spec gives. Selling" in report.transcript("sale")
    assert "where α is given in the spec." in report.transcript("sale")


def test_alphas_follow_a_given_curve_itself():
    yields = np.expm1(log_yield((0.047, -0.021, 0.013), 0.88, 12 * YEARS))
    rows = Report(run({"curve": GIVEN})).table("sale-vertices")[1:-1]
    assert [row[3] for row in rows] == printed(0.045 * yields / yields[0], 3)


def test_the_default_vertices_are_those_of_equation_5():
    months = [1, 3, 6, 9, *range(12, 121, 12), 300]
    holders = HOLDERS.assign(**{f"notes_m{each}": 10.0 for each in months})
    results = run({"vertices": ..., "bands": {f"m{each}": each for each in months}}, holders)
    assert_allclose(Report(results).figure("sale-curve")[0]["After"]["x"], np.array(months) / 12)


def test_when_everything_is_sold_nobody_is_left_to_lose():
    report = Report(run({"sellers": dict.fromkeys(HOLDERS.holder, 1)}))
    assert report.row("sale-vertices", "All")[1:] == ["100.000", "", "", "", "", "0"]


def test_a_yield_that_rises_by_over_ten_points_is_doubted(sale):
    def message(rise):
        alpha = YEARS[1] * np.log((1 + sale.before[1] + rise) / (1 + sale.before[1])) / sale.share[1]
        results = run({"alpha": [0.01, alpha, 0.2, 0.3, 0.4], "haircut": ...})
        return alpha, messages(results, "sale", "price_impact_implausible")

    assert message(0.099)[1] == []
    alpha, (text,) = message(0.101)
    assert f"by 10.1 points, as α is {alpha:.3g} and" in text
    assert f"loses {100 * (1 - np.exp(-alpha * sale.share[1])):.4g}% of its price" in text


def test_only_cash_flows_beyond_the_last_vertex_are_noted():
    def notes(last, holders=HOLDERS):
        return messages(run({"vertices": [0.25, 1, last]}, holders), "sale", "beyond_last_vertex")

    assert notes(6) == notes(5.9, HOLDERS.assign(notes_long=0.0)) == []
    (note,) = notes(5.9, HOLDERS.assign(notes_long=[0.0, 0, 3, 0]))
    assert note.startswith("Cash flows at 6 years are treated as due at 5.9,")


def test_a_yield_of_zero_or_less_is_named():
    error = run({"curve": {"level": 0.02, "slope": -0.03, "phi": 0.9}}).steps["sale"].error
    assert f"at 0.25 years is {100 * np.expm1(0.02 - 0.03 * (1 + 0.9 + 0.81) / 3):.4g}%." in error
    assert "is 0%." in run({"curve": {"level": 0}}).steps["sale"].error


def test_a_market_without_bonds_is_refused():
    empty = HOLDERS.assign(notes_short=0.0, notes_middle=0.0, notes_long=0.0)
    assert "nobody holds bonds in 2021Q2" in run(holders=empty).steps["sale"].error
