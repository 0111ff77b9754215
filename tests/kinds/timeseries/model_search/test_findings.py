import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from tests.kinds.timeseries.model_search.by_hand import (
    admitted,
    banks,
    candidates,
    economy,
    search,
)
from tests.reader import Report
from tests.support import codes, faults_of, table


def said(results, code, step="found"):
    (finding,) = (each for each in results.steps[step].findings if each.code == code)
    return finding.level, finding.message


def test_a_sound_search_has_no_findings():
    assert codes(search(), "found") == []


def test_if_none_is_admitted_it_says_which_rule_bound():
    results = search("max_p_value: 1e-30", "ahead: {kind: forecast, model: found, scenarios: [adverse]}")
    reason = (
        f"None of the 64 candidates is admitted: each of the {len(admitted())} that pass the earlier rules "
        "has a p-value above 'max_p_value'. Raise that limit, or try other drivers or lags."
    )
    assert said(results, "no_model_admitted") == ("warning", reason)
    assert results.steps["ahead"].error == f"The step 'found' cannot be used: it has no model. {reason}"
    assert Report(results).row("found-rules", "Admitted") == ["0"]
    wrong = search(drivers="drivers: {a: negative}", lags="[0]")
    assert (
        "None of the 1 candidate is admitted: each has a driver with the wrong sign."
        in said(wrong, "no_model_admitted")[1]
    )


def test_a_driver_that_no_model_holds_is_named():
    results = search(
        drivers="drivers: {a: negative, b: negative}",
        lags="[0]",
        options="max_drivers: 1",
        frame=economy().assign(b=lambda each: each.b.shift(fill_value=0)),
    )
    assert said(results, "driver_never_admitted")[1].startswith("No admitted candidate holds a, so")
    assert table(results, "found", "inclusion").long_run_if_included.isna().tolist() == [True, False]


def test_drivers_that_add_nothing_give_a_warning():
    frame = economy()
    alone = sm.OLS(
        frame.y[2:], sm.add_constant(pd.concat([frame.y.shift(1), frame.y.shift(2)], axis=1))[2:]
    ).fit()
    level, message = said(search(drivers="drivers: {c: any}"), "drivers_add_nothing")
    assert level == "warning"
    assert f"has a BIC of {alone.bic / 68:.3f}," in message


def test_autocorrelation_and_a_short_sample_give_warnings():
    level, message = said(search(formula="y ~ 1"), "residual_autocorrelation")
    assert level == "warning"
    assert message.endswith("Add own lags to 'formula', or set 'seasonal: true'.")
    assert said(search("seasonal: true", formula="y ~ 1"), "residual_autocorrelation")[1].endswith(
        "'formula'."
    )
    assert (
        "up to 6 coefficients are compared on 24 periods"
        in said(search(frame=economy(26)), "short_sample")[1]
    )
    assert "short_sample" not in codes(search(frame=economy(27)), "found")


def test_collinear_candidates_are_removed_and_an_idle_term_is_dropped():
    results = search(
        frame=economy().assign(d=lambda each: 2 * each.a + 1, c=5.0),
        formula="y ~ lag(y, 1:2) + during(1990Q1)",
    )
    assert table(results, "found", "rules").removed[0] == sum(
        "c" in each.terms or each.terms.get("a", [0])[0] == each.terms.get("d", ["?"])[0].replace("d", "a")
        for each in candidates()
    )
    assert said(results, "terms_dropped")[1].startswith("Every candidate was fitted without during(1990Q1),")


def test_a_panel_tells_what_it_loses_and_how_far_its_banks_move_together():
    frame = banks()
    frame.loc[frame.bank == "Bank 5", "d"] = np.nan
    frame.loc[10, "d"] = np.nan
    results = search(frame=frame, formula="y ~ lag(y, 1)")
    assert "leaves out Bank 5," in said(results, "units_dropped")[1]
    assert "first rows, 31 rows cannot be used" in said(results, "rows_dropped")[1]
    share = table(results, "found", "statistics").shared_variance[0]
    assert said(results, "shared_shock")[1].startswith(f"{share:.0%} of the errors' variance")


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        (
            {"frame": economy(10)},
            "The largest candidate has 6 coefficients, so the search needs at least 9 periods, and it has 8.",
        ),
        (
            {"options": "weights: out_of_sample, holdout: 60"},
            "at least 69 periods, with the 60 held out, and it has 68.",
        ),
        ({"frame": economy().assign(y=2.0)}, "The dependent variable is constant in this sample."),
        (
            {"formula": "y ~ lag(y, 1) + diff(y)"},
            "The formula's terms reproduce the dependent variable exactly.",
        ),
        (
            {"frame": banks(), "options": "seasonal: true"},
            "'seasonal' is for a time series, and 'main' is a panel.",
        ),
        (
            {"frame": banks(), "options": "residual_tests: [jarque_bera]"},
            "'residual_tests' is for a time series",
        ),
        (
            {
                "frame": banks().assign(
                    d=lambda each: each.d.where(each.quarter < "2001"),
                    c=lambda each: each.c.where(each.quarter > "2002"),
                )
            },
            "and it has 0.",
        ),
    ],
)
def test_data_that_cannot_be_searched_fail_the_step(keys, error):
    assert error in search(**keys).steps["found"].error


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ("drivers: {a: any}, required: [z]", "'z' is not among 'drivers'."),
        (
            "drivers: {a: any, b: any}, required: [a], groups: [[a, b]]",
            "'a' is in two of 'required' and the 'groups'.",
        ),
        ("drivers: {a: any, b: any}, required: [a, b], max_drivers: 1", "2 drivers are required."),
        ("drivers: {a: any}, holdout: 4", "'holdout' needs 'weights: out_of_sample'."),
        ("drivers: {y: any}", "'y' is the dependent variable."),
        (
            "drivers: {a: any, 'lag(a, 1)': any}, lags: [0, 1]",
            "'lag(a, 1)' is already in 'formula', or is a lag of another driver.",
        ),
        ("drivers: {a: up}", "positive"),
        ("drivers: {nothing: any}", "has no column or variable 'nothing'"),
        (
            f"drivers: {{a: any, b: any, c: any, d: any}}, max_drivers: 4, lags: {list(range(41))}",
            f"The search has {42**4 - 1:,} candidates, and the limit is 3,000,000.",
        ),
        (
            f"drivers: {{a: {{sign: any, at_once: 3}}, b: {{sign: any, at_once: all}}}}, lags: "
            f"{list(range(150))}",
            "candidates of up to 154 terms",
        ),
    ],
)
def test_options_that_conflict_are_refused_before_any_fit(options, fault):
    spec = (
        f"title: T\ndata: {{main: {{time: quarter}}}}\nsteps: "
        f"{{found: {{kind: model_search, formula: 'y ~ lag(y, 1)', {options}}}}}"
    )
    (found,) = faults_of(spec, main=economy())
    assert fault in found
