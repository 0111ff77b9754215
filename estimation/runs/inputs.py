"""The bytes that a run is made from. Each is read once, so what is fitted is what is frozen."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import count, takewhile
from pathlib import Path

import pandas as pd

from estimation import limits
from estimation.data.reading import stack_name
from estimation.errors import Fault, InputError
from estimation.runs.patterns import find_files, short_names
from estimation.spec.files import FileOptions
from estimation.spec.parameters import Overrides
from estimation.words import suggestion


@dataclass(frozen=True)
class InputFile:
    name: str
    """The file's own name, without its folder."""
    content: bytes
    from_frame: bool = False
    """Whether it is a caller's DataFrame, written as CSV."""


@dataclass
class Inputs:
    spec: InputFile
    spec_path: Path
    """Where the spec is, which messages name and against which its files are found."""
    files: dict[str, InputFile] = field(default_factory=dict)
    """By block, such as `data.macro`. One that is here beforehand takes the place of the block's `file`.

    A block's further files are `data.macro#2`, `data.macro#3` and so on.
    """
    today: date = field(default_factory=date.today)
    """The date against which waivers expire."""
    frozen: bool = False
    """Whether `files` come from a stored run, in which case no other file is ever read."""
    settings: dict[str, str] = field(default_factory=dict)
    """What the run sets in place of the spec's `parameters`, each as YAML text."""
    only: list[str] = field(default_factory=list)
    """For a partial run, the steps that were asked for."""
    _by_path: dict[Path, bytes] = field(default_factory=dict, init=False, repr=False)

    def read(self, block: str, files: str | Sequence[str] | None) -> list[InputFile]:
        """A block's files, from names and patterns. Raises `ValueError`, worded for the user, if it has
        none."""
        if block not in self.files:
            if self.frozen:
                raise ValueError("The run's manifest lists no frozen file for this. Restore it from a copy.")
            if files is None:
                raise ValueError("The key 'file' is missing. Add it, or pass a DataFrame from Python.")
            # A text is the name of a file that a step or a policy reads, which is never a pattern.
            folder = self.spec_path.parent
            paths = (
                [folder / files.replace("\\", "/")] if isinstance(files, str) else find_files(folder, files)
            )
            self.add(
                block, [InputFile(name, self._content(path)) for name, path in short_names(paths).items()]
            )
        return list(self.of(block).values())

    def add(self, block: str, files: Sequence[InputFile]) -> None:
        self.files |= {_part(block, number): file for number, file in enumerate(files, start=1)}

    def of(self, block: str) -> dict[str, InputFile]:
        """The files that a block has read, in order, by their keys in `files`."""
        keys = takewhile(self.files.__contains__, (_part(block, number) for number in count(1)))
        return {key: self.files[key] for key in keys}

    def name_of(self, block: str) -> str:
        return stack_name([file.name for file in self.of(block).values()])

    def _content(self, path: Path) -> bytes:
        if (
            real := Path(os.path.realpath(path))
        ) not in self._by_path:  # Blocks that share a file see the same bytes.
            self._by_path[real] = _read(path, limits.FILE_BYTES)
        return self._by_path[real]


def _part(block: str, number: int) -> str:
    return block if number == 1 else f"{block}#{number}"


def block_of(key: str) -> str:
    """From a key of `Inputs.files`."""
    return re.sub(r"#\d+$", "", key)


def spec_inputs(path: Path, settings: Overrides | None = None) -> Inputs:
    return Inputs(read_input(path, limits.SPEC_BYTES), path, settings=dict(settings or {}))


def read_input(path: Path, limit: int) -> InputFile:
    try:
        return InputFile(path.name, _read(path, limit))
    except ValueError as error:
        raise InputError([Fault(str(path), str(error))]) from None


def frame_files(frames: Mapping[str, pd.DataFrame], section: str) -> dict[str, InputFile]:
    """DataFrames as files, so that they are read, frozen and verified as any other input is."""
    files = {}
    for name, frame in frames.items():
        if not isinstance(frame, pd.DataFrame):
            raise InputError(
                [Fault(name, f"Expected a pandas DataFrame, but found a {type(frame).__name__}.")]
            )
        index_only = [
            level for level in frame.index.names if level is not None and level not in frame.columns
        ]
        table = frame.reset_index(level=index_only) if index_only else frame
        table = table.astype(dict.fromkeys(table.select_dtypes("bool").columns, "Int64"))
        content = table.to_csv(index=False, lineterminator="\n").encode()
        files[f"{section}.{name}"] = InputFile(f"{name}.csv", content, from_frame=True)
    return files


def frame_options(options: FileOptions) -> FileOptions:
    """What the spec says of its file's dialect does not hold for a DataFrame that takes the file's place."""
    return options.model_copy(update={"sheet": None, "date_format": None, "encoding": None, "decimal": "."})


def _read(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():
            raise ValueError(_absence(path))
        if path.stat().st_size > limit:
            raise ValueError(
                f"'{path}' is larger than the limit of {limit // limits.MEBIBYTE} MiB. Split it."
            )
        return path.read_bytes()
    except OSError as error:
        raise ValueError(
            f"Cannot read '{path}': {error.strerror}. Check its permissions, and close it."
        ) from None


def _absence(path: Path) -> str:
    if path.exists():
        return f"'{path}' is not a file."
    if not path.parent.is_dir():
        return (
            f"There is no folder '{path.parent}'. Check the path; in a spec it starts from the spec's folder."
        )
    neighbours = sorted(other.name for other in path.parent.iterdir() if other.is_file())
    return f"There is no file '{path}'. {suggestion(path.name, neighbours)}"
