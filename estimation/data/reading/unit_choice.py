"""The units that a spec renames, keeps or drops by name."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from estimation.data.reading.cells import folded, label, unaccented, unmarked
from estimation.data.reading.faults import fault, quoted, refusal
from estimation.data.reading.rows import is_total
from estimation.data.reading.stack import Stack
from estimation.data.reading.table import FileTable
from estimation.errors import InputError
from estimation.results import Preparation
from estimation.spec.files import FileOptions, UnitOptions
from estimation.words import listing, suggestion

_SUM = re.compile(
    r"((grand|sub) ?-?)?total\b.*|.* total|(banking |sistema )?(system|sistema|bancario|financiero)|all banks"
)


def names_a_total(name: str) -> bool:
    return is_total(name) or _SUM.fullmatch(unaccented(name.casefold())) is not None


def is_unwanted_total(name: str, options: FileOptions) -> bool:
    """A bulletin's total is no unit, unless the spec names it."""
    units = options.units
    return names_a_total(name) and name_key(name) not in map(
        name_key, [*units.keep, *units.drop, *units.rename]
    )


def name_key(name: str) -> str:
    """A spec need not repeat a name's case, spaces or footnote marks."""
    return folded(unmarked(label(name)))


def chosen_units(stack: Stack, options: UnitOptions) -> tuple[Stack, list[Preparation]]:
    if stack.units is None or not (options.rename or options.merge or options.keep or options.drop):
        return stack, []
    written = {name_key(name): label(name) for name in stack.units.labels.texts}
    _require(options.rename, written, "rename")
    new_names = {name_key(old): new for old, new in options.rename.items()}
    renamed = {name_key(new): new for key, name in written.items() if (new := new_names.get(key, name))}
    _require((each for group in options.merge.values() for each in group), renamed, "merge")
    merged = {name_key(each): new for new, group in options.merge.items() for each in group}
    listed = {name_key(name) for name in options.keep or options.drop}
    known = written | renamed | {name_key(new): new for new in options.merge}
    _require(options.keep or options.drop, known, "keep" if options.keep else "drop")

    def is_kept(name: str) -> bool:
        new = new_names.get(name_key(name), name)
        forms = map(name_key, (name, new, merged.get(name_key(new), new)))
        return not listed or listed.isdisjoint(forms) != bool(options.keep)

    def change(table: FileTable) -> FileTable:
        assert table.units is not None
        table = table.only(
            table.units.labels.flags(map(is_kept, table.units.labels.texts)), "of units left out"
        )
        assert table.units is not None
        labels = table.units.labels
        labels = labels.renamed(new_names.get(name_key(name), name) for name in labels.texts)
        return replace(table, units=replace(table.units, labels=labels))

    left_out = sorted({new_names.get(key, name) for key, name in written.items() if not is_kept(name)})
    if not any(map(is_kept, written.values())):
        raise refusal("`units` leaves no unit. Shorten `drop`.")
    return Stack(stack.names, [change(table) for table in stack.tables]), list(_record(options, left_out))


def _require(names: Iterable[str], known: dict[str, str], key: str) -> None:
    """A misspelt name would otherwise change nothing, in silence."""
    faults = [
        fault(f"There is no unit {quoted(name)}, which `{key}` names. {suggestion(name, known.values())}")
        for name in names
        if name_key(name) not in known
    ]
    if faults:
        raise InputError(faults)


def _record(options: UnitOptions, left_out: list[str]) -> Iterator[Preparation]:
    if options.rename:
        pairs = "; ".join(f"{old} to {new}" for old, new in options.rename.items())
        yield Preparation(action="Units renamed", detail=pairs)
    if options.keep:
        yield Preparation(action="Units kept by name", detail=listing(options.keep))
    if left_out:
        yield Preparation(action="Units left out by name", detail=listing(left_out))
