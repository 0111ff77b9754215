"""`--only`, `--watch` and `--open`."""

import json
import webbrowser
from dataclasses import replace

import pytest

from estimation.cli import running
from estimation.report import charts
from estimation.report.rendering import Rendering
from estimation.runs import runner
from estimation.runs.batch import run_specs
from estimation.runs.step_cache import StepCache
from estimation.runs.watching import edits
from tests.runs.desk import command, snapshot
from tests.support import DATA

SPEC = """
title: Losses
data:
  us:
    file: us.csv
    time: quarter
    variables: {growth: "100 * diff(log(real_gdp), 4)"}
    sample: {end: 2019Q4}
scenarios:
  adverse: {values: {growth: [-2, -3]}, start: 2020Q1}
steps:
  look: {kind: describe, series: [growth]}
  model: {kind: regression, formula: "chargeoff_ratio ~ lag(chargeoff_ratio, 1) + growth"}
  path: {kind: forecast, model: model, horizon: 2, scenarios: adverse}
checks:
  - {name: Long, step: look, table: summary, require: n_obs > 10}
"""


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "us.csv").write_bytes((DATA / "us_banking.csv").read_bytes())
    (tmp_path / "losses.yaml").write_text(SPEC, encoding="utf-8")
    return tmp_path / "losses.yaml"


def run(spec, *words):
    return command("run", spec, "--out", spec.parent / "out", "--formats", "junit", *words)


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_a_partial_run_has_the_same_numbers_says_what_it_is_and_leaves_the_whole_run_alone(spec):
    whole, partial = spec.parent / "out/losses", spec.parent / "out/losses.partial"
    assert run(spec)[0] == 0
    before = snapshot(whole)
    status, output = run(spec, "--only", "path")
    assert (status, snapshot(whole)) == (0, before)
    assert "Partial run." in output
    assert results(partial)["steps"] == {name: results(whole)["steps"][name] for name in ("model", "path")}
    assert results(partial)["steps_left_out"] == ["look"]
    assert results(partial)["unapplied_checks"][0]["reason"] == "The step 'look' is no part of this run."
    assert "This is a partial run" in (partial / "junit.xml").read_text(encoding="utf-8")
    assert command("verify", "--strict", partial)[0] == 0
    assert "is a partial run" in command("compare", whole, partial)[1]


def test_a_partial_run_spares_a_whole_one_that_has_its_name(spec):
    twin = spec.with_name("losses.partial.yaml")
    twin.write_text(SPEC, encoding="utf-8")
    run(twin)
    before = snapshot(spec.parent / "out/losses.partial")
    status, output = run(spec, "--only", "look")
    assert (status, snapshot(spec.parent / "out/losses.partial")) == (2, before)
    assert "does not replace this whole one" in output


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--only", "modle"], "There is no step 'modle' to run alone. Did you mean 'model'?"),
        (["--open"], "--open needs a report to open"),
        (["--watch", "--scheduler", "unused"], "--watch follows one spec on this machine"),
    ],
)
def test_what_is_refused(spec, words, cause):
    status, output = run(spec, *words)
    assert (status, cause in output) == (2, True)


@pytest.fixture
def watched(spec, monkeypatch):
    """Runs as `--watch` does, and gives the steps that ran and the figures that were drawn."""
    ran, drawn, cache, rendering = [], [], StepCache(), Rendering(("html",), drawings={})
    run_step, export = runner._run_step, charts.export
    monkeypatch.setattr(runner, "_run_step", lambda *given: ran.append(given[1].name) or run_step(*given))
    monkeypatch.setattr(charts, "export", lambda *given: drawn.append(given[0].key) or export(*given))

    def again(formats=()):
        del ran[:], drawn[:]
        asked = replace(rendering, formats=formats)
        (warm,) = run_specs([spec], spec.parent / "warm", asked, cache=cache)
        done = list(ran), list(drawn)
        (cold,) = run_specs([spec], spec.parent / "cold", Rendering(formats))
        hashes = [
            json.loads((each.folder / "manifest.json").read_bytes())["outputs"] for each in (warm, cold)
        ]
        assert hashes[0] == hashes[1]
        return done

    return again


@pytest.mark.parametrize(
    ("file", "old", "new", "steps"),
    [
        ("losses.yaml", "title: Losses", "title: Other", []),
        ("losses.yaml", "n_obs > 10", "n_obs > 1000", []),
        ("losses.yaml", "series: [growth]", "series: [chargeoff_ratio]", ["look"]),
        ("losses.yaml", "ratio, 1)", "ratio, 2)", ["model", "path"]),
        ("losses.yaml", "[-2, -3]", "[-2, -4]", ["model", "path"]),
        ("losses.yaml", "checks:", "expected_signs: {model: {growth: positive}}\nchecks:", ["model", "path"]),
        ("losses.yaml", "checks:", "significance: 0.1\nchecks:", ["look", "model", "path"]),
        ("losses.yaml", "gdp), 4)", "gdp), 1)", ["look", "model", "path"]),
        ("us.csv", "\n1992Q1,", "\n1992Q1,1", ["look", "model", "path"]),
    ],
)
def test_an_edit_reruns_what_it_reaches_and_gives_the_bytes_of_a_whole_run(
    spec, watched, file, old, new, steps
):
    watched()
    edit(spec.with_name(file), old, new)
    assert sorted(watched()[0]) == steps


def test_only_the_figures_that_changed_are_drawn_again(spec, watched):
    assert len(watched(("html",))[1]) > 2
    edit(spec, "series: [growth]", "series: [chargeoff_ratio]")
    assert watched(("html",))[1] == ["paths"]


def test_a_change_to_the_spec_or_its_data_ends_the_wait(spec):
    waits, changes = (
        [],
        [lambda: edit(spec, "Losses", "Other"), lambda: edit(spec.with_name("us.csv"), "Q1", "-Q1")],
    )

    def pause(_):
        waits.append(len(changes))
        assert len(waits) < 20
        if len(waits) % 4 == 3:
            changes.pop(0)()

    waiting = edits(spec, {}, None, pause)
    assert [(next(waiting), len(changes))[1] for _ in range(3)] == [2, 1, 0]


def test_watching_outlives_a_faulty_spec_and_opens_the_report_once(spec, monkeypatch):
    def typing(*_):
        for text in ("steps: [", SPEC, SPEC.replace("title: Losses", "title: Other")):
            spec.write_text(text, encoding="utf-8")
            yield

    opened = []
    monkeypatch.setattr(running, "edits", typing)
    monkeypatch.setattr(webbrowser, "open", lambda address: opened.append(address) or True)
    output = command("run", spec, "--out", spec.parent / "out", "--formats", "xlsx", "--watch", "--open")[1]
    assert (output.count("Waiting for an edit"), output.count("could not run")) == (3, 1)
    assert results(spec.parent / "out/losses")["title"] == "Other"
    assert opened == [(spec.parent / "out/losses/results.xlsx").as_uri()]
