from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from estimation.kinds.timeseries.shared.present.systems import (
    model_text,
    not_applicable_text,
    residual_test_table,
    statistic_cells,
)
from estimation.kinds.timeseries.shared.tables import TEST_NAMES
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.view import Rows, StepView, Value
from estimation.words import count


@dataclass(frozen=True)
class _Family:
    """Tests that stand under one heading, each with the name of its statistic."""

    heading: str
    statistics: dict[str, str]
    note: str
    shows_df: bool = False

    @property
    def columns(self) -> list[str]:
        pairs = [column for name in self.statistics.values() for column in (name, "p")]
        return pairs + ["df"] * self.shows_df

    def cells(self, tests: Rows, digits: int) -> list[Cell]:
        rows = [tests.first(test=test) for test in self.statistics]
        cells = [cell for row in rows for cell in statistic_cells(row, digits)]
        return cells + [numbers.integer(rows[0].get("df"))] * self.shows_df


_FAMILIES = (
    _Family("LM test", {"lm": "LM"}, "The Lagrange multiplier (LM) test is of lag h alone, against χ²(K²)."),
    _Family(
        "Breusch-Godfrey test",
        {"breusch_godfrey": "LM", "edgerton_shukur": "F"},
        "Breusch-Godfrey tests lags 1 to h, against χ²(K²h); F is Edgerton and Shukur's small-sample form.",
    ),
    _Family(
        "Portmanteau test",
        {"portmanteau": "Q", "portmanteau_adjusted": "Adj. Q"},
        "The portmanteau tests lags 1 to h, against χ²(df); the adjusted Q suits small samples.",
        shows_df=True,
    ),
)
_MOST_PERIODS = 5
_AUTOCORRELATION = [test for family in _FAMILIES for test in family.statistics]


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    equations = [view for view in views if view.statistics["model"] == "regression"]
    systems = [view for view in views if view.statistics["model"] != "regression"]
    return [*(_of_systems(systems) if systems else []), *(_of_equations(equations) if equations else [])]


def _of_equations(views: Sequence[StepView]) -> list[Block]:
    def line(test: Value, lag: Value) -> list[Cell]:
        name = TEST_NAMES[str(test)] + (f", {count(int(lag), 'lag')}" if lag else "")
        rows = [view.table("tests").first(test=test, lag=lag) for view in views]
        return [name, *(cell for row in rows for cell in statistic_cells(row, views[0].digits))]

    every = Rows([row for view in views for row in view.table("tests")])
    searched = any(each.code == "best_model_tested" for view in views for each in view.step.findings)
    sentences = [
        "The null hypotheses are no autocorrelation (Breusch-Godfrey), a constant variance (ARCH, "
        "Breusch-Pagan and White), a linear form (RESET) and normality (Jarque-Bera). RESET is an F test, "
        "and the others are χ² tests.",
        "A search's residuals are those of its best model." * searched,
        not_applicable_text(every.rows),
        numbers.STARS_NOTE,
    ]
    names = [view.model.label(view.model.statistics["dependent"]) for view in views]
    names = names if len(set(names)) == len(names) else [view.heading for view in views]
    tests = Table(
        key="residuals",
        title="Residual diagnostics",
        columns=["Test", *["Statistic", "p-value"] * len(views)],
        spans=[Span("", 1), *(Span(name, 2) for name in names)],
        body=[Group([line(*key) for key in dict.fromkeys((row["test"], row["lag"]) for row in every)])],
        note=" ".join(filter(None, sentences)),
    )
    factors = Table(
        key="collinearity",
        title="Variance inflation factors",
        columns=["Term", "Factor"],
        body=[
            Group(
                [
                    [view.label(row["term"]), numbers.number(row["vif"], 2)]
                    for row in view.table("collinearity")
                ],
                name,
            )
            for name, view in zip(names, views, strict=True)
        ],
        note="The factor is 1 / (1 − R²) of the term's regression on the others. It is 1 if they are "
        "uncorrelated.",
        supporting=True,
    )
    named = [(name, view) for name, view in zip(names, views, strict=True) if view.table("influence")]
    return [tests, factors, *([_influence_table(named)] if named else [])]


