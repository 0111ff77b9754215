"""The files that a list of names and patterns stands for."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from estimation import limits


def is_pattern(name: str) -> bool:
    return re.search(r"[*?[]", name) is not None


def find_files(folder: Path, names: Sequence[str]) -> list[Path]:
    """In the order of the list, and within a pattern by name. Raises `ValueError`, worded for the user."""
    found: dict[str, Path] = {}
    for name in (name.replace("\\", "/") for name in names):
        paths = (
            _matches(folder, name) if is_pattern(name) and not (folder / name).is_file() else [folder / name]
        )
        found |= {os.path.realpath(path): path for path in paths if os.path.realpath(path) not in found}
    if len(found) > limits.FILES:
        raise ValueError(
            f"There are {len(found):,} files, and the limit is {limits.FILES:,}. Narrow the pattern."
        )
    if (
        len(found) > 1
        and sum(path.stat().st_size for path in found.values() if path.is_file()) > limits.FILE_BYTES
    ):
        raise ValueError(
            f"Together the files are larger than the limit of {limits.FILE_BYTES // limits.MEBIBYTE} MiB. "
            "Name fewer."
        )
    return list(found.values())


def short_names(paths: Sequence[Path]) -> dict[str, Path]:
    """Each file's own name, with as many of its folders as it takes to tell them all apart."""
    parts = [Path(os.path.normpath(path.absolute())).parts for path in paths]
    depth = 1
    while len({each[-depth:] for each in parts}) < len(parts) and depth < max(map(len, parts)):
        depth += 1
    return {"/".join(each[-depth:]): path for each, path in zip(parts, paths, strict=True)}


def _matches(folder: Path, pattern: str) -> list[Path]:
    """Without hidden files, and the `~$` files that Excel keeps beside an open workbook."""
    names = sorted(glob.glob(pattern, root_dir=folder), key=_natural)  # noqa: PTH207, as it takes absolute paths
    paths = [
        folder / name for name in names if (folder / name).is_file() and not Path(name).name.startswith("~$")
    ]
    if not paths:
        raise ValueError(
            f"No file matches '{folder / pattern}'. Check the pattern, whose case counts; in a spec it "
            "starts from the spec's folder."
        )
    return paths


def _natural(name: str) -> tuple[list[str], str]:
    """`part2` comes before `part10`, on every system."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold().replace("\\", "/")).split(
        "/"
    ), name
