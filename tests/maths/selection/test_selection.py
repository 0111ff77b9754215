import numpy as np
import pytest
from hypothesis import given, settings, strategies

from benchmarks import search_simulation as simulation
from estimation.maths.selection import subsets
from estimation.maths.selection.design import SearchDesign
from estimation.maths.selection.evidence import SearchEvidence
from estimation.maths.selection.rules import is_stable
from estimation.maths.selection.shared_shock import shared_shock
from estimation.maths.selection.space import SearchSpace, count_candidates


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    strategies.lists(
        strategies.lists(strategies.integers(1, 2), min_size=1, max_size=2), min_size=1, max_size=4
    ),
    strategies.data(),
)
def test_every_candidate_is_fitted_once_and_as_least_squares_would(widths, data):
    columns = iter(range(1, 99))
    slots = [[tuple(next(columns) for _ in range(width)) for width in slot] for slot in widths]
    required = data.draw(strategies.integers(0, len(slots)))
    most = data.draw(strategies.integers(max(required, 1), 4))
    values = np.random.default_rng(0).normal(size=(40, next(columns) + 1))
    space, seen = SearchSpace((0,), slots, required, most), []
    for fits in subsets.every_fit(values.T @ values, space):
        for held, slopes, unexplained in zip(fits.columns, fits.slopes, fits.unexplained, strict=True):
            expected = np.linalg.lstsq(values[:, held], values[:, -1])
            assert (*slopes, unexplained) == pytest.approx((*expected[0], *expected[1]))
            seen.append(tuple(held))
    assert len(seen) == len(set(seen)) == count_candidates(list(map(len, slots)), required, most)
    assert max(map(len, seen)) == space.widest


def test_small_batches_give_the_same_candidates(monkeypatch):
    values = np.random.default_rng(0).normal(size=(40, 9))
    space = SearchSpace((), [[(column,)] for column in range(8)], 0, 8)

    def fitted():
        every = subsets.every_fit(values.T @ values, space)
        return {
            tuple(held): value
            for fits in every
            for held, value in zip(fits.columns, fits.unexplained, strict=True)
        }

    whole = fitted()
    monkeypatch.setattr(subsets, "_VALUES_AT_ONCE", 150)
    assert len(whole) == 255
    assert fitted() == pytest.approx(whole)


@pytest.mark.parametrize("lags", [1, 2, 5])
def test_stability_agrees_with_the_roots(lags):
    rows = np.random.default_rng(lags).normal(size=(300, lags)) / np.sqrt(lags)
    expected = [np.abs(np.roots([1, *-row])).max() < 1 for row in rows]
    assert 30 < sum(expected) < 270
    assert is_stable(rows).tolist() == expected


def panel_design(banks, periods, persistence):
    random = np.random.default_rng(3)
    shared = simulation.persistent(random.normal(size=periods) * np.sqrt(1 - persistence**2), persistence)
    x = np.dstack([np.tile(random.normal(size=periods), (banks, 1)), random.normal(size=(banks, periods))])
    y = x @ [1.0, 0.5] + shared + 2 * random.normal(size=(banks, periods))
    y[: banks // 3, : periods // 4] = y[:, 9] = np.nan
    return SearchDesign.of(x, y)


SPACE = SearchSpace((), [[(0,)], [(1,)]], 0, 2)


def test_the_shared_shock_is_recovered():
    shock = shared_shock(panel_design(120, 1200, 0.6), SPACE)
    assert shock.share == pytest.approx(1 / 5, abs=0.02)
    assert shock.persistence == pytest.approx(0.6 / (1 + 4 / 120), abs=0.05)


def test_the_likelihood_and_the_variances_are_those_of_the_errors_full_covariance():
    design = panel_design(5, 30, 0.6)
    shock, (x, y) = shared_shock(design, SPACE), np.split(design.columns, [2], axis=1)
    assert shock.share > 0
    assert shock.persistence > 0
    sizes = np.bincount(design.periods)[design.periods]
    spreads, gaps = (
        np.sqrt(shock.share / (1 - shock.share) + 1 / sizes),
        abs(design.periods[:, None] - design.periods),
    )
    errors = np.outer(spreads, spreads) * shock.persistence**gaps + np.eye(len(y)) - (gaps == 0) / sizes
    white = np.linalg.solve(np.linalg.cholesky(errors), np.column_stack([np.ones(len(y)), x, y]))
    variance = np.linalg.lstsq(white[:, :3], white[:, 3])[1][0] * design.lengths[-1] ** 2 / len(y)
    deviance = len(y) * (1 + np.log(2 * np.pi * variance)) + np.linalg.slogdet(errors)[1]
    evidence, fits = SearchEvidence(design, shock), subsets.fit_columns(design.products, np.array([[0, 1]]))
    assert evidence.criteria(fits)["bic"][0] * len(y) == pytest.approx(deviance + (2 + 5) * np.log(29))
    sandwich = np.linalg.pinv(x) @ errors @ np.linalg.pinv(x).T
    ratios = evidence.variances(fits)[0] / sandwich.diagonal()
    assert ratios[0] == pytest.approx(ratios[1])
    assert ratios[0] * design.lengths[-1] ** 2 == pytest.approx(4, rel=0.25)


def test_a_search_finds_the_drivers_and_its_bands_cover_only_with_the_estimates():
    random = np.random.default_rng(1)
    found = simulation.shares([simulation.time_series(random, 80) for _ in range(150)])
    assert found["true"] > 0.9
    assert found["useless"] < 0.1
    assert found["shocks"] < 0.85 < 0.9 < found["estimates"] < 0.99


def test_a_panel_seldom_takes_a_useless_macro_driver():
    random = np.random.default_rng(1)
    found = simulation.shares([simulation.panel(random, 20, 60, 0.6) for _ in range(100)])
    assert found["true"] > 0.85
    assert found["useless"] < 0.1 < 0.2 < found["useless if independent"]
