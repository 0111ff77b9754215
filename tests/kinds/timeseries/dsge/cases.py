"""A simulated economy, and what can be known of it without the filter.

Without loadings, credit growth is an AR(1) apart from the rest, so its posterior has a closed form.
"""

import json

import numpy as np
import pandas as pd
from scipy import linalg, stats

from estimation.maths.dsge.model import OBSERVABLES, state_space
from estimation.maths.dsge.parameters import PUBLISHED_MODE
from tests.maths.dsge.economies import CHANNEL, NO_LOADINGS, US, simulate
from tests.support import quarters, run_spec

GIVEN = {"estimate": False, "parameters": PUBLISHED_MODE}
LOADED = {"estimate": False, "credit": "loans", "parameters": PUBLISHED_MODE | CHANNEL}


def economy(periods=40, channel=NO_LOADINGS):
    values = simulate(state_space(US | channel), periods, 1)
    return pd.DataFrame(values, columns=[*OBSERVABLES, "loans"]).assign(quarter=quarters(periods))


def run(frame=None, *, seed=1, **steps):
    steps = {name: {"kind": "dsge", "horizon": 3} | options for name, options in steps.items()}
    spec = {"title": "Simulated", "seed": seed, "significance": 0.2, "data": {"main": {"time": "quarter"}}}
    return run_spec(json.dumps(spec | {"steps": steps}), main=economy() if frame is None else frame)


def only(*names, start=None, **options):
    """A second stage without loadings, which estimates these parameters alone."""
    values = PUBLISHED_MODE | NO_LOADINGS | (start or {})
    held = [name for name in values if name not in names]
    return {"credit": "loans", "parameters": values, "hold": held, "starts": 1} | options


def said(results, code, step="model"):
    """Each finding with this code, as `level: message`."""
    assert results.steps[step].status == "ok", results.steps[step].error
    return [f"{each.level}: {each.message}" for each in results.steps[step].findings if each.code == code]


def credit_likelihood(loans, rho, sd=1.1, mean=1.5):
    """The exact log likelihood of an AR(1)."""
    gaps = np.asarray(loans) - mean
    first = stats.norm.logpdf(gaps[0], scale=sd / np.sqrt(1 - rho**2))
    return first + stats.norm.logpdf(gaps[1:], rho * gaps[:-1], sd).sum()


def beta(mean, std):
    size = mean * (1 - mean) / std**2 - 1
    return stats.beta(mean * size, (1 - mean) * size)


def joint_normal(values, periods):
    """The mean and covariance of all periods' observables, stacked."""
    system = state_space(US | values)
    state = linalg.solve_discrete_lyapunov(system.transition, system.impact @ system.impact.T)
    lagged = [system.observation @ state @ system.observation.T + system.direct @ system.direct.T]
    cross = system.transition @ state @ system.observation.T + system.impact @ system.direct.T
    for _ in range(1, periods):
        lagged.append(system.observation @ cross)
        cross = system.transition @ cross
    rows = [[lagged[t - s] if t >= s else lagged[s - t].T for s in range(periods)] for t in range(periods)]
    return np.tile(system.mean, periods), np.block(rows)


def log_likelihood(frame, values):
    """The density of the values that are there."""
    mean, covariance = joint_normal(values, len(frame))
    data = frame[[*OBSERVABLES, "loans"][: len(mean) // len(frame)]].to_numpy().ravel()
    seen = ~np.isnan(data)
    return stats.multivariate_normal.logpdf(data[seen], mean[seen], covariance[np.ix_(seen, seen)])


def path(values, shock, horizon=3):
    """Observables by quarters, stepping the solved model on from one shock."""
    system = state_space(US | values)
    found, state = [system.direct[:, shock]], system.impact[:, shock]
    for _ in range(horizon):
        found.append(system.observation @ state)
        state = system.transition @ state
    return np.transpose(found)
