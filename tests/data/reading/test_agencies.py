"""Series in rows, and the habits of statistical agencies. The figures are made up."""

import pytest

from tests.data.reading.helpers import by_unit, messages, periods, read, refused, values, xlsx

PIVOT = {"entity": "bank", "pivot": {"names": "item", "values": "value"}}
ITEMS = "t,bank,item,unit,size,value\n" + "".join(
    f"{year},{bank},{item},{unit},{size},{value}\n"
    for bank, size in (("A", 1), ("B", 2))
    for year in (2015, 2016, 2017)
    for item, unit, value in (("x", "%", year - 2000 + size), ("y", "EUR", 100 * size))
    if (year, item) != (2016, "y")
)


def test_indicators_in_rows_become_series():
    data = read(ITEMS, **PIVOT)
    assert list(data.columns) == ["unit", "size", "x", "y"]
    assert by_unit(data) == {"A": [16, 17, 18], "B": [17, 18, 19]}
    assert by_unit(data, "size") == {"A": [1, 1, 1], "B": [2, 2, 2]}
    assert (data.reading.rows_read, data.columns["x"].findings) == (10, ())
    assert '"y" has no value for any unit in 2016' in messages(data.columns["y"])["periods_missing"]


def test_a_dimension_that_is_left_over_is_named():
    content = ITEMS + "2015,A,x,EUR,1,7\n"
    message = refused(content, "x", **PIVOT)
    assert 'row 12, column "value": "x" in 2015 of \'A\' is 7 here, but 16 at row 2' in message
    assert "The rows differ in 'unit'." in message
    data = read(content, entity="bank", pivot={"names": ["item", "unit"], "values": "value"})
    assert by_unit(data, "x, EUR")["A"] == [7, None, None]


def test_a_series_in_two_units_of_measure_is_a_warning():
    data = read(ITEMS.replace("B,y,EUR", "B,y,USD"), **PIVOT)
    assert "is 'EUR' and 'USD'" in messages(data.columns["y"])["units_of_measure_mixed"]


def test_text_in_one_series_does_not_harm_the_others():
    content = ITEMS + "2015,A,rating,,1,AAA\n"
    assert by_unit(read(content, **PIVOT))["A"] == [16, 17, 18]
    assert "row 12, column \"value\": 'AAA' is not a number" in refused(content, "rating", **PIVOT)
    assert "row 12: The row names no series" in refused(ITEMS + "2015,A,,,1,2\n", **PIVOT)


def test_a_period_that_no_unit_has_is_named():
    data = read("t,bank,x\n2015,A,1\n2016,A,1\n2018,A,1\n2018,B,1\n", entity="bank")
    assert "no row for any unit in 2017" in messages(data)["periods_missing"]


def test_sdmx_csv_with_its_status():
    content = (
        "REF_AREA,MEASURE,t,OBS_VALUE,OBS_STATUS\nAL,x,2015-Q1,1,A\nAL,x,2015-Q2,2,P\nAL,y,2015-Q1,3,B\n"
    )
    data = read(content, pivot={"names": "MEASURE", "values": "OBS_VALUE"})
    assert values(data) == [1, 2]
    assert "1 value" in (message := messages(data.columns["x"])["values_flagged"])
    assert "'P' (provisional) on 1" in message


IMF = """\
Country,Indicator,2019,2019Q1,2019M1,2019Q2,2020,2020Q1,Base Year,
Arland,x,9,,,,8,,,
Arland,x,,1,,2,,3,,
Borvia,x,7,4,,5,6,..,,
Cestia,x,1,,,,2,,,
"""


