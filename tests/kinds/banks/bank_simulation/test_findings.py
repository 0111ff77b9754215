"""Each finding just past its threshold, with its numbers, and absent just before it."""

import numpy as np
import pandas as pd
import pytest

from tests.kinds.banks.bank_simulation.cases import lone_banks, run_lone
from tests.kinds.banks.shared.variants import messages
from tests.reader import Report

NAMES = ("Alder", "Birch", "Cedar")


def said(code, changes=None, frames=None, **amounts):
    return " ".join(messages(run_lone(changes, frames, **amounts), "stress", code))


def three(**columns):
    rows = [
        {"bank": name} | {key: each[at] for key, each in columns.items()} for at, name in enumerate(NAMES)
    ]
    return {"banks": lone_banks(*rows)}


def market(bonds, alpha=0.1):
    """The changes and the frame of a bond market in which a cash flow is worth its amount."""
    sale = {"kind": "fire_sale", "data": "bonds", "bands": {"y": 60}, "curve": {"level": 0}, "alpha": alpha}
    changes = {
        "/data.bonds": {"entity": "holder", "time": "date"},
        "/steps.sale": sale,
        "contagion.market": "sale",
    }
    return changes, {
        "bonds": pd.DataFrame({"holder": list(bonds), "date": "2021Q2", "bonds_y": bonds.values()})
    }


def interbank(**columns):
    changes = {"/data.claims": {"entity": "bank", "time": "date"}, "contagion.interbank": "claims"}
    return changes, three() | {"claims": pd.DataFrame({"date": "2021Q2"} | columns)}


def test_a_minimum_that_is_breached_at_the_opening():
    # 4.5% and 9% of 1,010 are 45.45 and 90.9. Liquid assets are 390 against outflows of 160.
    limit = "limits.minimum_liquidity"
    assert not said("opening_breach", {limit: 2.43}, three(cet1=[120, 45.5, 80], capital=[150, 150, 91]))
    past = three(cet1=[120, 45.4, 80], capital=[150, 150, 90.8])
    assert "In 2021Q2, before any stress, a minimum is already breached by 2 banks (cet1 and car)." in said(
        "opening_breach", frames=past
    )
    assert "by 1 bank (liquidity)." in said("opening_breach", {limit: 2.44})


def test_risk_weights_that_must_be_halved_or_doubled():
    assert not said("opening_mismatch", frames=three(rwa=1010 * np.array([0.51, 1.99, 1.2])))
    message = said("opening_mismatch", frames=three(rwa=1010 * np.array([2.01, 0.49, 1.2])))
    assert message.startswith("For 2 banks, the risk weights")
    assert "from 0.49 to 2.01." in message


@pytest.mark.parametrize(("before", "past"), [(44.9, 45.1), (20.1, 19.9)])
def test_provisions_that_are_half_as_much_again_as_the_tables_or_the_reverse(before, past):
    assert not said("opening_mismatch", frames=three(provisions=[before - 3, before, before + 3]))
    message = said("opening_mismatch", frames=three(provisions=[past - 3, past, past + 3]))
    assert f"provisions of {3 * past:.1f}, and the table of rates asks for 90." in message


@pytest.mark.parametrize(("before", "past"), [(54.9, 55.1), (45.1, 44.9)])
def test_an_npl_ratio_that_is_half_a_point_from_the_ratings(before, past):
    assert not said("opening_mismatch", frames=three(npl=[before - 9, before, before + 9]))
    message = said("opening_mismatch", frames=three(npl=[past - 9, past, past + 9]))
    assert f"NPL ratio is {past / 10:.2f}%, but the ratings give 5%," in message


@pytest.mark.parametrize(("before", "past"), [(37.9, 38.1), (10.1, 9.9)])
def test_net_revenue_that_is_a_point_of_assets_from_the_first_periods(before, past):
    # The first quarter earns 24 a year, and 1% of assets is 14.
    longer = {"horizon": 2}
    assert not said("opening_mismatch", longer, three(net_revenue=[before - 9, before, before + 9]))
    message = said("opening_mismatch", longer, three(net_revenue=[past - 9, past, past + 9]))
    assert (
        f"was {past / 14:.4g}% of assets, but is 1.714% a year in the first period of 'baseline'" in message
    )


def test_bonds_that_are_worth_half_as_much_again_as_their_book_value_or_the_reverse():
    changes, frames = market({"Alder": 299.0, "Birch": 134, "Cedar": 210})
    assert not said("holdings_disagree", changes, three() | frames)
    changes, frames = market({"Alder": 301.0, "Birch": 133, "Cedar": 210, "Funds": 900})
    message = said("holdings_disagree", changes, three() | frames)
    assert message.startswith("For 2 banks,")
    assert "(644 against 600 for the system)" in message


def test_only_the_channel_that_is_left_out_is_named():
    without_claims = said("contagion_left_out", *market({"Alder": 200.0}))
    without_market = said("contagion_left_out", *interbank(bank=["Alder"], Birch=[5.0]))
    assert "understated: defaults cost others nothing. See" in without_claims
    assert "understated: banks' sales move no price. See" in without_market


