"""`compare` splits the change in a result. The linear case is worked out stage by stage."""

import numpy as np
import pandas as pd
import pytest

import estimation
from estimation.runs.compare import compare_runs
from estimation.runs.compare.attribution import Question
from tests.runs import cycle
from tests.runs.desk import command

OLD = cycle.economy(24)
NEW = cycle.economy(28).assign(losses=lambda frame: frame.losses + 0.3 * (frame.index == 20))
FIRST, SECOND = {"jobless": [8, 10], "rate": [4, 4]}, {"jobless": [9, 12], "rate": [2, 2]}


def overlay(size):
    return {"Offices": cycle.OVERLAY | {"series": "chargeoff_rate.all", "add": size}}


def stored(folder, spec=None, economy=OLD, names="ABC", **keys):
    data = {"economy": economy, "banks": cycle.banks(names, economy.quarter.iloc[-1], **keys)}
    return estimation.run(spec or cycle.spec(), data=data, out=folder, formats=["json"]).folder


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("a"), cycle.spec(overlays=overlay(0.01)))


@pytest.fixture(scope="module")
def second(tmp_path_factory):
    spec = cycle.spec("losses ~ jobless", SECOND, revenue_rate=0.015, overlays=overlay(0.004))
    return stored(tmp_path_factory.mktemp("b"), spec, NEW, "BCD", capital=1.1)


def parts(first, second):
    return compare_runs(first, second, Question()).explanation.results[0].parts


def test_each_part_is_the_step_between_two_results_worked_out_by_hand(first, second):
    ratio, then, now = cycle.closing_ratio, cycle.banks("BC", ""), cycle.banks("BC", "", 1.1)
    old, revised, new = cycle.fitted(OLD), cycle.fitted(NEW[:24]), cycle.fitted(NEW, ["jobless"])
    levels = [
        ratio(cycle.banks("ABC", ""), old, FIRST, overlay=0.01),
        ratio(cycle.banks("ABC", ""), old, FIRST),
        ratio(then, old, FIRST),
        ratio(then, revised, FIRST),
        ratio(now, revised, FIRST),
        ratio(now, new, FIRST),
        ratio(now, new, SECOND),
        ratio(now, new, SECOND, 0.015),
        ratio(cycle.banks("BCD", "", 1.1), new, SECOND, 0.015),
        ratio(cycle.banks("BCD", "", 1.1), new, SECOND, 0.015, 0.004),
    ]
    steps = np.diff(levels)
    explanation = compare_runs(first, second, Question()).explanation
    result = explanation.results[0]
    assert result.parts == pytest.approx(
        {
            "Banks covered": steps[1] + steps[7],
            "Revised history": steps[2],
            "New data": steps[3],
            "Re-estimated or changed models": steps[4],
            "Scenario": steps[5],
            "Assumptions": steps[6],
            "Overlays": steps[0] + steps[8],
        }
    )
    assert (np.abs(steps) > 1e-6).all()
    assert (result.start, result.end) == pytest.approx((levels[0], levels[-1]))
    assert explanation.notes == ["Banks covered: 2 are in both runs; 1 bank left (A); 1 bank joined (D)."]


def test_the_command_prints_the_parts_and_their_order_and_draws_them(first, second, tmp_path):
    status, output = command("compare", first, second, "--out", tmp_path / "why.html")
    lines = [line.split() for line in output.splitlines()]
    assert (status, ["Assumptions", "0.25", "0.00"] in lines, "Order: run A's overlays" in output) == (
        0,
        True,
        True,
    )
    assert (tmp_path / "why.html").read_text().count("<img") == 2
    assert "Order:" not in command("compare", first, second, "--no-explain")[1]
    assert "Did you mean 'capital'?" in command("compare", first, second, "--step", "capitl")[1]
    assert "(Baseline)" in command("compare", first, second, "--scenario", "baseline")[1]


