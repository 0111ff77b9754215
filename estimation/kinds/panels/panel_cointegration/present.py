from estimation.kinds.timeseries.shared.present.systems import sample_text
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.view import Row, StepView
from estimation.words import listing

_TERMS = {"none": "no constant", "constant": "a constant", "trend": "a constant and a trend"}


def present(view: StepView) -> list[Block]:
    def line(row: Row) -> list[Cell]:
        statistic = numbers.number(row["statistic"], view.digits, mark=numbers.stars(row["p_value"]))
        critical = (numbers.number(row[f"cv_{level}"], 2) for level in (10, 5, 1))
        return [str(row["test"]).capitalize(), statistic, numbers.p_value(row["p_value"]), *critical]

    rows, (dependent, *drivers), fit = (
        list(map(line, view.table("tests"))),
        view.labels_of("series"),
        view.statistics,
    )
    note = (
        f"The null hypothesis is that in no unit does {dependent} return to a long-run relation with "
        f"{listing(drivers)}. Gt and Ga allow each unit its own speed of adjustment, and Pt and Pa assume "
        f"one. The sample has {fit['n_groups']:,} units, {sample_text(fit)}. Each regression has "
        f"{_TERMS[str(view.option('deterministic'))]}; lags: {view.option('lags')}; leads: "
        f"{view.option('leads')}; Bartlett bandwidth: {fit['bandwidth']}. P-values and critical values are "
        f"from {view.option('draws'):,} wild bootstrap samples, which keep the dependence between units. "
        f"{numbers.STARS_NOTE}"
    )
    table = Table(
        key="tests",
        title="Westerlund panel cointegration tests",
        spans=[Span("", 3), Span("Critical values", 3)],
        columns=["Test", "Statistic", "p-value", "10%", "5%", "1%"],
        body=[Group(rows[:2], "Group means"), Group(rows[2:], "Pooled")],
        note=note,
    )
    return [table]
