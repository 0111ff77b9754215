import numpy as np
import pandas as pd
import pytest

from estimation.kinds.banks.earnings_stress.present import present
from estimation.report.blocks import Figure
from estimation.report.charts import export
from estimation.report.view import StepView
from tests.kinds.banks.shared.support import BANKS, SHOCK, message, steady, stress, with_history
from tests.support import DATA, codes, faults_of, run_spec, shown, table


@pytest.fixture(scope="module")
def results():
    return stress()


def bank(results, name):
    return table(results, "stress", "banks").query("bank == @name")


def test_two_banks_worked_out_step_by_step(results):
    # A unit of new NPLs costs 1 + 0.08/4 = 1.02 in firms, and 0.5 + 0.04/4 = 0.51 in mortgages.
    # North's NPLs go 40, 60, 90, 72 and 10, 12.5, 15, 15; it lends firms 100 more, at 0.04/4.
    north = [50, 50 + 1 - 20 * 1.02 - 2.5 * 0.51, 29.325 - 30 * 1.02 - 2.5 * 0.51, -2.55 + 18 * 1.02]
    # South's go 20, 30, 45, 36 and 40, 50, 60, 60; it lends 40 more. Its mortgages shrink, at no cost.
    south = [10, 10 + 0.4 - 10 * 1.02 - 10 * 0.51, -4.9 - 15 * 1.02 - 10 * 0.51, -25.3 + 9 * 1.02]
    expected = {
        "North": {
            "earnings": north,
            "loans": [1200, 1300, 1280, 1280],
            "npl": [50, 72.5, 105, 87],
            "assets": 2000 * np.array([1200, 1300, 1280, 1280]) / 1200,
            "capital": [200, 200, 197.45, 197.45],
            "rwa": 1500 * np.array([1100, 1200, 1190, 1190]) / 1100 + 9 / 0.09,  # Mortgages count half.
        },
        "South": {
            "earnings": south,
            "loans": [1200, 1240, 1160, 1160],
            "npl": [60, 80, 105, 96],
            "assets": [1500, 1550, 1450, 1450],
            "capital": [100, 95.1, 74.7, 74.7],
            "rwa": [1000, 1050, 1000, 1000],
        },
    }
    for name, columns in expected.items():
        for column, values in columns.items():
            assert bank(results, name)[column].tolist() == pytest.approx(values), (name, column)
    assert bank(results, "South").car.tolist() == pytest.approx([0.1, 95.1 / 1050, 0.0747, 0.0747])
    assert bank(results, "South").roa.iloc[2] == pytest.approx(-25.3 / 1450)
    system = table(results, "stress", "system")
    assert system.period.tolist() == ["2019Q4", "2020Q1", "2020Q2", "2020Q3"]
    assert system.n_in_loss.tolist() == [0, 1, 2, 1]
    assert system.n_under_minimum.tolist() == [0, 0, 1, 1]
    assert system.shortfall.tolist() == pytest.approx([0, 0, 15.3, 15.3])  # North's surplus is no help.
    assert "for 1 of 2 banks. The summed shortfall peaks at 15.3 in 2020Q2" in message(
        results, "banks_under_minimum"
    )
    assert "deepest in 2020Q2, with 2 of 2 banks" in message(results, "system_in_loss")


def test_the_system_is_the_sum_of_its_banks_and_of_its_portfolios(results):
    system, amounts = table(results, "stress", "system"), ["loans", "npl", "earnings_change"]
    portfolios = table(results, "stress", "portfolios").groupby("period")
    sums = table(results, "stress", "banks").groupby("period").sum(numeric_only=True)
    for column in [*amounts, "assets", "earnings", "capital", "rwa", "shortfall"]:
        assert system[column].tolist() == pytest.approx(sums[column].tolist())
    assert system.car.tolist() == pytest.approx((sums.capital / sums.rwa).tolist())
    for column in amounts:
        assert portfolios[column].apply(lambda rows: rows[:2].sum()).tolist() == pytest.approx(system[column])
        assert portfolios[column].last().tolist() == pytest.approx(system[column])


