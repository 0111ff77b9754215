"""What the reader of a `stability` step sees."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.vector_ar.vecm import VECM

from tests.kinds.panels.shared.printing import fixed, p_text, stars
from tests.kinds.validation.shared.simulated import banks, block, economy, panel, regression, validate, years
from tests.kinds.validation.stability.by_hand import chow, influence, rows, within
from tests.reader import Report
from tests.support import run_spec, table

stability = partial(validate, "stability")
QUICK = "draws: 199, first_origin: 2007Q3"
QUICK_PANEL = "draws: 199, first_origin: 2005Q3"


def assert_recursive(chart, fits, term, positions):
    """The line, the 90% band and the full sample's level are those of statsmodels' fits."""
    line, (band,) = chart["Estimate up to the period"], chart.of_kind("band")
    assert line["x"] == band["x"] == years(positions)
    assert_allclose(line["y"], [fit.params[term] for fit in fits])
    assert_allclose(
        np.transpose([band["lower"], band["upper"]]), [fit.conf_int(0.1).loc[term] for fit in fits]
    )
    assert_allclose(chart["Full sample"]["y"], fits[-1].params[term])


def assert_tested(report, position, statistics, dates, df):
    """A row of the table of tests, and its chart."""
    row, chart = report.table("check-tests")[1 + position], report.figure("check-break-dates")[position]
    test = table(report.results, "check", "tests").iloc[position]
    assert chart["F statistic"]["x"] == years(dates)
    assert_allclose(chart["F statistic"]["y"], statistics, rtol=1e-6)
    assert_allclose(chart["Critical value"]["y"], test.critical_value)
    assert (max(statistics) > test.critical_value) == (test.p_value < 0.1)
    assert row[2:] == [
        str(df),
        fixed(max(statistics), 2) + stars(test.p_value),
        fixed(test.critical_value, 2),
        p_text(test.p_value),
        str(pd.Period("2000Q1") + dates[np.argmax(statistics)]),
    ]


@pytest.fixture(scope="module")
def single():
    model = regression("y ~ lag(y, 1) + x + during(2002Q1)", "covariance: classical")
    return Report(stability(model, "trimming: 0.25, draws: 1199"))


@pytest.fixture(scope="module")
def sample():
    return rows(economy()).dropna().assign(event=lambda each: 1.0 * (each.quarter == "2002Q1"))


def test_a_regression(single, snapshot):
    assert single.transcript("check") == snapshot


def test_the_statistics_are_chows_between_the_trimmed_ends_with_the_dummy_held(single, sample):
    dates = range(8, 26)  # Each regime has at least ⌊0.25 × 31⌋ = 7 of the rows 1 to 31.
    assert_tested(
        single, 0, chow(sample.y, sample[["const", "y1", "x"]], sample.t, dates, sample.event), dates, 3
    )
    assert single.row("check-tests", "Arrears")[0] == "2000Q2 to 2007Q4"
    assert table(single.results, "check", "tests").held_terms[0] == "during(2002Q1)"


def test_the_critical_value_is_near_that_of_a_wild_bootstrap_that_rebuilds_the_lag(single, sample):
    fit = sm.OLS(sample.y, sample[["const", "y1", "x", "event"]]).fit()
    signs = np.random.default_rng(0).choice([-1, 1], (400, 31))
    paths = np.column_stack([np.full(400, sample.y1.iloc[0]), signs * fit.resid.to_numpy()])
    paths[:, 1:] += (fit.fittedvalues - fit.params.y1 * sample.y1).to_numpy()
    for t in range(1, 32):
        paths[:, t] += fit.params.y1 * paths[:, t - 1]
    const, x, t, event = sample[["const", "x", "t", "event"]].to_numpy().T
    maxima = [chow(y[1:], np.c_[const, y[:-1], x], t, range(8, 26), event).max() for y in paths]
    test = table(single.results, "check", "tests").iloc[0]
    assert np.mean(maxima > test.critical_value) == pytest.approx(0.1, abs=0.04)
    assert np.mean(maxima > test.statistic) == pytest.approx(test.p_value, abs=0.06)


def test_recursive_coefficients_start_at_a_third_of_the_sample(single, sample):
    terms = {"Constant": "const", "Arrears (t − 1)": "y1", "Lending": "x"}
    fits = [sm.OLS(sample.y[:n], sample[[*terms.values(), "event"]][:n]).fit() for n in range(10, 32)]
    charts = {chart.title: chart for chart in single.figure("check-recursive-1")}
    for title, term in terms.items():
        assert_recursive(charts[title], fits, term, range(10, 32))


def test_a_static_model_has_autocorrelated_draws_and_its_seasonal_dummies_are_not_drawn(single):
    report = Report(stability(regression("y ~ x", "seasonal: true"), QUICK))
    assert [chart.title for chart in report.figure("check-recursive-1")] == ["Constant", "Lending"]
    for words in ("the bootstrap's errors follow an AR(1)", "Seasonal dummies are not shown."):
        assert words in report.transcript("check")
        assert words not in single.transcript("check")
    assert "first and last 15% of the sample" in block(report, "check-tests").note
    assert "held constant" not in block(report, "check-tests").note


def test_each_equation_of_a_var_has_its_own_test_and_coefficients(sample):
    report = Report(stability("{kind: var, series: [y, z], lags: 1, exog: x}", f"{QUICK}, series: [z, y]"))
    terms, dates = ["y1", "z1", "const", "x"], range(6, 28)  # A regime needs one row more than its terms.
    for position, name in enumerate("zy"):
        assert_tested(report, position, chow(sample[name], sample[terms], sample.t, dates), dates, 4)
        fits = [sm.OLS(sample[name][:n], sample[terms][:n]).fit() for n in (30, 31)]
        for chart, term in zip(report.figure(f"check-recursive-{position + 1}"), terms, strict=True):
            assert_recursive(chart, fits, term, [30, 31])
    assert [block(report, f"check-recursive-{number}").supporting for number in (1, 2)] == [False, True]
    assert "VECM" not in block(report, "check-tests").note


@pytest.fixture(scope="module")
def vecm():
    model = "{kind: vecm, series: [y, z], diff_lags: 1, rank: 1, deterministic: constant}"
    return Report(stability(model, f"{QUICK}, series: y"))


def test_a_vecm(vecm, snapshot):
    assert vecm.transcript("check") == snapshot


def test_a_vecms_relation_and_loading_are_those_of_statsmodels(vecm):
    values = economy()[["y", "z"]].to_numpy()
    fits = [VECM(values[:n], k_ar_diff=1, deterministic="co").fit() for n in (31, 32)]
    (relation,), loading = vecm.figure("check-recursive-1-beta1"), vecm.figure("check-recursive-1")[0]
    assert (relation.title, loading.title) == ("z", "Error correction 1")
    assert_allclose(relation["Estimate up to the period"]["y"], [fit.beta[1, 0] for fit in fits])
    assert_allclose(loading["Estimate up to the period"]["y"], [fit.alpha[0, 0] for fit in fits])
    # Statsmodels divides the squares by the 30 rows, and the step by 30 − 4.
    margin = stats.t.isf(0.05, 26) * fits[1].stderr_beta[1, 0] * np.sqrt(30 / 26)
    assert relation.of_kind("band")[0]["upper"][1] == pytest.approx(fits[1].beta[1, 0] + margin)
    changes, dates = np.diff(values, axis=0), range(7, 28)
    design = np.column_stack([values[1:-1] @ fits[1].beta, changes[:-1], np.ones(30)])
    assert_tested(vecm, 0, chow(changes[1:, 0], design, range(2, 32), dates), dates, 4)
    assert set(table(vecm.results, "check", "recursive").equation) == {"y", "ec1"}


def outlying():
    """Lending works the other way in C, and D enters a year late."""
    frame = banks().query("bank != 'D' or quarter >= '2001Q1'")
    return frame.assign(x=frame.x.mask(frame.bank == "C", -frame.x))


@pytest.fixture(scope="module")
def panels():
    estimators = (
        "{Within: {method: fe, covariance: clustered}, mg: {formula: y ~ x}, "
        "dgmm: {gmm: 'lag(y, 2:3)', iv: x}}"
    )
    return Report(stability(panel(estimators), QUICK_PANEL, outlying()))


def test_a_panel(panels, snapshot):
    assert panels.transcript("check") == snapshot


def test_a_panels_break_is_a_shift_that_all_banks_share(panels):
    every = rows(outlying())
    lagged, dates = every.dropna(), range(5, 21)
    held = pd.get_dummies(lagged.bank)
    assert_tested(panels, 0, chow(lagged.y, lagged[["const", "y1", "x"]], lagged.t, dates, held), dates, 3)
    held, dates = pd.get_dummies(every.bank), range(3, 22)
    held = np.column_stack([held, held.mul(every.x, axis=0)])
    assert_tested(panels, 1, chow(every.y, every[["const", "x"]], every.t, dates, held), dates, 2)
    assert panels.table("check-tests")[3][-1] == "no test"


def test_a_panels_recursive_slopes_have_clustered_bands_or_normal_ones_for_gmm(panels):
    lagged = rows(outlying()).dropna()
    fits = [within(lagged[lagged.t <= t], ["y1", "x"]) for t in (22, 23)]
    for chart, term in zip(panels.figure("check-recursive-1"), ["y1", "x"], strict=True):
        assert_recursive(chart, fits, term, [22, 23])
    gmm = table(panels.results, "model", "coefficients").query("estimator == 'dgmm' and term == 'x'").iloc[0]
    (band,) = panels.figure("check-recursive-3")[1].of_kind("band")
    assert band["lower"][-1] == pytest.approx(gmm.estimate - stats.norm.isf(0.05) * gmm.std_error)


def test_the_influence_table_gives_the_range_without_each_bank_and_the_largest_change(panels):
    whole, without = influence(rows(outlying()).dropna(), ["y1", "x"])
    for row, term in zip(panels.table("check-influence")[1:3], ["y1", "x"], strict=True):
        estimates = [each[term] for each, _ in without.values()]
        _, bank, change = max((abs(each[term]), bank, each[term]) for bank, (_, each) in without.items())
        values = map(fixed, [whole[term], min(estimates), max(estimates)])
        assert row[1:] == [*values, bank, fixed(change, 2) + "†" * int(abs(change) > 1)]


def test_a_small_coefficient_keeps_two_figures_in_the_influence_table():
    frame = banks().eval("x = 1000 * x")
    report = Report(stability(panel("{fe: {covariance: clustered}}", "y ~ x"), QUICK_PANEL, frame))
    assert report.row("check-influence", "Lending")[0] == fixed(within(frame, ["x"]).params.x, 5)


def test_factor_models_say_how_they_are_tested_unless_they_have_no_test():
    def note(formula):
        results = stability(panel("[amg_i, ccemg]", formula), QUICK_PANEL, banks(4))
        return block(Report(results), "check-tests").note

    static, dynamic = note("y ~ x"), note("y ~ lag(y, 1) + x")
    for words in ("AMG-I is tested with its loadings free", "CCEMG's period means absorb", "In a panel the"):
        assert (static.count(words), dynamic.count(words)) == (1, 0)
    assert dynamic.count("has no test: with own lags and estimated factors") == 2


@pytest.mark.parametrize(("terms", "pages"), [(4, [4]), (12, [12]), (13, [12, 1])])
def test_over_twelve_coefficients_go_on_in_a_second_figure(terms, pages):
    frame = economy(48)
    report = Report(
        stability(regression(f"y ~ lag(x, 1:{terms - 1})"), "draws: 199, first_origin: 2011Q3", frame)
    )
    figures = [
        (item.slug, each.title) for item, each in report.document.figures() if "recursive" in item.slug
    ]
    title = "Recursive coefficients: Arrears"
    assert (
        figures
        == [("check-recursive-1", title), ("check-recursive-1-2", f"{title} (continued)")][: len(pages)]
    )
    assert [len(report.figure(slug)) for slug, _ in figures] == pages


def test_repeated_vecms_keep_their_relations_apart():
    spec = """
        title: Simulated
        repeat: {s: {z: {label: Prices}, w: {label: Wages}}}
        data: {d: {file: d.csv, time: quarter, variables: {w: 2 * z + x}}}
        steps:
          model_<s>: {kind: vecm, series: [y, <s>], diff_lags: 1, rank: 1}
          check_<s>: {kind: stability, model: model_<s>, series: y, draws: 199, first_origin: 2007Q3}
    """
    report = Report(run_spec(spec, d=economy()))
    figures = [
        (each.title, each.supporting) for item, each in report.document.figures() if "recur" in item.slug
    ]
    assert figures == [
        (f"Recursive coefficients: {name} ({heading})", False)
        for heading in ("Prices", "Wages")
        for name in ("y", "Cointegrating relation 1")
    ]
