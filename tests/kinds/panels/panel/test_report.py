"""What the reader of a `panel` step sees."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.kinds.panels.panel.cases import banks, difference_gmm, mean_group, pooled, ragged, run, with_slopes
from tests.kinds.panels.shared.grids import pesaran_cd
from tests.kinds.panels.shared.printing import fixed, p_text
from tests.reader import Report
from tests.support import run_spec, table

ONE_STEP = "{method: dgmm, steps: 1, gmm: 'lag(y, 2:3)', iv: x}"


def block(report, slug):
    found = [*report.document.tables(), *report.document.figures()]
    return {item.slug: each for item, each in found}[slug]


@pytest.fixture(scope="module")
def four():
    estimators = (
        "{pols: {covariance: clustered}, Within: {method: fe, bandwidth: 1},"
        " mg: {formula: 'y ~ lag(y, 1) + lag(x, 0:1) + w'}, ccemg: {formula: y ~ x}}"
    )
    return Report(run(estimators, ragged(), "y ~ g + lag(x, 0:1) + lag(y, 1:2)"))


@pytest.fixture(scope="module")
def fits():
    terms, long_enough = ["y1", "y2", "x", "x1", "g"], ragged().query("bank != 'E'")
    return (
        pooled(ragged(), terms),
        pooled(ragged(), terms, within=True, bandwidth=1),
        mean_group(long_enough, ["y1", "x", "x1", "w"]),
        mean_group(long_enough, ["x"], period_means=True),
    )


def test_four_estimators_side_by_side(four, snapshot):
    assert four.transcript("model") == snapshot


@pytest.mark.parametrize(
    ("stub", "term"),
    {
        "Arrears (t − 1)": "y1",
        "Arrears (t − 2)": "y2",
        "Growth": "g",
        "Lending": "x",
        "Lending (t − 1)": "x1",
        "w": "w",
        "Constant": "const",
    }.items(),
)
def test_coefficients_errors_and_stars_are_those_of_statsmodels(four, fits, stub, term):
    assert four.row("model-estimates", stub) == [fit.cell(term) if term in fit.b else "" for fit in fits]


def test_effects_are_sums_over_lags_and_long_runs_follow_by_the_delta_method(four, fits):
    pols, within, mg, ccemg = fits
    own = ("y1", "y2")
    assert four.table("model-effects")[1:] == [
        ["Persistence", pols.cell(*own), within.cell(*own), mg.cell("y1"), ""],
        ["Growth", pols.cell("g"), within.cell("g"), "", ""],
        ["Lending", *(fit.cell("x", "x1") for fit in fits[:3]), ccemg.cell("x")],
        ["w", "", "", mg.cell("w"), ""],
        ["Growth", pols.long_run("g", own=own), within.long_run("g", own=own), "", ""],
        [
            "Lending",
            *(fit.long_run("x", "x1", own=own) for fit in (pols, within)),
            mg.long_run("x", "x1"),
            ccemg.cell("x"),
        ],
        ["w", "", "", mg.long_run("w"), ""],
    ]


def test_cd_is_that_of_the_residuals_and_decides_unless_period_means_were_removed(four, fits):
    statistics = [pesaran_cd(fit.residuals)[0] for fit in fits]
    p_values = [p_text(2 * stats.norm.sf(abs(each))) for each in statistics]
    marks = ["†", "†", "†", ""]
    assert four.row("model-tests", "Pesaran CD") == [
        f"{fixed(each, 2)}{mark} [{p}]" for each, mark, p in zip(statistics, marks, p_values, strict=True)
    ]
    assert four.row("model-estimates", "CD p-value")[:3] == p_values[:3]
    weighted = four.row("model-tests", "Weighted CD")[3]
    assert weighted.endswith(f"† [{four.row('model-estimates', 'CD p-value')[3]}]")


def test_the_sample_table_accounts_for_every_row(four):
    # 4 × 22 + 20 + 6 = 114 rows. C's hole costs two where x is lagged. The mean groups leave out E.
    assert four.table("model-sample")[1:] == [
        ["Used", "100", "100", "101", "107"],
        ["Taken up by lags", "12", "12", "6", "0"],
        ["With missing values", "2", "2", "2", "1"],
        ["Left out by the estimator", "0", "0", "5", "6"],
        ["Used", "6", "6", "5", "5"],
        ["Left out", "0", "0", "1", "1"],
        ["Observations that each needs", "", "", "10", "9"],
        ["First", "2000Q3", "2000Q3", "2000Q2", "2000Q1"],
        ["Last", *["2005Q2"] * 4],
    ]
    assert four.row("model-estimates", "Observations") == ["100", "100", "101", "107"]
    assert four.row("model-estimates", "Banks") == ["6", "6", "5", "5"]


@pytest.mark.parametrize(("slug", "position"), [("model-units-mg", 2), ("model-units-ccemg", 3)])
def test_each_banks_row_is_its_own_regression(four, fits, slug, position):
    rows = [*fits[position].by_bank.iterrows(), ("Mean", fits[position].b)]
    assert four.table(slug)[1:] == [[name, *map(fixed, values)] for name, values in rows]


def test_the_dots_are_each_banks_effect_and_the_bar_is_the_effect_at_the_means(four, fits):
    mg, ccemg = fits[2].by_bank, fits[3].by_bank
    lending, rest = mg.x + mg.x1, 1 - mg.y1
    static = (ccemg.x, ccemg.x.mean())
    expected = {
        "Lending: short run": [(lending, lending.mean()), static],
        "Lending: long run": [(lending / rest, lending.mean() / rest.mean()), static],
        "w: short run": [(mg.w, mg.w.mean())],
        "w: long run": [(mg.w / rest, mg.w.mean() / rest.mean())],
    }
    panels = four.figure("model-spread")
    assert [panel.title for panel in panels] == list(expected)
    for panel in panels:
        for level, (effects, mean) in enumerate(expected[panel.title]):
            dots, bar = panel.of_kind("dots")[level], panel.of_kind("line")[level]
            assert_allclose(dots["x"], sorted(effects))
            assert_allclose(bar["x"], [mean, mean])
            assert set(np.round([*dots["y"], *bar["y"]])) == {level}


def test_the_stored_tables_hold_what_the_report_leaves_out(four, fits):
    statistics = table(four.results, "model", "statistics").set_index("estimator")
    assert_allclose(statistics.mean_correlation, [pesaran_cd(fit.residuals)[1] for fit in fits])
    assert list(statistics.n_periods) == [20, 20, 21, 22]
    assert statistics.largest_root["pols"] == pytest.approx(
        max(abs(np.roots([1, *-fits[0].b[["y1", "y2"]]])))
    )
    own = table(four.results, "model", "unit_effects").query("estimator == 'mg' and variable == 'x'")
    assert list(zip(own.entity, own.n_obs, strict=True)) == [*zip("ABCDF", [21, 19, 19, 21, 21], strict=True)]
    assert_allclose(own.persistence, fits[2].by_bank.y1)
    assert table(four.results, "model", "unit_effects").query("estimator == 'ccemg'").persistence.isna().all()


@pytest.mark.parametrize(("beyond", "triangles"), [(0.01, [-1.3, 2.9]), (-0.01, [])])
def test_banks_beyond_the_outer_fences_become_triangles_on_them(beyond, triangles):
    # The quartiles of 11 values are the 3rd and the 9th, 0.5 and 1.1. The fences lie 3 × 0.6 beyond them.
    slopes = [0.3, 0.5, 2.9 + beyond, 0.6, 0.75, -1.3 - beyond, 0.8, 0.95, 1.1, 1.4, 0.65]
    (panel,) = Report(run("mg", with_slopes(slopes), "y ~ x")).figure("model-spread")
    dots, *edges = panel.of_kind("dots")
    assert panel.title == "Lending"
    assert_allclose(dots["x"], sorted(slopes)[1:-1] if triangles else sorted(slopes))
    assert_allclose([edge["x"][0] for edge in edges], triangles)
    assert all(edge["y"] == [0] for edge in edges)


def test_the_fences_widen_to_hold_the_mean():
    slopes = [0.3, 0.5, 48.0, 0.6, 0.75, 0.2, 0.8, 0.95, 1.1, 1.4, 0.65]
    (panel,) = Report(run("mg", with_slopes(slopes), "y ~ x")).figure("model-spread")
    assert_allclose(panel.of_kind("dots")[1]["x"], np.mean(slopes))


def test_a_static_model_has_a_table_of_effects_only_if_a_variable_has_several_lags():
    frame = banks()
    assert "model-effects" not in Report(run("fe", frame, "y ~ x + w")).transcript()
    report = Report(run("fe", frame, "y ~ lag(x, 0:1)", digits=4))
    fit = pooled(frame, ["x", "x1"], within=True)
    assert report.table("model-effects")[1:] == [["Lending", fit.cell("x", "x1", digits=4)]]
    assert "Persistence" not in block(report, "model-effects").note


def test_a_row_takes_up_to_two_more_decimals_for_its_smallest_standard_error():
    frame = banks().assign(x=lambda rows: 1000 * rows.x)
    report = Report(run("{fe: , mg: , pols: {formula: y ~ w}}", frame, "y ~ x + w"))
    fe, mg = pooled(frame, ["x", "w"], within=True), mean_group(frame, ["x", "w"])
    assert 1e-5 < np.sqrt(min(fe.covariance.x.x, mg.covariance.x.x)) < 9e-5
    assert report.row("model-estimates", "Lending") == [fe.cell("x", digits=5), mg.cell("x", digits=5), ""]
    own = mg.by_bank.loc["C"]
    assert report.row("model-units-mg", "C") == [fixed(own.x, 4), fixed(own.w), fixed(own.const)]


@pytest.fixture(scope="module")
def many_banks():
    return banks(40, 7, spread=0)


@pytest.fixture(scope="module")
def gmm(many_banks):
    estimators = (
        f"{{One: {ONE_STEP}, Exact: {{method: dgmm, gmm: 'lag(y, 2)', iv: w}},"
        " sgmm: {collapse: false, time_effects: true, gmm: 'lag(y, 2) + lag(y, 4:99) + lag(x, 1:2)'}}"
    )
    return Report(run(estimators, many_banks))


def test_gmm_with_its_instruments_and_tests(gmm, snapshot):
    assert gmm.transcript("model") == snapshot


def test_difference_gmm_hansen_and_the_credible_range_worked_step_by_step(gmm, many_banks):
    fit, hansen = difference_gmm(many_banks)
    p = p_text(stats.chi2.sf(hansen, 3 - 2))
    first = {row[0]: row[1] for row in gmm.table("model-estimates")}
    expected = {
        "Arrears (t − 1)": fit.cell("y1"),
        "Lending": fit.cell("x"),
        "Observations": "200",
        "Instruments": "3",
        "Hansen p-value": p,
        "Credible range, from": fixed(pooled(many_banks, ["y1", "x"], within=True).b.y1),
        "Credible range, to": fixed(pooled(many_banks, ["y1", "x"]).b.y1),
    }
    assert {stub: first[stub] for stub in expected} == expected
    assert gmm.row("model-tests", "Hansen")[:2] == [f"{hansen:.2f} [{p}]", "n/a"]
    assert gmm.table("model-effects")[-1][1] == fit.long_run("x")


def test_each_gmm_test_stands_in_its_own_row(gmm):
    tests = table(gmm.results, "model", "tests").query("estimator == 'sgmm'").fillna({"instruments": ""})
    stubs = {
        ("ar1", ""): "Arellano-Bond AR(1)",
        ("ar2", ""): "Arellano-Bond AR(2)",
        ("sargan", ""): "Sargan",
        ("difference_hansen", "levels"): "Equation in levels",
        ("difference_hansen", "x"): "Lags of Lending",
        ("difference_hansen", "y"): "Lags of the dependent variable",
    }
    tests = tests.set_index(["test", "instruments"])
    for key, stub in stubs.items():
        test = tests.loc[key]
        assert gmm.row("model-tests", stub)[2] == f"{fixed(test.statistic, 2)} [{p_text(test.p_value)}]"
    for order in (1, 2):
        p = 2 * stats.norm.sf(abs(tests.statistic[f"ar{order}", ""]))
        assert gmm.row("model-estimates", f"AR({order}) p-value")[2] == p_text(p)


def test_the_note_names_each_option_of_the_mean_groups():
    estimators = (
        "{amg: {first_stage: levels}, amg_i: {jackknife: true}, ccemg: {average_lags: 2, min_obs: 14},"
        " fe: {time_effects: true}}"
    )
    report = Report(run(estimators, banks(), "y ~ x + g"))
    note = block(report, "model-estimates").note
    for words in (
        "(1): augmented mean group, first stage in levels.",
        "(2): augmented mean group with the common process imposed, half-panel jackknife.",
        "(3): common correlated effects mean group, period means to lag 2.",
        "(4): fixed effects, time effects, errors clustered by unit.",
        "(1) to (3): standard errors come from the spread of the units' coefficients and, for regressors",
        "independent across units (Juodis and Reese's weighted CD)",
    ):
        assert words in note
    assert "credible" not in note
    assert report.row("model-sample", "Observations that each needs")[2] == "14"
    jackknifed = ["jackknife" in block(report, f"model-units-{name}").note for name in ("amg", "amg_i")]
    assert jackknifed == [False, True]
    assert report.table("model-units-amg")[0] == ["", "Lending", "Growth", "Common process", "Constant"]


def test_the_jackknife_is_twice_the_whole_less_the_mean_of_the_halves():
    frame, terms = banks(periods=21), ["y1", "x"]
    halves = frame.query("quarter <= '2002Q3'"), frame.query("quarter >= '2002Q3'")
    expected = 2 * mean_group(frame, terms).b - sum(mean_group(half, terms).b for half in halves) / 2
    report = Report(run("{mg: {jackknife: true}}", frame))
    assert report.row("model-units-mg", "Mean") == [*map(fixed, expected)]


def sectors(estimators):
    spec = f"""
        title: Simulated sectors
        repeat:
          sector:
            trade: {{label: Trade}}
            farms: {{label: Farms}}
        data:
          banks: {{file: banks.csv, entity: bank, time: quarter, variables: {{trade: y, farms: y - 3 * w}}}}
        steps:
          model_<sector>:
            kind: panel
            formula: <sector> ~ lag(<sector>, 1) + x
            estimators: {estimators}
    """
    frame = banks(4)
    return Report(run_spec(spec, banks=frame)), [frame, frame.assign(y=frame.y - 3 * frame.w)]


def test_each_sector_shows_its_own_numbers(snapshot):
    report, frames = sectors("[fe, mg]")
    terms = ["y1", "x"]
    fits = [fit for each in frames for fit in (pooled(each, terms, within=True), mean_group(each, terms))]
    assert report.row("model_trade-estimates", "Dependent variable (t − 1)") == [f.cell("y1") for f in fits]
    assert report.table("model_trade-effects")[-1] == ["x", *(fit.long_run("x") for fit in fits)]
    strips = report.figure("model_trade-spread")[0].of_kind("dots")
    assert_allclose([strip["x"] for strip in strips], [sorted(fit.by_bank.x) for fit in fits[1::2]])
    assert report.transcript("model_trade", "model_farms") == snapshot


def test_past_eight_columns_each_estimator_has_a_table_with_its_own_numbers():
    labels = "pols: , a: {method: pols}, b: {method: pols}, fe: "
    assert len(sectors(f"{{{labels}}}")[0].row("model_trade-estimates", "x")) == 8
    report, frames = sectors(f"{{{labels}, c: {{method: pols}}}}")
    (slug,) = (item.slug for item, each in report.document.tables() if each.title == "Panel regressions: FE")
    assert report.table(slug)[0] == ["", "(1)\nTrade", "(2)\nFarms"]
    assert report.row(slug, "x") == [pooled(each, ["y1", "x"], within=True).cell("x") for each in frames]


def test_many_variables_go_on_in_a_second_figure():
    frame = banks(4, 30)
    extra = {f"v{at}": values for at, values in enumerate(np.random.default_rng(0).normal(size=(8, 120)))}
    frame = frame.assign(**extra)
    report = Report(run("mg", frame, f"y ~ lag(y, 1) + {' + '.join(extra)}"))
    _, (first, _), (second, figure) = report.document.figures()
    titles = [[panel.title for panel in report.figure(item.slug)] for item in (first, second)]
    assert [*titles[0], *titles[1]] == [f"{name}: {run} run" for name in extra for run in ("short", "long")]
    assert (len(titles[1]), figure.title) == (2, "The spread of effects across units, continued")
    dots = report.figure(second.slug)[0].of_kind("dots")[0]
    assert_allclose(dots["x"], sorted(mean_group(frame, ["y1", *extra]).by_bank.v7))


@pytest.mark.parametrize(("units", "listed"), [(100, True), (101, False)])
def test_up_to_a_hundred_banks_are_listed(units, listed):
    text = Report(run("mg", banks(units, 8), "y ~ x")).transcript("model")
    assert ("B099 ||" in text) == listed
    assert (f"The {units} units' coefficients for (1) MG are too many to list" in text) != listed
