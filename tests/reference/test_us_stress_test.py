"""The US stress test on each cycle's real data."""

import pandas as pd
import pytest

import estimation
from tests.support import DATA, ROOT

SPEC = ROOT / "specs" / "us_stress_test.yaml"


@pytest.mark.parametrize("cycle", [2025, 2026])
def test_the_manual_gives_the_results_and_the_published_figures_change_none(cycle):
    published = pd.read_csv(DATA / "us_stress_test" / str(cycle) / "published.csv")
    run = estimation.run(SPEC, parameters={"cycle": cycle})
    totals = run.table("federal_reserve", "totals").set_index("figure")
    losses, capital = 100 * totals.loc["Loan loss rate"][1:], 100 * totals.loc["Lowest CET1 ratio"][1:]
    cells = [losses.ours, losses.theirs, losses.mean_absolute_difference, capital.ours, capital.theirs]
    page = (ROOT / "docs" / "us-stress-test.md").read_text(encoding="utf-8")
    assert f"| {cycle} | {' | '.join(f'{cell:.1f}' for cell in cells)} |" in page
    crisis = run.table("crisis", "crisis_totals").iloc[0]
    assert f"{crisis['mean'] / 4:.1f}% of loans, against an outcome of {crisis.actual / 4:.1f}%" in page

    figures = published.select_dtypes("number")
    other = estimation.run(
        SPEC, parameters={"cycle": cycle}, data={"published": published.assign(**2 * figures)}
    )
    pd.testing.assert_frame_equal(other.table("capital", "banks"), run.table("capital", "banks"))
