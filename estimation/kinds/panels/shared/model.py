"""The fitted estimators of a `panel` step, as later steps take them: to refit, and to predict with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from estimation.data.dataset import Dataset
from estimation.data.groups import unit_groups
from estimation.errors import ModelError
from estimation.kinds.panels.shared.instruments import Instruments, instruments
from estimation.kinds.panels.shared.options import (
    AnyOptions,
    GmmOptions,
    PooledMeanGroupOptions,
    PooledOptions,
)
from estimation.kinds.panels.shared.specification import Specification
from estimation.maths.numerics.arrays import Flags
from estimation.maths.numerics.forward import Anchor, LinearEquation
from estimation.maths.panel import gmm
from estimation.maths.panel.equations import UnitEquations, mean_group_equations, pooled_equations
from estimation.maths.panel.mean_group import MeanGroupFit, fit_mean_group
from estimation.maths.panel.model import PanelFit
from estimation.maths.panel.pooled import fit_pooled
from estimation.maths.panel.pooled_mean_group import fit_pooled_mean_group
from estimation.maths.panel.random_effects import fit_random_effects
from estimation.maths.panel.unit_design import MeanGroup
from estimation.maths.panel.within import unit_means
from estimation.spec.options import Options
from estimation.spec.references import RefittableName
from estimation.words import listing, suggestion


class PanelName(RefittableName):
    """A step whose model is a `PanelModel`."""


class ForwardRules(Options):
    """How a fitted equation is run forward. A backtest takes the keys of the projection that it tests."""

    coefficients: Literal["mean", "unit"] = "mean"
    """The `mean` slopes, or in a mean group each `unit`'s own. Either way a unit keeps its own effect."""
    anchor: Anchor = "none"
    """When each unit's last residual is added: `none`, in the `first` period, or `always`."""
    shared_shock: Literal["last", "mean"] = "last"
    """Where the common process, period means or time effect stay: at their `last` value, or their `mean`."""


@dataclass(frozen=True)
class Estimator:
    """One column of the step's table."""

    label: str
    options: AnyOptions
    specification: Specification
    instruments: Instruments
    """Empty unless the method is GMM."""
    fit: PanelFit

    @property
    def time_effects(self) -> bool:
        return isinstance(self.options, PooledOptions | GmmOptions) and self.options.time_effects

    @property
    def has_factors(self) -> bool:
        """Whether a common process or period means stand in for the shocks that units share."""
        return self.options.method in ("amg", "amg_i", "ccemg", "ccep")

    @property
    def single(self) -> "Estimator":
        """One fit, for the tests that need one: itself, or a search's best candidate."""
        return self

    def equations(self, *, own: bool = False) -> UnitEquations:
        """Each unit's intercept and slopes. Only a mean group has `own` slopes; the others share theirs."""
        data = self.specification.data
        if isinstance(self.fit, MeanGroupFit):
            return mean_group_equations(data, self.fit, own=own)
        unit_effects = self.options.method != "pols"
        return pooled_equations(data, self.fit, unit_effects=unit_effects, time_effects=self.time_effects)

    def equation(self, rules: ForwardRules, units: Sequence[str]) -> LinearEquation:
        """Units are matched by name, so they may come from other data than the model was fitted on."""
        found, data = self.equations(own=rules.coefficients == "unit"), self.specification.data
        intercepts = found.intercepts
        if rules.shared_shock == "mean" and found.shared.any():
            errors = (data.dependent - found.predict(data))[..., np.newaxis]
            intercepts = intercepts + unit_means(errors, data.complete)[:, 0]
        row_of = {unit: row for row, unit in enumerate(found.units)}
        rows = [row_of.get(unit, -1) for unit in units]  # The last row is made NaN for unknown units.
        slopes = np.vstack([found.slopes, np.full(len(found.terms), np.nan)])
        return LinearEquation(found.terms, np.append(intercepts, np.nan)[rows], slopes[rows])

    def up_to(self, period: str) -> "Estimator":
        """Refitted on the periods up to and including this one."""
        periods = self.specification.data.periods
        if period not in periods:
            raise ModelError(
                f"{period} is outside the sample, which runs from {periods[0]} to {periods[-1]}."
            )
        return self._refit(np.arange(len(periods)) <= periods.index(period))

    def without(self, unit: str) -> "Estimator":
        """Refitted on the other units."""
        units = self.specification.data.units
        if unit not in units:
            raise ModelError(f"There is no unit '{unit}'. {suggestion(unit, units)}")
        return self._refit(np.array([[each != unit] for each in units]))

    def _refit(self, keep: Flags) -> "Estimator":
        """The grid stays as it is, so that the new fit's arrays line up with the old one's."""
        model = replace(self.specification, data=self.specification.data.restricted(keep))
        return _fitted(self.label, self.options, model, self.instruments.restricted(keep))


@dataclass(frozen=True)
class PanelModel:
    dataset: Dataset
    estimators: Mapping[str, Estimator]
    """By label, in the spec's order."""
    failures: Mapping[str, str] = field(default_factory=dict)
    """Why each of the others could not be fitted."""

    def chosen(self, label: str | None, step: str) -> Estimator:
        """The label may be left out if the step has one estimator."""
        label = label or (
            next(iter(self.estimators)) if len({**self.estimators, **self.failures}) == 1 else ""
        )
        if label in self.failures:
            raise ModelError(f"The step '{step}' partly failed. {self.failures[label]}")
        if label not in self.estimators:
            raise ModelError(
                f"Say with 'estimator' which estimator of '{step}' to project with. "
                f"{suggestion(label, self.estimators)}"
            )
        return self.estimators[label]


def fit_estimator(label: str, options: AnyOptions, model: Specification, dataset: Dataset) -> Estimator:
    chosen = instruments(dataset, model, options) if isinstance(options, GmmOptions) else Instruments()
    if options.cluster:
        groups = unit_groups(dataset, options.cluster)
        if (lacking := (groups < 0) & model.data.complete.any(axis=1)).any():
            units = listing(np.array(model.data.units)[lacking], most=3)
            raise ModelError(
                f"The estimator '{label}' cannot be fitted. '{options.cluster}' is empty for {units}. Fill "
                "it in."
            )
        model = replace(model, data=replace(model.data, clusters=np.maximum(groups, 0)))
    return _fitted(label, options, model, chosen)


def _fitted(label: str, options: AnyOptions, model: Specification, chosen: Instruments) -> Estimator:
    try:
        return Estimator(label, options, model, chosen, _fit(options, model, chosen))
    except ModelError as error:
        raise ModelError(f"The estimator '{label}' cannot be fitted. {error}") from None


def _fit(options: AnyOptions, model: Specification, chosen: Instruments) -> PanelFit:
    data = model.data
    if isinstance(options, PooledOptions) and options.method == "re":
        return fit_random_effects(data, options.covariance, options.bandwidth)
    if isinstance(options, PooledOptions):
        return fit_pooled(
            data,
            unit_effects=options.method == "fe",
            time_effects=options.time_effects,
            covariance=options.covariance,
            bandwidth=options.bandwidth,
        )
    if isinstance(options, GmmOptions):
        settings = gmm.Settings(
            options.method == "sgmm",
            options.steps,
            options.collapse,
            options.time_effects,
            options.orthogonal,
        )
        return gmm.fit(data, chosen.groups, chosen.iv, settings)
    if isinstance(options, PooledMeanGroupOptions):
        return fit_pooled_mean_group(data, model.structure, options.min_obs)
    return fit_mean_group(data, MeanGroup(**options.model_dump(exclude={"formula", "cluster"})))
