"""Quick versions of benchmarks/panel_simulation.py. The bounds allow for the few replications."""

import numpy as np
import pytest

from benchmarks.panel_simulation import ESTIMATORS, MACRO, Design, measure, simulate


@pytest.mark.parametrize(
    ("estimator", "design"),
    [
        ("mg", Design()),
        ("amg", Design(factor_persistence=0.8, late_entrants=True)),
        ("ccemg, jackknife", Design(persistence=0.8, factor_persistence=0.5)),
    ],
)
def test_the_shared_standard_error_has_about_its_size_where_the_textbook_one_fails(estimator, design):
    found = measure(design, estimator, 120)
    assert found.macro == pytest.approx(MACRO, abs=0.07)
    assert found.macro_size_textbook > 0.35
    assert 0.005 < found.macro_size < 0.12


def test_clustering_by_unit_misleads_about_a_common_regressor():
    assert measure(Design(), "fe, clustered", 100).macro_size > 0.35
    assert measure(Design(), "fe", 100).macro_size < 0.2


@pytest.mark.parametrize(
    ("plain", "at_most", "corrected"),
    [
        ("mg", 0.76, "mg, jackknife"),
        ("ccemg", 0.72, "ccemg, jackknife"),
        ("amg", 0.6, "amg, levels, jackknife"),
        ("amg_i", 0.4, "amg_i, levels, jackknife"),
    ],
)
def test_the_corrections_remove_most_of_the_dynamic_bias(plain, at_most, corrected):
    assert measure(Design(persistence=0.8), plain, 20).persistence < at_most
    assert measure(Design(persistence=0.8), corrected, 20).persistence == pytest.approx(0.8, abs=0.035)


def test_a_long_panel_mends_only_the_first_stage_in_levels():
    design = Design(periods=400, persistence=0.8)
    assert measure(design, "amg_i", 3).persistence < 0.5
    assert measure(design, "amg_i, levels", 3).persistence == pytest.approx(0.8, abs=0.03)


def test_in_a_short_wide_panel_gmm_lies_between_the_biased_estimators():
    design = Design(units=300, periods=8, persistence=0.8, factor=0, spread=0)
    assert measure(design, "fe", 5).persistence < 0.7
    assert measure(design, "pols", 5).persistence > 0.88
    assert measure(design, "sgmm", 10).persistence == pytest.approx(0.8, abs=0.04)


@pytest.mark.parametrize(("spread", "lowest", "highest"), [(0, 0.01, 0.11), (1.5, 0.85, 1)])
def test_size_and_power_of_the_test_of_equal_slopes(spread, lowest, highest):
    panels = (simulate(Design(factor=0, spread=spread), seed) for seed in range(120))
    assert lowest <= np.mean([ESTIMATORS["mg"](data).tests[0].rejects(0.05) for data in panels]) <= highest
