"""The presentation of the `panel` step."""

import pytest

from benchmarks.panel_simulation import Design, simulate
from estimation.report import charts
from estimation.report.document import build_document
from tests.maths.panel.small_panels import banks, panel_spec
from tests.support import run_spec, shown, table


@pytest.fixture(scope="module")
def results():
    estimators = "{pols: {formula: y ~ own + macro}, Within: {method: fe}, sgmm: , amg_i: , amg: }"
    return run_spec(panel_spec(estimators), banks=banks())


def sectors(estimators):
    spec = f"""
        format: 1
        title: Simulated sectors
        repeat:
          sector:
            trade: {{label: Trade, terms: "lag(macro, 2) + own"}}
            farms: {{label: Farms, terms: "lag(macro, 1)"}}
        data:
          banks: {{file: banks.csv, entity: bank, time: year, variables: {{trade: y, farms: y + own}}}}
        steps:
          model_<sector>:
            kind: panel
            formula: <sector> ~ lag(<sector>, 1) + <sector.terms>
            estimators: {estimators}
    """
    return run_spec(spec, banks=banks())


def test_estimators_stand_side_by_side(results):
    headings, *rows = shown(results, "models-estimates")
    assert headings == ["", "(1)\nPOLS", "(2)\nWithin", "(3)\nSGMM", "(4)\nAMG-I", "(5)\nAMG"]
    assert [row[0] for row in rows[:8]] == [
        *("y (t − 1)", "own", "Growth", "Common process", "Constant"),
        *("Observations", "Banks", "R²"),
    ]
    assert [bool(cell) for cell in rows[0][1:]] == [False, True, True, True, True]
    assert [bool(cell) for cell in next(row for row in rows if row[0] == "Instruments")[1:]] == [
        False,
        False,
        True,
        False,
        False,
    ]


def test_a_common_regressor_shows_its_shared_standard_error(results):
    found = table(results, "models", "coefficients").set_index(["estimator", "term"]).loc["amg", "macro"]
    assert shown(results, "models-estimates")[3][5].endswith(f"({found.std_error_shared:.3f})")


def test_the_cd_row_shows_the_test_that_decides(results):
    p_values = table(results, "models", "tests").query("estimator == 'amg'").set_index("test").p_value
    (row,) = (row for row in shown(results, "models-estimates") if row[0] == "CD p-value")
    assert row[5] == f"{p_values['cd_weighted']:.3f}" != f"{p_values['cd']:.3f}"


def test_the_note_stands_alone(results):
    (note,) = (
        block.note for item, block in build_document(results).tables() if item.slug == "models-estimates"
    )
    for words in (
        "1980 to 2019",
        "bandwidth 3",
        "Windmeijer",
        "lags 2 to 4 of the dependent variable and own",
        "in (4) and (5), Juodis",
    ):
        assert words in note


def test_the_figure_names_each_variable_and_run(results):
    _, (_, figure) = build_document(results).figures()
    drawn = charts.export(figure, ["svg"])["svg"].decode()
    assert all(text in drawn for text in ("Growth: long run", "own: short run", "(5) AMG"))


def test_an_unstable_model_says_so_in_place_of_a_long_run():
    results = run_spec(panel_spec("[fe]"), banks=banks(simulate(Design(persistence=1.03, spread=0), 0)))
    assert shown(results, "models-effects")[-1] == ["Growth", "unstable"]


def test_sectors_share_rows_and_keep_a_variable_s_lags_together():
    headings, *rows = shown(sectors("[sgmm]"), "model_trade-estimates")
    assert headings == ["", "(1)\nTrade", "(2)\nFarms"]
    assert [(row[0], bool(row[1]), bool(row[2])) for row in rows[:4]] == [
        ("Dependent variable (t − 1)", True, True),
        ("macro (t − 1)", False, True),
        ("macro (t − 2)", True, False),
        ("own", True, False),
    ]


def test_many_sectors_and_estimators_get_a_table_for_each_estimator():
    def titles(estimators):
        return [
            block.title
            for _, block in build_document(sectors(estimators)).tables()
            if block.key == "estimates"
        ]

    assert titles("[pols, fe]") == ["Panel regressions"]
    assert titles("[pols, fe, sgmm, dgmm, mg]")[2:4] == ["Panel regressions: SGMM", "Panel regressions: DGMM"]
