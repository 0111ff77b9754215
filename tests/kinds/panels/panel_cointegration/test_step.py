import numpy as np
import pytest

from estimation.maths.panel.cointegration import ErrorCorrectionSettings, westerlund
from estimation.maths.panel.model import PanelData
from tests.reader import Report
from tests.simulated import STATES, panel, persistent
from tests.support import codes, run_steps, said, table


def run(frame, **options):
    return run_steps(frame, s={"kind": "panel_cointegration", "series": ["y", "n"], "draws": 199, **options})


@pytest.mark.parametrize(
    ("options", "theirs"),
    [
        ({"deterministic": "none", "lags": 0}, [-0.8118988961, -1.3838278500, -4.8185974322, -0.6708305108]),
        ({}, [-0.7682842742]),
        ({"deterministic": "trend", "leads": 1}, [-1.6650838281]),
    ],
)
def test_the_statistics_are_those_of_the_package_westerlund(options, theirs):
    """Version 0.1.2. With lags or leads its long-run variances also use rows outside the regression."""
    ours = table(run(STATES, bandwidth=2, **options), "s", "tests").statistic
    assert ours[: len(theirs)].tolist() == pytest.approx(theirs)


def test_all_four_with_lags_a_trend_and_gaps_step_by_step():
    frame = STATES[STATES.bank < "G"].drop(index=[8, 40])
    parts = []
    for _, own in frame.groupby("bank"):
        own = own.set_index("year")[["y", "n"]].reindex(range(1970, 1987))
        d = own.diff()
        terms = d.assign(
            c=1.0, t=own.index, y1=own.y.shift(), n1=own.n.shift(), dy1=d.y.shift(), dn1=d.n.shift()
        ).dropna()
        if len(terms) < 12:
            continue
        dy, x = terms.y, terms.drop(columns="y")
        b = dict(zip(x, np.linalg.lstsq(x, dy)[0], strict=True))
        errors = dy - x @ np.array(list(b.values()))
        others = x.drop(columns="y1")
        squares = np.sum((x.y1 - others @ np.linalg.lstsq(others, x.y1)[0]) ** 2)

        def long_run(values, index=own.index):
            values = values.reindex(index, fill_value=0)
            return values @ values + np.nansum(values * values.shift())

        scale = np.sqrt(long_run(errors + b["n"] * x.n + b["dn1"] * x.dn1) / long_run(dy - dy.mean()))
        parts.append((b["y1"], squares, errors @ errors / (len(x) - 7), scale, len(x) - 7))
    alpha, squares, variance, scale, df = np.array(parts).T
    pooled = np.sum(alpha * squares / scale) / squares.sum()
    expected = [
        np.mean(alpha / np.sqrt(variance / squares)),
        np.mean(df * alpha / scale),
        pooled / np.sqrt(np.mean(variance / scale**2) / squares.sum()),
        df.mean() * pooled,
    ]
    results = run(frame, deterministic="trend", bandwidth=1)
    assert table(results, "s", "tests").statistic.tolist() == pytest.approx(expected, rel=1e-6)
    assert {"rows_dropped", "short_sample"} <= set(codes(results, "s"))


def test_the_bootstrap_keeps_its_size_when_banks_share_their_shocks():
    def p_values(seed):
        random = np.random.default_rng(seed)
        y, x = (random.normal(size=(2, 6, 30)) + 2 * random.normal(size=(2, 1, 30))).cumsum(axis=-1)
        data = PanelData(tuple("abcdef"), tuple(map(str, range(30))), y, ("x",), x[..., None])
        found = westerlund(data, ErrorCorrectionSettings(), 39, random)
        return (found.draws <= found.statistics).mean(axis=0)

    drawn = np.array([p_values(seed) for seed in range(400)])
    assert drawn.mean(axis=0) == pytest.approx([0.5] * 4, abs=0.08)
    assert (drawn < 0.1).mean(axis=0) == pytest.approx([0.1] * 4, abs=0.05)


def test_error_correction_is_found_and_its_absence_warned_of(snapshot):
    random = np.random.default_rng(0)
    n, other = random.normal(size=(2, 10, 40)).cumsum(axis=-1)
    frame = panel(y=n + persistent(random.normal(size=n.shape), 0.5), n=n, other=other)
    related, unrelated = run(frame), run(frame.assign(y=frame.other, n=frame.n[::-1].to_numpy()))
    assert table(related, "s", "tests").reject.all()
    assert table(related, "s", "units").adjustment.mean() == pytest.approx(-0.55, abs=0.1)
    assert codes(related, "s") == []
    assert (
        "no test finds that y returns to a long-run relation with n"
        in said(unrelated, "s", "cointegration_not_found")[0]
    )
    assert Report(related).transcript("s") == snapshot


def test_short_and_constant_banks_are_named_and_too_few_refused():
    frame = STATES[STATES.bank < "D"].iloc[8:].assign(n=lambda d: d.n.where(d.bank != "ARIZONA", 1.0))
    (text,) = said(run(frame), "s", "units_dropped")
    assert "ALABAMA (it has 7 usable periods and needs 11) and ARIZONA (its regression is collinear" in text
    assert "need 2 units with 17 usable periods" in run(frame, lags=4).steps["s"].error
