import openpyxl
import pytest

import estimation
from estimation.report.publication import without_units
from estimation.results import Results, StepResult
from tests.support import DATA, warning

SPEC = {
    "title": "Banks",
    "data": {"banks": {"file": DATA / "simulated_banks.csv", "entity": "bank", "time": "quarter"}},
    "steps": {
        "model": {"kind": "panel", "formula": "npl_ratio ~ log(roa)", "estimators": {"mg": {"min_obs": 60}}},
    },
    "checks": [
        {
            "name": "Signs",
            "step": "model",
            "table": "unit_coefficients",
            "where": {"entity": "Bank 03"},
            "require": "estimate > 9",
        }
    ],
}


@pytest.mark.parametrize("publication", [False, True])
def test_reports_name_banks_only_when_they_are_not_for_publication(publication, tmp_path):
    run = estimation.run(
        SPEC | {"publication": publication}, out=tmp_path, formats=["html", "tex", "xlsx", "junit"]
    )
    sheets = openpyxl.load_workbook(run.folder / "results.xlsx")
    texts = [
        (run.folder / "report.html").read_text(encoding="utf-8"),
        "".join(path.read_text(encoding="utf-8") for path in run.folder.rglob("*.tex")),
        (run.folder / "junit.xml").read_text(encoding="utf-8"),
        repr([list(sheet.values) for sheet in sheets]),
    ]

    assert [any(f"Bank {digit}" in text for digit in "012") for text in texts] == [not publication] * 4
    assert "Undefined values" in texts[0]
    assert "Bank 03" in set(run.table("model", "unit_coefficients").entity)


def published(tmp_path, data, step, checks=(), publication=True):
    """The text of every published format, and the run."""
    spec = {"title": "T", "publication": publication, "data": {"d": data}, "steps": {"s": step}}
    formats = ["html", "tex", "xlsx", "junit"]
    run = estimation.run(spec | {"checks": list(checks)}, out=tmp_path / "out", formats=formats)
    files = [run.folder / "report.html", run.folder / "junit.xml", *run.folder.rglob("*.tex")]
    sheets = openpyxl.load_workbook(run.folder / "results.xlsx")
    texts = [path.read_text(encoding="utf-8") for path in files]
    return "\n".join([*texts, repr([list(sheet.values) for sheet in sheets])]), run


def bulletin(path, banks=("Norvale Savings", "Ostrel Credit")):
    """A workbook whose sheet and footnote name a bank, by a part of its name."""
    book = openpyxl.Workbook()
    book.active.title = "Norvale and peers"
    book.active.append(["bank", "year", "npl"])
    for number, bank in enumerate(banks):
        for year in range(2001, 2011):
            book.active.append([bank, year, 2 + number + year % 3])
    book.active.append(["Note: Norvale was rescued in 2009"])
    book.save(path / "banks.xlsx")
    return {"file": path / "banks.xlsx", "time": "year"}


@pytest.mark.parametrize("choice", [{"entity": "bank"}, {"where": {"bank": "Ostrel Credit"}}])
@pytest.mark.parametrize("publication", [False, True])
def test_nothing_is_quoted_from_a_file_of_banks(tmp_path, choice, publication):
    checks = [{"name": "All rows read", "forbid": "rows_ignored"}]
    step = {"kind": "describe", "series": "npl"}
    text, run = published(tmp_path, bulletin(tmp_path) | choice, step, checks, publication)

    assert ["Norvale" in text, "rescued" in text] == [not publication] * 2
    assert ("For publication" in text) == publication
    assert "All rows read" in text
    assert "Norvale was rescued" in " ".join(run.findings.message)


def test_a_name_that_is_cut_short_or_spelt_otherwise_is_withheld(tmp_path):
    long = "Norvale Savings and Mortgage Corporation of the Northern Provinces and Islands"
    data = bulletin(tmp_path, [long, "Ostrel Credit"]) | {"entity": "bank"}
    book = openpyxl.load_workbook(data["file"])
    book.active["A2"] = long.upper()
    book.save(data["file"])
    text, run = published(tmp_path, data, {"kind": "describe", "series": "npl"})

    assert "similar_names" in set(run.findings.code)
    assert "norvale" not in text.lower()


@pytest.mark.parametrize(
    ("message", "is_withheld"),
    [
        ("The cell gives 'Itaú', which is no number.", True),
        ('The column "Norvale (old)" is empty.', True),
        ("The claims of ITAU_UNIBANCO are negative.", True),
        ("In A, the ratio falls.", True),
        ("A bank's ratio falls.", True),  # It cannot be told from the bank called A.
        ("Give a bank's 'sample' in the step 'First model'.", False),
        ("The term 'lag(GDP, 1)' was dropped, as 'GDP' is constant.", False),
    ],
)
def test_a_steps_message_is_withheld_if_it_quotes_what_the_spec_does_not_say(message, is_withheld):
    step = StepResult(
        kind="panel",
        status="failed",
        error=message,
        findings=[warning("units_dropped", message)],
        tables={"tests": [{"test": "cd", "reason": message}]},
        options={"formula": "y ~ x + lag(GDP, 1)"},
    )
    results = Results(title="T", steps={"First model": step}, withheld_units=["A", "Itaú Unibanco"])
    shown = without_units(results).steps["First model"]

    texts = [shown.error, shown.findings[0].message, shown.tables["tests"][0]["reason"]]
    assert [text != message for text in texts] == [is_withheld] * 3
