"""Equation 33: a panel model's terms, worked out afresh in each period from the banks as simulated so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimation.data.dataset import Dataset, Variable
from estimation.data.evaluation import Grid
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.banks.bank_simulation.options import FundingModel
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.panels.shared.model import ForwardRules, PanelModel
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import LinearEquation
from estimation.spec.expressions import Expression
from estimation.words import listing

_FORMS: dict[str, Callable[[Floats], Floats]] = {
    "growth({})": lambda value: value,
    "100 * growth({})": lambda value: value / 100,
    "diff(log({}))": np.expm1,
    "100 * diff(log({}))": lambda value: np.expm1(value / 100),
}
"""What the dependent variable may be, and how each gives growth as a fraction."""


@dataclass(frozen=True)
class FundingEquation:
    """Arrays have a row for each bank of `positions`."""

    step: str
    positions: Positions
    dataset: Dataset
    terms: tuple[Expression, ...]
    fitted: LinearEquation
    as_growth: Callable[[Floats], Floats]


@dataclass(frozen=True)
class FundingPath:
    """An equation under one scenario."""

    equation: FundingEquation
    future: Future
    _given: dict[Variable, Floats] = field(default_factory=dict)

    def next_growth(self, simulated: Mapping[str, Floats]) -> Floats:
        """`simulated` are amounts by name, banks by periods from the last observed one."""
        equation = self.equation
        period = self.future.periods[next(iter(simulated.values())).shape[1] - 1]
        calendar = pd.period_range(equation.dataset.calendar[0], period)
        known: dict[Variable, Floats] = {}
        unknown = np.full(len(equation.positions.banks), np.nan)

        def values(variable: Variable) -> Floats:
            if variable not in known:
                if variable.owner.units and variable.name in simulated:
                    ahead = np.column_stack([simulated[variable.name][:, 1:], unknown])
                    known[variable] = np.hstack([self._history(variable), ahead])
                elif variable.owner.units and variable.definition:
                    grid = Grid(
                        calendar, lambda name: values(variable.inputs[name]), variable.owner.periods[0]
                    )
                    known[variable] = grid.evaluate(variable.definition.tree).values
                else:
                    known[variable] = self._outside(variable, list(simulated))[:, : len(calendar)]
            return known[variable]

        regressors = np.empty(equation.fitted.slopes.shape)
        for term, latest in zip(equation.terms, regressors.T, strict=True):
            latest[:] = values(equation.dataset.as_variable(term))[:, -1]
            self._refuse_missing(term, latest, period)
        return self._plausible(equation.fitted.predict(regressors), period)

    def _history(self, variable: Variable) -> Floats:
        positions = self.equation.positions
        return variable.on(
            pd.period_range(self.equation.dataset.calendar[0], positions.period), positions.banks
        )

    def _outside(self, variable: Variable, simulated: list[str]) -> Floats:
        """A series that the simulation does not move: the scenario's, or a trait that never changes."""
        if variable not in self._given:
            past, future = self._history(variable), self.future
            if not variable.owner.units:
                own = Future(variable.owner, future.periods[0] - 1, len(future.periods), future.scenario)
                ahead = own.values(Expression(variable.name))
            elif (np.isnan(past) | (past == past[:, -1:])).all():
                ahead = np.repeat(past[:, -1:], len(future.periods), axis=1)
            else:
                raise ModelError(
                    f"The funding model '{self.equation.step}' uses {variable.name}, which the simulation "
                    f"does not project. Define its terms from {listing(simulated)}."
                )
            self._given[variable] = np.hstack([past, ahead])
        return self._given[variable]

    def _refuse_missing(self, term: Expression, latest: Floats, period: pd.Period) -> None:
        if np.isnan(latest).any():
            banks = listing(np.array(self.equation.positions.banks)[np.isnan(latest)], most=3)
            raise ModelError(
                f"The funding model '{self.equation.step}' has no value of {term} in {period} for {banks}. "
                "Funding comes first in a period, so the banks' own series must be lagged, and be defined "
                "for a bank in distress; any other series needs a path in the scenario."
            )

    def _plausible(self, fitted: Floats, period: pd.Period) -> Floats:
        with np.errstate(over="ignore"):
            growth = self.equation.as_growth(fitted)
        if (is_wild := (growth <= -1) | np.isinf(growth)).any():
            at = int(is_wild.argmax())
            raise ModelError(
                f"The funding model '{self.equation.step}' gives {self.equation.positions.banks[at]} a "
                f"growth of {growth[at]:.0%} in {period}, far outside its sample. Bound its terms with "
                "min() and max()."
            )
        return growth


def funding_equation(
    model: PanelModel, options: FundingModel, liability: str, positions: Positions
) -> FundingEquation:
    estimator = model.chosen(options.estimator, options.model)
    fitted, formula = estimator.equation(ForwardRules(), positions.banks), estimator.specification.formula
    if lacking := [
        bank for bank, each in zip(positions.banks, fitted.intercepts, strict=True) if np.isnan(each)
    ]:
        raise ModelError(
            f"The funding model '{options.model}' has no equation for {listing(lacking, most=3)}. Give it "
            "their history under the same names, or leave them out with 'where'."
        )
    terms = tuple(term for term in formula.terms if term in fitted.terms)
    as_growth = _form(model.dataset, formula.dependent, liability, options.model)
    return FundingEquation(options.model, positions, model.dataset, terms, fitted, as_growth)


def _form(dataset: Dataset, dependent: Expression, liability: str, step: str) -> Callable[[Floats], Floats]:
    """Told by its values, whatever the variable is called."""
    values = dataset.evaluate(dependent)
    if liability in dataset:
        for form, as_growth in _FORMS.items():
            candidate = dataset.as_variable(Expression(form.format(liability)))
            gaps = np.abs(values - candidate.on(dataset.periods, dataset.units))
            if (gaps < 1e-9).any() and not (gaps >= 1e-9).any():
                return as_growth
    forms = listing((form.format(liability) for form in _FORMS), conjunction="or")
    raise ModelError(f"The funding model '{step}' explains {dependent}. It must explain {forms}.")
