"""Simulated banks, and the estimators worked out without the package."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats

from tests.kinds.panels.shared.grids import rows_of
from tests.kinds.panels.shared.printing import fixed, stars
from tests.support import run_spec


def banks(units=6, periods=22, seed=1, persistence=0.45, spread=0.25, shared=0.0):
    """y follows its lag, each bank's own x and w, and g, which all banks share."""
    random = np.random.default_rng(seed)
    x, w, noise = random.normal(size=(3, units, periods))
    g, factor = random.normal(size=(2, periods))
    level, tilt = random.normal(size=(2, units, 1))
    y = 2 + 0.6 * level + (0.7 + spread * tilt) * x - 0.2 * w - 0.35 * g + shared * factor + 0.8 * noise
    y[:, 0] /= 1 - min(persistence, 0.8)
    for t in range(1, periods):
        y[:, t] += persistence * y[:, t - 1]
    return rows_of(y=y, x=x, w=w, g=g)


def ragged():
    """B enters two quarters late, C lacks x once, and E has only the last six quarters."""
    frame = banks().query("(bank != 'B' or quarter > '2000Q2') and (bank != 'E' or quarter > '2003Q4')")
    return frame.assign(x=frame.x.mask((frame.bank == "C") & (frame.quarter == "2002Q2")))


def run(estimators, frame, formula="y ~ lag(y, 1) + x", *, significance=0.05, digits=3):
    spec = f"""
        title: Simulated banks
        significance: {significance:.15f}
        data:
          banks:
            file: banks.csv
            entity: bank
            time: quarter
            labels: {{y: Arrears, x: Lending, g: Growth}}
        steps:
          model:
            kind: panel
            formula: {formula}
            estimators: {estimators}
            digits: {digits}
    """
    return run_spec(spec, banks=frame)


def with_lags(frame):
    """By bank and quarter, with y1 and y2 for the lags of y, and likewise for x."""
    rows = frame.set_index(["bank", "quarter"]).assign(const=1.0)
    return rows.assign(**{f"{v}{k}": rows.groupby("bank")[v].shift(k) for v in "yx" for k in (1, 2, 3)})


@dataclass
class Fit:
    b: pd.Series
    covariance: pd.DataFrame
    df: float
    residuals: pd.Series
    by_bank: pd.DataFrame | None = None

    def cell(self, *terms, digits=3):
        """The sum of these coefficients, as a table shows it."""
        return self._cell(self.b[list(terms)].sum(), dict.fromkeys(terms, 1.0), digits)

    def long_run(self, *terms, own=("y1",), digits=3):
        """θ = β / (1 − ρ), with the gradient 1 / (1 − ρ) in β and θ / (1 − ρ) in ρ."""
        rest = 1 - self.b[list(own)].sum()
        effect = self.b[list(terms)].sum() / rest
        return self._cell(effect, dict.fromkeys(terms, 1 / rest) | dict.fromkeys(own, effect / rest), digits)

    def _cell(self, value, gradient, digits):
        gradient = pd.Series(gradient).reindex(self.b.index, fill_value=0.0)
        error = np.sqrt(gradient @ self.covariance @ gradient)
        p = 2 * stats.t.sf(abs(value) / error, self.df)
        return f"{fixed(value, digits)}{stars(p)} ({fixed(error, digits)})"


def pooled(frame, terms, *, within=False, bandwidth=None):
    """Clustered by bank, or with a bandwidth Driscoll and Kraay's. The constant is ȳ − x̄′b."""
    rows = with_lags(frame)[["y", "const", *terms]].dropna()
    if within:
        rows = rows - rows.groupby("bank").transform("mean") + rows.mean()
    bank, quarter = rows.index.remove_unused_levels().codes
    model = sm.OLS(rows.y, rows.drop(columns="y"))
    if bandwidth is None:
        fit, df = model.fit(cov_type="cluster", cov_kwds={"groups": bank}), len(set(bank)) - 1
    else:
        options = {"time": quarter.astype(int), "maxlags": bandwidth, "use_correction": False}
        fit, df = model.fit(cov_type="hac-groupsum", cov_kwds=options), len(set(quarter)) - 1
    return Fit(fit.params, fit.cov_params(), df, fit.resid)


def mean_group(frame, terms, *, period_means=False):
    """The mean of the banks' coefficients, with their covariance over the number of banks."""
    rows = with_lags(frame)[["y", "const", *terms]].dropna()
    if period_means:
        rows = rows.join(rows.groupby("quarter")[["y", *terms]].transform("mean").add_prefix("mean_"))
    fits = {bank: sm.OLS(own.y, own.drop(columns="y")).fit() for bank, own in rows.groupby("bank")}
    by_bank = pd.DataFrame({bank: fit.params[[*terms, "const"]] for bank, fit in fits.items()}).T
    residuals = pd.concat(fit.resid for fit in fits.values())
    return Fit(by_bank.mean(), by_bank.cov() / len(fits), len(fits) - 1, residuals, by_bank)


def with_slopes(slopes, periods=12):
    """Banks whose least-squares slopes on x are exactly these. Each keeps a constant of its own."""
    frame = banks(len(slopes), periods)
    own = mean_group(frame, ["x"]).by_bank.x.to_numpy()
    return frame.assign(y=frame.y + np.repeat(slopes - own, periods) * frame.x)


def difference_gmm(frame):
    """One step for y ~ y1 + x in a balanced panel, with y2, y3 and Δx as instruments; and Hansen's J."""
    rows = with_lags(frame)
    changes = rows.groupby("bank")[["y", "y1", "x"]].diff().dropna()
    units = frame.bank.nunique()
    z = np.column_stack([rows.loc[changes.index, ["y2", "y3"]].fillna(0), changes.x]).reshape(units, -1, 3)
    x, y = changes[["y1", "x"]].to_numpy().reshape(units, -1, 2), changes.y.to_numpy().reshape(units, -1, 1)
    periods = z.shape[1]
    h = 2 * np.eye(periods) - np.eye(periods, k=1) - np.eye(periods, k=-1)
    zx = (z.mT @ x).sum(axis=0)

    def solved(moments):
        weighted = np.linalg.solve(moments, zx).T
        m = np.linalg.solve(weighted @ zx, weighted)
        b = m @ (z.mT @ y).sum(axis=0)
        return m, b[:, 0], (z.mT @ (y - x @ b))[..., 0]

    m, b, scores = solved((z.mT @ h @ z).sum(axis=0))
    s = scores.T @ scores
    total = solved(s)[2].sum(axis=0)
    terms = ["y1", "x"]
    fit = Fit(pd.Series(b, terms), pd.DataFrame(m @ s @ m.T, terms, terms), np.inf, rows.y - rows[terms] @ b)
    return fit, total @ np.linalg.solve(s, total)
