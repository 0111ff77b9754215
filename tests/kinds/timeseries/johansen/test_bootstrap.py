import numpy as np
import pytest

from estimation.errors import InputError
from estimation.maths.timeseries.johansen import johansen
from estimation.maths.timeseries.rank_bootstrap import RankBootstrap
from estimation.maths.timeseries.system import SystemData
from tests.reader import Report
from tests.simulated import walks
from tests.support import codes, run_steps, said, table

CROWDED = {"kind": "johansen", "series": list("abcd"), "diff_lags": 3, "draws": 199}


@pytest.mark.parametrize(("size", "lags", "n_exog"), [(4, 3, 0), (2, 1, 2)])
def test_it_keeps_its_size_where_the_tables_do_not(size, lags, n_exog):
    def p_values(seed):
        values = np.random.default_rng(seed).normal(size=(56, size + n_exog)).cumsum(axis=0)
        data = SystemData(tuple("abcd"[:size]), values[:, :size], tuple("xz"[:n_exog]), values[:, size:])
        tests = RankBootstrap(39, seed).added_to(
            johansen(data, lags, "restricted_constant"), data, lags, "restricted_constant"
        )
        return tests.p_value("trace", 0), tests.bootstrap_p_value("trace", 0)

    tables, bootstrap = (np.array([p_values(seed) for seed in range(200)]) <= 0.05).mean(axis=0)
    assert tables > 0.2
    assert 0.02 <= bootstrap <= 0.1


def test_in_a_long_sample_it_is_the_limiting_distribution_and_is_not_run_unasked():
    step = {"kind": "johansen", "series": list("ab"), "diff_lags": 0}
    results = run_steps(
        walks(0, 300), plain=step, asked=step | {"draws": 999}, exog=step | {"exog": "diff(c)"}
    )
    tests = table(results, "asked", "tests")
    for test in ("trace", "max_eigen"):
        assert tests[f"{test}_p_bootstrap"][0] == pytest.approx(tests[f"{test}_p"][0], abs=0.05)
    assert ["trace_p_bootstrap" in table(results, step, "tests") for step in results.steps] == [
        False,
        True,
        True,
    ]


def test_other_verdicts_are_warned_of_and_the_bootstrap_can_select():
    results = run_steps(walks(0, 50, "abcd"), plain=CROWDED, drawn=CROWDED | {"critical_values": "bootstrap"})
    plain, drawn = (table(results, step, "selected").iloc[0] for step in ("plain", "drawn"))
    assert plain["rank"] > plain.rank_bootstrap == drawn["rank"] == 0
    assert (
        f"selects rank {plain['rank']} by the tables and 0 by the bootstrap"
        in said(results, "plain", "bootstrap_disagrees")[0]
    )
    assert "bootstrap_disagrees" not in codes(results, "drawn")
    tests = table(results, "drawn", "tests")
    assert ((tests.trace > tests.trace_cv_10) == (tests.trace_p_bootstrap <= 0.1)).all()
    assert tests.trace_adjusted.tolist() == pytest.approx((tests.trace * (46 - 16) / 46).tolist())
    assert Report(results).row("drawn-rank", "r = 0")[2] == f"{tests.trace_p_bootstrap[0]:.3f}"


def test_a_search_can_select_by_it():
    search = {
        "kind": "vecm_search",
        "series": list("abc"),
        "drivers": "d",
        "max_diff_lags": 3,
        "max_exog_lags": 1,
    }
    search |= {"draws": 199, "accept_nearest_miss": True}
    results = run_steps(walks(0, 50, "abcd"), tables=search, drawn=search | {"critical_values": "bootstrap"})
    tables, drawn = (
        table(results, step, "candidates").set_index("diff_lags").trace_rank for step in ("tables", "drawn")
    )
    assert drawn.sum() < tables.sum()
    assert (
        drawn[table(results, "drawn", "selected").diff_lags[0]]
        == table(results, "drawn", "selected_ranks")["rank"][0]
    )
    assert "exog_critical_values" not in codes(results, "drawn")


def test_it_needs_enough_draws():
    with pytest.raises(InputError, match="at least 199 draws"):
        run_steps(walks(0, names="abcd"), s=CROWDED | {"critical_values": "bootstrap", "draws": 0})
