"""A VAR, a VECM or a search's winner as a subject of validation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimation.kinds.panels.shared.model import ForwardRules
from estimation.kinds.timeseries.shared.systems import Reselection, SystemModel
from estimation.kinds.validation.shared.subject import Estimate, EstimatedSubject, Prediction
from estimation.maths.timeseries.forecast import forecast
from estimation.maths.timeseries.system import FittedSystem, SystemData
from estimation.maths.timeseries.vecm import Vecm, beta_std_errors
from estimation.maths.validation.breaks import BreakRegression
from estimation.maths.validation.series_breaks import system_regression
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class SystemSubject(EstimatedSubject):
    fit: FittedSystem
    selection: Reselection | None
    """How to choose the lags again; None keeps those of `fit`."""

    @classmethod
    def of(cls, model: SystemModel, *, reselect: bool) -> Self:
        sample = model.sample
        first = sample.periods[0].ordinal - sample.dataset.periods[0].ordinal
        rows = model.fit.rows
        fit = replace(model.fit, data=model.fit.data.head(rows[-1] + 1))
        positions, selection = (
            range(first + rows[0], first + rows[-1] + 1),
            model.selection if reselect else None,
        )
        return cls(sample.dataset, sample.series, positions, sample.exog, None, fit, selection)

    def forecast(self, origin: int, horizon: int, rules: ForwardRules) -> Prediction:
        whole = self.selection.data if self.selection else self.fit.data
        known = self._known(whole, origin)
        fit = self.selection.choose(known) if self.selection else self.fit.refit(known)
        columns = [whole.exog_terms.index(term) for term in fit.data.exog_terms]
        path = forecast(fit, whole.exog[len(known.values) :][:horizon, columns])
        return Prediction(
            mean=path.mean.T[:, None],
            std_error=path.std_error.T[:, None],
            dropped_terms=[term for term in self.fit.data.exog_terms if term not in known.exog_terms],
            choice=_lags(fit) if self.selection else None,
        )

    def estimates(self, origin: int) -> list[Estimate]:
        fit = self.fit.refit(self._known(self.fit.data, origin))
        df = len(fit.residuals) - len(fit.terms)
        std_errors = np.sqrt(np.outer(np.diag(fit.inverse_moments), np.diag(fit.levels.covariance)))
        found = [
            Estimate(series, term, fit.coefficients[row, column], std_errors[row, column], df)
            for column, series in enumerate(fit.data.series)
            for row, term in enumerate(fit.terms)
        ]
        if isinstance(fit, Vecm) and fit.rank:
            free, std_errors = fit.beta[fit.rank :], beta_std_errors(fit)
            found += [
                Estimate(relation, term, free[row, column], std_errors[row, column], df)
                for column, relation in enumerate(fit.terms[: fit.rank])
                for row, term in enumerate(fit.beta_terms[fit.rank :])
            ]
        return found

    def regression(self, series: Expression) -> BreakRegression:
        return system_regression(self.fit, self.series.index(series))

    def _known(self, data: SystemData, origin: int) -> SystemData:
        """The data up to the origin, without the dummies of events that are still to come."""
        head = data.head(origin + 1 - self.sample.start + self.fit.start)
        kept = np.flatnonzero(np.nan_to_num(head.exog[head.rows(0)]).any(axis=0))
        terms = tuple(head.exog_terms[column] for column in kept)
        return replace(head, exog_terms=terms, exog=head.exog[:, kept])


def _lags(fit: FittedSystem) -> dict[str, int]:
    if isinstance(fit, Vecm):
        return {"diff_lags": fit.diff_lags, "n_exog_terms": len(fit.data.exog_terms)}
    return {"lags": len(fit.levels.lag_matrices)}
