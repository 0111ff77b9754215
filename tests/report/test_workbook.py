import zipfile

import numpy as np
import openpyxl

from estimation.report import workbook
from estimation.report.rendering import Rendering, render
from estimation.results import StepResult
from tests.report.verdicts import EVERYTHING, results_with, written
from tests.support import warning


def with_tables(steps, **fields):
    return results_with(
        steps={
            name: StepResult(kind="var", status="ok", tables=tables, **fields)
            for name, tables in steps.items()
        }
    )


def opened(results, folder):
    return openpyxl.load_workbook(written(results, folder, "xlsx") / "results.xlsx")


def rows_of(sheet):
    headings, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_numbers_come_back_to_the_last_bit(tmp_path):
    random = np.random.default_rng(0)
    values = (random.normal(size=300) * 10.0 ** random.integers(-30, 30, 300)).tolist()
    rows = [{"lag": at, "estimate": value, "reject": at > 5, "df": None} for at, value in enumerate(values)]
    found = rows_of(opened(with_tables({"model": {"tests": rows}}), tmp_path)["model.tests"])
    assert found == rows
    assert [type(value) for value in found[1].values()] == [int, float, bool, type(None)]


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "{=A1}", "+1", "@a", "https://example.org", "007", "2015", "<r>a & b</r>", " Ñ 银行 "]
    sheet = opened(with_tables({"model": {"t": [{"=bank": text} for text in texts]}}), tmp_path)["model.t"]
    cells = [row[0] for row in sheet.iter_rows(min_row=4)]
    assert [cell.value for cell in cells] == ["=bank", *texts]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_sheets_have_valid_names_and_the_contents_lead_to_them(tmp_path):
    names = ["Model", "model", "a" * 70 + "1", "a" * 70 + "2", "'x[1]:*?/\\"]
    book = opened(with_tables({name: {"coefficients": [{"step": name}]} for name in names}), tmp_path)
    assert len({name.casefold() for name in book.sheetnames}) == 8
    assert all(len(name) <= 31 and "coeffic" in name for name in book.sheetnames[3:])
    links = [row[0].hyperlink.location for row in book["Contents"].iter_rows() if row[0].hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]
    assert [rows_of(sheet)[0]["step"] for sheet in book.worksheets[3:]] == names


def test_the_card_the_checks_and_the_findings_are_there(tmp_path):
    book = opened(EVERYTHING.model_copy(update={"findings": [warning("short_sample", "Only 9.")]}), tmp_path)
    summary = {row[0]: row[1] for row in book["Contents"].iter_rows(values_only=True)}
    assert (summary["Verdict"][:7], summary["Owner"]) == ("Failed.", "Risk & Co")
    checks = rows_of(book["Checks"])
    assert [row["status"] for row in checks] == ["pass", "fail", "warn", "warn", "applied to nothing"]
    assert checks[3]["waiver"] == "Waived until 2030-06-30: Under review."
    assert rows_of(book["Findings"])[0]["message"] == "Only 9."


def test_simulated_data_are_labelled(tmp_path):
    book = opened(with_tables({"model": {"t": [{"a": 1}]}}, simulated=True), tmp_path)
    assert book["model.t"]["A2"].value == "Based on simulated data."


def test_the_bytes_hold_no_clock_time(tmp_path):
    first, second = (written(EVERYTHING, tmp_path / name, "xlsx") / "results.xlsx" for name in "ab")
    assert first.read_bytes() == second.read_bytes()
    with zipfile.ZipFile(first) as archive:
        assert {each.date_time[0] for each in archive.infolist()} == {1980}
        assert archive.read("docProps/core.xml").count(b"2000-01-01T00:00:00Z") == 2


def test_a_table_too_long_for_a_sheet_is_refused_and_not_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS", 10)
    (problem,) = render(with_tables({"model": {"t": [{"a": 1}] * 7}}), tmp_path, Rendering.of(["xlsx"]))
    assert "has 7 rows, more than a sheet holds" in problem
    assert not (tmp_path / "results.xlsx").exists()
