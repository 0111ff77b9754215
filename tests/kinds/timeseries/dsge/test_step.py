import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from estimation.maths.dsge.model import OBSERVABLES, state_space
from estimation.maths.dsge.parameters import PUBLISHED_MODE
from estimation.maths.dsge.state_space import responses
from estimation.report import charts
from estimation.report.document import build_document
from estimation.runs.inputs import Inputs
from estimation.runs.runner import execute
from estimation.runs.study import prepare
from tests.maths.dsge.economies import CHANNEL, US, simulate
from tests.support import ROOT, codes, faults_of, quarters, run_spec, shown, study_of, table

SYSTEM = state_space(US | CHANNEL)
ECONOMY = pd.DataFrame(simulate(SYSTEM, 60), columns=[*OBSERVABLES, "loans"]).assign(quarter=quarters(60))
GIVEN = {"estimate": False, "parameters": PUBLISHED_MODE}
EXTENDED = {"estimate": False, "credit": "loans", "parameters": PUBLISHED_MODE | CHANNEL}


def spec(scenarios=None, **steps):
    steps = {name: {"kind": "dsge"} | options for name, options in steps.items()}
    data = {"main": {"time": "quarter"}}
    return json.dumps({"title": "Test", "data": data, "scenarios": scenarios or {}, "steps": steps}, indent=1)


def run(frame=ECONOMY, **blocks):
    return run_spec(spec(**blocks), main=frame)


def only(*names, **options):
    """A second stage that estimates these parameters alone."""
    others = [name for name in (*PUBLISHED_MODE, *CHANNEL) if name not in names]
    return EXTENDED | {"estimate": True, "hold": others, "starts": 1, "horizon": 2} | options


def parameters(results, step="model"):
    return table(results, step, "parameters").set_index("parameter")


@pytest.fixture(scope="module")
def sampled():
    return run(model=only("rho_credit", "lambda_b", draws=20, chains=2))


def test_the_second_stage_recovers_loadings_and_holds_the_first():
    long = pd.DataFrame(simulate(SYSTEM, 120, 1), columns=ECONOMY.columns[:-1]).assign(quarter=quarters(120))
    hold = [name for name in PUBLISHED_MODE if name.startswith("sd_")]
    results = run(long, first=GIVEN, model={"base": "first", "credit": "loans", "hold": hold, "starts": 1})
    found = parameters(results)
    estimated = found[found.estimated]
    assert set(estimated.index) == set(CHANNEL) - {"credit_bar"}
    assert (abs(estimated.value - pd.Series(CHANNEL)[estimated.index]) < 3 * estimated.std_error).all()
    assert estimated.value["lambda_b"] > 4 * estimated.std_error["lambda_b"]
    assert found.value[list(US)].to_dict() == US
    assert found.value["credit_bar"] == pytest.approx(long.loans.mean())
    assert codes(results, "model") == ["posterior_not_sampled"]


def test_a_channel_that_is_estimated_again_takes_its_own_samples_mean():
    again = only("rho_credit", base="first", parameters={})
    free = again | {"hold": [name for name in again["hold"] if name != "credit_bar"]}
    results = run(ECONOMY.assign(loans=ECONOMY.loans + 1), first=EXTENDED, held=again, model=free)
    assert parameters(results).value["credit_bar"] == pytest.approx(ECONOMY.loans.mean() + 1)
    assert parameters(results, "held").value["credit_bar"] == CHANNEL["credit_bar"]


def test_a_spec_changes_a_prior_and_frees_a_calibrated_parameter():
    delta = {"family": "normal", "mean": 0.03, "std": 1e-4, "lower": 0.01, "upper": 0.05}
    hold = [name for name in PUBLISHED_MODE if name != "habit"]
    priors = {"habit": {"mean": 0.5, "std": 0.001}, "delta": delta}
    found = parameters(run(model={"parameters": PUBLISHED_MODE, "hold": hold, "priors": priors, "starts": 1}))
    assert found.value[found.estimated].to_dict() == pytest.approx({"habit": 0.5, "delta": 0.03}, rel=0.01)


def test_short_chains_are_flagged_and_repeat_with_the_seed(sampled):
    assert "few_effective_draws" in codes(sampled, "model")
    assert run(model=only("rho_credit", "lambda_b", draws=20, chains=2)).steps == sampled.steps
    bands = table(sampled, "model", "responses").query("impulse == 'credit' and response == 'output_growth'")
    assert ((bands.lower < bands.estimate) & (bands.estimate < bands.upper)).all()


