"""Random effects, pooled CCE, the pooled mean group, a unit's own trend, and GMM's instruments."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, stats

from tests.reader import Report
from tests.simulated import STATES, banks, panel, persistent
from tests.support import codes, run_steps, said, table

ARDL = "y ~ lag(y, 1) + lag(k, 0:1) + lag(n, 0:1)"


def fit(frame, formula, estimators, **steps):
    return run_steps(frame, s={"kind": "panel", "formula": formula, "estimators": estimators}, **steps)


def estimates(results, estimator, column="estimate"):
    return table(results, "s", "coefficients").query("estimator == @estimator").set_index("term")[column]


def test_the_three_r_squared_as_printed(snapshot):
    frame = STATES.sample(frac=0.8, random_state=1)
    results = fit(frame, "y ~ k + unemp", ["pols", "fe", "re", "ccep"])
    frame = frame.assign(xb=frame[["k", "unemp"]] @ estimates(results, "fe")[["k", "unemp"]])
    pairs = frame.groupby("bank")[["y", "xb"]]
    parts = {
        "within": frame[["y", "xb"]] - pairs.transform("mean"),
        "between": pairs.mean(),
        "overall": frame,
    }
    report = Report(results)
    for name, part in parts.items():
        assert report.row("s-estimates", f"R², {name}")[1] == f"{part.y.corr(part.xb) ** 2:.3f}"
    assert report.row("s-estimates", "R²")[0] == f"{smf.ols('y ~ k + unemp', frame).fit().rsquared:.3f}"
    assert report.transcript("s") == snapshot


def test_the_robust_hausman_test_is_the_jackknife_of_mundlaks_regression():
    frame = STATES[STATES.bank < "I"]
    results = fit(frame, "y ~ k + n", ["re"])
    parts = table(results, "s", "statistics").iloc[0]
    theta = 1 - parts.sigma_error / np.sqrt(parts.sigma_error**2 + 17 * parts.sigma_unit**2)
    rows = frame[["y", "k", "n"]].assign(const=1.0)
    means = rows.groupby(frame.bank).transform("mean")
    rows = (rows - theta * means).join((rows - means)[["k", "n"]].add_suffix("_within"))

    def tested(part):
        return sm.OLS(part.y, part.drop(columns="y")).fit().params.to_numpy()[-2:]

    moves = np.array([tested(rows[frame.bank != each]) - tested(rows) for each in frame.bank.unique()])
    wald = tested(rows) @ np.linalg.solve((len(moves) - 1) / len(moves) * moves.T @ moves, tested(rows))
    test = table(results, "s", "tests").set_index("test").loc["hausman_robust"]
    assert [test.statistic, test.p_value] == pytest.approx(
        [wald / 2, stats.f.sf(wald / 2, 2, len(moves) - 1)]
    )


@pytest.mark.parametrize("correlation", [0, 1])
def test_random_effects_are_rejected_when_they_move_with_a_regressor(correlation):
    random = np.random.default_rng(0)
    effects, (x, errors) = random.normal(size=(60, 1)), random.normal(size=(2, 60, 6))
    x = x + correlation * effects
    results = fit(panel(y=x + effects + errors, x=x), "y ~ x", ["re"])
    assert [text.endswith("Use fe.") for text in said(results, "s", "hausman_rejects")] == [
        True
    ] * correlation
    assert "random_effects_dynamic" not in codes(results, "s")
    assert "random_effects_dynamic" in codes(fit(banks(), "y ~ lag(y, 1) + x", ["re"]), "s")


def test_pooled_cce_with_a_common_regressor_is_one_regression_with_each_banks_own_loadings():
    frame = banks(persistence=0)
    means = frame.groupby("year")[["y", "x", "gdp"]].mean()
    purged = pd.DataFrame({f"f{name}": smf.ols(f"{name} ~ gdp", means).fit().resid for name in "yx"})
    theirs = smf.ols("y ~ 0 + x + bank + bank:(gdp + fy + fx)", frame.join(purged, on="year")).fit().params
    results = fit(frame, "y ~ x + gdp", ["ccep"])
    assert estimates(results, "ccep")[["x", "gdp"]].tolist() == pytest.approx(
        [theirs.x, theirs.filter(like=":gdp").mean()]
    )
    assert estimates(results, "ccep", "std_error_shared").notna().tolist() == [False, False, True]
    assert table(results, "s", "unit_coefficients").empty


def regressions(frame, theta):
    """Each state's error-correction model, given the long run."""
    for _, own in frame.groupby("bank"):
        levels = own[["y", "k", "n"]].to_numpy()
        changes = np.diff(levels, axis=0)
        terms = np.column_stack([levels[:-1] @ np.r_[1, -theta], changes[:, 1:], np.ones(len(changes))])
        b, (squares,), *_ = np.linalg.lstsq(terms, changes[:, 0])
        yield (
            b[0],
            -len(changes) / 2 * (1 + np.log(2 * np.pi * squares / len(changes))),
            levels[:-1],
            terms,
            squares,
        )


