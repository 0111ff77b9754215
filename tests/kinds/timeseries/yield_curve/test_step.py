import numpy as np
import pandas as pd
import pytest

from tests.support import DATA, codes, faults_of, run_spec, shown, table

YIELDS = pd.read_csv(DATA / "us_yields.csv")
MATURITIES = "{m3: 3, m6: 6, m12: 12, m24: 24, m36: 36, m60: 60, m84: 84, m120: 120}"


def spec(options="phi: 0.94", maturities=MATURITIES):
    return f"""
        title: Yields
        data: {{yields: {{time: month}}}}
        steps: {{curve: {{kind: yield_curve, maturities: {maturities}, {options}}}}}
    """


def test_factors_agree_with_r_and_the_tables_with_the_factors():
    results = run_spec(spec(), yields=YIELDS)
    factors = table(results, "curve", "factors").set_index("period")[["level", "slope", "curvature"]]
    # From least squares on equation 4 in R.
    assert list(factors.loc["2008-10"]) == pytest.approx([0.04583264321, -0.03624515809, -0.03500392133])
    summary = table(results, "curve", "summary").set_index("factor")
    shock = factors.slope - 0.94 * factors.slope.shift() - 0.06 * factors.curvature.shift()
    assert summary.shock_std["slope"] == pytest.approx(shock.std())
    assert list(summary["std"]) == pytest.approx(list(factors.std()))
    short = table(results, "curve", "stressed").query("months == 1").set_index("shock")["yield"]
    assert np.log1p(short["slope"]) - np.log1p(short["none"]) == pytest.approx(2 * shock.std())
    assert shown(results, "curve-factors")[1][:2] == ["Level (λ1)", f"{factors.level.mean():.4f}"]
    assert codes(results, "curve") == []


def test_a_chosen_phi_fits_better_than_its_neighbours_and_two_better_than_one():
    def statistics(options):
        return table(run_spec(spec(options), yields=YIELDS.tail(60)), "curve", "statistics").iloc[0]

    best = statistics("unit: percent")
    assert all(best.rmse < statistics(f"phi: {best.phi + step}").rmse for step in (-0.001, 0.001))
    assert statistics("loadings: balduzzi").rmse <= best.rmse * (1 + 1e-9)


def test_missing_maturities_are_reported_and_leave_other_periods_alone():
    whole, holed = YIELDS.head(12), YIELDS.head(12).copy()
    holed.loc[3, "m120"] = np.nan
    holed.iloc[6, 3:] = np.nan
    results = run_spec(spec(), yields=holed)
    factors, before = (
        table(results, "curve", "factors"),
        table(run_spec(spec(), yields=whole), "curve", "factors"),
    )
    assert codes(results, "curve") == ["rows_dropped", "maturities_missing"]
    assert list(factors.n_maturities[[3, 6]]) == [7, 0]
    pd.testing.assert_frame_equal(factors.drop([3, 6]), before.drop([3, 6]))


def test_one_period_gives_a_curve_but_no_shocks():
    results = run_spec(spec(), yields=YIELDS.tail(1))
    assert shown(results, "curve-factors")[1][2::3] == ["", ""]


def test_slips_of_unit_are_caught():
    fractions = YIELDS.head(5).set_index("month").div(100).reset_index()
    assert codes(run_spec(spec(), yields=fractions), "curve") == ["yield_unit_doubtful"]
    assert "yield_unit_doubtful" in codes(run_spec(spec("phi: 0.9, unit: fraction"), yields=YIELDS), "curve")
    assert (
        "m3 is -999 in 1990-01"
        in run_spec(spec(), yields=YIELDS.head(5).assign(m3=-999)).steps["curve"].error
    )


@pytest.mark.parametrize(
    ("options", "maturities", "message"),
    [
        ("phi: 0.9", "{m3: 3, m6: 6}", "at least three"),
        ("phi: 0.9", "{m3: 3, m6: 3, m12: 12}", "same number of months"),
        ("phi: 0.9, loadings: vasicek", MATURITIES, "two numbers"),
        ("phi: 1", MATURITIES, "below 1"),
    ],
)
def test_bad_options_are_refused(options, maturities, message):
    (fault,) = faults_of(spec(options, maturities), yields=YIELDS.head(5))
    assert message in fault
