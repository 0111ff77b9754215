import re
from collections.abc import Iterator, Sequence

from estimation.kinds.panels.shared.present import EstimatorColumn
from estimation.kinds.validation.shared.present import ShownEquation, either, equations, small_multiples
from estimation.report import charts, numbers
from estimation.report.blocks import Axes, Block, Cell, Figure, Group, Span, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import percent

_METHOD_REMARKS: dict[Value, str] = {
    "amg_i": "AMG-I is tested with its loadings free, as AMG is. ",
    "ccemg": "CCEMG's period means absorb a shift in the constant or in a common regressor's effect. ",
}


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    every = equations(views, "tests", "equation")
    level = percent(views[0].results.significance)
    blocks: list[Block] = [_tests(views, every, level)]
    blocks += small_multiples(
        [(each.name, each) for each in every if each.table("break_dates")],
        _draw_dates,
        key="break-dates",
        title="Evidence for a break, by date",
        note="Chow's F statistic for a new regime that starts in each period. The coefficients are unstable "
        f"at {level} if the line crosses the critical value of its maximum.",
    )
    blocks += _recursive_figures(every)
    if panels := [each for each in every if each.is_panel and _influence(each)]:
        blocks.append(_influence_table(panels))
    return blocks


def _tests(views: Sequence[StepView], every: Sequence[ShownEquation], level: str) -> Table:
    def cells(each: ShownEquation) -> list[Cell]:
        test = each.table("tests").first()
        return [
            each.name,
            f"{test['first']} to {test['last']}",
            numbers.integer(test["df"]),
            numbers.number(test["statistic"], 2, mark=numbers.stars(test["p_value"])),
            numbers.number(test["critical_value"], 2),
            numbers.p_value(test["p_value"]),
            str(test["break_period"] or "no test"),
        ]

    critical = f"{level} critical value"
    trimming = either(percent(float(str(view.option("trimming")))) for view in views)
    draws = either(f"{view.option('draws'):,}" for view in views)
    return Table(
        key="tests",
        title="Tests for a break at an unknown date",
        columns=["Equation", "Sample", "Coefficients", "sup-F", critical, "p-value", "Likeliest date"],
        body=[Group([cells(each) for each in every])],
        note="The null hypothesis is that the coefficients are constant. Andrews's sup-F is the largest Chow "
        f"statistic over all dates but those in the first and last {trimming} of the sample, or more where a "
        "regime needs it to be fitted. The date is the first period of the new regime, and means little "
        f"unless the test rejects. Critical values and p-values come from {draws} draws of a wild bootstrap. "
        f"{''.join(dict.fromkeys(_remarks(every)))}{numbers.STARS_NOTE}",
    )


def _is_vecm(each: ShownEquation) -> bool:
    return "beta" in each.view.model.step.tables


def _remarks(every: Sequence[ShownEquation]) -> Iterator[str]:
    for each in every:
        test = each.table("tests").first()
        if test["reason"]:
            yield f"{each.name} has no test: {test['reason']}. "
        elif each.is_panel:
            yield "In a panel the break is a shift that all units share, and each period is drawn as one. "
            column = EstimatorColumn(each.view.model, str(each.keys["estimator"]), 0, "")
            yield _METHOD_REMARKS.get(column.method, "")
        elif _is_vecm(each):
            yield "A VECM's cointegrating relations are not tested. "
        if test["autocorrelated"]:
            yield "In a model without lags of its own, the bootstrap's errors follow an AR(1). "
        if test["held_terms"]:
            yield "Terms that do not vary at both ends of the sample, such as dummies, are held constant. "


