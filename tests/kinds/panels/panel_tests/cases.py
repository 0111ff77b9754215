"""Four simulated banks, and a spec that tests their series."""

import numpy as np

from tests.kinds.panels.shared.grids import rows_of
from tests.support import run_spec


def banks(units=4, periods=24):
    """y is a walk with a shared shock. x reverts, and B has it only from its fourth quarter."""
    random = np.random.default_rng(5)
    steps, x = random.normal(size=(2, units, periods))
    x[:, 1:] += 0.6 * x[:, :-1]
    x[1, :3] = np.nan
    return rows_of(y=(steps + 0.8 * random.normal(size=periods)).cumsum(axis=1), x=x)


def run(options, frame=None, significance=0.05):
    spec = f"""
        title: Pre-tests
        significance: {significance:.15f}
        data:
          banks: {{file: banks.csv, entity: bank, time: quarter, labels: {{y: Lending}}}}
        steps:
          pre: {{kind: panel_tests, {options}}}
    """
    return run_spec(spec, banks=banks() if frame is None else frame)


def series(name):
    return banks().set_index(["bank", "quarter"])[name]
