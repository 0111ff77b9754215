"""Estimates that an earlier run made, read from its `results.json`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.kinds.timeseries.dsge.findings import inherited
from estimation.kinds.timeseries.dsge.options import StoredEstimates, outside_domain
from estimation.maths.dsge.parameters import EXTENDED
from estimation.results import Finding, Results, Row, StepResult
from estimation.words import suggestion

ESTIMATES_DIFFER = FindingType("estimates_differ", "Stored estimates give another likelihood on these data.")


@dataclass(frozen=True)
class Stored:
    source: str
    step: StepResult
    rows: Mapping[str, Row]
    """Of the table `parameters`, by parameter."""
    values: Mapping[str, float]
    earlier: Mapping[str, StepResult]

    def first(self, table: str) -> Row:
        return next(iter(self.step.tables.get(table, [])), {})

    def log_prior(self, values: Mapping[str, float]) -> float:
        """That of the run's own priors. It is not known at any other values."""
        then = self.first("fit").get("log_prior")
        return then if isinstance(then, float) and values == self.values else math.nan

    def warnings(self) -> Iterator[Finding]:
        """With those of the earlier stages, which a step of an older run does not repeat."""
        own = list(inherited(self.source, self.step.findings))
        yield from own
        for name, stage in self.earlier.items():
            for finding in inherited(f"its earlier stage '{name}'", stage.findings):
                if not any(each.code == finding.code and f"'{name}'" in each.message for each in own):
                    yield from inherited(self.source, [finding])

    def drift(self, log_likelihood: float) -> Iterator[Finding]:
        then = self.first("fit").get("log_likelihood")
        if isinstance(then, float) and not math.isclose(then, log_likelihood, abs_tol=1e-4):
            sample = self.first("statistics")
            yield ESTIMATES_DIFFER.note(
                f"The log likelihood is {log_likelihood:,.2f} here, but was {then:,.2f} in {self.source} "
                f"({sample.get('first')} to {sample.get('last')}), so the data, the sample or the parameters "
                "differ. Estimate again if they differ by much."
            )


def read_estimates(content: bytes, options: StoredEstimates) -> Stored:
    try:
        results = Results.model_validate_json(content)
    except ValidationError:
        raise ModelError(f"{options.file} is not the results.json of a run. Name one under 'file'.") from None
    steps = {
        name: step for name, step in results.steps.items() if step.kind == "dsge" and step.status == "ok"
    }
    if options.step not in steps:
        raise ModelError(
            f"{options.file} has no dsge step '{options.step}' that ran. {suggestion(options.step, steps)}"
        )
    step, source = steps[options.step], f"the step '{options.step}' of {options.file}"
    rows = {str(row.get("parameter")): row for row in step.tables.get("parameters", [])}
    values = {
        name: float(value)
        for name, row in rows.items()
        if name in EXTENDED and isinstance(value := row.get("value"), int | float)
    }
    if fault := outside_domain(values):
        raise ModelError(f"In {source}, {fault} Make the file again.")
    earlier, stage = {}, step
    while (name := str(stage.options.get("base"))) in steps and name not in earlier:
        earlier[name] = stage = steps[name]
    return Stored(source, step, rows, values, earlier)
