"""Year-to-date flows, and banks that are renamed, merged or left out. Each case is worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from estimation.spec.files import FileOptions
from tests.data.reading.helpers import by_unit, messages, read, refused, values


def series(start, numbers, frequency="Q"):
    periods = pd.period_range(start, periods=len(numbers), freq=frequency)
    return "t,x,stock\n" + "".join(
        f"{t},{'' if x is None else x},{at}\n" for at, (t, x) in enumerate(zip(periods, numbers, strict=True))
    )


def test_a_flow_needs_the_sum_before_it_unless_it_opens_the_year():
    data = read(series("2014Q3", [30, 42, 5, None, 20, 18, 7]), year_to_date="x")
    assert values(data) == [None, 12, 5, None, None, -2, 7]
    assert "2 periods, 2014Q3 and 2015Q3" in messages(data.columns["x"])["flows_unknown"]


def test_a_year_that_starts_in_july():
    assert values(read(series("2014Q3", [3, 7, 12, 18, 1]), year_to_date="x", year_start=7)) == [
        3,
        4,
        5,
        6,
        1,
    ]
    assert "within one of the quarterly periods" in refused(
        series("2014Q3", [3, 7]), year_to_date="x", year_start=2
    )


@pytest.mark.parametrize(("aggregate", "stock"), [("last", [2, 5, 6]), ("mean", [1, 4, 6])])
def test_monthly_sums_give_quarterly_flows_whatever_the_other_columns_take(aggregate, stock):
    content = series("2015-01", [1, 3, 6, 10, 15, 21, 28], "M")
    data = read(content, year_to_date="x", frequency="quarterly", aggregate=aggregate)
    assert (values(data), values(data, "stock")) == ([6, 15, None], stock)


@given(st.lists(st.integers(-99, 99), min_size=13, max_size=40), st.integers(1, 12))
def test_flows_come_back_from_their_sums(flows, month):
    sums = pd.Series(flows).groupby(np.arange(len(flows)) // 12).cumsum().tolist()
    assert values(read(series(f"2015-{month:02}", sums, "M"), year_to_date="x", year_start=month)) == flows


def test_a_sum_that_is_not_declared_and_a_flow_that_is():
    sums, flows = series("2010Q1", [10, 21, 30, 42] * 4), series("2010Q1", [10, 11, 9, 12] * 4)
    assert "list it under `year_to_date`" in messages(read(sums).columns["x"])["year_to_date_doubt"]
    assert (
        "does not start again" in messages(read(flows, year_to_date="x").columns["x"])["year_to_date_doubt"]
    )
    assert read(sums, year_to_date="x").columns["x"].findings == read(flows).columns["x"].findings == ()


BANKS = """\
bank,t,sector,loans,npl_ratio,x
North,2015Q1,1,100,2,1
North,2015Q2,1,100,2,3
North,2015Q3,1,150,4,9
North,2015Q4,1,151,4,15
South,2015Q1,2,50,8,4
South,2015Q2,2,50,8,8
South,2015Q3,2,,,
East,2015Q1,3,10,1,1
East,2015Q2,3,11,1,2
"""
MERGE = {"merge": {"North": "South"}}


def banks(content=BANKS, **keys):
    return read(content, entity="bank", **keys)


def test_merged_banks_are_added_and_their_ratios_weighted():
    data = banks(units=MERGE | {"weights": {"npl_ratio": "loans"}})
    assert by_unit(data, "loans") == {"East": [10, 11, None, None], "North": [150, 150, 150, 151]}
    assert by_unit(data, "NPL ratio")["North"] == [4, 4, 4, 4]
    assert data.columns["loans"].findings == data.columns["npl_ratio"].findings == ()
    assert data.labels("sector", data.periods) == {0: ["3"], 1: ["1"]}
    assert data.reading.preparation[-1].detail == "North = North + South. Weighted means: npl_ratio by loans"


def test_flows_are_taken_before_banks_are_added():
    assert by_unit(banks(units=MERGE, year_to_date="x"))["North"] == [5, 6, 6, 6]


def test_a_ratio_is_not_added_in_silence():
    assert set(messages(banks(units=MERGE).columns["npl_ratio"])) == {"ratios_added", "merger_break"}
    assert "cannot be added" in refused(BANKS, "npl_ratio", entity="bank", units=MERGE, percent="npl_ratio")


def test_part_of_a_sum_is_not_the_sum():
    data = banks(BANKS.replace("South,2015Q1,2,50", "South,2015Q1,2,"), units=MERGE)
    assert by_unit(data, "loans")["North"] == [None, 150, 150, 151]


def test_a_bank_that_is_counted_twice_shows_as_a_break():
    data = banks(
        BANKS.replace("North,2015Q2,1,100", "North,2015Q2,1,150").replace("Q1,1,100", "Q1,1,149"), units=MERGE
    )
    assert "from 200 to 150 in 2015Q3" in messages(data.columns["loans"])["merger_break"]


def test_a_merger_may_take_a_new_name_which_keep_then_knows():
    data = banks(units={"merge": {"United": ["North", "South"]}, "keep": "United"})
    assert by_unit(data, "loans") == {"United": [150, 150, 150, 151]}
    assert [each.action for each in data.reading.preparation] == [
        "Units kept by name",
        "Units left out by name",
        "Units added together",
    ]


def test_a_renamed_bank_is_one_unit_but_two_banks_are_not():
    content = "bank,t,x\nOld,2015,1\nNew,2016,2\n"
    assert by_unit(banks(content, units={"rename": {"Old": "New"}})) == {"New": [1, 2]}
    assert "duplicated" in refused(content + "Old,2016,3\n", entity="bank", units={"rename": {"Old": "New"}})


@pytest.mark.parametrize(
    "units", [{"rename": {"Nrth": "N"}}, {"merge": {"South": "Nrth"}}, {"keep": "Nrth"}, {"drop": "Nrth"}]
)
def test_a_misspelt_bank_is_refused(units):
    assert "Did you mean 'North'?" in refused(BANKS, entity="bank", units=units)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"entity": "b", "units": {"rename": {"A": "B", "B": "C"}}}, "renamed twice"),
        ({"entity": "b", "units": {"merge": {"B": "A", "C": "B"}}}, "in two mergers"),
        ({"entity": "b", "units": {"weights": {"a": "b"}}}, "`weights` are for"),
        ({"entity": "b", "units": {"keep": "A", "drop": "B"}}, "not both"),
        ({"units": {"keep": "A"}}, "Name their column with `entity`"),
        ({"year_start": 7}, "`year_start` is for"),
        ({"time": "t", "time_cell": "A2"}, "file of one period"),
        ({"time_cell": "2A"}, "is not a cell"),
        ({"pivot": {"names": "n"}}, "`names` and `values` in a long file"),
        ({"layout": "wide", "pivot": {"names": "n", "values": "v"}}, "`names` alone"),
        ({"layout": "wide", "pivot": {"names": "n"}, "value": "x"}, "`value` is not needed"),
        ({"entity": "n", "pivot": {"names": "n", "values": "v"}}, "must all differ"),
        ({"layout": "units_across"}, "needs `time_cell`"),
        ({"layout": "units_across", "time": "t", "entity": "b"}, "Remove `entity`"),
    ],
)
def test_keys_that_do_not_agree(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        FileOptions(**keys)
