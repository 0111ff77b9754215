import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.kinds.timeseries.describe.cases import FRAME, RATIOS, describe, moments
from tests.kinds.timeseries.shared.economy import dated
from tests.kinds.timeseries.shared.printed import block, figures


@pytest.fixture(scope="module")
def report():
    return describe(list(FRAME))


@pytest.fixture(scope="module")
def panel():
    periods = pd.period_range("2019Q3", periods=3, freq="Q")
    frame = pd.DataFrame({"bank": np.repeat(list("ABCD"), 3), "npl": RATIOS.ravel()}, [*periods] * 4)
    return describe("npl", frame.dropna(), {"entity": "bank"}, title="Bad loans", digits=2)


def test_series_as_printed(report, snapshot):
    assert report.transcript("stats") == snapshot


def test_a_panel_as_printed(panel, snapshot):
    assert panel.transcript("stats") == snapshot


def test_each_series_is_summed_up_over_its_own_span_with_decimals_that_suit_its_size(report):
    assert report.table("stats-summary")[1:] == [
        ["Policy rate", "2005Q2", "2006Q2", "5", *moments(FRAME.rate, 3)],
        ["Credit", "2005Q3", "2006Q1", "3", *moments(FRAME.credit, 0)],
        ["tiny", "2005Q2", "2006Q2", "5", *moments(FRAME.tiny, 5)],
        ["once", "2005Q4", "2005Q4", "1", "2.700", "", "2.700", "2.700"],
        ["twice", "2005Q3", "2006Q1", "2", *moments(FRAME.twice, 3)],
    ]


@pytest.mark.parametrize(
    ("largest", "text"), [(9999.5, "9,999.500"), (1e4, "10,000"), (3e-12, "0.0000000000")]
)
def test_decimals_go_at_ten_thousand_and_stop_at_ten(largest, text):
    assert describe("x", dated({"x": [0, largest, 0]})).row("stats-summary", "x")[-1] == text


def test_each_series_has_its_own_panel(report):
    for axes, name in zip(report.figure("stats-paths"), FRAME, strict=True):
        (line,) = axes.of_kind("line")
        assert line["x"] == [2005.25, 2005.5, 2005.75, 2006, 2006.25]
        assert_allclose(line["y"], FRAME[name])


def test_a_panel_is_summed_up_over_all_its_rows(panel):
    assert panel.row("stats-summary", "npl") == ["2019Q3", "2020Q1", "11", *moments(RATIOS, 2)]
    assert block(panel, "stats-summary").note.startswith("Over all units and periods")


def test_a_panel_is_drawn_as_its_median_between_the_outer_deciles(panel):
    (axes,) = panel.figure("stats-paths")
    (line,), (band,) = axes.of_kind("line"), axes.of_kind("band")
    assert_allclose(line["y"], [5.5, (3.1 + 4.7) / 2, (4.4 + 6.2) / 2])
    assert_allclose([band["lower"], band["upper"]], np.nanquantile(RATIOS, [0.1, 0.9], axis=0))


def test_a_thirteenth_series_starts_another_figure():
    names = [f"x{at}" for at in range(13)]
    report = describe(names, dated({name: FRAME.rate.to_numpy() + at for at, name in enumerate(names)}))
    assert [[axes.title for axes in report.figure(slug)] for slug in figures(report)] == [names[:12], ["x12"]]
