"""One estimator of a panel step, applied to the banks of a data set."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.data.dataset import Dataset, Variable
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.banks.npl_projection.ratios import RatioLink, ratio_link
from estimation.kinds.banks.shared.futures import at_origin
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.panels.shared.model import Estimator, ForwardRules
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.forward import LinearEquation, Regressors, anchored
from estimation.maths.numerics.rounding import NOISE
from estimation.maths.panel.effects import LagStructure
from estimation.maths.panel.model import is_common
from estimation.spec.expressions import Expression, Fraction
from estimation.words import listing, suggestion


@dataclass(frozen=True)
class ProjectedRatios:
    """One value or path for each of the banks."""

    ratios: Floats
    """From the last observed period on, within 0 and 1."""
    is_clipped: Flags
    last_residuals: Floats


@dataclass(frozen=True)
class Projector:
    estimator: Estimator
    rules: ForwardRules
    positions: Positions
    link: RatioLink
    terms: tuple[Expression, ...]
    equation: LinearEquation
    """With a row for every unit of the data set, as a `Future` has."""

    @property
    def structure(self) -> LagStructure:
        return self.estimator.specification.structure

    @property
    def slopes(self) -> Floats:
        return self.equation.slopes[self.positions.rows]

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
        opening = self.positions.fraction(Fraction(self.link.ratio), "ratio")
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
        others = [term for term in self.terms if term not in self.structure.own_lags]
        return any(self._follows_dependent(name) for term in others for name in term.names)

    def project(self, future: Future) -> ProjectedRatios:
        opening, rows, residuals = self.opening, self.positions.rows, self._last_residuals(future)
        given = self._regressors(future)
        others = [term not in self.structure.own_lags for term in self.terms]

        def feedback(path: Floats) -> dict[str, Floats]:
            """What the scenario leaves open may follow from the path so far."""
            done = path.shape[1]
            if not done or not np.isnan(given[rows, done][:, others]).any():
                return {}
            return dict(zip(self.terms, self._regressors(self._along(future, path))[:, done].T, strict=True))

        path = self._forward(Regressors(self.terms, given, self.structure.own_lags, feedback), residuals)
        if np.isnan(path[rows]).any():
            self._explain_gap(self._along(future, path), int(np.isnan(path[rows]).any(axis=0).argmax()))
        ratios = self.link.ratios(future, path)[rows]
        if np.isnan(ratios).any():
            raise ModelError(
                f"The ratio {self.link.ratio} does not follow from a path of {self.link.dependent}. Define "
                "the ratio as a variable, and the dependent variable from it, as in 'n: npl / loans' and "
                "'y: log(n)', and give 'ratio: n'."
            )
        is_clipped = np.asarray(((ratios < -NOISE) | (ratios > 1 + NOISE)).any(axis=1))
        return ProjectedRatios(np.column_stack([opening, np.clip(ratios, 0, 1)]), is_clipped, residuals[rows])

    def without_news(self, future: Future) -> Floats:
        """The closing ratios if every other regressor stayed at its last value; NaN where that is unknown."""
        is_own = [term in self.structure.own_lags for term in self.terms]
        given = np.where(is_own, self._regressors(future), self._regressors(future, back=1)[:, :1])
        path = self._forward(
            Regressors(self.terms, given, self.structure.own_lags), self._last_residuals(future)
        )
        return np.asarray(self.link.ratios(future, path)[self.positions.rows, -1])

    @property
    def _units(self) -> tuple[str, ...]:
        return self.positions.dataset.units or ()

    def _forward(self, regressors: Regressors, residuals: Floats) -> Floats:
        return self.equation.forward(
            regressors, anchored(residuals, self.rules.anchor, regressors.given.shape[1])
        )

    def _along(self, future: Future, path: Floats) -> Future:
        unknown = np.full((len(path), len(future.periods) - path.shape[1]), np.nan)
        return future.assuming({self.link.dependent: np.hstack([path, unknown])})

    def _regressors(self, future: Future, back: int = 0) -> Floats:
        shape = len(self._units), len(future.periods)
        return np.stack([np.broadcast_to(future.values(term.lagged(back)), shape) for term in self.terms], 2)

    def _last_residuals(self, future: Future) -> Floats:
        regressors, is_needed = self._regressors(future, back=1)[:, 0], self.rules.anchor != "none"
        for term, values in zip(self.terms, regressors[self.positions.rows].T, strict=True):
            remedy = "The anchor needs that period's residual: fill the value in, or set 'anchor: none'."
            self.positions.refuse(np.isnan(values) & is_needed, f"{term} has no value", None, remedy)
        return at_origin(future, self.link.dependent) - self.equation.predict(regressors)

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
    rules: ForwardRules,
    fitted_on: Dataset,
    positions: Positions,
    ratio: Expression | None,
) -> Projector:
    """`positions` may come from later data than the model was `fitted_on`."""
    dataset, formula = positions.dataset, estimator.specification.formula
    equation = estimator.equation(rules, dataset.units or ())
    terms = tuple(term for term in formula.terms if term in equation.terms)
    if dataset is not fitted_on:
        _refuse_other_meanings(dataset, fitted_on, (formula.dependent, *terms))
    _refuse_unknown_banks(estimator, positions, equation)
    link = ratio_link(dataset, formula.dependent, ratio)
    return Projector(estimator, rules, positions, link, terms, equation)


def _refuse_unknown_banks(estimator: Estimator, positions: Positions, equation: LinearEquation) -> None:
    units = estimator.specification.data.units
    is_unknown = np.isnan(equation.intercepts + equation.slopes.sum(axis=1))[positions.rows]
    if not is_unknown.any():
        return
    banks = [bank for bank, unknown in zip(positions.banks, is_unknown, strict=True) if unknown]
    if banks[0] not in units:
        cause = f"{banks[0]} is not in the model's data. {suggestion(banks[0], units)} Refit with it"
    elif estimator.specification.data.complete[units.index(banks[0])].any():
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
