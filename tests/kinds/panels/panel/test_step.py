"""The `panel` step, on simulated banks."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.panel_simulation import Design, simulate
from estimation.errors import ModelError
from estimation.steps.base import Context
from tests.maths.panel.small_panels import ALL_METHODS, banks, panel_spec, ragged
from tests.support import codes, faults_of, run_spec, study_of, table


def run(estimators, frame=None, **spec):
    return run_spec(panel_spec(estimators, **spec), banks=banks() if frame is None else frame)


def finding(results, code):
    (found,) = (each for each in results.steps["models"].findings if each.code == code)
    return found


def model_of(estimators, frame, **spec):
    study = study_of(panel_spec(estimators, **spec), banks=frame)
    return study.spec.steps["models"].run(Context("models", 0.05, 0, study.data, {}, {})).model


@pytest.fixture(scope="module")
def every_method():
    return run(ALL_METHODS)


@pytest.mark.parametrize(
    ("estimators", "fault"),
    [
        ("{fe: {collapse: true}}", "estimators.fe.collapse: Unknown key 'collapse'"),
        ("{mg: {first_stage: levels}}", "Unknown key 'first_stage'"),
        ("{amg: {average_lags: 1}}", "Unknown key 'average_lags'"),
        ("[fe, ccmg]", "Did you mean 'ccemg'?"),
        ("[fe, fe]", "listed twice"),
        ("[]", "at least one estimator"),
        ("[{fe: {}}]", "write a mapping"),
        ("{main: {steps: 1}}", "add the key 'method'"),
        ("{fe: {covariance: clustered, bandwidth: 2}}", "no bandwidth"),
        ("{sgmm: {iv: makro}}", "Did you mean 'macro'?"),
        ("{fe: {formula: y ~ onw}}", "Did you mean 'own'?"),
        ("{sgmm: {steps: 3}}", "1 or 2"),
    ],
)
def test_faults_in_the_options(estimators, fault):
    (found,) = faults_of(panel_spec(estimators), banks=banks())
    assert fault in found


def test_a_label_may_set_its_method_and_formula_or_nothing():
    coefficients = table(run("{fe: , static: {method: pols, formula: y ~ own}}"), "models", "coefficients")
    terms = coefficients.groupby("estimator").term.agg(list).to_dict()
    assert terms == {"fe": ["const", "lag(y, 1)", "own", "macro"], "static": ["const", "own"]}


def test_the_order_of_rows_changes_nothing(every_method):
    assert run(ALL_METHODS, banks().sample(frac=1, random_state=0)).steps == every_method.steps


def test_every_row_is_accounted_for():
    frame = banks()
    frame.loc[[50, 90], "own"] = np.nan
    results = run(ALL_METHODS, frame)
    counts = table(results, "models", "statistics").filter(regex="^n_obs|^n_lost")
    assert (counts.sum(axis=1) == len(frame)).all()
    assert (counts.n_lost_to_lags == 20).all()
    assert "every estimator" in finding(results, "rows_dropped").message
    assert "own is missing in 2" in finding(results, "rows_dropped").message


def test_findings_are_said_once_for_all_estimators(every_method):
    found = codes(every_method, "models")
    assert len(found) == len(set(found))
    assert {"dynamic_bias", "cross_section_dependence", "common_regressors"} <= set(found)


def test_tests_and_effects_of_common_regressors_use_the_shared_standard_error(every_method):
    coefficients = table(every_method, "models", "coefficients").dropna(subset="std_error_shared")
    assert list(coefficients.estimator) == ["mg", "amg", "amg_i", "ccemg"]
    assert set(coefficients.term) == {"macro"}
    assert (coefficients.std_error_shared > coefficients.std_error).all()
    assert_allclose(coefficients.statistic, coefficients.estimate / coefficients.std_error_shared)
    effects = table(every_method, "models", "effects").query("variable == 'macro'").tail(4)
    assert_allclose(effects.short_run_std_error, coefficients.std_error_shared)
    assert_allclose(effects.short_run_p_value, coefficients.p_value)


def test_the_credible_range_needs_neither_fe_nor_pols_in_the_spec(every_method):
    persistence = table(every_method, "models", "statistics").set_index("estimator").persistence
    alone = table(run("[sgmm]"), "models", "statistics").iloc[0]
    assert (alone.credible_lower, alone.credible_upper) == pytest.approx((persistence.fe, persistence.pols))


@pytest.mark.parametrize(
    ("formula", "gmm", "iv"),
    [
        ("y ~ lag(y, 1) + own + lag(macro, 0:1)", "lag(y, 2:4) + lag(own, 2:4)", "macro + lag(macro, 1)"),
        ("y ~ lag(y, 1:4) + lag(own, 6) + macro", "lag(y, 2:5) + lag(own, 2:7)", "macro"),
    ],
)
def test_default_instruments(formula, gmm, iv):
    results = run(f"{{sgmm: , written: {{method: sgmm, gmm: '{gmm}', iv: '{iv}'}}}}", formula=formula)
    default, written = table(results, "models", "statistics").itertuples()
    assert (default.n_instruments, default.persistence) == (written.n_instruments, written.persistence)
    used = table(results, "models", "instruments").query("estimator == 'sgmm'")
    runs = used.dropna().itertuples()
    assert " + ".join(f"lag({run.term}, {run.first_lag:.0f}:{run.last_lag:.0f})" for run in runs) == gmm
    assert " + ".join(used.query("style == 'iv'").term) == iv


def test_a_lag_hidden_in_a_variable_is_still_an_own_lag():
    results = run("[fe]", formula="y ~ before + own", variables="{before: 'lag(y, 1)'}")
    assert table(results, "models", "statistics").persistence[0] > 0.3
    assert list(table(results, "models", "effects").variable) == ["own"]


def test_an_explosive_model_has_no_long_run():
    results = run("[fe, mg]", banks(simulate(Design(persistence=1.03, spread=0), 0)))
    assert table(results, "models", "effects").long_run.isna().all()
    assert {"unstable_model", "unstable_units"} <= set(codes(results, "models"))


def test_too_many_instruments():
    results = run("{sgmm: {collapse: false}}", banks(ragged(units=20, periods=14)))
    assert "instruments for 20 units" in finding(results, "too_many_instruments").message
    assert "hansen_implausible" in codes(results, "models")


def test_a_sound_gmm_model_has_no_findings_and_a_misspecified_one_has():
    data = simulate(Design(units=300, periods=9, persistence=0.5, factor=0, spread=0), 1)
    assert codes(run("[sgmm]", banks(data)), "models") == []
    noise = 2 * np.random.default_rng(0).normal(size=data.dependent.shape)
    spoilt = replace(data, dependent=data.dependent + noise + np.roll(noise, 1, axis=1))
    expected = {"residual_autocorrelation", "instruments_rejected", "outside_credible_range"}
    assert expected <= set(codes(run("[sgmm]", banks(spoilt)), "models"))


def test_missing_the_credible_range_is_a_warning_only_beyond_sampling_error():
    sound = simulate(Design(units=300, periods=9, persistence=0.5, factor=0, spread=0), 1)
    noise = 2 * np.random.default_rng(0).normal(size=sound.dependent.shape)
    spoilt = replace(sound, dependent=sound.dependent + noise + np.roll(noise, 1, axis=1))
    assert finding(run("[sgmm]", banks(spoilt)), "outside_credible_range").level == "warning"
    # Without unit effects or persistence the range is narrow, and ends at the truth.
    white = replace(sound, dependent=np.random.default_rng(2).normal(size=noise.shape))
    assert finding(run("[sgmm]", banks(white)), "outside_credible_range").level == "note"


def test_driscoll_kraay_errors_from_few_periods_get_a_warning():
    short = banks(simulate(Design(units=30, periods=7), 1))
    results = run("{fe: {covariance: driscoll_kraay}, pols: {covariance: clustered}}", short)
    assert finding(results, "short_sample").message.startswith("In fe, the Driscoll-Kraay")
    assert "short_sample" not in codes(run("{fe: {covariance: driscoll_kraay}}"), "models")
    two = run("{fe: {covariance: driscoll_kraay}}", banks(simulate(Design(periods=2), 1)), formula="y ~ own")
    assert "Add periods" in two.steps["models"].error


def test_dynamic_bias_names_the_corrections_that_are_missing():
    message = finding(run("{amg: {jackknife: true}, mg: }"), "dynamic_bias").message
    assert "'jackknife: true' for mg." in message
    assert "'first_stage: levels' for amg:" in message
    assert "dynamic_bias" not in codes(run("{amg: {jackknife: true, first_stage: levels}}"), "models")
    assert "dynamic_bias" not in codes(run("[amg]", formula="y ~ own"), "models")


def test_the_weighted_cd_decides_once_means_are_removed():
    results = run("[ccemg]", banks(simulate(Design(), 0)), formula="y ~ own + macro")
    p_values = table(results, "models", "tests").set_index("test").p_value
    assert p_values["cd"] < 0.05 < p_values["cd_weighted"]
    assert "cross_section_dependence" not in codes(results, "models")


def test_dropped_units_and_terms_are_named_once():
    frame = banks().query("bank != 'bank 4' or year > 2014").assign(twice=lambda rows: 2 * rows.own)
    results = run("[fe, mg, amg]", frame, formula="y ~ own + twice")
    assert "In mg and amg, 1 of 20 units" in finding(results, "units_dropped").message
    assert "bank 4" in finding(results, "units_dropped").message
    assert "twice (it is collinear" in finding(results, "terms_dropped").message


def test_a_unit_that_decides_the_mean_is_named():
    frame = banks()
    frame.loc[frame.bank == "bank 7", "own"] /= 50
    results = run("[fe, mg]", frame)
    assert "bank 7 for own" in finding(results, "dominant_unit").message
    assert finding(results, "slopes_differ").level == "note"


@pytest.mark.parametrize("formula", ["y ~ lag(y, 1) + lag(exp(y), 1) + own", "y ~ lag(y, 1) + lag(y, 1):own"])
def test_feedback_that_the_effects_leave_out_is_pointed_out(formula):
    assert "effects_incomplete" in codes(run("[fe]", formula=formula), "models")


@pytest.mark.parametrize("method", ALL_METHODS.strip("[]").split(", "))
@pytest.mark.parametrize("spoil", [lambda rows: rows.assign(y=1.5), lambda rows: rows[rows.year == 2010]])
def test_a_hopeless_sample_fails_the_step_with_its_cause(method, spoil):
    step = run(f"[{method}]", spoil(banks())).steps["models"]
    assert step.status == "failed"
    assert step.error.startswith(f"The estimator '{method}' cannot be fitted.")


def test_a_refit_is_the_fit_on_the_smaller_file():
    frame = banks()
    whole = model_of(ALL_METHODS, frame).estimators
    early = model_of(ALL_METHODS, frame[frame.year <= 2012]).estimators
    others = model_of(ALL_METHODS, frame[frame.bank != "bank 5"]).estimators
    for label, estimator in whole.items():
        assert_allclose(estimator.up_to("2012").fit.estimates, early[label].fit.estimates, rtol=1e-7)
        assert_allclose(estimator.up_to("2012").equations().intercepts, early[label].equations().intercepts)
        assert_allclose(estimator.without("bank 5").fit.estimates, others[label].fit.estimates, rtol=1e-7)
    with pytest.raises(ModelError, match="outside the sample"):
        whole["fe"].up_to("2030")
    with pytest.raises(ModelError, match="no unit 'bank 99'"):
        whole["fe"].without("bank 99")


def test_each_unit_s_equation_gives_the_fitted_value_of_the_last_period():
    timed = "two_way: {method: fe, time_effects: true}, dummies: {method: pols, time_effects: true}"
    model = model_of(f"{{pols: , fe: , mg: , amg: , amg_i: , ccemg: , {timed}}}", banks())
    for estimator in model.estimators.values():
        data = estimator.specification.data
        errors = data.dependent - estimator.equations(own=True).predict(data)
        assert_allclose(errors[:, -1], estimator.fit.residuals[:, -1], atol=1e-9)


@pytest.mark.parametrize("method", ["dgmm", "sgmm", "mg"])
def test_with_shared_slopes_each_unit_s_errors_average_zero(method):
    frame = banks().query("bank != 'bank 4' or year > 2014")
    estimator = model_of(f"[{method}]", frame).estimators[method]
    data, equations = estimator.specification.data, estimator.equations()
    estimates = dict(zip(estimator.fit.terms, estimator.fit.estimates, strict=True))
    assert_allclose(equations.slopes, np.tile([estimates[term] for term in equations.terms], (20, 1)))
    assert_allclose(np.nanmean(data.dependent - equations.predict(data), axis=1), np.zeros(20), atol=1e-9)
