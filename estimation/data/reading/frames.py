"""Parquet files, and the cells of any table whose columns have types and whose header is not a row."""

import datetime
import io
import numbers
from decimal import Decimal

import numpy as np
import pandas as pd

from estimation import limits
from estimation.data.reading.cells import Cell, CellArray, Cells, check_extent
from estimation.data.reading.faults import refusal
from estimation.data.reading.headers import matches
from estimation.errors import InputError
from estimation.spec.files import FileOptions

_LARGEST_EXACT_INTEGER = 2**53
_EARLIEST_MIDNIGHT = 10
"""The hour in UTC at which the first time zone starts a new day."""


def read_parquet(content: bytes, options: FileOptions) -> Cells:
    try:
        import pyarrow.parquet
    except ImportError:
        raise refusal(
            "Reading Parquet needs an extra: pip install 'estimation-workbench[parquet]'."
        ) from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_extent(about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if unpacked > limits.UNPACKED_BYTES:
            raise refusal(
                f"The file unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MEBIBYTE:,} "
                "MiB. Remove the rows or columns that are not used."
            )
        frame = pd.read_parquet(io.BytesIO(content))  # pyarrow alone gives periods as plain numbers.
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise damaged("Parquet", error) from None
    is_numbered = frame.index.names == [None] and frame.index.dtype.kind == "i"
    frame = frame if is_numbered else frame.reset_index(allow_duplicates=True)
    headers = list(map(str, frame.columns))
    for position in (position for key in options.time or () for position in matches(key, headers)):
        _refuse_shifted_midnights(headers[position], frame.iloc[:, position])
    return frame_cells(frame, "parquet")


def _refuse_shifted_midnights(header: str, column: "pd.Series[float]") -> None:
    """East of Greenwich, the midnight that opens a period falls in the period before, once it is in UTC."""
    if not isinstance(column.dtype, pd.DatetimeTZDtype) or str(column.dtype.tz) not in ("UTC", "+00:00"):
        return
    times = pd.DatetimeIndex(column.dropna())
    is_late = times.is_month_end & (times.hour >= _EARLIEST_MIDNIGHT) & (times.minute % 15 == 0)
    is_first = times.is_month_start & (times.hour == 0)  # London's, in winter.
    if is_late.any() and (is_late | is_first).all():
        raise refusal(
            f"The times under '{header}' are in UTC and late on a month's last day, such as "
            f"{times[is_late][0]:%Y-%m-%d %H:%M}. They may close one period, or be local midnights that "
            "open the next. Save them as plain dates, or with their own time zone."
        )


def as_cell(value: object) -> Cell:
    """A typed value as text or a float. Dates become ISO text."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, int) and abs(value) > _LARGEST_EXACT_INTEGER:
        return str(value)
    if isinstance(value, float | int | numbers.Real | Decimal | np.bool_):
        number = float(value)
        return number if number == number else ""
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(value)


def frame_cells(frame: pd.DataFrame, format_name: str) -> Cells:
    check_extent(*frame.shape)
    grid = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    for position, (header, column) in enumerate(frame.items()):
        grid[0, position] = str(header)
        grid[1:, position] = _column(column)
    return Cells(grid, format_name, first_row=0)


def _column(column: "pd.Series[float]") -> CellArray:
    if getattr(column.dtype, "numpy_dtype", column.dtype) == np.float32:
        # Through its shortest text, a single-precision 5.1 becomes 5.1 rather than 5.099999904632568.
        column = pd.Series(column.to_numpy(dtype=np.float32, na_value=np.nan).astype(str).astype(np.float64))
    if column.dtype == np.float64:
        return np.where(column.isna(), "", column.to_numpy(dtype=object))
    return np.fromiter(map(as_cell, column.tolist()), dtype=object, count=len(column))


def damaged(kind: str, error: Exception) -> InputError:
    cause = " ".join(str(error).split())[:120]
    return refusal(f"This {kind} file cannot be read ({cause}). Save it again, or save it as CSV.")