def test_the_bridge_adds_up(results):
    bridge = table(results, "stress", "bridge").set_index("item").value
    closing_rwa = 1500 * 1190 / 1100 + 100 + 1000
    assert bridge.opening == pytest.approx(300 / 2600)
    assert bridge.losses == pytest.approx(-27.85 / closing_rwa)
    assert bridge.opening + bridge.losses + bridge.rwa == pytest.approx(bridge.closing)


def test_the_spread_and_the_shortfalls(results):
    opening = table(results, "stress", "spread").query("ratio == 'car' and horizon == 0").iloc[0]
    assert [opening.p10, opening.p50, opening.p75] == pytest.approx([0.1025, 0.1125, 0.11875])
    assert shown(results, "stress-shortfalls")[1:] == [
        ["South", "10.00", "7.47", "7.47", "2020Q2", "15.3", "15.3"]
    ]


def test_no_shock_gives_no_change():
    results = stress(BANKS.assign(ebt=[50, -10]), steady(0, 0))
    banks = table(results, "stress", "banks").drop(columns=["period", "horizon"])
    assert (banks.groupby("bank").nunique() == 1).all().all()
    assert codes(results, "stress") == ["opening_loss_free"]


def test_the_papers_npl_ratio_goes_from_3_3_to_6_2_percent():
    banks = BANKS.assign(npl_firms=0.033 * BANKS.loans_firms, npl_mortgage=0.033 * BANKS.loans_mortgage)
    ratios = table(stress(banks, steady(0.136, 0.05), horizon=8), "stress", "system").npl_ratio
    assert ratios.iloc[[0, -1]].round(3).tolist() == [0.033, 0.062]


def test_the_buffer_in_given_periods():
    results = stress(options='dynamic_provisions: {when: "during(2020Q2)"}')
    relief = 0.4 * (15 + 0.5 * 10)
    assert bank(results, "South").earnings.tolist() == pytest.approx(
        [10, -4.9, -25.3 + relief, -16.12 + relief]
    )


def test_the_buffer_by_a_rule_on_each_banks_own_projection():
    # North's NPLs grow by 45%, 45% and −17%, and South's by 33%, 31% and −9%.
    banks = BANKS.assign(npl=BANKS.npl_firms + BANKS.npl_mortgage)
    results = stress(banks, options="dynamic_provisions: {when: growth(npl) > 0.32, relief: 0.5}")
    assert bank(results, "North").buffer_used.tolist() == pytest.approx([0, 10.625, 26.25, 26.25])
    assert bank(results, "South").buffer_used.tolist() == pytest.approx([0, 7.5, 7.5, 7.5])


def test_the_buffer_by_a_rule_on_the_scenario():
    rule = "dynamic_provisions: {when: gdp < 0}"
    results = stress(BANKS.assign(gdp=2.0), SHOCK + "      gdp: [1, -1, 1]", options=rule)
    assert bank(results, "South").buffer_used.tolist() == pytest.approx([0, 0, 8, 8])
    assert "gives no value of gdp" in stress(BANKS.assign(gdp=2.0), options=rule).steps["stress"].error


def test_a_trigger_that_is_no_condition_or_never_holds():
    assert (
        "not true or false" in stress(options="dynamic_provisions: {when: npl_firms}").steps["stress"].error
    )
    assert "buffer_unused" in codes(stress(options="dynamic_provisions: {when: during(2008Q4)}"), "stress")


def test_only_new_lows():
    values = steady(0, 0).replace("growth(npl_firms): 0", "growth(npl_firms): [1, -0.25, 0.2]")
    # South's earnings go to −10.4, −0.2 and −6.32.
    capital = [
        bank(stress(values=values, options=f"losses: {rule}"), "South").capital.iloc[-1]
        for rule in ("every_fall", "new_lows")
    ]
    assert capital == pytest.approx([100 - 10.4 - 6.12, 100 - 10.4])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (steady(0.1, 5), "loans_firms grows by 500% in one period"),
        (steady(-2, 0), "npl_firms grows by -200% in one period"),
        ("{growth(npl_firms): 0}", "No growth of loans_firms in 2020Q1, 2020Q2 and 2020Q3 follows from"),
        ("{npl_firms: 70}", "Every bank would have the same npl_firms"),
    ],
)
def test_growth_that_cannot_be_meant_is_refused(values, expected):
    assert expected in stress(values=values).steps["stress"].error


