from estimation.kinds.timeseries.shared.present.systems import model_text, statistic_cells
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Table
from estimation.report.view import Row, StepView


def present(view: StepView) -> list[Block]:
    tests = view.table("tests")
    first = tests.first()
    groups = [
        Group([_row(view, test) for test in tests.where(cause=cause)]) for cause in tests.distinct("cause")
    ]
    note = (
        "The null hypothesis is that the cause does not help to predict the effect: all its lags are zero in "
        f"the effect's equation of {model_text(view.model)}. Each statistic is "
        f"F({first['df']}, {first['df_denominator']}); with integrated series that is an approximation. "
        f"{numbers.STARS_NOTE}"
    )
    columns = ["Cause", "Effect", "F statistic", "p-value"]
    return [Table(key="tests", title="Granger causality", columns=columns, body=groups, note=note, stubs=2)]


def _row(view: StepView, test: Row) -> list[Cell]:
    return [view.label(test["cause"]), view.label(test["effect"]), *statistic_cells(test, view.digits)]
