"""Simulated panels for the tests of the pooled and mean-group estimators."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.panel_simulation import Design, simulate

LAG = "lag(y, 1)"
ALL_METHODS = "[pols, fe, dgmm, sgmm, mg, amg, amg_i, ccemg]"


def ragged(seed=0, units=12, periods=40, persistence=0.5):
    """Late entrants and holes; the terms are the lag (unless static), `own` and the common `macro`."""
    data = simulate(Design(units, periods, persistence, late_entrants=True), seed)
    return data.restricted(np.random.default_rng(seed).random((units, periods)) > 0.05)


def with_term(data, name, values):
    column = np.broadcast_to(values, data.dependent.shape)[..., None]
    return replace(
        data, terms=(*data.terms, name), regressors=np.concatenate([data.regressors, column], axis=2)
    )


def long(data):
    """One row a complete observation."""
    unit, period = np.nonzero(data.complete)
    columns = {
        "y": data.dependent[unit, period],
        **dict(zip(data.terms, data.regressors[unit, period].T, strict=True)),
    }
    return pd.DataFrame(columns, index=pd.MultiIndex.from_arrays([unit, period], names=["unit", "period"]))


def ols(regressors, outcome):
    return np.linalg.lstsq(np.asarray(regressors, dtype=float), np.asarray(outcome), rcond=None)[0]


def std_errors(fit):
    return np.sqrt(np.diag(fit.covariance))


def banks(data=None):
    """A panel as the rows of a file."""
    data = ragged(units=20) if data is None else data
    rows = long(data.with_terms(["own", "macro"])).reset_index()
    names = {"bank": np.array(data.units)[rows.unit], "year": np.array(data.periods, dtype=int)[rows.period]}
    return rows.assign(**names).drop(columns=["unit", "period"])


def panel_spec(estimators, formula="y ~ lag(y, 1) + own + macro", variables="{}"):
    return f"""
        format: 1
        title: Simulated banks
        data:
          banks:
            file: banks.csv
            entity: bank
            time: year
            variables: {variables}
            labels: {{macro: Growth}}
        steps:
          models:
            kind: panel
            formula: {formula}
            estimators: {estimators}
    """
