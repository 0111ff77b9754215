import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit

from estimation.report import charts
from estimation.report.document import build_document
from tests.kinds.banks.shared.credit_specs import ADVERSE, MACRO, banks, run, spec
from tests.support import codes, faults_of, quarters, shown, table

WITH_RATE = {"formula": "y ~ lag(y, 1) + lag(gdp, 1) + lag(rate, 1)"}
GDP = MACRO.gdp.to_numpy()


def path(results, bank, scenario="adverse"):
    return (
        table(results, "npl", "banks").query("bank == @bank and scenario == @scenario").npl_ratio.to_numpy()
    )


def observed(bank, column="npl_ratio"):
    return banks().query("bank == @bank")[column].to_numpy()


def slopes(results, name="coefficients", **keys):
    rows = table(results, "model", name)
    for column, value in keys.items():
        rows = rows[rows[column] == value]
    return rows.set_index("term").estimate


def by_hand(bank, rho, beta, anchor="none", gdp=ADVERSE):
    y = logit(observed(bank) / 100)
    remainder = y[1:] - rho * y[:-1] - beta * GDP[:-1]
    effect = remainder.mean()
    residual = remainder[-1] - effect
    first = effect + rho * y[-1] + beta * GDP[-1] + residual * (anchor != "none")
    second = effect + rho * first + beta * gdp[0] + residual * (anchor == "always")
    third = effect + rho * second + beta * gdp[1] + residual * (anchor == "always")
    return expit([y[-1], first, second, third])


def error(results):
    assert results.steps["npl"].status == "failed"
    return results.steps["npl"].error


@pytest.mark.parametrize("anchor", ["none", "first", "always"])
def test_two_banks_step_by_step(anchor):
    results = run(projection={"anchor": anchor})
    rho, beta = slopes(results)[["lag(y, 1)", "lag(gdp, 1)"]]
    expected = np.array([by_hand(bank, rho, beta, anchor) for bank in ("North", "South")])
    assert_allclose([path(results, "North"), path(results, "South")], expected)
    loans = np.array([observed(bank, "loans")[-1] for bank in ("North", "South")])
    system = table(results, "npl", "system").query("scenario == 'adverse'")
    assert_allclose(system.npl, loans @ expected)
    assert_allclose(system.npl_ratio, loans @ expected / loans.sum())
    assert system.period.tolist() == quarters(4, "2019Q4")


def test_a_mean_group_projects_with_own_or_mean_slopes_and_compares_estimators():
    model = {"estimators": ["fe", "mg"]}
    results = run(model, {"estimator": "mg", "coefficients": "unit"})
    rho, beta = slopes(results, "unit_coefficients", entity="South")[["lag(y, 1)", "lag(gdp, 1)"]]
    assert_allclose(path(results, "South"), by_hand("South", rho, beta))

    ratio = observed("South")[-1] / 100
    effect = table(results, "npl", "bank_effects").query("bank == 'South' and coefficients == 'unit'").iloc[0]
    assert_allclose([effect.short_run, effect.long_run], ratio * (1 - ratio) * beta / np.array([1, 1 - rho]))

    mean = run(model, {"estimator": "mg"})
    assert_allclose(path(mean, "South"), by_hand("South", *slopes(mean, estimator="mg")[1:]))
    compared = table(results, "npl", "estimators").query("estimator == 'mg' and coefficients == 'mean'")
    assert_allclose(compared.npl_ratio, table(mean, "npl", "system").npl_ratio)
    assert [row[0] for row in shown(results, "npl-estimators")[1:]] == ["FE", "MG", "MG, own slopes (used)"]


def test_no_shock_gives_no_change():
    results = run({"formula": "y ~ gdp + rate"}, {"anchor": "always", "regressors": {"rate": "last"}})
    assert_allclose(path(results, "North", "baseline"), observed("North")[-1] / 100)


