import re

import numpy as np
import pytest
from statsmodels.tsa.ardl import ARDL, UECM, ardl_select_order

from estimation.errors import InputError
from tests.reader import Report
from tests.simulated import DANISH, persistent, walks, yearly
from tests.support import codes, run_steps, said, table

MONEY = {"kind": "ardl", "series": ["lrm", "lry", "ibo"], "lags": [3, 1, 2], "draws": 999}
CASES = {"none": "n", "restricted_constant": "c", "constant": "c", "restricted_trend": "ct", "trend": "ct"}
Y, X = DANISH.lrm, DANISH[["lry", "ibo"]]


def related(seed=0, periods=120, effect=2.0):
    """y returns to `effect` times the random walk x, by 40% of the gap a period."""
    random = np.random.default_rng(seed)
    x = random.normal(size=periods).cumsum()
    return yearly(y=persistent(0.4 * effect * x + random.normal(size=periods), 0.6), x=x)


def ardl(frame, **options):
    return run_steps(frame, s={"kind": "ardl", "series": ["y", "x"], "draws": 999, **options})


@pytest.mark.parametrize(("case", "deterministic"), list(enumerate(CASES, start=1)))
def test_every_form_agrees_with_statsmodels(case, deterministic):
    results = run_steps(DANISH, s=MONEY | {"deterministic": deterministic})
    theirs = UECM(Y, 3, X, {"lry": 1, "ibo": 2}, CASES[deterministic]).fit()
    names = {
        "lag(lrm, 1)": "lrm.L1",
        "lag(lry, 1)": "lry.L1",
        "lag(ibo, 1)": "ibo.L1",
        "diff(lry)": "D.lry.L0",
    }
    names |= {
        "lag(diff(lrm), 1)": "D.lrm.L1",
        "lag(diff(lrm), 2)": "D.lrm.L2",
        "diff(ibo)": "D.ibo.L0",
        "lag(diff(ibo), 1)": "D.ibo.L1",
    }
    ours = table(results, "s", "error_correction").set_index("term")
    assert len(ours) == len(theirs.params)
    assert ours.estimate[list(names)].tolist() == pytest.approx(theirs.params[list(names.values())].tolist())
    assert ours.std_error[list(names)].tolist() == pytest.approx(theirs.bse[list(names.values())].tolist())
    tests = table(results, "s", "tests").set_index("test").statistic
    tested = ["lrm.L1", "lry.L1", "ibo.L1", *{2: ["const"], 4: ["trend"]}.get(case, [])]
    assert tests.bounds_f == pytest.approx(
        theirs.f_test(np.eye(len(ours))[theirs.params.index.isin(tested)]).fvalue
    )
    assert tests.bounds_t == pytest.approx(theirs.tvalues["lrm.L1"])
    long_run = table(results, "s", "long_run")
    assert len(long_run) == len(tested) - 1
    assert long_run.estimate[:2].tolist() == pytest.approx((-theirs.ci_params[["lry", "ibo"]]).tolist())
    assert long_run.std_error[:2].tolist() == pytest.approx(theirs.ci_bse[["lry", "ibo"]].tolist())


@pytest.mark.parametrize("criterion", ["aic", "bic", "hq"])
def test_the_orders_are_those_that_statsmodels_chooses(criterion):
    theirs = ardl_select_order(Y, 3, X, 3, ic=criterion.replace("hq", "hqic"), trend="c")
    ranked = getattr(theirs, criterion.replace("hq", "hqic"))
    best = next(
        (own, *others.values())
        for own, others in ranked
        if own and len(others) == 2 and None not in others.values()
    )
    results = run_steps(DANISH, s=MONEY | {"lags": criterion, "max_lags": 3})
    assert tuple(table(results, "s", "orders").lags) == best
    assert table(results, "s", "statistics").n_obs[0] == 55 - max(best)


@pytest.mark.parametrize(
    ("deterministic", "f_bounds", "t_bounds"),
    [
        ("restricted_constant", [3.62, 4.16], [-2.86, -3.22]),
        ("constant", [4.94, 5.73], [-2.86, -3.22]),
        ("trend", [6.56, 7.30], [-3.41, -3.69]),
    ],
)
def test_in_a_long_sample_the_bounds_are_those_of_the_paper(deterministic, f_bounds, t_bounds):
    """Pesaran, Shin and Smith (2001), tables CI and CII at 5%, with one regressor."""
    tests = table(
        ardl(related(periods=300), lags=[1, 1], deterministic=deterministic, draws=3999), "s", "tests"
    )
    assert tests[["i0", "i1"]][:2].to_numpy() == pytest.approx(np.array([f_bounds, t_bounds]), rel=0.05)


def test_a_short_sample_has_wider_bounds():
    short, long = (
        table(ardl(related(periods=each), lags=[1, 1], draws=3999), "s", "tests").i1[0] for each in (25, 250)
    )
    assert short > 1.08 * long


