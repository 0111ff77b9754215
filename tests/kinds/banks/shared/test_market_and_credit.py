"""`market_risk` and `loss_allocation` on two banks, worked out step by step, and the shipped example."""

from math import exp

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress.allocation import weighted_percentiles
from estimation.report.document import build_document
from tests.support import DATA, ROOT, codes, faults_of, quarters, run_spec, said, shown, table

# A borrows short and lends long, and owes foreign currency. B is the reverse, and lends only on houses.
BANKS = pd.DataFrame(
    {
        "bank": ["A", "B"],
        "quarter": "2019Q4",
        "inflows_short": [100, 300],
        "outflows_short": [500, 200],
        "inflows_long": [600, 100],
        "outflows_long": [100, 150],
        "fx_position": [-20, 10],
        "loans_consumer": [400, 0],
        "loans_mortgage": [200, 300],
        "equity": [100, 50],
        "capital": [90, 45],
        "rwa": [800, 300],
        "net_revenue": [20, 12],
        "net_income": [8, 6],
    }
)
MARKET = """kind: market_risk, data: banks, curve: {level: 0.04}, bands: {short: [0, 6], long: [12, 36]},
    shocks: {adverse: {level: {basis_points: 200}, exchange_rate: 0.2}}"""
# On a flat curve that goes from 4% to 6%, the bands' midpoints are a quarter and two years.
VALUATION = np.array([[-400, 500], [100, -50]]) @ [exp(-0.01) - exp(-0.015), exp(-0.08) - exp(-0.12)]
REPRICING = np.array([-400, 100]) * 9 * (exp(0.04 / 12) - exp(0.06 / 12))
EXCHANGE = np.array([4, -2])


def spec(market=MARKET, options="", growth=-0.1, scenario="adverse", start="2020Q1"):
    return f"""
title: Two banks
data:
  banks: {{entity: bank, time: quarter}}
  system: {{time: quarter}}
scenarios:
  {scenario}: {{data: system, start: {start}, horizon: 8, values: {{g: {growth}, p: 0.01, w: 0.02}}}}
steps:
  market: {{{market}}}
  losses: {{kind: loss_allocation, data: banks, market: market, scenarios: {scenario}, {options}
    credit: {{data: system, portfolios: {{
      consumer: {{growth: g, provisions: p, writeoffs: w}},
      mortgage: {{growth: 0, provisions: 0, writeoffs: w / 10, label: Housing}}}}}}}}
"""


def frames(banks=BANKS):
    return {
        "banks": banks,
        "system": pd.DataFrame({"quarter": quarters(4, "2019Q1"), "g": 0, "p": 0, "w": 0}),
    }


def run(banks=BANKS, **changes):
    return run_spec(spec(**changes), **frames(banks))


@pytest.fixture(scope="module")
def results():
    return run(options="tax_rate: 0.25, retention: 0.5,")


def test_two_banks_market_losses(results):
    losses = table(results, "market", "bank_losses").pivot_table("loss", "source", "bank")
    assert_allclose(losses.loc[["valuation", "repricing", "exchange_rate"]], [VALUATION, REPRICING, EXCHANGE])
    total, system = VALUATION + REPRICING + EXCHANGE, table(results, "market", "losses").iloc[-1]
    assert total[0] > 0 > total[1]
    assert (system.share_of_capital, system.gross_loss) == pytest.approx((total.sum() / 135, total[0]))
    assert ["Total", f"−{100 * total.sum() / 135:.2f}"] in shown(results, "market-losses")


