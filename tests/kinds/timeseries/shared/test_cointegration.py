import numpy as np
import pandas as pd
import pytest

from estimation.report import charts
from estimation.report.blocks import Paragraph
from estimation.report.document import build_document
from tests.maths.timeseries.cointegrated import DANISH, simulate
from tests.support import codes, faults_of, quarters, run_spec, shown, table

MONEY = "series: [lrm, lry, ibo, ide]"
SEARCH = "kind: vecm_search, series: [a, b], drivers: [x], max_diff_lags: 3, max_exog_lags: 3"


def spec(*steps, settings=""):
    head = f"format: 1\ntitle: Test\n{settings}\ndata:\n  main: {{file: main.csv, time: quarter}}\nsteps:\n"
    return head + "".join(f"  {step}\n" for step in steps)


def frame(values, **others):
    columns = dict(zip("abcdefg", values.T, strict=False))
    return pd.DataFrame({"quarter": quarters(len(values), "1960Q1"), **columns, **others})


def simulated(outlier=0.0):
    """Two lags of each kind. An outlier moves both series for good, in 1985Q1."""
    values, driver = simulate(1, 200, 2, 2)
    return frame(values + outlier * (np.arange(200) >= 100)[:, None], x=driver)


def message(results, step, code):
    return next(finding.message for finding in results.steps[step].findings if finding.code == code)


def paragraphs(results):
    blocks = (item.block for part in build_document(results).parts for item in part.items)
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph)).replace("\u00a0", " ")


def test_the_rank_table_names_its_case_and_source_and_takes_stars_from_that_source():
    options = f"{MONEY}, seasonal: true, critical_values: osterwald_lenum"
    results = run_spec(spec(f"rank: {{kind: johansen, {options}}}"), main=DANISH)
    assert shown(results, "rank-rank")[1] == [
        *("r = 0", "0.433"),
        *("49.14", "49.65", "53.12", "60.16"),
        *("30.09**", "25.56", "28.14", "33.24"),
    ]
    assert table(results, "rank", "selected")["rank"].tolist() == [0, 1]
    assert codes(results, "rank") == ["bootstrap_disagrees", "rank_tests_disagree"]
    note = build_document(results).principal["rank"].block.note
    for words in ("Osterwald-Lenum", "constant restricted", "1974Q3 to 1987Q3", "the trace selects r = 0"):
        assert words in note


def test_a_verdict_that_the_p_value_contradicts_is_explained():
    options = "series: [a, b], diff_lags: 0, deterministic: constant, critical_values: osterwald_lenum"
    generator = np.random.default_rng(0)
    # Stationary, but so persistent that the last statistic falls between 3.84 and 8.18.
    values = np.zeros((200, 2))
    for t in range(1, len(values)):
        values[t] = [0.0, 0.96] * values[t - 1] + generator.standard_normal(2)
    results = run_spec(spec(f"rank: {{kind: johansen, {options}}}"), main=frame(values))
    assert 3.84 < table(results, "rank", "tests")["trace"][1] < 8.18
    assert table(results, "rank", "selected")["rank"].tolist() == [1, 1]
    assert "without drift" in message(results, "rank", "critical_values_disagree")


def test_the_misprinted_row_of_critical_values_is_flagged():
    walks = frame(np.random.default_rng(0).standard_normal((100, 7)).cumsum(axis=0))
    options = "series: [a, b, c, d, e, f, g], deterministic: constant, critical_values: osterwald_lenum"
    results = run_spec(spec(f"rank: {{kind: johansen, {options}}}"), main=walks)
    assert table(results, "rank", "tests")["trace_cv_5"][1] == 90.39
    assert "for rank 1" in message(results, "rank", "critical_values_doubtful")


def test_exogenous_terms_raise_a_finding_and_any_significance_selects_a_rank():
    step = f"rank: {{kind: johansen, {MONEY}, exog: diff(lpy)}}"
    results = run_spec(spec(step, settings="significance: 0.3"), main=DANISH)
    first_kept = table(results, "rank", "tests").query("trace_p >= 0.3")["rank"].min()
    assert table(results, "rank", "selected")["rank"][0] == first_kept
    assert "exog_critical_values" in codes(results, "rank")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("kind: johansen, series: [a]", "from 2 to 12 series"),
        (
            "kind: johansen, series: [a, b], deterministic: none, critical_values: osterwald_lenum",
            "no Osterwald",
        ),
        ("kind: vecm, series: [a, b], rank: 3", "at most 2"),
        (f"{SEARCH}, rank: 2", "at most 1"),
        (f"{SEARCH}, test_lags: {{portmanteau: 3}}", "needs more lags"),
        (f"{SEARCH}, exog: 'lag(diff(x), 2)'", "already tries"),
        ("kind: vecm_search, series: [a, b], drivers: [b]", "none can be in both"),
    ],
)
def test_options_that_conflict_are_refused_before_fitting(options, words):
    (fault,) = faults_of(spec(f"step: {{{options}}}"), main=simulated())
    assert words in fault


def test_a_sound_vecm_has_no_warning_and_shows_beta_beside_alpha():
    step = "model: {kind: vecm, series: [a, b], diff_lags: 2, exog: 'lag(diff(x), 2)'}"
    results = run_spec(spec(step), main=simulated())
    beta = table(results, "model", "beta").set_index("term")
    assert codes(results, "model") == ["exog_critical_values"]
    assert beta["std_error"].isna().tolist() == [True, False, False]
    assert abs(beta["estimate"]["b"] + 1) < 3 * beta["std_error"]["b"]
    assert table(results, "model", "roots")["imposed"].sum() == 1
    assert (table(results, "model", "weak_exogeneity")["p_value"] < 0.05).tolist() == [True, False]
    assert [row[0] for row in shown(results, "model-relations")[1:]] == ["a", "b", "Constant"]
    assert shown(results, "model-coefficients")[0] == ["", "Δ a", "Δ b"]


