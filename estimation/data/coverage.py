"""Sums and means across units move when units enter, leave or miss a period, although no unit has moved."""

from collections.abc import Iterator

import numpy as np

from estimation.data.evaluation import ACROSS_UNITS, Evaluated, Grid, across_units
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.spec.syntax import Apply, Node, spell, walk
from estimation.words import percent

COVERAGE_CHANGES = FindingType(
    "coverage_changes",
    "A sum or a mean across units covers different units in different periods.",
    "Changing set of units",
    about="run",
)

_MATERIAL = 0.02


def coverage_findings(tree: Node, grid: Grid, n_units: int, in_sample: Flags) -> Iterator[Finding]:
    """`n_units` is 0 for a time series. Raises `ModelError` where there is nothing to sum over."""
    for node in walk(tree):
        if not isinstance(node, Apply) or node.operation not in ACROSS_UNITS:
            continue
        operands = [grid.evaluate(operand) for operand in node.operands]
        if max(len(operand.values) for operand in operands) != n_units:
            raise ModelError(f"{spell(node)} needs a panel, and a series that differs between its units.")
        known = ~np.isnan(sum(operand.values for operand in operands))
        effects = np.where(in_sample[1:] & in_sample[:-1], _effects(node.operation, operands, known), 0)
        if effects.any():
            at, counts = int(effects.argmax()) + 1, known[:, in_sample & known.any(axis=0)].sum(axis=0)
            number = " to ".join(map(str, dict.fromkeys([counts.min(), counts.max()])))
            message = (
                f"{spell(node)} covers {number} units, and not the same in every period. Units that enter, "
                f"leave or lack a value change it by up to {percent(round(effects.max(), 4))}, in "
                f"{grid.periods[at]}. For a fixed set, use `merge`, `keep` or `keep_if` under `units`."
            )
            yield COVERAGE_CHANGES.finding(message, is_warning=bool(effects.max() > _MATERIAL))


def _effects(operation: str, operands: list[Evaluated], known: Flags) -> Floats:
    """For each period but the first: its change less that of the units in both, as a share of the level."""
    both = known[:, 1:] & known[:, :-1]

    def level(periods: slice, among: Flags) -> Floats:
        parts = [
            Evaluated(np.where(among, each.values[:, periods], np.nan), np.zeros_like(among))
            for each in operands
        ]
        return np.asarray(across_units(operation, *parts).values[0])

    now, before = (level(periods, known[:, periods]) for periods in (np.s_[1:], np.s_[:-1]))
    like_for_like = np.nan_to_num(level(np.s_[1:], both) - level(np.s_[:-1], both))
    size = np.maximum(np.abs(now), np.abs(before))
    effects = np.abs(now - before - like_for_like) / np.where(size > 0, size, np.nan)
    return np.where((known[:, 1:] != known[:, :-1]).any(axis=0), np.nan_to_num(effects), 0)
