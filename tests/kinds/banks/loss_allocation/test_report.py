"""The report against the rules of "Loss allocation" in docs/methods/market-risk.md, a bank at a time."""

from math import exp

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.loss_allocation.cases import BANKS, PATHS, SHOCKS, run
from tests.kinds.banks.shared.variants import printed
from tests.reader import Report
from tests.support import quarters

MARKET, CREDIT = ["valuation", "repricing", "currency"], ["cards", "mortgage", "firms"]
WEIGHTS = np.array([1, 0.5, 0.8])
ENDS = [("calm", 0), ("calm", 6), ("crunch", 6)]


def one_bank(bank, scenario):
    (level, currency), net = SHOCKS[scenario], bank.inflows_all - bank.outflows_all
    # The cash flow comes in month 5, and is rolled over for the 10 months to month 15.
    valuation = net * (exp(-0.04 * 5 / 12) - exp(-(0.04 + level) * 5 / 12))
    repricing = net * 10 * (exp(0.04 / 12) - exp((0.04 + level) / 12))
    opening = loans = np.array([bank.loans_cards, bank.loans_mortgage, bank.loans_firms])
    profits, kept, to_date, taxed = [bank.net_income / 4] * 4, 0.0, 0.0, 0.0
    flows = {}
    for at in range(7):
        if at:
            g, p, w = (PATHS[scenario][name][at - 1] for name in "gpw")
            market = [
                valuation * (at == 1),
                repricing / 5 * (at <= 5),
                -bank.fx_position * currency * (at == 1),
            ]
            credit = loans * [p + w, 0.1 * p + 0.1 * w, 0.5 * p + 0.3 * w]
            loans = loans * (1 + g * np.array([1, 0.4, 0.7]))
            if at == 5:  # A new year.
                to_date = taxed = 0.0
            before_tax = bank.net_revenue / 4 - sum(market) - sum(credit)
            to_date += before_tax
            base, taxed = max(to_date, 0) - taxed, max(to_date, 0)
            tax, dividends = bank.tax * base, 0.35 * (1 - bank.tax) * base
            profits.append(before_tax - tax)
            kept += before_tax - tax - dividends
            flows = dict(zip(MARKET + CREDIT, [*market, *credit], strict=True))
            flows |= {"revenue": bank.net_revenue / 4, "tax": tax, "dividends": dividends}
        yield flows | {
            "scenario": scenario,
            "horizon": at,
            "bank": bank.bank,
            "equity": bank.equity + kept,
            "capital": bank.capital + kept,
            "rwa": bank.rwa * (WEIGHTS @ loans) / (WEIGHTS @ opening) + bank.market_risk / 0.085,
            "earnings": sum(profits[-4:]),
        }


@pytest.fixture(scope="module")
def books():
    rows = [row for scenario in PATHS for bank in BANKS.itertuples() for row in one_bank(bank, scenario)]
    books = pd.DataFrame(rows).fillna(0).set_index(["scenario", "horizon", "bank"]).sort_index()
    return books.assign(market=books[MARKET].sum(axis=1), credit=books[CREDIT].sum(axis=1))


@pytest.fixture(scope="module")
def system(books):
    return books.groupby(["scenario", "horizon"]).sum()


@pytest.fixture(scope="module")
def report():
    return Report(run())


def percents(values):
    return printed(values, 3, 100)


def test_the_first_page_has_the_last_period_and_the_lowest_ratio(report, system):
    car = system.capital / system.rwa
    assert report.row("losses-headline", "ROE") == percents((system.earnings / system.equity)[ENDS])
    assert report.row("losses-headline", "Capital ratio") == percents(car[ENDS])
    lowest = car.unstack().loc[:, 1:].min(axis=1)
    assert report.row("losses-headline", "Lowest projected capital ratio")[1:] == percents(lowest)


def test_the_summary_of_risks_covers_the_first_year(report, system):
    effects = -system.query("horizon <= 4").groupby("scenario").sum() / BANKS.tier1.sum()
    rows = [*MARKET, "market", *CREDIT, "credit", "market + credit"]
    assert [row[1:] for row in report.table("losses-risks")[1:]] == [
        percents(effects.eval(each)) for each in rows
    ]


def test_each_banks_risks_are_against_its_own_basic_capital(report, books):
    year = books.query("horizon <= 4").groupby(["bank", "scenario"]).sum()
    for bank in BANKS.itertuples():
        own = year.loc[bank.bank, ["market", "credit"]]
        effects = -own.assign(total=own.sum(axis=1)).to_numpy().ravel() / bank.tier1
        assert report.row("losses-bank_risks", bank.bank) == percents(effects)


