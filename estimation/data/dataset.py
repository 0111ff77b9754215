"""A data set as steps see it: named series on a grid of units by the periods of the sample."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, on_calendar, place, span
from estimation.data.coverage import coverage_findings
from estimation.data.evaluation import Grid
from estimation.data.observations import Observations
from estimation.errors import InputError, ModelError
from estimation.findings import FindingType
from estimation.maths.numerics.arrays import Flags, Floats, lagged
from estimation.results import DataSummary, Finding
from estimation.spec.expressions import Expression
from estimation.spec.schema import DataOptions
from estimation.words import count, listing, suggestion

NAME_SHADOWED = FindingType(
    "name_shadowed",
    "Joined data sets share a name, and the nearest is used.",
    "Name in two data sets",
    about="run",
)
VALUES_UNDEFINED = FindingType(
    "values_undefined", "Values outside a function's domain became missing.", "Undefined values", about="run"
)


@dataclass(frozen=True, eq=False)
class Variable:
    """A column or a computed series, over all its history, with what it was made from."""

    name: str
    values: Floats
    """Units by periods, or one row if every unit shares it."""
    owner: "Dataset"
    definition: Expression | None = None
    inputs: Mapping[str, "Variable"] = field(default_factory=dict)

    def ancestry(self) -> set["Variable"]:
        """The variable and all that it is made from."""
        return set(self._lineage())

    @property
    def was_percent(self) -> bool:
        """Whether it is a column that `percent` made a fraction."""
        return self.definition is None and self.owner.observations.columns[self.name].was_percent

    def columns(self) -> list["Variable"]:
        """The files' columns from which it is made."""
        return [variable for variable in self._lineage() if variable.definition is None]

    def _lineage(self) -> list["Variable"]:
        found: dict[Variable, None] = {}
        waiting = [self]
        while waiting:
            if (variable := waiting.pop(0)) not in found:
                found[variable] = None
                waiting.extend(variable.inputs.values())
        return list(found)

    def on(self, periods: pd.PeriodIndex, units: tuple[str, ...] | None) -> Floats:
        """The values on another grid, matched by period and by unit."""
        values = place(self.values, self.owner.calendar, periods)
        if self.owner.units in (None, units) or len(values) < len(self.owner.units or ()):
            return values
        rows = pd.Index(self.owner.units or ()).get_indexer(pd.Index(units or ()))
        return np.where(rows[:, np.newaxis] < 0, np.nan, values[rows])


