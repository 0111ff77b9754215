"""Panels as arrays of banks by quarters."""

from itertools import combinations
from string import ascii_uppercase

import numpy as np
import pandas as pd

from tests.support import quarters


def rows_of(**series):
    """The file: banks A, B and so on, from 2000Q1."""
    units, periods = np.broadcast_shapes(*(values.shape for values in series.values()))
    names = list(ascii_uppercase[:units]) if units <= 26 else [f"B{unit:03}" for unit in range(units)]
    index = pd.MultiIndex.from_product([names, quarters(periods)], names=["bank", "quarter"])
    columns = {name: np.broadcast_to(values, (units, periods)).ravel() for name, values in series.items()}
    return pd.DataFrame(columns, index).reset_index()


def pesaran_cd(values: pd.Series):
    """CD = Σ √Tᵢⱼ ρᵢⱼ / √pairs and the mean of ρᵢⱼ, from a series by bank and quarter."""
    wide = values.dropna().unstack("bank")
    pairs = [wide[list(pair)].dropna() for pair in combinations(wide, 2)]
    correlations = np.array([np.corrcoef(pair.T)[0, 1] for pair in pairs])
    return np.sqrt([len(pair) for pair in pairs]) @ correlations / np.sqrt(len(pairs)), correlations.mean()


def said(results, code):
    """Each finding with this code, as `level: message`."""
    return [f"{each.level}: {each.message}" for _, each in results.all_findings() if each.code == code]
