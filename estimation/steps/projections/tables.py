"""The tables that `npl_projection` adds to those of every bank step. Effects are fractions too."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.numerics.arrays import Floats
from estimation.numerics.rounding import first_highest
from estimation.panel.effects import unit_effects
from estimation.panel.model import PanelData
from estimation.spec.expressions import Expression
from estimation.steps.banks.tables import Rows
from estimation.steps.projections.futures import at_origin
from estimation.steps.projections.projector import Projection, Projector
from estimation.stress.accounts import ratio
from estimation.stress.projection import own_curve, pooled_curve


def equation_rows(projector: Projector, projection: Projection) -> Rows:
    structure, terms, slopes = projector.structure, projector.terms, projector.slopes
    columns = {
        "persistence": structure.persistence(terms, slopes),
        "largest_root": structure.largest_root(terms, slopes),
        "stable": structure.stable(terms, slopes),
        "last_residual": projection.last_residuals,
    }
    return [
        {"bank": bank} | {name: values[at] for name, values in columns.items()}
        for at, bank in enumerate(projector.positions.banks)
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
        keys = {"coefficients": projector.coefficients, "variable": effect.variable}
        short, long = (slope[positions.rows] * run for run in (effect.short_run, effect.long_run))
        system.append(
            keys | {"short_run": short @ loans / loans.sum(), "long_run": long @ loans / loans.sum()}
        )
        banks.extend(
            keys | {"bank": bank, "short_run": short[at], "long_run": long[at]}
            for at, bank in enumerate(positions.banks)
        )
    return system, banks


def history_rows(projector: Projector, loans: Expression) -> Rows:
    """The weighted ratio over the banks that have it and their loans in each period."""
    dataset = projector.positions.dataset
    ratios, weights = dataset.evaluate(projector.link.ratio), dataset.evaluate(loans)
    known = dataset.present & ~np.isnan(ratios + weights)
    mean = ratio((ratios * weights).sum(axis=0, where=known), weights.sum(axis=0, where=known))
    return [
        {"period": period, "npl_ratio": value}
        for period, value in zip(dataset.periods, mean, strict=True)
        if not np.isnan(value)
    ]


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
        "curve": list(
            _pooled(PanelData(units, periods, ratios, (driver,), x[..., np.newaxis]), significance)
        ),
        "bank_curves": [
            {"bank": bank, "value": value, "npl_ratio": fitted}
            for bank, curve in zip(units, map(own_curve, x, ratios), strict=True)
            if curve
            for value, fitted in zip(curve.x, curve.y, strict=True)
        ],
    }


def _pooled(data: PanelData, significance: float) -> Iterator[dict[str, object]]:
    try:
        curve, std_errors = pooled_curve(data)
    except ModelError:  # The curve only illustrates, and the projection does not rest on it.
        return
    margins = special.ndtri(1 - significance / 2) * std_errors
    for value, fitted, margin in zip(curve.x, curve.y, margins, strict=True):
        yield {"value": value, "npl_ratio": fitted, "lower": fitted - margin, "upper": fitted + margin}
