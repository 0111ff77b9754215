"""What the bounds tests say, and whether they apply."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.ardl.model import ArdlEquation
from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED, TEST_REJECTS_TOO_OFTEN
from estimation.maths.numerics.arrays import differenced, lagged
from estimation.maths.numerics.inference import Coefficient
from estimation.maths.timeseries.ardl import BoundsTest
from estimation.maths.timeseries.spurious import dickey_fuller
from estimation.spec.expressions import Expression
from estimation.words import listing, p_value_text, percent

BOUNDS_INCONCLUSIVE = FindingType(
    "bounds_inconclusive",
    "A statistic lies between its bounds.",
    "Bounds tests inconclusive",
    upshot="The tests cannot tell whether the series are related in the long run.",
)
DRIVERS_NOT_IN_LONG_RUN = FindingType(
    "drivers_not_in_long_run",
    "The series returns to a level, but no driver clearly moves it.",
    "No driver in the long run",
)
INTEGRATED_TWICE = FindingType(
    "integrated_twice", "A series may be I(2), which the bounds do not cover.", "Series may be I(2)"
)
NO_LONG_RUN_RELATION = FindingType(
    "no_long_run_relation",
    "The bounds tests find no relation in levels.",
    "No long-run relation",
    upshot="The tests find no long-run relation, so the long-run effects should not be used.",
)
_FEW_TO_CHOOSE_LAGS = 150
_PLAINLY_STATIONARY = 0.6
"""An autocorrelation of changes below which they need no test."""


def overall(f_test: BoundsTest, t_test: BoundsTest, significance: float) -> str:
    """A relation needs both tests to reject: F alone also rejects when y does not adjust."""
    verdicts = {test.verdict(significance) for test in (f_test, t_test)}
    return (
        "no_relation"
        if "not_rejected" in verdicts
        else "relation"
        if verdicts == {"rejected"}
        else "inconclusive"
    )


def bounds_findings(
    series: Sequence[Expression],
    tests: tuple[BoundsTest, BoundsTest],
    long_run: Sequence[Coefficient],
    significance: float,
) -> Iterator[Finding]:
    verdict = overall(*tests, significance)
    evidence = "; ".join(
        f"{name} is {test.statistic:.2f}, and its bounds are "
        f"{listing(f'{each:.2f}' for each in test.bounds(significance))}"
        for name, test in zip("Ft", tests, strict=True)
    )
    relation = f"long-run relation of {series[0]} to {listing(series[1:])}"
    if verdict == "no_relation":
        yield NO_LONG_RUN_RELATION.warning(
            f"At {percent(significance)} the bounds tests find no {relation}: {evidence}. The long-run "
            "effects and their stars may then be spurious. Model the changes, or try other drivers."
        )
    elif verdict == "inconclusive":
        yield BOUNDS_INCONCLUSIVE.warning(
            f"At {percent(significance)} the bounds tests cannot tell whether there is a {relation}: "
            f"{evidence}. There is one if the drivers are stationary, and none is shown if they are all "
            "integrated. Test them for unit roots."
        )
    elif long_run and all(each.p_value >= significance for each in long_run):
        yield DRIVERS_NOT_IN_LONG_RUN.warning(
            f"The bounds tests reject, but no driver's long-run effect is significant. They also reject if "
            f"{series[0]} is stationary by itself, which is no relation. Test it for a unit root."
        )


def integration_findings(
    equation: ArdlEquation, series: Sequence[Expression], significance: float
) -> Iterator[Finding]:
    doubtful, dataset = [], equation.dataset
    for each in series:
        changes = differenced(
            np.where(dataset.periods.isin(equation.fitted_periods), dataset.evaluate(each)[0], np.nan)
        )
        centred = changes - np.nanmean(changes)
        if np.nansum(centred * lagged(centred, 1)) > _PLAINLY_STATIONARY * np.nansum(centred**2):
            test = dickey_fuller(changes)
            doubtful += [each] if test.reason is None and not test.rejects(significance) else []
    if doubtful:
        yield INTEGRATED_TWICE.warning(
            f"A unit root is not rejected in the changes of {listing(doubtful)}. The bounds hold for series "
            "that are I(0) or I(1). Test the order of integration, and difference a series that is I(2)."
        )


def lag_findings(equation: ArdlEquation, series: Sequence[Expression]) -> Iterator[Finding]:
    longest = equation.choice.lags.orders[0]
    at_limit = [
        name for name, order in zip(series, equation.lags.orders, strict=True) if order == longest > 1
    ]
    if equation.chooses_lags and at_limit:
        yield LONGEST_LAG_SELECTED.note(
            f"The order chosen for {listing(at_limit)} is {longest}, the longest that was tried, so the "
            "choice may depend on that limit. Try another 'max_lags'."
        )


def selection_findings(
    equation: ArdlEquation, tests: tuple[BoundsTest, BoundsTest], significance: float
) -> Iterator[Finding]:
    p_value = max(max(test.p_values) for test in tests)
    is_short = equation.fit.n_obs < _FEW_TO_CHOOSE_LAGS
    if equation.chooses_lags and is_short and significance / 2 < p_value <= significance:
        yield TEST_REJECTS_TOO_OFTEN.warning(
            f"The bounds tests find a relation only narrowly ({p_value_text(p_value)}). The bounds take the "
            f"lags as given, and after a choice of lags on {equation.fit.n_obs} observations the tests "
            "reject up to twice too often. Check the verdict with other 'lags'."
        )
