"""One estimator of a panel step, applied to the banks of a data set."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from estimation.data.dataset import Dataset, Variable
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.numerics.arrays import Flags, Floats
from estimation.numerics.rounding import NOISE
from estimation.panel.effects import LagStructure
from estimation.panel.equations import UnitEquations
from estimation.panel.model import is_common
from estimation.panel.within import unit_means
from estimation.spec.expressions import Expression
from estimation.steps.banks import Positions
from estimation.steps.panels.model import Estimator
from estimation.steps.projections.futures import at_origin
from estimation.steps.projections.ratios import RatioLink, ratio_link
from estimation.stress.projection import Anchor, Equations
from estimation.words import listing, suggestion

Coefficients = Literal["mean", "unit"]
SharedShock = Literal["last", "mean"]


@dataclass(frozen=True)
class Projection:
    """One value or path for each of the banks."""

    ratios: Floats
    """From the last observed period on, within 0 and 1."""
    is_clipped: Flags
    last_residuals: Floats


@dataclass(frozen=True)
class Projector:
    estimator: Estimator
    coefficients: Coefficients
    positions: Positions
    link: RatioLink
    terms: tuple[Expression, ...]
    equations: Equations
    """With a row for every unit of the data set, as a `Future` has."""

    @property
    def structure(self) -> LagStructure:
        return self.estimator.specification.structure

    @property
    def slopes(self) -> Floats:
        return self.equations.slopes[self.positions.rows]

    @cached_property
    def opening(self) -> Floats:
        """The last observed NPL ratios."""
        dependent = self.link.dependent
        last = self.positions.dataset.as_variable(dependent).on(self.positions.periods(0), self._units)
        self.positions.refuse(
            np.isnan(self.positions.of_banks(last)[:, 0]),
            f"the dependent variable {dependent} has no value",
            None,
            "A logit needs a fraction above 0 and below 1: check that NPLs are not above loans, and give a "
            "ratio of 0 a floor, as in 'max(ratio, 0.0001)'. Or leave the bank out with 'where'.",
        )
        opening = self.positions.fraction(self.link.ratio, "ratio")
        # Ratios in percent can all be under 1 in a calm period, but hardly in every period.
        highest = np.fmax.reduce(self.positions.dataset.evaluate(self.link.ratio), axis=None)
        if highest > 1:
            raise ModelError(
                f"'ratio' ({self.link.ratio}) reaches {highest:.4g} in {self.positions.source}. It is a "
                "fraction: if this is in percent, divide it by 100."
            )
        return opening

    @cached_property
    def has_feedback(self) -> bool:
        """Whether a term other than its plain lags is made from the dependent variable's own series."""
        others = [term for at, term in enumerate(self.terms) if at not in self.equations.own_lags]
        return any(self._follows_dependent(name) for term in others for name in term.names)

    def project(self, future: Future, anchor: Anchor) -> Projection:
        opening, rows = self.opening, self.positions.rows
        residuals = self._last_residuals(future, anchor)
        path, known = np.full((len(self._units), len(future.periods)), np.nan), future
        for _ in future.periods:  # Each pass settles at least one more period of the terms that feed back.
            before = np.isnan(path[rows]).sum()
            path = self.equations.project(self._regressors(known), residuals, anchor)
            if not 0 < np.isnan(path[rows]).sum() < before:
                break
            known = future.assuming({self.link.dependent: path})
        if np.isnan(path[rows]).any():
            self._explain_gap(known, int(np.isnan(path[rows]).any(axis=0).argmax()))
        ratios = self.link.ratios(future, path)[rows]
        if np.isnan(ratios).any():
            raise ModelError(
                f"The ratio {self.link.ratio} does not follow from a path of {self.link.dependent}. Define "
                "the ratio as a variable, and the dependent variable from it, as in 'n: npl / loans' and "
                "'y: log(n)', and give 'ratio: n'."
            )
        is_clipped = np.asarray(((ratios < -NOISE) | (ratios > 1 + NOISE)).any(axis=1))
        return Projection(np.column_stack([opening, np.clip(ratios, 0, 1)]), is_clipped, residuals[rows])

    def without_news(self, future: Future, anchor: Anchor) -> Floats:
        """The closing ratios if every other regressor stayed at its last value; NaN where that is unknown."""
        regressors = np.repeat(self._regressors(future, back=1)[:, :1], len(future.periods), axis=1)
        own = list(self.equations.own_lags)
        regressors[..., own] = self._regressors(future)[..., own]
        path = self.equations.project(regressors, self._last_residuals(future, anchor), anchor)
        return np.asarray(self.link.ratios(future, path)[self.positions.rows, -1])

    @property
    def _units(self) -> tuple[str, ...]:
        return self.positions.dataset.units or ()

    def _regressors(self, future: Future, back: int = 0) -> Floats:
        shape = len(self._units), len(future.periods)
        return np.stack([np.broadcast_to(future.values(term.lagged(back)), shape) for term in self.terms], 2)

    def _last_residuals(self, future: Future, anchor: Anchor) -> Floats:
        regressors = self._regressors(future, back=1)[:, 0]
        for term, values in zip(self.terms, regressors[self.positions.rows].T, strict=True):
            remedy = "The anchor needs that period's residual: fill the value in, or set 'anchor: none'."
            self.positions.refuse(np.isnan(values) & (anchor != "none"), f"{term} has no value", None, remedy)
        return at_origin(future, self.link.dependent) - self.equations.fitted(regressors)

    def _follows_dependent(self, name: str) -> bool:
        """Whether the series is the dependent variable, is made from it or the ratio, or stands between."""
        dataset = self.positions.dataset
        dependent, variable = dataset.as_variable(self.link.dependent), dataset.variable(name)
        chain = [dependent]
        while len(inputs := list(chain[-1].inputs.values())) == 1:
            chain.append(inputs[0])
        return bool(variable.ancestry() & set(chain))

    def _explain_gap(self, future: Future, at: int) -> None:
        """Raise the error that says why the period at this position cannot be projected."""
        positions, period = self.positions, future.periods[at]
        for term in self.terms:
            lacking = np.isnan(positions.of_banks(future.values(term))[:, at])
            if not lacking.any():
                continue
            own = [name for name in term.names if not is_common(positions.dataset.evaluate(Expression(name)))]
            if not own:
                future.require(term)
            unruled = [
                name
                for name in own
                if np.isnan(future.values(Expression(name))).all() and not self._follows_dependent(name)
            ]
            if unruled and period - term.lag > positions.period:
                raise ModelError(
                    f"The regressor {unruled[0]} differs by bank, and nothing gives its future. Add a rule "
                    f"under 'regressors': '{unruled[0]}: last' holds each bank's last value, "
                    f"'{unruled[0]}: {{follow: x}}' gives all the path of a series x of the scenarios, and "
                    f"'{unruled[0]}: {{move_with: x}}' adds x's changes to each bank's last value."
                )
            if lacking.all() and not any(map(self._follows_dependent, own)):
                future.require(term)
            banks = listing(np.array(positions.banks)[lacking], most=3)
            raise ModelError(
                f"The projection needs {term} in {period}, which {positions.source} does not give for "
                f"{banks}. Fill in the values that it is made from, or leave the bank out with 'where'."
            )
        raise ModelError(f"The projection overflows in {period}. Shorten the horizon, or use a stable model.")


