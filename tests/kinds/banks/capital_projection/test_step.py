import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings, strategies

from estimation.maths.stress.capital_projection import AllowanceRule, Lines, OpeningBalances, project_capital
from estimation.maths.stress.ledger import Ledger
from tests.kinds.banks.capital_projection.cases import BANKS, STRESS, by_hand, project, system
from tests.kinds.timeseries.model_search import by_hand as searches
from tests.kinds.timeseries.model_search.by_hand import economy
from tests.support import codes, table


def rows(results, name, **keys):
    found = table(results, "capital", name).query("horizon > 0")
    return found[(found[list(keys)] == pd.Series(keys)).all(axis=1)]


@pytest.mark.parametrize("scenario", STRESS)
def test_every_line_of_every_bank_and_of_the_system(scenario):
    results = project()
    for bank in BANKS.bank:
        expected = by_hand(bank, scenario)
        assert rows(results, "banks", bank=bank, scenario=scenario)[
            expected.columns
        ].to_numpy() == pytest.approx(expected.to_numpy())
    expected = system(scenario)
    assert rows(results, "system", scenario=scenario)[expected.columns].to_numpy() == pytest.approx(
        expected.to_numpy()
    )
    cards = rows(results, "portfolios", scenario=scenario, portfolio="cards")
    assert cards.chargeoff_rate.to_numpy() == pytest.approx(2 * np.array(STRESS[scenario][:4]))
    assert cards.cumulative_loss_rate.to_numpy() == pytest.approx(
        np.cumsum(np.array(STRESS[scenario][:4]) / 2 * 1.03 ** np.arange(4))
    )
    bridge = table(results, "capital", "bridge").query("scenario == @scenario").value.to_numpy()
    assert bridge[:-1].sum() == pytest.approx(bridge[-1]) == expected.car.iloc[-1]


def test_a_fixed_dividend_is_cut_at_the_minimum_and_stops_under_it():
    results = project(dividends="capital / 2", retention=None)
    for scenario in STRESS:
        for bank, capital in zip(BANKS.bank, BANKS.capital, strict=True):
            expected = by_hand(bank, scenario, capital / 8).dividends
            assert rows(results, "banks", bank=bank, scenario=scenario).dividends.to_numpy() == pytest.approx(
                expected.to_numpy()
            )
    paid = rows(results, "banks", bank="North", scenario="adverse").dividends.tolist()
    assert paid[0] == 11.25
    strict = project(dividends="capital / 2", retention=None, minimum_car=0.2)
    assert not table(strict, "capital", "banks").dividends.any()
    assert any(0 < each < 11.25 for each in paid)


def test_the_defaults_are_a_constant_balance_sheet_and_a_years_cover():
    unset = dict.fromkeys(
        ["growth", "allowance_periods", "release_above", "tax_rate", "retention", "other_loss_rate"]
    )
    results = project(
        portfolios={"cards": {"chargeoff_rate": "stress"}, "homes": {"chargeoff_rate": 0}}, **unset
    )
    found = rows(results, "system", scenario="adverse")
    assert found.allowance.to_numpy() == pytest.approx(
        [16, 11, 8, 10]
    )  # The scenario's last rate is repeated.
    assert found[
        ["assets", "rwa", "tax", "dividends", "other_losses"]
    ].drop_duplicates().to_numpy().tolist() == [[1500, 1000, 0, 0, 0]]
    (note,) = (each for each in results.steps["capital"].findings if each.code == "allowance_extrapolated")
    assert note.message.startswith("The allowance looks ahead to 2019Q2, but the paths end in 2018Q4,")


def test_without_an_allowance_provisions_are_the_chargeoffs():
    banks = BANKS.drop(columns="allowance").assign(exposure=[1200.0, 800.0], market_risk=[1.0, 2.0])
    results = project(banks=banks, allowance_periods=0)
    found = rows(results, "system", scenario="adverse")
    assert found.provision_expense.to_numpy() == pytest.approx(system("adverse").chargeoffs.to_numpy())
    assert found.rwa.to_numpy() == pytest.approx(system("adverse").rwa.to_numpy() + 30)
    assert table(results, "capital", "system").leverage_ratio[0] == pytest.approx(131 / 2000)
    assert "need a column 'allowance'" in project(banks=banks).steps["capital"].error


