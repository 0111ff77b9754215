from collections.abc import Sequence
from dataclasses import replace

from estimation.kinds.timeseries.shared.present.cointegration import (
    rank_tables,
    relations_table,
    short_run_table,
)
from estimation.kinds.timeseries.shared.present.systems import root_table
from estimation.kinds.timeseries.vecm_search.present.rounds import (
    best_on,
    candidates_table,
    heat_map,
    lags_text,
    own_rows,
    rounds_table,
)
from estimation.report.blocks import Block, Cell, Figure, Group, Paragraph, Table
from estimation.report.view import Row, StepView
from estimation.words import count, listing


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    """The winners share the tables of their structure and their ranks. Each search then gives its account."""
    with_models = [view for view in views if view.table("selected")]
    blocks: list[Block] = [_structure(views), *rank_tables(with_models, headed=len(views) > 1)]
    for view in views:
        whose = f": {view.heading}" if len(views) > 1 else ""
        blocks.append(Paragraph(f"{view.heading}. {_account(view)}" if whose else _account(view)))
        blocks += [
            replace(block, title=block.title + whose, key=_key(block, view, whose)) for block in _record(view)
        ]
    return blocks


def _key(block: Table | Figure, view: StepView, whose: str) -> str:
    return f"{block.key}-{view.heading}" if whose else block.key


def _record(view: StepView) -> list[Table | Figure]:
    blocks: list[Table | Figure] = [rounds_table(view), heat_map(view), candidates_table(view)]
    if view.table("selected"):
        roots = root_table(view, title="VECM stability", supporting=True)
        blocks += [relations_table(view), short_run_table(view), roots]
    return blocks


def _selected(view: StepView) -> Row:
    """The row of the candidate that later steps take, or an empty one."""
    keys = view.table("selected").first()
    return own_rows(view.table("candidates"), keys).first() if keys else {}


def _structure(views: Sequence[StepView]) -> Table:
    columns = [_summary(view) for view in views]
    groups = [
        Group([[name, *(column[part][name] for column in columns)] for name in names])
        for part, names in enumerate(columns[0])
    ]
    return Table(
        key="structure",
        title="Structure of the chosen VECM" + "s" * (len(views) > 1),
        columns=["", *(view.heading if len(views) > 1 else "Model" for view in views)],
        body=groups,
        note=(
            "Lags are those of the series' differences. The shortlist holds the candidates that are lowest "
            "on an information criterion or a measure of forecast error, and whose trace test selects the "
            "stated rank. Of those that pass every residual test, the one with the fewest parameters is "
            "chosen."
        ),
    )


def _summary(view: StepView) -> list[dict[str, Cell]]:
    candidates, selected = view.table("candidates"), _selected(view)
    sample = view.table("sample").first()
    passing = len(candidates.where(outcome="chosen")) + len(candidates.where(outcome="less_parsimonious"))
    verdict = "Chosen" if passing else "Nearest miss, accepted" if selected else "No model passes"
    return [
        {
            "Endogenous lags": str(selected.get("diff_lags", "–")),
            "Exogenous lags": str(selected.get("exog_lags", "–")),
            "Cointegrating rank": str(view.option("rank")),
        },
        {
            "Endogenous series": ", ".join(view.labels_of("series")),
            "Drivers": ", ".join(view.labels_of("drivers")),
            "Sample": f"{sample['first']} to {sample['last']}",
        },
        {
            "Candidates": str(len(candidates)),
            "Shortlisted": str(len(candidates.where(shortlisted=True))),
            "Of which pass the tests": str(passing),
            "Result": verdict,
        },
    ]


def _account(view: StepView) -> str:
    """The search in a few sentences, for a reader who has not met the method."""
    candidates, selected = view.table("candidates"), _selected(view)
    sentences = [
        f"The search fitted {count(len(candidates), 'model')}, named by their (endogenous, exogenous) lags. "
        f"Being the best on some measure of fit or of forecast accuracy singled out "
        f"{sum(bool(each['best_on']) for each in candidates)}."
    ]
    losses = {
        "wrong_rank": f"The trace test did not select cointegrating rank {view.option('rank')} for",
        "failed_tests": "The residual tests ruled out",
    }
    for outcome, lead in losses.items():
        if losers := candidates.where(outcome=outcome):
            sentences.append(f"{lead} {listing(map(lags_text, losers))}.")
    if selected.get("outcome") == "chosen":
        rivals = candidates.where(outcome="less_parsimonious")
        why = (
            f"is preferred for its size to {listing(map(lags_text, rivals))}"
            if rivals
            else "is the only one left"
        )
        criteria = listing(name.upper() for name in best_on(selected))
        sentences.append(f"The choice is {lags_text(selected)}: the best on {criteria}, it {why}.")
    elif selected:
        sentences.append(
            f"No model passes. As the spec asks, the nearest miss, {lags_text(selected)}, is used."
        )
    else:
        nearest = lags_text(candidates.first(nearest_miss=1))
        sentences.append(f"No model passes, and none is used. The nearest miss is {nearest}.")
    return " ".join(sentences)