def test_the_report_sets_priors_beside_posteriors(sampled):
    heading, first, _ = shown(sampled, "model-posterior")
    assert heading[2:] == ["Mode", "Mean", "Lower", "Upper", "R-hat", "ESS"]
    mode = parameters(sampled).value["rho_credit"]
    assert first[:3] == ["Credit, persistence (rho_credit)", "Beta (0.5, 0.2)", f"{mode:.3f}"]
    _, figure = next(iter(build_document(sampled).figures()))
    assert b"Investment growth" in charts.export(figure, ["svg"])["svg"]


def test_a_binding_bound_is_a_warning():
    results = run(model=only("sd_credit", priors={"sd_credit": {"upper": 0.5}}))
    assert codes(results, "model") == ["mode_at_bound", "posterior_not_sampled"]


def test_a_long_step_reports_its_progress():
    told = []
    execute(
        study_of(spec(first=GIVEN, model=only("rho_credit", draws=20, chains=2)), main=ECONOMY),
        lambda *each: told.append(each),
    )
    assert "model, Metropolis chains" in [each[0] for each in told]
    done = [each[1] for each in told]
    assert done == sorted(done)
    assert 1 < done[-1] <= 2


def reading(path, step="model", **options):
    return {"credit": "loans", "estimates": {"file": str(path), "step": step}} | options


def test_stored_estimates_come_with_their_posterior_and_warnings_and_are_frozen(sampled, tmp_path):
    (path := tmp_path / "results.json").write_text(sampled.model_dump_json(), encoding="utf-8")
    study = study_of(spec(again=reading(path)), main=ECONOMY)
    path.unlink()
    frozen = Inputs(study.inputs.spec, study.inputs.spec_path, study.inputs.files, frozen=True)
    results = execute(prepare(frozen)).results
    assert results.steps["again"].tables["parameters"] == sampled.steps["model"].tables["parameters"]
    assert results.steps["again"].tables["fit"] == sampled.steps["model"].tables["fit"]
    assert codes(results, "again") == codes(sampled, "model")


def test_stored_estimates_that_do_not_suit_are_noted_or_refused(sampled, tmp_path):
    (path := tmp_path / "results.json").write_text(sampled.model_dump_json(), encoding="utf-8")
    (other := tmp_path / "other.json").write_text("[1, 2]", encoding="utf-8")
    changed = reading(path, parameters={"lambda_b": 0.3})
    results = run(changed=changed, misnamed=reading(path, "modle"), other=reading(other))
    assert "estimates_differ" in codes(results, "changed")
    assert parameters(results, "changed").loc["lambda_b", ["value", "estimated"]].tolist() == [0.3, False]
    assert "Did you mean 'model'?" in results.steps["misnamed"].error
    assert "not the results.json of a run" in results.steps["other"].error
    (fault,) = faults_of(spec(model=reading(tmp_path / "absent.json")), main=ECONOMY)
    assert "steps.model.estimates.file: There is no file" in fault


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"parameters": {"habbit": 0.7}}, "Did you mean 'habit'?"),
        ({"estimate": False, "parameters": {"alpha": 0.2}}, "no value for sigma_c"),
        ({"credit": "loans"}, "take them from a step with 'base'"),
        ({"parameters": {"lambda_b": 0.1}}, "Add 'credit'"),
        ({"parameters": {"sd_a": 0}}, "strictly between 0 and inf"),
        ({"priors": {"habit": {"std": 0.6}}}, "needs a 'std' below 0.458"),
        ({"priors": {"xi_p": {"mean": 0.3}}}, "outside the bounds"),
        ({"priors": {"delta": {"mean": 0.02}}}, "needs 'family', 'std', 'lower' and 'upper'"),
        (EXTENDED | {"priors": {"habit": {"mean": 0.6}}}, "keeps its first-stage value"),
        (GIVEN | {"draws": 100}, "needs 'estimate: true'"),
        ({"series": {"output": "hours"}}, "Did you mean 'output_growth'?"),
        ({"series": {"inflation": "hours"}}, "the same series"),
    ],
)
def test_options_that_cannot_work_are_refused_before_any_fitting(options, words):
    (fault,) = faults_of(spec(model=options), main=ECONOMY)
    assert words in fault


def test_a_passive_policy_rule_fails_with_the_cause_and_the_remedy():
    step = run(model=GIVEN | {"parameters": PUBLISHED_MODE | {"r_pi": 0.5}}).steps["model"]
    assert "not unique" in step.error
    assert "'r_pi' above about 1" in step.error


