"""`percent`: the columns that become fractions as they are read."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.spec.expressions import Expression
from tests.reader import Report
from tests.support import DATA, codes, faults_of, quarters, run_spec, study_of, table

FRAME = pd.DataFrame(
    {"quarter": quarters(4), "NPL (%)": [2, 4, 5, 3], "Rate": [1.5, 2.5, 3.5, 4.5], "loans": 7}
)
SPEC = """
title: Units
data:
  d: {{time: quarter, columns: {{npl: NPL (%)}}, variables: {{twice: 2 * npl}}, {keys}}}
scenarios: {{{scenarios}}}
steps: {{summary: {{kind: describe, series: [npl, twice, rate, loans]}}}}
"""


def spec(keys="percent: [npl, rate]", scenarios=""):
    return SPEC.format(keys=keys, scenarios=scenarios)


def test_the_columns_are_divided_before_variables_are_made_and_the_report_says_so():
    results = run_spec(spec(), d=FRAME)
    assert_allclose(table(results, "summary", "summary")["mean"], [0.035, 0.07, 0.03, 7])
    assert "npl and rate divided by 100" in Report(results).row("data-reading", "d")[0]


def test_they_are_divided_once_when_aggregated():
    dataset = study_of(spec("percent: rate, frequency: annual, aggregate: sum"), d=FRAME).data["d"]
    assert_allclose(dataset.evaluate(Expression("rate")), [[0.12]])


def test_a_wide_files_values_can_be_in_percent():
    wide = pd.DataFrame({"bank": ["A", "B"], "2019": [5, 6], "2020": [7, 8]})
    text = "title: T\ndata: {d: {layout: wide, entity: bank, value: npl, percent: npl}}\n"
    dataset = study_of(text + "steps: {s: {kind: describe, series: npl}}", d=wide).data["d"]
    assert_allclose(dataset.evaluate(Expression("npl")), [[0.05, 0.07], [0.06, 0.08]])


@pytest.mark.parametrize("name", ["rat", "twice"])
def test_only_a_column_can_be_listed(name):
    assert name in faults_of(spec(f"percent: {name}"), d=FRAME)[0]


@pytest.mark.parametrize(("value", "is_flagged"), [(0.44, False), (0.46, True), (-6, True)])
def test_a_scenario_that_is_still_in_percent_is_pointed_out(value, is_flagged):
    scenario = f"adverse: {{values: {{rate: [0.05, {value}], loans: 1000}}}}"
    assert ("scenario_in_percent" in codes(run_spec(spec(scenarios=scenario), d=FRAME))) == is_flagged


def test_a_scenarios_file_takes_the_key_too(tmp_path):
    (tmp_path / "s.csv").write_text("quarter,rate\n2001Q1,6\n2001Q2,7\n")
    results = run_spec(
        spec(scenarios=f"s: {{file: {tmp_path / 's.csv'}, time: quarter, percent: rate}}"), d=FRAME
    )
    assert [row["value"] for row in results.scenarios["s"].paths] == [0.06, 0.07]
    assert "scenario_in_percent" not in codes(results)


@pytest.mark.parametrize(
    ("listed", "unit"), [("m3, m24, m120", "percent"), ("m3", "percent"), ("m3, m24, m120", "fraction")]
)
def test_a_yield_curve_is_divided_only_once(listed, unit):
    def factors(keys, unit):
        text = f"""
            title: Yields
            data: {{d: {{time: month, percent: [{keys}]}}}}
            steps:
              c: {{kind: yield_curve, maturities: {{m3: 3, m24: 24, m120: 120}}, phi: 0.94, unit: {unit}}}
        """
        return table(run_spec(text, d=pd.read_csv(DATA / "us_yields.csv").tail(9)), "c", "factors").level

    assert_allclose(factors(listed, unit), factors("", "percent"))
