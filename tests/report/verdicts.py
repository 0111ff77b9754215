"""Results with one check of each outcome, and text that every format must escape."""

from estimation.report.rendering import Rendering, render
from estimation.results import CheckResult, DataSummary, ModelCard, Reading, Results, UnappliedCheck, Waiver

AWKWARD = "<b>R&D</b> 50% \\input{x} _$#"
PASSED = CheckResult(name="Fine", status="pass", step="model", rule="p > 0.05", found="p = 0.4")
FAILED = CheckResult(name=AWKWARD, status="fail", step="model", rule="modulus < 1", found="modulus = 1.25")
WARNED = CheckResult(name="Doubtful", status="warn", severity="warning", rule="rmse < 1", found="rmse = 3")
WAIVED = CheckResult(
    name="Excused",
    status="warn",
    rule="rank > 0",
    found="rank = 0",
    waiver=Waiver(reason="Under review", expires="2030-06-30", state="applied"),
)
CARD = ModelCard(
    owner="Risk & Co", tier="1", purpose="Projects losses", assumptions=["[Stable] mix"], limits=[AWKWARD]
)


def results_with(*checks, **fields):
    return Results(**{"title": "Study", "steps": {}, "checks": list(checks), "card": CARD} | fields)


def data_set(**fields):
    reading = Reading(format="csv", frequency="quarterly", rows_read=20)
    usual = {"file": "a.csv", "frequency": "quarterly", "first": "2016Q1", "last": "2020Q4", "n_rows": 20}
    return DataSummary(**usual | {"reading": reading} | fields)


EVERYTHING = results_with(
    PASSED,
    FAILED,
    WARNED,
    WAIVED,
    unapplied_checks=[UnappliedCheck(name="Idle", reason="No VAR.", policy="p.yaml")],
)


def written(results, folder, *formats):
    assert render(results, folder, Rendering.of(formats)) == ()
    return folder
