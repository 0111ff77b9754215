import os
import re
import signal
from pathlib import Path

import pytest

from tests.runs.desk import SPEC, command, digest, names, snapshot, start, stored, write_study
from tests.support import ROOT

CHECK = "checks: [{name: Large, step: model, table: statistics, require: n_obs > 100}]\n"
WAIVER = "waivers: [{check: Large, reason: New portfolio, expires: 2999-01-01}]\n"


@pytest.mark.parametrize(
    ("spec", "run", "lint", "shown"),
    [
        (SPEC, 0, 0, "Digest: "),
        (SPEC + CHECK, 1, 0, "Found: n_obs = 48"),
        (SPEC + CHECK + WAIVER, 0, 0, "Passed, with waivers. Of 1 check, 1 was waived."),
        (SPEC.replace("y ~ x", "'y ~ lag(x, 11)'"), 2, 0, "step 'model' failed"),
        (SPEC.replace("y ~ x", "y ~ z"), 2, 2, "no column or variable 'z'"),
    ],
)
def test_exit_statuses(tmp_path, spec, run, lint, shown):
    path = write_study(tmp_path, spec)
    status, output = command("run", path, "--out", tmp_path / "out", "--formats", "json")
    assert (status, command("lint", path)[0]) == (run, lint)
    assert shown in output


def test_a_waiver_is_given_in_full_under_verbose(tmp_path):
    spec = write_study(tmp_path, SPEC + CHECK + WAIVER)
    output = command("run", spec, "--out", tmp_path / "out", "--formats", "json", "--verbose")[1]
    assert "Waived until 2999-01-01: New portfolio" in output


def test_what_is_not_a_run_is_named_and_left_alone(tmp_path):
    run = stored(tmp_path)
    before = snapshot(tmp_path)
    cases = {
        "no such folder": tmp_path / "a/b",
        "is a file": run / "results.json",
        "folder of runs": run.parent,
    }
    for message, path in cases.items():
        for words in (["verify", path], ["render", path], ["compare", run, path]):
            status, output = command(*words)
            assert (status, message in output) == (2, True)
    assert snapshot(tmp_path) == before


def test_a_bad_spec_stops_no_other_and_only_our_own_index_is_replaced(tmp_path):
    write_study(tmp_path)
    write_study(tmp_path, "title: [", name="bad.yaml")
    index, words = (
        tmp_path / "out/index.html",
        ["run", tmp_path, "--out", tmp_path / "out", "--formats", "html"],
    )
    assert command(*words)[0] == 2
    assert "model/report.html" in index.read_text(encoding="utf-8")
    write_study(tmp_path, name="bad.yaml")
    assert command(*words)[0] == 0
    mine = index.read_bytes().replace(b"<h1>", b"<h1>Our ")
    index.write_bytes(mine)
    status, output = command(*words)
    assert (status, "left as it is" in output, index.read_bytes()) == (2, True, mine)
    assert names(index.parent) == ["bad", "index.html", "model"]


def test_two_jobs_give_the_bytes_of_one(tmp_path):
    serial = stored(tmp_path)
    write_study(tmp_path, name="twin.yaml")
    process = start("run", tmp_path, "--out", tmp_path / "both", "--formats", "json", "--jobs", 2)
    output = process.communicate()[0]
    assert process.returncode == 0, output
    assert {digest(path) for path in tmp_path.glob("both/*/results.json")} == {
        digest(serial / "results.json")
    }
    assert names(tmp_path / "both") == ["model", "twin"]


@pytest.mark.skipif(os.name == "nt", reason="Sends SIGINT")
def test_ctrl_c_ends_without_a_traceback_or_litter(tmp_path):
    interrupt = f"import os\nos.fsync = lambda file: os.kill(os.getpid(), {int(signal.SIGINT)})"
    listen = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    words = ["run", write_study(tmp_path), "--out", tmp_path / "out", "--formats", "json"]
    process = start(*words, before=listen + interrupt)
    assert (process.communicate()[0].strip(), process.returncode) == ("", 130)
    assert names(tmp_path / "out") == []


def follow(page):
    """Run the commands of a page of the docs, and return all that they print."""
    printed = ""
    for block in re.findall(r"```sh\n(.*?)```", page, re.DOTALL):
        for line in block.splitlines():
            status, output = command(*line.split()[1:])
            assert status == 0, output
            printed += output
    return printed


def test_the_page_on_audits_works_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "\nVerified.\n" in follow((ROOT / "docs/audit-a-run.md").read_text(encoding="utf-8"))
    assert Path("reports/arellano_bond/review.html").exists()
    assert command("init", "study")[0] == 2


def test_the_page_on_comparing_works_as_written(tmp_path, monkeypatch):
    page = (ROOT / "docs/compare-two-cycles.md").read_text(encoding="utf-8")
    assert command("init", tmp_path / "study")[0] == 0
    monkeypatch.chdir(tmp_path / "study")
    spec = re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]
    Path("before.yaml").write_text(spec)
    Path("after.yaml").write_text(spec.replace("2007Q4", "2012Q4"))
    first, second = page.split("## How the change is split")
    output = follow(first)
    printed = re.findall(
        r"^  [A-Z][\w -]+? +(−?[\d.]+) +(−?[\d.]+) *$", output.split("Order:")[0], re.MULTILINE
    )
    stated = re.findall(r"\| \+?(−?[\d.]+) \| \+?(−?[\d.]+) \|$", first, re.MULTILINE)
    assert (len(stated), stated) == (7, [*printed[:6], printed[-1]])
    assert re.search(r"data.us.sample.end +2007Q4 +2012Q4", follow(second))
    assert Path("changes.html").exists()
