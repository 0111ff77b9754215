import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.maths.validation.attribution import contributions
from tests.reader import Report
from tests.runs import cycle
from tests.support import codes, faults_of, run_spec, table

HISTORY, SHEET = cycle.economy(), cycle.banks("ABC", "2005Q4")
ADVERSE, B = {"jobless": [8, 10], "rate": [4, 4]}, cycle.fitted(cycle.economy())
REPORTED = cycle.closing_ratio(SHEET, B, ADVERSE)


def spec(capital=None, **keys):
    return cycle.spec(steps={"s": {"kind": "sensitivity", "result": "capital", **keys}}, **(capital or {}))


def run(document):
    return run_spec(json.dumps(document), economy=HISTORY, banks=SHEET)


@pytest.fixture(scope="module")
def results():
    assumptions = {"Revenue": {"key": "revenue_rate", "values": [0, 0.02]}}
    return run(
        spec(
            assumptions=assumptions, challengers={"Jobless alone": {"model": {"formula": "losses ~ jobless"}}}
        )
    )


def test_each_drivers_part_is_its_slope_times_its_gap(results):
    parts = table(results, "s", "gap").set_index("driver")
    expected = {"jobless": -B["jobless"] * (3 + 5) / 400, "rate": -B["rate"] * (1 + 1) / 400}
    assert parts.contribution.to_dict() == pytest.approx(expected)
    assert parts.contribution.sum() == pytest.approx(table(results, "s", "statistics").gap[0])


def test_each_variant_is_the_result_worked_out_again(results):
    found = table(results, "s", "variants").set_index(["name", "setting"]).value
    assert found.to_dict() == pytest.approx(
        {
            ("jobless", "75%"): cycle.closing_ratio(SHEET, B, ADVERSE | {"jobless": [7.25, 8.75]}),
            ("jobless", "125%"): cycle.closing_ratio(SHEET, B, ADVERSE | {"jobless": [8.75, 11.25]}),
            ("rate", "75%"): cycle.closing_ratio(SHEET, B, ADVERSE | {"rate": [3.75, 3.75]}),
            ("rate", "125%"): cycle.closing_ratio(SHEET, B, ADVERSE | {"rate": [4.25, 4.25]}),
            ("Revenue", "0"): REPORTED - 0.005,
            ("Revenue", "0.02"): REPORTED + 0.005,
            ("Jobless alone", ""): cycle.closing_ratio(SHEET, cycle.fitted(HISTORY, ["jobless"]), ADVERSE),
        }
    )


def test_variants_leave_the_other_steps_as_they_were(results):
    alone = run(cycle.spec())
    assert {name: results.steps[name] for name in alone.steps} == alone.steps


def test_the_report_shows_those_numbers(results):
    report = Report(results)
    assert report.row("s-variants", "As reported")[1] == f"{100 * REPORTED:.2f}"
    assert report.row("s-variants", "Revenue") == ["0", f"{100 * REPORTED - 0.5:.2f}", "−0.50"]
    assert report.row("s-gap", "jobless")[0] == f"−{B['jobless'] * 2:.2f}"
    assert "The largest driver of the gap to the baseline is jobless" in report.document.summary.result


def test_the_whole_presentation(results, snapshot):
    assert Report(results).transcript("s") == snapshot


def test_a_parameter_a_group_and_another_result():
    document = spec(
        {"revenue_rate": "<margin>"},
        table="banks",
        where={"bank": "B"},
        column="net_income",
        take="sum",
        drivers={"Both": ["jobless", "rate"]},
        assumptions={"Margin": {"parameter": "margin", "values": [0.03]}},
    )
    results = run(document | {"parameters": {"margin": 0.01}})
    assert table(results, "s", "variants").change.iloc[-1] == pytest.approx(300 * 0.02 / 2)
    assert table(results, "s", "gap").share.tolist() == pytest.approx([1])
    assert "B" not in table(results, "s", "statistics").result[0]


