import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit, logit

from tests.kinds.banks.npl_projection.cases import (
    BY_BANK,
    GDP,
    LENT,
    MACRO,
    PRIME,
    RATIOS,
    SCENARIOS,
    WEIGHTS,
    Y,
    frame,
    mean_group,
    note,
    pooled,
    run,
)
from tests.kinds.banks.shared.worked_accounts import messages, percents
from tests.reader import Report
from tests.support import codes, table


def found(code, *arguments, **options):
    return messages(run(*arguments, **options), "npl", code)


def with_root(root, banks):
    """These banks follow an equation with this root, all but exactly."""
    y = Y.copy()
    for t in range(2, 30):
        y[banks, t] = (
            -3 + root * (y[banks, t - 1] + 3) - 0.02 * (GDP[t] - 2) + 1e-7 * np.sin(t * t + Y[banks, t])
        )
    return y


def test_an_ordinary_projection_has_no_findings():
    assert codes(run({"scenarios": ["baseline"]}), "npl") == []


def test_one_banks_root_above_one():
    options = {"estimators": "mg", "coefficients": "unit"}
    assert found("explosive_banks", banks=frame(expit(with_root(0.998, [1]))), **options) == []
    y = with_root(1.002, [1])
    report = Report(run(banks=frame(expit(y)), **options))
    assert messages(report.results, "npl", "explosive_banks") == [
        f"Under 'mg', shocks never die out for 1 of 6 banks, with {WEIGHTS[1]:.1%} of loans: the largest "
        "root is 1.002. Such paths run away as the horizon grows. Set 'coefficients: mean', or keep the "
        "horizon short."
    ]
    effects = mean_group("mg", own=True, y=y).effects("gdp")
    persistence, _, *runs = report.row("npl-equations", "Birch")
    assert [persistence, *runs] == ["1.002†", *percents([effects[0, 1]], 4), ""]
    assert report.row("npl-effects", "GDP growth")[2:] == [*percents([effects[0] @ WEIGHTS], 4), "unstable"]
    assert np.isnan(report.figure("npl-effects")[0]["Long run"]["size"]).sum() == 1


def test_a_shared_root_above_one_calls_for_another_estimator_unless_other_terms_feed_back():
    banks = frame(expit(with_root(1.02, slice(None))))
    (message,) = found("explosive_banks", banks=banks)
    assert "6 of 6 banks, with 100.0% of loans: the largest root is 1.020." in message
    assert message.endswith("Use another estimator, or keep the horizon short.")
    assert found("explosive_banks", banks=banks, formula="y ~ lag(y, 1:2) + lag(n, 1) + gdp") == []


@pytest.mark.parametrize(("bound", "outwards"), [(0, 1), (1, -1)])
def test_a_ratio_is_cut_off_at_its_bounds(bound, outwards):
    fit = pooled(y=RATIOS)

    def values(gdp):
        return SCENARIOS["adverse"] | {"gdp": [2, 2, 2, gdp]}

    def at(gdp):
        changes = {"/data.banks.variables.y": "1 * n", "/scenarios.adverse.values": values(gdp)}
        return run(changes, ratio="n")

    edge = brentq(lambda gdp: (outwards * (fit.path(values(gdp))[:, -1] - bound)).min(), 2, outwards * 1000)
    assert messages(at(edge - outwards * 0.001), "npl", "ratio_clipped") == []
    beyond, closing = at(edge + outwards * 0.001), fit.path(values(edge + outwards * 0.001))[:, -1]
    (message,) = messages(beyond, "npl", "ratio_clipped")
    share = WEIGHTS[(outwards * closing).argmin()]
    assert f"below 0 or above 1 for 1 of 6 banks, with {share:.1%} of loans. It is cut off" in message
    ratios = table(beyond, "npl", "banks").query("scenario == 'adverse' and horizon == 4").npl_ratio
    assert ratios.tolist() == pytest.approx(closing.clip(0, 1).tolist(), abs=1e-10)