def test_names_that_the_interbank_data_do_not_share_are_counted():
    strangers = dict.fromkeys(("Elm", "Fir", "Hazel", "Larch"), 0.0)
    message = said(
        "interbank_unmatched",
        *interbank(bank=["Alder", "Birch", "Elm", "Fir", "Hazel"], Cedar=5.0, **strangers),
    )
    assert message == (
        "The interbank data set 'claims' has 1 bank with no row, taken to lend nothing, 2 banks with no "
        "column, taken to owe nothing, 3 banks with a row but outside the simulation and 4 banks with a "
        "column but outside the simulation, taken never to default. Check that the names agree."
    )


def test_interbank_claims_may_pass_the_account_that_holds_them_by_a_thousandth_of_assets():
    def error(claim):
        return run_lone(*interbank(bank=["Alder"], Birch=[claim - 11], Cedar=[11.0])).steps["stress"].error

    assert error(41.39) is None
    assert "interbank claims are above other_assets" in error(41.41)


def test_a_rating_whose_share_would_turn_negative():
    def message(fall):
        changes = {
            "/data.macro": {"time": "date"},
            "/data.banks.join": "macro",
            "/scenarios.boom": {"data": "macro", "horizon": 2, "values": {"weak": [0.2 - fall, 0.2]}},
            "scenarios": "boom",
            "horizon": 2,
            "portfolios.all.below_a": "weak",
        }
        frames = three(loans_all_e=[10.0, 20, 10]) | {
            "macro": pd.DataFrame({"date": ["2021Q2"], "weak": 0.2})
        }
        return said("rating_shares_cut", changes, frames)

    # E holds 1% of Alder's and Cedar's loans, and takes a quarter of the fall.
    assert not message(0.0399)
    assert message(0.0401).startswith("Under 'boom', a rating's share would pass 0 or 1 for 2 banks.")


def test_a_ratio_that_rises_while_capital_falls():
    def message(noninterest):
        changes = {"funding.liability_growth": -0.1, "income.noninterest": noninterest}
        return said("capital_ratio_flatters", changes, cash=0.0, held_securities=190.0)

    # 124 leaves, so the 95 that is repaid is not lent again, and 2.85 of provisions is released.
    before_costs = (905 * 0.95 * 0.08 - 900 * 0.02 - 216 * 0.05) / 4 + 2.85
    rwa, capital = 1010 - 0.97 * 95, 150 + before_costs - 100 / 4
    assert (
        f"loses {1 - capital / 150:.1%} of its capital, yet its ratio rises to {capital / rwa:.2%} because "
        f"its risk-weighted assets shrink. On the opening ones it would be {capital / 1010:.2%}."
    ) in message(-100)
    assert not message(-4 * before_costs + 0.1)  # Capital rises.
    assert not message(-4 * (before_costs + 150 * (1 - rwa / 1010)) - 0.1)  # The ratio falls.


def test_credit_that_capital_cannot_carry():
    # At the target of 9.25%, capital of 100 carries RWA of 1,081.08. Repayments of 95 and loans weigh alike.
    results = run_lone({"funding": {"credit_growth": 0.1}}, capital=100.0, cet1=90.0)
    most = (100 / 0.0925 - 1010) / 1000
    (message,) = messages(results, "stress", "feedback_not_converged")
    assert (
        "the scenario's 10% a period: their capital and liquidity targets stop them from lending so much. "
        f"The nearest of 11 trials gave {100 * most:.4g}%. Liabilities follow the scenario's credit growth, "
        f"and credit grows by {100 * most:.4g}%."
    ) in message
    expected = ["10.000", f"{100 * most:.3f}", "10.000", "11", "Banks cannot lend so much"]
    assert Report(results).row("stress-feedback", "Baseline") == expected
    assert results.steps["stress"].tables["feedback"][0]["gap"] == pytest.approx(most - 0.1)


def test_credit_that_repayments_cannot_shrink():
    results = run_lone({"funding": {"credit_growth": -0.096}})  # No more than 95 is repaid.
    assert "The nearest of 11 trials gave -9.5%." in messages(results, "stress", "feedback_not_converged")[0]
    assert Report(results).row("stress-feedback", "Baseline")[-1] == "Loans cannot shrink so fast"


def test_sales_that_each_call_for_another_as_large():
    # The quarter's loss of 0.25 leaves the bank 0.005 of bonds over its target of 9.25%. A sale s costs
    # α s / 10 on what it keeps, which calls for a further sale of (1 / 0.0925 − 1) times that.
    def message(next_sale_over_last):
        changes, frames = market(
            {"Alder": 2000.0, "Funds": 18000}, 10 * next_sale_over_last / (1 / 0.0925 - 1)
        )
        changes |= {"accounts.trading_securities": {"risk_weight": 1}, "portfolios.all.amortisation": 0}
        capital = 0.0925 * (3010 - 0.005) + 0.25
        amounts = {
            "trading_securities": 2000.0,
            "rwa": 3010.0,
            "capital": capital,
            "cet1": 250.0,
            "equity": 1960.0,
        }
        return said("contagion_unsettled", changes | {"income.noninterest": -45}, frames, **amounts)

    assert not message(0.9)
    assert "still selling after 500 rounds in 2021Q3," in message(1.001)
