"""Panels for the GMM tests, and a short way to write a model on them."""

from functools import cache

import numpy as np
import pandas as pd

from estimation.maths.numerics.arrays import lagged
from estimation.maths.panel import gmm
from estimation.maths.panel.model import PanelData
from tests.support import DATA


@cache
def employment():
    frame = pd.read_csv(DATA / "uk_employment.csv")
    columns = {"n": "emp", "w": "wage", "k": "capital", "ys": "output"}
    return {
        name: np.log(frame.pivot(index="firm", columns="year", values=column).to_numpy())
        for name, column in columns.items()
    }


def simulated(seed, units=60, periods=8, missing=0.0):
    """y = 0.5 y(−1) + x + effect + error. z instruments x, and the model leaves out c, which is common."""
    generator = np.random.default_rng(seed)
    shape = (units, periods + 20)
    effect = generator.normal(size=units)
    z = generator.normal(size=shape)
    x = z + generator.normal(size=shape)
    y = np.zeros(shape)
    for period in range(1, shape[1]):
        y[:, period] = 0.5 * y[:, period - 1] + x[:, period] + effect + generator.normal(size=units)
    series = {"y": y, "x": x, "z": z, "c": np.tile(generator.normal(size=shape[1]), (units, 1))}
    entry = np.where(generator.random(units) < 4 * missing, generator.integers(periods, size=units), 0)
    absent = np.arange(periods) < entry[:, None]
    return {
        name: np.where(absent | (generator.random(absent.shape) < missing), np.nan, values[:, 20:])
        for name, values in series.items()
    }


def terms(series, text):
    """`y.1 x` is the first lag of y, and x."""
    parts = {term: term.partition(".") for term in text.split()}
    return {term: lagged(series[name], int(lag or 0)) for term, (name, _, lag) in parts.items()}


def arguments(series, formula, groups, iv="", **settings):
    dependent, right = formula.split(" ~ ")
    regressors = terms(series, right)
    units, periods = (tuple(map(str, range(size))) for size in series[dependent].shape)
    data = PanelData(
        units, periods, series[dependent], tuple(regressors), np.stack(list(regressors.values()), axis=2)
    )
    lags = [gmm.InstrumentGroup(name, series[name], tuple(range(a, b + 1))) for name, a, b in groups]
    standard = [gmm.StandardInstrument(*each) for each in terms(series, iv).items()]
    return data, lags, standard, gmm.Settings(**settings)


def fitted(*model, **settings):
    return gmm.fit(*arguments(*model, **settings))


def errors(fit):
    return np.sqrt(np.diag(fit.covariance))


def outcomes(fit):
    return {test.test: test for test in fit.tests} | dict(fit.difference_hansen)
