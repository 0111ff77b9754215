"""The class of each kind of step. None is imported until a spec asks for it."""

import inspect
from collections.abc import Iterator, Mapping
from functools import cache

from estimation import catalogue
from estimation.steps.base import Step


class _Kinds(Mapping[str, type[Step]]):
    def __iter__(self) -> Iterator[str]:
        return iter(catalogue.kind_folders())

    def __len__(self) -> int:
        return len(catalogue.kind_folders())

    def __contains__(self, kind: object) -> bool:
        return kind in catalogue.kind_folders()

    def __getitem__(self, kind: str) -> type[Step]:
        module = catalogue.kind_module(kind, "step")
        (step,) = (
            member
            for _, member in inspect.getmembers(module, inspect.isclass)
            if issubclass(member, Step) and member.__module__ == module.__name__
        )
        return step


KINDS: Mapping[str, type[Step]] = _Kinds()


@cache
def finding_codes(kind: str) -> frozenset[str]:
    """Those that the modules of its folder declare or import, and those that shared code raises for it."""
    files = [file for file in catalogue.kind_folders()[kind].glob("*.py") if file.stem != "present"]
    own = [each for file in files for each in catalogue.findings_in(file)]
    return frozenset(each.code for each in (*own, *KINDS[kind].shared_findings))
