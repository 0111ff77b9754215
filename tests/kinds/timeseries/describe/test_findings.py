import pandas as pd
from numpy.testing import assert_allclose

from tests.kinds.timeseries.describe.cases import NAN, describe
from tests.kinds.timeseries.shared.printed import slugs
from tests.support import said


def test_a_series_without_values_is_flagged_and_not_drawn():
    report = describe(["lag(once, 3)", "lag(once, 2)"])
    assert said(report.results, "stats", "series_empty") == [
        "warning: lag(once, 3) has no value in the sample. Check the file and 'sample'."
    ]
    assert report.row("stats-summary", "once (t − 3)") == ["", "", "0", "", "", "", ""]
    assert [axes.title for axes in report.figure("stats-paths")] == ["once (t − 2)"]


def test_a_value_outside_the_sample_does_not_count():
    def findings(start):
        report = describe(["once", "credit", "rate"], data={"sample": {"start": start}})
        return [text.split()[1] for text in said(report.results, "stats", "series_empty")]

    assert findings("2005Q4") == []
    assert findings("2006Q1") == ["once"]


def test_with_no_values_at_all_there_is_a_table_but_no_figure():
    report = describe(["lag(once, 3)", "lag(twice, 4)"])
    assert len(said(report.results, "stats", "series_empty")) == 2
    assert slugs(report, "stats") == ["stats-summary"]


def test_one_value_of_one_unit_is_enough_in_a_panel():
    periods = pd.period_range("2019Q3", periods=2, freq="Q")
    frame = pd.DataFrame({"bank": list("AABB"), "npl": [NAN, NAN, 7.9, NAN]}, [*periods] * 2)
    report = describe(["npl", "lag(npl, 1)", "diff(npl)"], frame, {"entity": "bank"})
    (text,) = said(report.results, "stats", "series_empty")
    assert text.startswith("warning: diff(npl) has no value")
    drawn = [axes.of_kind("line")[0]["y"] for axes in report.figure("stats-paths")]
    assert_allclose(drawn, [[7.9, NAN], [NAN, 7.9]])
