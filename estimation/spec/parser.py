"""A precedence-climbing parser for expressions and sums of terms. Nothing is ever run as Python.

Each rule returns a list of trees, because a range such as `lag(x, 1:3)` stands for several.
Faults are `ValueError`s, worded for the user.
"""

import itertools
import math
import re
from collections.abc import Sequence
from typing import NoReturn

from estimation import limits
from estimation.spec.functions import FUNCTIONS, Signature
from estimation.spec.options import PERIOD
from estimation.spec.syntax import COMPARISONS, PRECEDENCE, Apply, Constant, Name, Node, with_lag
from estimation.words import suggestion

NAME = r"(?!(?:and|or|not)\b)[^\W\d]\w*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_OPERATOR = r"\*\*|[<>=!]=|[-+*/:<>]|and\b|or\b"
_HINTS = {
    "^": "Write a power as '**'.",
    "=": "Write a comparison as '=='.",
    "&": "Write 'and'.",
    "|": "Write 'or'.",
    ",": "Put a list of series in [ ], and write decimals with a point.",
}
_HEADER_HINT = "If this is a header with spaces or signs, give it a name under 'columns'."


def parse_expression(text: str) -> Node:
    parser = _Parser(text)
    trees = parser.expression(0)
    parser.finish()
    if len(trees) > 1:
        raise ValueError(f"'{text}' stands for several series, but one is needed here. Give one lag.")
    return trees[0]


def parse_terms(text: str) -> list[Node]:
    parser = _Parser(text)
    trees = parser.expression(PRECEDENCE[":"])
    while parser.take(r"\+"):
        trees += parser.expression(PRECEDENCE[":"])
        parser.check_count(len(trees))
    if parser.peek(_OPERATOR):
        parser.fail("Terms are joined by '+', and a product is 'a:b'. Put other arithmetic in brackets.")
    parser.finish()
    return trees


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > limits.EXPRESSION_CHARACTERS:
            raise ValueError(f"An expression may have {limits.EXPRESSION_CHARACTERS:,} characters at most.")
        self.text = " ".join(text.replace("−", "-").split())
        self.position = 0
        self.depth = 0

    def peek(self, pattern: str) -> re.Match[str] | None:
        return re.compile(f" ?({pattern})").match(self.text, self.position)

    def take(self, pattern: str) -> str:
        """Consume and return the next token if it matches, and otherwise return nothing."""
        match = self.peek(pattern)
        if match is None:
            return ""
        self.position = match.end()
        return match[1]

    def fail(self, remedy: str) -> NoReturn:
        rest = self.text[self.position :].strip()
        shown = self.text if len(self.text) <= 80 else self.text[:77] + "..."
        raise ValueError(
            f"Cannot read '{shown}' " + (f"from '{rest[:20]}'" if rest else "at its end") + f". {remedy}"
        )

    def finish(self) -> None:
        if sign := self.peek(r"\S"):
            self.fail(
                "This bracket was never opened." if sign[1] == ")" else _HINTS.get(sign[1], _HEADER_HINT)
            )

    def check_count(self, terms: int) -> None:
        if terms > limits.TERMS:
            self.fail(f"It stands for more than {limits.TERMS:,} terms. Use fewer lags.")

    def expression(self, weakest: int) -> list[Node]:
        """Read on while the operators bind at least as tightly as `weakest`."""
        self.depth += 1
        self._check_depth(self.depth)
        left = self._operand()
        compared = False
        while (ahead := self.peek(_OPERATOR)) and PRECEDENCE[ahead[1]] >= weakest:
            if compared and ahead[1] in COMPARISONS:
                self.fail("Write 'a < b and b < c'.")
            operator = self.take(_OPERATOR)
            compared = operator in COMPARISONS
            left = self._apply(operator, [left, self.expression(PRECEDENCE[operator] + (operator != "**"))])
        self.depth -= 1
        return left

    def _operand(self) -> list[Node]:
        if self.take("-"):
            return self._apply("negate", [self.expression(PRECEDENCE["negate"])])
        if self.take(r"not\b"):
            return self._apply("not", [self.expression(PRECEDENCE["not"])])
        if self.take(r"\("):
            inner = self.expression(0)
            self._expect(r"\)", "A ')' is missing.")
            return inner
        if number := self.take(_NUMBER):
            if not math.isfinite(float(number)):
                self.fail("The number before this is too large.")
            return [Constant(float(number))]
        if not (name := self.take(NAME)):
            self.fail("A name, a number or a bracket is needed there.")
        return self._call(name) if self.take(r"\(") else [Name(name)]

    def _call(self, function: str) -> list[Node]:
        if function not in FUNCTIONS:
            if lag := self.peek(r"- ?([0-9]+) ?\)"):
                raise ValueError(
                    f"There is no function '{function}'. Write a lag as lag({function}, {lag[2]})."
                )
            known = "Write 'log'." if function == "ln" else suggestion(function, FUNCTIONS)
            raise ValueError(f"There is no function '{function}'. {known}")
        signature = FUNCTIONS[function]
        usage = f"Write {signature.usage}."
        if function in ("during", "since"):
            return [Apply(function, (), periods=self._periods(usage, has_end=function == "during"))]
        operands = []
        for position in range(signature.series):
            if position:
                self._expect(",", usage)
            operands.append(self.expression(0))
        lags = self._lags(signature, usage)
        self._expect(r"\)", usage)
        return self._apply(function, operands, lags)

    def _lags(self, signature: Signature, usage: str) -> Sequence[int]:
        if signature.smallest_k is None:
            return [0]
        if signature.default_k is not None and not self.peek(","):
            return [signature.default_k]
        self._expect(",", usage)
        self.take("k ?=")
        rule = f"Give a whole number from {signature.smallest_k} to {limits.LAGS}, or a range such as 1:4."
        first = last = int(self._expect("[0-9]{1,9}(?![.0-9])", rule))
        if self.take(":"):
            last = int(self._expect("[0-9]{1,9}(?![.0-9])", rule))
        if not signature.smallest_k <= first <= last <= limits.LAGS:
            self.fail(rule)
        return range(first, last + 1)

    def _periods(self, usage: str, *, has_end: bool) -> tuple[str, ...]:
        rule = "Write a period as 2015, 2015Q4 or 2015-12."
        periods = [self._expect(PERIOD, rule)]
        if has_end and self.take(","):
            periods.append(self._expect(PERIOD, rule))
        self._expect(r"\)", usage)
        return tuple(periods)

    def _expect(self, pattern: str, remedy: str) -> str:
        if not (token := self.take(pattern)):
            self.fail(remedy if self.peek(r"\S") else "A ')' is missing.")
        return token

    def _apply(self, operation: str, operands: list[list[Node]], lags: Sequence[int] = (0,)) -> list[Node]:
        self.check_count(math.prod(map(len, operands)) * len(lags))
        trees = [
            with_lag(chosen[0], k) if operation == "lag" else Apply(operation, chosen, k)
            for chosen in itertools.product(*operands)
            for k in lags
        ]
        self._check_depth(max(tree.depth if isinstance(tree, Apply) else 0 for tree in trees))
        return trees

    def _check_depth(self, depth: int) -> None:
        if depth > limits.EXPRESSION_DEPTH:
            self.fail(f"It is more than {limits.EXPRESSION_DEPTH} operations deep. Split it into variables.")
