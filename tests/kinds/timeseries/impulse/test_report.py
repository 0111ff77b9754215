import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.kinds.timeseries.impulse.cases import HORIZONS, MULTIPLIERS, PATHS, THETA, bands, impulse
from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, dated
from tests.kinds.timeseries.shared.printed import figures, fixed, slugs
from tests.kinds.timeseries.shared.textbook import Vecm, constant, lags_of, moving_average
from tests.support import table


@pytest.fixture(scope="module")
def report():
    model = {"series": ["loans", "rate"], "lags": 2, "exog": "lag(oil, 1) + lag(oil, 3)"}
    data = {"variables": {"loans": "log(credit)"}}
    return impulse(model, data=data, horizon=7, draws=79, coverage=0.8, bands="percentile")


def test_as_printed(report, snapshot):
    assert report.transcript("shock") == snapshot


@pytest.mark.parametrize("name", PATHS)
def test_a_table_has_a_group_for_each_impulse_and_three_figures_of_each_series(report, name):
    paths, (lower, upper) = PATHS[name], bands(report, name)
    largest = np.abs(paths[HORIZONS]).max(axis=(0, 2))
    digits = [max(3, 2 - int(np.floor(np.log10(each)))) for each in largest]

    def cell(*at):
        value, low, high = (fixed(each[at], digits[at[1]]) for each in (paths, lower, upper))
        return f"{value} [{low}, {high}]" if paths[at] else value

    assert report.table(f"shock-{name}")[1:] == [
        [str(h), cell(h, 0, impulse), cell(h, 1, impulse)]
        for impulse in range(paths.shape[2])
        for h in HORIZONS
    ]


def test_variance_shares_are_percentages_that_count_the_impact_as_one_period_ahead(report):
    rows = []
    for response in (0, 1):
        for h in HORIZONS[1:]:
            parts = np.sum(THETA[:h, response] ** 2, axis=0)
            rows.append([str(h), *(fixed(100 * part / parts.sum(), 1) for part in parts)])
    assert report.table("shock-variance_shares")[1:] == rows


def test_responses_are_drawn_a_row_a_series_with_logarithms_in_percent(report):
    lower, upper = bands(report, "responses")
    for axes, (response, shock) in zip(report.figure("shock-responses"), np.ndindex(2, 2), strict=True):
        line, (band,) = axes.of_kind("line")[-1], axes.of_kind("band")
        assert line["x"] == band["x"] == list(range(8))
        expected = [(100, 1)[response] * each[:, response, shock] for each in (THETA, lower, upper)]
        assert_allclose([line["y"], band["lower"], band["upper"]], expected, atol=1e-9)


def test_multipliers_are_drawn_in_the_series_own_units(report):
    for axes, (response, lasts) in zip(report.figure("shock-multipliers"), np.ndindex(2, 2), strict=True):
        path = MULTIPLIERS[:, response, 0]
        assert_allclose(axes.of_kind("line")[-1]["y"], path.cumsum() if lasts else path, atol=1e-9)


def test_the_band_on_impact_is_about_that_of_a_standard_deviation():
    # An estimated standard deviation has the standard error σ / √(2T), and 80% lie within 1.28 of those.
    report = impulse(horizon=1, draws=999, significance=0.2)
    impact = table(report.results, "shock", "responses").iloc[0]
    assert impact.lower < impact.estimate < impact.upper
    assert impact.upper - impact.lower == pytest.approx(2 * 1.28 * impact.estimate / np.sqrt(122), rel=0.2)
    assert (
        "pointwise 80% bias-corrected bands, from 999 draws of a residual bootstrap (seed 7)."
        in report.transcript("shock")
    )


def test_a_vecm_responds_in_levels():
    report = impulse({"kind": "vecm", "series": SERIES, "exog": "lag(diff(oil), 1)"})
    fit = Vecm(ECONOMY[SERIES], 1, 1, [constant(ECONOMY)], [lags_of(ECONOMY[["oil"]].diff(), [1])])
    theta = moving_average(fit.in_levels(), 12) @ np.linalg.cholesky(fit.covariance)
    drawn = [axes.of_kind("line")[-1]["y"] for axes in report.figure("shock-responses")]
    assert_allclose(drawn, theta.reshape(13, 9).T, atol=1e-9)
    assert "in a difference is a lasting rise in its level." in figures(report)["shock-multipliers"].note
    assert "bands" not in report.transcript("shock")


def test_one_series_has_no_variance_shares():
    assert slugs(impulse(), "shock") == ["shock-responses"] * 2


@pytest.mark.parametrize(
    ("frequency", "horizon", "heading", "shown"),
    [
        ("Q", 5, "Quarters", [0, 1, 2, 3, 4, 5]),
        ("Q", 10, "Quarters", [0, 1, 2, 4, 6, 8, 10]),
        ("Q", 11, "Quarters", [0, 1, 4, 8, 11]),
        ("Q", 21, "Quarters", [0, 1, 8, 16, 21]),
        ("M", 20, "Months", [0, 1, 6, 12, 18, 20]),
        ("Y", 12, "Years", [0, 1, 5, 10, 12]),
    ],
)
def test_tables_pick_round_horizons_of_the_calendar(frequency, horizon, heading, shown):
    frame = dated({"rate": ECONOMY.rate.to_numpy()}, "1950-01", frequency)
    rows = impulse(frame=frame, horizon=horizon).table("shock-responses")
    assert [row[0] for row in rows] == [heading, *map(str, shown)]


@pytest.mark.parametrize(
    ("series", "units"),
    [
        ("log(credit / (rate + 1))", "percent"),
        ("log(credit) - log(rate)", "own units"),
        ("100 * log(credit)", "own units"),
    ],
)
def test_only_a_logarithm_as_a_whole_is_drawn_in_percent(series, units):
    (axes,) = impulse({"series": series}).figure("shock-responses")
    assert axes.words["y"].endswith(f"({units})")


def test_six_series_are_split_evenly_over_four_figures():
    noise = dated(dict(zip("abcdef", np.random.default_rng(0).normal(size=(6, 40)), strict=True)))
    assert slugs(impulse({"series": list("abcde")}, noise, horizon=2), "shock", "main") == ["shock-responses"]
    report = impulse({"series": list("abcdef")}, noise, horizon=2)
    assert [each.title for each in figures(report).values()][:4] == [
        f"Impulse responses ({at} of 4)" for at in (1, 2, 3, 4)
    ]
    panels = report.figure("shock-responses-2")
    assert [axes.title for axes in panels[:3]] == ["Shock to a", "Shock to b", "Shock to c"]
    assert [axes.words["y"][0] for axes in panels[::3]] == ["d", "e", "f"]
