"""The report against the formulas of "Market losses" in docs/methods/market-risk.md."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.market_risk.cases import BANKS, FACTORS, INFLOWS, OUTFLOWS, PHI, PRICES, run
from tests.kinds.banks.shared.nelson_siegel import log_forward, log_yield
from tests.kinds.banks.shared.variants import printed
from tests.reader import Report
from tests.support import table

JUNE, NET = np.array(FACTORS["2021-06"]), INFLOWS - OUTFLOWS
LEVEL, SLOPE, CURVATURE = np.transpose(list(FACTORS.values()))
SLOPE_STD = np.std(SLOPE[1:] - PHI * SLOPE[:-1] - (1 - PHI) * CURVATURE[:-1], ddof=1)
SHIFTS = {
    "Rise": np.array([0.013, 1.5 * SLOPE_STD, 0]),
    "Currency": np.zeros(3),
    "Fall": np.array([-0.7 * np.std(np.diff(LEVEL), ddof=1), 0, -0.0085]),
}
MOVES = np.abs(PRICES[7:] / PRICES[:-7] - 1)
CURRENCY = {"Rise": np.percentile(MOVES, 90), "Currency": 0.23, "Fall": -np.percentile(MOVES, 60)}


def rates(scenario):
    """What a net inflow of one in each band loses in value, and in interest over nine months."""
    curves, midpoints, months = (JUNE, JUNE + SHIFTS[scenario]), np.array([2, 10, 48]), np.arange(9)
    before, after = (np.exp(-log_yield(each, PHI, midpoints) * midpoints / 12) for each in curves)
    earned, stressed = (np.exp(log_forward(each, PHI, months) / 12) for each in curves)
    # The share of each band that has fallen due by the middle of each month.
    due = np.clip([np.ones(9), (months + 0.5) / 4, (months + 0.5 - 4) / 12, np.zeros(9)], 0, 1)
    return np.append(0, before - after), due @ (earned - stressed)


def losses(scenario):
    """Valuation, repricing, exchange rate and total, by banks."""
    risks = [*(NET @ each for each in rates(scenario)), -BANKS.fx_position * CURRENCY[scenario]]
    return np.array([*risks, np.sum(risks, axis=0)])


@pytest.fixture(scope="module")
def report():
    return Report(run())


def test_the_shocks_and_their_effects_on_the_system(report):
    shifts = np.transpose(list(SHIFTS.values()))
    effects = np.transpose([-losses(each).sum(axis=1) / 450 for each in SHIFTS])  # Tier 1 adds up to 450.
    assert [row[1:] for row in report.table("market-losses")] == [
        list(SHIFTS),
        *(printed(each, 0, 1e4) for each in shifts),
        printed(CURRENCY.values(), 3, 100),
        *(printed(each, 3, 100) for each in effects),
        [str((losses(each)[-1] > 0).sum()) for each in SHIFTS],
    ]


def test_the_gross_loss_leaves_out_the_banks_that_gain(report):
    expected = [losses(each).clip(min=0).sum(axis=1) for each in SHIFTS]
    assert_allclose(table(report.results, "market", "losses").gross_loss, np.ravel(expected), atol=1e-9)
    statistics = table(report.results, "market", "statistics").iloc[0]
    assert (statistics.basic_capital, statistics.fx_position) == (450, 23 - 61 - 14 + 37)


def test_each_bank_against_its_own_capital(report):
    effects = -np.vstack([losses(each) for each in SHIFTS]) / BANKS.tier1.to_numpy()
    for at, bank in enumerate(BANKS.bank):
        assert report.row("market-banks", bank) == printed(effects[:, at], 3, 100)


def test_each_band_under_the_scenarios_that_move_rates(report):
    flows = [each.sum(axis=0) for each in (INFLOWS, OUTFLOWS, NET)]
    effects = [-flows[2] * rate for scenario in ("Rise", "Fall") for rate in rates(scenario)]
    columns = [["0", "0 to 4", "4 to 16", "24 to 72"], *(printed(each, 1) for each in flows + effects)]
    assert report.table("market-bands")[1:] == np.transpose(columns).tolist()


def test_the_curves_before_and_after_each_shock(report):
    yields, forwards = report.figure("market-curves")
    for label, factors in {
        "Before the shock": JUNE,
        **{k: JUNE + SHIFTS[k] for k in ("Rise", "Fall")},
    }.items():
        months = 12 * np.array(yields[label]["x"])
        assert (months[0], months[-1]) == pytest.approx((1, 72))
        assert_allclose(yields[label]["y"], 100 * np.expm1(log_yield(factors, PHI, months)))
        assert_allclose(forwards[label]["y"], 100 * np.expm1(log_forward(factors, PHI, months - 1)))


def test_the_whole_report(report, snapshot):
    assert report.transcript("market") == snapshot


def test_a_given_curve_is_drawn_for_a_year_at_least_and_unmeasured_risks_have_no_row():
    shocks = {"twist": {"slope": {"basis_points": 250}}}
    changes = {"curve": {"level": 0.04, "slope": -0.01}, "bands": {"short": [0, 4]}, "shocks": shocks}
    report = Report(run(changes | {"exchange_rates": ..., "basic_capital": ..., "digits": ...}))
    before, after = (np.exp(-(0.04 + slope * (1 + 0.9) / 2) * 2 / 12) for slope in (-0.01, 0.015))
    rows = report.table("market-losses")[1:]
    assert [row[0] for row in rows] == [
        "Slope, basis points",
        "Valuation",
        "Repricing",
        "Total",
        "Banks that lose",
    ]
    assert rows[1][1:] == printed([NET[:, 1].sum() * (after - before) / BANKS.capital.sum()], 2, 100)
    assert report.figure("market-curves")[0]["Twist"]["x"][-1] == 1
    assert "The curve before the shock is given in the spec." in report.transcript("market")


@pytest.mark.parametrize("without", [{}, {"curve": ..., "bands": ...}], ids=["with bands", "without"])
def test_the_currency_alone(without, snapshot):
    banks = BANKS.assign(tier1=[143.0, -5, 109, 71])
    changes = {"shocks": {"currency": {"exchange_rate": -0.23}}, "exchange_rates": ...}
    report = Report(run(changes | without, banks=banks))
    assert report.row("market-losses", "Total") == [f"{100 * 0.23 * 15 / 318:.3f}"]
    assert set(report.row("market-banks", "Birch")) == {""}
    assert report.transcript("market") == snapshot
