"""Every shipped spec runs, passes its checks and fits the page."""

import html
import re

import pytest

import estimation
from estimation.report.document import build_document
from estimation.report.publication import without_units
from estimation.runs.stored import open_run
from tests.support import ROOT, compile_latex, needs_latex

SPECS = sorted((ROOT / "specs").glob("*.yaml"))


@pytest.fixture(scope="module", params=SPECS, ids=lambda spec: spec.stem)
def folder(request, tmp_path_factory):
    return estimation.run(request.param, out=tmp_path_factory.mktemp("out")).folder


@needs_latex
def test_the_report_fits_its_pages(folder):
    assert compile_latex(folder / "report.tex") == []


def test_the_report_can_be_published_without_any_bank(folder):
    banks = [f"Bank {number:02}" for number in range(1, 25)]
    results = without_units(open_run(folder).results.model_copy(update={"withheld_units": banks}))
    document = build_document(results)
    assert document.tables()
    assert not re.search(r"Bank \d\d", repr([results.steps, document.front, document.tables()]))


def test_the_run_is_complete_and_passes_its_checks(folder):
    results = open_run(folder).results

    assert results.exit_status == 0
    assert (results.card.owner, results.card.tier) == ("The estimation maintainers", "Example")
    assert all([results.card.purpose, results.card.assumptions, results.card.limits])
    assert "standard.yaml" in {check.policy for check in results.checks}
    assert any(check.status == "pass" for check in results.checks)
    assert "numerical_warning" not in {finding.code for _, finding in results.all_findings()}
    for step in results.steps.values():
        if "system" in step.tables:
            assert {"baseline", "adverse"} <= {row["scenario"] for row in step.tables["system"]}


def test_a_stress_test_gives_its_result_on_the_first_page(folder):
    results = open_run(folder).results
    document = build_document(results)
    tables = [item.block for item in document.headlines if item.kind == "table"]

    assert bool(tables) == any("system" in step.tables for step in results.steps.values())
    for table in tables[:1]:
        assert results.scenarios["adverse"].label in table.columns


def test_the_captions_that_the_manual_quotes_are_in_the_report(folder):
    sections = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8").split("\n## ")[1:]
    own = [section for section in sections if f"specs/{folder.name}.yaml" in section]
    if not own:
        pytest.skip("This spec follows none of the five papers")
    page = html.unescape((folder / "report.html").read_text(encoding="utf-8"))
    captions = "\n".join(re.findall(r"<figcaption>(.*)</figcaption>", page))
    assert [quoted for quoted in re.findall(r"\*([^*\n]+)\*", own[0]) if quoted not in captions] == []


def test_a_systemic_baseline_is_benign_and_its_adverse_scenario_is_worse(folder):
    step = next(
        (each for each in open_run(folder).results.steps.values() if each.kind == "bank_simulation"), None
    )
    if step is None:
        pytest.skip("This spec simulates no banks")
    baseline, adverse = (
        [row for row in step.tables["system"] if row["scenario"] == name][-1]
        for name in ("baseline", "adverse")
    )
    assert adverse["roa"] < 0 < baseline["roa"]
    assert adverse["car"] < baseline["car"] - 0.01
    assert {row["scenario"] for row in step.tables["rounds"] if row["event"] == "default"} == {"adverse"}


def test_adverse_reaches_the_banks_and_the_baseline_is_calm(folder):
    results = open_run(folder).results
    projections = [step.tables["system"] for step in results.steps.values() if "system" in step.tables]
    if not projections:
        pytest.skip("This spec projects no banks")
    for rows in projections:
        baseline, adverse = (
            [row for row in rows if row["scenario"] == name] for name in ("baseline", "adverse")
        )
        if "car" in rows[0]:
            assert adverse[-1]["car"] < baseline[-1]["car"] - 0.005
        else:
            assert max(row["npl_ratio"] for row in adverse) > 1.25 * max(row["npl_ratio"] for row in baseline)
    assert "baseline_in_distress" not in {finding.code for _, finding in results.all_findings()}
    assert (ROOT / "specs" / f"{folder.name}.yaml").read_text(encoding="utf-8").count("  - check: ") <= 2
