"""The functions that an expression may call: how each is written and what it means."""

from dataclasses import dataclass
from typing import Literal

SeasonalFilter = Literal["harvey", "stl", "x13"]
Reach = Literal["row", "earlier_periods", "all_periods", "all_units", "calendar"]


@dataclass(frozen=True)
class Signature:
    usage: str
    meaning: str
    series: int = 1
    """How many expressions it takes."""
    reach: Reach = "row"
    """What one of its values depends on."""
    seasonal_filter: SeasonalFilter | None = None
    smallest_k: int | None = None
    """The smallest number of periods, if it takes one."""
    default_k: int | None = None


FUNCTIONS = {
    "log": Signature("log(x)", "Natural logarithm"),
    "exp": Signature("exp(x)", "Exponential"),
    "sqrt": Signature("sqrt(x)", "Square root"),
    "abs": Signature("abs(x)", "Absolute value"),
    "logit": Signature("logit(x)", "ln(x / (1 − x)), for a fraction"),
    "logistic": Signature("logistic(x)", "The inverse of `logit`"),
    "min": Signature("min(x, y)", "The smaller of the two", series=2),
    "max": Signature("max(x, y)", "The larger of the two", series=2),
    "where": Signature("where(condition, x, y)", "x where the condition holds, otherwise y", series=3),
    "lag": Signature(
        "lag(x, k = 1)", "The value k periods earlier", reach="earlier_periods", smallest_k=0, default_k=1
    ),
    "diff": Signature("diff(x, k = 1)", "x − lag(x, k)", reach="earlier_periods", smallest_k=1, default_k=1),
    "growth": Signature(
        "growth(x, k = 1)",
        "x / lag(x, k) − 1, a fraction",
        reach="earlier_periods",
        smallest_k=1,
        default_k=1,
    ),
    "moving_mean": Signature(
        "moving_mean(x, k)", "The mean of the last k values", reach="earlier_periods", smallest_k=1
    ),
    "moving_sum": Signature(
        "moving_sum(x, k)", "The sum of the last k values", reach="earlier_periods", smallest_k=1
    ),
    "mean_if": Signature(
        "mean_if(x, condition)",
        "Each unit's mean of x over the periods in which the condition holds",
        series=2,
        reach="all_periods",
    ),
    "unit_rank": Signature(
        "unit_rank(x)",
        "A unit's place among a panel's units in that period, from 0 (least x) to 1 (most)",
        reach="all_units",
    ),
    "unit_sum": Signature("unit_sum(x)", "The sum over a panel's units in that period", reach="all_units"),
    "unit_mean": Signature("unit_mean(x)", "The mean over a panel's units in that period", reach="all_units"),
    "unit_weighted_mean": Signature(
        "unit_weighted_mean(x, w)",
        "Σ w·x / Σ w over the units that have both in that period",
        series=2,
        reach="all_units",
    ),
    "quarter": Signature("quarter()", "The quarter of the year, from 1 to 4", series=0, reach="calendar"),
    "month": Signature("month()", "The month of the year, from 1 to 12", series=0, reach="calendar"),
    "during": Signature(
        "during(first, last = first)",
        "1 in these periods, as in `during(2008Q4, 2009Q2)`; otherwise 0",
        series=0,
        reach="calendar",
    ),
    "since": Signature(
        "since(first)",
        "1 from this period on, also in projections, as in `since(2012Q3)`; 0 before it",
        series=0,
        reach="calendar",
    ),
    "trend": Signature(
        "trend()", "1 in the sample's first period, rising by 1 a period", series=0, reach="calendar"
    ),
    "sa_harvey": Signature(
        "sa_harvey(x)",
        "Seasonally adjusted by Harvey's structural model",
        reach="all_periods",
        seasonal_filter="harvey",
    ),
    "sa_stl": Signature(
        "sa_stl(x)", "Seasonally adjusted by STL", reach="all_periods", seasonal_filter="stl"
    ),
    "sa_x13": Signature(
        "sa_x13(x)",
        "Seasonally adjusted by Census X-13 (the extra `x13`)",
        reach="all_periods",
        seasonal_filter="x13",
    ),
}


def seasonal_filter(operation: str) -> SeasonalFilter | None:
    """None for any other function, and for an operator."""
    return FUNCTIONS[operation].seasonal_filter if operation in FUNCTIONS else None


def reach(operation: str) -> Reach:
    """An operator reads its own row alone."""
    return FUNCTIONS[operation].reach if operation in FUNCTIONS else "row"
