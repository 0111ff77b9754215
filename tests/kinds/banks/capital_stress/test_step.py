import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress.capital import CATEGORIES
from estimation.report.document import build_document
from tests.kinds.banks.shared.credit_specs import ADVERSE, MACRO, banks, run, spec
from tests.support import codes, faults_of, quarters, run_spec, shown, table

RATES = dict(zip(CATEGORIES, [0.01, 0.03, 0.2, 0.5, 1.0], strict=True))
MIX = {"special_mention": 0.4, "substandard": 0.3, "doubtful": 0.2, "loss": 0.1}
SATELLITE = {"data": "banks", "driver": "gdp"}


def history():
    frame = banks()
    parts = {name: share * frame.npl for name, share in MIX.items()} | {"normal": frame.loans - frame.npl}
    return frame.assign(**{f"loans_{name}": part for name, part in parts.items()})


def sheets(**changes):
    frame = history().query("quarter == '2019Q4'").drop(columns=["npl_ratio", "rate"]).reset_index(drop=True)
    frame = frame.assign(
        **{f"provisions_{name}": rate * frame[f"loans_{name}"] for name, rate in RATES.items()}
    )
    return frame.assign(**{"capital": [60, 12], "rwa": [500, 120], "net_revenue": [16, 0.4]} | changes)


def arguments(options, projection=None, steps=None):
    step = {"kind": "capital_stress", "data": "sheets", "npl": "npl", "horizon": 3}
    step |= {"interest_rate": 0.08, "retention": 0.6} | options
    data = {"sheets": {"join": [], "variables": {}}}
    return {"projection": projection, "steps": (steps or {}) | {"capital": step}, "data": data}


def stress(options=None, balance_sheets=None, **others):
    frames = {"banks": history(), "sheets": sheets() if balance_sheets is None else balance_sheets}
    return run(frames=frames, **arguments(options or {}, **others))


def rows(results, step, bank, scenario="adverse"):
    return table(results, step, "banks").query("bank == @bank and scenario == @scenario")


@pytest.mark.parametrize("at", [0, 1])
def test_one_portfolio_and_one_rate_step_by_step(at):
    options = {"provisioning_rate": 0.5, "credit_growth": 0.025, "tax_rate": 0.3, "writeoff_rate": 0.2}
    thin = sheets()[["bank", "quarter", "loans", "capital", "rwa", "net_revenue"]]
    results, sheet = stress(options, thin), thin.iloc[at]
    loans = sheet.loans * 1.025 ** np.arange(4)
    npl = loans * rows(results, "npl", sheet.bank).npl_ratio.to_numpy()
    capital = [sheet.capital]
    for t in (1, 2, 3):
        costs = 0.5 * (npl[t] - npl[t - 1]) + 0.02 * (npl[t] - npl[0]) + 0.05 * npl[t - 1]
        profit = sheet.net_revenue / 4 - costs
        capital.append(capital[-1] + (profit * 0.7 * 0.6 if profit > 0 else profit))
    found = rows(results, "capital", sheet.bank)
    assert_allclose(found.capital, capital)
    assert_allclose(found.car, capital / (sheet.rwa + loans - loans[0]))
    assert_allclose(found.provisions, 0.5 * npl)


def given(scenario, npl="{ratio: n}"):
    sheet = {"loans": [1000, 500], "npl": [20, 50], "capital": [100, 60], "rwa": 800, "net_revenue": [80, 0]}
    return run_spec(
        f"""
        title: Paths without a model
        data:
          banks: {{entity: bank, time: quarter, variables: {{n: npl / loans, rise: diff(n)}}}}
        scenarios: {{adverse: {scenario}}}
        steps:
          capital:
            kind: capital_stress
            scenarios: adverse
            horizon: 2
            npl: {npl}
            provisioning_rate: 0.5
            interest_rate: 0.08
            retention: 0.5
        """,
        banks=pd.DataFrame({"bank": ["North", "South"], "quarter": "2019Q4", **sheet}),
    )


def test_ratios_given_by_a_scenario_need_only_one_balance_sheet(tmp_path):
    (tmp_path / "paths.csv").write_text("quarter,rise\n2020Q1,0.01\n2020Q2,0.02\n")
    typed = "{values: {diff(n): [0.01, 0.02]}}"
    halves = "{a: {ratio: n, loans: loans / 2}, b: {ratio: n, loans: loans / 2}}"
    in_a_file = f"{{file: '{tmp_path / 'paths.csv'}', time: quarter}}"
    for results in (given(typed), given(typed, halves), given(in_a_file)):
        # North keeps half of 20 − 5 − 0.2 and of 20 − 10 − 0.6. South loses 2.5 + 0.1, then 5 + 0.3.
        assert_allclose(table(results, "capital", "banks").capital, [100, 107.4, 112.1, 60, 57.4, 52.1])
    assert shown(results, "capital-npl")[1] == ["Adverse", "4.67", "5.67", "7.67"]


