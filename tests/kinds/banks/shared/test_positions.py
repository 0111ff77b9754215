import numpy as np
import pandas as pd
import pytest

from tests.kinds.banks.shared.support import BANKS, message, stress, with_history
from tests.support import run_spec, table


@pytest.mark.parametrize(
    ("banks", "expected"),
    [
        (BANKS.rename(columns={"capital": "capitol"}), ["column 'capital'", "'variables'", "'capitol'?"]),
        (BANKS.assign(ebt=[50, np.nan]), ["ebt has no value in 2019Q4 for South", "Fill it in"]),
        (BANKS.assign(loans_firms=[-5, 400]), ["loans_firms is negative in 2019Q4 for North (-5)"]),
        (BANKS.assign(npl_firms=[40, 500]), ["npl_firms is above loans_firms", "South (500 against 400)"]),
        (BANKS.assign(loans=[1200, 1300]), ["does not add up to loans", "South (1,200 against 1,300)"]),
        (BANKS.assign(npl=[4.2, 5.0]), ["npl_firms + npl_mortgage does not add up", "North", "South"]),
        (BANKS.assign(rwa=[0, 1000]), ["rwa is zero", "North", "'where'"]),
        (BANKS.assign(assets=[2, 1.5]), ["out of all proportion", "one unit"]),
        (
            BANKS.assign(rwa=[15.0, 10.0]),
            ["capital is out of all proportion to rwa", "North (200 against 15)"],
        ),
    ],
)
def test_a_bad_balance_sheet_is_refused_with_its_place_and_remedy(banks, expected):
    error = stress(banks).steps["stress"].error
    assert "the data set 'banks'" in error
    assert [part for part in expected if part not in error] == []


def test_a_rate_in_percent_is_refused():
    error = stress(BANKS.assign(lending=[0.08, 8]), rate="lending").steps["stress"].error
    assert "'portfolios.firms.interest_rate' (lending) is above 1 in 2019Q4 for South (8)" in error
    assert "divide it by 100" in error


@pytest.mark.parametrize("start", ["2019Q4", "2020Q2"])
def test_a_scenario_must_start_right_after_the_positions(start):
    error = stress(scenario=f"start: {start}").steps["stress"].error
    assert f"those of 2019Q4, but the scenario 'adverse' starts in {start}. Start it in 2020Q1" in error


def test_own_names_are_mapped_with_variables():
    mapped = stress(BANKS.rename(columns={"ebt": "profit"}), data="variables: {ebt: profit}")
    assert mapped.steps["stress"].tables == stress().steps["stress"].tables


def test_a_bank_that_has_left_is_reported_and_stays_in_the_history():
    gone = BANKS.head(1).assign(bank="Gone", quarter="2019Q3", capital=0.0)
    results = stress(pd.concat([with_history(), gone]))
    assert "1 bank with no row in 2019Q4: Gone (last in 2019Q3)" in message(results, "banks_left")
    assert table(results, "stress", "banks").equals(table(stress(), "stress", "banks"))
    assert table(results, "stress", "history").car.tolist()[-2:] == pytest.approx([300 / 4200, 300 / 2600])


def test_the_economys_series_is_not_taken_for_each_banks_and_the_file_is_named():
    spec = """
        title: Joined
        data:
          system: {file: simulated_system.csv, time: quarter}
          banks: {file: simulated_sectors.csv, entity: bank, time: quarter, join: system}
        scenarios:
          flat: {data: banks, horizon: 8, values: {growth(npl_consumer): 0, growth(loans_consumer): 0}}
        steps:
          stress:
            kind: earnings_stress
            data: banks
            scenarios: flat
            portfolios: {consumer: {interest_rate: 0, margin: 0}}
    """
    assert "a column 'assets', which simulated_sectors.csv" in run_spec(spec).steps["stress"].error
