"""Numbers and terms as they are printed."""

import pytest

from estimation.report import numbers
from estimation.report.blocks import Number
from estimation.report.labels import label
from tests.reader import text


@pytest.mark.parametrize(
    ("cell", "printed"),
    [
        (numbers.number(2.71828), "2.718"),
        (numbers.number(-0.27182, 4), "−0.2718"),
        (numbers.number(-0.0006), "−0.001"),
        (numbers.number(-0.0004), "0.000"),
        (numbers.number(-0.4, 0), "0"),
        (numbers.number(-100, 0), "−100"),
        (numbers.number(0), "0.000"),
        (numbers.number(9_999_999_999, 0), "9,999,999,999"),
        (numbers.number(1e10, 0), "1.00e+10"),
        (numbers.number(-4.567e11, mark="†", brackets="[]"), "[−4.57e+11]†"),
        (numbers.scientific(-0.000012346, 3), "−1.235e−05"),
        (numbers.in_percent(-0.12346, 2), "−12.35"),
        (numbers.in_percent(0.0731, 1, "†"), "7.3†"),
        (numbers.in_percent(0, 1), "0.0"),
        (numbers.integer(12345.6), "12,346"),
        (numbers.p_value(0.0456), "0.046"),
        (numbers.p_value(0.001), "0.001"),
        (numbers.p_value(0.00099), "<0.001"),
        (numbers.p_value(0), "<0.001"),
        (numbers.p_value(0.0099, 2), "<0.01"),
        (numbers.p_value(0.0456, 2), "0.05"),
        (numbers.p_value(0.00046, 4), "0.0005"),
    ],
)
def test_a_number_is_rounded_grouped_and_signed(cell, printed):
    assert str(cell) == printed


@pytest.mark.parametrize(
    ("value", "digits", "printed"),
    [
        (12.3456, 3, "12.346"),
        (0.0123, 3, "0.012"),
        (-0.00123, 3, "−0.0012"),
        (0.00094, 3, "0.00094"),
        (0.000996, 3, "0.0010"),  # Rounding up supplies the second figure.
        (0.0000123, 3, "0.000012"),
        (0.00000123, 3, "1.23e−06"),
        (0.00123, 1, "0.0012"),
        (0.000123, 1, "1.23e−04"),
        (0, 2, "0.00"),
    ],
)
def test_a_small_value_keeps_two_figures_for_up_to_three_more_decimals(value, digits, printed):
    assert str(numbers.significant(value, digits)) == printed


@pytest.mark.parametrize(
    ("p", "stars"),
    [(0, "***"), (0.0099, "***"), (0.01, "**"), (0.0499, "**"), (0.05, "*"), (0.0999, "*"), (0.1, "")],
)
def test_stars_are_those_that_the_note_promises(p, stars):
    assert numbers.stars(p) == stars
    assert numbers.STARS_NOTE == "***, ** and * mark significance at 1, 5 and 10 percent."


@pytest.mark.parametrize(
    ("cell", "printed"),
    [
        (numbers.estimate(-1.23456, 0.54321, 0.03), "−1.235** (0.543)"),
        (numbers.estimate(-1.23456, 0.54321, 0.3, 2), "−1.23 (0.54)"),
        (numbers.estimate(1.23456, 0.00042, 0.001), "1.2346*** (0.0004)"),
        (numbers.estimate(0.00002, 0.54321, 0.9), "0.000 (0.543)"),
        (numbers.estimate(0.0000123, 0.0000042, 0.004), "0.000012*** (0.000004)"),
        (numbers.estimate(0.00000123, 0.00000067, 0.07), "1.23e−06* (6.70e−07)"),
        (numbers.estimate(0.00042, None, None), "0.0004"),
        (numbers.estimate(0, 0.25, 1), "0.000 (0.250)"),
        (numbers.over_p_value(numbers.number(7.891, 2), 0.0194), "7.89 [0.019]"),
        (numbers.over_p_value(numbers.number(78.91, 1), 0), "78.9 [<0.001]"),
    ],
)
def test_a_coefficient_takes_the_decimals_that_its_standard_error_needs(cell, printed):
    assert text(cell) == printed


def test_a_missing_value_leaves_its_cell_empty():
    alone = (numbers.number, numbers.scientific, numbers.integer, numbers.tally, numbers.p_value)
    cells = [form(None) for form in alone]
    cells += [numbers.in_percent(None, 1), numbers.significant(None, 2), numbers.estimate(None, 0.2, 0.01)]
    assert [*cells, numbers.over_p_value(numbers.number(2.5), None)] == [None] * 9


def test_a_number_is_split_at_its_point_but_a_count_is_text():
    assert numbers.number(-1200.345, 1, mark="*", brackets="()") == Number("(−1,200", ".3)", "*")
    assert numbers.number(12, 0, brackets="()") == Number("(12", ")")
    assert numbers.over_p_value(None, 0.25).bottom == Number("[0", ".250]")
    assert (numbers.tally(1200), numbers.tally(0)) == ("1,200", "0")


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("gdp", "Real GDP"),
        ("gdp_gap", "gdp_gap"),
        ("trend()", "Trend"),
        ("trend", "Trend"),
        ("common_process", "Common process"),
        ("season_11", "Season 11"),
        ("growth(gdp)", "Growth of Real GDP"),
        ("growth(gdp, 4)", "4-period growth of Real GDP"),
        ("diff(gdp, 12)", "12-period change in Real GDP"),
        ("lag(growth(gdp, 4), 3)", "4-period growth of Real GDP (t − 3)"),
        ("lag(moving_mean(gdp, 4), 2)", "moving_mean(Real GDP, 4) (t − 2)"),
        ("during(2008Q4)", "Dummy, 2008Q4"),
        ("gdp:diff(log):season_2", "Real GDP × Δ Timber × Season 2"),
        ("log(log) / gdp", "log(Timber) / Real GDP"),
        ("diff(gdp) * diff(rate)", "diff(Real GDP) * diff(rate)"),
        ("diff(gdp - rate)", "Δ (Real GDP - rate)"),
        ("lag(rate / gdp, 2)", "(rate / Real GDP) (t − 2)"),
        ("lag(npl / loans, 2)", "NPL ratio (t − 2)"),
    ],
)
def test_a_term_reads_as_what_it_computes(term, words):
    assert label(term, {"gdp": "Real GDP", "log": "Timber", "npl / loans": "NPL ratio"}) == words


def test_the_users_label_comes_before_ours():
    assert label("const", {"const": "Intercept"}) == "Intercept"
