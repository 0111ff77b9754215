from collections.abc import Sequence

from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.findings import TEST_REJECTS_TOO_OFTEN
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.kinds.timeseries.shared.system_rows import sample_row
from estimation.kinds.timeseries.shared.systems import SystemModel, SystemName
from estimation.maths.timeseries.granger import Causality, error_correction_causality, granger_tests
from estimation.maths.timeseries.roots import companion_roots
from estimation.maths.timeseries.var import Var, periods_needed
from estimation.maths.timeseries.vecm import Vecm
from estimation.results import Finding
from estimation.spec.options import Lags
from estimation.steps.base import Context, Output, Step, row
from estimation.words import listing, p_value_text

FEW_FOR_RELATIONS = 200
NEAR_UNIT_ROOT = 20
"""T(1 − largest root) below which a unit root is not ruled out: about the 5% value of Dickey and Fuller's
test."""


class GrangerStep(Step):
    """For each ordered pair of a system's series, test whether the past of one helps to predict the other."""

    shared_findings = (TEST_REJECTS_TOO_OFTEN,)

    model: SystemName
    """A `var`, `vecm` or `vecm_search` step."""
    extra_lags: Lags | None = None
    """For a VAR in levels: lags that are fitted but not tested (Toda and Yamamoto). Give the highest order of
    integration among the series."""

    def run(self, context: Context) -> Output:
        model = context.model(self.model, SystemModel)
        fit, statistics, findings = model.fit, sample_row(model), []
        if isinstance(fit, Var):
            tests = granger_tests(fit, self.extra_lags or 0)
            if self.extra_lags:
                start = fit.data.first_usable_row(fit.lags + self.extra_lags)
                statistics |= sample_span(model.sample.periods[fit.data.rows(start)])
            elif self.extra_lags is None:
                findings = _unit_root_findings(fit, tests, context.significance)
        elif self.extra_lags:
            raise ModelError("'extra_lags' is for a VAR. A VECM allows for unit roots already, so remove it.")
        else:
            assert isinstance(fit, Vecm)
            tests = error_correction_causality(fit)
            findings = _long_run_findings(tests, len(fit.residuals), context.significance)
        return Output({"tests": map(_row, tests), "statistics": [statistics]}, findings)


def _row(each: Causality) -> dict[str, object]:
    cells = row(each.test, cause=each.cause, effect=each.effect)
    for part, test in (("short_run", each.short_run), ("long_run", each.long_run)):
        if test:
            cells |= {f"{part}_statistic": test.statistic, f"{part}_p_value": test.p_value}
    return cells


def _unit_root_findings(fit: Var, tests: Sequence[Causality], significance: float) -> list[Finding]:
    root = abs(companion_roots(fit.levels)[0])
    if len(fit.residuals) * (1 - root) > NEAR_UNIT_ROOT or periods_needed(
        fit.data, fit.lags + 1, fit.trend
    ) > len(fit.data.values):
        return []
    doubtful = [
        f"{plain.cause} on {plain.effect} ({p_value_text(robust.test.p_value)})"
        for plain, robust in zip(tests, granger_tests(fit, 1), strict=True)
        if plain.test.rejects(significance) and not robust.test.rejects(significance)
    ]
    message = (
        f"The VAR's largest root is {root:.2f}, and with a unit root Granger tests reject too often. Toda "
        f"and Yamamoto's test, which allows for one, finds no effect of {listing(doubtful, most=4)}. Set "
        "'extra_lags: 1', or 'extra_lags: 0' if the series are stationary."
    )
    return [TEST_REJECTS_TOO_OFTEN.warning(message)] if doubtful else []


def _long_run_findings(tests: Sequence[Causality], n_obs: int, significance: float) -> list[Finding]:
    narrow = [
        f"{each.cause} on {each.effect} ({p_value_text(each.test.p_value)})"
        for each in tests
        if each.test.rejects(significance)
        and not each.test.rejects(significance / 10)
        and not (each.short_run and each.short_run.rejects(significance))
    ]
    message = (
        f"The effect of {listing(narrow, most=4)} rests on the long-run test. With {n_obs} observations "
        "that test rejects too often, since the standard errors of β are too small. Treat the verdict as "
        "open."
    )
    return [TEST_REJECTS_TOO_OFTEN.warning(message)] if narrow and n_obs < FEW_FOR_RELATIONS else []
