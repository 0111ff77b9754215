import re

import numpy as np
import pytest

from tests.kinds.timeseries.equation_system.cases import FORMULAS, FRAME, PATHS, system
from tests.kinds.timeseries.shared.economy import dated
from tests.support import said

BASELINE = PATHS["baseline"]
LOW, HIGH = FRAME.rate[1:].min(), FRAME.rate[1:].max()


def with_rate(rate):
    """The rate's equation alone, held at this value in the second period."""
    return system({"s": BASELINE | {"rate": [7.4, rate, 7.1]}}, formulas={"policy": FORMULAS["policy"]})


def test_an_identity_may_be_out_by_a_hundredth_of_a_standard_deviation():
    def findings(gap):
        frame = FRAME.assign(burden=FRAME.burden - gap * (FRAME.index == "2011Q4"))
        return said(
            system(frame=frame, identities={"burden": "credit * rate / 100"}), "system", "identity_broken"
        )

    limit = FRAME.burden.std(ddof=0) / 100
    assert findings(0.98 * limit) == []
    (text,) = findings(1.02 * limit)
    assert text.startswith(
        f"warning: In the data, the identity of burden is out by up to {1.02 * limit:.3g}, in 2011Q4."
    )


@pytest.mark.parametrize(("edge", "side"), [(HIGH, 1), (LOW, -1)])
def test_a_path_may_leave_the_samples_range_by_that_ranges_width(edge, side):
    inside, outside = (with_rate(edge + side * share * (HIGH - LOW)) for share in (0.99, 1.01))
    assert said(inside, "system", "path_beyond_history") == []
    (text,) = said(outside, "system", "path_beyond_history")
    assert text.startswith("warning: Under 's', the path of rate leaves the sample's range")


def test_a_path_has_diverged_at_a_thousand_times_the_range():
    assert with_rate(HIGH + 999 * (HIGH - LOW)).steps["system"].status == "ok"
    far = HIGH + 1001 * (HIGH - LOW)
    assert f"rate reaches {far:.3g} in 2021Q1. Check the units" in with_rate(far).steps["system"].error


def test_a_system_is_unstable_from_a_root_of_one():
    def findings(root):
        frame = dated({"y": 1e3 * root ** np.arange(40) + np.random.default_rng(0).normal(0, 1e-3, 40)})
        return said(system({}, frame, {"own": "y ~ lag(y, 1)"}), "system", "unstable_model")

    assert findings(0.997) == []
    (text,) = findings(1.003)
    assert text.startswith("warning: The feedback through 'own' has a largest root of 1.003 at the end")


def test_only_feedback_within_a_period_is_simultaneous():
    def findings(term):
        formulas = FORMULAS | {"policy": f"rate ~ lag(rate, 1) + {term}"}
        return said(system({}, formulas=formulas), "system", "simultaneous_equations")

    assert findings("lag(credit, 1)") == []
    (text,) = findings("credit")
    assert text.startswith(
        "note: Some regressions feed back on themselves within a period: (policy, lending)."
    )


def test_a_given_path_may_be_missed_by_a_hundredth_of_a_standard_deviation():
    def findings(gap):
        # abs() cannot be solved for the rate, so the scenario gives both, and they can differ.
        paths = {"s": BASELINE | {"rate": [7.4, 8.9, 8.1], "size": [7.4, 8.9 + gap, 8.1]}}
        results = system(paths, data={"variables": {"size": "abs(rate)"}}, show="size")
        return said(results, "system", "scenario_inconsistent")

    limit = FRAME.rate.std(ddof=0) / 100
    assert findings(0.98 * limit) == []
    (text,) = findings(1.02 * limit)
    assert text.startswith("warning: The scenario 's' gives size a path that the system's own misses ")
    assert f"by up to {1.02 * limit:.3g}." in text


def test_only_the_scenario_that_touches_nothing_is_flagged():
    results = system(formulas={"only": "rate ~ lag(rate, 1)"})
    assert said(results, "system", "scenario_without_effect") == [
        "warning: The scenario 'baseline' changes nothing: it gives no series of the system a value in "
        "2020Q4 to 2021Q3. Check its names and periods."
    ]


def test_values_observed_after_the_equations_end_are_named():
    frame = FRAME.assign(rate=FRAME.rate[:-2])
    assert said(system(frame=frame, paths={"s": BASELINE}), "system", "ragged_end") == [
        "note: The equations' sample ends in 2020Q1, but the data go on to 2020Q2 to 2020Q3 for credit. "
        "Those values are kept."
    ]


def test_up_to_a_tenth_of_the_draws_may_fail():
    def run(below):
        # Resampled residuals repeat the 50 values 1 to 50, of which this many have no logarithm.
        frame = dated({"y": np.arange(1.0, 51), "x": np.abs(np.arange(50) - 24.5)})
        options = {"residuals": "bootstrap", "draws": 10000, "horizon": 1, "show": f"log(y - {below})"}
        return system({"s": {"x": [3.5]}}, frame, {"only": "y ~ x"}, **options)

    # σ divides by 48, which stretches the draws by 2%: the k-th lowest is about k − 0.45.
    (text,) = said(run(4), "system", "draws_failed")
    failed = re.match(r"warning: Under 's', (\d+) of 10,000 draws fail\. ", text)
    assert int(failed[1]) == pytest.approx(800, abs=90)
    assert "draws fail, which is over 10%" in run(6).steps["system"].error


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {
                "formulas": FORMULAS | {"policy": "rate ~ lag(burden, 1)"},
                "macro": "policy",
                "equations": "lending",
                "identities": {"burden": "credit * rate / 100"},
            },
            "must be exogenous, but 'policy' depends on 'lending'.",
        ),
        (
            {
                "formulas": {"only": "rate ~ lag(cost, 2)"},
                "data": {"variables": {"cost": "oil * output"}},
                "paths": {"s": BASELINE},
            },
            "it needs cost in 2020Q4. Give it, or output, from which it is computed, a path",
        ),
        (
            {"formulas": {"only": "rate ~ log(oil)"}, "paths": {"s": {"oil": [31.2, 30.4, -2.5, 29.9]}}},
            "log(oil) is undefined in 2021Q2. Check the scenario's values and units.",
        ),
    ],
)
def test_a_failure_names_the_series_and_the_period(changes, words):
    assert words in system(**changes).steps["system"].error
