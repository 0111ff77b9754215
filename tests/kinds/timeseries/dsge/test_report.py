"""What the reader of a `dsge` step sees."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from estimation.maths.dsge.parameters import PUBLISHED_MODE
from tests.kinds.panels.shared.printing import fixed
from tests.kinds.timeseries.dsge.cases import (
    GIVEN,
    LOADED,
    beta,
    credit_likelihood,
    economy,
    log_likelihood,
    only,
    path,
    run,
)
from tests.maths.dsge.economies import CHANNEL, NO_LOADINGS, US
from tests.reader import Report
from tests.support import table


def blocks(report):
    return {item.slug: each for item, each in [*report.document.tables(), *report.document.figures()]}


@pytest.fixture(scope="module")
def loaded():
    return Report(run(economy(12, CHANNEL), model=LOADED | {"digits": 4}))


def test_given_parameters_with_a_credit_channel(loaded, snapshot):
    assert loaded.transcript("model") == snapshot


def test_each_given_value_is_listed_once_in_its_group(loaded):
    assert {name: value for _, name, value in loaded.table("model-parameters")[1:]} == {
        name: fixed(value, 4) for name, value in (US | CHANNEL).items()
    }
    groups = blocks(loaded)["model-parameters"].body
    assert [(group.title, len(group.rows)) for group in groups] == [
        ("Structure and policy", 24),
        ("Shocks", 17),
        ("Credit channel", 10),
    ]


def test_the_likelihood_is_the_joint_normal_density_of_the_sample(loaded):
    expected = fixed(log_likelihood(economy(12, CHANNEL), CHANNEL), 2)
    note = blocks(loaded)["model-parameters"].note
    assert f"Over 2000Q1 to 2002Q4 (12 quarters), the log likelihood is {expected} and the log prior" in note


def test_each_chart_follows_its_own_shock_and_series(loaded):
    credit = [chart.marks[1] for chart in loaded.figure("model-credit")]
    assert_allclose([line["y"] for line in credit], path(CHANNEL, 7), atol=1e-10)
    assert_allclose([credit[7]["x"], credit[7]["y"]], [range(4), 1.1 * 0.6 ** np.arange(4)])
    grid = [chart.marks[1]["y"] for chart in loaded.figure("model-responses")]
    assert_allclose(grid, np.vstack([path(CHANNEL, shock)[[0, 4, 5, 6]] for shock in range(7)]), atol=1e-10)
    output, hours, inflation, rate = np.array(grid[16:20])[:, 0]  # A monetary shock, on impact.
    assert max(output, hours, inflation) < 0 < rate


def test_without_credit_the_responses_are_the_main_figure_and_series_may_have_other_names():
    frame = economy(8)
    held = [name for name in PUBLISHED_MODE if name not in ("alpha", "habit")]
    options = GIVEN | {"series": {"policy_rate": "annual / 4"}, "hold": held}
    report = Report(
        run(frame.assign(annual=4 * frame.policy_rate).drop(columns="policy_rate"), model=options)
    )
    shown = blocks(report)
    assert {slug: each.supporting for slug, each in shown.items() if slug.startswith("model-")} == {
        "model-parameters": False,
        "model-responses": False,
    }
    likelihood = log_likelihood(frame, {})
    prior = stats.norm.logpdf(0.193, 0.3, 0.05) + beta(0.7, 0.1).logpdf(0.712)
    assert shown["model-parameters"].note == (
        "The model is that of Smets and Wouters (2007). Rates are in percent a quarter. "
        "Over 2000Q1 to 2001Q4 "
        f"(8 quarters), the log likelihood is {fixed(likelihood, 2)} and the log prior {fixed(prior, 2)}."
    )
    assert table(report.results, "model", "fit").log_posterior[0] == pytest.approx(likelihood + prior)
    assert table(report.results, "model", "statistics").coverage[0] is None


def test_the_mode_and_its_standard_errors_are_those_of_an_autoregression():
    loans = economy().loans
    priors = {
        "rho_credit": {"family": "normal", "mean": -0.1, "std": 0.3, "lower": -0.9, "upper": 0.95},
        "sd_credit": {"family": "gamma", "mean": 1, "std": 0.5},
    }
    second = only("rho_credit", "sd_credit", "credit_bar", priors=priors, base="first")
    second["parameters"] = {name: value for name, value in NO_LOADINGS.items() if name != "credit_bar"}
    report = Report(run(first=GIVEN, model=second))

    def cost(point):
        prior = stats.norm.logpdf(point[0], -0.1, 0.3) + stats.gamma.logpdf(point[1], 4, scale=0.25)
        return -credit_likelihood(loans, *point, loans.mean()) - prior

    mode = optimize.minimize(cost, [0.5, 1], method="Nelder-Mead", tol=1e-8).x
    steps = 1e-4 * np.eye(2)
    hessian = [
        [cost(mode + a + b) - cost(mode + a - b) - cost(mode - a + b) + cost(mode - a - b) for a in steps]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(hessian) / 4e-8)))
    assert report.table("model-posterior") == [
        ["Parameter", "Prior (mean, std.)", "Mode", "Std. error"],
        ["Credit, persistence (rho_credit)", "Normal (−0.1, 0.3)", fixed(mode[0]), fixed(errors[0])],
        ["Credit, std. deviation (sd_credit)", "Gamma (1, 0.5)", fixed(mode[1]), fixed(errors[1])],
    ]
    assert report.row("model-parameters", "Mean credit growth") == ["credit_bar", fixed(loans.mean())]
    assert_allclose(
        report.figure("model-credit")[7].marks[1]["y"], mode[1] * mode[0] ** np.arange(4), rtol=1e-4
    )
    shown = blocks(report)
    assert [
        shown[f"model-{key}"].supporting for key in ("posterior", "parameters", "credit", "responses")
    ] == [False, True] * 2
    assert [(span.text, span.columns) for span in shown["model-posterior"].spans] == [
        ("", 2),
        ("Posterior", 2),
    ]
    assert "Held values come from the step first. Over" in shown["model-posterior"].note
    assert shown["model-posterior"].note.endswith("there is none for a mode on a bound.")
    assert "Responses are at the posterior mode" in shown["model-credit"].note
    assert "Shading" not in shown["model-credit"].note
    highest = log_likelihood(economy(), {}) - cost(mode)
    assert report.results.steps["model"].tables["searches"] == [
        {"search": 1, "log_posterior": pytest.approx(highest)}
    ]


@pytest.fixture(scope="module")
def sampled():
    return Report(run(economy(12), model=only("rho_credit", draws=100, chains=3)))


def test_the_chains_describe_the_exact_posterior(sampled):
    grid, loans = np.linspace(0.01, 0.999, 500), economy(12).loans
    weights = np.exp([credit_likelihood(loans, rho) for rho in grid]) * beta(0.5, 0.2).pdf(grid)
    weights /= weights.sum()
    mean, (lower, upper) = weights @ grid, np.interp([0.1, 0.9], weights.cumsum(), grid)
    found = table(sampled.results, "model", "parameters").query("estimated").iloc[0]
    assert found.value == pytest.approx(grid[weights.argmax()], abs=0.002)
    assert_allclose([found["mean"], found.lower, found.upper], [mean, lower, upper], atol=0.04)
    assert found["std"] == pytest.approx(np.sqrt(weights @ (grid - mean) ** 2), rel=0.15)
    assert sampled.table("model-posterior") == [
        ["Parameter", "Prior (mean, std.)", "Mode", "Mean", "Lower", "Upper", "R-hat", "ESS"],
        [
            "Credit, persistence (rho_credit)",
            "Beta (0.5, 0.2)",
            *map(fixed, found[["value", "mean", "lower", "upper"]]),
            fixed(found.r_hat, 2),
            fixed(found.effective_draws, 0),
        ],
    ]


def test_the_band_of_credit_is_the_interval_of_its_persistence_raised_to_the_horizon(sampled):
    found = table(sampled.results, "model", "parameters").query("estimated").iloc[0]
    chart = sampled.figure("model-credit")[7]
    (band,), line = chart.of_kind("band"), chart.marks[1]
    expected = 1.1 * np.power.outer([found.lower, found.value, found.upper], range(4))
    assert_allclose([band["lower"], line["y"], band["upper"]], expected, rtol=0.002)
    assert "Shading shows pointwise 80% posterior intervals." in blocks(sampled)["model-credit"].note


def test_the_note_counts_the_chains_and_gives_their_acceptance_in_percent(sampled):
    chains = table(sampled.results, "model", "chains")
    assert (list(chains.chain), list(chains.draws)) == ([1, 2, 3], [100] * 3)
    first, second, third = (round(100 * share) for share in chains.acceptance)
    assert (
        f"80% interval, from 3 Metropolis chains of 100 draws after a warm-up, which accepted {first}, "
        f"{second} and {third} percent of proposals."
    ) in blocks(sampled)["model-posterior"].note


def test_stored_estimates_show_the_same_posterior_and_name_their_source(sampled, tmp_path):
    (file := tmp_path / "results.json").write_text(sampled.results.model_dump_json(), encoding="utf-8")
    reading = {"credit": "loans", "estimates": {"file": str(file), "step": "model"}}
    report = Report(run(economy(12), again=reading))
    assert report.table("again-posterior") == sampled.table("model-posterior")
    source = f" Estimates are read from the step model of {file}."
    assert blocks(report)["again-posterior"].note == blocks(sampled)["model-posterior"].note.replace(
        " Over 2000Q1", f"{source} Over 2000Q1"
    )
    changed = Report(run(economy(12), again=reading | {"parameters": {"rho_credit": 0.25}}))
    assert changed.row("again-parameters", "Credit, persistence") == ["rho_credit", "0.250"]
    assert "log prior" not in blocks(changed)["again-parameters"].note


def test_an_inverse_gamma_prior_is_abbreviated():
    report = Report(run(economy(8), model=only("sd_credit")))
    assert report.table("model-posterior")[1][1] == "Inv. gamma (0.1, 2)"
