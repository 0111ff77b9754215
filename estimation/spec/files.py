"""The keys that say how to read a file, for data sets and scenarios alike."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from estimation.spec.expressions import Expression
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


class Pivot(Options):
    """For a file whose series are named in a column, and not in the header."""

    names: Some[Text]
    """The column that names each row's series. The names in several columns are joined by a comma."""
    values: Text | None = None
    """The column of values, in a long file."""


class UnitOptions(Options):
    """Changes to a panel's units. They are renamed, kept or dropped by name, merged, and then kept by
    rule."""

    rename: dict[Text, Text] = {}
    """`{Name in the file: Name to use}`. Two names that never share a period become one unit."""
    merge: dict[Text, Some[Text]] = {}
    """`{Acquirer: [Acquired, ...]}`. Their values are added in every period, also before the merger."""
    weights: dict[Text, Text] = {}
    """The ratios, which `merge` averages instead of adding, each with its weight: `{npl_ratio: loans}`."""
    keep: Many[Text] = []
    """The only units to keep."""
    drop: Many[Text] = []
    """The units to leave out."""
    keep_if: Expression | None = None
    """Keeps a unit if this condition holds in the unit's last period of the sample, as in `assets > 1000`."""

    @model_validator(mode="after")
    def _are_single_steps(self) -> Self:
        for old, new in self.rename.items():
            if self.rename.get(new, new) != new:
                raise ValueError(f"'{old}' is renamed twice. Rename it to '{self.rename[new]}' at once.")
        members = [each for new, group in self.merge.items() for each in dict.fromkeys([new, *group])]
        if twice := [each for each in members if members.count(each) > 1]:
            raise ValueError(f"'{twice[0]}' is in two mergers. List all their units under the last name.")
        if self.weights and not self.merge:
            raise ValueError(
                "`weights` are for the units that `merge` adds together. Add it, or remove them."
            )
        if self.keep and self.drop:
            raise ValueError("Give `keep` or `drop`, not both.")
        return self


class FileOptions(Options):
    file: Some[str] | None = None
    """The file, relative to the spec; or a list of files, or a pattern such as `bulletins/*.xlsx`, which are
    stacked. It may be left out when a DataFrame is passed in from Python."""
    overlap: Literal["error", "later"] = "error"
    """What happens where two files give different values for one period: an error, or the later file wins."""
    time: Some[Text] | None = None
    """The column of periods, or a year column and a quarter or month column."""
    time_cell: Some[str] | None = None
    """The cell above the table that gives a file's one period, such as `A2`. Of several, the first that
    does."""
    entity: Text | None = None
    """The column that names the units of a panel."""
    sheet: Text | None = None
    """The sheet of a workbook that has several."""
    columns: dict[str, Some[Text]] = {}
    """Names for columns whose headers cannot stand in an expression: `{name: Header as written}`. For a
    header that differs between files, list its forms."""
    percent: Many[Text] = []
    """The columns that are in percent. They are divided by 100 as they are read, and so become fractions."""
    where: dict[Text, Some[Text]] = {}
    """Keeps the rows whose column has this value, or one of these values: `{Header: value}`."""
    layout: Literal["long", "wide", "units_across"] = "long"
    """`wide` if the periods run across the header, and `units_across` if the units do."""
    value: str | None = None
    """The name for the values of a file that holds one series, with periods or units across the header."""
    pivot: Pivot | None = None
    """Makes a series of each name in a column: `{names: Header, values: Header}`."""
    units: UnitOptions = UnitOptions()
    """Renames, merges, keeps or drops units of a panel."""
    year_to_date: Many[Text] = []
    """The columns that add up over the year. Each becomes the flow of one period."""
    year_start: Annotated[int, Field(ge=1, le=12)] = 1
    """The month in which the columns of `year_to_date` start again from zero."""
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

    @property
    def is_panel(self) -> bool:
        return bool(self.entity) or self.layout == "units_across"

    def headers_of(self, name: str) -> list[str]:
        """What the files may call the column of this name."""
        return self.columns.get(name, [name])

    @field_validator("time_cell")
    @classmethod
    def _are_cells(cls, cells: list[str] | None) -> list[str] | None:
        for cell in cells or ():
            if not re.fullmatch(r"[A-Za-z]{1,3}[1-9][0-9]{0,6}", cell):
                raise ValueError(f"'{cell}' is not a cell. Give its column's letter and its row, as in A2.")
        return cells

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
        if self.units != UnitOptions() and not self.is_panel:
            raise ValueError("`units` changes the units of a panel. Name their column with `entity`.")
        if self.year_start != 1 and not self.year_to_date:
            raise ValueError("`year_start` is for the columns of `year_to_date`. List them, or remove it.")
        if self.aggregate and not self.frequency:
            raise ValueError("`aggregate` needs `frequency`: annual, quarterly or monthly.")
        if self.layout == "long" and self.entity in (self.time or []):
            raise ValueError(f"'{self.entity}' cannot be both `entity` and `time`.")
        if self.date_format and len(self.time or []) > 1:
            raise ValueError(
                "`date_format` describes one column of periods, but `time` names two. Remove it."
            )
        return self

    @model_validator(mode="after")
    def _fit_the_layout(self) -> Self:
        if self.time_cell and (self.time or self.layout == "wide"):
            raise ValueError(
                "`time_cell` is for a file of one period. Remove it, or `time` or `layout: wide`."
            )
        if self.pivot and self.value is not None:
            raise ValueError("`pivot` names the series, so `value` is not needed. Remove one of them.")
        if self.layout == "wide" and not (self.value or self.pivot):
            raise ValueError(
                "`layout: wide` needs `value`, a name for the file's values, or `pivot` if it has several "
                "series."
            )
        if self.layout == "long" and self.value is not None:
            raise ValueError("`value` names the values of a wide file. Add `layout: wide`, or remove it.")
        if self.pivot and (self.layout == "long") == (self.pivot.values is None):
            raise ValueError(
                "`pivot` takes `names` and `values` in a long file, and `names` alone in any other layout."
            )
        if self.pivot and len(roles := [*self.pivot.names, self.pivot.values]) != len(
            set(roles) - {self.entity or "", *(self.time or ())}
        ):
            raise ValueError("The columns of `pivot`, `entity` and `time` must all differ.")
        if self.layout == "units_across" and self.entity:
            raise ValueError("With `layout: units_across` the header names the units. Remove `entity`.")
        if self.layout == "units_across" and not (self.time or self.time_cell):
            raise ValueError(
                "`layout: units_across` needs `time_cell`, the cell that gives the file's period, or `time`, "
                "the column of periods."
            )
        return self