def test_two_banks_profit_and_capital(results):
    consumer = 0.03 * (400 + 360 + 324 + 291.6)  # Provisions and write-offs, on last quarter's loans.
    mortgage = 4 * 0.002 * np.array([200, 300])
    market = VALUATION + REPRICING + EXCHANGE
    a, b = 20 - consumer - mortgage[0] - market[0], 0.75 * (12 - mortgage[1] - market[1])
    assert a < 0 < b  # So A bears its loss in full, and B pays tax and dividends.
    rwa = 800 * (262.44 + 0.5 * 200) / (400 + 0.5 * 200)
    closing = table(results, "losses", "banks").query("period == '2020Q4'")
    assert_allclose(closing.loans, [462.44, 300])
    assert_allclose(closing.roe, [a / (100 + a), b / (50 + b / 2)])
    assert_allclose(closing.car, [(90 + a) / rwa, (45 + b / 2) / 300])
    risks = table(results, "losses", "losses").set_index(["risk", "source"]).loss
    assert risks["credit", "consumer"] == pytest.approx(consumer)
    assert risks["total", "total"] == pytest.approx(consumer + mortgage.sum() + market.sum())
    assert ["Housing", f"−{100 * 4 / 135:.2f}"] in shown(results, "losses-risks")
    bridge = table(results, "losses", "bridge").value
    assert bridge[:-1].sum() == pytest.approx(bridge.iloc[-1])
    # A has two thirds of the capital, so it is the median as well as the lower quartile.
    spread = table(results, "losses", "distribution").query("ratio == 'car' and horizon == 4").iloc[0]
    assert list(spread[["p25", "p50", "p75"]]) == pytest.approx(list(closing.car.iloc[[0, 0, 1]]))


def test_a_longer_horizon_keeps_the_first_year_and_taxes_each_year_apart(results):
    longer = run(options="tax_rate: 0.25, retention: 0.5, horizon: 8,")
    assert longer.steps["losses"].tables["losses"] == results.steps["losses"].tables["losses"]
    assert table(longer, "losses", "banks").earnings.iloc[-1] == pytest.approx(0.75 * (12 - 2.4))


def test_a_credit_crunch_that_flatters_the_ratio_is_flagged_and_can_be_denied():
    banks = BANKS.assign(rwa=[800, 30])
    assert "capital_ratio_flatters" in codes(run(banks, growth=-0.45), "losses")
    floored = run(banks, growth=-0.45, options="rwa_may_fall: false,")
    assert set(table(floored, "losses", "system").rwa) == {830}


def test_less_capital_with_a_higher_ratio_than_another_scenario_is_flagged():
    boom = "  boom: {data: system, horizon: 4, values: {g: 0.1, p: 0, w: 0}}\nsteps:"
    text = (
        spec()
        .replace("steps:", boom)
        .replace("market: market, scenarios: adverse", "scenarios: [boom, adverse]")
    )
    (message,) = said(
        run_spec(text, **frames(BANKS.assign(net_revenue=60))), "losses", "capital_ratio_flatters"
    )
    assert "'adverse' is the worse scenario, yet gives a better capital ratio than 'boom'" in message


def test_a_bank_whose_loans_have_no_weight_keeps_its_rwa():
    results = run_spec(spec().replace("label: Housing", "risk_weight: 0"), **frames())
    rwa = table(results, "losses", "banks").query("horizon == 4").rwa
    assert_allclose(rwa, [800 * 0.9**4, 300])


def test_an_exchange_rate_that_doubles_is_doubted(results):
    assert "growth_implausible" in codes(run(market=MARKET.replace("rate: 0.2", "rate: 2")), "market")
    assert "growth_implausible" not in codes(results, "market")


def test_the_report_states_tax_and_retention(results):
    notes = [block.note for _, block in build_document(results).figures()]
    assert any("taxed at 25%, and 50% of the rest is kept" in note for note in notes)


def test_weighted_percentiles_are_those_of_repeated_banks():
    values, weights = np.array([3.0, 1, np.nan, 2, 9]), np.array([5.0, 1, 4, 3, -2])
    expected = np.percentile(np.repeat([3, 1, 2], [5, 1, 3]), (5, 25, 50), method="inverted_cdf")
    assert_allclose(weighted_percentiles(values, weights, (5, 25, 50)), expected)


def test_without_banks_rows_only_the_tables_of_single_banks_go(results):
    def emptied(step):
        tables = {name: [row for row in rows if "bank" not in row] for name, rows in step.tables.items()}
        return step.model_copy(update={"tables": tables})

    public = results.model_copy(
        update={"steps": {name: emptied(step) for name, step in results.steps.items()}}
    )
    before, after = ({item.slug for item, _ in build_document(each).tables()} for each in (results, public))
    assert {slug.replace("-", "_") for slug in before - after} == {
        "market_banks",
        "losses_bank_risks",
        "losses_banks",
        "losses_shortfalls",
    }


