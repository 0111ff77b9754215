import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.kinds.banks.capital_stress.cases import (
    CATEGORIES,
    COLUMNS,
    FLOWS,
    GROWTH,
    HISTORY,
    LINES,
    MINIMUM,
    ONE_RATE,
    OPENING,
    SCENARIOS,
    SHEETS,
    at_one_rate,
    by_category,
    run,
    work_out,
)
from tests.kinds.banks.shared.driscoll_kraay import fit_common
from tests.kinds.banks.shared.worked_accounts import (
    BANKS,
    CAR,
    NPL,
    ROA,
    assert_counts,
    assert_paths,
    assert_spread,
    assert_waterfall,
    percents,
    periods_to,
)
from tests.reader import Report
from tests.support import table

WORKED = work_out(by_category)
MONEY_DIGITS = 2 - int(np.log10(WORKED.shortfall("Adverse").sum(axis=0).max()))
"""The largest shortfall is printed to three figures."""
SUMS = HISTORY.groupby("period").sum(numeric_only=True)
PLAIN = SHEETS.drop(columns="net_income")


@pytest.fixture(scope="module")
def report():
    return Report(run())


@pytest.fixture(scope="module")
def one_rate():
    return Report(run(HISTORY.drop(columns="net_income"), **ONE_RATE))


def note(report, slug):
    return {item.slug: block.note for item, block in report.document.tables()}[slug]


def stars(p_value):
    return "***" if p_value < 0.01 else "**" if p_value < 0.05 else "*" if p_value < 0.1 else ""


def test_the_whole_report(report, snapshot):
    assert report.transcript("capital") == snapshot


def test_the_first_page_has_the_last_period_and_the_worst_ratios_on_the_way(report):
    assert WORKED.system("Adverse", CAR).argmin() == WORKED.system("Adverse", NPL).argmax() == 2
    assert report.table("capital-headline") == [
        *WORKED.closing_table(MONEY_DIGITS),
        ["Highest projected NPL ratio", "", *WORKED.worst(NPL, max)],
        ["Lowest projected capital ratio", "", *WORKED.worst(CAR, min)],
    ]


def test_the_paths_of_npls_provisions_and_capital(report):
    assert report.table("capital-npl") == WORKED.path_table("npl", "loans")
    assert report.table("capital-provisions") == WORKED.path_table("provisions", "loans")
    assert report.table("capital-capital") == WORKED.path_table("capital", "rwa")
    assert report.table("capital-system") == WORKED.system_table(MONEY_DIGITS)


def test_the_bridge_and_its_waterfall(report):
    assert report.table("capital-bridge") == WORKED.bridge_table(FLOWS)
    assert_waterfall(report, "capital", WORKED, FLOWS)


def test_single_banks(report):
    assert report.table("capital-banks")[1:] == WORKED.banks_rows()
    assert report.table("capital-shortfalls")[1:] == [
        WORKED.shortfall_row("Adverse", bank, MONEY_DIGITS) for bank in ("Cedar", "Birch")
    ]


def test_the_figures(report):
    observed = {
        NPL: SUMS.npl / SUMS.loans,
        ROA: SUMS.net_income / SUMS.assets,
        CAR: SUMS.capital / (SUMS.rwa + SUMS.market_risk / MINIMUM),
    }
    for panel, ratio in zip(report.figure("capital-paths"), observed, strict=True):
        assert_paths(panel, WORKED, ratio, observed[ratio].tail(15))
    assert_counts(report, "capital", WORKED)
    assert_spread(report, "capital", WORKED)


def test_loans_by_category_at_the_start_and_at_the_end(report):
    for name in CATEGORIES:
        loans = OPENING[f"loans_{name}"].sum()
        opening = [OPENING[f"provisions_{name}"].sum() / loans, loans / OPENING["loans"].sum()]
        closing = [
            WORKED.total(each, name)[-1] / WORKED.total(each, "loans")[-1] for each in WORKED.scenarios
        ]
        stub = name.replace("_", " ").capitalize()
        assert report.row("capital-categories", stub) == percents([*opening, *closing], 3)


def test_the_models_of_the_categories_are_in_percent(report):
    cells = []
    for name in ("special_mention", "doubtful", "loss"):
        design = np.column_stack([np.ones(18), COLUMNS["gdp"][0]])
        (_, slope), covariance = fit_common(design, COLUMNS[f"loans_{name}"] / COLUMNS["loans"])
        error = covariance[1, 1] ** 0.5
        above, below = percents([slope, error], 3)
        cells.append(f"{above}{stars(2 * stats.t.sf(abs(slope / error), 17))} ({below})")
    assert report.table("capital-category_models")[1:] == [
        ["GDP growth", *cells],
        ["Observations", "72", "72", "72"],
        ["Banks", "4", "4", "4"],
    ]


def test_each_banks_credit_growth_is_in_percent(report):
    for bank, line, growth in zip(BANKS, LINES, GROWTH, strict=True):
        constant, slope, error, mean = percents([line.intercept, line.slope, line.stderr, growth.mean()], 3)
        rule = "Mean" if bank == "Elm" else "Regression"
        expected = ["17", constant, slope + stars(line.pvalue), error, mean, rule]
        assert report.row("capital-credit_models", bank) == expected