@pytest.mark.parametrize(
    ("rule", "rates"),
    [
        ("last", lambda last: [last, last]),
        ({"follow": "prime"}, lambda last: [6, 7]),
        ({"move_with": "prime"}, lambda last: [last + 1, last + 2]),
    ],
)
def test_rules_give_a_banks_own_regressor_its_path(rule, rates):
    results = run({"formula": "y ~ lag(rate, 1)"}, {"regressors": {"rate": rule}, "anchor": "first"})
    y = logit(path(results, "South"))
    slope, last = slopes(results)["lag(rate, 1)"], observed("South", "rate")
    effect = np.mean(logit(observed("South")[1:] / 100) - slope * last[:-1])
    assert_allclose(y[2:], effect + slope * np.array(rates(last[-1])))


def test_other_transformations_are_read_backwards():
    results = run(projection={"ratio": "npl_ratio / 100"}, variables={"y": "log(npl_ratio)"})
    rho, beta = slopes(results)[["lag(y, 1)", "lag(gdp, 1)"]]
    y = np.log(observed("North"))
    first = np.mean(y[1:] - rho * y[:-1] - beta * GDP[:-1]) + rho * y[-1] + beta * GDP[-1]
    assert_allclose(path(results, "North")[1], np.exp(first) / 100)
    assert_allclose(
        table(results, "npl", "bank_effects").short_run[0], beta * observed("North")[-1] / 100, 1e-6
    )


@pytest.mark.parametrize(
    ("formula", "variables"),
    [
        ("diff(y) ~ lag(y, 1) + lag(gdp, 1)", None),
        ("y ~ lag(y, 1) + lag(gdp, 1)", {"y": "logit(npl / loans)"}),
        ("logit(npl / loans) ~ lag(logit(npl / loans), 1) + lag(gdp, 1)", None),
        ("npl ~ npl_1 + lag(gdp, 1)", {"npl": "logit(npl_ratio / 100)", "npl_1": "lag(npl, 1)"}),
    ],
)
def test_the_same_model_written_otherwise_gives_the_same_paths(formula, variables):
    results = run({"formula": formula}, {"anchor": "first"}, variables=variables)
    assert_allclose(path(results, "South"), by_hand("South", *slopes(run())[1:], "first"))


def test_a_term_that_is_made_from_the_ratio_feeds_back():
    results = run({"formula": "y ~ lag(npl_ratio, 1) + lag(gdp, 1)"})
    on_ratio, on_gdp = slopes(results)[1:]
    ratios = path(results, "North")
    assert_allclose(np.diff(logit(ratios))[2], on_ratio * 100 * (ratios[2] - ratios[1]) + on_gdp * 2)
    assert results.steps["npl"].tables["effects"] == []


def test_a_model_can_be_fitted_on_earlier_data_and_banks_are_matched_by_name():
    early = {"early": {"sample": {"end": "2017Q4"}}}
    results = run({"data": "early"}, data=early, frames={"early": banks()[::-1]})
    rho, beta = slopes(results)[1:]
    y = logit(observed("South") / 100)
    effect = np.mean((y[1:] - rho * y[:-1] - beta * GDP[:-1])[:31])
    assert_allclose(path(results, "South")[1], expit(effect + rho * y[-1] + beta * GDP[-1]))

    other = {"early": {"variables": {"y": "logit(npl_ratio / 200)"}}}
    assert "Define it alike" in error(run({"data": "early"}, data=other, frames={"early": banks()}))


