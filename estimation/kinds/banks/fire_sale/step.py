from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.cash_flows import BandOptions, bands_of, by_band
from estimation.kinds.banks.shared.models import Sale, SaleName
from estimation.kinds.banks.shared.options import Share
from estimation.kinds.banks.shared.positions import BANKS_LEFT, Positions, read_positions
from estimation.kinds.timeseries.shared.curves import CurveName, DatedCurve, GivenCurve, curve_at
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import first_highest
from estimation.maths.stress import fire_sale
from estimation.maths.stress.accounts import ratio
from estimation.maths.stress.yield_curve import MONTHS_A_YEAR
from estimation.spec.options import Digits, Some, Text
from estimation.steps.base import Context, Output, PanelStep, Table, rows_of
from estimation.words import percent, suggestion

BEYOND_LAST_VERTEX = FindingType(
    "beyond_last_vertex", "Long cash flows are treated as due sooner.", "Beyond the last vertex"
)
PRICE_IMPACT_IMPLAUSIBLE = FindingType(
    "price_impact_implausible", "A sale raises a yield by over 10 points.", "Implausible price impact"
)

_Alpha = Annotated[float, Field(ge=0, le=100)]
_PLAUSIBLE_RISE = 0.10


class FireSale(PanelStep):
    """Some holders of bonds sell at once: the shift of the yield curve, and what the others lose.

    The data have a row for every holder, banks or not, so that they add up to the whole market.
    """

    default_section = "main"
    answers_to = SaleName
    shared_findings = (BANKS_LEFT,)

    bands: Annotated[BandOptions, Field(min_length=1)]
    """The maturity bands in months, as in `{m3: [0, 3], y1: [3, 12]}`. Cash flows fall at their midpoints."""
    cash_flows: Text = "bonds"
    """The columns `<cash_flows>_<band>` hold what each holder's bonds will pay."""
    curve: CurveName | GivenCurve
    """A `yield_curve` step, whose curve at the holdings' date is used, or the factors themselves."""
    sellers: dict[Text, Share] = {}
    """Each holder that sells, with the share of its bonds that it sells."""
    vertices: Some[Annotated[float, Field(gt=0, le=100)]] = list(fire_sale.VERTICES)
    """The maturities, in years, to which cash flows are mapped. By default 15, from a month to 25 years."""
    haircut: Annotated[Share, Field(gt=0)] = 0.16
    """ζ, from which α follows by the lowest yield that each vertex has had."""
    alpha: _Alpha | list[_Alpha] | None = None
    """Or α itself, for all vertices or for each: selling a share q gives the price exp(−αq)."""
    money_unit: Text | None = None
    """What the data's amounts are in, such as `millions of dollars`, for the report."""
    digits: Digits = 2
    """The decimals of yields and shares, which the report shows in percent."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if any(second < first for first, second in pairwise(self.vertices)):
            raise ValueError("Write 'vertices' from the shortest to the longest.")
        if isinstance(self.alpha, list) and len(self.alpha) != len(self.vertices):
            raise ValueError(
                f"'alpha' has {len(self.alpha)} values for {len(self.vertices)} vertices. Give one for each, "
                "or a single number."
            )
        if self.alpha is not None and "haircut" in self.model_fields_set:
            raise ValueError("'haircut' only serves to work out 'alpha'. Give one of the two.")
        return self

    def run(self, context: Context) -> Output:
        holders = read_positions(context.data[self.data])
        dated, vertices = curve_at(context, self.curve, holders.period), np.array(self.vertices)
        months, maturities = MONTHS_A_YEAR * vertices, bands_of(self.bands).midpoints / MONTHS_A_YEAR
        flows = by_band(holders, self.cash_flows, self.bands)
        values = flows @ fire_sale.vertex_weights(maturities, vertices) * dated.curve.discount_factors(months)
        if not values.any():
            raise ModelError(
                f"In {holders.source}, nobody holds bonds in {holders.period}. Check 'cash_flows'."
            )
        sale = Sale(holders.period, holders.banks, values, self._sold(holders), self._alphas(dated, values))
        before = dated.curve.log_yields(months)
        after = before + fire_sale.yield_rises(sale.alphas, sale.shares_sold, vertices)
        with np.errstate(over="ignore"):  # Such a yield is null in the table, and raises a warning below.
            yields = np.expm1([before, after])
        tables: dict[str, Table] = {
            "vertices": _vertices(sale, vertices, yields),
            "holders": _holders(sale),
            "statistics": [_statistics(sale, dated)],
        }
        findings = [*holders.findings, *_findings(sale, vertices, yields, maturities[flows.any(axis=0)])]
        return Output(tables, findings, sale)

    def _sold(self, holders: Positions) -> Floats:
        if stray := [name for name in self.sellers if name not in holders.banks]:
            raise ModelError(
                f"The seller '{stray[0]}' has no row in {holders.source} in {holders.period}. "
                f"{suggestion(stray[0], holders.banks)}"
            )
        return np.array([self.sellers.get(name, 0.0) for name in holders.banks])

    def _alphas(self, dated: DatedCurve, values: Floats) -> Floats:
        """Equation 8 looks at the vertices that are held, and at the curves up to the holdings' date."""
        if self.alpha is not None:
            return np.full(len(self.vertices), self.alpha)
        is_held, history = values.any(axis=0), dated.history
        years = np.array(self.vertices)[is_held]
        factors = history.factors[history.periods <= dated.period] if history else dated.curve.factors[None]
        lowest = np.expm1(np.nanmin(factors @ dated.curve.loadings.yields(MONTHS_A_YEAR * years).T, axis=0))
        if lowest.min() <= 0:
            raise ModelError(
                "α is worked out from ratios of the lowest yields, but that at "
                f"{years[lowest.argmin()]:.3g} years is {percent(lowest.min())}. Give 'alpha', or fit the "
                "curve to a sample of positive yields."
            )
        alphas = np.zeros(len(self.vertices))
        alphas[is_held] = fire_sale.calibrated_alphas(lowest, self.haircut)
        return alphas


