"""Each finding just past its threshold, with its numbers, and absent just before it."""

import numpy as np
import pandas as pd
import pytest

from tests.kinds.timeseries.yield_curve.cases import MATURITIES, YIELDS, run
from tests.support import quarters

COLUMNS, MONTHS = list(MATURITIES), np.array(list(MATURITIES.values()))


def said(code, yields, **options):
    step = run(yields, **options).steps["curve"]
    assert step.status == "ok", step.error
    return " ".join(finding.message for finding in step.findings if finding.code == code)


def scaled(factor):
    return YIELDS.assign(**{name: factor * YIELDS[name] for name in COLUMNS})


def loadings(phi):
    slope = (1 - phi**MONTHS) / (1 - phi) / MONTHS
    return np.column_stack([np.ones(5), slope, slope - phi ** (MONTHS - 1)])


def written(log_yields):
    return pd.DataFrame(100 * np.expm1(log_yields), columns=COLUMNS).assign(date=quarters(len(log_yields)))


def test_percent_that_never_reach_a_quarter():
    assert not said("yield_unit_doubtful", scaled(0.251 / 5.31), phi=0.93)
    median = np.median(YIELDS[COLUMNS]) * 0.249 / 5.31
    message = said("yield_unit_doubtful", scaled(0.249 / 5.31), phi=0.93)
    assert (
        f"median is {median:.3g} and the largest is 0.249. If that is a slip, set 'unit: fraction'" in message
    )


def test_fractions_whose_median_is_above_one():
    median = np.median(YIELDS[COLUMNS])
    assert not said("yield_unit_doubtful", scaled(0.99 / median), phi=0.93, unit="fraction")
    message = said("yield_unit_doubtful", scaled(1.01 / median), phi=0.93, unit="fraction")
    assert "'unit: fraction', but their median is 1.01 " in message
    assert message.endswith("set 'unit: percent'.")


def test_curves_that_miss_by_over_fifty_basis_points():
    # What least squares leave of a dip at two years, in the second of three periods, is largest there.
    design, dip = loadings(0.93), -np.eye(5)[2]
    errors = np.outer([0.2, 1, -0.5], dip - design @ np.linalg.lstsq(design, dip)[0])

    def message(rmse):
        return said("poor_curve_fit", written(0.04 + rmse * errors / np.sqrt(np.mean(errors**2))), phi=0.93)

    assert not message(0.0049)
    assert "by 51 basis points (root mean square), most of all y2 in 2000Q2." in message(0.0051)


@pytest.mark.parametrize(("inside", "outside", "edge"), [(0.55, 0.4, "0.5"), (0.998, 0.9999, "0.999")])
def test_a_best_phi_at_the_edge_of_the_search(inside, outside, edge):
    def yields(phi):
        return written(np.array([[0.05, -0.03, 0.06], [0.04, 0.02, -0.07]]) @ loadings(phi).T)

    # The error has more than one valley, so a true φ beyond the edge need not make the edge the best.
    grid, curves = 1 - np.geomspace(0.5, 0.001, 400), np.log1p(yields(outside)[COLUMNS].T / 100)
    best = min(grid, key=lambda phi: np.linalg.lstsq(loadings(phi), curves)[1].sum())
    assert best == pytest.approx(float(edge))
    assert not said("phi_at_limit", yields(inside))
    assert said("phi_at_limit", yields(outside)).startswith(f"The best φ is {edge}, at the edge")
    assert not said("phi_at_limit", yields(outside), phi=float(edge))


def test_three_yields_give_a_curve_and_two_do_not():
    yields = YIELDS.copy()
    yields.loc[[1, 4], ["y1", "y5"]] = yields.loc[2, ["m3", "y1", "y5"]] = np.nan
    assert "no curve for 1 period with fewer than three yields: 2020Q4." in said(
        "rows_dropped", yields, phi=0.93
    )
    assert "missing in 2 periods (2020Q3 and 2021Q2)," in said("maturities_missing", yields, phi=0.93)
    assert "'show' asks for 2020Q4," in run(yields, phi=0.93, show="2020Q4").steps["curve"].error


def test_yields_that_give_no_curve_are_refused():
    yields = YIELDS.copy()
    yields.loc[:2, ["m3", "y1", "y2"]] = yields.loc[3:, ["y2", "y5", "y10"]] = np.nan
    yields.loc[0, ["y2", "y5"]] = [3.0, np.nan]
    assert "has yields at three maturities" in run(yields, phi=0.93).steps["curve"].error
    yields = YIELDS.copy()
    yields.loc[3, "y1"] = -100
    assert "y1 is -100 in 2021Q1" in run(yields, phi=0.93).steps["curve"].error
