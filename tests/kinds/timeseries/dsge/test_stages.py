"""The two stages: what the second inherits, and whether it finds a credit channel that is there."""

import json

import numpy as np
import pytest

from estimation.maths.dsge.parameters import PUBLISHED_MODE, SHOCKS
from tests.kinds.timeseries.dsge.cases import GIVEN, economy, only, run, said
from tests.maths.dsge.economies import NO_LOADINGS
from tests.support import run_spec, table

LOADINGS = [f"lambda_{letter}" for letter in SHOCKS]
STRONG = NO_LOADINGS | {"lambda_a": 0.2, "lambda_b": 0.3, "lambda_i": 0.4}


def test_a_warning_about_the_first_stage_follows_its_estimates():
    second = {"base": "first", "credit": "loans", "estimate": False}
    results = run(first=only("rho_credit", "sd_credit", draws=20), model=second)
    (own,) = said(results, "few_effective_draws", "first")
    assert said(results, "few_effective_draws") == [own.replace(": ", ": In the earlier stage 'first': ", 1)]
    assert not said(results, "posterior_not_sampled")


def test_a_step_without_chains_does_not_pass_for_converged():
    assert "a posterior mode alone" in said(run(model=only("rho_credit")), "posterior_not_sampled")[0]
    assert "The parameters are given" in said(run(model=GIVEN), "posterior_not_sampled")[0]
    assert not said(run(model=only("rho_credit", draws=20)), "posterior_not_sampled")


def test_a_strong_credit_channel_is_recovered_and_drives_the_scenario():
    def given(values):
        return {"credit": "loans", "estimate": False, "parameters": PUBLISHED_MODE | values}

    models = {"found": only(*LOADINGS), "true": given(STRONG), "none": given(NO_LOADINGS)}
    steps = {name: {"kind": "dsge", "horizon": 1} | options for name, options in models.items()}
    steps |= {
        f"{name}_paths": {"kind": "forecast", "model": name, "scenarios": ["calm", "crunch"], "horizon": 4}
        for name in models
    }
    scenarios = {
        name: {"values": {"loans": growth}, "horizon": 4}
        for name, growth in (("calm", 1.5), ("crunch", -0.5))
    }
    spec = {
        "title": "Simulated",
        "data": {"main": {"time": "quarter"}},
        "scenarios": scenarios,
        "steps": steps,
    }
    results = run_spec(json.dumps(spec), main=economy(160, STRONG))
    found = table(results, "found", "parameters").set_index("parameter").loc[LOADINGS]
    assert (np.abs(found.value - [STRONG[name] for name in LOADINGS]) < 3 * found.std_error).all()
    assert (found.std_error < 0.04).all()

    def output_lost(name):
        paths = (
            table(results, f"{name}_paths", "forecasts")
            .query("series == 'output_growth'")
            .groupby("scenario")["mean"]
            .sum()
        )
        return paths.calm - paths.crunch

    assert output_lost("true") > 4
    assert output_lost("found") == pytest.approx(output_lost("true"), rel=0.15)
    assert output_lost("none") == pytest.approx(0, abs=1e-6)