def test_doubtful_input_gets_findings():
    assert {"growth_implausible", "npl_above_loans"} <= set(codes(stress(values=steady(5, 0)), "stress"))
    assert "its loans in firms" in message(stress(BANKS.assign(npl_firms=[40, 200])), "npl_above_loans")
    assert "80% a year" in message(stress(rate=0.8), "rate_implausible")
    assert "For 1 bank, a portfolio (firms)" in message(
        stress(BANKS.assign(npl_firms=[0, 20])), "npl_stays_zero"
    )


@pytest.mark.parametrize(("growth", "words"), [(0.8, "by up to 80%"), (-0.999, "by up to 99.9%")])
def test_loans_that_leap_or_vanish_are_doubted(growth, words):
    assert words in message(stress(values=steady(0, growth)), "growth_implausible")


def test_a_minimum_in_percent_is_a_fault_of_the_spec():
    spec = """
        title: Percent
        data: {banks: {entity: bank, time: quarter}}
        steps:
          stress: {kind: earnings_stress, minimum_car: 9, portfolios: {firms: {interest_rate: 0, margin: 0}}}
    """
    assert faults_of(spec, banks=BANKS) == [
        "4: steps.stress.minimum_car: This is a fraction, at most 1. For 9%, write 0.09."
    ]


def test_a_portfolio_without_its_columns_is_a_fault_of_the_spec():
    spec = """
        title: Misspelt
        data: {banks: {entity: bank, time: quarter}}
        scenarios: {flat: {horizon: 8, values: {growth(npl_firms): 0}}}
        steps:
          stress: {kind: earnings_stress, scenarios: flat, portfolios: {firm: {interest_rate: 0, margin: 0}}}
    """
    assert "no column or variable 'npl_firm'. Did you mean 'npl_firms'?" in faults_of(spec, banks=BANKS)[0]


FORECASTS = """
title: Real forecasts
data:
  macro: {file: us_banking.csv, time: quarter}
  system:
    file: simulated_system.csv
    time: quarter
    join: macro
    variables: {real_npl: log(npl_consumer / cpi), real_loans: log(loans_consumer / cpi)}
  banks:
    entity: bank
    time: quarter
    variables: {loans: loans_consumer, npl: npl_consumer}
scenarios:
  stable: {data: macro, horizon: 4, values: {growth(real_gdp): 0, growth(cpi): 0}}
  inflation: {data: macro, horizon: 4, values: {growth(real_gdp): 0, growth(cpi): 0.1}}
  real: {data: macro, horizon: 4, values: {growth(real_gdp): 0}}
  carried: {forecast: outlook, scenario: inflation}
steps:
  model:
    kind: vecm
    data: system
    series: [real_npl, real_loans]
    diff_lags: 1
    rank: 1
    exog: growth(real_gdp)
  outlook: {kind: forecast, model: model, horizon: 4, scenarios: [stable, inflation, real]}
  named: &named
    kind: earnings_stress
    data: banks
    horizon: 4
    scenarios: [stable, inflation]
    portfolios: {consumer: {interest_rate: 0.1, margin: 0.05, forecast: outlook}}
  no_prices: {<<: *named, scenarios: real}
  too_long: {<<: *named, horizon: 5}
  other_scenario: {<<: *named, scenarios: carried}
  carried: {<<: *named, scenarios: carried, portfolios: {consumer: {interest_rate: 0.1, margin: 0.05}}}
"""


@pytest.fixture(scope="module")
def forecasts():
    return run_spec(FORECASTS, banks=pd.read_csv(DATA / "simulated_balance_sheets.csv"))


