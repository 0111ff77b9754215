"""The layout that docs/architecture.md describes."""

import json
import re
import shutil
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from estimation.catalogue import kind_folders
from tests.support import DATA, ROOT

SPEC = """
title: A new kind
data: {npl: {file: us_banking.csv, time: quarter}}
steps: {q: {kind: autocorrelation, series: diff(npl_ratio), lags: 1}}
checks:
  - {name: One lag, step: q, table: tests, require: df == 1}
  - {name: Long enough, kind: autocorrelation, forbid: [many_lags, sample_trimmed]}
"""


def test_the_example_kind_is_linted_run_checked_and_shown(tmp_path):
    for folder in ("estimation", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    for path, source in re.findall(r"```python\n# (\S+)\n(.*?)```", page, re.DOTALL):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(source, encoding="utf-8")
    shutil.copy(DATA / "us_banking.csv", tmp_path)
    (tmp_path / "spec.yaml").write_text(SPEC)

    command = [sys.executable, "-m", "estimation", "run", "spec.yaml", "--formats", "html"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    assert done.returncode == 0, done.stdout + done.stderr
    run = tmp_path / "reports" / "spec"
    results = json.loads((run / "results.json").read_text(encoding="utf-8"))
    changes = np.diff(pd.read_csv(DATA / "us_banking.csv").npl_ratio)
    x, n = changes - changes.mean(), len(changes)
    (row,) = results["steps"]["q"]["tables"]["tests"]
    assert row["statistic"] == pytest.approx(n * (n + 2) / (n - 1) * (x[1:] @ x[:-1] / (x @ x)) ** 2)
    assert [check["status"] for check in results["checks"]] == ["pass", "pass"]
    assert "Ljung-Box tests" in (run / "report.html").read_text(encoding="utf-8")


SOURCES = {file: file.read_text(encoding="utf-8") for file in (ROOT / "estimation").rglob("*.py")}


def test_no_two_classes_have_one_name():
    names = Counter(
        name for text in SOURCES.values() for name in re.findall(r"^class (\w+)", text, re.MULTILINE)
    )
    assert [name for name, times in names.items() if times > 1] == []


@pytest.mark.parametrize("kind", kind_folders())
def test_a_kind_has_its_roles_and_its_tests_and_no_code_outside_its_folder_names_it(kind):
    folder = kind_folders()[kind]
    assert {"step", "tables", "present"} <= {each.stem for each in folder.iterdir()}
    assert list((ROOT / "tests" / folder.relative_to(ROOT / "estimation")).glob("test_*.py"))
    naming = re.compile(rf"""kinds\.\w+\.{kind}\b|kind"?:? [=!]*\s*"{kind}"|"{kind}" in kinds""")
    templates = {file: file.read_text(encoding="utf-8") for file in (ROOT / "templates").rglob("*.j2")}
    outside = [
        file
        for file, text in (SOURCES | templates).items()
        if folder not in file.parents and naming.search(text)
    ]
    assert [file.name for file in outside if file.parent.name != "drafts"] == []


def test_a_run_imports_only_the_kinds_that_it_uses(tmp_path):
    (tmp_path / "spec.yaml").write_text(
        f"title: T\ndata: {{d: {{file: {DATA / 'us_banking.csv'}, time: quarter}}}}\n"
        "steps: {s: {kind: describe, series: npl_ratio}}"
    )
    code = "import sys, estimation; estimation.run('spec.yaml', out='out'); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert set(re.findall(r"estimation\.kinds\.\w+\.(\w+)", done.stdout)) == {"describe"}
