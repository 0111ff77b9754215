import numpy as np
import pytest
from scipy import linalg, stats

from estimation.maths.dsge.model import state_space
from estimation.maths.dsge.state_space import kalman_filter, projection, stationary_covariance
from tests.maths.dsge.economies import CHANNEL, US, simulate

SYSTEM = state_space(US | CHANNEL)


def joint_normal(system, periods):
    """The mean and covariance of all periods at once, from the autocovariances and with no filter."""
    state = linalg.solve_discrete_lyapunov(system.transition, system.impact @ system.impact.T)
    with_state = system.transition @ state @ system.observation.T + system.impact @ system.direct.T
    lags = [system.observation @ state @ system.observation.T + system.direct @ system.direct.T]
    for lag in range(periods - 1):
        lags.append(system.observation @ np.linalg.matrix_power(system.transition, lag) @ with_state)
    blocks = [[lags[i - j] if i >= j else lags[j - i].T for j in range(periods)] for i in range(periods)]
    return np.tile(system.mean, periods), np.block(blocks)


@pytest.mark.parametrize("periods", [1, 6, 23])
@pytest.mark.parametrize("gaps", [False, True])
def test_the_likelihood_is_the_joint_normal_density(periods, gaps):
    values = simulate(SYSTEM, periods)
    if gaps:
        values[np.random.default_rng(1).random(values.shape) < 0.2] = np.nan
        values[6:12] = np.nan
    mean, covariance = joint_normal(SYSTEM, periods)
    seen = ~np.isnan(values.ravel())
    expected = stats.multivariate_normal.logpdf(values.ravel()[seen], mean[seen], covariance[seen][:, seen])
    filtered = kalman_filter(SYSTEM, values)
    assert filtered.log_likelihood == pytest.approx(expected, abs=1e-7)
    assert (np.isnan(filtered.errors) == np.isnan(values)).all()


def test_a_projection_is_the_normal_conditional_on_the_past():
    values = simulate(SYSTEM, 9)
    values[-1, 2] = np.nan
    mean, covariance = joint_normal(SYSTEM, 13)
    past, future = np.flatnonzero(~np.isnan(values)), np.arange(values.size, len(mean))
    weights = np.linalg.solve(covariance[past][:, past], covariance[past][:, future]).T
    ours = projection(SYSTEM, kalman_filter(SYSTEM, values), 4)
    assert ours.mean.ravel() == pytest.approx(mean[future] + weights @ (values.ravel()[past] - mean[past]))
    assert ours.loadings @ ours.loadings.T == pytest.approx(
        covariance[future][:, future] - weights @ covariance[past][:, future], abs=1e-8
    )


def test_the_stationary_covariance_holds_near_a_unit_root():
    system = state_space(US | {"rho_a": 0.9999})
    expected = linalg.solve_discrete_lyapunov(system.transition, system.impact @ system.impact.T)
    assert stationary_covariance(system) == pytest.approx(expected, rel=1e-6, abs=1e-6)
