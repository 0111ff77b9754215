"""A panel step's supporting tables: its tests, where its rows went, and each unit's coefficients."""

import re
from collections.abc import Callable
from functools import partial
from itertools import groupby

from estimation.kinds.panels.panel.present import notes
from estimation.kinds.panels.panel.present.estimates import NOT_APPLICABLE
from estimation.kinds.panels.shared.present import (
    Columns,
    EstimatorColumn,
    headings,
    lines,
    sentences,
    spans,
    units_name,
)
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Paragraph, Span, Table
from estimation.results import Row

MOST_UNITS_LISTED = 100

_GMM_TESTS = {
    "ar1": "Arellano-Bond AR(1)",
    "ar2": "Arellano-Bond AR(2)",
    "hansen": "Hansen",
    "sargan": "Sargan",
}
_OTHER_TESTS = {
    "cd": "Pesaran CD",
    "cd_weighted": "Weighted CD",
    "slope_homogeneity": "Slope homogeneity",
    "hausman": "Hausman",
    "hausman_robust": "Robust Hausman",
}
_NULLS = {
    "ar1": "for the AR tests, no autocorrelation of that order in the differenced residuals (normal)",
    "hansen": "for Hansen's and Sargan's, valid instruments (χ²; Sargan's also assumes homoskedasticity)",
    "difference_hansen": "for difference-in-Hansen, valid instruments in the group named (χ²)",
    "cd": "for CD and Juodis and Reese's weighted CD, residuals independent across units (normal)",
    "slope_homogeneity": "for Pesaran and Yamagata's test, equal slopes in all units (normal, upper tail)",
    "hausman": "for Hausman's, that RE agrees with FE, or PMG's long run with MG's (χ²)",
    "hausman_robust": "for its robust form, the same with clustered errors (F)",
}


def tests_table(columns: Columns, title: str) -> Table:
    def group(names: dict[str, str]) -> Group:
        return Group(lines(columns, [(name, partial(_test, test=test)) for test, name in names.items()]))

    found = {row["test"] for column in columns for row in column.table("tests")}
    nulls = "; ".join(null for test, null in _NULLS.items() if test in found)
    body = [group(_OTHER_TESTS), group(_GMM_TESTS), Group(_subset_rows(columns), "Difference-in-Hansen")]
    note = [
        f"Statistics, with p-values in brackets. The null hypotheses are: {nulls}.",
        "† marks the test of dependence that counts: removing time effects or period means biases CD.",
        *sentences(columns, _degrees_of_freedom),
        *sentences(columns, _reasons),
    ]
    return Table(
        key="tests",
        title=title,
        columns=headings(columns),
        spans=spans(columns),
        body=[each for each in body if each.rows],
        note=" ".join(note),
        supporting=True,
    )


def _subset_rows(columns: Columns) -> list[list[Cell]]:
    def name(column: EstimatorColumn, row: Row) -> str:
        known = {"levels": "Equation in levels", "iv": "Standard instruments"}
        return known.get(str(row["instruments"])) or f"Lags of {column.label(row['instruments'])}"

    keyed = [
        column.by_label(column.table("tests").where(test="difference_hansen"), partial(name, column))
        for column in columns
    ]
    keys = dict.fromkeys(key for rows in keyed for key in rows)
    return [[key[0], *(_outcome(rows.get(key, {})) for rows in keyed)] for key in keys]


def _test(column: EstimatorColumn, test: str) -> Cell:
    decides = test == column.statistics["dependence_test"]
    return _outcome(column.table("tests").first(test=test), "†" * decides)


def _outcome(row: Row, mark: str = "") -> Cell:
    if not row:
        return None
    statistic = numbers.number(row["statistic"], 2, mark=mark)
    return numbers.over_p_value(statistic, row["p_value"]) or NOT_APPLICABLE


def _degrees_of_freedom(column: EstimatorColumn) -> str:
    df = column.table("tests").first(test="hansen").get("df")
    return f"Hansen's and Sargan's degrees of freedom are {df}" if df else ""


def _reasons(column: EstimatorColumn) -> str:
    reasons = dict.fromkeys(str(row["reason"]) for row in column.table("tests") if row["reason"])
    return f"where a test is {NOT_APPLICABLE}: {' '.join(reasons).removesuffix('.')}" if reasons else ""


