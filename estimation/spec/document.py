"""YAML 1.2 as a tree of plain values that remember their lines."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from ruamel.yaml import YAML, events, nodes
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from estimation import limits
from estimation.decoding import decode
from estimation.errors import Fault, InputError
from estimation.results import Repetition
from estimation.spec import commas

Scalar = str | int | float | bool | None
Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

_TAG = "tag:yaml.org,2002:"
_KINDS = ("map", "seq", "str", "timestamp", "value", "merge", "null", "bool", "int", "float")


class WrittenNumber(float):
    """A decimal that keeps its spelling, for where it stands as text: account 1.10 is not account 1.1."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Entry:
    """A value of the spec, and the line of the key that holds it."""

    value: "Scalar | list[Entry] | dict[str, Entry]"
    line: int
    repetition: Repetition | None = None

    @property
    def mapping(self) -> "dict[str, Entry]":
        """The entries under this one; none if it is not a mapping."""
        return self.value if isinstance(self.value, dict) else {}

    def plain(self) -> object:
        if isinstance(self.value, dict):
            return {key: entry.plain() for key, entry in self.value.items()}
        if isinstance(self.value, list):
            return [entry.plain() for entry in self.value]
        return self.value

    def child(self, key: str | int) -> "Entry | None":
        if isinstance(self.value, list) and isinstance(key, int):
            return self.value[key] if key < len(self.value) else None
        return self.mapping.get(str(key))


@dataclass
class SpecDocument:
    """A spec's tree, and the faults found in it so far."""

    file: str
    root: Entry
    faults: list[Fault] = field(default_factory=list)
    foreseen: list[Fault] = field(default_factory=list)
    """What would fail one step or check. `lint` reports it; `run` goes on, and records that failure."""

    def locate(self, place: Sequence[str | int]) -> tuple[str, int]:
        """The dotted name and the line of a place. Parts that the spec does not spell out are passed over."""
        entry, name = self.root, ""
        for key in place:
            if (child := entry.child(key)) is not None:
                name += f"[{key}]" if isinstance(entry.value, list) else f".{key}"
                entry = child
        return name.removeprefix("."), entry.line

    def report(self, place: Sequence[str | int], message: str) -> None:
        name, line = self.locate(place)
        self.faults.append(Fault(self.file, message, line, name))

    def foresee(self, place: Sequence[str | int], message: str) -> None:
        name, line = self.locate(place)
        self.foreseen.append(Fault(self.file, message, line, name))


def read_document(content: bytes, file: str) -> SpecDocument:
    """Parse a spec. What stops the parse raises `InputError`; lesser faults are kept in the document."""
    if len(content) > limits.SPEC_BYTES:
        raise InputError([Fault(file, f"A spec may have {limits.SPEC_BYTES:,} bytes at most. Split it.")])
    try:
        text, _ = decode(content)
    except ValueError as error:
        raise InputError([Fault(file, str(error))]) from None
    # Text that is copied from a page or a document often has no-break spaces around its keys.
    text = re.sub(r"(?m)^[- \xa0]*(\w+:\xa0+)?", lambda start: start[0].replace("\xa0", " "), text)
    builder = _TreeBuilder(file, text)
    try:
        with warnings.catch_warnings(action="ignore"):
            builder.check_nesting()
            top = YAML(typ="safe", pure=True).compose(text)
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:  # As ruamel.yaml raises them.
        raise InputError([_syntax_fault(error, file, text)]) from None
    if not isinstance(top, nodes.MappingNode):
        raise InputError([Fault(file, "A spec is a mapping with the keys 'title', 'data' and 'steps'.", 1)])
    return SpecDocument(file, builder.build(top, 1, 0), builder.faults)


def _syntax_fault(error: Exception, file: str, text: str) -> Fault:
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return Fault(file, f"This is not valid YAML: {str(error).splitlines()[0]}.")
    line = error.problem_mark.line
    remedy = _remedy(error, "".join(text.splitlines()[line : line + 1]))
    opened = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
    return Fault(file, f"This is not valid YAML: {error.problem}{opened}. {remedy}", line + 1)


def _remedy(error: MarkedYAMLError, line: str) -> str:
    if "escape" in str(error.problem):
        return 'Within "...", a backslash starts a code. Use single quotes, or write a path with "/".'
    if "another document" in str(error.problem):
        return "Remove the '---', or save what follows it as a spec of its own."
    if "\t" in line:
        return "Indent with spaces, not tabs."
    return "Check the indentation and the brackets, and put quotes around text that holds ': ' or ' #'."


