"""The tables that `npl_projection` adds to those of every bank step. Effects are fractions too."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.banks.npl_projection.projector import ProjectedRatios, Projector
from estimation.kinds.banks.shared.futures import at_origin
from estimation.kinds.banks.shared.rows import Rows
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import first_highest
from estimation.maths.panel.effects import unit_effects
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.quadratics import own_curve, pooled_curve
from estimation.maths.stress.accounts import ratio
from estimation.spec.expressions import Expression
from estimation.steps.base import rows_of


def equation_rows(projector: Projector, projection: ProjectedRatios) -> Rows:
    structure, terms, slopes = projector.structure, projector.terms, projector.slopes
    return rows_of(
        bank=projector.positions.banks,
        intercept=projector.equation.intercepts[projector.positions.rows],
        persistence=structure.persistence(terms, slopes),
        largest_root=structure.largest_root(terms, slopes),
        stable=structure.stable(terms, slopes),
        last_residual=projection.last_residuals,
    )


def slope_rows(projector: Projector) -> Rows:
    return [
        row
        for bank, slopes in zip(projector.positions.banks, projector.slopes, strict=True)
        for row in rows_of(bank=bank, term=projector.terms, estimate=slopes)
    ]


def effect_rows(projector: Projector, future: Future, loans: Floats) -> tuple[Rows, Rows]:
    """For the system and for each bank: a lasting rise of one in each variable, at the last ratios."""
    positions, link = projector.positions, projector.link
    opening = np.full(len(positions.dataset.present), np.nan)
    opening[positions.rows] = projector.opening
    slope = link.slope(future, at_origin(future, link.dependent), opening)
    if slope is None or projector.has_feedback:
        return [], []
    system: Rows = []
    banks: Rows = []
    for effect in unit_effects(projector.terms, projector.slopes, projector.structure):
        keys = {"coefficients": projector.rules.coefficients, "variable": effect.variable}
        short, long = (slope[positions.rows] * run for run in (effect.short_run, effect.long_run))
        system.append(
            keys | {"short_run": short @ loans / loans.sum(), "long_run": long @ loans / loans.sum()}
        )
        banks += rows_of(**keys, bank=positions.banks, short_run=short, long_run=long)
    return system, banks


def history_rows(projector: Projector, loans: Expression) -> Rows:
    """The weighted ratio over the banks that have it and their loans in each period."""
    dataset = projector.positions.dataset
    ratios, weights = dataset.evaluate(projector.link.ratio), dataset.evaluate(loans)
    known = dataset.present & ~np.isnan(ratios + weights)
    mean = ratio((ratios * weights).sum(axis=0, where=known), weights.sum(axis=0, where=known))
    return rows_of(period=dataset.periods[~np.isnan(mean)], npl_ratio=mean[~np.isnan(mean)])


def relationship_tables(projector: Projector, driver: Expression, significance: float) -> dict[str, Rows]:
    """Signs of common shocks, of a bend and of slopes that differ: the Ecuador paper's Figure 5."""
    dataset = projector.positions.dataset
    units, periods = dataset.units or (), tuple(map(str, dataset.periods))
    ratios = np.where(dataset.present, dataset.evaluate(projector.link.ratio), np.nan)
    x = dataset.evaluate(driver)
    return {
        "peaks": [
            {"bank": bank, "period": periods[first_highest(own)], "npl_ratio": np.nanmax(own)}
            for bank, own in zip(units, ratios, strict=True)
            if not np.isnan(own).all()
        ],
        "curve": _pooled(PanelData(units, periods, ratios, (driver,), x[..., np.newaxis]), significance),
        "bank_curves": [
            {"bank": bank, "value": value, "npl_ratio": fitted}
            for bank, curve in zip(units, map(own_curve, x, ratios), strict=True)
            if curve
            for value, fitted in zip(curve.x, curve.y, strict=True)
        ],
    }


def _pooled(data: PanelData, significance: float) -> Rows:
    try:
        curve, std_errors = pooled_curve(data)
    except ModelError:  # The curve only illustrates, and the projection does not rest on it.
        return []
    margins = special.ndtri(1 - significance / 2) * std_errors
    return rows_of(value=curve.x, npl_ratio=curve.y, lower=curve.y - margins, upper=curve.y + margins)


def estimator_rows(variant: Projector, paths: Mapping[str, Floats], loans: Floats) -> Rows:
    keys = {"estimator": variant.estimator.label, "coefficients": variant.rules.coefficients}
    return [
        keys | {"scenario": name, "period": variant.positions.period + at, "horizon": at, "npl_ratio": mean}
        for name, ratios in paths.items()
        for at, mean in enumerate(loans @ ratios / loans.sum())
    ]
