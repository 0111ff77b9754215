"""The Python interface, which `estimation` exports."""

import io
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from estimation.errors import EstimationError
from estimation.report import exhibits
from estimation.report.document import Document, build_document
from estimation.report.publication import without_units
from estimation.report.rendering import Rendering
from estimation.results import Results
from estimation.runs.batch import run_inputs
from estimation.runs.inputs import InputFile, Inputs, frame_files, spec_inputs
from estimation.runs.stored import is_bare, open_results, open_run
from estimation.words import suggestion


class Run:
    """The results of one spec. `run` and `load` return it."""

    def __init__(self, results: Results, folder: Path | None) -> None:
        self._results = results
        self.title = results.title
        self.folder = folder
        """Where the run is stored; None if it is in memory alone."""

    def __repr__(self) -> str:
        return f"<Run {self.title!r}: {', '.join(self._results.steps)}>"

    @property
    def steps(self) -> pd.DataFrame:
        """One row a step: `step`, `kind`, `status`, `error` and the names of its `tables`."""
        return pd.DataFrame(
            {
                "step": name,
                "kind": step.kind,
                "status": step.status,
                "error": step.error,
                "tables": list(step.tables),
            }
            for name, step in self._results.steps.items()
        )

    @property
    def findings(self) -> pd.DataFrame:
        """One row a finding: `step` (missing if it is about the data), `code`, `level` and `message`."""
        rows = [{"step": name} | dict(finding) for name, finding in self._results.all_findings()]
        return pd.DataFrame(rows, columns=["step", "code", "level", "message"])

    @property
    def checks(self) -> pd.DataFrame:
        """One row a check: `name`, `step`, `status`, `severity`, `rule`, `found` and `waived`."""
        columns = ["name", "step", "status", "severity", "rule", "found", "waived"]
        rows = [dict(check) | {"waived": check.is_waived} for check in self._results.checks]
        return pd.DataFrame(rows, columns=columns)

    @property
    def contents(self) -> pd.DataFrame:
        """One row for each table and figure of the report: `name`, `key` and `title`."""
        return exhibits.contents(self._document)

    def show(self, name: str) -> exhibits.Exhibit:
        """A table or a figure of the report for Jupyter to display, by its `name` or its `key`."""
        return exhibits.exhibit(self._document, name)

    def _repr_html_(self) -> str:
        return exhibits.summary_html(self._document)

    @cached_property
    def _document(self) -> Document:
        return build_document(without_units(self._results))

    def table(self, step: str, table: str) -> pd.DataFrame:
        """One of a step's tidy tables."""
        steps = self._results.steps
        if step not in steps:
            raise EstimationError(f"There is no step '{step}'. {suggestion(step, steps)}")
        result = steps[step]
        if result.status != "ok":
            raise EstimationError(f"The step '{step}' has no results. {result.error}")
        if table not in result.tables:
            raise EstimationError(
                f"The step '{step}' has no table '{table}'. {suggestion(table, result.tables)}"
            )
        return pd.DataFrame(result.tables[table])


def run(
    spec: str | os.PathLike[str] | Mapping[str, object],
    *,
    data: Mapping[str, pd.DataFrame] | None = None,
    scenarios: Mapping[str, pd.DataFrame] | None = None,
    out: str | os.PathLike[str] | None = None,
    formats: Sequence[str] = ("html", "tex"),
    templates: str | os.PathLike[str] | None = None,
    parameters: Mapping[str, object] | None = None,
) -> Run:
    """Run a spec, given as a file or as a mapping.

    `data` and `scenarios` give DataFrames in place of the files of those names, and `parameters` values in
    place of the spec's. With `out`, the run is stored and rendered in `out/<the spec's stem>`; a mapping's
    stem is `spec`. Faults in the spec or its data raise `EstimationError`. A step that fails gives a warning,
    and the others go on.
    """
    rendering = Rendering.of(formats, None if templates is None else Path(templates))
    inputs = _mapping_inputs(spec) if isinstance(spec, Mapping) else spec_inputs(Path(spec))
    inputs.files |= frame_files(data or {}, "data") | frame_files(scenarios or {}, "scenarios")
    inputs.settings = {name: _as_json(value) for name, value in (parameters or {}).items()}
    outcome = run_inputs(inputs, None if out is None else Path(out), rendering)
    assert outcome.results is not None
    failures = [
        f"The step '{name}' {step.outcome}. {step.error}"
        for name, step in outcome.results.steps.items()
        if step.outcome.endswith("failed")
    ]
    for message in (*failures, *outcome.problems, *outcome.notices):
        warnings.warn(message, stacklevel=2)
    return Run(outcome.results, outcome.folder)


def load(folder: str | os.PathLike[str]) -> Run:
    """Open a stored run without fitting anything. Results or inputs that have been edited give a warning."""
    if is_bare(Path(folder)):
        return Run(open_results(Path(folder)), Path(folder))
    stored = open_run(Path(folder))
    for doubt in stored.doubts():
        warnings.warn(doubt, stacklevel=2)
    return Run(stored.results, stored.folder)


def _as_json(value: object) -> str:
    try:
        return json.dumps(value, default=_plain)
    except (TypeError, ValueError) as error:
        raise EstimationError(f"A spec may hold only text, numbers, lists and mappings: {error}.") from None


def _mapping_inputs(spec: Mapping[str, object]) -> Inputs:
    text = io.BytesIO()
    YAML(pure=True).dump(json.loads(_as_json(spec)), text)
    return Inputs(InputFile("spec.yaml", text.getvalue()), Path("spec.yaml"))


def _plain(value: object) -> object:
    if isinstance(value, PurePath | date | pd.Period):
        return str(value)
    if isinstance(value, np.generic | np.ndarray | pd.Index | pd.Series):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"it holds a {type(value).__name__}")
