"""The record of a search: what the rules removed, what each driver does, and the best models."""

import textwrap
from collections.abc import Iterable, Sequence
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import LEAD_HEIGHT, Block, Canvas, Cell, Figure, Group, Lead, Span, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import count, listing

_RULES = {
    "collinear": "Collinear terms",
    "unstable": "Unstable own lags",
    "sign": "A driver with the wrong sign",
    "p_value": "A p-value above the limit",
    "vif": "Variance inflation above the limit",
    "breusch_godfrey": "Autocorrelated residuals",
    "jarque_bera": "Residuals not normal",
}
_WEIGHTS = {
    "bic": "are proportional to exp(−T · BIC / 2)",
    "aic": "are proportional to exp(−T · AIC / 2)",
    "equal": "are equal",
    "best": "are all on the model with the lowest BIC",
    "out_of_sample": "follow the likelihood of one-step forecast errors out of sample",
}
_SIGNS = {"positive": "+", "negative": "−", "any": "any"}


def lead(view: StepView) -> Lead:
    statistics = view.statistics
    tried = f"{count(int(statistics['n_candidates'] or 0), 'model')} of {view.label(statistics['dependent'])}"
    drivers = sorted(view.table("inclusion"), key=lambda row: -float(row["probability"] or 0))[:8]
    if not drivers:
        return Lead(f"The search tried {tried}, and none meets its rules.", None, 1)
    names, weights = [view.label(row["driver"]) for row in drivers], Rows(drivers).percents("probability")

    def draw(canvas: Canvas) -> None:
        axes = canvas.add_subplot(xlim=(0, 100), xlabel="Percent of the weight")
        axes.barh(range(len(names)), weights, 0.6, tick_label=names)
        axes.invert_yaxis()

    first = listing(f"{name} ({weight:.0f}%)" for name, weight in list(zip(names, weights, strict=True))[:3])
    text = (
        f"The search tried {tried}, and averages the {statistics['n_admitted']:,} that meet its rules. Most "
        f"weight is on {first}."
    )
    note = "A driver's weight is that of the models which hold it."
    return Lead(
        text, Figure(key="lead", title="The drivers' weights", note=note, draw=draw, height=LEAD_HEIGHT), 1
    )


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    found = [view for view in views if view.table("candidates")]
    blocks: list[Block] = [_drivers(found, views)] if found else []
    blocks += [_funnel(views), *(_best_models(view, _name(view, views)) for view in found)]
    if projected := [view for view in found if view.table("paths")]:
        columns = charts.grid_columns(len(projected))
        blocks.append(
            Figure(
                key="paths",
                title="The admitted models' paths under each scenario",
                note="Lines are weighted means. The dark band holds the middle half of the admitted models "
                "and the light one 90% of them, each counted once whatever its weight. They show the "
                "choice of model alone, and no future shocks."
                + " A panel's paths are means over its units."
                * any(map(_is_panel, projected)),
                draw=partial(_draw_paths, [(_name(view, views), view) for view in projected], columns),
                height=charts.grid_height(len(projected), columns, 2.2 if len(projected) < 3 else 1.8),
            )
        )
    return blocks


def _is_panel(view: StepView) -> bool:
    return view.statistics.get("n_groups") is not None


def _name(view: StepView, views: Sequence[StepView]) -> str:
    """The dependent variable, unless that does not tell the steps apart."""
    names = [each.label(each.statistics["dependent"]) for each in views]
    return view.heading if view.step.repetition or len(set(names)) < len(names) else names[views.index(view)]


def _weights(views: Sequence[StepView]) -> str:
    rules = dict.fromkeys(_WEIGHTS[str(view.option("weights"))] for view in views)
    return f"Weights {listing(rules, conjunction='or')}."


def _drivers(found: Sequence[StepView], views: Sequence[StepView]) -> Table:
    def line(view: StepView, row: Row) -> list[Cell]:
        effects = ("short_run", "long_run", "long_run_if_included", "long_run_spread")
        digits = min(numbers.digits_to_show(row["long_run_if_included"], view.digits, 2), view.digits + 3)
        cells = [numbers.number(row[column], digits) for column in effects]
        return [
            view.label(row["driver"]),
            _SIGNS[str(row["sign"])],
            numbers.in_percent(row["probability"], 0),
            *cells,
        ]

    return Table(
        key="drivers",
        title="Each driver's inclusion and effect",
        columns=["Driver", "Sign", "Inclusion (%)", "Short run", "Long run", "Long run", "Std. dev."],
        spans=[Span("", 3), Span("Average of all models", 2), Span("Models that hold it", 2)],
        body=[
            Group([line(view, row) for row in view.table("inclusion")], _name(view, views)) for view in found
        ],
        note="Inclusion is the weight of the admitted models that hold the driver. Effects are those of a "
        "lasting rise of one: the short run is the sum of the coefficients over the lags, and the long run "
        f"is each model's short run / (1 − persistence). {_weights(found)}",
    )


