"""Finds the kinds, and the declarations of tables and findings. It imports only what is asked for."""

import importlib
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Literal

from estimation.findings import FindingType
from estimation.measures import Measure
from estimation.tables import EXPECTED_SIGNS, TableType

_PACKAGE = Path(__file__).parent
_KINDS = _PACKAGE / "kinds"
_DECLARATION = re.compile(rb'= FindingType\(\s*"(\w+)"')


@cache
def kind_folders() -> Mapping[str, Path]:
    """A folder `kinds/<family>/<name>` that holds a `step.py` is the kind of that name."""
    folders = (step.parent for step in _KINDS.glob("*/*/step.py"))
    return {each.name: each for each in sorted(folders, key=lambda each: each.name) if each.name != "shared"}


def kind_module(kind: str, role: Literal["step", "tables", "present"]) -> ModuleType:
    return _module(kind_folders()[kind] / role)


@cache
def tables_of(kind: str) -> Mapping[str, TableType]:
    """None for a kind that only a later release has."""
    if kind not in kind_folders():
        return {}
    return {table.name: table for table in (*kind_module(kind, "tables").TABLES, EXPECTED_SIGNS)}


def measures_of(kind: str, tables: Mapping[str, Iterable[Mapping[str, object]]]) -> list[Measure]:
    """Those of a kind's that a step's tables hold, the main one first."""
    declared = getattr(kind_module(kind, "tables"), "MEASURES", ()) if kind in kind_folders() else ()
    return [measure for measure in declared if measure.is_in(tables)]


def table_type(kind: str, table: str) -> TableType:
    """One that only a later release has comes without columns."""
    return tables_of(kind).get(table) or TableType(table, "")


@cache
def finding_files() -> Mapping[str, Path]:
    """Where each code is declared. A policy names those of many kinds, and importing all would be slow."""
    files = sorted(_PACKAGE.rglob("*.py"))
    return {code.decode(): file for file in files for code in _DECLARATION.findall(file.read_bytes())}


def finding_type(code: str) -> FindingType:
    """A run of a later release may hold a code that this one lacks. It is taken to quote a file."""
    if code not in finding_files():
        return FindingType(code, "", about="file")
    return next(each for each in findings_in(finding_files()[code]) if each.code == code)


def is_general(code: str) -> bool:
    """Whether it is about the data, the scenarios or any computation. A check on any step sees these."""
    return _KINDS not in finding_files()[code].parents and finding_type(code).about != "step"


def findings_in(file: Path) -> list[FindingType]:
    """Those that a module declares or imports."""
    return [each for each in vars(_module(file)).values() if isinstance(each, FindingType)]


def _module(path: Path) -> ModuleType:
    parts = path.relative_to(_PACKAGE.parent).with_suffix("").parts
    return importlib.import_module(".".join(parts).removesuffix(".__init__"))
