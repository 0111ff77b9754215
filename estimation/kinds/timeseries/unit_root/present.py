"""One test: a single table with the forms across. Several: a table for each difference, the tests across."""

from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Stacked, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import listing, percent

_NAMES = {
    "adf": "augmented Dickey-Fuller",
    "pp": "Phillips-Perron",
    "ers": "Elliott-Rothenberg-Stock DF-GLS",
    "kpss": "Kwiatkowski-Phillips-Schmidt-Shin",
}
_DIFFERENCES = ("Levels", "First differences", "Second differences", "Third differences")
_FORMS = {"none": "No constant, no trend", "constant": "Constant, no trend", "trend": "Constant and trend"}
_CRITERIA = {
    "aic": "Akaike's criterion",
    "bic": "Schwarz's criterion",
    "maic": "the modified Akaike criterion",
}
_STARS: dict[Value, str] = {0.01: "***", 0.05: "**", 0.1: "*"}


def present(view: StepView) -> list[Block]:
    tests = _without_breaks(view)
    breaks: list[Block] = [_break_tests(view)] if view.table("tests").where(test="za") else []
    if len(tests.distinct("test")) < 2:
        return [_one_test(view), *breaks] if tests else breaks
    tables = [_several_tests(view, int(difference or 0)) for difference in tests.distinct("difference")]
    return [*tables, *([_orders(view)] if len(tables) > 1 else []), *breaks]


def _without_breaks(view: StepView) -> Rows:
    return view.table("tests").having(lambda row: row["test"] != "za")


def _break_tests(view: StepView) -> Table:
    tests = view.table("tests").where(test="za")
    forms = tests.distinct("trend")

    def line(rows: Rows) -> list[Cell]:
        cells: list[Cell] = [view.label(rows.first()["series"])]
        for row in (rows.first(trend=form) for form in forms):
            cells += [
                _statistic(view, row),
                numbers.number(row["critical_value"], 2),
                str(row["break_period"]),
            ]
        return cells

    shifts = {"constant": "Break in the intercept", "trend": "Break in the intercept and the trend"}
    criterion = _CRITERIA.get(str(tests.first()["lag_rule"]))
    return Table(
        key="breaks",
        title="Zivot-Andrews unit-root tests",
        spans=[Span("", 1), *(Span(shifts[str(form)], 3) for form in forms)],
        columns=[
            "Series",
            *["Statistic", f"{percent(view.results.significance)} critical\nvalue", "Break"] * len(forms),
        ],
        body=[
            Group(list(map(line, rows.grouped("series"))), _DIFFERENCES[int(rows.first()["difference"] or 0)])
            for rows in tests.grouped("difference")
        ],
        note=(
            "The null hypothesis is a unit root and no break, against stationarity about a trend with one "
            "break. The statistic is the lowest ADF ratio over the middle 70% of the sample, and the break "
            f"is the first period of the new regime. Sample: {_samples(view)}. Brackets hold the lags, "
            f"{f'chosen by {criterion} without a break' if criterion else 'fixed in advance'}, and the "
            "observations. Critical values are asymptotic. ***, ** and * mark rejection at 1, 5 and 10 "
            "percent."
        ),
    )


def _one_test(view: StepView) -> Table:
    tests = _without_breaks(view)
    test, differences, forms = (
        str(tests.first()["test"]),
        tests.distinct("difference"),
        tests.distinct("trend"),
    )
    rows: list[list[Cell]] = [
        [
            view.label(order["series"]),
            *(
                _statistic(view, tests.first(series=order["series"], difference=difference, trend=form))
                for difference in differences
                for form in forms
            ),
            _order(order),
        ]
        for order in view.table("orders")
    ]
    name = _NAMES[test][0].upper() + _NAMES[test][1:]
    return Table(
        key="tests",
        title=f"{name} {'stationarity' if test == 'kpss' else 'unit-root'} tests",
        spans=[
            Span("", 1),
            *(Span(_DIFFERENCES[int(each or 0)], len(forms)) for each in differences),
            Span("", 1),
        ],
        columns=["Series", *(_FORMS[str(form)] for _ in differences for form in forms), "Order"],
        body=[Group(rows)],
        note=f"{_note(view, tests)} {_order_rule(view)}",
    )


def _several_tests(view: StepView, difference: int) -> Table:
    tests = _without_breaks(view).where(difference=difference)
    names = [name for name in _NAMES if tests.where(test=name)]

    def line(series: Value, form: Value) -> list[Cell]:
        cells: list[Cell] = [view.label(series)]
        for row in (tests.first(series=series, trend=form, test=name) for name in names):
            cells += [_statistic(view, row), numbers.number(row.get("critical_value"), view.digits)]
        return cells

    groups = [
        Group(
            [line(series, form) for series in tests.distinct("series")],
            f"{_DIFFERENCES[difference]}: {_FORMS[str(form)].lower()}",
        )
        for form in tests.distinct("trend")
    ]
    return Table(
        key=_DIFFERENCES[difference].lower().replace(" ", "_"),
        title=f"{view.step.title or 'Unit-root tests'}: {_DIFFERENCES[difference].lower()}",
        spans=[Span("", 1), *(Span(name.upper(), 2) for name in names)],
        columns=[
            "Series",
            *["Statistic", f"{percent(view.results.significance)} critical\nvalue"] * len(names),
        ],
        body=groups,
        note=_note(view, tests),
    )


