import copy
import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.report.document import build_document
from estimation.report.publication import without_units
from tests.support import codes, faults_of, quarters, run_spec, shown, table

BANK = {
    "quarter": "2019Q4",
    **dict(zip([f"loans_all_{rating}" for rating in "abcde"], [920.0, 40, 20, 10, 10], strict=True)),
    "cash": 120.0,
    "trading_securities": 200.0,
    "held_securities": 0.0,
    "other_assets": 100.0,
    "provisions": 20.0,
    "deposits": 1000.0,
    "other_liabilities": 200.0,
    "equity": 200.0,
    "cet1": 150.0,
    "capital": 200.0,
    "rwa": 1080.0,
    "market_risk": 9.0,
    "ebt": 20.0,
}
BANKS = pd.DataFrame([{"bank": "Alder"} | BANK, {"bank": "Birch"} | BANK | {"cet1": 100.0, "capital": 110.0}])
FRAMES = {
    "banks": BANKS,
    "macro": pd.DataFrame({"quarter": quarters(40, "2010Q1"), "policy": 0.02, "risky": 0.1, "cpi": 100.0}),
    "claims": pd.DataFrame(
        {"bank": ["Alder", "Birch"], "quarter": "2019Q4", "Alder": 0.0, "Birch": [30.0, None]}
    ),
    "bonds": pd.DataFrame(
        {"holder": ["Abroad", "Alder", "Birch"], "quarter": "2019Q4", "bonds_y": [600, 200, 200]}
    ),
}
PANEL = {"file": "file.csv", "entity": "bank", "time": "quarter"}
SPEC = {
    "title": "Two banks",
    "data": {
        "macro": {"file": "macro.csv", "time": "quarter"},
        "banks": PANEL | {"join": "macro"},
        "claims": PANEL,
        "bonds": PANEL | {"entity": "holder"},
    },
    "scenarios": {
        "adverse": {"data": "macro", "horizon": 4, "values": {"policy": 0.04, "risky": 0.14, "cpi": 125}}
    },
    "steps": {
        "sale": {
            "kind": "fire_sale",
            "data": "bonds",
            "bands": {"y": 60},
            "curve": {"level": 0.0},
            "sellers": {"Abroad": 0.5},
            "alpha": 0.1,
        },
        "stress": {
            "kind": "bank_simulation",
            "data": "banks",
            "scenarios": "adverse",
            "horizon": 1,
            "portfolios": {
                "all": {
                    "below_a": "risky",
                    "provisions": [0, 0.025, 0.2, 0.5, 1],
                    "amortisation": 0.4,
                    "rate": 0.08,
                    "fixed_share": 0.5,
                    "renewal": 0.4,
                }
            },
            "accounts": {
                "deposits": {"rate": 0.02},
                "other_liabilities": {"rate": 0.03, "fixed_share": 1, "renewal": 0},
            },
            "income": {"policy_rate": "policy", "noninterest": -8, "tax_rate": 0.25, "retention": 0.6},
            "funding": {"liability_growth": 0},
            "contagion": {"market": "sale", "interbank": "claims"},
        },
    },
}
DOWNGRADE = {"portfolio": "all", "loans": 100, "to": "E"}


def spec(changes):
    """`changes` are by dotted path, from the step `stress` or, after a slash, from the top of the spec."""
    whole = copy.deepcopy(SPEC)
    for path, value in changes.items():
        *parents, key = (path[1:] if path.startswith("/") else f"steps.stress.{path}").split(".")
        block = whole
        for parent in parents:
            block = block.setdefault(parent, {})
        block[key] = value
    return json.dumps(whole)


def run(changes=None, **frames):
    return run_spec(spec(changes or {}), **FRAMES | frames)


def bank(results, name="Alder"):
    return table(results, "stress", "banks").set_index(["bank", "horizon"]).loc[name]


def losses(results):
    return table(results, "stress", "losses").groupby("source").cumulative.last()


