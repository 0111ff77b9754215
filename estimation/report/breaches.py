"""What a broken rule found, as a sentence with the labels of its table."""

import re
from typing import NamedTuple

from estimation import catalogue
from estimation.report import numbers
from estimation.report.checks import sentence
from estimation.report.view import StepView
from estimation.results import CheckResult, Results, Row, Value
from estimation.tables import EXPECTED_SIGNS, OVERLAYS, TableType
from estimation.words import listing

_RULE = re.compile(r"(?P<condition>.*?) in (?P<table>\w+)(, where .*)?")
_LIMIT = re.compile(r"(?:abs\()?\w+\)? (?P<side>[<>])=? (?P<limit>-?[\d.e-]+)")


class Told(NamedTuple):
    label: str
    text: str
    code: str = ""
    """The finding that tells the same fault, if the kind has one."""


def told(check: CheckResult, results: Results) -> Told:
    """Of the row that is furthest from the rule's limit. A kind may have words of its own, in `breach`."""
    step, parts = results.steps.get(check.step or ""), _RULE.fullmatch(check.rule)
    if step is None or not check.failing_rows:
        return Told("", sentence(check.found))
    view = StepView(str(check.step), results)
    if parts is None:
        return (
            _signs(view, check.failing_rows)
            if "expected" in check.failing_rows[0]
            else Told("", sentence(check.found))
        )
    declared = catalogue.table_type(step.kind, parts["table"])
    columns = [
        name for name in dict.fromkeys(re.findall(r"\w+", parts["condition"])) if name in declared.columns
    ]
    if declared is EXPECTED_SIGNS and "expected" in check.failing_rows[0]:
        return _signs(view, check.failing_rows)
    rows = [
        row
        for row in step.tables.get(declared.name, [])
        if any(each.items() <= row.items() for each in check.failing_rows[:200])
    ]
    if declared is OVERLAYS and rows and columns == ["expired"]:
        names = listing(dict.fromkeys(f"“{row['overlay']}”" for row in rows))
        return Told(
            "Expired overlay",
            f"The result includes judgement that is no longer approved: {names}.",
            "overlay_expired",
        )
    if not rows or not columns:
        return Told("", sentence(check.found))
    bound = _LIMIT.fullmatch(parts["condition"])
    if bound and all(isinstance(row[columns[0]], int | float) for row in rows):
        size = abs if "abs(" in parts["condition"] else float
        rows.sort(key=lambda row: size(float(row[columns[0]] or 0)), reverse=bound["side"] == "<")
    own = getattr(catalogue.kind_module(step.kind, "present"), "breach", None)
    if (
        own
        and len(columns) == 1
        and rows[0][columns[0]] is not None
        and (found := own(view, declared.name, rows[0], columns[0]))
    ):
        return Told(*found)
    limit = f", against a limit of {_value(declared, columns[0], float(bound['limit']))}" if bound else ""
    values = listing(
        f"{_lower(declared.column(name).label)} is {_value(declared, name, rows[0][name])}"
        for name in columns
    )
    keys = [
        _key(view, declared, name, rows[0][name]) for name in declared.keys if rows[0].get(name) is not None
    ]
    where = f" ({', '.join(keys)})" if keys else ""
    others = (
        f" The rule is broken in {len(check.failing_rows):,} rows." if len(check.failing_rows) > 1 else ""
    )
    return Told("", f"{values[0].upper()}{values[1:]}{where}{limit}.{others}")


def _signs(view: StepView, rows: list[Row]) -> Told:
    wrong = dict.fromkeys(
        f"{view.label(row['variable']) if 'variable' in row else 'the regressor'} should be "
        f"{row['expected']}, but is "
        + ("missing" if row["estimate"] is None else str(numbers.significant(row["estimate"], 3)))
        + (f" in {_estimator(row['estimator'])}" if row.get("estimator") else "")
        for row in rows
    )
    return Told("Unexpected sign", f"The effect of {listing(wrong, most=3)}.")


def _estimator(name: Value) -> str:
    return str(name).upper().replace("_", "-") if str(name).islower() and len(str(name)) < 6 else str(name)


def _lower(label: str) -> str:
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _key(view: StepView, declared: TableType, name: str, value: Value) -> str:
    if name in ("scenario", "estimator"):
        return view.scenario_label(value) if name == "scenario" else _estimator(value)
    return view.label(value) if isinstance(value, str) else f"{_lower(declared.column(name).label)} {value}"


def _value(declared: TableType, column: str, value: Value) -> str:
    if value is None or isinstance(value, bool):
        return "missing" if value is None else str(value).lower()
    if declared.column(column).unit == "fraction":
        return f"{100 * float(value):.4g}%".replace("-", "−")
    return (f"{value:,.0f}" if abs(float(value)) >= 1e4 else f"{value:.4g}").replace("-", "−")
