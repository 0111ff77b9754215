"""VARs, VECMs and their tests as Lütkepohl (2005) writes them. Regressors go by their labels in a report."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, stats
from statsmodels.regression.linear_model import OLS

from tests.kinds.timeseries.shared.economy import LABELS
from tests.kinds.timeseries.shared.printed import coefficient


class Outcome(NamedTuple):
    statistic: float
    df: int | tuple[int, int]
    p: float


def chi_squared(statistic, df):
    return Outcome(statistic, df, stats.chi2.sf(statistic, df))


def lags_of(frame, lags, prefix=""):
    columns = {
        f"{prefix}{LABELS.get(name, name)} (t − {lag})": frame[name].shift(lag)
        for lag in lags
        for name in frame
    }
    return pd.DataFrame(columns, index=frame.index)


def constant(frame):
    return pd.DataFrame({"Constant": 1.0}, index=frame.index)


def trend(frame):
    return pd.DataFrame({"Trend": np.arange(1.0, len(frame) + 1)}, index=frame.index)


def seasons(frame):
    columns = {f"Season {quarter}": (frame.index.quarter == quarter) - 0.25 for quarter in (1, 2, 3)}
    return pd.DataFrame(columns, index=frame.index)


def log_det(residuals):
    return np.linalg.slogdet(residuals.T @ residuals / len(residuals))[1]


def unexplained(y, x):
    y, x = np.asarray(y), np.asarray(x)
    return y - x @ np.linalg.lstsq(x, y)[0]


class System:
    """Least squares, equation by equation, on the periods from `first` in which every regressor exists."""

    def __init__(self, y, *regressors, first=None):
        self.x = pd.concat(regressors, axis=1).dropna().loc[first:]
        self.y = y.loc[self.x.index]
        self.fits = {name: OLS(self.y[name], self.x).fit() for name in y}
        self.coefficients = pd.DataFrame({name: fit.params for name, fit in self.fits.items()})
        self.residuals = unexplained(self.y, self.x)
        (self.n, self.m), self.k = self.x.shape, y.shape[1]
        self.covariance = self.residuals.T @ self.residuals / (self.n - self.m)

    def rows(self, digits=3):
        return {term: [coefficient(fit, term, digits) for fit in self.fits.values()] for term in self.x}

    def criteria(self, parameters):
        """The log-likelihood, then AIC, BIC and HQ per observation."""
        normal = stats.multivariate_normal(cov=self.residuals.T @ self.residuals / self.n)
        likelihood = normal.logpdf(self.residuals).sum()
        penalties = 2, np.log(self.n), 2 * np.log(np.log(self.n))
        return likelihood, *((-2 * likelihood + each * parameters) / self.n for each in penalties)

    def matrices(self, lags, prefix=""):
        """The coefficients of each lag of the series, one row an equation."""
        return [self.coefficients.loc[lags_of(self.y, [lag], prefix).columns].to_numpy().T for lag in lags]

    def _auxiliary(self, lags):
        past = [pd.DataFrame(self.residuals).shift(lag).fillna(0) for lag in lags]
        return unexplained(self.residuals, np.hstack([self.x, *past]))

    def lm(self, lag):
        gain = log_det(self.residuals) - log_det(self._auxiliary([lag]))
        return chi_squared((self.n - self.m - self.k - 0.5) * gain, self.k**2)

    def breusch_godfrey(self, h):
        u, e = self.residuals, self._auxiliary(range(1, h + 1))
        return chi_squared(self.n * (self.k - np.trace(np.linalg.solve(u.T @ u, e.T @ e))), h * self.k**2)

    def edgerton_shukur(self, h):
        k, df = self.k, h * self.k**2
        s = np.sqrt((k**4 * h**2 - 4) / (k**2 + k**2 * h**2 - 5))
        denominator = (self.n - self.m - k * h - (k - k * h + 1) / 2) * s - df / 2 + 1
        ratio = np.exp(log_det(self.residuals) - log_det(self._auxiliary(range(1, h + 1))))
        statistic = (ratio ** (1 / s) - 1) * denominator / df
        return Outcome(statistic, (df, int(denominator)), stats.f.sf(statistic, df, int(denominator)))

    def portmanteau(self, h, fitted, adjusted=False):
        u, n = self.residuals, self.n
        inverse, total = np.linalg.inv(u.T @ u / n), 0
        for lag in range(1, h + 1):
            c = u[lag:].T @ u[:-lag] / n
            total += np.trace(c.T @ inverse @ c @ inverse) * (n**2 / (n - lag) if adjusted else n)
        return chi_squared(total, self.k**2 * h - fitted)

    def arch(self, q):
        u = self.residuals - self.residuals.mean(axis=0)
        products = np.array([np.outer(row, row)[np.tril_indices(self.k)] for row in u])
        past = [products[q - lag : -lag] for lag in range(1, q + 1)]
        e = unexplained(products[q:], np.column_stack([np.ones(self.n - q), *past]))
        width, centred = products.shape[1], products[q:] - products[q:].mean(axis=0)
        statistic = len(e) * (width - np.trace(np.linalg.solve(centred.T @ centred, e.T @ e)))
        return chi_squared(statistic, q * width**2)

    def normality(self):
        """Jarque-Bera, and its parts for skewness and kurtosis."""
        u = self.residuals - self.residuals.mean(axis=0)
        white = np.linalg.solve(np.linalg.cholesky(u.T @ u / self.n), u.T).T
        skew = self.n * np.sum(stats.skew(white) ** 2) / 6
        kurtosis = self.n * np.sum(stats.kurtosis(white) ** 2) / 24
        return chi_squared(skew + kurtosis, 2 * self.k), *(chi_squared(x, self.k) for x in (skew, kurtosis))


def var(levels, lags, *others, first=None):
    return System(levels, lags_of(levels, range(1, lags + 1)), *others, first=first)


class Vecm(System):
    """Johansen's eigenvalue problem, then least squares given β. `inside` enters the relations alone."""

    def __init__(self, levels, diff_lags, rank, inside=(), outside=(), first=None):
        changes, self.rank, self.diff_lags = levels.diff(), rank, diff_lags
        long = pd.concat([levels.shift().rename(columns=LABELS), *inside], axis=1)
        short = pd.concat([lags_of(changes, range(1, diff_lags + 1), "Δ "), *outside], axis=1)
        used = pd.concat([long, short], axis=1).dropna().loc[first:].index
        self.r0, self.r1 = (unexplained(each.loc[used], short.loc[used]) for each in (changes, long))
        values, vectors = canonical(self.r0, self.r1)
        self.eigenvalues = values[: levels.shape[1]]
        self.max_eigen = -len(used) * np.log(1 - self.eigenvalues)
        self.trace = self.max_eigen[::-1].cumsum()[::-1]
        self.beta = pd.DataFrame(vectors[:, :rank] @ np.linalg.inv(vectors[:rank, :rank]), long.columns)
        gaps = (long @ self.beta).rename(columns=lambda at: f"Relation {at + 1} (t − 1)")
        super().__init__(changes, gaps, short, first=used[0])
        self.alpha = self.coefficients.to_numpy()[:rank].T
        self.parameters = self.m * self.k + (len(self.beta) - rank) * rank

    def beta_std_errors(self):
        """Of the rows that the normalisation leaves free."""
        free = self.r1[:, self.rank :]
        precision = self.alpha.T @ np.linalg.solve(self.covariance, self.alpha)
        return np.sqrt(np.outer(np.diag(np.linalg.inv(free.T @ free)), np.diag(np.linalg.inv(precision))))

    def weak_exogeneity(self, at):
        """The same problem for the other series, given this one's change."""
        own, others = self.r0[:, [at]], np.delete(self.r0, at, axis=1)
        restricted, _ = canonical(unexplained(others, own), unexplained(self.r1, own))
        ratios = (1 - restricted[: self.rank]) / (1 - self.eigenvalues[: self.rank])
        return chi_squared(self.n * np.log(ratios).sum(), self.rank)

    def in_levels(self):
        """A(1) = I + αβ' + Γ(1), A(i) = Γ(i) − Γ(i − 1), and the last is −Γ(k)."""
        impact = np.eye(self.k) + self.alpha @ self.beta.to_numpy()[: self.k].T
        gammas = [-impact, *self.matrices(range(1, self.diff_lags + 1), "Δ "), 0 * impact]
        return list(np.diff(gammas, axis=0))


def canonical(r0, r1):
    """Squared canonical correlations, from the largest, and their vectors."""
    values, vectors = linalg.eigh(r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1), r1.T @ r1)
    return values[::-1], vectors[:, ::-1]


def companion(matrices):
    k = len(matrices[0])
    return np.vstack([np.hstack(matrices), np.eye(k * (len(matrices) - 1), k * len(matrices))])


def roots(matrices):
    """From the largest modulus, with the upper root of a pair first."""
    values = np.linalg.eigvals(companion(matrices))
    return np.array(sorted(values, key=lambda root: (-round(abs(root), 9), -root.imag)))


def moving_average(matrices, horizon):
    """Φ(0) to Φ(horizon)."""
    k = len(matrices[0])
    return np.array([np.linalg.matrix_power(companion(matrices), h)[:k, :k] for h in range(horizon + 1)])
