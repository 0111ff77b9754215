"""Systems against VAR forecasts, against recursions written out here, and against their own faults."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import codes, quarters, run_spec, shown, table


def sample(feedback=((0.5, 0.2), (-0.3, 0.6)), periods=120):
    random = np.random.default_rng(3)
    x, values = random.normal(size=periods), np.zeros((periods, 2))
    shocks = random.multivariate_normal([0.3, 0.1], [[1, 0.7], [0.7, 1]], periods)
    for t in range(1, periods):
        values[t] = np.array(feedback) @ values[t - 1] + 0.5 * x[t] + shocks[t]
    a, b = values.T
    stock = 100 * np.cumprod(1 + np.clip(a, -9, 9) / 100)
    return pd.DataFrame(
        {"quarter": quarters(periods), "a": a, "b": b, "x": x, "stock": stock, "total": a + b}
    )


SAMPLE = sample()
VAR = {"ea": "a ~ lag(a, 1) + lag(b, 1) + x", "eb": "b ~ lag(a, 1) + lag(b, 1) + x"}
X = [1.0, -2.0, 0.5, 0.0]


def run(equations=VAR, options="", scenarios=None, more="", data=SAMPLE, variables="{}", each="", draws=200):
    scenarios = {"s": {"x": X}} if scenarios is None else scenarios
    steps = "\n".join(
        f"  {name}: {{kind: regression, formula: '{text}', {each}}}" for name, text in equations.items()
    )
    listed = [name for name in equations if f"macro: {name}" not in options]
    written = {name: each if "forecast" in each else {"values": each} for name, each in scenarios.items()}
    text = f"""
