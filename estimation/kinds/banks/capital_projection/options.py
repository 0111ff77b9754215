"""The blocks within a `capital_projection` step."""

from typing import Annotated

from pydantic import BeforeValidator

from estimation.kinds.panels.shared.model import ForwardRules
from estimation.spec.expressions import SignedFraction
from estimation.spec.options import Many, Options, Text, written_as
from estimation.spec.references import StepName


class PortfolioLines(Options):
    """One portfolio, whose opening amounts are the banks' `loans_<portfolio>`."""

    chargeoff_rate: SignedFraction
    """Net charge-offs, as an annual fraction of the previous period's loans."""
    growth: SignedFraction | None = None
    """The growth of these loans in one period. By default, the step's."""
    label: Text | None = None
    """What the report calls the portfolio."""


class LineModel(ForwardRules):
    """A step whose projected series the lines can use. The other keys are for a model of a panel."""

    model: StepName
    """A `regression`, `model_search`, `panel`, `forecast` or `equation_system` step."""
    estimator: Text | None = None
    """The label of the estimator to project with. It may be left out if the step has only one."""


@written_as(lambda held: {"anyOf": [{"type": "string"}, held]})
def _as_model(value: object) -> object:
    return {"model": value} if isinstance(value, str) else value


LineModels = Many[Annotated[LineModel, BeforeValidator(_as_model)]]
