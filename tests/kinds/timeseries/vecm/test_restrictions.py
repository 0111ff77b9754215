import re

import pandas as pd
import pytest

from estimation.errors import InputError
from tests.reader import Report
from tests.simulated import DANISH
from tests.support import codes, run_steps, said, table

MONEY = {"kind": "vecm", "series": ["lrm", "lry", "ibo", "ide"], "draws": 199}


def test_the_same_restriction_written_otherwise_gives_the_same_model():
    ways = {"a": "lry = -lrm", "b": "2 * (lrm + lry) = 0", "c": "lrm / 4 = -0.25 * lry"}
    results = run_steps(
        DANISH, **{name: MONEY | {"restrict": each, "draws": 0} for name, each in ways.items()}
    )
    for name in "bc":
        pd.testing.assert_frame_equal(table(results, name, "beta"), table(results, "a", "beta"))


def test_it_is_the_model_of_the_combined_series_and_costs_its_likelihood():
    """With lry = −lrm and ibo = ide = 0 the relation is known but for its constant."""
    restrict = ["lry = -lrm", "ibo = 0", "ide = 0"]
    later = {
        "f": {"kind": "forecast", "model": "tied", "horizon": 1},
        "i": {"kind": "impulse", "model": "tied", "horizon": 2, "draws": 50},
    }
    results = run_steps(
        DANISH,
        free=MONEY | {"deterministic": "constant"},
        tied=MONEY | {"deterministic": "constant", "restrict": restrict},
        plain={
            "kind": "regression",
            "formula": "diff(lrm) ~ lag(lrm - lry, 1) + lag(diff(lrm), 1) + lag(diff(lry), 1) + "
            "lag(diff(ibo), 1) + lag(diff(ide), 1)",
        },
        one={"kind": "forecast", "model": "plain", "horizon": 1},
        breaks={"kind": "stability", "model": "tied", "draws": 199, "series": "lrm"},
        **later,
    )
    assert table(results, "tied", "beta").estimate.tolist() == pytest.approx([1, -1, 0, 0])
    assert "std_error" not in table(results, "tied", "beta")
    ours, theirs = (
        table(results, "tied", "coefficients").iloc[0],
        table(results, "plain", "coefficients").iloc[1],
    )
    assert [ours.estimate, ours.std_error] == pytest.approx([theirs.estimate, theirs.std_error])
    assert table(results, "f", "forecasts")["mean"][0] == pytest.approx(
        DANISH.lrm.iloc[-1] + table(results, "one", "forecasts")["mean"][0]
    )
    free, tied = (table(results, step, "statistics").iloc[0] for step in ("free", "tied"))
    test = table(results, "tied", "restrictions").iloc[0]
    assert [test.statistic, test.df] == pytest.approx(
        [2 * (free.log_likelihood - tied.log_likelihood), free.n_parameters - tied.n_parameters]
    )
    assert said(results, "tied", "restrictions_rejected")[0].startswith(
        "warning: The data reject lry = -lrm, ibo = 0 and ide = 0"
    )
    assert (
        table(results, "tied", "rank_tests").trace.tolist()
        == table(results, "free", "rank_tests").trace.tolist()
    )
    assert results.exit_status == 0


def test_standard_errors_and_the_report():
    """Johansen and Juselius's (1990) hypothesis. Tied coefficients share one standard error."""
    results = run_steps(
        DANISH,
        s=MONEY | {"seasonal": True, "restrict": ["lry = -lrm", "ide = -ibo"]},
        free=MONEY | {"seasonal": True},
    )
    beta, free = (table(results, step, "beta").set_index("term").std_error for step in ("s", "free"))
    assert beta.isna().tolist() == [True, True, False, False, False]
    assert beta.ibo == pytest.approx(beta.ide)
    assert beta.const < free.const / 10
    assert "restrictions_rejected" not in codes(results, "s")
    assert (
        "satisfy lry = -lrm and ide = -ibo. The likelihood-ratio test of that is χ²(2) = 0.93, with the "
        "p-value 0.629" in Report(results).transcript("s")
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"restrict": "lry"}, "is not an equation"),
        ({"restrict": "lry = -1"}, "write 'lry = -lrm'"),
        ({"restrict": "lyr = 0"}, "lyr is not a term of the relations. Did you mean 'lry'?"),
        ({"restrict": "lry * ibo = 0"}, "is not a term of the relations"),
        ({"restrict": ["ibo = ide", "ide = ibo"]}, "follows from the others"),
        ({"restrict": "lrm = 0"}, "cannot be solved for lrm."),
        ({"restrict": "lry = -lrm", "rank": 2}, "cannot be solved for lrm and lry."),
        ({"restrict": "ibo = 0", "rank": 0}, "no relation to restrict"),
    ],
)
def test_bad_restrictions_are_refused(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run_steps(DANISH, s=MONEY | options)
