"""The papers' examples make economic sense."""

from pathlib import Path

import pytest

from tests.support import run_spec, table

SPECS = Path(__file__).parents[1] / "specs"
STEPS = {
    "heterogeneous_panel": "projection",
    "vecx_stress": "stress",
    "sectoral_gmm": "capital",
    "market_and_credit": "losses",
    "systemic_stress": "stress",
}


def text(name):
    return (SPECS / f"{name}.yaml").read_text(encoding="utf-8").replace("policies/", "../specs/policies/")


@pytest.mark.parametrize(("name", "step"), STEPS.items())
def test_adverse_reaches_the_banks_and_the_baseline_is_calm(name, step):
    results = run_spec(text(name))
    system = table(results, step, "system").groupby("scenario")
    if "car" in system.obj:
        assert system.car.last().adverse < system.car.last().baseline - 0.005
    else:
        assert system.npl_ratio.max().adverse > 1.25 * system.npl_ratio.max().baseline
    assert "baseline_in_distress" not in {finding.code for _, finding in results.all_findings()}
    assert "fail" not in {check.status for check in results.checks}
    assert text(name).count("  - check: ") <= 2