def _text(node: nodes.Node) -> str:
    """JSON writes a rare character as two escapes, which YAML leaves as halves that no file can hold."""
    return str(node.value).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _TreeBuilder:
    def __init__(self, file: str, source: str) -> None:
        self.file = file
        self.source = source
        self.faults: list[Fault] = []
        self.values = 0
        self.constructor = YAML(typ="safe", pure=True).constructor

    def check_nesting(self) -> None:
        """Count the depth from the flat stream of events, before anything recurses."""
        depth = 0
        for event in YAML(typ="safe", pure=True).parse(self.source):
            depth += isinstance(event, events.CollectionStartEvent)
            depth -= isinstance(event, events.CollectionEndEvent)
            self._check_size(depth, event.start_mark.line + 1)

    def build(self, node: nodes.Node, line: int, depth: int) -> Entry:
        self.values += 1 + len(node.value) // limits.CHARACTERS_A_VALUE
        self._check_size(depth, line)
        if (kind := str(node.tag).removeprefix(_TAG)) not in _KINDS:
            self._report(f"The tag '{kind}' has no meaning here. Remove it.", line)
        if isinstance(node, nodes.MappingNode):
            return Entry(self._mapping(node, depth), line)
        if isinstance(node, nodes.SequenceNode):
            items = self._items(node, line)
            return Entry([self.build(item, item.start_mark.line + 1, depth + 1) for item in items], line)
        return Entry(self._scalar(node, kind), line)

    def _report(self, message: str, line: int) -> None:
        self.faults.append(Fault(self.file, message, line))

    def _items(self, node: nodes.SequenceNode, line: int) -> list[nodes.Node]:
        if not node.flow_style:
            return list(node.value)
        if number := commas.decimal_comma(node.value):
            remedy = "Write decimals with a point, and put a space after each comma between numbers."
            self._report(f"'{number}' may be one number or two. {remedy}", line)
        return commas.rejoined_items(node.value)

    def _pairs(self, node: nodes.MappingNode) -> list[commas.Pair]:
        if not node.flow_style:
            return list(node.value)
        pairs = commas.rejoined_pairs(node.value, self.source)
        leftovers = dict(commas.leftovers(pairs, self.source))
        for key, message in leftovers.items():
            self._report(message, key.start_mark.line + 1)
        return [(key, value) for key, value in pairs if key not in leftovers]

    def _check_size(self, depth: int, line: int) -> None:
        if depth > limits.SPEC_NESTING:
            message = f"The spec nests more than {limits.SPEC_NESTING} levels deep. Flatten it."
            raise InputError([Fault(self.file, message, line)])
        if self.values > limits.SPEC_VALUES:
            message = f"The spec's aliases expand to more than {limits.SPEC_VALUES:,} values. Use fewer."
            raise InputError([Fault(self.file, message, line)])

    def _mapping(self, node: nodes.MappingNode, depth: int) -> dict[str, Entry]:
        merged: dict[str, Entry] = {}
        own: dict[str, Entry] = {}
        for key, value in self._pairs(node):
            line = key.start_mark.line + 1
            self.values += len(key.value) // limits.CHARACTERS_A_VALUE
            entry = self.build(value, line, depth + 1)
            if not isinstance(key, nodes.ScalarNode):
                self._report("A key must be plain text. Put it in quotes.", line)
            elif key.tag == _TAG + "merge":
                for source in reversed(entry.value) if isinstance(entry.value, list) else [entry]:
                    if not isinstance(source.value, dict):
                        self._report(
                            "'<<' merges a mapping. Name its anchor with '*', as in '<<: *base'.", line
                        )
                    merged |= source.mapping
            elif (name := _text(key)) in own:
                self._report(f"'{name}' is already set on line {own[name].line}. Remove or rename one.", line)
            else:
                own[name] = entry
        return merged | own

    def _scalar(self, node: nodes.Node, kind: str) -> Scalar:
        text = _text(node)
        # A number with a leading zero is a code, such as bank 007.
        is_code = kind == "int" and len(text) > 1 and text.startswith("0")
        if kind in ("null", "bool", "int", "float") and not is_code:
            try:
                value: Scalar = self.constructor.construct_object(node)
            except (ValueError, KeyError, IndexError):
                return text
            if isinstance(value, float):
                value = WrittenNumber(value)
                value.text = text
            return value
        return text
