"""An ARDL model as the equation that later steps take."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import pandas as pd

from estimation.data.dataset import Dataset
from estimation.findings import Finding
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.maths.timeseries.ardl import LagTerms, Orders, rank_orders
from estimation.maths.timeseries.criteria import InformationCriteria
from estimation.maths.timeseries.regression import RegressionSettings, fit_regression
from estimation.maths.timeseries.system import SystemData
from estimation.spec.expressions import Formula
from estimation.steps.lag_structure import lag_structure

OrderCriterion = Literal["aic", "bic", "hq"]


@dataclass(frozen=True)
class LagChoice:
    """The widest model, and how to choose among those within it."""

    formula: Formula
    data: SystemData
    lags: LagTerms
    criterion: OrderCriterion | None
    """None takes the widest."""
    settings: RegressionSettings

    def ranked(self) -> list[tuple[Orders, InformationCriteria]]:
        """Best first."""
        if (criterion := self.criterion) is None:
            return []
        found = rank_orders(self.data, self.lags, constant=self.settings.constant)
        return sorted(found.items(), key=lambda each: getattr(each[1], criterion))


@dataclass(frozen=True)
class ArdlEquation(FittedEquation):
    choice: LagChoice
    lags: LagTerms
    ranked: list[tuple[Orders, InformationCriteria]]

    @classmethod
    def of(
        cls, dataset: Dataset, choice: LagChoice, periods: pd.PeriodIndex, findings: tuple[Finding, ...]
    ) -> Self:
        ranked, data = choice.ranked(), choice.data
        lags = choice.lags.up_to(ranked[0][0]) if ranked else choice.lags
        terms = [term for term in choice.formula.terms if term in lags.every or term not in choice.lags.every]
        formula = Formula.of(choice.formula.dependent, terms)
        own = replace(
            data,
            exog_terms=tuple(map(str, terms)),
            exog=data.exog[:, list(map(data.exog_terms.index, terms))],
        )
        fit = fit_regression(own, choice.settings)
        return cls(
            dataset, formula, lag_structure(dataset, formula), periods, fit, findings, choice, lags, ranked
        )

    @property
    def chooses_lags(self) -> bool:
        return self.choice.criterion is not None

    @property
    def single(self) -> FittedEquation:
        return FittedEquation(
            self.dataset, self.formula, self.structure, self.periods, self.fit, self.findings
        )

    def up_to(self, period: pd.Period) -> Self:
        """With its lags chosen again."""
        rows = self.rows_up_to(period)
        choice = replace(self.choice, data=self.choice.data.head(rows))
        return self.of(self.dataset, choice, self.periods[:rows], self.findings)
