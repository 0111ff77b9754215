"""The step's own tables. Only `rounds` has rows of single banks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.kinds.banks.bank_simulation.amounts import regulatory
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats, lagged
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.stress.accounts import Accounts, growth_factors, ratio
from estimation.maths.stress.ratings import RATINGS
from estimation.maths.stress.systemic.feedback import Feedback
from estimation.maths.stress.systemic.regulation import Regulation
from estimation.maths.stress.systemic.simulation import SOURCES, Period, Stress, average_credit_growth

Rows = Iterator[dict[str, object]]


@dataclass(frozen=True)
class SimulatedScenario:
    """One scenario, simulated."""

    scenario: str
    calendar: pd.PeriodIndex
    """From the last observed period, as are `periods`."""
    periods: Sequence[Period]
    stress: Stress
    liability_growth: Floats
    target: float | None
    """The scenario's average credit growth, if the banks were to match it."""
    feedback: Feedback | None

    def keys(self, at: int) -> dict[str, object]:
        return {"scenario": self.scenario, "period": self.calendar[at], "horizon": at}


def loss_rows(outcome: SimulatedScenario) -> Rows:
    """`cumulative` runs from the opening, and `share_of_capital` is that over opening capital."""
    capital = outcome.periods[0].sheet.capital.sum(keepdims=True)
    assets = outcome.periods[0].sheet.assets.sum()
    for source in SOURCES:
        losses = without_noise(np.array([period.losses[source].sum() for period in outcome.periods]), assets)
        totals = without_noise(losses.cumsum(), assets)
        for at, share in enumerate(ratio(totals, capital)):
            values = {"loss": losses[at], "cumulative": totals[at], "share_of_capital": share}
            yield {"scenario": outcome.scenario, "source": source} | outcome.keys(at) | values


def rating_rows(outcome: SimulatedScenario, portfolios: Sequence[str]) -> Rows:
    for row, name in enumerate(portfolios):
        for at, period in enumerate(outcome.periods):
            rated = period.sheet.loans[row] @ outcome.stress.ratings.shares(at, period.sheet.loans)[row]
            shares = ratio(rated, rated.sum(keepdims=True))
            values = {f"share_{rating.lower()}": share for rating, share in zip(RATINGS, shares, strict=True)}
            keys = {"scenario": outcome.scenario, "portfolio": name} | outcome.keys(at)
            yield keys | {"loans": rated.sum()} | values


def contagion_rows(outcome: SimulatedScenario) -> Rows:
    """`n_defaulted` and `defaulted_share`, of opening assets, count every default so far."""
    assets = outcome.periods[0].sheet.assets
    for at, period in enumerate(outcome.periods[1:], start=1):
        cascade = period.contagion
        yield outcome.keys(at) | {
            "n_rounds": max((event.round for event in cascade.events), default=0),
            "n_sellers": int((cascade.sales > 0).sum()),
            "n_defaults": sum(event.kind == "default" for event in cascade.events),
            "sales": cascade.sales.sum(),
            "fire_sale_losses": cascade.valuation_losses.sum(),
            "interbank_losses": cascade.interbank_losses.sum(),
            "n_defaulted": int(cascade.defaulted.sum()),
            "defaulted_share": assets[cascade.defaulted].sum() / assets.sum(),
            "settled": cascade.is_settled,
        }


def round_rows(outcome: SimulatedScenario, banks: Sequence[str], regulation: Regulation) -> Rows:
    """Each sale and default, with the ratios that led to it."""
    for at, period in enumerate(outcome.periods):
        for event in period.contagion.events:
            ratios = Accounts(regulatory(event.sheet, regulation)).ratios()
            yield (
                {"scenario": outcome.scenario, "period": outcome.calendar[at], "round": event.round}
                | {"bank": banks[event.bank], "event": event.kind, "amount": event.amount}
                | {"cause": ", ".join(event.causes)}
                | {name: values[event.bank] for name, values in ratios.items()}
            )


def feedback_row(outcome: SimulatedScenario) -> dict[str, object]:
    """Growth rates are geometric means, a period."""
    feedback, achieved = outcome.feedback, average_credit_growth(outcome.periods)
    return {
        "scenario": outcome.scenario,
        "outcome": feedback.outcome if feedback else "not_asked",
        "converged": feedback.outcome == "converged" if feedback else None,
        "scenario_growth": outcome.target,
        "credit_growth": achieved,
        "gap": None if outcome.target is None else achieved - outcome.target,
        "liability_growth": mean_growth(outcome.liability_growth),
        "n_trials": feedback.trials if feedback else None,
    }


def mean_growth(growth: Floats) -> float:
    return float(np.expm1(np.log1p(growth).mean()))


def growth_rows(outcome: SimulatedScenario, positions: Positions, prices: Floats, year: int) -> Rows:
    """The growth of the system's loans over a year. `prices` run through the sample and the projection.

    Each comparison is of the banks that have loans at both dates, so that an entrant is not growth.
    """
    dataset, observed = positions.dataset, positions.loan_history()
    simulated = np.full((len(observed), len(outcome.periods)), np.nan)
    simulated[positions.rows] = np.column_stack([period.sheet.total_loans for period in outcome.periods])
    nominal = growth_factors(np.hstack([observed[:, :-1], simulated]), year)
    real = ratio(nominal, ratio(prices, lagged(prices, year)))
    for at in map(int, np.flatnonzero(~np.isnan(nominal))):
        horizon = at + 1 - len(dataset.periods)
        keys = {"scenario": outcome.scenario, "period": positions.period + horizon, "horizon": horizon}
        yield keys | {"nominal": nominal[at] - 1, "real": real[at] - 1}
