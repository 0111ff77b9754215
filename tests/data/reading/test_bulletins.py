"""`layout: units_across` and `time_cell`. The bulletins are made up, in the shapes that supervisors use."""

import datetime

import pytest

from estimation.errors import InputError
from tests.data.reading.helpers import by_unit, messages, periods, read, refused, stacked, xlsx

ACROSS = {"layout": "units_across", "time_cell": "A2"}


def two_pages(month, second="Banco Sur", npl="Morosidad**"):
    day, capital = datetime.date(2024, month, 28), f"Ratio de capital (al 28/{month - 1:02}/2024)"
    return xlsx(
        [
            ["Indicadores", None, None, None, "Indicadores"],
            [day, None, None, None, day],
            ["(En porcentaje)", None, None, None, "(En porcentaje)"],
            [],
            [None, "Banco\nNorte", second, None, None, "Banco Este 1/", "Total Banca Múltiple"],
            [],
            ["SOLVENCIA", None, None, None, "SOLVENCIA"],
            [capital, 10 + month, 11, None, capital, 12, 11.5],
            ["Otros", 1, 2, None, "Otros", 3, 2],
            ["CALIDAD", None, None, None, "CALIDAD"],
            [npl, month, "-", None, npl, 3 * month, 9],
            ["Otros", 4, 5, None, "Otros", 6, 5],
            [],
            ["Nota: Simulado en 2024."],
            ["1/ Opera desde 2020"],
        ]
    )


RUN = {
    "fe.xlsx": two_pages(2),
    "ma.xlsx": two_pages(3, second="Banco Sur*", npl="Morosidad (*)"),
    "ab.xlsx": two_pages(4, second="Surbank"),
}


def test_a_run_of_bulletins_on_two_pages():
    data = stacked(RUN, **ACROSS, units={"rename": {"banco sur": "Surbank"}})
    assert periods(data) == ["2024-02", "2024-03", "2024-04"]
    assert by_unit(data, "Morosidad") == {
        "Banco Este": [6, 9, 12],
        "Banco Norte": [2, 3, 4],
        "Surbank": [None] * 3,
    }
    assert by_unit(data, "ratio_de_capital")["Banco Norte"] == [12, 13, 14]
    assert "has a date of its own" in messages(data.columns["Ratio de capital"])["label_dated"]
    assert set(messages(data)) == {"columns_ignored", "rows_ignored"}
    assert "fe.xlsx: Not read as units" in messages(data)["columns_ignored"]
    assert "Likewise in ma.xlsx and ab.xlsx" in messages(data)["columns_ignored"]


def test_every_row_of_a_bulletin_is_accounted_for():
    first = stacked(RUN, **ACROSS).reading.files[0]
    assert (first.file, first.first, first.n_units, first.header_row, first.rows_read) == (
        "fe.xlsx",
        "2024-02",
        3,
        5,
        4,
    )
    assert first.rows_dropped == {"above the header": 4, "empty": 2, "headings": 2, "notes": 2}


def test_a_label_that_recurs_takes_its_heading():
    data = stacked(RUN, **ACROSS)
    assert "Otros" not in data.columns
    assert [by_unit(data, f"{heading}, Otros")["Banco Este"][0] for heading in ("SOLVENCIA", "CALIDAD")] == [
        3,
        6,
    ]


def test_a_name_that_ends_as_another_begins_is_pointed_out():
    assert "in 2024-04, from 'Banco Sur' to 'Surbank'" in messages(stacked(RUN, **ACROSS))["units_succeed"]


def test_a_total_is_read_when_it_is_asked_for():
    data = stacked(RUN, **ACROSS, units={"keep": "Total Banca Múltiple"})
    assert by_unit(data, "Morosidad") == {"Total Banca Múltiple": [9, 9, 9]}


def test_a_label_that_changes_is_missed_aloud_until_both_are_listed():
    files = RUN | {"ab.xlsx": two_pages(4, npl="Morosidad bruta")}
    message = messages(stacked(files, **ACROSS).columns["Morosidad"])["column_absent"]
    assert "not in 1 file (ab.xlsx)" in message
    assert "Did you mean 'Morosidad bruta'?" in message
    data = stacked(files, **ACROSS, columns={"npl": ["Morosidad", "Morosidad bruta"]})
    assert (by_unit(data, "npl")["Banco Norte"], "column_absent" in messages(data.columns["npl"])) == (
        [2, 3, 4],
        False,
    )


def test_each_page_has_its_own_labels():
    data = read("T\n2024Q1\n,A,,B\nx,1,y,2\ny,3,x,4\n", **ACROSS)
    assert by_unit(data) == {"A": [1], "B": [4]}
    assert "Row 4 is labelled 'x' and 'y'" in messages(data)["labels_differ"]


def test_a_column_of_stray_text_is_no_column_of_labels():
    content = "T\n2024Q1\n,A,B,C\nx,1,n.c.,2\ny,3,n.c.,4\n"
    assert "row 4, column \"B\": 'n.c.' is not a number" in refused(content, "x", **ACROSS)
    assert by_unit(read(content, **ACROSS, units={"drop": "B"})) == {"A": [1], "C": [2]}


CODES = """\
BALANCE
2024Q1
Código,Cuenta,A,B,Código,Cuenta,C
1901,Caja,1,2,1901,Caja,3
2001,Cartera,4,5,2001,Cartera,6
"""


