"""What the reports of bank steps call things, and how they print ratios and money."""

from estimation.report.view import Rows, StepView
from estimation.words import count, percent

EARNINGS_FLOWS = {"losses": "Losses charged to capital"}
RATIOS = {
    "npl_ratio": "NPL ratio",
    "roa": "ROA",
    "roe": "ROE",
    "car": "Capital ratio",
    "leverage_ratio": "Leverage ratio",
    "cumulative_loss_rate": "Cumulative loss rate",
}


def ratios_in(rows: Rows) -> list[str]:
    return [name for name in RATIOS if name in rows.first() and rows.distinct(name) != [None]]


def money_unit(view: StepView) -> str:
    """To follow `in`."""
    stored = dict(view.statistics).get("money_unit")  # A step without the option may store its model's.
    return str(stored or view.option("money_unit") or "the data's unit of money")


def rate(view: StepView, option: str) -> str:
    """A number in percent, or else the series that gives each bank's."""
    written = str(view.option(option))
    try:
        return percent(float(written))
    except ValueError:
        return view.label(written)


def minimum(view: StepView) -> float | None:
    value = view.statistics.get("minimum_car")
    return None if value is None else float(value)


def minimum_text(view: StepView) -> str:
    return f"the minimum capital ratio of {percent(minimum(view) or 0)}"


def restriction(view: StepView) -> str:
    """A sentence and a space, or nothing."""
    return "No dividend is paid under the minimum. " if view.option("restrict_dividends") else ""


def origin(view: StepView) -> str:
    return view.table("system").texts("period")[0]


def last_period(view: StepView) -> str:
    return view.table("system").texts("period")[-1]


def n_banks(view: StepView) -> str:
    return count(int(view.table("statistics").floats("n_banks")[0]), "bank")
