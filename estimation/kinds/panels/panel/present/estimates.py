"""A panel step's principal tables: the estimators side by side, and their short- and long-run effects."""

from collections.abc import Callable, Sequence
from functools import partial

from estimation.kinds.panels.panel.present import notes
from estimation.kinds.panels.shared.present import (
    MEAN_GROUPS,
    Columns,
    EstimatorColumn,
    headings,
    lines,
    sentences,
    spans,
    units_name,
)
from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Table
from estimation.results import Row, Value

NOT_APPLICABLE = "n/a"

_Estimate = tuple[Value, Value, Value]
"""With its standard error and its p-value."""


def estimates_table(columns: Columns, title: str) -> Table:
    summary = lines(
        columns,
        [
            ("Observations", partial(_count, name="n_obs")),
            (units_name(columns), partial(_count, name="n_groups")),
            ("Clusters", partial(_count, name="n_clusters")),
            ("R²", lambda column: _statistic(column, "r_squared") if column.method == "pols" else None),
            (
                "R², within",
                lambda column: None if column.method == "pols" else _statistic(column, "r_squared"),
            ),
            ("R², between", partial(_statistic, name="r_squared_between")),
            ("R², overall", partial(_statistic, name="r_squared_overall")),
            ("Log-likelihood", lambda column: numbers.number(column.statistics.get("log_likelihood"), 1)),
            ("Hausman p-value", partial(_p_value, test="hausman")),
            ("Robust Hausman p-value", partial(_p_value, test="hausman_robust")),
            ("Instruments", partial(_count, name="n_instruments")),
            ("AR(1) p-value", partial(_p_value, test="ar1")),
            ("AR(2) p-value", partial(_p_value, test="ar2")),
            ("Hansen p-value", partial(_p_value, test="hansen")),
            ("CD p-value", lambda column: _p_value(column, str(column.statistics["dependence_test"]))),
            ("Credible range, from", partial(_statistic, name="credible_lower")),
            ("Credible range, to", partial(_statistic, name="credible_upper")),
        ],
    )
    return Table(
        key="estimates",
        title=title,
        columns=headings(columns),
        spans=spans(columns),
        body=[Group(_coefficient_rows(columns)), Group(summary)],
        note=notes.estimates_note(columns),
    )


def _count(column: EstimatorColumn, name: str) -> Cell:
    return numbers.tally(column.statistics.get(name))


def _statistic(column: EstimatorColumn, name: str) -> Cell:
    return numbers.number(column.statistics.get(name), column.view.digits)


def _p_value(column: EstimatorColumn, test: str) -> Cell:
    found = column.table("tests").first(test=test)
    return numbers.p_value(found["p_value"]) or NOT_APPLICABLE if found else None


def _coefficient_rows(columns: Columns) -> list[list[Cell]]:
    """Own lags, then each variable's lags together, then the common process and the constant."""
    one_dependent = len({column.view.label(column.statistics["dependent"]) for column in columns}) == 1

    def label(column: EstimatorColumn, row: Row) -> str:
        if row["variable"] == column.statistics["dependent"] and not one_dependent:
            return f"Dependent variable (t − {row['lag']})"
        return column.view.label(row["term"])

    keyed = [column.by_label(column.table("coefficients"), partial(label, column)) for column in columns]
    variables: dict[str, int] = {}
    places: dict[tuple[str, int], tuple[int, int, float]] = {}
    for column, rows in zip(columns, keyed, strict=True):
        for key, row in rows.items():
            if row["variable"] is None:
                place = 2, int(row["term"] == "const")
            elif row["variable"] == column.statistics["dependent"]:
                place = 0, 0
            else:
                place = 1, variables.setdefault(column.view.label(row["variable"]), len(variables))
            places.setdefault(key, (*place, float(row["lag"] or 0)))
    return [
        [key[0], *_estimates(columns[0], [_coefficient(rows.get(key, {})) for rows in keyed])]
        for key in sorted(places, key=lambda key: places[key])
    ]


def _coefficient(row: Row) -> _Estimate:
    return row.get("estimate"), row.get("std_error_shared") or row.get("std_error"), row.get("p_value")


def _estimates(column: EstimatorColumn, found: Sequence[_Estimate]) -> list[Cell]:
    """One row's cells, all with the decimals that its smallest standard error needs, within reason."""
    asked = column.view.digits
    needed = max(numbers.digits_to_show(std_error, asked) for _, std_error, _ in found)
    return [numbers.estimate(*each, needed if needed <= asked + 2 else asked) for each in found]


def effects_table(columns: Columns, title: str) -> Table | None:
    """None if it would only repeat the coefficients."""
    dynamic = any(column.statistics["persistence"] is not None for column in columns)
    if not dynamic and not any(_has_several_lags(column) for column in columns):
        return None
    note = "The short-run effect is the sum of a variable's coefficients over its lags."
    body = [Group(_effect_rows(columns, "short_run"), "Short run")]
    if dynamic:
        sums = _estimates(columns[0], [_effect(column.statistics, "persistence") for column in columns])
        speeds = _estimates(columns[0], [_effect(column.statistics, "adjustment") for column in columns])
        dynamics: list[list[Cell]] = [["Persistence", *sums], ["Speed of adjustment", *speeds]]
        body = [
            Group(dynamics[: 1 + any(speeds)]),
            *body,
            Group(_effect_rows(columns, "long_run"), "Long run"),
        ]
        note += (
            " Persistence is that sum for the dependent variable's own lags, and the long-run effect is "
            "short-run effect / (1 − persistence); an unstable model has none."
        )
        if any(column.method in MEAN_GROUPS for column in columns):
            note += " Mean groups use their mean coefficients."
        if any(speeds):
            note += " PMG's long run is common to all units, and its speed of adjustment is persistence − 1."
        note = " ".join([note, *sentences(columns, _in_levels)])
    return Table(
        key="effects",
        title=title,
        columns=headings(columns),
        spans=spans(columns),
        body=[group for group in body if group.rows],
        note=" ".join(
            [
                notes.dependent(columns),
                "Effects are in the dependent variable's units, for a lasting rise of one in the variable.",
                note,
                "Delta-method standard errors are in parentheses.",
                numbers.STARS_NOTE,
            ]
        ),
    )


def _has_several_lags(column: EstimatorColumn) -> bool:
    return sum(row["variable"] is not None for row in column.table("coefficients")) > len(
        column.table("effects")
    )


def _effect_rows(columns: Columns, run: str) -> list[list[Cell]]:
    def label(column: EstimatorColumn) -> Callable[[Row], str]:
        return lambda row: column.view.label(row["variable"])

    def cells(found: Sequence[Row]) -> list[Cell]:
        shown = _estimates(columns[0], [_effect(row, run) for row in found])
        reasons = [
            "unstable" if float(each.statistics["largest_root"] or 0) >= 1 else NOT_APPLICABLE
            for each in columns
        ]
        return [cell or (why if row else None) for cell, row, why in zip(shown, found, reasons, strict=True)]

    keyed = [column.by_label(column.table("effects"), label(column)) for column in columns]
    keys = dict.fromkeys(key for rows in keyed for key in rows)
    return [[key[0], *cells([rows.get(key, {}) for rows in keyed])] for key in keys]


def _effect(row: Row, name: str) -> _Estimate:
    return row.get(name), row.get(f"{name}_std_error"), row.get(f"{name}_p_value")


def _in_levels(column: EstimatorColumn) -> str:
    level = column.statistics.get("level")
    return (
        f"all are those of the equivalent equation for the level, {column.view.label(level)}" if level else ""
    )