def test_forecasts_of_real_amounts_are_turned_back_into_money(forecasts):
    real = table(forecasts, "outlook", "forecasts").query("scenario == 'stable' and series == 'real_npl'")
    npl = table(forecasts, "named", "system").pivot(index="horizon", columns="scenario", values="npl")
    assert npl.stable.tolist()[1:] == pytest.approx(257.7853 * np.exp(real["mean"]))  # The CPI of 2019Q4.
    assert (npl.inflation / npl.stable).tolist() == pytest.approx(1.1 ** np.arange(5))
    assert table(forecasts, "carried", "system").npl.tolist() == pytest.approx(npl.inflation.tolist())


def test_forecasts_that_do_not_serve_say_why(forecasts):
    assert "in current money: add the path of cpi" in forecasts.steps["no_prices"].error
    assert "covers 4 periods, but 'horizon' is 5" in forecasts.steps["too_long"].error
    assert "has no scenario 'carried'" in forecasts.steps["other_scenario"].error


def test_a_file_of_the_systems_amounts_is_read_in_the_time_series_that_the_banks_join(tmp_path):
    (tmp_path / "paths.csv").write_text("quarter,npl_firms,loans_firms\n2019Q4,600,9000\n2020Q1,900,9900\n")
    spec = f"""
        title: Levels
        data:
          system: {{time: quarter}}
          banks: {{entity: bank, time: quarter, join: system}}
        scenarios:
          given: {{file: '{tmp_path / "paths.csv"}', time: quarter}}
        steps:
          stress:
            kind: earnings_stress
            data: banks
            scenarios: given
            horizon: 1
            portfolios: {{firms: {{interest_rate: 0, margin: 0}}}}
    """
    system = pd.DataFrame({"quarter": ["2019Q3", "2019Q4"], "npl_firms": 600, "loans_firms": 9000})
    north = bank(run_spec(spec, banks=BANKS, system=system), "North")
    assert [*north.npl, *north.loans] == pytest.approx([40, 60, 1000, 1100])


def test_a_milder_scenario_with_a_lower_capital_ratio_is_pointed_out():
    spec = f"""
        title: Boom and bust
        data: {{banks: {{entity: bank, time: quarter}}}}
        scenarios:
          boom: {{horizon: 8, values: {steady(0, 0.05)}}}
          bust: {{horizon: 8, values: {steady(0.01, 0)}}}
        steps:
          stress:
            kind: earnings_stress
            scenarios: [boom, bust]
            portfolios: {{firms: {{interest_rate: 0, margin: 0}}, mortgage: {{interest_rate: 0, margin: 0}}}}
    """
    assert "'bust' is the worse scenario, yet gives a better capital ratio" in message(
        run_spec(spec, banks=BANKS), "capital_ratio_flatters"
    )


def test_the_table_of_effects_has_the_papers_layout(results):
    assert shown(results, "stress-income") == [
        ["Period", "Firms", "Mortgage", "Total", "Earnings\nbefore tax"],
        ["2019Q4", "", "", "", "60.0"],
        ["2020Q1", "−29.2", "−6.4", "−35.6", "24.4"],
        ["2020Q2", "−75.1", "−12.8", "−87.8", "−27.8"],
        ["2020Q3", "−47.6", "−12.8", "−60.3", "−0.3"],
        ["Percent, 2020Q2", "−125.2", "−21.2", "−146.4", ""],
        ["Percent, 2020Q3", "−79.3", "−21.2", "−100.5", ""],
    ]


def test_without_the_banks_rows_only_their_own_tables_go():
    results = stress(with_history())
    keys = {block.key for block in present(StepView("stress", results))}
    for rows in results.steps["stress"].tables.values():
        if rows and "bank" in rows[0]:
            rows.clear()
    blocks = present(StepView("stress", results))
    assert keys - {block.key for block in blocks} == {"banks", "shortfalls"}
    assert "South" not in results.model_dump_json()
    drawn = b"".join(export(block, ["svg"])["svg"] for block in blocks if isinstance(block, Figure))
    assert all(text in drawn for text in (b"Observed", b"Banks in loss", b"Losses charged to capital"))
