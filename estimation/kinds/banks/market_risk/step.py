"""The `market_risk` step. Its parts are in `estimation.steps.market`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.market_risk.shocks import (
    ExchangeRates,
    MarketShock,
    Moves,
    PercentileShock,
    read_moves,
)
from estimation.kinds.banks.shared.cash_flows import BandOptions, bands_of, by_band
from estimation.kinds.banks.shared.findings import GROWTH_IMPLAUSIBLE
from estimation.kinds.banks.shared.models import MarketName, MarketResult, basic_capital
from estimation.kinds.banks.shared.positions import BANKS_LEFT, Positions, read_positions
from estimation.kinds.timeseries.shared.curves import CurveName, DatedCurve, GivenCurve, curve_at, curve_rows
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.stress import market
from estimation.maths.stress.accounts import ratio
from estimation.maths.stress.market import MarketLosses
from estimation.maths.stress.yield_curve import FACTORS, MONTHS_A_YEAR, Curve
from estimation.spec.expressions import Expression
from estimation.spec.options import Digits, Horizon, Text
from estimation.steps.base import Context, Output, PanelStep, Table, rows_of
from estimation.words import count, listing, percent

CURVE_EXTRAPOLATED = FindingType("curve_extrapolated", "Some bands lie beyond the longest observed yield.")
LOSSES_EXCEED_CAPITAL = FindingType("losses_exceed_capital", "Market losses alone wipe out some banks.")


@dataclass(frozen=True)
class _Impact:
    """What one scenario does to prices, and so to a net inflow of one in each band."""

    factors: Floats
    stressed: Curve | None
    valuation: Floats
    repricing: Floats
    exchange_rate: float


class MarketRisk(PanelStep):
    """Each bank's valuation, repricing and exchange-rate losses from shocks to market prices.

    The data need `capital`; `inflows_<band>` and `outflows_<band>` for interest-rate risk; and `fx_position`,
    assets less liabilities in foreign currency, for exchange-rate risk.
    """

    default_section = "main"
    answers_to = MarketName
    shared_findings = (BANKS_LEFT,)

    shocks: Annotated[dict[Text, MarketShock], Field(min_length=1)]
    """The shocks of each scenario. `loss_allocation` pairs them with its scenarios by name."""
    curve: CurveName | GivenCurve | None = None
    """A `yield_curve` step, whose curve at the banks' date is used, or the factors themselves."""
    bands: BandOptions = {}
    """The maturity bands in months, as in `{m3: [0, 3], y1: [3, 12]}`."""
    repricing_months: Horizon = 12
    """For how long cash flows are rolled over at the stressed rates."""
    exchange_rates: ExchangeRates | None = None
    """The daily history behind a shock that is given as a percentile."""
    basic_capital: Expression | None = None
    """The capital against which losses are measured. By default, `capital`."""
    money_unit: Text | None = None
    """What the data's amounts are in, such as `millions of dollars`, for the report."""
    digits: Digits = 2
    """The decimals of losses, which the report shows in percent of capital."""

    @model_validator(mode="after")
    def _has_what_the_shocks_need(self) -> Self:
        moves_rates = any(shock.factors for shock in self.shocks.values())
        if (moves_rates or self.curve or self.bands) and not (self.curve and self.bands):
            raise ValueError("Interest-rate risk needs both 'curve' and 'bands'. Add what is missing.")
        if self._percentiles() and not self.exchange_rates:
            raise ValueError(
                "A 'percentile' needs a daily history. Add 'exchange_rates', or give a fraction."
            )
        if not moves_rates and not self._moves_currency():
            raise ValueError("No scenario has a shock. Give one, such as 'slope: {basis_points: 250}'.")
        return self

    def run(self, context: Context) -> Output:
        positions = read_positions(context.data[self.data])
        capital = basic_capital(positions, self.basic_capital)
        dated = curve_at(context, self.curve, positions.period) if self.curve else None
        moves = read_moves(context, self.exchange_rates) if self.exchange_rates else None
        inflows, outflows = (by_band(positions, name, self.bands) for name in ("inflows", "outflows"))
        fx_position = positions.signed("fx_position") if self._moves_currency() else None
        impacts = {name: self._impact(shock, dated, moves) for name, shock in self.shocks.items()}
        losses = {name: self._losses(each, inflows - outflows, fx_position) for name, each in impacts.items()}
        tables: dict[str, Table] = {
            "shocks": _shocks(impacts),
            "losses": _system_losses(losses, capital),
            "bank_losses": _bank_losses(losses, capital, positions),
            "bands": self._bands(impacts, inflows.sum(axis=0), outflows.sum(axis=0)),
            "curves": self._curves(dated, impacts),
            "statistics": [_statistics(positions, capital, fx_position, dated, moves)],
        }
        findings = [
            *positions.findings,
            *(moves.findings(self._percentiles()) if moves else []),
            *self._extrapolation(dated),
            *self._doubtful_shocks(),
            *_ruinous_losses(losses, capital),
        ]
        return Output(tables, findings, MarketResult(positions, losses))

    def _percentiles(self) -> list[float]:
        given = (shock.exchange_rate for shock in self.shocks.values())
        return [each.percentile for each in given if isinstance(each, PercentileShock)]

    def _moves_currency(self) -> bool:
        return any(shock.exchange_rate is not None for shock in self.shocks.values())

    def _impact(self, shock: MarketShock, dated: DatedCurve | None, moves: Moves | None) -> _Impact:
        change = shock.exchange_rate or 0.0
        if isinstance(change, PercentileShock):
            assert moves is not None
            change = moves.change(change)
        if dated is None:
            return _Impact(np.zeros(len(FACTORS)), None, np.zeros(0), np.zeros(0), change)
        bands, factors = bands_of(self.bands), shock.factor_changes(dated)
        stressed = dated.curve.shocked(factors)
        valuation = market.valuation_rates(bands, dated.curve, stressed)
        repricing = market.repricing_rates(bands, dated.curve, stressed, self.repricing_months)
        return _Impact(factors, stressed, valuation, repricing, change)

    def _losses(self, impact: _Impact, net: Floats, fx_position: Floats | None) -> MarketLosses:
        """A risk that was not measured is left out, so that it never shows as a loss of zero."""
        by_risk = (
            {"valuation": net @ impact.valuation, "repricing": net @ impact.repricing} if self.bands else {}
        )
        if fx_position is not None:
            by_risk["exchange_rate"] = market.exchange_losses(fx_position, impact.exchange_rate)
        return MarketLosses(by_risk, self.repricing_months)

    def _bands(self, impacts: Mapping[str, _Impact], inflows: Floats, outflows: Floats) -> Table:
        net = inflows - outflows
        bands = bands_of(self.bands)
        flows = {
            "start": bands.starts,
            "end": bands.ends,
            "inflows": inflows,
            "outflows": outflows,
            "net": net,
        }
        for scenario, impact in impacts.items():
            losses = {"valuation": net * impact.valuation, "repricing": net * impact.repricing}
            yield from rows_of(scenario=scenario, band=list(self.bands), **flows, **losses)

    def _curves(self, dated: DatedCurve | None, impacts: Mapping[str, _Impact]) -> Table:
        """The curve before any shock has no scenario."""
        if dated is None:
            return []
        longest = max(MONTHS_A_YEAR, *bands_of(self.bands).ends)
        curves: dict[str | None, Curve] = {None: dated.curve}
        curves |= {
            name: each.stressed for name, each in impacts.items() if each.stressed and each.factors.any()
        }
        return [
            {"scenario": name} | row for name, each in curves.items() for row in curve_rows(each, longest)
        ]

    def _doubtful_shocks(self) -> Iterator[Finding]:
        for scenario, shock in self.shocks.items():
            if isinstance(change := shock.exchange_rate, float) and change >= 1:
                yield GROWTH_IMPLAUSIBLE.warning(
                    f"Under '{scenario}', the price of foreign currency rises by {percent(change)}. The "
                    f"shock is a fraction: for {change:g}%, write {change / 100:g}."
                )

    def _extrapolation(self, dated: DatedCurve | None) -> Iterator[Finding]:
        longest = dated.history.longest if dated and dated.history else np.inf
        midpoints = zip(self.bands, bands_of(self.bands).midpoints, strict=True)
        if beyond := [band for band, midpoint in midpoints if midpoint > longest]:
            yield CURVE_EXTRAPOLATED.note(
                f"The yields reach {longest:g} months, so the curve is extrapolated to value "
                f"{listing(beyond)}. Add a longer maturity if much falls due there."
            )


