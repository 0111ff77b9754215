"""Values that were read correctly but look wrong: a change of units, or a code for a missing value."""

from collections.abc import Callable

import numpy as np

from estimation.data.reading.cells import label
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.words import count

MISSING_VALUE_CODE = FindingType(
    "missing_value_code",
    "A value such as −999 was read as a number.",
    "Possible missing-value code",
    about="file",
)
UNIT_JUMP = FindingType(
    "unit_jump", "A steady series jumps by about a power of ten.", "Possible change of units", about="file"
)

# Steps are differences of log10, so that 0.15 is a change by a factor of 1.41.
_STEADY = 0.15
_STEADY_STEPS = 3
_CODES = (-99.0, -999.0, -9999.0, -99999.0, -99.99, -999.9, -999.99)


def jump_findings(values: Floats, units: Integers, place: Callable[[int], str]) -> dict[Finding, Integers]:
    """Looks for a steady series that moves at once by a factor of about 100, 1,000 or a million.

    `values` are sorted by unit and time. Series that hover near zero take such steps by chance. So the
    series must be steady on one side of the step, on the other be steady too or step back, and not be
    given to tenfold leaps of other sizes, as the bad loans of a small portfolio are. In a column of
    both signs, any value may fall near zero, so there the steady side must be the smaller one.

    The finding comes with the positions of the values that follow its jumps.
    """
    known = np.flatnonzero(~np.isnan(values))
    series, unit = values[known], units[known]
    sizes = np.log10(np.abs(np.where(series == 0, np.nan, series)))
    within = unit[1:] == unit[:-1]
    steps = np.where(within & (np.sign(series[1:]) == np.sign(series[:-1])), np.diff(sizes), np.nan)
    powers = np.abs(steps)
    is_power = np.abs(powers - np.where(powers < 2.5, 2, 3 * np.round(powers / 3))) < _STEADY
    n_other_leaps = np.bincount(unit[1:], weights=(powers > 1) & ~is_power)
    candidates = np.flatnonzero(is_power & (n_other_leaps[unit[1:]] < 2))
    has_both_signs = bool((series < 0).any() and (series > 0).any())
    jumps = candidates[_is_clean_break(steps, within, candidates, has_both_signs)]
    if not jumps.size:
        return {}
    jump = jumps[0]
    others = f" The column has {count(len(jumps), 'such jump')}." if len(jumps) > 1 else ""
    message = (
        f"At {place(int(known[jump + 1]))}, a steady series goes from {series[jump]:.6g} to "
        f"{series[jump + 1]:.6g}, a factor of about 10^{round(abs(steps[jump]))}.{others} Check for a "
        "change of units or a misplaced decimal mark."
    )
    return {UNIT_JUMP.warning(message): known[jumps + 1]}


def _is_clean_break(steps: Floats, within: Flags, at: Integers, has_both_signs: bool) -> Flags:
    reach = np.arange(1, _STEADY_STEPS + 1)
    steps = np.pad(steps, _STEADY_STEPS, constant_values=np.nan)
    within = np.pad(within, _STEADY_STEPS)
    at = at + _STEADY_STEPS
    steady, agrees = [], []
    for side in (at[:, None] - reach, at[:, None] + reach):
        is_small = np.abs(steps[side]) < _STEADY
        has_ended = ~np.logical_and.accumulate(within[side], axis=1)
        steps_back = np.abs(steps[side[:, 0]] + steps[at]) < _STEADY
        steady.append((is_small & ~has_ended).all(axis=1))
        agrees.append((is_small | has_ended).all(axis=1) | steps_back)
    if has_both_signs:
        steady = [steady[0] & (steps[at] > 0), steady[1] & (steps[at] < 0)]
    return np.asarray((steady[0] & agrees[1]) | (steady[1] & agrees[0]))


def missing_code_findings(values: Floats, place: Callable[[int], str]) -> dict[Finding, Integers]:
    """Looks for a number such as -999 far below all the others, and gives its positions."""
    known = values[~np.isnan(values)]
    if not known.size or (lowest := known.min()) not in _CODES:
        return {}
    others = known[known != lowest]
    if not others.size or others.min() < lowest / 3:
        return {}
    rows = np.flatnonzero(values == lowest)
    message = (
        f"{label(lowest)} is in {count(len(rows), 'cell')}, first at {place(int(rows[0]))}, far below the "
        "other values. It was read as a number: if it stands for a missing value, empty those cells."
    )
    return {MISSING_VALUE_CODE.warning(message): rows}
