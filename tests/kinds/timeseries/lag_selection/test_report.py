import numpy as np
import pytest

from tests.kinds.timeseries.lag_selection.cases import FITS, LR, OPTIONS, P_VALUES, select, starred
from tests.kinds.timeseries.shared.economy import SERIES, dated
from tests.kinds.timeseries.shared.printed import block, fixed
from tests.kinds.timeseries.shared.textbook import log_det
from tests.support import table


@pytest.fixture(scope="module")
def report():
    return select(**OPTIONS)


def test_as_printed(report, snapshot):
    assert report.transcript("lags") == snapshot


def test_every_order_is_fitted_on_one_sample_and_each_minimum_is_starred(report):
    fpe = [((fit.n + fit.m) / (fit.n - fit.m)) ** 3 * np.exp(log_det(fit.residuals)) for fit in FITS]
    likelihood, *criteria = np.transpose([fit.criteria(3 * fit.m) for fit in FITS])
    _, lr, errors, *shown = (
        [cell.rstrip("*") for cell in each[1:]] for each in zip(*report.table("lags-criteria"), strict=True)
    )
    assert lr == ["", *(fixed(each, 2) for each in LR)]
    assert errors == [f"{each:.2e}".replace("-", "−") for each in fpe]
    assert shown == [[fixed(each, 2) for each in column] for column in criteria]
    assert starred(report)[1:] == [np.argmin(each) for each in (fpe, *criteria)]
    stored = table(report.results, "lags", "criteria")
    assert list(stored.log_likelihood) == pytest.approx(likelihood)
    assert list(stored.lr_p[1:]) == pytest.approx(P_VALUES)


def test_white_noise_takes_no_lags_although_order_zero_has_no_lr_statistic():
    noise = dated(dict(zip(SERIES, np.random.default_rng(1).normal(size=(3, 80)), strict=True)))
    report = select(noise, trend="none", max_lags=2)
    assert report.row("lags-criteria", "0")[0] == "*"
    assert starred(report) == [0] * 5
    assert (
        "with no constant, all fitted on 2005Q4 to 2025Q1 (78 observations)"
        in block(report, "lags-criteria").note
    )


def test_by_default_the_lags_take_under_a_third_of_the_sample():
    assert select().table("lags-criteria")[-1][0] == str(62 // (3 * 3 + 1))
