import numpy as np
import pytest
from scipy import stats

from tests.kinds.banks.capital_stress.cases import (
    COLUMNS,
    GROWTH,
    HISTORY,
    LINES,
    ONE_RATE,
    OPENING,
    SATELLITE,
    SCENARIOS,
    SHEETS,
    by_category,
    run,
    work_out,
)
from tests.kinds.banks.shared.worked_accounts import CAR, messages

BY_CATEGORY = {"category_shares": None, "credit_growth": 0}


def found(code, *arguments, **options):
    return messages(run(*arguments, **options), "capital", code)


def moving(firms=0.0, gdp=None):
    """NPLs of firms move in the second quarter, and back in the third."""
    paths = {"diff(n_firms)": [0, firms, -firms, 0], "diff(n_mortgage)": [0] * 4}
    return paths | {"gdp": gdp or [float(OPENING["gdp"][0, 0])] * 4}


@pytest.mark.parametrize(("quiet", "loud"), [(1.099, 1.101), (0.901, 0.899)])
def test_npls_that_differ_from_the_impaired_categories_by_over_a_tenth(quiet, loud):
    def scaled(factor):
        return SHEETS.assign(n_firms=factor * SHEETS.n_firms, n_mortgage=factor * SHEETS.n_mortgage)

    assert found("npl_definitions_differ", scaled(quiet), **BY_CATEGORY) == []
    (message,) = found("npl_definitions_differ", scaled(loud), **BY_CATEGORY)
    impaired = SHEETS.npl.sum() / SHEETS.loans.sum()
    assert (
        f"ratio of {loud * impaired:.2%}, but loans from special mention to loss are {impaired:.2%} of"
        in message
    )


def test_banks_with_an_empty_category_are_counted_once():
    banks = SHEETS.copy()
    for row, name in ((1, "loss"), (1, "doubtful"), (1, "special_mention"), (2, "loss")):
        banks.loc[row, "loans_substandard"] += banks.loc[row, f"loans_{name}"]
        banks.loc[row, [f"loans_{name}", f"provisions_{name}"]] = 0
    assert found("system_rate_used", banks, **BY_CATEGORY) == [
        "A loan category is empty at 2 banks, and takes the system's provisioning rate."
    ]


def test_a_category_that_no_bank_has_is_named():
    banks = SHEETS.assign(
        loans_loss=SHEETS.loans_loss + SHEETS.loans_doubtful, loans_doubtful=0, provisions_doubtful=0
    )
    assert "has loans_doubtful in 2019Q4" in run(banks, **BY_CATEGORY).steps["capital"].error


def test_shares_are_cut_once_substandard_loans_are_used_up():
    # With GDP where it was, only substandard loans can take a fall of NPLs.
    room = (SHEETS.loans_substandard / (SHEETS.loans - SHEETS.homes)).min()
    scenarios = {"within": moving(-0.99 * room), "beyond": moving(-1.01 * room)}
    (message,) = found("category_shares_cut", HISTORY, scenarios)
    assert "a negative share for 1 bank under 'beyond'. The shares" in message


def test_a_slope_must_be_significant_at_the_specs_level():
    # Elm's lending is made to follow GDP faintly, so that its p-value is a level that a spec can ask for.
    gdp = COLUMNS["gdp"][0, 1:]
    growth = GROWTH[3] + 0.0007 * gdp
    index, banks = np.cumprod([1, *(1 + growth)]), HISTORY.copy()
    banks.loc[banks.bank == "Elm", "loans"] = OPENING["loans"][3] * index / index[-1]
    level = int(1000 * stats.linregress(gdp, growth).pvalue) / 1000
    assert found("credit_growth_at_mean", banks, significance=level + 0.001) == []
    (message,) = found("credit_growth_at_mean", banks, significance=level)
    assert message.startswith(
        f"For 1 of 4 banks, credit growth is not related to gdp at the {100 * level:g}% level."
    )


def test_provisions_run_out_at_the_lowest_point_of_npls():
    released = 0.65 * 0.013 * (SHEETS.loans - SHEETS.homes)
    banks, options = SHEETS.assign(provisions=released * [1.001, 0.999, 0.999, 3]), ONE_RATE | BY_CATEGORY
    scenarios = {"mild": moving(-0.0129), "boom": moving(-0.013)}
    (message,) = found("provisions_exhausted", banks, scenarios, **options)
    assert message.startswith(
        "Under 'boom', falling NPLs would release more provisions than are held by 2 banks."
    )


def test_less_lending_flatters_in_the_periods_in_which_it_outweighs_the_losses():
    slump = SCENARIOS["baseline"] | {"gdp": [-0.5] * 4, "diff(n_firms)": [0.01, 0.01, 0, 0.1]}
    scenarios = {"adverse": slump, "baseline": SCENARIOS["baseline"] | {"gdp": [4.0] * 4}}
    worked = work_out(by_category, scenarios)
    own, mild = (worked.system(each, CAR) for each in worked.scenarios)
    at = int((own - mild).argmax())
    assert own[-1] < mild[-1]
    capital, (rwa, mild_rwa) = (
        worked.total("Adverse", "capital"),
        (worked.total(each, "rwa") for each in worked.scenarios),
    )
    (message,) = found("capital_ratio_flatters", HISTORY, scenarios)
    assert f"in {(own - mild > 0.0005).sum()} of 4 periods" in message
    assert (
        f"({own[at]:.2%} against {mild[at]:.2%}). The main cause is lower risk-weighted assets, worth "
        f"{100 * capital[at] * (1 / rwa[at] - 1 / mild_rwa[at]):.2f} points."
    ) in message


def test_a_higher_ratio_is_not_blamed_on_lending_that_is_the_same():
    # NPLs come and go under 'passing', which costs more than their small rise under 'lasting'.
    scenarios = {"passing": moving(0.09), "lasting": moving() | {"diff(n_firms)": [0, 0, 0, 0.001]}}
    results = run(SHEETS, scenarios, **ONE_RATE)
    passing, lasting = (
        row["car"] for row in results.steps["capital"].tables["system"] if row["horizon"] == 4
    )
    assert lasting > passing
    assert messages(results, "capital", "capital_ratio_flatters") == []


def test_portfolios_may_miss_the_total_by_half_a_percent():
    within, beyond = (
        run(SHEETS, npl={"ratio": "n_firms", "loans": f"{factor} * loans"}, risk_weights=None, **ONE_RATE)
        for factor in (0.9951, 0.9949)
    )
    assert within.steps["capital"].status == "ok"
    assert "do not add up to loans" in beyond.steps["capital"].error


def test_write_offs_may_be_four_times_npls_in_a_year():
    within, beyond = (run(SHEETS, writeoff_rate=rate, **ONE_RATE).steps["capital"] for rate in (4, 4.01))
    assert within.status == "ok"
    assert "'writeoff_rate' (4.01) is above 4" in beyond.error


def test_a_driver_that_would_take_away_all_loans_is_refused():
    wipeout = max((-1 - line.intercept) / line.slope for line in LINES[:3])
    within, beyond = (
        run(
            HISTORY,
            {"adverse": moving(gdp=[2, 2, 2, gdp])},
            category_shares=None,
            credit_growth=SATELLITE | {"floor": 0},
        )
        for gdp in (wipeout + 1, wipeout - 1)
    )
    assert within.steps["capital"].status == "ok"
    assert "Under 'adverse', loans fall by 100% or more" in beyond.steps["capital"].error
