"""Back from a model's dependent variable to the NPL ratio, through the variable's own definition."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimation.data.dataset import Dataset
from estimation.data.future import Future
from estimation.data.inversion import with_logits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.spec.syntax import Apply, Name, Node, walk

_NUDGE = 1e-6


@dataclass(frozen=True)
class RatioLink:
    dependent: Expression
    ratio: Expression
    """The NPL ratio, as a fraction."""
    is_logit: bool
    """Whether the dependent variable is the ratio's logit, which needs no definition to be read backwards."""

    def ratios(self, future: Future, path: Floats) -> Floats:
        """Units by periods, where the dependent variable takes this path."""
        if self.is_logit:
            return np.asarray(special.expit(path))
        return np.broadcast_to(future.assuming({self.dependent: path}).values(self.ratio), path.shape)

    def slope(self, future: Future, last: Floats, ratio: Floats) -> Floats | None:
        """The ratio's change for a rise of one in the dependent variable, from their last values.

        None if the dependent variable is a change, whose level says nothing of the ratio's.
        """
        if self.is_logit:
            return ratio * (1 - ratio)
        if _has_changes(future.dataset, self.dependent):
            return None
        held = np.repeat(last[:, np.newaxis], len(future.periods), axis=1)
        step = _NUDGE * np.maximum(np.abs(held), 1.0)
        up, down = self.ratios(future, held + step), self.ratios(future, held - step)
        return np.asarray(((up - down) / (2 * step))[:, 0])


def ratio_link(dataset: Dataset, dependent: Expression, ratio: Expression | None) -> RatioLink:
    """Without `ratio`, it is what a logit was taken of, which can only be a fraction."""
    if ratio is not None:
        gaps = np.abs(special.expit(dataset.evaluate(dependent)) - dataset.evaluate(ratio))
        return RatioLink(dependent, ratio, _is_logit(dataset, dependent.tree) and not (gaps > 1e-12).any())
    definition = dataset.as_variable(dependent).definition or dependent
    for node in (dependent.tree, *walk(with_logits(definition.tree))):
        if _is_logit(dataset, node):
            return RatioLink(dependent, Expression(Apply("logistic", (node,))), node is dependent.tree)
    raise ModelError(
        f"The dependent variable {dependent} is no logit, so its units are unknown. Add the key 'ratio' with "
        "the NPL ratio as a fraction, as in 'ratio: npl_ratio / 100'."
    )


def _is_logit(dataset: Dataset, node: Node) -> bool:
    if isinstance(node, Name) and (definition := dataset.variable(node.name).definition):
        node = definition.tree
    node = with_logits(node)
    return isinstance(node, Apply) and node.operation == "logit"


def _has_changes(dataset: Dataset, dependent: Expression) -> bool:
    trees = [each.definition.tree for each in dataset.as_variable(dependent).ancestry() if each.definition]
    return any(isinstance(node, Apply) and node.k for tree in trees for node in walk(tree))
