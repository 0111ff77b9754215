"""The options of each panel estimator."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, JsonValue, model_validator

from estimation.spec.expressions import Formula, Terms
from estimation.spec.options import Lags, Options, Text, written_as
from estimation.words import suggestion

METHODS = ("pols", "fe", "dgmm", "sgmm", "mg", "amg", "amg_i", "ccemg")


def _method_is_optional(schema: dict[str, JsonValue]) -> None:
    """It defaults to the column's label."""
    schema["required"] = []


class EstimatorOptions(Options):
    model_config = ConfigDict(json_schema_extra=_method_is_optional)

    formula: Formula | None = None
    """A formula for this column, in place of the step's."""


class PooledOptions(EstimatorOptions):
    """Least squares with the same slopes for all units: pooled (`pols`) or with fixed effects (`fe`)."""

    method: Literal["pols", "fe"]
    """The estimator. It defaults to the column's label."""
    covariance: Literal["clustered", "driscoll_kraay"] | None = None
    """The default is `driscoll_kraay` if a regressor is common to all units, and else `clustered`."""
    bandwidth: Lags | None = None
    """The Driscoll-Kraay lags; setting it selects that covariance. The default is ⌊4(T/100)^(2/9)⌋."""
    time_effects: bool = False
    """Whether each period has an effect. These absorb any regressor that is common to all units."""

    @model_validator(mode="after")
    def _bandwidth_has_a_use(self) -> Self:
        if self.covariance == "clustered" and self.bandwidth is not None:
            raise ValueError("A clustered covariance has no bandwidth. Remove it, or use driscoll_kraay.")
        return self


class GmmOptions(EstimatorOptions):
    """Difference GMM (`dgmm`) or system GMM (`sgmm`)."""

    method: Literal["dgmm", "sgmm"]
    """The estimator. It defaults to the column's label."""
    gmm: Terms | None = None
    """GMM-style instruments, such as `lag(npl, 2:4)`. With neither this nor `iv`, they are lags 2 to 4 of
    every variable that varies by unit, and the common regressors are `iv`."""
    iv: Terms | None = None
    """Exogenous terms, each one instrument."""
    steps: Literal[1, 2] = 2
    """Two steps have Windmeijer's correction."""
    collapse: bool = True
    """One instrument for each lag, rather than for each lag and period."""
    time_effects: bool = False
    """Whether each period has an effect. These absorb any regressor that is common to all units."""


class _UnitRegressionOptions(EstimatorOptions):
    min_obs: Annotated[int, Field(ge=2)] | None = None
    """The observations that a unit needs. The default is five more than its coefficients."""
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


AnyMeanGroupOptions = MeanGroupOptions | AugmentedOptions | CorrelatedEffectsOptions
AnyOptions = PooledOptions | GmmOptions | AnyMeanGroupOptions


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
