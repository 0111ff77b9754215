import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from tests.kinds.banks.shared.worked_accounts import CAR, NPL, ROA, assert_paths, messages, percents, printed
from tests.kinds.banks.shared.worked_earnings import (
    FLOWS,
    GROWTH,
    HISTORY,
    SHEETS,
    observed,
    run,
    steady,
    work_out,
)
from tests.reader import Report
from tests.support import table

ADVERSE = {"adverse": GROWTH["adverse"]}
LENDING = [-0.015, 0.012, 0.035]


def reverse(banks=HISTORY, model=None, **options):
    step = {"kind": "reverse_stress", "model": "stress", "credit_growth": [0.035, -0.015], "at": 0.012}
    step = {key: value for key, value in (step | options).items() if value is not None}
    return run(banks, ADVERSE, {"reverse": step}, **(model or {}))


def at(npl_growth, lending, digits=2):
    return work_out({"reverse": steady(npl_growth, lending)}, digits)


def to_zero_earnings(lending):
    """Earnings of 92 and the margin on new loans pay for (1 + g)⁴ − 1 times the cost of the opening NPLs."""
    margin = (2730 * 0.043 + 1455 * 0.019) / 4 * max((1 + lending) ** 4 - 1, 0)
    cost = SHEETS.npl_firms @ (0.85 + SHEETS.lending_rate / 4) + 58 * (0.45 + 0.057 / 4)
    return (1 + (92 + margin) / cost) ** (1 / 4) - 1


def past_growth(stock, history=HISTORY):
    total = history.groupby("period")[[f"{stock}_firms", f"{stock}_mortgage"]].sum().sum(axis=1)
    return (total["2019Q4"] / total["2018Q4"]) ** (1 / 4) - 1


def frontier_row(npl_growth, lending, digits=2):
    worked = at(npl_growth, lending)
    ratios = [worked.system("Reverse", each)[-1] for each in (NPL, ROA, CAR)]
    counts = [each[-1] for each in worked.counts("Reverse").values()]
    first, *others = percents([lending, npl_growth, *ratios], digits)
    return [first + "†" * (lending == 0.012), *others, *printed(counts, 0)]


def answer(report):
    items = (item for part in report.document.parts for item in part.items)
    return next(item.block.text for item in items if item.kind == "paragraph")


def slugs(report):
    blocks = [*report.document.tables(), *report.document.figures()]
    return {item.slug for item, _ in blocks if item.slug.startswith("reverse")}


@pytest.fixture(scope="module")
def report():
    return Report(reverse())


def test_the_whole_report(report, snapshot):
    assert report.transcript("reverse") == snapshot


def test_the_first_page_gives_the_chosen_point_and_the_recent_past(report):
    needed, loans, npl = percents([to_zero_earnings(0.012), past_growth("loans"), past_growth("npl")], 1)
    assert loans != npl
    assert answer(report) == (
        f"Reverse stress test. If loans grow by 1.2% a quarter, NPLs must grow by {needed}% a quarter to "
        "take "
        "the system's earnings to zero in 2020Q4. Over the 4 quarters to 2019Q4, loans grew by "
        f"{loans}% a quarter and NPLs by {npl}%."
    )
    assert (
        f"In reverse: if loans grow by 1.2% a quarter, NPLs must grow by {needed}%"
        in report.document.summary.result
    )


def test_the_frontier_is_in_order_of_lending(report):
    assert report.table("reverse-frontier")[1:] == [
        frontier_row(to_zero_earnings(each), each) for each in LENDING
    ]
    gaps = [at(to_zero_earnings(each), each).shortfall("Reverse")[:, -1].sum() for each in LENDING]
    assert_allclose(table(report.results, "reverse", "frontier").shortfall, gaps)


def test_the_curve_has_lending_across_and_npls_up_in_percent(report):
    (panel,) = report.figure("reverse-frontier_curve")
    expected = {
        "Frontier": [LENDING, [to_zero_earnings(each) for each in LENDING]],
        "Chosen point": [[0.012], [to_zero_earnings(0.012)]],
        "Observed, last 4 quarters": [[past_growth("loans")], [past_growth("npl")]],
    }
    for label, points in expected.items():
        assert_allclose([panel[label]["x"], panel[label]["y"]], 100 * np.array(points))


def test_the_detail_is_of_the_chosen_point_alone(report):
    worked = at(to_zero_earnings(0.012), 0.012)
    assert report.table("reverse-system") == worked.system_table(money_digits=1)
    assert report.table("reverse-banks")[1:] == worked.banks_rows()
    assert report.table("reverse-shortfalls")[1:] == [
        worked.shortfall_row("Reverse", bank, 1) for bank in ("Birch", "Cedar")
    ]


def test_the_paths_and_the_bridge_set_the_chosen_point_beside_the_models_scenarios(report):
    worked = work_out(ADVERSE | {"reverse": steady(to_zero_earnings(0.012), 0.012)}, digits=2)
    assert report.table("reverse-bridge") == worked.bridge_table(FLOWS)
    # Three narrow panels show three times as many past periods as the five of the projection.
    for panel, ratio in zip(report.figure("reverse-paths"), (NPL, ROA, CAR), strict=True):
        assert_paths(panel, worked, ratio, observed()[ratio].tail(15))


