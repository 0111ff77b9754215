"""A data set of many files, from the pattern to the report, the audit and the next cycle."""

import json

import pytest

import estimation
from estimation.report.rendering import Rendering
from estimation.runs.patterns import find_files, short_names
from estimation.runs.stored import open_results
from estimation.runs.workers.jobs import read_job, work
from tests.reader import Report
from tests.runs.desk import command

SPEC = """\
title: Bulletins
data:
  banks:
    file: "*/b-*.csv"
    layout: units_across
    time_cell: A1
    columns: {npl: Bad loans}
    year_to_date: Income
    units: {rename: {Oldbank: Westbank}, merge: {Northbank: Southbank}, drop: Tinybank, keep_if: npl > 2}
steps:
  s: {kind: describe, series: [npl, Income]}
"""


def bulletin(folder, year, quarter, npl=10):
    (folder / str(year)).mkdir(exist_ok=True)
    west = "Oldbank" if year < 2024 else "Westbank"
    (folder / str(year) / f"b-{quarter}.csv").write_text(
        f"{year}Q{quarter}\n,Northbank,Southbank,{west},Tinybank,Smallbank\n"
        f"Bad loans,{npl},5,7,1,2\nIncome,{2 * quarter},{quarter},{5 * quarter},0,0\n"
    )


@pytest.fixture
def spec(tmp_path):
    for year in (2023, 2024):
        bulletin(tmp_path, year, 1)
        bulletin(tmp_path, year, 2)
    bulletin(tmp_path, 2023, 3)
    bulletin(tmp_path, 2023, 4)
    (tmp_path / "spec.yaml").write_text(SPEC)
    return tmp_path / "spec.yaml"


def test_each_file_is_frozen_and_accounted_for(spec):
    run = estimation.run(spec, out=spec.parent / "out")
    assert run.table("s", "summary")["mean"].tolist() == [11, 4]
    assert len(list((run.folder / "inputs").glob("20*_b-*.csv"))) == 6
    report = Report(open_results(run.folder))
    assert report.row("data-files", "2024/b-2.csv") == ["2024Q2", "4", "2", "Above the header: 1"]
    assert dict(report.table("data-preparation")[1:]) == {
        "Period": "From cell A1 of each file",
        "Columns named": "npl is Bad loans",
        "Year to date": "Income, summed from January, made flows of one period",
        "Units renamed": "Oldbank to Westbank",
        "Units left out by name": "Tinybank",
        "Units added together": "Northbank = Northbank + Southbank",
        "Units kept by rule": "npl > 2, in each unit's last period: 2 of 3 units. Left out: Smallbank",
    }
    bulletin(spec.parent, 2024, 3)
    bulletin(spec.parent, 2023, 1, npl=11)
    assert command("verify", run.folder)[1].strip().endswith("Verified.")
    later = estimation.run(spec, out=spec.parent / "later", formats=["json"])
    output = " ".join(command("compare", run.folder, later.folder)[1].split())
    assert "New files 1: 2024/b-3.csv" in output
    assert "Files changed 1: 2023/b-1.csv" in output
    assert "from 15 to 16" in output


def test_a_run_that_lost_a_file_from_its_manifest_is_not_verified(spec):
    folder = estimation.run(spec, out=spec.parent / "out", formats=["json"]).folder
    manifest = json.loads((folder / "manifest.json").read_text())
    del manifest["inputs"][manifest["blocks"].pop("data.banks#3")["path"]]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    status, output = command("verify", folder)
    assert (status, "which the spec does not name" in " ".join(output.split())) == (2, True)


def test_a_worker_needs_none_of_the_files(spec):
    job = read_job(spec)
    for file in spec.parent.glob("*/b-*.csv"):
        file.unlink()
    assert work(job, Rendering.of(["json"], None)).results.data["banks"].n_rows == 12


def test_a_published_report_names_no_bank_that_was_left_out(spec):
    spec.write_text("publication: true\n" + SPEC.replace('"*/b-*.csv"', '["*/b-*.csv", Tinybank.csv]'))
    (spec.parent / "Tinybank.csv").write_text("2024Q2\n,Tinybank\nBad loans,1\n")
    page = (estimation.run(spec, out=spec.parent / "out").folder / "report.html").read_text()
    assert "Units renamed" in page
    assert not [name for name in ("Old", "West", "North", "South", "Tiny", "Small") if f"{name}bank" in page]


def test_the_report_tells_apart_two_series_from_one_column(tmp_path):
    (tmp_path / "a.csv").write_text("t,item,value\n2015,x,1\n2016,x,3\n2015,y,2\n2016,y,5\n")
    data = {
        name: {
            "file": str(tmp_path / "a.csv"),
            "time": "t",
            "where": {"item": name},
            "variables": {name: "value"},
        }
        for name in "xy"
    }
    steps = {"s": {"kind": "describe", "data": "x", "series": "x"}}
    run = estimation.run({"title": "T", "data": data, "steps": steps}, out=tmp_path, formats=["html"])
    assert "Data set y (item is y)" in (run.folder / "report.html").read_text()


def test_the_order_of_files_and_what_a_pattern_passes_over(tmp_path):
    for name in ("p10.csv", "p2.csv", "P3.csv", "~$p2.csv", ".p4.csv", "odd[1].txt"):
        (tmp_path / name).touch()
    (tmp_path / "folder.csv").mkdir()
    found = find_files(tmp_path, ["odd[1].txt", "P3.csv", "*.csv"])
    assert list(short_names(found)) == ["odd[1].txt", "P3.csv", "p2.csv", "p10.csv"]


def test_a_pattern_without_a_match_and_too_many_files(spec, monkeypatch):
    monkeypatch.setattr("estimation.limits.FILES", 5)
    assert "There are 6 files, and the limit is 5" in " ".join(command("lint", spec)[1].split())
    spec.write_text(SPEC.replace("b-*", "c-*"))
    status, output = command("lint", spec)
    assert (status, "No file matches" in output) == (2, True)