def test_data_that_do_not_suit_the_model_are_reported():
    months = pd.period_range("2000-01", periods=60, freq="M").astype(str)
    assert "is quarterly" in run(ECONOMY.assign(quarter=months), model=GIVEN).steps["model"].error
    assert "hours is constant" in run(ECONOMY.assign(hours=1.0), model=GIVEN).steps["model"].error
    finding, _ = run(ECONOMY.assign(policy_rate=4 * ECONOMY.policy_rate), model=GIVEN).steps["model"].findings
    assert (finding.code, "policy_rate" in finding.message) == ("model_misfits", True)
    assert codes(run(ECONOMY.drop(index=20), model=GIVEN), "model") == [
        "values_missing",
        "posterior_not_sampled",
    ]


@pytest.fixture(scope="module")
def conditioned():
    scenarios = {
        "crunch": {"values": {"loans": 0}, "horizon": 6},
        "tight": {"values": {"policy_rate": 3}, "horizon": 2},
        "adverse": {"forecast": "paths", "scenario": "crunch"},
    }
    free = {"kind": "forecast", "model": "model", "horizon": 6}
    paths = free | {"scenarios": ["crunch", "tight"], "show": ["loans", "4 * inflation"]}
    return run(scenarios=scenarios, model=EXTENDED, free=free, paths=paths)


def test_a_path_of_credit_is_delivered_by_credit_shocks_alone(conditioned):
    deviations = np.array([ECONOMY.loans.iloc[-1], *[0] * 6]) - 1.5
    needed = (deviations[1:] - 0.6 * deviations[:-1]) / 1.1
    shocks = table(conditioned, "paths", "shocks").query("scenario == 'crunch'")
    assert shocks.query("shock == 'credit'")["size"].tolist() == pytest.approx(needed)
    assert not shocks.query("shock != 'credit'")["size"].any()

    free = table(conditioned, "free", "forecasts").query("series == 'output_growth'")
    given = table(conditioned, "paths", "forecasts").query(
        "series == 'output_growth' and scenario == 'crunch'"
    )
    response = responses(SYSTEM, 5)[:, 0, 7]
    assert given["mean"].to_numpy() == pytest.approx(
        free["mean"].to_numpy() + np.convolve(needed, response)[:6]
    )
    assert given.std_error.to_numpy() ** 2 == pytest.approx(
        free.std_error.to_numpy() ** 2 - np.cumsum(response**2)
    )


def test_the_paths_are_a_scenario_and_can_be_shown_in_other_units(conditioned):
    own = table(conditioned, "paths", "forecasts").query("series == 'inflation' and scenario == 'crunch'")
    paths = pd.DataFrame(conditioned.scenarios["adverse"].paths)
    assert paths.query("series == 'inflation'").value.tolist() == own["mean"].tolist()
    annual = table(conditioned, "paths", "shown").query("series == '4 * inflation' and scenario == 'crunch'")
    width = (annual.upper - annual.central).to_numpy()
    assert width == pytest.approx(4 * stats.norm.ppf(0.975) * own.std_error.to_numpy(), rel=0.06)
    assert "Monetary shock" in shown(conditioned, "paths-shocks")[0]


def test_a_ragged_end_becomes_the_forecasts_first_condition():
    ragged = ECONOMY.assign(hours=ECONOMY.hours.where(ECONOMY.index < 59))
    results = run(ragged, model=GIVEN, paths={"kind": "forecast", "model": "model", "horizon": 2})
    first = table(results, "paths", "forecasts").query("horizon == 1").set_index("series")
    assert first["mean"]["inflation"] == pytest.approx(ECONOMY.inflation.iloc[-1])
    assert first.index[~first.fixed].tolist() == ["hours"]
    assert codes(results, "paths") == ["ragged_end"]


def test_the_shipped_estimates_are_those_of_the_long_specs_data_and_model():
    text = (ROOT / "specs" / "long" / "dsge_estimates.yaml").read_text(encoding="utf-8")
    data = text[: text.index("\nsteps:")].replace("../../data/", "")
    results = run_spec(
        f"""{data}
steps:
  model:
    kind: dsge
    series: {{hours: hours_gap, policy_rate: quarterly_rate}}
    credit: credit_growth
    estimates: {{file: dsge_estimates.json, step: credit}}
"""
    )
    assert table(results, "model", "fit").log_posterior[0] == pytest.approx(-1646.41, abs=0.01)
    assert codes(results, "model") == []
