"""Small pieces of English that messages and reports share."""

import difflib
from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    """`1 bank`, `1,200 banks`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Iterable[object], *, most: int | None = None, conjunction: str = "and") -> str:
    """`a, b and c`; past `most` items, `a, b and 7 more`."""
    texts = [str(item) for item in items]
    if most is not None and len(texts) > most:
        texts = [*texts[:most], f"{len(texts) - most:,} more"]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {conjunction} {texts[-1]}"


def span_text(first: object, last: object) -> str:
    """`2015Q1 to 2019Q4`, or one period."""
    return " to ".join(dict.fromkeys([str(first), str(last)]))


def percent(fraction: float) -> str:
    """`5%`, `2.5%`."""
    return f"{100 * fraction:.4g}%"


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"


def p_value_text(p_value: float | None) -> str:
    """`p = 0.020`, `p < 0.001`."""
    if p_value is None:
        return "no p-value"
    return "p < 0.001" if p_value < 0.001 else "p > 0.999" if p_value > 0.999 else f"p = {p_value:.3f}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that follows an unknown name: the nearest known one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    if nearest := difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.6):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    if not by_folded:
        return "There is none to choose from."
    return f"Choose from {listing(by_folded.values(), most=20, conjunction='or')}."
