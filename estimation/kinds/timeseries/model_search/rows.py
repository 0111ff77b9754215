"""The tidy tables of a search."""

import math
from collections.abc import Sequence

import numpy as np

from estimation.maths.numerics.inference import coefficient
from estimation.maths.selection.average import Average
from estimation.maths.selection.search import SearchResult
from estimation.steps.base import Table, row, rows_of

BEST_MODELS = 5


def funnel_rows(result: SearchResult) -> Table:
    removed = np.array(list(result.removed.values()))
    return rows_of(
        rule=result.removed.keys(),
        removed=removed,
        remaining=result.n_admitted + removed.sum() - removed.cumsum(),
    )


def candidate_rows(result: SearchResult, terms: Sequence[str], keep: int) -> Table:
    for rank, candidate in enumerate(result.order[:keep], start=1):
        batch, at = result.locate(candidate)
        measures = {
            name: values[at] for name, values in batch.measures.items() if name != "constant_variance"
        }
        held = " + ".join(terms[column] for column in sorted(batch.columns[at]))
        yield {"rank": rank, "terms": held, "weight": result.weights[candidate], **measures}


def best_model_rows(average: Average, terms: Sequence[str]) -> Table:
    result = average.result
    for rank, candidate in enumerate(result.order[:BEST_MODELS], start=1):
        batch, at = result.locate(candidate)
        df = result.evidence.df(batch.columns.shape[1])
        found = [
            (terms[column], batch.slopes[at, place], batch.variances[at, place])
            for place, column in enumerate(batch.columns[at])
        ]
        if not result.plan.is_panel:
            constant = average.constants(batch.columns[at], batch.slopes[at])
            found.insert(0, ("const", constant, batch.measures["constant_variance"][at]))
        for term, estimate, variance in found:
            yield row(coefficient(term, estimate, math.sqrt(variance), df), rank=rank)


def coefficient_rows(average: Average, terms: Sequence[str]) -> Table:
    constant, std_error = average.constant
    rows = rows_of(
        term=terms, estimate=average.slopes, std_error=average.std_errors, probability=average.inclusion
    )
    return [{"term": "const", "estimate": constant, "std_error": std_error, "probability": 1.0}, *rows]
