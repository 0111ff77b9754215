import numpy as np
import pytest

from tests.kinds.banks.shared.worked_accounts import (
    CAR,
    NPL,
    ROA,
    assert_counts,
    assert_paths,
    assert_spread,
    assert_waterfall,
    percents,
    periods_to,
    printed,
)
from tests.kinds.banks.shared.worked_earnings import (
    FLOWS,
    GROWTH,
    HISTORY,
    PERIODS,
    SHEETS,
    observed,
    run,
    steady,
    work_out,
)
from tests.reader import Report

WORKED = work_out()
CHANGES = ("change_firms", "change_mortgage", "change")
SOUND = SHEETS.assign(period="2019Q4", capital=2 * SHEETS.capital)


@pytest.fixture(scope="module")
def report():
    return Report(run())


def test_the_whole_report(report, snapshot):
    assert report.transcript("stress") == snapshot


def test_no_two_periods_or_scenarios_of_the_case_could_be_taken_for_each_other():
    for ratio in (NPL, ROA, CAR):
        paths = [*WORKED.system("Baseline", ratio), *WORKED.system("Adverse", ratio)[1:]]
        assert len(set(percents(paths, 3))) == 9
    assert WORKED.system("Adverse", CAR).argmin() == WORKED.system("Adverse", NPL).argmax() == 2


def test_the_first_page_has_the_last_period_and_the_worst_ratios_on_the_way(report):
    assert report.table("stress-headline") == [
        *WORKED.closing_table(money_digits=1),
        ["Highest projected NPL ratio", "", *WORKED.worst(NPL, max)],
        ["Lowest projected capital ratio", "", *WORKED.worst(CAR, min)],
    ]


def test_the_first_page_has_no_row_of_worst_ratios_that_come_last():
    growth = {"baseline": steady(0.03, 0.01), "adverse": steady(0.19, 0.02)}
    assert Report(run(growth=growth)).table("stress-headline") == work_out(growth).closing_table(1)


def test_the_observed_period_is_not_among_the_worst_projected():
    # One scenario is enough for a row. In the other both ratios improve from the start.
    growth = {"recovery": steady(-0.07, -0.02), "adverse": GROWTH["adverse"]}
    report, worked = Report(run(growth=growth)), work_out(growth)
    for stub, ratio in (("Highest projected NPL ratio", NPL), ("Lowest projected capital ratio", CAR)):
        worst = [worked.system("Recovery", ratio)[1], worked.system("Adverse", ratio)[2]]
        assert report.row("stress-headline", stub) == ["", *percents(worst, 3)]


def test_the_system_in_each_period(report):
    assert report.table("stress-system") == WORKED.system_table(money_digits=1)


def test_the_effects_on_earnings_by_portfolio(report):
    expected = [["Period", "Business loans", "Mortgage", "Total", "Earnings\nbefore tax"]]
    for scenario in WORKED.scenarios:
        paths = np.transpose([WORKED.total(scenario, each) for each in (*CHANGES, "earnings")])
        expected += [["2019Q4", "", "", "", "92.0"]]
        expected += [[PERIODS[t], *printed(paths[t], 1)] for t in (1, 2, 3, 4)]
        # Earnings are lowest in the second quarter under both.
        expected += [[f"Percent, {PERIODS[t]}", *percents(paths[t, :3] / 92, 1), ""] for t in (2, 4)]
    assert report.table("stress-income") == expected


@pytest.mark.parametrize(("npl_growth", "periods"), [(0.05, ["2020Q4"]), (-0.05, ["2020Q1", "2020Q4"])])
def test_shares_are_given_once_for_the_lowest_projected_earnings_and_the_last(npl_growth, periods):
    rows = Report(run(growth={"adverse": steady(npl_growth, 0)})).table("stress-income")[6:]
    assert [row[0] for row in rows] == [f"Percent, {each}" for each in periods]


def test_a_system_that_opens_in_loss_has_no_shares_of_earnings():
    rows = Report(run(SOUND.assign(ebt=[4.7, -13, 2.1, 1.7]))).table("stress-income")
    assert [row[0] for row in rows[1:]] == 2 * PERIODS


def sources(worked, names):
    opening, closing = (
        printed([worked.total(each, "earnings")[t] for each in worked.scenarios], 1) for t in (0, -1)
    )
    moves = [printed([worked.total(each, name)[-1] for each in worked.scenarios], 1) for name in names]
    return [opening, *moves, closing]


def test_from_opening_to_closing_earnings(report):
    rows = report.table("stress-sources")[1:]
    assert [row[1:] for row in rows] == sources(WORKED, ["margin", "interest", "provisions", "buffer"])


def test_without_a_buffer_and_with_losses_only_at_new_lows():
    report = Report(run(dynamic_provisions=None, losses="new_lows", money_unit=None, digits=None))
    worked = work_out(relief=0, new_lows=True, digits=2)
    rows = report.table("stress-sources")[1:]
    assert [row[1:] for row in rows] == sources(worked, ["margin", "interest", "provisions"])
    assert report.table("stress-bridge") == worked.bridge_table(FLOWS)
    assert worked.bridge_table(FLOWS) != work_out(relief=0, digits=2).bridge_table(FLOWS)
    notes = {item.slug: table.note for item, table in report.document.tables()}
    assert "each fall of earnings to a new low below zero" in notes["stress-rules"]
    assert notes["stress-sources"].startswith(
        "In the data's unit of money, summed over the banks and the periods. No dynamic buffer is used."
    )


