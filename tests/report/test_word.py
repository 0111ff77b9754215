"""The Word report, read back with python-docx."""

import io
import zipfile

import docx
import pytest
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.shared import Cm, Pt

import estimation
from estimation.report.blocks import Group, Number, Table
from estimation.report.layout import lay_out
from estimation.report.word.tables import Typeface, table_xml
from estimation.runs.stored import open_results
from estimation.runs.verify.likeness import Likeness, likeness
from tests.reader import Report
from tests.runs import cycle
from tests.runs.desk import command

HOSTILE = '</w:t><w:fldSimple w:instr="INCLUDETEXT x"/>& \x07 {{ 7 * 7 }}'
DATA = {"economy": cycle.economy(), "banks": cycle.banks("ABD", "2005Q4")}


def stored(folder, templates=None):
    spec = cycle.spec() | {"title": HOSTILE, "card": {"purpose": HOSTILE}}
    spec["data"]["economy"]["labels"] = {"jobless": HOSTILE}
    return estimation.run(spec, data=DATA, out=folder, formats=["docx"], templates=templates).folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("word"))


@pytest.fixture(scope="module")
def word(folder):
    return docx.Document(folder / "report.docx")


def styled(word, style):
    return [each.text for each in word.paragraphs if each.style.name == style]


def test_it_has_every_table_and_figure_under_its_caption(folder, word):
    document = Report(open_results(folder)).document
    names = {item.name for item, _ in (*document.tables(), *document.figures())}
    assert {caption.partition(". ")[0] for caption in styled(word, "Caption")} == names
    assert len(word.inline_shapes) == len(document.figures())
    assert styled(word, "Heading 1")[-len(document.parts) :] == [part.title for part in document.parts]
    for (_, block), table in zip(document.tables(), word.tables, strict=True):
        lines = lay_out(block).lines
        figures = [str(cell) for line in lines for cell in line.cells if isinstance(cell, Number)]
        shown = iter(cell.text for row in table.rows for cell in row.cells)
        assert all(figure in shown for figure in figures)  # In their order.


def test_a_column_of_figures_shares_one_decimal_tab(word):
    table = next(
        each for each in word.tables if "Net charge-offs" in [row.cells[0].text for row in each.rows]
    )
    stops = {
        (stop.alignment, stop.position)
        for row in table.rows[1:]
        for stop in row.cells[1].paragraphs[0].paragraph_format.tab_stops
    }
    assert [alignment for alignment, _ in stops] == [WD_TAB_ALIGNMENT.DECIMAL]


def test_the_first_page_ends_and_every_link_has_its_place(word):
    body = word.element.body
    assert next(
        each for each in word.paragraphs if each.style.name == "Heading 1"
    ).paragraph_format.page_break_before
    assert set() < set(body.xpath("//w:hyperlink/@w:anchor")) <= set(body.xpath("//w:bookmarkStart/@w:name"))


def test_users_text_stays_text(word):
    assert styled(word, "Title")[0].startswith('</w:t><w:fldSimple w:instr="INCLUDETEXT x"/>&')
    assert word.element.body.xpath("//w:fldSimple") == []


def test_it_is_verified_and_an_edit_is_not(folder):
    assert command("verify", folder)[1].strip().endswith("Verified.")
    with zipfile.ZipFile(folder / "report.docx") as file:
        assert {each.date_time for each in file.infolist()} == {(1980, 1, 1, 0, 0, 0)}
    edited = docx.Document(folder / "report.docx")
    edited.paragraphs[1].text = "Passed."
    edited.save(content := io.BytesIO())
    assert (
        likeness("report.docx", content.getvalue(), (folder / "report.docx").read_bytes())
        is Likeness.OTHER_LAYOUT
    )


def test_a_reference_document_gives_its_styles_and_page_but_not_its_text(tmp_path):
    reference = docx.Document()
    reference.styles["Heading 1"].font.size = Pt(31)
    reference.sections[0].left_margin = Cm(5)
    reference.sections[0].header.paragraphs[0].text = "Model validation"
    reference.add_paragraph("Last year's secret")
    reference.save(tmp_path / "reference.docx")
    word = docx.Document(stored(tmp_path / "out", tmp_path) / "report.docx")
    page = word.sections[0]
    assert (word.styles["Heading 1"].font.size, page.header.paragraphs[0].text) == (
        Pt(31),
        "Model validation",
    )
    assert "secret" not in word.element.xml
    room = page.page_width - page.left_margin - page.right_margin
    assert max(sum(column.width for column in table.columns) for table in word.tables) <= room


def test_a_reference_that_is_no_document_is_named(tmp_path):
    (tmp_path / "reference.docx").write_text("text")
    with pytest.warns(UserWarning, match="reference.docx: This is not a Word document"):
        stored(tmp_path / "out", tmp_path)


def test_a_wide_table_is_split_and_keeps_its_stubs():
    row = ["Stub", *(Number(f"{at},000", ".125") for at in range(1, 31))]
    wide = Table(key="k", title="", columns=[""] * 31, body=[Group([row])], note="")
    sheets = list(table_xml(wide, Typeface("T", "P", 9, 470)))
    assert len(sheets) > 1
    assert all("Stub" in each for each in sheets)
    assert sum(each.count(",000.125") for each in sheets) == 30