def _orders(view: StepView) -> Table:
    outcomes = {
        "unanimous": "Unanimous",
        "majority": "Majority",
        "tie": "Evenly split",
        "not_tested": "Not among the orders tested",
    }
    rows: list[list[Cell]] = [
        [view.label(order["series"]), _span(order), _order(order), outcomes[str(order["outcome"])]]
        for order in view.table("orders")
    ]
    return Table(
        key="orders",
        title=f"{view.step.title}: orders of integration" if view.step.title else "Orders of integration",
        columns=["Series", "Sample", "Order", "Basis"],
        body=[Group(rows)],
        note=f"{_order_rule(view)} The basis says how the tests divide in those forms alone.",
    )


def _statistic(view: StepView, row: Row) -> Cell:
    if not row:
        return None
    statistic = numbers.number(row["statistic"], view.digits, mark=_STARS.get(row["rejected_at"], ""))
    return Stacked(statistic, f"[{row['lags']}; {row['n_obs']}]")


def _order(order: Row) -> str:
    return "Unclear" if order["order"] is None else f"I({order['order']})"


def _span(order: Row) -> str:
    return f"{order['first']} to {order['last']}"


def _order_rule(view: StepView) -> str:
    tests = _without_breaks(view)
    forms = tests.distinct("trend")
    in_levels = next(form for form in ("trend", "constant", "none") if form in forms)
    in_differences = "constant" if "constant" in forms else in_levels
    words = {
        "none": "without a constant",
        "constant": "with a constant",
        "trend": "with a constant and a trend",
    }
    judge = "the test finds" if len(tests.distinct("test")) == 1 else "most tests find"
    return (
        f"The order is the fewest differences at which {judge} the series stationary at "
        f"{percent(view.results.significance)}, judging levels {words[in_levels]} and differences "
        f"{words[in_differences]}."
    )


def _note(view: StepView, tests: Rows) -> str:
    names = [name for name in _NAMES if tests.where(test=name)]
    sentences = [
        "; ".join(f"{name.upper()}: {_NAMES[name]}" for name in names) + ".",
        _nulls(names),
        f"Sample: {_samples(view)}.",
        "Brackets hold the lags and the observations used.",
        *_lag_rules(tests, names),
        _critical_values(names),
        "***, ** and * mark rejection at 1, 5 and 10 percent.",
    ]
    return " ".join(sentences)


def _nulls(names: list[str]) -> str:
    if names == ["kpss"]:
        return "The null hypothesis is stationarity, rejected above the critical value."
    unit_root = "The null hypothesis is a unit root, rejected below the critical value"
    return unit_root + ("; that of KPSS is stationarity, rejected above it." if "kpss" in names else ".")


def _samples(view: StepView) -> str:
    series: dict[str, list[str]] = {}
    for order in view.table("orders"):
        series.setdefault(_span(order), []).append(view.label(order["series"]))
    if len(series) == 1:
        return next(iter(series))
    return "; ".join(f"{span} for {listing(labels)}" for span, labels in series.items())


def _lag_rules(tests: Rows, names: list[str]) -> list[str]:
    sentences = []
    if augmented := [name for name in names if name in ("adf", "ers")]:
        rows = tests.where(test=augmented[0])
        how = "are fixed in advance"
        if criterion := _CRITERIA.get(str(rows.first()["lag_rule"])):
            fewest, most = (int(pick(rows.floats("max_lags"))) for pick in (min, max))
            limit = f"{most}" if fewest == most else f"{fewest} to {most}, depending on the sample"
            how = f"are chosen by {criterion}, with a maximum of {limit}"
        sentences.append(f"The lags of {listing(map(str.upper, augmented))} {how}.")
    if weighted := [name for name in names if name in ("pp", "kpss")]:
        fixed = tests.first(test=weighted[0])["lag_rule"] == "fixed"
        how = "fixed in advance" if fixed else "the whole part of 4 (T/100)^(2/9)"
        sentences.append(f"The lags of {listing(map(str.upper, weighted))} are a Bartlett bandwidth, {how}.")
    return sentences


def _critical_values(names: list[str]) -> str:
    if names == ["kpss"]:
        return "Critical values are asymptotic, from the arch library."
    surfaces = "Critical values are from the arch library's response surfaces at the sample's size"
    return surfaces + (", and asymptotic for KPSS." if "kpss" in names else ".")
