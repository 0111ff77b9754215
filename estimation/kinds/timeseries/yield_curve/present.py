from collections.abc import Iterator
from functools import partial

from estimation.kinds.timeseries.shared.present import curves
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Table
from estimation.report.view import StepView, Value

_MODELS = {"nelson_siegel": "Nelson-Siegel", "vasicek": "Vasicek", "balduzzi": "Balduzzi"}
_FACTORS = {"level": "Level (λ1)", "slope": "Slope (λ2)", "curvature": "Curvature (λ3)"}


def present(view: StepView) -> list[Block]:
    factors = Figure(
        key="factors",
        title="The yield curve's factors",
        note=_model(view),
        draw=partial(_draw_factors, view),
        height=2.5,
        supporting=True,
    )
    return [_summary(view), _fitted(view), *_stressed(view), _errors(view), factors]


def _names(view: StepView) -> dict[str, str]:
    """Vasicek's third factor is a second slope, with a persistence of its own."""
    return _FACTORS | ({"curvature": "Second slope (λ3)"} if view.option("loadings") == "vasicek" else {})


def _model(view: StepView) -> str:
    statistics = view.statistics
    phis = " and ".join(f"{float(phi):.4g}" for name in ("phi", "third_phi") if (phi := statistics[name]))
    return (
        f"The factors are from a regression of log(1 + yield) on discrete-time "
        f"{_MODELS[str(view.option('loadings'))]} loadings in each period, {statistics['first']} to "
        f"{statistics['last']}, with monthly persistence φ = {phis}"
        f"{'' if view.option('phi') else ', chosen to fit best'}."
    )


def _basis_points(fraction: Value) -> Cell:
    return None if fraction is None else numbers.number(1e4 * float(fraction), 1)


def _summary(view: StepView) -> Table:
    statistics = view.statistics
    columns = {
        "mean": "Average",
        "std": "Std. dev.",
        "min": "Min.",
        "max": "Max.",
        "shock_std": "Std. dev. of shocks",
    }
    rows: list[list[Cell]] = [
        [_names(view)[str(row["factor"])], *(numbers.number(row[name], view.digits) for name in columns)]
        for row in view.table("summary")
    ]
    period = view.period
    note = (
        f"{_model(view)} They are fractions. The level is the very long rate, and a negative slope is a "
        "rising curve; the slope's loading is one half at "
        f"{numbers.number(statistics['half_loading_months'], 1)} months. A shock is what the model's "
        f"dynamics leave of a factor's move in one {period}. The curves miss the yields by "
        f"{_basis_points(statistics['rmse'])} basis points (root mean square)."
    )
    return Table(
        key="factors",
        title="Descriptive statistics of the yield curve's factors",
        columns=["", *columns.values()],
        body=[Group(rows)],
        note=note,
    )


def _errors(view: StepView) -> Table:
    rows: list[list[Cell]] = [
        [
            f"{float(row['months'] or 0):g}",
            numbers.integer(row["n_obs"]),
            *(_basis_points(row[name]) for name in ("mean", "rmse", "largest")),
        ]
        for row in view.table("errors")
    ]
    return Table(
        key="errors",
        title="Errors of the fitted yield curves, by maturity",
        columns=["Months", "Observations", "Mean", "Root mean square", "Largest absolute"],
        body=[Group(rows)],
        note=f"Observed less fitted log yields, in basis points. {_model(view)}",
        supporting=True,
    )


def _fitted(view: StepView) -> Figure:
    periods = [str(period) for period in view.table("curves").distinct("period")]
    lines, points = (
        {each: view.table(name).where(period=each) for each in periods} for name in ("curves", "observed")
    )
    choice = (
        ""
        if view.option("show")
        else " The curves are those that rise the most and the least, and the last one."
    )
    return Figure(
        key="curves",
        title="Fitted yield and forward curves",
        note=f"Dots are observed yields.{choice} {curves.FORWARD_NOTE}",
        draw=partial(curves.draw_curves, lines, points=points),
        height=curves.HEIGHT,
    )


def _stressed(view: StepView) -> Iterator[Figure]:
    stressed, statistics = view.table("stressed"), view.statistics
    if not stressed:
        return
    lines = {label: stressed.where(shock=name) for name, label in _names(view).items()}
    yield Figure(
        key="stressed",
        title="The last curve, with each factor shocked in turn",
        note=f"The curve is that of {statistics['last']}, and each factor rises by "
        f"{float(statistics['stress_std_devs'] or 0):g} standard deviations of its shock. "
        f"{curves.FORWARD_NOTE}",
        draw=partial(curves.draw_curves, lines, opening=stressed.where(shock="none")),
        height=curves.HEIGHT,
        supporting=True,
    )


def _draw_factors(view: StepView, canvas: Canvas) -> None:
    factors = view.table("factors")
    (axes,) = charts.panels(canvas, 1)
    for name, label in _names(view).items():
        percents = factors.percents(name)
        axes.plot(
            charts.years(factors.texts("period")), percents, label=label, marker="o" * (len(factors) == 1)
        )
    axes.set_title("Percent")
    charts.time_axis(axes)
    charts.legend(canvas)
