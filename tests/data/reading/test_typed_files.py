"""Stata and Parquet files as other programs write them, and the formats that are only named."""

import bz2
import gzip
import io
import lzma

import numpy as np
import pandas as pd
import pytest

from estimation.data.guessing import guess_options
from estimation.errors import InputError
from tests.data.reading.helpers import messages, periods, read, refused, values

DATES = pd.to_datetime(["2010-01-01", "2010-04-01", "2010-07-01"])
FRAME = pd.DataFrame({"t": DATES, "x": [5.1, 5.2, 5.3]})
QUARTERS = ["2010Q1", "2010Q2", "2010Q3"]


def stata(frame, dates=None, **options):
    file = io.BytesIO()
    frame.to_stata(file, write_index=False, convert_dates=dates or {"t": "tq"}, **{"version": 118} | options)
    return file.getvalue()


def parquet(frame):
    return frame.to_parquet()


@pytest.mark.parametrize("unit", ["tc", "td", "tw", "tm", "tq", "th", "ty"])
def test_every_kind_of_date_is_the_one_that_pandas_reads(unit):
    dates = pd.to_datetime(["1958-08-17 13:00", "1999-12-31 23:59", "2024-02-29 00:00"])
    content = stata(FRAME.assign(when=dates), {"t": "tq", "when": unit})
    for wanted in pd.read_stata(io.BytesIO(content)).when:
        assert len(values(read(content, where={"when": f"{wanted:%Y-%m-%d}"}, frequency="quarterly"))) == 1


def test_a_date_may_be_aligned_to_the_left():
    assert periods(read(stata(FRAME).replace(b"%tq\0", b"%-tq"))) == QUARTERS


def test_a_number_that_is_no_date_matters_only_where_it_is_used():
    content = stata(FRAME.assign(closed=np.int32(99991231))).replace(b"%12.0g", b"%td\0\0\0")
    assert values(read(content)) == [5.1, 5.2, 5.3]
    assert "no date (99991231)" in refused(content, time="closed")


def test_codes_that_share_a_label_filter_together_and_stay_apart_as_units():
    labels = {"kind": {1: "Private", 2: "Private", 3: "State"}}
    content = stata(FRAME.assign(kind=[1, 2, 3]), value_labels=labels)
    assert values(read(content, where={"kind": "Private"})) == [5.1, 5.2]
    assert set(read(content, entity="kind", frequency="quarterly").units) == {
        "Private (1)",
        "Private (2)",
        "State",
    }


def test_an_old_file_is_in_a_code_page():
    def saved(name, page):
        return stata(FRAME.assign(bank=name.encode(page).decode("latin-1")), version=117)

    guessed = read(saved("Сбербанк России", "cp1251"), entity="bank")
    assert guessed.units == ("Сбербанк России",)
    assert "Windows-1251" in messages(guessed)["encoding_assumed"]
    stated = read(saved("Česká", "cp1250"), entity="bank", encoding="cp1250")
    assert (stated.units, messages(stated)) == (("Česká",), {})
    assert read(saved("Bolívar", "utf-8"), entity="bank").units == ("Bolívar",)


def test_bytes_are_text_and_single_precision_keeps_its_digits():
    data = read(
        parquet(FRAME.assign(bank=b"A", x=pd.array([5.1, None, 5.3], dtype="Float32"))), entity="bank"
    )
    assert (data.units, values(data)) == (("A",), [5.1, None, 5.3])


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Europe/London", "Asia/Kolkata"])
def test_local_midnights_are_read_in_their_zone_and_refused_in_utc(zone):
    local = DATES.tz_localize(zone)
    assert periods(read(parquet(FRAME.assign(t=local)))) == QUARTERS
    assert "local midnights that open the next" in refused(parquet(FRAME.assign(t=local.tz_convert("UTC"))))


def test_midnights_in_utc_or_west_of_it_need_no_choice():
    for zone in ("UTC", "America/Bogota"):
        assert periods(read(parquet(FRAME.assign(t=DATES.tz_localize(zone).tz_convert("UTC"))))) == QUARTERS


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *(
            (pack(b"RDX3\nX\n\0\0\0\3"), "an R workspace")
            for pack in (gzip.compress, bz2.compress, lzma.compress)
        ),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "readRDS"),
        (gzip.compress(b'<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM'), "store data.csv"),
        (b"New MicroTSP Workfile\0\0", "an EViews workfile"),
        (b"$FL2@(#) SPSS DATA FILE", "In SPSS"),
        (bytes(12) + b"\xc2\xea\x81\x60", "PROC EXPORT"),
        (gzip.compress(b"t,x\n2015,1\n"), "a compressed file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_programs_format_is_named(content, words):
    assert words in refused(content)


def test_account_codes_are_not_taken_for_years():
    with pytest.raises(InputError, match="No column or header row holds periods"):
        guess_options(b"bank,1101,1401,2601\na,1.5,2.5,3.5\nb,4.5,5.5,6.5\n", "data.csv")
