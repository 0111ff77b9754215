"""Maturity bands as a spec writes them, and banks' amounts in each."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.market import Bands
from estimation.spec.options import Text

_Months = Annotated[float, Field(ge=0, le=1200)]


def _as_range(value: object) -> object:
    return value if isinstance(value, list) else [value, value]


def _in_order(bands: dict[str, list[float]]) -> dict[str, list[float]]:
    for name, (start, end) in bands.items():
        if end < start:
            raise ValueError(f"The band '{name}' ends before it starts. Write it as [{end:g}, {start:g}].")
    for first, second in pairwise(sorted(bands, key=bands.__getitem__)):
        if bands[second][0] < bands[first][1]:
            raise ValueError(f"The bands '{first}' and '{second}' overlap. Start one where the other ends.")
    return bands


BandOptions = Annotated[
    dict[Text, Annotated[list[_Months], Field(min_length=2, max_length=2), BeforeValidator(_as_range)]],
    AfterValidator(_in_order),
]
"""Each band's name with its range in months, or with one number for the cash flows of one date."""


def bands_of(options: Mapping[str, list[float]]) -> Bands:
    starts, ends = np.array(list(options.values()), dtype=float).reshape(-1, 2).T
    return Bands(starts, ends)


def by_band(positions: Positions, amount: str, bands: Mapping[str, list[float]]) -> Floats:
    """Banks by bands, from the columns `<amount>_<band>`. They must add up to `amount`, if that is given."""
    return positions.parts(amount, list(bands)).T if bands else np.zeros((len(positions.banks), 0))
