"""A stress test's result in a few sentences and one chart, for the first page."""

from functools import partial

from estimation import catalogue
from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.paths import draw_paths
from estimation.measures import Measure
from estimation.report.blocks import LEAD_HEIGHT, Figure, Lead
from estimation.report.movements import Scale
from estimation.report.view import Rows, StepView
from estimation.words import count, listing, money

_MOST_SCENARIOS = 4


def lead(view: StepView) -> Lead:
    measures = catalogue.measures_of(view.step.kind, view.step.tables)[:2]
    paths = view.table("system").grouped("scenario")
    paths = (
        paths
        if len(paths) <= _MOST_SCENARIOS
        else [*paths[: _MOST_SCENARIOS - 1], _worst(paths, measures[0])]
    )
    worst, scale, main = _worst(paths, measures[0]), Scale(is_fraction=True, digits=view.digits), measures[0]
    ends = listing(
        f"{scale.level(path.rows[-1][main.column])} under {view.under(path.first()['scenario'])}"
        for path in paths
    )
    sentences = [
        f"For the {wording.n_banks(view)} together, the {main.name} is "
        f"{scale.level(worst.first()[main.column])} in {wording.origin(view)}. By "
        f"{wording.last_period(view)} it is {ends}."
    ]
    events = [text for each in measures if (text := _extreme(each, worst, scale, is_main=each is main))]
    if shortfall := _minimum(view, worst):
        events.append(shortfall)
    if events:
        sentences.append(f"Under {view.under(worst.first()['scenario'])}, {listing(events)}.")
    figure = Figure(
        key="lead",
        title=f"The system's {listing(each.name for each in measures)}",
        note="The projection period is shaded.",
        draw=partial(draw_paths, view, [each.column for each in measures]),
        height=LEAD_HEIGHT,
    )
    return Lead(" ".join(sentences), figure, 3, ("banks_under_minimum",))


def _worst(paths: list[Rows], measure: Measure) -> Rows:
    sign = -1 if measure.column == "car" else 1
    return max(
        paths,
        key=lambda path: (
            max(sign * value for value in path.floats(measure.column)[1:]),
            sign * path.floats(measure.column)[-1],
        ),
    )


def _extreme(measure: Measure, path: Rows, scale: Scale, *, is_main: bool) -> str:
    """The main ratio's only where its closing value would hide it."""
    values, is_capital = path.floats(measure.column)[1:], measure.column == "car"
    extreme = min(values) if is_capital else max(values)
    never_falls = is_capital and extreme >= path.floats(measure.column)[0]
    if never_falls or (is_main and scale.level(extreme) == scale.level(values[-1])):
        return ""
    when = path.texts("period")[1 + values.index(extreme)]
    return (
        f"the {measure.name} {'is lowest at' if is_capital else 'reaches'} {scale.level(extreme)} in {when}"
    )


def _minimum(view: StepView, path: Rows) -> str:
    if "n_under_minimum" not in path.first():
        return ""
    lowest = view.table("shortfalls").where(scenario=path.first()["scenario"])
    at_once = int(max(path.floats("n_under_minimum")))
    number = max(at_once, sum(each > 0 for each in lowest.floats("shortfall")))
    if not number:
        return f"no bank falls below {wording.minimum_text(view)}"
    return (
        f"{count(number, 'bank falls', 'banks fall')} below {wording.minimum_text(view)}, with a shortfall "
        f"of up to {money(max(path.floats('shortfall')))} ({wording.money_unit(view)})"
    )
