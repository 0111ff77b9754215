"""The blocks within a `loss_allocation` step."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from estimation.kinds.banks.shared.options import RiskWeight
from estimation.spec.expressions import Fraction
from estimation.spec.options import Options, Text
from estimation.spec.references import UsesData
from estimation.spec.scenarios import ForecastName


class _Flow(Fraction):
    lowest, highest = math.nextafter(-1, 0), math.nextafter(1, 0)


class PortfolioPaths(Options):
    """The system's paths for one portfolio, each as a fraction of the previous period's loans."""

    growth: _Flow
    """The change in loans in one period."""
    provisions: _Flow
    """Provision expense less write-offs in one period."""
    writeoffs: _Flow
    """Write-offs in one period. Write 0 if `provisions` is the whole expense."""
    risk_weight: RiskWeight | None = None
    """The loans' weight in the growth of RWA. By default Basel I's: 0.5 for `mortgage`, and otherwise 1."""
    label: Text | None = None
    """What the report calls the portfolio."""


class SystemCredit(UsesData):
    """Where the system's credit paths come from."""

    shape = "time series"

    forecast: ForecastName | None = None
    """The `equation_system` or `forecast` whose central paths are used. By default, the scenarios' own."""
    portfolios: Annotated[dict[Text, PortfolioPaths], Field(min_length=1)]
    """Each portfolio, whose opening amounts are the banks' `loans_<portfolio>`."""

    @model_validator(mode="after")
    def _leaves_total_free(self) -> Self:
        if "total" in self.portfolios:
            raise ValueError(
                "'total' names the sum of the portfolios. Call this one 'all', or by its business."
            )
        return self
