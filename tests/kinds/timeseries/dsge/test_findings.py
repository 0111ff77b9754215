"""Each finding and refusal of a `dsge` step, on either side of its threshold."""

import json
import math

import numpy as np
import pytest
from scipy import optimize, signal

from estimation.maths.dsge.model import OBSERVABLES
from estimation.maths.dsge.parameters import PUBLISHED_MODE
from tests.kinds.timeseries.dsge.cases import (
    GIVEN,
    beta,
    credit_likelihood,
    economy,
    log_likelihood,
    only,
    run,
    said,
)
from tests.maths.dsge.economies import NO_LOADINGS
from tests.reader import Report
from tests.support import codes, faults_of, table

APART = {"estimate": False, "credit": "loans", "parameters": PUBLISHED_MODE | NO_LOADINGS}


@pytest.mark.parametrize(("size", "shown"), [(0.33, "0.33"), (0.34, None), (2.98, None), (3.02, "3")])
def test_errors_misfit_from_three_times_or_a_third_of_their_expected_size(size, shown):
    frame = economy(12)
    gaps = frame.loans.to_numpy() - 1.5
    errors = np.r_[0.8 * gaps[0], gaps[1:] - 0.6 * gaps[:-1]] / 1.1
    frame["loans"] = 1.5 + gaps * size / np.sqrt(np.mean(errors**2))
    start = (
        f"warning: One-quarter errors are far from the size that the model expects for loans ({shown} times)."
    )
    assert [each[: len(start)] for each in said(run(frame, model=APART), "model_misfits")] == [start] * bool(
        shown
    )


def test_estimates_need_forty_quarters():
    assert codes(run(economy(40), model=only("rho_credit")), "model") == ["posterior_not_sampled"]
    assert said(run(economy(39), model=only("rho_credit")), "short_sample") == [
        "warning: With 39 quarters, the estimates mostly repeat the priors. Use at least 40, or choose the "
        "priors with care."
    ]
    assert codes(run(economy(39), model=GIVEN), "model") == ["posterior_not_sampled"]


def test_empty_ends_are_trimmed_and_holes_are_passed_over():
    frame = economy(12)
    frame.loc[[0, 10, 11], list(OBSERVABLES)] = np.nan
    frame.loc[[1, 4], "hours"] = frame.loc[9, "inflation"] = np.nan
    results = run(frame, model=GIVEN)
    assert said(results, "sample_trimmed")[0].startswith(
        "note: The sample is 2000Q1 to 2002Q4, but the model's series have values only from 2000Q2 to 2002Q2."
    )
    assert said(results, "values_missing") == [
        "note: The likelihood passes over 3 missing values, and uses the other series of those quarters: "
        "hours in 2000Q2 and 2001Q1; inflation in 2002Q2."
    ]
    assert "Over 2000Q2 to 2002Q2 (9 quarters)" in Report(results).transcript("model")
    assert table(results, "model", "fit").log_likelihood[0] == pytest.approx(log_likelihood(frame, {}))


def test_a_series_needs_two_different_values():
    frame = economy(8).assign(hours=[0.5, np.nan, *[0.5] * 6])
    assert (
        "hours is constant or has no value from 2000Q1 to 2001Q4."
        in run(frame, model=GIVEN).steps["model"].error
    )
    assert run(frame.fillna(0.4), model=GIVEN).steps["model"].status == "ok"


def test_a_given_value_that_its_prior_rules_out_leaves_no_log_prior_unless_it_is_held():
    options = GIVEN | {"parameters": PUBLISHED_MODE | {"rho_b": -0.1}}
    results = run(economy(8), model=options, held=options | {"hold": "rho_b"})
    assert said(results, "outside_prior")[0].startswith("note: The priors rule out the values of rho_b, so")
    assert said(results, "outside_prior", "held") == []
    assert table(results, "model", "fit").log_prior[0] is None


def persistent():
    """Credit growth with a persistence of 0.3."""
    shocks = 1.1 * np.random.default_rng(0).normal(size=40)
    return economy().assign(loans=1.5 + signal.lfilter([1], [1, -0.3], shocks))


def summit(prior, loans):
    """The mode of the persistence of credit away from the bounds, and the height there."""
    found = optimize.minimize_scalar(
        lambda rho: -credit_likelihood(loans, rho) - prior.logpdf(rho), bounds=(0.15, 0.9), method="bounded"
    )
    return found.x, -found.fun


def test_a_bound_is_named_if_it_lies_short_of_the_mode():
    mode, _ = summit(beta(0.3, 0.2), persistent().loans)

    def bounded(upper):
        return run(
            persistent(), model=only("rho_credit", priors={"rho_credit": {"mean": 0.3, "upper": upper}})
        )

    assert codes(bounded(mode + 0.02), "model") == ["posterior_not_sampled"]
    (found,) = said(results := bounded(mode - 0.02), "mode_at_bound")
    assert found.startswith(f"warning: The mode is at a bound for rho_credit ({mode - 0.02:.4g}),")
    assert Report(results).table("model-posterior")[1][2:] == [f"{mode - 0.02:.3f}", ""]


