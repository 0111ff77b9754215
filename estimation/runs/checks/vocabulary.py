"""The findings that a check can meet on a kind of step, and the guard that keeps declarations true."""

from collections.abc import Iterable, Mapping, Sequence

from estimation import catalogue
from estimation.results import Finding, Row
from estimation.steps.registry import KINDS, finding_codes


def can_raise(kind: str, codes: Iterable[str]) -> bool:
    return any(catalogue.is_general(code) or _is_raised_by(kind, code) for code in codes)


def _is_raised_by(kind: str, code: str) -> bool:
    """A policy names kinds that the spec does not use. Their own findings are known without an import."""
    is_own = catalogue.kind_folders()[kind] in catalogue.finding_files()[code].parents
    return is_own or code in finding_codes(kind)


def kinds_that_raise(code: str) -> list[str]:
    return [kind for kind in KINDS if _is_raised_by(kind, code)]


def require_declared(kind: str, tables: Mapping[str, Sequence[Row]], findings: Iterable[Finding]) -> None:
    """What a kind does not declare is a defect: no check could name it, and no reference describes it."""
    faults = [f"finding {each.code}" for each in findings if each.code not in finding_codes(kind)]
    for name, rows in tables.items():
        if (declared := catalogue.tables_of(kind).get(name)) is None:
            faults.append(f"table {name}")
        elif rows:
            faults += [f"column {name}.{column}" for column in rows[0] if column not in declared.columns]
            if len({tuple(map(row.get, declared.keys)) for row in rows}) < len(rows):
                faults.append(f"keys that tell the rows of {name} apart")
    if faults:
        raise AssertionError(f"The kind {kind} does not declare: {', '.join(faults)}.")
