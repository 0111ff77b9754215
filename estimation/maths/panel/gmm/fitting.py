"""From a panel and its instruments to a tested GMM estimate."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import COLLINEAR, independent_columns
from estimation.maths.panel.clusters import count_clusters
from estimation.maths.panel.gmm import estimator
from estimation.maths.panel.gmm.equations import EquationRows, Equations, equations, usable_rows
from estimation.maths.panel.gmm.estimator import GmmSolution, GmmStep, Moments
from estimation.maths.panel.gmm.instruments import instruments
from estimation.maths.panel.gmm.model import GmmFit, InstrumentGroup, Settings, StandardInstrument
from estimation.maths.panel.gmm.specification import Overidentification, serial_correlation
from estimation.maths.panel.model import PanelData
from estimation.words import count, listing


def fit(
    data: PanelData, groups: Sequence[InstrumentGroup], iv: Sequence[StandardInstrument], settings: Settings
) -> GmmFit:
    """Arellano and Bond's (1991) difference GMM, or Blundell and Bond's (1998) system GMM."""
    rows = usable_rows(data, (each.values for each in iv), settings.orthogonal)
    matrix = instruments(groups, iv, rows, settings)
    model = equations(data, rows, settings)
    members = rows.counted(settings.system).any(axis=1)
    n_clusters = None if data.clusters is None else count_clusters(data.clusters[members])
    moments = Moments(matrix.cross(model.dependent), matrix.cross(model.regressors))

    gram = matrix.gram()
    root = estimator.inverse_root(gram)
    step = first = estimator.first_step(_identified(moments, root, model), model, matrix)
    _require_errors(first, model)
    _require_spread(first, model)

    covariance = estimator.moment_covariance(first, gram)
    efficient_root = estimator.inverse_root(covariance)
    efficient = estimator.solve(moments, efficient_root)
    validity = Overidentification(moments, gram, covariance, len(root), efficient)
    # Without a spare instrument the weight plays no part, and the second step is the first.
    if settings.steps == 2 and validity.restrictions > 0:
        step = estimator.second_step(efficient or _refuse_second_step(model, settings), first, model, matrix)
        _require_variances(step, model)

    shown, sample = len(model.terms), rows.counted(settings.system)
    return GmmFit(
        terms=model.terms,
        estimates=step.solution.estimates[:shown],
        covariance=step.covariance[:shown, :shown],
        df=n_clusters and n_clusters - 1,
        n_clusters=n_clusters,
        sample=sample,
        residuals=np.where(sample, step.residuals, np.nan),
        tests=(
            validity.hansen(),
            validity.sargan(first, rows),
            serial_correlation(step, model, 1),
            serial_correlation(step, model, 2),
        ),
        dropped_terms=model.dropped_terms,
        dropped_units=_dropped_units(data, rows, settings),
        n_instruments=len(root),
        difference_hansen={name: validity.difference_hansen(each) for name, each in matrix.subsets.items()},
        singular_weights=len(efficient_root) < len(root),
        rows_without_iv=int((data.complete & ~rows.levels).sum()),
    )


def _identified(moments: Moments, root: Floats, model: Equations) -> GmmSolution:
    """The first step's solution, or else an error that says what the instruments lack."""
    n_coefficients = moments.regressors.shape[1]
    if len(root) < n_coefficients:
        raise ModelError(
            f"The model is not identified: it has {count(n_coefficients, 'coefficient')} but only "
            f"{count(len(root), 'independent instrument')}. Add lags to 'gmm', list the exogenous terms "
            "under 'iv', or check that the panel is longer than the first lag in 'gmm'."
        )
    fitted = root @ moments.regressors
    lengths = np.sqrt(np.einsum("itk,itk->k", model.regressors, model.regressors))
    fitted = fitted * (np.linalg.norm(fitted, axis=0) > COLLINEAR * lengths)
    identified = independent_columns(fitted)
    if identified.all() and (solution := estimator.solve(moments, root)):
        return solution
    names = [term for term, known in zip(model.terms, identified, strict=False) if not known]
    raise ModelError(
        "The model is not identified: the instruments carry no separate information on "
        f"{listing(names, most=6) or 'the time effects'}. Add instruments under 'gmm' or 'iv', or drop terms."
    )


def _require_errors(first: GmmStep, model: Equations) -> None:
    changes = np.linalg.norm(model.rows.transform(model.dependent))
    if changes == 0:
        raise ModelError("The dependent variable never changes within a unit, so GMM has nothing to explain.")
    if np.linalg.norm(model.rows.transform(first.residuals)) <= COLLINEAR * changes:
        raise ModelError(
            "The terms fit the changes of the dependent variable exactly, so there are no errors to test. "
            "Remove a term that repeats the dependent variable, or use a larger sample."
        )


def _require_spread(first: GmmStep, model: Equations) -> None:
    """The sandwich is zero if each unit meets the moments by itself, as two units with time effects do."""
    classical = np.diag(first.solution.inverse_information) * np.mean(
        model.rows.transform(first.residuals) ** 2
    )
    vanishes = np.diag(first.covariance) <= COLLINEAR * classical
    if names := [term for term, is_zero in zip(model.terms, vanishes, strict=False) if is_zero]:
        raise ModelError(
            f"Too few units inform {listing(names, most=6)} for a robust standard error, which comes out as "
            "zero. Add units, or drop terms or time effects."
        )


def _refuse_second_step(model: Equations, settings: Settings) -> NoReturn:
    n_units = int(model.rows.counted(settings.system).any(axis=1).sum())
    units = count(n_units, "unit") if model.clusters is None else count(len(set(model.clusters)), "cluster")
    raise ModelError(
        f"The moments of {units} cannot weight a second step for "
        f"{count(model.regressors.shape[2], 'coefficient')}: it needs more units than coefficients, and "
        "more than one in each period that has a time effect. Set 'steps: 1', or drop terms or time effects."
    )


def _require_variances(second: GmmStep, model: Equations) -> None:
    variances = np.diag(second.covariance)
    if names := [term for term, variance in zip(model.terms, variances, strict=False) if variance <= 0]:
        raise ModelError(
            f"Windmeijer's correction gives no positive variance for {listing(names, most=6)}, a sign of "
            "too many instruments for the units. Use fewer instruments, or set 'steps: 1'."
        )


def _dropped_units(data: PanelData, rows: EquationRows, settings: Settings) -> dict[str, str]:
    reason = "no period" if settings.system else f"no two {'' if rows.orthogonal else 'consecutive '}periods"
    used = np.asarray(rows.counted(settings.system).any(axis=1))
    return {
        unit: f"it has {reason} with every term and instrument"
        for unit, is_used in zip(data.units, used, strict=True)
        if not is_used
    }
