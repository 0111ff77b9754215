import numpy as np
from numpy.testing import assert_allclose
from scipy.special import betainc

from estimation.maths.stress import capital
from estimation.maths.stress.capital import CapitalOpening, WeightedCredit
from estimation.maths.stress.capital_growth import fit_growth
from estimation.maths.stress.ledger import Ledger

SHARES = np.array([[0.90, 0.80], [0.04, 0.10], [0.03, 0.05], [0.02, 0.03], [0.01, 0.02]])
RATES = np.tile([[0.0], [0.02], [0.2], [0.5], [1.0]], 2)


def opening(**changes):
    values = {
        "capital": [100, 50],
        "rwa": [900, 500],
        "net_revenue": [30, 2],
        "interest_rate": [0.02, 0.03],
        "writeoff_rate": [0, 0],
    }
    arrays = {name: np.array(each, dtype=float) for name, each in (values | changes).items()}
    return CapitalOpening(**arrays, ledger=Ledger(np.full(2, 0.25), np.full(2, 0.6)))


def test_two_banks_step_by_step():
    # Business loans and mortgages. The first bank grows by 10%, and impaired shares go to 15% and 30%.
    loans = np.array([[[600, 660], [400, 400]], [[400, 440], [100, 100]]], dtype=float)
    ratios = np.array([[0.10, 0.15], [0.20, 0.30]])
    changes = {"special_mention": [0, 0.02], "doubtful": [0, 0.01], "loss": [0, 0.005]}
    shares, is_cut = capital.category_shares(
        SHARES, ratios, {k: np.tile(v, (2, 1)) for k, v in changes.items()}
    )
    assert_allclose(shares[:, 0, 1], [0.85, 0.06, 0.045, 0.03, 0.015])
    assert_allclose(shares[:, 1, 1], [0.70, 0.12, 0.115, 0.04, 0.025])
    assert not is_cut.any()

    quality = capital.quality_by_category(loans.sum(axis=0), shares, RATES)
    # 1000 (0.0008 + 0.006 + 0.01 + 0.01) and 1100 (0.0012 + 0.009 + 0.015 + 0.015), and likewise on 500.
    assert_allclose(quality.provisions, [[26.8, 44.22], [23.5, 35.2]])
    assert_allclose(quality.not_earning, [[60, 99], [50, 90]])  # Without special mention.

    accounts = capital.capital_accounts(
        opening(), WeightedCredit(loans, loans * ratios, np.array([1, 0.5])), quality
    )
    # 30 − 17.42 − 0.02 (39) = 11.8, which is 8.85 after tax, of which 5.31 is kept.
    # 2 − 11.7 − 0.03 (40) = −10.9, with neither tax nor dividend.
    assert_allclose(accounts.amounts["profit"][:, 1], [8.85, -10.9])
    assert_allclose(accounts.amounts["capital"], [[100, 105.31], [50, 39.1]])
    assert_allclose(accounts.amounts["rwa"], [[900, 900 + 60 + 20], [500, 500]])
    assert_allclose(accounts.system().ratios()["car"][0, 1], 144.41 / 1480)
    assert_allclose(sum(accounts.capital_flows.values())[:, 1], [5.31, -10.9])


def test_interest_stays_lost_and_write_offs_follow_last_periods_npls():
    npl = np.array([[10.0, 30.0, 30.0]] * 2)
    quality = capital.quality_at_one_rate(npl, np.array([8.0, 8.0]), np.array([0.5, 0.5]))
    credit = WeightedCredit(np.full((1, 2, 3), 100.0), npl[None], np.ones(1))
    flows = capital.capital_accounts(opening(writeoff_rate=[0.1, 0]), credit, quality).capital_flows
    assert_allclose(flows["provisions"][0], [0, -10, 0])
    assert_allclose(flows["lost_interest"][0], [0, -0.4, -0.4])
    assert_allclose(flows["writeoffs"], [[0, -1, -3], [0, 0, 0]])


def test_no_more_is_released_than_was_provided():
    quality = capital.quality_at_one_rate(np.array([[10.0, 8.0, 1.0]]), np.array([4.0]), np.array([1.0]))
    assert_allclose(quality.provisions, [[4, 2, 0]])


def test_without_models_impaired_loans_keep_their_mix():
    shares, _ = capital.category_shares(SHARES, np.array([[0.1, 0.2], [0.2, 0.2]]), {})
    assert_allclose(shares[:, 0, 1], [0.8, 0.08, 0.06, 0.04, 0.02])
    assert_allclose(shares[:, 1, 1], SHARES[:, 1])


def test_shares_add_to_one_and_none_is_negative_whatever_the_models_say():
    random = np.random.default_rng(1)
    start = random.dirichlet([20, 1, 1, 1, 1], size=50).T
    start[:, 0] = [1, 0, 0, 0, 0]
    changes = {name: random.normal(scale=0.1, size=(50, 6)) for name in capital.MODELLED}
    shares, is_cut = capital.category_shares(start, random.uniform(size=(50, 6)), changes)
    assert_allclose(shares.sum(axis=0), 1)
    assert shares.min() >= 0
    assert 0 < is_cut.mean() < 1


def test_an_empty_category_takes_the_systems_rate():
    rates = capital.effective_rates(np.array([[1.0, 9.0, 0.0]]), np.array([[10.0, 30.0, 0.0]]))
    assert_allclose(rates, [[0.1, 0.3, 0.25]])


def test_credit_growth_is_each_banks_regression_or_else_its_mean():
    random = np.random.default_rng(2)
    driver = np.tile(random.normal(2, 2, 40), (4, 1))
    growth = 0.01 + np.array([[0.005], [0], [0.005], [0]]) * driver + random.normal(0, 0.005, (4, 40))
    growth[0, :5], growth[2, :34], growth[3] = np.nan, np.nan, 0.0
    lines = fit_growth(growth, driver, 0.05)
    for bank, start in ((0, 5), (1, 0)):
        (slope, intercept), covariance = np.polyfit(driver[bank, start:], growth[bank, start:], 1, cov=True)
        df = 38 - start
        p_value = betainc(df / 2, 0.5, df / (df + slope**2 / covariance[0, 0]))
        found = [each[bank] for each in (lines.intercept, lines.slope, lines.std_error, lines.p_value)]
        assert_allclose(found, [intercept, slope, covariance[0, 0] ** 0.5, p_value])
    assert lines.is_related.tolist() == [True, False, False, False]  # The third has only six periods.
    expected = [lines.intercept[0] - 3 * lines.slope[0], *np.nanmean(growth[1:], axis=1)]
    assert_allclose(lines.predict(np.full((4, 1), -3.0))[:, 0], expected)
