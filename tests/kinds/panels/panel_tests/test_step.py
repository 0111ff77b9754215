"""The `panel_tests` step, from a spec to the report's tables."""

import numpy as np
import pandas as pd
import pytest

from tests.support import REFERENCE_DATA, codes, faults_of, run_spec, shown, table


def spec(options):
    return f"""
        title: Pre-tests
        data:
          banks: {{file: banks.csv, entity: bank, time: year, labels: {{y: Lending}}}}
        steps:
          pre: {{kind: panel_tests, {options}}}
    """


def banks(**series):
    units, periods = next(iter(series.values())).shape
    index = pd.MultiIndex.from_product([list("ABCDEFGH")[:units], range(2000, 2000 + periods)])
    columns = {name: values.ravel() for name, values in series.items()}
    return pd.DataFrame(columns, index.set_names(["bank", "year"])).reset_index()


def noise(units=6, periods=20):
    return np.random.default_rng(0).normal(size=(units, periods))


def message(results, code):
    (finding,) = (finding for finding in results.steps["pre"].findings if finding.code == code)
    return finding.message


def test_the_states_agree_with_plm_and_are_laid_out_a_series_a_row():
    states = pd.read_csv(REFERENCE_DATA / "us_states.csv")
    frame = states.assign(bank=states["state"], y=np.log(states["gsp"]))
    results = run_spec(spec("series: y, tests: [cips, cd]"), banks=frame)
    tests = table(results, "pre", "tests").set_index("test")
    # R plm 2.6-2: pcdtest and cipstest.
    assert tests.loc[["cd", "cips"], "statistic"].tolist() == pytest.approx([123.8835898, -0.9288763996])
    assert tests.loc[["cd", "cips"], "n_obs"].tolist() == [48 * 17, 48 * 15]
    headings, row = shown(results, "pre-tests")
    assert headings == ["Series", "CD", "Mean\ncorrelation", "CIPS"]
    assert row[:2] == ["Lending", "123.884*** [<0.001]"]
    assert row[3].startswith("−0.929 [")
    assert codes(results, "pre") == ["cross_section_dependence"]


def test_dependence_is_a_warning_when_only_tests_that_assume_none_are_run():
    values = noise() + 3 * noise(7)[-1]
    (finding,) = run_spec(spec("series: y, tests: [cd, ips]"), banks=banks(y=values)).steps["pre"].findings
    assert (finding.code, finding.level) == ("cross_section_dependence", "warning")
    assert "add cips" in finding.message


def test_short_and_constant_units_are_named_once_for_all_series():
    values = noise()
    values[0], values[1, 5:] = 2.0, np.nan
    results = run_spec(spec("series: [y, x], tests: ips"), banks=banks(y=values, x=2 * values))
    assert message(results, "units_dropped").startswith(
        "For y and x, 2 of 6 units are left out of IPS: A (it is constant) and B (it has 3 usable periods"
    )
    assert table(results, "pre", "tests")["n_groups"].tolist() == [4, 4]


def test_cips_keeps_a_barely_long_enough_unit_and_says_so():
    values = noise()
    values[0, 10:] = np.nan
    results = run_spec(spec("series: y, tests: cips"), banks=banks(y=values))
    assert "1 of 6 units for y" in message(results, "short_sample")


def test_a_series_common_to_all_units_gets_a_reason_in_place_of_a_number():
    results = run_spec(spec("series: y"), banks=banks(y=np.tile(noise(1), (6, 1))))
    assert table(results, "pre", "tests")["statistic"].isna().all()
    assert "same for every unit" in message(results, "test_not_applicable")
    assert shown(results, "pre-tests")[1] == ["Lending", "n/a", "", "n/a", "n/a", "n/a"]


def test_a_short_panel_keeps_its_cd_test_and_learns_the_length_it_needs():
    results = run_spec(spec("series: y, tests: [cd, ips]"), banks=banks(y=noise(periods=6)))
    assert table(results, "pre", "tests")["statistic"].notna().tolist() == [True, False]
    assert "10 consecutive periods" in message(results, "test_not_applicable")


def test_tests_that_disagree_are_reported():
    # One very stationary unit sways a combination of p-values more than it does a mean.
    values = noise(8, 80).cumsum(axis=1) + 0.5 * np.arange(80)
    values[0] = noise(1, 80)
    results = run_spec(spec("series: y, tests: [ips, fisher]"), banks=banks(y=values))
    assert "in y by Fisher but not IPS" in message(results, "unit_root_tests_disagree")


def test_an_unknown_test_is_refused():
    (fault,) = faults_of(spec("series: y, tests: [cisp]"), banks=banks(y=noise()))
    assert "cips" in fault
