"""What must hold of any banks under any stress, on random ones that are often ruined."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress import ratings
from estimation.maths.stress.fire_sale import BondMarket
from estimation.maths.stress.ledger import Ledger
from estimation.maths.stress.systemic import credit
from estimation.maths.stress.systemic.contagion import Links
from estimation.maths.stress.systemic.credit import LoanBook, RatingPaths
from estimation.maths.stress.systemic.income import POSITIONS, average_rates
from estimation.maths.stress.systemic.simulation import Banks, Stress, share_out, simulate
from tests.maths.stress.systemic.support import regulation, sheet

BANKS, PORTFOLIOS, HORIZON = 6, 2, 6
SEEDS = range(30)


@cache
def world(seed):
    rng = np.random.default_rng(seed)

    def draw(low, high, *shape):
        return rng.uniform(low, high, (*shape, BANKS))

    book = LoanBook(
        performing=np.array([1, 0.9, 0.5, 0.1, 0]),
        amortisation=draw(0, 0.2, PORTFOLIOS),
        writeoff_rate=draw(0, 0.2),
        procyclical=np.sort(rng.random((PORTFOLIOS, 5)) ** 2) * 0.9,
        countercyclical=rng.uniform(0, 0.02, (PORTFOLIOS, 5)),
        relief=0.4,
    )
    loans, shares = draw(20, 60, PORTFOLIOS), rng.dirichlet([40, 2, 1, 1, 1], (PORTFOLIOS, BANKS))
    time = np.arange(HORIZON + 1)[:, None, None] / HORIZON
    migrated, _ = ratings.migrate(shares, time * draw(-0.05, 0.2, PORTFOLIOS), np.full(4, 0.25))
    hit = time * loans * rng.uniform(0, 0.3)
    moves = ratings.downgrade_moves(migrated, hit, ratings.by_notches(2))
    paths = RatingPaths(migrated, moves, hit, np.arange(HORIZON + 1) > rng.integers(HORIZON + 1))
    accounts = {name: draw(0, 30) for name in ("cash", "trading_securities", "held_securities")}
    opening = sheet(loans.sum(axis=0), draw(10, 25), other_assets=draw(10, 15), **accounts)
    opening = replace(opening, loans=loans, performing_share=credit.performing_share(book, shares))
    wholesale, provisions = draw(5, 20), credit.required(book, loans, paths, 0).total
    opening = opening.plus(
        other_liabilities=wholesale, loan_provisions=provisions, deposits=-wholesale - provisions
    )
    market = BondMarket(rng.dirichlet(np.ones(3), BANKS), np.full(3, 100.0), rng.uniform(0, 0.5, 3))
    banks = Banks(
        opening,
        book,
        regulation(BANKS, runoff=rng.uniform(0, 0.2), haircut=rng.uniform(0, 0.3)),
        Ledger(draw(0, 0.4), 1 - draw(0, 1)),
        Links(market, draw(0, 2, BANKS) * (1 - np.eye(BANKS)), rng.random()),
        noninterest_rate=draw(-0.01, 0.02),
    )
    rates = draw(0, 0.02, HORIZON, PORTFOLIOS + len(POSITIONS))
    stress = Stress(paths, rates, draw(0, 0.05, HORIZON), ends_year=np.arange(HORIZON) % 4 == 3)
    growth = rng.uniform(-0.15, 0.1, HORIZON)
    return banks, growth, simulate(banks, stress, growth, lambda periods: tuple(draw(-0.1, 0.1, 2)))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_books_hold_for_every_bank_and_period(seed):
    banks, growth, periods = world(seed)
    equity = banks.opening.equity
    for (last, now), aggregate in zip(pairwise(periods), growth, strict=True):
        before, after, losses = last.sheet, now.sheet, now.losses
        kept = (1 - banks.ledger.tax_rate) * banks.ledger.retention
        equity = equity + np.where(now.profit > 0, kept * now.profit, now.profit)
        assert_allclose(after.assets, after.liabilities + equity, atol=1e-10)
        assert_allclose([after.equity, after.capital], [equity, equity], atol=1e-10)

        # The sources make up all that lies between revenue and profit, and each shows in its own account.
        assert_allclose(sum(losses.values()), now.net_interest + now.noninterest - now.profit, atol=1e-10)
        on_loans = sum(losses[each] for each in ("lending", "migration", "downgrades", "countercyclical"))
        assert_allclose(on_loans, after.loan_provisions - before.loan_provisions, atol=1e-10)
        unpaid = banks.links.claims @ now.contagion.defaulted * banks.links.loss_given_default
        assert_allclose(after.interbank_provisions, unpaid, atol=1e-10)

        assert after.deposits.sum() == pytest.approx(before.deposits.sum() * (1 + aggregate))
        assert min(after.cash.min(), after.trading_securities.min(), after.loans.min()) >= 0
        assert (after.held_securities >= before.held_securities).all()
        assert (after.cet1 <= after.capital + 1e-10).all()
        breaches = banks.regulation.breaches(after, banks.regulation.minimum)
        assert not (np.any(list(breaches.values()), axis=0) & ~now.contagion.defaulted).any()
        assert now.contagion.is_settled
    assert_allclose(periods[4].sheet.cet1, periods[4].sheet.capital, atol=1e-10)  # The year's end.


def test_those_worlds_reach_every_branch():
    periods = [period for seed in SEEDS for period in world(seed)[2][1:]]
    events = {(e.kind, cause) for period in periods for e in period.contagion.events for cause in e.causes}
    assert events >= {("sale", "car"), ("sale", "liquidity"), ("default", "car"), ("default", "cash")}
    assert all(any(period.losses[source].any() for period in periods) for source in periods[0].losses)
    assert 0.2 < np.mean([period.profit > 0 for period in periods]) < 0.8


def test_funding_is_shared_out_within_the_aggregate():
    assert_allclose(share_out(np.array([100.0, 100.0]), np.array([0.2, -0.2]), -0.1), [108, 72])
    assert_allclose(share_out(np.zeros(2), 0.0, 0.1), 0)


def test_a_fixed_rate_moves_only_as_it_is_renewed():
    moves, renewed = np.array([[0.02], [0.02], [-0.08]]), np.array([[0.25], [1.0], [0.5]])
    rates = average_rates(np.array([0.05]), moves, np.array([0.6]), renewed, lowest=0.0)
    assert_allclose(rates[:, 0], [0.6 * 0.055 + 0.4 * 0.07, 0.07, 0.6 * 0.025])
