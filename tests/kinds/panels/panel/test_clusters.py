"""Errors clustered by groups of units, and the findings on errors that are too small."""

import re

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from estimation.errors import InputError
from tests.reader import Report
from tests.simulated import banks, panel, persistent
from tests.support import codes, run_steps, said, table


def countries(sizes=(5, 5, 5, 5, 5), years=20):
    random, country = np.random.default_rng(3), np.repeat(np.arange(len(sizes)), sizes)
    gdp, shock = random.normal(size=(2, len(sizes), years))[:, country]
    names = np.array([f"Land {each}" for each in country])[:, None]
    return panel(
        y=shock + random.normal(size=gdp.shape), gdp=gdp, x=random.normal(size=gdp.shape), country=names
    )


def fit(frame, estimators, formula="y ~ gdp + x", data=None):
    return run_steps(frame, data, s={"kind": "panel", "formula": formula, "estimators": estimators})


def row(results, estimator, term="gdp"):
    return table(results, "s", "coefficients").set_index(["estimator", "term"]).loc[estimator, term]


def test_pooled_errors_are_statsmodels():
    frame = countries().sample(frac=0.9, random_state=0)
    results = fit(frame, {"pols": {"cluster": "country"}, "fe": {"cluster": "country"}})
    options = {"cov_type": "cluster", "cov_kwds": {"groups": frame.country.factorize()[0]}, "use_t": True}
    within = frame[["y", "gdp", "x"]] - frame.groupby("bank")[["y", "gdp", "x"]].transform("mean")
    for name, data in (("pols", frame), ("fe", within)):
        theirs = smf.ols("y ~ gdp + x", data).fit(**options)
        assert row(results, name)[["std_error", "p_value"]].tolist() == pytest.approx(
            [theirs.bse.gdp, theirs.pvalues.gdp]
        )
    assert Report(results).row("s-estimates", "Clusters") == ["5", "5"]
    assert "errors clustered by country" in Report(results).transcript("s")


@pytest.mark.parametrize("method", ["mg", "amg", "ccemg"])
def test_a_mean_groups_error_is_that_of_its_equal_groups_means(method):
    results = fit(countries(), {method: {"cluster": "country"}})
    means = (
        table(results, "s", "unit_coefficients")
        .query("term == 'gdp'")
        .estimate.to_numpy()
        .reshape(5, 5)
        .mean(axis=1)
    )
    assert row(results, method)[["std_error", "p_value"]].tolist() == pytest.approx(
        [stats.sem(means), stats.ttest_1samp(means, 0).pvalue]
    )


@pytest.mark.parametrize("method", ["fe", "re", "dgmm", "sgmm", "mg", "ccep"])
def test_groups_of_copies_of_one_bank_count_as_that_bank(method):
    frame, formula = banks(size=30, years=12), "y ~ lag(y, 1) + x"
    twice = frame.loc[frame.index.repeat(2)].assign(
        group=lambda d: d.bank, bank=lambda d: d.bank + np.tile(["a", "b"], len(frame))
    )
    plain, grouped = (
        row(each, method, "x")
        for each in (fit(frame, [method], formula), fit(twice, {method: {"cluster": "group"}}, formula))
    )
    assert grouped[["estimate", "std_error"]].tolist() == pytest.approx(
        plain[["estimate", "std_error"]].tolist(), rel=0.01 if method in ("fe", "re") else 1e-7
    )


def test_a_shared_regressor_is_warned_of_until_the_errors_allow_for_it():
    estimators = {"fe": {}, "amg": {}, "dk": {"method": "fe", "bandwidth": 2}, "mg": {"cluster": "country"}}
    frame = countries().iloc[7:]
    frame.loc[30, "gdp"] = round(frame.gdp[30], 1)
    (text,) = said(fit(frame, estimators), "s", "shared_within_groups")
    assert text.startswith("warning: The 25 units have only 5 different series of gdp. In fe and amg, the")
    assert text.endswith("Set 'cluster: country' for each estimator.")
    assert "Add a column" in said(fit(frame.drop(columns="country"), ["fe"]), "s", "shared_within_groups")[0]
    assert (
        "ccemg"
        not in said(fit(frame, ["fe", "ccemg"]), "s", "cross_section_dependence")[0].split("Slopes")[1]
    )


def test_dummies_of_independent_banks_form_no_groups():
    frame = banks(size=30).assign(foreign=lambda d: d.index // 30 % 2)
    assert "shared_within_groups" not in codes(
        fit(frame, ["fe", "mg"], "y ~ lag(y, 1) + x + gdp + foreign:since(1995) + foreign:gdp"), "s"
    )


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ([2] * 14, "on 14 clusters."),
        ([2] * 15, ""),
        ([20] + [1] * 20, "21 clusters, which are so unequal that they count as 4."),
    ],
)
def test_few_or_unequal_groups_are_warned_of(sizes, words):
    found = said(fit(countries(sizes, 8), {"fe": {"cluster": "country"}}), "s", "few_clusters")
    assert [words in text for text in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cluster": "contry"}, "Did you mean 'country'?"),
        ({"cluster": "year"}, "'year' does not group the units: B00 has 1981 and 1982."),
        ({"cluster": "country", "covariance": "classical"}, "'cluster' sets the covariance."),
    ],
)
def test_a_bad_cluster_is_refused_before_the_run(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        fit(countries(), {"fe": options})


def test_one_group_and_a_bank_without_one_fail_their_estimator():
    frame = countries().assign(world=1.0, part=lambda d: d.country.where(d.bank != "B03"))
    results = fit(frame, {"fe": {}, "mg": {"cluster": "world"}, "pols": {"cluster": "part"}})
    assert "need at least 2 groups" in results.steps["s"].error
    assert "'part' is empty for B03" in results.steps["s"].error


def test_significance_that_a_persistent_shared_shock_explains_is_warned_of():
    def warned(seed, effect):
        random = np.random.default_rng(seed)
        gdp, shock = persistent(random.normal(size=(2, 40)), 0.85)
        results = fit(panel(y=effect * gdp + shock + random.normal(size=(8, 40)), gdp=gdp), ["fe"], "y ~ gdp")
        return row(results, "fe").p_value < 0.05, "std_errors_too_small" in codes(results, "s")

    rejects, is_warned = np.array([warned(seed, 0) for seed in range(30)]).T
    assert rejects.sum() >= 6
    assert (rejects & ~is_warned).sum() <= 3
    assert warned(0, 5) == (True, False)
