import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats import diagnostic
from statsmodels.stats.outliers_influence import variance_inflation_factor

from tests.kinds.timeseries.model_search.by_hand import economy
from tests.reader import Report
from tests.support import codes, run_spec, table

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def run(frame, formula="y ~ lag(y, 1) + a + d", options="", fit=""):
    steps = (
        f"fit: {{kind: regression, formula: '{formula}', {fit}}}, tests: "
        f"{{kind: diagnostics, model: fit, {options}}}"
    )
    return run_spec(f"title: T\ndata: {{main: {{time: quarter}}}}\nsteps: {{{steps}}}", main=frame)


def test_a_regressions_tests_agree_with_statsmodels(snapshot):
    frame = economy()
    results = run(frame, options="breusch_godfrey: [3], arch: [2]")
    x = sm.add_constant(np.column_stack([frame.y.shift(), frame.a, frame.d]))[1:]
    fit = sm.OLS(frame.y.to_numpy()[1:], x).fit()
    reset = diagnostic.linear_reset(fit, 3, use_f=True)
    expected = {
        "breusch_godfrey": diagnostic.acorr_breusch_godfrey(fit, 3)[:2],
        "arch": diagnostic.het_arch(fit.resid, 2)[:2],
        "breusch_pagan": diagnostic.het_breuschpagan(fit.resid, x)[:2],
        "white": diagnostic.het_white(fit.resid, x)[:2],
        "reset": (reset.statistic, reset.pvalue),
        "jarque_bera": sm.stats.jarque_bera(fit.resid)[:2],
    }
    found = table(results, "tests", "tests")
    assert list(found.test) == list(expected)
    assert found[["statistic", "p_value"]].to_numpy() == pytest.approx(np.array(list(expected.values())))
    assert table(results, "tests", "collinearity").vif.to_numpy() == pytest.approx(
        [variance_inflation_factor(x, at) for at in (1, 2, 3)]
    )
    report = Report(results)
    assert report.row("tests-residuals", "White")[1] == f"{expected['white'][1]:.3f}"
    assert report.transcript("tests") == snapshot


def test_each_failure_has_its_finding():
    frame = economy(200).assign(d=lambda each: each.a + 0.01 * each.c)
    frame["y"] += 2 * frame.a**2
    assert codes(run(frame, "y ~ a + d"), "tests") == [
        "residual_heteroskedasticity",
        "functional_form",
        "residuals_not_normal",
        "terms_collinear",
    ]
    results = run(economy(), "y ~ a")
    assert codes(results, "tests")[0] == "residual_autocorrelation"
    assert list(table(results, "tests", "tests").lag[:3]) == [1, 4, 2]


def test_what_does_not_apply_says_why():
    reasons = (
        table(run(economy(), "y ~ a", fit="ma: [1]"), "tests", "tests").set_index("test").reason.dropna()
    )
    assert list(reasons.index) == ["reset"]
    assert list(table(run(economy(12)), "tests", "tests").set_index("test").reason.dropna().index) == [
        "white"
    ]
    assert (
        run(economy(), options="lm: [1]")
        .steps["tests"]
        .error.startswith("'lm' and 'portmanteau' are for a VAR")
    )
