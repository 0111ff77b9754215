import numpy as np
import pytest

from tests.reader import Report
from tests.simulated import persistent, walks, yearly
from tests.support import codes, run_steps, said, table

SHIFTED = yearly(a=persistent(np.random.default_rng(0).normal(size=100), 0.3) + 12 * (np.arange(100) >= 60))


def run(frame, **options):
    return run_steps(frame, s={"kind": "unit_root", "series": "a", **options})


def test_a_shift_that_fools_adf_is_found_and_dated(snapshot):
    results = run(SHIFTED, tests=["adf", "za"])
    tests = table(results, "s", "tests").query("difference == 0").set_index(["test", "trend"])
    assert tests.reject.to_dict() == {key: key[0] == "za" for key in tests.index}
    assert tests.break_period["za"].tolist() == ["1961", "1961"]
    assert table(results, "s", "orders").order[0] == 1
    assert said(results, "s", "stationary_with_break")[0].endswith("with the dummy since(1961).")
    assert Report(results).transcript("s") == snapshot


def test_alone_it_decides_the_order_and_dates_a_break_in_differences():
    results = run(SHIFTED.assign(a=SHIFTED.a.cumsum()), tests="za", deterministic="constant")
    assert table(results, "s", "orders").order[0] == 1
    assert table(results, "s", "tests").break_period[1] == "1961"
    assert "Zivot-Andrews" in Report(results).transcript("s")


def test_a_narrow_rejection_in_a_short_sample_is_warned_of():
    outcomes = set()
    for seed in range(25):
        results = run(walks(seed, 40), tests="za", differences=0, deterministic="trend")
        outcomes.add(
            (
                table(results, "s", "tests").rejected_at[0] == 0.05,
                "test_rejects_too_often" in codes(results, "s"),
            )
        )
    assert outcomes == {(True, True), (False, False)}


@pytest.mark.parametrize(("lags", "fails"), [(4, False), (5, True)])
def test_the_lags_must_leave_periods_before_the_earliest_break(lags, fails):
    error = run(walks(0, 40), tests="za", differences=0, lags=lags).steps["s"].error
    assert "needs at least 47 periods" in error if fails else error is None
