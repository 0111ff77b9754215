"""The four banks' report, against the same banks worked out in by_hand.py."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.bank_simulation import cases
from tests.kinds.banks.bank_simulation.by_hand import VALUES, worked_out
from tests.kinds.banks.bank_simulation.cases import NAMES, PERIODS, SCENARIOS
from tests.kinds.banks.shared.variants import printed
from tests.reader import Report
from tests.support import table

SOURCES = {
    "migration": "General migration of ratings",
    "downgrades": "Downgraded sectors and borrowers",
    "writeoffs": "Write-offs",
    "lending": "Provisions on net new lending",
    "countercyclical": "Countercyclical provisions",
    "market": "Other investors' sale of bonds",
    "fire_sales": "Contagion: banks' fire sales",
    "interbank": "Contagion: interbank defaults",
}
RATIOS = {
    "NPL ratio": "npl / loans",
    "ROA": "earnings / assets",
    "ROE": "earnings / equity",
    "Capital ratio": "capital / rwa",
}
YEARS = 2021.25 + np.arange(6) / 4
OPENING_CAPITAL = 176 + 77 + 163 + 104


@pytest.fixture(scope="module")
def report():
    return Report(cases.run())


@pytest.fixture(scope="module")
def books():
    return worked_out()[0]


@pytest.fixture(scope="module")
def system(books):
    return books.groupby(["scenario", "horizon"]).sum()


def percents(values):
    return printed(values, 3, 100)


def test_every_account_of_every_bank_in_every_period(report, books):
    found = table(report.results, "stress", "banks").set_index(["scenario", "horizon", "bank"])
    accounts = books.loc[:, "loans":"dividends"]
    pd.testing.assert_frame_equal(found.loc[books.index, accounts.columns], accounts, rtol=1e-9, atol=1e-9)


def test_the_first_page_has_the_last_period_and_the_worst(report, system):
    for name, formula in RATIOS.items():
        ratio = system.eval(formula)
        assert report.row("stress-headline", name) == percents(
            ratio[[("mild", 0), ("mild", 5), ("slump", 5)]]
        )
    npl, car = (system.eval(RATIOS[name]).unstack().loc[:, 1:] for name in ("NPL ratio", "Capital ratio"))
    assert report.row("stress-headline", "Highest projected NPL ratio")[1:] == percents(npl.max(axis=1))
    assert report.row("stress-headline", "Lowest projected capital ratio")[1:] == percents(car.min(axis=1))


def test_the_system_in_each_period(report, books, system):
    gaps = books.eval("0.085 * rwa - capital").clip(lower=0).groupby(["scenario", "horizon"])
    columns = [
        PERIODS * 2,
        *(percents(system.eval(formula)) for formula in RATIOS.values()),
        printed((books.earnings < 0).groupby(["scenario", "horizon"]).sum(), 0),
        printed(gaps.agg(np.count_nonzero), 0),
        printed(gaps.sum(), 2),
    ]
    assert report.table("stress-system")[1:] == np.transpose(columns).tolist()


def test_each_bank_at_the_start_and_the_end(report, books):
    for bank in NAMES:
        ends = books.loc[[("mild", 0, bank), ("mild", 5, bank), ("slump", 5, bank)]]
        expected = [cell for formula in RATIOS.values() for cell in percents(ends.eval(formula))]
        assert report.row("stress-banks", bank) == expected


def test_the_shortfall_is_that_of_the_worst_period(report, books):
    birch = books.loc["slump"].xs("Birch", level="bank")
    car, gap = birch.capital / birch.rwa, 0.085 * birch.rwa - birch.capital
    assert report.table("stress-shortfalls")[1:] == [
        ["Birch", *percents(car[[0, 5, 3]]), "2022Q1", f"{gap[3]:.2f}", "0.00"]
    ]


def test_shocks_are_listed_with_their_periods_and_amounts(report):
    assert report.table("stress-shocks")[1:] == [
        ["Flats: loans drop by 1 rating", "2021Q3", f"{23 + 17 + 31 + 44}"],
        ["Large builders: loans drop to D", "2021Q4 to 2022Q1", f"{37 + 58 + 71 + 9}"],
        ["Flats: loans drop by 2 ratings", "2021Q3", "115"],
        ["Other investors sell bonds", "2021Q4", f"{0.65 * VALUES.loc['Abroad'].sum():.0f}"],
        ["Countercyclical provisions are released", "2022Q1 to 2022Q3", ""],
    ]


def test_average_growth_is_geometric(report, system):
    for scenario, paths in SCENARIOS.items():
        credit = system.loans[scenario, 5] / system.loans[scenario, 0]
        growth = np.array([credit, np.prod(1 + np.array(paths["funds"]))]) ** (1 / 5) - 1
        expected = ["", *printed(growth, 4, 100), "", "Liabilities were given"]
        assert report.row("stress-feedback", scenario.capitalize()) == expected


def test_loans_by_rating(report, system):
    expected = []
    for portfolio in ("firms", "homes"):
        rated = system.filter(like=f"rated_{portfolio}").loc[[("mild", 0), ("mild", 5), ("slump", 5)]]
        for stub, row in zip(
            ["Observed, 2021Q2", "Mild, 2022Q3", "Slump, 2022Q3"], rated.values, strict=True
        ):
            expected.append([stub, f"{row.sum():,.0f}", *percents(row / row.sum())])
    assert report.table("stress-ratings")[1:] == expected


def test_losses_by_source_are_summed_over_the_projection(report, system):
    lost = system.groupby("scenario").sum()
    for column, name in [*((f"lost_{key}", name) for key, name in SOURCES.items()), ("losses", "Total")]:
        pairs = zip(printed(lost[column], 0), percents(lost[column] / OPENING_CAPITAL), strict=True)
        assert report.row("stress-loss_sources", name) == [cell for pair in pairs for cell in pair]


def test_losses_are_stacked_upwards_and_releases_downwards(report, system):
    for scenario, panel in zip(SCENARIOS, report.figure("stress-losses"), strict=True):
        lost = system.loc[scenario, [f"lost_{key}" for key in SOURCES]]
        sizes = 100 * lost.cumsum().to_numpy().T / OPENING_CAPITAL
        for at, name in enumerate(SOURCES.values()):
            above, below = sizes[:at].clip(min=0).sum(axis=0), sizes[:at].clip(max=0).sum(axis=0)
            assert_allclose(panel[name]["size"], sizes[at], atol=1e-9)
            assert_allclose(panel[name]["base"], np.where(sizes[at] < 0, below, above), atol=1e-9)


def test_real_credit_growth_leaves_out_the_entrant_until_it_is_a_year_old(report, books):
    (panel,) = report.figure("stress-credit_growth")
    earlier = cases.EARLIER.pivot(index="quarter", columns="bank", values="loans")
    for scenario, paths in SCENARIOS.items():
        loans = np.vstack([earlier, books.loans[scenario].unstack()])
        prices = np.array(cases.CPI + paths["cpi"])
        nominal = np.nansum(loans[4:] + 0 * loans[:-4], axis=1) / np.nansum(loans[:-4], axis=1)
        real = 100 * (nominal / (prices[4:] / prices[:-4]) - 1)
        assert_allclose(panel["Observed"]["y"], real[:2])
        assert_allclose(panel[scenario.capitalize()]["y"], real[1:])
        assert_allclose(panel[scenario.capitalize()]["x"], YEARS)


def test_without_prices_credit_growth_is_nominal(books):
    (panel,) = Report(cases.run({"prices": ...})).figure("stress-credit_growth")
    loans = books.loans["slump"].unstack().sum(axis=1)
    assert panel["Slump"]["y"][-1] == pytest.approx(100 * (loans[5] / loans[1] - 1))


@pytest.mark.parametrize(
    ("slug", "formulas", "minimums"),
    [
        ("stress-paths", ["npl / loans", "earnings / assets"], []),
        ("stress-regulated", ["capital / rwa", "cet1 / rwa", "liquid_assets / net_outflows"], [8.5, 5, 90]),
    ],
)
def test_the_paths_of_the_systems_ratios(report, system, slug, formulas, minimums):
    panels = report.figure(slug)
    for panel, formula in zip(panels, formulas, strict=True):
        for scenario in SCENARIOS:
            assert_allclose(panel[scenario.capitalize()]["y"], 100 * system.eval(formula)[scenario])
            assert_allclose(panel[scenario.capitalize()]["x"], YEARS)
    drawn = [mark["y"][0] for panel in panels for mark in panel.marks if mark.label == "Minimum"]
    assert drawn == pytest.approx(minimums)


def test_the_spread_and_the_count_of_banks_in_loss(report, books):
    median = report.figure("stress-spread")[-1].of_kind("line")[0]
    assert_allclose(median["y"], 100 * books.eval("capital / rwa")["slump"].unstack().median(axis=1))
    in_loss = report.figure("stress-counts")[0]["Slump"]
    assert_allclose(in_loss["size"], (books.earnings["slump"] < 0).unstack().sum(axis=1))


def test_the_bridge_puts_each_flow_over_closing_rwa(report, system):
    flows, closing = system.groupby("scenario").sum(), system.xs(5, level="horizon")
    items = {
        "Net revenue": "revenue",
        "Credit losses": "-lost_lending - lost_migration - lost_downgrades - lost_writeoffs"
        " - lost_countercyclical",
        "Market losses": "-lost_market",
        "Contagion": "-lost_fire_sales - lost_interbank",
        "Tax and dividends": "-tax - dividends",
    }
    for name, formula in items.items():
        assert report.row("stress-bridge", name) == percents(flows.eval(formula) / closing.rwa)
    change = OPENING_CAPITAL / closing.rwa - OPENING_CAPITAL / system.rwa["mild", 0]
    assert report.row("stress-bridge", "Change in RWA") == percents(change)


def test_contagion_in_each_period(report, system):
    log, slump = worked_out()[1], system.loc["slump"]
    sales = log.query("event == 'Sale'").groupby("period").amount.sum()
    amounts = [
        printed([sales[PERIODS[at]], slump.lost_fire_sales[at], slump.lost_interbank[at]], 0) for at in (2, 3)
    ]
    birch = cases.BANKS.assets[1] / cases.BANKS.assets.sum()
    assert report.table("stress-contagion")[1:] == [
        ["2021Q4", "1", "1", "0", *amounts[0], "0", "0.000"],
        ["2022Q1", str(log["round"].max()), "1", "1", *amounts[1], "1", *percents([birch])],
    ]
    assert slump.lost_interbank[3] == pytest.approx(0.6 * (13 + 9 + 11))


def test_a_run_of_sales_is_one_row_with_the_ratios_before_its_first(report):
    log = worked_out()[1]

    def cells(bank, event):
        run = log[(log.bank == bank) & (log.event == event)]
        first = run.iloc[0]
        return [f"{run.amount.sum():.1f}", *percents([first.car, first.cet1]), f"{100 * first.liquidity:.0f}"]

    assert report.table("stress-rounds")[1:] == [
        ["2021Q4", "1", "Birch", "Sale", "CET1 and capital", *cells("Birch", "Sale")],
        ["2022Q1", f"1–{log['round'].max()}", "Cedar", "Sale", "capital", *cells("Cedar", "Sale")],
        ["2022Q1", "1", "Birch", "Default", "CET1 and capital", *cells("Birch", "Default")],
    ]


def test_each_scenario_lists_its_own_contagion():
    ruin = {"portfolio": "firms", "loans": "0.9 * builders", "to": "E", "start": "2022Q3"}
    report = Report(cases.run({"shocks.mild.downgrades": {"ruin": ruin}}))
    assert [row[0] for row in report.table("stress-contagion")[1:]] == ["2022Q3", "2021Q4", "2022Q1"]
    periods = [row[0] for row in report.table("stress-rounds")[1:]]
    assert (set(periods[:-3]), periods[-3:]) == ({"2022Q3"}, ["2021Q4", "2022Q1", "2022Q1"])


def test_the_whole_report(report, snapshot):
    assert report.transcript("stress") == snapshot


def test_the_report_of_a_calm_quarter_with_the_default_options(snapshot):
    blocks = Report(cases.run_lone()).transcript("stress").split("\n\n")
    assert not any("stress-credit_growth" in each or "stress-rounds" in each for each in blocks)
    assert "\n\n".join(each for each in blocks if each.startswith(("NOTE", "PARAGRAPH"))) == snapshot
