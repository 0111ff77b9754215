"""Two small banks, whose projections can be worked out on paper."""

import pandas as pd

from tests.support import run_spec

BANKS = pd.DataFrame(
    {
        "bank": ["North", "South"],
        "quarter": ["2019Q4", "2019Q4"],
        "loans_firms": [1000.0, 400.0],
        "loans_mortgage": [200.0, 800.0],
        "npl_firms": [40.0, 20.0],
        "npl_mortgage": [10.0, 40.0],
        "assets": [2000.0, 1500.0],
        "ebt": [50.0, 10.0],
        "capital": [200.0, 100.0],
        "rwa": [1500.0, 1000.0],
        "market_risk": [9.0, 0.0],
    }
)

SHOCK = """
      growth(npl_firms): [0.5, 0.5, -0.2]
      growth(npl_mortgage): [0.25, 0.2, 0]
      growth(loans_firms): [0.1, 0, 0]
      growth(loans_mortgage): [0, -0.1, 0]
"""


def steady(npl, loans):
    """The same growth in both portfolios and in every period."""
    rates = {"npl": npl, "loans": loans}
    paths = (f"growth({stock}_{each}): {rates[stock]!r}" for stock in rates for each in ("firms", "mortgage"))
    return f"{{{', '.join(paths)}}}"


def stress(banks=BANKS, values=SHOCK, *, horizon=3, data="", scenario="", options="", steps="", rate=0.08):
    """Run the step `stress` under the scenario `adverse`. Each keyword adds to that part of the spec."""
    return run_spec(
        f"""
title: Two banks
data:
  banks: {{entity: bank, time: quarter, {data}}}
scenarios:
  adverse:
    horizon: {horizon}
    {scenario}
    values: {values}
steps:
  stress:
    kind: earnings_stress
    scenarios: adverse
    horizon: {horizon}
    portfolios:
      firms: {{interest_rate: {rate}, margin: 0.04}}
      mortgage: {{interest_rate: 0.04, margin: 0.02, provisioning_rate: 0.5}}
    {options}
  {steps}
""",
        banks=banks,
    )


def with_history(banks=BANKS, growth=1.0, periods=5):
    """The same banks in earlier quarters too, with every amount growing by this factor a quarter."""
    amounts = banks.select_dtypes("number")
    earlier = [
        banks.assign(quarter=str(pd.Period("2019Q4") - back), **(amounts / growth**back))
        for back in reversed(range(periods))
    ]
    return pd.concat(earlier, ignore_index=True)


def message(results, code, step="stress"):
    (found,) = [finding.message for finding in results.steps[step].findings if finding.code == code]
    return found
