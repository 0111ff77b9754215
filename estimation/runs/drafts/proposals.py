"""The first steps that suit a file."""

import re
from dataclasses import dataclass

from estimation.runs.drafts.survey import Series, Survey

_CREDIT_RISK = re.compile(r"npl|non.?perform|default|delinq|charge.?off|moros|loss|risk", re.IGNORECASE)
_DRIVER = re.compile(r"unemp|desempleo|growth|gdp|pib|rate|roa", re.IGNORECASE)
_MOST_DESCRIBED = 6
_MOST_TESTED = 3


@dataclass(frozen=True)
class Proposal:
    name: str
    comment: str
    keys: dict[str, str | list[str]]


def propose(survey: Survey) -> list[Proposal]:
    varying = [each for each in survey.series if each.varies]
    usable = [each for each in varying if survey.is_panel or not each.has_holes] or varying
    chosen = by_interest(usable)
    shown = list(dict.fromkeys([*chosen[:_MOST_TESTED], *(varying or survey.series)]))[:_MOST_DESCRIBED]
    summary = Proposal(
        "summary",
        "Statistics and a chart of each series. Look at these first.",
        {"kind": "describe", "series": [each.name for each in shown]},
    )
    if not chosen:
        return [summary]
    names = [each.name for each in chosen[:_MOST_TESTED]]
    return [summary, _tests(names, survey.is_panel), _model(names[:2], survey.is_panel)]


def by_interest(series: list[Series]) -> list[Series]:
    """A measure of credit risk, or else the first series, and then its likely drivers. Sparse ones last."""
    most = max((each.n_obs for each in series), default=0)
    ranked = sorted(series, key=lambda each: (2 * each.n_obs < most, not _CREDIT_RISK.search(each.header)))
    drivers = sorted(
        ranked[1:],
        key=lambda each: (
            2 * each.n_obs < most,
            bool(_CREDIT_RISK.search(each.header)),
            not _DRIVER.search(each.header),
        ),
    )
    return [*ranked[:1], *drivers]


def _tests(names: list[str], is_panel: bool) -> Proposal:
    if is_panel:
        comment = "Do the units move together, and are the series stationary?"
        return Proposal("tests", comment, {"kind": "panel_tests", "series": names})
    comment = "Are the series stationary? Model one that is not as diff(x) or growth(x), or in a vecm step."
    return Proposal("tests", comment, {"kind": "unit_root", "series": names})


def _model(names: list[str], is_panel: bool) -> Proposal:
    formula = f"{names[0]} ~ {' + '.join(f'lag({name}, 1)' for name in names)}"
    comment = "Decide: what to explain, and by what. This formula only shows the form."
    if not is_panel:
        return Proposal("model", comment, {"kind": "regression", "formula": formula})
    comment += (
        " With a lag of the dependent variable and few periods, fe is biased: compare it with sgmm. With "
        "many periods, try mg and ccemg."
    )
    return Proposal("model", comment, {"kind": "panel", "formula": formula, "estimators": ["fe"]})
