"""The model of Smets and Wouters (2007), with the credit channel of SYSMO (Gamba and others 2017).

Variables are percentage deviations from the balanced growth path, and rates are per quarter. Each name stands
for a unit vector, so that arithmetic on names gives an equation's row of coefficients. An equation is a pair:
its left side and its right side.
"""

import math
from collections.abc import Iterator, Mapping
from types import SimpleNamespace

import numpy as np

from estimation.maths.dsge.parameters import SHOCKS
from estimation.maths.dsge.solution import LinearModel, NoSolutionError, solve
from estimation.maths.dsge.state_space import StateSpace
from estimation.maths.numerics.arrays import Floats

OBSERVABLES = (
    "output_growth",
    "consumption_growth",
    "investment_growth",
    "wage_growth",
    "hours",
    "inflation",
    "policy_rate",
)

_REAL = (
    "y",  # output
    "c",  # consumption
    "i",  # investment
    "q",  # value of capital
    "k",  # capital at the end of the quarter
    "ks",  # capital services
    "z",  # utilisation
    "rk",  # rental rate
    "l",  # hours
    "w",  # real wage
    "rr",  # real interest rate
)
_NOMINAL = ("mc", "pi", "r")  # real marginal cost, inflation, policy rate
_VARIABLES = (
    *_REAL,
    *_NOMINAL,
    *(f"flexible_{name}" for name in _REAL),
    *(f"e_{letter}" for letter in SHOCKS),
    "n_p",  # The markups' innovations, kept for their moving averages.
    "n_w",
    "credit",
)
_INNOVATIONS = (*SHOCKS, "credit")

_SIZE = len(_VARIABLES)
_AHEAD, _NOW, _PAST, _NEW = np.split(np.eye(3 * _SIZE + len(_INNOVATIONS)), [_SIZE, 2 * _SIZE, 3 * _SIZE])

Names = SimpleNamespace
Equations = Iterator[tuple[Floats, Floats]]


def _economy(prefix: str) -> tuple[Names, Names, Names]:
    """Names for last quarter's values, this quarter's, and those expected of the next."""
    past, now, ahead = (
        Names(**{name.removeprefix(prefix): row for name, row in zip(_VARIABLES, rows, strict=True)})
        for rows in (_PAST, _NOW, _AHEAD)
    )
    return past, now, ahead


_STICKY, _FLEXIBLE = _economy(""), _economy("flexible_")


def _real_side(p: Names, e: Names, past: Names, x: Names, ahead: Names) -> Equations:
    """What the economies with sticky and with flexible prices share."""
    c1 = p.h / (1 + p.h)
    c2 = (p.sigma_c - 1) * p.wl_c / (p.sigma_c * (1 + p.h))
    c3 = (1 - p.h) / (p.sigma_c * (1 + p.h))
    i1 = 1 / (1 + p.B)
    i2 = i1 / (p.gamma**2 * p.varphi)
    q1 = (1 - p.delta) / (p.Rk + 1 - p.delta)
    k1 = (1 - p.delta) / p.gamma
    k2 = (1 - k1) * p.gamma**2 * p.varphi  # As in the authors' programs; the article has a factor 1 + B too.

    yield x.y, p.c_y * x.c + p.i_y * x.i + p.z_y * x.z + e.g
    yield x.c, c1 * past.c + (1 - c1) * ahead.c + c2 * (x.l - ahead.l) - c3 * x.rr + e.b
    yield x.i, i1 * past.i + (1 - i1) * ahead.i + i2 * x.q + e.i
    yield x.q, q1 * ahead.q + (1 - q1) * ahead.rk - x.rr + e.b / c3
    yield x.y, p.phi_p * (p.alpha * x.ks + (1 - p.alpha) * x.l + e.a)
    yield x.ks, past.k + x.z
    yield x.z, (1 - p.psi) / p.psi * x.rk
    yield x.k, k1 * past.k + (1 - k1) * x.i + k2 * e.i
    yield x.rk, x.w + x.l - x.ks


def _marginal_cost(p: Names, e: Names, x: Names) -> Floats:
    return np.asarray(p.alpha * x.rk + (1 - p.alpha) * x.w - e.a)


def _desired_wage(p: Names, past: Names, x: Names) -> Floats:
    """The marginal rate of substitution between work and consumption."""
    return np.asarray(p.sigma_l * x.l + (x.c - p.h * past.c) / (1 - p.h))


def _sticky_economy(p: Names, e: Names) -> Equations:
    past, x, ahead = _STICKY
    p1 = 1 / (1 + p.B * p.iota_p)
    p3 = (1 - p.xi_p) * (1 - p.B * p.xi_p) / (p.xi_p * ((p.phi_p - 1) * p.eps_p + 1))
    w1 = 1 / (1 + p.B)
    w4 = (1 - p.xi_w) * (1 - p.B * p.xi_w) / (p.xi_w * ((p.phi_w - 1) * p.eps_w + 1))
    indexation = p.iota_w * past.pi - (1 + p.B * p.iota_w) * x.pi
    wage_gap = _desired_wage(p, past, x) - x.w
    gap, past_gap = x.y - x.flexible_y, past.y - past.flexible_y

    yield from _real_side(p, e, past, x, ahead)
    yield x.rr, x.r - ahead.pi
    yield x.mc, _marginal_cost(p, e, x)
    yield x.pi, p1 * (p.iota_p * past.pi + p.B * ahead.pi + p3 * x.mc) + e.p
    yield x.w, w1 * (past.w + p.B * (ahead.w + ahead.pi) + indexation + w4 * wage_gap) + e.w
    yield x.r, p.rho * past.r + (1 - p.rho) * (p.r_pi * x.pi + p.r_y * gap) + p.r_dy * (gap - past_gap) + e.r


