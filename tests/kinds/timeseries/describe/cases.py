import numpy as np
import pandas as pd

from tests.kinds.timeseries.shared.economy import dated, run
from tests.kinds.timeseries.shared.printed import fixed
from tests.reader import Report

NAN = np.nan
FRAME = dated(
    {
        "rate": [4.3, -1.7, 2.9, 8.6, 5.2],
        "credit": [NAN, 9120.4, -12480.9, 7310.2, NAN],
        "tiny": [0.00042, 0.00017, 0.00088, 0.00035, 0.00061],
        "once": [NAN, NAN, 2.7, NAN, NAN],
        "twice": [NAN, 2.7, NAN, 6.1, NAN],
    }
)
# Four banks by three quarters. The first enters late.
RATIOS = np.array([[NAN, 3.1, 4.4], [7.9, 9.6, 6.2], [2.3, 1.4, 2.8], [5.5, 4.7, 8.3]])


def describe(series, frame=FRAME, data=None, **options):
    return Report(run({"stats": {"kind": "describe", "series": series, **options}}, frame, data))


def moments(values, digits):
    values = pd.Series(np.ravel(values))
    return [fixed(each, digits) for each in (values.mean(), values.std(), values.min(), values.max())]
