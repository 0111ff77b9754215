import math

import numpy as np
import pytest
from scipy import integrate, signal, stats

from estimation.maths.dsge import metropolis
from estimation.maths.dsge.approximation import Approximation
from estimation.maths.dsge.estimation import Effort, estimate
from estimation.maths.dsge.metropolis import effective_sample_size, sample, split_r_hat
from estimation.maths.dsge.posterior import Posterior
from estimation.maths.dsge.priors import Prior
from estimation.maths.dsge.solution import NoSolutionError


def estimated(log_likelihood, priors, given=None, starts=1, draws=0):
    posterior = Posterior(log_likelihood, priors, {})
    effort = Effort(starts, 4, draws)
    return estimate(posterior, given or {}, effort, np.random.default_rng(0), lambda *_: None)


@pytest.mark.parametrize(
    ("family", "least", "most"),
    [("normal", -5, 5), ("beta", 0, 1), ("gamma", 0, 9), ("inverse_gamma", 0, 90)],
)
def test_a_prior_has_the_mean_and_standard_deviation_asked_for(family, least, most):
    prior = Prior(family, 0.6, 0.15, least, most)
    moments = [
        integrate.quad(lambda x, k=k: x**k * math.exp(prior.log_density(x)), least, most, points=[0.6, 2])[0]
        for k in range(3)
    ]
    assert moments == pytest.approx([1, 0.6, 0.6**2 + 0.15**2], rel=1e-6)


def test_the_mode_and_its_standard_errors_are_those_of_a_normal_posterior():
    precision, centre = np.array([[30.0, 12], [12, 10]]), np.array([1.0, -2])

    def log_likelihood(values):
        gap = np.array([values["a"], values["b"]]) - centre
        return -gap @ precision @ gap / 2

    found = estimated(log_likelihood, dict.fromkeys("ab", Prior("normal", 0, 0.5, -4, 7)))
    covariance = np.linalg.inv(precision + 4 * np.eye(2))
    assert found.posterior.estimates(found.mode) == pytest.approx(covariance @ precision @ centre, abs=1e-4)
    assert found.curvature.std_errors == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-3)


def test_chains_recover_a_conjugate_posterior_and_a_truncated_one():
    def log_likelihood(values):
        if values["mean"] < 0:
            raise NoSolutionError
        return 2 * math.log(values["share"]) + 18 * math.log1p(-values["share"])

    priors = {"share": Prior("beta", 0.5, math.sqrt(0.05), 0, 1), "mean": Prior("normal", 0.5, 1, -9, 9)}
    found = estimated(log_likelihood, priors, draws=2500)
    draws = found.posterior.estimates(found.chains.points).reshape(-1, 2)
    for column, truth in zip(draws.T, [stats.beta(4, 20), stats.truncnorm(-0.5, 8.5, 0.5)], strict=True):
        assert stats.kstest(column, truth.cdf).statistic < 0.025


def test_chains_find_a_posterior_that_their_first_approximation_misses():
    chains = sample(
        lambda x: -(x - 1) @ (x - 1) / 2, np.zeros(6), 9 * np.eye(6), 4, 2000, np.random.default_rng(0)
    )
    assert chains.points.mean(axis=(0, 1)) == pytest.approx(1, abs=0.1)
    assert chains.points.std(axis=(0, 1)) == pytest.approx(1, abs=0.06)


def test_several_starts_find_the_higher_of_two_modes():
    def log_likelihood(values):
        return np.logaddexp(-20 * (values["a"] + 1) ** 2, 3 - 20 * (values["a"] - 1) ** 2)

    found = estimated(log_likelihood, {"a": Prior("normal", -0.5, 2, -3, 3)}, starts=8)
    assert found.summits[0] < max(found.summits) - 2
    assert found.posterior.values(found.mode)["a"] == pytest.approx(1, abs=0.02)


def test_a_mode_on_a_bound_has_no_standard_error():
    priors = dict.fromkeys("ab", Prior("normal", 0, 1, -1, 1))
    found = estimated(lambda values: 3 * values["a"], priors)
    assert found.curvature.at_bound.tolist() == [True, False]
    assert found.curvature.std_errors == pytest.approx([np.nan, 1], nan_ok=True, rel=1e-3)


