"""Specs for the tests of the VAR steps."""

import pandas as pd

from tests.support import quarters, run_spec

US = """\
format: 1
title: US
data:
  main:
    file: us_banking.csv
    time: quarter
    variables:
      gdp: log(real_gdp)
      money: log(m2 / cpi)
      credit: log(loans / cpi)
      oil: log(oil_price / cpi)
    labels: {gdp: GDP, money: M2, credit: Credit, oil: Oil}
steps:
"""
OWN = "format: 1\ntitle: Simulated\ndata:\n  main: {file: own.csv, time: period}\nsteps:\n"
MODEL = "model: {kind: var, series: [gdp, money, credit], lags: 2, exog: 'lag(oil, 1:2)'}"


def spec_of(*steps, heading=US):
    return heading + "".join(f"  {step}\n" for step in steps)


def on_us_data(*steps):
    return run_spec(spec_of(*steps))


def on_values(values, *steps, periods=None):
    """The columns of `values` are the series a, b, c, ..."""
    frame = pd.DataFrame(values, columns=list("abcdef")[: values.shape[1]])
    frame["period"] = periods or quarters(len(values))
    return run_spec(spec_of(*steps, heading=OWN), main=frame)


def message(results, step, code):
    (text,) = (finding.message for finding in results.steps[step].findings if finding.code == code)
    return text