def test_the_stored_amounts_that_no_table_of_the_report_shows(report):
    ratios = table(report.results, "capital", "ratios").query("scenario == 'adverse'")
    loans = WORKED.total("Adverse", "loans")
    assert_allclose(ratios.not_earning_ratio, WORKED.total("Adverse", "not_earning") / loans)
    homes = table(report.results, "capital", "portfolios").query(
        "scenario == 'adverse' and portfolio == 'mortgage'"
    )
    lent = WORKED.scenarios["Adverse"]["loans"] * OPENING["homes"] / OPENING["loans"]
    npl = lent * (OPENING["n_mortgage"] + np.cumsum([0, *SCENARIOS["adverse"]["diff(n_mortgage)"]]))
    expected = [lent.sum(axis=0), npl.sum(axis=0), npl.sum(axis=0) / lent.sum(axis=0)]
    assert_allclose([homes.loans, homes.npl, homes.npl_ratio], expected)


def test_one_provisioning_rate_and_steady_lending(one_rate):
    worked = work_out(at_one_rate)
    assert one_rate.table("capital-system") == worked.system_table(money_digits=1)
    assert one_rate.table("capital-provisions") == worked.path_table("provisions", "loans")
    assert one_rate.table("capital-bridge") == worked.bridge_table(FLOWS)
    assert note(one_rate, "capital-npl").endswith("Loans grow by 1.3% a period.")
    assert note(one_rate, "capital-provisions").endswith("Provisions change by 65% of the change in NPLs.")
    assert "Each year, NPLs are written off at 17%" in note(one_rate, "capital-capital")
    assert not [item.slug for item, _ in one_rate.document.tables() if "categor" in item.slug]


def test_without_net_income_the_opening_roa_is_a_years_profit_on_unchanged_loans(one_rate):
    profit = (1 - 0.27) * (SHEETS.net_revenue - 0.17 * SHEETS.npl).sum()
    assert one_rate.row("capital-headline", ROA)[:1] == percents([profit / SHEETS.assets.sum()], 3)
    assert_paths(one_rate.figure("capital-paths")[1], work_out(at_one_rate), ROA, None)


def test_an_opening_loss_is_not_taxed():
    report = Report(run(PLAIN.assign(net_revenue=[0.4, -3.1, 0.7, 0.2]), **ONE_RATE))
    loss = -1.8 - 0.17 * SHEETS.npl.sum()
    assert report.row("capital-headline", ROA)[:1] == percents([loss / SHEETS.assets.sum()], 3)


@pytest.mark.parametrize(("last", "a_year"), [("2019-12", 12), ("2019", 1)])
def test_earnings_are_at_an_annual_rate_on_any_calendar(last, a_year):
    worked = work_out(at_one_rate, a_year=a_year)
    worked.periods = periods_to({12: "2020-04", 1: "2023"}[a_year], 5)
    found = Report(run(PLAIN.assign(period=last), **ONE_RATE)).table("capital-system")
    assert [row[:-1] for row in found] == [row[:-1] for row in worked.system_table(1)]


@pytest.mark.parametrize(("factor", "is_drawn"), [(1.0095, True), (1.0105, False)])
def test_history_is_left_out_once_it_would_jump_by_over_one_percent(factor, is_drawn):
    banks = HISTORY.assign(npl=factor * HISTORY.npl).drop(columns="assets")
    npl, _ = Report(run(banks, **ONE_RATE)).figure("capital-paths")
    # Two panels are wide enough for the whole history.
    assert_paths(npl, work_out(at_one_rate), NPL, factor * SUMS.npl / SUMS.loans if is_drawn else None)


def test_the_notes_give_the_defaults():
    options = dict.fromkeys(["category_shares", "risk_weights", "writeoff_rate", "tax_rate", "credit_growth"])
    parts = {name: {"ratio": "n_firms", "loans": "loans / 3"} for name in ("mortgage", "firms", "farms")}
    report = Report(run(SHEETS, npl=parts, **options))
    assert note(report, "capital-npl").endswith("Loans grow by 0% a period.")
    assert note(report, "capital-categories").endswith("They keep their mix.")
    assert note(report, "capital-capital").endswith("a risk weight of 100% (50% for mortgage).")
    assert report.row("capital-bridge", "Tax") == report.row("capital-bridge", "Write-offs") == ["0.000"] * 2


@pytest.mark.parametrize("horizon", [8, 9])
def test_periods_run_down_the_page_when_there_are_more_than_nine(horizon):
    rises = {"baseline": 0.001, "adverse": 0.007}
    scenarios = {name: {"diff(n_firms)": [rise] * horizon} for name, rise in rises.items()}
    report = Report(
        run(SHEETS, scenarios, horizon=horizon, npl={"ratio": "n_firms"}, risk_weights=None, **ONE_RATE)
    )
    opening = np.average(SHEETS.n_firms, weights=SHEETS.loans)
    paths = [
        [name.capitalize(), *percents(opening + rise * np.arange(horizon + 1), 3)]
        for name, rise in rises.items()
    ]
    found = report.table("capital-npl")
    assert (found if horizon == 8 else np.transpose(found).tolist())[1:] == paths
    assert note(report, "capital-capital").endswith("a risk weight of 100%.")
