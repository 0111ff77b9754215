import numpy as np

from estimation.data.dataset import Dataset
from estimation.findings import FindingType
from estimation.spec.expressions import Expression
from estimation.spec.options import Some
from estimation.steps.base import Context, DataStep, Output, Table

SERIES_EMPTY = FindingType("series_empty", "A series has no value in the sample.", "Empty series")


class DescribeStep(DataStep):
    """Summary statistics of each series, and a chart of it. A panel's are taken over all its rows."""

    default_section = "data"

    series: Some[Expression]
    """The series."""

    def run(self, context: Context) -> Output:
        dataset = context.data[self.data]
        summary = [_summary(dataset, series) for series in self.series]
        findings = [
            SERIES_EMPTY.warning(f"{each['series']} has no value in the sample. Check the file and 'sample'.")
            for each in summary
            if not each["n_obs"]
        ]
        paths = [point for series in self.series for point in _path(dataset, series)]
        return Output({"summary": summary, "paths": paths}, findings)


def _summary(dataset: Dataset, series: Expression) -> dict[str, object]:
    values = dataset.evaluate(series)
    observed = dataset.present & ~np.isnan(values)
    if not observed.any():
        return {"series": series, "n_obs": 0} | dict.fromkeys(("first", "last", "mean", "std", "min", "max"))
    periods, sample = dataset.periods[np.flatnonzero(observed.any(axis=0))], values[observed]
    return {
        "series": series,
        "n_obs": len(sample),
        "first": periods[0],
        "last": periods[-1],
        "mean": sample.mean(),
        "std": sample.std(ddof=1) if len(sample) > 1 else None,
        "min": sample.min(),
        "max": sample.max(),
    }


def _path(dataset: Dataset, series: Expression) -> Table:
    """The value in each period; in a panel, the median and the 10th and 90th percentiles across units."""
    values = np.where(dataset.present, dataset.evaluate(series), np.nan)
    for period, column in zip(dataset.periods, values.T, strict=True):
        observed = column[~np.isnan(column)]
        point: dict[str, object] = {"series": series, "period": period, "value": column[0]}
        if dataset.units:
            spread = np.percentile(observed, [50, 10, 90]) if observed.size else [None] * 3
            point |= zip(("value", "lower", "upper"), spread, strict=True)
        yield point