title: System
data: {{main: {{time: quarter, variables: {variables}}}}}
scenarios: {written}
steps:
{steps}
  system: {{kind: equation_system, equations: {listed}, horizon: 4, draws: {draws},
    scenarios: {[name for name, paths in scenarios.items() if "forecast" not in paths]}, {options}}}
{more}
"""
    return run_spec(text, main=data)


def paths(results, column="central", scenario="s", step="system", name="forecasts"):
    rows = table(results, step, name)
    return rows[rows.scenario == scenario].pivot_table(column, "horizon", "series")


def estimates(results, step):
    return table(results, step, "coefficients").estimate.to_numpy()


def test_a_linear_system_gives_the_var_forecast_and_its_bands():
    var = """
  var: {kind: var, series: [a, b], lags: 1, exog: x, seasonal: true}
  ahead: {kind: forecast, model: var, horizon: 4, scenarios: s, show: a + b}"""
    results = run(options="show: a + b", more=var, each="seasonal: true", draws=20000)
    assert_allclose(paths(results), paths(results, "mean", step="ahead"), rtol=1e-10)
    assert_allclose(paths(results, "std_error"), paths(results, "std_error", step="ahead"), rtol=0.02)
    # The band of the sum is too narrow if the residuals' correlation is lost.
    for bound in ("lower", "upper"):
        assert_allclose(
            *(paths(results, bound, step=step, name="shown") for step in ("system", "ahead")), atol=0.25
        )
    root = table(results, "var", "roots").modulus[0]
    assert_allclose(table(results, "system", "equations").largest_root, root, rtol=1e-8)
    assert codes(results, "system") == []


def test_simultaneous_equations_with_an_interaction_are_solved_each_period():
    results = run({"ea": "a ~ lag(a, 1) + b:x", "eb": "b ~ a + lag(b, 2)"})
    (a0, a1, a2), (b0, b1, b2) = estimates(results, "ea"), estimates(results, "eb")
    a, b = list(SAMPLE.a), list(SAMPLE.b)
    for x in X:
        now = np.linalg.solve([[1, -a2 * x], [-b1, 1]], [a0 + a1 * a[-1], b0 + b2 * b[-2]])
        a, b = [*a, now[0]], [*b, now[1]]
    assert_allclose(paths(results), np.column_stack([a[-4:], b[-4:]]), rtol=1e-9)
    assert list(table(results, "system", "equations").stage) == [1, 1]


def test_levels_and_their_transformations_follow_a_modelled_growth_rate():
    variables = "{g: 100 * growth(stock), yearly: 'growth(stock, 4)', real: stock / exp(x)}"
    equations = {"eg": "g ~ lag(g, 1) + x", "eb": "b ~ yearly + lag(real, 1)"}
    results = run(equations, "show: [stock, b]", variables=variables)
    (g0, g1, g2), (b0, b1, b2) = estimates(results, "eg"), estimates(results, "eb")
    stock, b = list(SAMPLE.stock), []
    for before, x in zip([SAMPLE.x.iloc[-1], *X], X, strict=False):
        stock.append(stock[-1] * (1 + (g0 + g1 * 100 * (stock[-1] / stock[-2] - 1) + g2 * x) / 100))
        b.append(b0 + b1 * (stock[-1] / stock[-5] - 1) + b2 * stock[-2] / np.exp(before))
    assert_allclose(paths(results, name="shown")[["stock", "b"]], np.column_stack([stock[-4:], b]))
    assert table(results, "system", "equations").largest_root[0] == pytest.approx(abs(g1))


def test_a_deflator_that_the_scenario_gives_leaves_the_other_input_to_the_equation():
    results = run({"e": "diff(real) ~ x"}, "show: [stock, real]", variables="{real: stock / exp(x / 100)}")
    found = paths(results, name="shown")
    assert_allclose(found.stock, found.real * np.exp(np.array(X) / 100))


def test_an_identity_closes_a_loop_and_is_checked_against_the_data():
    equations = {"ea": "a ~ total + x", "eb": "b ~ lag(b, 1)"}
    results = run(equations, "identities: {total: a + b}")
    found, (a0, a1, a2) = paths(results), estimates(results, "ea")
    assert_allclose(found.a, (a0 + a1 * found.b + a2 * np.array(X)) / (1 - a1))
    assert_allclose(found.total, found.a + found.b)
    assert codes(results, "system") == ["simultaneous_equations"]
    assert "identity_broken" in codes(run(equations, "identities: {total: a - b}"), "system")


def test_moving_average_errors_carry_into_the_path_and_the_bands():
    results = run({"ea": "a ~ x"}, each="ma: 1", draws=20000)
    const, slope, theta = estimates(results, "ea")
    last, sigma = (
        table(results, "ea", "fitted").residual.iloc[-1],
        table(results, "ea", "statistics").sigma[0],
    )
    assert_allclose(paths(results).a, const + slope * np.array(X) + [theta * last, 0, 0, 0])
    assert_allclose(paths(results, "std_error").a, sigma * np.sqrt([1, *[1 + theta**2] * 3]), rtol=0.02)


def test_calibration_meets_the_path_keeps_the_bands_and_carries_over():
    target = [2.0, 1.0, 0.0, -1.0]
    scenarios = {"s": {"x": X, "a": target}, "same": {"x": X}, "held": {"x": X, "a": [5.0] * 4}}
    results, free = run(options="calibrate: s", scenarios=scenarios), run()
    assert_allclose(paths(results).a, target, atol=1e-12)
    assert_allclose(paths(results, "std_error"), paths(free, "std_error"))
    assert_allclose(paths(results, scenario="same"), paths(results))
    assert paths(results, "adjustment").a[1] == pytest.approx(2 - paths(free).a[1])
    for column, value in (("central", 5), ("lower", 5), ("std_error", 0)):
        assert (paths(results, column, "held").a == value).all()
    assert shown(results, "system-adjustments")[0] == ["Period", "a", "a", "a"]


def test_a_scenario_may_give_a_transformation_of_an_equations_series():
    scenarios = {"s": {"x": X, "yearly": [0.01, 0.02, 0.0, -0.01]}}
    results = run(
        {"e": "growth(stock) ~ x"},
        "calibrate: s, show: yearly",
        scenarios,
        variables="{yearly: 'growth(stock, 4)'}",
    )
    found = table(results, "system", "shown")
    assert_allclose(found.central, scenarios["s"]["yearly"], atol=1e-12)
    assert (found.upper - found.lower > 0.02).all()


def test_the_paths_become_a_scenario_for_later_steps():
    results = run(scenarios={"s": {"x": X}, "low": {"forecast": "system", "path": "lower", "std_errors": 1}})
    low = pd.DataFrame(results.scenarios["low"].paths).pivot_table("value", "period", "series")
    assert_allclose(low[["a", "b"]], paths(results) - paths(results, "std_error"))


def test_draws_follow_from_the_seed_and_the_bootstrap_stays_within_the_residuals():
    first, second = (run({"ea": "a ~ x"}, "residuals: bootstrap, coverage: 0.9999") for _ in range(2))
    assert first.steps["system"].tables == second.steps["system"].tables
    reach = (paths(first, "upper") - paths(first)).a.max()
    assert reach == pytest.approx(table(first, "ea", "fitted").residual.max(), rel=0.02)


def test_feedback_that_no_single_equation_shows_is_found_and_named():
    results = run(data=sample(((0.5, 0.6), (0.6, 0.5)), 60))
    assert "unstable_model" not in codes(results, "ea") + codes(results, "eb")
    (finding,) = (each for each in results.steps["system"].findings if each.code == "unstable_model")
    assert "'ea' and 'eb' has a largest root of 1.10" in finding.message


def test_doubtful_scenarios_are_flagged():
    def flagged(paths, **changes):
        return codes(run(scenarios={"s": paths}, **changes), "system")

    assert flagged({"x": [100.0] * 4}) == ["path_beyond_history"]
    assert flagged({"x": X}, equations={"e": "a ~ lag(a, 1)"}) == ["scenario_without_effect"]
    unreachable = flagged({"x": X, "size": [9.0] * 4}, variables="{size: abs(a)}", options="show: size")
    assert unreachable == ["scenario_inconsistent"]


def test_values_observed_after_the_equations_end_are_kept():
    ragged = SAMPLE.assign(b=SAMPLE.b[:-1])
    results = run(data=ragged, equations={"ea": "a ~ lag(a, 1) + b", "eb": "b ~ lag(b, 1)"}, scenarios={})
    assert paths(results, scenario="baseline").a[1] == pytest.approx(SAMPLE.a.iloc[-1])
    assert codes(results, "system") == ["ragged_end"]


def test_a_few_failed_draws_are_counted():
    lowest = paths(run(), "lower").a.min()
    results = run(options=f"show: log(a + {-lowest})", draws=1000)
    assert codes(results, "system") == ["draws_failed"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scenarios": {}}, "needs x in 2030Q1"),
        ({"scenarios": {"s": {"x": X[:2]}}}, "needs x in 2030Q3"),
        ({"scenarios": {"s": {"x": [1e5] * 4}}}, "'ea' diverges"),
        ({"options": "identities: {total: x, x: total}", "scenarios": {}}, "no single solution"),
        ({"options": "show: log(a - 50)"}, "log(a - 50) is undefined in 2030Q1 on the paths of 'ea'"),
        ({"options": "show: log(a + 1.5)"}, "draws fail, which is over 10%"),
        ({"options": "macro: ea"}, "'ea' depends on 'eb'"),
        ({"options": "calibrate: s"}, "nothing to calibrate to"),
        ({"options": "show: sa_stl(a)"}, "seasonally adjusts"),
        ({"equations": {"e": "a ~ x", "f": "a ~ b"}}, "Both 'e' and 'f' determine a"),
        ({"equations": {"e": "a ~ x", "f": "diff(a) ~ x"}}, "already follows from the equation 'e'"),
        ({"equations": {"e": "a - lag(a, 1) ~ lag(a, 1)"}}, "cannot be solved for it"),
        ({"equations": {"e": "a ~ x", "f": "b ~ x"}, "data": SAMPLE.assign(b=SAMPLE.b[:-1])}, "end together"),
    ],
)
def test_what_cannot_be_solved_says_what_is_at_fault(changes, message):
    assert message in run(**changes).steps["system"].error
