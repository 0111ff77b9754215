"""The notes under a panel step's tables."""

from estimation.kinds.panels.shared.present import (
    GMM,
    MEAN_GROUPS,
    Columns,
    EstimatorColumn,
    numbered,
    sentences,
)
from estimation.report import numbers
from estimation.results import Row
from estimation.words import listing

_EVERY_LAG = 99
"""How specs, like Stata and plm, ask for all the lags there are."""
_METHODS = {
    "pols": "pooled OLS",
    "fe": "fixed effects",
    "re": "random effects (Swamy-Arora)",
    "dgmm": "difference GMM",
    "sgmm": "system GMM",
    "mg": "mean group",
    "amg": "augmented mean group",
    "amg_i": "augmented mean group with the common process imposed",
    "ccemg": "common correlated effects mean group",
    "ccep": "pooled common correlated effects",
    "pmg": "pooled mean group by maximum likelihood",
}


def dependent(columns: Columns) -> str:
    names = [column.view.label(column.statistics["dependent"]) for column in columns]
    if len(set(names)) > 1:
        by_name = {
            name: [c for c, each in zip(columns, names, strict=True) if each == name] for name in names
        }
        return f"Dependent variables: {'; '.join(f'{numbered(by_name[name])} {name}' for name in by_name)}."
    data = columns[0].view.data
    definition = data.variables.get(names[0]) if data else None
    return f"Dependent variable: {names[0]}{f' = {definition}' if definition else ''}."


def estimates_note(columns: Columns) -> str:
    first = min(str(column.statistics["first"]) for column in columns)
    last = max(str(column.statistics["last"]) for column in columns)
    parts = [
        dependent(columns),
        f"Sample: {first} to {last}. Standard errors are in parentheses.",
        *sentences(columns, _method),
        *sentences(columns, _gmm_instruments),
        *sentences(columns, _standard_instruments),
        *sentences(columns, _one_equation_instruments),
        *sentences(columns, _mean_group_errors),
        *_tests(columns),
        numbers.STARS_NOTE,
    ]
    return " ".join(parts)


def _method(column: EstimatorColumn) -> str:
    features = [_METHODS[column.method]]
    if column.option("time_effects"):
        features.append("time effects")
    if column.option("orthogonal"):
        features.append("forward orthogonal deviations")
    if column.option("cluster") or column.statistics["covariance"] == "clustered":
        features.append(f"errors clustered by {column.option('cluster') or 'unit'}")
    if column.statistics["covariance"] == "classical":
        features.append("classical errors")
    if column.statistics["covariance"] == "driscoll_kraay":
        features.append(f"Driscoll-Kraay errors with bandwidth {column.statistics['bandwidth']}")
    if column.method in GMM:
        one_step = column.option("steps") == 1
        features.append(
            "one step with robust errors" if one_step else "two steps with Windmeijer's correction"
        )
    chosen = {
        "first stage in levels": column.option("first_stage") == "levels",
        f"period means to lag {column.option('average_lags')}": column.option("average_lags"),
        "a trend for each unit": column.option("trend"),
        "half-panel jackknife": column.option("jackknife"),
    }
    return ", ".join([*features, *(text for text in chosen if chosen[text])])


def _gmm_instruments(column: EstimatorColumn) -> str:
    by_lags: dict[str, list[str]] = {}
    for row in column.table("instruments").where(style="gmm"):
        by_lags.setdefault(_lags(row), []).append(column.label(row["term"]))
    terms = listing(f"{lags} of {listing(names)}" for lags, names in by_lags.items())
    style = "collapsed GMM-style" if column.option("collapse") else "GMM-style"
    return terms and f"the {style} instruments are {terms}"


def _lags(instrument: Row) -> str:
    first, last = instrument["first_lag"], instrument["last_lag"]
    if float(last or 0) >= _EVERY_LAG:
        return f"lags {first} and beyond"
    return f"lag {first}" if first == last else f"lags {first} to {last}"


def _standard_instruments(column: EstimatorColumn) -> str:
    terms = column.table("instruments").where(style="iv").texts("term")
    others = {
        row["term"]
        for row in column.table("coefficients")
        if row["variable"] not in (None, column.statistics["dependent"])
    }
    if terms and set(terms) == others:
        return "every regressor but the dependent variable's lags is its own instrument"
    return f"the standard instruments are {listing(map(column.view.label, terms))}" if terms else ""


def _one_equation_instruments(column: EstimatorColumn) -> str:
    found = {
        name: listing(map(column.view.label, column.table("instruments").where(style=style).texts("term")))
        for style, name in (("iv_differences", "transformed equation"), ("iv_levels", "equation in levels"))
    }
    return "; ".join(
        f"the {name} alone has the instruments {terms}" for name, terms in found.items() if terms
    )


def _mean_group_errors(column: EstimatorColumn) -> str:
    if column.method not in (*MEAN_GROUPS, "ccep"):
        return ""
    shared = any(row["std_error_shared"] is not None for row in column.table("coefficients"))
    return "standard errors come from the spread of the units' coefficients" + shared * (
        " and, for regressors common to all units, also from the variance across periods"
    )


def _tests(columns: Columns) -> list[str]:
    nulls = ["no autocorrelation of that order in differences (AR)", "valid instruments (Hansen)"] * any(
        column.method in GMM for column in columns
    )
    if any(column.table("tests").where(test="hausman") for column in columns):
        nulls.append("RE agrees with FE, or PMG's long run with MG's (Hausman)")
    weighted = [column for column in columns if column.statistics["dependence_test"] == "cd_weighted"]
    which = (
        f"Pesaran's CD; in {numbered(weighted)}, Juodis and Reese's weighted CD"
        if weighted
        else "Pesaran's CD"
    )
    nulls.append(
        "residuals independent across units "
        f"({which.rpartition(', ')[2] if len(weighted) == len(columns) else which})"
    )
    has_range = any(column.statistics["credible_lower"] is not None for column in columns)
    return [
        f"Null {'hypotheses' if len(nulls) > 1 else 'hypothesis'}: {'; '.join(nulls)}.",
        *["The credible range of persistence lies between FE and POLS."] * has_range,
    ]
