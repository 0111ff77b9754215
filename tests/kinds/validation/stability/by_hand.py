"""Chow's statistics and refits, by least squares with dummies."""

import numpy as np
import statsmodels.api as sm


def rows(frame):
    """With the lags y1 and z1, a constant, and each row's position t on the calendar."""
    frame = frame if "bank" in frame else frame.assign(bank="")
    lags = frame.groupby("bank")[[name for name in "yz" if name in frame]].shift().add_suffix("1")
    return frame.join(lags).assign(const=1.0, t=frame.quarter.rank(method="dense") - 1)


def chow(y, breaking, t, dates, held=None):
    """F at each date, for a shift in the columns `breaking` from then on. Those `held` do not shift."""
    y, breaking, t = (np.asarray(each, dtype=float) for each in (y, breaking, t))
    design = breaking if held is None else np.column_stack([breaking, held]).astype(float)

    def fit(columns):
        b, _, rank, _ = np.linalg.lstsq(columns, y)
        return np.sum((y - columns @ b) ** 2), rank

    whole, size = fit(design)
    split = [fit(np.column_stack([design, breaking * (t >= date)[:, None]])) for date in dates]
    return np.array([(whole - rest) / (rank - size) / (rest / (len(y) - rank)) for rest, rank in split])


def within(sample, terms):
    """Fixed effects with errors clustered by bank, as statsmodels gives them."""
    values = sample[["y", *terms]]
    values = (values - values.groupby(sample.bank).transform("mean") + values.mean()).assign(const=1.0)
    groups = {"groups": sample.bank.factorize()[0]}
    return sm.OLS(values.y, values.drop(columns="y")).fit(cov_type="cluster", cov_kwds=groups, use_t=True)


def influence(sample, terms):
    """The estimates with all banks, and for each bank those without it and their standardised changes."""
    whole = within(sample, terms).params
    fits = {bank: within(sample[sample.bank != bank], terms) for bank in sample.bank.unique()}
    return whole, {bank: (fit.params, (fit.params - whole) / fit.bse) for bank, fit in fits.items()}