class Dataset:
    """Made by `build_dataset`. Steps call `evaluate`, and read `periods`, `units` and `present`."""

    def __init__(
        self, name: str, options: DataOptions, observations: Observations, joins: list["Dataset"]
    ) -> None:
        self.name = name
        self.options = options
        self.observations = observations
        self.joins = joins
        self.units = observations.units
        """None for a time series, whose grid has one row."""
        reaches = [observations.periods, *(joined.calendar for joined in joins)]
        self.calendar: pd.PeriodIndex = pd.period_range(
            min(each[0] for each in reaches), max(each[-1] for each in reaches)
        )
        """Every period of this file and the joined ones, on which variables are computed."""
        self.periods = self._sample()
        self.present: Flags = (
            place(observations.present.astype(float), observations.periods, self.periods) == 1
        )
        """Units by periods: where the file has a row."""
        self.findings: dict[Finding, None] = {}
        """What reading and evaluating have turned up so far, in order and once each."""
        self.concerned = {self._own(each): at for each, at in observations.concerned.items()}
        """For the findings about some cells of a column, the ordinals of their periods."""
        self._keep(observations.findings)
        self._variables: dict[str, Variable] = {}
        self._columns: dict[str, Variable] = {}
        self._unnamed: dict[str, Variable] = {}
        self._evaluated: dict[str, Floats] = {}

    def evaluate(self, expression: Expression) -> Floats:
        """Units by periods, NaN where missing. Lags see the sample alone, and use up its first periods."""
        base = expression.base
        if base not in self._evaluated:
            grid = Grid(
                self.periods, lambda name: self.variable(name).on(self.periods, self.units), self.periods[0]
            )
            self._check_coverage(base, grid)
            result = grid.evaluate(base.tree)
            self._report_undefined(base, result.undefined, self.periods)
            self._evaluated[base] = np.broadcast_to(result.values, self.present.shape)
        return lagged(self._evaluated[base], expression.lag)

    def as_variable(self, expression: Expression) -> Variable:
        """What a name stands for, or a variable without a name of its own for any other expression."""
        if expression.names == [expression]:
            return self.variable(expression)
        if expression not in self._unnamed:
            self._unnamed[expression] = self._compute(expression, expression)[0]
        return self._unnamed[expression]

    def unlagged(self, term: Expression) -> tuple[Expression, int]:
        """A term's base and lag, also where the lag hides in a variable such as `npl_1: lag(npl, 1)`."""
        base, lag = term.base, term.lag
        while base.names == [base] and (definition := self.variable(base).definition) and definition.lag:
            if any(self.variable(name) is not used for name, used in self.variable(base).inputs.items()):
                break
            base, lag = definition.base, lag + definition.lag
        return base, lag

    def define(self, name: str, definition: Expression) -> None:
        self._variables[name], undefined = self._compute(name, definition)
        self._report_undefined(f"{name} = {definition}", undefined, self.calendar)

    def variable(self, name: str) -> Variable:
        """What a name means here: a variable, else a column, else the same in a joined data set."""
        owners = [each for each in self.family() if name in each.own_names()]
        owners = owners or [each for each in self.family() if name in each.observations.columns]
        if not owners:
            raise ModelError(self.unknown(name))
        if len(owners) > 1 and owners[0] is not self:
            holders = listing(f"'{owner.name}'" for owner in owners)
            message = (
                f"The data sets {holders} each have '{name}'; '{self.name}' uses that of '{owners[0].name}'. "
                f"To use another, give it a new name under 'variables' in its own data set."
            )
            self.findings[NAME_SHADOWED.note(message)] = None
        return owners[0]._variables.get(name) or owners[0]._column(name)

    def __contains__(self, name: str) -> bool:
        return any(name in each._variables or name in each.observations.columns for each in self.family())

    def own_names(self) -> list[str]:
        return [*self._variables, *self.observations.columns]

    def names_in_use(self) -> list[str]:
        """The variables, and the columns that a variable or a step has asked for."""
        return [*self._variables, *self._columns]

    def column_in_use(self, header: str) -> str | None:
        """The name under which the spec uses the column of this header, if it does."""
        columns = self.observations.columns
        try:
            return next((name for name in self._columns if columns[name] is columns.get(header)), None)
        except InputError:
            return None

    def unknown(self, name: str) -> str:
        known = [known for each in self.family() for known in each.own_names()]
        return f"The data set '{self.name}' has no column or variable '{name}'. {suggestion(name, known)}"

    def family(self) -> list["Dataset"]:
        """This data set and all that it joins, nearest first."""
        return list(dict.fromkeys([self, *(each for joined in self.joins for each in joined.family())]))

    def variables(self) -> Iterator[Variable]:
        """Every computed series, the joined ones included."""
        for each in self.family():
            yield from each._variables.values()

    def labels(self) -> dict[str, str]:
        return {
            name: label for each in reversed(self.family()) for name, label in each.options.labels.items()
        }

    def label(self, name: str) -> str:
        return self.labels().get(name, name)

    @property
    def is_simulated(self) -> bool:
        return any(each.options.simulated or each.observations.is_simulated for each in self.family())

    def summary(self, file: str) -> DataSummary:
        rows = int(self.present.sum())
        return DataSummary(
            file=file,
            source=self.options.source,
            simulated=self.is_simulated,
            reading=self.observations.reading,
            frequency=frequency_name(self.periods),
            first=str(self.periods[0]),
            last=str(self.periods[-1]),
            entity=self.options.entity or "unit" if self.units else None,
            n_units=int(self.present.any(axis=1).sum()) if self.units else None,
            n_rows=rows,
            n_rows_outside_sample=int(self.observations.present.sum()) - rows,
            joins=[joined.name for joined in self.joins],
            variables={name: str(definition) for name, definition in self.options.variables.items()},
            labels=self.labels(),
        )

    def _keep(self, findings: Iterable[Finding]) -> None:
        self.findings.update(dict.fromkeys(map(self._own, findings)))

    def _own(self, finding: Finding) -> Finding:
        return finding.about(f"Data set '{self.name}'")

    def _compute(self, name: str, definition: Expression) -> tuple[Variable, Flags]:
        inputs = {used: self.variable(used) for used in definition.names}
        grid = Grid(self.calendar, lambda used: inputs[used].on(self.calendar, self.units), self.periods[0])
        self._check_coverage(definition, grid)
        result = grid.evaluate(definition.tree)
        return Variable(name, result.values, self, definition, inputs), result.undefined

    def _check_coverage(self, expression: Expression, grid: Grid) -> None:
        in_sample = (grid.periods >= self.periods[0]) & (grid.periods <= self.periods[-1])
        self._keep(coverage_findings(expression.tree, grid, len(self.units or ()), in_sample))

    def _column(self, name: str) -> Variable:
        if name not in self._columns:
            column = self.observations.columns[name]
            self._keep(column.findings)
            self.concerned.update({self._own(each): at for each, at in column.concerned.items()})
            values = place(column.values, self.observations.periods, self.calendar)
            spelt_otherwise = self.column_in_use(name)
            self._columns[name] = (
                self._columns[spelt_otherwise] if spelt_otherwise else Variable(name, values, self)
            )
        return self._columns[name]

    def _sample(self) -> pd.PeriodIndex:
        own, asked = self.observations.periods, self.options.sample
        first = on_calendar(asked.start, own, "start") if asked.start else own[0]
        last = on_calendar(asked.end, own, "end") if asked.end else own[-1]
        if first > min(last, own[-1]) or last < own[0]:
            raise ModelError(f"The sample {first} to {last} is empty: the file runs from {span(own)}.")
        return pd.period_range(max(first, self.calendar[0]), min(last, own[-1]))

    def _report_undefined(self, what: str, undefined: Flags, periods: pd.PeriodIndex) -> None:
        if not undefined.any():
            return
        in_sample = undefined & (periods >= self.periods[0]) & (periods <= self.periods[-1])
        rows, columns = np.nonzero(in_sample if in_sample.any() else undefined)
        by_unit = self.units if self.units and len(undefined) == len(self.units) else None
        first = [
            f"{by_unit[row]} in {periods[column]}" if by_unit else str(periods[column])
            for row, column in zip(rows[:4], columns[:4], strict=True)
        ]
        where = listing([*first, f"{len(rows) - 4:,} more"] if len(rows) > 4 else first)
        message = (
            f"In '{self.name}', {what} is undefined in {count(len(rows), 'row')} "
            f"{'of' if in_sample.any() else 'outside'} the sample: {where}. These values are treated as "
            f"missing. Check the data for zeros, negative values or percentages where fractions are needed."
        )
        self.findings[VALUES_UNDEFINED.finding(message, is_warning=bool(in_sample.any()))] = None