@pytest.fixture(scope="module")
def pooled():
    return fit(STATES, ARDL, ["pmg", "mg"])


def test_the_pooled_mean_group_is_at_the_highest_of_its_peaks(pooled):
    def likelihood(theta):
        return sum(each[1] for each in regressions(STATES, theta))

    peaks = (
        table(pooled, "s", "peaks")
        .pivot(index="log_likelihood", columns="variable", values="long_run")
        .iloc[::-1]
    )
    assert len(peaks) > 1
    for height, theta in peaks.iterrows():
        assert likelihood(theta.to_numpy()) == pytest.approx(height, abs=1e-7)
        assert optimize.approx_fprime(theta.to_numpy(), likelihood, 1e-8) == pytest.approx([0, 0], abs=0.01)
    grid = [likelihood(np.array([k, n])) for k in (-0.2, 0.1, 0.4, 0.7) for n in (0.3, 0.7, 1.1, 1.5)]
    assert max(grid) < peaks.index[0] == table(pooled, "s", "statistics").log_likelihood[0]
    assert table(pooled, "s", "effects").long_run[:2].tolist() == pytest.approx(peaks.iloc[0].tolist())
    assert f"at least {len(peaks)} peaks" in said(pooled, "s", "several_peaks")[0]


def test_its_errors_its_adjustment_and_its_hausman_test(pooled):
    effects = table(pooled, "s", "effects").query("estimator == 'pmg'")
    theta = effects.long_run.to_numpy()
    units, information = list(regressions(STATES, theta)), np.zeros((2, 2))
    for speed, _, levels, terms, squares in units:
        swept = levels[:, 1:] - terms @ np.linalg.lstsq(terms, levels[:, 1:])[0]
        information += speed**2 * len(terms) / squares * swept.T @ swept
    covariance = np.linalg.inv(information)
    assert effects.long_run_std_error.tolist() == pytest.approx(np.sqrt(np.diag(covariance)))
    speeds, found = [each[0] for each in units], table(pooled, "s", "statistics").iloc[0]
    assert [found.adjustment, found.adjustment_std_error] == pytest.approx(
        [np.mean(speeds), stats.sem(speeds)]
    )
    assert Report(pooled).row("s-effects", "Speed of adjustment")[0].startswith(f"−{-np.mean(speeds):.3f}")

    b = (
        table(pooled, "s", "unit_coefficients")
        .query("estimator == 'mg'")
        .pivot(index="entity", columns="term", values="estimate")
    )
    own = pd.DataFrame({name: (b[name] + b[f"lag({name}, 1)"]) / (1 - b["lag(y, 1)"]) for name in "kn"})
    gaps = own.mean().to_numpy() - theta
    test = table(pooled, "s", "tests").set_index(["estimator", "test"]).loc["pmg", "hausman"]
    assert test.statistic == pytest.approx(gaps @ np.linalg.solve(own.cov() / 48 - covariance, gaps))


def test_it_recovers_a_common_long_run_in_any_units_and_serves_later_steps():
    random = np.random.default_rng(0)
    x, speeds = random.normal(size=(15, 80)).cumsum(axis=1), random.uniform(0.2, 0.6, 15)
    frame = panel(y=persistent(2 * speeds[:, None] * x + random.normal(size=x.shape), 1 - speeds), x=x)
    later = {"b": {"kind": "backtest", "model": "s", "first_origin": 2056}}
    results = fit(frame, "y ~ lag(y, 1) + x", ["pmg"], **later)
    rescaled = fit(frame.assign(x=1e6 * frame.x, y=1e-3 * frame.y), "y ~ lag(y, 1) + x", ["pmg"])
    long_run = table(results, "s", "effects").long_run[0]
    assert long_run == pytest.approx(2, abs=3 * table(results, "s", "effects").long_run_std_error[0])
    assert 1e9 * table(rescaled, "s", "effects").long_run[0] == pytest.approx(long_run)
    assert table(results, "b", "accuracy").rmse_ratio_random_walk.max() < 0.9
    assert "needs plain lags of the dependent variable" in fit(frame, "y ~ x", ["pmg"]).steps["s"].error


