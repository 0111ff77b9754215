import pytest

from tests.kinds.timeseries.impulse.cases import impulse
from tests.kinds.timeseries.shared.printed import figures
from tests.support import said


def test_five_draws_are_wanted_beyond_each_band():
    # 10% of 49 + 1 draws lie in each tail.
    assert said(impulse(draws=49, coverage=0.8).results, "shock", "few_draws") == []
    (text,) = said(impulse(draws=48, coverage=0.8).results, "shock", "few_draws")
    assert text.startswith("note: 80% bands from 48 draws rest on a few extremes")
    assert "at least 49," in text


@pytest.mark.parametrize(
    ("significance", "coverage", "enough"), [(0.05, 95, 199), (0.1, 90, 99), (0.3, 70, 33)]
)
def test_the_draws_wanted_follow_the_significance(significance, coverage, enough):
    def findings(draws):
        report = impulse(draws=draws, significance=significance, bands="percentile", horizon=1)
        return said(report.results, "shock", "few_draws")

    assert findings(enough) == []
    assert findings(enough - 1) == [
        f"note: {coverage}% bands from {enough - 1} draws rest on a few extremes, and change with the seed. "
        f"Set 'draws' to at least {enough}, and to several times that for a final report."
    ]


def test_no_draws_give_no_bands_and_no_note_but_one_draw_is_few():
    report = impulse(draws=0)
    assert said(report.results, "shock", "few_draws") == []
    assert "bands" not in figures(report)["shock-responses"].note
    (text,) = said(impulse(draws=1, coverage=0.995).results, "shock", "few_draws")
    assert text.startswith("note: 99.5% bands from 1 draw ")
    assert "at least 1,999," in text
