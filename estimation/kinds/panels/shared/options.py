"""The options of each panel estimator."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, JsonValue, model_validator

from estimation.spec.expressions import Formula, Terms
from estimation.spec.options import Lags, Options, Text, written_as
from estimation.spec.references import GroupName
from estimation.words import suggestion

METHODS = ("pols", "fe", "re", "dgmm", "sgmm", "mg", "amg", "amg_i", "ccemg", "ccep", "pmg")


def _method_is_optional(schema: dict[str, JsonValue]) -> None:
    """It defaults to the column's label."""
    schema["required"] = []


class EstimatorOptions(Options):
    model_config = ConfigDict(json_schema_extra=_method_is_optional)

    formula: Formula | None = None
    """A formula for this column, in place of the step's."""
    cluster: GroupName | None = None
    """A column or variable that groups the units, such as their country. Standard errors then allow for any
    correlation within a group."""


class PooledOptions(EstimatorOptions):
    """The same slopes for all units: pooled (`pols`), or with fixed (`fe`) or random (`re`) effects."""

    method: Literal["pols", "fe", "re"]
    """The estimator. It defaults to the column's label."""
    covariance: Literal["classical", "clustered", "driscoll_kraay"] | None = None
    """The default is `driscoll_kraay` if a regressor is common to all units and there is no `cluster`, and
    else `clustered`."""
    bandwidth: Lags | None = None
    """The Driscoll-Kraay lags; setting it selects that covariance. The default is ⌊4(T/100)^(2/9)⌋."""
    time_effects: bool = False
    """Whether each period has an effect. These absorb any regressor that is common to all units."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if self.covariance in ("classical", "clustered") and self.bandwidth is not None:
            raise ValueError(
                f"A {self.covariance} covariance has no bandwidth. Remove it, or use driscoll_kraay."
            )
        if self.cluster and (self.covariance not in (None, "clustered") or self.bandwidth is not None):
            raise ValueError(
                "'cluster' sets the covariance. Remove it, or remove 'covariance' and 'bandwidth'."
            )
        if self.method == "re" and self.time_effects:
            raise ValueError("Random effects take no 'time_effects'. Use fe, or add dummies with 'during'.")
        return self


class GmmOptions(EstimatorOptions):
    """Difference GMM (`dgmm`) or system GMM (`sgmm`)."""

    method: Literal["dgmm", "sgmm"]
    """The estimator. It defaults to the column's label."""
    gmm: Terms | None = None
    """GMM-style instruments, such as `lag(npl, 2:4)`. With no instrument given, they are lags 2 to 4 of
    every variable that varies by unit, and the common regressors are `iv`."""
    iv: Terms | None = None
    """Exogenous terms, each one instrument."""
    iv_differences: Terms | None = None
    """Instruments for the differenced equation alone: exogenous, but correlated with the units' effects."""
    iv_levels: Terms | None = None
    """Instruments for the equation in levels of `sgmm` alone."""
    orthogonal: bool = False
    """Whether to use forward orthogonal deviations in place of differences. They lose fewer rows to gaps."""
    steps: Literal[1, 2] = 2
    """Two steps have Windmeijer's correction."""
    collapse: bool = True
    """One instrument for each lag, rather than for each lag and period."""
    time_effects: bool = False
    """Whether each period has an effect. These absorb any regressor that is common to all units."""

    @model_validator(mode="after")
    def _has_an_equation_in_levels(self) -> Self:
        if self.iv_levels and self.method == "dgmm":
            raise ValueError("Difference GMM has no equation in levels. Remove 'iv_levels', or use sgmm.")
        return self


class _UnitOptions(EstimatorOptions):
    min_obs: Annotated[int, Field(ge=2)] | None = None
    """The observations that a unit needs. The default is five more than its coefficients."""


class _UnitRegressionOptions(_UnitOptions):
    trend: bool = False
    """Whether each unit has a trend of its own beside factors that keep their drift, as in Stata's xtmg. A
    `trend()` in the formula without this key takes the factors' drift too."""
    jackknife: bool = False
    """Whether the half-panel jackknife corrects the bias that a lagged dependent variable brings."""


class MeanGroupOptions(_UnitRegressionOptions):
    """The mean of one regression for each unit (`mg`)."""

    method: Literal["mg"]
    """The estimator. It defaults to the column's label."""


class AugmentedOptions(_UnitRegressionOptions):
    """The augmented mean group, with the common process as a regressor (`amg`) or subtracted (`amg_i`)."""

    method: Literal["amg", "amg_i"]
    """The estimator. It defaults to the column's label."""
    first_stage: Literal["differences", "levels"] = "differences"
    """How the common process is estimated. In a dynamic model only `levels` improves with more periods."""


class CorrelatedEffectsOptions(_UnitRegressionOptions):
    """The common correlated effects mean group (`ccemg`), which adds period means to each regression."""

    method: Literal["ccemg"]
    """The estimator. It defaults to the column's label."""
    average_lags: Lags = 0
    """Lags of the period means to add as well."""


class PooledCceOptions(_UnitOptions):
    """Pooled common correlated effects (`ccep`): the regressions of `ccemg`, with one set of slopes."""

    method: Literal["ccep"]
    """The estimator. It defaults to the column's label."""
    average_lags: Lags = 0
    """Lags of the period means to add as well."""


class PooledMeanGroupOptions(_UnitOptions):
    """The pooled mean group (`pmg`): one long run for all units, each with its own dynamics and variance."""

    method: Literal["pmg"]
    """The estimator. It defaults to the column's label."""


AnyMeanGroupOptions = MeanGroupOptions | AugmentedOptions | CorrelatedEffectsOptions
AnyOptions = PooledOptions | GmmOptions | AnyMeanGroupOptions | PooledCceOptions | PooledMeanGroupOptions


class _Label(str):
    """A column's label, standing in for the `method` that was left out."""


_METHOD = {"enum": list(METHODS)}


@written_as(lambda held: {"anyOf": [_METHOD, {"type": "array", "items": _METHOD}, held]})
def _with_methods(value: object) -> object:
    """A list of methods, or one, is short for a mapping of each to no options."""
    if isinstance(value, str):
        value = [value]
    if isinstance(value, list):
        for position, item in enumerate(value):
            if not isinstance(item, str):
                raise ValueError("List only methods' names. To give options, write a mapping: 'fe: {...}'.")
            if item in value[:position]:
                raise ValueError(f"'{item}' is listed twice. Remove one.")
        value = {method: {"method": method} for method in value}
    if not isinstance(value, dict):
        return value
    if not value:
        raise ValueError(f"List at least one estimator. {suggestion('', METHODS)}")
    return {
        label: {"method": _Label(label), **(options or {})} if isinstance(options, dict | None) else options
        for label, options in value.items()
    }


@written_as(lambda held: {"anyOf": [*held["oneOf"], {"type": "null"}]})
def _label_is_a_method(options: object) -> object:
    if not isinstance(options, dict) or not isinstance(label := options.get("method"), _Label):
        return options
    if label not in METHODS:
        raise ValueError(
            f"The label '{label}' is not a method, so add the key 'method'. {suggestion(label, METHODS)}"
        )
    return options | {"method": str(label)}


Estimators = Annotated[
    dict[Text, Annotated[AnyOptions, Field(discriminator="method"), BeforeValidator(_label_is_a_method)]],
    BeforeValidator(_with_methods),
]
