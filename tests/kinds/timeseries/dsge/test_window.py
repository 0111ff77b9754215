import json

import numpy as np
import pytest

from estimation.maths.dsge.model import OBSERVABLES
from estimation.maths.dsge.parameters import PUBLISHED_MODE
from tests.kinds.timeseries.dsge.cases import GIVEN, economy, log_likelihood
from tests.support import run_spec, table


def test_the_likelihood_covers_the_window_and_the_forecast_starts_after_the_data():
    window = {"start": 2001, "end": 2005, "exclude": [{"start": "2003Q2", "end": "2003Q3"}]}
    model, ahead = GIVEN | {"kind": "dsge"}, {"kind": "forecast", "horizon": 2}
    steps = {
        "model": model | {"sample": window},
        "whole": model,
        "ours": ahead | {"model": "model"},
        "theirs": ahead | {"model": "whole"},
    }
    results, seen = (
        run_spec(
            json.dumps({"title": "T", "data": {"main": {"time": "quarter"}}, "steps": steps}),
            main=economy(30),
        ),
        economy(30)[4:24].copy(),
    )
    seen.loc[[13, 14], list(OBSERVABLES)] = np.nan
    assert table(results, "model", "fit").log_likelihood[0] == pytest.approx(
        log_likelihood(seen, PUBLISHED_MODE)
    )
    assert table(results, "model", "statistics").loc[0, ["first", "last", "n_obs"]].tolist() == [
        "2001Q1",
        "2005Q4",
        18,
    ]
    assert results.steps["ours"].tables["forecasts"] == results.steps["theirs"].tables["forecasts"]
