"""What each sheet of the workbook holds, and how it is shown."""

import openpyxl
import pytest

from estimation.results import ScenarioSummary, StepResult, UnappliedCheck
from tests.report.verdicts import AWKWARD, FAILED, WAIVED, data_set, results_with, written
from tests.support import note, warning

WHOSE = "The checks are the user's own policy. Passing them is not a statement of regulatory compliance."
ROWS = [{"bank": "North", "loss": 1234.5}, {"bank": "South", "lag": 2}, {"loss": -0.25, "bank": "East"}]


def opened(results, folder):
    return openpyxl.load_workbook(written(results, folder, "xlsx") / "results.xlsx")


def book_of(folder, name="model", options=None, **tables):
    step = StepResult(kind="var", status="ok", tables=tables, options=options or {})
    return opened(results_with(steps={name: step}), folder)


def values(sheet):
    """Each row up to its last value."""
    rows = [list(row) for row in sheet.values]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    return rows


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    steps = {
        "model": StepResult(
            kind="var",
            status="ok",
            title="Credit",
            tables={"losses": ROWS, "roots": []},
            findings=[note("aside", "Aside."), warning("beware", "Beware.")],
        ),
        "other": StepResult(kind="panel", status="ok", simulated=True, tables={"fit": []}),
        "ahead": StepResult(kind="forecast", status="failed", error="Too short."),
    }
    paths = [{"series": "gdp", "period": "2021Q1", "value": -2.5}]
    results = results_with(
        FAILED.model_copy(update={"name": "Stable", "policy": "house.yaml"}),
        WAIVED,
        steps=steps,
        data={"macro": data_set(), "banks": data_set(simulated=True)},
        findings=[note("gap", "A gap.")],
        scenarios={"bad": ScenarioSummary(label="Slump", description="", paths=paths)},
        unapplied_checks=[UnappliedCheck(name="Idle", reason="No VECM.", policy="p.yaml")],
    )
    return opened(results, tmp_path_factory.mktemp("book"))


def test_the_contents_give_the_verdict_the_card_and_every_sheet(book):
    title, gap, verdict, *rest = values(book["Contents"])
    assert (title, gap, verdict[0], book.properties.title) == (["Study"], [], "Verdict", "Study")
    assert verdict[1].startswith("Incomplete. 1 of 3 steps did not run. Of 2 checks, 1 failed and 1 was")
    assert rest == [
        [
            "Simulated data",
            "The data set banks is simulated. Results that rest on simulated data describe no real "
            "institution.",
        ],
        ["Owner", "Risk & Co"],
        ["Tier", "1"],
        ["Purpose", "Projects losses"],
        ["Assumption", "[Stable] mix"],
        ["Limit of use", AWKWARD],
        ["Step failed", "ahead: Too short."],
        [],
        ["Sheet", "Holds", "Rows"],
        ["Checks", "Checks", 3],
        ["Findings", "Findings", 3],
        ["model.losses", "Table losses of step model (Credit)", 3],
        ["model.roots", "Table roots of step model (Credit)", 0],
        ["other.fit", "Table fit of step other (panel)", 0],
        ["scenario.bad", "Paths of scenario Slump", 1],
    ]


def test_the_contents_leave_out_what_a_run_lacks(tmp_path):
    book = opened(results_with(card=None), tmp_path)
    assert [row[0] for row in values(book["Contents"]) if row] == [
        *("Study", "Verdict", "Sheet", "Checks", "Findings")
    ]
    assert values(book["Checks"]) == [["Checks"], [f"There are no rows. {WHOSE}"]]


def test_the_checks(book):
    waiver = "Waived until 2030-06-30: Under review."
    assert values(book["Checks"])[1:] == [
        [f"{WHOSE} Based on simulated data."],
        [],
        ["check", "step", "status", "severity", "rule", "found", "waiver", "policy"],
        ["Stable", "model", "fail", "error", "modulus < 1", "modulus = 1.25", None, "house.yaml"],
        ["Excused", None, "warn", "error", "rank > 0", "rank = 0", waiver],
        ["Idle", None, "applied to nothing", None, None, "No VECM.", None, "p.yaml"],
    ]


def test_warnings_come_before_notes(book):
    assert values(book["Findings"])[3:] == [
        ["step", "level", "code", "message"],
        ["model", "warning", "beware", "Beware."],
        [None, "note", "gap", "A gap."],
        ["model", "note", "aside", "Aside."],
    ]


def test_values_stay_under_their_headings_when_rows_differ_in_their_columns(book):
    assert values(book["model.losses"]) == [
        ["Table losses of step model (Credit)"],
        [],
        [],
        ["bank", "loss", "lag"],
        ["North", 1234.5],
        ["South", None, 2],
        ["East", -0.25],
    ]
    assert values(book["scenario.bad"])[1:] == [
        ["Based on simulated data."],
        [],
        ["series", "period", "value"],
        ["gdp", "2021Q1", -2.5],
    ]


