from dataclasses import replace

import numpy as np
import pytest

from estimation.errors import ModelError
from estimation.maths.timeseries.johansen import johansen
from estimation.maths.timeseries.johansen_tables import LEVELS, critical_value, limiting_distribution
from tests.maths.timeseries.cointegrated import CASES, danish, system, us_banking

# gretl 2022c, `johansen 1 lrm lry ibo ide --asy`: trace, maximum eigenvalue and their p-values at rank 0.
GRETL_WITHOUT_LAGS = {
    "none": (39.180183, 19.215321, 0.062069463, 0.2101853),
    "restricted_constant": (57.274788, 31.05472, 0.023728956, 0.020404965),
    "constant": (54.802674, 29.785889, 0.0085793086, 0.022293176),
    "restricted_trend": (71.359854, 32.383527, 0.0089712534, 0.042797859),
    "trend": (69.933345, 31.660416, 0.0011550462, 0.03545657),
}


def traces(tests):
    return [tests.statistic("trace", rank) for rank in range(tests.n_series)]


@pytest.mark.parametrize("case", CASES)
def test_every_case_without_lagged_differences_matches_gretl(case):
    tests = johansen(danish(), 0, case)
    found = [
        measure(test, 0) for measure in (tests.statistic, tests.p_value) for test in ("trace", "max_eigen")
    ]
    assert found == pytest.approx(GRETL_WITHOUT_LAGS[case], rel=1e-6)


def test_p_values_of_every_rank_match_gretl():
    tests = johansen(danish(), 1, "none")
    assert [tests.p_value("trace", r) for r in range(4)] == pytest.approx(
        [0.2274, 0.3891, 0.2331, 0.1586], abs=1e-4
    )
    assert [tests.p_value("max_eigen", r) for r in range(4)] == pytest.approx(
        [0.3622, 0.7192, 0.3766, 0.1597], abs=1e-4
    )


def test_seasonal_dummies_match_urca():
    tests = johansen(danish(seasons=4), 1, "restricted_constant")
    assert traces(tests) == pytest.approx([49.14436518, 19.05691375, 8.694963736, 2.352233287])
    assert tests.eigenvalues == pytest.approx([0.4331654195, 0.1775836394, 0.1127905215, 0.04341129967])
    assert [tests.critical_value("trace", r, 0.05, "osterwald_lenum") for r in range(4)] == [
        53.12,
        34.91,
        19.96,
        9.24,
    ]
    assert tests.selected_rank("trace", 0.05, "osterwald_lenum") == 0
    assert tests.selected_rank("max_eigen", 0.05, "osterwald_lenum") == 1


def test_exogenous_terms_match_urca():
    assert traces(johansen(us_banking(3)[0], 2, "restricted_constant")) == pytest.approx(
        [21.33922843, 3.09736033]
    )


@pytest.mark.parametrize("case", CASES)
def test_statistics_do_not_depend_on_units_or_order(case):
    data = danish()
    changed = replace(data, values=data.values[:, ::-1] * [1e9, 1, 1e-7, 3])
    assert traces(johansen(changed, 2, case)) == pytest.approx(traces(johansen(data, 2, case)), rel=1e-7)


def test_stationary_series_have_full_rank():
    noise = np.random.default_rng(0).standard_normal((200, 3))
    assert johansen(system(noise), 1, "constant").selected_rank("trace", 0.05) == 3


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("test", ["trace", "max_eigen"])
def test_critical_values_and_p_values_come_from_one_distribution(case, test):
    for trends in range(1, 13):
        for level in LEVELS:
            value = critical_value("asymptotic", test, case, trends, level)
            assert limiting_distribution(test, case, trends).p_value(value) == pytest.approx(level)


@pytest.mark.parametrize("case", ["restricted_constant", "restricted_trend"])
@pytest.mark.parametrize("test", ["trace", "max_eigen"])
def test_the_two_sources_agree_where_they_describe_one_distribution(case, test):
    for trends in range(1, 12):
        for level in LEVELS:
            tabulated = critical_value("osterwald_lenum", test, case, trends, level)
            assert tabulated == pytest.approx(
                critical_value("asymptotic", test, case, trends, level), rel=0.04
            )


def test_the_two_sources_differ_with_an_unrestricted_constant():
    assert critical_value("asymptotic", "trace", "constant", 1, 0.05) == pytest.approx(3.8415, abs=1e-4)
    assert critical_value("osterwald_lenum", "trace", "constant", 1, 0.05) == 8.18


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ("osterwald_lenum", "trace", "none", 2, 0.05),
            "no Osterwald-Lenum table here for deterministic: none",
        ),
        (("osterwald_lenum", "trace", "constant", 12, 0.05), "up to 11 series"),
        (("osterwald_lenum", "trace", "constant", 2, 0.025), "significance of 0.025"),
        (("asymptotic", "trace", "constant", 13, 0.05), "up to 12 series"),
    ],
)
def test_a_missing_table_is_an_error(arguments, message):
    with pytest.raises(ModelError, match=message):
        critical_value(*arguments)


@pytest.mark.parametrize("case", CASES)
def test_the_smallest_sample_that_the_error_names_is_enough(case):
    needed = 2 + 12 + {"none": 0, "restricted_constant": 1, "constant": 1}.get(case, 2)
    with pytest.raises(ModelError, match=f"needs at least {needed}:"):
        johansen(danish().head(needed - 1), 1, case)
    noise = np.random.default_rng(0).standard_normal((needed, 4))
    assert np.isfinite(traces(johansen(system(noise), 1, case))).all()


def test_constant_and_collinear_series_are_named():
    walks = np.random.default_rng(0).standard_normal((60, 2)).cumsum(axis=0)
    with pytest.raises(ModelError, match=r"constant in this sample.*Remove 'y2'"):
        johansen(system(np.column_stack([walks, np.ones(60)])), 1, "none")
    with pytest.raises(ModelError, match=r"collinear.*lag\(y2, 1\)"):
        johansen(system(np.column_stack([walks, walks.sum(axis=1)])), 0, "constant")
    with pytest.raises(ModelError, match=r"collinear.*diff\(y2\)"):
        johansen(system(np.column_stack([walks, np.arange(60.0)])), 0, "constant")
