"""Names that can stand in an expression, for headers that cannot."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

from anyascii import anyascii

from estimation.spec.parser import NAME

_LONGEST = 32


def series_names(headers: Sequence[str], others: Iterable[str]) -> dict[str, str]:
    """A header that is a name keeps it. No new name may be one of the `others`, the file's headers."""
    alike = defaultdict(list)
    for header in headers:
        if not re.fullmatch(NAME, header) or len(header) > 2 * _LONGEST:
            alike[_joined(_words(re.sub(r"\(.*?\)", " ", header)), _LONGEST)].append(header)
    names, taken = {header: header for header in headers}, {header.casefold() for header in others}
    for stem, group in alike.items():
        for header, own in zip(group, _differences(group), strict=True):
            name = _joined(stem.split("_"), _LONGEST - len(own) - 1) + f"_{own}" if own else stem
            name = name if re.fullmatch(NAME, name) else f"x{name}"
            choices = (f"{name}_{number}" if number > 1 else name for number in count(1))
            names[header] = next(choice for choice in choices if choice not in taken)
            taken.add(names[header])
    return names


def _differences(headers: list[str]) -> list[str]:
    """What sets each apart from the rest, such as the country in a series' key."""
    parts = [_words(header.replace("%", " percent ")) for header in headers]
    if len({len(each) for each in parts}) == 1:  # Keys of one shape: a code may recur in another place.
        varying = [len(set(place)) > 1 for place in zip(*parts, strict=True)]
        own = [[word for word, varies in zip(each, varying, strict=True) if varies] for each in parts]
    else:
        own = [[word for word in each if not all(word in other for other in parts)] for each in parts]
    return [_joined(words, _LONGEST // 2 + 4) if words else "" for words in own]


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", anyascii(text).lower())


def _joined(words: list[str], longest: int) -> str:
    """`NPL ratio` gives `npl_ratio`. A long one is cut between words."""
    name = "_".join(words) or "series"
    return name if len(name) <= longest else name[: longest + 1].rsplit("_", 1)[0]
