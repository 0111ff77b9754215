"""The layouts of `lag_selection`, `var`, `diagnostics`, `granger` and `impulse`."""

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas

from estimation.report.blocks import Figure
from estimation.report.presentation import present_steps
from tests.kinds.timeseries.shared.var_specs import MODEL, on_us_data, on_values
from tests.maths.timeseries.var_samples import simulated
from tests.support import shown, table


@pytest.fixture(scope="module")
def results():
    return on_us_data(
        "order: {kind: lag_selection, series: [gdp, money, credit], max_lags: 6, exog: 'lag(oil, 1:2)'}",
        MODEL,
        "tests: {kind: diagnostics, model: model, lm: [1, 2], portmanteau: [2, 8]}",
        "causes: {kind: granger, model: model}",
        "shocks: {kind: impulse, model: model, draws: 200}",
    )


def blocks_of(results, step):
    return [block for each in present_steps(results) if each.views[0].name == step for block in each.blocks]


def drawn(results, step, key):
    (figure,) = (each for each in blocks_of(results, step) if isinstance(each, Figure) and each.key == key)
    canvas = Canvas()
    figure.draw(canvas)
    return canvas.axes


def test_preferred_lags_are_starred(results):
    rows = shown(results, "order-criteria")
    assert rows[1] == ["0", "", "1.02e−06", "−5.278", "−5.079", "−5.197"]
    assert rows[3] == ["2", "77.461", "1.58e−13", "−20.966", "−20.371*", "−20.724*"]


def test_stability_is_the_principal_table_and_gives_its_verdict(results):
    principal, *_ = blocks_of(results, "model")
    assert (principal.key, principal.supporting) == ("roots", False)
    assert principal.note.endswith("this one is not.")
    assert shown(results, "model-roots")[-1] == ["6", "0.266", "−0.101", "0.285"]
    (circle,) = drawn(results, "model", "unit_circle")
    assert [len(line.get_xdata()) for line in circle.lines] == [5, 1]


def test_each_equation_is_a_column(results):
    rows = shown(results, "model-coefficients")
    assert rows[0] == ["", "GDP", "M2", "Credit"]
    assert rows[1][:2] == ["GDP (t − 1)", "1.242*** (0.091)"]


def test_autocorrelation_tests_stand_side_by_side(results):
    assert shown(results, "tests-autocorrelation") == [
        ["Lag h", "LM", "p", "Q", "p", "Adj. Q", "p", "df"],
        ["1", "19.60**", "0.021", "", "", "", "", ""],
        ["2", "14.84*", "0.095", "n.a.", "", "n.a.", "", ""],
        ["8", "", "", "128.82***", "<0.001", "133.89***", "<0.001", "54"],
    ]
    assert "only from lag 3 on" in blocks_of(results, "tests")[0].note
    assert shown(results, "tests-distribution")[-1] == ["Doornik-Hansen", "81.323***", "6", "<0.001"]


def test_granger_rows(results):
    assert shown(results, "causes-tests")[1] == ["GDP", "M2", "4.975***", "0.008"]


def test_responses_of_logarithms_are_drawn_in_percent(results):
    panels = drawn(results, "shocks", "responses")
    assert (panels[1].get_title(), panels[6].get_ylabel()) == ("Shock to M2", "Credit\n(percent)")
    assert panels[6].lines[-1].get_ydata()[4] == pytest.approx(0.47923353)
    assert shown(results, "shocks-variance_shares")[4] == ["12", "90.5", "0.4", "9.1"]


def test_a_difference_of_logarithms_written_out_is_left_in_its_own_units():
    results = on_us_data(
        "m: {kind: var, series: log(loans) - log(m2), lags: 1}", "i: {kind: impulse, model: m, draws: 0}"
    )
    (panel,) = drawn(results, "i", "responses")
    assert panel.lines[-1].get_ydata()[0] == table(results, "i", "responses").estimate[0]


def test_a_large_system_is_drawn_over_several_figures():
    values = simulated(0, lag_matrices=0.5 * np.eye(6)[None])
    results = on_values(
        values,
        "m: {kind: var, series: [a, b, c, d, e, f], lags: 1}",
        "i: {kind: impulse, model: m, draws: 0}",
    )
    titles = [block.title for block in blocks_of(results, "i") if isinstance(block, Figure)]
    assert titles == [f"Impulse responses ({page} of 4)" for page in (1, 2, 3, 4)]


def test_a_model_without_lags_shows_its_coefficients():
    results = on_values(simulated(0), "m: {kind: var, series: [a, b], lags: 0}")
    assert [(block.key, block.supporting) for block in blocks_of(results, "m")] == [("coefficients", False)]