def _influence_table(named: Sequence[tuple[str, StepView]]) -> Table:
    def lines(view: StepView) -> list[list[Cell]]:
        rows = view.table("influence").having(lambda row: row["term"])
        return [
            [
                str(row["period"]),
                *(
                    numbers.number(row[key], 2)
                    for key in ("leverage", "studentised_residual", "cooks_distance")
                ),
                view.label(row["term"]),
                numbers.number(row["change_in_std_errors"], 2),
            ]
            for row in sorted(rows, key=lambda row: -float(row["cooks_distance"] or 0))[:_MOST_PERIODS]
        ]

    return Table(
        key="influence",
        title="The most influential periods",
        spans=[Span("", 4), Span("Without the period", 2)],
        columns=[
            "Period",
            "Leverage",
            "Studentised\nresidual",
            "Cook's\ndistance",
            "Coefficient that\nmoves most",
            "Change, in\nstandard errors",
        ],
        body=[Group(lines(view), name) for name, view in named],
        note=f"The {_MOST_PERIODS} periods with the largest Cook's distance, which measures how far all "
        "coefficients move when a period is left out. A change of more than one standard error is large.",
        supporting=True,
    )


def _of_systems(views: Sequence[StepView]) -> list[Block]:
    """Several models share each table, a group of rows for each."""
    headed = {view.heading if len(views) > 1 else "": view for view in views}
    models = " ".join(
        f"{f'{heading}: the' if heading else 'The'} residuals are those of {model_text(view.model)}."
        for heading, view in headed.items()
    )
    distribution = residual_test_table(
        {heading: _tests(view, of_autocorrelation=False) for heading, view in headed.items()},
        key="distribution",
        title="Residual heteroskedasticity and normality",
        note=(
            "The null hypothesis of the ARCH test is no conditional heteroskedasticity, and that of the "
            "others is normality; all are χ² tests. Jarque-Bera, the sum of skewness and kurtosis, depends "
            f"on the order of the series; Doornik-Hansen does not. {models}"
        ),
        digits=views[0].digits,
    )
    return [*_autocorrelation_table(headed, models), distribution]


def _tests(view: StepView, *, of_autocorrelation: bool) -> Rows:
    return view.table("tests").having(lambda row: (row["test"] in _AUTOCORRELATION) == of_autocorrelation)


def _autocorrelation_table(headed: dict[str, StepView], models: str) -> Iterator[Table]:
    every = Rows([row for view in headed.values() for row in _tests(view, of_autocorrelation=True)])
    families = [family for family in _FAMILIES if set(family.statistics) & set(every.distinct("test"))]
    if not families:
        return
    has_exog = any(view.statistics["n_exog"] for view in headed.values())
    sentences = [
        "The null hypothesis is no autocorrelation in the K equations' residuals, and p is the p-value.",
        *(family.note for family in families),
        "With exogenous terms both reject too often." if has_exog and every.where(test="portmanteau") else "",
        models,
        not_applicable_text(every.rows),
        numbers.STARS_NOTE,
    ]
    yield Table(
        key="autocorrelation",
        title="Residual autocorrelation",
        columns=["Lag h", *(column for family in families for column in family.columns)],
        spans=[Span("", 1), *(Span(family.heading, len(family.columns)) for family in families)],
        body=[Group(_rows(view, families), heading) for heading, view in headed.items()],
        note=" ".join(filter(None, sentences)),
    )


def _rows(view: StepView, families: list[_Family]) -> list[list[Cell]]:
    tests = _tests(view, of_autocorrelation=True)
    # One decimal fewer lets all three families fit across a page.
    digits = max(view.digits - 1, 1)
    return [
        [str(lag), *(cell for family in families for cell in family.cells(tests.where(lag=lag), digits))]
        for lag in sorted({int(row["lag"] or 0) for row in tests})
    ]
