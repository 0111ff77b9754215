"""What a spec or a policy file requires of the results, and what it excuses."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from estimation.spec.expressions import Expression
from estimation.spec.functions import reach
from estimation.spec.options import Many, Options, Some, Text
from estimation.spec.syntax import COMPARISONS, Apply, Name, Node, spell, walk

DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
SIGNIFICANCE = "significance"
"""In a condition, the spec's level of significance."""

_LOGICAL = ("and", "or", "not")


def truth_operands(node: Node) -> list[Node]:
    """What `and`, `or` and `not` join. Each must be true or false."""
    if isinstance(node, Apply) and node.operation in _LOGICAL:
        return [part for operand in node.operands for part in truth_operands(operand)]
    return [node]


def _condition(rule: Expression) -> Expression:
    for part in walk(rule.tree):
        if isinstance(part, Apply) and reach(part.operation) != "row":
            raise ValueError(f"A check reads one row at a time, so it cannot use '{part.operation}'.")
    for part in truth_operands(rule.tree):
        if not (isinstance(part, Name) or (isinstance(part, Apply) and part.operation in COMPARISONS)):
            raise ValueError(f"'{spell(part)}' is not true or false. Compare it, as in 'p_value > 0.05'.")
    if not set(rule.names) - {SIGNIFICANCE}:
        raise ValueError(f"'{rule}' reads no column. Write a rule such as 'p_value > 0.05'.")
    return rule


def _day(text: str) -> str:
    try:
        if re.fullmatch(DAY, text):
            return date.fromisoformat(text).isoformat()
    except ValueError:
        pass
    raise ValueError(f"'{text}' is not a date. Write it as 2027-06-30.")


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("This is empty. Write a few words.")
    return text.strip()


Words = Annotated[Text, AfterValidator(_not_blank)]
Sign = Literal["positive", "negative"]


class Check(Options):
    """A rule on the rows of a table (`require`), or a finding that must not be raised (`forbid`)."""

    name: Words
    """What the report and a waiver call the check."""
    step: Text | None = None
    """The step to check. Without `step` or `kind`, `forbid` covers the whole run."""
    kind: Many[Text] = []
    """In place of `step`: check every step of these kinds. This is how a policy addresses steps."""
    table: Text | None = None
    """The table that `require` reads."""
    where: dict[Text, Some[bool | int | float | str | None]] = {}
    """Keeps the rows whose column has this value, or one of these values. Each must match a row."""
    require: Annotated[Expression, AfterValidator(_condition)] | None = None
    """Must hold on every matching row; a null is a failure. It reads the columns and `significance`."""
    forbid: Many[Text] = []
    """The codes of findings that must not be raised."""
    severity: Literal["error", "warning"] = "error"
    """A broken `error` fails the run, with exit status 1. A broken `warning` is only reported."""
    optional: bool = False
    """Passes over a step that has no such table or row, which is otherwise a failure."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if (self.require is None) == (not self.forbid):
            raise ValueError("A check has exactly one of the keys 'require' and 'forbid'.")
        if self.step is not None and self.kind:
            raise ValueError("Give 'step' or 'kind', not both.")
        if self.forbid and (self.table is not None or self.where or self.optional):
            raise ValueError("'forbid' reads findings, not a table. Remove 'table', 'where' and 'optional'.")
        if self.require is not None and self.table is None:
            raise ValueError("'require' needs 'table', the table whose columns it reads.")
        if self.require is not None and self.step is None and not self.kind:
            raise ValueError("'require' needs 'step', or 'kind' for every step of a kind.")
        return self


Day = Annotated[Text, AfterValidator(_day), Field(json_schema_extra={"pattern": f"^{DAY}$"})]


class WaiverOptions(Options):
    """Accepts a broken check for a time. The check stays in the report, with the status `warn`."""

    check: Words
    """The name of a check, in the spec or in one of its policies."""
    step: Text | None = None
    """The one step to excuse. By default, all that the check covers."""
    reason: Words
    """Why the breach is accepted."""
    expires: Day
    """The last day on which the waiver holds, as in 2027-06-30."""


class Gates(Options):
    """The keys at the top of a spec that decide its verdict."""

    policy: Many[Text] = []
    """Files of checks that several specs share, relative to the spec."""
    expected_signs: dict[Text, Annotated[dict[Expression, Sign], Field(min_length=1)]] = {}
    """For a step with a formula, the sign of each regressor summed over its lags: `{model: {gdp: negative}}`.
    The step gains the table `expected_signs`. A wrong sign is an error unless a check on that table says
    otherwise."""
    checks: list[Check] = []
    """The spec's own checks."""
    waivers: list[WaiverOptions] = []
    """Breaches that are accepted for a time."""


class Policy(Options):
    """A file of checks that several specs share."""

    format: Literal[1] = 1
    """The version of the spec language."""
    description: Text | None = None
    """What the policy is for, for those who read the file."""
    checks: Annotated[list[Check], Field(min_length=1)]
    """The checks. They address steps by `kind`, never by `step`."""
