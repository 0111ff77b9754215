from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.panel.pooled import fit_pooled
from tests.maths.panel.small_panels import LAG, long, ragged, std_errors, with_term


@pytest.mark.parametrize("unit_effects", [False, True])
@pytest.mark.parametrize("time_effects", [False, True])
def test_agrees_with_linearmodels(unit_effects, time_effects):
    from linearmodels import PanelOLS

    data = ragged().with_terms([LAG, "own"])
    frame = long(data).assign(const=1.0)
    effects = {"entity_effects": unit_effects, "time_effects": time_effects}
    model = PanelOLS(frame.y, frame[["const", LAG, "own"]], **effects)
    unscaled = {"debiased": False, "auto_df": False, "count_effects": False}

    ours = fit_pooled(data, unit_effects=unit_effects, time_effects=time_effects, covariance="clustered")
    theirs = model.fit(cov_type="clustered", cluster_entity=True, **unscaled)
    slopes = 2 + time_effects * (frame.index.get_level_values("period").nunique() - 1)
    stata = 12 / 11 * (len(frame) - 1) / (len(frame) - slopes - 1)
    assert_allclose(ours.estimates, theirs.params)
    assert_allclose(ours.covariance, stata * theirs.cov)
    assert_allclose(ours.residuals[ours.sample], theirs.resids, atol=1e-9)
    assert ours.r_squared == pytest.approx(theirs.rsquared)
    assert ours.df == 11

    ours = fit_pooled(data, unit_effects=unit_effects, time_effects=time_effects, bandwidth=2)
    assert_allclose(ours.covariance, model.fit(cov_type="kernel", bandwidth=2, **unscaled).cov)
    assert ours.df == 39


def test_driscoll_kraay_counts_lags_on_the_calendar_across_an_empty_period():
    data = ragged(persistence=0).restricted(np.arange(40) != 20)
    fit, frame = fit_pooled(data, unit_effects=False, bandwidth=1), long(data)
    regressors = frame.assign(y=1.0)
    scores = regressors.mul(fit.residuals[fit.sample], axis=0).groupby("period").sum()
    neighbours = sum(
        np.outer(scores.loc[t], scores.loc[t - 1]) for t in scores.index if t - 1 in scores.index
    )
    bread = np.linalg.inv(regressors.T @ regressors)
    meat = (scores.T @ scores).to_numpy() + (neighbours + neighbours.T) / 2
    assert_allclose(fit.covariance, bread @ meat @ bread)


def test_a_common_regressor_makes_driscoll_kraay_the_default():
    data = ragged()
    with_common, without = (fit_pooled(each, unit_effects=True) for each in (data, data.with_terms(["own"])))
    assert (with_common.covariance_type, with_common.bandwidth) == ("driscoll_kraay", 3)
    assert (without.covariance_type, without.bandwidth) == ("clustered", None)


def test_terms_that_effects_or_other_terms_absorb_are_dropped_with_the_reason():
    data = ragged()
    padded = with_term(
        with_term(data, "size", np.arange(12.0)[:, None] / 7), "twice", 2 * data.regressors[..., 1]
    )
    fit = fit_pooled(with_term(padded, "flat", 0.1), unit_effects=True, time_effects=True)
    expected = {"macro": "time effects", "size": "unit effects", "twice": "collinear", "flat": "constant"}
    assert list(fit.dropped_terms) == list(expected)
    assert all(words in fit.dropped_terms[term] for term, words in expected.items())
    plain = fit_pooled(data.with_terms([LAG, "own"]), unit_effects=True, time_effects=True)
    assert_allclose(fit.estimates, plain.estimates)
    assert_allclose(std_errors(fit), std_errors(plain))


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda data: replace(data, dependent=data.dependent * 0 + 2), {}, "constant"),
        (lambda data: replace(data, dependent=data.dependent * np.nan), {}, "No observation"),
        (lambda data: replace(data, dependent=3 * data.regressors[..., 1]), {}, "exactly"),
        (lambda data: data.restricted(np.arange(40) == 39), {}, "needs at least"),
        (lambda data: data.restricted(np.arange(12)[:, None] == 1), {"covariance": "clustered"}, "2 units"),
        (lambda data: data.restricted(np.arange(12)[:, None] < 2), {"time_effects": True}, "as zero"),
        (lambda data: data, {"bandwidth": 40}, "at least 41 periods"),
        (lambda data: data.with_terms(["macro"]), {"time_effects": True}, "No term can be estimated: macro"),
    ],
)
def test_what_cannot_be_fitted_is_refused(spoil, options, message):
    with pytest.raises(ModelError, match=message):
        fit_pooled(spoil(ragged()), unit_effects=True, **options)
