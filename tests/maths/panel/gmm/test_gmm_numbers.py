"""GMM against Stata's printed output, a dense implementation and simulations with a known truth."""

import itertools

import numpy as np
import pytest

from estimation.maths.panel import gmm
from tests.maths.panel.gmm.dense import dense_gmm
from tests.maths.panel.gmm.samples import arguments, employment, errors, fitted, outcomes, simulated

MODELS = {
    "usual": ("y ~ y.1 x", [("y", 2, 4)], "x"),
    "predetermined": ("y ~ y.1 y.2 x", [("y", 2, 99), ("x", 1, 2)], ""),
    "lag zero, outside iv": ("y ~ y.1 x", [("y", 2, 3), ("x", 0, 1)], "z.1"),
    "overlapping groups": ("y ~ y.1 x", [("y", 2, 3), ("y", 3, 4)], "x z"),
}


def assert_matches_dense(model):
    fit = gmm.fit(*model)
    estimates, std_errors, rank, tests = dense_gmm(*model)
    shown = len(model[0].terms) if model[3].time_effects else len(estimates)  # The base periods differ.
    assert fit.estimates[:shown] == pytest.approx(estimates[:shown], rel=1e-6)
    assert errors(fit)[:shown] == pytest.approx(std_errors[:shown], rel=1e-6)
    assert fit.n_instruments == rank
    ours = {name: test for name, test in outcomes(fit).items() if test.reason is None}
    assert ours.keys() == tests.keys()
    for name, (statistic, df) in tests.items():
        assert (ours[name].statistic, ours[name].df) == (pytest.approx(statistic, abs=1e-5), df), name


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("system", "collapse", "time_effects"), list(itertools.product([False, True], repeat=3))
)
def test_matches_a_dense_implementation_with_gaps_and_late_entrants(name, system, collapse, time_effects):
    seed = 8 * list(MODELS).index(name) + 4 * system + 2 * collapse + time_effects
    series = simulated(seed, units=120, periods=7, missing=0.05)
    settings = {"system": system, "collapse": collapse, "time_effects": time_effects}
    for steps in (1, 2):
        assert_matches_dense(arguments(series, *MODELS[name], steps=steps, **settings))


@pytest.mark.parametrize("system", [False, True])
def test_time_effects_survive_a_period_that_every_unit_misses(system):
    series = simulated(1, periods=12)
    series["y"][:, 5] = np.nan
    assert_matches_dense(arguments(series, *MODELS["usual"], system=system, time_effects=True))


def test_instruments_that_repeat_only_as_moments_are_counted_once():
    # In a balanced panel x(t) Δu(t) − x(t − 1) Δu(t) and the like add up to moments in levels.
    model = arguments(simulated(2, units=100), "y ~ y.1 x", [("y", 2, 2), ("c", 0, 2)], "x", collapse=False)
    assert_matches_dense(model)


def test_two_step_difference_gmm_as_xtabond2_prints_it():
    # xtabond2 n L(1/2).n w k, gmm(n, lag(2 4)) gmm(w, lag(1 3)) iv(k) nolevel twostep robust,
    # as printed in pydynpd's comparison of packages. Stata holds the data in single precision.
    model = ("n ~ n.1 n.2 w k", [("n", 2, 4), ("w", 1, 3)], "k")
    fit = fitted(employment(), *model, system=False, collapse=False)
    assert fit.estimates == pytest.approx([0.1700616, -0.0113381, -0.9510582, 0.4637223], abs=1e-6)
    assert errors(fit) == pytest.approx([0.1046652, 0.0377205, 0.1277298, 0.0718328], abs=1e-6)
    assert (fit.n_obs, fit.n_groups, fit.n_instruments) == (611, 140, 36)
    assert {name: (round(test.statistic, 2), test.df) for name, test in outcomes(fit).items()} == {
        "ar1": (-1.19, None),
        "ar2": (-0.81, None),
        "sargan": (91.61, 32),
        "hansen": (47.86, 32),
        "n": (24.11, 17),
        "w": (30.61, 18),
        "iv": (9.53, 1),
    }


def test_one_step_system_gmm_as_roodman_prints_it():
    # Roodman (2009), How to do xtabond2: the Blundell-Bond employment equation.
    groups = [(name, 2, 99) for name in ("n", "w", "k")]
    fit = fitted(employment(), "n ~ n.1 w w.1 k k.1", groups, steps=1, collapse=False, time_effects=True)
    assert fit.terms == ("n.1", "w", "w.1", "k", "k.1", "const")
    assert fit.estimates[:5] == pytest.approx(
        [0.9356053, -0.6309761, 0.4826203, 0.4839299, -0.4243928], abs=1e-6
    )
    assert errors(fit)[:5] == pytest.approx([0.0262951, 0.1180536, 0.1368872, 0.0538669, 0.0584788], abs=1e-6)
    assert (fit.n_obs, fit.n_instruments) == (891, 113)
    statistics = [outcomes(fit)[name].statistic for name in ("hansen", "ar1", "ar2")]
    assert statistics == pytest.approx([110.70, -5.46, -0.25], abs=0.005)


@pytest.mark.parametrize("units", [80, 12], ids=["regular", "more instruments than units"])
@pytest.mark.parametrize("system", [False, True])
def test_neither_the_order_of_units_nor_units_of_measure_matter(units, system):
    series, model = simulated(3, units=units, missing=0.02), ("y ~ y.1 x", [("y", 2, 4), ("z", 1, 2)], "x")
    order, scales = np.random.default_rng(0).permutation(units), {"y": 1e-5, "x": 1e9, "z": 1e-12}
    changed = {name: series[name][order] * scale for name, scale in scales.items()}
    fit, other = (fitted(each, *model, system=system, collapse=False) for each in (series, changed))
    factors = np.array([1, 1e-14, 1e-5])[: len(fit.terms)]
    assert other.estimates / factors == pytest.approx(fit.estimates, rel=1e-7)
    assert errors(other) / factors == pytest.approx(errors(fit), rel=1e-7)
    assert (other.n_instruments, other.singular_weights) == (fit.n_instruments, units == 12)
    for name, test in outcomes(fit).items():
        assert outcomes(other)[name].statistic == pytest.approx(test.statistic, abs=1e-7)


def test_the_truth_is_recovered_and_the_tests_have_their_size():
    fits = [fitted(simulated(seed, units=200, missing=0.03), *MODELS["usual"]) for seed in range(200)]
    persistence = np.array([fit.estimates[0] for fit in fits])
    assert persistence.mean() == pytest.approx(0.5, abs=0.01)
    assert np.mean([errors(fit)[0] for fit in fits]) == pytest.approx(persistence.std(), rel=0.15)
    for name in ("hansen", "ar2", "levels"):
        assert 0.01 <= np.mean([outcomes(fit)[name].rejects(0.05) for fit in fits]) <= 0.10
    assert all(outcomes(fit)["ar1"].rejects(0.05) for fit in fits)
