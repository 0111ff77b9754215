"""The keys of a `dsge` step, and the parameters and priors that they amount to."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from estimation.kinds.timeseries.shared.systems import ForecasterName
from estimation.maths.dsge.model import OBSERVABLES
from estimation.maths.dsge.parameters import BASE, CREDIT, EXTENDED, SECOND_STAGE, Parameter
from estimation.maths.dsge.priors import Family, Prior
from estimation.spec.expressions import Expression
from estimation.spec.options import Draws, Horizon, Many, Options, Text
from estimation.spec.references import FileName, UsesData
from estimation.words import listing, suggestion

_FEWEST_DRAWS, _MOST_DRAWS = 20, 2_000_000


class DsgeName(ForecasterName):
    """A step whose model is a `DsgeModel`."""


class PriorOptions(Options):
    """A prior. What is left out stays as in the default prior."""

    family: Family | None = None
    """An `inverse_gamma` is that of a standard deviation, whose square is inverse gamma."""
    mean: Annotated[float, Field(ge=-1e6, le=1e6)] | None = None
    """The mean."""
    std: Annotated[float, Field(ge=1e-6, le=1e6)] | None = None
    """The standard deviation."""
    lower: float | None = None
    """The least value that the search and the chains may take."""
    upper: float | None = None
    """The greatest."""


class StoredEstimates(Options):
    """The estimates of a `dsge` step in an earlier run."""

    file: FileName
    """That run's `results.json`, relative to the spec."""
    step: Text
    """The step's name in that run."""


class DsgeOptions(UsesData):
    series: dict[str, Expression] = Field(default={}, validate_default=True)
    """The series of `output_growth`, `consumption_growth`, `investment_growth`, `wage_growth`, `hours`,
    `inflation` and `policy_rate`, in percent and by the quarter. By default, those of the same names."""
    credit: Expression | None = None
    """Credit growth, in percent a quarter. It adds the credit channel, and makes this the second stage."""
    base: DsgeName | None = None
    """A `dsge` step to take the parameters from, such as the first stage."""
    estimates: StoredEstimates | None = None
    """An earlier run to take the parameters from."""
    parameters: dict[str, float] = {}
    """Values by name, which override those of `base` or `estimates`. For what is estimated, the start."""
    estimate: bool | None = None
    """Whether to estimate. By default true, unless there are stored `estimates`."""
    hold: Many[str] = []
    """Parameters that keep their values, though they have priors."""
    priors: dict[str, PriorOptions] = {}
    """Changes to the default priors, by parameter. A calibrated parameter that is given one is estimated."""
    starts: Annotated[int, Field(ge=1, le=100)] = 3
    """Searches for the posterior mode, each from another point."""
    draws: Draws = 0
    """Metropolis draws to keep from each chain, after a warm-up of half as many; 0 for the mode alone."""
    chains: Annotated[int, Field(ge=2, le=32)] = 4
    """The number of chains."""
    horizon: Horizon = 20
    """The last quarter of the impulse responses."""

    @field_validator("series", mode="before")
    @classmethod
    def _default_to_the_same_names(cls, series: object) -> object:
        if not isinstance(series, dict):
            return series
        for name in series:
            if name not in OBSERVABLES:
                raise ValueError(f"The model observes no '{name}'. {suggestion(str(name), OBSERVABLES)}")
        return {name: series.get(name, name) for name in OBSERVABLES}

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.base and self.estimates:
            raise ValueError("Take the parameters from 'base' or from 'estimates', not from both.")
        if len(set(self.observed.values())) < len(self.observed):
            raise ValueError("Two observables are the same series. Give each its own.")
        if self.estimates and not self.is_estimated and (self.priors or self.hold):
            raise ValueError(
                "Stored estimates keep their own priors. Remove 'priors' and 'hold', or estimate."
            )
        if self.draws and not self.is_estimated:
            raise ValueError("'draws' needs 'estimate: true'. Add that, or remove 'draws'.")
        if self.draws and not _FEWEST_DRAWS <= self.draws <= _MOST_DRAWS // self.chains:
            raise ValueError(
                f"Set 'draws' between {_FEWEST_DRAWS} and {_MOST_DRAWS // self.chains:,}, or to 0."
            )
        return self

    @model_validator(mode="after")
    def _parameters_are_sound(self) -> Self:
        for name in (*self.parameters, *self.hold, *self.priors):
            if name in CREDIT and not self.credit:
                raise ValueError(f"'{name}' belongs to the credit channel. Add 'credit', or remove it.")
            if name not in self.known:
                raise ValueError(f"The model has no parameter '{name}'. {suggestion(name, self.known)}")
        if fault := outside_domain(self.parameters):
            raise ValueError(fault)
        if idle := [name for name in self.priors if name not in self.open_priors]:
            why = "is under 'hold'" if idle[0] in self.hold else "keeps its first-stage value"
            raise ValueError(f"'{idle[0]}' {why}, so its prior would do nothing. Remove the prior.")
        if self.is_estimated and not self.open_priors:
            raise ValueError("Every parameter is held. Set 'estimate: false'.")
        if not (self.base or self.estimates) and (fault := self.lacking([*self.parameters, "credit_bar"])):
            raise ValueError(fault)
        return self

    @property
    def is_estimated(self) -> bool:
        return self.estimates is None if self.estimate is None else self.estimate

    @property
    def observed(self) -> dict[str, Expression]:
        return self.series | ({"credit_growth": self.credit} if self.credit else {})

    @property
    def known(self) -> Mapping[str, Parameter]:
        return EXTENDED if self.credit else BASE

    @property
    def open_priors(self) -> dict[str, Prior]:
        """The priors of the parameters that this stage estimates, or would estimate."""
        names = [name for name in (SECOND_STAGE if self.credit else BASE) if name not in self.hold]
        return {name: prior for name in names if (prior := _prior(name, self.priors.get(name)))}

    def lacking(self, given: Iterable[str]) -> str | None:
        """The message for parameters that need a value and have none."""
        settled = {*given, *(self.open_priors if self.is_estimated else ())}
        names = [name for name, each in self.known.items() if name not in settled and each.calibrated is None]
        if not names:
            return None
        return (
            f"There is no value for {listing(names, most=6)}, which this step does not estimate. Give values "
            "under 'parameters', or take them from a step with 'base' or from a run with 'estimates'."
        )


def outside_domain(values: Mapping[str, float]) -> str | None:
    for name, value in values.items():
        least, most = EXTENDED[name].domain
        if not least < value < most:
            return f"'{name}' is {value:g}, but must lie strictly between {least:g} and {most:g}."
    return None


def _prior(name: str, changes: PriorOptions | None) -> Prior | None:
    default = EXTENDED[name].prior
    if changes is None:
        return default
    keys = (asdict(default) if default else {}) | changes.model_dump(exclude_none=True)
    if absent := [f"'{key}'" for key in PriorOptions.model_fields if key not in keys]:
        raise ValueError(f"'{name}' has no default prior, so its own needs {listing(absent)}.")
    prior, (least, most) = Prior(**keys), EXTENDED[name].domain
    if fault := prior.fault():
        raise ValueError(f"The prior of '{name}' cannot be used. {fault}")
    if prior.lower < least or prior.upper > most:
        raise ValueError(
            f"'{name}' lies between {least:g} and {most:g}. Keep its prior's bounds within that."
        )
    return prior
