import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.kinds.timeseries.equation_system.cases import (
    FRAME,
    LENDING,
    PATHS,
    PERIODS,
    POLICY,
    project,
    system,
)
from tests.kinds.timeseries.shared.economy import years
from tests.kinds.timeseries.shared.printed import block, fixed, slugs
from tests.reader import Report
from tests.support import table

SHOWN = ["credit", "burden"]
SIGMAS = np.sqrt([POLICY.covariance[0, 0], LENDING.covariance[0, 0]])
# Credit's equation starts a period later. Residuals are taken about zero.
SHARED = POLICY.residuals[1:, 0], LENDING.residuals[:, 0]
CORRELATION = SHARED[0] @ SHARED[1] / np.prod(np.linalg.norm(SHARED, axis=1))


def simulated(scenario):
    covariance = np.outer(SIGMAS, SIGMAS) * [[1, CORRELATION], [CORRELATION, 1]]
    shocks = np.random.default_rng(5).multivariate_normal([0, 0], covariance, (4, 40000))
    return project(**PATHS[scenario], shocks=shocks.transpose(0, 2, 1))


@pytest.fixture(scope="module")
def report():
    options = {"macro": "policy", "equations": "lending", "identities": {"burden": "credit * rate / 100"}}
    return Report(system(coverage=0.6, draws=8000, digits=2, **options))


def test_as_printed(report, snapshot):
    assert report.transcript("system") == snapshot


def test_each_scenario_has_its_own_central_path_and_the_macro_block_is_not_shown(report):
    paths = [project(**each) for each in PATHS.values()]
    assert [[row[0], *row[1::3]] for row in report.table("system-shown")[1:]] == [
        [period, *(fixed(path[series][t], 2) for path in paths)]
        for series in SHOWN
        for t, period in enumerate(PERIODS)
    ]


def test_fans_and_bounds_are_those_of_a_simulation_written_out(report):
    rows = np.array([row[1:] for row in report.table("system-shown")[1:]], dtype=float).reshape(2, 4, 2, 3)
    for at, (series, axes) in enumerate(zip(SHOWN, report.figure("system-fan"), strict=True)):
        observed = FRAME[series][-24:]
        assert_allclose([axes["Observed"]["x"], axes["Observed"]["y"]], [years(observed.index), observed])
        for column, (scenario, band) in enumerate(zip(PATHS, axes.of_kind("band"), strict=True)):
            central = project(**PATHS[scenario])[series]
            assert_allclose(axes[scenario.capitalize()]["y"], [observed.iloc[-1], *central])
            drawn = np.array([band["lower"][1:], band["upper"][1:]])
            expected = np.quantile(simulated(scenario)[series], [0.2, 0.8], axis=1)
            assert_allclose(drawn - central, expected - central, rtol=0.06)
            assert_allclose(rows[at, :, column, 1:].T, drawn, atol=0.005)


def test_the_results_hold_the_moments_of_the_draws(report):
    rows = table(report.results, "system", "forecasts").query("scenario == 'adverse'")
    for series, own in rows.groupby("series"):
        draws = simulated("adverse")[series]
        assert list(own.horizon) == [1, 2, 3, 4]
        assert_allclose(own.std_error, draws.std(axis=1), rtol=0.03, atol=1e-9)
        expected = [draws.mean(axis=1), *np.quantile(draws, [0.2, 0.8], axis=1)]
        assert_allclose(own[["mean", "lower", "upper"]].T, expected, rtol=0.01)


def test_equations_are_listed_as_they_are_solved_with_their_shocks_and_roots(report):
    root = np.abs(np.roots([1, *-LENDING.coefficients.credit[:2]])).max()
    assert report.table("system-equations")[1:] == [
        ["Policy rate", "Macro block", "1", fixed(SIGMAS[0]), fixed(POLICY.coefficients.rate.iloc[0])],
        ["Credit", "Regression", "2", fixed(SIGMAS[1]), fixed(root)],
        ["burden", "Identity", "3", "", "0.000"],
    ]


def test_residuals_are_correlated_over_the_periods_that_all_equations_cover(report):
    assert report.table("system-correlations")[1:] == [
        ["1. Policy rate", ""],
        ["2. Credit", fixed(CORRELATION, 2)],
    ]
    assert block(report, "system-correlations").note.startswith("Over the 60 periods")


def test_a_held_series_shows_what_the_scenario_adds_to_its_equation(report):
    gaps = project(**PATHS["adverse"])["gaps"]
    assert report.table("system-adjustments")[1:] == [
        [p, fixed(x, 2)] for p, x in zip(PERIODS, gaps, strict=True)
    ]


def test_calibration_adds_the_same_to_every_scenario():
    report = Report(system(calibrate="adverse", residuals="bootstrap", significance=0.3))
    gaps = project(**PATHS["adverse"])["gaps"]
    assert [row[1:] for row in report.table("system-adjustments")[1:]] == [[fixed(x)] * 2 for x in gaps]
    rate = report.figure("system-fan")[0]
    for scenario, paths in PATHS.items():
        assert_allclose(rate[scenario.capitalize()]["y"][1:], project(paths["oil"], added=gaps)["rate"])
    note = block(report, "system-shown").note
    assert note.startswith("Lower and upper bound a 70% interval.")
    assert "resampled from whole periods" in note
    assert note.endswith("Adverse is calibrated to a given path of Policy rate.")


def test_one_equation_without_given_values_has_no_correlations_or_adjustments():
    report = Report(system({}, formulas={"only": "rate ~ lag(rate, 1)"}, title="Rates"))
    assert slugs(report, "system") == ["system-fan", "system-shown", "system-equations"]
    assert block(report, "system-shown").title == "Rates: projected values"


def test_simultaneous_equations_share_a_stage_and_a_root():
    formulas = {
        "a": "credit ~ lag(credit, 1) + output",
        "b": "output ~ lag(output, 1) + credit",
        "c": "rate ~ credit",
    }
    data = {"labels": {"credit": "Level", "output": "Level"}}
    results = system({}, formulas=formulas, data=data)
    a, b = (table(results, step, "coefficients").set_index("term").estimate for step in "ab")
    now, before = [[1, -a["output"]], [-b["credit"], 1]], np.diag([a["lag(credit, 1)"], b["lag(output, 1)"]])
    root = fixed(np.abs(np.linalg.eigvals(np.linalg.solve(now, before))).max())
    report = Report(results)
    assert [row[::2] for row in report.table("system-equations")[1:]] == [
        ["Level: a", "1", root],
        ["Level: b", "1", root],
        ["rate", "2", "0.000"],
    ]
    u = [table(results, step, "fitted").residual.to_numpy()[-61:] for step in "abc"]
    expected = [fixed(u[2] @ other / np.linalg.norm(u[2]) / np.linalg.norm(other), 2) for other in u[:2]]
    assert report.row("system-correlations", "3. rate") == expected


def test_feedback_through_a_level_has_no_root():
    report = Report(system({}, formulas={"only": "diff(rate) ~ lag(rate, 1)"}))
    assert report.row("system-equations", "Δ Policy rate")[-1] == "n/a"
    assert "n/a: the feedback runs through an accumulated level" in block(report, "system-equations").note
