"""The spec's one way to say a thing once for a list of portfolios or sectors.

A key or a list item that holds `<portfolio>` is written out once for each item of the list
`portfolio` under `repeat:`, with the item's name in place of `<portfolio>` and its attributes in place of
`<portfolio.attribute>`.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from estimation import limits
from estimation.errors import Fault, InputError
from estimation.results import Repetition
from estimation.spec.document import Entry, SpecDocument
from estimation.words import suggestion

_PLACEHOLDER = re.compile(r"<(\w+)(?:\.(\w+))?>")


@dataclass(frozen=True)
class _Item:
    name: Entry
    attributes: Mapping[str, Entry]


_Chosen = Mapping[str, _Item]


def fill_parameters(document: SpecDocument, values: Mapping[str, Entry]) -> None:
    """A parameter is a list of one item that has been chosen everywhere. It may stand under `repeat` too."""
    if values:
        chosen = {name: _Item(value, value.mapping) for name, value in values.items()}
        document.root = _Expander(document, {}).expand(document.root, chosen)


def expand_repeats(document: SpecDocument) -> None:
    """Replace the document's tree by one with every repeat written out."""
    entries = dict(document.root.mapping)
    declared = entries.pop("repeat", None)
    if declared is None:
        return
    if not isinstance(declared.value, dict):
        document.report(["repeat"], "Name each list, as in 'portfolio: [commercial, consumer]'.")
    lists = {name: _items(document, name, entry) for name, entry in declared.mapping.items()}
    document.root = _Expander(document, lists).expand(Entry(entries, document.root.line), {})


def _items(document: SpecDocument, name: str, entry: Entry) -> list[_Item]:
    items = []
    if isinstance(entry.value, list) and all(isinstance(item.value, str | int) for item in entry.value):
        items = [_Item(item, {}) for item in entry.value]
    elif all(item.value is None or isinstance(item.value, dict) for item in entry.mapping.values()):
        items = [_Item(Entry(key, item.line), item.mapping) for key, item in entry.mapping.items()]
    if not items:
        document.report(
            ["repeat", name], "Give a list of names, or a mapping from names to their attributes."
        )
    for item in items:
        if (label := item.attributes.get("label")) and not isinstance(label.value, str | int | float):
            document.report(["repeat", name, str(item.name.value), "label"], "Give the label as text.")
    return items


class _Expander:
    def __init__(self, document: SpecDocument, lists: Mapping[str, list[_Item]]) -> None:
        self.document = document
        self.lists = lists
        self.values = 0

    def _count(self, entry: Entry) -> None:
        self.values += 1 + (
            len(entry.value) // limits.CHARACTERS_A_VALUE if isinstance(entry.value, str) else 0
        )
        if self.values > limits.SPEC_VALUES:
            message = f"The spec's repeats expand to more than {limits.SPEC_VALUES:,} values. Use fewer."
            raise InputError([Fault(self.document.file, message, entry.line)])

    def expand(self, entry: Entry, chosen: _Chosen) -> Entry:
        self._count(entry)
        if isinstance(entry.value, dict):
            return Entry(self._mapping(entry.value, chosen), entry.line)
        if isinstance(entry.value, list):
            copies = [
                self.expand(item, {**chosen, **choice})
                for item in entry.value
                for choice in self._choices(self._open_lists(item, chosen))
            ]
            return Entry(copies, entry.line)
        return self._fill(entry, chosen)

    def _mapping(self, entries: dict[str, Entry], chosen: _Chosen) -> dict[str, Entry]:
        expanded: dict[str, Entry] = {}
        for key, entry in entries.items():
            written = Entry(key, entry.line)
            for choice in self._choices(self._open_lists(written, chosen)):
                name = str(self._fill(written, {**chosen, **choice}).value)
                if name in expanded:
                    self._report(
                        entry, f"'{key}' gives the key '{name}', which is already there. Rename one."
                    )
                label = ", ".join(
                    str(item.attributes.get("label", item.name).value) for item in choice.values()
                )
                repetition = Repetition(group=key, label=label) if choice else None
                expanded[name] = replace(self.expand(entry, {**chosen, **choice}), repetition=repetition)
        return expanded

    def _choices(self, names: list[str]) -> Iterator[_Chosen]:
        """Every way to take one item from each of these lists."""
        if not names:
            yield {}
            return
        for item in self.lists[names[0]]:
            for rest in self._choices(names[1:]):
                yield {names[0]: item, **rest}

    def _open_lists(self, entry: Entry, chosen: _Chosen) -> list[str]:
        """The lists that a text, or a mapping's own texts, mention and that no outer key has taken."""
        texts = [part.value for part in (entry, *entry.mapping.values()) if isinstance(part.value, str)]
        mentioned = dict.fromkeys(match[1] for text in texts for match in _PLACEHOLDER.finditer(text))
        return [name for name in mentioned if name in self.lists and name not in chosen]

    def _fill(self, entry: Entry, chosen: _Chosen) -> Entry:
        if not isinstance(entry.value, str):
            return entry
        if whole := _PLACEHOLDER.fullmatch(entry.value):  # Alone, it may stand for a number or a list.
            return replace(self._meaning(whole, entry, chosen), line=entry.line)
        return Entry(
            _PLACEHOLDER.sub(lambda match: self._spelt(match, entry, chosen), entry.value), entry.line
        )

    def _spelt(self, match: re.Match[str], entry: Entry, chosen: _Chosen) -> str:
        meaning = self._meaning(match, entry, chosen)
        self._count(meaning)
        if not isinstance(meaning.value, str | int | float):
            self._report(
                meaning, f"{match[0]} stands within a text on line {entry.line}. Give a text or a number."
            )
            return match[0]
        return str(meaning.value)

    def _meaning(self, match: re.Match[str], entry: Entry, chosen: _Chosen) -> Entry:
        name, attribute = match.groups()
        if name in chosen:
            item = chosen[name]
            if attribute is None:
                return item.name
            if attribute in item.attributes or attribute == "label":
                return item.attributes.get(attribute, item.name)
            known = suggestion(attribute, item.attributes)
            owner = f"'{item.name.value}' under 'repeat'" if name in self.lists else f"The parameter '{name}'"
            self._report(entry, f"{owner} has no attribute '{attribute}'. {known}")
        elif name in self.lists:
            self._report(
                entry, f"Nothing repeats {match[0]}. Put <{name}> in a key above it: 'model_<{name}>'."
            )
        return Entry(match[0], entry.line)

    def _report(self, entry: Entry, message: str) -> None:
        self.document.faults.append(Fault(self.document.file, message, entry.line))
