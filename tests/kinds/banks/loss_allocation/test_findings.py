"""Each finding just past its threshold, with its numbers, and absent just before it."""

import numpy as np
import pandas as pd
import pytest

from tests.kinds.banks.loss_allocation.cases import BANKS, run
from tests.kinds.banks.shared.variants import messages
from tests.support import table

CARDS = "credit.portfolios.cards"
# All lend on cards alone and have no market risk. Capital is 511, RWA 4,250, loans 1,000 and revenue 195.
SIMPLE = BANKS.assign(loans_cards=200.0, loans_mortgage=0.0, loans_firms=0.0, market_risk=0.0)
PLAIN = {"market": ..., "horizon": 4, "tax_rate": 0, "retention": 1}


def said(code, changes, **frames):
    return " ".join(messages(run(changes, **frames), "losses", code))


def paths(scenario, **values):
    return {f"/scenarios.{scenario}.values.{name}": path for name, path in values.items()}


@pytest.mark.parametrize(
    ("series", "key", "limit"), [("g", "growth", -0.5), ("p", "provisions", 0.2), ("w", "writeoffs", 0.2)]
)
def test_a_first_year_that_looks_like_percent(series, key, limit):
    def message(total):
        year = total * np.array([0.1, 0.4, 0.3, 0.2, 0.6, 0.6])
        return said("credit_path_implausible", paths("crunch", **{series: year.tolist()}))

    assert not message(0.99 * limit)
    assert message(1.01 * limit) == (
        f"Under 'crunch', '{key}' of cards comes to as much as {101 * abs(limit):.1f}% of loans in a year. "
        "If it is in percent, divide it by 100."
    )


def test_write_offs_that_turn_negative_once():
    assert not said("writeoffs_negative", {f"{CARDS}.writeoffs": "max(w - 0.01, 0)"})
    message = said("writeoffs_negative", {f"{CARDS}.writeoffs": "w - 0.0091"})  # The lowest is 0.009.
    assert message.startswith("Under 'calm', write-offs of cards turn negative,")
    assert "crunch" not in message


def test_a_ratio_that_rises_while_capital_falls():
    def message(expense):
        """All of it in the first quarter. Loans shrink by a tenth in the last, and RWA to 3,825."""
        path = paths("crunch", g=[0, 0, 0, -0.1, 0, 0], p=[expense / 1000, 0, 0, 0, 0, 0], w=0)
        return said("capital_ratio_flatters", PLAIN | path | {"scenarios": "crunch"}, banks=SIMPLE)

    assert not message(194.9)
    assert not message(195 + 51.2)  # Over a tenth of capital.
    assert (
        f"its ratio rises to {100 * 460 / 3825:.4g}% because its risk-weighted assets shrink. On the "
        f"opening ones it would be {100 * 460 / 4250:.4g}%."
    ) in message(195 + 51)


def test_less_capital_than_another_scenario_with_a_higher_ratio():
    def message(expense):
        """The calm scenario ends with 706 on 4,250."""
        crunch = paths("crunch", g=[0, 0, 0, -0.1, 0, 0], p=[0, 0, 0, expense / 1000, 0, 0], w=0)
        return said("capital_ratio_flatters", PLAIN | crunch | paths("calm", g=0, p=0, w=0), banks=SIMPLE)

    assert not message(0)
    assert "for 3 of 5 banks in 2022Q2" in message(70.7)
    assert f"({646 / 3825:.2%} against {706 / 4250:.2%}). The main cause is lower risk-weighted" in message(
        60
    )


def test_a_path_of_all_the_loans_in_one_period_is_refused():
    error = run(paths("crunch", g=[0.1, -1, 0.2, 0, 0, 0])).steps["losses"].error
    assert "Under 'crunch', 'growth' of cards (g) reaches -1 in one period." in error


def test_both_steps_need_the_same_banks_at_the_same_date():
    other = {"/data.others": {"entity": "bank", "time": "quarter"}, "/steps.market.data": "others"}
    assert "has Elm. Give both" in run(other, others=BANKS.head(4)).steps["losses"].error
    error = run(other, others=BANKS.assign(quarter="2021Q1")).steps["losses"].error
    assert "the positions of 2021Q1, and this one those of 2021Q2" in error


def test_yearly_data_take_a_years_revenue_and_twelve_months_of_repricing_in_one_period():
    system = pd.DataFrame({"quarter": ["2020", "2021"], "g": 0.0, "p": 0.0, "w": 0.0})
    results = run({"horizon": 1, "tax_rate": 0}, banks=SIMPLE.assign(quarter="2021"), system=system)
    market = table(results, "market", "losses").set_index(["scenario", "source"]).loss["crunch"]
    profit = 195 - 1000 * (0.003 + 0.012) - market.total + market.repricing * 3 / 15
    assert table(results, "losses", "system").earnings.iloc[-1] == pytest.approx(profit)