def test_a_given_ratio_in_percent_or_too_short_is_refused():
    assert "divide them by 100" in given("{values: {n: [3, 4]}}").steps["capital"].error
    assert "gives no value of n for 2020Q2" in given("{values: {n: [0.03]}}").steps["capital"].error


def test_provisions_may_exceed_npls():
    found = rows(stress({"provisioning_rate": 1.5}), "capital", "North")
    assert_allclose(found.provisions.diff()[1:], 1.5 * found.npl.diff()[1:])


def test_a_projected_bank_without_a_balance_sheet_is_named():
    finding = stress(balance_sheets=sheets()[:1]).steps["capital"].findings[0]
    assert (finding.code, "South" in finding.message) == ("banks_left", True)


def test_a_release_that_runs_out_of_provisions_is_noted():
    options = {"provisioning_rate": 1, "credit_growth": -0.1}
    assert "provisions_exhausted" in codes(stress(options, sheets(provisions=0.1)), "capital")
    assert "provisions_exhausted" not in codes(stress(options), "capital")


def test_no_shock_gives_no_change():
    frames = {"banks": history(), "sheets": sheets(net_revenue=0)}
    options = arguments({"category_shares": SATELLITE}, {"anchor": "always"})
    results = run({"formula": "y ~ gdp"}, frames=frames, **options)
    system = table(results, "capital", "system").query("scenario == 'baseline'")
    for column in ("loans", "npl", "provisions", "capital", "rwa"):
        assert_allclose(system[column], system[column].iloc[0])


def test_sectors_categories_and_satellites_step_by_step():
    projection = {"kind": "npl_projection", "data": "banks", "model": "model", "horizon": 3}
    steps = {"homes": projection | {"scenarios": ["baseline", "adverse"], "loans": "0.25 * loans"}}
    options = {"npl": {"business": "npl", "mortgage": "homes"}}
    options |= {"credit_growth": SATELLITE, "category_shares": SATELLITE}
    results = stress(options, sheets(market_risk=0.9), projection={"loans": "0.75 * loans"}, steps=steps)

    north, south = (history().query("bank == @bank").loans.pct_change()[1:] for bank in ("North", "South"))
    line = np.polyfit(MACRO.gdp[1:], north, 1)
    opening = sheets().iloc[0]
    loans = opening.loans * np.cumprod([1, *(1 + np.polyval(line, ADVERSE))])
    found = rows(results, "capital", "North")
    assert_allclose(found.loans, loans)
    assert_allclose(found.rwa, 500 + 0.9 / 0.09 + (0.75 + 0.25 * 0.5) * (loans - loans[0]))
    assert_allclose(rows(results, "capital", "South").loans.pct_change()[1:], south.mean())
    assert "credit_growth_at_mean" in codes(results, "capital")

    ratio, shares = found.npl_ratio.iloc[-1], {}
    for name in ("special_mention", "doubtful", "loss"):
        # In a balanced panel, the within slope on a common series is the pooled one.
        slope = np.polyfit(np.tile(MACRO.gdp, 2), history()[f"loans_{name}"] / history().loans, 1)[0]
        shares[name] = opening[f"loans_{name}"] / opening.loans + slope * (ADVERSE[-1] - MACRO.gdp.iloc[-1])
    shares |= {"substandard": ratio - sum(shares.values()), "normal": 1 - ratio}
    assert_allclose(found.provisions.iloc[-1], loans[-1] * sum(RATES[k] * v for k, v in shares.items()))

    system = table(results, "capital", "system").set_index(["scenario", "period"])
    amounts = ["loans", "npl", "provisions", "capital", "rwa", "earnings"]
    summed = table(results, "capital", "banks").groupby(["scenario", "period"], sort=False)[amounts].sum()
    assert_allclose(system[amounts], summed)
    bridge = table(results, "capital", "bridge").query("scenario == 'adverse'").value.to_numpy()
    assert_allclose(bridge[:-1].sum(), system.car["adverse", "2020Q3"])
    assert shown(results, "capital-provisions")[0] == ["Scenario", *quarters(4, "2019Q4")]
    assert (
        shown(results, "capital-provisions")[2][-1]
        == f"{100 * (summed.provisions / summed.loans).iloc[-1]:.2f}"
    )

    step = results.steps["capital"]
    step.tables.update({name: [] for name, each in step.tables.items() if each and "bank" in each[0]})
    assert "North" not in str(
        [each for item, each in build_document(results).tables() if "capital" in item.slug]
    )


