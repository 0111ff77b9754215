"""`init --from` on the shapes of agencies' downloads. The figures are simulated."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import estimation
from estimation.data.guessing import guess_options
from estimation.errors import InputError
from estimation.runs.drafts.survey import survey_files
from estimation.runs.inputs import InputFile
from tests.runs.desk import command

AREAS = {"AL": "Arland", "BV": "Borvia", "CS": "Cestia"}
YEARS = [str(year) for year in range(2012, 2020)]


def number(*seed):
    return round(np.random.default_rng(list("".join(seed).encode())).uniform(1, 9), 2)


def long(header, rows):
    """Each row has `{t}` for the year and `{v}` for a value."""
    return "\n".join([header, *(row.format(t=year, v=number(row, year)) for row in rows for year in YEARS)])


def wide(header, rows, separator=",", periods=YEARS):
    lines = [[row, *(str(number(row, period)) for period in periods)] for row in rows]
    return "\n".join(map(separator.join, [[header, *periods], *lines]))


def by_area(row, measures):
    return [
        row.replace("@c", code).replace("@n", name).replace("@m", each)
        for (code, name), each in product(AREAS.items(), measures)
    ]


DOWNLOADS = {
    "SDMX with labels beside codes": (
        long(
            "STRUCTURE,REF_AREA,Reference area,MEASURE,Measure,UNIT_MEASURE,Unit of measure,TIME_PERIOD,Time "
            "period,OBS_VALUE,Observation value,OBS_STATUS,UNIT_MULT,DECIMALS",
            by_area(
                "DATAFLOW,@c,@n,@m,{t},,{v},,A,0,2", ["LT,Long rate,PA,Percent", "SH,Share prices,IX,Index"]
            ),
        ),
        "Reference area",
        ["Long rate", "Share prices"],
    ),
    "SDMX of one country": (
        long(
            "KEY,FREQ,REF_AREA,ICP_ITEM,TIME_PERIOD,OBS_VALUE,TITLE,UNIT",
            ["A.AL.01,A,AL,01,{t},{v},Food index,PCCH", "A.AL.02,A,AL,02,{t},{v},Energy index,PCCH"],
        ),
        None,
        ["Food index", "Energy index"],
    ),
    "SDMX of one series": (
        long(
            "geo,LAST UPDATE,TIME_PERIOD,OBS_VALUE,DECIMALS", by_area("@c,01/02/24 11:00:00,{t},{v},1", ["x"])
        ),
        "geo",
        ["OBS_VALUE"],
    ),
    "two dimensions": (
        long(
            "geo,na_item,unit,TIME_PERIOD,OBS_VALUE",
            by_area("@c,@m,{t},{v}", ["GDP,EUR", "GDP,PC", "DEBT,EUR", "DEBT,PC"]),
        ),
        "geo",
        ["GDP, EUR", "GDP, PC", "DEBT, EUR", "DEBT, PC"],
    ),
    "a currency for each country": (
        long(
            "Country,Currency,Year,Value",
            ["Arland,Euro,{t},{v}", "Borvia,Euro,{t},{v}", "Cestia,Yen,{t},{v}"],
        ),
        "Country",
        ["Euro", "Yen"],
    ),
    "an indicator for each country": (
        wide("Country,Indicator", ["Arland,Ratio", "Borvia,Ratio", "Cestia,Gap"]),
        "Country",
        ["Ratio", "Gap"],
    ),
    "a key for each series": (
        wide(
            "Series,CTY,Borrowers' country,DTYPE,Data type",
            [f"{c}:{k},{c},{n},{k},{t}" for c, n in AREAS.items() for k, t in (("A", "Ratio"), ("C", "Gap"))],
        ),
        "Borrowers' country",
        ["Ratio", "Gap"],
    ),
    "World Bank, with an empty year and a region": (
        "Data Source,WDI,\n\nLast Updated Date,2024-03-23,\n\n"
        + wide(
            "Country Name,Country Code,Indicator Name,Indicator Code,2011",
            [*by_area("@n,@c,@m,", ["GDP growth,NY.GDP", "Inflation,FP.CPI"]), "World,WLD,Inflation,FP.CPI,"],
        ),
        "Country Name",
        ["GDP growth", "Inflation"],
    ),
    "World Bank, one country": (
        wide("Country Name,Series Name,Series Code", ["Arland,GDP growth,NY.GDP", "Arland,Inflation,FP.CPI"]),
        None,
        ["GDP growth", "Inflation"],
    ),
    "Eurostat's TSV": (
        wide("freq,unit,geo\\TIME_PERIOD", by_area("A,@m,@c", ["EUR", "PC"]), "\t"),
        "geo",
        ["EUR", "PC"],
    ),
    "the OECD's sections": (
        "\n".join(
            [
                wide("Time period", []),
                "Reference area",
                "Measure: Long rate",
                wide("", AREAS.values()).partition("\n")[2],
                "Measure: Short rate",
                wide("", AREAS.values()).partition("\n")[2],
            ]
        ),
        "Reference area",
        ["Long rate", "Short rate"],
    ),
    "accounts by their codes": (
        long("Fecha,Banco,Cuenta,Saldo", by_area("{t},@n,@m,{v}", ["1901", "2001"])),
        "Banco",
        ["1901", "2001"],
    ),
    "units under a header that says what the values are": (
        long("year,who,npl", by_area("{t},@c,{v}", ["x"])),
        "who",
        ["npl"],
    ),
    "banks known by their names": (wide("Name", ["Banco Uno", "Banco Dos"]), "Name", ["value"]),
}


@pytest.mark.parametrize(("text", "entity", "series"), DOWNLOADS.values(), ids=DOWNLOADS)
def test_units_are_pooled_and_measures_are_not(text, entity, series):
    survey = survey_files([InputFile("file.csv", text.encode())])
    assert (survey.doubts, survey.guess.options.entity) == ((), entity)
    assert sorted(each.header for each in survey.series) == sorted(series)
    assert "World" not in (survey.observations.units or ())


@pytest.fixture
def draft(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(source, **files):
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text)
        status, output = command("init", "--from", source)
        return status, " ".join(output.split()), next(Path().glob("*.yaml"))

    return write


def test_where_it_cannot_tell_it_lists_the_choices_and_pools_nothing(draft):
    status, output, path = draft("a.csv", a=wide("Name", ["Alpha", "Beta"]))
    assert (status, "may name series" in output, "give it as `entity`" in output) == (2, True, True)
    assert estimation.run(path).table("summary", "summary").n_obs.tolist() == [8, 8]


def test_series_keys_give_names_and_a_second_column_of_periods_is_no_series(draft):
    header = "DATE,TIME PERIOD,Debt (GFS.A.AL.S13),Debt (GFS.A.BV.S13),Debt (GFS.A.A.S13)"
    status, _, path = draft("a.csv", a=long(header, ["{t}-12-31,{t},{v},1{v},2{v}"]))
    assert (status, estimation.run(path).table("summary", "summary").series.tolist()) == (
        0,
        ["debt_al", "debt_bv", "debt_a"],
    )


def test_the_fullest_of_several_frequencies():
    quarters = [f"{year}{part}" for year in YEARS for part in ("", "Q1", "Q2", "Q3", "Q4")]
    guess = guess_options(wide("Country", AREAS.values(), periods=quarters).encode(), "a.csv")
    assert (guess.options.frequency, guess.choices["frequency"]) == ("quarterly", ["annual"])


def test_several_columns_of_values_keep_one_kind_of_row(draft):
    status, _, path = draft(
        "a.csv", a=long("year,bank,loan type,loans,npl", by_area("{t},@c,@m,1{v},{v}", ["Cards", "Homes"]))
    )
    assert (status, "loan type: Cards" in path.read_text(), "The others are 'Homes'" in path.read_text()) == (
        0,
        True,
        True,
    )


def bulletins(corner, top, side):
    days = pd.period_range("2024-01", periods=3, freq="M").end_time.strftime("%d/%m/%Y")
    return {
        f"b{at}": f"Balance\nAl {day}\n" + wide(corner, side, periods=top).replace(".", f"{at}.")
        for at, day in enumerate(days)
    }


@pytest.mark.parametrize(
    ("corner", "top", "side", "key"),
    [
        ("Código,Cuenta", ["Uno", "Dos"], ["1901,Caja", "2001,Otros"], "layout: units_across"),
        ("", ["Banco Uno", "Banco Dos"], ["Alpha", "Beta"], "layout: units_across"),
        ("Entidad", ["Alpha", "Beta"], ["Uno", "Dos"], "entity: Entidad"),
    ],
)
def test_bulletins_from_a_pattern(draft, corner, top, side, key):
    status, output, path = draft("b*.csv", **bulletins(corner, top, side))
    assert (status, key in path.read_text(), "time_cell: A2" in path.read_text()) == (0, True, True)
    assert "a panel of 2 units, monthly, 2024-01 to 2024-03, with 2 series" in output


def test_one_bulletin_does_not_show_its_frequency_nor_always_its_units(draft):
    status, output, _ = draft("b1.csv", **bulletins("", ["Uno", "Dos"], ["Alpha", "Beta"]))
    assert (status, "No column or header row holds periods" in output, "Or the rows" in output) == (
        2,
        True,
        True,
    )


@pytest.mark.parametrize("header", ["Code", "Cuenta", "Line"])
def test_codes_within_the_range_of_years_are_no_years(header):
    with pytest.raises(InputError, match="No column or header row holds periods"):
        guess_options(
            f"{header},a,b\n1901,1.5,2.5\n1902,1.5,2.5\n1990,3.5,4.5\n2001,5.5,6.5\n".encode(), "a.csv"
        )
