import numpy as np
import pytest
from scipy import stats

from estimation.maths.dsge.model import OBSERVABLES, state_space
from estimation.maths.dsge.parameters import BASE, SHOCKS
from estimation.maths.dsge.posterior import log_prior
from estimation.maths.dsge.solution import LinearModel, NoSolutionError, solve
from estimation.maths.dsge.state_space import kalman_filter, responses
from tests.maths.dsge.economies import CALIBRATED, CHANNEL, NO_LOADINGS, US, simulate

# Dynare 5.3 on the replication model of Smets and Wouters (2007), at their mode.
MODE = CALIBRATED | {
    "alpha": 0.1928004564, "sigma_c": 1.3951928980, "habit": 0.7124006352, "sigma_l": 1.9198838417,
    "varphi": 5.4881970091, "psi": 0.5472131292, "phi_p": 1.6149795880, "xi_p": 0.6562662603,
    "xi_w": 0.7375413238, "iota_p": 0.2283540191, "iota_w": 0.5919983095, "r_pi": 2.0294674034,
    "r_y": 0.0846869053, "r_dy": 0.2229257081, "rho": 0.8153248720, "pi_bar": 0.8179822205,
    "discount_rate": 0.1606541147, "l_bar": -0.1030651670, "gamma_bar": 0.4320263748, "rho_a": 0.9587740953,
    "rho_b": 0.1824393451, "rho_g": 0.9761614150, "rho_i": 0.7095693239, "rho_r": 0.1271314763,
    "rho_p": 0.9038073406, "rho_w": 0.9718537740, "mu_p": 0.7448718467, "mu_w": 0.8881459266,
    "rho_ga": 0.5261212195, "sd_a": 0.4517882817, "sd_b": 0.2424607010, "sd_g": 0.5200103192,
    "sd_i": 0.4501069061, "sd_r": 0.2398393255, "sd_p": 0.1411238508, "sd_w": 0.2443916012,
}  # fmt: skip
DYNARE = [
    ("productivity", "output_growth", 0, 0.3306383267),
    ("productivity", "wage_growth", 4, 0.02921781482),
    ("productivity", "policy_rate", 20, -0.007416844441),
    ("risk_premium", "consumption_growth", 0, 0.5085721328),
    ("risk_premium", "hours", 4, 0.1058452349),
    ("risk_premium", "output_growth", 20, -8.133280637e-05),
    ("spending", "investment_growth", 0, -0.120727708),
    ("spending", "inflation", 4, 0.01356513533),
    ("spending", "consumption_growth", 20, 0.00246291595),
    ("investment", "wage_growth", 0, 0.03002311466),
    ("investment", "policy_rate", 4, 0.1005823824),
    ("investment", "investment_growth", 20, -0.05641393164),
    ("monetary", "hours", 0, -0.1262620128),
    ("monetary", "output_growth", 4, 0.01650412356),
    ("monetary", "wage_growth", 20, 0.004576154261),
    ("price_markup", "inflation", 0, 0.2435747079),
    ("price_markup", "consumption_growth", 4, -0.03663631689),
    ("price_markup", "hours", 20, -0.04011759797),
    ("wage_markup", "policy_rate", 0, 0.0387346914),
    ("wage_markup", "investment_growth", 4, -0.1342105061),
    ("wage_markup", "inflation", 20, 0.03493804834),
]


def test_responses_and_log_prior_are_dynares():
    ours, shocks = responses(state_space(MODE), 20), list(SHOCKS.values())
    for shock, observable, horizon, value in DYNARE:
        assert ours[horizon, OBSERVABLES.index(observable), shocks.index(shock)] == pytest.approx(
            value, abs=1e-8
        )
    priors = {name: each.prior for name, each in BASE.items() if each.prior}
    assert log_prior(priors, MODE) == pytest.approx(-23.9940699477, abs=1e-7)


def test_the_steady_policy_rate_is_the_real_rate_times_inflation():
    gross = 1.00818 * 1.00432**1.395 * 1.00161
    assert state_space(US).mean == pytest.approx([0.432] * 4 + [-0.103, 0.818, 100 * (gross - 1)])


def asset_price(discount, persistence):
    """price = discount · E price(+1) + dividend, and the dividend is an AR(1)."""
    return LinearModel(
        ahead=np.array([[-discount, 0], [0, 0]]),
        now=np.array([[1.0, -1], [0, 1]]),
        past=np.array([[0, 0], [0, -persistence]]),
        shocks=np.array([[0.0], [-1]]),
    )


def test_a_price_is_the_present_value_of_its_dividends():
    solution = solve(asset_price(0.9, 0.5), np.array([1]))
    assert solution.impact.ravel() == pytest.approx([1 / 0.55, 1])
    assert solution.transition.ravel() == pytest.approx([0.5 / 0.55, 0.5])


@pytest.mark.parametrize(
    ("discount", "persistence", "words"),
    [
        (1.2, 0.5, "not unique: it has only 0 unstable roots for 1 forward-looking variable"),
        (0.9, 1.05, "no stable solution: it has 2 unstable roots for 1"),
        (0.9, 1.0, "no stable solution"),
        (1.2, 1.05, "rank condition"),
    ],
)
def test_a_model_without_one_stable_solution_says_which_it_lacks(discount, persistence, words):
    with pytest.raises(NoSolutionError, match=words):
        solve(asset_price(discount, persistence), np.array([1]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"r_pi": 0.5}, "not unique"),
        ({"rho_a": 1.01}, "no stable solution"),
        ({"g_y": 0.95}, "no steady state"),
        ({"gamma_bar": -150}, "undefined"),
        ({"habit": 1.0, "gamma_bar": 0.0}, "undefined"),
    ],
)
def test_parameters_that_break_the_model_are_refused(change, words):
    with pytest.raises(NoSolutionError, match=words):
        state_space(US | change)


def test_without_loadings_the_extended_model_is_the_base_one_beside_an_autoregression():
    base, extended = state_space(US), state_space(US | NO_LOADINGS)
    after = responses(extended, 20)
    assert after[:, :7, :7] == pytest.approx(responses(base, 20), abs=1e-10)
    assert after[:, :7, 7] == pytest.approx(0, abs=1e-10)
    values = simulate(extended, 50)
    credit = values[:, 7] - 1.5
    of_credit = stats.norm.logpdf(credit[0], scale=1.1 / 0.8)
    of_credit += stats.norm.logpdf(credit[1:], 0.6 * credit[:-1], 1.1).sum()
    assert kalman_filter(extended, values).log_likelihood == pytest.approx(
        kalman_filter(base, values[:, :7]).log_likelihood + of_credit, abs=1e-7
    )


@pytest.mark.parametrize("letter", SHOCKS)
def test_a_loading_makes_credit_act_as_that_disturbance(letter):
    """With the same persistence, λ times a credit shock cannot be told from the disturbance's own shock."""
    plain = US | {"rho_ga": 0.0, "mu_p": 0.0, "mu_w": 0.0, f"rho_{letter}": 0.6}
    after = responses(state_space(plain | NO_LOADINGS | {f"lambda_{letter}": -0.3}), 12)[:, :7]
    own = after[..., list(SHOCKS).index(letter)] / US[f"sd_{letter}"]
    assert after[..., 7] == pytest.approx(-0.3 * 1.1 * own, abs=1e-9)


def test_only_its_own_shock_moves_credit():
    credit = responses(state_space(US | CHANNEL), 6)[:, 7]
    assert credit[:, :7] == pytest.approx(0, abs=1e-12)
    assert credit[:, 7] == pytest.approx(1.1 * 0.6 ** np.arange(7))
