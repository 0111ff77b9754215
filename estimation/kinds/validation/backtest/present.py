from collections.abc import Iterator, Sequence

from estimation.kinds.validation.shared.present import ShownEquation, either, equations, small_multiples
from estimation.report import charts, numbers
from estimation.report.blocks import Axes, Block, Cell, Group, Span, Table
from estimation.report.breaches import Told
from estimation.report.view import Row, Rows, StepView
from estimation.words import count, percent

BENCHMARKS = {"random_walk": "Random walk", "ar1": "AR(1)"}
_ANCHORS: dict[object, str] = {"first": "the first forecast", "always": "every forecast"}
ERRORS = {"rmse": "RMSE", "mae": "MAE", "bias": "Bias"}

_BENCHMARKS = {
    "rmse_ratio_random_walk": "that of a forecast of no change",
    "rmse_ratio_ar1": "that of an AR(1)",
}


def breach(view: StepView, table: str, row: Row, column: str) -> Told | None:
    """A check's failing row in words."""
    if table != "accuracy":
        return None
    value, ahead = float(row[column] or 0), f"{count(int(row['horizon'] or 0), view.period)} ahead"
    if column == "coverage":
        nominal = view.table("statistics").floats("nominal_coverage")[0]
        held = f"the {percent(nominal)} intervals held only {value:.0%} of the outcomes"
        text = f"In the backtest, {ahead}, {held}."
        return Told("Poor coverage", text, "poor_coverage") if value < nominal else None
    if column in _BENCHMARKS and value > 1:
        is_one = len(view.table("accuracy").distinct("estimator")) == 1
        whose = "the model's forecast error" if is_one else f"the forecast error of {row['estimator']}"
        text = f"In the backtest, {ahead}, {whose} was {value - 1:.0%} larger than {_BENCHMARKS[column]}."
        return Told("Loses to a benchmark", text, "loses_to_benchmark")
    return None


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    rolled, held_out = equations(views, "accuracy", "series"), equations(views, "crisis", "series")
    blocks: list[Block] = [_accuracy(views, rolled), *_cumulative(rolled)]
    blocks += small_multiples(
        [(each.name, each) for each in rolled if each.table("forecasts")],
        _draw_forecasts,
        key="forecasts",
        title="Out-of-sample forecasts and outcomes",
        note="Each forecast stands at the period that it is for, and comes from a fit on the data up to its "
        f"origin.{_of_panels(rolled)}",
    )
    if held_out:
        window = either(_window(each.table("crisis")) for each in held_out)
        band = "" if all(each.is_panel for each in held_out) else f" The band covers {_nominal(views)}."
        blocks += [_crisis(views, held_out, window), *_crisis_totals(held_out, window)]
        blocks += small_multiples(
            [(each.name, each) for each in held_out],
            _draw_crisis,
            key="crisis-paths",
            title=f"Forecasts through {window}",
            note="The model is fitted before the shaded window and sees no outcome within it."
            f"{_realised(views)}{band}{_of_panels(held_out)}",
        )
    return blocks


def _accuracy(views: Sequence[StepView], rolled: Sequence[ShownEquation]) -> Table:
    def cells(each: ShownEquation, row: Row) -> list[Cell]:
        compared: list[Cell] = []
        for benchmark in BENCHMARKS:
            p_value = each.table("tests").first(horizon=row["horizon"], benchmark=benchmark)["p_value"]
            ratio = numbers.number(row[f"rmse_ratio_{benchmark}"], 2, mark=numbers.stars(p_value))
            compared += [ratio, numbers.p_value(p_value)]
        return [str(row["horizon"]), *_errors(each, row), *compared, _coverage(row)]

    return Table(
        key="accuracy",
        title="Out-of-sample forecast accuracy",
        columns=["Horizon", "Forecasts", *ERRORS.values(), *["Ratio", "p-value"] * 2, "Coverage (%)"],
        spans=[Span("", 5), *(Span(name, 2) for name in BENCHMARKS.values())],
        body=[Group([cells(each, row) for row in each.table("accuracy")], each.name) for each in rolled],
        note=f"{_method(views)} Bias is forecast − outcome. A ratio is the model's RMSE / the benchmark's. "
        "P-values are of the two-sided Diebold-Mariano test (Harvey-Leybourne-Newbold). "
        f"{_panel_method(rolled)}Coverage is of {_nominal(views)} intervals, with normal errors and known "
        f"coefficients. {numbers.STARS_NOTE}",
    )


