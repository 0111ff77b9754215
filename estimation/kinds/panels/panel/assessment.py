"""What the step works out about each fit, once, for both its tables and its findings."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.panels.shared.model import Estimator
from estimation.kinds.panels.shared.options import GmmOptions
from estimation.kinds.panels.shared.specification import Specification
from estimation.maths.numerics.arrays import Flags
from estimation.maths.numerics.inference import Coefficient, HypothesisTest
from estimation.maths.panel.dependence import Dependence, cross_section_dependence
from estimation.maths.panel.effects import LagStructure, persistence
from estimation.maths.panel.homogeneity import SLOPE_HOMOGENEITY
from estimation.maths.panel.mean_group import MeanGroupFit, fit_mean_group
from estimation.maths.panel.model import PanelData, PanelFit
from estimation.maths.panel.pooled import fit_pooled
from estimation.maths.panel.unit_design import MeanGroup
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class LostRows:
    """Where each row of the sample that is not an observation went. Each is N by T."""

    to_lags: Flags
    """A unit's first rows, which have every variable but not yet its lags."""
    to_missing: Flags
    """A value is missing, or a lag falls in a gap."""
    to_estimator: Flags
    """Complete, but in a dropped unit, without an instrument, or used up by differences or lagged means."""


@dataclass(frozen=True)
class Assessment:
    estimator: Estimator
    tests: dict[str, HypothesisTest]
    dependence: Dependence
    persistence: Coefficient | None
    credible_range: tuple[float, float] | None
    """For GMM: the persistence under FE and under POLS, the smaller first."""
    lost_rows: LostRows
    dropped_units: dict[str, str]

    @property
    def label(self) -> str:
        return self.estimator.label

    @property
    def fit(self) -> PanelFit:
        return self.estimator.fit

    @property
    def structure(self) -> LagStructure:
        return self.estimator.specification.structure

    @cached_property
    def slopes(self) -> PanelData:
        """The data of the terms that were estimated, on the fit's sample."""
        data = self.estimator.specification.data
        return data.with_terms([term for term in data.terms if term in self.fit.terms]).restricted(
            self.fit.sample
        )

    @property
    def mean_group(self) -> MeanGroupFit | None:
        """The fit, if each unit has slopes of its own."""
        return self.fit if isinstance(self.fit, MeanGroupFit) and self.fit.has_unit_slopes else None

    @property
    def deciding_dependence(self) -> HypothesisTest:
        """CD, unless time effects or period means were removed, which biases it."""
        removed = self.estimator.time_effects or self.estimator.has_factors
        return self.dependence.cd_weighted if removed else self.dependence.cd


def assess(estimator: Estimator, dataset: Dataset, seed: int) -> Assessment:
    fit, model = estimator.fit, estimator.specification
    dependence = cross_section_dependence(fit.residuals, seed)
    tests = [*fit.tests, dependence.cd, dependence.cd_weighted]
    if estimator.options.method == "fe" and not estimator.time_effects:
        tests.append(_slope_homogeneity(model))
    unused = dataset.present.any(axis=1) & ~np.any(fit.sample, axis=1)
    return Assessment(
        estimator=estimator,
        tests={test.test: test for test in tests},
        dependence=dependence,
        persistence=persistence(fit, model.structure),
        credible_range=_credible_range(estimator) if isinstance(estimator.options, GmmOptions) else None,
        lost_rows=_lost_rows(dataset, model, fit),
        dropped_units={
            unit: fit.dropped_units.get(unit, "it has no period with every term")
            for unit, is_unused in zip(model.data.units, unused, strict=True)
            if is_unused
        },
    )


def _slope_homogeneity(model: Specification) -> HypothesisTest:
    """Fixed effects assume equal slopes, and testing that takes each unit's own regression."""
    try:
        return fit_mean_group(replace(model.data, clusters=None), MeanGroup()).tests[0]
    except ModelError:
        reason = "Too few units have enough observations and variation for a regression of their own."
        return HypothesisTest.not_applicable(SLOPE_HOMOGENEITY, reason)


def _credible_range(estimator: Estimator) -> tuple[float, float] | None:
    """Bond (2002): FE's persistence is biased down and POLS's up, so a consistent one lies between."""
    model, bounds = estimator.specification, []
    for unit_effects in (True, False) if model.structure.is_dynamic(model.data.terms) else ():
        try:
            fit = fit_pooled(
                model.data,
                unit_effects=unit_effects,
                time_effects=estimator.time_effects,
                covariance="clustered",
            )
        except ModelError:
            return None
        if found := persistence(fit, model.structure):
            bounds.append(found.estimate)
    return (min(bounds), max(bounds)) if len(bounds) == 2 else None


def missing_values(dataset: Dataset, model: Specification) -> dict[str, Flags]:
    """For each variable that the formula names, the rows in which it has no value."""
    names = dict.fromkeys(
        name for term in (model.formula.dependent, *model.formula.terms) for name in term.names
    )
    return {name: dataset.present & np.isnan(dataset.evaluate(Expression(name))) for name in names}


def _lost_rows(dataset: Dataset, model: Specification, fit: PanelFit) -> LostRows:
    complete = model.data.complete
    incomplete = dataset.present & model.window & ~complete
    has_values = dataset.present & ~np.any(list(missing_values(dataset, model).values()), axis=0)
    starts = has_values & ~np.pad(has_values[:, :-1], ((0, 0), (1, 0)))
    to_lags = incomplete & has_values & (starts.cumsum(axis=1) == 1) & (complete.cumsum(axis=1) == 0)
    return LostRows(to_lags, incomplete & ~to_lags, complete & ~fit.sample)
