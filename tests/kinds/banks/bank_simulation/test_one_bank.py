"""One bank with round numbers: 950 of its 1,000 of loans perform, and it owes 1,000 and 240."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.bank_simulation.cases import lone_banks, run_lone
from tests.kinds.banks.shared.variants import messages
from tests.reader import Report
from tests.support import table

PROFIT = 950 * 0.08 - 1000 * 0.02 - 240 * 0.05 - 20
"""24 a year. Tax takes a quarter, and 60% of the rest is kept."""


def books(results):
    return table(results, "stress", "banks")


@pytest.mark.parametrize(("date", "year"), [("2021-06", 12), ("2021Q2", 4), ("2021", 1)])
def test_a_period_earns_its_part_of_a_year_and_earnings_are_a_whole_years(date, year):
    results, profit = run_lone(date=date), PROFIT / year
    earnings, assets = 36 - 36 / year + profit, 1400 + 0.45 * profit
    expected = {
        "net_interest": 44 / year,
        "noninterest": -20 / year,
        "tax": 0.25 * profit,
        "dividends": 0.3 * profit,
        "earnings": earnings,
        "loans": 1000,
        "assets": assets,
        "capital": 150 + 0.45 * profit,
    }
    assert books(results).loc[1, list(expected)].to_dict() == pytest.approx(expected)
    assert Report(results).row("stress-headline", "ROA") == ["2.57", f"{100 * earnings / assets:.2f}"]


@pytest.mark.parametrize(
    ("inflow", "net_outflows"),
    [(0, 160), (0.04, 160 - 38), (0.126, 160 - 119.7), (0.127, 160 - 120)],
)
def test_inflows_from_performing_loans_offset_up_to_three_quarters_of_outflows(inflow, net_outflows):
    # 10% of 1,000 and 25% of 240 run off. Cash and all securities are liquid, and the bank keeps 2.7.
    liquidity = Report(run_lone({"outflows.loan_inflow": inflow})).figure("stress-regulated")[2]
    assert_allclose(liquidity["Baseline"]["y"], 100 * np.array([390, 392.7]) / net_outflows)


@pytest.mark.parametrize(("capitalise", "cet1"), [(True, 122.7), (False, 120)])
def test_a_profit_joins_cet1_at_the_years_end_only_if_asked(capitalise, cet1):
    assert_allclose(books(run_lone({"income.capitalise": capitalise}, date="2021Q3")).cet1, [120, cet1])


@pytest.mark.parametrize(
    "accounts", [{}, {"trading_securities": {}, "held_securities": {}, "other_assets": {}}]
)
def test_by_default_securities_weigh_nothing_and_other_assets_as_much_as_loans(accounts):
    changes = {f"accounts.{name}": block for name, block in accounts.items()}
    # Assets grow by 124 in 1,400, and so does each of them. The 30 of provisions grow with the loans.
    closing = books(run_lone(changes | {"funding.liability_growth": 0.1})).loc[1]
    # Other assets come last, and get only what is left: the opening shares add up to 1,430 / 1,400.
    lent, other = 1000 * 124 / 1400, (40 - 30) * 124 / 1400
    assert closing.loans == pytest.approx(1000 + lent)
    assert closing.rwa == pytest.approx(1010 + 0.97 * lent + other)


def test_a_bank_that_cannot_pay_defaults_and_still_owes():
    # A fifth of 1,240 leaves. Repayments bring 95, and it has 130 of cash and 10 of bonds to sell.
    results = run_lone({"funding.liability_growth": -0.2}, trading_securities=10.0, held_securities=250.0)
    profit = (905 * 0.95 * 0.08 - 800 * 0.02 - 192 * 0.05 - 20) / 4 + 0.03 * 95
    unpaid = 248 - 95 - 130 - 10 - (profit - 0.03 * 95) + 0.55 * profit
    assert list(books(results).loc[1, ["cash", "other_liabilities"]]) == pytest.approx([0, 192 + unpaid])
    assert Report(results).table("stress-rounds")[1][:5] == ["2021Q3", "1", "Alder", "Default", "cash"]


def test_defaults_are_counted_when_they_happen_and_from_then_on():
    # Each loses about 9 a quarter, and needs 9% of 1,010. Birch fails at once, and the larger Cedar next.
    birch = {"bank": "Birch", "capital": 93.0, "cet1": 80.0}
    cedar = {"bank": "Cedar", "capital": 104.0, "cet1": 80.0, "cash": 330.0}
    changes = {"horizon": 2, "income.noninterest": -80, "portfolios.all.amortisation": 0}
    results = run_lone(changes, {"banks": lone_banks({}, birch, cedar)})
    rows = Report(results).table("stress-contagion")[1:]
    assert [row[:4] + row[-2:] for row in rows] == [
        ["2021Q3", "1", "0", "1", "1", f"{100 * 1400 / 4400:.2f}"],
        ["2021Q4", "1", "0", "1", "2", f"{100 * 3000 / 4400:.2f}"],
    ]
    assert (
        "2 of 3 banks, with 68.2% of assets, first in 2021Q3."
        in messages(results, "stress", "banks_default")[0]
    )


@pytest.mark.parametrize(("gap", "is_accepted"), [(1.39, True), (-1.39, True), (1.41, False), (-1.41, False)])
def test_a_thousandth_of_assets_may_be_missing_and_goes_to_other_assets(gap, is_accepted):
    results = run_lone(deposits=1000 + gap)
    if is_accepted:
        assert books(results).other_assets[0] == pytest.approx(40 + gap)
    else:
        assert f"1,400 against {1400 + gap:,.6g}" in results.steps["stress"].error


def test_a_portfolio_that_a_bank_lacks_stays_empty_and_changes_nothing():
    cards = {"provisions": [0.1, 0.2, 0.3, 0.4, 0.5], "amortisation": 0.9, "rate": 0.3}
    results = run_lone({"portfolios.cards": cards}, **{f"loans_cards_{each}": 0.0 for each in "abcde"})
    assert books(results).profit[1] == pytest.approx(PROFIT / 4)
    assert Report(results).table("stress-ratings")[-1] == ["Baseline, 2021Q3", "0", "", "", "", "", ""]


def test_the_feedback_finds_the_funding_that_a_growth_of_credit_needs():
    # Loans keep their share of assets, so 2% more of them needs 28 more of the 1,240 of liabilities.
    row = Report(run_lone({"funding": {"credit_growth": 0.02}})).row("stress-feedback", "Baseline")
    assert row[:3] + row[4:] == ["2.000", "2.000", f"{100 * 28 / 1240:.3f}", "Converged"]
    assert int(row[3]) > 2


@pytest.mark.parametrize(
    ("date", "accepted", "refused"),
    [("2021-06", 0.083, 0.084), ("2021Q2", -0.25, -0.251), ("2021", 0.5, 0.51)],
)
def test_growth_beyond_all_of_a_year_or_half_in_a_period_is_taken_for_percent(date, accepted, refused):
    assert run_lone({"funding.liability_growth": accepted}, date=date).steps["stress"].status == "ok"
    error = run_lone({"funding.liability_growth": refused}, date=date).steps["stress"].error
    assert f"reaches {refused} under 'baseline'" in error
