import numpy as np
import pandas as pd
import pytest

from estimation.errors import InputError
from estimation.report.publication import without_units
from tests.kinds.banks.capital_projection.cases import BANKS, OPTIONS, by_hand, project, system
from tests.kinds.timeseries.model_search.by_hand import economy
from tests.reader import Report
from tests.support import codes, quarters, table

THEIRS = pd.DataFrame(
    {
        "bank": ["All", "North", "South"],
        "quarter": "2017Q2",
        "loss": [0.05, 0.02, 0.09],
        "low": [0.11, 0.14, 0.06],
        "income": [30.0, 14, 16],
    }
)
FIGURES = {
    "Loss rate": {"ours": "cumulative_loss_rate", "theirs": "loss", "reason": "They see more."},
    "Lowest ratio": {"ours": "car", "take": "lowest", "theirs": "low"},
    "Revenue": {"ours": "net_revenue", "take": "sum", "theirs": "income"},
    "Cards": {"ours": "chargeoff_rate", "portfolio": "cards", "take": "highest", "theirs": "low"},
}


def outside(theirs=THEIRS, **options):
    step = {
        "kind": "comparison",
        "projection": "capital",
        "outside": "theirs",
        "total": "All",
        "label": "Supervisor",
        "scenarios": ["adverse"],
        "figures": FIGURES,
    }
    data = {"theirs": {"time": "quarter"} | ({"entity": "bank"} if "bank" in theirs else {})}
    return project(
        after={"beside": {key: value for key, value in (step | options).items() if value is not None}},
        data=data,
        frames={"theirs": theirs},
    )


def test_outside_figures_stand_beside_the_systems_and_each_banks(snapshot):
    results, ours = outside(), system("adverse")
    totals = table(results, "beside", "totals")
    expected = np.array([ours.cumulative_loss_rate.iloc[-1], ours.car.min(), ours.net_revenue.sum(), 0.16])
    assert totals.ours.to_numpy() == pytest.approx(expected)
    assert totals.difference.to_numpy() == pytest.approx(expected - [0.05, 0.11, 30, 0.11])
    gaps = np.array([by_hand(bank, "adverse").car.min() for bank in BANKS.bank]) - [0.14, 0.06]
    assert table(results, "beside", "units").query(
        "figure == 'Lowest ratio'"
    ).difference.to_numpy() == pytest.approx(gaps)
    assert (totals.mean_absolute_difference[1], list(totals.n_banks)) == (
        pytest.approx(abs(gaps).mean()),
        [2, 2, 2, 0],
    )
    report = Report(results)
    assert report.row("beside-totals", "Lowest ratio (%)")[:2] == [f"{100 * ours.car.min():.2f}", "11.00"]
    assert report.row("beside-totals", "Revenue")[:2] == [f"{ours.net_revenue.sum():.2f}", "30.00"]
    dots = report.figure("beside-banks")[1]["Adverse"]
    assert (dots["x"], dots["y"]) == (pytest.approx([14, 6]), pytest.approx(100 * gaps + [14, 6]))
    assert codes(results, "beside") == []
    assert report.transcript("beside") == snapshot
    assert "North" not in Report(
        without_units(results.model_copy(update={"withheld_units": ["North", "South"]}))
    ).transcript("beside")


def test_an_outside_path_is_summed_up_as_ours_is():
    theirs = pd.DataFrame({"quarter": quarters(6, "2017Q2"), "low": [0.0, 0.1, 0.2, 0.3, 0.6, 9]})
    figures = {"Mean": {"ours": "car", "take": "mean", "theirs": "low"}}
    totals = table(outside(theirs, total=None, figures=figures), "beside", "totals")
    assert (totals.ours[0], totals.theirs[0]) == pytest.approx((system("adverse").car.mean(), 0.3))
    assert "has no row for 2018Q2." in outside(theirs[:4], total=None, figures=figures).steps["beside"].error


