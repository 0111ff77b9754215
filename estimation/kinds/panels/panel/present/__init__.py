"""The `panel` step: its estimators side by side, or one estimator across sectors."""

from collections.abc import Sequence

from estimation.kinds.panels.panel.present.estimates import effects_table, estimates_table
from estimation.kinds.panels.panel.present.spread import spread_figures
from estimation.kinds.panels.panel.present.supporting import sample_table, tests_table, unit_table
from estimation.kinds.panels.shared.present import Columns, EstimatorColumn, estimator_heading, units_name
from estimation.kinds.timeseries.shared.present.effects import effects_lead
from estimation.report.blocks import Block, Lead
from estimation.report.breaches import Told
from estimation.report.view import Row, StepView
from estimation.words import p_value_text

_MOST_COLUMNS = 8
_REJECTED = {
    "hansen": ("Hansen's test rejects the instruments of", "Instruments rejected", "instruments_rejected"),
    "ar2": ("A test finds autocorrelated errors in", "Residual autocorrelation", "residual_autocorrelation"),
}


def lead(view: StepView) -> Lead | None:
    statistics, columns = view.table("statistics"), [EstimatorColumn(view, "", 1, "")]
    units = f"{max(statistics.floats('n_groups')):,.0f} {units_name(columns).lower()}"
    sample = f"for {units} from {min(statistics.texts('first'))} to {max(statistics.texts('last'))}"
    return effects_lead(view, sample, lambda row: estimator_heading(view, str(row["estimator"])))


def breach(view: StepView, table: str, row: Row, column: str) -> Told | None:
    """A check's failing row in words."""
    if (
        (table, column) != ("tests", "p_value")
        or row["test"] not in _REJECTED
        or float(row[column] or 0) > 0.1
    ):
        return None
    test, label, code = _REJECTED[str(row["test"])]
    name = estimator_heading(view, str(row["estimator"]))
    return Told(
        label,
        f"{test} {name} ({p_value_text(float(row[column] or 0))}), so its estimates may be biased.",
        code,
    )


def present(view: StepView) -> list[Block]:
    return _blocks(
        [
            EstimatorColumn(view, name, number, estimator_heading(view, name))
            for number, name in enumerate(_estimators(view), 1)
        ]
    )


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    """One table if the steps' estimators fit in it, and else one for each estimator, with a column a step."""
    pairs = [(view, name) for view in views for name in _estimators(view)]
    if len(pairs) == len(views):
        return _blocks(
            [
                EstimatorColumn(view, name, number, view.heading)
                for number, (view, name) in enumerate(pairs, 1)
            ]
        )
    if len(pairs) <= _MOST_COLUMNS:
        return _blocks(
            [
                EstimatorColumn(view, name, number, estimator_heading(view, name), span=view.heading)
                for number, (view, name) in enumerate(pairs, 1)
            ]
        )
    blocks = []
    for name in dict.fromkeys(name for _, name in pairs):
        having = [view for view, each in pairs if each == name]
        columns = [EstimatorColumn(view, name, number, view.heading) for number, view in enumerate(having, 1)]
        blocks += _blocks(columns, f": {estimator_heading(having[0], name)}")
    return blocks


def _estimators(view: StepView) -> list[str]:
    return view.table("statistics").texts("estimator")


def _has_unit_rows(column: EstimatorColumn) -> bool:
    return bool(column.view.table("unit_coefficients").where(estimator=column.estimator))


def _blocks(columns: Columns, suffix: str = "") -> list[Block]:
    effects = effects_table(columns, f"Short- and long-run effects{suffix}")
    return [
        estimates_table(columns, f"Panel regressions{suffix}"),
        *([effects] if effects else []),
        *spread_figures(columns, suffix),
        tests_table(columns, f"Tests of the panel regressions{suffix}"),
        sample_table(columns, f"Samples of the panel regressions{suffix}"),
        *(unit_table(column, suffix) for column in columns if _has_unit_rows(column)),
    ]