def test_one_frequency_out_of_a_mixed_header():
    keys = {"layout": "wide", "entity": "Country", "pivot": {"names": "Indicator"}}
    data = read(IMF, **keys, frequency="quarterly")
    assert by_unit(data) == {"Arland": [1, 2, None, None, 3], "Borvia": [4, 5, None, None, None]}
    assert data.reading.rows_dropped == {"of another frequency": 2}
    [finding] = [each for each in data.findings if each.code == "frequencies_mixed"]
    assert (finding.level, "none for 'Cestia'" in finding.message) == ("warning", True)
    assert by_unit(read(IMF, **keys, frequency="annual")) == {
        "Arland": [9, 8],
        "Borvia": [7, 6],
        "Cestia": [1, 2],
    }
    assert by_unit(read(IMF, **keys, frequency="annual", aggregate="mean"))["Arland"] == [1.5, 3]
    assert "has quarterly and annual values. Set `frequency`" in refused(IMF, **keys)
    assert "has quarterly and annual values" in refused(IMF, **keys, frequency="monthly")


def test_a_long_file_may_mix_frequencies_but_one_odd_period_is_a_slip():
    quarters = "t,x\n2015Q3,1\n2015Q4,2\n2015,9\n"
    assert values(read(quarters + "2016,8\n", frequency="quarterly")) == [1, 2]
    assert "'2015' is not written like the other periods" in refused(quarters, frequency="quarterly")


EUROSTAT = (
    "freq,unit,geo\\TIME_PERIOD\t2015 \t2016 \nA,PC,AL\t1.5 e\t: m\nA,PC,BV\t-2 bp\t3 \nA,EUR,AL\t10 \t: @C\n"
)


def test_eurostats_first_column_and_flags():
    data = read(EUROSTAT, layout="wide", value="x", entity="geo", where={"unit": "PC"})
    assert by_unit(data) == {"AL": [1.5, None], "BV": [-2, 3]}
    assert "'bp' on 1, 'e' (estimated) on 1 and 'm' on 1" in messages(data.columns["x"])["values_flagged"]
    assert values(read(EUROSTAT, layout="wide", pivot={"names": "unit"}, where={"geo": "AL"}), "EUR") == [
        10,
        None,
    ]


def test_elsewhere_a_letter_after_a_number_may_be_a_million():
    assert "'1.5 m' is not a number" in refused("c\t2015\t2016\nA\t1.5 m\t2\n", "x", layout="wide", value="x")


def test_labels_headed_under_the_periods_with_flags_beside_and_a_legend():
    rows = [
        ["Dataset:", "Rates"],
        ["TIME", "TIME", "2015", None, "2016", None],
        ["GEO (Codes)", "GEO (Labels)"],
        ["AL", "Arland", 1, "p", ":", None],
        ["BV", "Borvia", 2, None, 3, None],
        [],
        ["Special value"],
        [":", "not available"],
    ]
    data = read(xlsx(rows), layout="wide", value="x", entity="GEO (Labels)")
    assert by_unit(data) == {"Arland": [1, None], "Borvia": [2, 3]}
    assert [finding.level for finding in data.findings] == ["note"]
    assert 'row 4, column "2015"' in messages(data.columns["x"])["values_flagged"]


SECTIONS = """\
Frequency: Annual
Time period,2015,2016
Reference area,,
Measure: Long rate,,
Arland,1,2
Borvia,3,4
Measure: Short rate,,
Arland,5,6
"""


def test_a_heading_over_rows_serves_as_a_column():
    data = read(SECTIONS, layout="wide", entity="Reference area", pivot={"names": "Measure"})
    assert periods(data) == ["2015", "2016"]
    assert by_unit(data, "short_rate") == {"Arland": [5, 6], "Borvia": [None, None]}


@pytest.mark.parametrize(
    "name", ["Euro area - 20 countries", "EU27_2020", "OECD", "High income", "Total banks"]
)
def test_an_aggregate_among_the_units_is_a_warning(name):
    assert "total_as_unit" in messages(read(f"c,t,x\nA,2015,1\n{name},2015,2\n", entity="c"))


def test_a_total_is_known_by_its_sum_whatever_its_name():
    content = "c,t,x\nA,2015,100\nB,2015,250\nC,2015,50\nPrivate,2015,{}\n"
    assert (
        "'Private' is the sum"
        in messages(read(content.format(400), entity="c").columns["x"])["total_as_unit"]
    )
    assert read(content.format(401), entity="c").columns["x"].findings == ()