def projector(
    estimator: Estimator,
    fitted_on: Dataset,
    positions: Positions,
    coefficients: Coefficients,
    shared_shock: SharedShock,
    ratio: Expression | None,
) -> Projector:
    """Banks are matched by name, so `positions` may come from later data than the model was `fitted_on`."""
    dataset, formula = positions.dataset, estimator.specification.formula
    found = estimator.equations(own=coefficients == "unit")
    terms = tuple(term for term in formula.terms if term in found.terms)
    if dataset is not fitted_on:
        _refuse_other_meanings(dataset, fitted_on, (formula.dependent, *terms))
    intercepts = found.intercepts - (shared_shock == "mean") * shared_excess(estimator, found)
    at = {unit: row for row, unit in enumerate(found.units)}
    rows = [at.get(unit, -1) for unit in dataset.units or ()]  # The last row is made NaN for unknown units.
    own_lags = estimator.specification.structure.own_lags
    equations = Equations(
        np.append(intercepts, np.nan)[rows],
        np.vstack([found.slopes, np.full(len(terms), np.nan)])[rows],
        {position: own_lags[term] for position, term in enumerate(terms) if term in own_lags},
    )
    _refuse_unknown_banks(estimator, positions, equations, at)
    link = ratio_link(dataset, formula.dependent, ratio)
    return Projector(estimator, coefficients, positions, link, terms, equations)


def shared_excess(estimator: Estimator, equations: UnitEquations) -> Floats:
    """By how much the shock that units share ends above its mean over each unit's sample."""
    if not equations.shared.any():
        return np.zeros(len(equations.units))
    data = estimator.specification.data
    return -unit_means((data.dependent - equations.predict(data))[..., np.newaxis], data.complete)[:, 0]


def _refuse_unknown_banks(
    estimator: Estimator, positions: Positions, equations: Equations, units: Mapping[str, int]
) -> None:
    is_unknown = np.isnan(equations.intercepts + equations.slopes.sum(axis=1))[positions.rows]
    if not is_unknown.any():
        return
    banks = [bank for bank, unknown in zip(positions.banks, is_unknown, strict=True) if unknown]
    if banks[0] not in units:
        cause = f"{banks[0]} is not in the model's data. {suggestion(banks[0], units)} Refit with it"
    elif estimator.specification.data.complete[units[banks[0]]].any():
        reason = estimator.fit.dropped_units.get(banks[0], "it has no regression of its own")
        cause = f"{banks[0]} was dropped: {reason}. Set 'coefficients: mean', choose another estimator"
    else:
        cause = f"{banks[0]} has no period with every term. Fill in its data, use fewer lags"
    raise ModelError(
        f"The estimator '{estimator.label}' has no equation for {listing(banks, most=3)}. {cause}, or leave "
        "it out of the projection with 'where' or with loans of 0."
    )


def _refuse_other_meanings(dataset: Dataset, fitted_on: Dataset, series: tuple[Expression, ...]) -> None:
    def meaning(variable: Variable) -> set[tuple[str, str]]:
        trend = f" from {variable.owner.periods[0]}"
        return {
            (each.name, each.definition + trend * ("trend()" in each.definition))
            for each in variable.ancestry()
            if each.definition
        }

    for each in series:
        if not all(name in dataset for name in each.names) or meaning(dataset.as_variable(each)) != meaning(
            fitted_on.as_variable(each)
        ):
            raise ModelError(
                f"The model's {each.base} is not defined in the data set '{dataset.name}' as it is in "
                f"'{fitted_on.name}', on which it was fitted. Define it alike, or set 'data: "
                f"{fitted_on.name}'."
            )
