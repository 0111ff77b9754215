"""The notebook is run twice: once with every recipe, and once on an edited run with hostile names."""

import html
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import estimation
from estimation.report.rendering import Rendering
from estimation.runs import notebook
from estimation.runs.manifest import sha256
from estimation.runs.storage import render_again
from tests.support import DATA

pytest.importorskip("nbconvert")

HOSTILE = (
    "'\"\"\"); open('planted', 'w') #\\ <script>alert(1)</script> "
    "![a](b.png) $x$ {{ 7 * 7 }} `c` *d* | \\(e\\)"
)


def cells_of(folder):
    return json.loads((folder / "review.ipynb").read_text(encoding="utf-8"))["cells"]


def summary_of(folder):
    return "".join(cells_of(folder)[1]["outputs"][0]["data"]["text/html"])


def rows_of(folder, width):
    rows = [
        re.findall("<td.*?>(.*?)</td>", row.replace("\n", " ")) for row in summary_of(folder).split("<tr>")
    ]
    return [list(map(html.unescape, row)) for row in rows if len(row) == width]


@pytest.fixture(scope="module")
def reviewed(tmp_path_factory):
    banks = pd.read_csv(DATA / "simulated_banks.csv")
    names = banks["bank"].unique()[:8]
    one = banks[banks["bank"] == names[0]].assign(bank="first")
    chosen = banks[banks["bank"].isin(names)]
    is_recent = chosen["quarter"] >= "2019"  # Projections start from these rows.
    with_gaps = pd.concat([chosen[~is_recent].sample(frac=0.95, random_state=0), chosen[is_recent]])
    frames = {
        "macro": pd.read_csv(DATA / "us_banking.csv"),
        "banks": with_gaps,
        "large": with_gaps,
        "sheets": with_gaps,
        "one": one,
    }
    spec = Path(__file__).with_name("review.yaml")
    return estimation.run(spec, data=frames, out=tmp_path_factory.mktemp("all"), formats=["notebook"]).folder


def test_every_recipe_agrees(reviewed):
    verdicts = {row[0]: row[-1] for row in rows_of(reviewed, 7)}
    assert verdicts.pop("pretests") == "not reviewed"
    assert verdicts == dict.fromkeys(verdicts, "agrees")
    assert len(verdicts) == 33
    assert re.match(r"<p><b>\d,\d{3} values were compared: all are within", summary_of(reviewed))


def test_it_says_what_it_leaves_out_and_what_it_borrows(reviewed):
    said = [": ".join(row) for row in rows_of(reviewed, 2)]
    for expected in (
        "pretests: The kind panel_tests has no second implementation",
        "panel: .*'sgmm'.*'halves'.*Whole tables: unit_effects",
        "var_ahead: .*'fixed' is conditional",
        "var_residuals: .*doornik_hansen",
        "data: one: The file is read by our own code",
        "data: one: Seasonal adjustment",
    ):
        assert any(re.match(expected, each) for each in said), expected
    assert not any(each.startswith(("data: macro", "data: banks")) or "indirectly" in each for each in said)


def test_the_page_fetches_nothing_and_the_manifest_has_it(reviewed):
    page = (reviewed / "review.html").read_text(encoding="utf-8")
    assert not re.search(r"<script|<link|\ssrc=|@import|url\(", page)
    assert str(reviewed.parent) not in page
    outputs = json.loads((reviewed / "manifest.json").read_text())["outputs"]
    assert set(outputs) == {"results.json", "review.html", "review.ipynb"}


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    """Moved, with a result and its hash edited, another `python3` kernel, and a recipe of the user's."""
    root = tmp_path_factory.mktemp("edited")
    frame = pd.DataFrame({"t" + HOSTILE: range(2000, 2012), HOSTILE: [3.0, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]})
    lines = f"{HOSTILE}\n# %%\nopen('planted', 'w')"
    spec = {
        "title": lines,
        "data": {"d": {"time": "t" + HOSTILE, "columns": {"lambda": HOSTILE}, "labels": {"lambda": lines}}},
        "steps": {
            "facts": {"kind": "describe", "series": ["lambda"], "title": lines},
            "line": {"kind": "regression", "formula": "lambda ~ trend()"},
        },
    }
    folder = Path(
        shutil.move(estimation.run(spec, data={"d": frame}, out=root, formats=[]).folder, root / "moved")
    )
    results, manifest = (
        json.loads((folder / name).read_text()) for name in ("results.json", "manifest.json")
    )
    results["steps"]["facts"]["tables"]["summary"][0]["mean"] *= 1.00001
    (folder / "results.json").write_text(json.dumps(results))
    manifest["outputs"]["results.json"] = sha256(folder / "results.json")
    (folder / "manifest.json").write_text(json.dumps(manifest))
    for path, text in {
        "kernels/python3/kernel.json": '{"argv": ["no-such-python"], "language": "python"}',
        "notebook/regression.j2": "raise ValueError({{ name }})",
    }.items():
        (root / path).parent.mkdir(parents=True)
        (root / path).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(root))
        return folder, render_again(folder, Rendering.of(["notebook"], root))


def test_an_edited_result_is_shown_as_differing(edited):
    folder, receipt = edited
    facts, _, difference = rows_of(folder, 7)
    assert facts[-1] == "DIFFERS"
    assert difference == ["facts", "summary", "lambda", "mean", "4.333376667", "4.333333333", "1.0e-05"]
    assert "differs from the run in 1 value" in receipt.notices[0]


def test_a_users_recipe_replaces_ours_and_its_failure_is_reported(edited):
    folder, receipt = edited
    assert "ValueError: line" in receipt.problems[0]
    assert rows_of(folder, 7)[1][-1] == "FAILED"
    assert summary_of(folder).startswith("<p><b>The review is incomplete")


def test_hostile_names_stay_text(edited):
    folder, _ = edited
    assert not list(folder.parent.rglob("planted"))
    assert any(repr(HOSTILE) in "".join(cell["source"]) for cell in cells_of(folder))
    page = (folder / "review.html").read_text(encoding="utf-8")
    assert not re.search("<script|<img", page)
    heading = re.search("<h1.*?>([^<]*)</h1>", page)[1]
    assert html.unescape(heading) == f"Review: {HOSTILE} # %% open('planted', 'w')"


def test_without_the_extra_the_run_is_stored_and_the_remedy_given(tmp_path, monkeypatch):
    monkeypatch.setattr(notebook, "find_spec", lambda name: None if name == "nbconvert" else name)
    spec = {"title": "T", "data": {"d": {"time": "t"}}, "steps": {"s": {"kind": "describe", "series": ["x"]}}}
    frame = pd.DataFrame({"t": [2000, 2001], "x": [1, 2]})
    with pytest.warns(UserWarning, match=r"needs nbconvert.*estimation-workbench\[notebook\]"):
        run = estimation.run(spec, data={"d": frame}, out=tmp_path, formats=["notebook"])
    assert (run.folder / "results.json").is_file()
    assert not (run.folder / "review.ipynb").exists()
