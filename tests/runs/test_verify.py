import shutil
from datetime import date

import pytest

from estimation.report.rendering import Rendering
from estimation.runs.batch import run_inputs
from estimation.runs.inputs import spec_inputs
from estimation.runs.verify.agreement import Agreement
from tests.runs.desk import SPEC, banks, command, digest, edit, read, rehash, snapshot, stored, write_study


def forge(run, change):
    edit(run / "results.json", lambda results: change(results["steps"]["model"]))
    rehash(run, "results.json")


def scale_slope(factor):
    def change(step):
        next(row for row in step["tables"]["coefficients"] if row["term"] == "x")["estimate"] *= factor

    return change


def test_a_run_verifies_anywhere_on_its_own_date_with_the_originals_gone(tmp_path):
    gates = (
        "scenarios: {adverse: {file: adverse.csv, time: quarter}}\npolicy: policy.yaml\n"
        "waivers: [{check: Large, reason: Known, expires: 2001-01-31}]\n"
    )
    spec = write_study(tmp_path / "study", SPEC + gates)
    (spec.parent / "adverse.csv").write_text("quarter,x\n2003Q1,1\n2003Q2,2\n")
    (spec.parent / "policy.yaml").write_text(
        "checks: [{name: Large, kind: panel, table: statistics, require: n_obs > 1000}]"
    )
    inputs = spec_inputs(spec)
    inputs.today = date(2001, 1, 1)
    outcome = run_inputs(inputs, spec.parent, Rendering.of(["html", "tex"]))
    assert outcome.results.checks[0].is_waived
    moved = shutil.move(outcome.folder, tmp_path / "archivé 2001")
    shutil.rmtree(spec.parent)
    before = snapshot(tmp_path)
    status, output = command("verify", moved, "--digest", outcome.digest)
    assert (status, "came out the same" in output) == (0, True), output
    assert snapshot(tmp_path) == before


def test_an_edited_input_is_caught_by_its_hash_then_by_the_refit(tmp_path):
    run = stored(tmp_path)
    banks(slope=0.6).to_csv(run / "inputs/banks.csv", index=False)
    status, output = command("verify", run)
    assert (status, "inputs/banks.csv has changed" in output, "Nothing was refitted" in output) == (
        1,
        True,
        True,
    )
    rehash(run, "inputs/banks.csv")
    status, output = command("verify", run)
    assert (status, "term=x] estimate: stored" in output) == (1, True)


def test_an_edited_result_is_named_with_the_versions_that_differ(tmp_path):
    run = stored(tmp_path)
    forge(run, scale_slope(1 + 1e-5))
    edit(run / "manifest.json", lambda manifest: manifest["software"]["libraries"].update(numpy="1.0"))
    status, output = command("verify", run)
    assert status == 1
    assert "1 difference in" in output
    assert "steps.model.tables.coefficients [estimator=fe, term=x] estimate" in output
    assert "numpy: 1.0 then" in output
    assert command("verify", run, "--tolerance", "1e-4")[0] == 0
    assert command("verify", run, "--tolerance", "nan")[0] == 2


def test_the_digest_catches_a_record_that_was_replaced_whole(tmp_path):
    kept = digest(stored(tmp_path) / "manifest.json")
    run = stored(tmp_path, data=banks(slope=2))
    assert (command("verify", run)[0], command("verify", run, "--digest", kept)[0]) == (0, 1)


@pytest.mark.parametrize(
    ("change", "in_another_release"),
    [
        (lambda step: step["tables"].pop("tests"), 0),
        (lambda step: step["tables"]["coefficients"].pop(), 0),
        (lambda step: [row.pop("df") for row in step["tables"]["coefficients"]], 0),
        (lambda step: step["findings"].append({"code": "old", "level": "note", "message": "Old."}), 0),
        (lambda step: step["tables"].update(invented=[{"a": 1.0}]), 1),
        (lambda step: step["tables"]["statistics"][0].update(n_obs=49), 1),
        (lambda step: step["tables"]["coefficients"][0].update(p_value=None), 1),
        (lambda step: step.update(status="failed"), 1),
    ],
)
def test_only_another_release_may_add_to_the_results(tmp_path, change, in_another_release):
    run = stored(tmp_path)
    forge(run, change)
    assert command("verify", run)[0] == 1
    edit(run / "manifest.json", lambda manifest: manifest["software"].update(estimation="0.0.1"))
    status, output = command("verify", run)
    assert (status, "Partly verified" in output) == (in_another_release, not in_another_release)


@pytest.mark.parametrize("path", ["report.html", "report.tex"])
def test_an_edited_report_is_caught_though_its_hash_is_recomputed(tmp_path, path):
    run = stored(tmp_path, formats="html,tex")
    (run / path).write_bytes((run / path).read_bytes().replace(b"Banks", b"Sound banks"))
    rehash(run, path)
    status, output = command("verify", run)
    assert (status, f"{path} is not what results.json gives" in output) == (1, True)


def test_missing_and_garbled_files_are_differences(tmp_path):
    run = stored(tmp_path, formats="html")
    (run / "report.html").unlink()
    (run / "results.json").write_text("{")
    status, output = command("verify", run)
    assert (status, "report.html is missing" in output, "results.json has changed" in output) == (
        1,
        True,
        True,
    )


def test_a_refit_never_reads_a_file_from_outside_the_run(tmp_path):
    run = stored(tmp_path, SPEC.replace("banks.csv", f"'{tmp_path / 'banks.csv'}'"))
    edit(
        run / "manifest.json",
        lambda manifest: (manifest["blocks"].clear(), manifest["inputs"].pop("inputs/banks.csv")),
    )
    status, output = command("verify", run)
    assert (status, "lists no frozen file" in output) == (2, True)


def test_a_faithful_record_of_a_failure_verifies(tmp_path):
    run = stored(tmp_path, data=banks(periods=1), status=2)
    assert read(run / "results.json")["steps"]["model"]["status"] == "failed"
    assert command("verify", run)[0] == 0


@pytest.mark.parametrize(
    ("first", "second", "agree"),
    [
        (1e-17, -3e-16, True),
        (1e12, 1e12 + 1, True),
        (1e-8, 2e-8, False),
        (10**7, 10**7 + 1, False),
        (True, 1, False),
        ("F = 1,200.12, p = 1.2e-05.", "F = 1,200.13, p = 1.3e-05.", True),
        ("p = 0.012 in 4 banks", "p = 0.014 in 4 banks", False),
        ("p = 0.012 in 4 banks", "p = 0.012 in 5 banks", False),
        ("It is −0.52.", "It is 0.52.", False),
    ],
)
def test_what_another_machine_may_change(first, second, agree):
    agreement = Agreement(1e-6, same_release=True)
    agreement.compare({"message": first}, {"message": second})
    assert (not agreement.differences) == agree