def _recursive_figures(every: Sequence[ShownEquation]) -> Iterator[Figure]:
    """Each step's first equation and its relations stay with the tests. The others are supporting detail."""
    for position, each in enumerate(every):
        is_first = position == 0 or every[position - 1].view is not each.view
        yield from _recursive(each, f"recursive-{position + 1}", supporting=not is_first)
        if is_first and _is_vecm(each):
            fitted = each.view.table("tests").distinct("equation")
            relations = [
                name for name in each.view.table("recursive").distinct("equation") if name not in fitted
            ]
            for number, relation in enumerate(relations, 1):
                name = f"Cointegrating relation {number}"
                name += f" ({each.view.heading})" * any(other.view is not each.view for other in every)
                beta = ShownEquation(each.view, {"equation": relation}, name)
                yield from _recursive(beta, f"recursive-{position + 1}-beta{number}", supporting=False)


def _recursive(each: ShownEquation, key: str, *, supporting: bool) -> list[Figure]:
    rows = each.table("recursive")
    terms = [term for term in rows.distinct("term") if not re.fullmatch(r"season_\d+", str(term))]

    def label(term: Value) -> str:
        relation = re.fullmatch(r"ec(\d+)", str(term)) if _is_vecm(each) else None
        return f"Error correction {relation[1]}" if relation else each.view.label(term)

    seasonal = " Seasonal dummies are not shown." * (len(terms) < len(rows.distinct("term")))
    return small_multiples(
        [(label(term), rows.where(term=term)) for term in terms],
        _draw_recursive,
        key=key,
        title=f"Recursive coefficients: {each.name}",
        note="Each point is the estimate on the data up to that period. "
        f"The band covers {percent(1 - each.view.results.significance)} at each period, and is no test of "
        f"the whole path.{seasonal}",
        supporting=supporting,
    )


def _influence(each: ShownEquation) -> Rows:
    return each.view.table("influence").where(estimator=each.keys["estimator"])


def _influence_table(panels: Sequence[ShownEquation]) -> Table:
    def cells(each: ShownEquation, term: Value) -> list[Cell]:
        rows = _influence(each).where(term=term)
        estimates, most = rows.floats("estimate"), max(rows, key=_size)
        whole = estimates[0] - rows.floats("change")[0]
        digits = numbers.digits_to_show(max(map(abs, estimates)), each.view.digits, 2)
        return [
            each.view.label(term),
            *(numbers.number(value, digits) for value in (whole, min(estimates), max(estimates))),
            str(most["entity"]),
            numbers.number(most["change_in_std_errors"], 2, mark="†" * (_size(most) > 1)),
        ]

    return Table(
        key="influence",
        title="Leaving out one unit at a time",
        columns=["Term", "All units", "Lowest", "Highest", "Unit", "Change in standard errors"],
        spans=[Span("", 2), Span("Without one unit", 2), Span("Most influential", 2)],
        body=[
            Group([cells(each, term) for term in _influence(each).distinct("term")], each.name)
            for each in panels
        ],
        note="The estimator is refitted without each unit in turn. The change is the estimate without "
        "the unit less that with all, over the standard error without it. † marks a change of more than one.",
    )


def _size(row: Row) -> float:
    return abs(float(row["change_in_std_errors"] or 0))


def _draw_dates(axes: Axes, each: ShownEquation) -> None:
    dates = each.table("break_dates")
    marker = "o" if len(dates) == 1 else ""
    axes.plot(
        charts.years(dates.texts("period")), dates.floats("statistic"), marker=marker, label="F statistic"
    )
    critical = each.table("tests").floats("critical_value")[0]
    axes.axhline(critical, color=charts.colour(1), linestyle="--", linewidth=1, label="Critical value")
    axes.update_datalim([(charts.years(dates.texts("period"))[0], 0)])


def _draw_recursive(axes: Axes, rows: Rows) -> None:
    time, estimates = charts.years(rows.texts("period")), rows.floats("estimate")
    axes.plot(time, estimates, label="Estimate up to the period")
    charts.band(axes, time, rows.floats("lower"), rows.floats("upper"), charts.colour(0))
    axes.axhline(estimates[-1], color=charts.GREY, linestyle="--", linewidth=0.8, label="Full sample")
