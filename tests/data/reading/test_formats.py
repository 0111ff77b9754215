import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation import limits
from estimation.errors import InputError
from tests.data.reading.helpers import messages, periods, read, refused, values, xlsx

CLEAN = "bank,t,x\nBolívar,2015Q1,1234.5\nBolívar,2015Q2,-2.25\nSão Paulo,2015Q1,\nSão Paulo,2015Q2,0.1\n"
FRAME = pd.read_csv(io.StringIO(CLEAN))
SPANISH = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [["t", "x"], [2015, 0.052], [2016, 0.061]]


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def ods(rows):
    namespace = "urn:oasis:names:tc:opendocument:xmlns"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr(
            "META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{namespace}:manifest:1.0"/>'
        )
        spaces = " ".join(f'xmlns:{name}="{namespace}:{name}:1.0"' for name in ("office", "table", "text"))
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Datos">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def ods_row(*cells, repeat=1):
    xml = "".join(
        f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if kind == "string"
        else f'<table:table-cell office:value-type="{kind}" office:value="{value}" '
        f'table:number-columns-repeated="{repeat}"/>'
        for kind, value in cells
    )
    return f'<table:table-row table:number-rows-repeated="{repeat}">{xml}</table:table-row>'


COPIES = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 little-endian without a mark": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "windows": SPANISH.replace("\n", "\r\n").encode("cp1252"),
    "edited on windows": CLEAN.encode().replace("í".encode(), b"\xed", 1),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "separate accents": CLEAN.replace("í", "i\u0301", 1),
    "bars": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + SPANISH,
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "quoted": FRAME.to_csv(index=False, quoting=1),
    "spaces": FRAME.to_csv(index=False, sep=" ", na_rep="NA"),
    "grouped": SPANISH.replace("1234", "1.234").replace("-2,25", "(2,25)"),
    "reversed": FRAME.iloc[::-1, ::-1].to_csv(index=False),
    "headers": CLEAN.replace("bank,t,x", " Bank ,T,X "),
    "xlsx": saved(lambda file: FRAME.to_excel(file, index=False, startrow=2, startcol=1)),
    "xlsx with merged names": saved(FRAME.set_index(["bank", "t"]).to_excel),
    "stata 10": saved(lambda file: FRAME.to_stata(file, write_index=False, version=114)),
    "stata 14 with labels and floats": saved(
        lambda file: FRAME.astype({"bank": "category", "x": "float32"}).to_stata(file, version=118)
    ),
    "stata quarters": saved(
        lambda file: FRAME.assign(t=pd.PeriodIndex(FRAME.t, freq="Q").to_timestamp()).to_stata(
            file, convert_dates={"t": "tq"}
        )
    ),
    "parquet": saved(FRAME.to_parquet),
    "parquet with an index": saved(
        FRAME.assign(t=pd.PeriodIndex(FRAME.t, freq="Q")).set_index(["bank", "t"]).to_parquet
    ),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_copy_saved_another_way_gives_the_same_data(name):
    data = read(COPIES[name], entity="bank")
    assert data.units == ("Bolívar", "São Paulo")
    assert periods(data) == ["2015Q1", "2015Q2"]
    np.testing.assert_array_equal(data.columns["x"].values, [[1234.5, -2.25], [np.nan, 0.1]])
    assert data.reading.rows_read == 4
    assert all(finding.level == "note" for finding in data.findings + data.columns["x"].findings)


def test_the_reading_says_how_the_file_was_read():
    data = read(("Boletín\n\n" + SPANISH).encode("cp1252"), entity="bank")
    assert data.reading.model_dump(exclude_none=True, exclude={"files", "preparation"}) == {
        "format": "csv",
        "encoding": "Windows-1252",
        "separator": ";",
        "decimal": ",",
        "header_row": 3,
        "period_format": "2015Q1",
        "frequency": "quarterly",
        "percent": [],
        "rows_read": 4,
        "rows_dropped": {"above the header": 2},
    }
    assert "'Boletín'" in messages(data)["encoding_assumed"]


def test_encoding_settles_the_code_page():
    data = read("bank,t,x\nŁódź,2015,1\n".encode("cp1250"), entity="bank", encoding="cp1250")
    assert (data.units, data.findings) == (("Łódź",), ())


def test_xls_has_dates_and_says_that_it_may_hide_percentages():
    data = read((Path(__file__).parent / "fixtures/simulated.xls").read_bytes(), time="date")
    assert (data.reading.format, data.reading.sheet, data.reading.header_row) == ("xls", "Datos", 3)
    assert periods(data) == ["2015Q1", "2015Q2", "2015Q3"]
    assert values(data, "loans") == [1234.5, -2.25, None]
    assert not data.columns["loans"].findings
    assert "percent_format" in messages(data.columns["ratio"])