def test_shrinking_that_lifts_the_capital_ratio_is_flagged_and_a_floor_stops_it():
    options = {"provisioning_rate": 0, "credit_growth": SATELLITE}
    assert "capital_ratio_flatters" in codes(stress(options), "capital")
    floored = stress(options | {"credit_growth": SATELLITE | {"floor": 0}})
    assert rows(floored, "capital", "North").loans.diff().min() == 0


def test_categories_that_do_not_match_get_findings():
    frame = sheets(loans_loss=lambda f: [0, f.loans_loss[1]], provisions_loss=lambda f: [0, f.loans_loss[1]])
    frame.loc[0, "loans_special_mention"] += sheets().loans_loss[0] + 20
    frame.loc[0, "loans_normal"] -= 20
    found = codes(stress(balance_sheets=frame), "capital")
    assert {"npl_definitions_differ", "system_rate_used"} <= set(found)
    assert not {"npl_definitions_differ", "system_rate_used"} & set(codes(stress(), "capital"))


@pytest.mark.parametrize(
    ("options", "frame", "words"),
    [
        ({}, sheets().drop(columns="net_revenue"), "need a column 'net_revenue'"),
        ({}, sheets().drop(columns="loans_loss"), "or give 'provisioning_rate'"),
        ({}, sheets(loans=[-1, 100]), "loans is negative in 2019Q4 for North"),
        ({}, sheets(loans=[1000, 100]), "do not add up to loans"),
        ({}, sheets(npl=[5000, np.nan]), "npl is above loans in 2019Q4 for North"),
        ({"credit_growth": -0.4}, sheets(rwa=[60, 120]), "more than the rwa held in 2019Q4 for North (60)."),
        ({}, sheets(loans_normal=1), "does not add up to loans"),
        ({}, sheets(provisions_loss=50), "provisions_loss is above loans_loss"),
        ({}, sheets(bank=["North", "Sooth"]), "does not know Sooth"),
        ({}, sheets(quarter="2019Q3"), "give the banks' positions of 2019Q4"),
        ({"interest_rate": 8}, None, "'interest_rate' (8) is above 1"),
        ({"retention": 60}, None, "divide it by 100"),
        ({"provisioning_rate": 50}, None, "divide it by 100"),
        ({"horizon": 4}, None, "Give both steps one horizon"),
        ({"credit_growth": SATELLITE | {"driver": "rate"}}, None, "gives no value of rate"),
    ],
)
def test_bad_input_gets_its_cause_and_a_remedy(options, frame, words):
    assert words in stress(options, frame).steps["capital"].error


def test_a_scenario_that_was_not_projected_is_refused():
    results = stress({"scenarios": ["adverse"]}, projection={"scenarios": ["baseline"]})
    assert "has no scenario 'adverse'" in results.steps["capital"].error


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"credit_growth": 1}, "For 1%, write 0.01"),
        ({"credit_growth": {"data": "banks"}}, "driver"),
        ({"risk_weights": {"totl": 0.5}}, "Did you mean 'total'?"),
        ({"provisioning_rate": 0.5, "category_shares": SATELLITE}, "Remove it or 'category_shares'"),
        ({"npl": {"ratio": "npl / loans"}}, "Add 'scenarios'"),
        ({"npl": "model"}, "Name a npl_projection step"),
    ],
)
def test_bad_options_are_one_fault(options, words):
    [fault] = faults_of(spec(**arguments(options)), macro=MACRO, banks=history(), sheets=sheets())
    assert words in fault


def test_the_write_off_add_back_step_by_step():
    # Falls of more than a tenth in loss loans stand for write-offs: 2, 0 and 4 (a mean of 2), then 10 and 0.
    loss = {"A": [10, 8, 7.5, 3.5, 20, 10, 9.5, 9.5], "B": [np.nan] * 4 + [20, 10, 10, 10]}
    frame = pd.concat(pd.DataFrame({"bank": k, "quarter": quarters(8), "loss": v}) for k, v in loss.items())
    results = run_spec(
        """
        title: Add-back
        data:
          banks:
            file: banks.csv
            entity: bank
            time: quarter
            variables:
              written_off: where(growth(loss) < -0.1, -diff(loss), 0)
              usual: mean_if(written_off, during(2000Q2, 2000Q4))
              excess: where(during(2001Q2, 2001Q3), written_off - usual, 0)
              added: max(moving_sum(excess, 3), 0)
            sample: {start: 2001Q2}
        steps:
          added: {kind: describe, series: [usual, added]}
        """,
        banks=frame,
    )
    summary = table(results, "added", "summary").set_index("series")
    assert_allclose(summary.loc["usual", ["n_obs", "min", "max"]].astype(float), [3, 2, 2])
    assert_allclose(summary.loc["added", ["n_obs", "mean", "max"]].astype(float), [3, (8 + 6 + 6) / 3, 8])
    assert "values_undefined" in codes(results)  # The second bank has no usual write-offs.
