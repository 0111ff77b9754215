"""What differs between the simulated paths of a system."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
import pandas as pd

from estimation.errors import ModelError
from estimation.kinds.timeseries.equation_system.solving import Impositions
from estimation.kinds.timeseries.equation_system.structure import Relation
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.equations import normal_shocks, resampled_shocks
from estimation.words import count

FEWEST_SHARED_PERIODS = 3
Residuals = Literal["normal", "bootstrap"]


def shared_residuals(equations: Iterable[FittedEquation]) -> Floats:
    """Periods by equations, over the periods on which all of them were fitted."""
    fitted = [(each.fitted_periods, each.fit.residuals) for each in equations]
    shared = reduce(pd.Index.intersection, (periods for periods, _ in fitted))
    if len(shared) < FEWEST_SHARED_PERIODS:
        raise ModelError(
            f"The equations were fitted on only {count(len(shared), 'period')} in common, too few to "
            "correlate their shocks. Let their 'sample' windows overlap."
        )
    return np.column_stack([residuals[periods.isin(shared)] for periods, residuals in fitted])


@dataclass(frozen=True)
class Simulation:
    residuals: Residuals
    draws: int
    includes_estimates: bool
    random: Callable[[str], np.random.Generator]

    def inputs(self, fitted: Mapping[Relation, FittedEquation], horizon: int) -> Impositions:
        """The same under every scenario. Different equations' coefficients are drawn independently."""
        draw = normal_shocks if self.residuals == "normal" else resampled_shocks
        standard = draw(shared_residuals(fitted.values()), (self.draws, horizon), self.random(""))
        shocks, slopes = {}, {}
        for at, (relation, equation) in enumerate(fitted.items()):
            shocks[relation] = standard[..., at] * equation.fit.sigma
            if self.includes_estimates:
                drawn = equation.fit.draw(self.draws, self.random(relation.name))
                shocks[relation], slopes[relation] = standard[..., at] * drawn.sigmas[:, None], drawn.slopes
        return Impositions(shocks=shocks, slopes=slopes)
