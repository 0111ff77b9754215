import math

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.rows import response_table
from estimation.kinds.timeseries.shared.system_rows import sample_row
from estimation.kinds.timeseries.shared.systems import SystemModel, SystemName
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.impulses import BandMethod, Bootstrap, Responses, analyse_impulses
from estimation.spec.options import Draws, Horizon, Probability
from estimation.steps.base import Context, Output, Step, Table
from estimation.words import count, percent

FEW_DRAWS = FindingType("few_draws", "The bootstrap has too few draws for steady bands.")

TAIL_DRAWS = 5
"""With fewer draws than this beyond a band, it depends mostly on the seed."""


class ImpulseStep(Step):
    """Responses to Cholesky shocks, variance shares, and the multipliers of exogenous variables."""

    default_section = "main"

    model: SystemName
    """A `var`, `vecm` or `vecm_search` step."""
    horizon: Horizon = 12
    """The last period after the shock."""
    draws: Draws = 2000
    """Bootstrap samples for the bands; 0 for no bands."""
    bands: BandMethod = "bias_corrected"
    """`percentile` skips the correction for small-sample bias, and covers too little if series persist."""
    coverage: Probability | None = None
    """The probability that the bands are to cover; by default 1 − `significance`."""

    def run(self, context: Context) -> Output:
        model = context.model(self.model, SystemModel)
        coverage = self.coverage or 1 - context.significance
        bootstrap = Bootstrap(self.draws, coverage, context.random(), self.bands) if self.draws else None
        exog_lags = [(str(term.base), term.lag) for term in model.sample.exog]
        analysis = analyse_impulses(model.fit, exog_lags, self.horizon, bootstrap)
        series = model.fit.data.series
        tables = {
            "responses": _responses(analysis.shocks, series),
            "variance_shares": _shares(analysis.variance_shares, series),
            "multipliers": _responses(analysis.multipliers, series),
            "cumulative_multipliers": _responses(analysis.cumulative_multipliers, series),
            "statistics": [sample_row(model) | {"coverage": coverage if bootstrap else None}],
        }
        return Output(tables, _few_draws(self.draws, coverage))


def _responses(responses: Responses, series: tuple[str, ...]) -> Table:
    return response_table(responses.impulses, series, responses.estimate, responses.bands)


def _shares(shares: Floats, series: tuple[str, ...]) -> Table:
    for (impulse, response, step), share in np.ndenumerate(shares.T):
        yield {"impulse": series[impulse], "response": series[response], "horizon": step + 1, "share": share}


def _few_draws(draws: int, coverage: float) -> list[Finding]:
    enough = math.ceil(round(2 * TAIL_DRAWS / (1 - coverage), 6)) - 1
    if not 0 < draws < enough:
        return []
    message = (
        f"{percent(coverage)} bands from {count(draws, 'draw')} rest on a few extremes, and change with "
        f"the seed. Set 'draws' to at least {enough:,}, and to several times that for a final report."
    )
    return [FEW_DRAWS.note(message)]
