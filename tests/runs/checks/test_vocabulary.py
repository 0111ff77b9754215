"""Every run in the tests holds a step to what it declares. These also reach the branches that none takes."""

import copy
import re
from collections import Counter

import pytest

from estimation import catalogue
from estimation.runs.checks import vocabulary
from estimation.steps.registry import KINDS, finding_codes
from tests.runs.checks.studies import results_of
from tests.support import ROOT, note

SOURCE = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "estimation").rglob("*.py"))
DECLARED = re.findall(r'^(\w+) = FindingType\(\s*"(\w+)"', SOURCE, re.MULTILINE)


def test_each_finding_is_declared_once_and_as_the_catalogue_finds_it():
    assert [code for code, times in Counter(code for _, code in DECLARED).items() if times > 1] == []
    assert {code for _, code in DECLARED} == catalogue.finding_files().keys()
    assert SOURCE.count("FindingType(") == len(DECLARED) + 1  # The catalogue's stand-in for an unknown code.


def test_each_finding_is_raised_and_can_be_forbidden():
    raised = set(re.findall(r"(\w+)\.(?:note|warning|finding)\b", SOURCE))
    assert [code for constant, code in DECLARED if constant not in raised] == []
    of_kinds = set().union(*map(finding_codes, KINDS))
    assert [code for _, code in DECLARED if code not in of_kinds and not catalogue.is_general(code)] == []


def test_a_kind_raises_its_own_findings_those_of_shared_code_and_those_of_the_data():
    assert vocabulary.kinds_that_raise("too_many_instruments") == ["panel"]
    assert all(vocabulary.can_raise("var", [code]) for code in ("sample_trimmed", "values_undefined"))
    assert not vocabulary.can_raise("var", ["too_many_instruments", "scenario_overlaps_sample"])


@pytest.mark.parametrize(
    ("tables", "findings", "fault"),
    [
        ({"sumary": []}, [], "table sumary"),
        ({"summary": [{"series": "a", "meen": 1.0}]}, [], "column summary.meen"),
        ({"summary": [{"series": "a"}, {"series": "a"}]}, [], "keys that tell the rows of summary apart"),
        ({}, [note("unstable_model", "")], "finding unstable_model"),
    ],
)
def test_what_is_undeclared_is_a_defect(tables, findings, fault):
    with pytest.raises(AssertionError, match=fault):
        vocabulary.require_declared("describe", tables, findings)


def test_the_tests_hold_every_step_to_its_declarations_but_a_users_run_goes_on(monkeypatch, tmp_path):
    summary = copy.deepcopy(
        catalogue.tables_of("describe")["summary"]
    )  # Putting a column back would reorder them.
    del summary.columns["mean"]
    monkeypatch.setitem(catalogue.tables_of("describe"), "summary", summary)
    with pytest.raises(AssertionError, match=r"column summary\.mean"):
        results_of("", tmp_path)
    monkeypatch.delenv("ESTIMATION_DEBUG")
    assert results_of("", tmp_path).steps["summary"].status == "ok"