def _vertices(sale: Sale, vertices: Floats, yields: Floats) -> Table:
    """Those at which bonds are held. A sale says nothing of the others."""
    rows = rows_of(
        years=vertices,
        outstanding=sale.outstanding,
        share_sold=sale.shares_sold,
        alpha=sale.alphas,
        price_fall=sale.price_falls,
        yield_before=yields[0],
        yield_after=yields[1],
        loss=sale.kept.sum(axis=0) * sale.price_falls,
    )
    return [row for row in rows if row["outstanding"]]


def _holders(sale: Sale) -> Table:
    held, kept, loss = sale.values.sum(axis=1), sale.kept.sum(axis=1), sale.losses
    return rows_of(entity=sale.holders, value=held, sold=held - kept, loss=loss, loss_rate=ratio(loss, kept))


def _statistics(sale: Sale, dated: DatedCurve) -> dict[str, object]:
    value, kept, loss = sale.values.sum(), sale.kept.sum(), sale.losses.sum()
    return {
        "origin": sale.period,
        "curve_period": dated.period if dated.history else None,
        "n_holders": len(sale.holders),
        "value": value,
        "sold": value - kept,
        "share_sold": 1 - kept / value,
        "loss": loss,
        "loss_rate": loss / kept if kept else None,
    }


def _findings(sale: Sale, vertices: Floats, yields: Floats, maturities: Floats) -> Iterator[Finding]:
    rises = yields[1] - yields[0]
    if rises[at := first_highest(rises)] > _PLAUSIBLE_RISE:
        yield PRICE_IMPACT_IMPLAUSIBLE.warning(
            f"The sale raises the yield at {vertices[at]:.3g} years by {100 * rises[at]:,.3g} points, as α "
            f"is {sale.alphas[at]:.3g} and a bond so near its maturity loses "
            f"{percent(sale.price_falls[at])} of its price. Give 'alpha' for each vertex, in proportion to "
            "its maturity."
        )
    if maturities.max() > vertices[-1]:
        yield BEYOND_LAST_VERTEX.note(
            f"Cash flows at {maturities.max():.3g} years are treated as due at {vertices[-1]:.3g}, the last "
            "vertex, which overstates their value. Add a longer one to 'vertices'."
        )