def test_the_shared_shock_stays_at_its_last_value_or_at_its_mean():
    frame = banks((0.5, 0.8, 0.6), ("North", "South", "West"))
    frame.loc[frame.quarter == "2019Q4", "npl_ratio"] *= 1.5
    model = {"formula": "y ~ lag(y, 1)", "estimators": {"fe": {"time_effects": True}}}
    held, mean = (
        run(model, {"shared_shock": each, "scenarios": []}, frames={"banks": frame})
        for each in ("last", "mean")
    )
    rho, y = slopes(mean)["lag(y, 1)"], logit(frame.npl_ratio.to_numpy().reshape(3, 40) / 100)
    remainder = y[:, 1:] - rho * y[:, :-1]
    first = remainder[0].mean() + rho * y[0, -1]
    assert_allclose(logit(path(mean, "North", "baseline")[1]), first)
    assert_allclose(
        logit(path(held, "North", "baseline")[1]), first + remainder[:, -1].mean() - remainder.mean()
    )
    assert "shared_shock_held" in codes(held, "npl")
    assert "shared_shock_held" not in codes(mean, "npl")


def test_observed_values_bridge_the_time_to_a_late_scenario():
    macro = pd.concat([MACRO, pd.DataFrame({"quarter": ["2020Q1"], "gdp": [1.5], "prime": [5.0]})])
    late = {"adverse": {"data": "macro", "values": {"gdp": [-4, -2]}}}
    results = run(projection={"scenarios": ["adverse"]}, scenarios=late, frames={"macro": macro})
    assert_allclose(path(results, "North"), by_hand("North", *slopes(results)[1:], gdp=[1.5, -4]))
    assert "scenario_bridged" in codes(results, "npl")

    unobserved = {"adverse": {"data": "macro", "start": "2020Q3", "values": {"gdp": [-4, -2]}}}
    assert "Start it in 2020Q1" in error(run(scenarios=unobserved))


def test_an_early_scenario_fills_only_what_the_data_lack():
    macro = MACRO.assign(gdp=[*GDP[:-1], np.nan])
    early = {"adverse": {"data": "macro", "start": "2019Q3", "values": {"gdp": [99, GDP[-1], *ADVERSE]}}}
    early["baseline"] = early["adverse"]
    options = {"scenarios": ["adverse"], "anchor": "first"}
    results = run(projection=options, scenarios=early, frames={"macro": macro})
    assert_allclose(path(results, "North"), by_hand("North", *slopes(results)[1:], "first"))
    assert codes(results, "npl") == ["scenario_bridged"]
    assert "Start it in 2020Q1" in error(run(projection=options, scenarios=early))


def test_explosive_banks_are_counted_and_marked():
    frames = {"banks": banks((0.5, 1.12))}
    results = run({"estimators": ["mg"]}, {"coefficients": "unit"}, frames=frames)
    message = next(each.message for each in results.steps["npl"].findings if each.code == "explosive_banks")
    assert "1 of 2 banks" in message
    assert ["†" in row[1] for row in shown(results, "npl-equations")[1:]] == [False, True]
    assert shown(results, "npl-effects")[1][-1] == "unstable"


def test_doubtful_projections_get_findings():
    assert codes(run(), "npl") == []
    boom = {"adverse": {"data": "macro", "values": {"gdp": [60, 60, 60]}}}
    linear = run(projection={"ratio": "y / 100"}, variables={"y": "npl_ratio"}, scenarios=boom)
    assert "ratio_clipped" in codes(linear, "npl")
    assert path(linear, "North")[-1] == 0
    assert "scenario_without_effect" in codes(run(projection={"horizon": 1}), "npl")

    frame = banks()
    frame.loc[39, "npl_ratio"] = 30
    assert "ratios_drift" in codes(run(frames={"banks": frame}), "npl")
    frame.loc[39, ["loans", "npl_ratio"]] = 0, np.nan
    results = run(frames={"banks": frame})
    assert "banks_without_loans" in codes(results, "npl")
    assert set(table(results, "npl", "banks").bank) == {"South"}


def changed(row, column, value):
    frame = banks()
    frame.loc[row, column] = value
    return {"frames": {"banks": frame}}


def with_newcomer(periods):
    frame = banks((0.5, 0.8, 0.6), ("North", "South", "West"))
    return {"frames": {"banks": frame.drop(range(80, 120 - periods))}}


