"""Fit every candidate, keep those that the rules admit, and weigh them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.maths.selection.design import SearchDesign
from estimation.maths.selection.evidence import HeldOut, SearchEvidence
from estimation.maths.selection.rules import EXACT_FIT, Admission, AdmissionRule, Weighting
from estimation.maths.selection.shared_shock import shared_shock
from estimation.maths.selection.space import Form, SearchSpace
from estimation.maths.selection.subsets import SubsetFits, every_fit, fit_columns
from estimation.maths.timeseries.regression import FEWEST_DEGREES_OF_FREEDOM
from estimation.words import count

_DECIMALS = 11
"""Criteria that agree to so many decimals tie, so that rounding does not order them."""


@dataclass(frozen=True)
class SearchPlan:
    space: SearchSpace
    admission: Admission
    weighting: Weighting = "bic"
    holdout: int | None = None
    """The periods behind `out_of_sample` weights. None takes the last quarter of the sample."""
    is_panel: bool = False


@dataclass(frozen=True)
class Admitted:
    """Some admitted candidates of one size, in the data's units."""

    columns: NDArray[np.int16]
    slopes: Floats
    variances: Floats
    measures: Mapping[str, Floats]
    """One value a candidate: `aic`, `bic`, `sigma`, `r_squared`, and `constant_variance` or `rmse`."""


@dataclass(frozen=True)
class SearchResult:
    plan: SearchPlan
    """Without the base terms that were dropped."""
    evidence: SearchEvidence
    dropped: Form
    """The base terms that are constant or collinear in this sample."""
    removed: Mapping[AdmissionRule, int]
    """By the first rule that each candidate broke."""
    batches: Sequence[Admitted]
    holdout: int | None

    @property
    def n_admitted(self) -> int:
        return sum(len(batch.columns) for batch in self.batches)

    def measure(self, name: str) -> Floats:
        return np.concatenate([batch.measures[name] for batch in self.batches])

    @cached_property
    def order(self) -> Integers:
        """From the lowest `bic`."""
        return np.argsort(self.measure("bic").round(_DECIMALS), kind="stable")

    @cached_property
    def weights(self) -> Floats:
        logs = np.zeros(self.n_admitted)
        match self.plan.weighting:
            case "bic" | "aic" as criterion:
                logs = -self.evidence.design.n_obs * self.measure(criterion) / 2
            case "out_of_sample":  # The normal likelihood of the forecast errors, each period counted once.
                logs = -(self.holdout or 0) * np.log(self.measure("rmse"))
            case "best":
                logs = np.where(np.arange(self.n_admitted) == self.order[0], 0.0, -np.inf)
        weights = np.exp(logs - logs.max())
        return np.asarray(weights / weights.sum())

    @cached_property
    def _starts(self) -> Integers:
        return np.cumsum([0, *(len(batch.columns) for batch in self.batches)])

    def locate(self, candidate: int) -> tuple[Admitted, int]:
        at = int(np.searchsorted(self._starts, candidate, side="right")) - 1
        return self.batches[at], int(candidate - self._starts[at])

    def weighted(self) -> Iterator[tuple[Admitted, Floats]]:
        return zip(self.batches, np.split(self.weights, self._starts[1:-1]), strict=True)


def search_models(
    design: SearchDesign, plan: SearchPlan, progress: Callable[[int], None] | None = None
) -> SearchResult:
    """`progress` is told how many candidates have been tried."""
    holdout = (
        (plan.holdout or max(len(design.calendar) // 4, 1)) if plan.weighting == "out_of_sample" else None
    )
    _require_data(design, plan, holdout or 0)
    base, dropped = _usable_base(design, plan.space.base)
    plan = replace(plan, space=replace(plan.space, base=base))
    evidence = SearchEvidence(design, shared_shock(design, plan.space) if plan.is_panel else None)
    held_out = HeldOut.of(design, holdout) if holdout else None
    removed, batches, tried = dict.fromkeys(plan.admission.rules, 0), [], 0
    for every in every_fit(design.products, plan.space):
        fits, tried = every, tried + len(every)
        for rule in removed:
            if len(fits) and not (passed := plan.admission.passes(rule, fits, base, evidence)).all():
                removed[rule] += int((~passed).sum())
                fits = fits.take(passed)
        if len(fits):
            batches.append(_admitted(fits, evidence, held_out))
        if progress:
            progress(tried)
    return SearchResult(plan, evidence, dropped, removed, batches, holdout)


def _admitted(fits: SubsetFits, evidence: SearchEvidence, held_out: HeldOut | None) -> Admitted:
    length, scale = evidence.design.lengths[-1], evidence.design.scale[fits.columns]
    measures = evidence.criteria(fits)
    measures |= {"sigma": length * np.sqrt(evidence.error_variance(fits)), "r_squared": 1 - fits.unexplained}
    if evidence.shock is None:
        measures["constant_variance"] = length**2 * evidence.constant_variance(fits)
    if held_out:
        measures["rmse"] = length * np.sqrt(held_out.mean_squared_errors(fits.columns))
    return Admitted(
        fits.columns.astype(np.int16), fits.slopes * scale, evidence.variances(fits) * scale**2, measures
    )


def _usable_base(design: SearchDesign, base: Form) -> tuple[Form, Form]:
    kept: Form = ()
    for column in base:
        fit = fit_columns(design.products, np.array([[*kept, column]]))
        if not fit.is_collinear[0]:
            kept += (column,)
        if fit.unexplained[0] < EXACT_FIT:
            raise ModelError(
                "The formula's terms reproduce the dependent variable exactly. Remove the one that is "
                "computed from it."
            )
    return kept, tuple(column for column in base if column not in kept)


def _require_data(design: SearchDesign, plan: SearchPlan, holdout: int) -> None:
    tested = plan.admission.autocorrelation_lags * ("breusch_godfrey" in plan.admission.residual_tests)
    needed = plan.space.widest + 1 + FEWEST_DEGREES_OF_FREEDOM + max(holdout, tested)
    if len(design.calendar) < needed:
        raise ModelError(
            f"The largest candidate has {count(plan.space.widest + 1, 'coefficient')}, so the search needs "
            f"at least {needed} periods{f', with the {holdout} held out' * bool(holdout)}, and it has "
            f"{len(design.calendar)}. Lower 'max_drivers', use shorter lags, or lengthen the sample."
        )
    if not design.columns[:, -1].any():
        raise ModelError("The dependent variable is constant in this sample. Check its definition.")
