"""How one cell writes a number, or says that there is none."""

import math
import re
from typing import Literal, NamedTuple

from estimation.data.reading.cells import Cell, folded, label, unaccented

Mark = Literal[".", ","]

# fmt: off
_MISSING = frozenset({
    "", ".", "..", "...", "....", "-", "--", "---", "–", "—", "−", ":", "na", "n/a", "n.a.", "n.a", "<na>",
    "nan", "null", "none", "missing", "\\n", "nd", "n/d", "n.d.", "n.d", "sd", "s/d", "s.d.", "s/i", "n/e",
    "#n/a", "#n/an/a", "#na", "#n/d", "#nv",
})
# fmt: on
_ERROR = re.compile(
    r"#[¡¿]?(DIV/0|VALUE|VALOR|REF|NAME|NOMBRE|NOME|N[UÚ]M|NULL|NULO|SPILL|CALC)[!?]|Err:\d{3}"
)
_TRUTH = {"true": 1.0, "verdadero": 1.0, "verdadeiro": 1.0, "false": 0.0, "falso": 0.0}

# Not NFKC, which would read the footnote in 12² as a digit.
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_SIGNS = FULL_WIDTH | str.maketrans("−–‐‑’", "----'")

_CURRENCY = r"(?:US\$|R\$|S/\.?|[$€£¥])"
_AMOUNT = re.compile(
    rf"(?P<before>(?:[-+( ]|{_CURRENCY})*)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)"
    rf"(?P<exponent>[eE][-+]?\d+)?(?P<after>(?:[-)% ]|{_CURRENCY})*)",
    re.ASCII,
)
_SIGNS = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_UNIT = re.compile(rf"{_CURRENCY}|%")
_DIGITS: dict[Mark, re.Pattern[str]] = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([, '])\d{3}(?:\2\d{3})*)(?:\.(\d*))?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '])\d{3}(?:\2\d{3})*)(?:,(\d*))?"),
}
_LONGEST = 400


class ParsedNumber(NamedTuple):
    """A cell's value under each decimal mark that it can be read with."""

    values: dict[Mark, float]
    unit: str = ""
    """A percent or currency sign, which does not change the value."""
    grouped: bool = False
    """Whether it shows beyond doubt that points or commas group the thousands, as in 1.234,5."""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1

    def is_thousands(self, mark: Mark) -> bool:
        """Whether this is a cell like 1.234, and the mark makes it the larger of its two values."""
        return self.is_ambiguous and abs(self.values[mark]) == max(map(abs, self.values.values()))

    @property
    def mark(self) -> Mark | None:
        """The decimal mark, if only one can be meant."""
        return next(iter(self.values)) if len(self.values) == 1 else None


def is_missing(text: str) -> bool:
    return unaccented(folded(label(text))) in _MISSING or is_error(text)


def is_error(text: str) -> bool:
    """Whether this is a spreadsheet's failed formula, such as #DIV/0!."""
    return _ERROR.fullmatch(text.strip()) is not None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or parse_number(cell) is not None


def parse_number(text: str) -> ParsedNumber | None:
    """None unless the whole text is one finite number."""
    text = label(text).translate(_PLAIN_SIGNS)
    parts = _AMOUNT.fullmatch(text) if len(text) <= _LONGEST else None
    if parts is None:
        truth = _TRUTH.get(text.lower())
        return None if truth is None else ParsedNumber({".": truth, ",": truth})
    before, digits, exponent, after = parts.groups("")
    units = _UNIT.findall(before + " " + after) if before or after else []
    if before or after:
        before, after = (_UNIT.sub("", side).replace(" ", "") for side in (before, after))
    if (sign := _SIGNS.get((before, after))) is None or len(units) > 1:
        return None
    values, grouped = {}, False
    for mark, pattern in _DIGITS.items():
        if (found := pattern.fullmatch(digits)) and not (found[2] and exponent):
            whole, separator, fraction = found.groups("")
            values[mark] = float(f"{sign}{whole.replace(separator, '')}.{fraction}{exponent}")
            grouped = separator in (".", ",")
    if not values or not all(map(math.isfinite, values.values())):
        return None
    return ParsedNumber(values, "".join(units), grouped and len(values) == 1)