@pytest.mark.parametrize("formula", ["y ~ k", "y ~ k + trend()"])
def test_a_units_own_trend_is_xtmgs(formula):
    frame = STATES.assign(t=STATES.year - 1969)
    changes = (
        frame[["y", "k"]]
        .join(pd.get_dummies(frame.year, dtype=float).iloc[:, 1:])
        .groupby(frame.bank)
        .diff()
        .dropna()
    )
    process = sm.OLS(changes.y, changes.drop(columns="y")).fit().params.drop("k")
    frame["process"] = frame.year.map(process).fillna(0)
    theirs = pd.DataFrame(
        [smf.ols("y ~ k + t + process", own).fit().params for _, own in frame.groupby("bank")]
    )
    results = fit(STATES, formula, {"amg": {"trend": True}})
    assert estimates(results, "amg").tolist() == pytest.approx(theirs.mean().tolist())
    assert estimates(results, "amg", "std_error").tolist() == pytest.approx(theirs.sem().tolist())
    assert said(results, "s", "common_regressors") == []


def test_the_trends_form_does_not_move_a_common_regressor():
    results = fit(banks(), "y ~ x + gdp + trend()", {"amg": {}, "own": {"method": "amg", "trend": True}})
    for column in ("estimate", "std_error_shared"):
        assert estimates(results, "own", column).gdp == pytest.approx(estimates(results, "amg", column).gdp)
    assert "set 'trend: true'" in said(results, "s", "common_regressors")[0]


SHORT = banks(size=80, years=8)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"gmm": "lag(y, 1:3)"},
            "lag(y, 1) in 'gmm' is invalid: it holds an error of the differenced equation. Write lag(y, "
            "2:4).",
        ),
        ({"gmm": "lag(y1, 0:2)"}, "Write lag(y1, 1:3)."),
        ({"gmm": "lag(y1, 1:2)"}, ""),
        ({"gmm": "lag(y, 2:3)", "iv": "x + lag(y, 1)"}, "lag(y, 1) is invalid: it holds errors"),
        ({"gmm": "lag(y, 2:3)", "iv": "x + lag(y, 2)"}, "lag(y, 2) is invalid in levels"),
        ({"iv": "x", "iv_differences": "lag(y, 2)", "iv_levels": "lag(diff(y), 1)"}, ""),
        (
            {"iv": "x", "iv_differences": "lag(y, 2)", "orthogonal": True},
            "lag(y, 2) is invalid: it holds errors",
        ),
    ],
)
def test_an_invalid_instrument_is_named(options, words):
    step = {"kind": "panel", "formula": "y ~ lag(y, 1) + x", "estimators": {"sgmm": {"iv": "x"} | options}}
    results = run_steps(SHORT, {"variables": {"y1": "lag(y, 1)"}}, s=step)
    assert [words in text for text in said(results, "s", "invalid_instrument")] == [True] * bool(words)
    assert not (words and "lag 2 is not" in " ".join(said(results, "s", "residual_autocorrelation")))


def test_a_regressor_that_never_changes_instruments_itself_in_levels():
    random = np.random.default_rng(0)
    foreign = (np.arange(400) % 2.0)[:, None]
    y = persistent(
        0.4 * foreign + 0.2 * random.normal(size=(400, 1)) + 0.3 * random.normal(size=(400, 28)), 0.5
    )
    frame = panel(y=y[:, 20:], foreign=foreign, z=foreign + random.normal(size=(400, 1)))
    given = {"method": "sgmm", "gmm": "lag(y, 2:4)"}
    estimators = {
        "sgmm": {},
        "given": given,
        "listed": given | {"iv": "foreign"},
        "outside": given | {"iv_levels": "z"},
    }
    results = fit(frame, "y ~ lag(y, 1) + foreign", estimators)
    for name in ("sgmm", "given"):
        assert estimates(results, name).tolist() == pytest.approx(estimates(results, "listed").tolist())
    assert estimates(results, "sgmm").foreign == pytest.approx(0.4, abs=0.08)
    assert "In sgmm, given and listed, foreign never changes" in said(results, "s", "own_instrument")[0]
    assert table(results, "s", "instruments").query("estimator == 'outside'").term.tolist() == ["y", "z"]
    assert "the equation in levels alone has the instruments z" in Report(results).transcript("s")
