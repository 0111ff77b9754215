"""Where the paper's rules make banks do what real ones would not: each warning, and its option."""

import numpy as np
import pytest

from tests.kinds.banks.bank_simulation.cases import lone_banks, run, run_lone
from tests.support import said, table

CONSTANT = {"constant_balance_sheet": True}


def last(results, bank="Alder"):
    return table(results, "stress", "banks").query("bank == @bank").iloc[-1]


def test_held_securities_can_be_pledged_in_place_of_a_default():
    """Funding falls by 310, against cash of 130 and repayments of 95."""
    run_on = {"funding.liability_growth": -0.25, "outflows": {"deposits": 0, "other_liabilities": 0}}
    amounts = {"trading_securities": 0.0, "held_securities": 260.0}
    failed = run_lone(run_on, **amounts)
    assert (
        "brings default to 1 bank whose held securities" in said(failed, "stress", "default_while_liquid")[0]
    )
    pledged = run_lone(run_on | {"accounts.held_securities": {"pledge": True, "haircut": 0.2}}, **amounts)
    assert table(pledged, "stress", "rounds").empty
    bank = last(pledged)
    borrowed = bank.other_liabilities - 0.75 * 240
    assert borrowed == pytest.approx(85 - (bank.net_interest + bank.noninterest - bank.tax - bank.dividends))
    assert (bank.cash, bank.liquid_assets) == pytest.approx((0, 0.8 * 260 - borrowed))
    assert bank.assets == pytest.approx(bank.liabilities + bank.equity)
    thin = run_lone(run_on | {"accounts.held_securities": {"pledge": True, "haircut": 0.9}}, **amounts)
    assert list(table(thin, "stress", "rounds").event) == ["default"]
    assert not said(thin, "stress", "default_while_liquid")


def test_a_default_that_no_sale_could_prevent_is_explained():
    weak = {"capital": 70.0, "cet1": 60.0}
    assert "Selling them frees no capital" in said(run_lone(**weak), "stress", "sales_cannot_help")[0]
    assert not said(run_lone(**weak, market_risk=1.0), "stress", "sales_cannot_help")


def test_a_default_in_the_baseline_is_flagged():
    assert (
        "default comes to 1 bank"
        in said(run_lone(capital=70.0, cet1=60.0), "stress", "baseline_in_distress")[0]
    )
    assert not said(run_lone(), "stress", "baseline_in_distress")


def one_failing():
    return {"banks": lone_banks({"capital": 60.0, "cet1": 50.0}, {"bank": "Birch"})}


def test_a_failed_bank_can_be_denied_new_funding():
    growing = {"funding.liability_growth": 0.02, "horizon": 2}
    assert (
        "deposits of 20.4 flow into 1 bank"
        in said(run_lone(growing, one_failing()), "stress", "failed_banks_gain_funding")[0]
    )
    stopped = run_lone(growing | {"funding.default_stops_inflows": True}, one_failing())
    assert (last(stopped).deposits, last(stopped, "Birch").deposits) == pytest.approx((1020, 1020 + 2 * 20.4))
    assert not said(stopped, "stress", "failed_banks_gain_funding")


def test_a_bank_under_the_minimum_can_be_denied_dividends():
    assert said(run_lone({}, one_failing()), "stress", "dividends_under_minimum")
    stopped = run_lone({"restrict_dividends": True}, one_failing())
    weak, sound = last(stopped), last(stopped, "Birch")
    assert (weak.dividends, weak.capital) == pytest.approx((0, 60 + 0.75 * weak.profit))
    assert sound.dividends == pytest.approx(0.4 * 0.75 * sound.profit)


def test_funding_that_weak_banks_cannot_lend_is_flagged():
    changes = {"funding": {"credit_growth": 0}, "horizon": 4}
    assert (
        "the weaker the banks, the more funding"
        in said(run_lone(changes, one_failing()), "stress", "funding_outruns_credit")[0]
    )
    assert not said(run_lone(changes), "stress", "funding_outruns_credit")


def test_ratings_that_a_slump_first_improves_are_flagged():
    results = run({"/scenarios.slump.values.weak_firms": [0.1, 0.163, 0.191, 0.152, 0.131]})
    assert any(
        "fewer loans rated below A than 'mild' in 2021Q3" in each
        for each in said(results, "stress", "scenario_order_reversed")
    )
    assert not any("below A" in each for each in said(run(), "stress", "scenario_order_reversed"))


def test_a_constant_balance_sheet_keeps_loans_and_funding():
    rows = table(run(CONSTANT), "stress", "banks")
    assert (rows.groupby("bank")[["loans", "deposits", "held_securities"]].nunique() == 1).all().all()
    assert rows.assets.to_numpy() == pytest.approx((rows.liabilities + rows.equity).to_numpy())
    assert set(table(run(CONSTANT), "stress", "rounds").event) == {"default"}


def test_a_rate_is_not_needed_of_securities_that_a_bank_lacks():
    share = {"accounts.trading_securities.fixed_share": "0 * trading_securities / trading_securities"}
    assert table(run(share), "stress", "banks").equals(table(run(), "stress", "banks"))


@pytest.mark.parametrize("seed", range(4))
def test_larger_credit_losses_never_leave_more_capital(seed):
    random = np.random.default_rng(seed)
    sizes = {"capital": (95, 160), "cet1": (50, 95), "cash": (100, 300), "loans_all_a": (700, 1000)}
    frames = {
        "banks": lone_banks(
            *(
                {"bank": name, "weak": 0.1} | {key: random.uniform(*each) for key, each in sizes.items()}
                for name in "ABCD"
            )
        )
    }
    mild = 0.1 + random.uniform(0, 0.02, 4).cumsum()

    def capital(below_a):
        changes = CONSTANT | {
            "horizon": 4,
            "portfolios.all.below_a": "weak",
            "income.retention": 1,
            "scenarios": "s",
        }
        changes |= {"/scenarios": {"s": {"data": "banks", "values": {"weak": list(below_a)}}}}
        return table(run_lone(changes, frames), "stress", "banks").query("horizon > 0").capital.to_numpy()

    assert (capital(mild + random.uniform(0, 0.03, 4).cumsum()) < capital(mild)).all()
