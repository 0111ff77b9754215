"""Rounding the data, or storing them in single precision, moves no estimate by more than part of its
error."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.simulated import banks, panel, walks
from tests.support import codes, quarters, run_steps, said, table

METHODS = ["pols", "fe", "re", "dgmm", "sgmm", "mg", "amg", "amg_i", "ccemg", "ccep", "pmg"]
SMALL_PART = 0.1
SEEDS = st.integers(0, 10_000)


def single(frame):
    """Half the rows, as when two sources are joined."""
    stored = frame.copy()
    for name in frame.select_dtypes(float):
        stored.loc[::2, name] = frame[name][::2].astype(np.float32).astype(float)
    return stored


def rounded(frame):
    stored = frame.round(4)
    stored.iloc[::7] = frame.iloc[::7].round(3)
    return stored


def moves(frame, store, keys, **step):
    """Each coefficient's move, in standard errors."""
    exact, stored = (
        table(run_steps(each, s=step), "s", "coefficients").set_index(keys) for each in (frame, store(frame))
    )
    assert stored.index.tolist() == exact.index.tolist()
    assert stored.std_error.to_numpy() == pytest.approx(exact.std_error.to_numpy(), rel=SMALL_PART)
    return ((stored.estimate - exact.estimate) / exact.std_error).abs()


@pytest.mark.parametrize("store", [single, rounded])
@settings(max_examples=3, deadline=None, derandomize=True)
@given(seed=SEEDS)
def test_panel_estimators(store, seed):
    step = {"kind": "panel", "formula": "y ~ lag(y, 1) + x + lag(gdp, 0:1)", "estimators": METHODS}
    assert moves(banks(seed, size=30, years=24), store, ["estimator", "term"], **step).max() < SMALL_PART


@pytest.mark.parametrize("store", [single, rounded])
@pytest.mark.parametrize(
    ("keys", "step"),
    [
        (["term"], {"kind": "regression", "formula": "a ~ lag(a, 1) + b", "ma": 1}),
        (["term"], {"kind": "ardl", "series": list("abc"), "draws": 999}),
        (["equation", "term"], {"kind": "var", "series": list("abc"), "lags": 2}),
        (["equation", "term"], {"kind": "vecm", "series": list("abc"), "draws": 0}),
    ],
)
@settings(max_examples=3, deadline=None, derandomize=True)
@given(seed=SEEDS)
def test_time_series_models(store, keys, step, seed):
    assert moves(walks(seed), store, keys, **step).max() < SMALL_PART


def test_an_identity_is_dropped_in_single_precision_too_and_named_when_rounded():
    frame = banks().assign(w=lambda d: 10 + np.sin(d.index), total=lambda d: d.x + d.w)
    step = {"kind": "panel", "formula": "y ~ x + w + total", "estimators": ["fe", "dgmm", "mg", "ccemg"]}
    assert moves(frame, single, ["estimator", "term"], **step).max() < 1e-3
    assert "terms before total explain" in said(run_steps(frame.round(2), s=step), "s", "near_identity")[0]

    one = walks(1).assign(c=lambda d: d.b * 0.3 + d.c, total=lambda d: d.b + d.c)
    step = {"kind": "regression", "formula": "a ~ b + c + total"}
    assert moves(one, single, ["term"], **step).max() < 1e-3
    system = {"kind": "var", "series": ["b", "c", "total"], "lags": 1}
    results = run_steps(one.round(3), s=step, v=system, fine=step | {"formula": "a ~ lag(b, 0:4) + c"})
    assert ["near_identity" in codes(results, name) for name in results.steps] == [True, True, False]


def test_one_rounded_cell_of_a_common_regressor_is_named_and_changes_nothing():
    frame, step = banks(), {"kind": "panel", "formula": "y ~ x + lag(gdp, 0:1)", "estimators": METHODS[:-1]}
    spoilt = frame.copy()
    spoilt.loc[35, "gdp"] = round(frame.gdp[35], 1)
    exact, found = run_steps(frame, s=step), run_steps(spoilt, s=step)
    pd.testing.assert_frame_equal(table(found, "s", "coefficients"), table(exact, "s", "coefficients"))
    (text,) = said(found, "s", "rounding_removed")
    assert text.startswith(
        "warning: gdp is the same for all units, but for small differences in 1 of 360 cells."
    )
    assert f"B01 in 1986: {spoilt.gdp[35]:g}, against {frame.gdp[35]:.9g}" in text
    assert said(exact, "s", "rounding_removed") == []
    assert said(run_steps(single(frame.sample(frac=1, random_state=0)), s=step), "s", "rounding_removed")[
        0
    ].startswith("note")


def test_one_rounded_cell_does_not_make_a_banks_constant_vary():
    frame = banks().assign(share=lambda d: np.sqrt(d.index // 30 + 0.5))
    frame.loc[3, "share"] = 0.71
    results = run_steps(frame, s={"kind": "panel", "formula": "y ~ x + share", "estimators": "fe"})
    assert "share (it does not change within any unit" in said(results, "s", "terms_dropped")[0]
    assert "constant within each unit" in said(results, "s", "rounding_removed")[0]


def test_a_late_entrant_has_the_same_seasonal_adjustment_as_the_others():
    frame = banks(years=40).assign(quarter=np.tile(quarters(40), 12)).drop(columns="year")
    step = {"kind": "panel", "formula": "y ~ x + smooth", "estimators": "amg"}
    results = run_steps(frame.iloc[14:], {"variables": {"smooth": "sa_stl(gdp)"}}, s=step)
    assert "All units share smooth" in said(results, "s", "common_regressors")[0]
    assert said(results, "s", "rounding_removed") == []


@pytest.mark.parametrize(("noise", "is_warned"), [(0.1, True), (1.0, False)])
def test_a_regressor_that_the_period_means_nearly_span_is_warned_of(noise, is_warned):
    random = np.random.default_rng(0)
    x = random.normal(size=30) + noise * random.normal(size=(12, 30))
    step = {"kind": "panel", "formula": "y ~ x", "estimators": ["fe", "mg", "amg", "ccemg"]}
    found = said(run_steps(panel(y=x + random.normal(size=x.shape), x=x), s=step), "s", "nearly_common")
    assert ["In amg and ccemg, the coefficient rests" in text for text in found] == [True] * is_warned