@pytest.mark.parametrize(
    ("changes", "step", "message"),
    [
        ({"growth": 2}, "losses", "divide it by 100"),
        ({"scenario": "severe"}, "losses", "no 'shocks' for the scenario 'severe'"),
        ({"start": "2021Q1"}, "losses", "starts in 2021Q1"),
        ({"options": "horizon: 2,"}, "losses", "Set 'horizon: 4'"),
        ({"banks": BANKS.drop(columns="outflows_long")}, "market", "need a column 'outflows_long'"),
        ({"banks": BANKS.assign(outflows_long=-1)}, "market", "outflows_long is negative"),
        ({"banks": BANKS.assign(rwa=[0.8, 0.3])}, "losses", "out of all proportion to rwa"),
        ({"banks": BANKS.assign(npl_consumer=[401, 0])}, "losses", "npl_consumer is above loans_consumer"),
        ({"market": MARKET.replace("basis_points: 200", "std_devs: 2")}, "market", "give 'basis_points'"),
    ],
)
def test_what_cannot_be_computed_is_explained(changes, step, message):
    assert message in run(**changes).steps[step].error


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[12, 36]", "[3, 36]", "overlap"),
        ("rate: 0.2", "rate: 20", "write 0.2"),
        ("rate: 0.2", "rate: {percentile: 99}", "needs a daily history"),
        ("curve: {level: 0.04},", "", "both 'curve' and 'bands'"),
        ("level: 0.04", "level: 4", "add 'unit: percent'"),
    ],
)
def test_bad_options_are_refused(old, new, message):
    assert message in " ".join(faults_of(spec(market=MARKET.replace(old, new)), **frames()))


def currency(rates, series="exchange_rate", sample=""):
    text = f"""
        title: Currency
        data:
          banks: {{entity: bank, time: quarter}}
          fx: {{time: date, frequency: monthly, aggregate: mean, {sample}}}
        steps:
          market:
            kind: market_risk
            data: banks
            exchange_rates: {{data: fx, series: {series}}}
            shocks:
              up: {{exchange_rate: {{percentile: 50}}}}
              down: {{exchange_rate: {{percentile: 99, direction: down}}}}
    """
    return run_spec(text, banks=BANKS, fx=rates)


def test_percentiles_use_every_day_of_the_sample_whatever_the_aggregation():
    rates = pd.read_csv(DATA / "simulated_exchange_rate.csv")
    results = currency(rates.sample(frac=1, random_state=0), sample="sample: {start: 2018}")
    moves = rates.query("date >= '2018'").exchange_rate.pct_change(15).abs()
    assert_allclose(table(results, "market", "shocks").exchange_rate, [moves.median(), -moves.quantile(0.99)])
    assert codes(results, "market") == ["short_sample"]
    assert set(table(results, "market", "losses").source) == {"exchange_rate", "total"}
    assert (
        "percentile 99 for Down"
        in next(iter(b for i, b in build_document(results).tables() if i.slug == "market-losses")).note
    )


def test_an_exchange_rate_without_its_days_is_refused():
    rates = pd.read_csv(DATA / "simulated_exchange_rate.csv").head(300)
    assert "need a daily file" in currency(rates[::5]).steps["market"].error
    assert "name a column" in currency(rates, "1 / exchange_rate").steps["market"].error
    assert "needs 16 quotes" in currency(rates.head(15)).steps["market"].error


def test_the_example_runs_and_its_adverse_scenario_is_worse():
    spec = (ROOT / "specs" / "market_and_credit.yaml").read_text(encoding="utf-8")
    results = run_spec(spec.replace("policy: policies/", "policy: ../specs/policies/"))
    closing = table(results, "losses", "system").query("horizon == 4").set_index("scenario")
    assert (closing.loc["adverse", ["roe", "car"]] < closing.loc["baseline", ["roe", "car"]]).all()
    assert table(results, "system", "equations").stage.value_counts().max() == 2
    # The banks' consumer losses, again from the system's own table.
    paths = table(results, "system", "forecasts").query("scenario == 'adverse' and horizon <= 4")
    paths = paths.pivot_table("central", "horizon", "series") / 100
    loans = pd.read_csv(DATA / "simulated_balance_sheets.csv").loans_consumer.sum()
    risks = table(results, "losses", "losses").set_index(["scenario", "source"]).loss.sort_index()
    expense = loans * (paths.provisions_consumer + paths.writeoffs_consumer).sum()
    assert risks["adverse", "consumer"] == pytest.approx(expense)
    assert table(results, "market", "statistics").curve_period[0] == "2019-12"