def test_monthly_banks_earn_and_lose_a_twelfth_of_the_annual_rates():
    report, worked = Report(run(SHEETS.assign(period="2019-12"))), work_out(a_year=12)
    worked.periods = periods_to("2020-04", 5)
    assert report.table("stress-system") == worked.system_table(money_digits=1)
    assert report.row("stress-rules", "Mortgage") == ["5.700", "1.900", "45.000", "50.000"]


def test_rates_are_annual_and_averaged_by_opening_loans(report):
    interest = (1130 * 8.3 + 470 * 9.7 + 820 * 12.1 + 310 * 7.4) / 2730
    assert report.table("stress-rules")[1:] == [
        ["Business loans", f"{interest:.3f}", "4.300", "85.000", "90.000"],
        ["Mortgage", "5.700", "1.900", "45.000", "50.000"],
    ]


def test_growth_by_portfolio_is_the_scenarios_and_the_total_is_that_of_the_sums(report):
    expected = []
    for scenario, growth in GROWTH.items():
        given = [growth[f"{stock}_{name}"] for name in ("firms", "mortgage") for stock in ("npl", "loans")]
        totals = [WORKED.total(scenario.capitalize(), stock) for stock in ("npl", "loans")]
        paths = np.transpose([*given, *(each[1:] / each[:-1] - 1 for each in totals)])
        expected += [[period, *percents(row, 3)] for period, row in zip(PERIODS[1:], paths, strict=True)]
    assert report.table("stress-growth")[1:] == expected


def test_the_bridge_and_its_waterfall(report):
    assert report.table("stress-bridge") == WORKED.bridge_table(FLOWS)
    assert_waterfall(report, "stress", WORKED, FLOWS)


def test_shortfalls_are_ranked_by_the_largest_and_not_by_the_last(report):
    _, birch, cedar, _ = WORKED.shortfall("Adverse")
    assert cedar.max() > birch.max() > birch[-1] > cedar[-1] > 0
    listed = [("Baseline", "Birch"), ("Adverse", "Cedar"), ("Adverse", "Birch")]
    assert report.table("stress-shortfalls")[1:] == [WORKED.shortfall_row(*each, 1) for each in listed]


def test_each_bank_at_the_start_and_at_the_end(report):
    assert report.table("stress-banks")[1:] == WORKED.banks_rows()


def test_the_paths_follow_their_history_in_percent(report):
    panels = [*report.figure("stress-npl_ratio"), *report.figure("stress-paths")]
    for panel, ratio in zip(panels, (NPL, ROA, CAR), strict=True):
        assert panel.title == f"{ratio}, percent"
        assert_paths(panel, WORKED, ratio, observed()[ratio])


def test_a_bank_with_a_gap_is_left_out_of_both_sums_of_that_ratio_in_that_period():
    gap = (HISTORY.bank == "Birch") & (HISTORY.period == "2018Q2")
    roa, car = Report(run(HISTORY.assign(ebt=HISTORY.ebt.mask(gap)))).figure("stress-paths")
    assert_paths(roa, WORKED, ROA, observed(HISTORY[~gap])[ROA])
    assert_paths(car, WORKED, CAR, observed()[CAR])


@pytest.mark.parametrize("periods", [1, 2])
def test_history_is_drawn_from_two_periods_on(periods):
    history = HISTORY.tail(4 * periods)
    (panel,) = Report(run(history)).figure("stress-npl_ratio")
    assert_paths(panel, WORKED, NPL, observed(history)[NPL] if periods == 2 else None)


def test_the_counts_of_banks_in_difficulty(report):
    assert_counts(report, "stress", WORKED)


def test_the_spread_across_banks(report):
    assert_spread(report, "stress", WORKED)


def test_four_scenarios_each_keep_their_own_numbers():
    growth = GROWTH | {"boom": steady(0.02, 0.04), "slump": steady(0.23, -0.01)}
    report, worked = Report(run(growth=growth)), work_out(growth)
    assert report.table("stress-headline")[:7] == worked.closing_table(1)
    assert_counts(report, "stress", worked)
    assert_waterfall(report, "stress", worked, FLOWS)
    # The waterfalls stand three to a row, and the first of each row names the bars.
    named = [any(panel.words["y ticks"].values()) for panel in report.figure("stress-waterfall")]
    assert named == [True, False, False, True]


def test_sound_banks_have_no_counts_to_draw_and_no_shortfalls_to_list():
    document = Report(run(SOUND, {"baseline": GROWTH["baseline"]})).document
    slugs = {item.slug for item, _ in [*document.tables(), *document.figures()]}
    assert {"stress-counts", "stress-shortfalls", "stress-bridge"} & slugs == {"stress-bridge"}


@pytest.mark.parametrize(("scale", "digits"), [(0.01, 3), (100, 0)])
def test_the_largest_amount_has_three_figures_in_any_unit(scale, digits):
    amounts = SHEETS.drop(columns=["bank", "lending_rate"])
    report = Report(run(SHEETS.assign(period="2019Q4", **scale * amounts)))
    gaps = [scale * WORKED.shortfall(each)[:, -1].sum() for each in WORKED.scenarios]
    assert report.row("stress-headline", "Shortfall")[1:] == printed(gaps, digits)