def test_the_system_in_each_period(report, books, system):
    gaps = books.eval("0.085 * rwa - capital").clip(lower=0).groupby(["scenario", "horizon"])
    columns = [
        quarters(7, "2021Q2") * 2,
        percents(system.earnings / system.equity),
        percents(system.capital / system.rwa),
        printed((books.earnings < 0).groupby(["scenario", "horizon"]).sum(), 0),
        printed(gaps.agg(np.count_nonzero), 0),
        printed(gaps.sum(), 1),
    ]
    assert report.table("losses-system")[1:] == np.transpose(columns).tolist()


def test_each_bank_at_the_start_and_the_end(report, books):
    for bank in BANKS.bank:
        ends = books.xs(bank, level="bank").loc[ENDS]
        assert report.row("losses-banks", bank) == percents(
            [*ends.earnings / ends.equity, *ends.capital / ends.rwa]
        )


def test_the_largest_shortfall_is_not_the_last(report, books):
    gap = books.loc["crunch"].xs("Birch", level="bank").eval("0.085 * rwa - capital")
    assert gap.max() > gap[6] > 0
    assert report.row("losses-shortfalls", "Birch")[-2:] == printed([gap.max(), gap[6]], 1)


def test_the_bridge_covers_the_whole_horizon(report, system):
    flows = system.groupby("scenario").sum().div(system.rwa.xs(6, level="horizon"), axis=0)
    items = {
        "Net revenue": "revenue",
        "Provision expense": "-credit",
        "Market risk": "-market",
        "Tax": "-tax",
        "Dividends": "-dividends",
    }
    for name, formula in items.items():
        assert report.row("losses-bridge", name) == percents(flows.eval(formula))


def test_the_boxes_weigh_banks_by_their_basic_capital_after_one_year(report, books):
    panels = report.figure("losses-distribution")
    for panel, formula in zip(panels, ["earnings / equity", "capital / rwa"], strict=True):
        for at, moment in enumerate([("calm", 0), ("calm", 4), ("crunch", 4)]):
            # Each bank once for each unit of its capital.
            repeated = np.repeat(100 * books.eval(formula)[moment], BANKS.tier1.astype(int))
            p5, p25, p50, p75, p95 = np.percentile(repeated, [5, 25, 50, 75, 95], method="inverted_cdf")
            box, (median, whiskers, _) = panel.of_kind("band")[at], panel.of_kind("segments")[3 * at :][:3]
            assert_allclose([box["lower"][0], *median["y0"], box["upper"][0]], [p25, p50, p75])
            assert_allclose(
                [whiskers["x0"], whiskers["y0"], whiskers["y1"]], [[at, at], [p5, p75], [p25, p95]]
            )
    assert panels[1]["Minimum"]["y"] == pytest.approx([8.5, 8.5])


def test_the_whole_report(report, snapshot):
    assert report.transcript("losses") == snapshot


def test_credit_alone_with_the_default_options(system):
    options = ["market", "horizon", "basic_capital", "tax_rate", "retention", "minimum_car", "digits"]
    report = Report(run(dict.fromkeys(options, ...)))
    year = system.query("horizon <= 4").groupby("scenario").sum()
    assert report.table("losses-risks")[-1] == ["Total", *printed(-year.credit / 511, 2, 100)]
    assert report.table("losses-bank_risks")[0] == ["Bank", "Credit", "Credit"]
    # All profit is kept, and the market-risk charge of 16.8 is divided by 8%.
    rwa = system.rwa.xs(4, level="horizon") + 16.8 / 0.08 - 16.8 / 0.085
    assert report.row("losses-headline", "Capital ratio")[1:] == printed(
        (511 + year.revenue - year.credit) / rwa, 2, 100
    )
    assert "Valuation and repricing" not in report.transcript("losses")


def test_rwa_that_may_not_fall_still_rise(books):
    report = Report(run({"rwa_may_fall": False}))
    rwa = books.rwa.unstack("horizon")
    closing = books.capital.xs(6, level="horizon").groupby("scenario").sum()
    assert report.row("losses-headline", "Capital ratio")[1:] == percents(
        closing / rwa[[0, 6]].max(axis=1).groupby("scenario").sum()
    )
    assert "never fall below their opening level" in report.transcript("losses")


def test_a_bank_without_basic_capital_is_left_out_of_the_boxes():
    report = Report(run(banks=BANKS.assign(tier1=[118.0, 83, 131, 0.5, 0])))
    assert set(report.row("losses-bank_risks", "Elm")) == {""}
    assert {row["n_banks"] for row in report.results.steps["losses"].tables["distribution"]} == {4}
    whiskers = report.figure("losses-distribution")[0].of_kind("segments")[1]
    assert whiskers["y0"][0] == pytest.approx(100 * 9 / 98)  # Birch's ROE, and not Elm's loss.
    assert "Banks without opening capital are left out" in report.transcript("losses")