def test_a_search_that_ends_at_the_edge_of_determinacy_has_no_standard_error():
    prior = {"r_pi": {"mean": 0.5, "std": 0.01, "lower": 0.1}}
    held = [name for name in PUBLISHED_MODE if name != "r_pi"]
    results = run(
        economy(6), model={"parameters": PUBLISHED_MODE, "hold": held, "priors": prior, "starts": 1}
    )
    assert said(results, "mode_not_found")[0].startswith("warning: The search stopped where")
    assert Report(results).table("model-posterior")[1][3] == ""


def two_modes(gap, **options):
    """A U-shaped prior, cut off where the posterior is `gap` under its inner mode. A search starts there."""
    prior, loans = beta(0.5, 0.45), persistent().loans
    _, height = summit(prior, loans)
    lower = math.exp(
        optimize.brentq(
            lambda x: credit_likelihood(loans, math.exp(x)) + prior.logpdf(math.exp(x)) - height + gap,
            -40,
            -4,
        )
    )
    priors = {"rho_credit": {"std": 0.45, "lower": lower, "upper": 0.9}}
    results = run(
        persistent(), model=only("rho_credit", start={"rho_credit": lower}, priors=priors, **options)
    )
    return said(results, "several_modes"), height + log_likelihood(persistent(), {})


def test_searches_end_at_different_modes_from_a_twentieth_apart():
    assert two_modes(0.045, starts=2)[0] == []
    (found,), best = two_modes(0.055, starts=2)
    assert found.startswith(
        f"warning: The searches ended at different modes: 1 of 2 reached the log posterior of {best:.2f} "
        f"that is reported, and the next best is {best - 0.055:.2f}."
    )


def test_a_mode_is_confirmed_by_a_second_search_but_not_by_that_from_the_chains():
    assert two_modes(0.5, starts=3)[0][0].startswith("note: The searches ended at different modes: 2 of 3")
    (found,), _ = two_modes(0.5, starts=2, draws=20, chains=2)
    assert found.startswith("warning: The searches ended at different modes: 2 of 3")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    file = tmp_path_factory.mktemp("run") / "results.json"
    frame = economy(13)[1:]
    frame.loc[5, "hours"] = np.nan
    results = run(frame, model=only("rho_credit"))
    file.write_text(results.model_dump_json(), encoding="utf-8")
    return file, frame, results


def reading(file):
    return {"credit": "loans", "estimates": {"file": str(file), "step": "model"}}


def test_stored_warnings_are_repeated_with_their_source_and_notes_are_not(stored):
    file, frame, _ = stored
    results = run(frame, model=reading(file))
    assert codes(results, "model") == ["values_missing", "short_sample", "posterior_not_sampled"]
    assert said(results, "short_sample")[0].startswith(
        f"warning: In the step 'model' of {file}: With 12 quarters"
    )


@pytest.mark.parametrize("shift", [0.9e-4, 1.1e-4, -3.0])
def test_stored_estimates_differ_from_a_ten_thousandth_in_the_likelihood(stored, tmp_path, shift):
    file, frame, earlier = stored
    content, now = (
        json.loads(file.read_text(encoding="utf-8")),
        table(earlier, "model", "fit").log_likelihood[0],
    )
    content["steps"]["model"]["tables"]["fit"][0]["log_likelihood"] += shift
    (other := tmp_path / "other.json").write_text(json.dumps(content), encoding="utf-8")
    start = (
        f"note: The log likelihood is {now:.2f} here, but was {now + shift:.2f} in the step 'model' of "
        f"{other} "
        "(2000Q2 to 2003Q1)"
    )
    found = said(run(frame, model=reading(other)), "estimates_differ")
    assert [each[: len(start)] for each in found] == [start] * (abs(shift) > 1e-4)


def test_a_stored_value_outside_its_domain_is_refused(stored, tmp_path):
    file, frame, _ = stored
    content = json.loads(file.read_text(encoding="utf-8"))
    content["steps"]["model"]["tables"]["parameters"][0]["value"] = 1
    (other := tmp_path / "other.json").write_text(json.dumps(content), encoding="utf-8")
    assert (
        "'alpha' is 1, but must lie strictly between 0 and 1."
        in run(frame, model=reading(other)).steps["model"].error
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (only("rho_credit", draws=19), "Set 'draws' between 20 and 500,000, or to 0."),
        (only("rho_credit", draws=62_501, chains=32), "Set 'draws' between 20 and 62,500, or to 0."),
        (only(), "Every parameter is held."),
        (only("rho_credit", priors={"sd_credit": {"mean": 1}}), "'sd_credit' is under 'hold'"),
        ({"priors": {"alpha": {"upper": 1.01}}}, "'alpha' lies between 0 and 1."),
        ({"priors": {"alpha": {"lower": -0.01}}}, "'alpha' lies between 0 and 1."),
        ({"base": "first", "estimates": {"file": "a.json", "step": "a"}}, "not from both"),
        ({"hold": "alpha", "estimates": {"file": "a.json", "step": "a"}}, "keep their own priors"),
    ],
)
def test_options_at_odds_are_refused(options, words):
    steps = {"first": {"kind": "dsge"} | GIVEN, "model": {"kind": "dsge"} | options}
    spec = {"title": "Simulated", "data": {"main": {"time": "quarter"}}, "steps": steps}
    (fault,) = faults_of(json.dumps(spec), main=economy(8))
    assert words in fault
