"""The record of a search: its two rounds, every candidate, and a heat map of the criteria."""

import math
from functools import partial

from estimation.kinds.timeseries.shared.present.cointegration import critical_values_source
from estimation.kinds.timeseries.shared.present.systems import NOT_APPLICABLE, sample_text, test_heading
from estimation.report import charts, numbers
from estimation.report.blocks import Axes, Canvas, Cell, Figure, Group, Number, Span, Stacked, Table
from estimation.report.view import Row, Rows, StepView
from estimation.words import percent

CRITERIA = ("aic", "bic", "hq", "mafe", "mafpe", "rmsfe", "rmsfpe")
_RELATIVE = ("mafpe", "rmsfpe")
_OUTCOMES = {
    "chosen": "Chosen",
    "less_parsimonious": "Not the smallest",
    "failed_tests": "Fails tests",
    "wrong_rank": "Wrong rank",
    "not_best": "Never lowest",
}
_MARKERS = {"chosen": "*", "less_parsimonious": "o", "failed_tests": "X", "wrong_rank": "s"}


def lags_text(candidate: Row) -> str:
    return f"({candidate['diff_lags']},\u00a0{candidate['exog_lags']})"


def best_on(candidate: Row) -> list[str]:
    return str(candidate["best_on"]).split()


def own_rows(rows: Rows, candidate: Row) -> Rows:
    return rows.where(diff_lags=candidate["diff_lags"], exog_lags=candidate["exog_lags"])


def rounds_table(view: StepView) -> Table:
    """One column for each candidate that minimises a criterion or is a nearest miss, smallest first."""
    contenders = sorted(
        (each for each in view.table("candidates") if each["best_on"] or each["nearest_miss"]),
        key=lambda each: int(each["n_parameters"] or 0),
    )
    tests = view.table("residual_tests")
    first_round: list[list[Cell]] = [
        [_heading(name), *(_criterion(view, each, name) for each in contenders)] for name in CRITERIA
    ]
    first_round.append(["Rank by the trace test", *(str(each["trace_rank"]) for each in contenders)])
    first_round.append(["Shortlisted", *("Yes" if each["shortlisted"] else "No" for each in contenders)])
    second_round: list[list[Cell]] = [
        [
            _test_heading(tests.first(test=name)),
            *(_verdict(own_rows(tests, each).first(test=name)) for each in contenders),
        ]
        for name in tests.distinct("test")
    ]
    second_round.append(["Tests failed", *(_failures(own_rows(tests, each)) for each in contenders)])
    second_round.append(["Parameters", *(str(each["n_parameters"]) for each in contenders)])
    outcomes: list[list[Cell]] = [["Outcome", *map(_two_line_outcome, contenders)]]
    if has_misses := any(each["nearest_miss"] for each in contenders):
        outcomes.append(["Place as a near miss", *(str(each["nearest_miss"] or "") for each in contenders)])
    return Table(
        key="rounds",
        title="The two rounds of the search",
        spans=[Span("", 1), Span("Lags (endogenous, exogenous)", len(contenders))],
        columns=["", *map(lags_text, contenders)],
        body=[
            Group(first_round, "Round one: fit, forecasts and cointegration"),
            Group(second_round, "Round two: residual tests (p-values) and size"),
            Group(outcomes),
        ],
        note=(
            "The candidates that are lowest on a "
            f"criterion{', and the nearest misses' if has_misses else ''}. {_criteria_note(view)} The "
            f"shortlist needs one such minimum and rank {view.option('rank')}. "
            f"{critical_values_source(view)} The residual tests, with their lags in parentheses, take as "
            "null hypotheses no autocorrelation, no ARCH and normality; ‡ marks a rejection at "
            f"{percent(view.results.significance)}, and {NOT_APPLICABLE} a test that the sample cannot "
            "support, which counts as failed."
        ),
    )


def candidates_table(view: StepView) -> Table:
    candidates = view.table("candidates")
    groups = [
        Group([_candidate_row(view, each) for each in candidates.where(diff_lags=lags)])
        for lags in candidates.distinct("diff_lags")
    ]
    return Table(
        key="candidates",
        title="Every candidate of the search",
        spans=[Span("", 1), Span("Fit", 3), Span("Forecast errors", 4)],
        columns=["Lags", *map(_heading, CRITERIA), "Rank", "Outcome"],
        body=groups,
        note=(
            f"Lags are (endogenous, exogenous). {_criteria_note(view)} The rank is the trace test's at "
            f"{percent(view.results.significance)}. The outcome is the first hurdle that a candidate missed: "
            f"being lowest on a criterion, having rank {view.option('rank')}, passing the residual tests, "
            "and having the fewest parameters."
        ),
        supporting=True,
    )