def test_a_target_for_the_capital_ratio():
    def needed(lending):
        return brentq(lambda growth: at(growth, lending).system("Reverse", CAR)[-1] - 0.095, 0, 0.49)

    report = Report(reverse(target_car=0.095, digits=3, dynamic_provisions=False))
    assert report.table("reverse-frontier")[1:] == [frontier_row(needed(each), each, 3) for each in LENDING]
    assert f"by {needed(0.012):.1%} a quarter to take the system's capital ratio to 9.5% in" in answer(report)
    assert "No dynamic buffer is used." in report.transcript("reverse")


def test_past_growth_is_that_of_the_banks_that_were_there_at_both_ends():
    history = HISTORY.query("bank != 'Cedar' or period > '2018Q4'")
    loans, npl = percents(
        [past_growth(each, HISTORY.query("bank != 'Cedar'")) for each in ("loans", "npl")], 1
    )
    text = answer(Report(reverse(history, credit_growth=[0.035], at=None)))
    assert text.startswith(f"Reverse stress test. If loans grow by {loans}% a quarter")
    assert text.endswith(f"loans grew by {loans}% a quarter and NPLs by {npl}%.")


@pytest.mark.parametrize("periods", [4, 5])
def test_past_growth_needs_one_period_more_than_the_horizon(periods):
    report = Report(reverse(HISTORY.tail(4 * periods), at=None))
    lending = past_growth("loans") if periods == 5 else 0.035
    assert f"If loans grow by {lending:.1%} a quarter" in answer(report)
    assert ("Over the 4 quarters" in answer(report)) == (periods == 5)
    assert len(report.figure("reverse-frontier_curve")[0].marks) == (3 if periods == 5 else 2)


def test_no_growth_of_loans_can_be_chosen_and_one_point_makes_no_curve():
    report = Report(reverse(at=0, credit_growth=[0]))
    assert f"by 0.0% a quarter, NPLs must grow by {to_zero_earnings(0):.1%}" in answer(report)
    assert "reverse-frontier_curve" not in slugs(report)


def test_a_target_that_lending_alone_breaches():
    # With no losses at all, the capital ratio ends here when loans grow by 3.5% a quarter.
    unharmed = 554 / (4000 * 1.035**4 + 16 / 0.105)
    met, breached = (
        reverse(target_car=unharmed + gap, at=0.035, credit_growth=LENDING) for gap in (-1e-6, 1e-6)
    )
    assert messages(met, "reverse", "reverse_no_solution") == []
    (message,) = messages(breached, "reverse", "reverse_no_solution")
    assert message.startswith(
        f"With loans growing by 3.5% a period, the system's capital ratio ends at or below {unharmed:.2%} "
        "even if"
    )
    report = Report(breached)
    assert report.table("reverse-frontier")[-1] == ["3.50†", "None (b)", "", "", "", "", ""]
    assert answer(report).endswith("The target is breached even if NPLs halve every period.")
    assert slugs(report) == {"reverse-frontier", "reverse-frontier_curve"}
    (panel,) = report.figure("reverse-frontier_curve")
    assert np.isnan(panel["Frontier"]["y"]).tolist() == [False, False, True]
    assert "Chosen point" not in [each.label for each in panel.marks]
    assert "Where there is no solution, there is no line." in report.transcript("reverse")


def test_earnings_that_outlast_every_loan():
    # Loans of 4,185 shrink by 1.5% a quarter, and NPLs of 177 grow until they are all of them.
    highest = 0.985 * (4185 / 177) ** (1 / 4) - 1
    cost = -work_out({"all": steady(highest, -0.015)}, relief=0).total("All", "change")[-1]
    used_up, left = (
        reverse(
            SHEETS.assign(period="2019Q4", ebt=(cost + gap) / 4),
            credit_growth=[-0.015],
            at=None,
            dynamic_provisions=False,
        )
        for gap in (-0.1, 0.1)
    )
    assert messages(used_up, "reverse", "reverse_no_solution") == []
    (message,) = messages(left, "reverse", "reverse_no_solution")
    assert message.startswith(
        "With loans growing by -1.5% a period, the system's ROA stays above zero even if"
    )
    assert Report(left).table("reverse-frontier")[1][:2] == ["−1.50†", "None (c)"]


def test_a_jump_past_the_target_is_marked_with_the_banks_beyond_it():
    # The buffer stops between the answers for the middle and for the highest lending.
    stop = (to_zero_earnings(0.012) + to_zero_earnings(0.035)) / 2
    results = reverse(model={"dynamic_provisions": {"when": f"growth(npl_firms) < {stop}", "relief": 0.9}})
    expected = [frontier_row(max(stop, to_zero_earnings(each)), each) for each in LENDING]
    for row in expected[:2]:
        row[1] += "a"
    assert Report(results).table("reverse-frontier")[1:] == expected
    (message,) = messages(results, "reverse", "reverse_no_solution")
    assert message.startswith(
        "With loans growing by -1.5% or 1.2% a period, the system's ROA jumps past zero"
    )
    text = Report(results).transcript("reverse")
    assert [mark in text for mark in ("(a) The system jumps", "(b)", "(c)")] == [True, False, False]


def test_a_second_crossing_is_reported_only_where_the_buffer_starts_after_the_first():
    assert to_zero_earnings(0) + 0.02 < 0.18 < to_zero_earnings(0.2)
    buffer = {"when": "growth(npl_firms) > 0.18", "relief": 0.9}
    results = reverse(model={"dynamic_provisions": buffer}, at=0, credit_growth=[0.2])
    (message,) = messages(results, "reverse", "reverse_not_unique")
    assert message.startswith("With loans growing by 0% a period, the system's ROA is above zero again")