def test_one_change_is_one_part(first, tmp_path):
    found = parts(first, stored(tmp_path, cycle.spec(overlays=overlay(0.01), revenue_rate=0.02)))
    assert {name: size for name, size in found.items() if size} == pytest.approx({"Assumptions": 0.005})


def test_a_rebased_index_keeps_its_growth(tmp_path):
    def run(name, periods, base):
        economy = cycle.economy(periods).assign(
            prices=lambda frame: base * 1.02**frame.index * np.exp(frame.rate / 99)
        )
        last = economy.prices.iloc[-1]
        spec = cycle.spec("losses ~ jobless + growth(prices)")
        for scenario, rise in (("baseline", 1.01), ("adverse", 0.9)):
            spec["scenarios"][scenario]["values"] = {
                "jobless": [6, 6],
                "prices": [last * rise, last * rise**2],
            }
        return stored(tmp_path / name, spec, economy)

    found = parts(run("a", 24, 100), run("b", 28, 250))
    assert abs(found.pop("Re-estimated or changed models")) > 1e-6
    assert list(found.values()) == pytest.approx([0] * 6, abs=1e-12)


def test_a_new_driver_that_the_old_scenario_lacks_joins_two_parts(first, tmp_path):
    spec = cycle.spec("losses ~ jobless + oil", overlays=overlay(0.01))
    for scenario in spec["scenarios"].values():
        scenario["values"]["oil"] = [1, 2]
    explanation = compare_runs(
        first, stored(tmp_path, spec, OLD.assign(oil=OLD.rate**2)), Question()
    ).explanation
    assert [name for name, size in explanation.results[0].parts.items() if size] == [
        "Re-estimated or changed models and scenario"
    ]
    assert "gives no value of oil" in explanation.notes[0]


@pytest.mark.parametrize(
    ("names", "step", "cause"), [("D", "capital", "no bank in common"), ("ABC", "other", "Run A has no")]
)
def test_runs_that_are_too_unlike(first, tmp_path, names, step, cause):
    spec = cycle.spec()
    spec["steps"][step] = spec["steps"].pop("capital")
    comparison = compare_runs(first, stored(tmp_path, spec, names=names), Question())
    assert (
        comparison.explanation,
        "too unlike" in comparison.caveats[0],
        cause in comparison.caveats[0],
    ) == (None, True, True)


def test_a_panels_new_rows_and_its_refit_are_told_apart(tmp_path):
    random = np.random.default_rng(0)
    rows = pd.DataFrame(
        {"bank": np.repeat(list("ABCDE"), 28), "quarter": np.tile(NEW.quarter, 5), "loans": 1.0}
    )
    rows["y"] = -3 + random.normal(0, 0.3, len(rows))
    spec = {
        "title": "T",
        "data": {"banks": {"entity": "bank", "time": "quarter", "variables": {"z": "logit(logistic(y))"}}},
        "steps": {
            "model": {"kind": "panel", "formula": "z ~ lag(z, 1)", "estimators": ["pols"]},
            "path": {"kind": "npl_projection", "model": "model", "horizon": 1},
        },
    }
    old = rows[rows.quarter <= "2005Q4"]

    def projected(fitted_on, start):
        wide = fitted_on.pivot(index="quarter", columns="bank", values="y").to_numpy()
        line = np.polyfit(wide[:-1].ravel(), wide[1:].ravel(), 1)
        return np.mean(1 / (1 + np.exp(-np.polyval(line, start.groupby("bank").y.last()))))

    found = parts(
        *(
            estimation.run(spec, data={"banks": each}, out=tmp_path / name, formats=["json"]).folder
            for name, each in (("a", old), ("b", rows))
        )
    )
    assert found["New data"] == pytest.approx(projected(old, rows) - projected(old, old))
    assert found["Re-estimated or changed models"] == pytest.approx(
        projected(rows, rows) - projected(old, rows)
    )
