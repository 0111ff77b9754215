"""`Verified.` means that all was reproduced, whatever the manifest says."""

import base64
import io
import re
import shutil
import zipfile

import pytest

from estimation.runs.verify.likeness import Likeness, likeness
from tests.runs.desk import SPEC, banks, command, edit, read, rehash, stored
from tests.support import needs_latex

WITH_FINDINGS = SPEC.replace("y ~ x, estimators: [fe]", '"y ~ lag(y, 1) + x", estimators: [fe, mg]')


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("study"), WITH_FINDINGS, banks(), "html,tex,xlsx,junit")


@pytest.fixture
def run(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def verdict(run, *options):
    """The exit status, the last line's first words, and the output."""
    status, output = command("verify", run, *options)
    return status, output.splitlines()[-1].partition(":")[0], output


def rewrite(run, path, old, new):
    content = (run / path).read_bytes()
    assert old in content
    (run / path).write_bytes(content.replace(old, new))
    rehash(run, path)


def claim_templates(manifest):
    manifest["renderings"][0]["own_templates"] = True


def claim_release(manifest):
    for part in (manifest["software"], manifest["renderings"][0]):
        part["source"] = "0" * 64


def drop_format(manifest):
    manifest["renderings"][0]["formats"].remove("html")


def drop_report(manifest):
    drop_format(manifest)
    del manifest["outputs"]["report.html"]


@pytest.mark.parametrize("claim", [lambda manifest: None, claim_templates, claim_release, drop_report])
def test_an_untouched_run_is_verified_since_all_of_it_is_reproduced(run, claim):
    edit(run / "manifest.json", claim)
    assert verdict(run, "--strict")[:2] == (0, "Verified.")


@pytest.mark.parametrize(
    ("claim", "outcome"),
    [
        (claim_templates, (0, "Partly verified")),
        (claim_release, (0, "Partly verified")),
        (drop_format, (1, "Not verified")),
        (drop_report, (1, "Not verified")),
        (lambda manifest: manifest["renderings"].clear(), (1, "Not verified")),
    ],
)
def test_no_claim_gets_an_edited_report_verified(run, claim, outcome):
    rewrite(run, "report.html", b"Banks", b"Sound banks")
    edit(run / "manifest.json", claim)
    status, words, output = verdict(run)
    assert (status, words) == outcome
    assert "report.html is not what results.json gives" in output


def test_strict_fails_what_is_partly_verified(run):
    rewrite(run, "junit.xml", b"Banks", b"Sound banks")
    edit(run / "manifest.json", claim_release)
    assert verdict(run, "--strict")[:2] == (1, "Partly verified")


@pytest.mark.parametrize(("claim", "outcome"), [(dict, "Not verified"), (claim_release, "Partly verified")])
def test_a_table_deleted_with_its_entry_is_missed(run, claim, outcome):
    path = "tables/data-samples.tex"
    (run / path).unlink()
    edit(run / "manifest.json", lambda manifest: (manifest["outputs"].pop(path), claim(manifest)))
    _, words, output = verdict(run)
    assert (words, f"{path} is missing" in output) == (outcome, True)


@pytest.mark.parametrize(
    "hide",
    [
        lambda findings: findings.clear(),
        lambda findings: [each.update(level="note") for each in findings],
        lambda findings: [each.update(message="All is well.") for each in findings],
    ],
)
def test_every_warning_that_the_record_lacks_is_shown_whole(tmp_path, hide):
    run = stored(tmp_path, WITH_FINDINGS)
    findings = read(run / "results.json")["steps"]["model"]["findings"]
    warnings = [each["message"] for each in findings if each["level"] == "warning"]

    def forge(results):
        hide(results["steps"]["model"]["findings"])
        results["steps"]["model"]["tables"] = {}  # So many other lines that a list would be cut short.

    edit(run / "results.json", forge)
    rehash(run, "results.json")
    assert verdict(run)[:2] == (1, "Not verified")
    edit(run / "manifest.json", claim_release)
    status, words, output = verdict(run)
    assert (status, words, len(warnings) > 0) == (0, "Partly verified", True)
    assert all(message in output.partition("that the record lacks")[2] for message in warnings)


def test_a_forged_figure_is_caught_within_the_page_and_beside_it(run):
    (figure, *_) = sorted(path.relative_to(run).as_posix() for path in run.glob("figures/*.svg"))
    true = (run / figure).read_bytes()
    forged = re.sub(rb"\nL (\d+)", rb"\nL 1\1", true, count=1)
    rewrite(run, "report.html", base64.b64encode(true), base64.b64encode(forged))
    rewrite(run, figure, true, forged)
    status, _, output = verdict(run)
    assert (status, output.count("is not what results.json gives")) == (1, 2)


def test_a_forged_workbook_is_caught_and_a_repacked_one_is_not(run):
    with zipfile.ZipFile(io.BytesIO((run / "results.xlsx").read_bytes())) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for title, outcome in ((b"Banks", "Verified."), (b"Bankz", "Not verified")):
        with zipfile.ZipFile(run / "results.xlsx", "w") as book:
            for name, content in parts.items():
                book.writestr(name, content.replace(b"Banks", title))
        rehash(run, "results.xlsx")
        assert verdict(run)[1] == outcome


@needs_latex
def test_a_pdf_and_a_notebook_are_made_again_too(tmp_path):
    run = stored(tmp_path, formats="pdf,notebook")
    assert verdict(run)[:2] == (0, "Verified.")
    (run / "report.pdf").write_bytes(b"%PDF Forged")
    rehash(run, "report.pdf")
    for path in ("review.html", "review.ipynb"):
        (run / path).unlink()
        edit(run / "manifest.json", lambda manifest, path=path: manifest["outputs"].pop(path))
    status, words, output = verdict(run)
    assert (status, words, "report.pdf is not what" in output) == (0, "Partly verified", True)


def test_a_stray_document_is_left_unverified_and_other_files_are_only_named(tmp_path):
    run = stored(tmp_path)
    (run / "notes.txt").write_text("Mine")
    status, words, output = verdict(run)
    assert (status, words, "notes.txt" in output) == (0, "Verified.", True)
    (run / "summary.html").write_text("All banks pass")
    assert verdict(run)[:2] == (0, "Partly verified")
    rehash(run, "summary.html")
    assert verdict(run)[:2] == (1, "Not verified")


def test_a_house_style_is_verified_with_the_auditors_own_copy_of_it(tmp_path):
    run = stored(tmp_path)
    (tmp_path / "look").mkdir()
    (tmp_path / "look/style.css").write_text("body { color: navy }")
    assert command("render", run, "--formats", "html", "--templates", tmp_path / "look")[0] == 0
    status, words, output = verdict(run)
    assert (status, words, "--templates" in output) == (0, "Partly verified", True)
    assert verdict(run, "--templates", tmp_path / "look")[:2] == (0, "Verified.")


def test_a_key_written_twice_is_refused(tmp_path):
    run = stored(tmp_path)
    rewrite(run, "results.json", b'"estimate":', b'"estimate": 9.9, "estimate":')
    status, output = command("verify", run)
    assert (status, "'estimate' twice" in output) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "outcome"),
    [
        (b"10.500001", b"10.500002", Likeness.SAME),
        (b"p0123456789", b"pabcdef0123", Likeness.SAME),
        (b"10.500001", b"10.6", Likeness.OTHER_LAYOUT),
        (b"0.00001<", b"0.00002<", Likeness.OTHER_LAYOUT),
        (b"#007200", b"#007201", Likeness.OTHER_LAYOUT),
    ],
)
def test_a_drawing_may_differ_only_as_another_processor_makes_it(old, new, outcome):
    svg = b'<path d="M 10.500001 2" clip-path="url(#p0123456789)" fill="#007200"/><text>0.00001</text>'
    assert likeness("figures/a.svg", svg.replace(old, new), svg) is outcome
