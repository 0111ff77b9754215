"""What a backtest tells its reader."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.validation.backtest.scoring import Score
from estimation.maths.validation.accuracy import covers_too_little
from estimation.steps.findings import TEST_NOT_APPLICABLE
from estimation.words import count, listing, percent

CRISIS_MISSED = FindingType(
    "crisis_missed",
    "The intervals hold under half of a held-out crisis.",
    upshot="Fitted only on data from before the held-out crisis, the model misses most of what then "
    "happened. It may understate a new crisis.",
    out_of_sample=True,
)
LOSES_TO_BENCHMARK = FindingType(
    "loses_to_benchmark",
    "A naive forecast does better than the model.",
    "Loses to a benchmark",
    upshot="Out of sample, a naive forecast was more accurate than the model.",
    out_of_sample=True,
)
OUTCOMES_NOT_FORECAST = FindingType(
    "outcomes_not_forecast", "A backtest leaves out outcomes with no forecast."
)
POOR_COVERAGE = FindingType(
    "poor_coverage",
    "A backtest's intervals hold too few outcomes.",
    upshot="In the backtest, outcomes fell outside the forecast intervals too often. The intervals "
    "understate the uncertainty.",
    out_of_sample=True,
)

BENCHMARK_NAMES = {"random_walk": "a random walk", "ar1": "an AR(1)"}


def backtest_findings(scores: Sequence[Score], significance: float) -> Iterator[Finding]:
    yield from _losses(scores, significance)
    yield from _coverage(scores, significance)
    untested = sorted({each.horizon for each in scores for name in BENCHMARK_NAMES if each.test(name).reason})
    if untested:
        reason = next(filter(None, (each.test(name).reason for each in scores for name in BENCHMARK_NAMES)))
        yield TEST_NOT_APPLICABLE.note(
            f"There is no Diebold-Mariano test at horizon {listing(untested)}: {reason}. Set an earlier "
            "'first_origin', or shorter 'horizons'."
        )


def unscored_findings(scores: Sequence[Score], where: str) -> Iterator[Finding]:
    outcomes = sum(int(np.isfinite(each.record.actual).sum()) for each in scores)
    lacking = [(each, np.isfinite(each.record.actual) & ~each.record.scored) for each in scores]
    if missing := sum(int(flags.sum()) for _, flags in lacking):
        units = scores[0].subject.dataset.units
        names = [
            units[unit] if units else each.series
            for each, flags in lacking
            for unit in np.flatnonzero(flags.any(axis=0))
        ]
        yield OUTCOMES_NOT_FORECAST.finding(
            f"{where}, {missing:,} of {count(outcomes, 'outcome')} had no forecast and are left out, for the "
            f"benchmarks too ({listing(dict.fromkeys(names), most=3)}). A forecast needs a history up to the "
            "origin, and a value of every term from then on.",
            is_warning=missing > outcomes / 10,
        )


def crisis_findings(scores: Sequence[Score], window: str) -> Iterator[Finding]:
    missed = [
        f"{each.accuracy.coverage:.0%} for {each.subject.name(each.series)}"
        for each in scores
        if each.accuracy and each.accuracy.coverage < 1 / 2
    ]
    if missed:
        yield CRISIS_MISSED.warning(
            f"Fitted before {window}, the model's intervals hold under half of that window's outcomes: "
            f"{listing(missed, most=3)}. Do not rely on it alone for a scenario of that severity."
        )


def _place(score: Score) -> str:
    return f"{score.subject.name(score.series)} at horizon {score.horizon}"


def _losses(scores: Sequence[Score], significance: float) -> Iterator[Finding]:
    """A warning if any loss is significant, and a note if all could be chance."""
    losses = []
    for each in scores:
        ratios = each.accuracy.rmse_ratios if each.accuracy else {}
        lost = [
            (
                each.test(name).rejects(significance),
                ratio,
                f"that of {BENCHMARK_NAMES[name]} for {_place(each)}",
            )
            for name, ratio in ratios.items()
            if ratio > 1 + 1e-9  # A model that is the benchmark differs from it by rounding.
        ]
        losses += [max(lost)] if lost else []
    if not losses:
        return
    significant = sum(is_significant for is_significant, _, _ in losses)
    worst = [f"{ratio:.2f} times {what}" for _, ratio, what in sorted(losses, reverse=True)[:2]]
    yield LOSES_TO_BENCHMARK.finding(
        f"A naive forecast does better in {len(losses)} of {count(len(scores), 'case')}, and significantly "
        f"so at {percent(significance)} in {significant or 'none'}. The model's RMSE is {listing(worst)}. "
        "Try fewer terms, and look for a break with a 'stability' step.",
        is_warning=significant > 0,
    )


def _coverage(scores: Sequence[Score], significance: float) -> Iterator[Finding]:
    poor = sorted(
        (each.accuracy.coverage, _place(each))
        for each in scores
        if each.accuracy and covers_too_little(each.accuracy, each.horizon, significance)
    )
    if poor:
        cases = listing((f"{coverage:.0%} for {place}" for coverage, place in poor), most=3)
        yield POOR_COVERAGE.warning(
            f"The {percent(1 - significance)} intervals hold too few outcomes: {cases}. They understate the "
            "risk; the backtest's RMSE is a better guide to the size of errors."
        )
