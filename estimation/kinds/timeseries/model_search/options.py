"""The keys of a `model_search` step."""

import math
from abc import ABC
from itertools import chain
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from estimation import limits
from estimation.kinds.panels.shared.model import PanelName
from estimation.kinds.timeseries.shared.equation import EquationName
from estimation.maths.selection.rules import Weighting
from estimation.maths.selection.space import count_candidates
from estimation.spec.expressions import Expression, Formula
from estimation.spec.options import Horizon, Lags, Many, Options, Probability, Some, written_as
from estimation.spec.references import ScenarioName
from estimation.steps.base import DataStep
from estimation.steps.window import Fits
from estimation.words import suggestion

ResidualRule = Literal["breusch_godfrey", "jarque_bera"]
DriverSign = Literal["positive", "negative", "any"]


class SearchName(EquationName, PanelName):
    """A step whose model is a `FittedEquation` on a time series, and a `PanelModel` on a panel."""


class BaseFormula(Formula):
    """A formula that may have no terms, as in `y ~ 1`."""

    def __new__(cls, written: str) -> Self:
        left, _, right = written.partition("~")
        return cls.of(Expression(left), []) if right.strip() == "1" else super().__new__(cls, written)


class Driver(Options):
    """A driver that needs more than its sign."""

    sign: DriverSign
    """The sign of its long-run effect."""
    lags: Some[Lags] | None = None
    """Its own lags, in place of the step's."""
    at_once: Annotated[int, Field(ge=1)] | Literal["all"] = 1
    """A candidate holds from 1 to this many of its lags. With `all`, they enter together."""


@written_as(lambda held: {"anyOf": [{"enum": list(get_args(DriverSign))}, held]})
def _as_driver(value: object) -> object:
    return {"sign": value} if isinstance(value, str) else value


class SearchOptions(Fits, DataStep, ABC):
    formula: BaseFormula
    """The terms of every candidate, such as `y ~ lag(y, 1)`. Write `y ~ 1` for the constant alone."""
    drivers: Annotated[dict[Expression, Annotated[Driver, BeforeValidator(_as_driver)]], Field(min_length=1)]
    """Each possible driver, with the sign that its effect must have: `positive`, `negative` or `any`."""
    lags: Some[Lags] = [0]
    """The lags at which a driver may enter."""
    max_drivers: Annotated[int, Field(ge=1)] = 3
    """A candidate adds from 1 to this many different drivers."""
    required: Many[Expression] = []
    """The drivers that every candidate holds."""
    groups: list[Some[Expression]] = []
    """Lists of drivers, of each of which a candidate holds at most one."""
    seasonal: bool = False
    """Add centred seasonal dummies. For a time series only."""
    max_p_value: Probability | None = None
    """The highest p-value that a driver may have. With several lags it is that of their sum."""
    max_vif: Annotated[float, Field(gt=1)] | None = None
    """The highest variance inflation factor that a driver's term may have."""
    residual_tests: Many[ResidualRule] = []
    """The tests that must not reject at `significance`. For a time series only."""
    weights: Weighting = "bic"
    """How the admitted candidates are weighted. `best` takes the one with the lowest `bic`."""
    holdout: Horizon | None = None
    """The last periods, whose one-step errors give `out_of_sample` weights. By default a quarter of all."""
    keep: Annotated[int, Field(ge=1, le=10_000)] = 100
    """How many of the best the table `candidates` holds. Averages and forecasts use all."""
    scenarios: Many[ScenarioName] = []
    """The scenarios under which to show the spread of the admitted candidates' paths."""
    horizon: Horizon = 8
    """The number of periods of those paths."""

    @model_validator(mode="after")
    def _drivers_fit_together(self) -> Self:
        listed = [*self.required, *(driver for group in self.groups for driver in group)]
        for position, driver in enumerate(listed):
            if driver not in self.drivers:
                raise ValueError(f"'{driver}' is not among 'drivers'. {suggestion(driver, self.drivers)}")
            if driver in listed[:position]:
                raise ValueError(f"'{driver}' is in two of 'required' and the 'groups'. Keep it in one.")
        if len(self.required) > self.max_drivers:
            raise ValueError(
                f"{len(self.required)} drivers are required. Raise 'max_drivers' to that at least."
            )
        if self.holdout and self.weights != "out_of_sample":
            raise ValueError("'holdout' needs 'weights: out_of_sample'. Set that, or remove 'holdout'.")
        seen = {self.formula.dependent, *self.formula.terms}
        for driver in self.drivers:
            if driver.base == self.formula.dependent:
                raise ValueError(f"'{driver}' is the dependent variable. Write its lags in 'formula'.")
            if twice := [term for term in self.terms_of(driver) if term in seen]:
                raise ValueError(
                    f"'{twice[0]}' is already in 'formula', or is a lag of another driver. Remove one."
                )
            seen.update(self.terms_of(driver))
        if len(seen) > limits.TERMS:
            raise ValueError(
                f"There are {len(seen):,} terms, and the limit is {limits.TERMS:,}. List fewer 'lags'."
            )
        return self

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        remedy = "Lower 'max_drivers', list fewer 'lags', or put like drivers in 'groups'."
        if self.n_candidates > limits.CANDIDATES:
            raise ValueError(
                f"The search has {self.n_candidates:,} candidates, and the limit is {limits.CANDIDATES:,}. "
                f"{remedy}"
            )
        widths = sorted((self.sizes_of(driver)[-1] for driver in self.drivers), reverse=True)
        if (
            self.n_candidates * (widest := len(self.formula.terms) + sum(widths[: self.max_drivers]))
            > limits.CANDIDATE_TERMS
        ):
            raise ValueError(
                f"The search has {self.n_candidates:,} candidates of up to {widest} terms, and the limit on "
                f"their product is {limits.CANDIDATE_TERMS:,}. {remedy}"
            )
        return self

    @property
    def slots(self) -> list[list[Expression]]:
        """The drivers, the required ones first, with those that exclude each other together."""
        placed = [*([driver] for driver in self.required), *self.groups]
        return placed + [[driver] for driver in self.drivers if not any(driver in slot for slot in placed)]

    @property
    def n_candidates(self) -> int:
        forms = [
            sum(
                math.comb(len(self.terms_of(driver)), size)
                for driver in slot
                for size in self.sizes_of(driver)
            )
            for slot in self.slots
        ]
        return count_candidates(forms, len(self.required), self.max_drivers)

    def terms_of(self, driver: Expression) -> list[Expression]:
        return [driver.lagged(lag) for lag in sorted(self.drivers[driver].lags or self.lags)]

    def sizes_of(self, driver: Expression) -> range:
        """How many of its terms a candidate may hold."""
        every, most = len(self.drivers[driver].lags or self.lags), self.drivers[driver].at_once
        return range(every, every + 1) if most == "all" else range(1, min(most, every) + 1)

    @property
    def widest_formula(self) -> Formula:
        return Formula.of(
            self.formula.dependent, [*self.formula.terms, *chain(*map(self.terms_of, self.drivers))]
        )
