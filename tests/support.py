"""Ways to run a spec in a test."""

import json
import re
import shutil
import subprocess
import textwrap
from pathlib import Path

import pandas as pd
import pytest

from estimation.errors import InputError
from estimation.results import Finding, Results
from estimation.runs.inputs import InputFile, Inputs, frame_files
from estimation.runs.runner import execute
from estimation.runs.study import Study, prepare
from tests.reader import Report

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
REFERENCE_DATA = ROOT / "tests" / "reference" / "data"


def study_of(spec: str, **frames: pd.DataFrame) -> Study:
    """`spec` is YAML whose files are found from data/. Each frame stands in for the file of its name."""
    content = textwrap.dedent(spec).lstrip("\n").encode()
    return prepare(Inputs(InputFile("spec.yaml", content), DATA / "spec.yaml", frame_files(frames, "data")))


def run_spec(spec: str, **frames: pd.DataFrame) -> Results:
    return execute(study_of(spec, **frames)).results


def faults_of(spec: str, **frames: pd.DataFrame) -> list[str]:
    """The faults of a spec that must be refused, each as `line: place: message`."""
    with pytest.raises(InputError) as refusal:
        study_of(spec, **frames)
    return [str(fault).removeprefix(f"{DATA / 'spec.yaml'}:") for fault in refusal.value.faults]


def table(results: Results, step: str, name: str) -> pd.DataFrame:
    assert results.steps[step].status == "ok", results.steps[step].error
    return pd.DataFrame(results.steps[step].tables[name])


def codes(results: Results, step: str | None = None) -> list[str]:
    """The codes of a step's findings, or of those about the data."""
    return [finding.code for owner, finding in results.all_findings() if owner == step]


def said(results: Results, step: str, code: str) -> list[str]:
    """A step's findings of one code, each as `level: message`."""
    assert results.steps[step].status == "ok", results.steps[step].error
    return [f"{each.level}: {each.message}" for each in results.steps[step].findings if each.code == code]


def run_steps(frame: pd.DataFrame, data=None, scenarios=None, **steps) -> Results:
    """On one frame, whose columns `year` or `quarter`, and `bank` if it has one, are its keys."""
    keys = {"time": "year" if "year" in frame else "quarter"} | (
        {"entity": "bank"} if "bank" in frame else {}
    )
    spec = {"title": "Test", "data": {"d": keys | (data or {})}, "scenarios": scenarios or {}, "steps": steps}
    return run_spec(json.dumps(spec), d=frame)


def note(code: str, message: str) -> Finding:
    return Finding(code=code, level="note", message=message)


def warning(code: str, message: str) -> Finding:
    return Finding(code=code, level="warning", message=message)


def shown(results: Results, slug: str) -> list[list[str]]:
    """The report's table `<step>-<key>` as text: its headings, then its rows."""
    return Report(results).table(slug)


def quarters(periods: int, start: str = "2000Q1") -> list[str]:
    return [str(period) for period in pd.period_range(start, periods=periods, freq="Q")]


needs_latex = pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")


def compile_latex(source: Path) -> list[str]:
    """Compile a document in its own folder, and return what its log says sticks out of the page."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", source.name]
    for _ in range(2):
        done = subprocess.run(command, cwd=source.parent, capture_output=True, check=False)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log[-2000:]
        if "Table widths have changed" not in log:
            break
    overflows = re.findall(
        r"(Overfull \\[hv]box \(([\d.]+)pt.*|Float too large for page by ([\d.]+)pt.*)", log
    )
    return [line for line, box, float_ in overflows if float(box or float_) > 2]
