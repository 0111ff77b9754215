"""The keys that differ between two specs, and between their policy files."""

from collections.abc import Iterator

from estimation.report.comparison import Change
from estimation.runs.inputs import InputFile, Inputs
from estimation.spec.document import read_document
from estimation.spec.parameters import flow_style, take_parameters

_ABSENT = object()


def spec_changes(first: Inputs, second: Inputs) -> list[Change]:
    changes = [Change("spec", "", each) for each in _differences(_as_run(first), _as_run(second), "")]
    ours, theirs = _policies(first), _policies(second)
    # A policy that only one run has shows as a key of the spec. One that was renamed is still compared.
    pairs = [(ours.pop(name), theirs.pop(name)) for name in list(ours) if name in theirs]
    for old, new in (*pairs, *zip(ours.values(), theirs.values(), strict=False)):
        changes += [Change("spec", new.name, each) for each in _differences(_tree(old), _tree(new), "")]
    return changes


def holds_data(block: str) -> bool:
    return block.startswith(("data.", "scenarios.", "steps."))


def _policies(inputs: Inputs) -> dict[str, InputFile]:
    files = [file for block, file in inputs.files.items() if not holds_data(block)]
    names = [file.name for file in files]
    return {f"{file.name} {names[:at].count(file.name)}": file for at, file in enumerate(files)}


def _as_run(inputs: Inputs) -> object:
    """The spec, with its parameters as the run set them."""
    document = read_document(inputs.spec.content, inputs.spec.name)
    parameters = {name: each.plain() for name, each in take_parameters(document, inputs.settings).items()}
    keys = {key: each.plain() for key, each in document.root.mapping.items()}
    return keys | ({"parameters": parameters} if parameters else {})


def _tree(file: InputFile) -> object:
    return read_document(file.content, file.name).root.plain()


def _differences(old: object, new: object, place: str) -> Iterator[tuple[str, str, str]]:
    ours, theirs = _keyed(old), _keyed(new)
    if ours is not None and theirs is not None:
        for key in ours | theirs:
            inner = f"{place}.{key}" if place else key
            yield from _differences(ours.get(key, _ABSENT), theirs.get(key, _ABSENT), inner)
    elif old != new:
        yield place, _show(old), _show(new)


def _keyed(value: object) -> dict[str, object] | None:
    """A list of named entries counts as a mapping, so that one new check does not shift all the others."""
    if isinstance(value, list) and value and all(isinstance(item, dict) and "name" in item for item in value):
        named = {str(item["name"]): item for item in value}
        return named if len(named) == len(value) else None
    return value if isinstance(value, dict) else None


def _show(value: object) -> str:
    return "not set" if value is _ABSENT else flow_style(value)
