import pytest

from estimation.kinds.banks.reverse_stress.present import present
from estimation.report.blocks import Figure
from estimation.report.charts import export
from estimation.report.view import StepView
from tests.kinds.banks.shared.support import BANKS, message, steady, stress, with_history
from tests.support import codes, shown, table

RULE = "dynamic_provisions: {when: growth(npl_firms) > 0.1}"


def reverse(options="", banks=BANKS, rules=""):
    return stress(banks, options=rules, steps=f"reverse: {{kind: reverse_stress, model: stress, {options}}}")


def test_the_frontier_has_its_closed_form():
    # Earnings of 60 and the margin on new loans are used up by NPLs of 60 at 1.02 and of 50 at 0.51.
    frontier = table(reverse(), "reverse", "frontier")
    margin = (1400 * 0.01 + 1000 * 0.005) * ((1 + frontier.credit_growth) ** 3 - 1)
    expected = (1 + (60 + margin) / (60 * 1.02 + 50 * 0.51)) ** (1 / 3) - 1
    assert frontier.npl_growth.tolist() == pytest.approx(expected.tolist(), abs=1e-12)
    assert frontier.chosen.tolist() == [True] + [False] * 5


@pytest.mark.parametrize(
    ("target", "rules", "column", "value"),
    [("", "", "earnings", 0), ("", RULE, "earnings", 0), ("target_car: 0.08", "", "car", 0.08)],
)
def test_the_answer_fed_forward_meets_the_target(target, rules, column, value):
    results = reverse(f"credit_growth: 0.03, {target}", rules=rules)
    growth = float(table(results, "reverse", "frontier").npl_growth[0])
    forward = stress(values=steady(growth, 0.03), options=rules)
    assert table(forward, "stress", "system")[column].iloc[-1] == pytest.approx(value, abs=1e-9)
    assert table(forward, "stress", "banks").car.tolist() == pytest.approx(
        table(results, "reverse", "banks").query("scenario == 'reverse'").car
    )


def test_the_chosen_point_defaults_to_the_recent_growth_of_loans():
    results = reverse("credit_growth: [0, 0.05]", with_history(growth=1.02))
    assert table(results, "reverse", "frontier").query("chosen").credit_growth.item() == pytest.approx(0.02)
    assert table(results, "reverse", "system").loans.iloc[-1] == pytest.approx(2400 * 1.02**3)
    blocks = present(StepView("reverse", results))
    assert (
        "NPLs must grow by 19.5% a quarter to take the system's earnings to zero in 2020Q3" in blocks[0].text
    )
    curve = next(block for block in blocks if isinstance(block, Figure))
    assert b"Observed, last 3 quarters" in export(curve, ["svg"])["svg"]


def test_growth_of_loans_alone_can_breach_a_capital_target():
    results = reverse("target_car: 0.1, credit_growth: [0, 0.1], at: 0.1")
    assert table(results, "reverse", "frontier").outcome.tolist() == ["solved", "always_below"]
    assert "growing by 10% a period" in message(results, "reverse_no_solution", "reverse")
    assert set(table(results, "reverse", "banks").scenario) == {"adverse"}
    assert shown(results, "reverse-frontier")[2][:3] == ["10.00†", "None (b)", ""]


def test_earnings_that_no_npls_can_use_up():
    results = reverse("credit_growth: 0", BANKS.assign(ebt=[1500, 1000]))
    assert "even if every loan becomes non-performing" in message(results, "reverse_no_solution", "reverse")
    assert "no growth of NPLs takes" in present(StepView("reverse", results))[0].text


def test_a_buffer_that_lifts_earnings_above_zero_again_is_reported():
    rules = "dynamic_provisions: {when: growth(npl_firms) > 0.25, relief: 0.9}"
    results = reverse("credit_growth: 0", rules=rules)
    without = reverse("credit_growth: 0, dynamic_provisions: false", rules=rules)
    assert "reverse_not_unique" in codes(results, "reverse")
    assert "reverse_not_unique" not in codes(without, "reverse")
    lowest = [table(each, "reverse", "frontier").npl_growth[0] for each in (results, without)]
    assert lowest == pytest.approx([(1 + 60 / 86.7) ** (1 / 3) - 1] * 2)


def test_a_buffer_that_stops_makes_earnings_jump_past_zero():
    results = reverse("credit_growth: 0", rules="dynamic_provisions: {when: growth(npl_firms) < 0.25}")
    assert table(results, "reverse", "frontier").npl_growth[0] == pytest.approx(0.25)
    assert "jumps past zero" in message(results, "reverse_no_solution", "reverse")