def sample_table(columns: Columns, title: str) -> Table:
    def counted(column: EstimatorColumn, name: str) -> Cell:
        return numbers.integer(column.statistics[name])

    rows = {
        "n_obs": "Used",
        "n_lost_to_lags": "Taken up by lags",
        "n_lost_to_missing": "With missing values",
        "n_lost_to_estimator": "Left out by the estimator",
    }
    units: list[tuple[str, Callable[[EstimatorColumn], Cell]]] = [
        ("Used", partial(counted, name="n_groups")),
        ("Left out", lambda column: numbers.integer(len(column.table("dropped_units")))),
        ("Observations that each needs", partial(counted, name="min_obs")),
    ]
    periods: list[tuple[str, Callable[[EstimatorColumn], Cell]]] = [
        ("First", lambda column: str(column.statistics["first"])),
        ("Last", lambda column: str(column.statistics["last"])),
    ]
    return Table(
        key="sample",
        title=title,
        columns=headings(columns),
        spans=spans(columns),
        body=[
            Group(
                lines(columns, [(text, partial(counted, name=name)) for name, text in rows.items()]), "Rows"
            ),
            Group(lines(columns, units), units_name(columns)),
            Group(lines(columns, periods), "Periods"),
        ],
        note="The rows add up to those of the sample. Missing values include lags that fall in a gap. An "
        "estimator leaves out the rows of units that it drops, rows without an instrument, and rows that "
        "differences or lagged period means take up.",
        supporting=True,
    )


def unit_table(column: EstimatorColumn, suffix: str) -> Block:
    """One mean group's regressions, a row for each unit."""
    by_unit: dict[str, list[Row]] = {}
    for row in column.table("unit_coefficients"):
        by_unit.setdefault(str(row["entity"]), []).append(row)
    if len(by_unit) > MOST_UNITS_LISTED:
        text = f"The {len(by_unit):,} units' coefficients for {column.name}{suffix} are too many to list."
        return Paragraph(f"{text} They are in results.json, as unit_coefficients.", supporting=True)
    view, terms = column.view, column.table("coefficients").texts("term")
    order = sorted(range(len(terms)), key=lambda position: terms[position] == "const")
    digits = [
        _digits(column, [rows[position] for rows in by_unit.values()]) for position in range(len(terms))
    ]
    body: list[list[Cell]] = [
        [unit, *(numbers.number(rows[position]["estimate"], digits[position]) for position in order)]
        for unit, rows in by_unit.items()
    ]
    means = column.table("coefficients").rows
    mean: list[Cell] = [
        "Mean",
        *(numbers.number(means[position]["estimate"], digits[position]) for position in order),
    ]
    own = view.label(column.statistics["dependent"])
    parts = [_name_and_lag(view.label(terms[position])) for position in order]
    parts = [("Own lag" if name == own else name, lag) for name, lag in parts]
    return Table(
        key=f"units-{column.estimator}",
        title=f"Coefficients by unit{suffix}{',' if suffix else ':'} {column.name}",
        columns=["", *(lag or name for name, lag in parts)],
        spans=[Span("", 1), *_lag_spans(parts)] if any(lag for _, lag in parts) else [],
        body=[Group(body), Group([mean])],
        note=f"{notes.dependent([column])} Each row is one unit's own regression"
        f"{', corrected by the half-panel jackknife' * bool(column.option('jackknife'))}. One unit's "
        "estimates are far less precise than their mean, so read them as indicative.",
        supporting=True,
    )


def _name_and_lag(label: str) -> tuple[str, str]:
    lagged = re.fullmatch(r"(.*) \((t − \d+)\)", label)
    return (lagged[1], lagged[2]) if lagged else (label, "")


def _lag_spans(parts: list[tuple[str, str]]) -> list[Span]:
    """A variable is named once, over its lags."""
    return [Span(text, len(list(run))) for text, run in groupby(name if lag else "" for name, lag in parts)]


def _digits(column: EstimatorColumn, rows: list[Row]) -> int:
    """Enough for the typical unit's coefficient to show."""
    sizes = sorted(abs(float(row["estimate"] or 0)) for row in rows)
    return min(numbers.digits_to_show(sizes[len(sizes) // 2], column.view.digits), 12)
