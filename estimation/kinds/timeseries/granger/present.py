from estimation.kinds.timeseries.shared.present.systems import model_text, sample_text, statistic_cells
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.view import Row, StepView
from estimation.words import count


def present(view: StepView) -> list[Block]:
    tests = view.table("tests")
    first = tests.first()
    groups = [
        Group([_row(view, test) for test in tests.where(cause=cause)]) for cause in tests.distinct("cause")
    ]
    opening = "The null hypothesis is that the cause does not help to predict the effect"
    if view.statistics["model"] == "vecm":
        note = (
            f"{opening}, in {model_text(view.model)}. The short-run test is of the cause's lagged "
            "differences, and the long-run test of its level in the relations (its element of αβ'). The "
            "joint test is of both."
        )
        spans = [Span("", 2), Span("Joint", 2), Span("Short run", 2), Span("Long run", 2)]
    else:
        extra = view.option("extra_lags")
        validity = (
            f". As Toda and Yamamoto propose for integrated series, {count(extra, 'more lag')} of each "
            f"series is fitted but not tested, on {sample_text(view.statistics)}."
            if extra and isinstance(extra, int)
            else "; with integrated series that is an approximation."
        )
        note = (
            f"{opening}: all its lags are zero in the effect's equation of {model_text(view.model)}. Each "
            f"statistic is F({first['df']}, {first['df_denominator']}){validity}"
        )
        spans = []
    columns = ["Cause", "Effect", *["F statistic", "p-value"] * (3 if spans else 1)]
    note += f" {numbers.STARS_NOTE}"
    return [
        Table(
            key="tests",
            title="Granger causality",
            columns=columns,
            spans=spans,
            body=groups,
            note=note,
            stubs=2,
        )
    ]


def _row(view: StepView, test: Row) -> list[Cell]:
    cells = [view.label(test["cause"]), view.label(test["effect"]), *statistic_cells(test, view.digits)]
    for part in ("short_run", "long_run") if view.statistics["model"] == "vecm" else ():
        cells += statistic_cells(
            {"statistic": test[f"{part}_statistic"], "p_value": test[f"{part}_p_value"]}, view.digits
        )
    return cells
