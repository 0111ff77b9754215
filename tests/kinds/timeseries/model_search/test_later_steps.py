"""A search's average in the steps that take a regression or a panel."""

import numpy as np
import pandas as pd
import pytest
from linearmodels import PanelOLS

from tests.kinds.timeseries.model_search.by_hand import (
    ADVERSE,
    DRIVERS,
    HORIZON,
    admitted,
    banks,
    candidates,
    economy,
    mean_path,
    path,
    search,
    weights,
)
from tests.reader import Report
from tests.support import codes, run_spec, table

AHEAD = "scenarios: [adverse], horizon: 5"
REALISED = "first_origin: 2015Q4, horizons: [1, 3]"


def test_a_forecast_and_a_system_give_the_weighted_mean_of_the_candidates_own_paths():
    later = (
        f"ahead: {{kind: forecast, model: found, {AHEAD}}}\nsystem: "
        f"{{kind: equation_system, equations: [found], {AHEAD}}}"
    )
    results, models = search("weights: equal", later), admitted()
    expected = np.mean([path(each) for each in models], axis=0)
    forecasts, system = table(results, "ahead", "forecasts"), table(results, "system", "forecasts")
    assert forecasts["mean"].to_numpy() == pytest.approx(expected, rel=1e-10)
    assert system.central.to_numpy() == pytest.approx(expected, rel=1e-10)
    assert system["mean"].to_numpy() == pytest.approx(expected, abs=0.1)
    assert system.std_error.to_numpy() == pytest.approx(forecasts.std_error.to_numpy(), rel=0.05)
    assert all(table(results, step, "statistics").includes_estimates[0] for step in ("ahead", "system"))
    assert table(results, "system", "equations").largest_root[0] < 1


def test_the_bands_hold_the_shocks_the_coefficients_and_the_choice_of_model():
    """One period ahead, each candidate's outcome is Student's t about its own prediction."""
    later = "\n".join(
        f"{each}: {{kind: forecast, model: found, {AHEAD}, uncertainty: {each}, draws: 40000}}"
        for each in ("shocks", "estimates")
    )
    results, models, frame = search(later=later), admitted(), economy()
    w, variances = weights(models), []
    for each in models:
        x = [1, *(ADVERSE[v][0] if lag == 0 else frame[v].iloc[-lag] for v, lag in each.pairs)]
        variances.append(
            (each.fit.scale + x @ each.fit.cov_params() @ x) * each.fit.df_resid / (each.fit.df_resid - 2)
        )
    means = np.array([path(each)[0] for each in models])
    total = np.sqrt(w @ (variances + (means - w @ means) ** 2))
    assert table(results, "estimates", "forecasts").std_error[0] == pytest.approx(total, rel=0.01)
    assert table(results, "shocks", "forecasts").std_error[0] == pytest.approx(
        np.sqrt(w @ [each.fit.scale for each in models])
    )


def test_the_best_model_alone_needs_no_path_of_the_other_drivers():
    spec = f"""
        title: Best
        data: {{main: {{time: quarter}}}}
        scenarios: {{adverse: {{values: {{a: {ADVERSE["a"]}, b: {ADVERSE["b"]}}}}}}}
        steps:
          found: {{kind: model_search, formula: 'y ~ lag(y, 1:2)', {DRIVERS}, lags: [0, 1],
                  weights: best, {AHEAD}}}
          ahead: {{kind: forecast, model: found, {AHEAD}}}
    """
    results = run_spec(spec, main=economy())
    assert table(results, "ahead", "forecasts")["mean"].to_numpy() == pytest.approx(path(admitted()[0]))
    assert "no_paths" in codes(results, "found")


def test_a_backtest_searches_again_at_each_origin():
    later = (
        f"again: {{kind: backtest, model: found, {REALISED}}}\nkept: "
        f"{{kind: backtest, model: found, {REALISED}, reselect: false}}\nsystem: "
        f"{{kind: equation_system, equations: [found], {AHEAD}}}\nwhole: "
        f"{{kind: backtest, model: system, {REALISED}}}"
    )
    results, frame = search(later=later), economy()
    known, future = frame.iloc[:65], {column: list(frame[column][65:]) for column in "abcd"}
    models = admitted(frame=known)
    best = next(each for each in candidates(frame=known) if each.pairs == admitted()[0].pairs)
    average = mean_path(models, frame=known, future=future, horizon=3)
    for step, expected in {"again": average, "whole": average, "kept": path(best, known, future, 3)}.items():
        rows = table(results, step, "forecasts").query("origin == '2016Q1'")
        assert rows["mean"].to_numpy() == pytest.approx(expected[[0, 2]])
    assert table(results, "again", "selected").set_index("origin").terms["2016Q1"] == " + ".join(
        models[0].fit.params.index[1:]
    )
    assert ["look_ahead" in codes(results, step) for step in ("again", "whole", "kept")] == [
        False,
        False,
        True,
    ]


def test_diagnostics_and_stability_take_the_best_model_and_say_so():
    formula = "y ~ " + " + ".join(admitted()[0].fit.params.index[1:])
    later = f"""best: {{kind: regression, formula: '{formula}'}}
ours: {{kind: diagnostics, model: found}}
theirs: {{kind: diagnostics, model: best}}
our_break: {{kind: stability, model: found, draws: 199}}
their_break: {{kind: stability, model: best, draws: 199}}"""
    results = search(later=later)
    for ours, theirs in (("ours", "theirs"), ("our_break", "their_break")):
        assert table(results, ours, "tests").statistic.to_numpy() == pytest.approx(
            table(results, theirs, "tests").statistic.to_numpy()
        )
        (said,) = (each.message for each in results.steps[ours].findings if each.code == "best_model_tested")
        assert formula[4:] in said
        assert "best_model_tested" not in codes(results, theirs)