def _funnel(views: Sequence[StepView]) -> Table:
    def line(label: str, values: Iterable[Value]) -> list[Cell]:
        return [label, *map(numbers.integer, values)]

    rules = [rule for rule in _RULES if any(view.table("rules").where(rule=rule) for view in views)]
    removed = [
        line(_RULES[rule], (view.table("rules").first(rule=rule).get("removed") for view in views))
        for rule in rules
    ]
    totals = {
        "Admitted": "n_admitted",
        "Effective number of models": "effective_models",
        "Observations": "n_obs",
    }
    limits = [
        f" The limit on {what} is {listing(values, conjunction='or')}."
        for what, option in (("p-values", "max_p_value"), ("variance inflation", "max_vif"))
        if (values := list(dict.fromkeys(filter(None, (view.option(option) for view in views)))))
    ]
    return Table(
        key="rules",
        title="Candidate models, and the rules that removed them",
        columns=["", *(_name(view, views) for view in views)],
        body=[
            Group([line("Candidates", (view.statistics["n_candidates"] for view in views))]),
            Group(removed, "Removed for"),
            Group(
                [
                    line(label, (view.statistics.get(column) for view in views))
                    for label, column in totals.items()
                ]
            ),
        ],
        note="The rules apply from the top, and a candidate counts under the first that it breaks. The "
        f"effective number of models is 1 / the sum of the squared weights.{''.join(limits)}",
    )


def _best_models(view: StepView, name: str) -> Table:
    models, average = view.table("best_models"), view.table("coefficients")
    candidates = [view.table("candidates").first(rank=rank) for rank in models.distinct("rank")]
    terms = sorted((term for term in average.texts("term") if models.where(term=term)), key="const".__eq__)

    def cell(row: Row, p_value: Value) -> Cell:
        return numbers.estimate(row["estimate"], row["std_error"], p_value, view.digits) if row else None

    def line(term: str) -> list[Cell]:
        rows = [models.first(rank=rank, term=term) for rank in models.distinct("rank")]
        return [
            view.label(term),
            *(cell(row, row.get("p_value")) for row in rows),
            cell(average.first(term=term), None),
        ]

    measures = {"Weight": "weight", "BIC": "bic", "R²": "r_squared"} | (
        {"Out-of-sample RMSE": "rmse"} if view.statistics["holdout"] else {}
    )
    fit: list[list[Cell]] = [
        [label, *(numbers.number(row.get(column)) for row in candidates), None]
        for label, column in measures.items()
    ]
    errors = (
        "Each has fixed effects. The BIC and the standard errors, in parentheses, allow for a persistent "
        "shock that all units share."
        if _is_panel(view)
        else "Classical standard errors are in parentheses."
    )
    return Table(
        key=f"best-{view.name}",
        title=f"The best models: {name}",
        columns=["", *(f"({rank})" for rank in models.distinct("rank")), "Average"],
        body=[
            Group(
                [
                    line(term)
                    for term in terms
                    if not term.startswith("season_") or not view.option("seasonal")
                ]
            ),
            Group(fit),
        ],
        note=f"Least squares on {view.statistics['first']} to {view.statistics['last']}, ranked by BIC. "
        f"{errors} "
        + "All have seasonal dummies. "
        * bool(view.option("seasonal"))
        + "The average is of all admitted models, and may hold further terms. Its standard errors include "
        f"the spread between models. {_weights([view])} {numbers.STARS_NOTE} They take no account of the "
        "search.",
        supporting=bool(view.step.repetition),
    )


def _draw_paths(named: Sequence[tuple[str, StepView]], columns: int, canvas: Canvas) -> None:
    for (name, view), axes in zip(named, charts.panels(canvas, len(named), columns), strict=True):
        history, paths = view.table("history"), view.table("paths")
        axes.plot(
            *charts.with_gaps(history.texts("period"), history.floats("value")),
            color="black",
            linewidth=0.9,
            label="Observed",
        )
        origin, last = history.texts("period")[-1], history.floats("value")[-1]
        for path in paths.grouped("scenario"):
            scenario, time = path.first()["scenario"], charts.years([origin, *path.texts("period")])
            shade = view.scenario_colour(scenario)
            axes.plot(time, [last, *path.floats("mean")], color=shade, label=view.scenario_label(scenario))
            for lower, upper in (("p5", "p95"), ("p25", "p75")):
                charts.band(axes, time, [last, *path.floats(lower)], [last, *path.floats(upper)], shade)
        charts.shade_projection(axes, origin, paths.texts("period")[-1])
        charts.time_axis(axes)
        axes.set_title(textwrap.fill(name, 96 // columns, max_lines=2))
    charts.legend(canvas)