def test_one_period_step_by_step():
    # The 96 that is repaid is lent again. Each of B to E gains a point, so 930 performs, and provisions rise
    # by 10 × (0.025 + 0.2 + 0.5 + 1). Rates rise 2 points, on half the loans and a tenth of the other half.
    interest = (930 * (0.08 + 0.02 * 0.55) - 1000 * 0.04 - 200 * 0.03) / 4
    market = 200 * (1 - np.exp(-0.1 * 0.3))
    profit = interest - 2 - 17.25 - market
    results = run({"shocks.adverse.sale": "2020Q1"}, banks=BANKS.assign(cet1=150.0, capital=200.0))
    expected = {
        "loans": 1000,
        "npl": 70,
        "provisions": 37.25,
        "net_interest": interest,
        "profit": profit,
        "tax": 0,
        "cash": 118 + interest,
        "equity": 200 + profit,
        "cet1": 150 + profit,
        "earnings": 15 + profit,
        "rwa": 1100 - 37.25 + (200 - market) / 2,
        "liquidity_ratio": (118 + interest + 200 - market) / 150,
    }
    assert bank(results).loc[1, list(expected)].to_dict() == pytest.approx(expected)
    assert bank(results).car[0] == pytest.approx(200 / 1180)
    assert_allclose(losses(results)[["migration", "market"]], [2 * 17.25, 2 * market])
    assert codes(results, "stress") == []


def test_a_profit_is_taxed_and_shared_and_joins_cet1_at_the_years_end():
    alder = bank(run({"horizon": 4, "portfolios.all.below_a": None}))
    retained = (alder.profit * 0.75 * 0.6).cumsum()
    assert (alder.profit[1:] > 0).all()
    assert_allclose(alder.capital, 200 + retained)
    assert_allclose(alder.cet1, [150, 150, 150, 150, 150 + retained[4]])


def test_downgrades_come_in_parts_and_do_not_shrink_with_the_bank():
    downgrade = DOWNGRADE | {"start": "2020Q2", "periods": 2}
    changes = {"horizon": 4, "portfolios.all.below_a": None, "funding.liability_growth": -0.03}
    results = run(changes | {"shocks.adverse.downgrades.firms": downgrade})
    rows = table(results, "stress", "losses").query("source == 'downgrades'")
    assert_allclose(rows.loss, [0, 0, 98, 98, 0], atol=1e-9)  # Each bank had provided for 2 of the 100.


def test_released_provisions_meet_their_share_of_the_expense():
    changes = {"portfolios.all.countercyclical": [0.01, 0, 0, 0, 0], "credit.writeoff_rate": 0}
    banks = BANKS.assign(cet1=150.0, capital=200.0)
    assert losses(run(changes, banks=banks)).countercyclical == pytest.approx(2 * -0.4)
    released = run(changes | {"shocks.adverse.release": "2020Q1"}, banks=banks)
    assert losses(released).countercyclical == pytest.approx(2 * -0.4 * 17.25)


@pytest.fixture(scope="module")
def crisis():
    shocks = {"sale": "2020Q1", "downgrades": {"firms": DOWNGRADE | {"loans": 30}}}
    changes = {"horizon": 4, "shocks.adverse": shocks, "credit.writeoff_rate": 0.4, "prices": "cpi"}
    return run(changes | {"funding": {"credit_growth": -0.03}})


def test_a_default_is_logged_and_charged_to_the_lender(crisis):
    log = table(crisis, "stress", "rounds")
    assert log[["period", "round", "bank", "event", "cause"]].to_numpy().tolist()[:2] == [
        ["2020Q1", 1, "Birch", "sale", "cet1, car"],
        ["2020Q1", 1, "Birch", "default", "car"],
    ]
    assert losses(crisis).interbank == 30
    assert table(crisis, "stress", "contagion").defaulted_share.tolist() == [0.5] * 4
    assert "banks_default" in codes(crisis, "stress")
    assert shown(crisis, "stress-rounds")[2][:6] == ["2020Q1", "1", "Birch", "Default", "capital", "30"]
    assert shown(crisis, "stress-shocks")[1:] == [
        ["Firms: loans drop to E", "2020Q1", "60"],
        ["Other investors sell bonds", "2020Q1", "300"],
    ]


def test_the_tables_agree_with_each_other(crisis):
    banks, system = (table(crisis, "stress", name) for name in ("banks", "system"))
    assert_allclose(banks.assets, banks.liabilities + banks.equity)
    assert losses(crisis).sum() == pytest.approx(
        (system.net_interest + system.noninterest - system.profit).sum()
    )
    bridge = table(crisis, "stress", "bridge").value
    assert bridge[:-1].sum() == pytest.approx(system.car.iloc[-1])
    final = table(crisis, "stress", "ratings").iloc[-1]
    assert final.share_c + final.share_d + final.share_e == pytest.approx(system.npl_ratio.iloc[-1])


