from functools import cache

import pytest
from jsonschema import Draft7Validator

from estimation.spec.document import read_document
from estimation.steps.registry import KINDS
from scripts import schemas
from scripts.write_reference import generated
from tests.report.verdicts import EVERYTHING
from tests.runs.checks.studies import results_of
from tests.support import ROOT

SPECS = sorted([*(ROOT / "specs").glob("*.yaml"), *(ROOT / "tests" / "reference").rglob("*.yaml")])
SHORTHAND = """
title: 2030
repeat:
  book: {retail: {lags: 2, methods: [fe], trend: none}, corporate: null}
data:
  d: {file: a.csv, time: year, sample: {start: 2005}, where: {Sector: [1, b]}, join: macro}
scenarios:
  typed: {values: {gdp: [1, 2], oil: last}}
  read: {file: s.csv, time: [year, quarter]}
steps:
  var_<book>: {kind: var, series: gdp, lags: <book.lags>, trend: <book.trend>}
  one: {kind: panel, formula: y ~ x, estimators: fe}
  some: {kind: panel, formula: y ~ x, estimators: <book.methods>}
  many: {kind: panel, formula: y ~ x, estimators: {fe: null, mg: {}, robust: {method: sgmm, steps: 1}}}
policy: standard.yaml
card: {tier: 1, limits: One limit}
checks: [{name: A, forbid: unstable_model}, {name: B, step: one, table: t, where: {lag: 1}, require: p > 0}]
waivers: [{check: A, reason: Known, expires: 2030-06-30}]
"""


@cache
def validator(make):
    return Draft7Validator(make())


def complaints(text, make=schemas.spec_schema):
    written = read_document(text.encode(), "spec.yaml").root.plain()
    return [f"{error.json_path}: {error.message}" for error in validator(make).iter_errors(written)]


@pytest.mark.parametrize("make", [schemas.spec_schema, schemas.policy_schema, schemas.results_schema])
def test_the_schemas_are_valid(make):
    assert Draft7Validator(Draft7Validator.META_SCHEMA).is_valid(make())


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_shipped_specs_are_accepted(spec):
    assert complaints(spec.read_text(encoding="utf-8")) == []


def test_every_shorthand_is_accepted():
    assert complaints(SHORTHAND) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("kind: var,", "kind: vars,"),
        ("series: gdp", "serie: gdp"),
        ("series: gdp, ", ""),
        ("lags: <book.lags>", "lags: two"),
        ("estimators: fe}", "estimators: fee}"),
        ("steps: 1", "steps: 3"),
        ("join: macro", "join: {a: b}"),
        ("oil: last", "oil: first"),
        ("2030-06-30", "June"),
        ("policy:", "policies:"),
    ],
)
def test_a_mistake_is_refused(right, wrong):
    assert len(complaints(SHORTHAND.replace(right, wrong))) >= 1


def test_a_policy_has_its_own_schema():
    policy = (ROOT / "specs" / "policies" / "standard.yaml").read_text(encoding="utf-8")
    assert complaints(policy, schemas.policy_schema) == []
    assert len(complaints(policy.replace("kind: johansen", "step: rank"), schemas.policy_schema)) == 1


def test_results_follow_their_schema(tmp_path):
    stored = results_of("checks: [{name: A, forbid: unstable_model}]", tmp_path).model_dump(mode="json")
    is_valid = validator(schemas.results_schema).is_valid
    assert is_valid(stored)
    assert is_valid(EVERYTHING.model_dump(mode="json"))
    assert not is_valid(stored | {"format": 2})
    assert not is_valid(stored | {"checks": [{"name": "A", "status": "fine"}]})


def test_every_kind_and_key_is_documented():
    definitions = schemas.written_spec_schema()["definitions"]
    assert [kind for kind in KINDS if "description" not in definitions[f"step.{kind}"]] == []
    keys = [
        (name, key, each)
        for name, block in definitions.items()
        for key, each in block.get("properties", {}).items()
    ]
    assert [(name, key) for name, key, each in keys if key != "kind" and "description" not in each] == []


def test_the_committed_files_are_current():
    stale = [path for path, text in generated().items() if (ROOT / path).read_text(encoding="utf-8") != text]
    assert stale == [], "Run: python -m scripts.write_reference"


def test_no_two_blocks_share_a_name():
    """Pydantic would name each by its module's path, in the schema and in the reference's headings."""
    assert [name for name in schemas.spec_schema()["definitions"] if "__" in name] == []
