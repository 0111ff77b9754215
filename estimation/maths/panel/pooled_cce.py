"""Pesaran's (2006) pooled CCE: one set of slopes, while each unit keeps its loadings on the period means."""

from dataclasses import replace

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.unit_design import UnitDesign
from estimation.maths.panel.unit_regressions import regress_units


def with_pooled_slopes(data: PanelData, design: UnitDesign) -> tuple[UnitDesign, Floats]:
    """The units' regressions under the pooled slopes, and each unit's influence on the mean coefficients.

    With Aᵢ = Xᵢ'MᵢXᵢ, the slopes are (ΣAᵢ)⁻¹ ΣAᵢbᵢ, and a unit's influence on them is (ΣAᵢ)⁻¹Aᵢ(bᵢ − b̄).
    """
    members, whole, first = design.sample.any(axis=1), design.whole, design.factor_columns.stop
    sample = design.sample[members]
    shared = np.nan_to_num(np.column_stack([design.observed, design.factors]))
    own = data.with_terms([str(name) for name in design.names[first:]]).regressors[members]
    own = np.where(sample[..., None], own, 0.0)
    columns = np.broadcast_to(shared.T, (len(own), *shared.T.shape))
    loadings = regress_units(columns, data.dependent[members], sample).weights @ own
    swept = (own - shared @ loadings) * sample[..., None]

    moments, slopes = swept.mT @ swept, whole.coefficients[:, first:, None]
    shares = np.linalg.solve(moments.sum(axis=0), moments)
    pooled = (shares @ slopes).sum(axis=0)
    others = whole.coefficients[:, :first] + (loadings @ (slopes - pooled))[..., 0]
    on_slopes = (shares @ (slopes - slopes.mean(axis=0)))[..., 0]
    on_others = (others - others.mean(axis=0)) / len(others) - on_slopes @ loadings.mean(axis=0).T
    regressions = replace(
        whole,
        coefficients=np.column_stack([others, np.tile(pooled.T, (len(others), 1))]),
        residuals=whole.residuals + (swept @ (slopes - pooled))[..., 0],
    )
    return replace(design, whole=regressions), np.column_stack([on_others, on_slopes])
