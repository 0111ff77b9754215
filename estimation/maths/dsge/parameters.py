"""The model's parameters, with the priors and calibrated values of Smets and Wouters (2007, Table 1).

Rates are in percent a quarter. The priors of the credit channel are ours: the SYSMO paper prints none.
"""

import math
from dataclasses import dataclass

from estimation.maths.dsge.priors import Prior

SHOCKS = {
    "a": "productivity",
    "b": "risk_premium",
    "g": "spending",
    "i": "investment",
    "r": "monetary",
    "p": "price_markup",
    "w": "wage_markup",
}
"""The base model's shocks, by the letter that their parameters carry."""

_SHARE, _POSITIVE = (0, 1), (0, math.inf)


@dataclass(frozen=True)
class Parameter:
    meaning: str
    prior: Prior | None = None
    """None if it is not estimated."""
    domain: tuple[float, float] = (-math.inf, math.inf)
    """The open interval outside which the equations mean nothing."""
    calibrated: float | None = None


BASE = {
    "alpha": Parameter("Capital share", Prior("normal", 0.3, 0.05, 0.01, 1), _SHARE),
    "sigma_c": Parameter("Risk aversion", Prior("normal", 1.5, 0.375, 0.25, 3), _POSITIVE),
    "habit": Parameter("Habit in consumption", Prior("beta", 0.7, 0.1, 0.001, 0.99)),
    "sigma_l": Parameter("Inverse labour supply elasticity", Prior("normal", 2, 0.75, 0.25, 10)),
    "varphi": Parameter("Investment adjustment cost", Prior("normal", 4, 1.5, 2, 15), _POSITIVE),
    "psi": Parameter("Utilisation cost", Prior("beta", 0.5, 0.15, 0.01, 1), _POSITIVE),
    "phi_p": Parameter("Gross price markup", Prior("normal", 1.25, 0.125, 1, 3), _POSITIVE),
    "xi_p": Parameter("Price stickiness", Prior("beta", 0.5, 0.1, 0.5, 0.95), _SHARE),
    "xi_w": Parameter("Wage stickiness", Prior("beta", 0.5, 0.1, 0.3, 0.95), _SHARE),
    "iota_p": Parameter("Price indexation", Prior("beta", 0.5, 0.15, 0.01, 0.99)),
    "iota_w": Parameter("Wage indexation", Prior("beta", 0.5, 0.15, 0.01, 0.99)),
    "r_pi": Parameter("Policy: inflation", Prior("normal", 1.5, 0.25, 1, 3)),
    "r_y": Parameter("Policy: output gap", Prior("normal", 0.125, 0.05, 0.001, 0.5)),
    "r_dy": Parameter("Policy: change in the gap", Prior("normal", 0.125, 0.05, 0.001, 0.5)),
    "rho": Parameter("Policy: smoothing", Prior("beta", 0.75, 0.1, 0.5, 0.975)),
    "pi_bar": Parameter("Steady inflation", Prior("gamma", 0.625, 0.1, 0.1, 2)),
    "discount_rate": Parameter("Rate of time preference", Prior("gamma", 0.25, 0.1, 0.01, 2)),
    "l_bar": Parameter("Steady hours", Prior("normal", 0, 2, -10, 10)),
    "gamma_bar": Parameter("Trend growth", Prior("normal", 0.4, 0.1, 0.1, 0.8)),
    "rho_a": Parameter("Productivity, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_b": Parameter("Risk premium, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_g": Parameter("Spending, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_i": Parameter("Investment, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_r": Parameter("Monetary, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_p": Parameter("Price markup, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_w": Parameter("Wage markup, persistence", Prior("beta", 0.5, 0.2, 0.001, 0.9999)),
    "mu_p": Parameter("Price markup, MA term", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "mu_w": Parameter("Wage markup, MA term", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "rho_ga": Parameter("Spending on productivity", Prior("normal", 0.5, 0.25, 0.01, 2)),
    "sd_a": Parameter("Productivity, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 3), _POSITIVE),
    "sd_b": Parameter("Risk premium, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.025, 5), _POSITIVE),
    "sd_g": Parameter("Spending, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 3), _POSITIVE),
    "sd_i": Parameter("Investment, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 3), _POSITIVE),
    "sd_r": Parameter("Monetary, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 3), _POSITIVE),
    "sd_p": Parameter("Price markup, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 3), _POSITIVE),
    "sd_w": Parameter("Wage markup, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 3), _POSITIVE),
    "delta": Parameter("Depreciation rate", domain=_SHARE, calibrated=0.025),
    "phi_w": Parameter("Gross wage markup", domain=_POSITIVE, calibrated=1.5),
    "g_y": Parameter("Spending share of output", calibrated=0.18),
    "eps_p": Parameter("Kimball curvature, goods", calibrated=10.0),
    "eps_w": Parameter("Kimball curvature, labour", calibrated=10.0),
}

CREDIT = {
    "credit_bar": Parameter("Mean credit growth"),
    "rho_credit": Parameter("Credit, persistence", Prior("beta", 0.5, 0.2, 0.01, 0.9999)),
    "sd_credit": Parameter("Credit, std. deviation", Prior("inverse_gamma", 0.1, 2, 0.01, 10), _POSITIVE),
    **{
        f"lambda_{letter}": Parameter(
            f"{shock.replace('_', ' ').capitalize()} on credit", Prior("normal", 0, 0.5, -3, 3)
        )
        for letter, shock in SHOCKS.items()
    },
}

EXTENDED = BASE | CREDIT

SECOND_STAGE = (*(f"sd_{letter}" for letter in SHOCKS), *CREDIT)
"""What is open when the credit channel is added. The rest keeps its first-stage value."""

PUBLISHED_MODE = {
    "alpha": 0.193, "sigma_c": 1.395, "habit": 0.712, "sigma_l": 1.920, "varphi": 5.488, "psi": 0.547,
    "phi_p": 1.615, "xi_p": 0.656, "xi_w": 0.738, "iota_p": 0.228, "iota_w": 0.592, "r_pi": 2.029,
    "r_y": 0.085, "r_dy": 0.223, "rho": 0.815, "pi_bar": 0.818, "discount_rate": 0.161, "l_bar": -0.103,
    "gamma_bar": 0.432, "rho_a": 0.959, "rho_b": 0.182, "rho_g": 0.976, "rho_i": 0.710, "rho_r": 0.127,
    "rho_p": 0.904, "rho_w": 0.972, "mu_p": 0.745, "mu_w": 0.888, "rho_ga": 0.526, "sd_a": 0.452,
    "sd_b": 0.242, "sd_g": 0.520, "sd_i": 0.450, "sd_r": 0.240, "sd_p": 0.141, "sd_w": 0.244,
}  # fmt: skip
"""The mode in the authors' replication files, for the US in 1966-2004. One search for a mode starts here."""