def test_a_shock_that_no_path_shows_is_a_part_of_its_own():
    overlay = cycle.OVERLAY | {"series": "chargeoff_rate.all", "add": 0.01, "scenarios": "adverse"}
    results = run(spec({"overlays": {"Offices": overlay}}, drivers=["jobless"]))
    parts = table(results, "s", "gap").set_index("driver").contribution
    assert list(parts.index) == ["jobless", "Other drivers", "The steps' own shocks"]
    assert (parts.iloc[-1], parts.sum()) == pytest.approx((-0.005, table(results, "s", "statistics").gap[0]))


def test_drivers_that_act_only_together_are_a_warning():
    results = run(spec({"other_loss_rate": "(jobless > 7) * (rate > 3.5) / 10"}))
    assert "drivers_interact" in codes(results, "s")


def test_a_search_is_not_fitted_again_but_follows_the_paths():
    document = spec()
    drivers = {"jobless": "any", "rate": "any"}
    search = {
        "formula": "losses ~ 1",
        "drivers": drivers,
        "required": list(drivers),
        "scenarios": ["adverse"],
        "horizon": 2,
    }
    document["steps"]["model"] = {"kind": "model_search", "data": "economy", **search}
    assert table(run(document), "s", "gap").contribution[0] == pytest.approx(-B["jobless"] * 8 / 400)


def test_a_variant_that_fails_or_changes_nothing_says_so():
    challengers = {
        "Broken": {"model": {"formula": "losses ~ nothing"}},
        "Idle": {"model": {"covariance": "robust"}},
    }
    results = run(spec(challengers=challengers, drivers=[]))
    assert (results.steps["s"].outcome, results.exit_status) == ("partly failed", 2)
    assert "Broken (challenger): The data set 'economy' has no column" in results.steps["s"].error
    assert "variant_without_effect" in codes(results, "s")
    assert Report(results).row("s-variants", "Broken")[1] == "Failed"


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"assumptions": {"Tax": {"key": "tax_rat", "values": [0.1]}}}, "Did you mean 'tax_rate'?"),
        ({"assumptions": {"Tax": {"key": "horizon", "values": [0]}}}, "steps.capital.horizon"),
        ({"assumptions": {"Tax": {"key": "horizon.x", "values": [1]}}}, "no key 'horizon.x'"),
        ({"assumptions": {"Tax": {"parameter": "tax", "values": [0.1]}}}, "There is no parameter 'tax'"),
        ({"challengers": {"Other": {"modl": {"covariance": "robust"}}}}, "Did you mean 'model'?"),
    ],
)
def test_lint_tries_every_key(keys, cause):
    assert cause in " ".join(faults_of(json.dumps(spec(**keys)), economy=HISTORY, banks=SHEET))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"result": "model"}, "Name a bank step or a forecast"),
        ({"column": "carr"}, "Did you mean 'car'?"),
        ({"table": "bridge"}, "no table of paths"),
        ({"scenario": "advers"}, "Did you mean 'adverse'?"),
        ({"drivers": ["jobles"]}, "Did you mean 'jobless'?"),
        ({"drivers": []}, "There is nothing to vary"),
    ],
)
def test_what_cannot_be_examined(keys, cause):
    assert cause in run(spec(**keys)).steps["s"].error


@given(st.integers(0, 2**32), st.integers(1, 5))
def test_the_parts_add_up_and_are_shapley_values_if_inputs_interact_in_pairs(seed, size):
    random, names = np.random.default_rng(seed), list("abcde"[:size])
    pairs, anything = random.normal(size=(size, size)), random.normal(size=2**size)

    def quadratic(chosen):
        flags = np.isin(names, list(chosen))
        return flags @ pairs @ flags

    def arbitrary(chosen):
        return anything[sum(2 ** names.index(name) for name in chosen)]

    assert np.sum(list(contributions(arbitrary, names).values())) / 2 == pytest.approx(
        anything[-1] - anything[0]
    )
    for name, steps in contributions(quadratic, names).items():
        before = [set(order[: order.index(name)]) for order in itertools.permutations(names)]
        shapley = sum(quadratic(each | {name}) - quadratic(each) for each in before) / math.factorial(size)
        assert np.mean(steps) == pytest.approx(shapley)
