"""An average of candidates in the shape of one fitted regression, or of one panel fit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Memory, Regressors
from estimation.maths.panel.model import CONSTANT, PanelData, PanelFit
from estimation.maths.selection.average import Average
from estimation.maths.timeseries.regression import (
    DrawnEquations,
    RegressionFit,
    RegressionSettings,
    design_matrix,
)
from estimation.maths.timeseries.regression_forecast import with_deterministic
from estimation.maths.timeseries.regression_ma import RegressionEstimate
from estimation.maths.timeseries.system import SystemData


@dataclass(frozen=True)
class AveragedFit(RegressionFit):
    """Its terms are those that have any weight. Its covariance is NaN: `draw` gives its uncertainty."""

    average: Average

    @classmethod
    def of(cls, data: SystemData, average: Average) -> Self:
        start = data.first_usable_row(0)
        names, design = design_matrix(data, data.rows(start))
        kept, (constant, _) = np.append(True, average.inclusion > 0), average.constant
        slopes, design = np.append(constant, average.slopes)[kept], design[:, kept]
        residuals = data.values[data.rows(start), 0] - design @ slopes
        unknown = np.full((len(slopes), len(slopes)), np.nan)
        estimate = RegressionEstimate(
            slopes, residuals, np.ones(len(design)), design, design * residuals[:, None], unknown
        )
        return cls(
            data=data,
            settings=RegressionSettings(),
            start=start,
            terms=tuple(name for name, is_kept in zip(names, kept, strict=True) if is_kept),
            kept=kept,
            dropped_terms={
                names[1 + column]: "it is constant or collinear" for column in average.result.dropped
            },
            estimate=estimate,
            covariance=unknown,
            bandwidth=None,
            average=average,
        )

    @property
    def sigma(self) -> float:
        return self.average.sigma

    @property
    def memory(self) -> Memory:
        def weights(horizon: int) -> Floats:
            return np.column_stack([np.zeros(horizon), self.average.memory(horizon)])[:, self.kept]

        return Memory(weights, np.append(1.0, self.average.design.means[0, :-1])[None, self.kept])

    def draw(self, draws: int, random: np.random.Generator) -> DrawnEquations:
        drawn = self.average.draw(draws, random)
        return replace(drawn, slopes=drawn.slopes[:, self.kept])

    def paths(self, regressors: Regressors, *, unweighted_too: bool = False) -> Floats:
        """Each admitted candidate's, from the terms of `data.exog_terms`."""
        names, _ = design_matrix(self.data, self.rows[:0])
        with_all_terms = replace(self, terms=names, kept=np.ones_like(self.kept))
        every = with_deterministic(with_all_terms, regressors, regressors.given.shape[1])
        whole = replace(every, terms=names[1:], given=every.given[..., 1:])  # Each has its own constant.
        return self.average.paths(whole, self.average.design.means[0], unweighted_too=unweighted_too)


def averaged_panel_fit(data: PanelData, average: Average) -> PanelFit:
    design, kept = average.design, np.flatnonzero(average.inclusion > 0)
    residuals = np.full(data.dependent.shape, np.nan)
    residuals[design.units, design.periods] = (design.columns * design.lengths) @ np.append(
        -average.slopes, 1.0
    )
    # The constant is the mean outcome less the slopes times the terms' means.
    to_all = np.vstack([-design.means[design.units].mean(axis=0)[kept], np.eye(len(kept))])
    return PanelFit(
        terms=(CONSTANT, *(data.terms[column] for column in kept)),
        estimates=np.append(average.constant[0], average.slopes[kept]),
        covariance=to_all @ average.covariance()[np.ix_(kept, kept)] @ to_all.T,
        df=average.result.evidence.df(average.result.plan.space.widest),
        sample=~np.isnan(residuals),
        residuals=residuals,
        dropped_terms={
            data.terms[column]: "it is constant or collinear" for column in average.result.dropped
        },
    )