def test_only_scenarios_that_differ_in_nothing_the_model_reads_are_flagged():
    def twin(prime):
        values = SCENARIOS["adverse"] | {"prime": prime}
        return {"/scenarios.twin": {"data": "macro", "values": values}, "scenarios": [*SCENARIOS, "twin"]}

    # The lending rate enters with a lag, so that of the last period is never read.
    assert found("scenario_without_effect", twin([6.3, 7.4, 5.901, 5.3])) == []
    (message,) = found("scenario_without_effect", twin([6.3, 7.4, 5.9, 9.9]))
    assert message.startswith("The scenarios 'adverse' and 'twin' give every bank the same results")


def drifting(opening, closing):
    """Under `y ~ gdp`, Elm goes from `opening` to `closing` at once if GDP grows as it last did."""

    def built(level):
        y = Y.copy()
        y[3] = [*(Y[3, :-1] + level), logit(opening)]
        return y

    def reached(level):
        y = built(level)
        return y[3].mean() + np.polyfit(GDP, y.mean(axis=0), 1)[0] * (GDP[-1] - GDP.mean())

    return frame(expit(built(brentq(lambda level: reached(level) - logit(closing), -5, 5))))


@pytest.mark.parametrize(
    ("opening", "quiet", "loud"), [(0.04, 0.0799, 0.0801), (0.08, 0.0401, 0.0399), (0.003, 0.0129, 0.0131)]
)
def test_a_ratio_drifts_if_it_doubles_or_halves_and_moves_by_over_a_point(opening, quiet, loud):
    assert found("ratios_drift", banks=drifting(opening, quiet), formula="y ~ gdp") == []
    (message,) = found("ratios_drift", banks=drifting(opening, loud), formula="y ~ gdp")
    assert f"more than double or halve for 1 of 6 banks, with {WEIGHTS[3]:.1%} of loans, as it" in message


@pytest.mark.parametrize(("anchor", "warnings"), [("first", 1), ("always", 0)])
def test_only_a_lasting_anchor_stops_the_drift(anchor, warnings):
    assert len(found("ratios_drift", banks=drifting(0.2, 0.04), formula="y ~ gdp", anchor=anchor)) == warnings


def test_drift_is_judged_at_the_horizon_with_own_lags_running():
    def ratios(rise):
        y = Y.copy()
        y[3, -1] += rise
        return y

    def excess(rise):
        y = ratios(rise)
        before, now = (each - each.mean(axis=1, keepdims=True) for each in (y[:, :-1], y[:, 1:]))
        rho = (before * now).sum() / (before**2).sum()
        level = (y[3, 1:] - rho * y[3, :-1]).mean() / (1 - rho)
        return expit(y[3, -1]) - 2 * expit(level + rho**4 * (y[3, -1] - level))

    edge, options = brentq(excess, 0, 1.5), {"formula": "y ~ lag(y, 1)", "driver": ...}
    assert found("ratios_drift", banks=frame(expit(ratios(edge - 0.002))), **options) == []
    assert len(found("ratios_drift", banks=frame(expit(ratios(edge + 0.002))), **options)) == 1


@pytest.mark.parametrize("sign", [1, -1])
def test_a_held_shock_matters_once_it_decides_a_tenth_of_the_first_scenarios_ratio(sign):
    def shocked(size):
        return Y + size * (np.arange(30) == 29)

    def closing(size):
        fit = pooled(time_effects=True, y=shocked(size))
        return [fit.system("baseline", "none", level)[-1] for level in ("last", "mean")]

    def at(share, **options):
        size = brentq(lambda size: 1 - closing(size)[1] / closing(size)[0] - sign * share, -1, 1)
        model = {"formula": BY_BANK, "estimators": {"fe": {"time_effects": True}}, "driver": ...}
        return closing(size), found(
            "shared_shock_held", banks=frame(expit(shocked(size))), **model, **options
        )

    assert at(0.099)[1] == at(0.2, shared_shock="mean")[1] == []
    (held, at_mean), (message,) = at(0.101)
    assert f"under 'baseline' the system's ratio ends at {held:.2%}, against {at_mean:.2%} with" in message