def heat_map(view: StepView) -> Figure:
    return Figure(
        key="criteria",
        title="The criteria of every candidate",
        note=(
            "Each cell is a candidate, shaded by its place on the criterion: the darker, the lower and "
            "better. A dot marks the lowest. The last panel shows what became of the candidates with a dot; "
            f"grey cells there are those whose trace test does not select rank {view.option('rank')}."
        ),
        draw=partial(_draw, view),
        height=3.9,
    )


def _heading(criterion: str) -> str:
    return criterion.upper() + (" (%)" if criterion in _RELATIVE else "")


def _criteria_note(view: StepView) -> str:
    sample = view.table("sample").first()
    first_series = view.option("series")
    name = view.label(str(first_series[0])) if isinstance(first_series, list) else ""
    return (
        f"All are fitted on {sample_text(sample)}. MAFE and RMSFE are the mean absolute and root mean "
        f"squared one-step errors for {name}, out of sample from {sample['first_held_out']}; MAFPE and "
        "RMSFPE are in percent. † marks the lowest."
    )


def _criterion(view: StepView, candidate: Row, name: str) -> Cell:
    """All candidates get the decimals that show three figures of the lowest value."""
    if (value := candidate[name]) is None:
        return None
    scale = 100 if name in _RELATIVE else 1
    lowest = scale * min(view.table("candidates").floats(name))
    digits = view.digits if name in CRITERIA[:3] else numbers.digits_to_show(lowest, view.digits, 3)
    return numbers.number(scale * float(value), digits, mark="†" if name in best_on(candidate) else "")


def _candidate_row(view: StepView, candidate: Row) -> list[Cell]:
    criteria = (_criterion(view, candidate, name) for name in CRITERIA)
    outcome = _OUTCOMES[str(candidate["outcome"])]
    return [lags_text(candidate), *criteria, numbers.integer(candidate["trace_rank"]), outcome]


def _test_heading(test: Row) -> str:
    return test_heading(test) + (f" ({test['lag']})" if test["lag"] else "")


def _two_line_outcome(candidate: Row) -> Stacked:
    first, _, last = _OUTCOMES[str(candidate["outcome"])].rpartition(" ")
    return Stacked(first, last) if first else Stacked(last, None)


def _failures(tests: Rows) -> str:
    return str(len(tests.where(passed=False))) if tests else "Untested"


def _verdict(test: Row) -> Cell:
    if not test:
        return None
    if (shown := numbers.p_value(test["p_value"])) is None:
        return NOT_APPLICABLE
    return Number(shown.whole, shown.rest, "" if test["passed"] else "‡")


def _draw(view: StepView, canvas: Canvas) -> None:
    candidates = view.table("candidates")
    *panels, last = charts.panels(canvas, len(CRITERIA) + 1, columns=4)
    for axes, name in zip(panels, CRITERIA, strict=True):
        values = candidates.floats(name)
        places = [value if math.isnan(value) else sum(other < value for other in values) for value in values]
        _shade(axes, candidates, places, "Blues_r", 1.1 * len(values))
        _mark(axes, Rows([each for each in candidates if name in best_on(each)]), "o", "white", 3.5)
        axes.set_title(name.upper())
    _shade(last, candidates, [each["trace_rank"] != view.option("rank") for each in candidates], "Greys", 4)
    last.set_title("Outcome")
    for position, (outcome, marker) in enumerate(_MARKERS.items()):
        if met := candidates.where(outcome=outcome):
            size = 9 if outcome == "chosen" else 5.5
            _mark(last, met, marker, charts.colour((2, 0, 1, 6)[position]), size, _OUTCOMES[outcome])
    if misses := Rows([each for each in candidates if each["nearest_miss"] and not each["best_on"]]):
        _mark(last, misses, "D", charts.colour(3), 4.5, "Other nearest misses")
    canvas.supylabel("Endogenous lags")
    for axes in canvas.axes[4:]:
        axes.set_xlabel("Exogenous lags")
    charts.legend(canvas)


def _shade(axes: Axes, candidates: Rows, values: list[float], colours: str, top: float) -> None:
    from matplotlib.ticker import MaxNLocator

    across, down = candidates.distinct("exog_lags"), candidates.distinct("diff_lags")
    grid = [values[start : start + len(across)] for start in range(0, len(values), len(across))]
    edges = ([lag + 0.5 for lag in range(len(lags) + 1)] for lags in (across, down))
    axes.grid(False)
    axes.pcolormesh(*edges, grid, cmap=colours, vmin=0, vmax=top, edgecolors="white", linewidth=0.4)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(nbins=8, integer=True, min_n_ticks=1))
    axes.tick_params(length=0)


def _mark(axes: Axes, rows: Rows, marker: str, colour: str, size: float, label: str | None = None) -> None:
    across, down = rows.floats("exog_lags"), rows.floats("diff_lags")
    axes.plot(across, down, linestyle="", marker=marker, color=colour, markersize=size, label=label)
