"""The frontier, as in the Colombian paper's Figure 6, and the banks at one point of it."""

from dataclasses import replace
from functools import partial

from estimation.kinds.banks.shared import present as banks
from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.wording import EARNINGS_FLOWS
from estimation.report import charts, numbers
from estimation.report.blocks import LEAD_HEIGHT, Block, Canvas, Cell, Figure, Lead, Paragraph, Table
from estimation.report.tabulation import tabulate, under
from estimation.report.view import Row, StepView, Value
from estimation.words import count, percent

_SCENARIO = "reverse"
_MARKS: dict[Value, tuple[str, str]] = {
    "jumps_past": ("a", "The system jumps past the target here, where the buffer's trigger switches."),
    "always_below": ("b", "The target is breached even if NPLs halve every period."),
    "never_reached": ("c", "The target is not reached even if every loan becomes non-performing."),
}


def lead(view: StepView) -> Lead:
    chart = [replace(each, height=LEAD_HEIGHT) for each in _frontier_figure(view)]
    return Lead(_answer(view), next(iter(chart), None), 2)


def aside(view: StepView) -> str:
    return _answer(view).partition(" Over the ")[0].replace("Reverse stress test. If", "In reverse: if")


def present(view: StepView) -> list[Block]:
    blocks: list[Block] = [Paragraph(_answer(view)), _frontier_table(view), *_frontier_figure(view)]
    if not view.table("system").where(scenario=_SCENARIO):
        return blocks
    alone = _without_other_scenarios(view)
    main = [
        *banks.paths_figure(view),
        *banks.bridge_table(view, EARNINGS_FLOWS),
        *banks.shortfall_table(alone),
    ]
    detail = [banks.system_table(alone), *banks.banks_table(alone)]
    return [
        *blocks,
        *(_at_the_point(view, block, supporting=False) for block in main),
        *(_at_the_point(view, block, supporting=True) for block in detail),
    ]


def _without_other_scenarios(view: StepView) -> StepView:
    """For the detail that the earnings stress has shown of them already."""
    tables = {
        name: [row for row in rows if row.get("scenario", _SCENARIO) == _SCENARIO]
        for name, rows in view.step.tables.items()
    }
    steps = {view.name: view.step.model_copy(update={"tables": tables})}
    return StepView(view.name, view.results.model_copy(update={"steps": steps}))


def _at_the_point(view: StepView, block: Block, *, supporting: bool) -> Block:
    if isinstance(block, Paragraph):
        return block
    point = view.table("frontier").first(chosen=True)
    title = block.title.removesuffix(" under each scenario")
    npl, loans = _rate(point["npl_growth"]), _rate(point["credit_growth"])
    note = f"In the reverse test NPLs grow by {npl} a {view.period}, and loans by {loans}."
    return replace(
        block,
        title=f"Reverse test: {title[0].lower()}{title[1:]}",
        note=f"{note} {block.note}",
        supporting=supporting,
    )


def _rate(fraction: Value) -> str:
    return f"{numbers.in_percent(fraction, 1)}%"


def _goal(view: StepView) -> str:
    target, last = view.option("target_car"), view.statistics["last_period"]
    what = f"capital ratio to {percent(target)}" if isinstance(target, int | float) else "earnings to zero"
    return f"the system's {what} in {last}"


def _answer(view: StepView) -> str:
    point, statistics = view.table("frontier").first(chosen=True), view.statistics
    text = f"Reverse stress test. If loans grow by {_rate(point['credit_growth'])} a {view.period}, "
    if point["npl_growth"] is None:
        return f"{text}no growth of NPLs takes {_goal(view)}. {_MARKS[point['outcome']][1]}"
    text += f"NPLs must grow by {_rate(point['npl_growth'])} a {view.period} to take {_goal(view)}."
    if statistics["past_npl_growth"] is not None and statistics["past_credit_growth"] is not None:
        periods = count(int(statistics["horizon"] or 0), view.period)
        text += (
            f" Over the {periods} to {statistics['origin']}, loans "
            f"grew by {_rate(statistics['past_credit_growth'])} a {view.period} and NPLs by "
            f"{_rate(statistics['past_npl_growth'])}."
        )
    return text


def _method(view: StepView) -> str:
    statistics = view.statistics
    trigger = statistics["trigger"]
    buffer = f"The dynamic buffer is used when {trigger}." if trigger else "No dynamic buffer is used."
    return (
        f"The lowest growth of NPLs that takes {_goal(view)}. Growth is in current money, and the same in "
        f"every portfolio and every period after {statistics['origin']}. {buffer}"
    )


def _frontier_table(view: StepView) -> Table:
    def npl_growth(row: Row) -> Cell:
        mark = _MARKS.get(row["outcome"], ("", ""))[0]
        return numbers.in_percent(row["npl_growth"], view.digits, mark) or f"None ({mark})"

    frontier, last, n_banks = (
        view.table("frontier"),
        view.statistics["last_period"],
        view.statistics["n_banks"],
    )
    marks = [f" ({mark}) {text}" for each, (mark, text) in _MARKS.items() if frontier.where(outcome=each)]
    return tabulate(
        view,
        frontier,
        under(f"Growth a {view.period}", credit_growth="Loans", npl_growth="NPLs"),
        under(f"The system in {last}", npl_ratio="NPL ratio", roa="ROA", car="Capital ratio"),
        under(f"Banks, of {n_banks}", n_in_loss="In loss", n_under_minimum="Under the minimum"),
        cells={
            "credit_growth": lambda row: numbers.in_percent(
                row["credit_growth"], view.digits, "†" * bool(row["chosen"])
            ),
            "npl_growth": npl_growth,
        },
        key="frontier",
        title="Reverse stress test",
        note=f"{_method(view)} Growth and ratios are in percent, and capital is held against "
        f"{wording.minimum_text(view)}. † The chosen point.{''.join(marks)}",
        stubs=0,
    )


def _frontier_figure(view: StepView) -> list[Figure]:
    frontier = view.table("frontier")
    if sum(row["npl_growth"] is not None for row in frontier) < 2:
        return []
    gaps = " Where there is no solution, there is no line." * (None in frontier.distinct("npl_growth"))
    return [
        Figure(
            key="frontier_curve",
            title="The frontier of the reverse stress test",
            note=_method(view) + gaps,
            draw=partial(_draw, view),
        )
    ]


def _draw(view: StepView, canvas: Canvas) -> None:
    frontier, statistics = view.table("frontier"), view.table("statistics")
    chosen, axes = frontier.where(chosen=True), canvas.add_subplot()
    axes.plot(
        frontier.percents("credit_growth"), frontier.percents("npl_growth"), marker="o", label="Frontier"
    )
    if chosen.first()["npl_growth"] is not None:
        point = chosen.percents("credit_growth"), chosen.percents("npl_growth")
        axes.plot(*point, "D", color=charts.colour(1), markersize=6, label="Chosen point")
    if statistics.first()["past_npl_growth"] is not None:
        past = statistics.percents("past_credit_growth"), statistics.percents("past_npl_growth")
        periods = count(int(statistics.floats("horizon")[0]), view.period)
        axes.plot(*past, "s", color="black", markersize=5, label=f"Observed, last {periods}")
    axes.set_xlabel(f"Growth of loans, percent a {view.period}")
    axes.set_ylabel(f"Growth of NPLs, percent a {view.period}")
    charts.legend(canvas)
