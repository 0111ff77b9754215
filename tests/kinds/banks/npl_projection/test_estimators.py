"""Every family of estimators, under every anchor and each level of the shared shock."""

import pytest
from numpy.testing import assert_allclose

from tests.kinds.banks.npl_projection.cases import (
    BY_BANK,
    SCENARIOS,
    WEIGHTS,
    Fit,
    mean_group,
    note,
    pooled,
    run,
)
from tests.kinds.banks.shared.worked_accounts import percents, printed
from tests.reader import Report
from tests.support import table

GMM = {"gmm": "lag(y, 2:4)", "iv": "lag(rate, 1) + gdp + lag(gdp, 1)", "steps": 1}
BY_PERIOD = {"formula": BY_BANK, "time_effects": True}
ESTIMATORS = {name: {} for name in ("pols", "fe", "mg", "amg", "amg_i", "ccemg")} | {
    "dgmm": GMM,
    "sgmm": GMM,
    "Two-way": {"method": "fe"} | BY_PERIOD,
    "By period": {"method": "pols"} | BY_PERIOD,
}
GROUPS = ["mg", "amg", "amg_i", "ccemg"]
ANCHORS = {
    "none": "Paths are not anchored on the last observation.",
    "first": "Each bank's last residual is added in the first projected period, and then fades.",
    "always": "Each bank's last residual is added in every projected period.",
}
RULE = "At each bank, “Lending rate” moves with “Prime rate”."


def fit_of(name, results):
    """GMM's slopes are the panel step's, which has its own tests. All else is fitted here."""
    if name in GROUPS:
        return mean_group(name)
    if name.endswith("gmm"):
        rows = table(results, "model", "coefficients").query("estimator == @name").set_index("term")
        return Fit(rows.estimate[["lag(y, 1)", "lag(y, 2)", "lag(rate, 1)", "gdp", "lag(gdp, 1)"]].to_numpy())
    return pooled(unit_effects=name in ("fe", "Two-way"), time_effects=name in ("Two-way", "By period"))


def heading(name):
    return name.upper().replace("_", "-") if name.islower() else name


def assert_banks(results, fit, *assumptions, **rule):
    found = table(results, "npl", "banks").pivot(
        index=["scenario", "bank"], columns="horizon", values="npl_ratio"
    )
    for name in SCENARIOS:
        assert_allclose(found.loc[name], fit.banks(name, *assumptions, **rule))


@pytest.mark.parametrize(
    ("anchor", "shared_shock"), [("none", "mean"), ("first", "last"), ("always", "last")]
)
def test_the_comparison_has_every_estimators_path(anchor, shared_shock):
    estimators = {
        name: each for name, each in ESTIMATORS.items() if (name, shared_shock) != ("By period", "mean")
    }
    report = Report(run(estimators=estimators, estimator="fe", anchor=anchor, shared_shock=shared_shock))
    for name in estimators:
        paths = [fit_of(name, report.results).system(each, anchor, shared_shock) for each in SCENARIOS]
        expected = percents([value for path in paths for value in (path[-1], path[1:].max())], 3)
        assert report.row("npl-estimators", heading(name) + " (used)" * (name == "fe")) == expected, name
    level = {"last": "last value", "mean": "mean"}[shared_shock]
    assert note(report, ("npl-estimators", "table")).endswith(
        f"The shock that banks share stays at its {level}. {ANCHORS[anchor]} {RULE}"
    )
    assert "shock" not in note(report, ("npl-system", "table"))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_each_estimator_alone(name):
    report = Report(run(estimators={name: ESTIMATORS[name]}, driver=...))
    fit = fit_of(name, report.results)
    assert_banks(report.results, fit)
    _, persistence, residuals, short, _ = zip(*report.table("npl-equations")[1:], strict=True)
    assert [each.rstrip("†") for each in persistence] == printed(fit.persistence, 3)
    assert list(residuals) == printed(fit.residuals(), 3)
    assert list(short) == percents(fit.effects("rate")[0], 4)
    assert report.row("npl-effects", "Lending rate")[:1] == percents([fit.effects("rate")[0] @ WEIGHTS], 4)
    effect = "one constant" if fit.one_constant else "each bank's own effect"
    shock = "The shock that banks share stays at its last value. " * (
        name not in ("pols", "fe", "mg", "dgmm", "sgmm")
    )
    assert note(report, ("npl-system", "table")).endswith(
        f"The estimator is {heading(name)}, with the same slopes for all banks and {effect}. "
        f"{shock}{ANCHORS['none']} {RULE}"
    )


@pytest.mark.parametrize(
    ("anchor", "shared_shock"), [("none", "last"), ("first", "mean"), ("always", "last")]
)
@pytest.mark.parametrize("name", GROUPS)
def test_each_banks_own_slopes_and_loadings(name, anchor, shared_shock):
    results = run(estimators=name, coefficients="unit", anchor=anchor, shared_shock=shared_shock)
    assert_banks(results, mean_group(name, own=True), anchor, shared_shock)


@pytest.mark.parametrize(
    ("rule", "written", "words"),
    [("last", "last", "stays at its last value"), ("follow", {"follow": "prime"}, "follows “Prime rate”")],
)
def test_a_rule_is_applied_and_stated_and_one_that_no_term_needs_is_not(rule, written, words):
    report = Report(run(regressors={"rate": written, "lent": "last"}))
    assert_banks(report.results, pooled(), rule=rule)
    assert note(report, ("npl-system", "table")).endswith(f"At each bank, “Lending rate” {words}.")
