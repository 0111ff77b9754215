import json

import numpy as np
import pandas as pd
import pytest

import estimation
from tests.reader import Report
from tests.runs import cycle
from tests.support import DATA, ROOT, codes, faults_of, run_spec, table

HISTORY, SHEET = cycle.economy(), cycle.banks("ABC", "2005Q4")
PLAIN = cycle.closing_ratio(SHEET, cycle.fitted(HISTORY), {"jobless": [8, 10], "rate": [4, 4]})
OFFICES = cycle.OVERLAY | {"series": "chargeoff_rate.all", "add": 0.02, "scenarios": "adverse"}
FEES = cycle.OVERLAY | {"series": "revenue_rate", "multiply": [0.5], "start": "2006Q2", "banks": "B"}


def run(top=None, **overlays):
    return run_spec(json.dumps(cycle.spec(overlays=overlays) | (top or {})), economy=HISTORY, banks=SHEET)


def test_the_result_with_and_without_each():
    results = run(Offices=OFFICES, Fees=FEES)
    rows = table(results, "capital", "overlays").set_index(["overlay", "scenario"])
    fees = -0.005 / 4 * 300 / 600
    assert rows.effect.to_dict() == pytest.approx(
        {
            ("Offices", "baseline"): 0,
            ("Offices", "adverse"): -0.01,
            ("Fees", "baseline"): fees,
            ("Fees", "adverse"): fees,
            ("All overlays", "baseline"): fees,
            ("All overlays", "adverse"): fees - 0.01,
        }
    )
    assert rows.largest_adjustment.tolist()[:4] == pytest.approx([0, 0.02, 0.005, 0.005])
    assert rows.without_overlay["All overlays", "adverse"] == pytest.approx(PLAIN)
    assert table(results, "capital", "system").car.iloc[-1] == pytest.approx(PLAIN + fees - 0.01)
    report = Report(results)
    shown = [f"{100 * (PLAIN + fees - 0.01):.2f}", f"{100 * PLAIN:.2f}", "−1.06"]
    assert report.table("summary-overlays")[-1][2:] == shown
    assert f"is {shown[1]}% instead of {shown[0]}%" in report.document.summary.points[0].text
    assert (
        "Fees. Multiplies revenue_rate by 0.5 from 2006Q2 for B, in the step capital. Offices are not in the "
        "data. "
        "Owner: Risk committee. Expires after 2999-12-31." in report.transcript()
    )


def test_the_standard_policy_fails_an_expired_overlay_and_warns_of_a_large_one():
    results = run(
        {"policy": str(ROOT / "specs/policies/standard.yaml")},
        Offices=OFFICES | {"expires": "2020-01-01", "add": 0.03},
    )
    broken = {check.name: check.status for check in results.checks if check.name.startswith("Overlays")}
    assert list(broken.values()) == ["fail", "warn"]
    assert "overlay_expired" in codes(results, "capital")
    assert table(results, "capital", "system").car.iloc[-1] == pytest.approx(PLAIN - 0.015)
    assert [point.label for point in Report(results).document.summary.points][:2] == [
        "Expired overlay",
        "Overlays",
    ]


def test_a_published_report_gives_the_total_but_not_whose_overlay_it_is(tmp_path):
    sheet = SHEET.assign(bank=["Northbank", "Southbank", "Westbank"])
    overlay = FEES | {"banks": "Southbank", "reason": "Southbank loses its fees"}
    document = cycle.spec(overlays={"Southbank fees": overlay}) | {"publication": True}
    folder = estimation.run(
        document, data={"economy": HISTORY, "banks": sheet}, out=tmp_path, formats=["html"]
    ).folder
    page = (folder / "report.html").read_text()
    assert ("All overlays" in page, "1 judgemental adjustment" in page, "Southbank" in page) == (
        True,
        True,
        False,
    )


def test_an_overlay_on_a_forecast_reaches_the_banks():
    overlay = cycle.OVERLAY | {"series": "losses", "add": [1, 3]}
    forecast = {"kind": "forecast", "model": "model", "horizon": 2, "scenarios": ["baseline", "adverse"]}
    runs = [
        run_spec(
            json.dumps(cycle.spec(models=["path"], steps={"path": forecast | own})),
            economy=HISTORY,
            banks=SHEET,
        )
        for own in ({}, {"overlays": {"More": overlay}})
    ]
    before, after = (table(each, "path", "forecasts")[["mean", "lower", "upper"]] for each in runs)
    np.testing.assert_allclose(after - before, np.tile([[1], [3]], (2, 3)))
    row = table(runs[1], "path", "overlays").iloc[1]
    assert (row.result_step, row.effect) == ("capital", pytest.approx(-0.01))


def test_an_overlay_on_npl_ratios():
    text = """
    title: T
    data:
      banks: {entity: bank, time: quarter, variables: {y: logit(npl_ratio / 100)}}
    steps:
      model: {kind: panel, formula: "y ~ lag(y, 1)", estimators: [fe]}
      path:
        kind: npl_projection
        model: model
        horizon: 2
        overlays:
          Floods: {series: npl_ratio, add: %s, banks: Bank 01, reason: R, owner: Credit, expires: 2999-01-01}
    """
    banks = pd.read_csv(DATA / "simulated_banks.csv").query("quarter >= '2015'")
    loans = banks[banks.quarter == "2019Q4"].set_index("bank").loans
    assert table(run_spec(text % 0.03, banks=banks), "path", "overlays").effect[0] == pytest.approx(
        0.03 * loans["Bank 01"] / loans.sum()
    )
    assert "for half a percentage point, add 0.005" in run_spec(text % 3, banks=banks).steps["path"].error


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"series": "chargeoff_rate.al"}, "Did you mean 'chargeoff_rate.all'?"),
        ({"banks": "Z"}, "projects no bank 'Z'"),
        ({"start": "2007"}, "lies outside the projection"),
        ({"add": 2}, "It is a fraction"),
    ],
)
def test_an_overlay_that_cannot_apply_fails_the_step(change, cause):
    assert cause in run(Offices=OFFICES | change).steps["capital"].error


def test_an_overlay_needs_its_reason_and_a_scenario_of_the_step():
    def faults(overlay):
        return " ".join(
            faults_of(json.dumps(cycle.spec(overlays={"O": overlay})), economy=HISTORY, banks=SHEET)
        )

    assert "'reason'" in faults({key: each for key, each in OFFICES.items() if key != "reason"})
    assert "not among the step's 'scenarios'" in faults(OFFICES | {"scenarios": "other"})