def test_the_feedback_makes_credit_grow_as_assumed(crisis):
    assert table(crisis, "stress", "feedback").converged.all()
    growth = table(crisis, "stress", "credit_growth").iloc[-1]
    assert_allclose([growth.nominal + 1, growth.real + 1], [0.97**4, 0.97**4 / 1.25], rtol=1e-5)


@pytest.mark.parametrize(("growth", "why"), [(0.24, "targets stop them"), (-0.2, "not repaid fast enough")])
def test_the_feedback_says_why_it_fails(growth, why):
    results = run({"funding": {"credit_growth": growth}})
    (finding,) = (each for each in results.steps["stress"].findings if each.code == "feedback_not_converged")
    assert why in finding.message
    assert table(results, "stress", "feedback").liability_growth[0] == pytest.approx(growth)


def test_a_report_for_publication_names_no_bank(crisis):
    def text(results):
        return " ".join(str(block) for _, block in build_document(results).tables())

    published = without_units(crisis.model_copy(update={"withheld_units": ["Alder", "Birch"]}))
    assert "Birch" in text(crisis)
    assert "Birch" not in text(published) + str(crisis.all_findings())
    assert shown(published, "stress-contagion") == shown(crisis, "stress-contagion")


def funding_model(formula="growth(deposits) ~ lag(solvency, 1) + lag(weak, 1)"):
    """Deposits grow by a tenth of last period's capital over assets, less a fifth of it under 10%."""
    rng, rows = np.random.default_rng(0), []
    for name, last in (("Alder", 200.0), ("Birch", 110.0)):
        capital = np.append(rng.uniform(80, 220, 19), last)
        solvency = capital / 1400
        deposits = np.cumprod(np.append(1, 1 + (0.1 - 0.2 * (solvency < 0.1)) * solvency)[:-1])
        deposits += rng.normal(0, 1e-6, 20)  # An exact fit is refused.
        columns = {"deposits": 1000 * deposits / deposits[-1], "capital": capital, "rumour": rng.random(20)}
        rows.append(
            pd.DataFrame({"bank": name, "quarter": quarters(20, "2015Q1"), "assets": 1400.0} | columns)
        )
    variables = {"solvency": "capital / assets", "weak": "solvency * (solvency < 0.1)"}
    changes = {
        "/data.history": PANEL | {"variables": variables},
        "/steps.funding": {"kind": "panel", "data": "history", "formula": formula, "estimators": "fe"},
        "funding.deposits": {"model": "funding"},
        "horizon": 3,
    }
    return changes, pd.concat(rows)


def test_the_panel_model_shares_out_funding_by_the_simulated_ratios():
    changes, history = funding_model()
    banks = table(run(changes, history=history), "stress", "banks").pivot(index="horizon", columns="bank")
    solvency, deposits = (banks.capital / banks.assets).to_numpy(), banks.deposits.to_numpy()
    grown = (deposits * (1 + (0.1 - 0.2 * (solvency < 0.1)) * solvency))[:-1]
    assert_allclose(deposits[1:], 2000 * grown / grown.sum(axis=1, keepdims=True), rtol=1e-5)
    assert deposits[-1, 1] < 980


@pytest.mark.parametrize(("scale", "warnings"), [(1, 0), (0.25, 1)])
def test_a_funding_model_must_measure_the_accounts_as_the_simulation_does(scale, warnings):
    changes, history = funding_model("growth(deposits) ~ lag(solvency, 1)")
    found = run(changes, history=history.assign(capital=scale * history.capital)).steps["stress"].findings
    assert sum("disagree on capital," in each.message for each in found) == warnings


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("growth(deposits) ~ solvency", "must be lagged"),
        ("growth(deposits) ~ lag(rumour, 1)", "rumour, which the simulation does not project"),
        ("growth(deposits, 4) ~ lag(solvency, 1)", "It must explain growth(deposits)"),
    ],
)
def test_a_funding_model_that_cannot_be_simulated_is_refused(formula, message):
    changes, history = funding_model(formula)
    assert message in run(changes, history=history).steps["stress"].error


