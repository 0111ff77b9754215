"""The units of a panel that meet a condition, such as one on their size."""

from dataclasses import replace

import numpy as np

from estimation.data.dataset import Dataset
from estimation.data.observations import Observations
from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.results import Preparation
from estimation.spec.expressions import Expression
from estimation.words import count, listing

RULE_UNDECIDED = FindingType(
    "rule_undecided", "The rule `keep_if` has no value for some units.", "Units without a size", about="file"
)


def kept_by_rule(dataset: Dataset, rule: Expression) -> Observations:
    """Each unit is judged in its own last period, so that a bank which failed can still qualify."""
    names = np.array(dataset.units or (), dtype=object)
    values = np.where(dataset.present, dataset.as_variable(rule).on(dataset.periods, dataset.units), np.nan)
    known = ~np.isnan(values)
    if not np.isin(values[known], (0, 1)).all():
        raise ModelError(f"{rule} is not a condition. Compare it with a number, as in `{rule} > 100`.")
    last = known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    kept = values[np.arange(len(names)), last] == 1
    if not kept.any():
        raise ModelError(f"No unit meets {rule} in its last period. Check the rule's units of measure.")
    detail = f"{rule}, in each unit's last period: {kept.sum():,} of {count(len(names), 'unit')}."
    detail += f" Left out: {listing(names[~kept])}" if not kept.all() else ""
    read = dataset.observations.of_units(tuple(names[kept]), np.flatnonzero(kept).tolist())
    if (undecided := names[~known.any(axis=1) & dataset.present.any(axis=1)]).size:
        message = (
            f"`keep_if` left out {listing(undecided, most=6)}, for which {rule} has no value in the sample."
        )
        read = replace(read, findings=(*read.findings, RULE_UNDECIDED.warning(message)))
    return read.prepared(Preparation(action="Units kept by rule", detail=detail))