def test_an_empty_table_says_so(book):
    assert values(book["model.roots"])[1:] == [["There are no rows."]]
    assert values(book["other.fit"])[1:] == [["There are no rows. Based on simulated data."]]
    assert (book["model.roots"].auto_filter.ref, book["model.roots"].freeze_panes) == (None, None)


def test_headings_stay_in_view_and_filter_every_row(book):
    sheet = book["model.losses"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows) == ("A5", "A4:C7", "$4:$4")
    assert [cell.alignment.horizontal for cell in sheet[4]] == ["left", "right", "right"]
    assert all(
        cell.font.b and cell.border.top.style == cell.border.bottom.style == "thin" for cell in sheet[4]
    )


def test_a_sheet_prints_one_page_wide_under_its_title(book):
    for sheet in book:
        setup = sheet.page_setup
        assert (setup.orientation, setup.fitToWidth or 1, setup.fitToHeight) == ("landscape", 1, 0)
        assert (sheet["A1"].font.b, sheet["A1"].font.sz, sheet.sheet_view.showGridLines) == (True, 13, False)
    assert book["Checks"]["A2"].font.i


def test_the_contents_have_room_for_a_sheets_name_and_wrap_the_verdict(book):
    sheet = book["Contents"]
    assert {name: int(each.width) for name, each in sheet.column_dimensions.items()} == {"A": 34, "B": 100}
    assert (sheet["A3"].font.b, sheet["B3"].alignment.wrap_text) == (True, True)
    assert [cell.alignment.horizontal for cell in sheet[12]] == ["left", "left", "right"]


@pytest.mark.parametrize(
    ("column", "options", "shown"),
    [
        ([2015, 2016], {}, "0"),
        ([2, 0.25], {}, "#,##0.0000"),
        ([0.25], {"digits": 1}, "#,##0.00"),
        ([0.25], {"digits": None}, "#,##0.0000"),
        ([0.0, 0.0], {}, "#,##0.0000"),
        ([1e-9, -0.001], {}, "#,##0.0000"),
        ([0.0, -0.00099], {}, "0.000E+00"),
        ([0.09], {"digits": 1}, "0.000E+00"),
        ([0.5, 9.9e11], {}, "#,##0.0000"),
        ([0.5, -1e12], {}, "0.000E+00"),
    ],
)
def test_a_column_has_one_format_that_suits_its_largest_value(tmp_path, column, options, shown):
    sheet = book_of(tmp_path, options=options, t=[{"x": value} for value in column])["model.t"]
    cells = sheet["A"][4:]
    assert [cell.value for cell in cells] == column
    assert {(cell.number_format, cell.alignment.horizontal) for cell in cells} == {(shown, "right")}


def test_a_column_is_as_wide_as_its_contents_and_only_long_text_wraps(tmp_path):
    # Each width is two more than: the least, a heading and its button, −1,234,567.0000, a cap, the text.
    row = {"a": 1, "a_long_heading": 1, "c": -1234567.0, "d": 1e40, "e": "x" * 68, "f": 1, "g": "x" * 69}
    sheet = book_of(tmp_path, t=[row])["model.t"]
    assert [int(sheet.column_dimensions[name].width) for name in "ABCDEFG"] == [10, 19, 17, 22, 70, 10, 70]
    assert [cell.column_letter for cell in sheet[5] if cell.alignment.wrap_text] == ["G"]


def test_a_long_name_gives_way_to_the_tables_and_twins_are_numbered(tmp_path):
    step = "abcdefghijklmnopqrstuvwxyz"
    tables = {name: [] for name in ("coefficients", *(f"{'t' * 20}{end}" for end in "abc"))}
    assert book_of(tmp_path, step, **tables).sheetnames[3:] == [
        "abcdefghijklmnopqr.coefficients",
        "abcdefghijkl." + "t" * 18,
        "abcdefghijkl." + "t" * 16 + "~2",
        "abcdefghijkl." + "t" * 16 + "~3",
    ]


def test_text_that_a_cell_cannot_hold_is_marked_or_cut(tmp_path):
    cells = ["a\x02b\nc", "x" * 40_000, "<r>open", "shut</r>"]
    sheet = book_of(tmp_path, t=[{"text": cell} for cell in cells])["model.t"]
    assert [cell.value for cell in sheet["A"][4:]] == ["a\ufffdb\nc", "x" * 32_767, "<r>open", "shut</r>"]


def test_a_row_is_as_tall_as_its_wrapped_text(tmp_path):
    sheet = book_of(tmp_path, said=[{"text": "Short"}, {"text": "word " * 40}])["model.said"]
    assert [sheet.row_dimensions[row].height for row in (5, 6)] == [None, 60]
