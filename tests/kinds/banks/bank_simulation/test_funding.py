"""A panel model of a liability's growth shares it out among the banks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.bank_simulation.cases import lone_banks, run_lone
from tests.kinds.banks.shared.variants import messages
from tests.support import quarters, table

BANKS = lone_banks(
    {"market_risk": 4.5},
    {
        "bank": "Birch",
        "market_risk": 2.7,
        "capital": 125.0,
        "ebt": -8.0,
        "cash": 330.0,
        "other_liabilities": 310.0,
    },
)
FORMS = {
    "growth({})": lambda fitted: fitted,
    "100 * growth({})": lambda fitted: fitted,
    "diff(log({}))": np.expm1,
    "100 * diff(log({}))": np.expm1,
}
INTERCEPTS, LISTED, RATES = np.array([-0.06, 0.03]), np.array([1.0, 0.3]), [0.07, 0.02]


def fitted(before, rate):
    """Each bank's growth, from its last period's accounts and this period's rate."""
    on_accounts = (
        0.5 * before["capital"] / before["rwa"] + 0.002 * before["ebt"] - 0.01 * before["market_risk"]
    )
    return INTERCEPTS + np.asarray(on_accounts) - 0.8 * LISTED * rate


def run(form="growth({})", liability="deposits", capital_scale=1.0, changes=None, rates=RATES):
    rng, dates = np.random.default_rng(0), quarters(16, "2017Q3")
    columns = {
        name: BANKS[name].to_numpy() * rng.uniform(0.7, 1.3, (16, 2))
        for name in ("capital", "rwa", "ebt", "market_risk")
    }
    for name, values in columns.items():
        values[-1] = BANKS[name]
    columns["capital"][-1] *= [1, capital_scale]
    rate, stock = rng.uniform(0.01, 0.06, 16), np.ones((16, 2))
    for at in range(1, 16):
        growth = fitted({name: values[at - 1] for name, values in columns.items()}, rate[at])
        stock[at] = stock[at - 1] * (1 + FORMS[form](growth + rng.normal(0, 1e-8, 2)))
    columns |= {
        liability: stock / stock[-1] * BANKS[liability].to_numpy(),
        "listed": np.tile(LISTED, (16, 1)),
    }
    history = pd.DataFrame(
        {"date": np.repeat(dates, 2), "bank": ["Alder", "Birch"] * 16}
        | {name: values.ravel() for name, values in columns.items()}
    )
    terms = "lag(solvency, 1) + lag(ebt, 1) + lag(market_risk, 1) + exposure"
    variables = {"solvency": "capital / rwa", "exposure": "listed * rate"}
    spec = {
        "/data.macro": {"time": "date"},
        "/data.banks.join": "macro",
        "/data.history": {"entity": "bank", "time": "date", "join": "macro", "variables": variables},
        "/scenarios.tight": {"data": "macro", "horizon": 2, "values": {"rate": rates}},
        "/steps.model": {
            "kind": "panel",
            "data": "history",
            "formula": f"{form.format(liability)} ~ {terms}",
            "estimators": "fe",
        },
        "scenarios": "tight",
        "horizon": 2,
        "funding": {"liability_growth": 0.015, liability: {"model": "model"}},
    }
    macro = pd.DataFrame({"date": dates, "rate": rate})
    return run_lone(spec | (changes or {}), {"banks": BANKS, "history": history, "macro": macro})


@pytest.mark.parametrize(
    ("form", "liability"), list(zip(FORMS, ["deposits", "other_liabilities"] * 2, strict=True))
)
def test_each_bank_grows_as_fitted_and_all_are_scaled_to_the_systems_growth(form, liability):
    results = run(form, liability)
    books = table(results, "stress", "banks").set_index(["horizon", "bank"])
    for at, rate in enumerate(RATES):
        before = books.loc[at]
        # The model's data have a year's earnings, and the market-risk charge apart from rwa.
        charge = BANKS.market_risk.to_numpy() * before.trading_securities / 200
        accounts = {"capital": before.capital, "rwa": before.rwa - charge / 0.09, "ebt": before.earnings}
        grown = before[liability] * (1 + FORMS[form](fitted(accounts | {"market_risk": charge}, rate)))
        expected = grown / grown.sum() * 1.015 * before[liability].sum()
        assert_allclose(books.loc[at + 1, liability], expected, rtol=1e-6)
        other = "deposits" if liability == "other_liabilities" else "other_liabilities"
        assert_allclose(books.loc[at + 1, other], 1.015 * before[other])
    assert messages(results, "stress", "opening_mismatch") == []


def test_the_models_data_may_differ_from_the_simulations_by_five_percent():
    assert messages(run(capital_scale=1 / 1.049), "stress", "opening_mismatch") == []
    (message,) = messages(run(capital_scale=1 / 1.051), "stress", "opening_mismatch")
    assert (
        "In 2021Q2, the data of the funding model 'model' and the simulation disagree on capital," in message
    )


def test_one_of_several_estimators_must_be_chosen():
    several = {"/steps.model.estimators": ["pols", "fe"]}
    assert "Say with 'estimator' which estimator" in run(changes=several).steps["stress"].error
    chosen = run(changes=several | {"funding.deposits.estimator": "fe"})
    assert_allclose(table(chosen, "stress", "banks").deposits, table(run(), "stress", "banks").deposits)


def test_a_bank_cannot_lose_more_than_all_its_deposits():
    growth = fitted(BANKS, 1.4)[0]
    assert f"gives Alder a growth of {growth:.0%} in 2021Q3" in run(rates=[1.4, 0.02]).steps["stress"].error
