"""What each unit's regression holds under a mean-group estimator, and which units and terms can take part."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.numerics.least_squares import independent_columns
from estimation.maths.panel import factors, within
from estimation.maths.panel.model import CONSTANT, PanelData
from estimation.maths.panel.unit_regressions import UnitRegressions, regress_units
from estimation.words import count, listing

Method = Literal["mg", "amg", "amg_i", "ccemg", "ccep"]

COMMON_PROCESS = "common_process"
TREND = "trend()"
SPARE_OBSERVATIONS = 5
SPARE_IN_EACH_HALF = 2


@dataclass(frozen=True)
class MeanGroup:
    """A mean-group estimator."""

    method: Method = "mg"
    min_obs: int | None = None
    jackknife: bool = False
    average_lags: int = 0
    """CCEMG and CCEP only."""
    first_stage: factors.FirstStage = "differences"
    """AMG and AMG-I only."""
    trend: bool = False
    """Whether the factors keep their drift, so that the term `trend()` is each unit's own."""

    @property
    def has_means(self) -> bool:
        return self.method in ("ccemg", "ccep")

    def observations_needed(self, terms: int, own_terms: int) -> int:
        added = (1 + own_terms) * (1 + self.average_lags) if self.has_means else int(self.method == "amg")
        size, parts = 1 + terms + added, 2 if self.jackknife else 1
        if self.min_obs is not None:
            return max(self.min_obs, parts * (size + 1))
        return max(size + SPARE_OBSERVATIONS, parts * (size + SPARE_IN_EACH_HALF))


@dataclass(frozen=True)
class UnitDesign:
    """The solved regressions of the G units that have observations in `sample`."""

    sample: Flags
    """N by T."""
    names: tuple[str | None, ...]
    """Of the columns: the constant, common terms, factors and units' own terms. A period mean has no name."""
    common_terms: tuple[str, ...]
    observed: Floats
    """T by 1 + common terms: the constant and the common regressors."""
    factors: Floats
    """T by as many as there are."""
    whole: UnitRegressions
    halves: tuple[UnitRegressions, ...]
    """Empty without the jackknife."""

    @property
    def factor_columns(self) -> slice:
        return slice(self.observed.shape[1], self.observed.shape[1] + self.factors.shape[1])

    def columns(self, terms: tuple[str, ...]) -> Integers:
        return np.array([self.names.index(term) for term in terms], dtype=np.int64)


@dataclass(frozen=True)
class Selection:
    design: UnitDesign
    terms: tuple[str, ...]
    observations_needed: int
    dropped_terms: dict[str, str]
    dropped_units: dict[str, str]


def select(data: PanelData, estimator: MeanGroup) -> Selection:
    """Drop short units, then terms that no unit identifies, then units that do not identify every term.

    Means and the common process depend on who is left, so each drop starts the work again.
    """
    sample = within.usable_sample(data).copy()
    dropped_terms = _unidentified_terms(data, sample)
    dropped_units: dict[str, str] = {}
    while True:
        kept = data.with_terms([term for term in data.terms if term not in dropped_terms])
        if data.terms and not kept.terms:
            reasons = listing((f"{term} ({reason})" for term, reason in dropped_terms.items()), most=6)
            raise ModelError(f"No term can be estimated: {reasons}. Add a term that varies.")
        common = kept.common(sample)
        needed = estimator.observations_needed(len(common), int((~common).sum()))
        faulty = _short_units(sample, estimator, needed)
        if not faulty:
            design = _solve(kept, sample, common, estimator)
            if term := _redundant_everywhere(design, kept.terms):
                dropped_terms[term] = "it is collinear with the other terms within every unit"
                continue
            faulty = _collinear_units(design)
            if not faulty:
                return Selection(design, kept.terms, needed, dropped_terms, dropped_units)
        sample[list(faulty)] = False
        dropped_units |= {data.units[unit]: reason for unit, reason in faulty.items()}
        _require_units(sample, data, faulty, estimator)


def _unidentified_terms(data: PanelData, sample: Flags) -> dict[str, str]:
    if sample.sum() - sample.any(axis=1).sum() <= len(data.terms):
        return {}  # Too short to tell; the count of observations gives the better message.
    swept, original = within.without_unit_means(data.regressors, sample)[sample], data.regressors[sample]
    return {
        data.terms[column]: "it is collinear with the terms before it and the effects"
        if within.surviving_columns(swept[:, [column]], original[:, [column]])[0]
        else "it does not change within any unit, so the unit effects absorb it"
        for column in np.flatnonzero(~within.surviving_columns(swept, original))
    }


