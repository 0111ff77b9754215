"""The mean-group estimators MG, AMG, AMG-I and CCEMG: a regression for each unit, then their average."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.least_squares import least_squares
from estimation.maths.numerics.shared_variance import SharedVariance, shared_variance
from estimation.maths.panel import within
from estimation.maths.panel.clusters import clustered_covariance
from estimation.maths.panel.homogeneity import slope_homogeneity
from estimation.maths.panel.model import CONSTANT, PanelData, PanelFit
from estimation.maths.panel.pooled_cce import with_pooled_slopes
from estimation.maths.panel.unit_design import COMMON_PROCESS, TREND, MeanGroup, UnitDesign, select


@dataclass(frozen=True, kw_only=True)
class MeanGroupFit(PanelFit):
    """`covariance` is the one across units plus, for common regressors, the one across periods."""

    covariance_across_units: Floats
    """The textbook one, whose standard errors are sd/√G."""
    shared: SharedVariance | None
    """What the shared shock adds, for `common_terms`; None if there are none."""
    common_terms: tuple[str, ...]
    unit_estimates: Floats
    """N by terms; NaN for a unit that was not used."""
    unit_std_errors: Floats
    """Likewise. NaN throughout under the jackknife, for which least squares gives none."""
    factors: Floats
    """T by m: the common process or the period means, as the regressions had them."""
    loadings: Floats
    """N by m: each unit's coefficients on the factors."""
    observations_needed: int
    has_unit_slopes: bool = True
    """False for pooled CCE, in which only the constant, the common terms and the loadings differ."""

    def df_of(self, weights: Floats) -> float | None:
        """Satterthwaite's (1946), from the variances across units and across periods."""
        total = float(weights @ self.covariance @ weights)
        if self.shared is None or total <= 0:
            return self.df
        share = float(weights @ self.covariance_across_units @ weights) / total
        return 1 / (share**2 / ((self.n_clusters or self.n_groups) - 1) + (1 - share) ** 2 / self.shared.df)


def fit_mean_group(data: PanelData, estimator: MeanGroup) -> MeanGroupFit:
    """yᵢₜ = aᵢ + xᵢₜ'bᵢ + fₜ'gᵢ + error, reporting the mean of (aᵢ, bᵢ) (Pesaran and Smith 1995).

    The factors f are none (MG), the common process (AMG; with g = 1 in AMG-I) or period means (CCE).
    """
    selection = select(data, estimator)
    design, whole = selection.design, selection.design.whole
    within.require_residuals(whole.residuals, data.dependent[design.sample])
    members = np.any(design.sample, axis=1)
    terms = (CONSTANT, *selection.terms, *([COMMON_PROCESS] if estimator.method == "amg" else []))
    columns = design.columns(terms)

    clusters = None if data.clusters is None else data.clusters[members]
    coefficients = _corrected(whole.coefficients, [half.coefficients for half in design.halves])
    influence = (coefficients - coefficients.mean(axis=0)) / len(coefficients)
    if is_pooled := estimator.method == "ccep":
        design, influence = with_pooled_slopes(data, design)
        coefficients = design.whole.coefficients
    estimates = coefficients[:, columns]
    across_units, groups = clustered_covariance(influence[:, columns], clusters)
    # A trend beside factors that keep their drift is measured against them, and so lacks their shock.
    own_trend = TREND if estimator.trend and design.factors.size else None
    common_terms = tuple(term for term in design.common_terms if term != own_trend)
    covariance, shared = across_units.copy(), None
    if common_terms:
        shared = _shared_variance(design, _loadings(design.whole.coefficients, design, estimator))
        positions = [terms.index(term) for term in common_terms]
        among = [design.common_terms.index(term) for term in common_terms]
        covariance[np.ix_(positions, positions)] += shared.covariance[np.ix_(among, among)]
    std_errors = whole.std_errors[:, columns]
    within.require_variances(terms, np.diag(covariance), np.median(std_errors, axis=0) ** 2)
    return MeanGroupFit(
        terms=terms,
        estimates=estimates.mean(axis=0),
        covariance=covariance,
        df=groups - 1,
        n_clusters=None if clusters is None else groups,
        sample=design.sample,
        residuals=np.where(design.sample, for_all_units(design.whole.residuals, members), np.nan),
        tests=(slope_homogeneity(whole, design.columns(selection.terms)),),
        dropped_terms=selection.dropped_terms,
        dropped_units=selection.dropped_units,
        covariance_across_units=across_units,
        shared=shared,
        common_terms=common_terms,
        unit_estimates=for_all_units(estimates, members),
        unit_std_errors=for_all_units(std_errors * np.nan if design.halves else std_errors, members),
        factors=design.factors,
        loadings=for_all_units(_loadings(coefficients, design, estimator), members),
        observations_needed=selection.observations_needed,
        has_unit_slopes=not is_pooled,
    )


def _corrected(whole: Floats, halves: list[Floats]) -> Floats:
    """Dhaene and Jochmans's (2015) half-panel jackknife: a bias of order 1/T is twice as large in a half."""
    return 2 * whole - (halves[0] + halves[1]) / 2 if halves else whole


def _loadings(coefficients: Floats, design: UnitDesign, estimator: MeanGroup) -> Floats:
    if estimator.method == "amg_i":
        return np.ones((len(coefficients), 1))
    return coefficients[:, design.factor_columns]


def _shared_variance(design: UnitDesign, loadings: Floats) -> SharedVariance:
    """From the period means of the residuals, with the factors counted in them."""
    used, members = np.any(design.sample, axis=0), design.sample.any(axis=1)
    errors = design.whole.residuals + loadings @ np.nan_to_num(design.factors).T
    shock = within.period_means(errors[..., None], design.sample[members])[used, 0]
    observed = design.observed[used]
    if design.factors.size:
        # The common coefficients take whatever the regression of the factors on `observed` took from them.
        weights = (observed @ least_squares(observed, shock).inverse_moments)[:, 1:]
    else:
        columns = design.columns(design.common_terms)
        whole, *halves = (fit.weights[:, columns].mean(axis=0) for fit in (design.whole, *design.halves))
        weights = _corrected(whole, halves).T[used]
    return shared_variance(weights, shock, observed)


def for_all_units(rows: Floats, members: Flags) -> Floats:
    """One row for every unit of the data: NaN for those that are not members."""
    result = np.full((len(members), rows.shape[1]), np.nan)
    result[members] = rows
    return result
