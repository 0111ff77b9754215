"""Groups of a panel's units, such as countries, from a column of names or from a variable."""

import numpy as np
import pandas as pd

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Integers
from estimation.words import listing

_FEWEST = 5
"""A column with fewer groups is not suggested, unless they are the very ones."""


def unit_groups(dataset: Dataset, name: str) -> Integers:
    """Each unit's group, from 0; −1 for a unit that has none."""
    if name not in dataset:
        raise ModelError(dataset.unknown(name))
    labels = _labels(dataset, name)
    for unit, own in labels.items():
        if len(own) > 1:
            raise ModelError(
                f"'{name}' does not group the units: {unit} has {listing(own[:2])}. Name a column or a "
                "variable with one value for each unit."
            )
    firsts = pd.Series({unit: own[0] for unit, own in labels.items() if own}, dtype=object)
    return np.asarray(pd.factorize(firsts.reindex(dataset.units))[0])


def column_of(dataset: Dataset, groups: Integers) -> str | None:
    """The column that comes nearest to these groups without splitting any. Units in no group are passed
    over."""
    sizes = {}
    for name in dataset.observations.columns:
        try:
            found = unit_groups(dataset, name)[groups >= 0]
        except ModelError:
            continue
        pairs = set(zip(found, groups[groups >= 0], strict=True))
        if (
            found.min() >= 0
            and len(pairs) == groups.max() + 1
            and len(set(found)) >= min(len(pairs), _FEWEST)
        ):
            sizes[name] = len(set(found))
    return max(sizes, key=lambda name: sizes[name], default=None)


def _labels(dataset: Dataset, name: str) -> dict[str, list[str]]:
    owners = [each for each in dataset.family() if name in each.own_names()]
    owner = (owners or [each for each in dataset.family() if name in each.observations.columns])[0]
    if name in owner.options.variables or not owner.units:
        values = np.where(dataset.present, dataset.variable(name).on(dataset.periods, dataset.units), np.nan)
        return {
            unit: [f"{value:.15g}" for value in np.unique(own[~np.isnan(own)])[:2]]
            for unit, own in zip(dataset.units or (), values, strict=True)
        }
    found = {owner.units[unit]: own for unit, own in owner.observations.labels(name, dataset.periods).items()}
    return {unit: found[unit] for unit in dataset.units or () if unit in found}
