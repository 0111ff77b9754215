"""The ways in which later data can reach a forecast, beyond the realised values of exogenous terms."""

from collections.abc import Iterator, Sequence

from estimation.data.dataset import Dataset
from estimation.data.definitions import columns_of
from estimation.findings import Finding, FindingType
from estimation.kinds.validation.shared.subject import Subject
from estimation.spec.expressions import Expression
from estimation.spec.functions import seasonal_filter
from estimation.spec.syntax import Apply, spell, walk
from estimation.words import listing

LOOK_AHEAD = FindingType(
    "look_ahead", "Data from after the origin reach a backtest's forecasts.", "Look-ahead"
)
REGRESSOR_SHARES_DATA = FindingType(
    "regressor_shares_data", "A realised regressor draws on the forecast's data."
)

KEPT_LAGS = LOOK_AHEAD.warning(
    "The lags were chosen on the full sample and kept at every origin, which flatters the forecasts. Remove "
    "'reselect: false' to choose them again each time."
)
KEPT_MODEL = LOOK_AHEAD.warning(
    "The search's best model was chosen on the full sample and kept at every origin, which flatters the "
    "forecasts. Remove 'reselect: false' to search again each time."
)


def look_ahead_findings(subjects: Sequence[Subject]) -> Iterator[Finding]:
    filters = [each for subject in subjects for each in _filters(subject.dataset, subject.expressions)]
    if filters:
        yield LOOK_AHEAD.warning(
            f"The model rests on {listing(dict.fromkeys(filters), most=3)}. A seasonal filter is two-sided "
            "and ran once on all the data, so values before each origin reflect later ones, which flatters "
            "the forecasts. Use unadjusted series with seasonal dummies, or changes over a year."
        )
    # For each term that shares a column with a forecast series: whether it has all of that series' columns.
    related: dict[Expression, bool] = {}
    for subject in subjects:
        explained = [columns_of(subject.dataset, series) for series in subject.series]
        for term in subject.realised:
            columns = columns_of(subject.dataset, term)
            if any(own & columns for own in explained):
                related[term] = any(own <= columns for own in explained if own)
    if whole := [term for term in related if related[term]]:
        yield LOOK_AHEAD.warning(
            f"The forecasts use realised values of {listing(whole, most=3)}, made from the same data as the "
            "series that is forecast. Beyond that term's lag, they therefore see outcomes. Write it as a "
            "lag of a series that the model explains, or read only the shorter horizons."
        )
    if partial := [term for term in related if not related[term]]:
        yield REGRESSOR_SHARES_DATA.note(
            f"The forecasts use realised values of {listing(partial, most=3)}, made in part from the same "
            "data as the series that is forecast. They are fair only if a scenario would supply that path."
        )


def _filters(dataset: Dataset, expressions: Sequence[Expression]) -> Iterator[str]:
    """Every `sa_*` call in the expressions and in the definitions behind them."""
    definitions = list(expressions)
    variables = [dataset.variable(name) for expression in expressions for name in expression.names]
    for variable in variables:  # The list grows as inputs are found.
        variables.extend(each for each in variable.inputs.values() if each not in variables)
        definitions.extend([variable.definition] if variable.definition else [])
    for definition in definitions:
        for node in walk(definition.tree):
            if isinstance(node, Apply) and seasonal_filter(node.operation):
                yield spell(node)
