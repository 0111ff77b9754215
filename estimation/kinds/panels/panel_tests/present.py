from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.view import Row, StepView, Value
from estimation.words import count, listing

_HEADINGS = {"cd": "CD", "cips": "CIPS", "ips": "IPS", "fisher": "Fisher"}
_DEFINITIONS = {
    "cips": "CIPS is Pesaran's (2007) untruncated mean t ratio, which allows for a common factor.",
    "ips": "IPS is Im, Pesaran and Shin's (2003) standardised mean t ratio, which assumes independent units.",
    "fisher": "Fisher is Maddala and Wu's (1999) combination of p-values, which assumes independent units.",
}
_SOURCES = {
    "cd": "CD is standard normal, and rejects if its absolute value exceeds the critical value.",
    "cips": "CIPS rejects below its critical values, which are simulated.",
    "ips": "IPS, standardised by simulated moments, is normal and rejects below its critical values.",
    "fisher": "Fisher rejects above the quantiles of a gamma distribution with its simulated moments.",
}
_TERMS = {"none": "no constant", "constant": "a constant", "trend": "a constant, a trend"}


def present(view: StepView) -> list[Block]:
    asked = view.table("tests").distinct("test")
    tests = [test for test in _HEADINGS if test in asked]
    return [_statistics(view, tests), _critical_values(view, tests)]


def _statistics(view: StepView, tests: list[str]) -> Table:
    roots = [test for test in tests if test != "cd"]
    dependence = ["CD", "Mean\ncorrelation"] if "cd" in tests else []
    spans = [Span("", 1), Span("Dependence", len(dependence)), Span("Unit root", len(roots))]
    subjects = ["cross-section dependence"] * bool(dependence) + ["panel unit roots"] * bool(roots)
    return Table(
        key="tests",
        title=f"Tests of {' and '.join(subjects)}",
        columns=["Series", *dependence, *(_HEADINGS[test] for test in roots)],
        spans=[span for span in spans if span.columns] if dependence and roots else (),
        body=[Group([_series_row(view, series, tests) for series in view.table("tests").distinct("series")])],
        note=_note(view, tests),
    )


def _series_row(view: StepView, series: Value, tests: list[str]) -> list[Cell]:
    cells: list[Cell] = [view.label(series)]
    for test in tests:
        row = view.table("tests").first(series=series, test=test)
        cells.append(_statistic(row, view.digits))
        if test == "cd":
            cells.append(numbers.number(row["mean_correlation"], view.digits))
    return cells


def _statistic(row: Row, digits: int) -> Cell:
    statistic = numbers.number(row["statistic"], digits, mark=numbers.stars(row["p_value"]))
    return numbers.over_p_value(statistic, row["p_value"]) or "n/a"


def _note(view: StepView, tests: list[str]) -> str:
    sentences = [_sample(view)]
    if "cd" in tests:
        sentences.append("The null hypothesis of Pesaran's (2004) CD is that units are independent.")
    if roots := [test for test in tests if test != "cd"]:
        sentences += [
            f"The null hypothesis of the unit-root {'tests' if len(roots) > 1 else 'test'} is that every "
            "unit has a unit root; a rejection means that at least some are stationary.",
            *(_DEFINITIONS[test] for test in roots),
            _regression(view),
            "Null distributions are simulated on the panel's own rows.",
        ]
    sentences.append(f"P-values are in brackets; {numbers.STARS_NOTE}")
    for reason in filter(None, view.table("tests").distinct("reason")):
        labels = map(view.label, view.table("tests").where(reason=reason).distinct("series"))
        sentences.append(f"Not available (n/a) for {listing(labels)}. {reason}")
    return " ".join(filter(None, sentences))


def _sample(view: StepView) -> str:
    computed = view.table("tests").where(reason=None)
    if not computed:
        return ""
    sizes = computed.floats("n_groups")
    units = f"{min(sizes):,.0f}" + (f" to {max(sizes):,.0f}" if max(sizes) > min(sizes) else "")
    return (
        f"The sample has {units} units, from {min(computed.texts('first'))} to {max(computed.texts('last'))}."
    )


def _regression(view: StepView) -> str:
    lags = count(int(str(view.option("lags"))), "lagged difference")
    return f"Each unit's regression has {_TERMS[str(view.option('trend'))]} and {lags}."


def _critical_values(view: StepView, tests: list[str]) -> Table:
    table = view.table("tests")
    groups = [
        Group([_detail(view, table.first(series=series, test=test)) for test in tests], view.label(series))
        for series in table.distinct("series")
    ]
    sentences = [_SOURCES[test] for test in tests]
    if tests != ["cd"]:
        sentences += [
            _regression(view),
            "Draws are panels of random walks, observed on the same rows as the data.",
        ]
    return Table(
        key="critical-values",
        title="Samples and critical values of the panel tests",
        columns=["Test", "Units", "Obs.", "Statistic", "1%", "5%", "10%", "Draws"],
        spans=[Span("", 4), Span("Critical values", 3), Span("", 1)],
        body=groups,
        note=" ".join(sentences),
        supporting=True,
    )


def _detail(view: StepView, row: Row) -> list[Cell]:
    return [
        _HEADINGS[str(row["test"])],
        numbers.integer(row["n_groups"]),
        numbers.integer(row["n_obs"]),
        numbers.number(row["statistic"], view.digits) or "n/a",
        *(numbers.number(row[key], 2) for key in ("cv_1", "cv_5", "cv_10")),
        numbers.integer(row["draws"]),
    ]
