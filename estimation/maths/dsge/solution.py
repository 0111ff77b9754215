"""The stable solution of a linear model with rational expectations, by the QZ decomposition (Klein 2000)."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.words import count

_UNIT_CIRCLE = 1 - 1e-9
"""A root on the circle leaves no stationary distribution, so it does not count as stable."""
_NEGLIGIBLE = 1e-11


class NoSolutionError(ModelError):
    """At these parameters the model has no single stable solution, or gives the data no density."""


@dataclass(frozen=True)
class LinearModel:
    """ahead · E x(+1) + now · x + past · x(−1) + shocks · n = 0, with a row for each equation."""

    ahead: Floats
    now: Floats
    past: Floats
    shocks: Floats


@dataclass(frozen=True)
class DecisionRule:
    """x = transition · x(−1)[states] + impact · n."""

    states: Integers
    transition: Floats
    impact: Floats


def solve(model: LinearModel, states: Integers) -> DecisionRule:
    """`states` are the positions of the variables whose lags matter, to the model or to the caller."""
    forward = np.flatnonzero(model.ahead.any(axis=0))
    expectations = _expectations(model, states, forward)
    # With E x(+1) known as a function of today's states, the equations settle today's values.
    now = model.now.copy()
    now[:, states] += model.ahead[:, forward] @ expectations
    try:
        rule = -np.linalg.solve(now, np.hstack([model.past[:, states], model.shocks]))
    except np.linalg.LinAlgError:
        raise NoSolutionError(_DEPENDENT) from None
    return DecisionRule(states, rule[:, : len(states)], rule[:, len(states) :])


_DEPENDENT = "The model's equations do not settle all of its variables."


def _expectations(model: LinearModel, states: Integers, forward: Integers) -> Floats:
    """The forward-looking variables as a function of the lagged states, on the path that does not explode."""
    today, tomorrow = _pencil(model, states, forward)
    try:
        _, _, alpha, beta, _, vectors = linalg.ordqz(today, _UNIT_CIRCLE * tomorrow, sort="iuc")
    except (ValueError, np.linalg.LinAlgError):
        raise NoSolutionError("The model's roots are too ill-conditioned to be told apart.") from None
    if (np.maximum(np.abs(alpha), np.abs(beta)) < _NEGLIGIBLE).any():
        raise NoSolutionError(_DEPENDENT)
    _count_roots(int((np.abs(alpha) >= np.abs(beta)).sum()), len(forward))
    of_states, of_forward = np.vsplit(vectors[:, : len(states)], [len(states)])
    if len(states) and np.linalg.svd(of_states, compute_uv=False)[-1] < _NEGLIGIBLE:
        raise NoSolutionError(
            "The model has no stable solution: it has as many unstable roots as forward-looking variables, "
            "but these cannot offset them (Blanchard and Kahn's rank condition fails)."
        )
    return np.asarray(np.linalg.solve(of_states.T, of_forward.T).T, dtype=float)


def _pencil(model: LinearModel, states: Integers, forward: Integers) -> tuple[Floats, Floats]:
    """tomorrow · E z(+1) = today · z, where z holds the lagged states and the forward-looking variables.

    The other variables are projected out first, since the cost of QZ grows with the cube of its size.
    """
    size, lags = len(model.now), len(states)
    current = np.vstack([-model.now, np.eye(size)[states]])
    today = np.hstack([np.vstack([-model.past[:, states], np.zeros((lags, lags))]), current[:, forward]])
    tomorrow = np.zeros_like(today)
    tomorrow[:size, lags:] = model.ahead[:, forward]
    tomorrow[size:, :lags] = np.eye(lags)
    others = np.delete(current, forward, axis=1)
    without_others = np.linalg.qr(others, mode="complete").Q[:, others.shape[1] :].T
    return without_others @ today, without_others @ tomorrow


def _count_roots(unstable: int, forward: int) -> None:
    """Blanchard and Kahn (1980): each forward-looking variable offsets one unstable root."""
    tally = f"{count(unstable, 'unstable root')} for {count(forward, 'forward-looking variable')}"
    if unstable < forward:
        raise NoSolutionError(f"The model's solution is not unique: it has only {tally}.")
    if unstable > forward:
        raise NoSolutionError(f"The model has no stable solution: it has {tally}.")