@pytest.mark.parametrize(
    ("model", "projection", "others", "words"),
    [
        (WITH_RATE, {}, {}, "rate differs by bank, and nothing gives its future. Add a rule"),
        (WITH_RATE, {"regressors": {"rate": "last"}}, changed(79, "rate", np.nan), "does not give for South"),
        (WITH_RATE, {"anchor": "first"}, changed(78, "rate", np.nan), "set 'anchor: none'"),
        ({}, {}, changed(79, "npl_ratio", 150), "check that NPLs are not above loans"),
        ({}, {"horizon": 6}, {}, "gives no value of gdp for 2020Q4 and 2021Q1"),
        ({}, {"scenarios": []}, {}, "Give its path in a scenario"),
        ({"estimators": ["fe", "mg"]}, {}, {}, "Choose from fe or mg"),
        ({}, {"coefficients": "unit"}, {}, "gives all banks the same slopes"),
        ({}, {"driver": "prime"}, {}, "no variable of the model"),
        ({}, {}, {"variables": {"y": "log(npl_ratio)"}}, "Add the key 'ratio'"),
        ({}, {"ratio": "npl_ratio"}, {}, "divide it by 100"),
        ({}, {"ratio": "npl_ratio / 6"}, {}, "divide it by 100"),
        (
            {},
            {"ratio": "npl / loans"},
            {"variables": {"y": "log(npl / loans)"}},
            "Define the ratio as a variable",
        ),
        (
            {},
            {},
            changed(39, "npl_ratio", 0),
            "y has no value in 2019Q4 for North. A logit needs a fraction above 0",
        ),
        ({}, {}, changed(39, "loans", -1), "loans is negative in 2019Q4 for North"),
        ({}, {}, with_newcomer(1), "no equation for West. West has no period with every term"),
        ({"estimators": ["mg"]}, {"coefficients": "unit"}, with_newcomer(5), "Set 'coefficients: mean'"),
        (
            {"data": "old"},
            {},
            {"data": {"old": {}}, "frames": {"old": banks(names=("North", "Sooth"))}},
            "South is not in the model's data. Did you mean 'Sooth'?",
        ),
    ],
)
def test_bad_input_gets_its_cause_and_a_remedy(model, projection, others, words):
    assert words in error(run(model, projection, **others))


def test_a_bank_too_young_for_its_own_slopes_takes_the_mean_ones():
    results = run({"estimators": ["mg"]}, **with_newcomer(5))
    assert len(path(results, "West")) == 4
    assert "estimator_left_out" in codes(results, "npl")


@pytest.mark.parametrize(
    ("rule", "words"),
    [("hold", "last"), ({}, "exactly one of"), ({"follow": "prim"}, "Did you mean 'prime'?")],
)
def test_a_bad_rule_is_one_fault(rule, words):
    [fault] = faults_of(spec(projection={"regressors": {"rate": rule}}), macro=MACRO, banks=banks())
    assert words in fault


def test_the_report_draws_and_needs_no_banks_rows():
    results = run(
        WITH_RATE | {"estimators": ["fe", "mg"]}, {"estimator": "mg", "regressors": {"rate": "last"}}
    )
    figures = {item.slug: figure for item, figure in build_document(results).figures() if "npl-" in item.slug}
    assert b"South" in charts.export(figures["npl-effects"], ["svg"])["svg"]
    assert shown(results, "npl-system")[2][1:] == [
        f"{100 * each:.2f}" for each in table(results, "npl", "system").npl_ratio[4:]
    ]

    step = results.steps["npl"]
    step.tables.update({name: [] for name, rows in step.tables.items() if rows and "bank" in rows[0]})
    document = build_document(results)
    assert {item.slug for item, _ in document.figures() if "npl-" in item.slug} == {
        "npl-relationship",
        "npl-paths",
        "npl-spread",
        "npl-estimators",
    }
    assert "South" not in str([block for item, block in document.tables() if "npl-" in item.slug])