@pytest.mark.parametrize(
    ("changes", "frames", "code"),
    [
        ({"contagion": {}}, {}, "contagion_left_out"),
        ({"outflows.deposits": 0.5}, {}, "opening_breach"),
        ({"portfolios.all.risk_weight": 0.2}, {}, "opening_mismatch"),
        ({"portfolios.all.provisions": [0.1, 0.1, 0.2, 0.5, 1]}, {}, "opening_mismatch"),
        ({}, {"banks": BANKS.assign(npl=80.0)}, "opening_mismatch"),
        ({}, {"banks": BANKS.assign(net_revenue=90.0)}, "opening_mismatch"),
        ({"/scenarios.adverse.values.risky": 0.01}, {}, "rating_shares_cut"),
        ({"funding.liability_growth": -0.1}, {}, "capital_ratio_flatters"),
        ({}, {"bonds": FRAMES["bonds"].assign(bonds_y=0.2)}, "holdings_disagree"),
        ({}, {"claims": FRAMES["claims"].rename(columns={"Birch": "Brich"})}, "interbank_unmatched"),
        ({}, {"claims": FRAMES["claims"].assign(Cedar=20.0)}, "interbank_unmatched"),
    ],
)
def test_doubtful_input_gets_a_finding(changes, frames, code):
    assert code in codes(run(changes, **frames), "stress")


@pytest.mark.parametrize(
    ("changes", "frames", "message"),
    [
        ({}, {"banks": BANKS.assign(equity=[200.0, 150.0])}, "does not balance in 2019Q4 for Birch"),
        ({}, {"banks": BANKS.assign(capital=2000.0)}, "capital is above assets"),
        ({"prices": "cpi - 100"}, {}, "Give a price index"),
        ({"shocks.adverse.downgrades.all": DOWNGRADE | {"periods": 2}}, {}, "ends after 1 of them"),
        ({}, {"banks": BANKS.assign(loans=1500.0)}, "portfolios do not add up to loans"),
        ({}, {"banks": BANKS.drop(columns="loans_all_c")}, "need a column 'loans_all_c'"),
        ({}, {"claims": FRAMES["claims"].assign(Birch=[500.0, 0])}, "claims are above other_assets"),
        ({}, {"claims": FRAMES["claims"].assign(Alder=1.0)}, "claim on the bank itself"),
        ({}, {"claims": FRAMES["claims"].assign(quarter="2018Q4")}, "no claim between these banks"),
        ({}, {"bonds": FRAMES["bonds"][:2]}, "no cash flows in the 'fire_sale' step in 2019Q4 for Birch"),
        ({"income.policy_rate": "100 * policy"}, {}, "divide it by 100"),
        ({"funding.liability_growth": 1.2}, {}, "divide it by 100"),
        ({"horizon": 5}, {}, "gives no value of risky for 2021Q1"),
        ({"shocks.adverse.sale": "2020Q3"}, {}, "outside the projection"),
        ({"shocks.adverse.sale": "2020Q1", "/steps.sale.sellers": {}}, {}, "nobody sells"),
        ({"shocks.adverse.sale": "2020Q1", "/steps.sale.sellers": {"Alder": 1}}, {}, "include Alder"),
        ({"portfolios.all.renewal": [0.1, 0.2]}, {}, "2 values for 1 period"),
        ({"shocks.adverse.downgrades.all": DOWNGRADE | {"loans": 1001}}, {}, "more than the portfolio"),
    ],
)
def test_bad_input_is_refused_with_its_cause(changes, frames, message):
    assert message in run(changes, **frames).steps["stress"].error


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"funding.credit_growth": 0}, "exactly one of 'credit_growth'"),
        ({"credit.split": [0.5, 0.5, 0.5, 0]}, "adds up to 1.5"),
        ({"contagion": {}, "shocks.adverse.sale": "2020Q1"}, "needs a 'fire_sale' step"),
        ({"shocks.adverse.release": "2020Q1"}, "nothing to 'release'"),
        ({"shocks.severe.sale": "2020Q1"}, "not among 'scenarios'"),
        ({"shocks.adverse.downgrades.x": DOWNGRADE | {"notches": 1}}, "exactly one of 'notches'"),
        ({"shocks.adverse.downgrades.x": DOWNGRADE | {"portfolio": "al"}}, "Did you mean 'all'?"),
        ({"portfolios.all.countercyclical": [0, 0, 0, 0, 0.1]}, "add up to over 1"),
    ],
)
def test_options_that_conflict_are_refused(changes, message):
    assert message in faults_of(spec(changes), **FRAMES)[0]
