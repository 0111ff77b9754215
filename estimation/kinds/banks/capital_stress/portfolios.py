"""The loan book as `npl_projection` steps or scenarios describe it, matched to the banks' balance sheets."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from estimation.errors import ModelError
from estimation.kinds.banks.shared.models import NplPaths, ProjectionName
from estimation.kinds.banks.shared.positions import BANKS_LEFT, PARTS_TOLERANCE, Positions
from estimation.maths.numerics.arrays import Floats
from estimation.results import Finding
from estimation.spec.expressions import Expression, Fraction
from estimation.spec.options import Options
from estimation.steps.base import Context
from estimation.words import count, listing, suggestion


class GivenRatio(Options):
    """A portfolio whose NPL ratio follows from the scenarios' own paths, without a model."""

    ratio: Fraction
    """The NPL ratio, as a fraction. A path of its `diff` or `growth` moves each bank from its own value."""
    loans: Expression = Expression("loans")
    """The portfolio's loans."""


Source = ProjectionName | GivenRatio


@dataclass(frozen=True)
class Portfolios:
    loans: Floats
    """Portfolios by banks, in the last observed period."""
    ratios: Mapping[str, Floats]
    """By scenario, portfolios by banks by periods."""
    findings: tuple[Finding, ...]


def read_portfolios(
    context: Context, sources: Mapping[str, Source], positions: Positions, scenarios: list[str], horizon: int
) -> Portfolios:
    """`sources` are by portfolio. Without `scenarios`, those of the first projection."""
    steps = [each for each in sources.values() if not isinstance(each, GivenRatio)]
    projections = {step: context.model(step, NplPaths) for step in steps}
    scenarios = scenarios or list(next(iter(projections.values())).ratios)
    parts = [
        _given(context, each, positions, scenarios, horizon)
        if isinstance(each, GivenRatio)
        else _matched(each, projections[each], positions, scenarios, horizon)
        for each in sources.values()
    ]
    loans = np.array([part.loans for part in parts])
    summed = loans.sum(axis=0)
    whole = positions.positive("loans")
    positions.check_npl(list(sources))
    positions.refuse(
        np.abs(summed - whole) > PARTS_TOLERANCE * whole,
        f"the loans of {listing(sources, most=3)} under 'npl' do not add up to loans",
        lambda at: f"{summed[at]:,.6g} against {whole[at]:,.6g}",
        "Name each portfolio's own with 'loans', here or in its projection, and list every portfolio once.",
    )
    ratios = {name: np.array([part.ratios[name] for part in parts]) for name in scenarios}
    return Portfolios(loans, ratios, tuple(_without_balance_sheets(projections.values(), positions)))


def _without_balance_sheets(projections: Iterable[NplPaths], positions: Positions) -> Iterator[Finding]:
    known = dict.fromkeys(bank for paths in projections for bank in paths.banks)
    if left := [bank for bank in known if bank not in positions.banks]:
        yield BANKS_LEFT.warning(
            f"The system leaves out {count(len(left), 'bank')} with projected NPLs but no row for "
            f"{positions.period} in {positions.source}: {listing(left, most=6)}. Add the rows if they count."
        )


def _given(
    context: Context, given: GivenRatio, positions: Positions, scenarios: list[str], horizon: int
) -> NplPaths:
    loans, ratios = positions.value(given.loans), {}
    positions.refuse(loans < 0, f"'loans' ({given.loans}) is negative", loans, "Give amounts of 0 or more.")
    for name in scenarios:
        future = positions.future(context.scenarios.get(name), horizon)
        parts = future.values(given.ratio.lagged(1))[:, :1], future.require(given.ratio)
        path = np.where(loans[:, np.newaxis] > 0, np.hstack([positions.of_banks(each) for each in parts]), 0)
        positions.refuse(
            ~np.all((path >= 0) & (path <= 1), axis=1),
            f"'ratio' ({given.ratio}) is missing or outside 0 to 1, under '{name}' or",
            None,
            "It is a fraction: if the data or the path are in percent, divide them by 100.",
        )
        ratios[name] = path
    return NplPaths(positions.periods(horizon), positions.banks, loans, ratios)


def _matched(
    step: str, paths: NplPaths, positions: Positions, scenarios: list[str], horizon: int
) -> NplPaths:
    positions.check_start(f"the projection '{step}'", paths.periods[1:])
    if len(paths.periods) <= horizon:
        raise ModelError(
            f"The projection '{step}' covers {count(len(paths.periods) - 1, 'period')}, but 'horizon' is "
            f"{horizon}. Give both steps one horizon."
        )
    if lacking := [name for name in scenarios if name not in paths.ratios]:
        raise ModelError(
            f"The projection '{step}' has no scenario '{lacking[0]}'. Add it to its 'scenarios'."
        )
    at = {bank: row for row, bank in enumerate(paths.banks)}
    if unknown := [bank for bank in positions.banks if bank not in at]:
        raise ModelError(
            f"The projection '{step}' does not know {listing(unknown, most=3)}, of {positions.source}. "
            f"{suggestion(unknown[0], at)} Spell the names alike, or leave the bank out with 'where'."
        )
    rows = [at[bank] for bank in positions.banks]
    ratios = {name: paths.ratios[name][rows, : horizon + 1] for name in scenarios}
    return NplPaths(positions.periods(horizon), positions.banks, paths.loans[rows], ratios)
