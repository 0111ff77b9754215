"""The search's tables, against one statsmodels fit for each candidate."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings, strategies
from statsmodels.stats.outliers_influence import variance_inflation_factor

from estimation.maths.selection import average
from estimation.runs.runner import execute
from tests.kinds.timeseries.model_search.by_hand import (
    DRIVERS,
    admitted,
    candidates,
    economy,
    mean_path,
    path,
    search,
    weights,
)
from tests.reader import Report
from tests.support import run_spec, study_of, table


def removed(results):
    return table(results, "found", "rules").set_index("rule").removed.to_dict()


def assert_holds(results, models):
    rows = table(results, "found", "candidates")
    assert list(rows.terms) == [" + ".join(each.fit.params.index[1:]) for each in models][:100]
    assert table(results, "found", "statistics").n_admitted[0] == len(models)


def test_the_candidates_and_their_average():
    results, models = search(), admitted()
    w, rows = weights(models), table(results, "found", "candidates")
    assert_holds(results, models)
    assert list(rows["rank"]) == list(range(1, len(models) + 1))
    assert rows.weight.to_numpy() == pytest.approx(w)
    for column, value in {
        "bic": lambda fit: fit.bic / 68,
        "aic": lambda fit: fit.aic / 68,
        "sigma": lambda fit: fit.scale**0.5,
        "r_squared": lambda fit: fit.rsquared,
    }.items():
        assert rows[column].to_numpy() == pytest.approx([value(each.fit) for each in models])
    assert results.steps["found"].tables["statistics"] == [
        {
            "dependent": "y",
            "first": "2000Q3",
            "last": "2017Q2",
            "n_obs": 68,
            "n_candidates": 4 * 2 + 6 * 4 + 4 * 8,
            "n_admitted": len(models),
            "holdout": None,
            "best": " + ".join(models[0].fit.params.index[1:]),
            "effective_models": pytest.approx(1 / (w @ w)),
            "sigma": pytest.approx(np.sqrt(w @ [each.fit.scale for each in models])),
        }
    ]
    assert removed(results) == {"collinear": 0, "unstable": 0, "sign": 64 - len(models)}
    assert list(table(results, "found", "rules").remaining) == [64, 64, len(models)]

    for row in table(results, "found", "coefficients").itertuples():
        b, se = (
            np.array([getattr(each.fit, part).get(row.term, 0) for each in models])
            for part in ("params", "bse")
        )
        assert (row.estimate, row.probability) == pytest.approx((w @ b, w @ (b != 0)))
        assert row.std_error == pytest.approx(np.sqrt(w @ (se**2 + (b - w @ b) ** 2)))
    for row in table(results, "found", "best_models").itertuples():
        fit = models[row.rank - 1].fit
        assert (row.estimate, row.std_error, row.p_value) == pytest.approx(
            (fit.params[row.term], fit.bse[row.term], fit.pvalues[row.term])
        )
    assert table(results, "found", "best_models")["rank"].max() == 5


def test_each_drivers_effect_is_the_mean_of_the_candidates_own():
    models = admitted(forms=[(0,), (1,), (0, 1)])
    drivers = (
        "drivers: {"
        + ", ".join(
            f"{k}: {{sign: {s}, at_once: 2}}"
            for k, s in zip("abcd", ["positive", "negative", "any", "positive"], strict=True)
        )
        + "}"
    )
    results, w = search(drivers=drivers), weights(models)
    assert_holds(results, models)
    assert any(each.fit.params.get("lag(a, 1)", 0) < 0 for each in models)  # Only the sum has to be positive.
    for row in table(results, "found", "inclusion").itertuples():
        short = np.array([each.sums.get(row.driver, 0) for each in models])
        long, held = short / [1 - each.fit.params.iloc[1:3].sum() for each in models], w * (short != 0)
        mean = held @ long / held.sum()
        assert (row.probability, row.short_run, row.long_run, row.long_run_if_included) == pytest.approx(
            (held.sum(), w @ short, w @ long, mean)
        )
        assert row.long_run_spread == pytest.approx(np.sqrt(held @ (long - mean) ** 2 / held.sum()))


def test_lags_that_enter_together_are_tested_by_their_sum():
    drivers = (
        "drivers: {"
        + ", ".join(
            f"{k}: {{sign: {s}, at_once: all, lags: [1, 0]}}"
            for k, s in zip("abcd", ["positive", "negative", "any", "positive"], strict=True)
        )
        + "}"
    )

    def passes(model):
        sums = [model.fit.params.index.isin(terms).astype(float) for terms in model.terms.values()]
        return all(model.fit.t_test(each).pvalue <= 0.3 for each in sums)

    every = admitted(forms=[(0, 1)])
    models = list(filter(passes, every))
    assert 0 < len(models) < len(every)
    assert_holds(search("max_p_value: 0.3", drivers=drivers, lags="[2]"), models)


def highest_vif(model):
    x = model.fit.model.exog
    return max(variance_inflation_factor(x, column) for column in range(3, x.shape[1]))


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("option", "rule", "passes"),
    [
        ("max_p_value: 0.1", "p_value", lambda model: model.fit.pvalues.iloc[3:].max() <= 0.1),
        ("max_vif: 1.2", "vif", lambda model: highest_vif(model) <= 1.2),
        ("required: [c]", None, lambda model: "c" in model.terms),
        ("required: [d, b]", None, lambda model: {"b", "d"} <= set(model.terms)),
        (
            "groups: [[a, d], [c, b]]",
            None,
            lambda model: not ({"a", "d"} <= set(model.terms) or {"b", "c"} <= set(model.terms)),
        ),
        (
            "max_drivers: 2, required: [b], groups: [[a, d]]",
            None,
            lambda model: "b" in model.terms and len(model.terms) < 3,
        ),
    ],
)
def test_a_rule_admits_what_it_says(option, rule, passes):
    results, models = search(option), list(filter(passes, admitted()))
    assert 0 < len(models) < len(admitted())
    assert_holds(results, models)
    tried = table(results, "found", "statistics").n_candidates[0]
    assert tried == sum(removed(results).values()) + len(models)
    if rule:
        assert removed(results)[rule] == len(admitted()) - len(models)
    else:
        assert tried == len(list(filter(passes, candidates())))


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("test", "p_value"),
    [
        ("breusch_godfrey", lambda fit: sm.stats.acorr_breusch_godfrey(fit, 4)[1]),
        ("jarque_bera", lambda fit: sm.stats.jarque_bera(fit.resid)[1]),
    ],
)
def test_a_residual_test_removes_the_candidates_that_it_rejects(test, p_value):
    """The level is set among the p-values, so that some fall on each side."""
    frame = economy().assign(
        y=lambda each: each.y + 0.25 * each.y.shift(3, fill_value=3) + 2.0 * (each.index == 30)
    )
    every = admitted(frame=frame)
    p_values = np.array([p_value(each.fit) for each in every])
    level = float(np.sort(p_values)[4:6].mean())
    spec = f"""
        title: Residual tests
        significance: {level:.15f}
        data: {{main: {{time: quarter}}}}
        steps:
          found: {{kind: model_search, formula: 'y ~ lag(y, 1:2)', {DRIVERS}, lags: [0, 1],
                  residual_tests: [{test}]}}
    """
    results = run_spec(spec, main=frame)
    assert removed(results)[test] == 5
    assert_holds(results, [each for each, p in zip(every, p_values, strict=True) if p >= level])


def test_the_other_weights():
    models = admitted()
    expected = {
        "aic": weights(models, "aic"),
        "equal": np.full(len(models), 1 / len(models)),
        "best": np.eye(len(models))[0],
    }
    for weighting, w in expected.items():
        rows = table(search(f"weights: {weighting}, keep: 7"), "found", "candidates")
        assert rows.weight.to_numpy() == pytest.approx(w[:7])


@pytest.mark.parametrize(("option", "periods"), [(", holdout: 9", 9), ("", 17)])
def test_weights_out_of_sample_come_from_refits_before_each_period(option, periods):
    def mean_squared_error(fit):
        y, x = fit.model.endog, fit.model.exog
        return np.mean(
            [(y[t] - x[t] @ np.linalg.lstsq(x[:t], y[:t])[0]) ** 2 for t in range(68 - periods, 68)]
        )

    errors = np.array([mean_squared_error(each.fit) for each in admitted()])
    results = search(f"weights: out_of_sample{option}")
    rows, likelihoods = table(results, "found", "candidates"), errors ** (-periods / 2)
    assert rows.rmse.to_numpy() == pytest.approx(np.sqrt(errors))
    assert rows.weight.to_numpy() == pytest.approx(likelihoods / likelihoods.sum())
    assert Report(results).row("found-best-found", "Out-of-sample RMSE")[0] == f"{errors[0] ** 0.5:.3f}"


def test_a_window_and_seasons():
    frame = economy()
    rows = frame.index[(frame.index >= 4) & (frame.index < 60) & ~frame.index.isin(range(20, 28))]
    seasons = {f"season_{s + 1}": (frame.index % 4 == s) - 0.25 for s in range(3)}
    models = admitted(rows=rows, extra=seasons)
    window = "sample: {start: 2001, end: 2014Q4, exclude: [{start: 2005, end: 2006}]}"
    results = search(
        f"seasonal: true, {window}", "ahead: {kind: forecast, model: found, scenarios: [adverse], horizon: 5}"
    )
    assert_holds(results, models)
    assert table(results, "ahead", "forecasts")["mean"].to_numpy() == pytest.approx(mean_path(models))
    assert table(results, "found", "statistics").loc[0, ["first", "last", "n_obs"]].tolist() == [
        "2001Q1",
        "2014Q4",
        48,
    ]


def test_a_formula_may_have_no_terms():
    assert_holds(search(formula="y ~ 1"), admitted(own=(), rows=economy().index[1:]))


def test_the_spread_is_of_every_admitted_candidates_path():
    models = admitted()
    paths = np.array([path(each) for each in models])
    rows = table(search("weights: best, scenarios: [adverse], horizon: 5"), "found", "paths")
    assert rows["mean"].to_numpy() == pytest.approx(paths[0])
    assert rows.best.to_numpy() == pytest.approx(paths[0])
    assert list(rows.horizon) == [1, 2, 3, 4, 5]
    for column, rank in {
        "lowest": 0,
        "p5": 5,
        "p25": 25,
        "p50": 50,
        "p75": 75,
        "p95": 95,
        "highest": 100,
    }.items():
        assert rows[column].to_numpy() == pytest.approx(np.percentile(paths, rank, axis=0))


@pytest.mark.parametrize("formula", ["diff(y) ~ lag(y, 1) + lag(diff(y), 1)", "dy ~ lag(y, 1) + lag(dy, 1)"])
def test_an_equation_in_changes_is_the_same_search_as_in_levels(formula):
    later = (
        "ahead: {kind: forecast, model: found, scenarios: [adverse], horizon: 5, show: [y], "
        "uncertainty: shocks}"
    )
    levels, changes = (
        search(later=later),
        search(later=later, formula=formula, data="variables: {dy: diff(y)}"),
    )
    for column in ("probability", "long_run"):
        assert table(changes, "found", "inclusion")[column].to_numpy() == pytest.approx(
            table(levels, "found", "inclusion")[column].to_numpy()
        )
    assert table(changes, "ahead", "shown").central.to_numpy() == pytest.approx(mean_path(admitted()))


@pytest.mark.parametrize("formula", ["y ~ lag(y, 1:2)", "diff(y) ~ lag(y, 1) + lag(diff(y), 1)"])
def test_an_explosive_candidate_is_removed(formula):
    frame = economy().assign(y=lambda each: each.y + 1.1**each.index)
    assert removed(search(frame=frame, formula=formula))["unstable"] == 64


@settings(max_examples=8, deadline=None, derandomize=True)
@given(strategies.integers(-6, 6), strategies.integers(-6, 6), strategies.permutations("abcd"))
def test_units_of_measure_and_the_order_of_drivers_change_no_weight(of_y, of_a, order):
    frame = economy().assign(y=lambda each: each.y * 10.0**of_y, a=lambda each: (each.a + 50) * 10.0**of_a)
    signs = {"a": "positive", "b": "negative", "c": "any", "d": "positive"}
    results = search(frame=frame, drivers=f"drivers: { {each: signs[each] for each in order} }")
    assert table(results, "found", "candidates").weight.to_numpy() == pytest.approx(WEIGHTS)


WEIGHTS = weights(admitted())


def test_paths_in_several_batches_are_the_same(monkeypatch):
    monkeypatch.setattr(average, "_PATHS_AT_ONCE", 3)
    rows = table(search("scenarios: [adverse], horizon: 5"), "found", "paths")
    assert rows["mean"].to_numpy() == pytest.approx(mean_path(admitted()))


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_a_driver_that_varies_only_by_rounding_is_collinear_at_any_size(size):
    frame = economy().assign(c=lambda each: size * (1 + 1e-14 * each.c), a=lambda each: size * each.a)
    assert removed(search(frame=frame))["collinear"] == sum("c" in each.terms for each in candidates())


def test_progress_ends_with_the_last_candidate():
    spec = (
        f"title: T\ndata: {{main: {{time: quarter}}}}\nsteps: {{found: {{kind: model_search, formula: y "
        f"~ 1, {DRIVERS}}}}}"
    )
    shares = []
    execute(study_of(spec, main=economy()), lambda activity, done, total: shares.append(done))
    assert shares == pytest.approx([0, 4 / 14, 10 / 14, 1])
