"""Several files as one data set."""

import pytest

from estimation.errors import InputError
from tests.data.reading.helpers import by_unit, messages, stacked, values, xlsx

OLD, NEW = "t,x\n2015,1\n2016,2\n2017,3\n", "x;t\n2;2016\n3,5;2017\n4;2018\n"


def test_an_overlap_that_disagrees_names_both_files():
    with pytest.raises(InputError) as caught:
        stacked({"old.csv": OLD, "new.csv": NEW}).columns["x"]
    [fault] = caught.value.faults
    assert fault.place == 'new.csv, row 3, column "x"'
    assert '"x" in 2017 is 3.5 here, but 3 at old.csv, row 4' in fault.message


def test_the_later_file_wins_if_asked():
    data = stacked({"old.csv": OLD, "new.csv": NEW}, overlap="later")
    [finding] = data.columns["x"].findings
    assert (values(data), finding.level) == ([1, 2, 3.5, 4], "note")
    assert "replaced 1 value" in finding.message


def test_a_winner_whose_data_end_sooner_is_a_warning():
    data = stacked({"new.csv": NEW, "old.csv": OLD}, overlap="later")
    [finding] = data.columns["x"].findings
    assert (values(data), finding.level) == ([1, 2, 3, 4], "warning")


def test_an_empty_cell_replaces_nothing_and_files_may_bring_other_columns():
    data = stacked({"a.csv": OLD, "b.csv": "t,x,y\n2015,,7\n2016,2,8\n2017,,9\n"}, overlap="later")
    assert (values(data), values(data, "y"), data.columns["y"].findings) == ([1, 2, 3], [7, 8, 9], ())


def test_a_repeat_within_one_file_is_never_an_overlap():
    with pytest.raises(InputError, match=r"b\.csv, row 3.*duplicated"):
        stacked({"a.csv": OLD, "b.csv": "t,x\n2018,1\n2018,2\n"}, overlap="later")


def test_a_faulty_cell_is_in_its_own_file():
    with pytest.raises(InputError) as caught:
        stacked({"a.csv": OLD, "b.csv": "t,x\n2018,word\n"}).columns["x"]
    assert caught.value.faults[0].file == "b.csv"


def test_a_file_for_each_bank_and_one_that_is_left_out():
    files = {
        f"{bank}.csv": f"bank,t,x\n{bank},2015,{value}\n"
        for bank, value in zip("ABC", (1, 2, "word"), strict=True)
    }
    data = stacked(files, entity="bank", units={"drop": "C"})
    assert by_unit(data) == {"A": [1], "B": [2]}
    assert (data.reading.files[2].first, data.reading.files[2].rows_dropped) == (
        None,
        {"of units left out": 1},
    )


def test_a_change_of_units_between_files_is_seen():
    files = {f"{year}.csv": f"t,x\n{year},{5 if year < 2015 else 5000}\n" for year in range(2011, 2019)}
    assert 'At 2015.csv, row 2, column "x"' in messages(stacked(files).columns["x"])["unit_jump"]


def test_fractions_shown_as_percentages_do_not_stack_on_plain_percentages():
    def shown(book):
        book.active["B2"].number_format = "0.0%"

    with pytest.raises(InputError, match=r"fractions shown as percentages in b\.xlsx"):
        stacked({"a.csv": "t,x\n2015,5.1\n", "b.xlsx": xlsx([["t", "x"], [2016, 0.052]], shown)}).columns["x"]