@pytest.mark.parametrize(("keys", "name"), [({}, "Cartera"), ({"pivot": {"names": "Código"}}, "2001")])
def test_accounts_go_by_their_names_or_their_codes(keys, name):
    assert by_unit(read(CODES, **ACROSS, **keys), name) == {"A": [4], "B": [5], "C": [6]}


def test_codes_and_remarks_are_no_units_and_a_note_says_so():
    data = read("T\n2024Q1\nNo.,Item,A,B,Remarks\n1,x,1,2,checked\n2,y,3,4,\n", **ACROSS)
    assert by_unit(data) == {"A": [1], "B": [2]}
    assert "'No.' and 'Remarks'" in messages(data)["columns_ignored"]


def test_units_that_are_numbers():
    assert by_unit(read("T\n2024Q1\nItem,101,102\nx,1.5,2\n", **ACROSS)) == {"101": [1.5], "102": [2]}


def test_a_header_of_two_rows_gives_each_unit_its_parts():
    data = read("T\n2024Q1\n,A,,,B,,\n,MN,ME,Total,MN,ME,Total\nx,1,2,3,4,5,9\n", **ACROSS)
    assert (by_unit(data, "x, ME"), by_unit(data, "x, Total")) == ({"A": [2], "B": [5]}, {"A": [3], "B": [9]})


def test_a_sparse_first_row_and_a_number_in_the_title():
    data = read("T\n2024Q1\nTable,7\n,A,B,C,D\nx,1,,,\ny,1,2,3,4\n", **ACROSS)
    assert by_unit(data) == {"A": [1], "B": [None], "C": [None], "D": [None]}


def test_a_row_without_a_label_is_a_warning():
    data = read("T\n2024Q1\n,A,B\nx,1,2\n,3,4\n", **ACROSS)
    assert "having no label: row 5" in messages(data)["rows_ignored"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("T\n2024Q1\n,A,,C\nx,1,2,3\n", "row 3, column 3: Values stand under no name"),
        ("T\n2024Q1\nx,1.5,2.5\n", "No row above the values names the units"),
        ("T\n2024Q1\n,A,B\nx,1,2\n\n,C,D\nx,3,4\n", "row 6: A second table starts here"),
        ("T\n2024Q1\n,A,A\nx,1,2\n", "\"x\" in 2024Q1 of 'A' is 2 here, but 1"),
        ("T\n2024Q1\nNothing,here\n", "No row has a label followed by numbers"),
        ("T\nNone\nMarch 2024\n,A,B\nx,1,2\n", "cell A2: There is no period here. A3 has 'March 2024'"),
        ("T\nJanuary 2024 to March 2024\n,A,B\nx,1,2\n", "several periods: 'January 2024' and 'March 2024'"),
    ],
)
def test_faults_of_bulletins(content, cause):
    assert cause in refused(content, "x", **ACROSS)


@pytest.mark.parametrize(
    "title",
    [
        "Al 31 de marzo de 2024",
        "Saldos al 31 de Marzo del 2024 (en miles de 2018)",
        "As of March 31, 2024",
        "Fecha de corte: 31/03/2024.",
        "Marzo 2024",
        45382,
        datetime.datetime(2024, 3, 31),
    ],
)
def test_periods_in_titles(title):
    content = xlsx([["T"], [title], [None, "A", "B"], ["x", 1, 2]])
    assert periods(read(content, **ACROSS, frequency="monthly")) == ["2024-03"]


def test_the_files_together_settle_day_against_month_and_the_frequency():
    files = {f"{month}.csv": f"01/{month:02}/2024\n,A,B\nx,1,2\n" for month in (1, 4, 7, 10)}
    assert periods(stacked(files, layout="units_across", time_cell=["B9", "a1"])) == [
        f"2024Q{q}" for q in "1234"
    ]


def test_a_month_in_one_title_and_a_date_in_the_next():
    files = {"a.csv": "T\nEnero 2024\n,A,B\nx,1,2\n", "b.csv": "T\n2024-02-29\n,A,B\nx,3,4\n"}
    assert by_unit(stacked(files, **ACROSS)) == {"A": [1, 3], "B": [2, 4]}


def test_units_down_the_side_under_a_title():
    files = {
        f"{q}.csv": f"Banks\n2024Q{q}\nBank,x\nA,{q}\nB,5\nTotal banks,9\nSource: made up\n" for q in (1, 2)
    }
    data = stacked(files, time_cell="A2", entity="Bank")
    assert by_unit(data) == {"A": [1, 2], "B": [5, 5]}
    assert data.reading.rows_dropped == {"above the header": 4, "totals": 2, "notes": 2}


def test_units_across_and_periods_down():
    data = read("t,A,B,Total\n2015,1,2,3\n2016,4,5,9\n", layout="units_across", value="x")
    assert by_unit(data) == {"A": [1, 4], "B": [2, 5]}
    assert "Set `value`" in refused("t,A,B\n2015,1,2\n", layout="units_across")


def test_a_wrong_key_is_not_told_for_every_file():
    with pytest.raises(InputError) as caught:
        stacked({f"{number}.csv": "T\nNone\n,A\nx,1\n" for number in range(40)}, **ACROSS)
    assert [fault.file for fault in caught.value.faults] == ["0.csv", "1.csv", "2.csv", "39.csv"]
    assert "This file and 36 more" in str(caught.value)