def test_the_verdict_has_three_values_and_the_doubtful_ones_warn():
    seen = {}
    for seed in range(40):
        results = ardl(
            walks(seed, 50, "yxab") if seed % 2 else related(seed, 30, 0.5), lags=[1, 1], draws=999
        )
        f, t = (row for _, row in table(results, "s", "tests")[:2].iterrows())
        is_beyond = {bound: f.statistic > f[bound] and t.statistic < t[bound] for bound in ("i0", "i1")}
        if f.i0 < f.i1 and t.i0 > t.i1:
            expected = "relation" if is_beyond["i1"] else "inconclusive" if is_beyond["i0"] else "no_relation"
            assert table(results, "s", "statistics").verdict[0] == expected
            seen[expected] = {"no_long_run_relation", "bounds_inconclusive"} & set(codes(results, "s"))
    assert seen == {
        "relation": set(),
        "inconclusive": {"bounds_inconclusive"},
        "no_relation": {"no_long_run_relation"},
    }


def test_a_known_long_run_is_recovered_and_other_cases_are_warned_of():
    results = ardl(related())
    assert table(results, "s", "long_run").estimate[0] == pytest.approx(2, abs=0.15)
    assert table(results, "s", "orders").lags.tolist() == [1, 0]
    assert codes(results, "s") == []
    assert "stationary by itself" in said(ardl(related(effect=0)), "s", "drivers_not_in_long_run")[0]
    assert (
        "the changes of x."
        in said(ardl(related().assign(x=lambda d: d.x.cumsum())), "s", "integrated_twice")[0]
    )


@pytest.mark.parametrize("deterministic", ["none", "constant", "trend"])
def test_it_forecasts_as_statsmodels_does(deterministic):
    path = {"lry": [6.05, 6.0, 5.9], "ibo": [0.12, 0.15, 0.2]}
    results = run_steps(
        DANISH,
        None,
        {"up": {"values": path}},
        s=MONEY | {"deterministic": deterministic},
        f={"kind": "forecast", "model": "s", "horizon": 3, "scenarios": "up"},
        d={"kind": "diagnostics", "model": "s"},
    )
    theirs = ARDL(Y.to_numpy(), 3, X.to_numpy(), {0: 1, 1: 2}, CASES[deterministic]).fit()
    assert table(results, "f", "forecasts")["mean"].tolist() == pytest.approx(
        theirs.forecast(3, np.array(list(path.values())).T)
    )
    assert table(results, "d", "collinearity").term[0] == "lag(lrm, 1)"


def test_a_backtest_chooses_the_lags_again_from_the_data_up_to_each_origin():
    model, test = MONEY | {"lags": "aic", "max_lags": 2}, {"kind": "backtest", "model": "s", "horizons": 1}
    system = {"kind": "equation_system", "equations": ["s"], "horizon": 1, "scenarios": "up"}
    results = run_steps(
        DANISH,
        None,
        {"up": {"values": {"lry": [6.0], "ibo": [0.1]}}},
        s=model,
        b=test,
        kept=test | {"reselect": False},
        breaks={"kind": "stability", "model": "s", "draws": 199},
        system=system,
        whole=test | {"model": "system"},
    )
    chosen, forecasts = table(results, "b", "selected"), table(results, "b", "forecasts")
    assert chosen.terms.nunique() > 1
    assert table(results, "whole", "forecasts")["mean"].tolist() == pytest.approx(forecasts["mean"].tolist())
    origin = DANISH.quarter.tolist().index(chosen.origin[0])
    path = {name: [DANISH[name][origin + 1]] for name in X}
    early = run_steps(
        DANISH[: origin + 1],
        None,
        {"a": {"values": path}},
        s=model,
        f={"kind": "forecast", "model": "s", "horizon": 1, "scenarios": "a"},
    )
    assert forecasts["mean"][0] == pytest.approx(table(early, "f", "forecasts")["mean"][0])
    assert ("look_ahead" in codes(results, "kept"), "look_ahead" in codes(results, "b")) == (True, False)
    assert table(results, "breaks", "tests").statistic.notna().all()


def test_as_printed(snapshot):
    title = {"title": "Money demand"}
    results = run_steps(
        DANISH,
        fixed=MONEY | title,
        chosen=MONEY | title | {"lags": "bic", "deterministic": "constant", "seasonal": True},
    )
    report, long_run = Report(results), table(results, "fixed", "long_run")
    assert (
        report.row("fixed-error-correction", "ibo")[0]
        == f"−{-long_run.estimate[1]:.3f}*** ({long_run.std_error[1]:.3f})"
    )
    assert report.transcript() == snapshot


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": [1, 1]}, "one order for each of the 3 series"),
        ({"lags": [0, 1, 1]}, "1 or more for the first"),
        ({"max_lags": 2}, "'max_lags' has no effect"),
        ({"series": "lrm"}, "at least one driver"),
        ({"series": ["lrm", "lag(lry, 1)", "ibo"]}, "List lry without its lag"),
        ({"exog": "lag(ibo, 4)"}, "Remove lag(ibo, 4) from 'exog'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run_steps(DANISH, s=MONEY | options)


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (related().assign(x=1.0), {"lags": [1, 0]}, "already account for x"),
        (related().assign(x=1.0), {}, "collinear"),
        (related(periods=20), {"max_lags": 8}, "Lower 'max_lags'"),
    ],
)
def test_bad_data_fail_the_step(frame, options, message):
    assert message in ardl(frame, **options).steps["s"].error
