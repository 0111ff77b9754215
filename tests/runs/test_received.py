"""A run's folder from someone else is data. Nothing in it is run, and nothing outside it is read."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.runs.desk import SPEC, banks, command, digest, edit, read, snapshot, stored, write_study
from tests.support import ROOT, needs_latex

posix = pytest.mark.skipif(os.name == "nt", reason="Needs links")


def plant(run, path, text, section=None):
    (run / path).parent.mkdir(exist_ok=True)
    (run / path).write_text(text)
    if section:
        edit(run / "manifest.json", lambda manifest: manifest[section].update({path: digest(run / path)}))


def leaves_mark(mark):
    return f"open({str(mark)!r}, 'w').close()"


@pytest.mark.parametrize("path", ["linearmodels.py", "inputs/linearmodels.py"])
@pytest.mark.parametrize("block", [None, "policy.7", "steps.model.file", "data.other", "other"])
def test_an_input_that_the_spec_does_not_name_is_refused(tmp_path, path, block):
    run = stored(tmp_path)
    plant(run, path, leaves_mark(tmp_path / "mark"), "inputs")
    if block:
        entry = {block: {"path": path, "name": "x.csv"}}
        edit(run / "manifest.json", lambda manifest: manifest["blocks"].update(entry))
    before = snapshot(tmp_path)
    for words in (["verify"], ["render", "--formats", "notebook"], ["render", "--formats", "html"]):
        status, output = command(*words, run)
        assert (status, "manifest" in output) == (2, True), output
    assert snapshot(tmp_path) == before


@needs_latex
def test_tex_finds_nothing_of_the_folders_even_with_a_recursive_search_path(tmp_path, monkeypatch):
    spec = write_study(tmp_path, SPEC.replace("banks.csv", "microtype.sty, encoding: utf-8"))
    banks().to_csv(tmp_path / "microtype.sty", index=False)  # As a package, this would stop TeX.
    assert command("run", spec, "--out", tmp_path / "out", "--formats", "json")[0] == 0
    run = tmp_path / "out" / "model"
    plant(run, "booktabs.sty", r"\errmessage{Found}", "outputs")
    monkeypatch.setenv("TEXINPUTS", f".//{os.pathsep}")
    monkeypatch.chdir(run)
    assert command("render", ".", "--formats", "pdf")[0] == 0
    assert (run / "report.pdf").stat().st_size > 10_000


def test_no_code_is_found_in_a_run_that_is_the_working_directory(tmp_path):
    run, mark = stored(tmp_path), tmp_path / "mark"
    for module in ("linearmodels.py", "pandas.py", "typer.py", "ipykernel_launcher.py"):
        plant(run, module, leaves_mark(mark), "outputs")
    plant(run, "basic/conf.json", json.dumps({"base_template": "classic", "mimetypes": {"text/html": True}}))
    plant(run, "basic/index.html.j2", "{{ lipsum.__globals__.__builtins__.open(%r, 'w') }}" % str(mark))  # noqa: UP031
    words = [sys.executable, "-m", "estimation", "render", ".", "--formats", "notebook"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(words, cwd=run, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, mark.exists()) == (0, False), done.stderr
    assert "linearmodels" in (run / "review.html").read_text(encoding="utf-8")


@posix
@pytest.mark.parametrize("path", ["inputs/banks.csv", "inputs", "results.json", "manifest.json"])
@pytest.mark.parametrize("within", [True, False])
def test_a_link_is_refused_wherever_it_leads(tmp_path, path, within):
    run = stored(tmp_path)
    target = shutil.move(run / path, (run if within else tmp_path) / "kept")
    (run / path).symlink_to(target)
    assert command("verify", run)[0] in (1, 2)
    assert command("render", run, "--formats", "html")[0] == 2
    assert not (run / "report.html").exists()


@posix
def test_a_linked_report_is_not_read_though_it_has_the_right_bytes(tmp_path):
    run = stored(tmp_path, formats="junit")
    (run / "junit.xml").symlink_to(shutil.move(run / "junit.xml", tmp_path / "junit.xml"))
    edit(run / "manifest.json", lambda manifest: manifest["outputs"].pop("junit.xml"))
    status, output = command("verify", run)
    assert (status, "junit.xml is missing" in output) == (1, True)


@posix
def test_a_journal_cannot_lead_outside(tmp_path):
    run = stored(tmp_path)
    (run / ".estimation-journal").mkdir()
    (run / ".estimation-journal/plan").symlink_to(tmp_path / "banks.csv")
    status, output = command("verify", run)
    assert (status, "This is a link" in output) == (2, True)


def test_a_journal_cannot_swap_a_forged_report_for_the_true_one_unseen(tmp_path):
    run = stored(tmp_path, formats="junit")
    journal = run / ".estimation-journal"
    (journal / "old").mkdir(parents=True)
    shutil.move(run / "junit.xml", journal / "old")
    plant(run, "junit.xml", "Forged")
    plant(journal, "new/manifest.json", json.dumps(read(run / "manifest.json")))
    plant(journal, "plan", json.dumps({"format": 1, "arriving": ["junit.xml"], "leaving": ["junit.xml"]}))
    status, output = command("verify", run, "--strict")
    assert (status, "unfinished write" in output) == (1, True)
