"""What the report does with other models, other banks and several portfolios."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit

from tests.kinds.banks.npl_projection.cases import (
    BANKS,
    GDP,
    LENT,
    MACRO,
    OBSERVED,
    PAST,
    PERIODS,
    RATE,
    RATIOS,
    SCENARIOS,
    SPEC,
    WEIGHTS,
    Y,
    frame,
    mean_group,
    note,
    pooled,
    run,
    slugs,
)
from tests.kinds.banks.shared.worked_accounts import percents, periods_to, years
from tests.reader import Report
from tests.support import table

WITHIN = pooled()


@pytest.fixture(scope="module")
def portfolios():
    """The second has other ratios and weights, one scenario, and one estimator."""
    second = {"model": "small", "loans": "sqrt(lent)", "scenarios": "adverse", "anchor": "always"}
    model, step = SPEC["steps"]["model"], SPEC["steps"]["npl"] | {"title": "Two portfolios"}
    steps = {
        "model": model | {"estimators": ["fe", "mg"]},
        "small": model | {"formula": model["formula"].replace("y", "z")},
        "firms": step | {"estimator": "mg"},
        "homes": step | second,
    }
    return Report(run({"/steps": steps, "/data.banks.variables.z": "logit(n / 3)"}))


def test_portfolios_as_printed(portfolios, snapshot):
    assert portfolios.transcript("firms", "homes") == snapshot


def test_each_portfolio_has_its_own_row_and_panel(portfolios):
    firms = {name.capitalize(): mean_group("mg").system(name) for name in SCENARIOS}
    homes = np.average(
        pooled(y=logit(RATIOS / 3)).banks("adverse", "always"), axis=0, weights=LENT[:, -1] ** 0.5
    )
    opening, closing = percents(homes[[0, -1]], 3)
    assert portfolios.table("firms-portfolios") == [
        ["", "2019Q4", "Baseline", "Adverse"],
        ["firms", *percents([OBSERVED.iloc[-1], firms["Baseline"][-1], firms["Adverse"][-1]], 3)],
        ["homes", opening, "", closing],
    ]
    left, right = portfolios.figure("firms-paths")
    for name, path in (firms | {"Observed": OBSERVED}).items():
        assert_allclose(left[name]["y"], 100 * path)
    assert_allclose(right["Adverse"]["y"], 100 * homes)
    assert_allclose(right["Observed"]["y"], 100 * np.average(RATIOS / 3, axis=0, weights=LENT**0.5))


@pytest.mark.parametrize(("horizon", "history"), [(7, 28), (8, 30), (9, 30)])
def test_a_long_horizon_gets_more_history_and_runs_down_the_page(horizon, history):
    values = {"gdp": np.linspace(-3, 4, horizon).tolist(), "prime": [6.0] * horizon}
    report = Report(run({"/scenarios.adverse.values": values}, scenarios="adverse", horizon=horizon))
    found = report.table("npl-system")
    assert (found if horizon < 9 else np.transpose(found).tolist()) == [
        ["Scenario" if horizon < 9 else "Period", *periods_to("2022Q1", 10)[: horizon + 1]],
        ["Adverse", *percents(WITHIN.system(values), 3)],
    ]
    assert_allclose(report.figure("npl-paths")[0]["Observed"]["x"], years(PAST[-history:]))


def test_a_ratio_that_only_falls_peaks_in_the_first_projected_period():
    boom = {"gdp": [6, 7, 8, 9], "prime": [4, 4, 4, 4]}
    report = Report(
        run(
            {"/scenarios.baseline.values": boom},
            scenarios="baseline",
            estimators=["fe", "mg"],
            estimator="mg",
        )
    )
    path = WITHIN.system(boom)
    assert (np.diff(path) < 0).all()
    assert report.row("npl-estimators", "FE") == percents(path[[-1, 1]], 3)


def test_one_estimator_has_no_comparison_and_its_banks_share_their_slopes():
    report = Report(run())
    assert not any(slug == "npl-estimators" for slug, _ in slugs(report))
    assert report.table("npl-effects")[0] == ["", "Short run", "Long run"]
    assert report.row("npl-effects", "GDP growth") == percents(WITHIN.effects("gdp") @ WEIGHTS, 4)
    assert "Banks share their slopes, and differ only by their ratios." in note(
        report, ("npl-effects", "figure")
    )
    assert_allclose(
        report.figure("npl-effects")[0]["Long run"]["size"], np.sort(100 * WITHIN.effects("gdp")[1])
    )


def test_the_equations_have_the_slopes_in_use_and_the_figure_each_banks_own():
    report = Report(run(estimators="mg"))
    assert report.row("npl-equations", "Elm")[2:] == percents(mean_group("mg").effects("gdp")[:, 3], 4)
    own = mean_group("mg", own=True).effects("gdp")[0]
    assert_allclose(report.figure("npl-effects")[0]["Short run"]["size"], np.sort(100 * own))


@pytest.mark.parametrize(
    ("definition", "y", "back", "slope"),
    [
        ("100 * n", 100 * RATIOS, lambda y: y / 100, 0.01),
        ("log(n)", np.log(RATIOS), np.exp, RATIOS[:, -1]),
        ("logit(2 * n)", logit(2 * RATIOS), lambda y: expit(y) / 2, RATIOS[:, -1] * (1 - 2 * RATIOS[:, -1])),
    ],
    ids=["percent", "log", "logit of another ratio"],
)
def test_paths_and_effects_are_those_of_the_ratio_whatever_is_modelled(definition, y, back, slope):
    report, fit = Report(run({"/data.banks.variables.y": definition}, ratio="n")), pooled(y=y)
    assert report.row("npl-system", "Adverse") == percents(WEIGHTS @ back(fit.path("adverse")), 3)
    short = (slope * fit.slopes[:, 3:].sum(axis=1)) @ WEIGHTS
    assert report.row("npl-effects", "GDP growth") == percents([short, short / (1 - fit.persistence[0])], 4)


def test_a_model_of_changes_has_no_effects():
    report = Report(run(formula="diff(y) ~ gdp"))
    slope = np.polyfit(GDP[1:], np.diff(Y).mean(axis=0), 1)[0]
    changes = (np.diff(Y) - slope * GDP[1:]).mean(axis=1)[:, None] + slope * np.array(
        SCENARIOS["adverse"]["gdp"]
    )
    assert report.row("npl-system", "Adverse")[1:] == percents(
        WEIGHTS @ expit(Y[:, -1:] + changes.cumsum(axis=1)), 3
    )
    assert not any(slug == "npl-effects" for slug, _ in slugs(report))
    assert report.table("npl-equations")[0] == ["Bank", "Persistence", "Last residual"]
    assert "Effects" not in note(report, ("npl-equations", "table"))
    assert note(report, ("npl-system", "table")).endswith("Paths are not anchored on the last observation.")


def test_a_model_of_own_lags_alone_has_no_driver_to_draw():
    report = Report(run(formula="y ~ lag(y, 1)", driver=..., scenarios="baseline"))
    assert {slug for slug, kind in slugs(report) if kind == "figure"} == {
        "npl-paths",
        "npl-bank_paths",
        "npl-spread",
    }


def test_a_long_run_that_would_dwarf_the_rest_is_cut_and_labelled():
    y = Y.copy()
    for t in range(2, 30):
        y[4, t] = -2.3 + 0.99 * (y[4, t - 1] + 2.3) - 0.05 * (GDP[t] - 2) + 1e-4 * np.sin(t * t)
    effects = 100 * mean_group("mg", own=True, y=y).effects("gdp")
    (panel,) = Report(run(banks=frame(expit(y)), estimators="mg")).figure("npl-effects")
    limit = 12 * np.median(np.abs(effects))
    assert (np.abs(effects) > limit).sum() == 1
    assert_allclose(panel["Long run"]["size"], np.maximum(effects[1], -limit)[effects[0].argsort()])
    assert [each.split(" at ")[0].strip() for each in panel.words["texts"]] == percents(
        [effects[1, 4] / 100], 1
    )


def test_history_and_curves_take_each_bank_for_the_periods_that_it_has():
    banks = frame().drop([*range(18), *range(30, 49)])
    report, lent = Report(run(banks=banks)), LENT.copy()
    lent[0, :18] = lent[1, :19] = 0
    history = 100 * np.average(RATIOS, axis=0, weights=lent)
    assert_allclose(report.figure("npl-paths")[0]["Observed"]["y"], history[-24:])
    # Alder has twelve periods, and Birch eleven.
    curves = table(report.results, "npl", "bank_curves").set_index("bank")
    assert set(curves.index) == set(BANKS) - {"Birch"}
    grid = np.linspace(GDP[18:].min(), GDP[18:].max(), 21)
    expected = [grid, np.polyval(np.polyfit(GDP[18:], RATIOS[0, 18:], 2), grid)]
    assert_allclose(curves.loc["Alder", ["value", "npl_ratio"]].T, expected)
    assert_allclose(report.figure("npl-heterogeneity")[0].marks[0]["y"], 100 * banks.groupby("bank").n.max())


@pytest.mark.parametrize(("values", "curves"), [(2, 0), (3, 6)])
def test_a_curve_needs_three_values_of_the_driver(values, curves):
    report = Report(run(macro=MACRO.assign(gdp=np.arange(30.0) % values), formula="y ~ gdp"))
    assert len(report.figure("npl-heterogeneity")[1].marks) == curves


@pytest.mark.parametrize(("number", "names"), [(45, 45), (46, 0)])
def test_the_bars_of_many_banks_go_without_names(number, names):
    rows = np.arange(number) % 6
    banks = frame(RATIOS[rows], LENT[rows], RATE[rows], [f"Bank {at}" for at in range(number)])
    (panel,) = Report(run(banks=banks)).figure("npl-effects")
    assert (len(panel["Short run"]["size"]), len(panel.words.get("x ticks", []))) == (number, names)


def test_a_capital_stress_takes_each_banks_path_and_none_for_a_bank_without_such_loans():
    lent = LENT * np.array([1, 0, 1, 1, 1, 1])[:, None]
    banks = (
        frame(lent=lent)
        .eval("loans = lent + 50")
        .eval("rwa = loans\ncapital = loans / 7\nnet_revenue = loans / 30")
    )
    parts = {"firms": "npl", "homes": {"ratio": "0.02", "loans": "50"}}
    step = {"kind": "capital_stress", "data": "banks", "npl": parts, "horizon": 4, "retention": 1}
    results = run({"/steps.capital": step | {"provisioning_rate": 0.6, "interest_rate": 0.1}}, banks)
    expected = (lent[:, -1] @ WITHIN.banks("adverse") + 6 * 50 * 0.02) / (lent[:, -1].sum() + 6 * 50)
    report = Report(results)
    assert report.table("capital-npl")[0][1:] == PERIODS
    assert report.row("capital-npl", "Adverse") == percents(expected, 2)