def test_banks_without_loans_are_counted_and_left_out_of_the_mean():
    lent = LENT.copy()
    lent[[0, 3], -1], lent[5, -1] = 0, 0.5
    report = Report(run(banks=frame(lent=lent)))
    assert messages(report.results, "npl", "banks_without_loans") == [
        "The projection leaves out 2 banks with no such loans in 2019Q4."
    ]
    weights = lent[:, -1] / lent[:, -1].sum()
    assert report.row("npl-system", "Adverse") == percents(weights @ pooled().banks("adverse"), 3)
    assert report.row("npl-effects", "GDP growth") == percents(pooled().effects("gdp") @ weights, 4)
    assert "The ratios of 4 banks are weighted" in note(report, ("npl-system", "table"))


def test_a_bank_that_has_closed_is_named():
    (message,) = found("banks_left", banks=frame().drop(59))
    assert message.startswith(
        "The projection leaves out 1 bank with no row in 2019Q4: Birch (last in 2019Q3)."
    )


def test_own_slopes_leave_the_comparison_when_a_bank_is_too_young_for_them():
    # Six coefficients need eleven observations, and two more periods for the lags.
    assert found("estimator_left_out", banks=frame().drop(range(17)), estimators="mg") == []
    (message,) = found("estimator_left_out", banks=frame().drop(range(18)), estimators="mg")
    assert message.startswith("The comparison leaves out 'mg' with unit coefficients, which cannot project")


def test_observed_quarters_come_before_a_late_scenario():
    later = {"gdp": [0.7, -1.1], "prime": [5.6, 6.1]}
    macro = pd.concat([MACRO, pd.DataFrame({"quarter": ["2020Q1", "2020Q2"]} | later)])
    report = Report(run(macro=macro, scenarios="adverse"))
    joined = {name: later[name] + each[:2] for name, each in SCENARIOS["adverse"].items()}
    assert report.row("npl-system", "Adverse") == percents(pooled().system(joined), 3)
    (message,) = messages(report.results, "npl", "scenario_bridged")
    assert message.startswith("The banks' data end in 2019Q4, but a scenario starts in 2020Q3. For 2020Q1")
    assert "2020Q2 the banks are projected on the economy's observed values" in message


def test_an_early_scenario_stands_in_for_the_series_that_is_published_late():
    values = {
        "gdp": [GDP[-1], *SCENARIOS["adverse"]["gdp"]],
        "prime": [PRIME[-1] + 3, *SCENARIOS["adverse"]["prime"]],
    }
    early = {"/scenarios.adverse": {"data": "macro", "start": "2019Q4", "values": values}}
    report = Report(
        run(
            early, macro=MACRO.assign(gdp=[*GDP[:-1], np.nan]), formula="y ~ lag(gdp, 1)", scenarios="adverse"
        )
    )
    slope = np.polyfit(GDP[:-1], Y[:, 1:].mean(axis=0), 1)[0]
    path = Y[:, 1:].mean(axis=1)[:, None] + slope * (np.array(values["gdp"][:4]) - GDP[:-1].mean())
    assert report.row("npl-system", "Adverse")[1:] == percents(WEIGHTS @ expit(path), 3)
    (message,) = messages(report.results, "npl", "scenario_bridged")
    assert message.startswith(
        "The banks' data run to 2019Q4, beyond those of gdp. Within 2019Q4 the scenario"
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"loans": "0 * lent"}, "No bank has 0 * lent in 2019Q4."),
        ({"loans": "lent - 200"}, "'loans' (lent - 200) is negative in 2019Q4 for Hazel"),
        ({"regressors": {}}, "The regressor rate differs by bank, and nothing gives its future."),
        ({"ratio": f"n / {0.999 * RATIOS.max():.6f}"}, "reaches 1.001 in"),
    ],
)
def test_a_refusal_says_what_is_wrong(options, words):
    assert words in run(**options).steps["npl"].error