def _shocks(impacts: Mapping[str, _Impact]) -> Table:
    for name, each in impacts.items():
        factors = dict(zip(FACTORS, each.factors, strict=True))
        yield {"scenario": name, **factors, "exchange_rate": each.exchange_rate}


def _with_total(losses: MarketLosses, capital: Floats) -> dict[str, Floats]:
    """A matched book loses exactly nothing, and so is not counted among the losers."""
    risks = {**losses.by_risk, "total": np.sum(list(losses.by_risk.values()), axis=0)}
    return {risk: without_noise(values, np.nan_to_num(capital)) for risk, values in risks.items()}


def _system_losses(losses: Mapping[str, MarketLosses], capital: Floats) -> Table:
    """`gross_loss` counts only the banks that lose, since one bank's gain does not cover another's loss."""
    return [
        {
            "scenario": scenario,
            "source": risk,
            "loss": values.sum(),
            "share_of_capital": float(ratio(values.sum(), capital.sum())),
            "n_losing": np.count_nonzero(values > 0),
            "gross_loss": values[values > 0].sum(),
        }
        for scenario, each in losses.items()
        for risk, values in _with_total(each, capital).items()
    ]


def _bank_losses(losses: Mapping[str, MarketLosses], capital: Floats, positions: Positions) -> Table:
    return [
        {"scenario": scenario, "bank": bank, "source": risk, "loss": loss, "share_of_capital": share}
        for scenario, each in losses.items()
        for risk, values in _with_total(each, capital).items()
        for bank, loss, share in zip(positions.banks, values, ratio(values, capital), strict=True)
    ]


def _statistics(
    positions: Positions,
    capital: Floats,
    fx_position: Floats | None,
    dated: DatedCurve | None,
    moves: Moves | None,
) -> dict[str, object]:
    return {
        "origin": positions.period,
        "n_banks": len(positions.banks),
        "basic_capital": capital.sum(),
        "fx_position": None if fx_position is None else fx_position.sum(),
        "curve_period": dated.period if dated and dated.history else None,
        "n_changes": moves and len(moves.sizes),
        "days": moves and moves.days,
        "first_day": moves and moves.first,
        "last_day": moves and moves.last,
    }


def _ruinous_losses(losses: Mapping[str, MarketLosses], capital: Floats) -> Iterator[Finding]:
    for scenario, each in losses.items():
        if ruined := np.count_nonzero(_with_total(each, capital)["total"] > np.maximum(capital, 0)):
            yield LOSSES_EXCEED_CAPITAL.warning(
                f"Under '{scenario}', market losses alone exceed the capital of "
                f"{count(int(ruined), 'bank')}. Check the size of the shocks, and that positions and "
                "capital are in one unit."
            )
