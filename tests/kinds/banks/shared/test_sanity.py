"""The findings that every projection of banks shares, and the options that they point to."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.kinds.banks.shared.small_banks import CAPITAL, EARNINGS, banks, growing, path, stress
from tests.support import codes, faults_of, quarters, run_spec, said, shown, table

FLAT = {"diff(n)": 0}
PROJECTION = {
    "kind": "capital_projection",
    "portfolios": {"all": {"chargeoff_rate": "n"}},
    "revenue_rate": 0.02,
    "allowance_periods": 0,
    "tax_rate": 0,
    "retention": 1,
}


def one(results, code):
    (message,) = said(results, "stress", code)
    return message


def test_a_sensible_stress_raises_nothing():
    assert codes(stress(CAPITAL, baseline=FLAT, adverse={"diff(n)": 0.025}), "stress") == []


def test_scenarios_that_change_nothing_are_flagged():
    assert "'baseline' and 'adverse' give every bank" in one(
        stress(CAPITAL, baseline=FLAT, adverse=FLAT), "scenario_without_effect"
    )


def test_a_reversal_in_one_period_is_found_with_its_cause():
    # Adverse first releases provisions of 5, a quarter of which is kept: 0.125 points.
    results = stress(CAPITAL, horizon=3, baseline=FLAT, adverse={"diff(n)": [-0.01, 0.05, 0]})
    npl, capital = said(results, "stress", "scenario_order_reversed")
    assert (
        "better NPL ratio than 'baseline' for the system in 1 of 3 periods, by most in 2020Q1 (2.00% "
        "against 3.00%)" in npl
    )
    assert "(13.38% against 13.25%). The main cause is lower provisions, worth 0.50 points." in capital


def test_the_names_decide_which_scenario_is_worse():
    swapped = {"baseline": {"diff(n)": 0.002}, "adverse": FLAT}
    assert said(stress(CAPITAL, **swapped), "stress", "scenario_order_reversed")
    assert not said(stress(CAPITAL, one=swapped["baseline"], other=FLAT), "stress", "scenario_order_reversed")


def test_a_ratio_that_shrinking_loans_flatter_is_shown_beside_the_constant_one():
    results = stress(
        PROJECTION | {"growth": "g"},
        banks(g=0.0),
        2,
        baseline={"n": 0.02, "g": 0},
        adverse={"n": 0.06, "g": -0.1},
    )
    # A quarter's revenue is 7.5, against charge-offs of 5 and of 15.
    assert (
        "the system closes at 13.50% under 'baseline' and 11.50% under 'adverse'"
        in said(results, "stress", "capital_ratio_flatters")[0]
    )
    own = (130 - 7.5 - 6.75) / 810
    assert shown(results, "stress-constant")[-1] == [
        "2020Q2",
        f"{100 * own:.2f}",
        "0",
        "0",
        "11.50",
        "0",
        "0",
    ]


def test_the_constant_result_is_not_repeated_where_nothing_flatters():
    assert table(
        stress(CAPITAL, baseline=FLAT, adverse={"diff(n)": 0.025}), "stress", "constant_balance_sheet"
    ).empty


def test_capital_that_rises_under_stress_is_doubted():
    message = one(stress(CAPITAL, adverse={"diff(n)": 0.001}), "stress_without_loss")
    assert (
        "rises from 13.00% to 14.90%. The largest item of the bridge is net revenue, which adds 8.00"
        in message
    )


@pytest.mark.parametrize(
    ("paths", "changes", "words"),
    [
        ({"diff(n)": 0.004}, {}, "NPL ratio goes from 3.00% to 6.20%"),
        (FLAT, {"net_revenue": -8.0}, "loses 12% of its capital"),
        (FLAT, {"net_revenue": [-1.0, 40], "capital": [91.0, 130]}, "falls under the minimum for 1 bank"),
    ],
)
def test_a_baseline_in_distress(paths, changes, words):
    assert words in one(stress(CAPITAL, banks(**changes), baseline=paths), "baseline_in_distress")
    assert not said(stress(CAPITAL, banks(**changes), slump=paths), "stress", "baseline_in_distress")


def test_a_bank_that_opens_under_the_minimum_is_no_fault_of_the_baseline():
    assert not said(stress(CAPITAL, banks(capital=80.0), baseline=FLAT), "stress", "baseline_in_distress")


def with_history(**columns):
    return pd.concat(
        [
            banks(period, **{key: each[at] for key, each in columns.items()})
            for at, period in enumerate(quarters(16, "2016Q1"))
        ]
    )


@pytest.mark.parametrize(("ratio", "is_far"), [(0.059, False), (0.061, True)])
def test_a_ratio_beyond_its_history(ratio, is_far):
    frame = with_history(npl=[20.0, 40] * 7 + [30, 30])
    assert bool(said(stress(CAPITAL, frame, slump={"n": ratio}), "stress", "path_beyond_history")) == is_far


def test_growth_beyond_its_history():
    frame = with_history(loans=1000 * np.cumprod([1.01, 1.02] * 8))
    assert not said(
        stress(CAPITAL | {"credit_growth": 0.029}, frame, calm=FLAT), "stress", "path_beyond_history"
    )
    assert "growth of the system's loans" in one(
        stress(CAPITAL | {"credit_growth": 0.031}, frame, calm=FLAT), "path_beyond_history"
    )


def test_a_new_banks_growth_is_doubted_and_can_be_capped():
    frame = with_history(
        loans=[[1000.0, each] for each in [np.nan] * 13 + [10, 30, 90]],
        npl=[None] * 16,
        x=np.arange(16.0) % 3,
    )
    frame, growth, paths = frame.dropna(subset="loans"), {"data": "d", "driver": "x"}, FLAT | {"x": 1}
    wild = stress(CAPITAL | {"credit_growth": growth}, frame, 2, calm=paths)
    assert "the loans of Beech change by up to 200% in one period" in one(wild, "growth_implausible")
    capped = stress(CAPITAL | {"credit_growth": growth | {"ceiling": 0.1}}, frame, 2, calm=paths)
    assert path(capped, "loans", "calm", "Beech") == pytest.approx([90, 99, 108.9])
    assert not said(capped, "stress", "growth_implausible")


def test_a_ceiling_below_the_floor_is_refused():
    growth = "{data: d, driver: n, floor: 0.1, ceiling: 0}"
    step = (
        f"{{kind: capital_stress, npl: {{ratio: n}}, interest_rate: 0, retention: 1, credit_growth: "
        f"{growth}}}"
    )
    faults = faults_of(
        f"title: T\ndata: {{d: {{entity: bank, time: quarter}}}}\nsteps: {{s: {step}}}", d=banks()
    )
    assert any("'ceiling' is below 'floor'" in each for each in faults)


def test_dividends_under_the_minimum_are_flagged_and_can_be_stopped():
    frame = banks(capital=[75.0, 130])
    assert "dividends of 22.5 are paid by 1 bank" in one(
        stress(CAPITAL, frame, 3, calm=FLAT), "dividends_under_minimum"
    )
    stopped = stress(CAPITAL | {"restrict_dividends": True}, frame, 3, calm=FLAT)
    assert path(stopped, "capital", "calm") == pytest.approx([75, 85, 90, 92.5])
    assert path(stopped, "capital", "calm", "Beech")[-1] == pytest.approx(137.5)
    assert not said(stopped, "stress", "dividends_under_minimum")


def allocation(frame, expense, **options):
    paths = {"growth": "g", "provisions": "p", "writeoffs": 0, "risk_weight": 1}
    step = {
        "kind": "loss_allocation",
        "data": "banks",
        "scenarios": "adverse",
        "tax_rate": 0,
        "retention": 0.5,
    }
    step |= {"credit": {"data": "system", "portfolios": {"all": paths}}} | options
    spec = {
        "title": "T",
        "data": {"banks": {"entity": "bank", "time": "quarter"}, "system": {"time": "quarter"}},
        "scenarios": {
            "adverse": {"data": "system", "horizon": 4, "values": {"g": -0.02, "p": list(expense)}}
        },
        "steps": {"stress": step},
    }
    return run_spec(
        json.dumps(spec), banks=frame, system=pd.DataFrame({"quarter": ["2019Q4"], "g": 0.0, "p": 0.0})
    )


def test_a_loss_takes_back_no_dividend_that_was_never_paid():
    results = allocation(
        banks(capital=50.0), [0, 0.02, 0, 0], restrict_dividends=True, constant_balance_sheet=True
    )
    assert path(results, "capital") == pytest.approx([50, 60, 50, 60, 70])


def test_the_market_risk_multiplier_is_apart_from_the_minimum():
    frame, paths = banks(market_risk=20.0), growing(0)
    tied = stress(EARNINGS | {"minimum_car": 0.045}, frame, calm=paths)
    assert "at 10.64%, not 9.00%" in one(tied, "default_matters")
    for minimum in (0.045, 0.125):
        apart = stress(EARNINGS | {"minimum_car": minimum, "market_risk_multiplier": 12.5}, frame, calm=paths)
        assert (
            table(apart, "stress", "system").car[0] == table(apart, "stress", "history").car[0] == 130 / 1250
        )
        assert not said(apart, "stress", "default_matters")


def test_a_default_is_flagged_only_where_it_matters():
    def weights(name, growth):
        step = CAPITAL | {"npl": {name: {"ratio": "n"}}, "risk_weights": {}, "credit_growth": growth}
        return said(stress(step, horizon=1, calm=FLAT), "stress", "default_matters")

    assert (
        "risk weight of 'mortgages' is 1. With 0.5, as for mortgages, the system would close 'calm' at "
        f"{132.3125 / 1025:.2%}, not {132.3125 / 1050:.2%}" in weights("mortgages", 0.05)[0]
    )
    assert weights("mortgages", 0.01) == weights("mortgage", 0.05) == []


def random_banks(random):
    loans = random.uniform(200, 2000, 5)
    ratios = random.uniform(0.005, 0.08, 5)
    amounts = {
        "loans": loans,
        "loans_all": loans,
        "npl": ratios * loans,
        "npl_all": ratios * loans,
        "n": ratios,
    }
    shares = {
        "assets": (1.2, 2),
        "rwa": (0.6, 1.2),
        "capital": (0.02, 0.2),
        "equity": (0.05, 0.2),
        "allowance": (0, 0.03),
    }
    shares |= dict.fromkeys(("ebt", "net_revenue", "net_income"), (-0.02, 0.05))
    return banks(
        bank=list("ABCDE"),
        **amounts,
        **{name: loans * random.uniform(*each, 5) for name, each in shares.items()},
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["earnings", "capital", "projection", "allocation"])
def test_larger_credit_losses_never_leave_more_capital(kind, seed):
    random = np.random.default_rng(seed)
    frame, constant = random_banks(random), {"constant_balance_sheet": True}
    mild = random.uniform(0, 0.02, 4)
    worse = mild + random.uniform(0, 0.02, 4) * random.integers(2, size=4)
    taxed = constant | {"tax_rate": random.uniform(0, 0.5), "retention": 1}

    def capital(losses):
        if kind == "allocation":
            results = allocation(frame, losses, **taxed)
        elif kind == "earnings":
            buffer = {"when": "during(2020Q2, 2020Q3)", "size": "0.004 * loans"}
            step = EARNINGS | constant | {"dynamic_provisions": buffer, "charge_opening_loss": True}
            results = stress(step, frame, 4, adverse=growing(list(20 * losses), -0.02))
        elif kind == "capital":
            step = CAPITAL | taxed | {"interest_rate": 0.1, "writeoff_rate": 0.3, "credit_growth": -0.03}
            results = stress(step, frame, 4, adverse={"diff(n)": list(losses)})
        else:
            step = PROJECTION | taxed | {"growth": -0.03, "allowance_periods": 2}
            results = stress(step, frame, 4, adverse={"n": list(4 * losses)})
        return table(results, "stress", "banks")[["capital", "car"]].to_numpy()

    assert (capital(worse) <= capital(mild) + 1e-9).all()
    assert (capital(worse) < capital(mild)).any() == (worse > mild).any()
