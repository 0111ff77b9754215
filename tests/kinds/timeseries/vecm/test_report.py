import numpy as np
import pytest
from scipy import stats

from tests.kinds.timeseries.shared.economy import LABELS, SERIES
from tests.kinds.timeseries.shared.printed import (
    block,
    coefficient,
    estimate,
    fixed,
    p_value,
    slugs,
    stars,
    with_real_unit_roots,
)
from tests.kinds.timeseries.shared.textbook import Vecm, roots
from tests.kinds.timeseries.vecm.cases import CASES, LEVELS, ONE, model


@pytest.fixture(scope="module", params=CASES)
def case(request):
    options, fit = CASES[request.param]
    return model(**options), fit


def test_as_printed(case, snapshot):
    assert with_real_unit_roots(case[0].transcript("model")) == snapshot


def test_the_long_run_is_normalised_on_the_first_series(case):
    report, fit = case
    shown = [row[: 1 + fit.rank] for row in report.table("model-relations")[1:]]
    assert [row[0] for row in shown] == list(fit.beta.index)
    assert [row[1:] for row in shown[: fit.rank]] == [list(map(fixed, row)) for row in np.eye(fit.rank)]
    free, errors = fit.beta.to_numpy()[fit.rank :], fit.beta_std_errors()
    p_values = 2 * stats.t.sf(np.abs(free / errors), fit.n - fit.m)
    assert [row[1:] for row in shown[fit.rank :]] == np.vectorize(estimate)(free, errors, p_values).tolist()


def test_each_series_has_its_own_adjustment_and_test_of_weak_exogeneity(case):
    report, fit = case
    for at, name in enumerate(SERIES):
        test = fit.weak_exogeneity(at)
        assert report.row("model-relations", LABELS[name])[fit.rank :] == [
            *(coefficient(fit.fits[name], term) for term in fit.x.columns[: fit.rank]),
            fixed(test.statistic, 2) + stars(test.p),
            p_value(test.p),
        ]


def test_the_short_run_is_least_squares_given_the_relations(case):
    report, fit = case
    assert {row[0]: row[1:] for row in report.table("model-coefficients")[1:]} == fit.rows() | {
        "R²": [fixed(1 - each.ssr / each.centered_tss) for each in fit.fits.values()],
        "Residual std. dev.": [fixed(np.sqrt(each.scale)) for each in fit.fits.values()],
        "Observations": [str(fit.n)] * 3,
    }
    criteria = map(fixed, fit.criteria(fit.parameters))
    assert "is {}, AIC {}, BIC {} and HQ {}.".format(*criteria) in block(report, "model-coefficients").note


def test_the_rank_tests_are_of_the_models_own_lags_and_terms(case):
    report, fit = case
    assert [row[2].rstrip("*") for row in report.table("model-rank")[1:]] == [fixed(x, 2) for x in fit.trace]


def test_the_unit_roots_that_the_rank_imposes_are_marked(case):
    report, fit = case
    moduli = [fixed(abs(root)) + "†" * (at < 3 - fit.rank) for at, root in enumerate(roots(fit.in_levels()))]
    assert [row[3] for row in report.table("model-roots")[1:]] == moduli


def test_rank_zero_is_a_var_in_differences_without_relations():
    report = model(rank=0, deterministic="constant")
    assert slugs(report, "model", "appendix") == ["model-coefficients"]
    expected = Vecm(LEVELS, 1, 0, outside=[ONE]).rows()
    assert {row[0]: row[1:] for row in report.table("model-coefficients")[1:-3]} == expected


def test_at_full_rank_weak_exogeneity_is_not_tested():
    report = model(rank=3)
    assert report.row("model-relations", "Credit")[-2:] == ["", ""]
    assert "is not tested: at full rank every series adjusts." in block(report, "model-relations").note
