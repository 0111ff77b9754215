"""Sums and means across a panel's units, units kept by a rule, and the quarter of the year."""

import json

import numpy as np
import pandas as pd
import pytest

from estimation.spec.expressions import Expression
from tests.support import DATA, faults_of, quarters, run_spec, study_of, table

NAN = np.nan
BANKS = pd.DataFrame(
    {
        "bank": np.repeat(list("ABC"), 3),
        "quarter": quarters(3, "2015Q3") * 3,
        "loans": [100, 110, 120, 10, 20, 30, 200, 200, NAN],
        "ratio": [1, 2, 3, 12, NAN, 8, 4, 4, NAN],
    }
)


def spec(banks=None, **others):
    data = {"d": {"entity": "bank", "time": "quarter"} | (banks or {})} | others
    return json.dumps(
        {"title": "T", "data": data, "steps": {"s": {"kind": "describe", "data": "d", "series": "loans"}}}
    )


def dataset(**keys):
    return study_of(spec(keys), d=BANKS).data["d"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("unit_sum(loans)", [310, 330, 150]),
        ("unit_mean(ratio)", [17 / 3, 3, 5.5]),
        ("unit_weighted_mean(ratio, loans)", [1020 / 310, 1020 / 310, 4]),
        ("unit_weighted_mean(ratio, loans - 20)", [NAN, 900 / 270, 380 / 110]),
        ("unit_sum(loans > 50)", [2, 2, 1]),
        ("quarter()", [3, 4, 1]),
    ],
)
def test_values_worked_out_by_hand(expression, expected):
    np.testing.assert_allclose(dataset().evaluate(Expression(expression)), [expected] * 3)


def test_months_and_their_quarters():
    frame = pd.DataFrame({"bank": "A", "quarter": ["1969-11", "1969-12", "1970-01"], "loans": 1})
    data = study_of(spec(), d=frame).data["d"]
    assert [data.evaluate(Expression(each))[0].tolist() for each in ("month()", "quarter()")] == [
        [11, 12, 1],
        [4, 4, 1],
    ]
    assert "month() needs monthly data" in faults_of(spec({"variables": {"m": "month()"}}), d=BANKS)[0]


def test_a_unit_that_leaves_is_not_a_fall_in_lending():
    [finding] = dataset(variables={"total": "unit_sum(loans)"}).findings
    assert (finding.code, finding.level) == ("coverage_changes", "warning")
    assert "covers 2 to 3 units" in finding.message
    assert f"up to {200 / 330:.2%}, in 2016Q1" in finding.message
    assert not dataset(variables={"total": "unit_sum(loans)"}, sample={"end": "2015Q4"}).findings


def test_a_rule_judges_each_unit_in_its_last_period_and_sums_then_cover_those_kept():
    data = dataset(units={"keep_if": "size > 115"}, variables={"size": "loans", "total": "unit_sum(loans)"})
    assert (data.units, data.variable("total").values.tolist()) == (("A", "C"), [[300, 310, 120]])
    assert data.observations.reading.preparation[-1].detail.endswith("2 of 3 units. Left out: B")
    assert dataset(units={"keep_if": "loans > 115"}, sample={"end": "2015Q4"}).units == ("C",)


def test_a_unit_that_the_rule_cannot_judge_is_a_warning():
    data = dataset(units={"keep_if": "mean_if(loans, during(2016Q1)) > 1"})
    assert data.units == ("A", "B")
    assert "left out C" in next(each.message for each in data.findings if each.code == "rule_undecided")


@pytest.mark.parametrize(
    ("banks", "system", "cause"),
    [
        ({"units": {"keep_if": "loans"}}, None, "is not a condition"),
        ({"units": {"keep_if": "loans > 1e9"}}, None, "No unit meets"),
        ({"units": {"keep_if": "lons > 1"}}, None, "Did you mean 'loans'?"),
        ({"variables": {"n": "unit_sum(1)"}}, None, "a series that differs between its units"),
        ({}, {"collapse": {"data": "d", "series": {"x": "loans"}}}, "differs between units"),
        ({}, {"collapse": {"data": "d", "series": {"x": "unit_sum(lons)"}}}, "Did you mean 'loans'?"),
        ({}, {"collapse": {"data": "e", "series": {"x": "1"}}}, "There is no data set 'e'"),
        ({}, {"collapse": {"data": "d", "series": {"x": "1"}}, "time": "t"}, "`time` does not apply"),
        (
            {},
            {
                "collapse": {"data": "d", "series": {"x": "unit_sum(loans)"}},
                "variables": {"y": "unit_sum(x)"},
            },
            "needs a panel",
        ),
    ],
)
def test_faults(banks, system, cause):
    [fault] = faults_of(spec(banks, **({"system": system} if system else {})), d=BANKS)
    assert cause in fault


def test_a_collapsed_panel_is_modelled_and_projected_as_its_own_file_would_be():
    banks = pd.read_csv(DATA / "simulated_banks.csv")
    sums = banks.assign(bad=banks.npl_ratio * banks.loans).groupby("quarter")[["bad", "loans"]].sum()
    text = """
    title: T
    data:
      banks: {entity: bank, time: quarter, simulated: true}
      macro: {file: us_banking.csv, time: quarter}
      collapsed:
        collapse: {data: banks, series: {npl: "unit_weighted_mean(npl_ratio, loans)"}}
        join: macro
      summed: {time: quarter, join: macro, variables: {npl: bad / loans}}
    scenarios:
      slump: {data: macro, values: {unemployment: [7, 8, 9]}}
    repeat: {d: [collapsed, summed]}
    steps:
      model_<d>: {kind: regression, data: <d>, formula: "npl ~ lag(npl, 1) + unemployment"}
      path_<d>: {kind: forecast, model: model_<d>, horizon: 3, scenarios: [slump]}
    """
    results = run_spec(text, banks=banks, summed=sums)
    pd.testing.assert_frame_equal(
        *(table(results, f"path_{name}", "forecasts") for name in ("collapsed", "summed"))
    )
    assert (results.data["collapsed"].simulated, results.steps["path_collapsed"].simulated) == (True, True)
