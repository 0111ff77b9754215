import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import codes, faults_of, run_spec, shown, table

HOLDERS = pd.DataFrame(
    {"holder": ["Abroad", "Bank"], "year": 2019, "bonds_short": [100.0, 300.0], "bonds_long": [200.0, 0.0]}
)


def spec(**options):
    given = {
        "bands": "{short: [12, 24], long: 48}",
        "curve": "{level: 0.05}",
        "sellers": "{Abroad: 0.5}",
        "vertices": "[1, 2, 4, 10]",
    }
    step = ", ".join(f"{key}: {value}" for key, value in (given | options).items())
    data = "holders: {file: holders.csv, entity: holder, time: year}"
    return f"title: Sale\ndata: {{{data}}}\nsteps:\n  sale: {{kind: fire_sale, {step}}}"


def test_a_sale_step_by_step():
    # The short band's midpoint is 1.5 years, so half goes to each of the first two vertices.
    results = run_spec(spec(), holders=HOLDERS)
    vertices, years = table(results, "sale", "vertices"), np.array([1, 2, 4])
    discount, sold = np.exp(-0.05 * years), np.array([0.125, 0.125, 0.5])
    assert_allclose(vertices.outstanding, 200 * discount)
    assert_allclose(vertices.share_sold, sold)
    assert_allclose(vertices.yield_after, np.exp(0.05 + 0.16 * sold / years) - 1)
    on_each = discount * (1 - np.exp(-0.16 * sold))
    losses = [[25, 25, 100] @ on_each, [150, 150, 0] @ on_each]
    assert_allclose(table(results, "sale", "holders").loss, losses)
    assert_allclose([table(results, "sale", "statistics").loss[0], vertices.loss.sum()], sum(losses))
    assert codes(results, "sale") == []
    assert shown(results, "sale-vertices")[1][:4] == ["1 year", "190.25", "12.50", "0.160"]


def test_alpha_follows_the_lowest_yields_up_to_the_holdings_date():
    yields = pd.DataFrame(
        {"year": [2018, 2019, 2020], "y1": [2, 5, 0.1], "y2": [6, 3, 0.1], "y4": [4, 7, 0.1]}
    )
    fitted = "  fitted: {kind: yield_curve, data: yields, maturities: {y1: 12, y2: 24, y4: 48}, phi: 0.94}"
    text = spec(curve="fitted", data="holders").replace(
        "data: {", "data: {yields: {file: y.csv, time: year}, "
    )
    results = run_spec(f"{text}\n{fitted}", holders=HOLDERS, yields=yields)
    assert_allclose(table(results, "sale", "vertices").alpha, [0.16, 0.24, 0.32])


@pytest.mark.parametrize(
    ("options", "code"),
    [({"alpha": 2}, "price_impact_implausible"), ({"vertices": "[1, 3]"}, "beyond_last_vertex")],
)
def test_doubtful_options_get_a_finding(options, code):
    assert codes(run_spec(spec(**options), holders=HOLDERS), "sale") == [code]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curve": "{level: -0.01}"}, "Give 'alpha'"),
        ({"sellers": "{Abraod: 1}"}, "Did you mean 'Abroad'?"),
        ({"cash_flows": "notes"}, "'notes_short'"),
    ],
)
def test_what_the_data_cannot_bear_is_refused(options, message):
    assert message in run_spec(spec(**options), holders=HOLDERS).steps["sale"].error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": "[0.1, 0.2]"}, "2 values for 4 vertices"),
        ({"alpha": 0.1, "haircut": 0.2}, "one of the two"),
        ({"vertices": "[2, 1]"}, "shortest to the longest"),
        ({"sellers": "{Abroad: 50}"}, "write 0.5"),
    ],
)
def test_options_that_conflict_are_refused(options, message):
    assert message in faults_of(spec(**options), holders=HOLDERS)[0]
