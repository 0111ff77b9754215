import numpy as np
import pytest

from tests.kinds.timeseries.model_search.by_hand import (
    admitted,
    banks,
    economy,
    path,
    search,
    weights,
)
from tests.reader import Report

LABELS = "labels: {y: Losses, a: Unemployment}"
SPREAD = "scenarios: [adverse], horizon: 5"


def test_the_report_prints_the_candidates_that_were_worked_by_hand(snapshot):
    report, models = Report(search(SPREAD, data=LABELS)), admitted()
    w, best = weights(models), models[0].fit
    holds = np.array(["a" in each.terms for each in models])
    short = np.array([each.sums.get("a", 0) for each in models])
    long = short / [1 - each.fit.params.iloc[1:3].sum() for each in models]
    assert report.row("found-drivers", "Unemployment")[:5] == [
        "+",
        f"{100 * w @ holds:.0f}",
        f"{w @ short:.3f}",
        f"{w @ long:.3f}",
        f"{w @ long / (w @ holds):.3f}",
    ]
    assert report.row("found-rules", "A driver with the wrong sign") == [str(64 - len(models))]
    assert report.row("found-best-found", "Weight") == [*(f"{each:.3f}" for each in w[:5]), ""]
    assert (
        report.row("found-best-found", "Unemployment")[0]
        == f"{best.params['a']:.3f}*** ({best.bse['a']:.3f})"
    )
    (panel,) = report.figure("found-paths")
    last, paths = economy().y.iloc[-1], np.array([path(each) for each in models])
    assert panel["Adverse"]["y"] == pytest.approx([last, *w @ paths])
    assert panel["Observed"]["y"] == pytest.approx(list(economy().y))
    assert report.transcript("found") == snapshot


def test_searches_side_by_side_and_a_panel(snapshot):
    options = "title: Two searches, seasonal: true, max_p_value: 0.2, max_vif: 5, weights: equal"
    other = (
        f"other: {{kind: model_search, title: Two searches, formula: d ~ 1, drivers: {{a: any, c: any}}, "
        f"residual_tests: [jarque_bera], {SPREAD}}}"
    )
    later = (
        f"{other}\nahead: {{kind: forecast, model: found, {SPREAD}}}\ntests: "
        f"{{kind: diagnostics, model: found}}"
    )
    assert (
        Report(search(f"{options}, sample: {{exclude: [{{start: 2005, end: 2005}}]}}", later)).transcript(
            "found", "other", "ahead", "tests"
        )
        == snapshot
    )
    assert (
        Report(search(SPREAD, frame=banks(), drivers="drivers: {a: positive, c: any}")).transcript("found")
        == snapshot
    )
