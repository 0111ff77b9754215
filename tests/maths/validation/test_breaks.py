from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks import break_test_size as designs
from estimation.errors import ModelError
from estimation.maths.panel.mean_group import fit_mean_group
from estimation.maths.panel.pooled import fit_pooled
from estimation.maths.panel.unit_design import MeanGroup
from estimation.maths.validation.breaks import sup_f
from estimation.maths.validation.panel_breaks import panel_regression
from tests.maths.panel.small_panels import ragged


def outcome_of(model, draws=19):
    return sup_f(model, 0.15, draws, np.random.default_rng(0))


def chow(outcome, restricted, added):
    """From two regressions on dense columns."""
    fits = [np.linalg.lstsq(columns, outcome) for columns in (restricted, np.hstack([restricted, added]))]
    sums = [
        ((outcome - columns @ fit[0]) ** 2).sum()
        for columns, fit in zip((restricted, np.hstack([restricted, added])), fits, strict=True)
    ]
    return (sums[0] - sums[1]) / (fits[1][2] - fits[0][2]) / (sums[1] / (len(outcome) - fits[1][2]))


@pytest.mark.parametrize(("size", "published"), [(1, 8.68), (2, 5.86), (5, 3.66)])
def test_critical_values_approach_the_published_ones(size, published):
    """Andrews's 5% values for 15% trimming, over q, as in Stock and Watson's table of the QLR statistic."""
    values = np.random.default_rng(size).normal(size=(300, size))
    model = replace(designs.equation(values[:, 0], values[:, 1:]), autocorrelated=False)
    assert outcome_of(model, 3999).critical_value(0.05) == pytest.approx(published, rel=0.07)


@pytest.mark.parametrize(
    ("design", "lowest", "highest"),
    [
        (partial(designs.static, persistence=0.7), 0.01, 0.12),
        (partial(designs.dynamic, persistence=0.95), 0.01, 0.15),
        (partial(designs.static, shift=1.5), 0.85, 1),
    ],
)
def test_size_and_power(design, lowest, highest):
    random = np.random.default_rng(1)
    rate = np.mean([sup_f(design(random), 0.4, 19, random).p_value <= 0.05 for _ in range(100)])
    assert lowest <= rate <= highest


@pytest.mark.parametrize(
    "design",
    [
        designs.var,
        designs.vecm,
        partial(designs.dynamic, persistence=0.9),
        partial(designs.panel, method="mg", persistence=0.9),
    ],
)
def test_a_draw_with_the_observed_signs_rebuilds_the_sample(design):
    model = design(np.random.default_rng(2))
    rebuilt = model.redraw(np.ones((1, model.residuals.shape[1])))
    # A VECM's relation comes back in another scale.
    assert_allclose(rebuilt[0] / rebuilt[0, 0, 0], model.regressors / model.regressors[0, 0], rtol=1e-6)


def test_both_ways_of_computing_draws_agree_with_a_step_dummy_held():
    values = np.random.default_rng(3).normal(size=(60, 3))
    values[:, 1] = np.arange(60) >= 30
    fixed = replace(designs.equation(values[:, 0], values[:, 1:]), autocorrelated=False)
    redrawn = replace(fixed, redraw=lambda signs: np.repeat(fixed.regressors[None], len(signs), axis=0))
    assert outcome_of(fixed).held == ("0",)
    assert_allclose(outcome_of(redrawn).draws, outcome_of(fixed).draws, rtol=1e-6)


def test_the_critical_value_and_the_p_value_give_one_verdict():
    test = outcome_of(designs.static(np.random.default_rng(4)), 199)
    for step, rejects in ((0, False), (1e-9, True)):
        moved = replace(test, statistics=np.array([test.critical_value(0.05) + step]))
        assert (moved.p_value < 0.05) is rejects


@pytest.mark.parametrize(
    ("method", "time_effects"), [("pols", False), ("fe", False), ("fe", True), ("mg", False)]
)
def test_a_ragged_panels_statistic_is_the_f_test_of_dense_regressions(method, time_effects):
    data = ragged(units=6)
    if method == "mg":
        fit = fit_mean_group(data, MeanGroup())
    else:
        fit = fit_pooled(data, unit_effects=method == "fe", time_effects=time_effects)
    options = {"method": method, "time_effects": time_effects, "feedback": None}
    test = outcome_of(panel_regression(data, fit, slice(None), **options))
    unit, period = np.nonzero(fit.sample)
    columns = np.column_stack([np.ones(len(unit)), data.with_terms(fit.terms[1:]).regressors[unit, period]])
    dummies = np.eye(6)[unit]
    effects = {"pols": [], "fe": [dummies], "mg": [dummies * column[:, None] for column in columns.T]}[method]
    restricted = np.hstack([columns, *effects, *[np.eye(40)[period]] * time_effects])
    expected = chow(data.dependent[unit, period], restricted, columns * (period >= test.date)[:, None])
    assert test.statistic == pytest.approx(expected)


@pytest.mark.parametrize("method", ["pols", "fe", "mg"])
def test_both_ways_of_computing_draws_agree_in_a_ragged_panel(method):
    data = ragged(units=6)
    fit = (
        fit_mean_group(data, MeanGroup()) if method == "mg" else fit_pooled(data, unit_effects=method == "fe")
    )

    def unchanged(terms, so_far):
        return data.with_terms(terms).regressors[:, so_far.shape[-1]]

    model = panel_regression(data, fit, slice(None), method=method, time_effects=False, feedback=unchanged)
    assert_allclose(outcome_of(model).draws, outcome_of(replace(model, redraw=None)).draws, rtol=1e-6)


def test_an_imposed_common_process_is_not_taken_for_a_break():
    data = ragged(units=6)
    options = {"time_effects": False, "feedback": None}
    free, imposed = (
        outcome_of(
            panel_regression(
                data, fit_mean_group(data, MeanGroup(method)), slice(None), method=method, **options
            )
        )
        for method in ("amg", "amg_i")
    )
    assert_allclose([imposed.statistic, *imposed.draws], [free.statistic, *free.draws])


def test_a_short_sample_is_told_what_would_do():
    values = np.random.default_rng(5).normal(size=(15, 2))
    with pytest.raises(ModelError, match="needs 20 periods, and the sample has 15"):
        outcome_of(designs.equation(values[:, 0], values[:, 1:]))
