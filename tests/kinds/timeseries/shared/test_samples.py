"""A system that can be fitted, but barely, says so."""

import numpy as np
import pandas as pd
import pytest

from tests.support import codes, quarters, run_spec


def warned(options, periods):
    walks = np.random.default_rng(0).normal(size=(periods, 2)).cumsum(axis=0)
    frame = pd.DataFrame(walks, columns=["a", "b"]).assign(quarter=quarters(periods))
    spec = f"""
        format: 1
        title: Short
        data:
          main: {{file: main.csv, time: quarter}}
        steps:
          model: {{series: [a, b], {options}}}
    """
    results = run_spec(spec, main=frame)
    assert results.steps["model"].status == "ok"
    return "short_sample" in codes(results, "model")


@pytest.mark.parametrize(
    ("options", "enough"),
    [
        ("kind: var, lags: 1", 1 + 25),
        ("kind: var, lags: 8", 8 + 17 + 10),
        ("kind: lag_selection, max_lags: 8", 8 + 17 + 10),
        ("kind: johansen, diff_lags: 7", 8 + 17 + 10),
        ("kind: vecm, diff_lags: 1", 2 + 25),
    ],
)
def test_a_system_needs_25_observations_and_10_degrees_of_freedom(options, enough):
    assert warned(options, enough - 1)
    assert not warned(options, enough)