def test_a_challenger_is_compared_under_every_scenario():
    ahead = {"scenarios": ["baseline", "adverse"], "horizon": 3}
    steps = {
        "fit": {"kind": "regression", "data": "macro", "formula": "y ~ lag(y, 1) + a"},
        "rival": {"kind": "regression", "data": "macro", "formula": "y ~ a"},
        "ours": {"kind": "forecast", "model": "fit", **ahead},
        "theirs": {"kind": "equation_system", "data": "macro", "equations": ["rival"], **ahead},
        "longer": {"kind": "forecast", "model": "rival", **ahead, "horizon": 4},
    }
    step = {
        "kind": "comparison",
        "projection": "ours",
        "challenger": "theirs",
        "figures": {"Sum": {"ours": "y", "take": "sum"}},
    }
    results = project(
        after=steps
        | {
            "beside": step,
            "unlike": step | {"challenger": "longer"},
            "other": step | {"figures": {"Z": {"ours": "z"}}},
        }
    )
    totals = table(results, "beside", "totals")
    assert totals.ours.to_numpy() == pytest.approx(
        table(results, "ours", "forecasts").groupby("scenario", sort=False)["mean"].sum().to_numpy()
    )
    slope, constant = np.polyfit(economy().a, economy().y, 1)
    assert totals.theirs.to_numpy() == pytest.approx([3 * constant, 3 * constant + 6 * slope])
    assert Report(results).table("beside-totals")[0] == ["", "This projection", "theirs", "Difference"]
    assert "project different periods" in results.steps["unlike"].error
    assert "projects no series 'z'" in results.steps["other"].error


def test_three_banks_have_a_correlation():
    banks = pd.concat([BANKS, BANKS[:1].assign(bank="West", loans_cards=250.0)])
    step = {
        "kind": "comparison",
        "projection": "capital",
        "challenger": "rival",
        "figures": {"Ratio": {"ours": "car"}},
    }
    results = project(after={"rival": OPTIONS | {"revenue_rate": 0.01}, "beside": step}, banks=banks)
    closing = [
        table(results, name, "banks").query("horizon == 4 and scenario == 'adverse'").car
        for name in ("capital", "rival")
    ]
    assert table(results, "beside", "totals").correlation[1] == pytest.approx(np.corrcoef(closing)[0, 1])
    assert Report(results).table("beside-totals")[-1][-1] == f"{np.corrcoef(closing)[0, 1]:.2f}"


def test_other_units_and_other_banks_give_warnings():
    results = outside(THEIRS.assign(loss=5.0).replace("South", "East"))
    assert codes(results, "beside") == ["banks_unmatched", "units_differ"]
    assert results.steps["beside"].findings[0].message.startswith("Only one side has East and South,")


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"scenarios": None}, "Outside figures are for one scenario. Name baseline or adverse"),
        ({"scenarios": ["advers"]}, "has no scenario 'advers'. Did you mean 'adverse'?"),
        ({"total": "Al"}, "has no unit 'Al'. Did you mean 'All'?"),
        ({"figures": {"A": {"ours": "cars", "theirs": "low"}}}, "has no figure 'cars'. Did you mean 'car'?"),
        (
            {"figures": {"A": {"ours": "loans", "portfolio": "card", "theirs": "low"}}},
            "has no portfolio 'card'. Did you mean 'cards'?",
        ),
    ],
)
def test_a_name_that_is_not_there_fails_the_step(options, error):
    assert error in outside(**options).steps["beside"].error


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"challenger": "capital"}, "Give exactly one of 'challenger' and 'outside'."),
        ({"figures": {"A": {"ours": "car"}}}, "'theirs' goes with 'outside'"),
        (
            {"figures": {"A": {"ours": "car", "theirs": "lows"}}},
            "The data set 'theirs' has no column or variable 'lows'.",
        ),
    ],
)
def test_a_fault_in_the_options_is_found_before_the_run(options, fault):
    with pytest.raises(InputError, match=fault):
        outside(**options)
