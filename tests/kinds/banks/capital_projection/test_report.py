import pytest

from tests.kinds.banks.capital_projection.cases import STRESS, project, system
from tests.reader import Report


def printed(value, digits):
    return f"{value:,.{digits}f}".replace("-", "−")


def test_the_report_prints_the_accounts_that_were_worked_by_hand(snapshot):
    report, paths = Report(project()), [system(name) for name in STRESS]
    assert report.row("capital-headline", "Cumulative loss rate") == [
        "0.00",
        *(printed(100 * each.cumulative_loss_rate.iloc[-1], 2) for each in paths),
    ]
    assert report.row("capital-headline", "Leverage ratio") == [
        "8.73",
        *(printed(100 * each.leverage_ratio.iloc[-1], 2) for each in paths),
    ]
    assert report.row("capital-losses", "All loans") == [
        "1,000.0",
        *(
            cell
            for each in paths
            for cell in (printed(each.chargeoffs.sum(), 1), printed(each.chargeoffs.sum() / 10, 2))
        ),
    ]
    for label, column in {
        "Net charge-offs": "chargeoffs",
        "Other losses": "other_losses",
        "Tax": "tax",
        "Dividends": "dividends",
    }.items():
        assert report.row("capital-income", label) == [printed(-each[column].sum(), 1) for each in paths]
    assert report.row("capital-income", "Change in the allowance") == [
        printed(42 - each.allowance.iloc[-1], 1) for each in paths
    ]
    assert report.row("capital-income", "Capital, 2018Q2") == [
        printed(each.capital.iloc[-1], 1) for each in paths
    ]
    assert report.figure("capital-chargeoffs")[0]["Adverse"]["y"] == pytest.approx([4, 16, 12, 2])
    assert report.transcript("capital") == snapshot


def test_the_note_gives_the_rules_in_force():
    books = {name: {"chargeoff_rate": "stress"} for name in ("cards", "homes")}
    text = Report(
        project(portfolios=books, growth=0, allowance_periods=0, dividends="margin", retention=None)
    ).transcript("capital")
    assert "Provisions equal charge-offs. A profit is taxed at 25%, and dividends are margin a year." in text
    assert "The balance sheet is constant." in text
    assert "the charge-offs of the coming year. A profit" in Report(
        project(allowance_periods=None, release_above=None)
    ).transcript("capital")
