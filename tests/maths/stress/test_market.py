import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress.market import (
    Bands,
    MarketLosses,
    repricing_rates,
    valuation_rates,
    working_day_changes,
)
from estimation.maths.stress.yield_curve import Curve, Loadings

CURVE = Curve(Loadings.nelson_siegel(0.9), np.array([0.05, -0.03, 0.01]))


def dates(*months):
    return Bands(np.array(months, dtype=float), np.array(months, dtype=float))


def test_a_small_parallel_shift_costs_value_times_duration():
    months, flows = np.array([12.0, 24, 36, 48, 60]), np.array([5.0, 5, 5, 5, 105])
    values = flows * np.exp(-CURVE.log_yields(months) * months / 12)
    duration = values @ months / 12 / values.sum()
    loss = flows @ valuation_rates(dates(*months), CURVE, CURVE.shocked(np.array([1e-6, 0, 0])))
    assert 4.5 < duration < 4.6
    assert loss == pytest.approx(values.sum() * duration * 1e-6, rel=1e-5)


def test_a_cash_flow_reprices_for_the_months_that_are_left():
    stressed = CURVE.shocked(np.array([0, 0.025, 0]))

    def forward(i, slope):
        return 0.05 + 0.9**i * slope + 0.1 * i * 0.9 ** (i - 1) * 0.01

    betas = [np.exp(forward(i, -0.03) / 12) - np.exp(forward(i, -0.005) / 12) for i in range(12)]
    expected = [sum(betas), sum(betas[3:]), betas[11], 0, 0]
    assert_allclose(repricing_rates(dates(0, 3, 11, 12, 30), CURVE, stressed, 12), expected, atol=1e-15)


def test_a_band_reprices_as_the_average_of_its_dates():
    stressed, edges = CURVE.shocked(np.array([0.01, 0.025, 0])), np.linspace(6.5, 24, 3501)
    each = repricing_rates(dates(*(edges[1:] + edges[:-1]) / 2), CURVE, stressed, 12)
    band = repricing_rates(Bands(np.array([6.5]), np.array([24.0])), CURVE, stressed, 12)
    assert band[0] == pytest.approx(each.mean(), rel=1e-8)
    assert band[0] < 0


def test_prices_move_at_once_and_repricing_takes_its_months():
    by_risk = {"valuation": np.array([5.0]), "repricing": np.array([8.0]), "exchange_rate": np.array([-1.0])}
    losses = MarketLosses(by_risk, 8).by_period(3, 4)
    assert_allclose(np.vstack(list(losses.values())), [[5, 0, 0, 0], [3, 3, 2, 0], [-1, 0, 0, 0]])


def test_working_days_skip_weekends_and_holidays_but_not_gaps():
    def changes(index):
        days = index.to_numpy().astype("datetime64[D]").astype(np.int64)
        return working_day_changes(days, 1.01 ** np.busday_count("2021-01-04", days.astype("M8[D]")), 5)

    assert_allclose(changes(pd.date_range("2021-01-04", "2021-01-31"))[0], [1.01**5 - 1] * 15)
    weekdays = pd.bdate_range("2021-01-04", periods=30)
    assert not changes(weekdays.delete([8, 9]))[1].any()
    sizes, across_gaps = changes(weekdays.delete(range(10, 20)))
    assert across_gaps.sum() == 5
    assert_allclose(sizes[~across_gaps], 1.01**5 - 1)