def test_ods_percentages_are_fractions_with_a_warning():
    rows = ods_row(("string", "t"), ("string", "x")) + ods_row(("float", 2015), ("percentage", 0.052))
    data = read(ods(rows))
    assert (data.reading.format, values(data)) == ("ods", [0.052])
    assert "5.2% at row 2" in messages(data.columns["x"])["percent_format"]


@pytest.mark.parametrize(("number_format", "warns"), [("0.00%", True), ("0.0%", True), ('0.0"%"', False)])
def test_xlsx_percentages_are_fractions_with_a_warning(number_format, warns):
    data = read(xlsx(ROWS, lambda book: setattr(book.active["B3"], "number_format", number_format)))
    assert values(data) == [0.052, 0.061]
    assert ("percent_format" in messages(data.columns["x"])) == warns


def test_errors_in_a_workbook_are_missing_but_an_unsaved_formula_is_not():
    data = read(xlsx([*ROWS, [2017, "#DIV/0!"], [2018, "#N/A"]]))
    assert values(data) == [0.052, 0.061, None, None]
    assert "1 cell, first '#DIV/0!' at row 4" in messages(data.columns["x"])["spreadsheet_errors"]
    assert 'row 4, column "x": The formula has no saved result' in refused(
        xlsx([*ROWS, [2017, "=B2*2"]]), "x"
    )


def test_stored_numbers_do_not_settle_a_number_stored_as_text():
    assert "Set `decimal`" in refused(xlsx([*ROWS, [2017, "1.234"]]), "x")


def test_dates_that_a_spreadsheet_may_have_swapped_are_pointed_out():
    rows = [["t", "x"], [datetime.date(2015, 1, 12), 1], ["13/02/2015", 2], ["13/03/2015", 3]]
    assert "dates_mixed" in messages(read(xlsx(rows)))


def test_several_sheets_of_figures_need_the_key():
    def add(book):
        sheet = book.create_sheet("Revised")
        sheet.append(["t", "x"])
        sheet.append([2015, 9])

    content = xlsx(ROWS, add)
    assert "'Sheet' and 'Revised'. Set `sheet`" in refused(content)
    assert values(read(content, sheet="revised")) == [9]
    assert "Did you mean 'Revised'?" in refused(content, sheet="Revisd")


def test_a_page_of_notes_is_no_rival():
    data = read(xlsx(ROWS, lambda book: book.create_sheet("Read me", 0).append(["Source", "Simulated"])))
    assert data.reading.sheet == "Sheet"
    assert "'Read me'" in messages(data)["sheet_assumed"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.4", "PDF"),
        (b"<html><table>", "web page"),
        (b'[{"t": 1}]', "JSON"),
        (b"\x1f\x8b\x08", "compressed"),
        (bytes(range(256)), "not"),
        (xlsx(ROWS)[:900], "damaged"),
        (COPIES["stata 10"][:150], "Stata file cannot be read"),
        (b"PAR1 nothing PAR1", "Parquet file cannot be read"),
        ('t,x,note\n\n2015,1,"open\n2016,2,\n', "row 3: A quotation mark"),
        ('t,x,note\n2015,1,"open\n2016,2,\n2017,3,\n', "row 2: A quotation mark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_named(content, cause):
    assert cause in refused(content)


def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out():
    content = xlsx(ROWS, lambda book: book.active.cell(1_000_000, 16_000, "stray"))
    assert "1,000,000 rows by 16,000 columns" in refused(content)
    assert "limit is 50,000,000 cells" in refused(ods(ods_row(("float", 1), repeat=16_000)))


def test_formatting_to_the_edge_of_a_sheet_is_harmless():
    content = xlsx(ROWS, lambda book: setattr(book.active.cell(9_000, 16_000), "number_format", "0%"))
    assert values(read(content)) == [0.052, 0.061]


@pytest.mark.parametrize(
    ("limit", "copy", "cause"),
    [
        ("FILE_BYTES", "mark", "larger than the limit"),
        ("UNPACKED_BYTES", "xlsx", "unpacks to more"),
        ("UNPACKED_BYTES", "parquet", "unpacks to more"),
        ("GRID_CELLS", "mark", "limit is 10 cells"),
        ("GRID_CELLS", "parquet", "limit is 10 cells"),
    ],
)
def test_limits(monkeypatch, limit, copy, cause):
    monkeypatch.setattr(limits, limit, 10)
    assert cause in refused(COPIES[copy], entity="bank")


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(CLEAN)), st.integers(0, 6), st.text(',;"\n\t\x00 .-Q015é', max_size=4))
def test_a_damaged_text_file_is_refused_or_has_every_row_accounted_for(start, cut, inserted):
    text = CLEAN[:start] + inserted + CLEAN[start + cut :]
    try:
        data = read(text, entity="bank")
        dict(data.columns)
    except InputError:
        return
    if '"' not in text:
        assert 1 + data.reading.rows_read + sum(data.reading.rows_dropped.values()) == len(text.splitlines())