def test_a_misspecified_vecm_is_flagged():
    steps = [f"rank_{rank}: {{kind: vecm, series: [a, b], diff_lags: 0, rank: {rank}}}" for rank in (0, 2)]
    results = run_spec(spec(*steps), main=simulated())
    assert {"rank_not_supported", "residual_autocorrelation"} <= set(codes(results, "rank_0"))
    assert shown(results, "rank_2-relations")[1][-2:] == ["", ""]
    values = np.random.default_rng(0).standard_normal((80, 2)).cumsum(axis=0)
    values[:, 0] += 10 * 1.05 ** np.arange(80)
    explosive = run_spec(spec("model: {kind: vecm, series: [a, b]}"), main=frame(values))
    assert "Apart from the 1 unit root" in message(explosive, "model", "unstable_model")


def test_the_winner_is_the_vecm_of_its_lags_on_the_common_sample_and_serves_later_steps():
    direct = "direct: {kind: vecm, series: [a, b], diff_lags: 2, exog: 'lag(diff(x), 1:2)', draws: 0}"
    later = "later: {kind: diagnostics, model: search, portmanteau: [16]}"
    results = run_spec(spec(f"search: {{{SEARCH}, draws: 0}}", later), main=simulated())
    refitted = run_spec(spec(direct), main=simulated().iloc[1:])
    assert results.steps["search"].tables["selected"] == [{"diff_lags": 2, "exog_lags": 2, "passed": True}]
    for name in ("coefficients", "beta", "rank_tests", "statistics"):
        pd.testing.assert_frame_equal(table(results, "search", name), table(refitted, "direct", name))
    own = table(results, "search", "residual_tests").query("diff_lags == 2 and exog_lags == 2")
    assert own["statistic"].iloc[0] == table(results, "later", "tests")["statistic"][0]
    assert "The choice is (2, 2)" in paragraphs(results)
    assert len(shown(results, "search-candidates")) == 1 + 9


def test_without_a_winner_later_steps_get_no_model_unless_the_spec_asks():
    results = run_spec(
        spec(
            f"strict: {{{SEARCH}}}",
            f"lenient: {{{SEARCH}, accept_nearest_miss: true}}",
            f"fewer_tests: {{{SEARCH}, residual_tests: []}}",
            "refused: {kind: diagnostics, model: strict}",
            "served: {kind: diagnostics, model: lenient}",
        ),
        main=simulated(outlier=12),
    )
    candidates = table(results, "strict", "candidates")
    nearest = candidates.query("nearest_miss == 1").iloc[0]
    assert "chosen" not in set(candidates["outcome"])
    assert "coefficients" not in results.steps["strict"].tables
    assert f"({nearest.diff_lags}, {nearest.exog_lags}), which fails" in message(
        results, "strict", "no_model_passes"
    )
    assert "accept_nearest_miss" in results.steps["refused"].error
    assert table(results, "lenient", "selected").iloc[0].tolist() == [
        nearest.diff_lags,
        nearest.exog_lags,
        False,
    ]
    assert "no_model_passes" in codes(results, "lenient")
    assert results.steps["served"].status == "ok"
    assert table(results, "fewer_tests", "selected")["passed"][0]
    assert shown(results, "strict-structure")[-1] == ["Result", "No model passes"]
    assert shown(results, "lenient-structure")[-1] == ["Result", "Nearest miss, accepted"]


def test_terms_in_exog_are_in_every_candidate():
    data = simulated().assign(event=lambda rows: 1.0 * (rows.index == 100))
    results = run_spec(spec(f"plain: {{{SEARCH}}}", f"dummy: {{{SEARCH}, exog: event}}"), main=data)
    plain, dummy = (table(results, step, "candidates")["n_parameters"] for step in ("plain", "dummy"))
    assert (dummy - plain).tolist() == [2] * 9


def test_a_zero_in_the_holdout_leaves_the_percentage_errors_empty():
    data = simulated()
    data[["a", "b"]] -= data["a"].iloc[-1]
    results = run_spec(spec(f"search: {{{SEARCH}}}"), main=data)
    assert table(results, "search", "candidates")["mafpe"].isna().all()
    assert "percentage_errors_undefined" in codes(results, "search")
    ((_, figure),) = build_document(results).figures()
    assert b"RMSFPE" in charts.export(figure, ["svg"])["svg"]


def test_repeated_searches_show_their_winners_side_by_side():
    values, driver = simulate(0, 200, 1, 3)
    data = simulated().assign(c=values[:, 0], d=values[:, 1], z=driver)
    repeat = "repeat:\n  book:\n    firms: {y: a, w: b, x: x}\n    homes: {y: c, w: d, x: z}"
    options = "series: [<book.y>, <book.w>], drivers: [<book.x>], max_diff_lags: 3, max_exog_lags: 3"
    results = run_spec(spec(f"search_<book>: {{kind: vecm_search, {options}}}", settings=repeat), main=data)
    assert shown(results, "search_firms-structure")[1:3] == [
        ["Endogenous lags", "2", "1"],
        ["Exogenous lags", "2", "3"],
    ]
    assert "max_exog_lags: 3" in message(results, "search_homes", "longest_lag_selected")
