"""What a user is told about a bad spec."""

import textwrap

import pytest

from estimation.errors import InputError
from estimation.spec.document import read_document
from tests.support import faults_of

HEAD = """\
title: Test
data:
  macro: {file: us_banking.csv, time: quarter}
steps:
"""


def test_every_fault_is_reported_at_once_with_its_line():
    faults = faults_of("""
        title: Test
        signifcance: 0.1
        data:
          macro:
            file: us_banking.csv
            time: quarter
            variables:
              gdp: log(real_gpd)
            labels: {gpd: GDP}
        steps:
          a: {kind: unit_roots, series: [gdp]}
          b: {kind: var, series: [gdp, cip], lags: 2, trnd: none}
          c: {kind: diagnostics, model: bb}
          d: {kind: johansen, series: [gdp, cpi], diff_lags: -1, deterministic: restricted_const}
    """)
    expected = [
        ("2: signifcance:", "Did you mean 'significance'?"),
        ("8: data.macro.variables.gdp:", "Did you mean 'real_gdp'?"),
        ("9: data.macro.labels.gpd:", "Did you mean 'gdp'?"),
        ("11: steps.a.kind:", "Did you mean 'unit_root'?"),
        ("12: steps.b.trnd:", "Did you mean 'trend'?"),
        ("12: steps.b.series[1]:", "Did you mean 'cpi'?"),
        ("13: steps.c.model:", "Did you mean 'b'?"),
        ("14: steps.d.diff_lags:", "at least 0 or 'lr', 'fpe', 'aic', 'bic' or 'hq', but found -1."),
        ("14: steps.d.deterministic:", "Did you mean 'restricted_constant'?"),
    ]
    assert len(faults) == len(expected)
    for start, end in expected:
        assert any(fault.startswith(start) and fault.endswith(end) for fault in faults), (start, faults)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("a: {kind: describe}", "5: steps.a: The key 'series' is missing"),
        ("a: {kind: describe, seris: [cpi]}", "Unknown key 'seris'. Did you mean 'series'?"),
        ("a: {kind: describe, series: [cpi, cpi]}", "'cpi' is listed twice"),
        pytest.param(f"a: {{kind: describe, series: {list(range(1001))}}}", "1,000 items at most", id="long"),
        ("a: {kind: describe, series: []}", "Expected a list of 1 or more"),
        ("a: {kind: describe, series: ['diff(cpi']}", "A ')' is missing."),
        ("a: {kind: var, series: [cpi], lags: two}", "Expected a whole number or 'lr', 'fpe'"),
        ("a: {kind: var, series: [cpi], lags: true}", "but found true"),
        ("a: {kind: panel, formula: cpi ~ m2, estimators: [fe]}", "This needs a panel"),
        ("a: {kind: describe, series: [cpi]}\nb: {kind: forecast, model: a}", "'a' is a describe step"),
        ("a: {kind: describe, series: [cpi]}\na: {kind: describe, series: [m2]}", "already set on line 5"),
        ("../a: {kind: describe, series: [cpi]}", "'../a' cannot be a name"),
        ("a: describe", "Expected a mapping"),
        ("a: {kind: describe, series: [cpi], title: !!python/name:os.system x}", "has no meaning here"),
        ("a: {kind: describe, series: [cpi]", "not valid YAML"),
        ("", "The spec has no steps"),
    ],
)
def test_one_mistake_gives_one_clear_fault(steps, message):
    (fault,) = faults_of(HEAD + textwrap.indent(steps, "  "))
    assert message in fault


def test_a_missing_file_is_named_beside_its_neighbour():
    (fault,) = faults_of(HEAD.replace("us_banking", "us_bankng") + "  a: {kind: describe, series: [cpi]}")
    assert fault.startswith("3: data.macro.file:")
    assert fault.endswith("Did you mean 'us_banking.csv'?")


def test_a_step_must_say_which_of_several_data_sets_it_means():
    two = HEAD.replace("steps:", "  other: {file: us_banking.csv, time: quarter}\nsteps:")
    (fault,) = faults_of(two + "  a: {kind: describe, series: [cpi]}")
    assert "Add the key 'data', to choose from macro or other" in fault


def test_blocks_that_need_each_other_are_refused():
    (fault,) = faults_of(
        HEAD + "  m: {kind: var, series: [cpi], lags: 1}\n  f: {kind: forecast, model: m, scenarios: [s]}\n"
        "scenarios:\n  s: {forecast: f}"
    )
    assert "goes in a circle" in fault


def test_a_newer_format_is_refused_without_further_faults():
    assert faults_of("format: 2\nnew_key: 1") == [
        "1: format: This release reads format 1. Upgrade estimation-workbench."
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_saved_on_windows_reads_the_same(encoding):
    document = read_document("title: Morosidad en España\r\nseed: 3\r\n".encode(encoding), "spec.yaml")
    assert document.root.plain() == {"title": "Morosidad en España", "seed": 3}
    assert document.locate(["seed"]) == ("seed", 2)


def test_codes_dates_and_the_word_no_stay_text():
    document = read_document(b"{a: 007, b: 2015-12-01, c: no, d: 2015-12, e: 1e3}", "spec.yaml")
    assert document.root.plain() == {"a": "007", "b": "2015-12-01", "c": "no", "d": "2015-12", "e": 1000.0}


def test_a_comma_inside_a_call_does_not_split_a_list():
    document = read_document(b"a: [x, 100 * diff(log(y), 4), where(x, 1, 0), 3, (open]", "spec.yaml")
    assert document.root.plain() == {"a": ["x", "100 * diff(log(y), 4)", "where(x, 1, 0)", 3, "(open"]}


def test_anchors_and_merges_work():
    document = read_document(b"a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}", "spec.yaml")
    assert document.root.plain()["b"] == {"x": 1, "y": 3}


LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAUGHS, "aliases expand to more than 200,000 values"),
        ("a: &a [*a]", "nests more than 30 levels"),
        ("a: " + "[" * 5000 + "]" * 5000, "nests more than 30 levels"),
        ("#" * 2**21, "bytes at most"),
        ("a:\n\tb: 1", "Indent with spaces"),
        ("- a", "A spec is a mapping"),
    ],
    ids=["aliases", "recursion", "nesting", "size", "tabs", "list"],
)
def test_a_document_past_a_limit_or_not_a_spec_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_document(text.encode(), "spec.yaml")
