from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from estimation import limits
from estimation.findings import Finding, FindingType
from estimation.kinds.panels.shared.findings import UNITS_DROPPED
from estimation.kinds.panels.shared.rounding import ROUNDING_REMOVED
from estimation.kinds.panels.shared.specification import specification
from estimation.maths.numerics.inference import simulated_critical_value, simulated_p
from estimation.maths.panel.cointegration import (
    TESTS,
    CointegrationTests,
    ErrorCorrectionSettings,
    westerlund,
)
from estimation.maths.panel.unit_roots_regressions import Trend
from estimation.spec.expressions import Expression, Formula
from estimation.spec.options import Lags, Some
from estimation.steps.base import Context, Output, PanelStep, Table, rows_of
from estimation.steps.findings import ROWS_DROPPED, SHORT_SAMPLE
from estimation.words import count, listing, percent

COINTEGRATION_NOT_FOUND = FindingType(
    "cointegration_not_found",
    "No test rejects the absence of error correction.",
    upshot="The tests find no long-run relation, so long-run effects may be spurious.",
)
COINTEGRATION_TESTS_DISAGREE = FindingType(
    "cointegration_tests_disagree", "Only some of the four tests reject."
)
FEW_DEGREES_OF_FREEDOM = 15


class PanelCointegration(PanelStep):
    """Westerlund's four tests of cointegration in a panel, with a bootstrap that allows for dependent
    units."""

    shared_findings = (ROUNDING_REMOVED,)

    series: Annotated[Some[Expression], Field(min_length=2)]
    """The dependent variable, and then its drivers, in levels. All should be I(1)."""
    deterministic: Trend = "constant"
    """The deterministic terms of each unit's regression: `trend` has a constant as well."""
    lags: Lags = 1
    """The lagged differences of every series."""
    leads: Lags = 0
    """The leads of the drivers' differences, for drivers that respond to the dependent variable."""
    bandwidth: Lags | None = None
    """Of the Bartlett long-run variances. The default is ⌊4(T/100)^(2/9)⌋."""
    draws: Annotated[int, Field(ge=199, le=limits.DRAWS)] = 999
    """Bootstrap samples."""

    def run(self, context: Context) -> Output:
        dataset, level = context.data[self.data], context.significance
        model = specification(dataset, Formula.of(self.series[0], self.series[1:]))
        settings = ErrorCorrectionSettings(self.deterministic, self.lags, self.leads, self.bandwidth)
        found = westerlund(
            model.data,
            settings,
            self.draws,
            context.random(),
            lambda share: context.progress("bootstrap", share),
        )
        p_values = [
            simulated_p(-each, -draws) for each, draws in zip(found.statistics, found.draws.T, strict=True)
        ]
        members, periods = found.sample.any(axis=1), dataset.periods[np.any(found.sample, axis=0)]
        tables: dict[str, Table] = {
            "tests": rows_of(
                test=TESTS,
                statistic=found.statistics,
                p_value=p_values,
                **{
                    f"cv_{each}": [-simulated_critical_value(-draws, each / 100) for draws in found.draws.T]
                    for each in (1, 5, 10)
                },
                reject=[each <= level for each in p_values],
            ),
            "statistics": [
                {
                    "first": periods[0],
                    "last": periods[-1],
                    "n_obs": found.sample.sum(),
                    "n_groups": members.sum(),
                    "bandwidth": found.bandwidth,
                }
            ],
            "units": rows_of(
                entity=np.array(model.data.units)[members],
                adjustment=found.adjustments,
                std_error=found.std_errors,
                n_obs=found.sample.sum(axis=1)[members],
            ),
        }
        return Output(
            tables, [*model.findings, *self._sample_findings(found), *self._verdict(p_values, level)]
        )

    def _sample_findings(self, found: CointegrationTests) -> Iterator[Finding]:
        sample = found.sample[found.sample.any(axis=1)]
        if dropped := found.dropped_units:
            reasons = listing((f"{unit} ({reason})" for unit, reason in dropped.items()), most=4)
            yield UNITS_DROPPED.warning(
                f"The tests leave out {count(len(dropped), 'unit')}: {reasons}. They describe the other "
                f"{len(sample):,}."
            )
        within = (sample.cumsum(axis=1) > 0) & (sample[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
        if gaps := int((within & ~sample).sum()):
            yield ROWS_DROPPED.note(
                f"Missing values, and the lags that fall on them, cost {count(gaps, 'row')} within units' "
                "samples."
            )
        drivers = len(self.series) - 1
        terms = (
            ("none", "constant", "trend").index(self.deterministic)
            + (1 + self.lags) * (1 + drivers)
            + drivers * (1 + self.leads)
        )
        if (spare := float(np.median(sample.sum(axis=1))) - terms) < FEW_DEGREES_OF_FREEDOM:
            yield SHORT_SAMPLE.warning(
                f"A typical unit's regression has {spare:.0f} degrees of freedom. With fewer than "
                f"{FEW_DEGREES_OF_FREEDOM} the verdicts are unreliable, and change with the lags. Use fewer "
                "lags or series."
            )

    def _verdict(self, p_values: Sequence[float], level: float) -> Iterator[Finding]:
        rejecting = [
            test.capitalize() for test, p_value in zip(TESTS, p_values, strict=True) if p_value <= level
        ]
        relation = f"{self.series[0]} returns to a long-run relation with {listing(self.series[1:])}"
        if not rejecting:
            yield COINTEGRATION_NOT_FOUND.warning(
                f"At {percent(level)} no test finds that {relation}. A panel regression of these levels may "
                "be spurious. Model the changes, or try other drivers."
            )
        elif len(rejecting) < len(TESTS):
            yield COINTEGRATION_TESTS_DISAGREE.note(
                f"At {percent(level)} only {listing(rejecting)} of the four tests "
                f"find{'s' * (len(rejecting) == 1)} that {relation}. Check that the model's conclusions do "
                "not rest on it."
            )
