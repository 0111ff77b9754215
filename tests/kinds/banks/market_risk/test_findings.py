"""Each finding just past its threshold, with its numbers, and absent just before it."""

import numpy as np
import pytest

from tests.kinds.banks.market_risk.cases import BANKS, FACTORS, PHI, PRICES, QUOTES, run
from tests.kinds.banks.shared.nelson_siegel import yields_of
from tests.kinds.banks.shared.variants import messages
from tests.reader import Report


def said(code, changes=None, **frames):
    return " ".join(messages(run(changes, **frames), "market", code))


def currency(shock):
    return {"shocks": {"fall": {"exchange_rate": shock}}}


def test_a_band_whose_midpoint_is_beyond_the_longest_yield():
    assert not said("curve_extrapolated", {"bands.long": [24, 96]})
    message = said("curve_extrapolated", {"bands.long": [24, 97]})
    assert "The yields reach 60 months, so the curve is extrapolated to value long." in message


def test_a_currency_that_doubles():
    assert not said("growth_implausible", currency(0.99))
    assert "rises by 100%. The shock is a fraction: for 1%, write 0.01." in said(
        "growth_implausible", currency(1.0)
    )


def test_losses_above_a_banks_capital():
    # A rise of a half costs Birch 30.5 and Cedar 7. Alder gains, which is no ruin though it has no capital.
    def message(birch, cedar):
        return said("losses_exceed_capital", currency(0.5), banks=BANKS.assign(tier1=[-20, birch, cedar, 71]))

    assert not message(30.5, 7.1)
    assert message(30.4, 6.9).startswith("Under 'fall', market losses alone exceed the capital of 2 banks.")


def test_a_percentile_needs_one_whole_span_beyond_it():
    # A tenth of 70 changes is one span of 7 days. The highest percentile counts, but not the maximum.
    changes = {"shocks.currency.exchange_rate": {"percentile": 100}}
    assert not said("short_sample", changes, quotes=QUOTES.tail(77))
    message = said("short_sample", changes, quotes=QUOTES.tail(76))
    assert (
        "Percentile 90 of the exchange rate's moves rests on 69 overlapping changes, and needs at least 70."
        in message
    )


def test_changes_across_more_than_a_week_without_a_quote_are_left_out():
    # Quote 20 is a Monday's. Without the next four, a week passes; without five, eight days.
    assert not said("rows_dropped", quotes=QUOTES.drop(range(21, 25)))
    results = run(quotes=QUOTES.drop(range(21, 26)))
    assert (
        "leave out 7 changes of the exchange rate across more than 7 days"
        in messages(results, "market", "rows_dropped")[0]
    )
    moves = np.concatenate([np.abs(part[7:] / part[:-7] - 1) for part in (PRICES[:21], PRICES[26:])])
    assert (
        Report(results).row("market-losses", "Price of foreign currency, percent")[0]
        == f"{100 * np.percentile(moves, 90):.3f}"
    )


def test_only_the_days_of_the_sample_count_with_both_its_ends():
    results = run({"/data.quotes.sample": {"start": "2021-02", "end": "2021-04"}})
    assert "58 absolute changes over 7 working days, 2021-02-01 to 2021-04-30" in Report(results).transcript(
        "market"
    )


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        (
            {"quotes": QUOTES.assign(dollar=QUOTES.dollar.mask(QUOTES.index == 3, 0))},
            "dollar is 0 on 2021-01-07",
        ),
        ({"quotes": QUOTES.assign(dollar=1.11 ** np.arange(len(QUOTES)))}, "cannot fall by 108%"),
        ({"yields": yields_of(FACTORS, PHI).head(1)}, "those of 2021Q2, for which the step 'curve'"),
        ({"yields": yields_of(FACTORS, PHI).head(2)}, "at least three periods in a row"),
    ],
)
def test_prices_and_curves_that_cannot_serve_are_refused(frames, message):
    assert message in run(**frames).steps["market"].error


def test_the_curve_is_the_last_that_could_be_fitted_in_the_banks_quarter():
    yields = yields_of(FACTORS, PHI)
    yields.loc[3, ["m3", "m12"]] = np.nan
    assert "is that fitted for 2021-05." in Report(run(yields=yields)).transcript("market")
