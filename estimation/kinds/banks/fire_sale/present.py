from collections.abc import Iterator
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.report import charts
from estimation.report.blocks import Block, Canvas, Figure, Table
from estimation.report.tabulation import decimals, tabulate, under
from estimation.report.view import Row, Rows, StepView
from estimation.words import percent


def present(view: StepView) -> list[Block]:
    figure = Figure(
        key="curve",
        title="The yield curve before and after the sale",
        note=f"{_sale(view)} The points are the vertices at which bonds are held.",
        draw=partial(_draw, view.table("vertices")),
        height=2.5,
    )
    return [_vertices(view), figure, *_holders(view)]


def _sale(view: StepView) -> str:
    statistics = view.table("statistics")
    period = statistics.first()["curve_period"]
    return (
        f"Sellers part with {statistics.floats('share_sold')[0]:.1%} of the bonds held in "
        f"{statistics.first()['origin']}, on the curve "
        f"{f'fitted for {period}' if period else 'that the spec gives'}."
    )


def _vertices(view: StepView) -> Table:
    rows, whole = view.table("vertices"), view.statistics
    total = {"outstanding": whole["value"], "price_fall": whole["loss_rate"], **whole}
    source = "is given in the spec"
    if view.option("alpha") is None:
        source = (
            f"is {percent(min(rows.floats('alpha')))} times the vertex's lowest yield over the lowest of all"
        )
    return tabulate(
        view,
        rows,
        under(
            years="Vertex",
            outstanding="Outstanding",
            share_sold="Share sold",
            alpha="α",
            price_fall="Fall in price",
        ),
        under("Yield", yield_before="Before", yield_after="After"),
        under(loss="Loss"),
        cells={"years": _maturity, "alpha": decimals("alpha", 3)},
        money="loss",
        total=total,
        key="vertices",
        title="The sale's effect at each vertex",
        note=f"Amounts are present values in {wording.money_unit(view)}, and shares and yields are in "
        f"percent. {_sale(view)} Selling a share q takes a price to exp(−αq), where α {source}. The loss is "
        "on the bonds that are not sold.",
    )


def _maturity(vertex: Row) -> str:
    if "years" not in vertex:
        return "All"
    years = float(vertex["years"] or 0)
    amount, unit = (12 * years, "month") if years < 1 else (years, "year")
    return f"{amount:.3g} {unit}{'s' * (f'{amount:.3g}' != '1')}"


def _holders(view: StepView) -> Iterator[Block]:
    if holders := view.table("holders"):
        yield tabulate(
            view,
            holders,
            under(
                entity="Holder",
                value="Bonds held",
                sold="Sold",
                loss="Loss",
                loss_rate="Percent of bonds kept",
            ),
            money="loss",
            key="holders",
            title="Each holder's loss",
            note=f"Present values in {wording.money_unit(view)}. {_sale(view)}",
            supporting=True,
        )


def _draw(vertices: Rows, canvas: Canvas) -> None:
    curve, sold = charts.panels(canvas, 2)
    years = vertices.floats("years")
    curve.plot(years, vertices.percents("yield_before"), "o-", color="black", label="Before the sale")
    curve.plot(years, vertices.percents("yield_after"), "o-", color=charts.colour(1), label="After")
    curve.set_title("Yield, percent")
    sold.plot(years, vertices.percents("share_sold"), "o-", color=charts.GREY)
    sold.set_title("Share sold, percent")
    sold.set_ylim(bottom=0)
    for axes in (curve, sold):
        axes.set_xlabel("Maturity, years")
        axes.set_xlim(left=0)
    charts.legend(canvas)
