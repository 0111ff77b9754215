import numpy as np
import pytest

from tests.kinds.banks.shared.worked_accounts import CAR, messages
from tests.kinds.banks.shared.worked_earnings import (
    GROWTH,
    MINIMUM,
    PORTFOLIOS,
    SHEETS,
    run,
    steady,
    work_out,
)

OPENING = SHEETS.assign(period="2019Q4")
WORKED = work_out()
ADVERSE = {"adverse": GROWTH["adverse"]}


def found(code, banks=OPENING, growth=ADVERSE, **options):
    return messages(run(banks, growth, **options), "stress", code)


def only(**paths):
    """Nothing else moves."""
    return {"adverse": steady(0, 0) | paths}


def test_the_summed_shortfall_is_given_at_its_peak():
    peak = WORKED.shortfall("Adverse")[:, 2].sum()
    assert found("banks_under_minimum") == [
        "Under 'adverse', the capital ratio is below 10.5% at some point for 2 of 4 banks (1 from the "
        "start). "
        f"The summed shortfall peaks at {peak:.1f} in 2020Q2."
    ]


def test_a_bank_is_under_the_minimum_by_the_smallest_amount():
    required = MINIMUM * SHEETS.rwa + SHEETS.market_risk
    assert found("banks_under_minimum", OPENING.assign(capital=required), only()) == []
    (message,) = found("banks_under_minimum", OPENING.assign(capital=required - [0, 0, 1e-4, 0]), only())
    assert "1 of 4 banks (1 from the start). The summed shortfall peaks at 0.0001 in 2019Q4." in message


@pytest.mark.parametrize(("lowest", "is_negative"), [(0.01, False), (-0.01, True)])
def test_negative_capital_is_counted(lowest, is_negative):
    capital = [233, 120, lowest - WORKED.scenarios["Adverse"]["losses"][2].sum(), 71]
    (message,) = found("banks_under_minimum", OPENING.assign(capital=capital))
    assert ("Capital is negative for 1 bank," in message) == is_negative


def test_a_large_shortfall_is_written_out():
    # Birch needs 0.105 × 870 + 2.1 = 93.45.
    (message,) = found("banks_under_minimum", OPENING.assign(capital=[233, -1141, 157, 71]), only())
    assert "peaks at 1,234 in" in message


def test_the_system_is_in_loss_once_its_summed_earnings_are_negative():
    lowest = WORKED.total("Adverse", "earnings")[2]
    above, below = (OPENING.assign(ebt=SHEETS.ebt.add([0, 0, 0, each - lowest])) for each in (0.01, -0.01))
    assert found("system_in_loss", above) == []
    assert found("system_in_loss", below) == [
        "Under 'adverse', the system as a whole makes a loss. It is deepest in 2020Q2, with 2 of 4 banks "
        "in loss."
    ]


def test_a_loss_that_is_deepest_at_the_end_may_go_deeper():
    (message,) = found("system_in_loss", growth={"adverse": steady(0.3, 0)})
    assert message.endswith("in loss. That is the last period: a longer 'horizon' may show worse.")
    assert "deepest in 2020Q4" in message


def test_an_opening_loss_counts_only_while_it_lasts():
    # NPLs of firms fall by 11.9 a tenth, which releases over 10.
    banks = OPENING.assign(ebt=[3, -9, -4, 2])
    assert found("system_in_loss", banks, only(npl_firms=[-0.1, 0, 0, 0])) == []
    assert "deepest in 2020Q1" in found("system_in_loss", banks, only(npl_firms=[-0.05, -0.05, 0, 0]))[0]


def test_npls_above_loans_in_one_portfolio():
    banks = OPENING.assign(npl_mortgage=[6, 345, 19, 4])  # Half of Birch's mortgages.
    assert found("npl_above_loans", banks, only(npl_mortgage=[0, 1, -0.5, 0])) == []
    (message,) = found("npl_above_loans", banks, only(npl_mortgage=[0, 1.001, -0.5, 0]))
    assert "some bank's projected NPLs exceed its loans in mortgage, which" in message


def test_npls_above_all_of_a_banks_loans_are_reported_once_with_their_first_period():
    banks = OPENING.assign(npl_firms=[31, 235, 58, 7], npl_mortgage=[6, 345, 19, 4])
    doubling, beyond = [0, 1, 0, -0.5], [0, 1, 0.001, 0]
    assert found("npl_above_loans", banks, only(npl_firms=doubling, npl_mortgage=doubling)) == []
    (message,) = found("npl_above_loans", banks, only(npl_firms=doubling, npl_mortgage=beyond))
    assert message.startswith("Under 'adverse', projected NPLs exceed loans for 1 bank, first in 2020Q3.")