def _crisis(views: Sequence[StepView], held_out: Sequence[ShownEquation], window: str) -> Table:
    def cells(each: ShownEquation) -> list[Cell]:
        row = each.table("crisis_accuracy").first()
        ratios = [numbers.number(row[f"rmse_ratio_{benchmark}"], 2) for benchmark in BENCHMARKS]
        return [each.name, *_errors(each, row), *ratios, _coverage(row)]

    return Table(
        key="crisis",
        title=f"Accuracy with {window} held out",
        columns=["", "Forecasts", *ERRORS.values(), *BENCHMARKS.values(), "Coverage (%)"],
        spans=[Span("", 5), Span("RMSE ratio to", 2)],
        body=[Group([cells(each) for each in held_out])],
        note=f"One fit on the data before the window forecasts all of it.{_realised(views)}{_anchors(views)} "
        "Bias is the mean of forecast less outcome. With a ratio below 1 the model beats the benchmark. "
        f"Coverage is the share of outcomes within {_nominal(views)} intervals. With one origin there is no "
        "test.",
    )


def _cumulative(rolled: Sequence[ShownEquation]) -> Iterator[Table]:
    def cells(each: ShownEquation, row: Row) -> list[Cell]:
        ratios = [numbers.number(row[f"rmse_ratio_{benchmark}"], 2) for benchmark in BENCHMARKS]
        return [str(row["horizon"]), *_errors(each, row), *ratios]

    if summed := [each for each in rolled if each.table("cumulative")]:
        yield Table(
            key="cumulative",
            title="Out-of-sample accuracy of cumulative forecasts",
            columns=["Horizon", "Forecasts", *ERRORS.values(), *BENCHMARKS.values()],
            spans=[Span("", 5), Span("RMSE ratio to", 2)],
            body=[
                Group([cells(each, row) for row in each.table("cumulative")], each.name) for each in summed
            ],
            note="Each forecast is the sum of the series, in its own units, from one period ahead to the "
            "horizon. Bias is the mean of forecast less outcome. With a ratio below 1 the model beats the "
            "benchmark.",
        )


def _crisis_totals(held_out: Sequence[ShownEquation], window: str) -> Iterator[Table]:
    def cells(each: ShownEquation) -> list[Cell]:
        row = each.table("crisis_totals").first()
        actual, mean, *naive = (
            numbers.significant(row[name], each.view.digits) for name in ("actual", "mean", *BENCHMARKS)
        )
        return [each.name, actual, mean, numbers.in_percent(row["relative_error"], 1), *naive]

    if summed := [each for each in held_out if each.table("crisis_totals")]:
        yield Table(
            key="crisis-totals",
            title=f"Sums over {window}, forecast from before it",
            columns=["", "Outcome", "Model", "Error (%)", *BENCHMARKS.values()],
            body=[Group([cells(each) for each in summed])],
            note="Each series is summed over the window, in its own units. The error is the model's sum "
            "relative to the outcome's."
            + " A panel's sums are means over its units."
            * any(each.is_panel for each in summed),
        )


def _errors(each: ShownEquation, row: Row) -> list[Cell]:
    smallest = min(filter(None, (cells["rmse"] for cells in each.table("accuracy"))), default=None, key=float)
    digits = numbers.digits_to_show(smallest, 0, each.view.digits)
    digits = digits if smallest and float(smallest) >= 100 else max(digits - 1, each.view.digits)
    return [numbers.integer(row["n_forecasts"]), *(numbers.number(row[name], digits) for name in ERRORS)]


def _coverage(row: Row) -> Cell:
    return numbers.in_percent(row["coverage"], 0)


def _statistics(views: Sequence[StepView]) -> list[Row]:
    return [row for view in views for row in view.table("statistics")]


def _nominal(views: Sequence[StepView]) -> str:
    return percent(Rows(_statistics(views)).floats("nominal_coverage")[0])