def _flexible_economy(p: Names, e: Names) -> Equations:
    """Markups are constant. Its output is the potential output of the policy rule."""
    past, x, ahead = _FLEXIBLE
    yield from _real_side(p, e, past, x, ahead)
    yield _marginal_cost(p, e, x), np.zeros_like(x.w)
    yield x.w, _desired_wage(p, past, x)


def _disturbances(p: Names, n: Names) -> Equations:
    past, x, _ = _STICKY
    yield x.e_a, p.rho_a * past.e_a + n.a
    yield x.e_b, p.rho_b * past.e_b + n.b
    yield x.e_g, p.rho_g * past.e_g + n.g + p.rho_ga * n.a
    yield x.e_i, p.rho_i * past.e_i + n.i
    yield x.e_r, p.rho_r * past.e_r + n.r
    yield x.e_p, p.rho_p * past.e_p + n.p - p.mu_p * past.n_p
    yield x.e_w, p.rho_w * past.e_w + n.w - p.mu_w * past.n_w
    yield x.n_p, n.p
    yield x.n_w, n.w
    yield x.credit, p.rho_credit * past.credit + n.credit  # SYSMO, equation 1


def _felt_disturbances(values: Mapping[str, float]) -> Names:
    """Each disturbance plus its loading on credit growth (SYSMO, equations 2 and 3)."""
    x = vars(_STICKY[1])
    return Names(**{j: x[f"e_{j}"] + values.get(f"lambda_{j}", 0.0) * x["credit"] for j in SHOCKS})


def _measurement(p: Names) -> Iterator[tuple[float, Floats]]:
    """The mean of each of `OBSERVABLES`, and its deviation from that. Credit growth comes last."""
    past, x, _ = _STICKY
    yield p.gamma_bar, x.y - past.y
    yield p.gamma_bar, x.c - past.c
    yield p.gamma_bar, x.i - past.i
    yield p.gamma_bar, x.w - past.w
    yield p.l_bar, x.l
    yield p.pi_bar, x.pi
    yield p.r_bar, x.r
    yield p.credit_bar, x.credit


def _with_steady_state(values: Mapping[str, float]) -> Names:
    """The parameters, and the ratios of the balanced growth path that follow from them."""
    p = Names(**{"credit_bar": 0.0, "rho_credit": 0.0, "sd_credit": 0.0, **values})
    p.gamma = 1 + p.gamma_bar / 100
    beta = 1 / (1 + p.discount_rate / 100)
    p.B = beta * math.pow(p.gamma, 1 - p.sigma_c)  # Discounting and habit, adjusted for growth.
    p.h = p.habit / p.gamma
    p.Rk = p.gamma**p.sigma_c / beta - (1 - p.delta)
    wage = (1 - p.alpha) * math.pow(math.pow(p.alpha / p.Rk, p.alpha) / p.phi_p, 1 / (1 - p.alpha))
    labour_to_capital = (1 - p.alpha) * p.Rk / (p.alpha * wage)
    capital_to_output = p.phi_p * labour_to_capital ** (p.alpha - 1)
    p.i_y = (p.gamma - 1 + p.delta) * capital_to_output
    p.c_y = 1 - p.g_y - p.i_y
    p.z_y = p.Rk * capital_to_output
    if p.c_y <= 0:
        raise NoSolutionError("The model has no steady state: investment and spending use up all output.")
    p.wl_c = (1 - p.alpha) * p.z_y / (p.alpha * p.phi_w * p.c_y)
    p.r_bar = 100 * ((1 + p.pi_bar / 100) * p.gamma**p.sigma_c / beta - 1)
    return p


def state_space(values: Mapping[str, float]) -> StateSpace:
    """The solved model. It has the credit channel, with an eighth shock and observable, if `values` do."""
    size = len(OBSERVABLES) + ("sd_credit" in values)
    try:
        with np.errstate(divide="raise", over="raise", invalid="raise"):
            p, e = _with_steady_state(values), _felt_disturbances(values)
            n = Names(**{j: vars(p)[f"sd_{j}"] * row for j, row in zip(_INNOVATIONS, _NEW, strict=True)})
            equations = [*_sticky_economy(p, e), *_flexible_economy(p, e), *_disturbances(p, n)]
    except (ArithmeticError, ValueError):
        raise NoSolutionError("The model's steady state or coefficients are undefined.") from None
    means, rows = zip(*list(_measurement(p))[:size], strict=True)
    _, now, past, _ = _by_date(np.array(rows))
    model = LinearModel(*_by_date(np.array([left - right for left, right in equations])))
    solution = solve(model, states := np.flatnonzero(model.past.any(axis=0) | past.any(axis=0)))
    return StateSpace(
        mean=np.array(means),
        observation=now @ solution.transition + past[:, states],
        direct=now @ solution.impact[:, :size],
        transition=solution.transition[states],
        impact=solution.impact[states, :size],
    )


def _by_date(rows: Floats) -> list[Floats]:
    return np.hsplit(rows, [_SIZE, 2 * _SIZE, 3 * _SIZE])