@pytest.mark.parametrize(
    ("stock", "quiet", "loud", "words"),
    [
        ("loans_mortgage", 0.2499, 0.2501, "the loans of mortgage change by up to 25.01% in one period"),
        ("loans_firms", -0.2499, -0.2501, "the loans of firms change by up to 25.01% in one period"),
        ("npl_mortgage", 0.999, 1.001, "the NPLs of mortgage grow by up to 100.1% in one period"),
    ],
)
def test_growth_that_is_doubted(stock, quiet, loud, words):
    assert found("growth_implausible", growth=only(**{stock: [0.01, quiet, 0.02, 0]})) == []
    (message,) = found("growth_implausible", growth=only(**{stock: [0.01, loud, 0.02, 0]}))
    assert words in message


@pytest.mark.parametrize(
    ("stock", "taken", "refused"), [("loans_firms", 1, 1.001), ("npl_firms", -1, -1.001)]
)
def test_growth_that_is_refused(stock, taken, refused):
    steps = [run(OPENING, only(**{stock: [0.01, 0, 0, each]})).steps["stress"] for each in (taken, refused)]
    assert steps[0].status == "ok"
    assert f"{stock} grows by {100 * refused:.1f}% in one period" in steps[1].error


@pytest.mark.parametrize("key", ["interest_rate", "margin"])
def test_an_annual_rate_above_60_percent_at_any_bank_is_doubted(key):
    portfolios = PORTFOLIOS | {"mortgage": PORTFOLIOS["mortgage"] | {key: "own"}}
    quiet, loud = (
        found("rate_implausible", OPENING.assign(own=[0.1, each, 0.2, 0.3]), portfolios=portfolios)
        for each in (0.6, 0.601)
    )
    assert quiet == []
    assert loud == [f"A portfolio's '{key}' reaches 60.1% a year. If it is in percent, divide it by 100."]


@pytest.mark.parametrize(
    ("key", "taken", "refused", "words"),
    [
        ("margin", -1, -1.01, "is below -1"),
        ("interest_rate", 0, -0.01, "is below 0"),
        ("provisioning_rate", 5, 5.01, "is above 5"),
        ("risk_weight", 12.5, 12.51, "is above 12.5"),
    ],
)
def test_the_bounds_of_a_portfolios_rates(key, taken, refused, words):
    steps = [
        run(OPENING, ADVERSE, portfolios=PORTFOLIOS | {"firms": PORTFOLIOS["firms"] | {key: each}}).steps[
            "stress"
        ]
        for each in (taken, refused)
    ]
    assert steps[0].status == "ok"
    assert f"'portfolios.firms.{key}' ({refused}) {words} in 2019Q4" in steps[1].error


def test_only_portfolios_with_loans_and_no_npls_are_stuck_at_zero():
    banks = OPENING.assign(npl_mortgage=[0, 0, 0.01, 0], loans_mortgage=[0.5, 690, 340, 0])
    (message,) = found("npl_stays_zero", banks)
    assert message.startswith("For 2 banks, a portfolio (mortgage) has loans but no NPLs.")


def test_a_buffer_that_one_scenario_uses_is_not_unused():
    assert found("buffer_unused", growth=GROWTH) == []
    (message,) = found("buffer_unused", growth={"baseline": GROWTH["baseline"]})
    assert "its trigger, growth(npl_firms) > 0.5, can hold" in message


def test_the_scenario_that_ends_with_the_lowest_earnings_flatters_from_a_twentieth_of_a_point():
    # No bank makes a loss, so the ratios differ only by the lending of the last quarter.
    def scenarios(lending):
        slump = steady(0.02, 0) | {"loans_firms": [0, 0, 0, lending]}
        return {"boom": steady(0, 0) | {"loans_firms": [0, 0, 0, 0.05]}, "slump": slump}

    assert found("capital_ratio_flatters", growth=scenarios(0.049)) == []
    worked = work_out(scenarios(0.03))
    slump, boom = np.round([100 * worked.system(each, CAR)[-1] for each in ("Slump", "Boom")], 2)
    (message,) = found("capital_ratio_flatters", growth=scenarios(0.03))
    assert message.startswith(
        "'slump' is the worse scenario, yet gives a better capital ratio than 'boom' for the system in 1 "
        f"of 4 periods, by most in 2020Q4 ({slump:.2f}% against {boom:.2f}%)"
    )
