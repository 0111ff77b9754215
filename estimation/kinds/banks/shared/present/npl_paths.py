"""A ratio's path under each scenario, and the words on how the paths were made."""

from collections.abc import Sequence

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.panels.shared.present import EstimatorColumn, estimator_heading
from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import listing

_MOST_PERIODS_ACROSS = 9
_ANCHORS = {
    "none": "Paths are not anchored on the last observation.",
    "first": "Each bank's last residual is added in the first projected period, and then fades.",
    "always": "Each bank's last residual is added in every projected period.",
}


def path_table(view: StepView, rows: Rows, column: str, *, key: str, title: str, note: str) -> Table:
    """Scenarios down and periods across, as in Wezel, Canta and Luy's Table 30.1, if that fits."""
    scenarios, periods = rows.distinct("scenario"), rows.distinct("period")
    found = {(row["scenario"], row["period"]): numbers.in_percent(row[column], view.digits) for row in rows}
    lines: list[list[Cell]]
    if len(periods) <= _MOST_PERIODS_ACROSS:
        columns = ["Scenario", *map(str, periods)]
        lines = [[view.scenario_label(each), *(found[each, at] for at in periods)] for each in scenarios]
    else:
        columns = ["Period", *map(view.scenario_label, scenarios)]
        lines = [[str(at), *(found[each, at] for each in scenarios)] for at in periods]
    note = f"In percent; {periods[0]} is observed. {note}"
    return Table(key=key, title=title, columns=columns, body=[Group(lines)], note=note)


def estimator_name(view: StepView, estimator: Value) -> str:
    return estimator_heading(view.model, str(estimator))


def weighting(view: StepView) -> str:
    return f"The ratios of {wording.n_banks(view)} are weighted by their loans in {wording.origin(view)}."


def method(views: Sequence[StepView]) -> str:
    """Each different thing that is true of these projections, once."""
    shared = [_shared(view, view.table("projection").distinct("estimator")) for view in views]
    return _joined([*map(_estimator, views), *shared, *map(_anchor, views), *map(_rules, views)])


def assumptions(view: StepView) -> str:
    """What holds under every estimator."""
    return _joined(
        [_shared(view, view.table("estimators").distinct("estimator")), _anchor(view), _rules(view)]
    )


def _joined(sentences: Sequence[str]) -> str:
    return " ".join(filter(None, dict.fromkeys(sentences)))


def _estimator(view: StepView) -> str:
    estimator = view.table("projection").first()["estimator"]
    used = EstimatorColumn(view.model, str(estimator), 0, "").method
    slopes = (
        "each bank's own slopes" if view.option("coefficients") == "unit" else "the same slopes for all banks"
    )
    effect = "one constant" if used == "pols" else "each bank's own effect"
    return f"The estimator is {estimator_name(view, estimator)}, with {slopes} and {effect}."


def _shared(view: StepView, estimators: Sequence[Value]) -> str:
    """Nothing, unless one of these estimators has a term for it."""
    model = view.model
    columns = [EstimatorColumn(model, str(estimator), 0, "") for estimator in estimators]
    if not any(each.method in ("amg", "amg_i", "ccemg") or each.option("time_effects") for each in columns):
        return ""
    level = "mean" if view.option("shared_shock") == "mean" else "last value"
    return f"The shock that banks share stays at its {level}."


def _anchor(view: StepView) -> str:
    return _ANCHORS[str(view.option("anchor"))]


def _rules(view: StepView) -> str:
    def words(rule: Row) -> str:
        verb = {"last": "stays at its last value", "follow": "follows", "move_with": "moves with"}
        source = f" “{view.label(rule['source'])}”" if rule["source"] else ""
        return f"“{view.label(rule['variable'])}” {verb[str(rule['rule'])]}{source}"

    rules = view.table("rules")
    return f"At each bank, {listing(map(words, rules))}." if rules else ""