def on_banks(options="", later="", frame=None, **keys):
    return search(options, later, banks() if frame is None else frame, formula="y ~ lag(y, 1)", **keys)


def fixed_effects(terms, frame):
    frame = frame.assign(t=pd.PeriodIndex(frame.quarter, freq="Q").asi8).set_index(["bank", "t"])
    lags = frame.groupby("bank").shift()
    x = pd.DataFrame(
        {term: lags[term[4]] if term.startswith("lag") else frame[term] for term in terms.split(" + ")}
    )
    rows = lags.y.notna()
    return PanelOLS(frame.y[rows], x[rows], entity_effects=True).fit()


def bank_paths(fit, frame):
    """With each bank's d held at its last value."""
    paths, effects = [], fit.estimated_effects.groupby("bank").first().iloc[:, 0]
    for bank, own in frame.groupby("bank"):
        values = {column: [own[column].iloc[-1], *ADVERSE.get(column, [])] for column in "yabc"} | {
            "d": [own.d.iloc[-1]] * 6
        }
        for t in range(1, HORIZON + 1):
            terms = (
                b * (values[term[4]][t - 1] if term.startswith("lag") else values[term][t])
                for term, b in fit.params.items()
            )
            values["y"].append(effects[bank] + sum(terms))
        paths.append(values["y"][1:])
    return np.array(paths)


def test_a_panels_candidates_have_fixed_effects_and_its_projection_averages_their_paths():
    later = (
        "stress: "
        f"{{kind: npl_projection, model: found, {AHEAD}, ratio: logistic(y), regressors: {{d: last}}}}"
    )
    results, frame = on_banks("max_drivers: 2, weights: aic", later), banks()
    rows = table(results, "found", "candidates")
    fits = [fixed_effects(terms, frame) for terms in rows.terms]
    assert rows.r_squared.to_numpy() == pytest.approx([fit.rsquared_within for fit in fits])
    assert rows.sigma.to_numpy() == pytest.approx([np.sqrt(fit.resid_ss / fit.df_resid) for fit in fits])
    assert set(fits[0].params.index) == {"lag(y, 1)", "a", "d"}
    for row in table(results, "found", "coefficients")[1:].itertuples():
        assert row.estimate == pytest.approx(rows.weight @ [fit.params.get(row.term, 0) for fit in fits])
    expected = np.tensordot(rows.weight, [bank_paths(fit, frame) for fit in fits], 1)
    projected = table(results, "stress", "banks").query("horizon > 0").npl_ratio.to_numpy().reshape(6, 5)
    assert np.log(projected / (1 - projected)) == pytest.approx(expected, rel=1e-9)
    statistics = table(results, "found", "statistics").iloc[0]
    assert (statistics.n_obs, statistics.n_groups, statistics["first"]) == (len(frame) - 6, 6, "2000Q2")
    assert Report(results).transcript()


def test_a_panels_spread_is_of_the_mean_over_banks():
    results = on_banks(AHEAD, drivers="drivers: {a: positive, b: any, c: any}")
    rows = table(results, "found", "candidates")
    paths = np.array(
        [bank_paths(fixed_effects(terms, banks()), banks()).mean(axis=0) for terms in rows.terms]
    )
    spread = table(results, "found", "paths")
    assert spread["mean"].to_numpy() == pytest.approx(rows.weight @ paths)
    assert spread.highest.to_numpy() == pytest.approx(paths.max(axis=0))
    assert table(results, "found", "history").value.to_numpy() == pytest.approx(
        banks().groupby("quarter").y.mean().to_numpy()
    )


def test_a_panels_backtest_is_the_search_on_the_earlier_periods():
    later = (
        "past: {kind: backtest, model: found, first_origin: 2009Q2, horizons: [1]}\nsteady: {kind: "
        "stability, model: found, draws: 199}"
    )
    results, frame = on_banks("max_drivers: 1", later), banks()
    known, following = (
        frame[frame.quarter <= "2009Q3"],
        frame[frame.quarter >= "2009Q3"].groupby("quarter").mean(numeric_only=True),
    )
    rows, forecasts = table(on_banks("max_drivers: 1", frame=known), "found", "candidates"), []
    for terms in rows.terms:
        fit = fixed_effects(terms, known)
        x = [
            following[term[4]].iloc[0] if term.startswith("lag") else following[term].iloc[1]
            for term in fit.params.index
        ]
        forecasts.append(fit.estimated_effects.groupby("bank").first().mean().iloc[0] + fit.params @ x)
    assert table(results, "past", "forecasts")["mean"].iloc[-1] == pytest.approx(rows.weight @ forecasts)
    assert table(results, "past", "selected").terms.iloc[-1] == rows.terms[0]
    assert set(table(results, "steady", "recursive").term) == set(
        table(results, "found", "candidates").terms[0].split(" + ")
    )
    assert "the search's average" in Report(results).transcript("past")


def test_a_step_that_needs_the_other_shape_says_so():
    results = on_banks(later=f"ahead: {{kind: forecast, model: found, {AHEAD}}}")
    assert (
        results.steps["ahead"].error
        == "The step 'found' cannot be used: it searches a panel, not a time series."
    )


def test_a_backtest_names_the_dummy_that_an_early_search_goes_without():
    results = search(
        later=f"past: {{kind: backtest, model: found, {REALISED}}}", formula="y ~ lag(y, 1) + during(2016Q3)"
    )
    (note,) = (each for each in results.steps["past"].findings if each.code == "terms_dropped")
    assert "3 origins, the last in 2016Q2, cannot estimate during(2016Q3)," in note.message
