"""`estimation init --from`. All the files here are simulated."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

import estimation
from estimation.data.guessing import guess_options
from estimation.runs.drafts import write_draft
from tests.runs.desk import banks, command

PANEL = banks(periods=8, units="ABC")
YEAR, QUARTER = PANEL.quarter.astype(str).str[:4].astype(int), PANEL.quarter.astype(str).str[-1].astype(int)
VALUES = PANEL[["x", "y"]]


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options).encode()


def saved(write):
    write(content := io.BytesIO())
    return content.getvalue()


def workbook(content):
    with pd.ExcelWriter(content, engine="xlsxwriter") as book:
        pd.DataFrame({"Notes": ["Simulated"]}).to_excel(book, sheet_name="Cover", index=False)
        PANEL.head(3).to_excel(book, sheet_name="Extract", index=False)
        PANEL.to_excel(book, sheet_name="All banks", index=False, startrow=3, startcol=1)


ON_OTHER_DAYS = pd.PeriodIndex(PANEL.quarter, freq="Q").end_time.normalize() - pd.to_timedelta(
    PANEL.bank.map(ord).to_numpy() - 65, "D"
)
PLAIN = {"time": ["quarter"], "entity": "bank"}
FILES = {
    "plain": (csv(PANEL), PLAIN),
    "titles and notes": (
        b"Bulletin;\nUpdated;2024-01-31\n\n" + csv(PANEL, sep=";", decimal=",") + b"\nSource: simulated\n",
        PLAIN,
    ),
    "two columns of time, and units by number": (
        csv(VALUES.assign(size=1, code=PANEL.bank.map(ord) - 64, Trimestre=QUARTER, Año=YEAR)),
        {"time": ["Año", "Trimestre"], "entity": "code"},
    ),
    "amounts that look like years and dates": (
        csv(
            pd.DataFrame(
                {"staff": [1950, 2400, 2003], "loans": [41000, 42000, 43500], "t": [2001, 2002, 2003]}
            )
        ),
        {"time": ["t"]},
    ),
    "a group before the unit": (csv(PANEL.assign(a=PANEL.bank < "B")[["a", *PANEL]]), PLAIN),
    "no header over the periods": (
        csv(PANEL.head(8).set_index("quarter").rename_axis(None)[["x"]], index=True),
        {"time": [""]},
    ),
    "wide": (
        b"Updated,2024-01-31\n" + csv(PANEL.pivot_table("x", "bank", "quarter"), index=True),
        {"entity": "bank", "layout": "wide", "value": "value"},
    ),
    "a row for each indicator": (
        csv(PANEL.melt(["bank", "quarter"], var_name="item")),
        PLAIN | {"pivot": {"names": ["item"], "values": "value"}},
    ),
    "daily": (
        csv(VALUES.assign(day=pd.date_range("2020-01-20", periods=24))),
        {"time": ["day"], "frequency": "monthly", "aggregate": "mean"},
    ),
    "units that report on different days": (csv(PANEL.assign(quarter=ON_OTHER_DAYS)), PLAIN),
    "workbook": (saved(workbook), PLAIN | {"sheet": "All banks"}),
    "stata": (saved(lambda content: PANEL.to_stata(content, write_index=False)), PLAIN),
    "parquet": (saved(PANEL.set_index(["bank", "quarter"]).to_parquet), PLAIN),
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("content", "keys"), FILES.values(), ids=FILES)
def test_the_keys_are_found(content, keys):
    assert guess_options(content, "file").options.model_dump(exclude_defaults=True) == keys


def test_a_draft_runs_at_once_and_overwrites_nothing():
    Path("my banks.csv").write_bytes(csv(banks(periods=20)))
    Path("my_banks.yaml").write_text("mine")
    status, output = command("init", "--from", "my banks.csv")
    assert (status, "estimation run my_banks-2.yaml" in output) == (0, True)
    assert Path("my_banks.yaml").read_text() == "mine"
    assert command("init", "study", "--from", "my banks.csv")[0] == 0
    assert Path("study/schemas/spec.json").exists()
    steps = estimation.run("study/specs/my_banks.yaml").steps
    assert dict(zip(steps.kind, steps.status, strict=True)) == dict.fromkeys(
        ["describe", "panel_tests", "panel"], "ok"
    )


def test_headers_stay_text_and_keep_their_own_values():
    headers = [
        "NPL (%)",
        "NPL (USD)",
        "npl",
        "null",
        "and",
        'a: "b" # \\c',
        "*x, [y]",
        "1.10",
        "\x1b\x7f{z}",
        "率",
    ]
    frame = pd.DataFrame({header: [number, number + 2] for number, header in enumerate(headers)})
    frame = frame.assign(**{"year\nsteps: 1": [2001, 2002], "note\x85seed: 7": "text"})
    Path("odd.csv").write_bytes(csv(frame))
    path = write_draft(Path("odd.csv"), None).path
    spec = YAML(typ="safe").load(path)
    assert list(spec) == ["format", "title", "data", "steps"]
    names = {header: name for name, header in spec["data"]["main"]["columns"].items()}
    assert names.keys() == set(headers) - {"npl", "null", "率"}
    spec["steps"]["summary"]["series"] = [names.get(header, header) for header in headers]
    assert list(estimation.run(spec).table("summary", "summary")["min"]) == list(range(len(headers)))


def test_a_step_that_the_file_cannot_bear_and_a_faulty_column_are_comments():
    Path("short.csv").write_text("year,x,y\n2001,1,4\n2002,3,oops\n2003,2,5\n")
    text = write_draft(Path("short.csv"), None).path.read_text()
    assert list(estimation.run("short.yaml").steps.step) == ["summary"]
    assert "# model:" in text
    assert "row 3, column \"y\": 'oops' is not a number" in text


def test_an_ambiguous_file_gets_the_readers_message_and_a_line_to_uncomment():
    rows = [f"01/{month:02}/2024,{value}" for month, value in enumerate(np.arange(12) ** 2 % 7, start=1)]
    Path("rates.csv").write_text("\n".join(["date,rate", *rows]))
    status, output = command("init", "--from", "rates.csv")
    assert (status, "may be 1 February 2024" in output, command("lint", "rates.yaml")[0]) == (2, True, 2)
    draft = Path("rates.yaml")
    draft.write_text(re.sub(r'# (date_format: "%d/%m/%Y")\n', r"\1\n", draft.read_text()))
    assert command("lint", draft)[0] == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [("a,b\nx,1.5\n", "No column or header row holds periods"), ("", "empty"), (None, "There is no file")],
)
def test_a_file_without_a_table_leaves_nothing(content, message):
    if content is not None:
        Path("file.csv").write_text(content)
    status, output = command("init", "study", "--from", "file.csv")
    assert (status, message in output, Path("study").exists()) == (2, True, False)
