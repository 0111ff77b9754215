import json

import pytest
from typer.testing import CliRunner

import estimation
from estimation.cli import app
from tests.kinds.timeseries.model_search.by_hand import economy
from tests.support import faults_of, run_spec

SPEC = """
title: Cycle <cycle>
parameters: {cycle: 2026, lags: [1], drivers: [a, b], window: {end: 2010}}
repeat: {driver: <drivers>}
data: {main: {file: <cycle>.csv, time: quarter}}
steps:
  fit_<driver>: {kind: regression, formula: y ~ <driver>, sample: {end: <window.end>}}
  tests: {kind: diagnostics, model: fit_a, arch: <lags>}
"""


@pytest.fixture
def spec(tmp_path):
    for cycle in (2025, 2026):
        economy(seed=cycle).to_csv(tmp_path / f"{cycle}.csv", index=False)
    (tmp_path / "study.yaml").write_text(SPEC)
    return tmp_path / "study.yaml"


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def test_a_parameter_stands_in_texts_lists_numbers_and_repeats():
    results = run_spec(SPEC, main=economy())
    assert (results.title, list(results.steps)) == ("Cycle 2026", ["fit_a", "fit_b", "tests"])
    assert results.steps["tests"].options["arch"] == [1]
    assert results.steps["fit_a"].tables["statistics"][0]["last"] == "2010Q4"
    assert results.parameters == {
        "cycle": "2026",
        "lags": "[1]",
        "drivers": "[a, b]",
        "window": "{end: 2010}",
    }


def test_a_run_records_what_was_set_and_verifies_and_compares(spec):
    old, new = (spec.parent / name / "study" for name in ("old", "new"))
    assert (
        command("run", spec, "--out", old.parent, "--set", "cycle=2025", "--set", "drivers = [a]").exit_code
        == 0
    )
    assert command("run", spec, "--out", new.parent).exit_code == 0
    results = json.loads((old / "results.json").read_text())
    assert (results["data"]["main"]["file"], list(results["steps"])) == ("2025.csv", ["fit_a", "tests"])
    assert all("cycle = 2025; " in (old / name).read_text() for name in ("report.html", "report.tex"))
    assert command("verify", "--strict", old).output.splitlines()[-1] == "Verified."
    assert command("render", old).exit_code == 0
    assert "parameters.cycle" in command("compare", old, new).output

    manifest = json.loads((old / "manifest.json").read_text())
    manifest["settings"]["cycle"] = "2024"
    (old / "manifest.json").write_text(json.dumps(manifest))
    assert command("verify", old).exit_code == 1


def test_python_sets_them_too(spec):
    assert estimation.run(spec, parameters={"cycle": 2025}).title == "Cycle 2025"


def test_each_of_several_specs_takes_the_settings_that_it_declares(spec):
    (spec.parent / "plain.yaml").write_text(
        "title: P\ndata: {main: {file: 2026.csv, time: quarter}}\nsteps: {d: {kind: describe, series: y}}"
    )
    assert command("lint", spec.parent, "--set", "cycle=2025").exit_code == 0
    assert "2024.csv" in command("lint", spec.parent, "--set", "cycle=2024").output
    assert (
        str(command("lint", spec.parent, "--set", "cycel=2025").exception)
        == "No spec has a parameter 'cycel' to set. Did you mean 'cycle'?"
    )


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        (["cycel=1"], "There is no parameter 'cycel' to set. Did you mean 'cycle'?"),
        (["cycle"], "'--set cycle' lacks a name or a value."),
        (["cycle=1", "cycle=2"], "'--set' gives 'cycle' twice."),
        (["cycle=[1"], "Cannot set it to '[1'."),
        (["cycle=1\nother: 2"], "Cannot set it to"),
        (["lags=[0]"], "study.yaml:3"),
    ],
)
def test_a_bad_setting_is_refused(spec, settings, fault):
    done = command("lint", spec, *(f"--set={each}" for each in settings))
    assert done.exit_code
    assert fault in " ".join(f"{done.output} {done.exception}".split())


@pytest.mark.parametrize(
    ("declared", "fault"),
    [
        ("parameters: [1]", "Give each parameter a name and a value"),
        ("parameters: {a b: 1}", "Use letters, digits and '_' alone"),
        ("parameters: {a: }", "Give it a value."),
        ("parameters: {a: 1}\nrepeat: {a: [x]}", "'a' is also a list under 'repeat'."),
        ("parameters: {a: {b: 1}}\ndescription: <a.c>", "The parameter 'a' has no attribute 'c'."),
    ],
)
def test_a_bad_declaration_is_refused(declared, fault):
    spec = (
        f"title: T\n{declared}\ndata: {{main: {{time: quarter}}}}\nsteps: "
        f"{{d: {{kind: describe, series: y}}}}"
    )
    assert fault in faults_of(spec, main=economy())[0]