def _with_lagged_means(sample: Flags, estimator: MeanGroup) -> Flags:
    """The observations in periods for which every lag of the means exists."""
    lags = estimator.average_lags if estimator.has_means else 0
    means = factors.lagged_means(np.ones((*sample.shape, 1)), sample, lags)
    return np.asarray(sample & ~np.isnan(means).any(axis=1))


def _short_units(sample: Flags, estimator: MeanGroup, needed: int) -> dict[int, str]:
    rows = _with_lagged_means(sample, estimator).sum(axis=1)
    return {
        int(unit): f"it has {count(int(rows[unit]), 'usable observation')} and needs {needed}"
        for unit in np.flatnonzero(sample.any(axis=1) & (rows < needed))
    }


def _require_units(sample: Flags, data: PanelData, faulty: dict[int, str], estimator: MeanGroup) -> None:
    left = int(sample.any(axis=1).sum())
    if left < 2:
        longest = max(faulty, key=lambda unit: int(data.complete[unit].sum()))
        raise ModelError(
            f"A mean group needs at least 2 units, but {'only 1' if left else 'none'} can be used. "
            f"Even {data.units[longest]} cannot: {faulty[longest]}. Add periods, drop terms, "
            f"{'turn jackknife off, ' * estimator.jackknife}lower min_obs or use a pooled estimator."
        )


def _solve(data: PanelData, sample: Flags, common: Flags, estimator: MeanGroup) -> UnitDesign:
    if sample.any(axis=1).sum() < 2:
        raise ModelError("A mean group needs at least 2 units, and the sample has 1. Add units.")
    observed = np.column_stack(
        [np.ones(sample.shape[1]), within.period_means(data.regressors[..., common], sample)]
    )
    varying = within.stacked(data)[..., np.concatenate([[True], ~common])]
    shocks = _factors(varying, sample, data.periods, estimator)
    sample = _with_lagged_means(sample, estimator)
    used, members = np.any(sample, axis=0), np.any(sample, axis=1)
    common_terms = tuple(term for term, is_common in zip(data.terms, common, strict=True) if is_common)
    kept = np.array([estimator.trend, *(estimator.trend and term == TREND for term in common_terms)])
    if common.any() and not kept.all():
        shocks = factors.unexplained(shocks, observed, used, kept)
    if estimator.has_means:  # The mean of a lag can be a lag of a mean, which adds nothing.
        spanning = independent_columns(np.column_stack([observed, shocks])[used])
        shocks = shocks[:, spanning[observed.shape[1] :]]

    outcomes, imposed = data.dependent[members], estimator.method == "amg_i"
    shared = observed if imposed else np.column_stack([observed, shocks])
    if imposed:
        outcomes = outcomes - shocks[:, 0]
    own = varying[members, :, 1:].swapaxes(1, 2)
    columns = np.concatenate([np.broadcast_to(shared.T, (len(own), *shared.T.shape)), own], axis=1)
    added = [COMMON_PROCESS] if estimator.method == "amg" else [None] * (shared.shape[1] - observed.shape[1])
    parts = factors.halves(sample[members]) if estimator.jackknife else ()
    return UnitDesign(
        sample=sample,
        names=(CONSTANT, *common_terms, *added, *(term for term in data.terms if term not in common_terms)),
        common_terms=common_terms,
        observed=observed,
        factors=shocks,
        whole=regress_units(columns, outcomes, sample[members]),
        halves=tuple(regress_units(columns, outcomes, part) for part in parts),
    )


def _factors(varying: Floats, sample: Flags, periods: tuple[str, ...], estimator: MeanGroup) -> Floats:
    if estimator.method == "mg":
        return np.empty((len(periods), 0))
    if estimator.has_means:
        return factors.lagged_means(varying, sample, estimator.average_lags)
    return factors.common_process(varying, sample, periods, estimator.first_stage, estimator.jackknife)


def _redundant_everywhere(design: UnitDesign, terms: tuple[str, ...]) -> str | None:
    everywhere = np.all(design.whole.redundant, axis=0)
    return next((term for term in terms if everywhere[design.names.index(term)]), None)


def _collinear_units(design: UnitDesign) -> dict[int, str]:
    """A redundant period mean does no harm; a redundant term leaves the unit without a coefficient."""
    units = np.flatnonzero(design.sample.any(axis=1))
    named = np.array([name is not None for name in design.names])
    faults: dict[int, str] = {}
    for regressions in (design.whole, *design.halves):
        where = "its sample" if regressions is design.whole else "one half of its sample"
        for member, column in np.argwhere(regressions.redundant & named):
            reason = f"it has {design.names[column]} constant, or collinear with other terms, in {where}"
            faults.setdefault(int(units[member]), reason)
    return faults
