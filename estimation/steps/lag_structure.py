"""What a formula's terms are lags of, however they are written.

`dy ~ lag(y, 1) + x`, with `dy: diff(y)`, has the dynamics and the effects of `y ~ lag(y, 1) + x`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from estimation.data.dataset import Dataset
from estimation.data.definitions import Definitions, columns_of
from estimation.maths.panel.effects import LagStructure
from estimation.spec.expressions import Expression, Formula
from estimation.spec.linear import ONE, LinearForm, as_lags_of, combined, linear_form
from estimation.spec.syntax import Apply, Node, spell, split_lag, walk

_Split = tuple[dict[int, float], LinearForm]
"""The weights of a series' lags in a term, and the rest of the term."""
_NONE = 1e-9


@dataclass(frozen=True)
class _Reader:
    """Reads expressions in terms of the dependent variable's own columns."""

    dataset: Dataset
    dependent: Expression
    definitions: Definitions

    @classmethod
    def of(cls, dataset: Dataset, dependent: Expression) -> "_Reader":
        return cls(dataset, dependent, Definitions(dataset, columns_of(dataset, dependent)))

    def form(self, expression: Expression) -> LinearForm:
        return _form(self.definitions.tree(expression))

    def own_lag(self, term: Expression) -> int | None:
        """Its lag, if it is a plain lag of the dependent variable."""
        (dependent, offset), (base, lag) = map(self.dataset.unlagged, (self.dependent, term))
        if base == dependent and lag > offset:
            return lag - offset
        form, own = (linear_form(self.definitions.tree(each)) for each in (term, self.dependent))
        shift = max((lag for _, lag in form), default=0) - max((lag for _, lag in own), default=0)
        return shift if shift > 0 and not combined([(form, 1.0, 0), (own, -1.0, shift)]) else None

    def own_lags_in(self, node: Node) -> Iterator[int]:
        """The lags at which a tree reads the dependent variable's data. A denominator is only a scale."""
        own, read = columns_of(self.dataset, self.dependent), self.definitions.columns(node)
        if own and read == own:
            yield split_lag(node)[1]
        elif own < read and isinstance(node, Apply):
            for operand in node.operands[:1] if node.operation == "/" else node.operands:
                yield from (lag + node.k * (node.operation == "lag") for lag in self.own_lags_in(operand))

    def holds_dependent(self, term: Expression) -> bool:
        parts = (split_lag(part)[0] for part in walk(self.definitions.tree(term)))
        return split_lag(self.definitions.tree(self.dependent))[0] in parts


def term_lags(dataset: Dataset, formula: Formula) -> dict[str, tuple[str, int]]:
    """For each term, the variable that it lags and by how much."""
    reader, found = _Reader.of(dataset, formula.dependent), {}
    for term in formula.terms:
        (base, lag), own = dataset.unlagged(term), reader.own_lag(term)
        found[str(term)] = (str(formula.dependent), own) if own else (str(base), lag)
    return found


def shortest_own_lag(dataset: Dataset, dependent: Expression, term: Expression) -> int | None:
    """The latest value of the dependent variable that a term holds, in periods back; None if it has none."""
    reader = _Reader.of(dataset, dependent)
    lag = min(reader.own_lags_in(reader.definitions.tree(term)), default=None)
    return None if lag is None else lag - split_lag(reader.definitions.tree(dependent))[1]


def lag_structure(dataset: Dataset, formula: Formula) -> LagStructure:
    reader = _Reader.of(dataset, formula.dependent)
    own_lags = {str(term): lag for term in formula.terms if (lag := reader.own_lag(term))}
    forms, dependent = {term: reader.form(term) for term in formula.terms}, reader.form(formula.dependent)
    level, span = _undifferenced(dependent)
    splits = _own_parts(forms, level)
    corrections = [term for term, (weights, _) in splits.items() if abs(sum(weights.values())) > _NONE]
    name, scale = None, 1.0
    if span and corrections:
        name, scale = _level(reader, corrections, splits)
    else:
        splits = _own_parts(forms, dependent) | {
            term: ({own_lags[term]: 1.0}, {}) for term in formula.terms if term in own_lags
        }
    others = [term for term in formula.terms if term not in splits]
    feedback = [term for term in others if list(reader.own_lags_in(reader.definitions.tree(term)))]
    variables = _variables(dataset, formula, splits, in_levels=name is not None)
    return LagStructure(
        own_lags=own_lags,
        dynamics={str(term): weights for term, (weights, _) in splits.items()},
        variables={
            variable: {term: scale * weight for term, weight in weights.items()}
            for variable, weights in variables.items()
        },
        level=name,
        span=span if name else 0,
        other_feedback=tuple(map(str, feedback)),
        indirect_feedback=tuple(str(term) for term in feedback if not reader.holds_dependent(term)),
    )


def _form(node: Node) -> LinearForm:
    return {key: weight for key, weight in linear_form(node).items() if key != ONE}


def _undifferenced(form: LinearForm) -> tuple[LinearForm, int]:
    """z and k, if the form is z − lag(z, k); otherwise nothing and 0."""
    lags = sorted({lag for _, lag in form})
    for span in (lag - lags[0] for lag in lags[1:]):
        level = {key: weight for key, weight in form.items() if key[1] < lags[0] + span}
        if not combined([(form, 1.0, 0), (level, -1.0, 0), (level, 1.0, span)]):
            return level, span
    return {}, 0


def _own_parts(forms: Mapping[Expression, LinearForm], series: LinearForm) -> dict[Expression, _Split]:
    splits = {term: as_lags_of(form, series) for term, form in forms.items()}
    return {term: split for term, split in splits.items() if split and min(split[0], default=0) > 0}


def _level(
    reader: _Reader, corrections: list[Expression], splits: Mapping[Expression, _Split]
) -> tuple[str, float]:
    """The level as the formula writes it, and its size in units of the differenced series."""
    for term in corrections:
        weights, rest = splits[term]
        if len(weights) == 1 and not rest:
            return str(reader.dataset.unlagged(term)[0]), sum(weights.values())
    tree = (reader.dataset.as_variable(reader.dependent).definition or reader.dependent).tree
    is_difference = isinstance(tree, Apply) and tree.operation == "diff"
    written = tree.operands[0] if isinstance(tree, Apply) and is_difference else None
    return spell(written) if written else f"the cumulated {reader.dependent}", 1.0


def _variables(
    dataset: Dataset, formula: Formula, splits: Mapping[Expression, _Split], *, in_levels: bool
) -> dict[str, dict[str, float]]:
    """Each variable's weight in each term. `in_levels`, diff(x) counts as two lags of x if x is there too."""
    found: dict[str, dict[str, float]] = {}
    for term in formula.terms:
        rest = splits[term][1] if term in splits else {(dataset.unlagged(term)[0].tree, 0): 1.0}
        for (node, _), weight in rest.items():
            weights = found.setdefault(spell(node), {})
            weights[str(term)] = weights.get(term, 0.0) + weight
    if not in_levels:
        return found
    every = Definitions(dataset)
    known = [name for name in map(Expression, found) if all(each in dataset for each in name.names)]
    forms = {name: _form(every.tree(name)) for name in known}
    kept: list[Expression] = []
    for name in sorted(known, key=lambda name: len(forms[name])):
        for other in kept:
            if (split := as_lags_of(forms[name], forms[other])) and not split[1]:
                for part, weight in found.pop(name).items():
                    found[other][part] = found[other].get(part, 0.0) + weight * sum(split[0].values())
                break
        else:
            kept.append(name)
    return found