FIT = {"kind": "regression", "data": "macro", "formula": "y ~ lag(y, 1) + a"}
AHEAD = {"scenarios": ["baseline", "adverse"], "horizon": 6}
BOOKS = {"cards": {"chargeoff_rate": "y / 100"}, "homes": {"chargeoff_rate": 0}}


@pytest.mark.parametrize("model", ["fit", "ahead", "solved"])
def test_a_line_can_come_from_a_regression_a_forecast_or_a_system(model):
    before = {
        "fit": FIT,
        "ahead": {"kind": "forecast", "model": "fit", **AHEAD},
        "solved": {"kind": "equation_system", "data": "macro", "equations": ["fit"], **AHEAD},
    }
    results, frame = project(before, models=[model], portfolios=BOOKS), economy()
    slopes = (
        sm.OLS(frame.y, sm.add_constant(pd.DataFrame({"lag": frame.y.shift(), "a": frame.a})), missing="drop")
        .fit()
        .params
    )
    path = [frame.y.iloc[-1]]
    for a in (1, 3, 2, 0):
        path.append(slopes @ [1, path[-1], a])
    assert rows(
        results, "portfolios", scenario="adverse", portfolio="cards"
    ).chargeoff_rate.to_numpy() == pytest.approx(np.array(path[1:]) / 100)
    assert "model_unused" not in codes(results, "capital")


def test_a_line_can_come_from_a_panel_by_bank():
    history = searches.banks(2, 70)[["bank", "quarter", "y", "d"]].rename(columns={"y": "risk", "d": "own"})
    banks = history.replace({"Bank 0": "North", "Bank 1": "South"}).merge(BANKS.drop(columns="quarter"))
    before = {
        "fit": FIT,
        "by_bank": {
            "kind": "panel",
            "data": "banks",
            "formula": "risk ~ lag(risk, 1) + y + own",
            "estimators": ["pols", "fe"],
        },
    }
    books = {"cards": {"chargeoff_rate": "exp(risk)"}, "homes": {"chargeoff_rate": 0}}
    models = ["fit", {"model": "by_bank", "estimator": "pols", "anchor": "first"}]
    after = {"ahead": {"kind": "forecast", "model": "fit", **AHEAD}}
    results = project(before, after, banks, models=models, portfolios=books, growth=0)
    b = table(results, "by_bank", "coefficients").query("estimator == 'pols'").estimate.to_numpy()
    y, own = (
        table(results, "ahead", "forecasts").query("scenario == 'adverse'")["mean"].to_numpy(),
        banks.query("bank == 'South'"),
    )
    last = own.risk.iloc[-1]
    first = (
        b @ [1, last, y[0], own.own.iloc[-1]]
        + last
        - b @ [1, own.risk.iloc[-2], economy().y.iloc[-1], own.own.iloc[-1]]
    )
    second = b @ [1, first, y[1], own.own.iloc[-1]]
    assert rows(results, "banks", bank="South", scenario="adverse").chargeoffs[
        :2
    ].to_numpy() == pytest.approx(300 * np.exp([first, second]) / 4)
    assert "model_unused" not in codes(results, "capital")
    assert "Nothing projects own and margin," in results.steps["capital"].findings[0].message


def test_a_rule_moves_a_banks_own_series():
    results = project(
        revenue_rate="margin",
        regressors={"margin": {"move_with": "stress"}},
        growth=0,
        portfolios={name: {"chargeoff_rate": 0} for name in ("cards", "homes")},
    )
    assert rows(results, "banks", bank="North", scenario="adverse").net_revenue.to_numpy() == pytest.approx(
        [7.5, 22.5, 17.5, 5]
    )
    assert "series_held" not in codes(results, "capital")


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (
            {"before": {"fit": FIT}, "models": ["fit"]},
            "model_unused",
            "No line uses y, so 'fit' has no effect.",
        ),
        ({"revenue_rate": 0.2}, "line_implausible", "a rate of revenue averages 20% a year"),
        ({"other_loss_rate": 0.16}, "line_implausible", "a rate of other losses averages 16% a year"),
        ({"growth": 0.3}, "growth_implausible", "assets change by up to 30% in one period"),
        (
            {"portfolios": {"cards": {"chargeoff_rate": -0.01}, "homes": {"chargeoff_rate": "stress"}}},
            "chargeoffs_negative",
            "the charge-offs of cards sum",
        ),
        (
            {},
            "allowance_released",
            "Under 'baseline', the allowance falls by "
            f"{1 - system('baseline').allowance.iloc[-1] / 42:.0%}, which adds "
            f"{(42 - system('baseline').allowance.iloc[-1]) / 131:.1%}",
        ),
        (
            {
                "revenue_rate": 0.02,
                "portfolios": {name: {"chargeoff_rate": 0.01} for name in ("cards", "homes")},
            },
            "scenario_without_effect",
            "'baseline' and 'adverse' give every bank the same results",
        ),
    ],
)
def test_what_could_mislead_gives_a_warning(options, code, words):
    finding = next(each for each in project(**options).steps["capital"].findings if each.code == code)
    assert finding.level == "warning"
    assert words in finding.message


