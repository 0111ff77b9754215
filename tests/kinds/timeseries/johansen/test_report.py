import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.coint_tables import c_sja, c_sjt

from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, run
from tests.kinds.timeseries.shared.printed import block, fixed, slugs
from tests.kinds.timeseries.shared.textbook import Vecm, constant, lags_of, seasons, trend
from tests.reader import Report

LEVELS, ONE, TREND = ECONOMY[SERIES], constant(ECONOMY), trend(ECONOMY)
STEP = {"kind": "johansen", "series": SERIES}
# Osterwald-Lenum (1992), Table 1*, at 10%, 5% and 1%, for three, two and one common trends.
TRACE = [(32.00, 34.91, 41.07), (17.85, 19.96, 24.60), (7.52, 9.24, 12.97)]
MAX_EIGEN = [(19.77, 22.00, 26.81), (13.75, 15.67, 20.20), (7.52, 9.24, 12.97)]


def column(rows, at):
    return [row[at].rstrip("*") for row in rows]


@pytest.fixture(scope="module")
def tabulated():
    options = {"critical_values": "osterwald_lenum", "diff_lags": 2, "seasonal": True}
    return Report(run({"rank": STEP | options | {"exog": "lag(diff(oil), 1)"}}, significance=0.1))


@pytest.fixture(scope="module")
def together():
    steps = {
        "wide": STEP | {"title": "Ranks"},
        "narrow": STEP | {"title": "Ranks", "series": ["rate", "oil"], "diff_lags": 3},
        "drift": STEP | {"title": "Ranks", "deterministic": "constant"},
    }
    return Report(run(steps))


def test_tabulated_values_as_printed(tabulated, snapshot):
    assert tabulated.transcript("rank") == snapshot


def test_several_systems_as_printed(together, snapshot):
    assert together.transcript("wide", "narrow", "drift") == snapshot


def test_statistics_are_starred_by_the_tabulated_values_beside_them(tabulated):
    fit = Vecm(LEVELS, 2, 1, [ONE], [seasons(ECONOMY), lags_of(ECONOMY[["oil"]].diff(), [1])])

    def cells(statistic, values):
        return [
            fixed(statistic, 2) + "*" * sum(statistic > each for each in values),
            *map("{:.2f}".format, values),
        ]

    assert tabulated.table("rank-rank")[1:] == [
        [
            null,
            fixed(fit.eigenvalues[r]),
            *cells(fit.trace[r], TRACE[r]),
            *cells(fit.max_eigen[r], MAX_EIGEN[r]),
        ]
        for r, null in enumerate(["r = 0", "r ≤ 1", "r ≤ 2"])
    ]


@pytest.mark.parametrize(
    ("case", "inside", "outside", "words"),
    [
        ("none", [], [], "no constant or trend."),
        ("restricted_constant", [ONE], [], "a constant restricted to the cointegrating relations."),
        ("constant", [], [ONE], "an unrestricted constant."),
        ("restricted_trend", [TREND], [ONE], "an unrestricted constant, and a trend restricted to"),
        ("trend", [], [ONE, TREND], "an unrestricted constant and trend."),
    ],
)
def test_each_deterministic_case_has_its_own_statistics(case, inside, outside, words):
    report, fit = Report(run({"rank": STEP | {"deterministic": case}})), Vecm(LEVELS, 1, 1, inside, outside)
    rows = report.table("rank-rank")[1:]
    assert column(rows, 2) == [fixed(each, 2) for each in fit.trace]
    assert column(rows, 7) == [fixed(each, 2) for each in fit.max_eigen]
    assert f"Deterministic terms: {words}" in block(report, "rank-rank").note


def test_only_systems_with_the_same_critical_values_share_a_table(together):
    assert slugs(together, "wide") == ["wide-rank", "wide-rank-2", "wide-rank-bootstrap"]
    fits = Vecm(LEVELS, 1, 1, [ONE]), Vecm(ECONOMY[["rate", "oil"]], 3, 1, [ONE])
    assert column(together.table("wide-rank")[1:], 2) == [fixed(x, 2) for fit in fits for x in fit.trace]


def test_asymptotic_values_are_near_mackinnons_and_agree_with_the_p_values(together):
    for trends, row in zip((3, 2, 1), together.table("wide-rank-2")[1:], strict=True):
        for (statistic, p, *values), published in ((row[2:7], c_sjt), (row[7:], c_sja)):
            assert_allclose(np.array(values, dtype=float), published(trends, 0), rtol=0.025)
            assert statistic.count("*") == sum(float(p.lstrip("<")) < level for level in (0.1, 0.05, 0.01))
