"""Every fault that could be planted in some files, and a seeded sample of them."""

import ast
import difflib
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

from scripts.mutation.operators import operators

_OPERATORS = operators()
# What these keywords set changes no number and no word: a figure's looks, and how a class is made.
_LOOKS = frozenset(
    """alpha bbox_to_anchor capsize fontsize frozen height kw_only labelsize linestyle linewidth linewidths
    markeredgewidth markersize nbins pad repr s strict width xytext zorder""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class Fault:
    path: str
    line: int
    operator: str
    occurrence: int

    def planted(self, root: Path) -> str:
        source = (root / self.path).read_text(encoding="utf-8")
        return str(mutate_code(source, _OPERATORS[self.operator], self.occurrence))

    def shown(self, root: Path) -> str:
        before = (root / self.path).read_text(encoding="utf-8").splitlines()
        lines = list(difflib.unified_diff(before, self.planted(root).splitlines(), n=0, lineterm=""))[3:]
        return "\n".join([f"{self.path}:{self.line}", *(f"  {each[0]} {each[1:].strip()}" for each in lines)])


def sample(root: Path, paths: Iterable[str], size: int, seed: int) -> tuple[list[Fault], int]:
    """Each fault is as likely as any other. Also how many there were to draw from."""
    every = [fault for path in sorted(paths) for fault in _faults(root, path)]
    random.Random(seed).shuffle(every)
    return list(islice((fault for fault in every if _compiles(fault.planted(root))), size)), len(every)


def _compiles(source: str) -> bool:
    try:
        compile(source, "fault", "exec")
    except SyntaxError:
        return False
    return True


def _faults(root: Path, path: str) -> Iterator[Fault]:
    source = (root / path).read_text(encoding="utf-8")
    nodes, lines = list(ast_nodes(get_ast(source))), source.split("\n")
    spared = list(_without_effect(ast.parse(source)))
    for name, operator in _OPERATORS.items():
        starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, (line, column) in enumerate(starts):
            place = line, len(lines[line - 1][:column].encode())  # `ast` counts bytes.
            if not any(start <= place < end for start, end in spared):
                yield Fault(path, line, name, occurrence)


def _without_effect(tree: ast.AST) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Assert) or (isinstance(node, ast.keyword) and node.arg in _LOOKS):
            yield (node.lineno, node.col_offset), (node.end_lineno or 0, node.end_col_offset or 0)