def test_a_search_that_ends_at_the_edge_of_the_solvable_region_is_no_maximum():
    def log_likelihood(values):
        if values["a"] > 0.5:
            raise NoSolutionError
        return 3 * values["a"]

    assert not estimated(log_likelihood, {"a": Prior("normal", 0, 1, -9, 9)}).curvature.is_maximum


def test_split_r_hat_worked_by_steps():
    # The halves (1, 3), (5, 7), (2, 4) and (2, 4) each have variance 2, and their means have variance 3.
    draws = np.array([[1.0, 3, 5, 7], [2, 4, 2, 4]])[..., np.newaxis]
    assert split_r_hat(draws) == pytest.approx([math.sqrt((2 / 2 + 3) / 2)])
    assert np.isnan(split_r_hat(np.full((2, 8, 1), 0.1))).all()


@pytest.mark.parametrize("persistence", [0, 0.5, 0.9])
def test_the_effective_size_of_an_autoregression_is_known(persistence):
    noise = np.random.default_rng(0).normal(size=(4, 10_000, 12))
    sizes = effective_sample_size(signal.lfilter([1], [1, -persistence], noise, axis=1))
    assert sizes.mean() == pytest.approx(40_000 * (1 - persistence) / (1 + persistence), rel=0.07)


def test_chains_leave_the_long_tail_that_a_bound_makes():
    """The logarithm of a gamma variable has one exponential tail, among coordinates that are normal."""

    def density(x):
        return 1.5 * x[0] - math.exp(min(x[0], 50)) - x[1:] @ x[1:] / 2

    chains = sample(
        density,
        np.r_[math.log(1.5), np.zeros(11)],
        np.diag(np.r_[1.5, np.ones(11)]),
        4,
        4000,
        np.random.default_rng(0),
    )
    draws = np.exp(chains.points[..., 0]).ravel()
    assert stats.kstest(draws, stats.gamma(1.5).cdf).statistic < 0.025
    assert np.mean(draws < stats.gamma(1.5).ppf(0.01)) == pytest.approx(0.01, abs=0.005)
    assert split_r_hat(chains.points).max() < 1.01


def test_the_approximation_maps_both_ways_with_the_slope_that_it_states():
    draws = np.log(np.random.default_rng(1).gamma(1.0, size=(3000, 3))) * [1, -1, 3]
    fitted, points = (
        Approximation.at_mode(np.zeros(3), np.eye(3)).refitted(draws.reshape(2, -1, 3)),
        draws[:5],
    )
    skew = fitted.skew
    assert np.abs(stats.skew(skew.values(draws))).max() < 0.2
    assert fitted.points(np.arange(5), fitted.standardised(points)[range(5), range(5)]) == pytest.approx(
        points
    )
    slopes = (skew.values(points + 1e-7) - skew.values(points)) / 1e-7
    assert np.ptp(np.log(slopes).sum(axis=1) - skew.log_slope(points)) < 1e-5


def test_every_move_leaves_a_curved_posterior_unchanged():
    """Many chains start from exact draws, under a mixture that was fitted to other, misplaced ones."""
    random = np.random.default_rng(0)

    def exact(number):
        first, second, third = random.standard_normal((3, number))
        return np.column_stack([first, first**2 + 0.5 * second, third])

    def density(x):
        return -(x[0] ** 2 + 4 * (x[1] - x[0] ** 2) ** 2 + x[2] ** 2) / 2

    misplaced = 1.2 * exact(3000) + 0.3
    fitted = Approximation.at_mode(np.zeros(3), np.eye(3)).refitted(
        misplaced[np.newaxis, misplaced[:, 0].argsort()]
    )
    starts = exact(4000)
    ends = metropolis._run(density, fitted, metropolis._Lengths(), starts, 40, random, tune=False).points[
        :, -1
    ]
    assert len(fitted.weights) > 3
    assert np.corrcoef(starts[:, 0], ends[:, 0])[0, 1] < 0.5
    for values in (ends[:, 0], 2 * (ends[:, 1] - ends[:, 0] ** 2), ends[:, 2]):
        assert stats.kstest(values, "norm").pvalue > 0.001
