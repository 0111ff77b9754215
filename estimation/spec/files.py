"""The keys that say how to read a file, for data sets and scenarios alike."""

import re
from typing import Literal, Self

from pydantic import field_validator, model_validator

from estimation.spec.options import Many, Options, Some, Text

Frequency = Literal["annual", "quarterly", "monthly"]

_DATE_FIELDS = {
    "Y": "year",
    "y": "year",
    "q": "quarter",
    "m": "month",
    "b": "month",
    "B": "month",
    "d": "day",
}


class FileOptions(Options):
    file: str | None = None
    """The file, relative to the spec. It may be left out when a DataFrame is passed in from Python."""
    time: Some[Text] | None = None
    """The column of periods, or a year column and a quarter or month column."""
    entity: Text | None = None
    """The column that names the units of a panel."""
    sheet: Text | None = None
    """The sheet of a workbook that has several."""
    columns: dict[str, Text] = {}
    """Names for columns whose headers cannot stand in an expression: `{name: Header as written}`."""
    percent: Many[Text] = []
    """The columns that are in percent. They are divided by 100 as they are read, and so become fractions."""
    where: dict[Text, Some[Text]] = {}
    """Keeps the rows whose column has this value, or one of these values: `{Header: value}`."""
    layout: Literal["long", "wide"] = "long"
    """`wide` if the periods run across the header."""
    value: str | None = None
    """The name for the values of a wide file."""
    frequency: Frequency | None = None
    """The calendar of the data set. By default, the file's own."""
    aggregate: Literal["mean", "sum", "last"] | None = None
    """How values of a higher frequency become one value a period."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it in doubt."""
    date_format: str | None = None
    """How dates are written, such as `%d/%m/%Y` or `%Y:%q`, where the file leaves it in doubt."""
    encoding: str | None = None
    """The code page of a text file that is neither Unicode nor Western European, such as `cp1250`."""

    @field_validator("time")
    @classmethod
    def _at_most_two_columns(cls, time: list[str] | None) -> list[str] | None:
        if time and len(time) > 2:
            raise ValueError("Name one column of periods, or a year column and a quarter or month column.")
        return time

    @field_validator("date_format")
    @classmethod
    def _gives_a_period(cls, date_format: str | None) -> str | None:
        if date_format is None:
            return None
        codes = re.findall("%(.?)", date_format)
        fields = sorted(_DATE_FIELDS.get(code, "?") for code in codes if code not in ("H", "M", "S"))
        if fields not in (["year"], ["quarter", "year"], ["month", "year"], ["day", "month", "year"]):
            raise ValueError(
                f"'{date_format}' does not describe a period. Give the year (%Y or %y), and then the quarter "
                "(%q), the month (%m or %b), or the month and the day (%d), as in %d/%m/%Y."
            )
        return date_format

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str | None) -> str | None:
        try:
            b"text".decode(encoding or "utf-8", "ignore")
        except (LookupError, ValueError):
            raise ValueError(
                f"'{encoding}' is not an encoding. Use a name such as cp1250 or latin-1."
            ) from None
        return encoding

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.layout == "wide" and not self.value:
            raise ValueError("`layout: wide` needs `value`, a name for the file's values.")
        if self.layout == "long" and self.value is not None:
            raise ValueError("`value` names the values of a wide file. Add `layout: wide`, or remove it.")
        if self.aggregate and not self.frequency:
            raise ValueError("`aggregate` needs `frequency`: annual, quarterly or monthly.")
        if self.layout == "long" and self.entity in (self.time or []):
            raise ValueError(f"'{self.entity}' cannot be both `entity` and `time`.")
        if self.date_format and len(self.time or []) > 1:
            raise ValueError(
                "`date_format` describes one column of periods, but `time` names two. Remove it."
            )
        return self
