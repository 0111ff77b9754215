"""Scenarios that play an episode of history again from the end of the sample."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from estimation.data.calendar import on_calendar, place, span
from estimation.data.dataset import Dataset
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats, differenced
from estimation.maths.numerics.rounding import first_highest, first_lowest
from estimation.maths.panel.model import is_common
from estimation.spec.expressions import Expression
from estimation.spec.scenarios import Move, ReplayScenario, WorstScenario
from estimation.steps.base import Context
from estimation.words import count, listing

_MOVES = {"level": "level", "change": "changes", "growth": "growth rates"}


def replay(context: Context, options: ReplayScenario) -> Scenario:
    dataset = context.data[options.data]
    first = on_calendar(options.replay.start, dataset.calendar, "start")
    last = on_calendar(options.replay.end, dataset.calendar, "end")
    if last < first:
        raise ModelError(f"The replay ends in {last}, before it starts. Swap 'start' and 'end'.")
    window, paths = pd.period_range(first, last), {}
    for series, move in options.series.items():
        moves = place(_moves(dataset, series, move), dataset.calendar, window)
        if np.isnan(moves).any():
            lacking = listing(window[np.isnan(moves)], most=4)
            raise ModelError(
                f"The data do not give the {move} of {series} in {lacking}. Choose other periods."
            )
        paths[series] = _played(dataset, series, move, moves)
    by_move: dict[Move, list[str]] = {}
    for series, move in options.series.items():
        by_move.setdefault(move, []).append(dataset.label(series))
    parts = "; ".join(f"the {_MOVES[move]} of {listing(labels)}" for move, labels in by_move.items())
    return _from_sample_end(context, dataset, paths, f"A replay of {span(window)}: {parts}.")


def worst(context: Context, options: WorstScenario) -> Scenario:
    dataset = context.data[options.data]
    length = options.window or options.horizon
    past = dataset.calendar[dataset.calendar <= dataset.periods[-1]]
    paths, parts = {}, []
    for series, rule in options.worst.items():
        moves = _moves(dataset, series, rule.move)[: len(past)]
        totals = sliding_window_view(moves, length).sum(axis=1) if length <= len(past) else np.array([])
        if np.isnan(totals).all():
            raise ModelError(f"{series} has no unbroken run of {count(length, 'period')}. Shorten 'window'.")
        start = first_lowest(totals) if rule.direction == "down" else first_highest(totals)
        chosen = slice(start, start + length)
        paths[series] = _played(dataset, series, rule.move, np.resize(moves[chosen], options.horizon))
        parts.append(f"the {_MOVES[rule.move]} of {dataset.label(series)} in {span(past[chosen])}")
    repeated = ", repeated" if length < options.horizon else ""
    episode = "period" if length == 1 else count(length, "period")
    description = f"Each series' worst {episode} in the data{repeated}: {listing(parts)}."
    return _from_sample_end(context, dataset, paths, description)


def last_value(dataset: Dataset, series: Expression) -> float:
    end = dataset.periods[-1:]
    value = float(place(_history(dataset, series), dataset.calendar, end)[0])
    if np.isnan(value):
        raise ModelError(
            f"{series} has no value in {end[0]}, the end of the sample, to go on from. End it sooner."
        )
    return value


def _history(dataset: Dataset, series: Expression) -> Floats:
    values = dataset.as_variable(series).on(dataset.calendar, dataset.units)
    if len(values) > 1 and not is_common(values):
        raise ModelError(
            f"{series} differs between units, but a scenario has one path for it. Type the path in."
        )
    return np.asarray(np.fmax.reduce(values, axis=0))


def _moves(dataset: Dataset, series: Expression, move: Move) -> Floats:
    """Each period's level, change, or change in logarithms, so that an episode's total is their sum."""
    values = _history(dataset, series)
    if move == "growth":
        if (values <= 0).any():
            raise ModelError(f"{series} is not always positive, so it has no growth rate. Use 'change'.")
        return differenced(np.log(values))
    return values if move == "level" else differenced(values)


def _played(dataset: Dataset, series: Expression, move: Move, moves: Floats) -> Floats:
    if move == "level":
        return moves
    start = last_value(dataset, series)
    return start + np.cumsum(moves) if move == "change" else start * np.exp(np.cumsum(moves))


def _from_sample_end(
    context: Context, dataset: Dataset, paths: dict[Expression, Floats], description: str
) -> Scenario:
    periods = pd.period_range(dataset.periods[-1] + 1, periods=max(map(len, paths.values())))
    return Scenario(context.name, periods, paths, description, dataset)