def _window(rows: Rows) -> str:
    periods = rows.texts("period")
    return " to ".join(dict.fromkeys([periods[0], periods[-1]]))


def _realised(views: Sequence[StepView]) -> str:
    has_any = any(row["n_realised_terms"] for row in _statistics(views))
    return " Exogenous regressors take their realised values, which the benchmarks do not know." * has_any


def _anchors(views: Sequence[StepView]) -> str:
    anchored = [view for view in views if view.option("anchor") in _ANCHORS]
    return "".join(
        dict.fromkeys(
            f" The residual at the origin is added to {_ANCHORS[view.option('anchor')]}"
            + (f" in {view.heading}." if len(views) > 1 else ".")
            for view in anchored
        )
    )


def _method(views: Sequence[StepView]) -> str:
    origins = either(f"{row['first_origin']} to {row['last_origin']}" for row in _statistics(views))
    text = (
        f"The model is refitted at each origin from {origins}, and its own forecasts "
        f"feed its lags.{_realised(views)}"
    )
    text += _anchors(views)
    if any(view.model.option("sample", "exclude") for view in views):
        text += " Periods that the fit leaves out are still forecast and scored."
    choices = [row.get("terms") is None for view in views for row in view.table("selected")]
    text += " Lags that a criterion or a search chose are chosen again at each origin." * any(choices)
    text += " The search among models is made again at each origin." * (not all(choices))
    if any(finding.code == "look_ahead" for view in views for finding in view.step.findings):
        text += " Some later data reach the forecasts; see the findings."
    if failed := sum(Rows(_statistics(views)).floats("n_failed")):
        text += f" The results leave out {count(int(failed), 'refit')} that failed."
    return text


def _panel_method(rolled: Sequence[ShownEquation]) -> str:
    views = [each.view for each in rolled if each.is_panel]
    slopes = either(
        "each unit's own" if view.option("coefficients") == "unit" else "their mean" for view in views
    )
    shared = either(view.option("shared_shock") or "last" for view in views)
    return bool(views) * (
        "In a panel the test takes each period's mean over units, and the AR(1) has an intercept for each "
        f"unit. Mean groups forecast with {slopes} slopes, and time effects and common factors keep their "
        f"{shared} values. "
    )


def _of_panels(shown: Sequence[ShownEquation]) -> str:
    return " A panel's lines are means over the units that have a forecast." * any(e.is_panel for e in shown)


def _line(axes: Axes, rows: Rows, column: str, label: str, colour: str, style: str = "-") -> None:
    """Broken where a period is missing, with a dot where a value stands alone."""
    time, values = charts.years(rows.texts("period")), rows.floats(column)
    for run in charts.consecutive(rows.texts("period")):
        marker = "." if len(time[run]) == 1 else ""
        axes.plot(time[run], values[run], style, marker=marker, color=colour, label=label)


def _draw_forecasts(axes: Axes, each: ShownEquation) -> None:
    forecasts = each.table("forecasts")
    horizons = forecasts.distinct("horizon")
    _line(axes, forecasts.where(horizon=horizons[0]), "actual", "Outcome", "black")
    for position, horizon in enumerate(dict.fromkeys([horizons[0], horizons[-1]])):
        label = f"{count(int(horizon or 0), 'period')} ahead"
        _line(axes, forecasts.where(horizon=horizon), "mean", label, charts.colour(position))


def _draw_crisis(axes: Axes, each: ShownEquation) -> None:
    history, crisis = each.table("history").rows, each.table("crisis").rows
    columns = ("mean", "lower", "upper", "ar1")
    path = Rows([*(row | dict.fromkeys(columns, row["actual"]) for row in history[-1:]), *crisis])
    _line(axes, Rows([*history, *crisis]), "actual", "Outcome", "black")
    _line(axes, path, "mean", "Model", charts.colour(0))
    _line(axes, path, "ar1", "AR(1)", charts.GREY, "--")
    if not each.is_panel:
        time = charts.years(path.texts("period"))
        charts.band(axes, time, path.floats("lower"), path.floats("upper"), charts.colour(0))
    charts.shade_projection(axes, str(crisis[0]["origin"]), str(crisis[-1]["period"]))
