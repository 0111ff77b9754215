"""Rejections in a VECM's tests that a short sample explains."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from estimation.kinds.timeseries.shared.findings import TEST_REJECTS_TOO_OFTEN
from estimation.maths.numerics.inference import HypothesisTest, coefficient
from estimation.maths.timeseries.rank_bootstrap import CROWDED, RankBootstrap
from estimation.maths.timeseries.vecm import Vecm, beta_std_errors, weak_exogeneity
from estimation.results import Finding
from estimation.steps.base import attempt_each
from estimation.words import count, listing, p_value_text

_DRAWS = 499


def doubtful_adjustment(fit: Vecm, significance: float) -> Iterator[Finding]:
    """Tests of weak exogeneity whose rejection does not survive a correction for the degrees of freedom."""
    share = 1 - (len(fit.terms) + len(fit.beta) - fit.rank) / len(fit.residuals)
    doubtful = [
        series
        for series, test in weak_exogeneity(fit).items()
        if test.rejects(significance)
        and not HypothesisTest.chi_squared(test.test, (test.statistic or 0) * share**2, fit.rank).rejects(
            significance
        )
    ]
    if doubtful and share < 1 - 2 * CROWDED:
        yield TEST_REJECTS_TOO_OFTEN.warning(
            f"Weak exogeneity is only narrowly rejected for {listing(doubtful)}. With {len(fit.residuals)} "
            f"observations for {count(len(fit.terms), 'regressor')} an equation, that test rejects too "
            "often. Treat the verdict as open."
        )


def doubtful_relations(fit: Vecm, bootstrap: RankBootstrap, significance: float) -> Iterator[Finding]:
    """The t ratios of β are far too large in a short sample, so each starred series is tested again."""
    std_errors, df, doubtful = beta_std_errors(fit), len(fit.residuals) - len(fit.terms), []
    brief = replace(bootstrap, draws=min(bootstrap.draws, _DRAWS))
    for position in range(fit.rank, len(fit.data.series)):
        pairs = zip(fit.beta[position], std_errors[position - fit.rank], strict=True)
        if any(coefficient("", *each, df).p_value < significance for each in pairs):
            found, _ = attempt_each([position], partial(brief.exclusion_p_value, fit))
            if found.get(position, 0) > significance:
                doubtful.append(f"{fit.data.series[position]} ({p_value_text(found[position])})")
    if doubtful:
        yield TEST_REJECTS_TOO_OFTEN.warning(
            "The standard errors of β are too small in this sample. Despite the stars, a bootstrap test "
            f"does not show that the relations need {listing(doubtful)}."
        )
