import numpy as np
import pytest

from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, dated, run, simulate
from tests.kinds.timeseries.shared.printed import block
from tests.kinds.timeseries.shared.textbook import Vecm, constant
from tests.reader import Report
from tests.support import said, table


def johansen(frame=ECONOMY, significance=0.05, **options):
    return run({"rank": {"kind": "johansen", "series": SERIES, **options}}, frame, significance=significance)


def test_the_tests_disagree_only_between_their_p_values():
    second = table(johansen(), "rank", "tests").iloc[1]
    low, high = second.max_eigen_p, second.trace_p
    assert low < high
    for level in (0.99 * low, 1.01 * high):
        assert said(johansen(significance=level), "rank", "rank_tests_disagree") == []
    results = johansen(significance=1.01 * low)
    (text,) = said(results, "rank", "rank_tests_disagree")
    assert text.startswith(f"note: At {101 * low:.4g}% the trace test selects rank 1 and the maximum-")
    assert "eigenvalue test rank 2." in text
    note = block(Report(results), "rank-rank").note
    assert "the trace selects r = 1 and the maximum eigenvalue r = 2." in note


def test_a_conflict_between_the_tables_and_the_p_values_gives_its_numbers():
    frame = simulate(6)
    options = {"deterministic": "constant", "critical_values": "osterwald_lenum"}
    last = Vecm(frame[SERIES], 1, 1, outside=[constant(frame)]).trace[2]
    # With drift the last statistic is χ²(1). Without, its 5% value is 8.18.
    assert 3.84 < last < 8.18
    results = johansen(frame, **options)
    (text,) = said(results, "rank", "critical_values_disagree")
    assert text.startswith("warning: At 5%, ")
    assert (
        f"the trace statistic for rank 2 is {last:.2f}, against a critical value of 8.18, with p = 0.0"
        in text
    )
    assert "the tables assume series without drift" in text
    assert "Osterwald-Lenum (1992), for series without drift." in block(Report(results), "rank-rank").note
    assert said(johansen(frame, deterministic="constant"), "rank", "critical_values_disagree") == []


@pytest.mark.parametrize(
    ("size", "case", "rank"),
    [(5, "constant", None), (6, "constant", 0), (8, "constant", 2), (6, "restricted_constant", None)],
)
def test_the_misprinted_row_is_that_of_six_common_trends(size, case, rank):
    walks = np.random.default_rng(2).normal(size=(size, 70)).cumsum(axis=1)
    frame = dated({f"x{at}": walk for at, walk in enumerate(walks)})
    results = johansen(frame, series=list(frame), deterministic=case, critical_values="osterwald_lenum")
    found = [text.partition(" appear")[0] for text in said(results, "rank", "critical_values_doubtful")]
    assert found == ([] if rank is None else [f"warning: The tabulated trace values for rank {rank}"])


def test_a_sample_is_short_with_fewer_than_ten_degrees_of_freedom():
    # Three levels, a constant and 4 × 3 differences are 16 regressors, and five periods go to lags.
    assert said(johansen(ECONOMY[:31], diff_lags=4), "rank", "short_sample") == []
    (text,) = said(johansen(ECONOMY[:30], diff_lags=4), "rank", "short_sample")
    assert text.startswith(
        "warning: There are 25 observations for 16 regressors an equation. With fewer than 26 "
    )
