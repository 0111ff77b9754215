"""The series of a data set's files by name, each read when it is first used."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from estimation.data.observations import Daily, FileColumn
from estimation.data.reading import series_doubts
from estimation.data.reading.aggregation import on_grid
from estimation.data.reading.calendar import Calendar, missing_periods
from estimation.data.reading.cells import label
from estimation.data.reading.decimals import Convention
from estimation.data.reading.faults import fault, naming, quoted, refusal
from estimation.data.reading.flags import flag_findings
from estimation.data.reading.gathering import FilePart, Gathering
from estimation.data.reading.headers import absence, bare, matches, position_of
from estimation.data.reading.jumps import jump_findings, missing_code_findings
from estimation.data.reading.stack import Stack
from estimation.data.reading.values import SPREADSHEET_ERRORS, read_values
from estimation.data.reading.year_to_date import check_year_start, cumulation_findings, period_flows
from estimation.errors import Fault, InputError
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.results import Finding
from estimation.spec.files import FileOptions

Source = tuple[tuple[int, int], ...]
"""Where a series is: pairs of a file and a position among its headers."""


class Columns(Mapping[str, FileColumn]):
    def __init__(
        self,
        name: str,
        stack: Stack,
        calendar: Calendar,
        conventions: Sequence[Convention],
        options: FileOptions,
    ) -> None:
        self._name = name
        self._stack = stack
        self._calendar = calendar
        self._conventions = conventions
        self._options = options
        self._read: dict[Source, FileColumn] = {}
        self._known: dict[str, bool] = {}
        self._check([*options.columns, *options.percent, *options.year_to_date])
        self._in_percent = {pair for each in options.percent for pair in self._source(each)}
        self._cumulated = {pair for each in options.year_to_date for pair in self._source(each)}
        if self._cumulated:
            check_year_start(calendar, options.year_start)
        self._names = list(dict.fromkeys([*options.columns, *self._other_headers()]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        if not isinstance(name, str) or not name.strip():
            return False
        if name not in self._known:
            found = [{each.headers[at] for at in matches(name, each.headers)} for each in self._stack.tables]
            self._known[name] = name in self._options.columns or max(map(len, found)) == 1
        return self._known[name]

    def __getitem__(self, name: str) -> FileColumn:
        if name not in self:
            raise KeyError(name)
        with naming(self._name):
            if (source := self._source(name)) not in self._read:
                self._read[source] = self._column(source)
        return self._read[source]

    def labels(self, name: str, periods: pd.PeriodIndex) -> dict[int, list[str]]:
        """A column as text: each unit's different entries in these periods, up to three."""
        calendar, stack = self._calendar, self._stack
        with naming(self._name):
            fields = [(file, stack.tables[file].field(position)) for file, position in self._source(name)]
        ranks = calendar.ranks[np.concatenate([stack.starts[file] + field.entries for file, field in fields])]
        order = np.argsort(ranks, kind="stable")
        units, at = np.divmod(calendar.slots[ranks[order]], len(calendar.periods))
        rows = pd.DataFrame(
            {"unit": units, "cell": np.concatenate([field.cells for _, field in fields])[order]}
        )
        rows = rows[calendar.periods.isin(periods)[at]].drop_duplicates().groupby("unit").head(3)
        found: dict[int, list[str]] = {}
        for unit, text in zip(rows["unit"], map(label, rows["cell"]), strict=True):
            if text and text != "nan" and text not in found.setdefault(unit, []):
                found[unit].append(text)
        return found

    def _source(self, name: str) -> Source:
        found = []
        for file, table in enumerate(self._stack.tables):
            with naming(self._stack.names[file]):
                headers = [each for each in self._options.headers_of(name) if matches(each, table.headers)]
                found += [(file, position_of(header, table.headers)) for header in headers]
        return tuple(dict.fromkeys(found))

    def _check(self, names: list[str]) -> None:
        """Refuses every name that no file has, or that stands for two columns of one."""
        faults: list[Fault] = []
        headers = list(dict.fromkeys(header for table in self._stack.tables for header in table.headers))
        for name in dict.fromkeys(names):
            try:
                if not self._source(name):
                    faults.append(fault(absence(self._options.headers_of(name)[0], headers)))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)

    def _other_headers(self) -> Iterator[str]:
        named = {pair for name in self._options.columns for pair in self._source(name)}
        seen: set[str] = set()
        for file, table in enumerate(self._stack.tables):
            filters = self._filters(file)
            keys = table.keys - {
                position for position, header in enumerate(table.headers) if header in filters
            }
            own = [
                header
                for position, header in enumerate(table.headers)
                if header
                and position not in keys
                and (file, position) not in named
                and bare(header) not in seen
            ]
            seen.update(map(bare, own))
            yield from own

    def _filters(self, file: int) -> list[str]:
        headers = self._stack.tables[file].headers
        return [headers[at] for name in self._options.where for at in matches(name, headers)]

    def _column(self, source: Source) -> FileColumn:
        stack, calendar, options = self._stack, self._calendar, self._options
        gathering, by_rank, findings = self._gather(source)
        chosen, replaced = gathering.settle(later_wins=options.overlap == "later")
        values = np.where(chosen < 0, np.nan, gathering.values[chosen])
        header, units = gathering.parts[0].field.header, calendar.slots // len(calendar.periods)

        def place(rank: int) -> str:
            return gathering.place(int(chosen[rank]))

        by_rank |= missing_code_findings(values, place) | jump_findings(values, units, place)
        is_percent, is_cumulated = (
            not each.isdisjoint(source) for each in (self._in_percent, self._cumulated)
        )
        values = values / 100 if is_percent else values
        grid, incomplete = on_grid(values, calendar, "closing" if is_cumulated else options.aggregate, header)
        slots = {each: calendar.slots[ranks] for each, ranks in by_rank.items()} | incomplete
        periods = calendar.periods
        concerned = {each: periods[0].ordinal + at % len(periods) for each, at in slots.items()}
        concerned |= self._gaps(grid, header)
        findings += (
            replaced
            + self._absences(gathering)
            + series_doubts.sum_findings(grid, calendar.units.names, header)
        )
        findings += series_doubts.label_findings(stack, gathering.parts)
        findings += series_doubts.measure_findings(stack, gathering.parts)
        if is_cumulated:
            grid, of_flows = period_flows(grid, calendar, options.year_start, header)
            findings += of_flows
        else:
            findings += cumulation_findings(grid, calendar, header)
        is_daily, known = calendar.own_frequency == "daily" and len(grid) == 1, ~np.isnan(values)
        daily = Daily(calendar.ticks[known], values[known]) if is_daily and not is_cumulated else None
        return FileColumn(grid, tuple(dict.fromkeys([*findings, *concerned])), daily, concerned, is_percent)

    def _gather(self, source: Source) -> tuple[Gathering, dict[Finding, Integers], list[Finding]]:
        """With the findings of reading the cells, and for those about some cells, their observations."""
        parts, by_file = [], []
        for file, position in source:
            field = self._stack.tables[file].field(position)
            with naming(self._stack.names[file]):
                values, findings = read_values(field, self._conventions[file])
            parts.append(FilePart(file, field, values))
            by_file += [(file, finding) for finding in (*findings, *flag_findings(field))]
        _refuse_mixed_percentages(self._stack, parts)
        gathering, findings = Gathering(self._stack, self._calendar, parts), self._stack.condensed(by_file)
        errors = [each for each in findings if each.code == SPREADSHEET_ERRORS.code]
        return gathering, {each: gathering.ranks[np.isnan(gathering.values)] for each in errors}, findings

    def _gaps(self, grid: Floats, header: str) -> dict[Finding, Integers]:
        """The periods in which a panel has rows, but none of this series, although it has before and
        after."""
        calendar = self._calendar
        filled = np.asarray(~np.isnan(grid).all(axis=0))
        if not calendar.units.names or not filled.any():
            return {}
        inside = np.logical_or.accumulate(filled) & np.logical_or.accumulate(filled[::-1])[::-1]
        gaps = calendar.periods[inside & ~filled & calendar.present.any(axis=0)]
        return missing_periods(f'"{header}" has no value', gaps)

    def _absences(self, gathering: Gathering) -> list[Finding]:
        stack, ranks = self._stack, self._calendar.ranks
        lacking = sorted(set(range(len(stack.tables))) - {part.file for part in gathering.parts})
        uncovered = [
            file
            for file in lacking
            if len(own := ranks[stack.starts[file] : stack.starts[file + 1]])
            and not np.isin(own, gathering.ranks).any()
        ]
        return series_doubts.absence_findings(stack, gathering.parts, uncovered)


def _refuse_mixed_percentages(stack: Stack, parts: Sequence[FilePart]) -> None:
    """One workbook's 0.052, shown as 5.2%, and another's 5.2 are the same rate."""
    sizes = {
        (part.file, part.field.percent is not None and bool(part.field.percent[filled].any())): np.median(
            np.abs(part.values[filled])
        )
        for part in parts
        if len(parts) > 1 and (filled := np.abs(part.values) > 0).any()
    }
    shown, plain = (
        {file: size for (file, kind), size in sizes.items() if kind == wanted} for wanted in (True, False)
    )
    if shown and plain and max(plain.values()) > 20 * max(shown.values()):
        fraction, other = (stack.names[max(each, key=each.__getitem__)] for each in (shown, plain))
        raise refusal(
            f"{quoted(parts[0].field.header)} holds fractions shown as percentages in {fraction}, but far "
            f"larger plain numbers in {other}. Save them in one way, or read them as two data sets."
        )
