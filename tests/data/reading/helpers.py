"""Small files, and short ways to read them."""

import io

import openpyxl
import pytest

from estimation.data.reading import read_files
from estimation.errors import InputError
from estimation.spec.files import FileOptions


def read(content, **keys):
    return stacked({"data.csv": content}, **keys)


def stacked(files, **keys):
    if keys.get("layout") != "wide" and "time_cell" not in keys:
        keys.setdefault("time", "t")
    contents = [(name, each.encode() if isinstance(each, str) else each) for name, each in files.items()]
    return read_files(contents, FileOptions(**keys))


def refused(content, column=None, **keys):
    """The message for a file, or for one of its columns."""
    with pytest.raises(InputError) as caught:
        read(content, **keys).columns[column]
    assert {fault.file for fault in caught.value.faults} == {"data.csv"}
    return str(caught.value)


def values(observations, name="x"):
    """A time series as a list, with None where it is missing."""
    return [None if value != value else value for value in observations.columns[name].values[0].tolist()]


def by_unit(observations, name="x"):
    """A panel's series as a list for each unit, with None where it is missing."""
    rows = [
        [None if value != value else value for value in row]
        for row in observations.columns[name].values.tolist()
    ]
    return dict(zip(observations.units, rows, strict=True))


def periods(observations):
    return [str(period) for period in observations.periods]


def messages(holder):
    return {finding.code: finding.message for finding in holder.findings}


def dated(labels):
    """A file with these periods, whose values count its rows from 1."""
    return "t;x\n" + "".join(f"{label};{row}\n" for row, label in enumerate(labels, start=1))


def column(cells, separator=";"):
    """An annual file with these cells."""
    return f"t{separator}x\n" + "".join(f"{year}{separator}{cell}\n" for year, cell in enumerate(cells, 2001))


def xlsx(rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
