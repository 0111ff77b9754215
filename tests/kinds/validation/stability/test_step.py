"""The `stability` step, and the layouts of both validation steps."""

from functools import partial

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.report import charts
from estimation.report.blocks import Figure
from estimation.report.presentation import present_steps
from tests.kinds.validation.shared.specs import (
    VAR,
    VECM,
    banks,
    economy,
    message,
    panel,
    regression,
    validate,
)
from tests.support import REFERENCE_DATA, codes, run_spec, shown, table

stability = partial(validate, "stability")
QUICK = "draws: 199, first_origin: 2014Q1"


def test_the_statistic_and_its_date_are_those_of_gretl():
    """gretl 2022c, `qlrtest` after `ols ibo const ibo(-1) ide`: F(3, 48) = 7.27519 at 1983:1."""
    frame = pd.read_csv(REFERENCE_DATA / "danish_money.csv")
    results = stability(regression("ibo ~ lag(ibo, 1) + ide"), "first_origin: 1987Q1", frame)
    (test,) = table(results, "check", "tests").itertuples()
    assert (test.df, test.break_period) == (3, "1983Q1")
    assert test.statistic == pytest.approx(21.8255681687 / 3)


@pytest.mark.parametrize(
    "model", [VAR, VECM, regression("y ~ lag(y, 1) + x", "covariance: robust"), panel("mg")]
)
def test_recursive_coefficients_are_the_models_own_on_the_shorter_sample(model):
    frame, period = (banks(), "2006Q4") if "panel" in model else (economy(), "2014Q1")
    whole = stability(model, f"draws: 199, first_origin: {period}", frame)
    short = validate("backtest", model, "horizons: 99", frame[frame.quarter <= period])
    found = table(whole, "check", "recursive").query("period == @period")
    expected = table(short, "model", "coefficients")
    both = found.merge(expected, on=[key for key in ("equation", "term") if key in expected])
    assert len(both) >= len(expected) - ("panel" in model)
    assert_allclose(both.estimate_x, both.estimate_y)
    assert ((both.lower * both.upper > 0) == (both.p_value < 0.05)).all()
    assert ((both.upper - both.estimate_x) / both.std_error).between(2.0, 2.37).all()
    if model == VECM:
        assert_allclose(found.query("equation == 'ec1'").estimate, table(short, "model", "beta").estimate[1:])


@pytest.mark.parametrize("model", [VAR, regression("diff(y) ~ lag(y - z, 1) + x + during(2003Q1)")])
def test_a_break_is_found_and_dated_and_a_stable_model_passes(model):
    assert codes(stability(model, QUICK), "check") == []
    frame = economy()
    frame.loc[36:, "x"] *= -1
    results = stability(model, QUICK, frame)
    assert "from 2009Q1" in message(results, "structural_break")


def test_leaving_out_a_unit_is_the_fit_without_it_and_names_an_outlier():
    frame = banks()
    frame.loc[frame.bank == "B2", "x"] *= -1
    options = "draws: 199, first_origin: 2007Q1"
    results = stability(panel("[mg, sgmm, amg]"), options, frame)
    without = stability(panel("[mg]"), options, frame.query("bank != 'B2'"))
    whole, expected = (
        table(each, "model", "coefficients").query("term == 'x'").iloc[0] for each in (results, without)
    )
    found = table(results, "check", "influence").query("entity == 'B2' and term == 'x'").iloc[0]
    assert found.change_in_std_errors == pytest.approx(
        (expected.estimate - whole.estimate) / expected.std_error
    )
    assert message(results, "influential_unit").startswith("Without B2")
    assert "influential_unit" not in codes(without, "check")
    assert "no break test for 'sgmm'" in message(results, "test_not_applicable")
    assert "no break test for 'amg'" in message(results, "test_not_applicable")
    assert shown(results, "check-influence")[2][4] == "B2"


def test_a_unit_that_the_fit_cannot_do_without_is_reported():
    results = stability(panel("mg"), "draws: 199, first_origin: 2007Q1", banks(units=2))
    assert "without B0 and B1 (2 of 2 units)" in message(results, "refits_failed")


def test_repeated_steps_share_their_tables_and_every_figure_draws():
    spec = """
        format: 1
        title: Simulated
        data: {d: {file: d.csv, time: quarter, labels: {y: Losses}}}
        repeat: {s: [y, z]}
        steps:
          model_<s>: {kind: regression, formula: "<s> ~ lag(<s>, 1)"}
          back_<s>: {kind: backtest, model: model_<s>, first_origin: 2013Q1, crisis: {start: 2009, end: 2009}}
          stable_<s>: {kind: stability, model: model_<s>, draws: 199, first_origin: 2014Q1}
    """
    results = run_spec(spec, d=economy())
    together = {each.views[0].name: each.blocks for each in present_steps(results)}
    accuracy, tests = together["back_y"][0], together["stable_y"][0]
    assert [group.title for group in accuracy.body] == ["Losses", "z"]
    assert str(accuracy.body[1].rows[1][2]) == f"{table(results, 'back_z', 'accuracy').rmse[1]:.3f}"
    assert [row[0] for row in tests.body[0].rows] == ["Losses", "z"]
    figures = [
        block for name in ("back_y", "stable_y") for block in together[name] if isinstance(block, Figure)
    ]
    for figure in figures[1:3]:
        assert b"Losses" in charts.export(figure, ["svg"])["svg"]
