"""The options that depart from the paper, and the warnings that lead to them."""

import numpy as np
import pytest

from tests.kinds.banks.shared.small_banks import EARNINGS, banks, growing, path, stress
from tests.reader import Report
from tests.support import said, table

CRISIS = growing([0.25] * 4 + [-0.2] * 4)
TRIGGER = {"when": "growth(npl) > 0.05"}


def test_an_opening_loss_is_named_and_can_be_charged():
    frame = banks(ebt=[-100.0, 20])
    free = stress(EARNINGS, frame, adverse=growing(0))
    assert "the opening loss of Ash (100 a year)" in said(free, "stress", "opening_loss_free")[0]
    assert path(free, "capital")[-1] == 130
    charged = stress(EARNINGS | {"charge_opening_loss": True}, frame, adverse=growing(0))
    assert path(charged, "capital") == pytest.approx(130 - 25 * np.arange(9))
    assert path(charged, "capital", bank="Beech")[-1] == 130
    assert said(charged, "stress", "opening_loss_free") == []


def test_an_opening_loss_is_charged_only_while_it_lasts():
    # Halved NPLs release 15 and regain 0.45 of interest, which leaves a loss of 4.55 a year.
    results = stress(
        EARNINGS | {"charge_opening_loss": True}, banks(ebt=-20.0), 2, adverse=growing([-0.5, 0])
    )
    assert path(results, "capital") == pytest.approx([130, 130 - 4.55 / 4, 130 - 4.55 / 2])


@pytest.mark.parametrize(("period", "year"), [("2019", 1), ("2019Q4", 4), ("2019-12", 12)])
@pytest.mark.parametrize("months", [3, 12])
def test_one_scenario_gives_one_answer_on_any_calendar(period, year, months):
    paths = growing(1.5 ** (0.5 / year) - 1, 1.44 ** (0.5 / year) - 1)
    results = stress(EARNINGS | {"interest_months": months}, banks(period), 2 * year, adverse=paths)
    assert path(results, "earnings")[-1] == pytest.approx(20 - 15 + (0.04 * 440 - 0.12 * 15) * months / 12)
    assert table(results, "stress", "rules").interest_rate[0] == pytest.approx(0.12)
    assert said(results, "stress", "calendar_matters") == []
    assert bool(
        said(stress(EARNINGS, banks(period), 2 * year, adverse=paths), "stress", "calendar_matters")
    ) == (year != 4)


def test_a_buffer_without_a_size_turns_a_crisis_into_a_profit():
    results, borne = (
        stress(EARNINGS | {"dynamic_provisions": TRIGGER}, adverse=CRISIS),
        0.4 * 30 * (1.25**4 - 1),
    )
    assert path(results, "earnings")[-1] == pytest.approx(20 + borne)
    assert (
        f"and {2 * borne:.3g} of that is later released as profit"
        in said(results, "stress", "buffer_unlimited")[0]
    )
    assert said(results, "stress", "capital_ratio_flatters") == []


def test_a_buffer_runs_out_and_releases_refill_it_first():
    results = stress(EARNINGS | {"dynamic_provisions": TRIGGER | {"size": "0.01 * loans"}}, adverse=CRISIS)
    # NPLs rise by 7.5, 9.375 and 11.72, of which it bears two fifths up to 10. The first release is 14.65.
    assert path(results, "buffer_used") == pytest.approx([0, 3, 6.75, 10, 10, 0, 0, 0, 0], abs=1e-9)
    assert path(results, "earnings")[-1] == pytest.approx(20)
    assert said(results, "stress", "buffer_unlimited") == []
    assert "releases refill it first" in Report(results).transcript("stress")


def test_a_negative_size_is_refused():
    results = stress(EARNINGS | {"dynamic_provisions": TRIGGER | {"size": "-1"}}, adverse=CRISIS)
    assert "the buffer's 'size' is negative" in results.steps["stress"].error


def test_a_rate_is_needed_only_where_there_are_loans():
    step = EARNINGS | {
        "portfolios": EARNINGS["portfolios"] | {"cars": {"interest_rate": "earned / loans_cars", "margin": 0}}
    }
    paths = growing(0) | {"growth(npl_cars)": 1, "growth(loans_cars)": 0}
    frame = banks(loans=None, npl=None, loans_cars=[0.0, 100], npl_cars=[0.0, 2], earned=[0.0, 8])
    results = stress(step, frame, 1, adverse=paths)
    assert path(results, "earnings")[-1] == 20
    assert path(results, "earnings", bank="Beech")[-1] == pytest.approx(20 - 2 - 2 * 0.08 / 4)
    assert (
        "has no value"
        in stress(step, frame.assign(earned=[0, np.nan]), 1, adverse=paths).steps["stress"].error
    )


def test_a_constant_balance_sheet_keeps_each_npl_ratios_path():
    paths = growing(0.1, -0.05)
    moving, constant = (
        stress(EARNINGS | {"constant_balance_sheet": each}, adverse=paths) for each in (False, True)
    )
    assert path(constant, "npl_ratio") == pytest.approx(path(moving, "npl_ratio"))
    assert (set(path(constant, "loans")), set(path(constant, "rwa"))) == ({1000}, {1000})
