"""Which terms of a formula are lags of the dependent variable, and which of each other variable."""

from estimation.data.dataset import Dataset
from estimation.maths.panel.effects import LagStructure
from estimation.spec.expressions import Formula


def term_lags(dataset: Dataset, formula: Formula) -> dict[str, tuple[str, int]]:
    """For each term, the variable that it lags and by how much."""
    dependent, offset = dataset.unlagged(formula.dependent)
    unlagged = {str(term): dataset.unlagged(term) for term in formula.terms}
    return {
        term: (str(formula.dependent), lag - offset)
        if base == dependent and lag > offset
        else (str(base), lag)
        for term, (base, lag) in unlagged.items()
    }


def lag_structure(dataset: Dataset, formula: Formula) -> LagStructure:
    own_lags: dict[str, int] = {}
    variables: dict[str, list[str]] = {}
    for term, (variable, lag) in term_lags(dataset, formula).items():
        if variable == formula.dependent:
            own_lags[term] = lag
        else:
            variables.setdefault(variable, []).append(term)
    return LagStructure(own_lags, variables)
