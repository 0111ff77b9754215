import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.kinds.banks.npl_projection.cases import (
    BANKS,
    GDP,
    OBSERVED,
    PAST,
    PERIODS,
    RATIOS,
    SCENARIOS,
    WEIGHTS,
    mean_group,
    pooled,
    run,
)
from tests.kinds.banks.shared.driscoll_kraay import fit_common
from tests.kinds.banks.shared.worked_accounts import percents, printed, years
from tests.reader import Report
from tests.support import table

OWN, MEAN = mean_group("amg", own=True), mean_group("amg")
PATHS = {name.capitalize(): OWN.banks(name, "first") for name in SCENARIOS}
SYSTEM = {name: WEIGHTS @ each for name, each in PATHS.items()}
COMPARED = {"Within": pooled(), "AMG": MEAN, "AMG, own slopes (used)": OWN}


@pytest.fixture(scope="module")
def report():
    estimators = {"Within": {"method": "fe"}, "amg": {}}
    return Report(run(estimators=estimators, estimator="amg", coefficients="unit", anchor="first"))


def test_the_whole_report(report, snapshot):
    assert report.transcript("npl") == snapshot


def test_the_first_page_has_the_last_period_and_the_peak_on_the_way(report):
    assert 1 < SYSTEM["Adverse"].argmax() < 4
    assert report.table("npl-headline") == [
        ["", "2019Q4", "Baseline", "Adverse"],
        ["NPL ratio", *percents([OBSERVED.iloc[-1], *(each[-1] for each in SYSTEM.values())], 3)],
        ["Highest projected NPL ratio", "", *percents([each[1:].max() for each in SYSTEM.values()], 3)],
    ]


def test_the_systems_path_follows_six_years_of_history(report):
    rows = [[name, *percents(path, 3)] for name, path in SYSTEM.items()]
    assert report.table("npl-system") == [["Scenario", *PERIODS], *rows]
    (panel,) = report.figure("npl-paths")
    assert_allclose(
        [panel["Observed"]["x"], panel["Observed"]["y"]], [years(PAST[-24:]), 100 * OBSERVED.tail(24)]
    )
    for name, path in SYSTEM.items():
        assert_allclose([panel[name]["x"], panel[name]["y"]], [years(PERIODS), 100 * path])


def test_each_banks_path_and_their_mean(report):
    for panel, (name, paths) in zip(report.figure("npl-bank_paths"), PATHS.items(), strict=True):
        assert panel.title == name
        assert_allclose(
            [line["y"] for line in panel.marks],
            100 * np.vstack([paths[paths[:, -1].argsort()], SYSTEM[name]]),
        )
    ends = np.column_stack([RATIOS[:, -1], *(each[:, -1] for each in PATHS.values())])
    assert report.table("npl-banks")[1:] == [
        [bank, *percents(row, 3)] for bank, row in zip(BANKS, ends, strict=True)
    ]


def test_the_spread_across_banks(report):
    for panel, paths in zip(report.figure("npl-spread"), PATHS.values(), strict=True):
        (outer, inner), (median,) = panel.of_kind("band"), panel.of_kind("line")
        found = [outer["lower"], inner["lower"], median["y"], inner["upper"], outer["upper"]]
        assert_allclose(found, np.percentile(100 * paths, [10, 25, 50, 75, 90], axis=0))


def test_the_systems_effects_with_mean_and_with_own_slopes(report):
    assert report.table("npl-effects")[1:] == [
        [label, *percents([*MEAN.effects(name) @ WEIGHTS, *OWN.effects(name) @ WEIGHTS], 4)]
        for name, label in (("rate", "Lending rate"), ("gdp", "GDP growth"))
    ]


def test_each_banks_effects_are_ranked_by_the_short_run(report):
    (panel,), effects = report.figure("npl-effects"), 100 * OWN.effects("gdp")
    order, names = effects[0].argsort(), np.array([*BANKS[:5], "Hazel Savings and…"])
    assert_allclose([panel["Short run"]["size"], panel["Long run"]["size"]], effects[:, order])
    assert list(panel.words["x ticks"].values()) == names[order].tolist()


def test_each_banks_equation(report):
    columns = zip(BANKS, OWN.persistence, OWN.residuals(), OWN.effects("gdp").T, strict=True)
    assert report.table("npl-equations")[1:] == [
        [bank, *printed([persistence, residual], 3), *percents(effects, 4)]
        for bank, persistence, residual, effects in columns
    ]
    roots = [np.abs(np.roots([1, *-own[:2]])).max() for own in OWN.slopes]
    assert_allclose(table(report.results, "npl", "equations").largest_root, roots)


def test_the_estimators_side_by_side(report):
    paths = {label: [fit.system(name, "first") for name in SCENARIOS] for label, fit in COMPARED.items()}
    assert report.table("npl-estimators")[1:] == [
        [label, *percents([value for path in both for value in (path[-1], path[1:].max())], 3)]
        for label, both in paths.items()
    ]
    for at, panel in enumerate(report.figure("npl-estimators")):
        for label, both in paths.items():
            assert_allclose(panel[label]["y"], 100 * both[at])
    assert table(report.results, "npl", "estimators").period.tolist() == PERIODS * 6


def test_the_pooled_curve_has_a_band_at_the_specs_level(report):
    estimates, covariance = fit_common(np.vander(GDP, 3), RATIOS)
    grid = np.linspace(GDP.min(), GDP.max(), 21)
    design = np.vander(grid, 3)
    curve, margin = design @ estimates, stats.norm.ppf(0.95) * np.diag(design @ covariance @ design.T) ** 0.5
    line, band = report.figure("npl-relationship")[0].marks
    assert_allclose([line["x"], line["y"]], [grid, 100 * curve])
    assert_allclose([band["lower"], band["upper"]], [100 * (curve - margin), 100 * (curve + margin)])


def test_each_banks_peak_and_own_curve(report):
    peaks, curves = report.figure("npl-heterogeneity")
    assert_allclose(peaks.marks[0]["x"], np.array(years(PAST))[RATIOS.argmax(axis=1)])
    assert_allclose(peaks.marks[0]["y"], 100 * RATIOS.max(axis=1))
    grid = np.linspace(GDP.min(), GDP.max(), 21)
    expected = sorted((np.polyval(np.polyfit(GDP, 100 * each, 2), grid) for each in RATIOS), key=sum)
    assert_allclose([line["y"] for line in curves.marks], expected)
