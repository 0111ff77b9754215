"""Expected signs, as a table of the step that any check can read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.results import Row, Value
from estimation.spec.checks import Sign
from estimation.spec.document import SpecDocument
from estimation.spec.expressions import Expression
from estimation.steps.base import Step
from estimation.tables import EXPECTED_SIGNS
from estimation.words import suggestion

TABLE = EXPECTED_SIGNS.name


@dataclass(frozen=True)
class Expectation:
    variable: str
    sign: Sign
    terms: frozenset[str]
    """The terms whose coefficients are summed."""
    estimators: tuple[str, ...] = ()
    """Those whose formulas have one of the terms."""


def expectations(
    name: str, step: Step, signs: Mapping[Expression, Sign], dataset: Dataset, document: SpecDocument
) -> list[Expectation]:
    """Match each variable with its lags in the step's formulas, and report those that have none."""
    formulas = step.formulas()
    if not formulas:
        remedy = "Write a check on its table of coefficients."
        document.report([TABLE, name], f"The step '{name}' ({step.kind}) has no formula. {remedy}")
        return []
    bases = {term: _base(term, dataset) for formula in formulas for term in formula.terms}
    found = []
    for variable, sign in signs.items():
        if terms := frozenset(term for term, base in bases.items() if variable in (term, term.base, base)):
            asking = (label for label, each in step.formula_by_estimator().items() if terms & set(each.terms))
            found.append(Expectation(variable, sign, terms, tuple(asking)))
        else:
            known = suggestion(variable, bases.values())
            document.report([TABLE, name, variable], f"'{variable}' is not a regressor of '{name}'. {known}")
    return found


def _base(term: Expression, dataset: Dataset) -> Expression:
    try:
        return dataset.unlagged(term)[0]
    except (ModelError, ValueError):  # An unknown name, which has a fault of its own.
        return term.base


def sign_table(expected: Sequence[Expectation], coefficients: Sequence[Row]) -> list[Row]:
    """A row for each fitted estimator whose formula has the variable. One that dropped it gets a null."""
    rows: list[Row] = []
    has_estimators = any("estimator" in row for row in coefficients)
    fitted = {row.get("estimator") for row in coefficients}
    for each in expected:
        estimates: dict[Value, list[Value]] = {label: [] for label in each.estimators if label in fitted}
        for row in coefficients:
            if row["term"] in each.terms:
                estimates.setdefault(row.get("estimator"), []).append(row["estimate"])
        for estimator, values in (estimates or {None: [None]}).items():
            total = None if None in values or not values else sum(float(value or 0) for value in values)
            agrees = None if total is None else total > 0 if each.sign == "positive" else total < 0
            keys: Row = {"estimator": estimator} if has_estimators else {}
            rows.append(
                keys
                | {"variable": str(each.variable), "expected": each.sign, "estimate": total, "agrees": agrees}
            )
    return rows
