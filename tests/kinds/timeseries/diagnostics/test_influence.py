import numpy as np
import pytest
import statsmodels.formula.api as smf

from tests.reader import Report
from tests.simulated import yearly
from tests.support import run_steps, said, table

X, Z, NOISE = np.random.default_rng(0).normal(size=(3, 40))
CALM = yearly(y=X + NOISE, x=X, z=Z)


def diagnose(frame, formula="y ~ x + z"):
    return run_steps(
        frame, m={"kind": "regression", "formula": formula}, s={"kind": "diagnostics", "model": "m"}
    )


def test_the_measures_are_statsmodels():
    theirs, results = smf.ols("y ~ x + z", CALM).fit().get_influence(), diagnose(CALM)
    ours = table(results, "s", "influence")
    assert ours.leverage.tolist() == pytest.approx(theirs.hat_matrix_diag)
    assert ours.studentised_residual.tolist() == pytest.approx(theirs.resid_studentized_external)
    assert ours.cooks_distance.tolist() == pytest.approx(theirs.cooks_distance[0])
    largest = np.abs(theirs.dfbetas[:, 1:]).argmax(axis=1)
    assert ours.term.tolist() == ["xz"[at] for at in largest]
    assert ours.change_in_std_errors.tolist() == pytest.approx(-theirs.dfbetas[np.arange(40), 1 + largest])
    assert said(results, "s", "influential_period") == []


def test_one_period_that_makes_a_slope_is_named_until_it_has_a_dummy():
    frame = CALM.copy()
    frame.loc[19, ["y", "z"]] = 12, 6
    results = diagnose(frame)
    with_it, without = (smf.ols("y ~ x + z", each).fit().params.z for each in (frame, frame.drop(index=19)))
    assert said(results, "s", "influential_period")[0].startswith(
        f"warning: Without 1920, the coefficient of z moves from {with_it:.3g} to {without:.3g}"
    )
    assert Report(results).table("s-influence")[1][0] == "1920"
    dummied = diagnose(frame, "y ~ x + z + during(1920)")
    assert said(dummied, "s", "influential_period") == []
    assert table(dummied, "s", "influence").cooks_distance.isna().tolist() == [at == 19 for at in range(40)]
