"""`estimation init --from`: a commented first spec, drafted from the user's own file.

data.guessing          ->  survey       ->  proposals        ->  text
how to read the file       its series       steps, each tried    the YAML
"""

import os
import re
import shutil
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from anyascii import anyascii

from estimation import limits
from estimation.errors import EstimationError, Fault, InputError
from estimation.resources import bundled
from estimation.runs.drafts.proposals import propose
from estimation.runs.drafts.survey import survey_files
from estimation.runs.drafts.text import data_lines, heading_lines, step_lines
from estimation.runs.inputs import InputFile, Inputs, read_input
from estimation.runs.patterns import find_files, short_names
from estimation.runs.runner import execute
from estimation.runs.study import prepare

_SCHEMA = "# yaml-language-server: $schema=../schemas/spec.json"


@dataclass(frozen=True)
class Draft:
    path: Path
    summary: str
    """How the file was read."""
    doubts: tuple[str, ...]
    """What the file leaves open, for the user to settle."""


def write_draft(file: Path, study: Path | None) -> Draft:
    """Into `study/specs`, or else the working directory. The data stay where they are."""
    if study is not None and study.exists() and not study.is_dir():
        raise InputError([Fault(str(study), "This is a file. Name a folder for the study.")])
    data = _read(file)
    folder = Path() if study is None else study / "specs"
    survey = survey_files(data)
    name = (
        file.stem
        if len(data) == 1
        else re.sub(r"[*?[\]]", "", file.stem).strip("-_ .") or file.absolute().parent.name
    )
    top = [*heading_lines(survey, name), *data_lines(survey, _way_to(file, folder))]
    proposals, failures = propose(survey), {}
    if survey.observations and survey.doubts == survey.guess.doubts:
        failures = _try(top + step_lines(proposals, {}), data)
    lines = [*([] if study is None else [_SCHEMA]), *top, *step_lines(proposals, failures)]
    path = _write_new(folder, re.sub(r"\W+", "_", anyascii(name))[:60].strip("_") or "first", lines)
    if study is not None and not (study / "schemas").exists():
        shutil.copytree(bundled("schemas"), study / "schemas")
    return Draft(path, survey.summary, survey.doubts)


def _read(file: Path) -> list[InputFile]:
    """A file, or those of a pattern."""
    try:
        paths = short_names(find_files(Path(), [str(file)]))
    except ValueError as error:
        raise InputError([Fault(str(file), str(error))]) from None
    return [InputFile(name, read_input(path, limits.FILE_BYTES).content) for name, path in paths.items()]


def _try(lines: list[str], data: list[InputFile]) -> dict[str, str]:
    """Why each step that fails on these data does so."""
    inputs = Inputs(InputFile("draft.yaml", _encoded(lines)), Path("draft.yaml"))
    inputs.add("data.main", data)
    try:
        steps = execute(prepare(inputs)).results.steps
    except InputError as error:
        raise EstimationError(
            f"No spec could be drafted from {inputs.name_of('data.main')}.\n{error}"
        ) from None
    return {name: step.error for name, step in steps.items() if step.error}


def _way_to(file: Path, folder: Path) -> str:
    target = file.parent.resolve() / file.name
    try:
        if len(Path(os.path.commonpath([target, folder.resolve()])).parts) > 1:
            return Path(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        pass
    return target.as_posix()


def _write_new(folder: Path, stem: str, lines: list[str]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    paths = (folder / (f"{stem}-{copy}.yaml" if copy > 1 else f"{stem}.yaml") for copy in count(1))
    path = next(path for path in paths if not os.path.lexists(path))
    with path.open("xb") as new:
        new.write(_encoded(lines))
    return path


def _encoded(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode()