def test_a_sound_projection_warns_of_nothing_else():
    assert codes(project(release_above=20), "capital") == ["series_held", "banks_under_minimum"]


@pytest.mark.parametrize(
    ("options", "error"),
    [
        (
            {"revenue_rate": "100 * margin"},
            "Under 'baseline', 'revenue_rate' (100 * margin) reaches 5. It is a fraction",
        ),
        ({"revenue_rate": "20 * margin"}, "reaches 1. It is a fraction"),
        ({"revenue_rate": "y / 100"}, "The scenario 'baseline' gives no value of y"),
        ({"banks": BANKS.assign(margin=[0.02, None])}, "has no value for South."),
        ({"horizon": 7}, "gives no value of"),
        ({"dividends": "0 - margin", "retention": None}, "is negative"),
        (
            {"before": {"fit": FIT, "again": FIT}, "models": ["fit", "again"]},
            "Both 'fit' and 'again' project y.",
        ),
        (
            {"before": {"fit": FIT}, "models": [{"model": "fit", "anchor": "first"}]},
            "'fit' is not a model of a panel.",
        ),
        (
            {"before": {"fit": FIT}, "models": ["fit"], "banks": BANKS.assign(y=1.0)},
            "'fit' projects the y of 'macro', but 'banks' has another y.",
        ),
        (
            {
                "before": {"fit": FIT | {"data": "other"}},
                "models": ["fit"],
                "data": {"other": {"time": "quarter"}},
                "frames": {"other": economy()},
            },
            "Add that to the 'join' of 'banks'.",
        ),
        (
            {
                "before": {"fit": FIT | {"data": "other"}},
                "models": ["fit"],
                "data": {"other": {"time": "quarter"}},
                "frames": {"other": economy(60)},
            },
            "the forecast of 'fit' starts in 2015Q1.",
        ),
        (
            {"before": {"sums": {"kind": "describe", "data": "macro", "series": ["y"]}}, "models": ["sums"]},
            "The step 'sums' cannot be used",
        ),
    ],
)
def test_bad_input_fails_the_step_with_its_cause(options, error):
    assert error in project(**options).steps["capital"].error


@settings(max_examples=60, deadline=None, derandomize=True)
@given(strategies.integers(0, 10**6), strategies.integers(0, 4), strategies.floats(0, 0.5))
def test_with_no_payout_larger_chargeoffs_never_leave_more_capital(seed, periods, tax):
    random = np.random.default_rng(seed)
    loans, zeros = random.uniform(0, 100, (2, 3)), np.zeros((3, 6 + periods))
    opening = OpeningBalances(
        loans, *np.full((3, 3), 300.0), np.zeros(3), random.uniform(0, 40, 3), random.uniform(0, 5, 3)
    )
    rates, extra = random.uniform(0, 0.02, (2, 2, *zeros.shape))

    def capital(chargeoffs):
        lines = Lines(chargeoffs, 0 * rates, zeros, zeros + 0.006, zeros)
        paths = project_capital(
            opening, lines, AllowanceRule(periods), Ledger(np.full(3, tax), np.ones(3)), 0.08, 6
        )
        return paths.accounts.amounts["capital"]

    assert (capital(rates + extra) <= capital(rates) + 1e-9).all()


@pytest.mark.parametrize(("release", "warns"), [(1.2, False), (1.4, True)])
def test_a_release_of_over_one_percent_of_capital_gives_a_warning(release, warns):
    books = {"cards": {"chargeoff_rate": 0.04}, "homes": {"chargeoff_rate": 0}}
    banks = BANKS.assign(allowance=[2 + release, 6])
    results = project(banks=banks, portfolios=books, growth=0, release_above=1)
    assert ("allowance_released" in codes(results, "capital")) == warns
